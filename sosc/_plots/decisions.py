"""Pictures of a fleet's risks and of test plans."""

from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._base.summary import counted, number, percent, spread_rows
from .layers import (
    MOST_POINTS,
    Coordinates,
    Picture,
    Scales,
    layer,
    picture,
    time_label,
    with_headroom,
)

PLAN_QUANTITIES = ("power", "precision", "failures", "duration", "no_estimate")


class PlanCurves(NamedTuple):
    """One quantity of a test plan, with a value for each design."""

    quantity: str
    values: FloatArray
    systems: IntArray
    rules: list[str]  # when a system is stopped, in words; each rule gets a line
    no_estimate: FloatArray


def forecast_picture(
    age: FloatArray, failed: IntArray, risk: FloatArray, window: str, total: str, unit: str | None
) -> Picture:
    """`window` is the time ahead and `total` the fleet's forecast, both in words."""
    known = ~np.isnan(risk)
    if not known.any():
        raise DataError(
            'no risk is known past the data, so there is no plot: fit baseline="weibull"'
        )
    counts, layers = np.unique(failed[known]), []
    for group in np.array_split(counts, min(counts.size, 6)):
        rows = np.flatnonzero(known & np.isin(failed, group))
        rows = rows[spread_rows(rows.size, MOST_POINTS)]
        label = "after " + f"{group[0]} to " * (group.size > 1) + counted(group[-1], "failure")
        layers.append(layer("points", "series", label, x=age[rows], y=risk[rows]))
    left_out = f"not drawn: {counted(int(np.sum(~known)), 'system')} that would outlast the data"
    return picture(
        f"Each system's risk of stopping within {window}",
        "",
        time_label(unit, "age now"),
        "probability of stopping",
        layers,
    ) | {"from_zero": True, "facts": [total, *[left_out] * (not known.all())]}


def periods_picture(
    periods: dict[str, FloatArray], level: float, total: str, unit: str | None
) -> Picture:
    x = periods["end"]
    limits = f"with {percent(level)} probability"
    layers = [
        layer("bars", "estimate", limits, x=x, lower=periods["lower"], upper=periods["upper"]),
        layer("points", "estimate", "expected", x=x, y=periods["expected"]),
    ]
    xlab = time_label(unit, "end of the period, from now")
    drawn = picture("Systems that stop in each period", "", xlab, "systems", layers)
    return with_headroom(drawn, 0, max(periods["upper"].max(), 1)) | {"facts": [f"In all: {total}"]}


def plan_picture(plan: PlanCurves, subject: str, level: float, unit: str | None) -> Picture:
    """`subject` names the estimate whose precision was studied."""
    quantity = plan.quantity
    heading, ylab = {
        "power": (
            f"Power to show load sharing at the {percent(1 - level)} level",
            "share of tests that show it",
        ),
        "precision": (
            f"Precision of {subject}",
            f"factor that its error stays within in {percent(level)} of tests",
        ),
        "failures": ("Expected failures", "failures"),
        "duration": ("Expected duration of the test", time_label(unit)),
        "no_estimate": ("Tests that give no estimate", "share of tests"),
    }[quantity]
    # Where few tests give an estimate, their precision is too flattering to draw.
    hopeless = (plan.no_estimate > 0.5) & (quantity == "precision")
    facts = ["not drawn where most tests give no estimate"] * bool(hopeless.any())
    if hopeless.all():
        facts = ["most tests give no estimate, and are left out"]
        hopeless = ~hopeless
    layers, rules = [], np.array(plan.rules)
    for rule in dict.fromkeys(rules.tolist()):
        rows = np.flatnonzero(rules == rule)
        rows = rows[np.argsort(plan.systems[rows])]
        values = np.where(hopeless, np.nan, plan.values)[rows]
        points: Coordinates = {
            "x": plan.systems[rows],
            "y": np.where(np.isfinite(values), values, np.nan),
        }
        layers += [layer("line", "series", rule, **points), layer("points", "same", None, **points)]
    scales: Scales = {"ylim": np.array([0.0, 1.0])} if quantity == "power" else {}
    drawn = picture(heading, "", "systems on test", ylab, layers, **scales)
    return drawn | {"counted": True, "from_zero": quantity != "precision", "facts": facts}


def demonstration_picture(
    reliability: FloatArray, chance: FloatArray, goal: tuple[float, float], test: str, t: float
) -> Picture:
    """`goal` is the reliability that is to be shown, with its chance."""
    layers = [
        layer("line", "estimate", test, x=reliability, y=chance),
        layer("points", "contrast", "the reliability to be shown", x=goal[:1], y=goal[1:]),
    ]
    xlab, ylim = f"true reliability at {number(t, 6)}", np.array([0.0, 1.0])
    drawn = picture("Chance of passing the test", "", xlab, "probability", layers, ylim=ylim)
    return drawn | {"corner": "upper left", "name": test}
