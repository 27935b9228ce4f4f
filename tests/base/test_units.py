from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import sosc

MODEL = sosc.Model(3, "weibull", "equal", shape=2, scale=9000, unit="h")
SAMPLE = MODEL.simulate(30, rng=1)
FIT = sosc.fit(SAMPLE, "weibull", "equal")

ASKED = {
    "sf": MODEL.sf,
    "cdf": MODEL.cdf,
    "stderr": FIT.cumhaz_stderr,
    "interval": FIT.interval,
    "reliability": FIT.reliability,
    "life": MODEL.lifetime().sf,
    "life's limits": FIT.lifetime().interval,
    "age": lambda t: MODEL.lifetime(age=t).mean(),
    "band": FIT.band().evaluate,
    "forecast": lambda t: MODEL.forecast(t, age=[t, 5]).risk,
    "simulate": lambda t: MODEL.simulate(9, end=t, rng=1).end,
    "plan": lambda t: sosc.plan(MODEL, 9, end=t, draws=20).failures,
    "until": lambda t: sosc.fit(SAMPLE, "weibull", "equal", until=t).loglik,
    "window": lambda t: sosc.fit(SAMPLE, "weibull", "none", common_cause=t).loglik,
    "batch": lambda t: sosc.fit_many([SAMPLE], "weibull", intervals=0.9, t=t).to_table()[
        "reliability"
    ],
    "precedence": lambda t: (
        sosc.residual_precedence(
            *sosc.Model(1, "exponential", rate=1e-4, unit="h").simulate(20, rng=1, samples=2), t=t
        ).t
    ),
}


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize("ask", ASKED.values(), ids=ASKED)
def test_every_length_of_time_may_name_its_unit(ask):
    for length in ("30 weeks", timedelta(weeks=30)):
        assert np.array_equal(ask(length), ask(5040))


@pytest.mark.parametrize(
    "lengths",
    [
        ["1 day", "90min"],
        [24, "1.5 hrs"],
        np.array([1440, 90], "m8[m]"),
        pd.to_timedelta(["1 day", "90 min"]),
        pd.Series(["1 d", "5.4e3 s"]),
        pl.Series([timedelta(1), timedelta(minutes=90)]),
    ],
    ids=lambda each: type(each).__name__,
)
def test_lists_of_lengths(lengths):
    assert MODEL.cumhaz(lengths) == pytest.approx(MODEL.cumhaz([24, 1.5]), rel=1e-12)


@pytest.mark.parametrize(
    ("unit", "length", "message"),
    [
        (None, "3 h", "t is '3 h', but the data has no known unit"),
        ("cycles", timedelta(1), "t is a duration, which has no length in 'cycles'"),
        ("h", "3 m", "t must be real numbers"),
        ("h", "1,000 h", "t must be real numbers"),
        ("h", np.timedelta64("NaT", "s"), "t is nan"),
    ],
)
def test_a_length_that_cannot_be_converted_is_refused(unit, length, message):
    with pytest.raises(sosc.DataError, match=message):
        sosc.Model(1, "exponential", rate=1, unit=unit).sf(length)
