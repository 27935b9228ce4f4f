"""How many systems of a fleet stop: by chance, and by the fit's error, which all of them share.

The error is drawn as a fit's intervals draw it. Each draw gives the risks of a few hundred systems
that stand for the fleet, and so the law of the total under that draw. The limits are those of the
mixture of these laws.
"""

from typing import Any, NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.threads import as_workers
from .._estimators.estimate import Estimate
from .._kernels import core
from .._models.families import Can
from .._models.setting import log_factors
from .._uncertainty.boundary import boundaries_of, pinned, refits_along
from .._uncertainty.calibration import Calibration, Choice, calibrate, uncalibrated_notes
from .outlook import Outlook, Prospect

_STANDING_IN = 256  # systems
_NORMAL_DRAWS = 2_000
_KNOTS = np.array([-9, -5, -3, -1.8, -0.8, 0, 0.8, 1.8, 3, 5, 9])  # in a draw's deviations
_EXACT_WORK = 30_000_000  # draws times systems squared


class Total(NamedTuple):
    lower: int
    upper: int
    method: str
    draws: int
    failed_draws: int
    notes: list[str]


def total_of(outlook: Outlook, risk: FloatArray, choice: Choice, level: float) -> Total:
    """The systems that must pass an empty stage have a risk of 0, but raise the upper limit."""
    fleet = outlook.fleet
    stages = max(state.failed + state.working - state.needed + 1 for state in fleet.states)
    boundaries = boundaries_of(outlook.found, stages)
    if not boundaries:  # without the sample, nothing limits the alpha of an empty stage
        total = _drawn_total(outlook, risk, choice, level)
        return total._replace(upper=total.upper + int(np.count_nonzero(outlook.endless)))
    usual = Outlook(pinned(outlook.found, boundaries), fleet, outlook.within)
    total = _drawn_total(usual, risk, choice, level)
    totals, asymptotic = [total], choice._replace(method="asymptotic")
    for refit in refits_along(outlook.found, boundaries, level):
        held = Outlook(refit.estimate, fleet, outlook.within)
        held_risk = held.risks(as_workers(choice.workers))
        totals.append(_drawn_total(held, held_risk, asymptotic, refit.level))
    return total._replace(
        lower=min(each.lower for each in totals), upper=max(each.upper for each in totals)
    )


def _drawn_total(outlook: Outlook, risk: FloatArray, choice: Choice, level: float) -> Total:
    found, tails = outlook.found, np.array([1 - level, 1 + level]) / 2
    if found.design.assumed:
        lower, upper = _limits(risk, risk[None], np.ones(risk.size), slice(None), tails)
        return Total(lower, upper, "assumed", 0, 0, [])
    calibration, rng = calibrate(found, choice, level), np.random.default_rng(choice.seed)
    rows, weights = _standing_in(risk, rng)
    drawn = _drawn_risks(outlook, rows, calibration, choice.draws or _NORMAL_DRAWS, rng)
    if found.can(Can.STEPS):
        drawn = _recentred(drawn, risk[rows], weights)
    lower, upper = _limits(risk, drawn, weights, rows, tails)
    if calibration is None:
        return Total(lower, upper, "asymptotic", len(drawn), 0, uncalibrated_notes(found, choice))
    counts = calibration.draws, calibration.failed_draws
    return Total(lower, upper, "calibrated", *counts, calibration.notes)


def _standing_in(risk: FloatArray, rng: "np.random.Generator") -> tuple[IntArray, FloatArray]:
    """Some systems, the riskier ones more often, and how many each stands for."""
    if risk.size <= _STANDING_IN:
        return np.arange(risk.size), np.ones(risk.size)
    sizes = risk + (risk.mean() / 4 + 1e-100)
    edges = np.cumsum(sizes)
    step = edges[-1] / _STANDING_IN
    points = (np.arange(_STANDING_IN) + rng.random(_STANDING_IN)) * step
    rows, times = np.unique(np.searchsorted(edges[:-1], points), return_counts=True)
    weights = times * step / sizes[rows]
    return rows, weights * (risk.size / weights.sum())


def _drawn_risks(
    outlook: Outlook, rows: IntArray, found: Calibration | None, count: int, rng: Any
) -> FloatArray:
    """A row a draw."""
    psi = outlook.found.model.psi
    with np.errstate(all="ignore"):
        if found is None:
            shifts, before, rise = _normal_draws(outlook, rows, count, rng)
        else:
            shifts, (before, rise) = found.psi - psi, _calibrated_cumhaz(outlook, rows, found.psi)
        shifts = np.where(np.isfinite(shifts), shifts, 0)
        before, rise = (np.log(np.nan_to_num(each).clip(1e-100, 1e100)) for each in (before, rise))
        hazard = np.zeros(rise.shape)
        for prospect, own in outlook.by_state(rows):
            if not prospect.is_endless:
                age = outlook.fleet.age[rows[own]]
                hazard[own] = _drawn_hazard(prospect, age, before[own], rise[own], psi, shifts)
    return -np.expm1(-hazard.T)


def _calibrated_cumhaz(outlook: Outlook, rows: IntArray, psi: FloatArray) -> tuple[Any, Any]:
    """So far, and its rise. Each has a row a system."""
    model, (times, share) = outlook.clock.model, outlook.windows(rows)
    t = times.ravel()
    thetas = np.ascontiguousarray(psi[:, model.parts.baseline])
    before, after = model.family.cumhaz_by_draw(thetas, t, model.origin).T.reshape(2, rows.size, -1)
    factors = np.exp(outlook.focus(rows) @ np.where(np.isfinite(psi), psi, 0).T)
    return before * factors, (after - before) * share[:, None] * factors


def _normal_draws(outlook: Outlook, rows: IntArray, count: int, rng: Any) -> tuple[Any, Any, Any]:
    """The shifts of psi, and what `_calibrated_cumhaz` gives. Errors are normal on log scales."""
    curve, (t, share) = outlook.clock.curve, outlook.windows(rows)
    size, scale = outlook.found.model.size, np.sqrt(curve.cov.diagonal().clip(0))
    values, vectors = np.linalg.eigh(np.nan_to_num(curve.cov / np.outer(scale, scale)))
    normals = rng.standard_normal((scale.size, (count + 1) // 2))
    shifts = (scale[:, None] * vectors * np.sqrt(values.clip(0))) @ np.hstack([normals, -normals])
    shifts = shifts[:, :count]

    height, log_gradient, _ = curve.rise(t.ravel())
    start, stop = height.reshape(2, -1)
    at_start, at_stop = np.nan_to_num(log_gradient * height[:, None]).reshape(2, rows.size, -1)
    of_rise = np.nan_to_num((at_stop - at_start) / (stop - start)[:, None], posinf=0, neginf=0)
    before, rise = start[:, None], (stop - start)[:, None]
    if outlook.clock.can(Can.STEPS):
        before, rise = _drawn_steps(outlook.clock, t, _overlaps(outlook, rows), count, rng)
    focus = outlook.focus(rows)
    factors = np.exp(log_factors(focus, outlook.found.model.psi)[:, None] + focus @ shifts[:size])
    before = before * np.exp(log_gradient[: rows.size] @ shifts)
    rise = rise * share[:, None] * np.exp(of_rise @ shifts)
    return shifts[:size].T, before * factors, rise * factors


def _overlaps(outlook: Outlook, rows: IntArray) -> FloatArray:
    """For each of these systems, the share of the fleet that passes through the same ages."""
    ages, own, half = np.sort(outlook.fleet.age), outlook.fleet.age[rows], outlook.within / 2
    near = np.searchsorted(ages, own + half, "right") - np.searchsorted(ages, own - half)
    return near / ages.size


def _drawn_steps(
    found: Estimate, t: FloatArray, overlaps: FloatArray, count: int, rng: Any
) -> tuple[Any, Any]:
    """The curve's own error: between any two times its rise is a count, and so errs as a gamma."""
    steps, (knots, index) = found.steps, np.unique(np.append(0, t), return_inverse=True)
    height, _, variance = steps.rise(knots)
    rises, spreads = np.diff(height)[:, None], np.diff(variance)[:, None]
    shape = np.where(spreads > 0, rises**2 / spreads, 1)
    drawn = np.where(spreads > 0, rng.standard_gamma(shape, (rises.size, count)) / shape, 1) * rises
    start, stop = np.cumsum(np.vstack([np.zeros(count), drawn]), axis=0)[index[1:].reshape(2, -1)]
    rise = stop - start
    # That no failure was seen in some time does not show that none can happen. The whole fleet
    # gets half a failure more, which falls in a system's window as often as the fleet is there.
    half = rng.standard_gamma(0.5, count)
    for row in np.flatnonzero(~rise.any(axis=1) & (t[1] > t[0])).tolist():
        rise[row] = half * overlaps[row] * steps.unseen_hazard(float(t[0, row]), np.exp(-1))
    return start, rise


def _drawn_hazard(
    prospect: Prospect,
    age: FloatArray,
    before: FloatArray,
    rise: FloatArray,
    psi: FloatArray,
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

    def logs(hazard: FloatArray) -> FloatArray:
        return np.log(np.nan_to_num(hazard).clip(1e-290, 1e290))

    heights = logs(prospect.hazard(age, usual, np.exp(knots)))
    heights = np.maximum.accumulate(heights, axis=1) + 1e-6 * _KNOTS
    slopes = _monotone_slopes(knots, heights)

    def pull(hazard: FloatArray) -> FloatArray:
        reached = core.read_cubics(heights, knots, 1 / slopes, False, logs(hazard)[:, None])[0]
        return (reached - centre[:, None]).clip(-30, 30)

    rise = rise.copy()
    for index in prospect.parameters:
        for step in np.quantile(shifts[:, index], [0.1, 0.9]).tolist():
            moved = psi + step * np.eye(1, psi.size, index)[0]
            if step:
                share = (shifts[:, index] / step).clip(0)
                rise += pull(prospect.hazard(age, usual, np.exp(centre), moved)) * share
    if prospect.remembers:
        by_age = 2 * pull(prospect.hazard(age, usual * np.exp(0.5), np.exp(centre)))
        rise += by_age * (before - np.log(usual)[:, None])
    return np.exp(core.read_cubics(knots, heights, slopes, False, rise)[0])


def _monotone_slopes(knots: FloatArray, heights: FloatArray) -> FloatArray:
    """Harmonic means of the neighbouring chords', under which the cubics only rise."""
    chords = np.pad(np.diff(heights) / np.diff(knots), ((0, 0), (1, 1)), "edge")
    return 2 / (1 / chords[:, 1:] + 1 / chords[:, :-1])


def _recentred(drawn: FloatArray, fitted: FloatArray, weights: FloatArray) -> FloatArray:
    """A risk is convex in a noisy rise, so the draws would exceed the estimate on average."""
    seen = fitted > 0
    if not seen.any():
        return drawn
    ratio = fitted[seen] @ weights[seen] / (drawn[:, seen] @ weights[seen]).mean()
    return np.where(seen, 1 - (1 - drawn) ** ratio, drawn)


def _limits(
    risk: FloatArray, drawn: FloatArray, weights: FloatArray, rows: Any, tails: FloatArray
) -> tuple[int, int]:
    """The least totals at which the mixture's cdf reaches the tails."""
    count = risk.size
    if drawn.shape[1] == count and drawn.size * count <= _EXACT_WORK:
        lower, upper = np.searchsorted(_exact_cdf(drawn), tails - 1e-12).clip(0, count).tolist()
        return lower, upper
    mean, variance, chance = _moments(drawn, weights)
    if drawn.shape[1] < count:  # what the stand-ins get wrong of the fit is taken off each draw
        whole, part = _moments(risk[None], np.ones(count)), _moments(risk[None, rows], weights)
        mean = _corrected(mean / count, whole[0] / count, part[0] / count) * count
        variance *= whole[1] / part[1]
        chance = _corrected(chance, whole[2], part[2])
    limits = []
    for tail in tails.tolist():
        low, high = -1, count
        while high - low > 1:
            middle = (low + high) // 2
            reached = _binomial_cdf(middle, mean, variance, chance).mean() >= tail - 1e-12
            low, high = (low, middle) if reached else (middle, high)
        limits.append(high)
    return limits[0], limits[1]


def _exact_cdf(risks: FloatArray) -> FloatArray:
    chances = np.zeros((risks.shape[1] + 1, len(risks)))
    chances[0] = 1
    for seen, risk in enumerate(risks.T, 1):
        stopped = chances[:seen] * risk
        chances[:seen] -= stopped
        chances[1 : seen + 1] += stopped
    return np.cumsum(chances.mean(axis=1))


def _moments(risks: FloatArray, weights: FloatArray) -> tuple[Any, Any, Any]:
    """The total's mean and variance, and the chance in the binomial law that has its skewness."""
    spread = risks * (1 - risks)
    variance = spread @ weights + 1e-12
    return risks @ weights, variance, ((spread * risks) @ weights / variance).clip(1e-9, 1 - 1e-9)


def _corrected(shares: FloatArray, whole: FloatArray, part: FloatArray) -> FloatArray:
    """On the scale of odds, so that they stay between 0 and 1."""
    whole, part = (each.clip(1e-200, 1 - 1e-15) for each in (whole, part))
    raised = shares * (whole / (1 - whole) / (part / (1 - part)))
    return raised / (raised + (1 - shares).clip(1e-15))


def _binomial_cdf(total: int, mean: FloatArray, variance: FloatArray, chance: FloatArray) -> Any:
    """Of a shifted binomial law with those three moments. For equal risks it is exact."""
    from scipy.special import betainc

    trials = variance / (chance * (1 - chance))
    count = total - (mean - trials * chance)
    cdf = ((total >= mean) | (count >= trials)).astype(float)
    near = (count > -1) & (count < trials) & (np.abs(total - mean) < 8 * np.sqrt(variance) + 8)
    cdf[near] = betainc((trials - count)[near], count[near] + 1, 1 - chance[near])
    return np.where(count > -1, cdf, 0)
