"""Lifetimes after progressive censoring."""

import numpy as np
import pytest

import sosc

TIMES, REMOVED = [0.19, 0.78, 0.96, 1.31, 2.78, 4.85, 6.5, 7.35], [0, 0, 3, 0, 3, 0, 0, 5]
FLUID = sosc.Sample.progressive(TIMES, REMOVED)
AT_RISK = np.array([19, 18, 17, 13, 12, 8, 7, 6])
MEAN = np.dot(TIMES, np.add(REMOVED, 1)) / 8


def test_the_next_failure_of_the_test_is_among_those_still_on_it():
    fit = sosc.fit(FLUID, "exponential")
    assert fit.lifetime(8, failed=7, age=6.5).mean() == pytest.approx(8.014, abs=5e-4)
    for failures in range(1, 9):
        assert fit.lifetime(failures).mean() == pytest.approx(MEAN * sum(1 / AT_RISK[:failures]))


def test_the_last_survivors_run_on_but_the_removed_do_not():
    fit = sosc.fit(FLUID, "exponential")
    life = fit.lifetime(13, failed=8, age=7.35)
    assert life.mean() == pytest.approx(7.35 + MEAN * sum(1 / np.arange(1, 6)))
    with pytest.raises(sosc.DataError, match=r"at most 13, after the removals.*n=19"):
        fit.lifetime(14)
    assert fit.lifetime(14, n=19).mean() == pytest.approx(MEAN * sum(1 / np.arange(6, 20)))
    assert fit.lifetime(n=1).mean() == pytest.approx(MEAN)


def test_the_scheme_outlasts_until_a_batch_and_storage():
    early = sosc.fit(FLUID, "exponential", until=1.0)
    whole = sosc.fit_many([FLUID], "exponential", keep=False)[0]
    for fit in (early, whole):
        life = sosc.from_dict(fit.lifetime(8).to_dict())
        assert life.mean() == pytest.approx(sum(1 / AT_RISK) / fit.params["rate"])


def test_the_law_is_that_of_a_simulated_test():
    fit, rng = sosc.fit(FLUID, "weibull"), np.random.default_rng(1)
    lives = fit.params["scale"] * rng.weibull(fit.params["shape"], (40_000, 19))
    for removed in REMOVED[:-1]:
        lives = rng.permuted(np.sort(lives)[:, 1:], axis=1)[:, removed:]
    quantiles = fit.lifetime(8).quantile([0.1, 0.5, 0.9])
    assert quantiles == pytest.approx(np.quantile(lives.min(axis=1), [0.1, 0.5, 0.9]), rel=0.02)
