"""Inspections and the compiled families, against survreg and the matrix exponential."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from rpeer import run_r
from scipy import optimize, stats
from unlike import (
    LAWS,
    Fleet,
    assert_is_the_maximum,
    derivatives,
    fleet,
    inspected_loglik,
    of_family,
)

import sosc

pytestmark = pytest.mark.filterwarnings("ignore:.*(Nothing was|by their entry|on its boundary)")
SURVREG = """
left <- ifelse(rows$after == 0, NA, rows$after)
right <- ifelse(rows$failed == 1, rows$time, NA)
for (family in c("weibull", "lognormal", "loglogistic")) {
  model <- survreg(Surv(left, right, type = "interval2") ~ 1, dist = family,
                   control = survreg.control(rel.tolerance = 1e-13))
  say(c(coef(model), model$scale, sqrt(diag(vcov(model))), model$loglik[2]))
}
"""


def overlapping(seed, count=150):
    """One system of exact, suspended, left-censored and interval-censored components."""
    rng = np.random.default_rng(seed)
    life, kind = 900 * rng.weibull(1.7, count), rng.choice(4, count)
    after = np.where(kind == 2, 0, np.where(kind == 3, life * rng.uniform(0.3, 1, count), life))
    time = np.where(kind >= 2, life * rng.uniform(1, 2, count), life)
    return Fleet(np.zeros(count, int), time, kind != 1, {}, np.zeros(count), after)


def test_without_load_it_agrees_with_survreg(tmp_path):
    data = overlapping(1)
    answers = run_r(
        tmp_path, SURVREG, rows={name: getattr(data, name) for name in ("after", "time", "failed")}
    )
    for family, answer in zip(("weibull", "lognormal", "loglogistic"), answers, strict=True):
        fit = sosc.fit(data.sample(), family, "none")
        (first, second), (one, two) = fit.params.values(), fit.stderr.values()
        ours = [np.log(second), 1 / first, two / second, one / first]
        if family == "lognormal":
            ours = [first, second, one, two / second]
        assert_allclose([*ours, fit.loglik], answer, rtol=1e-6)


def test_a_known_shape_counts_from_an_entry_that_is_before_the_last_inspection():
    rng = np.random.default_rng(1)
    entry, after, time = np.cumsum(rng.uniform(0.1, 0.5, (3, 60)), axis=0)
    sample = sosc.Sample.from_components(np.arange(60), time, entry=entry, after=after)
    fit = sosc.fit(sample, sosc.shapes.weibull(2), "none")
    squared = sosc.Sample.from_components(np.arange(60), time**2, entry=entry**2, after=after**2)
    rate = sosc.fit(squared, "exponential", "none").params["rate"]
    assert fit.params["rate"] == pytest.approx(rate)
    chances = np.exp(-rate * (after**2 - entry**2)) - np.exp(-rate * (time**2 - entry**2))
    assert fit.loglik == pytest.approx(np.log(chances).sum())


def test_the_cracks_give_the_published_fit():
    fit = sosc.fit(sosc.datasets.cracks(), "weibull")
    ours = [*fit.params.values(), fit.loglik, fit.quantile(0.1), fit.lifetime().quantile(0.1)]
    assert_allclose(ours, [1.484768, 2182.004, -309.63118, 479.317, 479.317], rtol=1e-6)
    shares = np.cumsum([5, 16, 12, 18, 18, 2, 6, 17]) / 167
    steps, t = sosc.fit(sosc.datasets.cracks()), [186, 606, 902, 1077, 1209, 1377, 1592, 1932]
    assert_allclose(steps.cdf(t), shares)
    assert_allclose(steps.cumhaz_stderr(t), np.sqrt(shares / (1 - shares) / 167))
    assert steps.interval(400) == pytest.approx((steps.interval(186)[0], steps.interval(606)[1]))


@pytest.mark.parametrize(
    ("family", "load"),
    [(family, "free") for family in LAWS]
    + [("weibull", load) for load in ("none", "equal", "power", "linear", "stress")],
)
@pytest.mark.slow_peer
def test_with_load_it_is_the_maximum_of_the_matrix_exponential(family, load):
    data = fleet(2, 24, (1, 2, 3, 4), own=False, late=True, terms=False)
    exact, seen = data.system % 4 == 0, data.inspected(0.25)
    data = seen._replace(
        time=np.where(exact, data.time, seen.time),
        after=np.where(exact, data.after, seen.after),
        covariates={"heat": data.system % 5 * 1.0},
    )
    fit = sosc.fit(data.sample(), family, load)
    assert_is_the_maximum(fit, of_family(inspected_loglik(data, load), family, list(fit.params)))


def test_many_failures_at_one_inspection_and_rates_far_apart():
    data = fleet(3, 3, 1.12 ** np.arange(60), own=False, terms=False).inspected(0.125)
    assert np.unique(data.time + 10 * data.system, return_counts=True)[1].max() > 30
    fit = sosc.fit(data.sample(), "weibull", "power")
    assert_is_the_maximum(
        fit, of_family(inspected_loglik(data, "power"), "weibull", list(fit.params))
    )


@pytest.mark.parametrize("load", ["none", "free", "power", "stress"])
@pytest.mark.slow_peer
def test_the_nonparametric_fit_is_the_maximum_over_the_gaps(load):
    data = fleet(5, 25, own=False, terms=False).inspected(0.25)
    data = data._replace(time=np.minimum(data.time, 1), failed=data.failed & (data.time <= 1))
    data = data._replace(
        after=np.minimum(data.after, 1), covariates={"heat": data.system % 3 * 1.0}
    )
    fit, loglik, t = (
        sosc.fit(data.sample(), load=load),
        inspected_loglik(data, load),
        np.arange(5) / 4,
    )
    size = len(fit.params)

    def function(x):
        levels = np.append(0, np.cumsum(x[size:]))
        return loglik(dict(zip(fit.params, x, strict=False)), lambda at: np.interp(at, t, levels))

    x = np.append(list(fit.params.values()), np.diff(fit.cumhaz(t)))
    assert function(x) == pytest.approx(fit.loglik, abs=1e-9)
    gradient, information = derivatives(function, x, 1e-4 * np.maximum(np.abs(x), 0.1))
    cov = np.linalg.inv(information)
    assert np.abs(cov @ gradient).max() < 1e-6
    assert_allclose(fit.cov, cov[:size, :size], rtol=1e-3, atol=1e-5)
    slopes = np.hstack([np.zeros((4, size)), np.tri(4)])
    slopes[:, size - 1] = fit.cumhaz(t[1:]) * (2 - fit.reference["heat"])
    at = fit.at(heat=2)
    relative = np.sqrt(np.sum(slopes @ cov * slopes, axis=1)) / fit.cumhaz(t[1:])
    assert_allclose(at.cumhaz_stderr(t[1:]) / at.cumhaz(t[1:]), relative, rtol=1e-3)

    upper = fit.confint(params="heat")["heat"][1]
    others = np.arange(x.size) != size - 1
    best = optimize.minimize(
        lambda y: -function(np.insert(y, size - 1, upper)),
        x[others],
        bounds=[(1e-3, None)] * (x.size - 1),
        tol=1e-11,
    )
    assert 2 * (fit.loglik + best.fun) == pytest.approx(stats.chi2(1).ppf(0.95), abs=2e-3)


def test_any_intervals_give_turnbulls_estimate():
    data = overlapping(2, 60)
    fit = sosc.fit(data.sample(), load="none")
    points = np.append(np.unique(data.time), np.inf)
    inside = np.where(
        data.failed[:, None],
        ((points > data.after[:, None]) & (points < data.time[:, None]))
        | (points == data.time[:, None]),
        points > data.time[:, None],
    )
    mass = np.full(points.size, 1 / points.size)
    for _ in range(5000):
        mass *= inside.T @ (1 / (inside @ mass)) / data.time.size
    assert fit.loglik == pytest.approx(np.log(inside @ mass).sum(), abs=1e-4)
    assert_allclose(fit.cdf(points[:-1]), np.cumsum(mass)[:-1], atol=5e-3)


def test_as_the_intervals_shrink_the_estimates_tend_to_those_of_exact_times():
    times = np.array(sosc.simulate(160, 3, [1, 2, 3], sosc.shapes.weibull(2), rng=1).times)

    def apart(baseline, period):
        inspected = sosc.Sample(np.ceil(times / period) * period, inspected=period)
        return np.abs(
            sosc.fit(inspected, baseline).alpha / sosc.fit(times, baseline).alpha - 1
        ).max()

    for baseline in ("weibull", "lognormal"):
        assert apart(baseline, 1e-7) < 1e-6 < apart(baseline, 1e-2) < 1e-2 < apart(baseline, 0.5)
    # This limit is the full likelihood's, which differs from the partial one's by O(1 / systems).
    assert apart("nonparametric", 1e-7) < 0.01 < apart("nonparametric", 1.0)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic", "gamma"])
def test_one_inspection_does_not_identify_two_parameters(family):
    sample = sosc.Sample.from_components(
        np.arange(9), np.full(9, 7.0), np.arange(9) < 4, inspected=7
    )
    with pytest.raises(sosc.EstimationError, match=r'do not identify.*baseline="exponential"'):
        sosc.fit(sample, family)
    assert sosc.fit(sample, "exponential").cdf(7) == pytest.approx(4 / 9)


def test_what_cannot_be_fitted_names_its_row_or_cause():
    with pytest.raises(sosc.DataError, match=r"after at row 2 is 5, .* runs backwards"):
        sosc.Sample.from_components(1, [3, 4], after=[1, 5])
    for time, failed, after in [
        ([2, 3, 9], 1, [0, 1, 8]),
        ([2, 3, 9], [0, 1, 1], [2, 1, 8]),
        ([3, 3, 9], 1, [0, 1, 8]),
    ]:
        sample = sosc.Sample.from_components(1, time, failed, after=after)
        with pytest.raises(sosc.DataError, match=r'row [12] overlaps .* row [12].*load="none"'):
            sosc.fit(sample, "exponential")
        assert sosc.fit(sample, "exponential", "none").params["rate"] > 0
    many = np.arange(1.0, 1003)
    with pytest.raises(sosc.DataError, match="at most 1,000"):
        sosc.fit(sosc.Sample(many[:, None], inspected=1))
    unlike = fleet(1).inspected(0.25)
    with pytest.raises(sosc.DataError, match="same covariates"):
        sosc.fit(unlike.sample(), "weibull")
    with pytest.raises(sosc.DataError, match="between two inspections"):
        sosc.fit(sosc.datasets.cracks(), "weibull", until=1000)


def test_a_nonparametric_curve_says_where_nothing_was_watched():
    sample = sosc.Sample([[2], [3], [7], [8]], entry=[1, 1, 5, 5])
    with pytest.warns(sosc.SoscWarning, match="Nothing was"):
        first, gap = sosc.fit(sample).notes
    assert "before age 1," in first
    assert "from age 3 to 5" in gap


@settings(max_examples=40)
@given(
    st.sampled_from(["lognormal", "loglogistic", "gamma"]), st.floats(-2, 5), st.floats(-250, 250)
)
def test_a_family_holds_far_in_its_tails_and_in_any_unit(family, log_shape, log_unit):
    first, unit = np.exp(log_shape), np.exp(log_unit)
    truth = LAWS[family](*((0, 1 / first) if family == "lognormal" else (first, 1)))
    times = truth.ppf(np.linspace(0.02, 0.98, 30))[:, None]
    fit, plain = sosc.fit(unit * times, family), sosc.fit(times, family)
    law = LAWS[family](*plain.params.values())
    assert plain.loglik == pytest.approx(law.logpdf(times).sum(), abs=1e-8)
    t = np.append(law.ppf([1e-12, 1e-3, 0.4]), law.isf([0.3, 1e-3, 1e-7]))
    assert_allclose(
        fit.cumhaz(unit * t),
        np.where(law.cdf(t) < 0.5, -np.log1p(-law.cdf(t)), -law.logsf(t)),
        rtol=1e-6,
    )
    assert_allclose(fit.quantile(fit.cdf(unit * t)), unit * t, rtol=1e-6)
    far = fit.cumhaz(unit * t[-1] * np.array([1e2, 1e5, 1e20]))
    assert np.isfinite(far).all()
    assert (np.diff(far) > 0).all()


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("gamma", stats.gamma)],
)
def test_a_scipy_family_agrees_with_the_compiled_one(ours, theirs):
    data = fleet(6, own=False, terms=False).inspected(0.25)
    sample = data._replace(time=1e5 * data.time, after=1e5 * data.after).sample()
    fit, other = sosc.fit(sample, ours, "power"), sosc.fit(sample, theirs, "power")
    assert other.loglik == pytest.approx(fit.loglik, abs=1e-7)
    assert other.lifetime(method="asymptotic").quantile_interval(0.1) == pytest.approx(
        fit.lifetime(method="asymptotic").quantile_interval(0.1), rel=1e-4
    )


def test_a_scipy_family_on_the_whole_line_has_a_location():
    times = np.random.default_rng(1).normal(5e4, 4e3, (40, 1))
    fit = sosc.fit(times, stats.norm)
    assert fit.params == pytest.approx({"loc": times.mean(), "scale": times.std()}, rel=1e-6)
    reach = times.std() * np.sqrt(np.expm1(stats.chi2(1).ppf(0.95) / 40))
    assert fit.confint(method="profile")["loc"] == pytest.approx(
        (times.mean() - reach, times.mean() + reach)
    )
    assert sosc.from_dict(fit.to_dict()).cdf(5e4) == fit.cdf(5e4)
    heavy = stats.lomax(2, scale=1e-4).rvs((200, 1), random_state=1)
    c, _, scale = stats.lomax.fit(1e4 * heavy, floc=0)
    assert sosc.fit(heavy, stats.lomax).params == pytest.approx(
        {"c": c, "scale": 1e-4 * scale}, rel=1e-3
    )


def test_a_period_whose_multiples_were_rounded_is_still_the_period():
    months = np.ceil(12 * sosc.simulate(30, 3, [1, 2, 3], rng=1).times)
    exact, written = (
        sosc.fit(sosc.Sample(years, inspected=1 / 12), "weibull").params
        for years in (months / 12, (months / 12).round(4))
    )
    assert written == pytest.approx(exact, rel=2e-3)
