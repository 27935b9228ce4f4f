"""`sosc availability`."""

import argparse
from typing import Any

import numpy as np

from .._api.availability import Availability
from .._api.modelled import Modelled
from .._base.summary import Block, percent, table
from .._base.units import as_bare, with_unit
from . import arguments as flags
from . import models
from .groups import add_by
from .output import NotedTable, Output
from .policy_flags import add_policy, availability_of, share_restores

SUMMARY = "say how much of the time a repaired system runs, and how many spares it needs"
EXAMPLES = """examples:
  sosc availability --dataset pump_log --baseline weibull --load power --needed 2 --within 3650
  sosc availability --dataset pump_log --baseline weibull --load power --needed 2 --within 3650 \\
      --replace-at 450 --spares 0.95 --systems 36 --lead-time 6weeks
  sosc availability --n 3 --baseline weibull --load equal --assume shape=2,scale=900 --needed 2 \\
      --within 3650 --repair lognorm:0.5,scale=8 --crews 1 --plot availability.png
"""


def configure(parser: argparse.ArgumentParser) -> None:
    group = add_policy(parser)
    models.add_needed(group)
    add = parser.add_argument_group("more figures").add_argument
    add("--t", type=flags.times, metavar="TIMES", help="give the chance of no outage by these")
    add(
        "--spares",
        type=flags.numbers,
        metavar="P",
        help="give the stock that lasts with this chance",
    )
    add("--lead-time", type=flags.time, metavar="TIME", help="in which that stock is refilled")
    add("--systems", type=int, dest="fleet_size", metavar="N", help="that share it (default: 1)")
    add_by(group, "fit and answer for")
    models.add_intervals(parser, methods=False)
    flags.add_output(parser, "the table", "the availability through time")
    models.add_basis(parser)


def run(arguments: argparse.Namespace) -> Output:
    if arguments.spares is None:
        flags.refuse(arguments, "lead_time", "goes with --spares")
        if arguments.fleet_size is not None:
            raise flags.UsageError("--systems goes with --spares")
    share_restores(arguments)

    def answer(model: Modelled) -> Output:
        result = availability_of(model, arguments)
        usual, more = result.to_table(), _more_figures(result, arguments)
        columns = {name: np.append(usual[name], more[name]) for name in usual}
        shown = {name: more[name] for name in ("quantity", "estimate", "lower", "upper")}
        summary = result._noted_summary()
        blocks: list[Block] = [*summary.blocks, "", table(shown)]
        return Output(
            lambda: str(summary._replace(blocks=blocks) if more["quantity"] else summary),
            lambda: result.to_dict() | {"table": columns},
            {"out": lambda: NotedTable.of(columns, result.notes)},
            [result.plot],
            {"within": result.within, "model": model._estimate.title, "level": result.level},
        )

    return models.answered(arguments, "Availability", answer)


def _more_figures(result: Availability, arguments: argparse.Namespace) -> dict[str, Any]:
    rows, unit = list[tuple[Any, ...]](), result.unit
    if times := as_bare(arguments.t, "t", unit):
        chances = result.reliability(times), *result.interval("reliability", times)
        names = [f"no outage by {with_unit(each, unit)}" for each in times]
        rows += zip(names, *np.array(chances).tolist(), strict=True)
    for chance in arguments.spares or ():
        stock = float(result.spares(chance, arguments.lead_time))
        rows.append((f"spares that last with {percent(chance)} probability", stock, np.nan, np.nan))
    names = ["quantity", "estimate", "lower", "upper"]
    columns = {name: [row[place] for row in rows] for place, name in enumerate(names)}
    return columns | {"simulation_error": [np.nan] * len(rows)}
