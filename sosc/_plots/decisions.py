"""Pictures of a fleet's risks and of test plans."""

from typing import Any

import numpy as np

from .._base.errors import DataError
from .._base.summary import counted, percent, spread_rows
from .layers import MOST_POINTS, Picture, layer, picture, time_label

PLAN_QUANTITIES = ("power", "precision", "failures", "duration", "no_estimate")


def forecast_picture(forecast: Any) -> Picture:
    known = ~np.isnan(forecast.risk)
    if not known.any():
        raise DataError(
            'no risk is known past the data, so there is no plot: fit baseline="weibull"'
        )
    counts, layers = np.unique(forecast.failed[known]), []
    for group in np.array_split(counts, min(counts.size, 6)):
        rows = np.flatnonzero(known & np.isin(forecast.failed, group))
        rows = rows[spread_rows(rows.size, MOST_POINTS)]
        label = "after " + f"{group[0]} to " * (group.size > 1) + counted(group[-1], "failure")
        layers.append(layer("points", "series", label, x=forecast.age[rows], y=forecast.risk[rows]))
    left_out = f"not drawn: {counted(int(np.sum(~known)), 'system')} that would outlast the data"
    return picture(
        f"Each system's risk of stopping within {forecast._window}",
        "",
        time_label(forecast.unit, "age now"),
        "probability of stopping",
        layers,
    ) | {"from_zero": True, "facts": [forecast._total, *[left_out] * (not known.all())]}


def plan_picture(plan: Any, quantity: str) -> Picture:
    heading, ylab = {
        "power": (
            f"Power to show load sharing at the {percent(1 - plan.level)} level",
            "share of tests that show it",
        ),
        "precision": (
            f"Precision of {plan._subject}",
            f"factor that its error stays within in {percent(plan.level)} of tests",
        ),
        "failures": ("Expected failures", "failures"),
        "duration": ("Expected duration of the test", time_label(plan.unit)),
        "no_estimate": ("Tests that give no estimate", "share of tests"),
    }[quantity]
    # The few tests that give an estimate are the lucky ones.
    hopeless = (plan.no_estimate > 0.5) & (quantity == "precision")
    facts = ["not drawn where most tests give no estimate"] * bool(hopeless.any())
    if hopeless.all():
        facts, hopeless = ["most tests give no estimate, and are left out"], ~hopeless
    layers, rules = [], np.array(plan._rules)
    for rule in dict.fromkeys(rules.tolist()):
        rows = np.flatnonzero(rules == rule)
        rows = rows[np.argsort(plan.systems[rows])]
        values = np.where(hopeless, np.nan, getattr(plan, quantity))[rows]
        points = {"x": plan.systems[rows], "y": np.where(np.isfinite(values), values, np.nan)}
        layers += [layer("line", "series", rule, **points), layer("points", "same", None, **points)]
    axes = {"ylim": np.array([0.0, 1.0])} if quantity == "power" else {}
    drawn = picture(heading, "", "systems on test", ylab, layers, **axes)
    return drawn | {"counted": True, "from_zero": quantity != "precision", "facts": facts}
