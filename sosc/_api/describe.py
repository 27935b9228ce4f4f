"""What summaries say of a model: its stages, its covariates and its k-out-of-n system."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.checks import FloatArray
from .._base.summary import Block, number, ordinal, spread_rows, table
from .._estimators.estimate import Estimate
from .._models.families import Can
from .._models.hazard import HazardModel
from .._uncertainty.choice import METHODS, Choice, uncertainty_of
from .._uncertainty.functions import LifeEffects

_MOST_STAGES = 12  # in a table
ALIKE = "Systems were taken as alike."
_LIFE_TERMS = {
    "": "life factor per unit of {}",
    "log": "power of {} in life",
    "arrhenius": "activation energy for {} (eV)",
}


def k_out_of_n(needed: int, n: int) -> str:
    if n == 1:
        return "single component"
    return f"{needed:,}-out-of-{n:,} system (stops at its {ordinal(n - needed + 1)} failure)"


def stage_table(estimate: Estimate) -> dict[str, Any] | None:
    """None if all stages are alike. Of many stages under one rule it has a few."""
    model = estimate.model
    if (model.alpha == 1).all() and not estimate.can(Can.STAGEWISE):
        return None
    rows = spread_rows(model.stages, _MOST_STAGES if model.stages <= _MOST_STAGES else 8)
    stages: dict[str, Any] = {
        "stage": rows + 1,
        "alpha": model.alpha[rows],
        "gamma": estimate.gamma[rows],
    }
    if estimate.can(Can.STAGEWISE):
        stages["shape"] = [repr(model.family.shape(stage)) for stage in rows.tolist()]
    return stages


def stage_line(estimate: Estimate, shown: dict[str, Any] | None) -> str:
    """What stands below its `stage_table`, or in place of one."""
    stages = estimate.model.stages
    if shown is None:
        return "Every stage has alpha = 1: a failure leaves the others' hazard as it was." * (
            stages > 1
        )
    some = f"; {shown['stage'].size} of {stages:,} stages" * (shown["stage"].size < stages)
    if estimate.model.effects.ages:
        return f"(alpha multiplies each survivor's speed of ageing, and gamma is their sum{some})"
    return f"(alpha multiplies each survivor's hazard, and gamma the system's{some})"


def stage_blocks(estimate: Estimate) -> list[Block]:
    shown = stage_table(estimate)
    line = stage_line(estimate, shown)
    return ["", *([] if shown is None else [table(shown)]), line] if line else []


def alike_line(watch: str) -> str:
    """Late entry and inspections take no frailty."""
    takes_frailty = watch not in ("late", "inspected")
    options = "covariates=, stress= or frailty=True" if takes_frailty else "covariates= or stress="
    return f"{ALIKE} If they differ, give {options}."


def condition_lines(estimate: Estimate) -> list[str]:
    model = estimate.model
    return [*_ageing_lines(model), *_cause_lines(model), *_reference_lines(estimate)]


def _cause_lines(model: HazardModel) -> list[str]:
    lines = []
    if model.effects.mode is not None:
        lines.append("Failures by other modes end a component and shift load, but are not fitted.")
    if model.effects.has_common:
        lines.append("A failure takes each other running part along with the chance common.")
        lines.append("The baseline is of the failures that come by themselves.")
    return lines


def beta_factor(common: FloatArray, n: int) -> FloatArray:
    """The share of a part's failures that it has together with another, while all n run."""
    return 1 - (1 - common) ** (n - 1) / (1 + (n - 1) * common)


def beta_lines(
    model: HazardModel, intervals: Mapping[str, tuple[float, float]] | None
) -> list[str]:
    if not model.effects.has_common:
        return []
    limits = intervals["common"] if intervals and "common" in intervals else ()
    beta, *ends = (
        number(x, 3) for x in beta_factor(np.append(model.common_at(model.psi), limits), model.n)
    )
    within = f" ({' to '.join(ends)})" * bool(ends)
    return [f"Beta factor {beta}{within}: the share of a part's failures that come with another's."]


def _ageing_lines(model: HazardModel) -> list[str]:
    """Which of the two models it is, where there could be another."""
    can, has_load = model.family.can, model.load.is_shared and model.n > 1
    if Can.FORMULA not in can or Can.MEMORYLESS in can or not (has_load or model.effects.all_terms):
        return []
    cause = "Load" if has_load else "Each term"
    if model.effects.ages:
        lines = [f"{cause} acts on age: it makes a component older, and that damage stays."]
        return lines + ["Life goes as the load to the power -exponent."] * model.load.takes_stress
    lines = [f"{cause} acts on the hazard alone, and leaves no damage."]
    return lines + ["The hazard goes as the load to the power exponent."] * model.load.takes_stress


def _reference_lines(estimate: Estimate) -> list[str]:
    if not (estimate.conditions or estimate.design.kind != "systems" or estimate.design.assumed):
        return [alike_line(estimate.design.watch)]
    reference, lines = estimate.reference.conditions, []
    if estimate.setting.values:
        lines = [f"The baseline's parameters are for {reference}."] * bool(
            reference and estimate.model.theta.size
        )
        return [*lines, f"Curves are for {estimate.conditions}."]
    return [f"The baseline is for {reference}."] * bool(reference)


def life_effects(estimate: Estimate, method: str) -> dict[str, Any] | None:
    """A term scales a component's life if it acts on age, or the hazard is a power of time.

    `method` is that of the parameters' limits.
    """
    model, effects = estimate.model, estimate.model.effects
    scales = effects.ages or model.family.power_of_time(model.theta) is not None
    if not (scales and effects.all_terms) or any(term.parts for term in effects.terms):
        return None
    labels, is_factor = [], []
    for term in effects.all_terms:
        for name in term.names:
            labels.append(
                f"life factor of {name}"
                if term.levels
                else _LIFE_TERMS[term.function].format(term.column)
            )
            is_factor.append(not term.transform)
    quantity = LifeEffects(estimate)
    uncertainty = uncertainty_of(quantity, Choice(_method_of_effects(estimate, method)), 0.95)
    logs = np.vstack([quantity.at_draws(model.psi[None]), uncertainty.limits(quantity, 0.95)])
    with np.errstate(over="ignore"):
        values = np.where(is_factor, np.exp(logs), logs)
    return {
        "effect on life": labels,
        **dict(zip(("estimate", "lower", "upper"), values, strict=True)),
    }


def _method_of_effects(estimate: Estimate, method: str) -> str:
    """That of the parameters' limits, if it serves functions of them."""
    if estimate.model.prior:
        return "credible"
    return method if METHODS[method].for_functions else "wald"


def life_blocks(estimate: Estimate, method: str | None) -> list[Block]:
    """Without a `method`, they have no limits."""
    effects = life_effects(estimate, method or "wald")
    if effects is None:
        return []
    if method is None:
        values = {"effect on life": effects["effect on life"], "value": effects["estimate"]}
        return ["", table(values)]
    how = _method_of_effects(estimate, method).replace("wald", "Wald")
    return ["", table(effects), f"(95% {how} intervals)"]
