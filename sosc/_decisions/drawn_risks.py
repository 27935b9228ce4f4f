"""The risks of some systems of a fleet under each draw of the fit's error.

Results have a row for each draw, and a column for each system.
"""

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._estimators.estimate import Estimate
from .._kernels import core
from .._life.system import SystemLife, Windows
from .._models.families import Can
from .._models.setting import log_factors
from .._uncertainty.drawn_curves import normal_shifts
from .risks import FleetRisks

_KNOTS = np.array([-9, -5, -3, -1.8, -0.8, 0, 0.8, 1.8, 3, 5, 9])  # in a draw's deviations


def risks_at(risks: FleetRisks, rows: IntArray, psi: FloatArray) -> FloatArray:
    with np.errstate(all="ignore"):
        return _risks(risks, rows, psi - risks.estimate.model.psi, *_cumhaz_at(risks, rows, psi))


def normal_risks(
    risks: FleetRisks, rows: IntArray, count: int, rng: "np.random.Generator", ends: list[float]
) -> FloatArray:
    """Forecasts to any of the `ends` draw the same curves."""
    with np.errstate(all="ignore"):
        return _risks(risks, rows, *_normal_draws(risks, rows, count, rng, ends))


def _risks(
    risks: FleetRisks, rows: IntArray, shifts: FloatArray, before: FloatArray, rise: FloatArray
) -> FloatArray:
    """From each draw's shift of psi, and the cumulative hazards that it gives."""
    shifts = np.where(np.isfinite(shifts), shifts, 0)
    before, rise = (np.log(np.nan_to_num(each).clip(1e-100, 1e100)) for each in (before, rise))
    hazard = np.zeros(rise.shape)
    for life, own in risks.by_state(rows):
        if not life.is_endless:
            age = risks.fleet.age[rows[own]]
            hazard[own] = _drawn_hazard(life, age, risks.within, before[own], rise[own], shifts)
    return -np.expm1(-hazard.T)


def _cumhaz_at(risks: FleetRisks, rows: IntArray, psi: FloatArray) -> tuple[FloatArray, FloatArray]:
    """So far, and its rise. Each has a row a system."""
    model, (times, share) = risks.baseline.model, risks.times(rows)
    t = times.ravel()
    thetas = np.ascontiguousarray(psi[:, model.parts.baseline])
    before, after = model.family.cumhaz_by_draw(thetas, t, model.origin).T.reshape(2, rows.size, -1)
    factors = np.exp(risks.focus(rows) @ np.where(np.isfinite(psi), psi, 0).T)
    return before * factors, (after - before) * share[:, None] * factors


def _normal_draws(
    risks: FleetRisks, rows: IntArray, count: int, rng: "np.random.Generator", ends: list[float]
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The shifts of psi, and what `_cumhaz_at` gives. Errors are normal on log scales."""
    curve, (t, share) = risks.baseline.curve, risks.times(rows)
    size, shifts = risks.estimate.model.size, normal_shifts(curve.cov, count, rng)

    height, log_gradient, _ = curve.rise(t.ravel())
    start, stop = height.reshape(2, -1)
    at_start, at_stop = np.nan_to_num(log_gradient * height[:, None]).reshape(2, rows.size, -1)
    of_rise = np.nan_to_num((at_stop - at_start) / (stop - start)[:, None], posinf=0, neginf=0)
    before, rise = start[:, None], (stop - start)[:, None]
    if risks.baseline.can(Can.STEPS):
        knots = np.minimum(np.add.outer(ends, t[0]), risks.horizon)
        before, rise = _drawn_steps(risks.baseline, t, knots, _overlaps(risks, rows), count, rng)
    focus = risks.focus(rows)
    factors = np.exp(log_factors(focus, risks.estimate.model.psi)[:, None] + focus @ shifts[:size])
    before = before * np.exp(log_gradient[: rows.size] @ shifts)
    rise = rise * share[:, None] * np.exp(of_rise @ shifts)
    return shifts[:size].T, before * factors, rise * factors


def _overlaps(risks: FleetRisks, rows: IntArray) -> FloatArray:
    """For each of these systems, the share of the fleet that passes through the same ages."""
    ages, own, half = np.sort(risks.fleet.age), risks.fleet.age[rows], risks.within / 2
    near = np.searchsorted(ages, own + half, "right") - np.searchsorted(ages, own - half)
    return near / ages.size


def _drawn_steps(
    estimate: Estimate,
    t: FloatArray,
    knots: FloatArray,
    overlaps: FloatArray,
    count: int,
    rng: "np.random.Generator",
) -> tuple[FloatArray, FloatArray]:
    """The curve's own error: between any two times its rise is a count, and so errs as a gamma."""
    steps, knots = estimate.steps, np.union1d(np.append(0, knots), t)
    height, _, variance = steps.rise(knots)
    rises, spreads = np.diff(height)[:, None], np.diff(variance)[:, None]
    shape = np.where(spreads > 0, rises**2 / spreads, 1)
    drawn = np.where(spreads > 0, rng.standard_gamma(shape, (rises.size, count)) / shape, 1) * rises
    start, stop = np.cumsum(np.vstack([np.zeros(count), drawn]), axis=0)[np.searchsorted(knots, t)]
    rise = stop - start
    # That no failure was seen in some time does not show that none can happen. The whole fleet
    # gets half a failure more, which falls in a system's window as often as the fleet is there.
    half = rng.standard_gamma(0.5, count)
    for row in np.flatnonzero(~rise.any(axis=1) & (t[1] > t[0] * (1 + 1e-9))).tolist():
        rise[row] = half * overlaps[row] * steps.unseen_hazard(float(t[0, row]), np.exp(-1))
    # A hazard that nothing limits must raise the upper limit alone.
    rise[np.isinf(rise) & (half < np.median(half))] = 0
    return start, rise


def _drawn_hazard(
    life: SystemLife,
    age: FloatArray,
    within: float,
    before: FloatArray,
    rise: FloatArray,
    shifts: FloatArray,
) -> FloatArray:
    """From the logs of `before` and `rise`, with a row a system and a column a draw.

    Each system's hazard is tabulated against its log rise. The draw's other errors count as the
    change of that rise which does the same, as measured a large step up and a large step down.
    """
    few = slice(0, 400)
    low, centre, high = np.quantile(rise[:, few], [0.16, 0.5, 0.84], axis=1)
    knots = centre[:, None] + np.outer(((high - low) / 2).clip(0.2, 3), _KNOTS)
    usual = np.exp(np.median(before[:, few], axis=1))

    def hazard_at(
        before: FloatArray, rise: FloatArray, psi: FloatArray | None = None
    ) -> FloatArray:
        return life.hazard(Windows(age, within, before, rise), psi)

    def logs(hazard: FloatArray) -> FloatArray:
        return np.log(np.nan_to_num(hazard).clip(1e-290, 1e290))

    heights = logs(hazard_at(usual, np.exp(knots)))
    heights = np.maximum.accumulate(heights, axis=1) + 1e-6 * _KNOTS
    slopes = _monotone_slopes(knots, heights)

    def as_change_of_rise(hazard: FloatArray) -> FloatArray:
        reached = core.read_cubics(heights, knots, 1 / slopes, False, logs(hazard)[:, None])[0]
        return (reached - centre[:, None]).clip(-30, 30)

    rise = rise.copy()
    for index in life.large_changes:
        for step in np.quantile(shifts[:, index], [0.1, 0.9]).tolist():
            moved = life.model.psi + step * np.eye(1, life.model.size, index)[0]
            if step:
                share = (shifts[:, index] / step).clip(0)
                rise += as_change_of_rise(hazard_at(usual, np.exp(centre), moved)) * share
    if life.depends_on_age:
        by_age = 2 * as_change_of_rise(hazard_at(usual * np.exp(0.5), np.exp(centre)))
        rise += by_age * (before - np.log(usual)[:, None])
    return np.exp(core.read_cubics(knots, heights, slopes, False, rise)[0])


def _monotone_slopes(knots: FloatArray, heights: FloatArray) -> FloatArray:
    """Harmonic means of the neighbouring chords', under which the cubics only rise."""
    chords = np.pad(np.diff(heights) / np.diff(knots), ((0, 0), (1, 1)), "edge")
    return 2 / (1 / chords[:, 1:] + 1 / chords[:, :-1])
