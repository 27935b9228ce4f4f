"""A sample from a log, in which components stop, are repaired, and start again."""

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import SAME_TIME, FloatArray, IntArray, as_counts, as_vector, require
from .._base.errors import DataError
from .._base.hints import Frame
from .covariates import as_covariates
from .details import Details, covariate_groups
from .frames import indexed_columns, require_label_order, require_one_index
from .labels import as_labels
from .runs import Running, history_of_runs
from .sample import Sample
from .tables import as_system_codes, one_or_each

_MOST_STAGES = 1_000_000
_SAME_AGE = 1e-9  # relatively, for an age that the user has added up


def sample_of_runs(
    system: ArrayLike,
    start: ArrayLike,
    stop: ArrayLike,
    failed: ArrayLike,
    n: ArrayLike | None = None,
    *,
    component: ArrayLike | None = None,
    age: ArrayLike | None = None,
    covariates: Frame | None = None,
) -> Sample:
    """From a row for each run: one component that carries load from `start` to `stop`.

    The stage is `n` less the number that run, so a stop without a failure shifts load too. By
    default `n` is the most that ever run at once in the system. Runs with one `component` label are
    one part, in the order of their starts, which ages only while it runs. Without labels each run
    is another part. `age` is a part's age at its first run.
    """
    given = {"system": system, "start": start, "stop": stop, "failed": failed}
    require_one_index(given | {"component": component, "age": age} | indexed_columns(covariates))
    require_label_order(n=n)
    rows = max(as_vector(start, "start").size, as_vector(stop, "stop").size, 1)
    labels, codes = as_system_codes(system, rows)
    status = _column(failed, "failed", rows)
    require((status == 0) | (status == 1), status, "failed", "1 (failure) or 0 (any other stop)")
    began, ended = _clock(codes, _column(start, "start", rows), _column(stop, "stop", rows))
    part = (
        np.arange(rows) if component is None else as_system_codes(component, rows, "component")[1]
    )
    ages = _ages(part, began, ended, _column(0 if age is None else age, "age", rows))

    details = Details(as_covariates(covariates, rows, "run"), None, None, 0.0, None)
    group, sources = covariate_groups(codes, np.bincount(codes), details)
    history = history_of_runs(
        codes,
        (began, ended),
        ages,
        status == 1,
        sizes=_sizes(n, Running(codes, began, ended).most(), labels),
        share=(ended - began) / np.bincount(part, ended - began)[part],
        group=group.astype(np.int32),
        covariates=tuple(covariate.take(sources) for covariate in details.covariates),
    )
    if history.stages > _MOST_STAGES:
        raise DataError(
            f"in some system {history.stages - 1:,} of the n components do not run, but the limit "
            f"is {_MOST_STAGES - 1:,}: check n"
        )
    return Sample._assemble(
        _events=None,
        _history=history,
        _labels=as_labels(labels),
        kind="systems",
        source="",
        notes=(),
    )


def _column(values: ArrayLike, name: str, rows: int) -> FloatArray:
    column = as_vector(values, name)
    if column.size not in (1, rows):
        raise DataError(f"{name} has {column.size} values for {rows} runs: give one for each")
    return np.broadcast_to(column + 0.0, rows)


def _clock(system: IntArray, start: FloatArray, stop: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The starts and stops, with those of a system that differ only by rounding made equal."""
    require((start >= 0) & (start < np.inf), start, "start", "finite, and 0 or more")
    require(np.isfinite(stop), stop, "stop", "finite")
    times, systems = np.append(start, stop), np.tile(system, 2)
    order = np.lexsort((times, systems))
    rising = times[order]
    is_new = np.diff(rising, prepend=0) > SAME_TIME * np.abs(rising)
    is_new |= np.diff(systems[order], prepend=-1) > 0
    times[order] = rising[is_new][np.cumsum(is_new) - 1]
    began, ended = np.split(times, 2)
    require(ended > began, stop, "stop", "later than its start")
    return began, ended


def _ages(
    part: IntArray, began: FloatArray, ended: FloatArray, given: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """At each run's start and stop. A part starts again at exactly the age at which it stopped."""
    order = np.lexsort((began, part))
    is_first = np.diff(part[order], prepend=-1) > 0
    firsts, later, earlier = order[is_first], order[~is_first], order[:-1][~is_first[1:]]
    for index in np.flatnonzero(began[later] < ended[earlier] * (1 - SAME_TIME))[:1]:
        raise DataError(
            f"the component at row {later[index] + 1} starts at {began[later[index]]:.15g}, but "
            f"still runs at row {earlier[index] + 1}: give each part a label of its own"
        )
    is_age = (given >= 0) & (given < np.inf)
    is_age[later] = True
    require(is_age, given, "age", "finite, and 0 or more")

    start_age, stop_age = np.array(given), given + (ended - began)
    following = np.full(part.size, -1)
    following[earlier] = later
    runs = firsts
    while (runs := runs[following[runs] >= 0]).size:  # each part's next run, all at once
        reached, runs = stop_age[runs], following[runs]
        start_age[runs], stop_age[runs] = reached, reached + (ended[runs] - began[runs])

    agrees = np.isnan(given) | (given == given[firsts][part])
    agrees |= np.abs(given - start_age) <= _SAME_AGE * start_age
    require(agrees, given, "age", "missing, or the part's age at this run or at its first")
    lasts = stop_age > start_age * (1 + 2 * SAME_TIME)
    require(lasts, start_age, "age", "under 1e11 times as long as the run")
    return start_age, stop_age


def _sizes(n: ArrayLike | None, most: IntArray, labels: np.ndarray) -> IntArray:
    if n is None:
        return most
    sizes = np.broadcast_to(one_or_each(as_counts(n, "n"), "n", most.size), most.size)
    for index in np.flatnonzero(most > sizes)[:1]:
        raise DataError(
            f"system {labels[index]} has {most[index]} runs at once, but n is {sizes[index]}: n "
            "counts the components that carry load when none is out"
        )
    return np.array(sizes)
