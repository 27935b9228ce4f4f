"""The law of one system's life under each of many values of the parameters."""

from functools import cached_property

import numpy as np

from .._base.checks import BoolArray, FloatArray
from .._kernels import core
from .._models.window import window_until
from .drawn_means import remaining_means
from .laws import path
from .remaining import RemainingLife
from .simulated import SimulatedLife, SimulatedLives
from .system import SystemLife
from .timed import TimedLife, TimedLives

# A law is tabulated where its log hazard has risen by about so much from the knot before.
_RISES = np.array([-6, -3, -2, -1.3, -0.8, 0, 0.8, 1, 1.2, 1.4])
_KNOTS = np.exp(np.concatenate([np.arange(-16.0, -4, 2), np.arange(-4, 4.3, 0.4)]))


def work_of_a_draw(system: SystemLife) -> int:
    """In units of about 40 ns."""
    if system.is_path:
        return 10 * _RISES.size * (2 + system.gamma.size)
    kinds = system.state.kinds
    return 400_000 if system.shapes else 30_000 * (1 if kinds is None else kinds.counts.size)


class DrawnLives:
    """Arrays have a row for each psi.

    Each law is a table of log hazard against log z. With a shape for each stage, z is the time
    since the system's age.
    """

    def __init__(self, life: RemainingLife, psi: FloatArray) -> None:
        self._life, self._psi = life, psi
        self._component = life.curve.under(psi)
        self._factor, self._z_age = (
            self._component.factor,
            self._component.hazard(np.array([life.age])),
        )
        self._gamma = np.ascontiguousarray(life.system.gamma_at(psi)[:, life.system.stages])
        self.ends: BoolArray = np.logical_and.reduce(
            (self._gamma > 1e-140) & (self._gamma < 1e140), axis=1
        )

    @cached_property
    def _tables(self) -> FloatArray:
        """(log z, log hazard, slope). A draw whose life never ends has a table that is not read."""
        if not self._life.system.is_path:
            moving = self._psi[:, list(self._life.system.large_changes)]
            laws = self._psi if self._life.shapes else np.hstack([moving, self._z_age])
            _, first, place = np.unique(laws, True, True, axis=0)
            return np.stack([*map(self._table, first.tolist())], axis=1).take(place.ravel(), axis=1)
        gamma = np.where(self.ends[:, None], self._gamma, 1.0)
        alike = (gamma == gamma[0]).all()
        tables = core.tabulate_paths(
            core.Lattice(path(gamma[0])), gamma[:1] if alike else gamma, _RISES
        )
        return np.repeat(tables, len(gamma), axis=1) if alike else tables

    def _table(self, draw: int) -> FloatArray:
        life, psi = self._life, self._psi[draw]
        if not self.ends[draw]:
            return np.stack([np.log(_KNOTS), np.log(_KNOTS), np.ones(_KNOTS.size)])
        if life.shapes:
            speed = self._factor[draw, 0] / life.curve.factor
            moved = life.moved(psi, speed * np.exp(psi[0] - life.model.psi[0]), nearby=False)
            log_z, rising = self._log_spans, 1e-9 * np.arange(_KNOTS.size)
            logs = np.log(moved.hazard(life.age + np.exp(log_z)).clip(1e-300, 1e300)) + rising
            return np.stack([log_z, logs, np.gradient(logs, log_z)])
        older = self._z_age[draw, 0] / life.z_age if life.z_age else 1.0
        table = life.moved(psi, older=older).law.smooth
        log_z = table.rough_inverse(np.log(_KNOTS))
        return np.stack([log_z, *table.logs(log_z)])

    @cached_property
    def _log_spans(self) -> FloatArray:
        spans = self._life.time_of(_KNOTS) - self._life.age
        return np.log(spans.clip(1e-300, 1e300)) + 1e-9 * np.arange(spans.size)

    def hazard(self, t: FloatArray) -> FloatArray:
        age = self._life.age
        with np.errstate(all="ignore"):
            z = np.maximum(t, age) - age + 0 * self._factor
            if not self._life.shapes:
                stop, share = window_until(age, t)
                z = np.nan_to_num(self._component.hazard(stop) - self._z_age, nan=np.inf) * share
            log_z, log_hazard, slope = self._tables
            logs = core.read_cubics(log_z, log_hazard, slope, False, np.log(z.clip(1e-300, 1e300)))[
                0
            ]
            return np.where((z > 0) & self.ends[:, None], np.exp(logs), 0)

    def time_of(self, hazard: FloatArray) -> FloatArray:
        life, (log_z, log_hazard, slope) = self._life, self._tables
        with np.errstate(all="ignore"):
            points = np.tile(np.log(hazard.clip(1e-300, 1e300)), (len(log_z), 1))
            z = np.exp(core.read_cubics(log_hazard, log_z, 1 / slope, False, points)[0])
            z[:, hazard == np.inf] = np.inf
            times = life.age + z if life.shapes else self._component.time_of(z + self._z_age)
        times = np.where(self.ends[:, None], np.maximum(times, life.age), np.inf)
        return np.where(hazard > 0, times, life.age)

    def means(self) -> FloatArray:
        return remaining_means(self, self._life.age)


Life = RemainingLife | TimedLife | SimulatedLife
Lives = DrawnLives | TimedLives | SimulatedLives


def lives_at(life: Life, psi: FloatArray) -> Lives:
    return DrawnLives(life, psi) if isinstance(life, RemainingLife) else life.at(psi)
