"""The functions that a term may take of its covariate, and how a term is written."""

import re
from collections.abc import Callable, Container, Iterable
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from .._base.checks import BOLTZMANN, LARGEST_COVARIATE, ZERO_CELSIUS, FloatArray
from .._base.errors import DataError

_SCALE_IN_NAME = re.compile(
    r"(?i)(?:°|º|deg(?:rees?)?[\W_]*)([cfk])(?![a-z])|[(\[/] *([cfk]) *[)\]]?$"
    r"|(?:temp(?:erature?)?|^t)[\W_]*(?:in[\W_]+)?([cfk])[\W_]*$"
    r"|(c)elsius|(f)ahrenheit|(k)elvin"
)
_MOST_CROSSED = 8
_SIGNS = str.maketrans({"\u2103": "°C", "\u2109": "°F", "\u212a": "K"})


class Transform(NamedTuple):
    forward: Callable[..., FloatArray]
    back: Callable[..., FloatArray]
    least: float  # values must be above it
    rule: str
    degree: float = 0  # of a scale of temperature, in kelvin


def _arrhenius(scale: str, absolute_zero: float, degree: float) -> Transform:
    return Transform(
        lambda x: 1 / (BOLTZMANN * degree * (x - absolute_zero)),
        lambda x: 1 / (BOLTZMANN * degree * x) + absolute_zero,
        absolute_zero,
        f"in {scale}, above {absolute_zero:g}",
        degree,
    )


_CELSIUS = _arrhenius("degrees Celsius", -ZERO_CELSIUS, 1)
TRANSFORMS = {
    "": Transform(lambda x: x, lambda x: x, -LARGEST_COVARIATE, "under 1e100 in size"),
    "log": Transform(np.log, np.exp, 0, "positive"),
    "arrhenius": _CELSIUS,  # where neither the term nor its column names a scale
    "arrhenius C": _CELSIUS,
    "arrhenius K": _arrhenius("kelvin", 0, 1),
    "arrhenius F": _arrhenius("degrees Fahrenheit", -459.67, 5 / 9),
}


def scale_named(column: str) -> str:
    """C, K or F, as in `Temp (°F)` or `temp_k`; or "" if the name has none."""
    match = _SCALE_IN_NAME.search(column.translate(_SIGNS))
    return match[match.lastindex or 0].upper() if match else ""


def term_text(column: str, transform: str) -> str:
    function, _, scale = transform.partition(" ")
    stated = f", {scale}" if scale not in ("", scale_named(column)) else ""
    return f"{function}({column}{stated})" if function else column


def parse_term(text: str, columns: Container[str]) -> tuple[str, str]:
    """Its column and its transform. A column's own name goes before any reading of it."""
    call = None if text in columns else re.fullmatch(r"\s*(log|arrhenius)\s*\((.+)\)\s*", text)
    if call is None:
        return text, ""
    function, name = call[1], call[2] if call[2] in columns else call[2].strip()
    if function == "log":
        return name, function
    stated = None if name in columns else re.fullmatch(r"(.+?)\s*,\s*°?([CKF])", name)
    name, scale = stated.groups() if stated else (name, scale_named(name))
    return name, f"{function} {scale}".strip()


def parse_terms(texts: Iterable[str], columns: Container[str]) -> list[tuple[tuple[str, str], ...]]:
    """Each term as its parts. "a:b" is a product, and "a*b" stands for "a", "b" and "a:b"."""
    terms: dict[frozenset[tuple[str, str]], tuple[tuple[str, str], ...]] = {}
    for text in texts:
        crossed = [
            [parse_term(part, columns) for part in _split(each, ":", columns)]
            for each in _split(text, "*", columns)
        ]
        if len(crossed) > _MOST_CROSSED:
            raise DataError(f"a term may cross at most {_MOST_CROSSED} covariates with *")
        for size in range(1, len(crossed) + 1):
            for chosen in combinations(crossed, size):
                parts = tuple(dict.fromkeys(chain(*chosen)))
                terms.setdefault(frozenset(parts), parts)
    return list(terms.values())


def _split(text: str, sign: str, columns: Container[str]) -> list[str]:
    """At the signs outside brackets, unless the text is a column or a function of one."""
    if sign not in text or parse_term(text, columns)[0] in columns:
        return [text]
    parts = re.split(rf"{re.escape(sign)}(?![^(]*\))", text)
    return [part if part in columns else part.strip() for part in parts]
