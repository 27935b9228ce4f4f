"""The mode of each failure of a sample."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.advice import verbatim
from .._base.checks import BoolArray, IntArray
from .._base.errors import DataError
from .._base.records import Record, record
from .covariates import as_covariates, stated_levels
from .history import History
from .tables import is_missing

MOST_MODES = 1_000
RowKeys = Mapping[str, Any]  # columns that tell rows apart
_MOST_NAMED = 8


@record("Modes", "names code")
class Modes(Record):
    names: tuple[str, ...]
    code: IntArray  # for each failure, in the order of the history's rows

    @property
    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.code, minlength=len(self.names)).tolist()
        return dict(zip(self.names, counts, strict=True))

    @property
    def words(self) -> str:
        each = [f"{verbatim(name)} ({count:,})" for name, count in self.counts.items()]
        return ", ".join(each[:_MOST_NAMED]) + ", ..." * (len(each) > _MOST_NAMED)

    def by_row(self, history: History) -> np.ndarray:
        """Empty where a row is no failure."""
        codes = np.zeros(history.time.size, np.int64)
        codes[history.failed] = self.code + 1
        return np.array(["", *self.names])[codes]

    def _is_sound(self) -> bool:
        return bool(self.code.ndim == 1 and np.isin(self.code, range(len(self.names))).all())


def mode_name(mode: object) -> str:
    """A code such as 2 is one mode whether it came as a number or as text."""
    is_whole = isinstance(mode, float | np.floating) and float(mode).is_integer()
    return f"{mode:.0f}" if is_whole else str(mode).strip()


def as_mode_codes(mode: Any, failed: BoolArray) -> tuple[tuple[str, ...], IntArray]:
    """The names, and each row's place among them. That of a row without a failure means nothing."""
    try:
        items = np.ravel(np.asarray(mode if hasattr(mode, "__array__") else np.array(mode, object)))
    except ValueError as error:
        raise DataError("mode must be one label for each row") from error
    if items.size not in (1, failed.size):
        raise DataError(f"mode has {items.size} values for {failed.size} rows: give one for each")
    places, codes = dict[str, int](), np.zeros(failed.size, np.int64)
    rows, seen = np.flatnonzero(failed), dict[Any, int]()
    for row, item in zip(rows.tolist(), np.resize(items, failed.size)[rows].tolist(), strict=True):
        if isinstance(item, list | dict | set):
            raise DataError("mode must be one label for each row")
        if item not in seen:
            if is_missing(item) or not mode_name(item):
                raise DataError(
                    f'mode at row {row + 1} is missing, but that is a failure: call it "unknown"'
                )
            seen[item] = places.setdefault(mode_name(item), len(places))
        codes[row] = seen[item]
    names = sorted({*places, *map(mode_name, stated_levels(mode) or ())} - {""})
    if len(names) > MOST_MODES:
        raise DataError(f"mode has {len(names):,} values, but the limit is {MOST_MODES:,}")
    return tuple(names), np.array([*map(names.index, places), 0])[codes]


def modes_of(
    history: History,
    names: tuple[str, ...],
    codes: IntArray,
    failed: BoolArray,
    keys: RowKeys,
    covariates: object = None,
) -> Modes:
    """From the user's rows, which are matched to the history's by their `system` and `time`.

    Tied failures are told apart by any of `start`, `entry`, `position` and the covariates.
    """
    own: dict[str, Any] = {"system": history.system, "time": history.time}
    own |= {"entry": history.entries}
    if history.log is not None:
        own |= {"start": history.log.began, "position": history.log.position}
    pairs = [(own[name], key) for name, key in keys.items() if own.get(name) is not None]
    by_name = history.covariates_by_name
    for each in as_covariates(covariates, failed.size, "row") if history.tied else ():
        if not each.schedules:
            pairs.append((by_name[each.name].values[history.group], each.values))
    ours = np.lexsort([key[history.failed] for key, _ in pairs[::-1]])
    theirs = np.lexsort([np.resize(key, failed.size)[failed] for _, key in pairs[::-1]])
    code = np.empty(ours.size, np.int64)
    code[ours] = codes[failed][theirs]
    return Modes(names, code)


def failures_by(mode: str, modes: Modes | None, history: History) -> BoolArray:
    """The rows that failed by that mode."""
    if modes is None:
        raise DataError(
            f"the sample has no modes, and so none named {mode!r:.60}: give each failure's mode "
            "when you make or read it"
        )
    if mode not in modes.names:
        raise DataError(f"the sample has no mode {mode!r:.60}: it has {modes.words}")
    is_own = np.array(history.failed)
    is_own[history.failed] = modes.code == modes.names.index(mode)
    if not (is_own & history.counted).any():
        raise DataError(
            f"no failure by the mode {mode!r:.60} was seen, so it has no estimate: the sample has "
            + modes.words
        )
    return is_own
