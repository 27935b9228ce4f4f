"""The exact band with any distance H(y, z)."""

import numpy as np
import pytest
from scipy import special, stats

import sosc

ALPHA = [1, 2, 3]
FIT = sosc.fit(sosc.simulate(8, 3, ALPHA, rng=1), load=ALPHA)
PLAIN = sosc.fit(sosc.simulate(1, 20, np.ones(20), rng=1), load="none")


def band(fit, weight, draws=2000):
    return fit.band(0.9, "exact", weight=weight, draws=draws, rng=1)


def berk_jones(y, z):
    return special.rel_entr(y, z) + special.rel_entr(1 - y, 1 - z)


def test_a_weighted_difference_is_the_band_of_that_weight():
    one, two = band(FIT, lambda y: 1 / (1.5 - y)), band(FIT, lambda y, z: abs(y - z) / (1.5 - y))
    assert two.critical == pytest.approx(one.critical)
    t = np.append(one.t, [0, 99])
    assert np.array(two.evaluate(t)) == pytest.approx(np.array(one.evaluate(t)), abs=1e-12)


def test_a_one_sided_distance_gives_smirnovs_quantile_and_one_edge():
    result = band(PLAIN, lambda y, z: y - z, 40_000)
    assert result.critical == pytest.approx(stats.ksone(20).ppf(0.9), abs=0.003)
    assert result.lower == pytest.approx(np.maximum(result.estimate - result.critical, 0))
    assert result.upper == pytest.approx(1)


def test_the_edges_are_where_the_distance_is_critical():
    result = band(PLAIN, berk_jones)
    for edge in (result.lower[:-1], result.upper[:-1]):
        assert berk_jones(result.estimate[:-1], edge) == pytest.approx(result.critical)


@pytest.mark.parametrize(
    "distance",
    [lambda y, z: abs(y**0.5 - z**0.5), lambda y, z: abs(y - z) * (2 + np.sin(40 * z))],
    ids=["roots", "with peaks"],
)
@pytest.mark.slow_peer
def test_the_critical_value_is_that_of_a_plain_supremum(distance):
    critical, z, rng = (
        band(FIT, distance, 10_000).critical,
        np.linspace(0, 1, 4001)[1:-1],
        np.random.default_rng(2),
    )
    covered = []
    for _ in range(2500):
        times = sosc.simulate(8, 3, ALPHA, rng=rng).times
        ordered = np.sort(times.ravel())
        stages = (times[:, :, None] < ordered).sum(axis=1)
        y = 1 - np.cumprod(np.append(1, 1 - 1 / np.array([3, 4, 3, 0])[stages].sum(axis=0)))
        covered.append(distance(y[np.searchsorted(ordered, -np.log1p(-z))], z).max() <= critical)
    assert np.mean(covered) == pytest.approx(0.9, abs=0.02)


def test_it_is_exact_by_default_and_takes_a_function_of_single_numbers():
    result = FIT.band(weight=lambda y, z: max(y - z, z - y), draws=50, rng=1)
    assert (result.method, result.critical) == (
        "exact",
        FIT.band(method="exact", draws=50, rng=1).critical,
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "asymptotic", "weight": berk_jones}, 'belongs to method="exact"'),
        ({"weight": lambda y, z: np.log(y - z)}, "must be finite"),
        ({"method": "exact", "weight": lambda x, y, z: x}, "takes 3 arguments"),
    ],
)
def test_a_distance_that_cannot_serve_is_refused(options, words):
    with pytest.raises(sosc.DataError, match=words):
        FIT.band(**options)
