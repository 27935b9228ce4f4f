"""`sosc compare`."""

import argparse

from .._api.compare import compare
from . import arguments as flags
from . import effects, source
from .report import Report
from .wording import for_shell

SUMMARY = "rank the parametric models by AIC"
EXAMPLES = """examples:
  sosc compare --dataset aircraft
  sosc compare failures.csv --out models.csv
"""


def configure(parser: argparse.ArgumentParser) -> None:
    source.add_source(parser, [*source.SAMPLES])
    flags.add_stresses(parser)
    effects.add_effects(parser)
    flags.add_output(parser, "the table")
    source.add_columns(parser)


def run(arguments: argparse.Namespace) -> Report:
    sample = source.read_sample(arguments)
    result = compare(sample, **flags.given(arguments, flags.MODEL))
    result = result._replace(error=tuple(error and for_shell(error) for error in result.error))
    return Report(
        lambda: f"{sample}\n\n{result}",
        lambda: result.to_dict() | {"data": source.about(sample)},
        {"out": result.to_table},
        [],
        "no model could be fitted" if all(result.error) else "",
    )
