"""Any continuous baseline: the load by partial likelihood, then a Nelson-Aalen curve."""

from typing import ClassVar, NamedTuple

import numpy as np

from .._base.checks import SAME_TIME, FloatArray, IntArray
from .._base.records import record
from .._data.sample import Sample
from .._kernels import core
from .._models.loads import Rule
from .estimate import Baseline, Estimate, Hazard


class Curve(NamedTuple):
    """Entry k holds from the k-th distinct failure time on. Entry 0 is for time 0."""

    time: FloatArray
    cumhaz: FloatArray
    own_variance: FloatArray
    variance: FloatArray  # the load's uncertainty included
    product_limit: FloatArray  # of the cdf
    risk_set: IntArray  # the kernel's last risk set at that time

    def entry_at(self, t: FloatArray | float) -> IntArray:
        return np.searchsorted(self.time[1:] * (1 - SAME_TIME), t, "right")


def curve_of(estimate: Estimate) -> Curve:
    """Traced on first use, since many fits are wanted for their load alone."""
    cache = vars(estimate)
    if "curve" not in cache:
        time, jump, own, from_load, _ = _trace(estimate, np.zeros(0, np.int64))
        last = np.flatnonzero(np.diff(time, append=np.inf))
        own = np.cumsum(own)
        product_limit = 1 - np.cumprod(np.maximum(1 - jump, 0))
        columns = time, np.cumsum(jump), own, own + np.maximum(from_load, 0), product_limit
        cache["curve"] = Curve._make(
            [*(np.append(0.0, column[last]) for column in columns), np.append(-1, last)]
        )
    return cache["curve"]


def load_shift(estimate: Estimate, index: IntArray) -> FloatArray:
    """The gradient of the curve by psi, at its entries `index`."""
    wanted, back = np.unique(curve_of(estimate).risk_set[index], return_inverse=True)
    rows = np.zeros((wanted.size, estimate.psi.size))
    if rows.size:
        rows[wanted >= 0] = -_trace(estimate, wanted[wanted >= 0])[4]
    return rows[back]


def _trace(estimate: Estimate, wanted: IntArray) -> tuple[FloatArray, ...]:
    return core.trace_curve(estimate.likelihood(), estimate.psi, estimate.flat_cov, wanted)


def unseen_hazard(estimate: Estimate, age: float, tail: float) -> float:
    """An upper limit for the cumulative hazard over a time from `age` without failures."""
    curve, sample = curve_of(estimate), estimate.data
    following = int(curve.entry_at(age)) + 1
    if following < curve.time.size:
        jump, own = (column[following] - column[following - 1] for column in curve[1:3])
        return float(-np.log(tail) * own / jump) if jump > 0 else np.inf
    last = sample._time == sample._time.max()
    at_risk = np.sum(sample._risk[last] * estimate.alpha[sample._stage[last]])
    return float(-np.log(tail) / at_risk) if at_risk > 0 else np.inf


@record("Nonparametric")
class Nonparametric(Baseline):
    kernel: ClassVar = core.Partial

    @property
    def name(self) -> str:
        return "nonparametric"

    def seen(self, sample: Sample, until: float) -> Sample:
        return sample  # `until` bounds what the load is estimated from, but not the curve

    def likelihood(self, rule: Rule, capacity: int, until: float = np.inf) -> core.Partial:
        kernel = core.Partial(rule, capacity)
        kernel.until = until
        return kernel

    def cumhaz(self, estimate: Estimate, t: FloatArray) -> FloatArray:
        curve = curve_of(estimate)
        return curve.cumhaz[curve.entry_at(t)]

    def cumhaz_stderr(self, estimate: Estimate, t: FloatArray) -> FloatArray:
        curve = curve_of(estimate)
        return np.sqrt(curve.variance[curve.entry_at(t)])

    def hazard(self, estimate: Estimate, t: FloatArray, age: float = 0.0) -> Hazard:
        curve = curve_of(estimate)
        index = curve.entry_at(np.maximum(np.append(t, age), age))
        value, own, shift = (
            column[:-1] - column[-1]
            for column in (
                curve.cumhaz[index],
                curve.own_variance[index],
                load_shift(estimate, index),
            )
        )
        return Hazard(value, shift / np.where(value > 0, value, 1)[:, None], own)

    def time_of(self, estimate: Estimate, cumhaz: FloatArray) -> FloatArray:
        curve = curve_of(estimate)
        # Without slack, quantile(cdf(t)) could round up to the next step.
        return np.append(curve.time, np.inf)[np.searchsorted(curve.cumhaz, cumhaz * (1 - 1e-13))]

    def horizon(self, estimate: Estimate) -> float:
        return float(estimate.data._time.max()) * (1 + SAME_TIME)
