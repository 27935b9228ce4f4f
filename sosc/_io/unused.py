"""Every column is used, or named in `ignore`, or named in a note with the options it could be.

Where leaving it out would turn suspensions into failures, or merge systems, it is an error.
"""

import numpy as np

from .._base.errors import DataError
from .layout import Layout
from .status import looks_like_status, may_hide_suspensions
from .table import Column, listed, naming

_MEANINGS = {
    "failed": "it is the status",
    "count": "it counts components",
    "removed": "it counts removals",
    "end": "watching ended then",
    "n": "it is the system's size",
    "time": "it holds times of failure",
    "system": "it labels the systems",
    "by": "each group is to be fitted by itself",
}
_MOST_OFFERS = 6


def account_for_columns(layout: Layout) -> list[str]:
    spare, system, notes = layout.spare, layout.system, []
    flags = [] if layout.failed else list(filter(may_hide_suspensions, spare))
    flags = list(filter(looks_like_status, spare)) if flags and layout.wide else flags
    if flags and (len(layout.time) == 1 or len(flags) == len(layout.time)):
        failed = naming("failed", flags[: len(layout.time)])
        raise DataError(
            f"{flags[0].at(0)} could be a status: give {failed}, with failed_value= "
            f"for the value that means a failure, or {layout.pool.ignoring(flags[:1])}"
        )
    if system is None and layout.kind == "components" and len(layout.time[0]) > 1:
        groups = filter(_groups, layout.pool.named("", "counter"))
        if labels := [*groups, *layout.pool.labelling()]:
            raise DataError(f"{labels[0].at(0)} could be a label: give {_advice(labels, layout)}")
    for column in spare if system and not layout.wide and not layout.by else []:
        if system and column.meaning.is_lot and (differs := column.varies_within(system)).any():
            raise DataError(
                f"{system.at(np.argmax(differs))} is in more than one {column}: give each system "
                f"a label of its own, {_advice([column], layout)}"
            )
    if system and layout.system_in_doubt:
        notes.append(f"{system} was taken for the systems. Give {_advice([system], layout)}.")
    if spare:
        notes.append(f"Not used: {listed(spare)}. Give {_advice(spare, layout)}.")
    for column in [column for column in spare if _comes_before(column, layout)][:1]:
        notes[-1] += f" If {column} is an age at entry or at an inspection, the result is wrong."
    return notes


def _advice(columns: list[Column], layout: Layout) -> str:
    offers: list[tuple[str, list[Column]]] = []
    conditions = list(layout.grouping)
    for column in columns:
        for option in _options(column, layout):
            if option == "by" and column.is_condition:
                conditions.append(column)
            else:
                beside = {"time": layout.time * layout.wide, "by": layout.grouping}.get(option, [])
                offers.append((option, [*beside, column]))
    offers = offers[:_MOST_OFFERS] + [("by", conditions)] * (conditions != layout.grouping)
    parts = [f"{naming(option, named)} if {_MEANINGS[option]}, " for option, named in offers]
    ignore = f"{layout.pool.ignoring(columns)} if that makes no difference"
    return f"{''.join(parts)}or {ignore}" if parts else ignore


def _options(column: Column, layout: Layout) -> list[str]:
    """Those that its values allow."""
    values, role, long = column.floats, layout.pool.roles[column], layout.kind == "components"
    system = None if column is layout.system else layout.system
    steady = layout.wide or system is None or not column.varies_within(system).any()
    grouping = _groups(column) and (steady or column.meaning.is_lot)
    if column.is_condition:
        return ["system"] * (column is layout.system) + ["by"] * grouping
    measure = role in ("", "time") and not _comes_before(column, layout)
    open_ended = measure or column.meaning.is_vague or column is layout.system
    whole = open_ended and role != "time" and not column.unit and column.whole
    a_system = measure and steady and column.name and (layout.wide or system or not np.ptp(values))
    fits = not layout.failed if layout.wide else role == "time" or column.unit
    timed = fits and measure and column.numeric.any() and not (values <= 0).any()
    coded = open_ended and 1 < column.distinct <= 8 and not (values > 3).any()
    could_be = {
        "failed": long and coded and not layout.failed,
        "count": long and whole and not (layout.count or layout.gaps) and (values >= 1).all(),
        "removed": long and whole and not layout.failed and values.min() == 0 < values.max(),
        "end": a_system and not layout.has("end") and (values >= layout.latest).all(),
        "n": a_system and whole and not layout.has("n") and 1 < values.min() <= values.max() < 100,
        "time": timed and not layout.pool.table.options.time,
        "system": not layout.wide and system is None and (grouping or role == "id"),
        "by": grouping,
    }
    return [option for option, possible in could_be.items() if possible]


def _groups(column: Column) -> bool:
    return 1 < column.distinct < len(column) and bool(column.filled.all())


def _comes_before(column: Column, layout: Layout) -> bool:
    """Whether its numbers are a little short of each time, and rise with them."""
    values, times = column.floats, layout.latest
    near = int(np.sum((values > times / 2) & (values < times))) > len(column) / 4
    return near and not (layout.wide or column.is_condition or (values > times).any())
