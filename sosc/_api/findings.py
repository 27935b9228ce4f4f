"""What a report says in plain words: whether load is shared, and whether the model holds."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError, EstimationError
from .._base.summary import number, ordinal, percent
from .._estimators.estimate import Estimate
from .._estimators.fitting import refit
from .._models.families import Can
from .._models.loads import as_load
from .._uncertainty.draws import as_settings, is_affordable
from .hypothesis import HypothesisTest
from .intervals import Intervals
from .nested_ratio import nested_ratio_test
from .testing import baseline_test, load_sharing_test, proportionality_test

_DRAWS, _SLOW_DRAWS = 1_999, 199
_MOST_STAGES_TOLD, _MOST_FREE = 3, 40


class Check(NamedTuple):
    question: str
    test: HypothesisTest | None
    obstacle: str = ""  # why there is no test

    def fails(self, level: float) -> bool:
        return self.test is not None and self.test.pvalue <= 1 - level

    def sentence(self, level: float) -> str:
        if self.test is None:
            return f"{self.question} This could not be tested: {self.obstacle}."
        # The only nested test is `_against_free`, whose question names the smaller model.
        verdict = self.test._verdict(1 - level, smaller="the fitted one", larger="a free load")
        return f"{self.question} {verdict.removesuffix('.')} ({p_value(self.test)})."


def p_value(test: HypothesisTest) -> str:
    """As text. The least value that a simulation can give is only an upper bound."""
    is_least = test.draws and test.pvalue * (test.draws - test.failed_draws + 1) < 1.5
    return f"p {'≤' if is_least else '='} {test.pvalue:.2g}" if test.pvalue else "p < 1e-300"


def _check(
    question: str, run: Callable[..., HypothesisTest], fitted: Estimate, **options: object
) -> Check:
    try:
        return Check(question, run(fitted, **options))
    except (DataError, EstimationError) as error:
        return Check(question, None, str(error))


def _against_free(fitted: Estimate, draws: int, rng: int) -> HypothesisTest:
    """Test the fitted load against a free one, under which a stress gets its own exponent."""
    fitted = fitted._replace(
        model=replace(fitted.model, effects=fitted.model.effects._replace(robust=False))
    )
    wider = refit(fitted, fitted.model.family, as_load("free"))
    settings = as_settings(draws, rng, None)
    if fitted.model.fixed or fitted.model.prior:
        fitted = refit(fitted, fitted.model.family, fitted.model.load)._replace(
            design=fitted.design
        )
    return nested_ratio_test(fitted, wider._replace(design=fitted.design), "auto", settings)


def checks_of(fitted: Estimate, level: float, seed: int) -> list[Check]:
    """The test of load sharing, and then those of the model's assumptions."""
    model, is_quick = fitted.model, is_affordable(5 * fitted.engine.work)
    draws = max(_DRAWS if is_quick else _SLOW_DRAWS, round(10 / (1 - level)) - 1)
    how = {"draws": draws, "rng": seed}
    checks = [_check("Is load shared?", load_sharing_test, fitted, **how)]
    if checks[0].test is None and model.load.is_known and model.stages > 2:
        checks[0] = _check(
            checks[0].question, load_sharing_test, fitted, alternative="power", **how
        )
    if fitted.can(Can.FORMULA):
        checks.append(
            _check(f"Does the {model.family.name} baseline fit?", baseline_test, fitted, **how)
        )
    if model.load.is_shared and model.stages > 1:
        if model.load.is_known:
            question = f"Does the {model.load.title} fit?"
            checks.append(_check(question, load_sharing_test, fitted, null=model.load, **how))
        elif model.load.is_scalar and 2 - bool(model.effects.stress) < model.stages <= _MOST_FREE:
            checks.append(_check(f"Does the {model.load.title} fit?", _against_free, fitted, **how))
        if not (fitted.can(Can.STAGEWISE) or model.effects.ages):
            question = "Has a failure the same effect at every age?"
            checks.append(_check(question, proportionality_test, fitted, **how))
    return checks


def verdict(fitted: Estimate, sharing: Check, level: float) -> str:
    if fitted.model.n == 1:
        return "Each system has one component, so there is no load to share."
    if sharing.test is None:
        return f"This data cannot tell whether load is shared: {sharing.obstacle}."
    p = p_value(sharing.test)
    if not sharing.fails(level):
        return f"The data does not show load sharing ({p}). That is no proof that there is none."
    if (_estimated_alpha(fitted, sharing.test.alternative.partition(" ")[0]) < 1).all():
        return (
            f"Survivors fail more slowly after a failure, not faster ({p}). That is not load "
            "sharing."
        )
    if sharing.test._may_be_common:
        return (
            f"A failure is soon followed by others ({p}), but so closely that it may be a common "
            "cause and not load sharing. See the caveats."
        )
    return f"Load is shared: after a failure, the other components fail sooner ({p})."


def _estimated_alpha(fitted: Estimate, load: str) -> FloatArray:
    """The alphas after stage 1. If the fit's load is known, those of a fit with this `load`."""
    if fitted.model.load.is_known:
        try:
            fitted = refit(fitted, fitted.model.family, as_load(load))
        except EstimationError:
            return np.full(1, np.nan)
    return fitted.model.alpha[1:]


def load_sentences(
    fitted: Estimate, intervals: Intervals | None, sharing: Check, level: float
) -> list[str]:
    """How much load, and how far that can be believed."""
    model, shown = fitted.model, sharing.fails(level)
    if model.stages == 1:
        return []
    if not model.load.is_shared:
        return ["Yet this model assumes no load sharing, so its lives may be wrong."] * shown
    stages = np.arange(1, min(model.stages, _MOST_STAGES_TOLD + 1))
    parts = [f"{number(model.alpha[j], 3)} after the {ordinal(j)} failure" for j in stages.tolist()]
    if intervals is not None and not model.load.is_known:
        lower, upper = model.alpha_limits(np.transpose(list(intervals.values())))[:, stages]
        limits = (f"{number(a, 3)} to {number(b, 3)}" for a, b in zip(lower, upper, strict=True))
        parts = [f"{part} ({each})" for part, each in zip(parts, limits, strict=True)]
    how = "As assumed" if model.load.is_known else f"As estimated, with {percent(level)} limits"
    alike = (
        "Systems were taken as alike. If they differ in make or in use, that alone can look like "
        "load sharing."
    )
    rate = "speed of ageing" if model.effects.ages else "rate of failure"
    told = f"{how}, a survivor's {rate} is multiplied by {', and by '.join(parts)}."
    if model.effects.stress and not shown:
        told += " That comes from the stress load's law, which the shifts of load do not confirm."
    return [told] + [alike] * (shown and not model.effects.set_apart)
