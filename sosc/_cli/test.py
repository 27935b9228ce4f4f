"""`sosc test`."""

import argparse
from functools import partial
from typing import Any

from .._api.fit import fit
from .._api.hypothesis import HypothesisTest
from .._api.nested import nested_test
from .._api.testing import baseline_test, load_sharing_test, proportionality_test
from .._data.sample import Sample
from .._models.spec import OPTIONS
from .._models.transforms import parse_term
from . import arguments as flags
from . import source
from .groups import add_by, for_each_group
from .model_flags import add_model, model_options
from .output import NotedTable, Output

SUMMARY = "test for load sharing, for a baseline, for proportional hazards or for a smaller model"
EXAMPLES = """examples:
  sosc test --dataset kim_kvam_1 --baseline exponential --alternative increasing
  sosc test failures.csv --null equal --seed 1
  sosc test lots.csv --by lot --baseline weibull --alternative power --method adjusted
  sosc test failures.csv --of baseline --baseline weibull
  sosc test failures.csv --of baseline --baseline weibull_min:2,scale=900
  sosc test failures.csv --of proportionality
  sosc test failures.csv --of nested --baseline weibull --null-baseline exponential
  sosc test --dataset diabetic --covariates treated --frailty
  sosc test failures.csv --of nested --covariates lot,voltage --without lot
"""


def _nested(sample: Sample, options: dict[str, Any]) -> HypothesisTest:
    """The smaller model is the larger one, but for what its own flags change."""
    larger = {name: options.pop(name) for name in OPTIONS if name in options}
    smaller = larger | {name: options.pop(flag) for flag, name in _NULLS.items() if flag in options}
    if smaller.get("load") != "linear":
        smaller.pop("y", None)
    if without := options.pop("without", []):
        smaller |= _leaving_out(without, sample, larger)
    return nested_test(fit(sample, **smaller), fit(sample, **larger), **options)


def _leaving_out(without: list[str], sample: Sample, model: dict[str, Any]) -> dict[str, Any]:
    """A column stands for each of its terms."""
    every = [name for name in sample.covariates if name != model.get("stress")]
    terms = model.get("covariates", every)
    spellings = {term: {term.strip(), parse_term(term.strip(), ())[0]} for term in terms}
    known = {*terms, *["frailty"] * model.get("frailty", False)}
    for name in without:
        if name not in known.union(*spellings.values()):
            has = ", ".join(map(repr, sorted(known))) or "none"
            raise flags.UsageError(f"--without names {name!r}, but the model's terms are {has}")
    kept = [term for term in terms if not spellings[term] & {*without}]
    return {"covariates": kept, "frailty": "frailty" in known - {*without}}


_NULLS = {"null": "load", "null_baseline": "baseline"}
_TESTS: dict[str, Any] = {
    "load": load_sharing_test,
    "baseline": baseline_test,
    "proportionality": proportionality_test,
    "nested": lambda sample, **options: _nested(sample, options),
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
        help="load (default), baseline, proportionality or nested",
    )
    group.add_argument(
        "--null",
        type=flags.name_or_numbers,
        metavar="LOAD",
        help="none (default), equal, or the alphas; with --of nested, the smaller model's load",
    )
    group.add_argument(
        "--null-baseline",
        type=flags.baseline,
        metavar="BASELINE",
        help="with --of nested, the smaller model's baseline",
    )
    group.add_argument(
        "--without",
        type=flags.names,
        action="extend",
        metavar="TERMS",
        help="with --of nested, the terms that the smaller model leaves out; one may be frailty",
    )
    group.add_argument(
        "--alternative",
        metavar="LOAD",
        help="free (default), increasing, power, linear, stress or power-increasing",
    )
    group.add_argument("--method", help="auto (default), exact, bootstrap, adjusted or asymptotic")
    flags.add_draws(group)
    add_by(group, "test")
    add_model(parser, without="until fixed prior")
    flags.add_output(parser, "the result")
    source.add_columns(parser)


def run(arguments: argparse.Namespace) -> Output:
    if arguments.of != "nested":
        flags.refuse(arguments, "null_baseline without", "is for --of nested")
    if arguments.of == "nested":
        flags.refuse(arguments, "alternative", "is for --of load")
        if not flags.given(arguments, "null null_baseline without"):
            raise flags.UsageError("--of nested needs --null or --null-baseline or --without")
    elif arguments.of == "load":
        flags.refuse(arguments, "load", "is what is tested here: give --null and --alternative")
    else:
        flags.refuse(arguments, "null alternative", "is for --of load")
        unused = "baseline" if arguments.of == "proportionality" else "method"
        flags.refuse(arguments, unused, "plays no part in this test")
    if arguments.of == "baseline" and arguments.baseline in (None, "nonparametric"):
        raise flags.UsageError("--of baseline needs --baseline: a family such as weibull, or a cdf")
    if arguments.of == "baseline" and isinstance(arguments.baseline, list):
        if len(arguments.baseline) > 1:
            raise flags.UsageError("--of baseline takes one cdf, not one for each stage")
        (arguments.baseline,) = arguments.baseline
    if arguments.by is not None:
        return for_each_group(arguments, "A test", partial(_test, arguments))
    return _test(arguments, source.read_sample(arguments))


def _test(arguments: argparse.Namespace, sample: Sample) -> Output:
    options = model_options(arguments) | flags.given(
        arguments, "null null_baseline without alternative method draws workers"
    )
    result = _TESTS[arguments.of](sample, rng=arguments.rng, **options)
    columns = {name: [getattr(result, name)] for name in _COLUMNS}
    return Output(
        lambda: f"{sample._replace(notes=())}\n\n{result}",
        lambda: result.to_dict() | {"data": source.about(sample)},
        {"out": lambda: NotedTable.of(columns, result.notes)},
        [],
        {"verdict": result.verdict},
    )
