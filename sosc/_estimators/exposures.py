"""Each stage's failures and exposure, which are sufficient under a known shape."""

import numpy as np

from .._base.checks import FloatArray
from .._models.families import Can
from .estimate import Estimate


def stage_totals(estimate: Estimate) -> tuple[FloatArray, FloatArray]:
    """A known load is included in the exposure."""
    if not estimate.can(Can.RATE):
        estimate.model.family.refuse("exposures")
    return estimate.engine.compact().holding().totals()


def pivots(estimate: Estimate) -> tuple[FloatArray, FloatArray]:
    """Failures and exposures, by stage or for a known load in all.

    Each exposure times its rate is a gamma variable.
    """
    counts, exposures = stage_totals(estimate)
    if estimate.model.load.is_known:
        return counts.sum(keepdims=True), exposures.sum(keepdims=True)
    return counts, exposures


def stage_rates(estimate: Estimate) -> FloatArray:
    """Each stage's rate, which users know as theta."""
    return np.exp(estimate.model.theta[0]) * estimate.model.alpha


def unbiased_rates(estimate: Estimate) -> FloatArray | None:
    """The UMVUE, where exposures are gamma variables and there are failures enough."""
    load = estimate.model.load
    if estimate.history.censored_by_time or load.is_scalar or load.ordered:
        return None
    counts = pivots(estimate)[0]
    return stage_rates(estimate) * (counts - 1) / counts if counts.min() >= 2 else None


def departure(estimate: Estimate) -> str:
    """What makes a fit other than plain."""
    effects, watch = estimate.model.effects, estimate.design.watch
    if estimate.model.fixed or estimate.model.prior:
        return "a prior" if estimate.model.prior else "a fixed parameter"
    if watch or not effects:
        names = {"late": "late entry", "inspected": "inspected data", "log": "a log"}
        return names.get(watch, "a mix of sizes")
    if not effects.set_apart:
        return "a load that acts on age"
    return "a frailty" if effects.frail else "a covariate"


def obstacle_to_exact(estimate: Estimate) -> str:
    """Why the exposures give no chi-square and F pivots, or nothing if they do."""
    if not estimate.is_plain:
        return departure(estimate)
    if not estimate.can(Can.RATE):
        return f"the {estimate.model.family.name} baseline"
    if estimate.model.load.is_scalar:
        return f"the {estimate.model.load.name} load"
    if estimate.history.censored_by_time:
        return "censoring by time"
    return "" if stage_totals(estimate)[1].all() else "a stage without time at risk"
