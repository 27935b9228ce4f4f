"""`sosc simulate`."""

import argparse
from functools import partial
from typing import Any

import numpy as np

from .._api.fit import model_of
from .._base.summary import counted, unused_name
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
    add(
        "--systems",
        dest="on_test",
        type=int,
        required=True,
        metavar="COUNT",
        help="the systems on test",
    )
    add("--stop-after", type=int, metavar="FAILURE", help="stop each at this failure")
    add("--stop-at", type=flags.time, metavar="TIME", help="or at this time, if it comes first")
    add("--samples", type=int, metavar="COUNT", help="draw so many tests, for --by sample")
    flags.add_output(parser, "the sample, as the other commands read it,")
    models.add_basis(parser)


def run(arguments: argparse.Namespace) -> Output:
    model, text, _ = models.at_one_condition(arguments)
    design = {"failures": arguments.stop_after, "end": arguments.stop_at, "rng": arguments.rng}
    count = 1 if arguments.samples is None else arguments.samples
    samples = model_of(model).simulate(arguments.on_test, **design, samples=count)
    first, tables = samples[0], [sample.to_table() for sample in samples]
    time = f"time ({first.unit})" if first.unit else "time"
    columns: dict[str, Any] = {
        time if name == "time" else name: np.concatenate([each[name] for each in tables])
        for name in tables[0]
    }
    shown, stored = str(first), first.to_dict
    if arguments.samples is not None:
        numbers = np.repeat(np.arange(1, count + 1), [len(each["time"]) for each in tables])
        columns = {unused_name("sample", columns): numbers} | columns
        shown = f"{counted(count, 'sample')}. The first:\n{first}"
        stored = partial(dict, samples=samples)
    written = {"out": lambda: NotedTable.of(columns, ())}  # data, for the other commands to read
    return Output(lambda: f"{text}\n\n{shown}", stored, written, [], {})
