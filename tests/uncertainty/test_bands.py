from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reference import REFERENCE, dataset
from scipy import stats

import sosc
from sosc._kernels import core
from sosc._uncertainty.bootstrap import simulator_of

pytestmark = pytest.mark.filterwarnings("ignore:With .* failures the asymptotic band")


def covers(band, cdf):
    lower, upper = band.evaluate(np.append(band.t, band.t * (1 - 1e-9)))
    truth = np.tile(cdf(band.t), 2)
    return band.evaluate(np.inf)[1] == 1 and bool(((lower <= truth) & (truth <= upper)).all())


def test_the_exact_band_of_a_complete_sample_is_kolmogorov_smirnov():
    times = np.random.default_rng(1).exponential(size=20)
    band = sosc.fit(times, load="none").band(0.9, "exact", draws=100_000, rng=1)
    right = REFERENCE["limit"][
        "c(0.9), one complete sample of 20, no load sharing (Kolmogorov-Smirnov, exact)"
    ]
    assert band.critical == pytest.approx(right, abs=4 * band.mc_error)
    assert band.critical == pytest.approx(right, rel=0.01)
    assert_allclose(band.estimate, np.arange(1, 21) / 20)
    assert_allclose(band.upper, np.minimum(band.estimate + band.critical, 1))
    assert band.evaluate(1e-9) == (0, band.critical)


def test_the_product_limit_stops_at_zero():
    band = sosc.fit([1, 2, 3], load=[1, 0.1, 0.1]).band(method="exact", rng=1)
    assert_allclose(band.estimate, [1 / 3, 1, 1])


def plain_supremum(sample, load):
    """The calibrated statistic, from the public fit of a unit exponential sample."""
    fit, t = sosc.fit(sample, load=load), np.sort(sample.times[~np.isnan(sample.times)])
    level, stderr = fit.cumhaz(t), fit.cumhaz_stderr(t)
    truth = np.array([t, np.append(t[1:], t[-1])])
    return np.max(3 * level / stderr * np.abs(np.cbrt(truth / level) - 1))


@pytest.mark.parametrize("load", ["free", "increasing", "power", "linear", "equal"])
@pytest.mark.parametrize("stages", [3, 10])
def test_the_kernels_supremum_is_the_plain_one(load, stages):
    sample = sosc.simulate(30, stages, np.linspace(1, 3, stages), rng=4)
    estimate = sosc.fit(sample, load=load)._estimate
    statistic = core.CubeRootSupremum(estimate.engine.compact().holding(), estimate.model.psi)
    assert statistic.observe(estimate.engine.events) == pytest.approx(
        plain_supremum(sample, load), rel=1e-6
    )


@pytest.mark.parametrize("end", [None, 0.6])
@pytest.mark.slow_peer
def test_the_kernels_draws_have_the_law_of_simulate(end):
    alpha = [1, 2, 1.5]
    estimate = sosc.fit(
        sosc.simulate(2000, 4, alpha, end=end, rng=1), "exponential", alpha
    )._estimate
    design = sosc.simulate(12, 4, alpha, end=end, rng=3)
    estimate = estimate._replace(model=replace(estimate.model, psi=np.zeros(1)), sample=design)
    simulator = simulator_of(estimate, estimate.engine.compact())
    statistic = core.CubeRootSupremum(
        core.Partial(estimate.engine.rule(), simulator.capacity), np.zeros(0)
    )
    ours = statistic.simulate(simulator.source(), np.random.SFC64(1), 20_000)
    right = [
        plain_supremum(sosc.simulate(12, 4, alpha, end=end, rng=seed), alpha)
        for seed in range(1500)
    ]
    assert stats.ks_2samp(ours, right).pvalue > 0.01


def test_the_calibrated_band_follows_its_formula():
    fit = sosc.fit(dataset("diabetic"))
    band = fit.band(draws=1000, rng=1)
    level = fit.cumhaz(band.t)
    reach = band.critical * fit.cumhaz_stderr(band.t) / (3 * level)
    assert band.method == "calibrated"
    assert_allclose(
        band.lower, np.maximum.accumulate(1 - np.exp(-level * np.maximum(1 - reach, 0) ** 3))
    )
    assert_allclose(band.upper, 1 - np.exp(-level * (1 + reach) ** 3))
    assert_allclose(band.evaluate([0, 1e6]), [[0, band.lower[-1]], [band.upper[0], 1]])


def test_the_asymptotic_band_follows_its_formula():
    fit = sosc.fit(sosc.simulate(300, 2, [1, 1], rng=1), load="none")
    band = fit.band(method="asymptotic", weight=sosc.weights.power(1, 1), draws=2000, rng=1)
    v = np.expm1(fit.cumhaz(band.t)) / 2
    reach = band.critical * (v + 1) * (1 - band.estimate) / np.sqrt(300)
    assert_allclose(band.upper, np.minimum(band.estimate + reach, 1), rtol=1e-5)


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize(
    ("baseline", "load", "options", "end"),
    [
        ("nonparametric", "free", {}, None),
        ("nonparametric", "power", {}, 0.8),
        ("nonparametric", [1, 2, 4], {"method": "exact", "weight": lambda y: 1 / (1.2 - y)}, None),
        ("exponential", "free", {}, 0.8),
        ("weibull", "power", {}, None),
    ],
)
@pytest.mark.slow_peer
def test_bands_cover_as_often_as_they_say(baseline, load, options, end):
    hits = [
        covers(
            sosc.fit(sosc.simulate(15, 3, [1, 2, 4], end=end, rng=seed), baseline, load).band(
                0.8, draws=99, rng=seed, **options
            ),
            stats.expon.cdf,
        )
        for seed in range(500)
    ]
    assert np.mean(hits) == pytest.approx(0.8, abs=0.055)


@pytest.mark.parametrize(
    ("sample", "baseline", "load", "method"),
    [
        (dataset("kim_kvam_1"), "nonparametric", "free", "calibrated"),
        (dataset("diabetic"), "nonparametric", "linear", "asymptotic"),
        (sosc.Sample.records([1, 2, 5]), "nonparametric", None, "exact"),
        (sosc.Sample.progressive([1, 2, 5], [3, 0, 2]), "nonparametric", None, "asymptotic"),
        (sosc.datasets.aircraft(), "weibull", "power", "calibrated"),
        (dataset("diabetic"), [sosc.shapes.weibull(0.8), "exponential"], "free", "calibrated"),
        (dataset("diabetic"), "weibull", "increasing", "asymptotic"),
    ],
)
def test_a_band_rises_holds_its_estimate_and_reads_sideways(sample, baseline, load, method):
    band = sosc.fit(sample, baseline, load).band(0.9, method, draws=500, rng=1)
    assert ((band.lower <= band.estimate) & (band.estimate <= band.upper)).all()
    assert_allclose(band.evaluate(band.t), [band.lower, band.upper])
    limits = np.array(band.evaluate(np.geomspace(1e-9, 1e6, 500)))
    assert (np.diff(limits) >= -1e-15).all()
    assert ((limits >= 0) & (limits <= 1)).all()
    p = np.linspace(0.01, 0.99, 99)
    early, late = band.quantiles(p)
    assert (early <= late).all()
    assert (band.evaluate(late[late < np.inf])[0] >= p[late < np.inf]).all()
    assert (band.evaluate(early[early > 0] * (1 - 1e-9))[1] < p[early > 0]).all()


@pytest.mark.fast_path
def test_one_seed_gives_one_band_whatever_the_workers_and_the_row_order():
    times = sosc.simulate(60, 3, [1, 2, 3], end=0.7, rng=1)
    flipped = sosc.Sample(times.times[::-1], end=times.end[::-1])
    bands = [sosc.fit(s).band(rng=5, workers=w) for s, w in ((times, 1), (times, 3), (flipped, 2))]
    for band in bands[1:]:
        assert_array_equal(band.upper, bands[0].upper)
    assert sosc.fit(times).band(rng=6).critical != bands[0].critical


def test_draws_without_an_estimate_are_counted():
    with pytest.warns(sosc.SoscWarning, match="had no finite estimate"):
        band = sosc.fit([[1, 3], [2, 6], [4, 5]]).band(draws=2000, rng=1)
    assert 200 < band.failed_draws < 1500
    assert f"{band.failed_draws:,}" in band.notes[0]


def test_a_very_large_sample_gets_the_asymptotic_band():
    band = sosc.fit(sosc.simulate(30_000, 3, [1, 2, 3], end=1, rng=1)).band(draws=4000, rng=1)
    assert band.method == "asymptotic"
    assert covers(band, stats.expon.cdf)


def test_the_automatic_band_of_one_huge_system_is_narrow():
    times = np.random.default_rng(1).exponential(size=60_000)
    band = sosc.fit(times, load="none").band(draws=4000, rng=1)
    assert covers(band, stats.expon.cdf)
    assert (band.upper - band.lower).max() < 2 * 2 * stats.kstwo.ppf(0.95, times.size)


def test_many_stages_few_systems_and_ties_within_a_system():
    rng = np.random.default_rng(2)
    whole = np.ceil(sosc.simulate(12, 35, 1.3 ** np.arange(19), rng=rng).times * 2000) * 1e4
    sample = sosc.Sample([row[: rng.integers(1, 20)] for row in whole], 35)
    assert 2 < sosc.fit(sample, load="power").band(draws=500, rng=1).critical < 8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "exact"}, "known load"),
        ({"method": "calibrated", "weight": np.sqrt}, "weight belongs"),
        ({"weight": np.ones_like}, "grow faster"),
        ({"weight": lambda x: x - 1}, "positive"),
        ({"level": 95}, "level is 95"),
        ({"draws": 5}, "needs 19"),
        ({"draws": 10**9}, "10,000,000"),
        ({"rng": "seed"}, "rng must be"),
    ],
)
def test_bad_options_name_their_cause(options, words):
    with pytest.raises(sosc.DataError, match=words):
        sosc.fit(dataset("kim_kvam_1")).band(**options)
