"""The fit of one large sample with covariates, against the partial likelihood over spells."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sosc
from sosc._data.sample import history_of
from sosc._estimators.engine import Engine
from sosc._models.spec import as_spec

pytestmark = [pytest.mark.filterwarnings("ignore::sosc.SoscWarning"), pytest.mark.fast_path]
SYSTEMS = 5_200


def drawn(stages=4, terms=3, alpha=None, effect=0.3):
    rng = np.random.default_rng([stages, terms])
    x = rng.normal(size=(SYSTEMS, terms))
    alpha = np.linspace(1, 2, stages) if alpha is None else np.array(alpha)
    gaps = rng.exponential(size=(SYSTEMS, stages)) / (np.arange(stages, 0, -1) * alpha)
    times = np.cumsum(gaps, axis=1) * np.exp(-effect * x.sum(axis=1, keepdims=True))
    return times, {f"x{k}": 2020 * k + column for k, column in enumerate(x.T)}


def whole(**options):
    times, covariates = drawn(**options)
    return sosc.Sample(times, covariates=covariates)


def ended(share, n=4):
    times, covariates = drawn()
    end = np.quantile(times, share) * np.linspace(0.8, 1.2, SYSTEMS)
    return sosc.Sample(
        np.where(times <= end[:, None], times, np.nan), n, end=end, covariates=covariates
    )


def tied_across_systems():
    times, covariates = drawn()
    times = np.cumsum(np.ceil(20 * np.diff(times, prepend=0)), axis=1)
    return sosc.Sample(times, 6, covariates=covariates)


def with_removals():
    times, covariates = drawn()
    failed = np.random.default_rng(1).random(times.size) < 0.7
    system = np.repeat(np.arange(SYSTEMS), 4)
    columns = {name: column[system] for name, column in covariates.items()}
    return sosc.Sample.from_components(system, times.ravel(), failed, covariates=columns)


def tied_within_systems():
    times, covariates = drawn()
    return sosc.Sample(np.ceil(20 * times), covariates=covariates)


def takes_the_shortcut(sample, load):
    """Asserts that the result is the general one, either way."""
    spec = as_spec("systems", baseline="nonparametric", load=load)
    engine = Engine(spec.family, spec.load, spec.effects_on(history_of(sample)), sample)
    given, large = engine.given(), engine._large_kernel()
    *outcome, result = engine.fit(given)
    *general_outcome, general = engine.kernel().fit(given.data, None)
    assert outcome == general_outcome
    for ours, theirs in zip(result or (), general or (), strict=True):
        assert_allclose(ours, theirs, rtol=2e-6, atol=1e-11)
    return large is not None and large.fit(given.data, None)[2] is not None


@pytest.mark.parametrize("load", ["free", "increasing", "power", "linear", "none"])
@pytest.mark.parametrize(
    "make",
    [
        whole,
        lambda: whole(stages=2, terms=1),
        lambda: whole(stages=8, terms=7),
        lambda: whole(stages=3, alpha=[1, 0.2, 30]),
        lambda: whole(effect=2),
        lambda: ended(0.6),
        lambda: ended(0.01),
        lambda: ended(0.5, n=4 + np.arange(SYSTEMS) % 3),
        tied_across_systems,
        with_removals,
    ],
)
def test_the_shortcut_gives_the_general_result(make, load):
    sample = make()
    if load == "linear" and np.ptp(history_of(sample).sizes):
        load = "power-increasing"
    assert takes_the_shortcut(sample, load)


@pytest.mark.parametrize(
    ("make", "load"),
    [
        (tied_within_systems, "free"),
        (lambda: whole(terms=8), "free"),
        (lambda: whole(stages=9), "free"),
        (lambda: whole(stages=70, terms=1), "power"),
        (lambda: whole(stages=2, alpha=[1, 1e7]), "free"),
        (lambda: ended(0.5, n=10**7), "free"),
        (lambda: ended(0.5, n=4 + np.arange(SYSTEMS) % 3), "equal"),
        (whole, "stress"),
    ],
)
def test_other_samples_are_left_to_the_general_likelihood(make, load):
    assert not takes_the_shortcut(make(), load)
