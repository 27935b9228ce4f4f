"""`sosc compare`."""

import argparse

from .._api.compare import compare
from .._data.sample import Sample
from . import arguments as flags
from . import source
from .model_flags import add_model, model_options
from .output import NotedTable, Output
from .wording import for_shell

SUMMARY = "rank the parametric models by AIC"
EXAMPLES = """examples:
  sosc compare --dataset aircraft
  sosc compare failures.csv --out models.csv
"""


def configure(parser: argparse.ArgumentParser) -> None:
    source.add_source(parser, [*source.SAMPLES])
    add_model(parser, without="baseline load until fixed prior")
    flags.add_output(parser, "the table")
    source.add_columns(parser)


def run(arguments: argparse.Namespace) -> Output:
    sample = source.read_sample(arguments)
    result = compare(sample, **model_options(arguments))
    result = result._replace(error=tuple(error and for_shell(error) for error in result.error))
    return Output(
        lambda: f"{sample._replace(notes=())}\n\n{result}",
        lambda: result.to_dict() | {"data": source.about(sample)},
        {"out": lambda: NotedTable.of(result.to_table(), result.notes)},
        [],
        {"terms": ", ".join(terms)} if (terms := _effects(arguments, sample)) else {},
        "no model could be fitted" if all(result.error) else "",
    )


def _effects(arguments: argparse.Namespace, sample: Sample) -> list[str]:
    """The stress, terms and frailty that all the compared models share."""
    terms = arguments.covariates or [name for name in sample.covariates if name != arguments.stress]
    stress = [f"stress {arguments.stress}"] * bool(arguments.stress)
    return [*stress, *terms, *["gamma frailty"] * bool(arguments.frailty)]
