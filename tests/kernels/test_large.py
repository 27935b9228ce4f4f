"""The fit of one large sample against the plain partial likelihood, which a batch uses."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sosc
from sosc._data.sample import events_of
from sosc._kernels import core
from sosc._models.loads import as_load

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")


def times_of(stages, alpha=None):
    alpha = 1 + np.arange(stages) * (np.arange(stages) != 2) if alpha is None else alpha
    return np.array(sosc.simulate(9001 // stages, stages, alpha, rng=stages).times)


def ended(times, n, share):
    end = np.quantile(times, share)
    return sosc.Sample(np.where(times <= end, times, np.nan), n, end=end)


def nearly_tied():
    times = times_of(2)
    for start, apart in enumerate([0, 1e-15, 8e-13, 1.2e-12]):
        times[4 + start : 800 : 8, 1] = times[start:800:8, 0] * (1 + apart)
    return sosc.Sample(times)


def takes_the_shortcut(sample, load):
    """Asserts that the result is the plain one, either way."""
    events = events_of(sample)
    rule = as_load(load).rule(events.stages, events.largest, events.one_size)
    kernel = core.Partial(rule, events.capacity)
    plain = core.SampleList([sample]).fit(kernel, np.zeros(1, np.int64))
    status, culprit, result = kernel.fit(events, None)
    assert (status, culprit) == (plain[0][0], plain[1][0])
    if result is None:
        return False
    loglik, _, psi, covariance = plain[6:10]
    assert_allclose(result[0], psi, rtol=1e-9, atol=1e-11)
    assert_allclose(result[1], covariance, rtol=1e-9, atol=1e-15)
    assert_allclose(result[2], loglik, rtol=1e-12)
    try:
        kernel.at(result[0])
    except ValueError:  # the plain likelihood has not seen the sample
        return True
    return False


@pytest.mark.parametrize("load", ["free", "increasing", "power", "power-increasing", "equal"])
@pytest.mark.parametrize(
    "make",
    [
        *(lambda stages=stages: sosc.Sample(times_of(stages)) for stages in (2, 3, 4, 7)),
        lambda: sosc.Sample(times_of(4) * 1e250, 10**9),
        lambda: sosc.Sample(times_of(3, [1, 0.2, 0.01])),
        lambda: sosc.Sample(times_of(3, [1, 300, 1e5])),
        lambda: sosc.Sample(np.ceil(times_of(4) * 20) + np.arange(4)),
        lambda: sosc.Sample.progressive(times_of(3), [3, 0, 2]),
        lambda: ended(times_of(4), 4, 0.7),
        nearly_tied,
    ],
)
def test_the_shortcut_gives_the_plain_fit(make, load):
    assert takes_the_shortcut(make(), load)


def test_a_last_stage_without_failures():
    sample = ended(times_of(3), 4, 1)
    assert takes_the_shortcut(sample, "free")
    assert sosc.fit(sample).alpha[3] == 0


@pytest.mark.parametrize(
    "make",
    [
        lambda: sosc.Sample(times_of(8)),
        lambda: sosc.Sample(times_of(3), [3, 4] * 1500),
        lambda: sosc.Sample(times_of(3) * 1e-305),
        lambda: sosc.Sample(times_of(3)[:, [0, 0, 1]]),
        lambda: sosc.Sample(times_of(2) + np.array([0, 100])),  # no estimate
        lambda: sosc.Sample.from_components(
            np.arange(9000) // 3, times_of(3).ravel(), np.arange(9000) != 4000
        ),
    ],
)
def test_other_samples_go_the_plain_way(make):
    assert not takes_the_shortcut(make(), "free")
