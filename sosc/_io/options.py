"""What the user says about a file."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from .._base.checks import as_choice, as_count, as_flag
from .._base.errors import DataError
from . import read

LAYOUTS = ("systems", "components", "records")
DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
_MARKS = {word: mark for mark, word in DELIMITERS.items()} | {"\\t": "\t"}
DEFAULTS = {"n": None} | {k: v for k, v in (read.__kwdefaults__ or {}).items() if k != "path"}
_LISTS = ("time", "failed", "failed_value", "ignore", "by", "covariates", "after")
_CHOICES = {"layout": LAYOUTS, "decimal": (".", ",")}


class Options(SimpleNamespace):
    """The options of `sosc.read`, checked. Its signature is the one list of them."""

    def __init__(self, **given: Any) -> None:
        super().__init__(**{name: _checked(name, v) for name, v in (DEFAULTS | given).items()})


def _checked(name: str, value: Any) -> Any:
    if name == "skip":
        return as_count(value, name, 0)
    if name in _LISTS:
        value = value.ravel().tolist() if isinstance(value, np.ndarray) else value
        return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]
    if value is None:
        return None
    if name in _CHOICES:
        return as_choice(value, name, _CHOICES[name])
    if name in ("gaps", "header"):
        return as_flag(value, name)
    if name in ("date_format", "encoding", "delimiter", "unit") and not isinstance(value, str):
        raise DataError(f"{name} must be text, not {value!r:.60}")
    if name == "delimiter":
        value = _MARKS.get(value, value)
        if value not in {*DELIMITERS, *":!#$%&*/=@^_~"}:
            raise DataError(f"{name} must be a mark like ';', or 'tab' or 'space': {value!r:.20}")
    return value
