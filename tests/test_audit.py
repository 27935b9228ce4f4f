"""A small seeded slice of bench/audit.py."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
SLOW_KINDS = ("frailty", "priors", "on age", "common", "availability")


@pytest.fixture
def audit(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "bench")
    return import_module("audit")


def test_its_simulator_of_wear_has_the_law_that_it_judges_by(audit):
    truth = import_module("audit_truth").Truth("lognormal", 2, "power", 4, ages=True)
    lives = truth.failure_times(np.random.default_rng(0), [4] * 40_000, np.zeros(40_000))[:, 1]
    reached = [truth.system_cdf(t, 4, 2) for t in np.quantile(lives, [0.1, 0.5, 0.9])]
    assert reached == pytest.approx([0.1, 0.5, 0.9], abs=0.008)


@pytest.mark.parametrize("frailty", [0, 0.7])
@pytest.mark.parametrize("load", ["free", "power", "linear", "stress", "equal"])
def test_its_simulator_has_the_law_that_it_judges_by(audit, load, frailty):
    truth = import_module("audit_truth").Truth("lognormal", 2, load, 4, frailty=frailty)
    lives = truth.failure_times(np.random.default_rng(0), [4] * 4_000, np.zeros(4_000))[:, 2]
    shares = [0.1, 0.5, 0.9]
    reached = [truth.system_cdf(t, 4, 3) for t in np.quantile(lives, shares)]
    assert reached == pytest.approx(shares, abs=0.025)


def test_a_limit_that_is_nan_is_a_miss(audit):
    assert audit.misses(np.nan, np.nan, 1) == (True, True)
    assert [audit.misses(1, 2, truth) for truth in (0.9, 1, 3)] == [(1, 0), (0, 0), (0, 1)]


def test_default_limits_miss_about_as_often_as_they_say(audit):
    """All kinds are pooled, and each figure may be as far off as chance takes it once in 1,000."""
    trials = [
        audit.trial(np.random.default_rng([number, index]), kind, None)
        for number, kind in enumerate(audit.KINDS)
        for index in range(4 if kind.startswith(SLOW_KINDS) else 20)
    ]
    figures = audit.figures(trials)
    assert figures.keys() == {*audit.COLUMNS}
    most = stats.binom.isf(1e-3, len(trials), 0.05) / len(trials)
    for name in ("baseline", "load", "B10", "a new life", "false alarms"):
        assert 0 < figures[name].min() <= figures[name].max() <= most, name
    assert figures["width"] <= audit.TARGETS["width"]
    assert figures["refused"] <= audit.TARGETS["refused"]
