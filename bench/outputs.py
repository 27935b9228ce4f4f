"""Records what many seeded public calls give, to show that a change leaves them as they were.

python bench/outputs.py before.json            # on the old commit: writes the file
python bench/outputs.py before.json --compare  # on the new one: lists what differs
"""

import argparse
import json
import math
import time
import warnings
from functools import cache, partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy import stats

import sosc

TRUTH = sosc.Model(3, "weibull", "power", shape=2, scale=1, a=1.7)
LOADS = ["none", "equal", "free", "increasing", "power", "power-increasing", "stress", "linear"]
STAGEWISE = [sosc.shapes.weibull(2), sosc.shapes.weibull(3), "exponential"]
FEW = {"draws": 39, "rng": 1}


@cache
def samples():
    rng, times = np.random.default_rng(0), TRUTH.simulate(14, rng=1).times
    ended = TRUTH.simulate(14, end=0.9, rng=2)
    of_systems = {"heat": np.linspace(20, 80, 14), "lot": list("AB" * 7)}
    system, lives = np.repeat(np.arange(14), 3), rng.weibull(2, 42)
    return {
        "complete": sosc.Sample(times),
        "ended": ended,
        "stopped": sosc.Sample(times[:, :2], 3),
        "sizes": sosc.simulate(14, [3, 5] * 7, [1, 1.5, 2.5], rng=3),
        "empty stage": sosc.Sample(times[:, :1], 3, end=times[:, 0] + 0.1),
        "covariates": sosc.Sample(times, covariates=of_systems),
        "unlike": sosc.Sample.from_components(
            system, lives, rng.random(42) < 0.8, covariates={"wear": np.tile([0.0, 1, 2], 14)}
        ),
        "frail": sosc.Sample(times * np.geomspace(0.2, 5, 14)[:, None]),
        "late": sosc.Sample(times, entry=np.linspace(0, 0.3, 14)),
        "inspected": sosc.Sample(np.ceil(5 * times) / 5, inspected=0.2),
        "tied": sosc.Sample(np.ceil(10 * times) / 10),
        "progressive": sosc.Sample.progressive(np.sort(lives[:8]), [1, 0, 2, 0, 0, 1, 0, 3]),
        "records": sosc.Sample.records(np.cumsum(lives[:8])),
        "large": TRUTH.simulate(3_000, end=1.2, rng=4),
    }


def fits():
    """Each baseline and each load on plain data, and a few of them on every other kind."""
    for baseline, load in product(["nonparametric", "exponential", "weibull"], LOADS):
        yield "complete", baseline, load, {}
    for baseline in ["lognormal", "loglogistic", "gamma"]:
        yield "ended", baseline, "power", {}
    yield "complete", stats.weibull_min, "none", {}
    yield "ended", STAGEWISE, "free", {}
    yield "ended", "weibull", [1, 2, 3], {"until": 0.8}
    yield "complete", "nonparametric", "free", {"until": 0.8}
    yield "covariates", "weibull", "stress", {"stress": "heat", "covariates": []}
    for baseline, load in [
        ("nonparametric", "power"),
        ("exponential", "free"),
        ("weibull", "stress"),
    ]:
        for name in list(samples())[1:]:
            is_test = name in ("progressive", "records")
            yield name, baseline, None if is_test else load, {"frailty": name == "frail"}
    for name, baseline in product(["sizes", "unlike", "inspected"], ["nonparametric", "weibull"]):
        yield name, baseline, "equal", {}


def life_answers(life):
    return life, life.sf([0.4, 1]), life.interval([0.4, 1], 0.8), life.prediction_interval(0.8)


def picture(plotted):
    from matplotlib.figure import Figure

    axes = plotted(Figure().subplots())
    paths = [path.vertices for each in axes.collections for path in each.get_paths()]
    return axes.get_title(), [line.get_xydata() for line in axes.lines], paths


def questions(fit, options):
    """By name, the calls that are made of one fit."""
    name, sample = next(iter(fit.params), None), fit.sample
    model = {key: value for key, value in options.items() if key != "until"}
    fleet = {"within": 0.2, "age": np.linspace(0, 0.6, 30), "failed": [0, 1] * 15}
    yield "curves", lambda: (fit.cdf([0.3, 1]), fit.cumhaz_stderr([0.3, 1]), fit.quantile(0.3))
    for method in ["auto", "exact", "calibrated", "profile", "wald"]:
        yield f"confint {method}", partial(fit.confint, 0.9, method, **FEW)
    yield "theta", partial(fit.confint, 0.9, params="theta", simultaneous=True, **FEW)
    for method in ["auto", "asymptotic"]:
        how = {"method": method, **FEW}
        yield f"interval {method}", partial(fit.interval, [0.3, 1], 0.9, **how)
        yield f"derive {method}", partial(fit.derive, lambda params: params[name] ** 2, **how)
        yield f"life {method}", lambda how=how: life_answers(fit.lifetime(**how))
        yield f"forecast {method}", partial(fit.forecast, **fleet, **how)
    yield "later life", lambda: life_answers(fit.lifetime(failed=1, age=0.3, method="asymptotic"))
    yield "own forecast", partial(fit.forecast, 0.1, **FEW)
    yield "region", partial(fit.region, method="wald")
    yield "band", partial(fit.band, 0.9, **FEW)
    yield "residuals", fit.residuals
    yield "assumed", lambda: (fit.model.simulate(3, end=1, rng=1), fit.model.forecast(**fleet))
    yield "assumed life", lambda: life_answers(fit.model.lifetime(age=0.2))
    if fit.load in ("free", "stress") and fit.baseline in (
        "nonparametric",
        "exponential",
        "weibull",
    ):
        baseline, load = fit.baseline, fit.load
        yield "designs", partial(fit.designs, [(2, 3), (3, 4)], **FEW)
        yield (
            "test",
            partial(sosc.load_sharing_test, sample, baseline, "none", load, **FEW, **model),
        )
        yield "baseline test", partial(sosc.baseline_test, sample, "weibull", load, **FEW, **model)
        yield "drift", partial(sosc.proportionality_test, sample, **FEW, **model)
        yield (
            "nested",
            lambda: sosc.nested_test(sosc.fit(sample, baseline, "none", **options), fit, **FEW),
        )
    if "wear" in fit.params:
        unlike = fit.at(wear=[0, 1, 2])
        yield "unlike life", lambda: life_answers(unlike.lifetime(failed=1, age=0.3, **FEW))
        yield "unlike draw", lambda: unlike.model.simulate(3, rng=1)
    if "heat" in fit.params:
        yield "at", lambda: (fit.at(heat=30).band(**FEW), fit.at(heat=30).lifetime(**FEW))
        yield "life plot", lambda: picture(lambda axes: fit.plot_life("heat", axes))


def calls():
    for name, baseline, load, options in fits():
        title = f"{name}, {getattr(baseline, 'name', baseline)}, {load}, {options}"
        make = partial(sosc.fit, samples()[name], baseline, load, **options)
        yield title, make
        try:
            fit = make()
        except (sosc.DataError, sosc.EstimationError):
            continue
        for question, call in questions(fit, options):
            yield f"{title}: {question}", call
    data, weibull = samples(), sosc.fit(samples()["ended"], "weibull")
    arrays = np.stack([TRUTH.simulate(8, rng=seed).times for seed in range(20)])
    for baseline, load in product(["nonparametric", "weibull", "lognormal"], ["free", "equal"]):
        yield f"batch {baseline} {load}", partial(sosc.fit_many, arrays, baseline, load)
        yield f"list {baseline} {load}", partial(sosc.fit_many, list(data.values()), baseline, load)
    yield "compare", partial(sosc.compare, data["covariates"])
    yield "given cdf", partial(sosc.baseline_test, data["complete"], stats.weibull_min(2), **FEW)
    yield "exact band", partial(sosc.fit(data["complete"], load="equal").band, 0.9, "exact", **FEW)
    yield "limit band", partial(sosc.fit(data["ended"]).band, 0.9, "asymptotic", **FEW)
    yield "calibrated region", partial(weibull.region, params=["alpha2", "alpha3"])
    yield "plan", partial(sosc.plan, TRUTH, [5, 10], end=[None, 1], needed=2, **FEW)
    for plot in (weibull.plot, weibull.plot_probability, weibull.lifetime().plot, TRUTH.plot):
        yield f"picture {plot.__qualname__}", partial(picture, plot)


def plain(value):
    """Results as their printed text and their public numbers."""
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.ravel().tolist()[:200])
    if not hasattr(value, "to_dict"):
        return value
    columns = value.to_table().values() if hasattr(value, "to_table") else []
    return [repr(value), plain(list(columns)), list(value.notes)]


def outcome(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            answer = plain(call())
        except (sosc.DataError, sosc.EstimationError) as error:
            answer = f"{type(error).__name__}: {error}"
    return [answer, sorted({str(each.message) for each in caught})]


def difference(old, new, tolerance):
    """The first pair that differs, or nothing."""
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return next(filter(None, map(partial(difference, tolerance=tolerance), old, new)), None)
    if isinstance(old, float) and isinstance(new, float):
        close = math.isclose(old, new, rel_tol=tolerance, abs_tol=1e-12)
        return None if close or (math.isnan(old) and math.isnan(new)) else (old, new)
    return None if old == new else (old, new)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--compare", action="store_true", help="with the file, and not write it")
    parser.add_argument("--only", default="", help="the calls whose name has this text")
    parser.add_argument("--tolerance", type=float, default=1e-7, help="relative")
    options = parser.parse_args()
    warnings.simplefilter("ignore", sosc.SoscWarning)
    started = time.process_time()
    outcomes = {name: outcome(call) for name, call in calls() if options.only in name}
    print(f"{len(outcomes):,} calls in {time.process_time() - started:.0f} s of processor time")
    if not options.compare:
        options.file.write_text(json.dumps(outcomes))
        return 0
    recorded, changed = json.loads(options.file.read_text()), 0
    for name, new in outcomes.items():
        if pair := difference(recorded.get(name), new, options.tolerance):
            changed += 1
            print(f"{name}\n  was {pair[0]!s:.600}\n  is  {pair[1]!s:.600}")
    print(f"{changed:,} differ")
    return int(changed > 0)


if __name__ == "__main__":
    raise SystemExit(main())
