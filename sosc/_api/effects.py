"""What a fit's summary says of its covariates, and of systems that it took as alike."""

from typing import Any

import numpy as np

from .._base.linear import normal_quantile, quadratic_form
from .._base.summary import table
from .._estimators.estimate import Estimate
from .._inference.calibration import Choice, calibrate, limits_of

ALIKE = "Systems were taken as alike."
_LIFE_TERMS = {
    "": "life factor per unit of {}",
    "log": "power of {} in life",
    "arrhenius": "activation energy for {} (eV)",
}


def alike_line(watch: str) -> str:
    """Late entry and inspections take no frailty."""
    options = "covariates= or stress=" if watch else "covariates=, stress= or frailty=True"
    return f"{ALIKE} If they differ, give {options}."


def condition_lines(estimate: Estimate) -> list[str]:
    if not (estimate.conditions or estimate.design.kind != "systems"):
        return [alike_line(estimate.design.watch)]
    reference, lines = estimate.reference.conditions, []
    if estimate.setting.values:
        lines = [f"The baseline's parameters are for {reference}."] * bool(
            reference and estimate.model.theta.size
        )
        return [*lines, f"Curves are for {estimate.conditions}."]
    return [f"The baseline is for {reference}."] * bool(reference)


def life_effects(estimate: Estimate, method: str) -> dict[str, list[str] | np.ndarray] | None:
    """Where the cumulative hazard is a power of time, a term also scales a component's life.

    The 95% limits are calibrated if `method`, that of the parameters' limits, is. Else Wald's.
    """
    model, effects = estimate.model, estimate.model.effects
    power = model.family.power_of_time(model.theta)
    if power is None or not effects.all_terms:
        return None
    labels, is_factor = [], []
    for term in effects.all_terms:
        for name in term.names:
            labels.append(
                f"life factor of {name}"
                if term.levels
                else _LIFE_TERMS[term.transform].format(term.column)
            )
            is_factor.append(not term.transform)
    stop = model.parts.coefficients.stop
    index = np.arange(stop - len(labels), stop)
    slopes, gradient = -model.psi[index] / power[0], -np.eye(model.size)[index] / power[0]
    gradient[:, model.parts.baseline] = -np.outer(slopes, power[1]) / power[0]
    reach = normal_quantile(0.95) * np.sqrt(quadratic_form(gradient, estimate.cov))
    logs = slopes + np.outer([0, -1, 1], reach)
    if method == "calibrated" and (found := calibrate(estimate, Choice(method), 0.95)):
        powers: Any = model.family.power_of_time(found.psi[:, model.parts.baseline].T)
        logs[1:] = limits_of(-found.psi[:, index] / np.reshape(powers[0], (-1, 1)), 0.95)
    with np.errstate(over="ignore"):
        values = np.where(is_factor, np.exp(logs), logs)
    return {
        "effect on life": labels,
        **dict(zip(("estimate", "lower", "upper"), values, strict=True)),
    }


def life_lines(estimate: Estimate, method: str) -> list[str]:
    effects, how = life_effects(estimate, method), method if method == "calibrated" else "Wald"
    return [] if effects is None else ["", *table(effects), f"(95% {how} intervals)"]
