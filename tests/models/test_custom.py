"""A user's own cumulative hazard."""

import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import interpolate

import sosc
from sosc import shapes

SAMPLE = sosc.simulate(15, 3, [1, 2, 3], shapes.weibull(2), rng=3)


def answers(fit):
    life = fit.lifetime(failed=1, age=0.2)
    return [fit.loglik, *fit.params.values(), fit.quantile(0.1), life.mean(), *life.interval(0.7)]


def copies(result):
    return sosc.from_dict(json.loads(json.dumps(result.to_dict()))), pickle.loads(
        pickle.dumps(result)
    )


@pytest.mark.parametrize(
    ("own", "named"),
    [
        (shapes.custom(lambda t: t**2), shapes.weibull(2)),
        (shapes.custom(lambda t: t**2, lambda t: 2 * t), shapes.weibull(2)),
        (shapes.custom(lambda t: math.exp(0.5 * t) - 1), shapes.gompertz(0.5)),
        (shapes.custom(lambda t: t * t / 2 + 0.3 * np.log(1 + 5 * t)), shapes.hjorth(5, 0.3)),
        (shapes.custom(lambda t: np.log1p(max(t - 0.01, 0) / 2)), shapes.lomax(2, 0.01)),
    ],
)
def test_it_equals_the_named_shape_before_and_after_storage(own, named):
    fit, right = sosc.fit(SAMPLE, own), answers(sosc.fit(SAMPLE, named))
    for each in (fit, *copies(fit)):
        assert answers(each) == pytest.approx(right, rel=1e-7)
    assert answers(sosc.fit(SAMPLE, copies(own)[0])) == pytest.approx(right, rel=1e-7)


def test_each_stage_may_have_its_own():
    own = [shapes.custom(lambda t, power=power: t**power) for power in (1.5, 2, 3)]
    named = [shapes.weibull(power) for power in (1.5, 2, 3)]
    assert answers(sosc.fit(SAMPLE, own)) == pytest.approx(answers(sosc.fit(SAMPLE, named)))
    drawn = [sosc.simulate(4, 3, [1, 2, 3], each, rng=1).times for each in (own, named)]
    assert drawn[0] == pytest.approx(drawn[1])


@given(seed=st.integers(0, 10**6), unit=st.sampled_from([1e-4, 1, 1e7]))
def test_the_stored_table_follows_a_hazard_of_steps(seed, unit):
    rng = np.random.default_rng(seed)
    knots = unit * np.append(0, np.cumsum(rng.uniform(0.01, 1, 12)))
    heights = np.append(0, np.cumsum(rng.uniform(0.01, 1, 12)))
    shape = shapes.custom(lambda t: np.interp(t, knots, heights) + t / unit)
    t, stored = rng.uniform(0, knots[-1], 50), copies(shape)[0]
    assert stored.cumhaz(t) == pytest.approx(shape.cumhaz(t), rel=1e-9)
    slopes = (np.diff(heights) / np.diff(knots))[np.searchsorted(knots, t) - 1] + 1 / unit
    assert stored.hazard(t) == pytest.approx(slopes, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([lambda t: t * np.exp(-t)], "falls from"),
        ([lambda t: -t], "falls from"),
        ([lambda t: t - 0.2 * (abs(t - SAMPLE.times[0, 0]) < 1e-4)], "falls from"),
        ([lambda t: np.where(t < 0.5, t, np.inf)], "row .* is not finite"),
        ([lambda t: np.where(t < 0.5, t, np.nan)], "row .* is not finite"),
        ([lambda t: np.minimum(t, 0.5)], "hazard is not positive"),
        ([lambda t: np.nan * t], "nowhere positive"),
        ([np.exp], "must start from 0"),
        ([lambda t: t**2, lambda t: t], "slope of cumhaz"),
        ([3], "must be a function"),
    ],
)
def test_what_is_no_cumulative_hazard_is_refused(arguments, words):
    with pytest.raises(sosc.DataError, match=words):
        sosc.fit(SAMPLE, shapes.custom(*arguments))


@pytest.mark.parametrize("cumhaz", [lambda t: np.minimum(t, 2.5), lambda t: -np.expm1(-t / 3)])
def test_a_hazard_that_levels_off_has_no_mean(cumhaz):
    life = sosc.fit(SAMPLE, shapes.custom(cumhaz)).lifetime(1)
    assert life.sf(1e30) > 0
    with pytest.warns(sosc.SoscWarning, match="mean is infinite"):
        assert life.mean() == np.inf


def test_a_table_that_ends_gets_a_note_but_a_hazard_that_diverges_does_not():
    table = shapes.custom(interpolate.interp1d([0, 1, 3], [0, 1, 5]))
    with pytest.warns(sosc.SoscWarning, match="no finite value past 3,"):
        assert sosc.fit(SAMPLE, table).lifetime().notes
    with pytest.warns(sosc.SoscWarning, match="no finite value past 3,"):
        assert sosc.baseline_test(SAMPLE, table, draws=9).notes
    assert not sosc.fit(SAMPLE, shapes.custom(lambda t: -np.log1p(-t / 3))).notes
