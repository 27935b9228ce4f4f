"""A kind of uncertainty that is defined here gives every result's limits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sosc
from sosc._api.describe import life_effects
from sosc._uncertainty import choice
from sosc._uncertainty.kinds import Uncertainty
from sosc._uncertainty.quantity import Draws

pytestmark = pytest.mark.filterwarnings("ignore:From a grid")

TRUTH = sosc.Model(3, "weibull", "power", shape=2, scale=900, a=1.7)
SAMPLE = sosc.Sample(TRUTH.simulate(12, rng=1).times, covariates={"heat": np.arange(12.0)})
FIT = sosc.fit(SAMPLE, "weibull", "power")
GRID = FIT._estimate.model.psi + np.random.default_rng(0).normal(0, 0.1, (9, 4))
LEVEL = 0.8  # at which the limits of 9 values are the least and the greatest


class OnAGrid(Uncertainty):
    """The parameters are any row of the grid, with equal chances."""

    def limits(self, quantity, level):
        return quantity.drawn_limits(Draws(GRID), level)


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    method = choice.Method(lambda *_: OnAGrid("grid", ["From a grid."], len(GRID)))
    monkeypatch.setitem(choice.METHODS, "grid", method)


@pytest.fixture(scope="module")
def models():
    rows = FIT._estimate.model.values_of(GRID)
    params = (dict(zip(FIT.params, row, strict=True)) for row in rows)
    return [sosc.Model(3, "weibull", "power", reference=FIT.reference, **each) for each in params]


def extremes(values):
    return [np.min(values, axis=0), np.max(values, axis=0)]


def test_it_gives_the_limits_of_parameters_and_their_functions(models):
    intervals = FIT.confint(LEVEL, "grid")
    for name in FIT.params:
        assert_allclose(intervals[name], extremes([each.params[name] for each in models]))
    derived = FIT.derive(lambda shape, a: shape * a, LEVEL, "grid")
    products = [each.params["shape"] * each.params["a"] for each in models]
    assert_allclose([derived.lower, derived.upper], extremes(products))
    for result in (intervals, derived):
        assert (result.method, result.draws, result.notes) == ("grid", 9, ("From a grid.",))
        assert "grid" in repr(result).partition("\n")[0]


def test_it_gives_the_limits_of_a_curve(models):
    limits = FIT.at(heat=3).interval([300, 900], LEVEL, "grid")
    assert_allclose(limits, extremes([each.at(heat=3).cdf([300, 900]) for each in models]))


def test_it_gives_the_limits_of_an_effect_on_life(models, monkeypatch):
    monkeypatch.setitem(globals(), "GRID", np.repeat(GRID, 5, axis=0))  # enough for 95%
    effects = life_effects(FIT._estimate, "grid")
    factors = [each.at(heat=1).quantile(0.5) / each.at(heat=0).quantile(0.5) for each in models]
    assert_allclose(np.ravel([effects["lower"], effects["upper"]]), extremes(factors))


def test_it_gives_the_limits_of_a_lifetime(models):
    state = {"needed": 1, "failed": 1, "age": 200}
    life, lives = FIT.lifetime(**state, method="grid"), [each.lifetime(**state) for each in models]
    assert (life.method, life.draws, life.notes) == ("grid", 9, ("From a grid.",))
    for limits, values in [
        (life.interval(700, LEVEL), [each.sf(700) for each in lives]),
        (life.quantile_interval(0.1, LEVEL), [each.quantile(0.1) for each in lives]),
        (life.mean_interval(LEVEL), [each.mean() for each in lives]),
    ]:
        assert_allclose(limits, extremes(values), rtol=1e-3)
    reached = [each.cdf(life.prediction_interval(LEVEL)) for each in lives]
    assert_allclose(np.mean(reached, axis=0), [0.1, 0.9], rtol=2e-3)


def test_it_gives_the_limits_of_designs(models, monkeypatch):
    monkeypatch.setitem(choice.METHODS, "auto", choice.METHODS["grid"])
    table = FIT.designs([(2, 3), (1, 3)], level=LEVEL).to_table()
    lives = [each.designs([(2, 3), (1, 3)]).to_table()["B10"] for each in models]
    assert_allclose([table["B10_lower"], table["B10_upper"]], extremes(lives), rtol=1e-3)


def test_it_gives_the_limits_of_a_forecast(models):
    fleet = {"within": 300, "age": [400] * 500, "needed": 2}
    forecast = FIT.forecast(**fleet, level=LEVEL, method="grid")
    laws = [stats.binom(500, each.forecast(**fleet).risk[0]) for each in models]
    cdf = np.mean([law.cdf(np.arange(501)) for law in laws], axis=0)
    assert_allclose([forecast.lower, forecast.upper], np.searchsorted(cdf, [0.1, 0.9]), atol=1)
    assert (forecast.method, forecast.draws) == ("grid", 9)
