"""The estimated baseline: from a family's formula, or Nelson and Aalen's steps under the load."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from .._base.checks import SAME_TIME, FloatArray, IntArray
from .._data.events import Events
from .._kernels import core
from .._models.model import Model


class Rise(NamedTuple):
    """The baseline's cumulative hazard between two times, with what makes it uncertain."""

    value: FloatArray
    log_gradient: FloatArray  # of its logarithm by psi, a row a time
    own_variance: FloatArray  # what no parameter accounts for


class Curve(Protocol):
    """Times are flat arrays."""

    horizon: float  # past which the estimate says nothing

    def cumhaz(self, t: FloatArray) -> FloatArray: ...

    def stderr(self, t: FloatArray) -> FloatArray: ...

    def rise(self, t: FloatArray, age: float = 0.0) -> Rise: ...

    def time_of(self, cumhaz: FloatArray) -> FloatArray:
        """The first time at which each cumulative hazard is reached, or infinity."""


def likelihood_on(model: Model, events: Events, until: float = np.inf) -> Any:
    rule = model.load.rule(model.stages, model.n, events.one_size)
    kernel = model.family.likelihood(rule, events.capacity, until)
    kernel.use(events, model.family.known_hazard(events)[0])
    return kernel


class FormulaCurve:
    horizon = np.inf

    def __init__(self, model: Model, cov: FloatArray) -> None:
        self._model, self._cov = model, cov[model.parts.baseline, model.parts.baseline]

    def cumhaz(self, t: FloatArray) -> FloatArray:
        return self.rise(t).value

    def stderr(self, t: FloatArray) -> FloatArray:
        model = self._model
        value, gradient = model.family.rise(model.theta, model.origin, t)
        return value * np.sqrt(np.maximum(np.sum(gradient @ self._cov * gradient, axis=1), 0))

    def rise(self, t: FloatArray, age: float = 0.0) -> Rise:
        model, gradient = self._model, np.zeros((t.size, self._model.size))
        value, gradient[:, model.parts.baseline] = model.family.rise(
            model.theta, model.origin, t, age
        )
        return Rise(value, gradient, np.zeros(t.size))

    def time_of(self, cumhaz: FloatArray) -> FloatArray:
        return self._model.family.time_of(self._model.theta, cumhaz, self._model.origin)


class StepCurve:
    """Entry k of each array holds from the k-th distinct failure time on. Entry 0 is for time 0."""

    def __init__(self, model: Model, flat_cov: FloatArray, events: Events) -> None:
        self._model, self._flat_cov, self._events = model, flat_cov, events
        self.horizon = events.last_time * (1 + SAME_TIME)
        time, jump, own, from_load, _ = self._trace(np.zeros(0, np.int64))
        last = np.flatnonzero(np.diff(time, append=np.inf))
        self._risk_set = np.append(-1, last)  # the kernel's last one at each time

        def entries(column: Any) -> FloatArray:
            return np.append(0.0, column[last])

        self.time, self.height = entries(time), entries(np.cumsum(jump))
        self.own_variance = entries(np.cumsum(own))  # were the load known
        self.variance = self.own_variance + entries(np.maximum(from_load, 0))
        self.product_limit = entries(1 - np.cumprod(np.maximum(1 - jump, 0)))  # of the cdf

    def _trace(self, wanted: IntArray) -> tuple[FloatArray, ...]:
        kernel = likelihood_on(self._model, self._events)
        return core.trace_curve(kernel, self._model.psi, self._flat_cov, wanted)

    def entry_at(self, t: FloatArray | float) -> IntArray:
        return np.searchsorted(self.time[1:] * (1 - SAME_TIME), t, "right")

    def cumhaz(self, t: FloatArray) -> FloatArray:
        return self.height[self.entry_at(t)]

    def stderr(self, t: FloatArray) -> FloatArray:
        return np.sqrt(self.variance[self.entry_at(t)])

    def shift(self, entries: IntArray) -> FloatArray:
        """The gradient of the curve by psi."""
        wanted, back = np.unique(self._risk_set[entries], return_inverse=True)
        rows = np.zeros((wanted.size, self._model.size))
        if rows.size:
            rows[wanted >= 0] = -self._trace(wanted[wanted >= 0].astype(np.int64))[4]
        return rows[back]

    def rise(self, t: FloatArray, age: float = 0.0) -> Rise:
        entries = self.entry_at(np.maximum(np.append(t, age), age))
        value, own, shift = (
            column[:-1] - column[-1]
            for column in (self.height[entries], self.own_variance[entries], self.shift(entries))
        )
        return Rise(value, shift / np.where(value > 0, value, 1)[:, None], own)

    def time_of(self, cumhaz: FloatArray) -> FloatArray:
        # Without slack, quantile(cdf(t)) could round up to the next step.
        return np.append(self.time, np.inf)[np.searchsorted(self.height, cumhaz * (1 - 1e-13))]

    def unseen_hazard(self, age: float, tail: float) -> float:
        """An upper limit for the cumulative hazard over a time from `age` without failures."""
        following, events = int(self.entry_at(age)) + 1, self._events
        if following < self.time.size:
            jump, own = (
                column[following] - column[following - 1]
                for column in (self.height, self.own_variance)
            )
            return float(-np.log(tail) * own / jump) if jump > 0 else np.inf
        last = events.time == events.last_time
        at_risk = np.sum(events.risk[last] * self._model.alpha[events.stage[last]])
        return float(-np.log(tail) / at_risk) if at_risk > 0 else np.inf
