"""A life test, read from what the user gave, and the horizon up to which two can be compared."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import SAME_TIME, FloatArray, IntArray, as_number, as_vector, require
from .._base.errors import DataError
from .._base.hints import Floats
from .._data.frames import require_one_index
from .._data.sample import Sample


class Lives(NamedTuple):
    failures: FloatArray
    suspensions: FloatArray
    # Entry i counts the units suspended at suspensions[i:]; the last is 0. Many may share a time.
    suspended_from: IntArray
    notes: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return self.failures.size + int(self.suspended_from[0])

    @property
    def last(self) -> float:
        """The last time at which a unit is at risk."""
        return float(max([*self.failures[-1:], *self.suspensions[-1:]]))

    @property
    def all_seen_to_fail(self) -> bool:
        """Whether the Kaplan-Meier curve reaches 0."""
        return not self.suspended_at_or_after(self.failures[-1] if self.failures.size else -np.inf)

    def failed_by(self, time: float) -> FloatArray:
        return self.failures[: np.searchsorted(self.failures, _nudged(time, 1), "right")]

    def suspended_at_or_after(self, times: Floats) -> Any:
        """Count them. A unit that is suspended at the time of a failure was at risk of it."""
        return self.suspended_from[np.searchsorted(self.suspensions, _nudged(times, -1), "left")]

    def not_seen_to_fail(self, t: FloatArray, horizon: float) -> IntArray:
        """The units that survive each t, and are then suspended or outlive the horizon."""
        late = self.failures[self.failed_by(horizon).size :]
        past = _nudged(t, 1)
        suspended = self.suspended_from[np.searchsorted(self.suspensions, past, "right")]
        return suspended + (late.size - np.searchsorted(late, past, "right"))


def _nudged(times: Floats, direction: int) -> Any:
    """The highest (1) or lowest (-1) times that tie with these."""
    with np.errstate(over="ignore", under="ignore"):
        return times * (1 + np.copysign(SAME_TIME, times) * direction)


def as_lives(value: Any, failed: Any, name: str, log: bool, kernel: bool) -> Lives:
    if isinstance(value, Sample):
        if failed is not None:
            raise DataError(f"{name} is a sample, which has its own status: omit {name}_failed=")
        return _of_sample(value, name)
    values = as_vector(_only_column(value), name)
    if values.size == 0:
        raise DataError(f"{name} is empty: it needs at least one lifetime")
    require(np.isfinite(values), values, name, "a finite number: remove missing values first")
    if log and kernel:
        require(values > 0, values, name, "positive to take its logarithm: pass log=False")
    elif log:
        require(values >= 0, values, name, "0 or more: for other than lifetimes pass log=False")
    if failed is None:
        return Lives(_sorted(values), np.zeros(0), np.zeros(1, np.int64))
    argument = f"{name}_failed"
    require_one_index({name: value, argument: failed})
    status = as_vector(_only_column(failed), argument)
    if status.size != values.size:
        raise DataError(f"{argument} has {status.size:,} values, but {name} has {values.size:,}")
    fails, stops = status == 1, status == 0
    require(fails | stops, status, argument, "1 (failure) or 0 (suspension)")
    suspensions = _sorted(values.compress(stops))
    suspended_from = np.arange(suspensions.size, -1, -1, dtype=np.int64)
    return Lives(_sorted(values.compress(fails)), suspensions, suspended_from)


def _only_column(value: object) -> object:
    return next(iter(value.values())) if isinstance(value, Mapping) and len(value) == 1 else value


def _sorted(values: FloatArray) -> FloatArray:
    ordered = values + 0.0  # a copy, in which -0.0 is 0.0, so that sorting has one answer
    ordered.sort()
    return ordered


def _of_sample(sample: Sample, name: str) -> Lives:
    if sample.kind == "records":
        raise DataError(
            f"{name} holds records, each of which exceeds the last: residual precedence needs the "
            "lives of independent units"
        )
    table = sample.to_table()
    forms = {"entry": "late entry", "after": "failures found at inspections"}
    for column, form in (forms | {"start_age": "a log's repairs"}).items():
        if column in table and column not in sample.covariates:
            raise DataError(
                f"{name} has {form}, but residual precedence needs exact lives that were watched "
                "from new: compare the two by a fit with a covariate"
            )
    time, count, failed = table["time"], table["count"], table["failed"] == 1
    order = np.argsort(time[~failed])
    suspended_from = np.cumsum(np.append(count[~failed][order], 0)[::-1])[::-1]
    notes = [f"In {name}: {note}" for note in sample.notes]
    if sample.kind == "systems" and sample.components > sample.systems:
        notes.append(
            f"The components within each system of {name} are taken as independent and alike. If "
            "they share a load or an environment, the estimate is not for a component on its own, "
            "and its intervals may be too narrow."
        )
    if sample.covariates:
        notes.append(f"The covariates of {name} are not used: all its components are pooled.")
    failures = _sorted(np.repeat(time[failed], count[failed]))
    return Lives(failures, time[~failed][order], suspended_from, tuple(notes))


def as_horizon(value: Any, x: Lives, y: Lives) -> float | None:
    """Check the given horizon.

    The default is None, or with suspensions the last time at which both have a unit at risk.
    """
    shared = min(x.last, y.last)
    if value is None:
        horizon = shared if x.suspensions.size or y.suspensions.size else None
    else:
        horizon = as_number(value, "horizon")
        # Once one sample has wholly failed, every pair is decided.
        decided = any(one.all_seen_to_fail and one.last <= _nudged(shared, 1) for one in (x, y))
        if horizon > _nudged(shared, 1) and not decided:
            ended = "x" if x.last == shared else "y"
            raise DataError(
                f"horizon is {horizon:.15g}, but the last unit of {ended} was suspended before "
                f"that, and nothing is known of later failures: give horizon={shared!r} or less"
            )
    if horizon is not None and not (x.failed_by(horizon).size or y.failed_by(horizon).size):
        first = min([*x.failures[:1], *y.failures[:1]], default=math.inf)
        if first <= _nudged(shared, 1):
            raise DataError(
                f"nothing fails by the horizon, {horizon:.15g}: give a later one, up to "
                f"horizon={shared!r}"
            )
        raise DataError(
            f"nothing fails while both x and y have units at risk, up to {shared:.15g}, so the "
            "data cannot say which lasts longer"
        )
    return horizon
