"""The estimated cumulative hazard of a component: what all curves share, and that of a formula."""

from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.linear import quadratic_form
from .component import ComponentLaw
from .families.parametric import BAND_LEVELS, span_of_rise
from .hazard import HazardModel
from .setting import Course, log_factors
from .window import window_until


class Rise(NamedTuple):
    """The cumulative hazard between two times, with what makes it uncertain."""

    value: FloatArray
    log_gradient: FloatArray  # of its logarithm by psi and the curve's own parameters, a row a time
    own_variance: FloatArray  # what no parameter accounts for


class Curve:
    """At a `focus`: the derivatives by psi of the log hazard over the reference's.

    Times are flat arrays.
    """

    horizon = np.inf  # past which the estimate says nothing
    is_stepped = False  # it is traced from a sample, and has no formula
    is_known_between = True  # the data gives it at all times, not only at inspections
    course: Course | None = None  # of conditions that change

    def __init__(self, model: HazardModel, cov: FloatArray, focus: FloatArray) -> None:
        self._model, self.focus = model, focus
        self.factor = float(np.exp(log_factors(focus, model.psi)))
        self.cov = cov  # of psi, and then of any parameters of the curve's own

    def rise(self, t: FloatArray, age: float = 0.0) -> Rise:
        raise NotImplementedError

    def time_of(self, cumhaz: FloatArray) -> FloatArray:
        """The first time at which each cumulative hazard is reached, or infinity."""
        raise NotImplementedError

    def under(self, psi: FloatArray) -> ComponentLaw:
        """The same component's, for each row of psi. It needs a formula."""
        return ComponentLaw(self._model, psi, self.focus, self.course)

    def hazard(self, t: FloatArray, stage: int) -> FloatArray:
        """The rate of failure, but for the load. It needs a formula."""
        raise NotImplementedError

    def rising_span(self, deviations: float) -> tuple[float, float]:
        """The time from which the upper limit rises, and the time until which the lower one does.

        The limits are so many standard errors from the log cumulative hazard.
        """
        t = self.time_of(BAND_LEVELS)
        value, gradient, _ = self.rise(t)
        return span_of_rise(t, value, deviations * np.sqrt(self.variance_of(gradient)))

    def cumhaz(self, t: FloatArray) -> FloatArray:
        return self.rise(t).value

    def stderr(self, t: FloatArray) -> FloatArray:
        value, gradient, own_variance = self.rise(t)
        with np.errstate(invalid="ignore", over="ignore"):
            return np.hypot(value * np.sqrt(self.variance_of(gradient)), np.sqrt(own_variance))

    def variance_of(self, gradient: FloatArray) -> FloatArray:
        """The delta method, for each row of gradients."""
        return quadratic_form(gradient, self.cov)

    def bracket(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The nearest times before and after at which the data gives the curve."""
        return t, t

    def unseen_hazard(self, age: float, tail: float) -> float:
        """An upper limit for its rise over a time from `age` in which it is estimated as level."""
        return 0.0

    def steps_before(self, t: FloatArray) -> FloatArray:
        """For a stepped curve: the time of the last step before each t."""
        raise NotImplementedError

    def quadrature(self, age: float) -> tuple[FloatArray, FloatArray]:
        """For a stepped curve: nodes and weights for an integral from that age to the horizon."""
        raise NotImplementedError


class FormulaCurve(Curve):
    def rise(self, t: FloatArray, age: float = 0.0) -> Rise:
        model, gradient = self._model, np.tile(self.focus, (t.size, 1))
        stop, share = window_until(age, t) if age else (t, 1.0)
        value, gradient[:, model.parts.baseline] = model.family.rise(
            model.theta, model.origin, stop, age
        )
        with np.errstate(over="ignore"):
            return Rise(value * share * self.factor, gradient, np.zeros(t.size))

    def time_of(self, cumhaz: FloatArray) -> FloatArray:
        model = self._model
        with np.errstate(over="ignore"):  # a time past the range of doubles is infinite
            return model.family.time_of(model.theta, cumhaz / self.factor, model.origin)

    def hazard(self, t: FloatArray, stage: int) -> FloatArray:
        model = self._model
        return self.factor * model.family.hazard(model.theta, model.origin, t, stage)

    def rising_span(self, deviations: float) -> tuple[float, float]:
        model = self._model
        # The baseline's parameters, and then the log of the setting's factor.
        slopes = np.vstack([np.eye(model.theta.size, model.size), self.focus])
        cov = slopes @ self.cov @ slopes.T
        return model.family.rising_span(model.theta, model.origin, cov, deviations, self.factor)


class ZeroCurve(FormulaCurve):
    """Of a model under which nothing ever fails."""

    def rise(self, t: FloatArray, age: float = 0.0) -> Rise:
        return Rise(np.zeros(t.size), np.zeros((t.size, self.focus.size)), np.zeros(t.size))

    def stderr(self, t: FloatArray) -> FloatArray:
        return np.full(t.size, np.nan)

    def time_of(self, cumhaz: FloatArray) -> FloatArray:
        return np.where(cumhaz > 0, np.inf, 0.0)

    def hazard(self, t: FloatArray, stage: int) -> FloatArray:
        return np.zeros(t.size)


def usual_ages(curve: Curve) -> tuple[float, float]:
    """The ages between which all but a negligible share of components fail."""
    youngest, oldest = curve.time_of(np.array([1e-10, 60.0])).clip(1e-150, 1e150).tolist()
    return min(youngest, 0.99 * oldest), oldest
