"""`sosc forecast`."""

import argparse
from typing import Any

import numpy as np

from .._base.errors import warn
from .._decisions.fleet import lacking_notes
from .._io.fleet import OPTIONS, PREFIX, read_fleet
from .._io.options import FORM
from .._models.setting import terms_of
from . import arguments as flags
from . import models, source
from .output import NotedTable, Output

SUMMARY = "say how many systems of a fleet will stop, and which are most at risk"
EXAMPLES = """examples:
  sosc forecast field.csv --baseline weibull --load stress --needed 2 --within 2000
  sosc forecast tests.csv --baseline weibull --fleet fleet.csv --within 2000 --out risks.csv
  sosc forecast tests.csv --baseline weibull --age 0,500,800 --failed 0,0,1 --within 100
  sosc forecast returns.csv --layout nevada --baseline weibull --within 1,2,3

A fleet's file has a row a system, and the columns age and failed (its failures so far). It may
also have system, n, needed, and the model's covariates.
"""


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "question", "By default the fleet is the systems of the data that still run."
    )
    add = group.add_argument
    add(
        "--within",
        type=flags.time_or_times,
        required=True,
        metavar="TIME",
        help="how far to look ahead; or the ends of periods, as in 1,2,3",
    )
    add(
        "--repair",
        type=flags.repair,
        metavar="TIME",
        help="how long a failed part is out, as for sosc availability, or log for the log's own",
    )
    add("--max-age", type=flags.time, metavar="AGE", help="count no later stop, as in a warranty")
    models.add_needed(group)
    add("--fleet", metavar="FILE", help="the systems in service, a row each")
    add("--age", type=flags.times, dest="ages", metavar="AGES", help="or the age of each")
    add("--failed", type=flags.numbers, dest="so_far", metavar="COUNTS", help="and its failures")
    add("--components", type=int, metavar="N", help="their size, if unlike those in the data")
    models.add_intervals(parser)
    flags.add_output(parser, "each system's risk, the highest first, or each period,", "the risks")
    models.add_basis(parser)
    source.add_fleet_file(parser)


def run(arguments: argparse.Namespace) -> Output:
    given = {"age": arguments.ages, "failed": arguments.so_far, "n": arguments.components}
    given = {name: value for name, value in given.items() if value is not None}
    options: dict[str, Any] = given | flags.given(
        arguments, "needed level side draws rng workers repair max_age"
    )
    model, text, data = models.at_one_condition(arguments)
    estimate = model._estimate
    fleet, own = None, flags.given(arguments, " ".join(PREFIX + name for name in OPTIONS))
    if not arguments.fleet:
        flags.refuse(arguments, " ".join(own), "needs --fleet")
    if arguments.fleet:
        unset = [
            term for term in terms_of(estimate.model) if term.text not in estimate.setting.values
        ]
        own = {name.removeprefix(PREFIX): value for name, value in own.items()}
        shared = flags.given(arguments, " ".join(FORM))
        fleet = read_fleet(arguments.fleet, unset, estimate.unit, own, shared)
        if twice := options.keys() & fleet.columns.keys():
            raise flags.UsageError(f"{min(twice)} is in the fleet's file, and is a flag too")
        if "covariates" not in fleet.columns:
            fleet.notes.extend(lacking_notes(estimate, [*estimate.setting.values]))
        warn(fleet.notes)
        options = options | fleet.columns
        text = f"{text}\n\n{fleet.source}"
    result = model.forecast(arguments.within, method=arguments.intervals or "auto", **options)
    if fleet is not None:
        result = result._replace(_labels=fleet.labels, notes=(*fleet.notes, *result.notes))
    worst_first = np.argsort(-result.risk, kind="stable")
    rows = result._table(worst_first) if result.periods is None else result.to_table()
    total = {name: getattr(result, name) for name in ("within", "expected", "lower", "upper")}
    return Output(
        lambda: f"{text}\n\n{result}",
        lambda: result.to_dict() | data,
        {"out": lambda: NotedTable.of(rows, result.notes)},
        [result.plot],
        {"within": total.pop("within"), **{f"fleet_{name}": value for name, value in total.items()}}
        | {"model": result._model, "level": result.level}
        | flags.given(arguments, "side"),
    )
