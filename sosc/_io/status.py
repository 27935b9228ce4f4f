"""The many ways to write that a component failed, or did not."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base.advice import spell, verbatim
from .._base.checks import BoolArray
from .._base.errors import DataError
from .faults import Faults
from .legend import FAILURE_WORDS, NEGATIONS, SURVIVAL_WORDS, means_failure, split_legend
from .options import Options
from .table import Column

_FAILED = {"f", "failed", "failure", "fail", "dead", "died", "broken", "event", "observed"}
_SUSPENDED = {"s", "suspended", "suspension", "c", "censored", "survived", "alive", "running"}
_YES = {"1", "true", "t", "yes", "y", "wahr", "vrai", "ja", "oui"}
_NO = {"0", "false", "no", "n", "falsch", "faux", "nein", "non"}
_FAINT_HINTS = {"nein", "non", "none", "bruch", "durchläufer", "i.o.", "n.i.o."}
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
    binary = looks_like_status(column) and values & (_NO - _FAINT_HINTS | {"f"})
    return len(values) <= 4 and bool(coded or binary or values & hints)


def hints_at_status(column: Column) -> bool:
    """The same, on signs too faint to stop for."""
    values = _values(column)
    about_failure = set(column.meaning.stem) & FAILURE_WORDS or "none" not in values
    worded = any(" " in value and means_failure(value, True) is not None for value in values)
    return len(values) <= 4 and bool(worded or (values & _FAINT_HINTS and about_failure))


def says_status(column: Column) -> bool:
    """Whether the values leave no doubt, whatever the column's name. F alone could be female."""
    values = _values(column)
    clear = values == {"f", "s"} or any(len(value) > 1 for value in values)
    return clear and values <= _FAILED | _SUSPENDED


def read_status(
    column: Column, timed: BoolArray, options: Options, faults: Faults, notes: list[str]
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
                f"failed_value= gives: it has {_listed(texts)}"
            )
    else:
        failures, suspensions = _meanings(column, values, options, notes)
    failed = np.array([value in failures for value in values])
    known = failed | np.array([value in suspensions for value in values])
    advice = "say which values mean a failure with failed_value="
    blank = "must say whether the component failed"
    if not options.failed_value and (failed | ~known).all():
        blank += f": if it is empty for a suspension, {advice}"
    if missing.any():
        faults.require(~(missing[codes] & timed), column, blank)
    if not (known | missing).all():
        complaint = f"is not a status such as 1 or 0, F or S: {advice}"
        faults.require((known | missing)[codes], column, complaint)
    return failed[codes], _listed(text for text, yes in zip(texts, failed, strict=True) if yes)


def _meanings(
    column: Column, values: list[str], options: Options, notes: list[str]
) -> tuple[set[str], set[str]]:
    """The values that mean a failure, and those that mean a suspension."""
    present, (yes_fails, sure) = set(values), _yes_fails(column)
    yes, no = _YES, _NO | ({"f"} if "t" in present else set())
    legend = split_legend(column.name)[1]
    said = {code: means_failure(phrase, bool(yes_fails)) for code, phrase in legend.items()}
    told = {code: fails for code, fails in said.items() if fails is not None}
    for code in sorted(told, reverse=True):  # what is said of 1 overrules what is said of 2
        if code in yes | no | ({"2"} & present):
            yes_fails, sure = told[code] == (code in yes), True
    failures, suspensions = (yes, no) if yes_fails else (no, yes)
    failures = ((_FAILED - no) | failures) - set(told) | {code for code in told if told[code]}

    unclear = (set() if "0" in present else {"2"}) | (yes | no if yes_fails is None else set())
    unclear -= set(told)
    if len(said) == 2 and told and len({code in failures for code in said}) == 1:
        unclear |= set(said)  # a legend does not give two codes for one thing
    for index, value in enumerate(values):
        if value in unclear:
            codes = sorted(present & (yes | no | unclear | set(said)), reverse=True)
            choices = (int(code) if code.isdigit() else code for code in codes)
            raise DataError(
                f"{column.at(column.labels[1][index])} could mean a failure or a suspension: give "
                + " or ".join(spell("failed_value", choice) for choice in choices)
                + " for the value that means a failure"
            )
    if (not told and set(said) & present) or (not sure and present & (yes | no)):
        notes.append(
            f"The name {column.name!r:.60} leaves open what its values mean, and "
            f"{_listed(present & failures) or 'none'} was taken for a failure. Give "
            f"failed_value= to settle it."
        )
    return failures, _SUSPENDED | suspensions | set(told)


def _yes_fails(column: Column) -> tuple[bool | None, bool]:
    """Whether by the column's name 1 or yes is a failure, or None; and whether that is sure."""
    role, stem = column.meaning.role, column.meaning.stem
    if role == "either" or stem in (("no", "failure"), ("no", "event")):
        return None, True
    words = {*stem, "".join(stem)}
    fails, survives = bool(words & FAILURE_WORDS), bool(words & SURVIVAL_WORDS)
    survives |= stem == ("survival",)
    if fails == survives:
        return role != "suspended", not fails
    return fails != bool(words & NEGATIONS), True


def _listed(texts: Iterable[str]) -> str:
    return ", ".join(verbatim(text[:20]) for text in sorted(texts)[:_MOST_VALUES])
