import numpy as np
import pytest
from reference import REFERENCE, dataset
from scipy import stats

import sosc

SAMPLE = dataset("kim_kvam_1")


def boundary(region, fit, direction):
    """The parameters at which a ray from the estimate leaves the region."""
    centre, inside, outside = np.array(list(fit.params.values())), 0.0, 3.0
    for _ in range(40):
        middle = (inside + outside) / 2
        held = region.contains(centre * np.exp(middle * np.array(direction)))
        inside, outside = (middle, outside) if held else (inside, middle)
    return centre * np.exp(inside * np.array(direction))


@pytest.mark.parametrize("method", ["jeffreys", "hellinger"])
def test_reference_radii_and_the_papers_distances(method):
    fit = sosc.fit(SAMPLE, "exponential")
    region = fit.region(method=method)
    right = REFERENCE["exponential"]["95% radius, 20 systems, 3 stages (4,000,000 draws)"][method]
    assert region.exact
    assert region.radius == pytest.approx(right, rel=2e-3)
    rate, *alphas = boundary(region, fit, [0.5, -1, 0.3])
    ratio = rate * np.array([1, *alphas]) / fit.theta
    distance = {
        "jeffreys": 20 * np.sum(ratio + 1 / ratio - 2),
        "hellinger": np.sqrt(2 - 2.0**61 * np.prod((ratio**0.5 + ratio**-0.5) ** -20)),
    }
    assert distance[method] == pytest.approx(region.radius)


def test_the_radius_has_its_level_by_quadrature():
    from scipy.integrate import quad

    radius = sosc.fit(sosc.simulate(3, 2, [1, 2], rng=1), "exponential").region(0.9).radius
    law = stats.gamma(3, scale=1 / 3)

    def root(room):
        return 1 + room / 6 + np.sqrt((1 + room / 6) ** 2 - 1)

    def both_inside(x):
        edge = root(max(radius - 3 * (x + 1 / x - 2), 0))
        return law.pdf(x) * (law.cdf(edge) - law.cdf(1 / edge))

    assert quad(both_inside, 1 / root(radius), root(radius))[0] == pytest.approx(0.9, abs=1e-5)


def test_hellinger_neither_overflows_nor_flattens():
    fit = sosc.fit(sosc.simulate(50, 400, np.ones(400), rng=1), "exponential")
    region, estimate = fit.region(method="hellinger"), np.array(list(fit.params.values()))
    assert region.contains(np.ones(400))
    assert not region.contains(estimate * np.append(1.3, np.ones(399)))


@pytest.mark.parametrize("method", ["jeffreys", "hellinger", "renyi"])
def test_the_linear_links_regions_use_the_distance_for_one_system(method):
    fit = sosc.fit(SAMPLE, "exponential", "linear")
    region = fit.region(0.9, method)
    rate, slope = boundary(region, fit, [1, -0.5])
    ratio = rate * (1 + slope * np.arange(3)) / fit.theta
    hellinger = np.sqrt(2 - 16 / np.prod(ratio**0.5 + ratio**-0.5))
    distance, radius = {
        "jeffreys": (np.sum(ratio + 1 / ratio - 2), -2 * np.log(0.1) / 20),
        "hellinger": (hellinger, np.sqrt(-np.log(0.1) / 40)),
        "renyi": (-4 * np.log(1 - hellinger**2 / 2), -np.log(0.1) / 20),
    }[method]
    assert (distance, region.radius) == pytest.approx((radius, radius))
    assert not region.contains({"rate": rate, "slope": -0.6})


def test_the_increasing_region_is_the_free_ball_cut_to_the_cone():
    free, cut = (
        sosc.fit(dataset("kim_kvam_2"), "exponential", load).region()
        for load in ("free", "increasing")
    )
    points = np.exp(np.random.default_rng(1).normal([-2.4, 0.7, 0.7], 0.4, (2000, 3)))
    ordered = (points[:, 1] >= 1) & (points[:, 2] >= points[:, 1])
    assert (cut.contains(points) == (free.contains(points) & ordered)).all()
    assert 0 < cut.contains(points).sum() < free.contains(points).sum()


def test_wald_and_likelihood_regions():
    fit = sosc.fit(SAMPLE)
    values, cutoff = np.array(list(fit.params.values())), stats.chi2.ppf(0.95, 2)
    edge = boundary(fit.region(method="likelihood"), fit, [1, -1])
    assert 2 * (fit.loglik - sosc.fit(SAMPLE, load=[1, *edge]).loglik) == pytest.approx(cutoff)
    apart = np.log(boundary(fit.region(method="wald"), fit, [1, -1]) / values) * values
    assert apart @ np.linalg.inv(fit.cov) @ apart == pytest.approx(cutoff)
    weibull = sosc.fit(SAMPLE, "weibull", "none")
    shape, scale = boundary(weibull.region(method="likelihood"), weibull, [1, 1])
    loglik = stats.weibull_min(shape, scale=scale).logpdf(SAMPLE.times).sum()
    assert 2 * (weibull.loglik - loglik) == pytest.approx(cutoff)


def test_regions_that_do_not_exist():
    with pytest.raises(sosc.DataError, match='method="likelihood"'):
        sosc.fit(SAMPLE).region(method="jeffreys")
    with pytest.raises(sosc.DataError, match="no parameters"):
        sosc.fit(SAMPLE, load="none").region(method="wald")
    with pytest.raises(sosc.DataError, match="must have the names"):
        sosc.fit(SAMPLE, "exponential").region().contains({"rate": 1})
