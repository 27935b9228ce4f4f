"""`demonstration` and its result."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import (
    MAX_COMPONENTS,
    FloatArray,
    as_count,
    as_level,
    as_number,
    as_positive,
    as_probabilities,
    require,
)
from .._base.errors import DataError
from .._base.hints import Axes, Color, Columns, Floats
from .._base.records import record
from .._base.summary import Result, Summary, counted, number, percent, table
from .._plots.decisions import demonstration_picture
from .._plots.draw import draw
from .._plots.layers import Picture
from .curves import on_points

_CHANCES = np.array([0.5, 0.8, 0.9, 0.95])
_MARGIN = 1 + 1e-12  # so that rounding cannot leave the limit short


@record("Demonstration", "reliability t shape level failures units duration notes")
class Demonstration(Result):
    """A test that shows a reliability, from `demonstration`.

    Attributes
    ----------
    reliability, t : float
        What is to be shown: at least this reliability at this age.
    shape : float or None
        The Weibull shape that is taken as known.
    level : float
        The confidence with which it is shown.
    failures : int
        The test is passed if at most so many units fail.
    units : int
        The units on test. Those that fail are not replaced.
    duration : float
        How long each runs.
    notes : tuple of str
        The caveats.
    """

    reliability: float
    t: float
    shape: float | None
    level: float
    failures: int
    units: int
    duration: float
    notes: tuple[str, ...]

    @property
    def _severity(self) -> float:
        """A unit's cumulative hazard in the test, over that by the age `t`."""
        return (self.duration / self.t) ** (self.shape or 1)

    def chance(self, reliability: ArrayLike) -> Floats:
        """Give the probability that the test is passed.

        Parameters
        ----------
        reliability : array_like
            The true reliability at the age `t`.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import sosc
        >>> print(sosc.demonstration(0.9, 1000, level=0.9).chance(0.97).round(3))
        0.512
        """
        from scipy.special import betaincc

        def passing(true: FloatArray) -> FloatArray:
            with np.errstate(divide="ignore"):
                failing = -np.expm1(self._severity * np.log(true))
            return betaincc(self.failures + 1, self.units - self.failures, failing)

        return on_points(passing, as_probabilities(reliability, "reliability"))

    def _reliability_for(self, chance: FloatArray) -> FloatArray:
        from scipy.special import betainccinv

        failing = betainccinv(self.failures + 1, self.units - self.failures, chance)
        with np.errstate(divide="ignore"):
            return np.exp(np.log1p(-failing) / self._severity)

    def to_table(self) -> Columns:
        """Give the test as one row.

        Returns
        -------
        dict
            `units`, `duration`, `failures`, `reliability`, `t`, `shape` and `level`.

        Examples
        --------
        >>> import sosc
        >>> sosc.demonstration(0.9, 1000, level=0.9).to_table()["units"]
        array([22])
        """
        names = "units", "duration", "failures", "reliability", "t", "shape", "level"
        values = {name: getattr(self, name) for name in names} | {"shape": self.shape or np.nan}
        return {name: np.array([value]) for name, value in values.items()}

    def plot(
        self, ax: Axes | None = None, *, label: str | None = None, color: Color | None = None
    ) -> Axes:
        """Draw the chance of passing against the true reliability.

        Parameters
        ----------
        ax, label, color : optional
            As for `Fit.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> ax = sosc.demonstration(0.9, 1000, shape=2, units=12).plot()
        """
        return draw(self._picture(), ax, label, color)

    def _picture(self) -> Picture:
        least = min(self._reliability_for(np.array(0.01)).item(), self.reliability)
        true = np.linspace(least, 1, 300)
        goal = self.reliability, float(self.chance(self.reliability))
        return demonstration_picture(true, np.asarray(self.chance(true)), goal, self._plan, self.t)

    @property
    def _plan(self) -> str:
        allowed = f"at most {counted(self.failures, 'failure')}" if self.failures else "no failure"
        return f"{counted(self.units, 'unit')} for {number(self.duration, 6)} each, with {allowed}"

    def _summary(self) -> Summary:
        title = (
            f"Test to show a reliability of {self.reliability:.10g} at {number(self.t, 6)}, with "
            f"{percent(self.level)} confidence"
        )
        shape = f"Weibull shape {self.shape:.6g}, taken as known" if self.shape else "Any shape"
        digits = 3 - math.floor(math.log10(1 - self.reliability))
        needed = [f"{each:.{digits}f}" for each in self._reliability_for(_CHANCES)]
        chances = {"chance of passing": [*map(percent, _CHANCES)], "true reliability": needed}
        return Summary(title, [f"Run {self._plan}", shape, "", table(chances)])


def demonstration(
    reliability: float,
    t: float,
    *,
    shape: float | None = None,
    level: float = 0.95,
    failures: int = 0,
    units: int | None = None,
    duration: float | None = None,
) -> Demonstration:
    """Size a test that shows a component's reliability.

    If at most `failures` units fail, whenever they do, then `fit` with that `shape` fixed gives a
    one-sided lower limit of at least `reliability`. No smaller test does so.

    Parameters
    ----------
    reliability, t : float
        What is to be shown: at least this reliability at this age.
    shape : float, optional
        The Weibull shape. It is needed unless the test lasts just `t`.
    level : float, default 0.95
        The confidence level.
    failures : int, default 0
        The failures that are allowed. Each makes the test larger, and a good design likelier to
        pass.
    units : int, optional
        The units on test. The duration is then worked out.
    duration : float, optional
        Instead: how long each runs, by default `t`. The units are then worked out.

    Returns
    -------
    Demonstration

    Examples
    --------
    >>> import sosc
    >>> round(sosc.demonstration(0.9, 1000, shape=2, level=0.9, units=12).duration)
    1350
    """
    from scipy.special import gammaincinv

    goal, age = as_number(reliability, "reliability"), as_positive(t, "t")
    require(0 < goal < 1, goal, "reliability", "between 0 and 1: no test shows that none can fail")
    confidence, allowed = as_level(level), as_count(failures, "failures", 0)
    if units is not None and duration is not None:
        raise DataError("give units= or duration=, not both: each is worked out from the other")
    length = age if duration is None else as_positive(duration, "duration")
    power = None if shape is None else as_positive(shape, "shape")
    if power is None and (units is not None or length != age):
        raise DataError("a test that does not last just t needs shape=, the Weibull shape")

    # The survivors' summed cumulative hazard must reach this, in units of that by the age t.
    log_exposure = math.log(gammaincinv(allowed + 1, confidence) / -math.log(goal))
    if units is None:
        log_survivors = log_exposure - (power or 1) * (math.log(length) - math.log(age))
        if log_survivors > math.log(MAX_COMPONENTS):
            raise DataError(
                f"that would take over {MAX_COMPONENTS:,} units: give a longer duration, or a "
                "lower reliability or level"
            )
        count = allowed + max(math.ceil(math.exp(log_survivors) / _MARGIN), 1)
    else:
        count = as_count(units, "units")
        rule = (
            f"more than the {counted(allowed, 'failure')} allowed, or the test could show nothing"
        )
        require(count > allowed, count, "units", rule)
        log_stretch = (log_exposure - math.log(count - allowed)) / (power or 1)
        if not abs(log_stretch) + abs(math.log(age)) < 690:
            raise DataError("the duration is beyond the range of doubles: check shape and units")
        length = age * math.exp(log_stretch) * _MARGIN
    notes = _shape_notes(length / age)
    return Demonstration(goal, age, power, confidence, allowed, count, length, notes)


def _shape_notes(stretch: float) -> tuple[str, ...]:
    if abs(stretch - 1) < 0.01:
        return ()
    longer, risky = ("longer", "smaller") if stretch > 1 else ("shorter", "larger")
    return (
        f"The test is {longer} than the age that it is for, so it rests on the shape. If the true "
        f"shape is {risky}, it shows less than it claims.",
    )
