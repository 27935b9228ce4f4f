"""The many ways to write that a component failed, or did not."""

import unicodedata
from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np

from .._base.advice import verbatim
from .._base.checks import BoolArray
from . import words
from .dates import holds_dates
from .names import STATUS_ROLES
from .offers import Doubt, Offer, offer
from .table import Column, FileTable, naming
from .words import FAILURE_WORDS, NO, SURVIVAL_WORDS, SUSPENSION_WORDS, YES, sense, words_of

_TICKS = YES | {"x", "✓", "✔", "*"}
_MOST_VALUES = 12
_MOST_UNKNOWN = 4  # values of a status, for which each reading is offered
_RARE = 0.05  # of the rows
_CENSORINGS = "left", "right", "interval", "exact", "found"


def plain(value: object) -> str:
    """One spelling for 1, 1.0 and "1,00", and for any case."""
    text = str(value).strip().casefold()
    try:
        return f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        return text


def distinct_values(column: Column) -> set[str]:
    """The distinct values but for `strays`, or a few of them if there are too many for a status."""
    distinct = column.take(column.labels[1][~strays(column)][: _MOST_VALUES + 1])
    return set(map(plain, distinct.take(~distinct.missing).texts()))


def strays(column: Column) -> BoolArray:
    """Which of its distinct texts are rare slips among statuses. They spoil only their own rows.

    A rare number may be a count, so it is a slip only where the other groups are at stake.
    """
    first = column.labels[1]
    none, rare = np.zeros(first.size, bool), max(_RARE * len(column), len(column) >= 8)
    is_named = column.meaning.role in STATUS_ROLES
    if not (is_named or column.is_grouped) or first.size > _MOST_VALUES + rare:
        return none
    counts = column.label_counts
    if np.sort(counts)[:-_MOST_VALUES].sum() > rare or column.name == "c":  # SurPyval's codes
        return none
    distinct = column.take(first)
    known = [
        value in YES | NO or sense(value) is not None or value.startswith(_CENSORINGS)
        for value in map(plain, distinct.texts())
    ]
    odd = ~(distinct.missing | known)
    is_slight = counts[odd].sum() <= rare and sum(known) > (not is_named)
    return odd if is_slight and (column.is_grouped or not distinct.numeric[odd].any()) else none


def marked(columns: list[Column], *marks: str) -> Any:
    """The rows that one of these columns marks as "left" or as "interval", or False."""

    def rows(column: Column) -> Any:
        return column.map_texts(lambda text: column.marks.get(plain(text)) in marks)

    return np.any([rows(column) for column in columns if column.marks], axis=0)


def looks_like_status(column: Column) -> bool:
    values = distinct_values(column)
    codes = YES | NO | {"2", *column.marks}
    return bool(values) and all(sense(value) is not None for value in values - codes)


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
    is_failure_date = name & FAILURE_WORDS and holds_dates(column)
    if (name & {"mode", "cause"} or is_failure_date) and values and column.missing.any():
        return True
    coded = name & {"code", "flag", "indicator", "result"} and len(values) > 1
    coded = coded and (not column.meaning.role or name == {"code"})
    binary = looks_like_status(column) and values & (NO | {"f"})
    worded = values & (FAILURE_WORDS | SURVIVAL_WORDS) - {"ok"}
    suspended = any(words_of(value) & SUSPENSION_WORDS - {"running"} for value in values)
    return suspended or (len(values) <= 4 and bool(coded or binary or worded))


def read_status(column: Column, timed: BoolArray, table: FileTable) -> tuple[BoolArray, str]:
    """Which rows are failures, and the values that say so. Rows with a time need a status."""
    codes, distinct = column.labels[0], column.take(column.labels[1])
    texts = distinct.texts()
    given = set(map(plain, table.options.failed_value))
    no_status = "is not a status such as 1 or 0, F or S"
    remedy = "say which values mean a failure with failed_value=, if all others are suspensions"
    if (
        not given
        and table.options.mode is not None
        and column is table.find(table.options.mode, "mode")
    ):
        failed = ~distinct.missing & [sense(plain(text)) is not False for text in texts]
        return failed[codes], _listed({texts[i] for i in np.flatnonzero(failed)})
    if not given and holds_dates(column):
        return ~column.missing, "a date"
    if not given and (is_stray := strays(column)).any():
        column.add_fault(is_stray[codes], no_status, *_readings(column), remedy=remedy)
        usual = np.argmax(column.label_counts)  # stands in, since their rows are never used
        distinct = distinct.take(np.where(is_stray, usual, np.arange(is_stray.size)))
        texts = distinct.texts()
    values = ["" if value in column.marks else value for value in map(plain, texts)]
    censored = [text for text in texts if plain(text) in column.marks]  # the caller reads these
    missing = distinct.missing | np.isin(values, "")
    marks = set(values) - {""}
    suspending = column.meaning.role == "suspended"
    ticked = suspending and marks <= _TICKS
    worded = all(sense(mark) is False for mark in marks)
    if given:
        failures, suspensions = given, set(values) - given
        is_blank_a_status = missing[~np.isin(values, list(given))].all() or "" in given
        missing = missing & (not is_blank_a_status)
        absent = given - {*map(plain, texts)} if len(table.options.failed) < 2 else set()
        if absent == given and not (worded and marks):  # all may have passed a test
            cause = f"{column} never has the value {_listed(given)}, but only {_listed(texts)}"
            raise Doubt(cause, *_readings(column), remedy="give failed_value= one of these")
        table.notes += _near_misses(column, texts, given)
        if absent < given and (unseen := absent - {""}):
            others = {text for text in texts if plain(text) not in given}
            table.notes += [
                f"{column} never has the value {_listed(unseen)} of failed_value=. Check its "
                f"spelling, since {_listed(others)} counts as no failure."
            ] * bool(others)
    elif "" in values and (ticked or (worded and (suspending or says_status(column)))):
        return ~column.filled & timed, "an empty cell"
    else:
        if column.meaning.role == "failed" and column.whole and distinct.numeric.any():
            large = (distinct.numbers(".").values > 2)[codes]
            counts = naming("count", [column], "it counts failures at exactly that time")
            readings = _readings(column) if large.any() else []
            column.refuse(large, "is no status", counts, *readings, remedy=remedy)
        failures, suspensions = _meanings(column, values, table.notes)
    failed = np.array([value in failures for value in values])
    known = failed | np.array([value in suspensions for value in values])
    if not (known & ~missing).all():
        offers = [] if given else _readings(column, failures & {*values}, suspensions)
        column.add_fault(missing[codes] & timed, "must say whether the component failed", *offers)
        column.add_fault(~(known | missing)[codes], no_status, *offers, remedy=remedy)
    return failed[codes], _listed(
        {texts[i] or "empty" for i in np.flatnonzero(failed)} | {*censored}
    )


def _near_misses(column: Column, texts: list[str], given: set[str]) -> list[str]:
    """A note if a value is a suspension only by a full stop or by the width of its letters."""
    bare = {text: plain(unicodedata.normalize("NFKC", text)).rstrip(".") for text in texts}
    if near := {text for text in texts if plain(text) not in given and bare[text] in given}:
        return [f"In {column}, {_listed(near)} is no failure, unless you add it to failed_value=."]
    return []


def _readings(
    column: Column, failures: Iterable[str] | None = None, suspensions: Iterable[str] = ()
) -> list[Offer]:
    """An offer for each meaning that the unknown values of a status may have."""
    texts = column.take(column.labels[1][: _MOST_VALUES + 1]).texts()
    written = {plain(text): text for text in texts if plain(text) not in column.marks}
    if failures is None:
        failures = [value for value in written if sense(value) or value in YES]
        failures = [] if column.meaning.role != "failed" or len(written) < 3 else failures
        suspensions = [value for value in written if failures and sense(value) is False]
    sure = sorted(failures)
    unknown = sorted(written.keys() - {*sure, *suspensions}, reverse=True)
    if len(unknown) > _MOST_UNKNOWN:
        return []
    sizes = range(len(unknown) + 1) if len(unknown) < _MOST_UNKNOWN else (0, 1)
    choices = [[*sure, *more] for size in sizes for more in combinations(unknown, size)]
    choices = [each for each in choices if each and (sure or len(each) < max(len(written), 2))]
    return [_as_failures([written[value] for value in each]) for each in choices]


def _as_failures(texts: list[str]) -> Offer:
    values = [int(text) if text.isascii() and text.isdecimal() else text for text in texts]
    if len(values) > 1:
        return offer("just those are failures", failed_value=values)
    return offer("just that is a failure", failed_value=values[0])


def _meanings(
    column: Column, values: list[str], notes: list[str | Doubt]
) -> tuple[set[str], set[str]]:
    """The values that mean a failure, and those that mean a suspension."""
    present, (yes_fails, sure) = set(values), _meaning_of_yes(column)
    yes, no = YES, NO | ({"f"} if "t" in present else set())
    legend = words.split_legend(column.name)[1]
    said = {code: words.means_failure(phrase, bool(yes_fails)) for code, phrase in legend.items()}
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
    if unclear & present:
        codes = present & (yes | no | unclear | set(said))
        offers = _readings(column, present & failures - codes, present - failures - codes)
        bad = np.isin(values, list(unclear))[column.labels[0]]
        why = "could mean a failure or a suspension"
        column.refuse(bad, why, *offers, remedy="give failed_value=")
    if (not told and set(said) & present) or (not sure and present & (yes | no)):
        taken = f"{_listed(present & failures) or 'none'} was taken for a failure"
        cause = f"The name {column} leaves open its codes: {taken}"
        notes.append(Doubt(cause, *_readings(column, ()), remedy="give failed_value="))
    return failures, {v for v in present if sense(v) is False} | suspensions | set(told)


def _meaning_of_yes(column: Column) -> tuple[bool | None, bool]:
    """Whether 1 or yes means a failure, going by the name, or None; and whether that is sure."""
    role, stem = column.meaning.role, column.meaning.stem
    if role == "either" or stem in (("no", "failure"), ("no", "event")):
        return None, True
    name = {*stem, "".join(stem)}
    fails = bool(name & FAILURE_WORDS)
    survives = bool(name & SURVIVAL_WORDS) or stem == ("survival",)
    if fails == survives:
        return role != "suspended", not fails and bool(role or not stem)
    return fails != bool(name & words.NEGATIONS), True


def _listed(texts: list[str] | set[str]) -> str:
    return ", ".join(verbatim(text[:20]) for text in sorted(texts)[:_MOST_VALUES])
