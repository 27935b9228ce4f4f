"""A lifetime's law under each of many values of the parameters."""

from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import FloatArray
from .._kernels import core
from .._life.laws import path
from .._models.setting import log_factors
from .._models.window import window_until
from .passage import Passage

# A law is tabulated where its log hazard has risen by about so much from the knot before.
_RISES = np.array([-6, -3, -2, -1.3, -0.8, 0, 0.8, 1, 1.2, 1.4])
_KNOTS = np.exp(np.concatenate([np.arange(-16.0, -4, 2), np.arange(-4, 4.3, 0.4)]))


def law_work(passage: Passage) -> int:
    """For each value, in units of about 40 ns."""
    if passage.is_path:
        return 10 * _RISES.size * (2 + passage.gamma.size)
    return 400_000 if passage.shapes else 30_000 * len(passage.kinds)


class DrawnLaws:
    """Arrays have a row for each psi.

    Each law is a table of log hazard against log z. With a shape for each stage, z is the time
    since the system's age.
    """

    def __init__(self, passage: Passage, psi: FloatArray) -> None:
        self._passage, self._psi = passage, psi
        self._thetas = np.ascontiguousarray(psi[:, passage.model.parts.baseline])
        with np.errstate(over="ignore"):
            self._factor = np.exp(log_factors(passage.curve.focus, psi))[:, None]
        self._z_age = self._cumhaz(np.array([passage.age]))
        self._gamma = np.ascontiguousarray(passage.gamma_at(psi)[:, passage.stages])
        self.ends: Any = ((self._gamma > 1e-140) & (self._gamma < 1e140)).all(axis=1)

    def _cumhaz(self, t: FloatArray) -> FloatArray:
        model = self._passage.model
        with np.errstate(over="ignore", invalid="ignore"):
            return model.family.cumhaz_by_draw(self._thetas, t, model.origin) * self._factor

    @cached_property
    def _tables(self) -> FloatArray:
        """(log z, log hazard, slope). A draw whose life never ends has a table that is not read."""
        if not self._passage.is_path:
            return np.stack([self._table(draw) for draw in range(len(self._psi))], axis=1)
        gamma = np.where(self.ends[:, None], self._gamma, 1.0)
        alike = (gamma == gamma[0]).all()
        tables = core.tabulate_paths(
            core.Lattice(path(gamma[0])), gamma[:1] if alike else gamma, _RISES
        )
        return np.repeat(tables, len(gamma), axis=1) if alike else tables

    def _table(self, draw: int) -> FloatArray:
        passage, psi = self._passage, self._psi[draw]
        if not self.ends[draw]:
            return np.stack([np.log(_KNOTS), np.log(_KNOTS), np.ones(_KNOTS.size)])
        if passage.shapes:
            speed = self._factor[draw, 0] / passage.curve.factor
            moved = passage.moved(psi, speed * np.exp(psi[0] - passage.model.psi[0]), nearby=False)
            log_z, rising = self._log_spans, 1e-9 * np.arange(_KNOTS.size)
            logs = np.log(moved.hazard(passage.age + np.exp(log_z)).clip(1e-300, 1e300)) + rising
            return np.stack([log_z, logs, np.gradient(logs, log_z)])
        older = self._z_age[draw, 0] / passage.z_age if passage.z_age else 1.0
        table = passage.moved(psi, z_age=older).law.smooth
        log_z = table.rough_inverse(np.log(_KNOTS))
        return np.stack([log_z, *table.logs(log_z)])

    @cached_property
    def _log_spans(self) -> FloatArray:
        spans = self._passage.time_of(_KNOTS) - self._passage.age
        return np.log(spans.clip(1e-300, 1e300)) + 1e-9 * np.arange(spans.size)

    def hazard(self, t: FloatArray) -> FloatArray:
        age = self._passage.age
        with np.errstate(all="ignore"):
            z = np.maximum(t, age) - age + 0 * self._factor
            if not self._passage.shapes:
                stop, share = window_until(age, t)
                z = np.nan_to_num(self._cumhaz(stop) - self._z_age, nan=np.inf) * share
            log_z, log_hazard, slope = self._tables
            logs = core.read_cubics(log_z, log_hazard, slope, False, np.log(z.clip(1e-300, 1e300)))[
                0
            ]
            return np.where((z > 0) & self.ends[:, None], np.exp(logs), 0)

    def time_of(self, hazard: FloatArray) -> FloatArray:
        passage, (log_z, log_hazard, slope) = self._passage, self._tables
        with np.errstate(all="ignore"):
            points = np.tile(np.log(hazard.clip(1e-300, 1e300)), (len(log_z), 1))
            z = np.exp(core.read_cubics(log_hazard, log_z, 1 / slope, False, points)[0])
            z[:, hazard == np.inf] = np.inf
            if passage.shapes:
                times = passage.age + z
            else:
                model, reached = passage.model, (z + self._z_age) / self._factor
                times = model.family.time_by_draw(self._thetas, reached, model.origin)
        times = np.where(self.ends[:, None], np.maximum(times, passage.age), np.inf)
        return np.where(hazard > 0, times, passage.age)
