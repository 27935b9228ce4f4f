"""`sosc test`."""

import argparse
from typing import Any

from .._api.testing import baseline_test, load_sharing_test, proportionality_test
from . import arguments as flags
from . import source
from .report import Report

SUMMARY = "test for load sharing, for a baseline, or for proportional hazards"
EXAMPLES = """examples:
  sosc test --dataset kim_kvam_1 --baseline exponential --alternative increasing
  sosc test failures.csv --null equal --seed 1
  sosc test failures.csv --of baseline --baseline weibull
  sosc test failures.csv --of baseline --baseline weibull_min:2,scale=900
  sosc test failures.csv --of proportionality
"""
_TESTS: dict[str, Any] = {
    "load": load_sharing_test,
    "baseline": baseline_test,
    "proportionality": proportionality_test,
}
_COLUMNS = ("name", "null", "alternative", "statistic", "pvalue", "method", "df", "draws")


def configure(parser: argparse.ArgumentParser) -> None:
    source.add_source(parser, [*source.SAMPLES])
    group = parser.add_argument_group("test")
    group.add_argument(
        "--of",
        choices=tuple(_TESTS),
        default="load",
        metavar="WHAT",
        help="load (default), baseline or proportionality",
    )
    group.add_argument(
        "--null",
        type=flags.name_or_numbers,
        metavar="LOAD",
        help="none (default), equal, or the alphas",
    )
    group.add_argument(
        "--alternative",
        metavar="LOAD",
        help="free (default), increasing, power, linear or power-increasing",
    )
    group.add_argument("--method", help="auto (default), exact, bootstrap or asymptotic")
    flags.add_draws(group)
    flags.add_model(parser, until=False)
    flags.add_output(parser, "the result")
    source.add_columns(parser)


def run(arguments: argparse.Namespace) -> Report:
    if arguments.of == "load":
        flags.refuse(arguments, "load", "is what is tested here: give --null and --alternative")
    else:
        flags.refuse(arguments, "null alternative", "is for --of load")
        unused = "baseline" if arguments.of == "proportionality" else "method"
        flags.refuse(arguments, unused, "plays no part in this test")
    if arguments.of == "baseline" and arguments.baseline in (None, "nonparametric"):
        raise flags.UsageError("--of baseline needs --baseline: exponential, weibull or a cdf")
    sample = source.read_sample(arguments)
    options = flags.given(arguments, "baseline load y null alternative method draws workers")
    result = _TESTS[arguments.of](sample, rng=arguments.rng, **options)
    return Report(
        lambda: f"{sample}\n\n{result}",
        lambda: result.to_dict() | {"data": source.about(sample)},
        {"out": lambda: {name: [getattr(result, name)] for name in _COLUMNS}},
        [],
    )
