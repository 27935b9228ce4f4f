"""`sosc designs`."""

import argparse

from . import arguments as flags
from . import models
from .output import NotedTable, Output

SUMMARY = "set k-out-of-n designs side by side, at the same total load"
EXAMPLES = """examples:
  sosc designs failures.csv --baseline weibull --load stress --designs 2/3,3/4 --plot designs.png
  sosc designs --n 3 --baseline weibull --load stress --assume shape=2,scale=900,exponent=3 \\
      --designs 2/3,3/4,2/4
"""


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("question").add_argument
    add(
        "--designs",
        type=flags.designs,
        required=True,
        metavar="K/N,K/N",
        help="each runs while K of its N components work",
    )
    add(
        "--same",
        choices=("auto", "total", "each"),
        help="the load that they have in common: the total (default, under the stress load), or "
        "that on each component",
    )
    models.add_intervals(parser, methods=False)
    flags.add_output(parser, "the table", "their reliability")
    models.add_basis(parser)


def run(arguments: argparse.Namespace) -> Output:
    model, text, data = models.at_one_condition(arguments)
    options = flags.given(arguments, "same level side draws rng workers")
    result = model.designs(arguments.designs, **options)
    return Output(
        lambda: f"{text}\n\n{result}",
        lambda: result.to_dict() | {"table": result.to_table()} | data,
        {"out": lambda: NotedTable.of(result.to_table(), result.notes)},
        [result.plot],
        {"model": model._estimate.title, "level": result.level} | flags.given(arguments, "side"),
    )
