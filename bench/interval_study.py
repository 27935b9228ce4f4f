"""Calibrated intervals beside asymptotic ones: python bench/interval_study.py [PART] [SAMPLES]

PART names one of the tables. Each interval is for 90%, from the default number of draws, with a
seed for each sample. A cell has the shares of misses below and above the truth, and the median
ratio of the upper limit to the lower.
"""

import sys
from typing import NamedTuple

import numpy as np
from measure import Report
from scipy import linalg, optimize, stats
from study import run_parts, seeded_draws

import sosc

FAMILIES = {
    "weibull": (stats.weibull_min(2), "shape", 2),
    "lognormal": (stats.lognorm(0.5), "sigma", 0.5),
    "loglogistic": (stats.fisk(3), "shape", 3),
    "gamma": (stats.gamma(3), "shape", 3),
}
LOADS = {
    "free": ((1, 2, 3), "alpha2"),
    "increasing": ((1, 1, 2), "alpha3"),
    "power": ((1, 2, 4), "a"),
    "linear": ((1, 2, 3), None),
    "equal": ((1, 1.5, 3), None),
}
COLUMNS = "shape", "load", "B10", "a new life"


class Design(NamedTuple):
    """Systems of 3."""

    systems: int
    family: str = "weibull"
    load: str = "free"
    suspended: float = 0  # the share of components, at one fixed end
    stresses: bool = False  # 1 and 2, with lives of 2 to 1; predicted at 0.7
    frailty: float = 0
    period: float = 0  # of the inspections
    entry: float = 0

    def __str__(self):
        extras = (
            f"{self.suspended:.0%} suspended" * bool(self.suspended),
            "two stresses" * self.stresses,
            f"frailty {self.frailty}" * bool(self.frailty),
            "inspected" * bool(self.period),
            "late entry" * bool(self.entry),
        )
        load = "known" if self.load == "equal" else self.load
        return ", ".join(filter(None, [f"{self.systems} systems", self.family, load, *extras]))

    def lives(self, rng, speed):
        rates = np.multiply(LOADS[self.load][0], [3, 2, 1]) * speed[:, None]
        if self.frailty:
            rates = rates * rng.gamma(1 / self.frailty, self.frailty, (speed.size, 1))
        z = np.cumsum(rng.exponential(size=rates.shape) / rates, axis=1)
        return FAMILIES[self.family][0].isf(np.exp(-np.minimum(z, 700)))

    def truths(self):
        """The end, and a new system's B10."""
        rates, speed = np.multiply(LOADS[self.load][0], [3, 2, 1]), 0.49 if self.stresses else 1
        chain = speed * (np.diag(-rates) + np.diag(rates[:-1], 1))
        levels = (np.arange(400) + 0.5) / 400
        frailties = (
            stats.gamma.ppf(levels, 1 / self.frailty, 0, self.frailty) if self.frailty else [1]
        )

        def time_when(weights, value):
            def excess(z):
                return np.mean([linalg.expm(chain * z * u)[0] @ weights for u in frailties]) - value

            return FAMILIES[self.family][0].isf(np.exp(-optimize.brentq(excess, 0, 50)))

        end = time_when([3, 2, 1], 3 * self.suspended) if self.suspended else None
        return end, time_when([1, 1, 1], 0.9)


def outcomes(limits, truths):
    """For each quantity: (below, above, the ratio of the limits). NaN for one that is not there."""
    with np.errstate(divide="ignore", over="ignore"):
        return [
            [np.nan] * 3
            if pair is None
            else [pair[1] < truth, pair[0] > truth, np.divide(*pair[::-1])]
            for pair, truth in zip(limits, truths, strict=True)
        ]


def on_systems(rng, design, end, b10, methods, count):
    stress = np.resize([1.0, 2.0] if design.stresses else [1.0], design.systems)
    times = design.lives(rng, stress**2)
    if design.period:
        times = design.period * np.ceil(times / design.period)
    sample = sosc.Sample(
        np.where(times <= (end or np.inf), times, np.nan),
        3,
        end=end,
        covariates={"stress": stress} if design.stresses else None,
        inspected=design.period or None,
        entry=design.entry or None,
    )
    options = {"stress": "stress"} if design.stresses else {"frailty": bool(design.frailty)}
    fit = sosc.fit(sample, design.family, design.load, **options)
    fit = fit.at(stress=0.7) if design.stresses else fit
    if fit.alpha.size < 3:
        raise sosc.EstimationError
    (_, shape, true_shape), (alpha, load) = FAMILIES[design.family], LOADS[design.load]
    new = design.lives(rng, np.array([0.49 if design.stresses else 1]))[0, -1]
    truths = true_shape, alpha[2 if load == "alpha3" else 1], b10, new
    rows, draws = [], seeded_draws(rng, count)
    for method in methods:
        intervals = fit.confint(0.9, "profile" if method == "asymptotic" else method, **draws)
        life = fit.lifetime(method=method, **draws)
        limits = life.quantile_interval(0.1, 0.9), life.prediction_interval(0.9)
        rows.append(outcomes([intervals[shape], intervals.get(load), *limits], truths))
        rows[-1].append([intervals.failed_draws / max(intervals.draws, 1)] * 3)
    return rows


def on_one_system(rng, n, seen, predicted, load, methods, count):
    times = np.sort(rng.weibull(2, n))
    fit, rows = sosc.fit(sosc.Sample(times[:seen], n), "weibull", load), []
    draws = seeded_draws(rng, count)
    for method in methods:
        intervals = fit.confint(0.9, "profile" if method == "asymptotic" else method, **draws)
        b10 = fit.lifetime(1, n=1, method=method, **draws).quantile_interval(0.1, 0.9)
        later = fit.lifetime(predicted, failed=seen, age=times[seen - 1], method=method, **draws)
        limits = intervals["shape"], intervals.get("a"), b10, later.prediction_interval(0.9)
        rows.append(outcomes(limits, (2, 1, np.sqrt(-np.log(0.9)), times[predicted - 1])))
        rows[-1].append([intervals.failed_draws / max(intervals.draws, 1)] * 3)
    return rows


class Target(NamedTuple):
    least: float
    most: float
    side: float
    most_for_a_life: float


COMPLETE = Target(0.885, 0.92, 0.065, 0.93)


class Table(Report):
    def __init__(self, trials, samples, methods=("calibrated", "asymptotic"), draws=None):
        super().__init__("design", "method", *COLUMNS, "no solution", "no estimate")
        self.trials, self.samples, self.methods, self.draws = trials, samples, methods, draws

    def study(self, name, target, trial, *arguments):
        options = self.methods, self.draws
        outcomes, missing = self.trials.results(trial, self.samples, *arguments, *options)
        for method, rows in zip(self.methods, np.swapaxes(outcomes, 0, 1), strict=True):
            cells, met = [], True
            for column, (below, above, ratios) in zip(
                COLUMNS, rows.transpose(1, 2, 0), strict=False
            ):
                sides = below.mean(), above.mean()
                covers, width = 1 - sum(sides), np.median(ratios)
                cell = f"{covers:.3f} ({sides[0]:.3f}, {sides[1]:.3f}) x{width:.2f}"
                cells.append("" if np.isnan(covers) else cell)
                if target and not np.isnan(covers):
                    most = target.most_for_a_life if column == COLUMNS[-1] else target.most
                    met &= target.least <= covers <= most and max(sides) <= target.side
            judged = met if target and method == self.methods[0] else None
            self.row(name, method, *cells, f"{rows[:, -1, 0].mean():.1%}", missing, met=judged)

    def systems(self, design, target=None):
        self.study(design, target, on_systems, design, *design.truths())
        return self


def complete(trials, samples):
    table = Table(trials, samples)
    for family in ("weibull", "lognormal"):
        for load in ("free", "power", "equal"):
            for systems in (5, 10):
                table.systems(Design(systems, family, load), COMPLETE)
    return table


def one_system(trials, samples):
    table, target = Table(trials, samples), Target(0.885, 0.915, 0.065, 0.915)
    for n, seen, predicted in ((20, 5, 15), (50, 10, 30)):
        name = f"failure {predicted} of {n}, from the first {seen}"
        table.study(name, target, on_one_system, n, seen, predicted, "none")
    return table


def field(trials, samples):
    table, target = Table(trials, samples), Target(0.87, 0.93, 0.08, 0.93)
    table.systems(Design(10, suspended=0.4), target)
    return table.systems(Design(10, stresses=True), target)


def others(trials, samples):
    """These have no target, and 199 draws. That with frailty has a quarter of the samples."""
    table = Table(trials, samples, draws=199)
    for design in (
        Design(3),
        Design(5, "loglogistic"),
        Design(5, "gamma"),
        Design(5, load="increasing"),
        Design(5, load="linear"),
        Design(10, entry=0.3),
        Design(10, period=0.25),
    ):
        table.systems(design)
    table.samples //= 4  # a lifetime under frailty is slow
    table.systems(Design(15, load="power", frailty=0.5))
    table.samples *= 4
    table.study(
        "failure 13 of 13, from the first 10, power", None, on_one_system, 13, 10, 13, "power"
    )
    return table


def large(trials, samples):
    """At the size from which "auto" is asymptotic."""
    table = Table(trials, samples, ["asymptotic"])
    for design in (Design(267), Design(267, "lognormal"), Design(445, suspended=0.4)):
        table.systems(design, COMPLETE)
    return table.systems(Design(34))  # from here on it is so, too, where draws are slow


if __name__ == "__main__":
    run_parts((complete, one_system, field, others, large), 4_000, *sys.argv[1:])
