"""Families by their formulas: in fits, in the source and in a band's supremum."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from rpeer import run_r
from scipy import stats
from setups import observed_setup, plain_setup

import sosc
from sosc._data.events import Events
from sosc._kernels import core
from sosc._kernels.core import Link, Status
from sosc._models.loads import Rule
from sosc._simulation.observation import compact_observation_of

SURVREG = """
model <- survreg(Surv(time, failed) ~ 1, rows, dist = "lognormal",
                 control = survreg.control(rel.tolerance = 1e-13))
say(c(coef(model), log(model$scale), vcov(model), model$loglik[2]))
"""


class Lognormal:
    """theta is mu and the log of sigma."""

    size = 2

    def __init__(self, guess=None):
        self.guess = guess

    def start(self, t, failures, origin):
        return self.guess or [np.log(t).mean(), np.log(np.log(t).std() + 1e-9)]

    def derivatives(self, theta, t, origin):
        sigma = np.exp(theta[1])
        z = (np.log(t) - theta[0]) / sigma
        log_hazard = stats.norm.logpdf(z) - stats.norm.logsf(z)
        hazard, one = np.exp(log_hazard), np.ones(t.size)
        by_theta = np.column_stack([-one / sigma, -z])
        twice = np.column_stack([0 * z, one / sigma, one / sigma, z]).reshape(-1, 2, 2)
        square = by_theta[:, :, None] * by_theta[:, None]

        def chain(first, second):
            return first[:, None] * by_theta, (second * square.T + first * twice.T).T

        gradient, hessian = chain(hazard - z, hazard * (hazard - z) - 1)
        return (
            -stats.norm.logsf(z),
            *chain(hazard, hazard * (hazard - z)),
            log_hazard - theta[1] - np.log(t),
            gradient - [0, 1],
            hessian,
        )

    def time_of(self, theta, cumhaz, origin):
        return np.exp(theta[0] + np.exp(theta[1]) * stats.norm.isf(np.exp(-cumhaz)))


def kernel_for(formulas, link=Link.FIXED, capacity=600):
    return core.SpellParametric(Rule(link, np.ones(4), np.arange(4.0)), capacity, formulas)


def lognormal_fit(events, link=Link.FIXED, guess=None):
    return kernel_for(core.CalledFormulas(Lognormal(guess)), link).fit(events, None)


@pytest.mark.slow_peer
def test_a_lognormal_agrees_with_survreg(tmp_path):
    rng = np.random.default_rng(1)
    time, failed = rng.lognormal(7, 0.6, 150), rng.random(150) < 0.7
    events = sosc.Sample.from_components(np.arange(150) // 3, time, failed)._events
    (answer,) = run_r(tmp_path, SURVREG, rows={"time": time, "failed": failed})
    for guess in (None, [0.0, 0.0], [12.0, -1.0], [7.0, 4.0]):  # the last three are not concave
        psi, covariance, loglik, origin = lognormal_fit(events, guess=guess)[2]
        assert_allclose([*psi, *covariance, loglik], answer, rtol=1e-6)
        assert origin == time.max()


@pytest.mark.parametrize("link", list(Link))
def test_a_called_family_has_the_derivatives_of_its_likelihood(link):
    spells = core.spells_of(sosc.simulate(30, 3, [1, 2, 3], end=1, rng=1)._events)
    terms = np.random.default_rng(1).normal(1, 1, (spells.stop.size, 2))
    spells = spells._replace(start=(2 * spells.start + spells.stop) / 3, terms=terms)
    kernel = kernel_for(core.CalledFormulas(Lognormal()), link)
    top = kernel.fit_spells(spells)[2][0]
    if link != Link.INCREASING:
        assert_allclose(kernel.at(top)[1], 0, atol=1e-8)
    psi = top + 0.1
    above, below = ([kernel.at(psi + h) for h in step * np.eye(psi.size)] for step in (1e-5, -1e-5))
    for order, sign in enumerate([1, -1]):
        slopes = [(a[order] - b[order]) / 2e-5 for a, b in zip(above, below, strict=True)]
        assert_allclose(kernel.at(psi)[order + 1], sign * np.array(slopes), rtol=1e-6, atol=1e-7)


def test_a_lognormal_may_be_very_narrow():
    logs = 7 + 1e-7 * np.random.default_rng(1).normal(size=50)
    psi = lognormal_fit(sosc.Sample(np.exp(logs)[:, None])._events, guess=[7.0, -14.0])[2][0]
    assert_allclose([psi[0] - 7, np.exp(psi[1])], [logs.mean() - 7, logs.std()], rtol=1e-5)


@pytest.mark.parametrize(
    "formulas", [core.WeibullFormulas(), core.CalledFormulas(Lognormal([0, 0]))]
)
def test_failures_at_one_time_give_no_shape(formulas):
    events = sosc.Sample([[2.0], [2.0], [2.0]])._events
    assert kernel_for(formulas).fit(events, None) == (Status.NO_SHAPE, 0, None)


def test_an_impossible_start_gives_no_estimate():
    events = sosc.simulate(10, 3, [1, 2, 3], rng=1)._events
    assert lognormal_fit(events, guess=[0.0, -1e4]) == (Status.OUT_OF_RANGE, 0, None)


def called_draws(family):
    formulas = core.CalledFormulas(family)
    source = core.EventSource(plain_setup(np.full(10, 3), np.ones(3)), formulas, np.zeros(2))
    statistic = core.GridSupremum(kernel_for(formulas), np.ones(1), np.log([np.log(2)]))
    return statistic.simulate(source, np.random.SFC64(1), 3)


@pytest.mark.parametrize("method", ["start", "derivatives", "time_of"])
def test_a_familys_faults_reach_the_caller(method):
    family = Lognormal()
    assert np.isfinite(called_draws(family)).all()
    setattr(family, method, lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        called_draws(family)
    setattr(family, method, lambda *_: np.ones((6, 1)))
    with pytest.raises(ValueError, match="shape"):
        called_draws(family)


@pytest.mark.parametrize("time", [0.0, np.inf, np.nan, -np.nan])
def test_a_draw_beyond_doubles_has_no_statistic(time):
    family = Lognormal()
    family.time_of = lambda theta, cumhaz, origin: np.append(cumhaz[1:], time)
    assert np.isnan(called_draws(family)).all()


def test_a_plain_draw_uses_the_stream_as_numpy_does():
    sizes, alpha = np.array([3, 5, 4, 3]), np.array([1, 2, 0.5])
    source = core.EventSource(plain_setup(sizes, alpha))
    ours, theirs = np.random.default_rng(1), np.random.default_rng(1)
    at_risk = sizes[:, None] - np.arange(3)
    for _ in range(3):
        start, time, gap, risk, failed, stages = source.sample(ours.bit_generator)
        gaps = theirs.standard_exponential((4, 3)) / (at_risk * alpha)
        assert_array_equal(gap, gaps.ravel())
        assert_array_equal(time, gaps.cumsum(axis=1).ravel())
        assert_array_equal(risk, at_risk.ravel())
        assert (start.tolist(), failed.all(), stages) == ([0, 3, 6, 9, 12], True, 3)


@pytest.mark.parametrize("end", [None, 0.5])
@pytest.mark.parametrize(
    ("formulas", "theta", "inverse"),
    [
        (core.RateFormulas(), [0.5], lambda z: z / np.exp(0.5)),
        (core.WeibullFormulas(), [0.5, 2.0], lambda z: 30 * np.sqrt(z / np.exp(0.5))),
        (
            core.CalledFormulas(Lognormal()),
            [1.0, 0.0],
            lambda z: stats.lognorm(1, scale=np.e).isf(np.exp(-z)),
        ),
    ],
)
def test_draws_go_through_the_familys_inverse(formulas, theta, inverse, end):
    events = sosc.simulate(20, 3, [1, 2, 3], end=end, rng=1)._events
    setup = observed_setup(compact_observation_of(events, False), np.array([1.0, 2, 3]))
    sources = core.EventSource(setup), core.EventSource(setup, formulas, np.array(theta), 30.0)
    streams = np.random.SFC64(1), np.random.SFC64(1)
    for _ in range(2):
        plain, real = map(core.EventSource.sample, sources, streams)
        assert_allclose(real[1], inverse(plain[1]), rtol=1e-10)
        for part in (0, 2, 3, 4, 5):
            assert_array_equal(real[part], plain[part])


def test_a_rate_is_refitted_in_real_time():
    rule, setup = Rule(Link.FIXED, np.ones(4), np.ones(4)), plain_setup(np.full(9, 3), np.ones(3))
    source = core.EventSource(setup, core.RateFormulas(), np.array([5.0]))
    grid = core.GridSupremum(kernel_for(core.RateFormulas()), np.ones(1), np.array([5.0]))
    wald = core.WaldSupremum(core.Exposure(rule, 27))
    assert_allclose(
        grid.simulate(source, np.random.SFC64(1), 50),
        wald.simulate(core.EventSource(setup), np.random.SFC64(1), 50),
        rtol=1e-8,
    )


def test_a_fine_grid_reaches_the_weibulls_supremum():
    setup, logs = (
        plain_setup(np.full(20, 3), np.array([1.0, 2, 3])),
        np.sinh(np.linspace(-6, 6, 3001)),
    )
    grid = core.GridSupremum(kernel_for(core.WeibullFormulas(), Link.FREE), np.exp(logs), logs)
    wald = core.WaldSupremum(core.Weibull(Rule(Link.FREE, np.ones(4), np.ones(4)), 60))
    on_grid, exact = (
        s.simulate(core.EventSource(setup), np.random.SFC64(1), 50) for s in (grid, wald)
    )
    assert (on_grid <= exact + 1e-9).all()
    assert_allclose(on_grid, exact, rtol=1e-4)


def test_the_grids_supremum_is_the_delta_methods():
    family, theta, times = Lognormal(), np.array([2.0, -0.5]), np.geomspace(1, 50, 9)
    formulas = core.CalledFormulas(family)
    source = core.EventSource(plain_setup(np.full(20, 3), np.array([1.0, 2, 3])), formulas, theta)
    start, time, _, risk, failed, stages = source.sample(np.random.SFC64(1))
    events = Events(start, time, risk, failed, stages, False)
    psi, covariance, *_ = lognormal_fit(events, Link.POWER)[2]
    truth = np.log(family.derivatives(theta, times, 1)[0])
    value, gradient = family.derivatives(psi[:2], times, 1)[:2]
    stderr = np.sqrt(np.sum(gradient @ covariance.reshape(3, 3)[:2, :2] * gradient, axis=1)) / value
    statistic = core.GridSupremum(kernel_for(formulas, Link.POWER), times, truth)
    assert_allclose(statistic.observe(events), np.max(np.abs(np.log(value) - truth) / stderr))
