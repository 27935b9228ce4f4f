"""`sosc plan`."""

import argparse
from functools import partial

from .._api.planning import plan
from .._plots.decisions import PLAN_QUANTITIES
from . import arguments as flags
from . import models
from .output import NotedTable, Output

SUMMARY = "say how many systems to test, and for how long"
EXAMPLES = """examples:
  sosc plan --n 4 --baseline weibull --load stress --assume shape=2,scale=900,exponent=2 \\
      --systems 5,10,20 --stop-after 2,4 --plot power.png
  sosc plan pilot.csv --baseline weibull --load power --systems 10,20 --stop-at 500,1000
"""


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("designs of the test", "There is a row for each combination.")
    add = partial(group.add_argument, type=flags.numbers)
    add("--systems", dest="on_test", required=True, metavar="COUNTS", help="the systems on test")
    add("--stop-after", metavar="FAILURES", help="stop each at this failure (default: the last)")
    add(
        "--stop-at",
        type=flags.times,
        metavar="TIMES",
        help="or at this time, if it comes first; inf for none",
    )
    group = parser.add_argument_group("analysis", "By default that of the model itself.")
    group.add_argument(
        "--fit-baseline", type=flags.baseline, metavar="BASELINE", help="to be fitted"
    )
    group.add_argument(
        "--fit-load", type=flags.name_or_numbers, metavar="LOAD", help="to be fitted"
    )
    models.add_needed(group, ", for the precision of its B10 (default: a component's)")
    flags.add_level(group)
    flags.add_draws(group, threads=False)
    flags.add_output(parser, "the table", "the power").add_argument(
        "--plot-kind",
        choices=PLAN_QUANTITIES,
        metavar="KIND",
        help=f"what --plot draws: {', '.join(PLAN_QUANTITIES)}",
    )
    models.add_basis(parser)


def run(arguments: argparse.Namespace) -> Output:
    if not arguments.plot:
        flags.refuse(arguments, "plot_kind", "needs --plot")
    model, text, data = models.at_one_condition(arguments)
    result = plan(
        model,
        arguments.on_test,
        failures=arguments.stop_after,
        end=arguments.stop_at,
        baseline=arguments.fit_baseline,
        load=arguments.fit_load,
        **flags.given(arguments, "needed level draws rng"),
    )
    return Output(
        lambda: f"{text}\n\n{result}",
        lambda: result.to_dict() | data,
        {"out": lambda: NotedTable.of(result.to_table(), result.notes)},
        [partial(result.plot, quantity=arguments.plot_kind or "power")],
        {"model": result._model, "level": result.level},
    )
