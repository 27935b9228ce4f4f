"""The test of each parameter against the value at which it has no effect."""

import math

import numpy as np

from .._base.checks import FloatArray
from .._estimators.estimate import Estimate
from .adjusted import AdjustedRoot
from .choice import is_worth_adjusting


def tested_names(estimate: Estimate) -> list[str]:
    """A shape, the load and the coefficients, where the data alone gave them.

    Each has no effect where its line is 0. An ordered load cannot fall below that, so its test is
    one-sided, and is left to `load_sharing_test`.
    """
    model = estimate.model
    if model.prior or model.never_fails:
        return []
    shapes = [name for name in model.family.names if name == "shape"]
    load = [] if model.load.ordered else model.names[model.parts.load]
    return [n for n in (*shapes, *load, *model.effects.coefficients) if n not in model.fixed]


def deviates_of(estimate: Estimate) -> FloatArray:
    """A normal deviate for each parameter, or NaN. Wald's, unless the limits are adjusted."""
    model, (line, *_) = estimate.model, estimate.parameters
    indices = [model.names.index(name) for name in tested_names(estimate)]
    indices = [index for index in indices if np.isfinite(line[index])]
    deviates = np.full(model.size, np.nan)
    deviates[indices] = line[indices] / estimate.parameters.line_stderr[indices]
    if not (indices and is_worth_adjusting(estimate)) or model.load.ordered:
        return deviates
    root = AdjustedRoot(estimate)
    for index in indices:
        place = model.quotient(index)[0]
        with np.errstate(all="ignore"):
            null = float(model.psi_at(np.where(np.arange(model.size) == index, 0, line))[place])
            adjusted = root.deviate_at(place, null)
        if not math.isnan(adjusted):  # it counts from the estimate to the null, along psi
            deviates[index] = adjusted * np.sign(line[index] * (null - model.psi[place]))
    return deviates


def pvalues_of(deviates: FloatArray) -> FloatArray:
    return np.array([math.erfc(abs(each) / math.sqrt(2)) for each in deviates.tolist()])
