"""A lifetime under each of a calibration's draws, and the limits that follow from them."""

from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import FloatArray
from .._kernels import core
from .._models.laws import path
from .._models.setting import log_factors
from .calibration import Calibration, Choice, calibrate, limits_of, uncalibrated_notes
from .passage import Passage
from .prediction import DeltaLimits

# A law is tabulated where its log hazard has risen by about so much from the knot before.
_RISES = np.array([-6, -3, -2, -1.3, -0.8, 0, 0.8, 1, 1.2, 1.4])
_KNOTS = np.exp(np.concatenate([np.arange(-16.0, -4, 2), np.arange(-4, 4.3, 0.4)]))
_NODES = np.exp(np.arange(-9.1, 4.3, 0.7))  # of the hazard, for the trapezoid rule in its log
_WEIGHTS = _NODES * np.exp(-_NODES) / np.sum(_NODES * np.exp(-_NODES))


def limits_for(passage: Passage, choice: Choice, level: float) -> "Limits":
    if passage.estimate.design.assumed:
        return AssumedLimits(passage)
    if not passage.gamma.all():  # a life that never ends: no method claims anything
        return DeltaLimits(passage, [])
    work = 10 * _RISES.size * (2 + passage.gamma.size)
    if not passage.is_path:
        work = 400_000 if passage.shapes else 30_000 * len(passage.kinds)
    found = calibrate(passage.estimate, choice, level, work)
    if found is None:
        return DeltaLimits(passage, uncalibrated_notes(passage.estimate, choice))
    return DrawnLives(passage, found)


class AssumedLimits:
    """Assumed values have no error, so only the life itself varies."""

    method, draws, failed_draws = "assumed", 0, 0

    def __init__(self, passage: Passage) -> None:
        self._passage, self.notes = passage, list[str]()

    def reliability(self, t: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        return tuple(np.exp(-np.tile(self._passage.hazard(t), (2, 1))))

    def quantiles(self, hazard: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        return tuple(np.tile(self._passage.time_of(hazard), (2, 1)))

    def remaining_mean(self, level: float) -> FloatArray:
        return np.full(2, self._passage.remaining_mean)

    def prediction(self, level: float) -> FloatArray:
        return self._passage.time_of(-np.log(np.array([1 + level, 1 - level]) / 2))


class DrawnLives:
    """It has the methods of `DeltaLimits`. Arrays have a row a draw.

    Each draw's law is a table of log hazard against log z. With a shape for each stage, z is the
    time since the system's age.
    """

    method = "calibrated"

    def __init__(self, passage: Passage, found: Calibration) -> None:
        self._passage, self._psi, psi, model = passage, found.psi, found.psi, passage.model
        self.draws, self.failed_draws, self.notes = found.draws, found.failed_draws, found.notes
        self._in_blocks = found.blocks_of
        self._thetas = np.ascontiguousarray(psi[:, model.parts.baseline])
        with np.errstate(over="ignore"):
            self._factor = np.exp(log_factors(passage.curve.focus, psi))[:, None]
        self._z_age = self._cumhaz(np.array([passage.age]))
        self._gamma = np.ascontiguousarray(passage.gamma_at(psi)[:, passage.stages])
        self._ends: Any = ((self._gamma > 1e-140) & (self._gamma < 1e140)).all(axis=1)

    def _cumhaz(self, t: FloatArray) -> FloatArray:
        model = self._passage.model
        with np.errstate(over="ignore", invalid="ignore"):
            return model.family.cumhaz_by_draw(self._thetas, t, model.origin) * self._factor

    @cached_property
    def _tables(self) -> FloatArray:
        """(log z, log hazard, slope). A draw whose life never ends has a table that is not read."""
        if not self._passage.is_path:
            return np.stack([self._table(draw) for draw in range(len(self._psi))], axis=1)
        gamma = np.where(self._ends[:, None], self._gamma, 1.0)
        alike = (gamma == gamma[0]).all()
        tables = core.tabulate_paths(
            core.Lattice(path(gamma[0])), gamma[:1] if alike else gamma, _RISES
        )
        return np.repeat(tables, len(gamma), axis=1) if alike else tables

    def _table(self, draw: int) -> FloatArray:
        passage, psi = self._passage, self._psi[draw]
        if not self._ends[draw]:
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

    def _hazard(self, t: FloatArray) -> FloatArray:
        age = self._passage.age
        with np.errstate(all="ignore"):
            z = np.maximum(t, age) - age + 0 * self._factor
            if not self._passage.shapes:
                z = np.nan_to_num(self._cumhaz(np.maximum(t, age)) - self._z_age, nan=np.inf)
            log_z, log_hazard, slope = self._tables
            logs = core.read_cubics(log_z, log_hazard, slope, False, np.log(z.clip(1e-300, 1e300)))[
                0
            ]
            return np.where((z > 0) & self._ends[:, None], np.exp(logs), 0)

    def _time_of(self, hazard: FloatArray) -> FloatArray:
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
        times = np.where(self._ends[:, None], np.maximum(times, passage.age), np.inf)
        return np.where(hazard > 0, times, passage.age)

    def reliability(self, t: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        least, most = np.hstack(
            [limits_of(self._hazard(part), level) for part in self._in_blocks(t)]
        )
        return np.exp(-most), np.exp(-least)

    def quantiles(self, hazard: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
        parts = [limits_of(self._time_of(part), level) for part in self._in_blocks(hazard)]
        return tuple(np.hstack(parts))

    def remaining_mean(self, level: float) -> FloatArray:
        spans = self._time_of(_NODES) - self._passage.age
        with np.errstate(all="ignore"):
            # A tail that falls no faster than 1 / t has no mean.
            growth = np.log(spans[:, -1] / spans[:, -2]) / (_NODES[-1] - _NODES[-2])
            means = np.where(np.isinf(spans[:, -1]) | (growth >= 1), np.inf, spans @ _WEIGHTS)
        return limits_of(means, level)

    def prediction(self, level: float) -> FloatArray:
        """Quantiles of the mixture of the draws' laws, by the Illinois method on Weibull paper."""
        age, tails = self._passage.age, np.array([1 - level, 1 + level]) / 2
        hazards = -np.log1p(-np.minimum(tails, np.nextafter(1, 0)))

        def excess(log_span: FloatArray) -> FloatArray:
            failed = -np.expm1(-self._hazard(age + np.exp(log_span))).mean(axis=0)
            with np.errstate(divide="ignore"):
                return np.log(-np.log1p(-np.minimum(failed, 1)) / hazards).clip(-30, 30)

        own = np.log((self._time_of(hazards) - age).clip(5e-324, 1e307))
        far, near = own.min(axis=0), own.max(axis=0)
        at_far, at_near = excess(far), excess(near)
        never = (at_near < 0) & (near > 706)
        for _ in range(100):
            share = np.divide(at_near, at_near - at_far, np.zeros(2), where=at_near * at_far < 0)
            point = near + share * (far - near)
            here = excess(point)
            crossed = here * at_near < 0
            far, at_far = np.where(crossed, near, far), np.where(crossed, at_near, at_far / 2)
            near, at_near = point, here
            if ((np.abs(here) < 1e-6) | (share == 0)).all():
                break
        return np.sort(np.where(never, np.inf, age + np.exp(near)))


Limits = AssumedLimits | DrawnLives | DeltaLimits
