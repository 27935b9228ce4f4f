"""Each system's risk of stopping within some time."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray, require
from .._base.threads import in_blocks
from .._estimators.estimate import Estimate
from .._life.system import SystemLife, Windows
from .._models.families import FAMILIES, Can
from .._models.setting import log_factors
from .._models.window import window_of
from .fleet import Fleet, Selection

_BLOCK = 65_536  # systems, whose arrays stay in the cache
_SLOW_BLOCK = 64


class FleetRisks:
    """A fleet under an estimate, for the time `within`."""

    def __init__(self, estimate: Estimate, fleet: Fleet, within: float) -> None:
        self.estimate, self.fleet, self.within = estimate, fleet, within
        self.lives = [SystemLife(estimate.model, state) for state in fleet.states]
        self._is_stagewise = all(life.shapes for life in self.lives)
        # With a shape for each stage, only the rate varies: it is the rise over a unit of time.
        self.baseline = estimate.reference
        if self._is_stagewise:
            plain = replace(estimate.model, family=FAMILIES["exponential"])
            self.baseline = self.baseline._replace(model=plain)
        self.horizon = self.baseline.curve.horizon

    @property
    def endless(self) -> BoolArray:
        """The systems that must pass a stage whose alpha is 0."""
        return np.array([life.is_endless for life in self.lives])[self.fleet.state]

    def outruns(self, within: float) -> BoolArray:
        """The systems that would get older than the data goes."""
        ahead = self.fleet.ahead(within)
        return (self.fleet.age + ahead > self.horizon) & (ahead > 0)

    def times(self, rows: Selection) -> tuple[FloatArray, FloatArray]:
        """When the baseline is read, as rows (now, at the end), but not past the data.

        With them comes the share of its rise that counts.
        """
        age, curve = self.fleet.age[rows], self.baseline.curve
        stop, share = window_of(age, ahead := self.fleet.ahead(self.within, rows))
        if self._is_stagewise:
            return np.outer([0, 1], np.ones(age.size)), share
        if curve.is_stepped and curve.is_known_between:  # a step counts whole, or not at all
            stop, share = age + ahead, np.ones(age.size)
        return np.minimum([age, stop], self.horizon), share

    def focus(self, rows: Selection) -> FloatArray:
        return self.fleet.setting_of(rows).focus(self.estimate.model)

    def by_state(self, rows: Selection) -> Iterator[tuple[SystemLife, IntArray]]:
        """Each life, with the places of its systems among these."""
        state = self.fleet.state[rows]
        if len(self.lives) <= 16:
            groups = [np.flatnonzero(state == each) for each in range(len(self.lives))]
        else:
            groups = np.split(np.argsort(state), np.cumsum(np.bincount(state))[:-1])
        return (pair for pair in zip(self.lives, groups, strict=False) if pair[1].size)

    def each(self, workers: int) -> FloatArray:
        """For a system that outruns the data, the risk as far as the data goes."""

        def risks_in(block: range) -> FloatArray:
            rows = slice(block.start, block.stop)
            age, (before, rise) = self.fleet.age[rows], self._cumhaz(rows, self.estimate.model.psi)
            if self._is_stagewise:
                before = self.estimate.model.family.shape(0).cumhaz(age)
            risk = np.where(before < np.inf, 0, np.nan)
            if (before < np.inf).all():
                for life, own in self.by_state(rows):
                    windows = Windows(age[own], self.within, before[own], rise[own])
                    risk[own] = -np.expm1(-life.hazard(windows))
            return risk

        return self._in_blocks(risks_in, _SLOW_BLOCK if self._is_stagewise else _BLOCK, workers)

    def _in_blocks(
        self, risks_in: Callable[[range], FloatArray], size: int, workers: int
    ) -> FloatArray:
        risk = np.concatenate(in_blocks(risks_in, self.fleet.age.size, size, "systems", workers))
        self._require_reachable(~np.isnan(risk))
        return risk

    def _require_reachable(self, is_reachable: BoolArray) -> None:
        rule = "an age that a component can reach under this baseline"
        require(is_reachable, self.fleet.age, "age", rule)

    def under(self, psi: FloatArray, rows: IntArray) -> FloatArray:
        """The risks of some systems, under other values of a formula's parameters."""
        age, (before, rise) = self.fleet.age[rows], self._cumhaz(rows, psi)
        hazard = np.zeros(rows.size)
        for life, own in self.by_state(rows):
            hazard[own] = life.hazard(Windows(age[own], self.within, before[own], rise[own]), psi)
        return -np.expm1(-hazard)

    def _cumhaz(self, rows: Selection, psi: FloatArray) -> tuple[FloatArray, FloatArray]:
        """So far, and its rise."""
        model, (times, share) = self.baseline.model, self.times(rows)
        t, theta = times.ravel(), np.array(psi[None, model.parts.baseline])
        with np.errstate(over="ignore", invalid="ignore"):
            if self.baseline.can(Can.FORMULA) and not model.never_fails:
                values = model.family.cumhaz_by_draw(theta, t, model.origin)
            else:
                values = self.baseline.curve.cumhaz(t)
            before, after = values.reshape(2, -1) * np.exp(log_factors(self.focus(rows), psi))
            return before, (after - before).clip(0) * share
