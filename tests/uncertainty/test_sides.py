"""A one-sided limit is that side of the interval with twice its tail."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

SAMPLE = sosc.simulate(15, 3, [1, 2, 3], end=1.5, rng=1)
FITS = {
    "adjusted": sosc.fit(SAMPLE, "weibull", "stress"),
    "nonparametric": sosc.fit(SAMPLE, load="power"),
    "calibrated": sosc.fit(sosc.simulate(5, 3, [1, 2, 3], rng=1), "weibull", "stress"),
    "exact": sosc.fit(SAMPLE, "weibull", "equal", fixed={"shape": 1}),
    "credible": sosc.fit(SAMPLE, "weibull", "power", prior={"shape": "gamma:4,scale=0.3"}),
}
INF = np.inf


def limits_of(result):
    return result.lower, result.upper


def b10_of(table, lower="lower", upper="upper"):
    return table[lower][0], table[upper][0]


# How to ask a fit for a pair of limits, and the ends of their range.
ASKED = {
    "interval": (lambda fit, **how: fit.interval(0.4, **how), (0, 1)),
    "reliability": (lambda fit, **how: fit.reliability(0.4, **how)[1:], (0, 1)),
    "quantile": (lambda fit, **how: fit.quantile_interval(0.2, **how), (0, INF)),
    "derive": (
        lambda fit, **how: limits_of(fit.derive(lambda p: sum(p.values()), **how)),
        (-INF, INF),
    ),
    "life": (lambda fit, **how: fit.lifetime(2).reliability(0.4, **how)[1:], (0, 1)),
    "life's quantile": (lambda fit, **how: fit.lifetime(2).quantile_interval(0.2, **how), (0, INF)),
    "table": (lambda fit, **how: b10_of(fit.lifetime(2).to_table(**how)), (0, INF)),
    "prediction": (lambda fit, **how: fit.lifetime(2).prediction_interval(**how), (0, INF)),
    "forecast": (
        lambda fit, **how: limits_of(fit.forecast(0.2, age=[0.1] * 90, needed=3, **how)),
        (0, 90),
    ),
    "designs": (
        lambda fit, **how: b10_of(
            fit.designs([(2, 3)], **how).to_table(), "B10_lower", "B10_upper"
        ),
        (0, INF),
    ),
}


@pytest.mark.parametrize("asked", ASKED)
@pytest.mark.parametrize("kind", FITS)
def test_every_result_has_either_side(kind, asked):
    (ask, (least, most)), fit = ASKED[asked], FITS[kind]
    lower, upper = ask(fit, level=0.8)
    assert lower < upper
    assert_allclose(ask(fit, level=0.9, side="lower"), [lower, most], rtol=1e-6)
    assert_allclose(ask(fit, level=0.9, side="upper"), [least, upper], rtol=1e-6)


def test_a_parameters_other_limit_is_the_end_of_its_range():
    fit = FITS["adjusted"]
    both, upper = fit.confint(0.8), fit.confint(0.9, side="upper")
    assert_allclose([*upper.values()], [(-INF if n == "exponent" else 0, both[n][1]) for n in both])
    assert (upper.level, upper.side) == (0.9, "upper")
    assert repr(upper).startswith("90% adjusted upper limits, one-sided")
    at_once = fit.confint(0.7, simultaneous=True, side="upper")
    assert_allclose([*at_once.values()], [*upper.values()])
    assert FITS["exact"].confint(side="lower")["shape"] == (1, 1)


def test_a_mean_and_a_precedence_have_sides():
    life = FITS["adjusted"].lifetime(2)
    assert life.mean_interval(0.9, side="lower") == pytest.approx((life.mean_interval(0.8)[0], INF))
    x, y = np.random.default_rng(0).exponential(size=(2, 30))
    both = sosc.residual_precedence(x, y, [0.5], method="empirical", level=0.8)
    lower = sosc.residual_precedence(x, y, [0.5], method="empirical", level=0.9, side="lower")
    assert_allclose(limits_of(lower), [both.lower, [1]])


def test_a_limit_of_50_percent_is_the_median_of_the_confidence_distribution():
    fit = sosc.fit([[1.0], [2.0], [4.0]], "exponential")
    for method in ("exact", "adjusted"):
        limit = fit.confint(0.5, method, side="upper")["rate"][1]
        assert limit == pytest.approx(2.67406 / 7, rel=0.005)


@pytest.mark.parametrize(("level", "side"), [(0.9, "left"), (0.4, "lower"), (0.9, None)])
def test_a_bad_side_is_refused(level, side):
    with pytest.raises(sosc.DataError, match="side"):
        FITS["adjusted"].confint(level, side=side)


def test_a_components_quantile_limits_are_its_reliabilitys_read_sideways():
    exponential = sosc.fit(FITS["calibrated"].sample, "exponential")
    for fit, method in [
        *((each, "auto") for each in [exponential, *FITS.values()]),
        (FITS["adjusted"], "asymptotic"),
    ]:
        lower, upper = fit.quantile_interval(0.2, 0.9, method)
        for limit, side in ((lower, 1), (upper, 0)):
            before, after = fit.interval(limit * np.array([0.999, 1.001]), 0.9, method)[side]
            assert before < 0.2 <= after
