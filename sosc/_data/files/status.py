"""The many ways to write that a component failed, or did not."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._base.checks import BoolArray
from ..._base.errors import DataError
from .faults import Faults
from .names import legend_of
from .options import Options
from .table import Column

_FAILED = {"f", "failed", "failure", "fail", "dead", "died", "broken", "event", "observed"}
_SUSPENDED = {"s", "suspended", "suspension", "c", "censored", "survived", "alive", "running"}
_UNHARMED = {"runout", "unfailed", "unbroken", "intact", "passed", "working", "ok", "survival"}
_YES = {"1", "true", "t", "yes", "y", "wahr", "vrai"}
_NO = {"0", "false", "no", "n", "falsch", "faux"}
_MOST_VALUES = 12


def _plain(value: Any) -> str:
    """One spelling for 1, 1.0 and "1,00", and for any case."""
    text = str(value).strip().casefold()
    try:
        return f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        return text


def _values(column: Column) -> set[str]:
    """The distinct values, or a few of them if there are too many for a status."""
    first = column.labels[1][: _MOST_VALUES + 1]
    distinct = column.take(first)
    return set(map(_plain, distinct.take(~distinct.missing).texts()))


def looks_like_status(column: Column) -> bool:
    values = _values(column)
    return bool(values) and values <= _FAILED | _SUSPENDED | _YES | _NO | {"2"}


def may_hide_suspensions(column: Column) -> bool:
    """Whether leaving this column out could turn suspensions into failures."""
    values, name = _values(column), set(column.meaning.stem)
    if name & {"mode", "cause"} and values and column.missing.any():
        return True
    hints = (
        _FAILED - {"f"} | _SUSPENDED - {"s", "c"} | {"pass", "passed", "nok", "intact", "runout"}
    )
    coded = name & {"code", "flag", "indicator", "result"} and len(values) > 1
    binary = looks_like_status(column) and values & (_NO | {"f"})
    return len(values) <= 4 and bool(coded or binary or values & hints)


def says_status(column: Column) -> bool:
    """Whether the values leave no doubt, whatever the column's name. F alone could be female."""
    values = _values(column)
    clear = values == {"f", "s"} or any(len(value) > 1 for value in values)
    return clear and values <= _FAILED | _SUSPENDED


def read_status(
    column: Column, timed: BoolArray, options: Options, faults: Faults
) -> tuple[BoolArray, str]:
    """Which rows are failures, and the values that say so. Rows with a time need a status."""
    codes, first = column.labels
    distinct = column.take(first)
    texts, missing = distinct.texts(), distinct.missing
    values = list(map(_plain, texts))
    if options.failed_value:
        failures = set(map(_plain, options.failed_value))
        suspensions = set(values) - failures
        if suspensions == {""}:  # ticks and blanks
            missing = np.zeros(len(values), bool)
        if len(options.failed) < 2 and not failures & set(values):
            raise DataError(
                f"{column} never has the value {_listed(failures)} that "
                f"{options.spell('failed_value')} gives: it has {_listed(texts)}"
            )
    else:
        failures, suspensions = _meanings(column, values, options)
    failed = np.array([value in failures for value in values])
    known = failed | np.array([value in suspensions for value in values])
    advice = f"say which values mean a failure with {options.spell('failed_value')}"
    blank = "must say whether the component failed"
    if not options.failed_value and (failed | ~known).all():
        blank += f": if it is empty for a suspension, {advice}"
    if missing.any():
        faults.require(~(missing[codes] & timed), column, blank)
    if not (known | missing).all():
        complaint = f"is not a status such as 1 or 0, F or S: {advice}"
        faults.require((known | missing)[codes], column, complaint)
    return failed[codes], _listed(text for text, yes in zip(texts, failed, strict=True) if yes)


def _meanings(column: Column, values: list[str], options: Options) -> tuple[set[str], set[str]]:
    """The values that mean a failure, and those that mean a suspension."""
    present, yes_fails = set(values), _yes_fails(column)
    yes, no = _YES, _NO | ({"f"} if "t" in present else set())
    told = _legend(column, yes_fails)
    for value, fails in sorted(told.items(), reverse=True):  # what is said of 1 overrules 2
        if value in yes | no | {"2"}:
            yes_fails = fails == (value in yes)
    unclear = (set() if "0" in present else {"2"}) | (yes | no if yes_fails is None else set())
    for index, value in enumerate(values):
        if value in unclear and value not in told:
            choices = [int(v) if v.isdigit() else v for v in sorted(present & (yes | no | {"2"}))]
            raise DataError(
                f"{column.at(column.labels[1][index])} could mean a failure or a suspension: give "
                + " or ".join(options.spell("failed_value", choice) for choice in choices[::-1])
                + " for the value that means a failure"
            )
    failures, suspensions = (yes, no) if yes_fails else (no, yes)
    failures = ((_FAILED - no) | failures) - set(told) | {value for value in told if told[value]}
    return failures, _SUSPENDED | suspensions | set(told)


def _yes_fails(column: Column) -> bool | None:
    """Whether 1 or yes means a failure, by the column's name. None if that leaves it open."""
    role, stem = column.meaning.role, column.meaning.stem
    if role == "either" or (stem[:1] == ("no",) and stem[1:] in (("failure",), ("event",))):
        return None
    unharmed = role != "failed" and bool({*stem, "".join(stem)} & _UNHARMED)
    return role != "suspended" and unharmed == ("not" in stem and role != "failed")


def _legend(column: Column, yes_fails: bool | None) -> dict[str, bool]:
    """Whether each value that the column's name explains means a failure."""
    words = dict.fromkeys(_FAILED, True) | dict.fromkeys(_SUSPENDED | _UNHARMED, False)
    words |= {f"not {word}": not fails for word, fails in words.items()}
    answer = False if yes_fails is None else yes_fails  # as in "cens (1 = yes)"
    words |= {"yes": answer, "true": answer, "no": not answer, "false": not answer}
    return {value: words[word] for value, word in legend_of(column.name).items() if word in words}


def _listed(texts: Iterable[str]) -> str:
    return ", ".join(f"{text:.20}" for text in sorted(texts)[:_MOST_VALUES])
