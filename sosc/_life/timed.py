"""A life whose law is worked out along a grid of times from now, for want of a common scale."""

from functools import cached_property

import numpy as np

from .._base.checks import BoolArray, FloatArray
from .._base.summary import spread_rows
from .._kernels import core
from .._models.curves import Curve
from .drawn_means import remaining_means
from .system import SystemLife

_POINTS, _MOST_STEPS = 240, 1_000
_FINER = 4  # the estimate's own grid, against that of the draws
_LEAST, _MOST = 1e-10, 60  # hazards between which the grid lies
_ROOM = 10  # times its length, for the draws that last longer


class TimedLife:
    """It has what results read of a `RemainingLife`. A subclass gives `hazards_under`."""

    def __init__(self, system: SystemLife, curve: Curve, reach: float, age: float) -> None:
        """It is known for the time `reach` from its `age`."""
        self.system, self.model, self.gamma = system, system.model, system.gamma
        self.curve, self.age, self.horizon, self._reach = curve, age, age + reach, reach

    def hazards_under(
        self,
        psi: FloatArray,
        spans: FloatArray,
        cumhaz: FloatArray | None = None,
        shares_load: bool = True,
    ) -> FloatArray:
        """Minus the log of the reliability after these rising spans, with a row for each psi."""
        raise NotImplementedError

    @property
    def _steps(self) -> FloatArray:
        """The spans at which a stepped curve rises."""
        raise NotImplementedError

    @cached_property
    def spans(self) -> FloatArray:
        """The grid, which serves the draws too."""
        if self.curve.is_stepped:
            steps = np.union1d(self._steps.clip(0, self._reach), self._reach)
            return steps[steps > 0][spread_rows(int(np.count_nonzero(steps)), _MOST_STEPS)]
        usual = self.curve.time_of(np.array([0.5]))[0]
        spans = (usual if 0 < usual < np.inf else 1.0) * np.geomspace(1e-30, 1e30, 241)
        hazard = self.hazards_under(self.model.psi[None], spans)[0]
        first, last = np.searchsorted(hazard, [_LEAST, _MOST]).clip(1, spans.size - 1)
        return np.geomspace(spans[first - 1], _ROOM * spans[last], _POINTS)

    @cached_property
    def _fine_spans(self) -> FloatArray:
        if self.curve.is_stepped:
            return self.spans
        return np.geomspace(self.spans[0], self.spans[-1], _FINER * _POINTS)

    @cached_property
    def _fitted(self) -> "TimedLives":
        spans = self._fine_spans
        hazards = self.hazards_under(self.model.psi[None], spans)
        return TimedLives(spans, hazards, self.curve.is_stepped, self.age)

    def hazard(self, t: FloatArray, shares_load: bool = True) -> FloatArray:
        ahead = (t - self.age).clip(0, min(self._reach, 1e300))
        spans = np.union1d(self._fine_spans[self._fine_spans < ahead.max(initial=0)], ahead)
        if not spans.size:
            return np.zeros(0)
        hazard = self.hazards_under(self.model.psi[None], spans, None, shares_load)[0]
        return hazard[np.searchsorted(spans, ahead)]

    def independent_hazard(self, t: FloatArray) -> FloatArray:
        return self.hazard(t, shares_load=False)

    def time_of(self, hazard: FloatArray) -> FloatArray:
        return self._fitted.time_of(hazard)[0]

    @cached_property
    def remaining_mean(self) -> float:
        if self.curve.is_stepped:
            return float(self._fitted.means()[0])
        if self.system.is_endless or self._fitted.means()[0] == np.inf:
            return np.inf
        spans = self._fine_spans
        hazard, logs = self._fitted.hazards[0], np.log(spans)
        heights, power = spans * np.exp(-hazard), 0.0
        if heights[-1] > 0:  # the tail goes on as a power of time
            power = (hazard[-1] - hazard[-2]) / (logs[-1] - logs[-2])
        tail = heights[-1] / (power - 1) if power > 1 else 0
        return float(heights.sum() * (logs[1] - logs[0]) + spans[0] / 2 + tail)

    def at(self, psi: FloatArray, cumhaz: FloatArray | None = None) -> "TimedLives":
        hazards = self.hazards_under(psi, self.spans, cumhaz)
        return TimedLives(self.spans, hazards, self.curve.is_stepped, self.age)


class TimedLives:
    """What `DrawnLives` is for other lives: `hazards` has a row for each psi."""

    def __init__(
        self, spans: FloatArray, hazards: FloatArray, is_stepped: bool = False, age: float = 0
    ) -> None:
        self._age = age  # from which the spans count
        self._is_stepped, self._spans, self.hazards = is_stepped, spans, hazards
        self.ends: BoolArray = hazards[:, -1] > 0

    @cached_property
    def _tables(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """(log span, log hazard, slope). They rise strictly, so that they can be inverted."""
        log_spans = np.tile(np.log(self._spans), (len(self.hazards), 1))
        logs = np.maximum.accumulate(np.log(self.hazards.clip(1e-300, 700)), axis=1)
        logs += 1e-10 * np.arange(self._spans.size)
        chords = np.pad(np.diff(logs) / np.diff(log_spans), ((0, 0), (1, 1)), "edge")
        chords[:, 0] = chords[:, 6]  # the first steps are long, and so less exact
        return log_spans, logs, 2 / (1 / chords[:, 1:] + 1 / chords[:, :-1])

    @cached_property
    def _inverse_tables(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Beside a level stretch, as noise makes, it would overshoot without a bound on slopes."""
        log_spans, logs, slopes = self._tables
        chords = np.pad(np.diff(logs) / np.diff(log_spans), ((0, 0), (1, 1)))
        slopes = np.maximum(slopes, np.maximum(chords[:, 1:], chords[:, :-1]) / 3)
        return logs, log_spans, 1 / slopes

    def hazard(self, t: FloatArray) -> FloatArray:
        """Unless it is stepped, each row may have times of its own."""
        t = t - self._age
        if self._is_stepped:
            return np.pad(self.hazards, ((0, 0), (1, 0)))[
                :, np.searchsorted(self._spans, t, "right")
            ]
        points = np.log(t.clip(1e-300, 1e300)) + np.zeros((len(self.hazards), 1))
        logs = core.read_cubics(*self._tables, False, points)[0]
        return np.where((t > 0) & self.ends[:, None], np.exp(logs.clip(max=700)), 0)

    def time_of(self, hazard: FloatArray) -> FloatArray:
        return self._age + self._span_of(hazard)

    def _span_of(self, hazard: FloatArray) -> FloatArray:
        if self._is_stepped:
            places = [np.searchsorted(row, hazard * (1 - 1e-13)) for row in self.hazards]
            return np.where(hazard > 0, np.append(self._spans, np.inf)[places], 0)
        points = np.tile(np.log(hazard.clip(1e-300, 699)), (len(self.hazards), 1))
        with np.errstate(over="ignore"):
            times = np.exp(core.read_cubics(*self._inverse_tables, False, points)[0])
        return np.where(
            hazard > 0, np.where(self.ends[:, None] & (hazard < np.inf), times, np.inf), 0
        )

    def means(self) -> FloatArray:
        """Those of a stepped curve are restricted to its data."""
        if not self._is_stepped:
            return remaining_means(self, self._age)
        return self._spans[0] + np.exp(-self.hazards[:, :-1]) @ np.diff(self._spans)
