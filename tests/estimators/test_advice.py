"""Where there is no estimate, each option that the message offers gives one."""

import json
import re

import numpy as np
import pytest
from floors import at_least, reached
from hypothesis import given
from hypothesis import strategies as st

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")


def offered(error):
    advice = str(error).partition(". Try ")[2]
    options = []
    for offer in re.split(r",? or ", advice):
        values = re.findall(r'(\w+)=("[\w-]+"|\{.*\})', offer)
        options += [{name: json.loads(value) for name, value in values}] * bool(values)
    return options + [{"until": None}] * ("without until" in advice)


def test_one_failure_after_all_suspensions_is_sent_to_a_known_shape():
    sample = sosc.Sample.from_components([1, 2, 3], [3, 5, 9], [0, 0, 1])
    with pytest.raises(sosc.EstimationError) as caught:
        sosc.fit(sample, "weibull")
    assert offered(caught.value) == [{"baseline": "exponential"}, {"fixed": {"shape": 2}}]
    assert sosc.fit(sample, "exponential").params["rate"] == pytest.approx(1 / 17)


tiny = st.lists(
    st.lists(st.sampled_from([1.0, 2.0, 3.0, 5.0, np.nan]), min_size=3, max_size=3),
    min_size=1,
    max_size=3,
)
baselines = st.sampled_from(["nonparametric", "exponential", "weibull"])
loads = st.sampled_from(["free", "increasing", "power", "linear", "none"])


@at_least(fits=5, advice=25)
@given(times=tiny, baseline=baselines, load=loads, until=st.sampled_from([None, 1.0, 2.5]))
def test_a_fits_advice_works_and_a_batch_gives_the_same(times, baseline, load, until):
    sample, options = (
        sosc.Sample(times, end=5),
        {"baseline": baseline, "load": load, "until": until},
    )
    batch = sosc.fit_many(np.array([times]), end=5, **options)
    try:
        sosc.fit(sample, **options)
        message = None
    except sosc.EstimationError as error:
        message = str(error)
    assert batch.errors == (message,)
    reached("fits", message is None)
    for option in offered(message):
        assert np.isfinite(sosc.fit(sample, **options | option).loglik)
        reached("advice")


@at_least(answers=20, advice=35)
@given(times=tiny, baseline=baselines)
def test_a_tests_advice_works(times, baseline):
    sample = sosc.Sample(times, end=5)
    for test, options in (
        (sosc.load_sharing_test, {"baseline": baseline, "draws": 9}),
        (sosc.proportionality_test, {"draws": 9}),
        (sosc.baseline_test, {"baseline": "weibull", "draws": 9}),
    ):
        try:
            answers = [test(sample, **options)]
            reached("answers")
        except sosc.EstimationError as error:
            answers = [test(sample, **options | option) for option in offered(error)]
            reached("advice", len(answers))
        assert all(0 < answer.pvalue <= 1 for answer in answers)
