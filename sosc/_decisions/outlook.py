"""Each system's risk of stopping within some time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray, require
from .._base.threads import progress_bar, run_chunks
from .._estimators.estimate import Estimate
from .._life.risk import Risk
from .._life.stagewise import StagewiseChain
from .._life.states import States, UnlikeStates
from .._models.families import FAMILIES, Can
from .._models.setting import log_factors
from .._models.window import window_of
from .._uncertainty.passage import own_shapes, require_rates
from .fleet import Fleet, State

_BLOCK = 65_536  # systems, whose arrays stay in the cache
_SLOW_BLOCK = 64


class Prospect:
    """Of the systems in one state. Its hazard is -log P(no stop within that time)."""

    def __init__(self, found: Estimate, state: State, within: float) -> None:
        self._model, self._state, self._within = found.model, state, within
        members, kinds = state.failed + state.working, state.kinds
        self._at_risk = np.arange(members, state.needed - 1, -1.0)
        gamma = self._gamma(found.model.psi)[state.failed :]
        require_rates(found.model, gamma, self._at_risk.size)
        self.is_endless = not gamma.all()  # as estimated, since a stage had no failure
        self._shapes = own_shapes(found.model, range(state.failed, self._at_risk.size), bool(kinds))
        self._states = States()
        if kinds is not None:
            self._states = UnlikeStates(kinds.counts, self._at_risk.size, kinds.working)
        self._fitted = None if self.is_endless else self._risk(found.model.psi)
        self.remembers = self._fitted is not None and self._fitted.remembers
        self._chain = lru_cache(512)(
            lambda age, stop, rise: StagewiseChain(self._shapes, gamma * rise, age, stop)
        )

    @property
    def parameters(self) -> list[int]:
        """The places in psi of those that bear on it, other than through the rise."""
        model, kinds = self._model, self._state.kinds
        matters: Any = np.zeros(model.size, bool) if kinds is None else kinds.focus.any(axis=0)
        matters[model.parts.load] |= self._at_risk.size > 1
        matters[model.parts.frailty] = True
        return np.flatnonzero(matters).tolist()

    def _gamma(self, psi: FloatArray) -> FloatArray:
        return self._at_risk * self._model.alpha_at(psi, self._state.n, self._at_risk.size)

    def _risk(self, psi: FloatArray) -> Risk:
        state, model = self._state, self._model
        weights = np.ones(1) if state.kinds is None else np.exp(log_factors(state.kinds.focus, psi))
        parts = self._states.parts(self._gamma(psi).clip(1e-60, 1e60), weights, state.failed)
        return Risk(parts, state.failed, psi[-1] if model.effects.frail else 0.0)

    def hazard(
        self, age: FloatArray, before: FloatArray, rise: FloatArray, psi: FloatArray | None = None
    ) -> FloatArray:
        """`rise` may have a row of values for each system."""
        if self._fitted is None:
            return np.zeros(rise.shape)
        if not self._shapes:
            risk = self._fitted if psi is None else self._risk(psi)
            each = before if rise.ndim == 1 else np.repeat(before, rise.shape[1])
            return risk.hazard(each, rise.ravel()).reshape(rise.shape)
        gamma = self._gamma(self._model.psi if psi is None else psi)[self._state.failed :].clip(0)
        hazards = []
        stops, rises = window_of(age, self._within).stop, rise.reshape(age.size, -1)
        for start, stop, own in zip(age.tolist(), stops.tolist(), rises.tolist(), strict=True):
            chain = self._chain(start, stop, own[len(own) // 2])
            hazards += [chain.passage_hazard(gamma * each, np.array([stop]))[0] for each in own]
        return np.reshape(hazards, rise.shape)


class Outlook:
    """A fleet under a model, for the time `within`."""

    def __init__(self, found: Estimate, fleet: Fleet, within: float) -> None:
        self.found, self.fleet, self.within = found, fleet, within
        self.prospects = [Prospect(found, state, within) for state in fleet.states]
        # With a shape for each stage, the "rise" is the rate alone: that of a unit of time.
        self.clock = found.reference
        if found.can(Can.STAGEWISE):
            plain = replace(found.model, family=FAMILIES["exponential"])
            self.clock = self.clock._replace(model=plain)
        self.horizon = self.clock.curve.horizon

    @property
    def endless(self) -> BoolArray:
        """The systems that must pass a stage whose alpha is 0."""
        return np.array([prospect.is_endless for prospect in self.prospects])[self.fleet.state]

    def windows(self, rows: Any) -> tuple[FloatArray, FloatArray]:
        """The times (now, at the end) on the clock, but not past the data; and the share of the
        rise between them that counts."""
        age = self.fleet.age[rows]
        stop, share = window_of(age, self.within)
        if self.found.can(Can.STAGEWISE):
            return np.outer([0, 1], np.ones(age.size)), share
        if self.found.can(Can.STEPS) and self.clock.steps.is_known_between:
            stop, share = age + self.within, np.ones(age.size)  # a step counts whole, or not at all
        return np.minimum([age, stop], self.horizon), share

    def focus(self, rows: Any) -> FloatArray:
        return self.fleet.setting_of(rows).focus(self.found.model)

    def cumhaz(self, rows: Any) -> tuple[FloatArray, FloatArray]:
        """So far, and its rise."""
        model, (times, share) = self.clock.model, self.windows(rows)
        t = times.ravel()
        with np.errstate(over="ignore", invalid="ignore"):
            if self.clock.can(Can.FORMULA):
                values = model.family.cumhaz_by_draw(np.array(model.theta)[None], t, model.origin)
            else:
                values = self.clock.curve.cumhaz(t)
            before, after = values.reshape(2, -1) * np.exp(log_factors(self.focus(rows), model.psi))
            return before, (after - before).clip(0) * share

    def by_state(self, rows: Any) -> Iterator[tuple[Prospect, IntArray]]:
        """With the places of its systems among these."""
        state = self.fleet.state[rows]
        if len(self.prospects) <= 16:
            groups = [np.flatnonzero(state == each) for each in range(len(self.prospects))]
        else:
            groups = np.split(np.argsort(state), np.cumsum(np.bincount(state))[:-1])
        return (pair for pair in zip(self.prospects, groups, strict=False) if pair[1].size)

    def risks(self, workers: int) -> FloatArray:
        """For a system that outruns the data, the risk as far as the data goes."""
        count = self.fleet.age.size
        risk, size = np.empty(count), _SLOW_BLOCK if self.found.can(Can.STAGEWISE) else _BLOCK

        def work(first: int) -> int:
            rows = slice(first, first + size)
            age, (before, rise) = self.fleet.age[rows], self.cumhaz(rows)
            if self.found.can(Can.STAGEWISE):
                before = self.found.model.family.shape(0).cumhaz(age)
            risk[rows] = np.where(before < np.inf, 0, np.nan)
            if (before < np.inf).all():
                for prospect, own in self.by_state(rows):
                    risk[rows][own] = -np.expm1(-prospect.hazard(age[own], before[own], rise[own]))
            return age.size

        with progress_bar(count, "systems") as advance:
            run_chunks(work, range(0, count, size), advance, workers if count > size else 1)
        rule = "an age that a component can reach under this baseline"
        require(~np.isnan(risk), self.fleet.age, "age", rule)
        return risk
