"""One of each kind of result, between them holding every stored class."""

import warnings

import numpy as np
from scipy import stats

import sosc


def make_results():
    sample = sosc.simulate(6, 3, [1, 2, 3], end=1.2, rng=4)
    stagewise = [sosc.shapes.gompertz(0.5), stats.gamma(2), "exponential"]
    fit, weibull = sosc.fit(sample), sosc.fit(sample, "weibull", "power")
    exponential = sosc.fit(sample, "exponential")
    tabled = sosc.from_dict(sosc.shapes.custom(np.log1p).to_dict())
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning):
        covariates = {"heat": [20, 30, 40, 50, 60, 70], "lot": list("ABABAB")}
        late = sosc.Sample(sample.times, 3, end=1.2, covariates=covariates, entry=0.05, unit="h")
        unlike = sosc.fit(late, "weibull", "power", covariates=["log(heat)", "lot"]).at(lot="B")
        frail = sosc.fit(
            sosc.Sample(sample.times / np.tile([[1], [9]], (3, 1)), 3, end=1.2),
            load="none",
            frailty=True,
        )
        inspected = sosc.fit(
            sosc.Sample(np.ceil(5 * sample.times) / 5, 3, end=1.2, inspected=0.2), load="power"
        )
        model = sosc.Model(
            3, "weibull", "stress", shape=2, scale=2, exponent=1.5, unit="h", frailty=0.1,
            reference={"lot": "A", "heat": 40}, **{"lot[B]": 0.3, "arrhenius(heat)": -0.2},
        )  # fmt: skip
        unfailed = sosc.fit(
            sosc.Sample([[np.nan]] * 3, 2, end=2), "weibull", "equal", fixed={"shape": 2}
        )
        named = sosc.Sample.from_components([*"aabbcc"], [1, 2, 3, 4, 2.5, 5], [1, 1, 1, 0, 1, 0])
        log = sosc.Sample.from_outages(
            [*"aaabbc"], [*"LRLLRR"], [2, 2.5, 7, 4, 5, 6], [3, 4, 8, 5.5, np.nan, 7],
            [1, 1, 1, 1, 1, 0], end=9, restores=["new", "old", "new", "new", "new", "old"],
        )  # fmt: skip
        repaired = sosc.fit(log, "weibull", "power")
        moded = sosc.Sample.from_components([*"aabbcc"], [1, 1.5, 3, 4, 2.5, 5], mode=[*"xyxxyx"])
        steps = sosc.Schedule([0, 0.3], [1, 2], period=0.5)
        stepped = sosc.Sample(sample.times, 3, end=1.2, covariates={"v": [steps, 1.0] * 3})
        worn = sosc.fit(stepped, "weibull", "power", acts_on="age")
        return {
            "schedule": steps,
            "fit of a mode": sosc.fit(moded, "exponential", "equal", mode="x", robust=True),
            "lifetime common": sosc.fit(moded, "weibull", "none", common_cause=0.6).lifetime(),
            "fit on age": worn.at(v=steps),
            "fit interaction": sosc.fit(late, "exponential", "none", covariates=["heat*lot"]),
            "lifetime simulated": worn.model.at(v=steps).lifetime(needed=2),
            "batch on age": sosc.fit_many([stepped], "weibull", "power", acts_on="age"),
            "log": log,
            "fit log": repaired,
            "lifetime aged": repaired.lifetime(age=[1, 4]),
            "forecast aged": repaired.forecast(2),
            "forecast by period": repaired.model.forecast([1, 2], age=[[1, 4]] * 2, repair=1),
            "availability": repaired.availability(9, needed=1, costs={"outage": 2}, systems=5),
            "policies": model.policies(
                3, {"a": {}, "b": {"replace_at": 1}}, needed=2, repair=stats.gamma(2, scale=0.1)
            ),
            "sample": sample,
            "model": model.at(lot="B"),
            "model of a fit": unlike.model,
            "lifetime assumed": model.lifetime(needed=2),
            "designs": sosc.fit(sample, "exponential", "stress").designs([(2, 3), (3, 4)]),
            "forecast": sosc.fit(named, "exponential", "equal").forecast(2),
            "forecast assumed": model.forecast(1, age=0.5),
            "plan": sosc.plan(exponential, [4, 8], end=[None, 1], draws=20),
            "fit": fit,
            "fit weibull": weibull,
            "fit stagewise": sosc.fit(sample, stagewise, "linear", y=[1, 2, 4]),
            "fit increasing": sosc.fit(sample, "exponential", "increasing", until=1),
            "fit none": sosc.fit(sosc.Sample.records([1, 2])),
            "fit equal": sosc.fit(sample, load="equal"),
            "fit known": sosc.fit(sosc.Sample.progressive([1, 2], [1, 2]), load=[1, 2]),
            "fit zero": sosc.fit(sosc.Sample([[1, 4], [2, 2.5], [3, 6]], 3, end=7), "exponential"),
            "fit custom": sosc.fit(sample, tabled, "power-increasing"),
            "fit fixed": sosc.fit(sample, "weibull", "power", fixed={"shape": 2}),
            "fit unfailed": unfailed,
            "band unfailed": unfailed.band(),
            "batch prior": sosc.fit_many([sample], "weibull", "none", prior={"shape": "gamma:2"}),
            "intervals lower": weibull.confint(side="lower"),
            "demonstration": sosc.demonstration(0.9, 1000, shape=2, units=12),
            "fit frail": frail,
            "fit at": unlike,
            "fit inspected": inspected,
            "fit lognormal": sosc.fit(sample, "lognormal", "stress"),
            "fit loglogistic": sosc.fit(inspected.sample, "loglogistic", "none"),
            "fit gamma": sosc.fit(late, "gamma", "stress", stress="heat"),
            "fit scipy": sosc.fit(sample, stats.weibull_min, "none"),
            "band inspected": inspected.band(0.8, draws=50, rng=1),
            "band at": unlike.band(0.8, draws=50, rng=1),
            "lifetime unlike": unlike.at(heat=[30, 40, 40]).lifetime(failed=1, age=0.2),
            "batch answers": sosc.fit_many(
                [late, late], "weibull", "power", intervals=0.9, needed=2, t=1, at={"heat": 35}
            ),
            "batch effects": sosc.fit_many([late, sample], "weibull", "power"),
            "intervals theta": exponential.confint(simultaneous=True, params="theta"),
            "region theta": exponential.region(params="theta"),
            "lifetime removals": sosc.fit(sosc.Sample.progressive([1, 2], [1, 2])).lifetime(),
            "band": fit.band(draws=200, rng=1),
            "band weibull": weibull.band(draws=200, rng=1),
            "intervals": weibull.confint(),
            "derived": weibull.derive(lambda scale: 2 * scale),
            "region": weibull.region(method="likelihood"),
            "lifetime": weibull.lifetime(failed=1, age=0.2),
            "residuals": fit.residuals(),
            "test": sosc.load_sharing_test(sample, draws=99, rng=1),
            "comparison": sosc.compare([1.0, 2.0, 4.0]),
            "batch": sosc.fit_many(
                {"a": sample, 2: "bad", "c": [[1, 3], [2, 6], [4, 5]]}, level=0.8, draws=50, rng=1
            ),
            "batch array": sosc.fit_many(
                np.array([[[1, 3], [2, 6], [4, np.nan]]] * 2), "weibull", n=2
            ),
            "batch joined": sosc.fit_many(
                [sosc.Sample.from_components("A", [1, 2, 3 + k]) for k in range(9)],
                "weibull",
                "none",
            ),
            "precedence": sosc.residual_precedence(
                [1, 4, 6, 9], [2, 3, 5], [0, 2, 50], bandwidth="rule"
            ),
        }


def answers(result):
    """What a result says, including what it computes from its private state."""
    said = [repr(result)]
    if isinstance(result, sosc.Fit):
        said += [
            np.nan_to_num(result.cumhaz_stderr(1.1)),
            result.sf(1.1) if result._estimate.model.effects.mode else result.lifetime(2).sf(1.1),
        ]
    if isinstance(result, sosc.Demonstration):
        said += [result.chance(0.97)]
    if isinstance(result, sosc.Availability):
        said += [result.cost, *result.interval("outages")]
    if isinstance(result, sosc.Policies):
        said += [result["b"].failures]
    if isinstance(result, sosc.Model):
        said += [result.cdf(1.1), result.lifetime(2).sf(1.1)]
    if isinstance(result, sosc.Designs):
        said += result.to_table()["B10"].tolist()
    if isinstance(result, sosc.Band):
        said += result.evaluate(0.01) + result.evaluate(9)
    if isinstance(result, sosc.Region):
        said += [result.contains([1, 1, 2]), result.contains([9, 1, 2])]
    if isinstance(result, sosc.Batch):
        said += [
            result[0].cdf(1.1),
            result[-1].cumhaz_stderr(2.5)
            if result._prior
            else result[-1].interval(2.5, method="asymptotic")[1],
        ]
    return said
