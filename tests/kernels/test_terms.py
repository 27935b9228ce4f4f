"""Spells with terms and late starts, against R and against a plain likelihood."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from plain import maximum, random_components, stretches
from rpeer import run_r

import sosc
from sosc._kernels import core
from sosc._kernels.core import Link, Status
from sosc._models.loads import Rule, SizeFunction

every_baseline = pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull"])
COX = """
for (d in split(rows, rows$case)) for (load in c("free", "power")) {
  d$x <- if (load == "free") factor(d$stage) else d$stage
  model <- coxph(Surv(start, stop, failed) ~ x + x1 + x2 + x3, d, ties = "breslow",
                 control = coxph.control(timefix = FALSE, eps = 1e-12, toler.chol = 1e-14))
  say(c(coef(model), vcov(model), model$loglik[2]))
}
"""
SURVREG = """
for (family in c("exponential", "weibull")) {
  model <- survreg(Surv(stop, failed) ~ x1 + x2 + x3, rows, dist = family,
                   control = survreg.control(rel.tolerance = 1e-13))
  say(c(coef(model), if (family == "weibull") log(model$scale), vcov(model), model$loglik[2]))
}
"""


EQUAL_SHARE = SizeFunction(lambda size, stage: size / np.maximum(size - stage, 1))


def kernel_for(baseline, link, spells, **options):
    stage = np.arange(spells.stage.max() + 2.0)
    made = Rule(link, np.ones(stage.size), stage, **options), spells.stop.size
    if baseline == "nonparametric":
        return core.SpellPartial(*made)
    formulas = core.WeibullFormulas() if baseline == "weibull" else core.RateFormulas()
    return core.SpellParametric(*made, formulas)


def fit(baseline, link, spells):
    return kernel_for(baseline, link, spells).fit_spells(spells)


def component_spells(seed, systems=40, sizes=(3,), rounded=False, late=True):
    """Return a spell for each component and stage, and the turns of its start and its stop."""
    rng = np.random.default_rng(seed)
    system, time, failed = random_components(seed, systems, sizes, rounded, 0.2)
    rows = []
    for label in range(systems):
        own = system == label
        entry = (rng.uniform(0.01, 0.4), 99) if late and rng.random() < 0.5 else (0.0, 0)
        heat, lot = rng.normal(300, 20), rng.random() < 0.4
        for row in stretches(system[own], time[own], failed[own]):
            if row.stop > entry:
                start = max(row.start, entry)
                rows.append((label, *start, *row.stop, *row[2:], heat, lot, rng.normal() / 50))
    label, start, start_turn, stop, stop_turn, stage, ends, size, *terms = np.transpose(rows)
    spells = core.Spells(
        label.astype(np.int64),
        start,
        stop,
        stage.astype(np.int32),
        np.ones(stop.size),
        ends == 1,
        np.column_stack(terms),
        size.astype(np.int64),
    )
    return spells, start_turn, stop_turn


def columns_of(spells, start_turn=0, stop_turn=0):
    """R has no turns among ties, so each turn is an instant later."""
    return {
        "start": spells.start + 1e-9 * start_turn,
        "stop": spells.stop + 1e-9 * stop_turn,
        "stage": spells.stage,
        "failed": spells.failed,
        **{f"x{k + 1}": values for k, values in enumerate(spells.terms.T)},
    }


def test_the_partial_likelihood_agrees_with_coxph(tmp_path):
    cases = [
        component_spells(seed, systems, sizes, rounded)
        for seed, (systems, sizes) in enumerate([(40, (3,)), (80, (2, 3, 4)), (150, (6,))])
        for rounded in (False, True)
    ]
    tables = [columns_of(*case) for case in cases]
    rows = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    rows["case"] = np.repeat(np.arange(len(cases)), [case[1].size for case in cases])
    answers = iter(run_r(tmp_path, COX, rows=rows))
    for spells, *_ in cases:
        for link in (Link.FREE, Link.POWER):
            psi, covariance, loglik, _ = fit("nonparametric", link, spells)[2]
            assert_allclose([*psi, *covariance, loglik], next(answers), rtol=1e-6, atol=1e-12)


@pytest.mark.slow_peer
def test_parametric_fits_agree_with_survreg(tmp_path):
    spells = component_spells(1, 200, (1,), late=False)[0]
    answers = run_r(tmp_path, SURVREG, rows=columns_of(spells))
    for baseline, answer in zip(["exponential", "weibull"], answers, strict=True):
        psi, covariance, loglik, origin = fit(baseline, Link.FIXED, spells)[2]
        if baseline == "exponential":
            theirs, jacobian = -psi, -np.eye(4)
        else:  # R's are the effects on log life, and then the log of 1 / shape
            shape, effects = psi[1], np.delete(psi, 1)
            theirs = [*(np.log(origin) * np.eye(4)[0] - effects / shape), -np.log(shape)]
            by_effects = -np.eye(5, 4) / shape
            jacobian = np.insert(by_effects, 1, [*effects / shape**2, -1 / shape], axis=1)
        covariance = jacobian @ covariance.reshape(psi.size, -1) @ jacobian.T
        assert_allclose([*theirs, *covariance.ravel(), loglik], answer, rtol=1e-6)


def plain_loglik(baseline, link, spells, start_turn, stop_turn, share=False):
    _, start, stop, stage, _, failed, terms, size = spells
    begin, end, last = start + 1e-9 * start_turn, stop + 1e-9 * stop_turn, stage.max()
    at_risk = (begin < end[failed, None]) & (end[failed, None] <= end)
    own = ["nonparametric", "exponential", "weibull"].index(baseline)

    def loglik(psi):
        phi = psi[own:-3]
        if link == Link.LINEAR:
            alpha = 1 + np.expm1(phi[0]) * stage / last
        else:
            alpha = np.exp(phi[0] * stage if link == Link.POWER else np.append(0, phi)[stage])
        weight = alpha * np.exp(terms @ psi[-3:]) * (size / (size - stage) if share else 1)
        if own == 0:
            return np.sum(np.log(weight[failed] / (at_risk @ weight)))
        shape, unit = (psi[1], stop.max()) if own == 2 else (1, 1)
        weight = weight * np.exp(psi[0])
        hazard = weight * shape / unit * (stop / unit) ** (shape - 1)
        rise = (stop / unit) ** shape - (start / unit) ** shape
        return np.log(hazard[failed]).sum() - weight @ rise

    return loglik


def differences(function, psi, step):
    return np.array([function(psi + h) - function(psi - h) for h in np.diag(step)]).T / (2 * step)


@every_baseline
@pytest.mark.parametrize("link", [Link.FREE, Link.POWER, Link.LINEAR])
@pytest.mark.parametrize("rounded", [False, True])
def test_fits_and_derivatives_agree_with_a_plain_likelihood(baseline, link, rounded):
    spells, *turns = component_spells(2, 60, (3, 4), rounded)
    kernel = kernel_for(baseline, link, spells, known_by_size=EQUAL_SHARE if rounded else None)
    plain = plain_loglik(baseline, link, spells, *turns, share=rounded)
    psi, covariance, loglik, _ = kernel.fit_spells(spells)[2]
    covariance = covariance.reshape(psi.size, -1)
    step = 1e-4 / np.sqrt(np.diag(kernel.at(psi)[2]))
    assert_allclose(loglik, plain(psi), rtol=1e-10)
    assert_allclose(covariance @ differences(plain, psi, step), 0, atol=1e-6)
    assert_allclose(covariance, np.linalg.inv(kernel.at(psi)[2]), rtol=1e-5)

    elsewhere = psi + 1e4 * step * np.random.default_rng(1).normal(size=psi.size)
    value, gradient, information = kernel.at(elsewhere)
    assert_allclose(value, plain(elsewhere), rtol=1e-10)
    assert_allclose(gradient, differences(plain, elsewhere, step), rtol=1e-6)
    curvature = differences(lambda point: kernel.at(point)[1], elsewhere, step)
    assert_allclose(information, -curvature, rtol=1e-6, atol=1e-8)


@every_baseline
def test_an_increasing_load_with_terms_is_the_best_in_its_cone(baseline):
    spells, *turns = component_spells(5, 50, (4,))
    swapped = np.array([0, 1, 3, 2], np.int32)[spells.stage]  # so that the free load falls
    spells = spells._replace(stage=swapped, terms=(spells.terms - [300, 0, 0]) / [20, 1, 0.02])
    plain = plain_loglik(baseline, Link.FREE, spells, *turns)
    psi, _, loglik, _ = fit(baseline, Link.INCREASING, spells)[2]
    own = psi.size - 6

    def by_rises(x):
        return plain(np.concatenate([x[:own], np.cumsum(x[own:-3]), x[-3:]]))

    bounds = [(None, None)] * own + [(0, None)] * 3 + [(None, None)] * 3
    best, value = maximum(by_rises, np.ones(psi.size) / 2, bounds)
    assert (best[own:-3] == 0).any()
    assert_allclose(loglik, value, rtol=1e-9)
    assert_allclose(np.diff(psi[own:-3], prepend=0), best[own:-3], atol=1e-5)


@every_baseline
def test_the_terms_unit_and_the_spells_order_do_not_matter(baseline):
    spells = component_spells(3, rounded=True)[0]
    psi, _, loglik, _ = fit(baseline, Link.FREE, spells)[2]
    order = np.random.default_rng(1).permutation(spells.stop.size)
    scales = np.array([1e-100, 1e100, 1e-3])
    moved = spells._replace(terms=(spells.terms + np.array([1e6, -5, 40])) * scales)
    other = fit(baseline, Link.FREE, core.Spells(*(column[order] for column in moved)))[2]
    assert_allclose([*other[0][-3:] * scales, other[2]], [*psi[-3:], loglik], rtol=1e-7)


@every_baseline
@pytest.mark.parametrize("link", list(Link))
@pytest.mark.parametrize("systems", [30, 5000])
def test_a_coefficient_without_an_estimate_is_named(baseline, link, systems):
    spells = core.spells_of(sosc.simulate(systems, 3, [1, 2, 3], end=1, rng=1)._events)
    one, two = np.random.default_rng(1).normal(size=(2, spells.stop.size))
    rare = np.arange(one.size) == np.argmin(spells.failed)
    for terms, verdict in [
        ([one, 0 * one + 0.1], (Status.TERM_UNIDENTIFIED, 1)),
        ([one, two, 0.3 * one - two + 7], (Status.TERM_UNIDENTIFIED, 2)),
        ([rare, one], (Status.TERM_VANISHES, 0)),
        ([one, ~rare], (Status.TERM_GROWS, 1)),
        ([one, spells.failed], (Status.TERM_GROWS, 1)),
    ]:
        given = spells._replace(terms=np.column_stack(terms).astype(float))
        assert fit(baseline, link, given) == (*verdict, None)


@every_baseline
def test_a_term_that_is_the_stage_is_not_identified(baseline):
    spells = core.spells_of(sosc.simulate(30, 3, [1, 2, 3], rng=1)._events)
    given = spells._replace(terms=spells.stage[:, None].astype(float))
    for link in (Link.FREE, Link.INCREASING, Link.POWER):
        assert fit(baseline, link, given) == (Status.TERM_UNIDENTIFIED, 0, None)


@pytest.mark.parametrize("systems", [5, 50, 5000])
def test_a_term_that_orders_the_failures_has_no_estimate(systems):
    spells = core.spells_of(sosc.simulate(systems, 1, [1], rng=1)._events)
    given = spells._replace(terms=spells.stop[:, None])
    assert fit("nonparametric", Link.FIXED, given) == (Status.TERM_VANISHES, 0, None)


@every_baseline
def test_a_far_outlier_that_never_fails_changes_nothing(baseline):
    spells = component_spells(4, late=False)[0]
    values = spells.terms[:, 2:] * 50 + spells.failed[:, None]
    outlier = np.arange(values.size) == np.argmin(spells.failed)
    without = core.Spells(*(column[~outlier] for column in spells._replace(terms=values)))
    values[outlier] = -1e5
    ours, theirs = (
        fit(baseline, Link.FREE, s)[2] for s in (spells._replace(terms=values), without)
    )
    assert_allclose(ours[0], theirs[0], rtol=1e-6)


@every_baseline
def test_stages_that_late_entry_left_without_failures(baseline):
    spells = core.spells_of(sosc.simulate(30, 3, [1, 2, 3], rng=1)._events)
    silent = spells._replace(failed=spells.failed & (spells.stage != 1))
    assert fit(baseline, Link.FREE, silent) == (Status.VANISHES, 1, None)
    assert fit(baseline, Link.INCREASING, silent)[2][0][-2] == 0
    unseen = core.Spells(*(column[spells.stage > 0] for column in spells))
    assert fit(baseline, Link.FREE, unseen)[0] == Status.UNIDENTIFIED
    assert fit(baseline, Link.POWER, unseen)[0] == Status.FOUND


@every_baseline
def test_one_kernel_serves_spells_and_samples_in_turn(baseline):
    spells, events = component_spells(1)[0], sosc.simulate(20, 3, [1, 2, 3], rng=1)._events
    kernel = kernel_for(baseline, Link.FREE, spells)
    plain = fit(baseline, Link.FREE, core.spells_of(events))[2][0]
    for given in (spells, spells._replace(terms=spells.terms[:, :1])) * 2:
        assert np.array_equal(kernel.fit_spells(given)[2][0], fit(baseline, Link.FREE, given)[2][0])
        assert np.array_equal(kernel.fit(events, None)[2][0], plain)


@pytest.mark.parametrize("coefficient", [3, 40, -40])
def test_late_spells_of_huge_weight_keep_their_derivatives(coefficient):
    spells, start_turn, stop_turn = component_spells(4, 30)
    terms = (spells.terms - [300, 0, 0]) / [20, 1, 0.02]
    terms[:, 1] = spells.start > np.median(spells.start)  # so that the risk sets' totals leap
    spells = spells._replace(terms=terms)
    kernel, psi = (
        kernel_for("nonparametric", Link.FREE, spells),
        np.array([1, 2, 1, coefficient, 0.0]),
    )
    kernel.use_spells(spells)
    _, gradient, information = kernel.at(psi)

    begin, end = spells.start + 1e-9 * start_turn, spells.stop + 1e-9 * stop_turn
    z = np.column_stack([spells.stage == 1, spells.stage == 2, terms])
    shares = ((begin < end[spells.failed, None]) & (end[spells.failed, None] <= end)) * np.exp(
        z @ psi
    )
    shares /= shares.sum(axis=1, keepdims=True)
    means = shares @ z
    assert_allclose(gradient, z[spells.failed].sum(axis=0) - means.sum(axis=0), atol=1e-10)
    assert_allclose(information, z.T * shares.sum(axis=0) @ z - means.T @ means, atol=1e-10)
