"""The fast paths change the speed, and nothing else."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sosc
from sosc._kernels import core
from sosc._models.families import as_family
from sosc._models.fast_paths import FastPaths, fast_paths, switched_off
from sosc._models.loads import as_load

pytestmark = pytest.mark.fast_path

TIMES = sosc.simulate(12, 3, [1, 2, 3], rng=3).times
END = np.quantile(TIMES, 0.8)
SAMPLES = {
    "complete": sosc.Sample(TIMES),
    "ended": sosc.Sample(np.where(TIMES < END, TIMES, np.nan), 5, end=END),
    "progressive": sosc.Sample.progressive(TIMES, [1, 0, 2]),
}
BASELINES = {
    "nonparametric": "nonparametric",
    "weibull": "weibull",
    "lognormal": "lognormal",
    "known shape": sosc.shapes.weibull(2),
    "stagewise": [sosc.shapes.weibull(shape) for shape in (1, 2, 1.5, 1)],
}
every_sample = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
every_baseline = pytest.mark.parametrize("baseline", BASELINES.values(), ids=BASELINES)


def on_and_off(call):
    fast = call()
    with switched_off():
        return fast, call()


@pytest.mark.parametrize(
    ("baseline", "load", "until", "capacity", "chosen"),
    [
        ("nonparametric", "free", np.inf, 100, "compact batch_loop lanes pooled"),
        ("nonparametric", "free", np.inf, 100_000, "compact batch_loop lanes"),
        ("nonparametric", "free", 2.0, 100, "compact"),
        ("nonparametric", "linear", np.inf, 100, "compact batch_loop"),
        ("weibull", "power", np.inf, 100, "compact batch_loop lanes"),
        ("lognormal", "power", np.inf, 100, "compact batch_loop"),
        (sosc.shapes.weibull(2), "power", np.inf, 100, "compact"),
    ],
)
def test_the_paths_that_are_chosen(baseline, load, until, capacity, chosen):
    case = as_family(baseline), as_load(load).rule(3, 3), until, capacity
    fast, slow = on_and_off(partial(fast_paths, True, *case))
    assert fast == FastPaths(**dict.fromkeys(chosen.split(), True))
    assert not any(slow)
    general = fast_paths(False, *case)
    assert (general.compact, general.pooled) == (False, False)
    assert until < np.inf or (general.batch_loop, general.lanes) == (fast.batch_loop, fast.lanes)


@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull"])
def test_the_switch_leaves_no_fast_kernel_in_use(baseline, monkeypatch):
    for name in ("Partial", "Exposure", "Weibull", "lanes_for", "fit_arrays", "SampleList"):
        monkeypatch.setattr(core, name, None)
    for name in ("EventSource", "PooledSource", "trace_curve"):
        monkeypatch.setattr(core, name, None)

    def work():
        fit = sosc.fit(SAMPLES["ended"], baseline, "power")
        fit.band(draws=99)
        fit.confint(draws=99)
        sosc.load_sharing_test(SAMPLES["complete"], baseline, draws=9)
        return [
            sosc.fit_many(each, baseline, "power").ok.all() for each in (TIMES[None], [fit.sample])
        ]

    with switched_off():
        assert work() == [True, True]
    with pytest.raises(TypeError, match="NoneType"):
        work()


@every_sample
@every_baseline
@pytest.mark.parametrize("load", ["power", "stress", "equal"])
@pytest.mark.filterwarnings("ignore:The exponent is negative")
def test_a_fit_is_the_same_without_them(sample, baseline, load):
    def numbers():
        fit, times = sosc.fit(sample, baseline, load), np.quantile(TIMES, [0.1, 0.4, 0.7])
        limits = np.ravel(list(fit.confint(method="profile").values()))
        curve = *fit.cumhaz(times), *fit.cumhaz_stderr(times)
        return [fit.loglik, *fit.params.values(), *fit.stderr.values(), *curve, *limits]

    assert_allclose(*on_and_off(numbers), rtol=1e-5)


@every_sample
@every_baseline
def test_draws_have_the_same_law_without_them(sample, baseline):
    def simulated():
        fit = sosc.fit(sample, baseline, "power")
        test = sosc.load_sharing_test(sample, baseline, [1, 1.5, 2, 3], "power", draws=4000, rng=1)
        method = "auto" if baseline == "nonparametric" else "calibrated"
        limits = fit.confint(0.6, method, rng=2)
        band = fit.band(0.6, draws=4000, rng=3)
        methods = test.method, limits.method, band.method
        return methods, test.pvalue, np.ravel(list(limits.values())), band.critical

    fast, slow = on_and_off(simulated)
    assert fast[0] == slow[0]
    assert fast[1] == pytest.approx(slow[1], abs=0.04)
    assert_allclose(fast[2], slow[2], rtol=0.06)
    assert fast[3] == pytest.approx(slow[3], rel=0.06)
