"""Nonparametric curves: Nelson and Aalen's steps, and the curve that inspections give."""

from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import SAME_TIME, FloatArray, IntArray
from .._kernels import core
from .._models.curves import Curve, Rise
from .._models.hazard import HazardModel
from .engine import Engine

_NODES = 48  # at which a frailty's part of the covariance is exact
_MOST_NUMBERS = 2_000_000  # in one block of gradients
_MOST_KEPT = 50_000  # numbers, in the gradients of a whole curve


class StepCurve(Curve):
    """Entry k of each array holds from the k-th distinct failure time on. Entry 0 is for time 0."""

    time: FloatArray
    height: FloatArray
    own_variance: FloatArray  # the variance if all parameters were known
    is_stepped = True
    _jumps: FloatArray  # at each risk set

    def __init__(
        self, model: HazardModel, cov: FloatArray, focus: FloatArray, engine: Engine
    ) -> None:
        super().__init__(model, cov, focus)
        self._engine, self.horizon = engine, engine.history.last_age * (1 + SAME_TIME)

    def shift(self, entries: IntArray) -> FloatArray:
        """The curve's gradient at these entries, by the parameters of `cov`."""
        raise NotImplementedError

    @cached_property
    def variance(self) -> FloatArray:
        blocks = np.array_split(
            np.arange(self.time.size), 1 + self.time.size * len(self.cov) // _MOST_NUMBERS
        )
        return self.own_variance + np.concatenate(
            [self.variance_of(self.shift(each)) for each in blocks]
        )

    @property
    def is_plain(self) -> bool:
        """Whether it is of like components that were watched from new, at their reference."""
        return self._engine.plain

    @property
    def product_limit(self) -> FloatArray:
        """Kaplan and Meier's form of the cdf."""
        return self._entries(1 - np.maximum(1 - self._jumps, 0).cumprod())

    def missed_by_ties(self, t: FloatArray, ties: IntArray) -> FloatArray:
        """Of the step at each t, what each of so many failures of one system was not at risk for.

        It is 0 unless they alone make the step's risk sets.
        """
        sets = np.diff(self._last, prepend=-1)
        place = np.arange(self._jumps.size) - np.repeat(self._last + 1 - sets, sets)
        missed = np.add.reduceat(place * self._jumps, self._last + 1 - sets) / sets
        step = self.entry_at(t) - 1
        return missed[step] * (sets[step] == ties)

    def entry_at(self, t: FloatArray | float) -> IntArray:
        return np.searchsorted(self.time[1:] * (1 - SAME_TIME), t, "right")

    def cumhaz(self, t: FloatArray) -> FloatArray:
        return self.height[self.entry_at(t)]

    def stderr(self, t: FloatArray) -> FloatArray:
        return np.sqrt(self.variance[self.entry_at(t)])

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

    def steps_before(self, t: FloatArray) -> FloatArray:
        return self.time[np.maximum(np.searchsorted(self.time, t) - 1, 0)]

    def quadrature(self, age: float) -> tuple[FloatArray, FloatArray]:
        nodes = np.append(age, self.time[self.time > age])
        return nodes, np.diff(nodes, append=self._engine.history.last_age).clip(0)

    def unseen_hazard(self, age: float, tail: float) -> float:
        following = int(self.entry_at(age)) + 1
        if following < self.time.size:
            jump, own = (
                column[following] - column[following - 1]
                for column in (self.height, self.own_variance)
            )
            return float(-np.log(tail) * own / jump) if jump > 0 else np.inf
        if not self._engine.plain:
            return np.inf
        events = self._engine.events
        last = events.time == events.last_time
        at_risk = np.sum(events.risk[last] * self._model.alpha[events.stage[last]])
        return float(-np.log(tail) / at_risk) if at_risk > 0 else np.inf

    def _take_steps(self, time: FloatArray, height: FloatArray, own_variance: FloatArray) -> None:
        """From the kernel's risk sets, of which tied failures make several at one time."""
        self._last = np.flatnonzero(np.diff(time, append=np.inf))
        self.time, self.height, self.own_variance = map(self._entries, (time, height, own_variance))

    def _entries(self, column: FloatArray) -> FloatArray:
        return np.append(0.0, column[self._last])


class CountedSteps(StepCurve):
    """For like components at the reference, from the compact kernel."""

    def __init__(
        self, model: HazardModel, cov: FloatArray, focus: FloatArray, engine: Engine
    ) -> None:
        super().__init__(model, cov, focus, engine)
        time, jump, own, from_load = core.trace_curve(engine.holding(), model.psi, cov)
        self._take_steps(time, jump.cumsum(), own.cumsum())
        self._jumps = jump
        self.variance = self.own_variance + self._entries(np.maximum(from_load, 0))

    def shift(self, entries: IntArray) -> FloatArray:
        if self.time.size * self._model.psi.size <= _MOST_KEPT:
            return self._all_shifts[entries]
        wanted, back = np.unique(np.append(0, entries), return_inverse=True)
        return self._shifts(self._last[wanted[1:] - 1])[back[1:]]

    @cached_property
    def _all_shifts(self) -> FloatArray:
        return self._shifts(self._last)

    def _shifts(self, risk_sets: IntArray) -> FloatArray:
        """The gradient at time 0, and then at these risk sets."""
        rows = np.zeros((1 + risk_sets.size, self._model.psi.size))
        if rows[1:].size:
            kernel = self._engine.holding()
            rows[1:] = -core.trace_shifts(kernel, self._model.psi, risk_sets.astype(np.int64))
        return rows


class TracedSteps(StepCurve):
    """From the general engine. With a frailty, its own parameters are its errors at some nodes."""

    def __init__(
        self, model: HazardModel, cov: FloatArray, focus: FloatArray, engine: Engine
    ) -> None:
        super().__init__(model, cov, focus, engine)
        time, level, own, gradient, nodes, added = engine.holding().trace(model.psi, _NODES)
        factor = self.factor
        self._take_steps(time, factor * level, factor**2 * own)
        self._jumps = factor * np.diff(level, prepend=0)
        self._gradient = np.vstack([np.zeros(model.size), factor * gradient[self._last]])
        self._node_variance = factor**2 * own[nodes]
        self.cov = np.pad(cov, (0, nodes.size)) + np.pad(factor**2 * added, (model.size, 0))

    def shift(self, entries: IntArray) -> FloatArray:
        nodes = self._node_variance
        place = np.interp(
            self.own_variance[entries], np.append(0, nodes), np.arange(-1, nodes.size)
        )
        nearness = np.maximum(1 - np.abs(place[:, None] - np.arange(nodes.size)), 0)
        return np.hstack(
            [self._gradient[entries] + np.outer(self.height[entries], self.focus), nearness]
        )


class GapCurve(StepCurve):
    """From inspections. Its own parameters are its rises over the gaps between them.

    The data gives it only at the gaps' ends, which are its entries. Within a gap it is straight,
    or where it rises to infinity, the cdf is.
    """

    is_known_between = False

    def __init__(
        self, model: HazardModel, cov: FloatArray, focus: FloatArray, engine: Engine
    ) -> None:
        super().__init__(model, cov, focus, engine)
        start, stop, finite, rises, information, centre = engine.holding().trace(model.psi)
        self.focus = focus - np.append(np.zeros(model.size - centre.size), centre)
        self.cov = _covariance(information, rises, cov)
        rises = rises * np.exp(-centre @ model.psi[model.size - centre.size :]) * self.factor
        count = finite.size if finite.all() else int(np.argmin(finite))
        self._start, self._rises = start[:count], rises[:count]
        self._endless = None if finite.all() else (start[count], stop[count])
        self.time, self.height = np.append(0, stop[:count]), np.append(0, np.cumsum(rises[:count]))
        self.own_variance = np.zeros(count + 1)
        if self._endless is not None:
            self.horizon = stop[count] * (1 + SAME_TIME)

    def _shares(self, t: FloatArray) -> FloatArray:
        """How much of each finite gap lies before each t."""
        start, stop = self._start, self.time[1:]
        with np.errstate(all="ignore"):
            partly = np.nan_to_num((t[:, None] - start) / (stop - start)).clip(0, 1)
        return np.where(t[:, None] >= stop * (1 - SAME_TIME), 1, partly)

    def _gradient(self, shares: FloatArray, value: FloatArray) -> FloatArray:
        """Its own parameters are the logs of the rises."""
        gradient = np.zeros((value.size, len(self.cov)))
        gradient[:, : self.focus.size] = np.outer(value, self.focus)
        gradient[:, self.focus.size :][:, : self._rises.size] = shares * self._rises
        return gradient

    def shift(self, entries: IntArray) -> FloatArray:
        return self._gradient(self._shares(self.time[entries]), self.height[entries])

    def _last_rise(self, t: FloatArray) -> FloatArray:
        if self._endless is None:
            return np.zeros(np.shape(t))
        start, stop = self._endless
        with np.errstate(all="ignore"):
            left = np.where(
                t >= stop * (1 - SAME_TIME), 0, np.where(t > start, (stop - t) / (stop - start), 1)
            )
            return -np.log(left)

    def cumhaz(self, t: FloatArray) -> FloatArray:
        entry = self.entry_at(t)
        start, stop, rise = (
            np.append(each, np.inf)[entry] for each in (self._start, self.time[1:], self._rises)
        )
        with np.errstate(all="ignore"):
            partly = np.where(t > start, rise * (t - start) / (stop - start), 0)
        return self.height[entry] + partly + self._last_rise(t)

    def stderr(self, t: FloatArray) -> FloatArray:
        return Curve.stderr(self, t)

    def rise(self, t: FloatArray, age: float = 0.0) -> Rise:
        times = np.maximum(np.append(t, age), age)
        shares, last = self._shares(times), self._last_rise(times)
        shares = shares[:-1] - shares[-1]
        value = shares @ self._rises
        gradient = self._gradient(shares, value) / np.where(value > 0, value, 1)[:, None]
        return Rise(value + (last[:-1] - last[-1]), gradient, np.zeros(t.size))

    def time_of(self, cumhaz: FloatArray) -> FloatArray:
        gap = np.searchsorted(self.height[1:], cumhaz * (1 - 1e-13))
        last = self._endless or (np.inf, np.inf)
        start, stop = np.append(self._start, last[0])[gap], np.append(self.time[1:], last[1])[gap]
        with np.errstate(all="ignore"):
            left = cumhaz - self.height[gap]
            share = np.where(
                gap < self._rises.size, left / np.append(self._rises, 1)[gap], -np.expm1(-left)
            )
            times = np.where(stop < np.inf, start + np.minimum(share, 1) * (stop - start), np.inf)
        return np.where(cumhaz > 0, times, 0)

    def bracket(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        known = np.append(self.time, [] if self._endless is None else self._endless[1])
        following = np.append(known, np.inf)[np.searchsorted(known * (1 + SAME_TIME), t)]
        past = following == np.inf
        before = np.where(past & (self._endless is None), t, self.time[self.entry_at(t)])
        return before, np.where(past, t, following)

    def quadrature(self, age: float) -> tuple[FloatArray, FloatArray]:
        edges = np.unique(
            np.concatenate([self._start, self.time, self._endless or [], [age, self.horizon]])
        )
        edges, parts = edges[edges >= age], max(2, 400 // edges.size)
        points, weights = np.polynomial.legendre.leggauss(min(parts, 12))
        half = np.diff(edges)[:, None] / 2
        return (edges[:-1, None] + half * (1 + points)).ravel(), (half * weights).ravel()

    def unseen_hazard(self, age: float, tail: float) -> float:
        """From the next rise, whose variance over itself is 1 over the components at risk."""
        for gap in np.flatnonzero((self.time[1:] > age) & (self._rises > 0))[:1]:
            place = self.focus.size + gap
            return float(-np.log(tail) * self._rises[gap] * self.cov[place, place])
        return np.inf


def _covariance(information: FloatArray, rises: FloatArray, cov: FloatArray) -> FloatArray:
    """The covariance of (psi, log rises), from the information of (rises, psi)."""
    scale: Any = np.append(rises, cov.diagonal() > 0)  # one at the end of its range has no variance
    order = np.roll(np.arange(scale.size), len(cov))
    scaled, free = (information * np.outer(scale, scale))[np.ix_(order, order)], scale[order] > 0
    size = np.sqrt(np.abs(scaled.diagonal()[free]))
    whole: Any = np.zeros(scaled.shape)
    whole[np.ix_(free, free)] = np.linalg.inv(
        scaled[np.ix_(free, free)] / np.outer(size, size)
    ) / np.outer(size, size)
    return whole
