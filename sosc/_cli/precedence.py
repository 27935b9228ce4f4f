"""`sosc precedence`."""

import argparse
from functools import partial

from .._api.precedence import common_unit, residual_precedence
from .._base.errors import warn
from .._base.summary import Summary
from .._io.lifetimes import read_pair
from . import arguments as flags
from . import source
from .output import NotedTable, Output

SUMMARY = "say which of two designs outlives the other, at each age"
EXAMPLES = """examples:
  sosc precedence --dataset insulating_fluid --groups 30,34 --plot precedence.png
  sosc precedence new.csv old.csv
  sosc precedence lives.csv --time new,old
  sosc precedence lives.csv --by design --groups new,old
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (FILE [FILE] | --dataset NAME) [options]"
    source.add_source(parser, [source.GROUPED], files="*")
    add = parser.add_argument_group("the two samples, x and then y").add_argument
    several = partial(add, type=flags.names, action="extend")
    several("--time", metavar="COLUMNS", help="the column of lifetimes, or those of x and y")
    add("--by", metavar="COLUMN", help="the column that says which sample a row is in")
    several("--groups", metavar="X,Y", help="two of its labels")
    several("--status", dest="failed", metavar="COLUMNS", help="for each time, whether it failed")
    several("--failed-value", metavar="VALUES", help="the statuses that mean a failure")
    add("--count", metavar="COLUMN", help="how many lifetimes a row stands for")
    add("--suspended", metavar="COLUMN", help="the times of suspensions, beside the failures")
    several("--missing", metavar="VALUES", help="codes among the times that mean none")
    several("--ignore", metavar="COLUMNS", help="columns to leave out")
    group = parser.add_argument_group("estimate")
    add = group.add_argument
    add("--t", type=flags.times, metavar="TIMES", help="the ages (default: a grid)")
    add(
        "--horizon", type=flags.time, metavar="TIME", help="count only pairs with a failure by then"
    )
    add("--method", help="kernel (default) or empirical")
    add("--bandwidth", type=flags.name_or_numbers, help="cv (default), rule, or two numbers")
    add(
        "--search",
        type=flags.numbers,
        metavar="LEAST,MOST",
        help="the bounds of cv, in units of the rule; 0,inf for none",
    )
    add("--log", action=argparse.BooleanOptionalAction, help="smooth the logarithms (default)")
    add("--bias-draws", type=int, metavar="N", help="bootstrap draws that correct the bias")
    flags.add_level(group)
    flags.add_side(group)
    flags.add_output(parser, "the curve", "the curve")
    source.add_form(parser)


def run(arguments: argparse.Namespace) -> Output:
    paths, options = source.paths_and_options(arguments)
    if len(paths) > 2:
        raise flags.UsageError("give one file or two")
    if len(paths) == 2:
        flags.refuse(arguments, "by", "splits one file, not two")
    if not options.by:
        flags.refuse(arguments, "groups", "needs --by")
    takes_logs = arguments.log is not False and arguments.method != "empirical"
    x, y = read_pair(paths, options, arguments.groups, takes_logs)
    notes = list(dict.fromkeys(x.notes + y.notes))
    warn(notes)
    settings = flags.given(
        arguments, "t horizon method bandwidth search log bias_draws level side rng"
    )
    result = residual_precedence(
        x.values, y.values, x_failed=x.failed, y_failed=y.failed, **settings
    )._replace(unit=common_unit(x.unit, y.unit))
    result = result._replace(notes=(*notes, *result.notes))
    samples = Summary("Samples", [f"x: {x.source}", f"y: {y.source}"])
    about = {"labels": (x.label, y.label), "sources": (x.source, y.source), "notes": notes}
    return Output(
        lambda: f"{samples}\n\n{result}",
        lambda: result.to_dict() | {"data": about},
        {"out": lambda: NotedTable.of(result.to_table(), result.notes)},
        [partial(result.plot, labels=(x.label, y.label))],
        {
            "model": f"{result.method} estimate of P({x.label} outlives {y.label})",
            "level": result.level,
        }
        | flags.given(arguments, "side"),
    )
