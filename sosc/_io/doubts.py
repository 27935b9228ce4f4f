"""What could be misread once the columns have their parts: an error, or a note if unlikely."""

import re

import numpy as np

from .._base.errors import DataError
from .layout import Layout
from .names import COUNTED, DATE, MAYBE_SUMMARY, ORDINALS, parse_name, time_unit
from .status import looks_like_status, may_hide_suspensions
from .table import Column, listed, naming

_MOST_OFFERS = 6
_FEW_ROWS = 20
_ANY_SET = ("group", "subset")  # these may name a system or a condition


def check_reading(layout: Layout) -> None:
    _refuse_shifted_cells(layout)
    account_for_columns(layout)
    _note_counts_by_age(layout)
    _note_sorted_columns(layout)
    _note_stage_rows(layout)
    _note_stray_rows(layout)


def account_for_columns(layout: Layout) -> None:
    _refuse_mixed_units(layout)
    spare = layout.free
    system = layout.system
    times = len(layout.time)
    notes = layout.notes
    flags = [] if layout.failed else list(filter(may_hide_suspensions, spare))
    flags = list(filter(looks_like_status, spare)) if flags and layout.wide else flags
    if flags and (len(flags) == times or times == 1 or not layout.wide):
        offer = f"{naming('failed', flags[:times])}, with failed_value= for a failure's value"
        usable = all("covariates" in _possible_options(column, layout) for column in flags)
        advice = layout.advice(flags, offer, *[layout.offer("covariates", *flags)] * usable)
        raise DataError(f"{flags[0].at(0)} could be a status: give {advice}")
    merged = system is None and layout.arrangement == "components" and not layout.rows_are_systems
    if merged and len(layout.time[0]) > 1:
        if labels := [*filter(_could_group, layout.named("", "counter")), *layout.label_columns()]:
            raise DataError(f"{labels[0].at(0)} could be a label: give {_advice(labels, layout)}")
    elif system and not layout.wide and not layout.by:
        for lot in [column for column in spare if column.meaning.is_lot]:
            # If no label repeats within a lot, the lot may be the real system.
            places = layout.options.system is None and not system.repeats_within(lot)
            offers = [layout.offer("system", lot)] * places
            advice = f"give each system a label of its own, {_advice([lot], layout, *offers)}"
            system.refuse(lot.varies_within(system), f"is in more than one {lot}: {advice}")
    if system and layout.system_in_doubt:
        notes.append(f"{system} was taken for the systems. Give {_advice([system], layout)}.")
    for column in [c for c in spare if merged and _heads_blocks(c, layout)]:
        advice = f"write the label in every row, and give {naming('system', [column])}"
        notes.append(f"{column} may label the systems in their first rows only. If so, {advice}.")
    if spare:
        notes.append(f"Not used: {listed(spare)}. Give {_advice(spare, layout)}.")
    _note_second_uses(layout)


def _advice(columns: list[Column], layout: Layout, *first: str) -> str:
    offers = list(first)
    together: dict[str, list[Column]] = {"by": [], "covariates": []}  # these take lists
    for column in columns:
        for option in _possible_options(column, layout):
            if option == "covariates" or (option == "by" and column.is_condition):
                together[option].append(column)
            else:
                beside = {column, *layout.time} if option == "time" and layout.wide else {column}
                offers.append(layout.offer(option, *sorted(beside, key=lambda c: c.position)))
    grouping = [layout.offer(option, *members) for option, members in together.items() if members]
    return layout.advice(columns, *offers[:_MOST_OFFERS], *grouping)


def _possible_options(column: Column, layout: Layout) -> list[str]:
    """The options that could take this column, judged by its values."""
    values = column.floats
    role = column.role
    taken = column is layout.system
    system = None if taken else layout.system
    long = layout.arrangement in ("components", "lifetimes") and len(layout.time) == 1
    steady = layout.wide or system is None or not column.varies_within(system).any()
    grouping = _could_group(column) and (steady or column.meaning.is_lot)
    measure = role in ("", "time") and not column.is_condition and not _comes_before(column, layout)
    vague = column.meaning.is_vague or taken or role in ("count", "tally")
    open_ended = measure or (vague and not column.is_condition)
    whole = open_ended and role != "time" and not column.unit and column.whole
    a_system = measure and steady and column.name and (layout.wide or system or not np.ptp(values))
    fits = not layout.failed if layout.wide else role == "time" or column.unit
    timed = fits and measure and column.numeric.any() and not (values <= 0).any()
    coded = open_ended and 1 < column.distinct <= 8 and not (values > 3).any()
    is_type = column.is_condition and not taken and column.meaning.words[0] not in _ANY_SET
    naming_rows = role == "id" or (column.is_word.all() and column.distinct == len(column))
    plain = layout.arrangement in ("systems", "components") and (
        role in ("", "time", "date") or is_type
    )
    earlier = plain and _comes_before(column, layout)
    complete = not column.missing.any()
    uniform = column.numeric.all() or (column.is_word.all() and _could_group(column))
    known = complete and (steady or not (layout.inspected or layout.has("n")))
    could_be = {
        "after": earlier and not (layout.inspected or layout.gaps),
        "entry": earlier and complete and not layout.has("entry"),
        "covariates": plain and uniform and known and column.distinct > 1 and not earlier,
        "failed": long and coded and not layout.failed,
        "count": long and whole and not (layout.count or layout.gaps) and (values >= 1).all(),
        "removed": long and whole and not layout.failed and values.min() == 0 < values.max(),
        "end": a_system and not layout.has("end") and (values >= layout.latest()).all(),
        "n": a_system and whole and not layout.has("n") and 1 < values.min() <= values.max() < 100,
        "time": timed and not layout.options.time,
        "start": role == "start" and layout.named("date") and not layout.time[0].role,
        "system": not (layout.wide or system or is_type or earlier) and (grouping or naming_rows),
        "by": grouping,
    }
    return [option for option in layout.parts if could_be.get(option)]


def _could_group(column: Column) -> bool:
    return 1 < column.distinct < len(column) and bool(column.filled.all())


def _heads_blocks(column: Column, layout: Layout) -> bool:
    """Whether it is filled only in the first row of each block, as merged cells are."""
    leading = column.position < layout.time[0].position and column.filled[0]
    return bool(leading and 1 < column.filled.sum() <= len(column) / 2)


def _comes_before(column: Column, layout: Layout) -> bool:
    """Whether its numbers are a little short of each time, and rise with them; or it has dates."""
    if layout.dated and not layout.wide:
        return bool(DATE.match(column[np.argmin(column.missing)]))
    if layout.wide or column.is_condition or (column.floats > (times := layout.latest())).any():
        return False
    return int(np.sum((column.floats > times / 2) & (column.floats < times))) > len(column) / 4


def _note_second_uses(layout: Layout) -> None:
    """Note the columns that were assigned by a name which could also mean something else."""
    time = layout.time[0]
    count = layout.count
    removed = layout.removed
    n = layout.n
    if re.search(r"(?i)inspect|readout|found", time.name) and not layout.inspected:
        advice = ". Give inspected= if failures were only found then" * ("after" in layout.parts)
        layout.note_guess(layout.time, f"exact times{advice}", "time")
    thing = not layout.system and parse_name(" ".join(time.meaning.stem)).role == "id"
    if layout.wide and (thing or time.is_condition or re.search(r"\d ?(°|C|k?V|MPa)", time.name)):
        others = "separate samples or systems (read a sample by itself; make a system a row)"
        layout.note_guess(layout.time, f"a row's components, not for {others}", "time")
    ranked = layout.options.gaps is None and any(word in time.name.lower() for word in ORDINALS)
    if ranked and not layout.gaps and (np.diff([c.floats for c in layout.time], axis=0) < 0).any():
        layout.notes.append("Some later times are smaller. Give gaps=True if they are gaps.")
    if count and not is_plain_count(count):
        layout.note_guess([count], "a count of components", "count")
    if n and n.meaning.stem == ("size",):
        layout.note_guess([n], "the size of a system", "n")
    if removed and not (removed.floats > 1).any():
        layout.note_guess([removed], "removals, and not for a status", "removed")


def is_plain_count(column: Column) -> bool:
    """Whether it surely counts components.

    `Repair count`, `Quantity tested` and a `Frequency` that is never 1 may not.
    """
    rate = "frequency" in column.meaning.words and (column.floats > 1).all()
    return not rate and {word.removesuffix("s") for word in column.meaning.stem} <= COUNTED


def _refuse_shifted_cells(layout: Layout) -> None:
    """In aligned text nothing marks an empty cell, so the later ones move left."""
    table, columns = layout.table, layout.table.columns
    if table.delimiter != " " or not (short := table.widths < len(columns)).any():
        return
    # A short row that is as long as a full one has a hole.
    length = np.max([column.end for column in columns], axis=0) - columns[0].begin
    holes = layout.gaps and not short.all() and length[short].max() > length[~short].max() - 2
    if holes or not layout.wide or set(columns[-len(layout.time) :]) != set(layout.time):
        problem = f"line {table.lines[short][0]} has {table.widths[short][0]} cells, too few"
        raise DataError(f"{problem}: in aligned text, write NA for an empty cell")


def _note_counts_by_age(layout: Layout) -> None:
    """Note small whole numbers under headings such as 100 h, which may be counts of failures."""
    headless = not layout.table.header_line
    tops = [column[0] if headless else column.name for column in layout.time]
    ages = [re.fullmatch(r"(\d+) ?([^\W\d]*)", top) for top in tops]
    if not layout.wide or not all(age and (time_unit(age[2]) or not headless) for age in ages):
        return
    cells = np.array([column.floats[headless:] for column in layout.time])
    if cells.size and not ((cells % 1 > 0) | (cells >= max(int(a[1]) for a in ages if a))).any():
        advice = "write a row for each count of new failures or of survivors, under the names "
        advice += "system, after, time, status and count"
        for column in [] if layout.gaps else layout.time:
            column.add_fault(
                column.floats == 0, f"is no time. If the cells count failures, {advice}"
            )
        layout.notes.append(f"The cells were taken for times. If they count failures, {advice}.")


def _note_sorted_columns(layout: Layout) -> None:
    """Note if every column of times is sorted, which suggests that each column is a system."""
    if not layout.wide or layout.options.time or layout.arrangement != "systems":
        return
    times = np.array([column.floats[:_FEW_ROWS] for column in layout.time])
    down, across = np.diff(times, axis=1), np.diff(times, axis=0)
    if (down > 0).sum() > 2 * len(times) + 2 and not (down < 0).any() and (across < 0).any():
        advice = f"turn the table so that each is a row. If not, give {naming('time', layout.time)}"
        doubt = "A row was taken for a system, but each column of times is sorted"
        layout.notes.append(f"{doubt}. If each column is a system, {advice}.")


def _note_stage_rows(layout: Layout) -> None:
    system, entry, time = layout.system, layout.entry, layout.time[0]
    if system and entry and not layout.wide and (late := entry.floats[1:] > 0).sum() > 1:
        goes_on = (np.diff(system.labels[0]) == 0) & (entry.floats[1:] == time.floats[:-1])
        if goes_on[late].all():
            layout.notes.append(
                f"Each {entry} is the {time} of the row before. A row was taken for a component. "
                "If it is a stage of its system, leave out entry=, and give n=, the components, "
                f"and {naming('ignore', [*layout.ignore, entry])}."
            )


def _refuse_mixed_units(layout: Layout) -> None:
    timed = [column for column in layout.ages if column.unit]
    lettered = any(column.name.endswith(")") and not column.unit for column in layout.time)
    for column in [] if lettered else timed:  # "pump (d)" and "pump (h)" may follow "pump (a)"
        if column.unit != timed[0].unit:
            units = f"{timed[0]} is in {timed[0].unit} and {column} in {column.unit}"
            raise DataError(f"{units}: convert the times to one unit")
    guessed = [layout.system] if layout.system and layout.options.system is None else []
    for column in [] if layout.by else layout.free + guessed:
        if {"unit", "units"} & {*column.meaning.stem} and column.distinct <= _FEW_ROWS:
            named = np.array(list(map(time_unit, column.take(column.labels[1]).texts())))
            advice = layout.advice([column], when="you have converted the times to one")
            differs = (named != named[0])[column.labels[0]] & all(named)
            column.refuse(differs, f"is another unit than {column[0]!r}: give {advice}")


def _note_stray_rows(layout: Layout) -> None:
    """Note rows whose labels look like those of headings or footers."""
    others = [column for column in layout.free + layout.numbering if column.position == 1]
    labels = layout.system or next(iter(others), None)
    if labels is None or MAYBE_SUMMARY.match(labels[0]):
        return
    last = range(len(labels))[-_FEW_ROWS:]
    stray = [row for row in last if MAYBE_SUMMARY.match(labels[row])]
    timed = np.any([column.filled for column in layout.time], axis=0)
    early = np.flatnonzero(timed)[: min((timed.sum() + 1) // 2, _FEW_ROWS)]
    if layout.wide and (usual := set(map(_form, labels.take(early).texts()))):
        stray += [i for i in np.flatnonzero(~timed)[:_FEW_ROWS] if _form(labels[i]) not in usual]
        numbered = all("0" in form for form in usual)
        for row in reversed(last):  # words below numbered labels, or below an empty line
            apart = numbered or (np.diff(labels.lines[max(row - 3, 0) : row + 1]) > 1).any()
            if not apart or (form := _form(labels[row])) in usual or "0" in form or "a" not in form:
                break
            stray.append(row)
    if stray:
        line = f"Line {labels.lines[min(stray)]} ({labels[min(stray)]!r:.40})"
        layout.notes.append(f"{line} was read as data. If it is a heading or a footer, remove it.")


def _form(label: str) -> str:
    """What labels of one series share: "0" for numbers, "a-0" for SN-17, "a a" for two words."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", label))
