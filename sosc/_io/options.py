"""What the user says about a file."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.checks import as_choice, as_count, as_flag
from .._base.errors import DataError

LAYOUTS = ("systems", "components", "records")
DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
_LISTS = ("time", "failed", "failed_value", "ignore", "by")


@dataclass
class Options:
    """The arguments of `sosc.read`."""

    n: Any = None
    end: Any = None
    layout: str | None = None
    gaps: bool | None = None
    time: Any = None
    system: Any = None
    failed: Any = None
    failed_value: Any = None
    removed: Any = None
    count: Any = None
    ignore: Any = None
    start: Any = None
    date_format: str | None = None
    header: bool | None = None
    skip: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: Any = None
    by: Any = None

    def __post_init__(self) -> None:
        self.skip = as_count(self.skip, "skip", 0)
        for name in _LISTS:
            setattr(self, name, _as_list(getattr(self, name)))
        for name, choices in (("layout", LAYOUTS), ("decimal", (".", ","))):
            if getattr(self, name) is not None:
                as_choice(getattr(self, name), name, choices)
        for name in ("gaps", "header"):
            if getattr(self, name) is not None:
                setattr(self, name, as_flag(getattr(self, name), name))
        for name in ("date_format", "encoding", "delimiter"):
            if not isinstance(getattr(self, name), str | None):
                raise DataError(f"{name} must be text, not {getattr(self, name)!r:.60}")
        if self.delimiter is not None:
            named = {name: mark for mark, name in DELIMITERS.items()} | {"\\t": "\t"}
            self.delimiter = named.get(self.delimiter, self.delimiter)
            if self.delimiter not in {*DELIMITERS, *":!#$%&*/=@^_~"}:
                raise DataError(
                    f"delimiter must be a punctuation mark such as ';', or 'tab' or 'space', "
                    f"not {self.delimiter!r:.60}"
                )


def _as_list(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        return value.ravel().tolist()
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]
