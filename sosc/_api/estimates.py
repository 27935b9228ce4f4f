"""The estimates of a fit, as its summary and its report both show them."""

import numpy as np

from .._base.summary import Block, number, percent, table
from .._estimators.estimate import Estimate
from .._models.families import Can
from .._uncertainty.charts import chart_of
from .._uncertainty.choice import Choice, as_sampling
from .._uncertainty.sides import Confidence
from .._uncertainty.significance import deviates_of, pvalues_of
from .describe import beta_lines, condition_lines, life_blocks, stage_blocks
from .intervals import Intervals, from_draws, make_intervals, quick_intervals

OF_PVALUES = "(p-values test a shape of 1, no load sharing, or a coefficient of 0)"


def summary_intervals(estimate: Estimate, level: float, seed: int | None = None) -> Intervals:
    """The intervals of a printed fit at any level: Wald's, if better ones would be slow."""
    quick = quick_intervals(estimate)
    if level == quick.level and seed is None:
        return quick
    method = "wald" if quick.method == "wald" else "auto"
    return make_intervals(estimate, Confidence(level), Choice(method, as_sampling(rng=seed)))


def likelihood_of(estimate: Estimate) -> str:
    """Which likelihood was maximised. Only those of one name can be compared."""
    if estimate.can(Can.FORMULA):
        return "full"
    return "nonparametric" if estimate.design.watch == "inspected" else "partial"


def estimate_blocks(estimate: Estimate, intervals: Intervals | None) -> list[Block]:
    blocks: list[Block] = []
    if (until := estimate.design.until) < np.inf:
        blocks.append(f"Parameters estimated from what was seen until {number(until, 6)}")
    blocks += condition_lines(estimate)
    if estimate.model.prior:
        blocks.append("The estimates are posterior medians.")
    if intervals is not None:
        how = f"({percent(intervals.level)} {intervals.method} intervals{from_draws(intervals)})"
        columns = chart_of(estimate).to_table() | intervals.to_table()
        pvalues = pvalues_of(deviates_of(estimate))
        shown = [_pvalue_text(each) for each in pvalues.tolist()]
        columns |= {"pvalue": shown} if any(shown) else {}
        blocks += ["", table(columns), how, *[OF_PVALUES] * any(shown)]
        blocks += life_blocks(estimate, intervals.method)
        blocks += beta_lines(estimate.model, intervals)
    name = "Partial log-likelihood" if likelihood_of(estimate) == "partial" else "Log-likelihood"
    scores = f"{name} {estimate.loglik:.3f}, AIC {estimate.aic:.3f}"
    return [*blocks, *stage_blocks(estimate), "", scores]


def _pvalue_text(pvalue: float) -> str:
    return "" if np.isnan(pvalue) else "<0.0001" if pvalue < 1e-4 else f"{pvalue:.2g}"
