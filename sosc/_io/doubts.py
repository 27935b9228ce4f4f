"""What could be misread once the columns have their parts: an error, or a note if unlikely."""

import re
from typing import Any

import numpy as np

from .._base.checks import IntArray
from .._base.units import time_unit
from .dates import holds_dates
from .names import (
    COUNTED,
    DATE,
    MAYBE_SUMMARY,
    ORDINALS,
    POSITION,
    STATUS_ROLES,
    parse_name,
)
from .offers import Doubt, Offer, offer, plain_number
from .parts import Parts
from .pool import PARTS
from .status import looks_like_status, may_hide_suspensions
from .table import Column, listed, naming
from .values import Values

_FEW_ROWS = 20
_MOST_LOOKED_AT = 2_000  # rows
_STAGE_ROWS = "it is a stage of a system with that many components"
_ANY_SET = ("group", "subset")  # these may name a system or a condition


def check_reading(parts: Parts) -> None:
    _refuse_shifted_cells(parts)
    _refuse_hidden_values(parts)
    _refuse_undated_log(parts)
    account_for_columns(parts)
    _note_counts_by_age(parts)
    _note_sorted_columns(parts)
    _note_stage_rows(parts)
    _note_stray_rows(parts)


def account_for_columns(parts: Parts) -> None:
    _refuse_mixed_units(parts)
    _refuse_unused_statuses(parts)
    spare, system = parts.free, parts.system
    merged = system is None and parts.arrangement == "components" and not parts.rows_are_systems
    if merged and len(parts.time[0]) > 1:
        if labels := [*filter(_could_group, parts.named("", "counter")), *parts.label_columns()]:
            raise Doubt(f"{labels[0].at(0)} could be a label", *_offers(labels, parts))
    elif system and not parts.wide and not parts.by:
        for lot in [column for column in spare if column.meaning.is_lot]:
            # If no label repeats within a lot, the lot may be the real system.
            places = parts.options.system is None and not system.repeats_within(lot)
            offers = [parts.offer("system", lot)] * places + _offers([lot], parts)
            system.refuse(lot.varies_within(system), f"is in more than one {lot}", *offers)
    if system and parts.system_in_doubt:
        parts.notes.append(Doubt(f"{system} was taken for the systems", *_offers([system], parts)))
    for column in [c for c in spare if merged and _heads_blocks(c, parts)]:
        filled = naming("fill", [column]).followed_by(naming("system", [column], "it does"))
        parts.notes.append(
            Doubt(f"{column} may label the systems in their first rows only", filled)
        )
    note_unused(parts, _offers(spare, parts))
    _note_second_uses(parts)


def note_unused(parts: Parts, offers: list[Offer]) -> None:
    if parts.free:
        offers = [*offers, parts.ignoring(*parts.free)]
        remedy = "if that is right, name them in ignore="
        parts.notes.append(Doubt(f"Not used: {listed(parts.free)}", *offers, remedy=remedy))


def _refuse_unused_statuses(parts: Parts) -> None:
    times = len(parts.time)
    flags = [] if parts.failed else list(filter(may_hide_suspensions, parts.free))
    if flags and parts.wide:
        flags = list(filter(looks_like_status, parts.free))
        # As `infect1, infect2` go with `time1, time2`, beside a flag such as `gender`.
        families = [[c for c in flags if c.meaning.stem == each.meaning.stem] for each in flags]
        flags = next((family for family in families if len(family) == times), flags)
    if flags and (len(flags) == times or times == 1 or not parts.wide):
        choices = [flags] if len(flags) == times else [[column] for column in flags]
        offers = [parts.offer("failed", *each) for each in choices]
        if all("covariates" in _possible_options(column, parts) for column in flags):
            offers.append(parts.offer("covariates", *flags))
        remedy = "give failed=, with failed_value= for a failure's value"
        cause = f"{flags[0].at(0)} could be a status"
        raise Doubt(cause, *offers, parts.ignoring(*flags), remedy=remedy)


def _refuse_undated_log(parts: Parts) -> None:
    if parts.wide or parts.dated or parts.options.layout or not parts.system or parts.has("entry"):
        return
    for column in parts.free + parts.ignore:
        is_position = re.fullmatch(POSITION, " ".join(column.meaning.words)) and column.distinct > 1
        if is_position and not parts.by and column.repeats_within(parts.system):
            raise Doubt(
                f"the table looks like a log, since a {column} has several lives in one system. As "
                'components they would all share a load at once, and layout="runs" needs the time '
                "at which each began",
                offer("no load is shared, or it is no log", layout="components"),
            )


def _refuse_hidden_values(parts: Parts) -> None:
    """A workbook may show more than its cells hold."""
    if parts.table.text.hides_marks and not (parts.failed or parts.suspensions):
        raise Doubt(
            "the workbook's conditional formatting shows a plus, which may mark suspensions",
            remedy="save the sheet as CSV, which keeps what is shown",
        )
    for column in parts.free if parts.table.text.workbook else ():
        is_needed = column.meaning.role in (*STATUS_ROLES, "count", "end", "n")
        if is_needed and not parts.failed and column[0].startswith("="):
            column.refuse(column.filled, "is a formula")


def _offers(columns: list[Column], parts: Parts) -> list[Offer]:
    offers = []
    together: dict[str, list[Column]] = {"by": [], "covariates": []}  # these take lists
    for column in columns:
        for option in _possible_options(column, parts):
            if option == "covariates" or (option == "by" and column.is_condition):
                together[option].append(column)
            else:
                beside = {column, *parts.time} if option == "time" and parts.wide else {column}
                offers.append(parts.offer(option, *sorted(beside, key=lambda c: c.position)))
        if len(parts.time) == 2 and not parts.failed and may_hide_suspensions(column):
            for j, time in enumerate(parts.time):
                keys = [column.key if place == j else "" for place in (0, 1)]
                offers.append(offer(f"it is the status of {time} alone", failed=keys))
    offers.sort(key=lambda each: "system" not in each.options)
    offers += [parts.offer(option, *members) for option, members in together.items() if members]
    return [*offers, parts.ignoring(*columns)] if columns else []


def _possible_options(column: Column, parts: Parts) -> list[str]:
    """The options that could take this column, judged by its values."""
    if column.meaning.is_outcome:  # to part the rows by it would condition on their failure
        is_long = parts.arrangement == "components" and not parts.wide
        options = ["failed"] * (column.distinct <= 8 and not parts.failed and not parts.wide)
        return options + ["mode"] * bool(is_long and parts.failed and not parts.mode)
    values = column.floats
    role = column.role
    taken = column is parts.system
    system = None if taken else parts.system
    long = parts.arrangement in ("components", "lifetimes") and len(parts.time) == 1
    steady = parts.wide or system is None or not column.varies_within(system).any()
    grouping = _could_group(column) and (steady or column.meaning.is_lot)
    measure = role in ("", "time") and not column.is_condition and not _comes_before(column, parts)
    vague = column.meaning.is_vague or taken or role in ("count", "tally")
    open_ended = measure or (vague and not column.is_condition)
    whole = open_ended and role != "time" and not column.unit and column.whole
    a_system = measure and steady and column.name and (parts.wide or system or not np.ptp(values))
    fits = not parts.failed if parts.wide else role == "time" or column.unit
    timed = fits and measure and column.numeric.any() and not (values <= 0).any()
    coded = open_ended and 1 < column.distinct <= 8 and not (values > 3).any()
    is_type = column.is_condition and not taken and column.meaning.words[0] not in _ANY_SET
    naming_rows = role == "id" or (column.is_word.all() and column.distinct == len(column))
    plain = parts.arrangement in ("systems", "components") and (
        role in ("", "time", "date") or is_type
    )
    earlier = plain and _comes_before(column, parts)
    complete = not column.missing.any()
    uniform = column.numeric.all() or (column.is_word.all() and _could_group(column))
    known = complete and (steady or not parts.inspected)
    could_be = {
        "after": earlier and not (parts.inspected or parts.gaps),
        "entry": earlier and complete and not parts.has("entry"),
        "covariates": plain and uniform and known and column.distinct > 1 and not earlier,
        "failed": long and (not complete if holds_dates(column) else coded) and not parts.failed,
        "count": long and whole and not (parts.count or parts.gaps) and (values >= 1).all(),
        "removed": long and whole and not parts.failed and values.min() == 0 < values.max(),
        "end": a_system and not parts.has("end") and (values >= parts.latest()).all(),
        "n": a_system and whole and not parts.has("n") and 1 < values.min() <= values.max() < 100,
        "time": timed and not parts.options.time,
        "system": not (parts.wide or system or is_type or earlier) and (grouping or naming_rows),
        "by": grouping,
    }
    return [option for option in PARTS if could_be.get(option)]


def _could_group(column: Column) -> bool:
    return 1 < column.distinct < len(column) and bool(column.filled.all())


def _heads_blocks(column: Column, parts: Parts) -> bool:
    """Whether it is filled only in the first row of each block, as merged cells are."""
    leading = column.position < parts.time[0].position and column.filled[0]
    return bool(leading and 1 < column.filled.sum() <= len(column) / 2)


def _comes_before(column: Column, parts: Parts) -> bool:
    """Whether its numbers are a little short of each time, and rise with them; or it has dates."""
    if parts.dated and not parts.wide:
        return bool(DATE.match(column[np.argmin(column.missing)]))
    if parts.wide or column.is_condition or (column.floats > (times := parts.latest())).any():
        return False
    if (column.floats == 0).any() and column.distinct > 2:  # as some entries are
        return True
    return int(np.sum((column.floats > times / 2) & (column.floats < times))) > len(column) / 4


def _note_second_uses(parts: Parts) -> None:
    """Note the columns that were assigned by a name which could also mean something else."""
    time = parts.time[0]
    count = parts.count
    removed = parts.removed
    n = parts.n
    if re.search(r"(?i)inspect|readout|found", time.name) and not parts.inspected:
        found = [offer("failures were only found then", inspected=_inspections(time))]
        parts.note_guess(parts.time, "exact times", "time", *found * (time.distinct <= _FEW_ROWS))
    thing = not parts.system and parse_name(" ".join(time.meaning.stem)).role == "id"
    if parts.wide and (thing or time.is_condition or re.search(r"\d ?(°|C|k?V|MPa)", time.name)):
        others = "separate samples or systems (read a sample by itself; make a system a row)"
        parts.note_guess(parts.time, f"a row's components, not for {others}", "time")
    ranked = parts.options.gaps is None and any(word in time.name.lower() for word in ORDINALS)
    if ranked and not parts.gaps and (np.diff([c.floats for c in parts.time], axis=0) < 0).any():
        offers = offer("they are gaps", gaps=True), offer("they count from new", gaps=False)
        parts.notes.append(Doubt("Some later times are smaller", *offers))
    if count and not is_plain_count(count):
        parts.note_guess([count], "a count of components", "count", parts.ignoring(count))
    if n and n.meaning.stem == ("size",):
        parts.note_guess([n], "the size of a system", "n", parts.ignoring(n))
    if removed and not (removed.floats > 1).any():
        parts.note_guess(
            [removed], "removals, and not for a status", "removed", parts.offer("failed", removed)
        )


def _inspections(time: Column) -> list[float]:
    return list(map(plain_number, np.unique(time.floats[time.numeric])[:_FEW_ROWS]))


def is_plain_count(column: Column) -> bool:
    """Whether it surely counts components.

    `Repair count`, `Quantity tested` and a `Frequency` that is never 1 may not.
    """
    rate = "frequency" in column.meaning.words and (column.floats > 1).all()
    return not rate and {word.removesuffix("s") for word in column.meaning.stem} <= COUNTED


def _refuse_shifted_cells(parts: Parts) -> None:
    """In aligned text nothing marks an empty cell, so the later ones move left."""
    table, columns = parts.table, parts.table.columns
    if table.delimiter != " " or not (short := table.widths < len(columns)).any():
        return
    # A short row that is as long as a full one has a hole.
    length = np.max([column.end for column in columns], axis=0) - columns[0].begin
    holes = parts.gaps and not short.all() and length[short].max() > length[~short].max() - 2
    if holes or not parts.wide or set(columns[-len(parts.time) :]) != set(parts.time):
        problem = f"line {table.lines[short][0]} has {table.widths[short][0]} cells, too few"
        raise Doubt(problem, remedy="in aligned text, write NA for an empty cell")


def _note_counts_by_age(parts: Parts) -> None:
    """Note small whole numbers under headings such as 100 h, which may be counts of failures."""
    headless = not parts.table.header_line
    tops = [column[0] if headless else column.name for column in parts.time]
    ages = [re.fullmatch(r"(\d+) ?([^\W\d]*)", top) for top in tops]
    if not parts.wide or not all(age and (time_unit(age[2]) or not headless) for age in ages):
        return
    cells = np.array([column.floats[headless:] for column in parts.time])
    if cells.size and not ((cells % 1 > 0) | (cells >= max(int(a[1]) for a in ages if a))).any():
        advice = "write a row for each count of new failures or of survivors, under the names "
        advice += "system, after, time, status and count"
        for column in [] if parts.gaps else parts.time:
            column.add_fault(
                column.floats == 0, f"is no time. If the cells count failures, {advice}"
            )
        parts.notes.append(f"The cells were taken for times. If they count failures, {advice}.")


def _note_sorted_columns(parts: Parts) -> None:
    """Note if every column of times is sorted, which suggests that each column is a system."""
    if not parts.wide or parts.options.time or parts.arrangement != "systems":
        return
    times = np.array([column.floats[:_FEW_ROWS] for column in parts.time])
    down, across = np.diff(times, axis=1), np.diff(times, axis=0)
    if (down > 0).sum() > 2 * len(times) + 2 and not (down < 0).any() and (across < 0).any():
        doubt = "A row was taken for a system, but each column of times is sorted"
        turn = "If each column is a system, turn the table so that each is a row"
        parts.notes.append(Doubt(f"{doubt}. {turn}", naming("time", parts.time, "each row is one")))


def _note_stage_rows(parts: Parts) -> None:
    system, entry, time = parts.system, parts.entry, parts.time[0]
    if system and entry and not parts.wide and (late := entry.floats[1:] > 0).sum() > 1:
        goes_on = (np.diff(system.labels[0]) == 0) & (entry.floats[1:] == time.floats[:-1])
        if goes_on[late].all():
            size = int(np.bincount(system.labels[0]).max())
            stages = offer(entry=None, n=size).followed_by(parts.ignoring(entry, when=_STAGE_ROWS))
            cause = f"Each {entry} is the {time} of the row before. A row was taken for a component"
            parts.notes.append(Doubt(cause, stages))


def _refuse_mixed_units(parts: Parts) -> None:
    timed = [column for column in parts.ages if column.unit]
    lettered = any(column.name.endswith(")") and not column.unit for column in parts.time)
    for column in [] if lettered else timed:  # "pump (d)" and "pump (h)" may follow "pump (a)"
        if column.unit != timed[0].unit:
            units = f"{timed[0]} is in {timed[0].unit} and {column} in {column.unit}"
            raise Doubt(units, remedy="convert the times to one unit")
    guessed = [parts.system] if parts.system and parts.options.system is None else []
    for column in [] if parts.by else parts.free + guessed:
        if {"unit", "units"} & {*column.meaning.stem} and column.distinct <= _FEW_ROWS:
            named = np.array(list(map(time_unit, column.take(column.labels[1]).texts())))
            differs = (named != named[0])[column.labels[0]] & all(named)
            converted = parts.ignoring(column, when="you have converted the times to one")
            column.refuse(differs, f"is another unit than {column[0]!r}", converted)


def note_visits(parts: Parts, values: Values, system: IntArray) -> None:
    """Note if the file looks like a log of visits, with several rows for one component.

    There a component's rows have distinct times, and say "working" until it fails.
    """
    rows = np.arange(min(len(values.times), _MOST_LOOKED_AT))
    if values.count is not None:  # a count of 2 is enough to show a tie
        rows = np.repeat(rows, values.count[rows].clip(max=2))
    if parts.wide or parts.rows_are_systems or (failed := values.failed[rows, 0]).all():
        return
    times: Any = rows if parts.gaps else values.times[rows, 0]
    group = parts.group.take(rows).labels[0] if parts.group else np.zeros_like(rows)
    for column in parts.ignore + parts.free:
        keys = np.array([group, system[rows], column.take(rows).labels[0]])
        order = np.lexsort([times, *keys])
        again = ~np.diff(keys[:, order]).any(axis=0)
        early, late = order[:-1][again], order[1:][again]
        in_turn = ((times[early] < times[late]) & (failed[early] <= failed[late])).all()
        mostly = 2 * late.size > np.isin(group, group[late]).sum()  # in the groups that repeat
        if in_turn and mostly and (failed[early] < failed[late]).sum() > 1:
            parts.notes.append(
                f"Each row was taken for a component, but {column} looks like one's name, with "
                "a row for each visit. Keep one row a component: its first failed visit, or "
                "else its last."
            )


def _note_stray_rows(parts: Parts) -> None:
    """Note rows whose labels look like those of headings or footers."""
    others = [column for column in parts.free + parts.numbering if column.position == 1]
    labels = parts.system or next(iter(others), None)
    if labels is None or MAYBE_SUMMARY.match(labels[0]):
        return
    last = range(len(labels))[-_FEW_ROWS:]
    stray = [row for row in last if MAYBE_SUMMARY.match(labels[row])]
    timed = np.any([column.filled for column in parts.time], axis=0)
    early = np.flatnonzero(timed)[: min((timed.sum() + 1) // 2, _FEW_ROWS)]
    if parts.wide and (usual := set(map(_form, labels.take(early).texts()))):
        stray += [i for i in np.flatnonzero(~timed)[:_FEW_ROWS] if _form(labels[i]) not in usual]
        numbered = all("0" in form for form in usual)
        for row in reversed(last):  # words below numbered labels, or below an empty line
            apart = numbered or (np.diff(labels.lines[max(row - 3, 0) : row + 1]) > 1).any()
            if not apart or (form := _form(labels[row])) in usual or "0" in form or "a" not in form:
                break
            stray.append(row)
    if stray:
        line = f"Line {labels.lines[min(stray)]} ({labels[min(stray)]!r:.40})"
        parts.notes.append(f"{line} was read as data. If it is a heading or a footer, remove it.")


def _form(label: str) -> str:
    """What labels of one series share: "0" for numbers, "a-0" for SN-17, "a a" for two words."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", label))
