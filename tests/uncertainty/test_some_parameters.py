"""Intervals and regions for some parameters, for theta and for tau."""

import itertools
import json

import numpy as np
import pytest
from plain import full_loglik, stretches_of
from scipy import optimize, stats

import sosc

SAMPLE = sosc.datasets.kim_kvam(1)
GAPS = np.diff(SAMPLE.times, prepend=0)
EXPOSURES, THETA = GAPS.sum(axis=0) * [3, 2, 1], 20 / (GAPS.sum(axis=0) * [3, 2, 1])
FREE, LINEAR = sosc.fit(SAMPLE, "exponential"), sosc.fit(SAMPLE, "exponential", "linear")
LOADS = ["alpha2", "alpha3"]


def loglik(theta):
    return np.sum(20 * np.log(theta) - theta * EXPOSURES) if np.all(theta > 0) else -1e10


def least(function, start):
    options = {"xatol": 1e-9, "fatol": 1e-11}
    return optimize.minimize(function, start, method="Nelder-Mead", options=options).fun


def edge(region, direction):
    """The point at which a ray from the estimate leaves the region."""
    fit = sosc.Fit(region._estimate)
    rates = [*(() if fit.theta is None else fit.theta), *(() if fit.tau is None else fit.tau)]
    known = fit.params | dict(
        zip(["theta1", "theta2", "theta3", "tau1", "tau2"], rates, strict=False)
    )
    centre, low, high = np.array([known[name] for name in region.names]), 0, 5
    for _ in range(40):
        middle = (low + high) / 2
        inside = region.contains(centre * np.exp(middle * np.array(direction)))
        low, high = (middle, high) if inside else (low, middle)
    return centre * np.exp(low * np.array(direction))


def test_each_theta_has_its_chi_square_interval_and_they_make_a_rectangle():
    for simultaneous, each in ((False, 0.9), (True, 0.9 ** (1 / 3))):
        limits = FREE.confint(0.9, simultaneous=simultaneous, params="theta")
        right = np.outer(1 / (2 * EXPOSURES), stats.chi2(40).interval(each))
        assert (limits.method, list(limits)) == ("exact", ["theta1", "theta2", "theta3"])
        assert np.array(list(limits.values())) == pytest.approx(right)
    assert "rectangle" in repr(limits)


def test_under_a_known_load_the_thetas_share_the_rates_interval():
    fit = sosc.fit(SAMPLE, "exponential", [1, 2, 4])
    limits = fit.confint(params="theta", simultaneous=True)
    assert np.array(list(limits.values())) == pytest.approx(
        np.outer([1, 2, 4], fit.confint()["rate"])
    )


@pytest.mark.parametrize(
    ("load", "name", "theta"),
    [
        ("free", "theta2", lambda value, x: np.array([np.exp(x[0]), value, np.exp(x[1])])),
        ("power", "theta3", lambda value, x: value * np.exp(x[0] * np.array([-2, -1, 0]))),
        ("linear", "theta2", lambda value, x: value + x[0] * np.array([-1, 0, 1])),
        ("linear", "tau1", lambda value, x: value + (0.2 + x[0]) * np.array([1, 2, 3])),
        ("linear", "tau2", lambda value, x: 0.1 + x[0] + value * np.array([1, 2, 3])),
    ],
)
def test_profile_limits_of_theta_and_tau_are_where_the_plain_deviance_is_the_cutoff(
    load, name, theta
):
    fit = sosc.fit(SAMPLE, "exponential", load)
    for limit in fit.confint(method="profile", params=name)[name]:
        best = -least(lambda x, limit=limit: -loglik(theta(limit, x)), [0.01, 0.01])
        assert 2 * (loglik(fit.theta) - best) == pytest.approx(stats.chi2(1).ppf(0.95), abs=1e-4)


def test_wald_limits_of_tau_and_theta():
    z = stats.norm.ppf([0.025, 0.975])
    limits = np.array(list(LINEAR.confint(method="wald", params="tau").values()))
    assert limits == pytest.approx(
        LINEAR.tau[:, None] + np.outer(np.sqrt(np.diag(LINEAR.tau_cov)), z)
    )
    limits = np.array(list(FREE.confint(method="wald", params="theta").values()))
    assert limits == pytest.approx(np.outer(THETA, np.exp(z / np.sqrt(20))))


@pytest.mark.filterwarnings("ignore:Stage 3 had time at risk")
def test_a_stage_without_failures_has_an_upper_limit_for_its_theta():
    fit = sosc.fit(sosc.Sample([[1, 4], [2, 2.5], [3, 6]], 3, end=7), "exponential")
    for method, expected_failures in {"profile": 3.841459 / 2, "auto": -np.log(0.025)}.items():
        limits = fit.confint(method=method, params="theta")["theta3"]
        assert limits == pytest.approx((0, expected_failures / 8.5))
    assert fit.region().method == "likelihood"


def test_chosen_intervals_are_those_of_the_whole_and_bonferroni_counts_only_them():
    fit = sosc.fit(SAMPLE, "weibull")
    assert fit.confint(params="alpha3") == {"alpha3": fit.confint()["alpha3"]}
    both = fit.confint(0.9, simultaneous=True, params=["alpha2", "shape"])
    assert list(both) == ["alpha2", "shape"]
    assert both["shape"] == pytest.approx(fit.confint(0.95)["shape"])


@pytest.mark.parametrize("pair", list(itertools.permutations(range(4), 2))[::2])
def test_a_likelihood_region_profiles_the_other_parameters_out(pair):
    fit, rows = sosc.fit(SAMPLE, "weibull"), stretches_of(SAMPLE)
    plain, stage = full_loglik(rows), [row.stage for row in rows]
    region = fit.region(method="likelihood", params=[list(fit.params)[i] for i in pair])
    point, others = edge(region, [1, -0.4]), [i for i in range(4) if i not in pair]

    def negative(logs):
        values = np.empty(4)
        values[list(pair)], values[others] = point, np.exp(logs)
        shape, scale, *alpha = values
        return -plain(
            np.array([1, *alpha])[stage],
            lambda t, _: (t / scale) ** shape,
            lambda t, _: shape / t * (t / scale) ** shape,
        )

    best = -least(negative, np.log(list(fit.params.values()))[others])
    assert 2 * (fit.loglik - best) == pytest.approx(stats.chi2(2).ppf(0.95), abs=1e-5)


def test_kim_and_kvams_ellipse_is_the_wald_region_of_the_loads():
    point = edge(FREE.region(method="wald", params=LOADS), [1, 0.3])
    apart = np.log(point / FREE.alpha[1:])
    assert apart @ np.linalg.inv((np.eye(2) + 1) / 20) @ apart == pytest.approx(5.991465)


def jeffreys(theta):
    return 20 * np.sum(theta / THETA + THETA / theta - 2)


def hellinger(theta, estimate=THETA, systems=20):
    return np.sqrt(2 - 2 * np.prod(2 * np.sqrt(theta * estimate) / (theta + estimate)) ** systems)


@pytest.mark.parametrize(("method", "distance"), [("jeffreys", jeffreys), ("hellinger", hellinger)])
def test_distance_regions_are_balls_of_the_papers_distances(method, distance):
    whole = FREE.region(method=method, params="theta")
    assert whole.radius == FREE.region(method=method).radius
    assert distance(edge(whole, [1, -1, 0.5])) == pytest.approx(whole.radius)
    two = FREE.region(method=method, params=["theta3", "theta1"])
    third, first = edge(two, [1, -1])
    assert distance(np.array([first, THETA[1], third])) == pytest.approx(two.radius)
    loads = FREE.region(method=method, params=LOADS)
    alpha = np.append(1, edge(loads, [1, -0.5]))
    assert least(lambda x: distance(np.exp(x) * alpha), [-2.5]) == pytest.approx(loads.radius)
    assert (whole.exact, two.exact, loads.exact) == (True, True, True)


def test_the_regions_for_tau_are_the_papers():
    def theta(method):
        first, second = edge(LINEAR.region(method=method, params="tau"), [-0.3, 1])
        return first + second * np.arange(1, 4)

    tail, ratio = -np.log(0.05), theta("jeffreys") / LINEAR.theta
    assert 20 * np.sum(ratio + 1 / ratio - 2) == pytest.approx(2 * tail)
    assert hellinger(theta("hellinger"), LINEAR.theta, 1) == pytest.approx(np.sqrt(tail / 40))
    assert hellinger(theta("renyi"), LINEAR.theta, 1) ** 2 == pytest.approx(
        2 - 2 * 0.05 ** (1 / 80)
    )


@pytest.mark.slow_peer
def test_the_exact_region_for_two_loads_covers_with_three_systems():
    rng, truth = np.random.default_rng(5), {"alpha2": 2, "alpha3": 3}
    fits = (sosc.fit(sosc.simulate(3, 3, [1, 2, 3], rng=rng), "exponential") for _ in range(1500))
    covered = np.mean([fit.region(0.8, params=LOADS).contains(truth) for fit in fits])
    assert covered == pytest.approx(0.8, abs=0.03)


@pytest.mark.slow_peer
def test_the_calibrated_radius_is_the_quantile_of_the_plain_likelihood_ratio():
    fit, rng = sosc.fit(SAMPLE.times[:6], "weibull"), np.random.default_rng(2)
    region, ratios = fit.region(0.8, params=LOADS), []
    for _ in range(3000):
        drawn = sosc.simulate(6, 3, fit.alpha, rng=rng)
        free, known = (sosc.fit(drawn, "weibull", load) for load in ("free", fit.alpha))
        ratios.append(2 * (free.loglik - known.loglik))
    assert region.method == "calibrated"
    assert np.mean(np.less(ratios, region.radius)) == pytest.approx(0.8, abs=0.025)
    assert region.radius == fit.region(0.8, params=LOADS).radius > stats.chi2(2).ppf(0.8) * 1.1


def test_an_increasing_load_restricts_its_regions():
    fit = sosc.fit(sosc.datasets.kim_kvam(2), "exponential", "increasing")
    for method in ("jeffreys", "likelihood"):
        region = fit.region(method=method, params=LOADS)
        assert region.contains([[2.1, 2.2], [2.2, 2.1]]).tolist() == [True, False]
    region = fit.region(params="theta")
    assert region.contains([[0.09, 0.18, 0.19], [0.09, 0.19, 0.18]]).tolist() == [True, False]


@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull"])
@pytest.mark.parametrize("load", ["free", "increasing", "power", "linear"])
def test_the_default_region_holds_the_estimate_of_any_fit(baseline, load):
    fit = sosc.fit(SAMPLE, baseline, load)
    assert fit.region().contains(fit.params)
    for name, value in fit.params.items():
        region = sosc.from_dict(json.loads(json.dumps(fit.region(params=name).to_dict())))
        assert region.contains([[value], [30 * value]]).tolist() == [True, False]


@pytest.mark.parametrize("fit", [FREE, sosc.fit(SAMPLE, "weibull")], ids=["exponential", "weibull"])
@pytest.mark.slow_peer
def test_the_plot_is_the_region_of_its_two_parameters(fit, ax):
    fit.region().plot(ax)
    outline = np.vstack([path.vertices for each in ax.collections for path in each.get_paths()])
    centre, region = fit.alpha[1:], fit.region(method=fit.region().method, params=LOADS)
    assert region.contains(centre * (outline[::9] / centre) ** 0.97).all()
    assert not region.contains(centre * (outline[::9] / centre) ** 1.03).any()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sosc.fit(SAMPLE).confint(params="theta"), "needs the exponential"),
        (lambda: FREE.confint(params="tau"), "the linear load"),
        (lambda: FREE.confint(params=["rate", "theta2"]), "some of rate, alpha2, alpha3"),
        (lambda: FREE.region(params=["rate", "rate"]), "some of rate"),
        (lambda: FREE.region(params=[]), "some of rate"),
        (lambda: LINEAR.region(params="theta"), "tied to each other"),
        (lambda: LINEAR.region(params="tau1"), "both taus"),
        (lambda: LINEAR.region(method="jeffreys", params="rate"), "for both parameters"),
        (lambda: LINEAR.confint(method="exact", params="tau"), "no exact intervals"),
    ],
)
def test_what_cannot_be_given_is_refused(call, words):
    with pytest.raises(sosc.DataError, match=words):
        call()
