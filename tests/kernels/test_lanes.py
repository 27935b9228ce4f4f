"""Each lane kernel against the others, to the bit, and against the plain likelihoods."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import sosc
from sosc._kernels import core, paths
from sosc._models.loads import as_load
from sosc._simulation.draw_setup import DrawSetup
from sosc._uncertainty import bands
from sosc._uncertainty.bootstrap import simulator_of

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

LANE_PATHS = paths.available()[:-1]
KERNELS = {"nonparametric": core.Partial, "weibull": core.Weibull}
LOADS = ["free", "increasing", "power", "power-increasing", "stress", "equal", "none"]


def draw(rng, systems, stages, ended=False, grain=0, unit=1.0):
    """Its load rises steeply, and unless it is `ended` its systems have a spare component."""
    rates = (stages + 1 - np.arange(stages)) * np.linspace(1, 3, stages) ** 2
    times = np.cumsum(rng.exponential(size=(systems, stages)) / rates, axis=1) ** 0.7
    if grain:  # ties between systems alone
        times = np.ceil(times * grain) + np.arange(stages)
    end = np.quantile(times, 0.7) if ended else np.inf
    times = np.where(times <= end, times, np.nan) * unit
    return sosc.Sample(times, stages + (not ended), end=end * unit if ended else None)


def fit_all(path, samples, baseline, load):
    """Return (status, culprit, loglik, origin, psi, covariance, caveats), and the lanes' share."""
    listed = core.SampleList(samples)
    stages, capacity, _, largest = listed.table[:4].max(axis=1).tolist()
    rule = as_load(load).rule(stages, largest)
    kernel = KERNELS[baseline](rule, capacity)
    with paths.forced(path):
        lanes = core.lanes_for(baseline == "weibull", rule, capacity)
    fits = listed.fit(kernel, np.arange(len(samples)), lanes)
    status, culprit, _, caveats, _, _, *estimates, _ = fits
    return (status, culprit, *estimates, caveats), lanes and lanes.solved / len(samples)


def assert_paths_agree(samples, baseline, load):
    plain, _ = fit_all("plain", samples, baseline, load)
    by_path = [fit_all(path, samples, baseline, load) for path in LANE_PATHS]
    for ours, theirs in zip(by_path[0][0], plain, strict=True):
        assert_allclose(ours, theirs, rtol=1e-9, atol=1e-11)
    for results, share in by_path[1:]:
        assert share == by_path[0][1]
        for ours, theirs in zip(results, by_path[0][0], strict=True):
            assert_array_equal(ours, theirs)
    return by_path[0][1]


@pytest.mark.parametrize("form", [{}, {"ended": True}, {"grain": 30}])
@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("baseline", KERNELS)
def test_the_lanes_take_usual_samples(baseline, load, form):
    rng = np.random.default_rng(1)
    samples = [draw(rng, 60 + i, 2 + i % 3, **form) for i in range(19)]
    assert assert_paths_agree(samples, baseline, load) > (0.4 if "increasing" in load else 0.9)


@given(
    seed=st.integers(0, 10**6),
    baseline=st.sampled_from(list(KERNELS)),
    load=st.sampled_from(LOADS),
    most=st.sampled_from([3, 10, 70]),
    unit=st.sampled_from([1, 1e-200, 1e200, 1e-305]),
)
def test_any_mixture_of_samples_gives_the_plain_results(seed, baseline, load, most, unit):
    rng = np.random.default_rng(seed)
    samples = [
        draw(rng, *rng.integers(1, [most + 1, 10]), rng.random() < 0.5, rng.choice([0, 9]), unit)
        for _ in range(11)
    ]
    assert_paths_agree(samples, baseline, load)


@pytest.mark.parametrize("load", ["free", "power", "none"])
@pytest.mark.parametrize("baseline", KERNELS)
def test_a_result_does_not_depend_on_its_neighbours(baseline, load):
    rng = np.random.default_rng(2)
    samples = [draw(rng, 5 + 7 * i, 1 + i % 6, i % 4 == 0) for i in range(17)]
    together, _ = fit_all(LANE_PATHS[0], samples, baseline, load)
    alone = [fit_all(LANE_PATHS[0], [sample], baseline, load)[0] for sample in samples]
    for ours, theirs in zip(together, zip(*alone, strict=True), strict=True):
        assert_array_equal(ours, np.concatenate(theirs))


@pytest.mark.parametrize("baseline", KERNELS)
def test_a_last_stage_without_failures_stays_in_the_lanes(baseline):
    times = draw(np.random.default_rng(3), 30, 2).times
    sample = sosc.Sample(times, 3, end=1.1 * times.max())
    assert sosc.fit(sample, baseline).alpha[2] == 0
    assert assert_paths_agree([sample], baseline, "free") == 1


@pytest.mark.parametrize("apart", [0, 1e-15, 9e-13, 1.1e-12, 3e-12])
def test_times_on_either_side_of_a_tie(apart):
    times = np.array(draw(np.random.default_rng(4), 20, 2).times)
    times[1::2, 1] = times[::2, 0] * (1 + apart)
    assert_paths_agree([sosc.Sample(times)], "nonparametric", "free")


@pytest.mark.parametrize("baseline", KERNELS)
def test_what_the_lanes_cannot_lay_out_is_left(baseline):
    rng = np.random.default_rng(5)
    times = draw(rng, 20, 3).times
    samples = [
        sosc.Sample(times, [3, 4] * 10),
        sosc.Sample(times[:, [0, 0, 1]]),
        sosc.Sample.from_components(np.arange(60) // 3, times.ravel(), np.arange(60) % 7 > 0),
        draw(rng, 20, 9),
        draw(rng, 4097, 2),
    ]
    assert assert_paths_agree(samples, baseline, "free") == 0


def test_lanes_for_another_model_are_refused():
    free, none = (as_load(name).rule(3, 3) for name in ("free", "none"))
    lanes = core.lanes_for(False, free, 9)
    with pytest.raises(ValueError, match="another model"):
        core.fit_arrays(core.Partial(none, 9), np.ones((1, 1, 3)), np.array([3]), None, lanes)


def band_draws(path, fit, monkeypatch, workers=1, draws=203):
    """The simulated suprema of a fit's band, and the share of them that the lanes gave."""
    values, made = [], []
    with monkeypatch.context() as patch, paths.forced(path):
        patch.setattr(core, "lanes_for", lambda *a: made.append(paths.lanes_for(*a)) or made[-1])
        patch.setattr(bands, "critical_value", lambda v, _: values.append(v) or bands.Critical(3))
        fit.band(method="calibrated", draws=draws, rng=1, workers=workers)
    return values[0], sum(lanes.solved for lanes in made if lanes) / draws


@pytest.mark.parametrize(
    ("systems", "stages", "ended", "least_share"),
    [(40, 4, False, 0.95), (40, 3, True, 0.95), (5, 3, False, 0.3), (8, 5, True, 0.3)],
)
@pytest.mark.parametrize("load", ["free", "increasing", "power", "equal"])
@pytest.mark.parametrize("baseline", KERNELS)
@pytest.mark.fast_path
def test_a_bands_draws_are_the_plain_ones(
    baseline, load, systems, stages, ended, least_share, monkeypatch
):
    fit = sosc.fit(draw(np.random.default_rng(7), systems, stages, ended), baseline, load)
    plain, _ = band_draws("plain", fit, monkeypatch)
    first, *others = (band_draws(path, fit, monkeypatch) for path in LANE_PATHS)
    # The plain search for one parameter stops early in a draw, with an error of about 1e-6.
    rough = (baseline, load) == ("nonparametric", "power")
    assert_allclose(first[0], plain, rtol=1e-5 if rough else 1e-9)
    assert first[1] > (0 if load == "increasing" else least_share)
    for values, _ in others:
        assert_array_equal(values, first[0])


def test_a_bands_draws_do_not_depend_on_the_workers(monkeypatch):
    fit = sosc.fit(draw(np.random.default_rng(8), 200, 4, True))
    one, three = (band_draws(LANE_PATHS[0], fit, monkeypatch, w, 500)[0] for w in (1, 3))
    assert_array_equal(one, three)


EVEN = {
    "complete": lambda: sosc.simulate(12, 3, [1, 3, 2], rng=1),
    "stopped at a failure": lambda: draw(np.random.default_rng(9), 9, 5),
    "progressive": lambda: sosc.Sample.progressive(
        np.sort(np.random.default_rng(9).random((7, 3))), [2, 0, 4]
    ),
    "records": lambda: sosc.Sample.records(np.sort(np.random.default_rng(9).random((7, 3))), 2),
}


@pytest.mark.parametrize("load", ["free", "none"])
@pytest.mark.parametrize("kind", EVEN)
@pytest.mark.fast_path
def test_pooled_draws_have_the_law_of_those_by_system(kind, load, monkeypatch):
    fit = sosc.fit(EVEN[kind](), load=load)
    simulator = simulator_of(fit._estimate, fit._estimate.engine, risk_sets_only=True)
    assert isinstance(simulator.source(), core.PooledSource)
    pooled, _ = band_draws(LANE_PATHS[0], fit, monkeypatch, draws=20_000)
    monkeypatch.setattr(DrawSetup, "is_even", False)
    by_system, _ = band_draws(LANE_PATHS[0], fit, monkeypatch, draws=20_000)
    assert not np.array_equal(pooled, by_system)
    # A draw without an estimate counts as a value of its own.
    assert stats.ks_2samp(*np.nan_to_num([pooled, by_system], nan=-1)).pvalue > 0.002


@pytest.mark.parametrize(
    "sample",
    [
        lambda times: sosc.Sample(times, [3, 4] * 10),
        lambda times: sosc.Sample(times, 4, end=2 * times.max()),
        lambda times: sosc.Sample(np.where(np.arange(60).reshape(20, 3) == 2, np.nan, times)),
    ],
)
def test_unlike_designs_are_not_pooled(sample):
    estimate = sosc.fit(sample(draw(np.random.default_rng(10), 20, 3).times))._estimate
    simulator = simulator_of(estimate, estimate.engine, risk_sets_only=True)
    assert not simulator.is_pooled
    with pytest.raises(ValueError, match="even setup"):
        core.PooledSource(simulator._setup)
