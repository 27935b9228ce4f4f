"""How long a failed part stays out: one time, a distribution, or downtimes that were seen."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray, as_vector, require
from .._base.errors import DataError
from .._base.records import Record, record
from .._base.summary import counted
from .._base.units import as_bare, with_unit
from .._data.history import History
from .._models.shapes import Shape, as_shapes, is_shape
from .._models.shapes.distributions import ScipyShape, named_law
from .operation import operation_of

_KNOTS = np.geomspace(1e-6, 60, 1024)
_MOST_NEGATIVE = 1e-3  # share of a distribution, which is cut off
_FEW_DOWNTIMES, _MOST_UNFINISHED = 10, 0.05


class RepairTable(NamedTuple):
    """The downtime that goes with each value of a unit exponential."""

    cumhaz: FloatArray
    time: FloatArray  # its log if `is_smooth`; or else it holds up to that value
    is_smooth: bool = False

    @property
    def mean(self) -> float:
        shares = -np.diff(np.exp(-self.cumhaz), prepend=1)
        if not self.is_smooth:
            return float(shares @ self.time)
        return float(np.exp(self.time - self.cumhaz) @ self.cumhaz * np.log(_KNOTS[1] / _KNOTS[0]))

    @property
    def steady_rate(self) -> float | None:
        """If the downtime is exponential."""
        logs = np.log(self.cumhaz) - self.time if self.is_smooth else np.array([0, np.inf])
        return float(np.exp(logs[0])) if np.ptp(logs) < 1e-8 else None


@record("Repair", "law downtimes is_done is_logged")
class Repair(Record):
    law: Shape | None
    downtimes: FloatArray  # without a law. They rise
    is_done: BoolArray  # or else the part was still out when its log ended
    is_logged: bool = False  # they are the fit's own

    def _is_sound(self) -> bool:
        is_given = self.law is not None or self.downtimes.size > 0
        return is_given and self.downtimes.shape == self.is_done.shape

    @cached_property
    def table(self) -> RepairTable:
        if self.law is None:
            return _kaplan_meier(self.downtimes, self.is_done, np.ones(self.downtimes.size))
        return RepairTable(_KNOTS, np.log(self.law._inverse(_KNOTS).clip(1e-300, 1e300)), True)

    @property
    def has_error(self) -> bool:
        """Whether it is known only from a sample."""
        return self.law is None and bool(self.downtimes[0] < self.downtimes[-1])

    def drawn(self, rng: "np.random.Generator") -> RepairTable:
        """With the error of its sample, by Rubin's Bayesian bootstrap.

        Outages hang on the longest repairs, which a sample seldom shows. So a draw on the long
        side gets one more, from a Pareto tail past the longest that was seen.
        """
        times = self.downtimes
        weights = rng.standard_exponential(times.size + 1)
        table = _kaplan_meier(times, self.is_done, weights[:-1])
        if table.mean <= self.table.mean:
            return table
        longest = np.log(times[times > 0][-max(math.isqrt(times.size), 3) - 1 :])
        steepness = np.mean(longest[1:] - longest[0]) if longest.size > 1 else 1
        unseen = times[-1] * np.exp(min(steepness * rng.standard_exponential(), 30))
        return _kaplan_meier(np.append(times, unseen), np.append(self.is_done, True), weights)

    def words(self, unit: str | None) -> str:
        mean = with_unit(self.table.mean, unit, 3)
        if self.law is not None:
            return f"{mean} on average, by {self.law!r}"
        if not self.has_error:
            return mean
        whose = "the log's" if self.is_logged else "the given"
        return f"{mean} on average, as {whose} {counted(self.downtimes.size, 'downtime')}"

    @property
    def notes(self) -> list[str]:
        if not self.has_error and not self.is_logged:
            return []
        done, notes = int(self.is_done.sum()), []
        if done < _FEW_DOWNTIMES:
            notes.append(
                f"The time of a repair rests on {counted(done, 'downtime')}. The estimate has no "
                "longer one, so outages may be understated. Try a distribution as repair=."
            )
        left = np.exp(-np.append(0, self.table.cumhaz)[-2])
        if not self.is_done[-1] and left > _MOST_UNFINISHED:
            notes.append(
                f"The log ends before the longest {left:.0%} of repairs do. They were taken to "
                "last as long as the longest that it shows, so outages may be understated."
            )
        return notes


def _kaplan_meier(times: FloatArray, is_done: BoolArray, weights: FloatArray) -> RepairTable:
    """For rising times. The longest takes the mass that is left."""
    ending = (weights / np.cumsum(weights[::-1])[::-1] * is_done)[:-1]
    cumhaz = np.append(-np.cumsum(np.log1p(-ending)), np.inf)
    last = np.flatnonzero(np.diff(times, append=np.inf))
    return RepairTable(cumhaz[last], times[last])


def as_repair(repair: Any, unit: str | None) -> Repair:
    if isinstance(repair, Repair):
        return repair
    repair = as_bare(repair, "repair", unit)
    if isinstance(repair, str):
        repair = named_law(repair, "repair")
    if not is_shape(repair) and not hasattr(repair, "cdf"):
        times = as_vector(repair, "repair")
        require((times >= 0) & (times < np.inf), times, "repair", "finite, and 0 or more")
        if not times.size:
            raise DataError("repair is empty: give a time, a distribution or some downtimes")
        return Repair(None, np.sort(times), np.ones(times.size, bool))
    if not is_shape(repair):
        raise DataError("repair must be a continuous distribution: for steps, list the downtimes")
    try:
        (law,) = as_shapes(repair, "")
    except DataError as error:
        raise DataError(str(error).replace("baseline", "repair")) from error
    whole = law._frozen if isinstance(law, ScipyShape) else repair
    if hasattr(whole, "cdf") and (negative := float(whole.cdf(0))) > _MOST_NEGATIVE:
        raise DataError(
            f"repair is negative with probability {negative:.2g}: give a distribution of positive "
            'times, such as "lognorm:0.5,scale=8"'
        )
    repair = Repair(law, np.zeros(0), np.zeros(0, bool))
    repair.table  # noqa: B018 (invalid parameters show here)
    return repair


def logged_repair(history: History | None) -> Repair:
    """From the downtimes that followed the failures of a log."""
    downtimes, is_done = np.zeros(0), np.zeros(0, bool)
    if history is not None and history.log is not None:
        downtimes, is_done, _ = operation_of(history).downtimes
    if not downtimes[is_done].any():
        raise DataError(
            "there are no downtimes to go by, since only the fit of a log with repairs has them: "
            "give repair=, the time for which a failed part is out"
        )
    order = np.lexsort((~is_done, downtimes))
    return Repair(None, downtimes[order], is_done[order], True)
