"""From the columns of a log that users give, to what its sample holds."""

from typing import Any

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray, as_counts, as_vector, require
from .._base.errors import DataError
from .._base.summary import counted
from .contents import Contents, contents_of_components
from .covariates import Covariate, as_covariates
from .details import Details
from .frames import as_named_columns, is_frame
from .history import History
from .labels import Labels, as_labels
from .moments import as_clock_times
from .outages import ALL_SYSTEMS, AS_NEW, SYSTEM_AGE, Outages, runs_between
from .runs import Plant, Runs, history_of_runs, split_at_changes
from .tables import as_system_codes, one_or_each

LOG_COLUMNS = ("start", "start_age", "position", "component", "n")  # of its table, so no covariates


class LogContents(Contents):
    _labels: Labels | None
    unit: str | None


def contents_of_log(
    runs: Runs, plant: Plant, labels: Labels | None, unit: str | None, notes: tuple[str, ...] = ()
) -> LogContents:
    if plant.epoch and unit not in (None, "days"):
        raise DataError(f"dates become days, and unit= only names them: leave out {unit!r:.60}")
    for name in [each.name for each in runs.covariates if each.name in LOG_COLUMNS]:
        raise DataError(f"covariates has a column {name!r}, a name that is taken: rename it")
    history = history_of_runs(runs, plant)
    contents: Contents = {
        "_events": None,
        "_history": history,
        "kind": "systems",
        "source": "",
        "notes": (),
    }
    if _is_one_life_each(history):
        own = [each.take(history.group) for each in history.covariates]
        details = Details(own, None, None, 0.0, None) if own else None
        columns = history.system, history.time, history.failed, history.sizes
        contents = contents_of_components(*columns, details)
    elif any(each.schedules for each in history.covariates):
        contents["_history"], ending = split_at_changes(history)
        notes += ending
    unit = "days" if plant.epoch else unit
    return {**contents, "_labels": labels, "unit": unit, "notes": notes + contents["notes"]}


def _is_one_life_each(history: History) -> bool:
    """Whether all n parts start new at 0, and none stops unfailed before its system's end."""
    log = history.log
    assert log is not None
    if history.time.size > history.systems * history.largest or log.began.any():
        return False
    if log.start_age.any() or history.time.size < log.sizes.sum():
        return False
    return bool((history.failed | (history.time == history.ends[history.system])).all())


def as_runs(
    system: Any, start: Any, stop: Any, failed: Any, n: Any, columns: dict[str, Any]
) -> tuple[Runs, Plant]:
    """`columns` has the optional `component`, `age`, `position` and `covariates`."""
    (began, ended), epoch = as_clock_times({"start": start, "stop": stop})
    rows = max(began.size, ended.size, 1)
    labels, codes = as_system_codes(system, rows)
    component, age = columns["component"], columns["age"]
    positions, position = _as_positions(columns["position"], rows)
    runs = Runs(
        np.ascontiguousarray(codes, np.int64),
        _each(began, "start", rows, "runs"),
        _each(ended, "stop", rows, "runs"),
        _as_status(failed, rows, "runs"),
        None if age is None else _each(as_vector(age, "age"), "age", rows, "runs"),
        None if component is None else as_system_codes(component, rows, "component")[1],
        position,
        as_covariates(columns["covariates"], rows, "run"),
    )
    sizes = None if n is None else _by_system(as_counts(n, "n"), "n", labels.size)
    return runs, Plant(labels, sizes, None, positions, epoch)


def as_outages(
    system: Any, position: Any, down: Any, up: Any, given: dict[str, Any]
) -> tuple[Outages, Plant, FloatArray, list[Covariate]]:
    """`given` has the other arguments of `Sample.from_outages`. It is for `runs_of_outages`."""
    labels, table = _as_system_table(given["systems"])
    for name in table.keys() & {"start", "end", "n"}:
        if not (given[name] is None or (name == "start" and np.array_equal(given[name], 0))):
            raise DataError(f"systems has a column {name}, and {name}= is given too: give one")
    start, end, n = (table.pop(name, given[name]) for name in ("start", "end", "n"))
    if end is None:
        raise DataError("end is missing: give end=, the time until which the systems were watched")
    times = {"down": down, "up": np.nan if up is None else up, "start": start, "end": end}
    (down, up, opened, closed), epoch = as_clock_times(times)
    rows = down.size
    labels, codes, order = _as_placed_systems(system, labels, rows)
    positions, position = _as_positions(position, rows)
    failed = _as_status(1 if given["failed"] is None else given["failed"], rows, "outages")
    up, renews = _each(up, "up", rows, "outages"), _as_renewals(given["restores"], rows)
    outages = Outages(codes, position, down, up, failed, renews)

    sizes = None if n is None else _by_system(as_counts(n, "n"), "n", labels.size)[order]
    opened, closed = (
        _by_system(values, name, labels.size)[order]
        for name, values in (("start", opened), ("end", closed))
    )
    covariates = [each.take(order) for each in as_covariates(table, labels.size, "system")]
    plant = Plant(labels, sizes, closed, positions, epoch)
    return outages, plant, opened, covariates


def runs_of_outages(
    outages: Outages, plant: Plant, opened: FloatArray, covariates: list[Covariate], is_listed: bool
) -> tuple[Runs, Plant, tuple[str, ...]]:
    """With the notes on what was assumed. `is_listed` says that a table gave all the systems."""
    notes = [SYSTEM_AGE if outages.position is None else AS_NEW] + [ALL_SYSTEMS] * (not is_listed)
    if plant.sizes is None:
        n = _logged_positions(outages, plant)
        plant = plant._replace(sizes=np.full(opened.size, n, np.int64))
        notes.insert(0, f"Each system was taken to have the log's {counted(n, 'position')}.")
        notes[:0] = _stray_position_notes(outages, plant)
    return *runs_between(outages, plant, opened, covariates), tuple(notes)


def _logged_positions(outages: Outages, plant: Plant) -> int:
    advice = "give n=, the components of a system"
    if outages.position is None or not outages.position.size:
        raise DataError(f"without positions, the log does not tell a system's size: {advice}")
    names = len(plant.positions)
    most = np.bincount(np.unique(outages.system * names + outages.position) // names).max()
    if names > 2 * most + 2:
        raise DataError(
            f"the log names {names:,} positions, but no system has outages in more than {most}, so "
            f"they seem to be named for each system: {advice}"
        )
    return names


def _stray_position_notes(outages: Outages, plant: Plant) -> list[str]:
    """One slip in a name would give every system a part that never fails."""
    assert outages.position is not None
    counts = np.bincount(outages.position, minlength=len(plant.positions))
    rare = int(np.argmin(counts))
    if 10 * counts[rare] > np.median(counts[counts > counts[rare]].tolist() or 0):
        return []
    return [
        f"The position {plant.positions[rare]!r} has only {counted(int(counts[rare]), 'outage')} "
        f"of {counts.sum():,}. If that is a slip for another name, mend it: every system has now "
        "got such a part, which makes life look too long. If it is right, give n=."
    ]


def _as_system_table(systems: Any) -> tuple[Any, dict[str, Any]]:
    """The labels, which are the column `system` or else the first; and the other columns."""
    if systems is None:
        return None, {}
    table = dict(as_named_columns(systems, "systems")) if is_frame(systems) else {"system": systems}
    key = "system" if "system" in table else next(iter(table), "n")
    if getattr(getattr(systems, "index", None), "name", None) and key != "system":
        return systems.index, table
    if key in ("start", "end", "n"):
        raise DataError("systems must have the labels in its first column, or in one named system")
    return table.pop(key), table


def _as_placed_systems(
    system: Any, listed: Any, rows: int
) -> tuple[np.ndarray, IntArray, IntArray]:
    """All labels in order, each outage's place among them, and each one's row in the table."""
    logged, codes = as_system_codes(system, rows) if rows else (np.zeros(0), np.zeros(0, np.int64))
    if listed is None and not rows:
        raise DataError("the log has no outage: list its systems with systems=")
    if listed is None:
        return logged, np.asarray(codes, np.int64), np.arange(logged.size)
    labels, own = as_system_codes(
        listed, max(np.size(np.array(listed, object)), 1), "the label in systems"
    )
    for index in np.flatnonzero(np.bincount(own) > 1)[:1]:
        first, second = np.flatnonzero(own == index)[:2] + 1
        raise DataError(f"systems has {labels[index]} twice, in its rows {first} and {second}")
    places = {str(label): place for place, label in enumerate(as_labels(labels).values)}
    found = np.array([places.get(str(label), -1) for label in as_labels(logged).values], np.int64)
    for row in np.flatnonzero(found[codes] < 0)[:1]:
        raise DataError(f"system at row {row + 1} is {logged[codes[row]]}, which systems lacks")
    return labels, found[codes], np.argsort(own)


def _as_positions(position: Any, rows: int) -> tuple[tuple[str, ...], IntArray | None]:
    if position is None or not rows:
        return (), None if position is None else np.zeros(0, np.int64)
    names, codes = as_system_codes(position, rows, "position")
    return tuple(map(str, as_labels(names).values)), np.asarray(codes, np.int64)


def _as_renewals(restores: Any, rows: int) -> BoolArray:
    words = _each(np.ravel(np.asarray(restores, object)).astype(str), "restores", rows, "outages")
    for row in np.flatnonzero(~np.isin(words, ("new", "old")))[:1]:
        where = f" at row {row + 1}" * (np.size(restores) > 1)
        raise DataError(f'restores{where} is {str(words[row])!r:.40}, but must be "new" or "old"')
    return words == "new"


def _as_status(failed: Any, rows: int, rows_are: str) -> BoolArray:
    if type(failed) is np.ndarray and failed.dtype == bool and failed.shape == (rows,):
        return np.ascontiguousarray(failed)
    status = _each(as_vector(failed, "failed"), "failed", rows, rows_are)
    is_failure = status == 1
    require(is_failure | (status == 0), status, "failed", "1 (failure) or 0 (any other stop)")
    return is_failure


def _each(column: np.ndarray, name: str, rows: int, rows_are: str) -> Any:
    if column.size not in (1, rows):
        raise DataError(f"{name} has {column.size} values for {rows} {rows_are}: give one for each")
    return np.ascontiguousarray(column) if column.size == rows else np.repeat(column, rows)


def _by_system(values: np.ndarray, name: str, systems: int) -> Any:
    return np.resize(one_or_each(values, name, systems), systems)
