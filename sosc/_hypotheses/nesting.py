"""Whether one fit is a special case of another."""

import numpy as np

from .._estimators.estimate import Estimate
from .._models.families import Can
from .._models.hazard import HazardModel


def is_within(smaller: Estimate, larger: HazardModel) -> bool:
    """Whether each member of the smaller model is one of the larger."""
    model = smaller.model
    if not (model.family._equals(larger.family) or model.family.kind in larger.family.contains):
        return False
    if (model.effects.mode, model.effects.window) != (larger.effects.mode, larger.effects.window):
        return False  # their likelihoods are of different events
    has_effects = model.load.is_shared or model.effects.all_terms
    has_memory = Can.MEMORYLESS not in model.family.can
    if has_effects and has_memory and model.effects.ages != larger.effects.ages:
        return False
    return _effects_within(model, larger) and _load_within(smaller, larger)


def _effects_within(model: HazardModel, larger: HazardModel) -> bool:
    ours, theirs = model.effects, larger.effects
    free = {term.text for term in theirs.terms}
    if ours.frail > theirs.frail or not {term.text for term in ours.terms} <= free:
        return False
    stresses = [None if each.stress is None else each.stress.text for each in (ours, theirs)]
    if stresses[0] == stresses[1]:
        return True
    if stresses[1] is not None:  # whose exponent is then 0
        return not model.load.is_shared and stresses[0] is None
    return stresses[0] in free


def _load_within(smaller: Estimate, larger: HazardModel) -> bool:
    model, load = smaller.model, smaller.model.load
    if load._equals(larger.load):
        return True
    if load.is_shared and not smaller.history.one_size and load.by_size != larger.load.by_size:
        return False
    if load.is_known:
        return larger.load.allows(model.alpha, model.n)
    # If the larger load can match this one at two arbitrary points, it can at all of them.
    points = [0.37, 0.61] if load.ordered else [-0.37, 0.61]
    phi = np.outer(points, np.arange(1.0, load.size(model.stages) + 1) ** 1.3) / model.stages
    alphas = load.alpha(phi, model.stages, model.n, model.stages)
    return all(larger.load.allows(alpha, model.n) for alpha in alphas)
