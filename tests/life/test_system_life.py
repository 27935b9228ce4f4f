"""A system's life by the birth chain, for one age and for many, is that of simulated systems."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sosc

WEIBULL = {"shape": 2, "scale": 1}
STAGEWISE = [sosc.shapes.weibull(2), "exponential", sosc.shapes.gompertz(1), "exponential"]
WORN = {"reference": {"wear": 0}, "wear": 0.8}
MODELS = {
    "like": lambda: sosc.Model(4, "weibull", "stress", exponent=2, **WEIBULL),
    "equal rates": lambda: sosc.Model(4, "gamma", "equal", **WEIBULL),
    "frail": lambda: sosc.Model(4, "lognormal", "power", mu=0, sigma=0.6, a=1.5, frailty=0.6),
    "unlike": lambda: sosc.Model(4, "weibull", "equal", **WORN, **WEIBULL).at(wear=[-1, 0, 0, 2]),
    "unlike and frail": lambda: sosc.Model(
        4, "weibull", "power", a=2, frailty=1, **WORN, **WEIBULL
    ).at(wear=[-1, 0, 0, 2]),
    "stagewise": lambda: sosc.Model(4, STAGEWISE, "linear", rate=1, slope=0.5),
}


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize(("failed", "age"), [(0, 0), (0, 0.4), (1, 0.5)])
@pytest.mark.parametrize("name", MODELS)
def test_exact_and_simulated_lives_agree(name, failed, age):
    model = MODELS[name]()
    times = model.simulate(40_000, failures=3, rng=1).times
    lives = times[(times <= age).sum(axis=1) == failed, 2]
    assert lives.size > 3_000
    state = {"needed": 2, "failed": failed}
    life = model.lifetime(age=age, **state)
    assert stats.kstest(lives, life.cdf).pvalue > 1e-3

    # The same test tells this life from that of a system without load sharing.
    independent = -np.expm1(-life._life.independent_hazard(lives))
    assert stats.kstest(independent, "uniform").pvalue < 1e-9
    assert_allclose(model.forecast(0.3, age=age, **state).risk, life.cdf(age + 0.3), rtol=1e-3)
