"""The columns that a model's terms name, and the conditions that a result is for."""

import argparse
import csv
import re
from itertools import product
from typing import Any, TypeVar

from .._api.modelled import Modelled
from .._io.schedules import is_schedule_text, schedule_in
from .._io.table import FileTable
from .._models.setting import values_of_texts
from .._models.transforms import parse_terms, term_text
from .arguments import UsageError, given

Condition = dict[str, list[str]]  # for each covariate, one value or one for each component

_Model = TypeVar("_Model", bound=Modelled)
_MOST_CONDITIONS = 16


def add_at(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--at",
        type=_setting,
        action="append",
        metavar="NAME=VALUE",
        help="what the result is for. A list such as treated=0,1 has a value for each "
        "component. Repeat it for other covariates, or with one name for several conditions",
    )


def _setting(text: str) -> tuple[str, list[str]]:
    match = re.fullmatch(r"((?:[^=(]|\(.*?\)|\()+)=(.+)", text)  # a legend may hold = too
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE, such as voltage=200")
    if re.search(r",\s*\w+=", match[2]) and '"' not in match[2]:
        raise argparse.ArgumentTypeError("give --at once for each name, as in --at a=1 --at b=2")
    if ":" in match[2] and is_schedule_text(match[2]):
        return match[1].strip(), [match[2]]
    try:
        return match[1].strip(), next(csv.reader([match[2]], skipinitialspace=True))
    except csv.Error as error:
        raise argparse.ArgumentTypeError(f"{match[2]!r} is not a list of values") from error


def named_text(text: str) -> dict[str, str]:
    name, sign, value = text.rpartition("=")
    if not (sign and name.strip() and value):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=STEPS, such as volts=0:2,250:3")
    return {name.strip(): value}


def columns(arguments: argparse.Namespace) -> list[str]:
    """The columns that the terms and the stress name."""
    flags = given(arguments, "covariates stress")
    headers = getattr(arguments, "headers", ())
    terms = parse_terms([term.strip() for term in flags.get("covariates", [])], headers)
    named = [name for parts in terms for name, _ in parts]
    return list(dict.fromkeys([*named, flags["stress"]] if "stress" in flags else named))


def use_names(arguments: argparse.Namespace, table: FileTable) -> None:
    """Let the terms and the stress name their columns as the table knows them.

    A column may be given by its place, and its name may hold a comma. Factors are terms too.
    """

    def name_of(key: str) -> str:
        if key in scheduled:
            return key
        column = table.find(key, "covariates")
        return key if column in table.with_name(key) else column.name or str(column)

    scheduled = getattr(arguments, "schedules", None) or {}
    headers = {column.name for column in table.columns} | {*scheduled}
    terms = table.rejoined([*(arguments.covariates or ())])
    parsed = parse_terms([str(term).strip() for term in terms], headers)
    texts = [":".join(term_text(name_of(c), transform) for c, transform in each) for each in parsed]
    factors = map(name_of, map(str, table.rejoined(arguments.factors or ())))
    arguments.covariates = list(dict.fromkeys([*texts, *factors])) if texts else None
    arguments.stress = arguments.stress and name_of(arguments.stress)
    arguments.headers = headers


def conditions(arguments: argparse.Namespace) -> list[Condition]:
    """Every combination of the values that --at gives to each name."""
    choices: dict[str, list[list[str]]] = {}
    for name, values in arguments.at or []:
        choices.setdefault(name, []).append(values)
    combinations = [dict(zip(choices, each, strict=True)) for each in product(*choices.values())]
    if len(combinations) > _MOST_CONDITIONS:
        raise UsageError(
            f"--at gives {len(combinations):,} conditions, more than {_MOST_CONDITIONS}"
        )
    return combinations


def one_condition(arguments: argparse.Namespace, reason: str) -> Condition:
    first, *others = conditions(arguments)
    if others:
        raise UsageError(f"--at gives several conditions, and {reason}")
    return first


def label(condition: Condition) -> str:
    return ", ".join(f"{name} {','.join(values)}" for name, values in condition.items())


def values_of(condition: Condition, model: Modelled) -> dict[str, Any]:
    values = values_of_texts(model._estimate.model, condition)
    factors = {term.column for term in model._estimate.model.effects.simple_terms if term.levels}
    for name, value in values.items():
        if isinstance(value, str) and name not in factors and is_schedule_text(value):
            values[name] = schedule_in(value)
    return values


def fit_at(fit: _Model, condition: Condition) -> _Model:
    return fit.at(values_of(condition, fit)) if condition else fit
