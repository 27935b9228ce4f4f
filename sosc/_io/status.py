"""The many ways to write that a component failed, or did not."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base.advice import spell, verbatim
from .._base.checks import BoolArray
from .._base.errors import DataError
from .faults import Faults
from .names import STATUS_ROLES
from .options import Options
from .table import Column
from .words import (
    FAILURE_WORDS,
    NEGATIONS,
    NO,
    NOT_FITTED,
    SURVIVAL_WORDS,
    SUSPENSION_WORDS,
    YES,
    means_failure,
    sense,
    split_legend,
    words_of,
)

_TICKS = YES | {"x", "✓", "✔", "*"}
_MOST_VALUES = 12


def plain(value: Any) -> str:
    """One spelling for 1, 1.0 and "1,00", and for any case."""
    text = str(value).strip().casefold()
    try:
        return f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        return text


def distinct_values(column: Column) -> set[str]:
    """The distinct values, or a few of them if there are too many for a status."""
    first = column.labels[1][: _MOST_VALUES + 1]
    distinct = column.take(first)
    return set(map(plain, distinct.take(~distinct.missing).texts()))


def names_status(column: Column) -> bool:
    return column.meaning.role in STATUS_ROLES


def looks_like_status(column: Column) -> bool:
    values = distinct_values(column)
    return bool(values) and all(sense(value) is not None for value in values - YES - NO - {"2"})


def says_status(column: Column) -> bool:
    """Whether the values leave no doubt, whatever the name. F alone could be female."""
    values = distinct_values(column)
    if values in ({"f", "s"}, {"f", "c"}):
        return column.meaning.role != "system"
    telling = [value for value in values if words_of(value) & (FAILURE_WORDS | SUSPENSION_WORDS)]
    worded = all(len(value) == 1 or value in telling for value in values)
    return bool(telling) and worded and all(sense(value) is not None for value in values)


def may_hide_suspensions(column: Column) -> bool:
    """Whether leaving this column out could turn suspensions into failures."""
    values, name = distinct_values(column), set(column.meaning.stem)
    if name & {"mode", "cause"} and values and column.missing.any():
        return True
    coded = name & {"code", "flag", "indicator", "result"} and len(values) > 1
    coded = coded and (not column.meaning.role or name == {"code"})
    binary = looks_like_status(column) and values & (NO | {"f"})
    worded = values & (FAILURE_WORDS | SURVIVAL_WORDS) - {"ok"}
    spared = any(words_of(value) & SUSPENSION_WORDS - {"running"} for value in values)
    return spared or (len(values) <= 4 and bool(coded or binary or worded))


def read_status(
    column: Column, timed: BoolArray, options: Options, faults: Faults, notes: list[str]
) -> tuple[BoolArray, str]:
    """Which rows are failures, and the values that say so. Rows with a time need a status."""
    codes, first = column.labels
    distinct = column.take(first)
    texts, missing = distinct.texts(), distinct.missing
    values = list(map(plain, texts))
    if options.failed_value:
        failures = set(map(plain, options.failed_value))
        suspensions = set(values) - failures
        if suspensions == {""} or "" in failures:  # ticks and blanks
            missing = np.zeros(len(values), bool)
        if len(options.failed) < 2 and not failures & set(values):
            raise DataError(
                f"{column} never has the value {_listed(failures)} that "
                f"failed_value= gives: it has {_listed(texts)}"
            )
    elif "" in values and _marks_only_suspensions(column, set(values) - {""}):
        return ~column.filled & timed, "an empty cell"
    elif column.whole and (column.floats > 2).any() and column.meaning.role == "failed":
        raise DataError(
            f"{column.at(np.argmax(column.floats > 2))} is no status: give "
            f"{spell('count', column.key)} if it counts failures, or failed_value= if it is a "
            f"code and all other codes are suspensions. {NOT_FITTED.capitalize()}"
        )
    else:
        failures, suspensions = _meanings(column, values, options, notes)
    failed = np.array([value in failures for value in values])
    known = failed | np.array([value in suspensions for value in values])
    advice = "say which values mean a failure with failed_value="
    blank = "must say whether the component failed"
    if not options.failed_value and (failed | ~known).all():
        blank += f": if it is empty for a suspension, {advice}"
        blank += "" if failed.any() else ', and if for a failure, give failed_value=""'
    if missing.any():
        faults.require(~(missing[codes] & timed), column, blank)
    if not (known | missing).all():
        complaint = (
            f"is not a status such as 1 or 0, F or S: {advice}, if all others are suspensions. "
            f"{NOT_FITTED.capitalize()}"
        )
        faults.require((known | missing)[codes], column, complaint)
    return failed[codes], _listed(text for text, yes in zip(texts, failed, strict=True) if yes)


def _marks_only_suspensions(column: Column, marks: set[str]) -> bool:
    named = column.meaning.role == "suspended"
    worded = all(sense(mark) is False for mark in marks)
    return (named and marks <= _TICKS) or (worded and (named or says_status(column)))


def _meanings(
    column: Column, values: list[str], options: Options, notes: list[str]
) -> tuple[set[str], set[str]]:
    """The values that mean a failure, and those that mean a suspension."""
    present, (yes_fails, sure) = set(values), _yes_fails(column)
    yes, no = YES, NO | ({"f"} if "t" in present else set())
    legend = split_legend(column.name)[1]
    said = {code: means_failure(phrase, bool(yes_fails)) for code, phrase in legend.items()}
    told = {code: fails for code, fails in said.items() if fails is not None}
    for code in sorted(told, reverse=True):  # what is said of 1 overrules what is said of 2
        if code in yes | no | ({"2"} & present):
            yes_fails, sure = told[code] == (code in yes), True
    coded, suspensions = (yes, no) if yes_fails else (no, yes)
    failures = ({*filter(sense, present)} - no | coded) - set(told) | set(filter(told.get, told))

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
            "failed_value= to settle it."
        )
    return failures, {v for v in present if sense(v) is False} | suspensions | set(told)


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
