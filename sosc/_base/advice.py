"""Advice is written in Python's terms, and put into those of the shell or R where it is shown.

A message names an option as `end=`, `n=4`, `load="power"`, `time=["a", "b"]`,
`fixed={"shape": 2}` or, with its function, `lifetime(n=4)`. What stands in quotes is the user's own
text, and is left alone.
"""

import ast
import json
import re
import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple

from .errors import SoscWarning
from .summary import reworded

Option = tuple[str, object]  # a name and its value, which is ... if the message leaves it open

_FUNCTIONS = ("lifetime", "read", "fit", "fit_many", "Sample")  # those that advice may name
_STRING = r'"(?:[^"\\\n]|\\.)*"'
_SCALAR = rf"{_STRING}|(?:True|False|None)\b|-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_LIST = rf"\[(?:{_SCALAR})(?:, ?(?:{_SCALAR}))*\]"
_DICT = rf"\{{{_STRING}: (?:{_SCALAR})\}}"
_OPTION = rf"([a-z][a-z_]*)=(?!=)({_LIST}|{_DICT}|{_SCALAR})?"
_PIECE = (
    rf"(?P<quoted>(?<![\w)])(?:{_STRING}|'(?:[^'\\\n]|\\.)*'(?!\w)))"
    rf"|(?<![\w.])(?P<function>[\w.]+)\((?P<arguments>{_OPTION}(?:, {_OPTION})*)\)"
    rf"|(?<![\w/.-]){_OPTION}(?P<symbol>\w+)?"
)
_LIKE_ADVICE = r"""[a-z_]=|\(\)|(sosc|Sample)\.|(?<![\w)])['"]|\b(None|NaN|nan|inf|bias_draws)\b"""


class Dialect(NamedTuple):
    """How one front end says things."""

    options: Callable[[str, list[Option]], str]  # from the name of their function, or ""
    phrases: Iterable[tuple[str, str]]  # (pattern, replacement), for all else


def spell(name: str, value: object) -> str:
    """Write `name=value` for a value that comes from the user, such as a column's name."""
    is_word = value is None or isinstance(value, bool)
    return f"{name}={value if is_word else json.dumps(value, ensure_ascii=False)}"


def verbatim(text: str) -> str:
    """A user's text for a message, in quotes if it could be taken for advice."""
    return repr(text) if re.search(_LIKE_ADVICE, text) else text


def our_notes(caught: Iterable[warnings.WarningMessage]) -> list[str]:
    """Each of sosc's warnings, once. Those of other libraries are shown as Python shows them."""
    notes = []
    for each in caught:
        if issubclass(each.category, SoscWarning):
            notes.append(str(each.message))
        else:
            warnings.showwarning(each.message, each.category, each.filename, each.lineno)
    return list(dict.fromkeys(notes))


def reword(message: str, dialect: Dialect) -> str:
    """Options and quoted texts are set aside first, so that no phrase matches within them."""
    done: list[str] = []

    def set_aside(piece: re.Match[str]) -> str:
        done.append(piece["quoted"] or _reword_options(piece, dialect))
        return f"\0{len(done) - 1}\0"

    rest = reworded(dialect.phrases, re.sub(_PIECE, set_aside, message.replace("\0", "")))
    return re.sub(r"\0(\d+)\0", lambda place: done[int(place[1])], rest)


def _reword_options(piece: re.Match[str], dialect: Dialect) -> str:
    if piece["function"] and piece["function"].rpartition(".")[2] not in _FUNCTIONS:
        return piece[0]  # such as the shape weibull(shape=2)
    written = re.findall(_OPTION, piece["arguments"] or piece[0])
    try:
        options = [(name, ast.literal_eval(value) if value else ...) for name, value in written]
    except (SyntaxError, ValueError):  # it only looks like an option
        return piece[0]
    if piece["symbol"]:  # as in needed=k
        return dialect.options("", [(options[0][0], _Symbol(piece[0].partition("=")[2]))])
    return dialect.options((piece["function"] or "").rpartition(".")[2], options)


class _Symbol:
    """A word that stands for a value, and so takes no quotes."""

    def __init__(self, word: str) -> None:
        self._word = word

    def __str__(self) -> str:
        return self._word
