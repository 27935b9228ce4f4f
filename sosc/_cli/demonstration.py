"""`sosc demonstration`."""

import argparse

from .._api.demonstration import demonstration
from . import arguments as flags
from .output import NotedTable, Output

SUMMARY = "size a test that shows a reliability, with few failures or none"
EXAMPLES = """examples:
  sosc demonstration --reliability 0.9 --t 1000 --level 0.9
  sosc demonstration --reliability 0.9 --t 1000 --shape 2 --units 12 --plot chance.png
  sosc demonstration --reliability 0.99 --t 500 --shape 1.5 --duration 2000 --failures 1
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s --reliability R --t TIME [options]"
    parser.set_defaults(file=None)
    group = parser.add_argument_group("what is to be shown")
    add = group.add_argument
    add("--reliability", type=float, required=True, metavar="R", help="at least this reliability")
    add("--t", type=float, required=True, metavar="TIME", help="at this age")
    flags.add_level(group)
    add = parser.add_argument_group("the test").add_argument
    add("--shape", type=float, help="the Weibull shape, which is taken as known")
    add("--failures", type=int, metavar="N", help="the failures that are allowed (default: none)")
    add("--units", type=int, metavar="N", help="the units on test, to work out the duration")
    add("--duration", type=float, metavar="TIME", help="or how long each runs (default: --t)")
    add("--chance", type=flags.numbers, metavar="RS", help="true reliabilities, for their chances")
    flags.add_output(parser, "the test", "the chance of passing", seed=False)


def run(arguments: argparse.Namespace) -> Output:
    options = flags.given(arguments, "shape level failures units duration")
    test = demonstration(arguments.reliability, arguments.t, **options)
    chances = {
        f"chance at {true:.15g}": float(test.chance(true)) for true in arguments.chance or []
    }
    lines = [f"  The {name} is {chance:.4g}" for name, chance in chances.items()]
    return Output(
        lambda: "\n".join([str(test), *lines]),
        lambda: test.to_dict() | chances,
        {"out": lambda: NotedTable.of(test.to_table(), test.notes)},
        [test.plot],
        dict(chances),
    )
