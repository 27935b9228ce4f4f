"""The estimates of a fit, as its summary and its report both show them."""

import numpy as np

from .._base.summary import Block, number, percent, table
from .._estimators.estimate import Estimate
from .._models.families import Can
from .._uncertainty.charts import chart_of
from .describe import condition_lines, life_blocks, stage_blocks
from .intervals import Intervals, from_draws


def estimate_blocks(estimate: Estimate, intervals: Intervals | None) -> list[Block]:
    blocks: list[Block] = []
    if (until := estimate.design.until) < np.inf:
        blocks.append(f"Parameters estimated from what was seen until {number(until, 6)}")
    blocks += condition_lines(estimate)
    if intervals is not None:
        how = f"({percent(intervals.level)} {intervals.method} intervals{from_draws(intervals)})"
        columns = chart_of(estimate).to_table() | intervals.to_table()
        blocks += ["", table(columns), how, *life_blocks(estimate, intervals.method)]
    is_full = estimate.can(Can.FORMULA) or estimate.design.watch == "inspected"
    name = "Log-likelihood" if is_full else "Partial log-likelihood"
    scores = f"{name} {estimate.loglik:.3f}, AIC {estimate.aic:.3f}"
    return [*blocks, *stage_blocks(estimate), "", scores]
