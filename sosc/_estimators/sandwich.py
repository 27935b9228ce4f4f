"""Robust errors: the sandwich over each system's score."""

import numpy as np

from .._base.errors import DataError
from .._base.summary import counted
from .._models.families import Can
from .estimate import Estimate


def with_robust_errors(estimate: Estimate) -> Estimate:
    """It makes no correction for few systems, and neither does `coxph`."""
    model, history = estimate.model, estimate.history
    if estimate.design.kind != "systems":
        raise DataError("robust errors need systems, and not a progressive test or records")
    if not estimate.can(Can.FORMULA) and (model.effects.frail or history.is_inspected):
        cause = "a frailty" if model.effects.frail else "inspections"
        raise DataError(f'with {cause}, robust=True needs a parametric baseline, such as "weibull"')
    if history.systems <= model.estimated_size:
        raise DataError(
            f"robust errors need more systems than parameters, and there are "
            f"{counted(history.systems, 'system')} for {counted(model.estimated_size, 'parameter')}"
            ": leave out robust=True"
        )
    if not model.size:
        return estimate
    formula = estimate.can(Can.FORMULA)
    kernel = estimate.holding_scores(True) if formula else estimate.engine.holding()
    varies = estimate.cov.diagonal() > 0
    shifts = kernel.scores_at(model.psi)[:, 1:][:, varies] @ estimate.cov[varies]
    return estimate._replace(flat_cov=np.ravel(shifts.T @ shifts))
