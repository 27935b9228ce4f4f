"""An estimate with its baseline restated for other conditions."""

from dataclasses import replace

import numpy as np

from .._models.effects import Effects, Term
from .._models.families import Can
from .._models.setting import AT_REFERENCE, log_factors
from .._models.spec import ModelSpec
from .._models.transforms import TRANSFORMS
from .estimate import Estimate


def can_restate(spec: ModelSpec) -> bool:
    """Only where a factor on the hazard leaves the law in its family, with a scale that is free."""
    is_tied = spec.prior or spec.fixed.keys() & {"scale", "rate"}
    return Can.RESCALE in spec.family.can and not is_tied


def can_be_restated(effects: Effects) -> bool:
    return not (effects.ages or any(term.parts for term in effects.terms))


def restated(estimate: Estimate) -> Estimate:
    """The same fit, with its setting as its reference. Covariates that the setting gives no value,
    or several, keep theirs."""
    model, effects = estimate.model, estimate.model.effects
    if estimate.setting.schedules or not can_be_restated(effects):
        return estimate
    texts = {term.text for term in effects.all_terms}
    values = {text: each for text, each in estimate.setting.values.items() if each.size == 1}
    setting = estimate.setting._replace(values={text: values[text] for text in texts & {*values}})

    def moved(term: Term) -> Term:
        if term.text not in setting.values:
            return term
        return term._replace(reference=TRANSFORMS[term.transform].forward(values[term.text]).item())

    psi, cov, focus = model.psi.copy(), estimate.cov, setting.focus(model)[0]
    if model.family.names:
        change = np.eye(model.size)
        change[0] += focus
        psi[0] += log_factors(focus, model.psi)
        cov = change @ cov @ change.T
    stress = effects.stress and moved(effects.stress)
    effects = effects._replace(terms=tuple(map(moved, effects.terms)), stress=stress)
    model = replace(model, psi=psi, effects=effects)
    return estimate._replace(model=model, flat_cov=cov.ravel(), setting=AT_REFERENCE)
