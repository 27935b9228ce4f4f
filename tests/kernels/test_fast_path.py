"""The general engine and the fast kernels give the same answers."""

import numpy as np
import pytest
from floors import at_least, reached
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from plain import random_components
from setups import plain_setup

import sosc
from sosc._kernels import core
from sosc._kernels.core import Link, Status
from sosc._models.loads import Rule, SizeFunction

pytestmark = pytest.mark.filterwarnings("ignore:Each system was taken to have as many components")

BASELINES = {
    "nonparametric": (core.Partial, core.SpellPartial),
    "exponential": (core.Exposure, lambda *made: core.SpellParametric(*made, core.RateFormulas())),
    "weibull": (core.Weibull, lambda *made: core.SpellParametric(*made, core.WeibullFormulas())),
}
LINKS = [*((link, False) for link in Link), (Link.POWER, True)]
every_baseline = pytest.mark.parametrize("baseline", BASELINES)
every_link = pytest.mark.parametrize(("link", "rising"), LINKS)


EQUAL_SHARE = SizeFunction(lambda size, stage: size / np.maximum(size - stage, 1))


def rule_for(stages, link, rising=False, share=False, known=1.0):
    stage = np.arange(stages + 1.0)
    return Rule(link, known**stage, stage, rising, EQUAL_SHARE if share else None)


def both(baseline, rule, events):
    return [make(rule, 2 * events.time.size) for make in BASELINES[baseline]]


@st.composite
def samples(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    systems, stages = draw(st.sampled_from([1, 2, 3, 5, 10, 40])), draw(st.integers(1, 4))
    kind = draw(st.sampled_from(["components", "rows", "progressive", "records"]))
    rounded, load = draw(st.booleans()), draw(st.sampled_from([0.5, 1, 3]))
    if kind == "components":
        sizes = draw(st.sampled_from([(1,), (2,), (3,), (2, 3, 5), (11,)]))
        suspended = draw(st.sampled_from([0, 0.3, 0.7]))
        return sosc.Sample.from_components(
            *random_components(rng, systems, sizes, rounded, suspended)
        )
    times = np.cumsum(rng.exponential(size=(systems, stages)) / load ** np.arange(stages), axis=1)
    if rounded:
        times = np.ceil(3 * times)
    if kind == "progressive":
        return sosc.Sample.progressive(times, rng.integers(0, 3, stages))
    if kind == "records":
        return sosc.Sample.records(times, draw(st.integers(1, 3)))
    end = draw(st.sampled_from([None, np.quantile(times, 0.7)]))
    if end is not None:
        times[times > end] = np.nan
    return sosc.Sample(times, stages + rng.integers(0, 3, systems), end=end)


def from_origin(result, origin):
    """A Weibull's level is its log cumulative hazard at the origin, which a kernel chooses."""
    psi, cov, loglik, own_origin = result
    psi, cov, shift = psi.copy(), cov.reshape(psi.size, -1).copy(), np.log(origin / own_origin)
    for rows in (psi, cov, cov.T):  # no product of matrices, since a load may be infinite
        rows[0] += shift * rows[1]
    return psi, cov.ravel(), loglik, origin


def assert_same_fit(fast, general, events):
    (status, _, ours), (general_status, _, theirs) = (
        fast.fit(events, None),
        general.fit(events, None),
    )
    assert (ours is None) == (theirs is None), (Status(status), Status(general_status))
    if ours is not None:
        if isinstance(fast, core.Weibull):
            theirs = from_origin(theirs, ours[3])
        scale = np.sqrt(np.diag(ours[1].reshape(ours[0].size, ours[0].size)))
        scale = np.outer(scale, scale).ravel() + 1e-12
        assert_allclose(theirs[0], ours[0], rtol=1e-6, atol=1e-6)
        assert_allclose(theirs[1] / scale, ours[1] / scale, atol=1e-5)
        assert_allclose(theirs[2], ours[2], rtol=1e-9, atol=1e-9)
        reached("fits")


@every_baseline
@every_link
@at_least(fits=8)
@given(sample=samples(), share=st.booleans(), known=st.sampled_from([1.0, 1.0, 0.3, 2.0]))
def test_fits_are_the_same(baseline, link, rising, sample, share, known):
    events = sample._events
    rule = rule_for(events.stages, link, rising, share and sample.kind == "systems", known)
    assert_same_fit(*both(baseline, rule, events), events)


@every_baseline
@every_link
@given(sample=samples(), seed=st.integers(0, 100))
def test_derivatives_are_the_same(baseline, link, rising, sample, seed):
    events = sample._events
    assume(events.stages > 1 and events.failed.any())
    fast, general = both(baseline, rule_for(events.stages, link, rising), events)
    fast.use(events)
    general.use_spells(core.spells_of(events))
    load = {Link.FIXED: 0, Link.POWER: 1, Link.LINEAR: 1}.get(link, events.stages - 1)
    psi = np.random.default_rng(seed).uniform(0.2, 2, list(BASELINES).index(baseline) + load)
    for ours, theirs in zip(fast.at(psi), general.at(psi), strict=True):
        assert_allclose(theirs, ours, rtol=1e-9, atol=1e-9)


@every_baseline
@pytest.mark.parametrize("link", [Link.FREE, Link.INCREASING, Link.POWER])
@pytest.mark.parametrize(
    ("systems", "alpha"),
    [(20_000, [1, 2, 1.5, 4]), (300, np.linspace(1, 3, 30)), (4000, [1, 300, 1])],
)
def test_large_fits_are_the_same(baseline, link, systems, alpha):
    events = sosc.simulate(systems, len(alpha), alpha, rng=1)._events
    fast, general = both(baseline, rule_for(events.stages, link), events)
    assert fast.fit(events, None)[0] == Status.FOUND
    assert_same_fit(fast, general, events)


@every_baseline
@pytest.mark.parametrize("unit", [1e-250, 1e250])
def test_any_unit_of_time(baseline, unit):
    events = sosc.Sample(unit * sosc.simulate(20, 3, [1, 2, 3], rng=1).times)._events
    fast, general = both(baseline, rule_for(3, Link.FREE), events)
    assert fast.fit(events, None)[0] == Status.FOUND
    assert_same_fit(fast, general, events)


@pytest.mark.parametrize("known", [1e-40, 1e-12, 1e12, 1e40])
def test_running_sums_survive_weights_far_apart(known):
    events = sosc.simulate(6, 3, [1, 8, 8], rng=1)._events
    fast, general = both("nonparametric", rule_for(3, Link.FREE, known=known), events)
    fast.use(events)
    general.use(events)
    for ours, theirs in zip(fast.at(np.zeros(2)), general.at(np.zeros(2)), strict=True):
        assert_allclose(theirs, ours, rtol=1e-12, atol=1e-12)


def test_gaps_stand_for_a_known_shape():
    events = sosc.simulate(20, 3, [1, 2, 3], end=0.8, rng=1)._events
    gap = events.time**2 - events.previous**2
    fast, general = both("exponential", rule_for(3, Link.FREE), events)
    for ours, theirs in zip(
        fast.fit(events, gap)[2][:3], general.fit(events, gap)[2], strict=False
    ):
        assert_allclose(theirs, ours, rtol=1e-9, atol=1e-12)


@every_baseline
def test_batches_are_the_same(baseline):
    times = np.array(sosc.simulate(600, 3, [1, 2, 3], rng=1).times).reshape(200, 3, 3)
    fast, general = (
        core.fit_arrays(make(rule_for(3, Link.FREE), 24), times, np.array([3]), None)
        for make in BASELINES[baseline]
    )
    assert np.array_equal(fast[0] == Status.FOUND, general[0] == Status.FOUND)
    for part in (0, 2, 3):
        assert_allclose(general[3][part], fast[3][part], rtol=1e-5, atol=1e-6)


def draws_of(statistic, systems):
    source = core.EventSource(plain_setup(np.full(systems, 3), np.ones(3)))
    return statistic.simulate(source, np.random.SFC64(1), 200)


@every_baseline
@pytest.mark.parametrize(("link", "rising"), LINKS[1:])
@pytest.mark.parametrize("systems", [3, 12])
def test_likelihood_ratios_are_the_same(baseline, link, rising, systems):
    rule, values = rule_for(3, link, rising), []
    for make in BASELINES[baseline]:
        null = None if baseline == "nonparametric" else make(rule.fixed, 36)
        values.append(draws_of(core.LikelihoodRatio(make(rule, 36), null), systems))
    assert np.isfinite(values[0]).mean() > 0.9
    assert_allclose(values[1], values[0], atol=1e-6)


@pytest.mark.parametrize("baseline", ["exponential", "weibull"])
def test_times_on_test_are_the_same(baseline):
    rule = rule_for(3, Link.FREE)
    fast, general = (
        draws_of(core.TimeOnTest(make(rule, 360), core.Partial(rule.fixed, 360), False), 120)
        for make in BASELINES[baseline]
    )
    assert np.isfinite(fast).all()
    assert_allclose(general, fast, rtol=1e-6)


@every_baseline
@pytest.mark.parametrize("engine", [0, 1])
def test_a_rising_load_stops_at_no_load(baseline, engine):
    make = BASELINES[baseline][engine]
    rule, unbounded = rule_for(3, Link.POWER, rising=True), rule_for(3, Link.POWER)
    falling, rising = (sosc.simulate(40, 3, a, rng=1)._events for a in ([1, 0.5, 0.2], [1, 2, 4]))
    bounded, free = (make(each, 120).fit(rising, None)[2] for each in (rule, unbounded))
    assert_allclose(bounded[0], free[0], rtol=1e-7)

    psi, covariance, loglik, _ = make(rule, 120).fit(falling, None)[2]
    null = make(rule.fixed, 120).fit(falling, None)[2]
    assert psi[-1] == 0
    assert_allclose([*psi[:-1], loglik], [*null[0], null[2]], rtol=1e-7)
    kernel = make(unbounded, 120)
    kernel.use(falling)
    assert_allclose(covariance, np.linalg.inv(kernel.at(psi)[2]).ravel(), rtol=1e-6)

    first_alone = sosc.Sample([[1.0], [2.0], [3.5]], 3, end=5)._events
    assert make(unbounded, 120).fit(first_alone, None)[2][0][-1] == -np.inf
    assert make(rule, 120).fit(first_alone, None)[2][0][-1] == 0
