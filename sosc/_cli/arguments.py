"""Flags that several commands share, and the forms of their values."""

import argparse
import csv
import re
from collections.abc import Callable
from typing import Any, cast

from .. import shapes, weights
from .._base.checks import MAX_DRAWS, as_count, as_level
from .._base.errors import DataError
from .._base.threads import MAX_WORKERS
from .._base.units import is_length
from .._models.families import FAMILIES
from .._models.setting import number_or_name
from .._models.shapes.distributions import call_of
from .._uncertainty.sides import SIDES
from .formula import as_formula
from .wording import flag_of

FlagGroup = argparse._ActionsContainer  # a parser, or a group of its flags


class UsageError(Exception):
    """Flags that do not go together."""


def refuse(arguments: argparse.Namespace, names: str, reason: str) -> None:
    """Stop at a flag that would have no effect."""
    for name in names.split():
        if getattr(arguments, name, None) is not None:
            raise UsageError(f"{flag_of(name)} {reason}")


def given(arguments: argparse.Namespace, names: str) -> dict[str, Any]:
    """These flags as keywords, if they were given: the library has the defaults."""
    values = {name: getattr(arguments, name, None) for name in names.split()}
    return {name: value for name, value in values.items() if value is not None}


def input_paths(arguments: argparse.Namespace) -> list[str]:
    return [arguments.file] if isinstance(arguments.file, str) else arguments.file or []


def _checked(convert: Callable[[str], Any], form: str) -> Callable[[str], Any]:
    def checked(text: str) -> Any:
        try:
            return convert(text)
        except DataError as error:
            raise argparse.ArgumentTypeError(str(error)) from error
        except (ValueError, TypeError, csv.Error) as error:
            raise argparse.ArgumentTypeError(f"{text!r} is not {form}") from error

    return checked


def _numbers(text: str) -> list[float]:
    return [float(part) for part in text.split(",")]


def _time(text: str) -> float | str:
    return text if is_length(text) else float(text)


def _repair(text: str) -> Any:
    return text if text[:1].isalpha() else _one_or_list(text)


def _one_or_list(text: str) -> Any:
    times = list(map(_time, text.removesuffix(",").split(",")))
    return times if "," in text else times[0]


def _names(text: str) -> list[str]:
    """A comma within a term, as in arrhenius(temp, K), parts nothing."""
    term = r"\b(log|arrhenius)\((?:[^()]|\([^()]*\))*\)"
    guarded = re.sub(term, lambda inside: inside[0].replace(",", "\0"), text)
    parts = next(csv.reader([guarded], skipinitialspace=True))
    return [part.replace("\0", ",") for part in parts]


def _call(text: str, find: Callable[[str], Any]) -> Any:
    name, arguments, keywords = call_of(text)
    return find(name)(*arguments, **keywords)


def _shape_family(name: str) -> Any:
    if name in shapes.__all__ and name.islower() and name != "custom":
        return getattr(shapes, name)
    from scipy import stats

    family = getattr(stats, name.removeprefix("stats."), None)
    if not isinstance(family, stats.rv_continuous):
        raise ValueError(name)
    return family


def _baseline(text: str) -> Any:
    if text in FAMILIES:
        return text
    if re.fullmatch(r"stats\.\w+", text):  # without the prefix, `norm` is the standard normal
        return _shape_family(text)
    stages = [_call(part, _shape_family) for part in text.split("/")]
    return stages if len(stages) > 1 else stages[0]


def _weight(text: str) -> Any:
    if "(" in text or not text.startswith(("sqrtlog", "power")):
        distance = as_formula(text, "y", "z")
        return lambda y, z: distance(y, z)  # a band looks for these two arguments
    return _call(text, {"sqrtlog": weights.sqrtlog, "power": weights.power}.get)


def _seed(text: str) -> int:
    if int(text) < 0:
        raise ValueError(text)
    return int(text)


def _assignments(text: str) -> dict[str, float | str]:
    pairs = [part.rpartition("=") for part in next(csv.reader([text], skipinitialspace=True))]
    values = {name.strip(): number_or_name(value) for name, _, value in pairs}
    if "" in values or len(values) < len(pairs):
        raise ValueError(text)
    return values


def _named_prior(text: str) -> dict[str, str]:
    name, _, law = text.partition("=")
    if not law:
        raise ValueError(text)
    return {name.strip(): law.strip()}


class Named(argparse.Action):
    """Gathers the values that a flag gives by name, however often it is used."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        arguments: argparse.Namespace,
        values: object,
        flag: str | None = None,
    ) -> None:
        gathered, given = getattr(arguments, self.dest) or {}, cast(dict[str, object], values)
        for name in gathered.keys() & given.keys():
            raise argparse.ArgumentError(self, f"{name} is given twice")
        setattr(arguments, self.dest, gathered | given)


def _designs(text: str) -> list[tuple[int, int]]:
    pairs = (re.split(r"/|-?out-?of-?|oo", part) for part in text.split(","))
    return [(int(needed), int(size)) for needed, size in pairs]


def _counter(name: str, most: int) -> Callable[[str], int]:
    return _checked(lambda text: as_count(float(text), name, 1, most), "a whole number")


numbers = _checked(_numbers, "a list of numbers such as 1,2.5,4")
time = _checked(_time, "a time such as 400 or 400h")
times = _checked(lambda text: list(map(_time, text.split(","))), "a list of times such as 90,180")
time_or_times = _checked(_one_or_list, "a time such as 400 or 400h, or a list of them")
repair = _checked(_repair, "a time, a list of them, or a distribution such as lognorm:0.5,scale=8")
names = _checked(_names, "a list of names")
name_or_numbers = _checked(
    lambda text: text if text[:1].isalpha() else _numbers(text), "a name, or numbers such as 1,2,4"
)
schedule = _checked(
    lambda text: _numbers(text.removesuffix(",")) if "," in text else float(text),
    "a period, or times such as 100,250,500",
)
baseline = _checked(
    _baseline, f"{', '.join(FAMILIES)}, a family like stats.lomax or a shape like gompertz:0.1"
)
assignments = _checked(_assignments, "a list such as shape=2,scale=900, with each name once")
prior = _checked(_named_prior, "a parameter with its prior, such as shape=lognorm:0.3,scale=2")
designs = _checked(_designs, "a list of designs such as 2/3,3/4")
cumhaz = _checked(lambda text: shapes.custom(as_formula(text, "t")), "a formula in t")
weight = _checked(_weight, "sqrtlog:C, power:A,B or a formula in y and z")


def add_level(group: FlagGroup) -> None:
    group.add_argument(
        "--level",
        type=_checked(lambda text: as_level(float(text)), "a number such as 0.95"),
        help="the confidence level (default: 0.95)",
    )


def add_side(group: FlagGroup) -> None:
    group.add_argument(
        "--side",
        choices=SIDES,
        metavar="SIDE",
        help="lower or upper, for one-sided limits at that level (default: both)",
    )


def add_draws(group: FlagGroup, threads: bool = True) -> None:
    group.add_argument(
        "--draws", type=_counter("draws", MAX_DRAWS), metavar="N", help="samples to simulate"
    )
    if threads:
        group.add_argument(
            "--workers",
            type=_counter("workers", MAX_WORKERS),
            metavar="N",
            help="threads (default: all cores)",
        )


def add_output(
    parser: argparse.ArgumentParser, table: str, plot: str = "", seed: bool = True
) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print JSON instead of a summary")
    group.add_argument(
        "--out", metavar="FILE", help=f"write {table} as .csv, .tsv, .xlsx or .json; - prints CSV"
    )
    if plot:
        group.add_argument("--plot", metavar="FILE", help=f"draw {plot} as .png, .svg or .pdf")
    if seed:
        add_seed(group)
    return group


def add_seed(group: FlagGroup) -> None:
    group.add_argument(
        "--seed",
        type=_checked(_seed, "a whole number from 0"),
        dest="rng",
        metavar="N",
        help="make every random result repeatable",
    )
