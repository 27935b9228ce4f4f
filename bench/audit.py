"""Do the default limits hold on designs drawn at random? python bench/audit.py [--help]

Each cell has the shares of 90% intervals that lay above and below the truth. Both should be 0.05.
"""

import argparse
from collections import defaultdict
from functools import cache

import numpy as np
from audit_designs import KINDS
from audit_truth import FAMILIES
from measure import Report, finish
from scipy import stats
from study import Trials

import sosc

LEVEL, TEST_SIZE, TEST_DRAWS = 0.9, 0.05, 99
STOPPING_FAILURE = 2  # of the system whose life is asked for
GROUPS = {
    "baseline": ("rate", "shape", "scale", "mu", "sigma"),
    "load": ("a", "exponent", "alpha", "slope"),
    "effects": ("x", "frailty", "common"),
}
SIDED = (*GROUPS, "B10", "a new life", "unavailability")
# The most that each figure may be.
TARGETS = dict.fromkeys(SIDED, 0.075) | {"false alarms": 0.07, "refused": 0.025}
TARGETS["misled"] = 0.1  # results with a wrong note, or none, on acts_on or a common cause
RATIOS = {"width": 1.4, "empty stage": 3.5}  # medians, over the profile's
TARGETS |= RATIOS
# A batch's shares must not be too low either.
OF_BATCHES = dict.fromkeys(SIDED, (0.03, 0.07)) | {"false alarms": (0.035, 0.065)}
COLUMNS = (*TARGETS, "noted")  # the share of results whose notes say that they may fall short


def misses(lower, upper, truth):
    """Whether the interval lay above the truth, and below it. A limit that is NaN is a miss."""
    slack = 1e-9 * abs(truth)
    return not lower <= truth + slack, not upper >= truth - slack


def fitted(design, rng):
    """The fit, or None if it is refused; and the sample's failures."""
    sample = design.sample(rng)
    model = {"baseline": design.truth.family, "load": design.truth.load} | design.options
    model |= design.known
    try:
        return sosc.fit(sample, **model), sample.failures
    except sosc.EstimationError:
        return None, sample.failures


def judge_parameter(truth, n, name, lower, upper):
    stem = name.rstrip("0123456789")
    group = next(key for key, names in GROUPS.items() if stem in names)
    return group, misses(lower, upper, truth.params(n)[name if stem == "alpha" else stem])


def judge_limits(design, fit, how):
    truth, n = design.truth, int(design.sizes.max())
    limits = fit.confint(LEVEL, **how)
    is_alone = fit.posterior or "robust" in design.options  # it has no profile to compare with
    profile = limits if is_alone else fit.confint(LEVEL, "profile")
    yield "noted", any("may cover only" in note for note in limits.notes)
    # These are for the fit's own reference, or its mode.
    unknown = {"rate", "scale", "mu"} if design.steps or "mode" in design.options else set()
    for name in limits.keys() - fit.fixed.keys() - unknown:
        stem, ends = name.rstrip("0123456789"), np.array([limits[name], profile[name]])
        yield judge_parameter(truth, n, name, *limits[name])
        if stem == "slope":  # its log width is that of the second stage's alpha
            ends = ends + 1
        if stem not in ("mu", "x", "exponent"):  # these are logarithms already
            with np.errstate(divide="ignore"):
                ends = np.log(ends)
        if np.isfinite(ends).all() and not is_alone:
            yield "width", np.ptp(ends[0]) / np.ptp(ends[1])
        elif stem in ("a", "alpha") and fit.params[name] == 0 and ends[1, 1] < np.inf:
            yield "empty stage", np.exp(ends[0, 1] - ends[1, 1])

    if fit.alpha.size < STOPPING_FAILURE or "mode" in design.options:  # it has no such life
        return
    life = (fit.at(x0=0) if design.steps else fit).lifetime(STOPPING_FAILURE, **how)
    reached = [truth.system_cdf(t, n, STOPPING_FAILURE) for t in life.quantile_interval(0.1, LEVEL)]
    yield "B10", misses(*reached, 0.1)
    reached = [truth.system_cdf(t, n, STOPPING_FAILURE) for t in life.prediction_interval(LEVEL)]
    yield "a new life", np.nan_to_num([reached[0], 1 - reached[1]], nan=1).tolist()


@cache
def b10_at_the_same_total(truth, tested, needed, n):
    count = 1_000_000
    lives = truth.failure_times(np.random.default_rng(0), np.full(count, n), np.zeros(count))
    return np.quantile(lives[:, n - needed], 0.1) * (n / tested) ** truth.exponent


def judge_untested(design, rng):
    fit, _ = fitted(design, rng)
    yield "refused", fit is None
    if fit is not None:
        truth = b10_at_the_same_total(design.truth, int(design.sizes[0]), *design.untested)
        life = fit.designs([design.untested], level=LEVEL, workers=1).lifetimes[0]
        yield "B10", misses(*life.quantile_interval(0.1, LEVEL), truth)
        wrong = sosc.fit(fit.sample, fit.baseline, fit.load).designs([design.untested], workers=1)
        yield "misled", not any("acts_on" in note for note in wrong.notes)


def judge_availability(design, rng):
    """The truth is sosc's own simulation of the true model, which the tests check."""
    truth, n = design.truth, int(design.sizes[0])
    fit, _ = fitted(design, rng)
    try:
        result = fit and fit.availability(**design.kept, level=LEVEL, workers=1)
    except sosc.DataError:  # no repair was seen to end, or the load of a stage is unknown
        result = None
    if result is not None:
        names = [*FAMILIES[truth.family](truth.shape)[1], *["frailty"] * bool(truth.frailty)]
        values = {name: truth.params(n)[name] for name in names}
        model = sosc.Model(n, truth.family, truth.alpha(n, np.arange(n)), **values)
        repair = stats.lognorm(0.7, scale=design.repairs.downtime)
        exact = model.availability(**design.kept, repair=repair, workers=1).unavailability
        yield "unavailability", misses(*result.interval("unavailability"), exact)
        yield "noted", any("may be understated" in note for note in result.notes)


def judge_clusters(design, rng):
    notes = sosc.fit(design.sample(rng), design.truth.family, "power").notes
    yield "misled", any("common_cause=" in note for note in notes) != design.clusters
    if design.clusters:
        yield from judge_test(design, rng)


def judge_test(design, rng):
    sample = design.without_load().sample(rng)
    options = {"baseline": design.truth.family} | design.options
    options["alternative"] = design.truth.load.replace("equal", "stress")
    try:
        test = sosc.load_sharing_test(sample, **options, draws=TEST_DRAWS, rng=rng, workers=1)
    except sosc.EstimationError:
        return
    yield "false alarms", test.pvalue <= TEST_SIZE


def judge_batch(design, rng):
    truth, n = design.truth, int(design.sizes.max())

    def row_of(design):
        sample, needed = design.sample(rng), n - STOPPING_FAILURE + 1
        batch = sosc.fit_many([sample], truth.family, truth.load, intervals=LEVEL, needed=needed)
        return {name: column[0] for name, column in batch.to_table().items()}

    row = row_of(design)
    yield "refused", not row["ok"]
    yield "noted", "may cover only" in row["notes"]
    for name in [name for name in row if f"{name}_stderr" in row]:
        yield judge_parameter(truth, n, name, row[f"{name}_lower"], row[f"{name}_upper"])
    if row["ok"]:
        ends = row["life_lower"], row["life_upper"]
        yield "B10", misses(*(truth.system_cdf(t, n, STOPPING_FAILURE) for t in ends), 0.1)
    if (row := row_of(design.without_load()))["ok"]:
        yield "false alarms", not row["pvalue"] > TEST_SIZE


def trial(rng, kind, draws):
    """What one random design of this kind shows, as pairs (figure, value)."""
    design = KINDS[kind](rng)
    if design.in_batch:
        return list(judge_batch(design, rng))
    if design.clusters is not None:
        return list(judge_clusters(design, rng))
    if design.kept:
        return list(judge_availability(design, rng))
    if design.untested:
        return list(judge_untested(design, rng))
    fit, failures = fitted(design, rng)
    shown = [("refused", fit is None)] if failures >= 2 else []
    if fit is not None:
        shown += judge_limits(
            design, fit, {"draws": draws, "rng": rng.integers(2**31), "workers": 1}
        )
    return [*shown, *judge_test(design, rng)]


def figures(trials):
    """Shares, with one for each side where there are two. The width is a median ratio."""
    values = defaultdict(list)
    for shown in trials:
        for figure, value in shown:
            values[figure].append(value)
    return {
        figure: np.ravel((np.median if figure in RATIOS else np.mean)(each, axis=0))
        for figure, each in values.items()
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", help="those whose names hold one of these; or all")
    parser.add_argument("--designs", type=int, default=2_000, help="of each kind")
    parser.add_argument("--draws", type=int, help="for calibrated limits; by default sosc's own")
    parser.add_argument("--seed", type=int, default=0, help="take a new one after any tuning")
    options = parser.parse_args()
    report, trials = Report("kind of design", *COLUMNS), Trials()
    for number, kind in enumerate(KINDS):
        if any(text in kind for text in options.kinds or [""]):
            seeds = [(options.seed, number, index) for index in range(options.designs)]
            shown = figures(trials.each(trial, seeds, kind, options.draws))
            cells = (", ".join(f"{value:.3f}" for value in shown.get(name, [])) for name in COLUMNS)
            met = all(shown[name].max() <= TARGETS[name] for name in shown.keys() & TARGETS)
            for name in shown.keys() & OF_BATCHES if kind.startswith("a batch") else ():
                least, most = OF_BATCHES[name]
                met &= bool(least <= shown[name].min() and shown[name].max() <= most)
            report.row(kind, *cells, met=met or shown["noted"] > 0.9)
    finish(report)


if __name__ == "__main__":
    main()
