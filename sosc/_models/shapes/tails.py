"""The survival and hazard of a SciPy distribution, also far out, where its own functions fail."""

from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ..._base.checks import FloatArray
from .custom import tolerant

_FAR_TAIL = 600  # a cumulative hazard past which exp(-it) nears underflow
_NO_DIGITS_LEFT = 1e8  # past this one, a difference of log densities loses half its digits
_TAIL = 20  # past this one, 1 - cdf loses half its digits
_BODY = 64  # SciPy's plausible values are trusted up to so many typical lives
_WALK = 4.0 ** np.arange(512)


class _PowerTail(NamedTuple):
    """Past `start`, the survival falls as time to the minus `power`."""

    start: float = np.inf
    log_survival: float = np.nan  # at the start
    power: float = np.nan


class Tails:
    """A fitted rate can be 1e-20 or 1e20, so both tails must hold far past any probability.

    `parameters` are for a family that is not frozen, since freezing one is slow.
    """

    def __init__(self, law: Any, **parameters: float) -> None:
        logsf = law.logccdf if hasattr(law, "logccdf") else law.logsf
        self._cdf, self._logsf, self._own_logpdf = (
            tolerant(partial(function, **parameters)) for function in (law.cdf, logsf, law.logpdf)
        )
        self._lower, self._upper = law.support(**parameters)
        self._typical = max(parameters.get("scale", 1.0), parameters.get("loc", 0.0))

    def log_survival(self, t: FloatArray) -> FloatArray:
        """Many distributions take the log of a survival that underflowed, or that is 1 - cdf.
        Further out some give NaN, or a survival that rises again."""
        from_cdf = np.log1p(-self._cdf(t))
        logs = np.where(from_cdf > -1, from_cdf, self._logsf(t))
        underflowed = (logs < -_FAR_TAIL) & ((logs > -750) | (logs == -np.inf))
        ulps = np.exp(logs) * 2.0**53  # a difference from 1 is a whole number of these
        cancelled = (logs < -10) & (np.abs(ulps - np.round(ulps)) < 1e-14 * ulps)
        lost = underflowed | cancelled | np.isnan(logs)
        in_tail = np.zeros(t.shape, bool)
        if self._upper == np.inf and (lost.any() or self._may_be_in_tail(t)):
            in_tail = t >= self._tail_start
            lost |= in_tail & (logs > -_TAIL)
        if (lost := lost & (t < self._upper)).any():
            given, integrated = logs[lost], self._tail_log_survival(t[lost])
            agrees = np.abs(np.exp(integrated) - np.exp(given)) < 1e-14
            stands_in = integrated < np.select([in_tail[lost], np.isnan(given)], [0, -10], -np.inf)
            logs[lost] = np.select(
                [agrees | stands_in, in_tail[lost]], [integrated, -np.inf], given
            )
        return logs

    def log_hazard(self, t: FloatArray, *_: float) -> FloatArray:
        flat = np.ravel(t)
        survival = self.log_survival(flat)
        logs = self._logpdf(flat) - survival
        far = (survival < -_FAR_TAIL) | ((survival < -_TAIL) & ~(logs + survival > -700))
        if far.any():
            power_tail, late = self._power_tail, flat[far]
            by_power = np.log(power_tail.power) - np.log(late)
            logs[far] = np.where(late > power_tail.start, by_power, self._tail_log_hazard(late))
        return logs.reshape(t.shape)

    def _logpdf(self, t: FloatArray) -> FloatArray:
        """Some densities warn at a time that overflows in their own unit."""
        return self._own_logpdf(np.where(t / self._typical < 1e300, t, np.nan))

    def _may_be_in_tail(self, t: FloatArray) -> bool:
        """A cheap check, so that most steps of a fit need no search for the tail."""
        late = t[t > _BODY * self._typical]
        return late.size > 0 and not (self._logpdf(late) + np.log(late) > -10).all()

    @cached_property
    def _tail_start(self) -> float:
        """A time that hardly any life outlasts. It is sought outwards from the typical life, so
        that what SciPy gives further out cannot mislead."""
        for steps in (8, 64, _WALK.size):
            times = self._typical * _WALK[:steps]
            cdf = self._cdf(times)
            breaks_next = (cdf > 0.999) & np.append(~(np.diff(cdf) >= 0), False)
            if (ended := (cdf > -np.expm1(-_TAIL)) | breaks_next).any():
                return float(times[ended.argmax()])
        return self._power_tail.start

    @cached_property
    def _power_tail(self) -> _PowerTail:
        """If the density ends as a power of time, that goes on where its formula overflows."""
        times = self._typical * _WALK
        logs = self._logpdf(times)
        usable = np.flatnonzero(logs > -690)
        if usable.size < 8:
            return _PowerTail()
        places = usable[[usable.size // 2, 3 * usable.size // 4, -2]]
        times, per_log_time = times[places], logs[places] + np.log(times[places])
        power, later_power = -np.diff(per_log_time) / np.diff(np.log(times))
        if not abs(power - later_power) < 1e-9 * power:
            return _PowerTail()
        return _PowerTail(times[0], per_log_time[0] - np.log(power), power)

    def _tail_log_survival(self, t: FloatArray) -> FloatArray:
        logs = self._logpdf(t) - self._tail_log_hazard(t)
        if (t > _BODY * self._typical).any():
            start, at_start, power = self._power_tail
            return np.where(t > start, at_start - power * (np.log(t) - np.log(start)), logs)
        return logs

    def _tail_log_hazard(self, t: FloatArray) -> FloatArray:
        """From the density alone, which out here falls nearly exponentially in log time."""

        def log_density(log_factor: FloatArray) -> FloatArray:
            return self._logpdf(t[:, None] * np.exp(log_factor)) + log_factor

        before, here, after = log_density(np.array([-1e-6, 0, 1e-6])).T
        decay = (before - after) / 2e-6
        nodes, weights = np.polynomial.laguerre.laggauss(12)
        excess = np.exp(log_density(nodes / decay[:, None]) - here[:, None] + nodes) @ weights
        return np.log(decay) - np.log(t) - np.where(here > -_NO_DIGITS_LEFT, np.log(excess), 0)
