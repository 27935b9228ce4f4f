"""`sosc simulate`."""

import argparse

from .._api.fit import model_of
from . import arguments as flags
from . import models
from .output import NotedTable, Output

SUMMARY = "draw the data that a test of new systems would give"
EXAMPLES = """examples:
  sosc simulate --n 4 --baseline weibull --load stress --assume shape=2,scale=900,exponent=2 \\
      --systems 20 --stop-at 800 --seed 1 --out rigs.csv
"""


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("design of the test").add_argument
    add("--systems", type=int, required=True, metavar="COUNT", help="the systems on test")
    add("--stop-after", type=int, metavar="FAILURE", help="stop each at this failure")
    add("--stop-at", type=float, metavar="TIME", help="or at this time, if it comes first")
    flags.add_output(parser, "the sample, as the other commands read it,")
    models.add_basis(parser)


def run(arguments: argparse.Namespace) -> Output:
    model, text, _ = models.at_one_condition(arguments)
    sample = model_of(model).simulate(
        arguments.systems, failures=arguments.stop_after, end=arguments.stop_at, rng=arguments.rng
    )
    time = f"time ({sample.unit})" if sample.unit else "time"
    columns = {time if name == "time" else name: each for name, each in sample.to_table().items()}
    tables = {"out": lambda: NotedTable.of(columns, ())}  # data, for the other commands to read
    return Output(lambda: f"{text}\n\n{sample}", sample.to_dict, tables, [], {})
