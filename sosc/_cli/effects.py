"""The columns that a model's terms name, and the conditions that a result is for."""

import argparse
import csv
import re
from itertools import product
from typing import Any, TypeVar

from .._api.modelled import Modelled
from .._io.table import FileTable
from .._models.setting import values_of_texts
from .._models.transforms import parse_term, term_text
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
    try:
        return match[1].strip(), next(csv.reader([match[2]], skipinitialspace=True))
    except csv.Error as error:
        raise argparse.ArgumentTypeError(f"{match[2]!r} is not a list of values") from error


def columns(arguments: argparse.Namespace) -> list[str]:
    """The columns that the terms and the stress name."""
    flags = given(arguments, "covariates stress")
    headers = getattr(arguments, "headers", ())
    named = [parse_term(term.strip(), headers)[0] for term in flags.get("covariates", [])]
    return list(dict.fromkeys([*named, flags["stress"]] if "stress" in flags else named))


def use_names(arguments: argparse.Namespace, table: FileTable) -> None:
    """Let the terms and the stress name their columns as the table knows them.

    A column may be given by its place, and its name may hold a comma. Factors are terms too.
    """

    def name_of(key: str) -> str:
        column = table.find(key, "covariates")
        return key if column in table.with_name(key) else column.name or str(column)

    headers = {column.name for column in table.columns}
    terms = table.rejoined([*(arguments.covariates or ())])
    parsed = [parse_term(str(term).strip(), headers) for term in terms]
    texts = [term_text(name_of(column), transform) for column, transform in parsed]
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
    return values_of_texts(model._estimate.model, condition)


def fit_at(fit: _Model, condition: Condition) -> _Model:
    return fit.at(values_of(condition, fit)) if condition else fit
