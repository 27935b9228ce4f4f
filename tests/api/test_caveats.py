"""Assumptions get a note, and a note reaches every result."""

import io
import warnings

import numpy as np
import pytest
from floors import at_least, reached
from hypothesis import given
from hypothesis import strategies as st

import sosc

NAN = np.nan
RAGGED = [[100, 200], [300, NAN], [20, NAN], [500, 600], [250, NAN], [400, 900]]
CUT_OFF, TIED, ROUNDED = "unequal numbers of failures", "have the same time", "rounding may bias"
quiet = warnings.catch_warnings


def has(result, words):
    return sum(words in note for note in result.notes)


def results_of(sample):
    fit = sosc.fit(sample, "weibull")
    draws = {"draws": 30, "rng": 1}
    return [
        fit,
        fit.confint(),
        fit.derive(lambda shape: shape),
        fit.region(),
        fit.band(0.5, **draws),
        fit.lifetime(),
        fit.residuals(),
        sosc.fit(sample).band(0.5, **draws),
        sosc.compare(sample),
        sosc.load_sharing_test(sample, **draws),
        sosc.load_sharing_test(sample, method="asymptotic"),
        sosc.baseline_test(sample, "weibull", **draws),
        sosc.baseline_test(sample, sosc.shapes.weibull(0.1), **draws),
        sosc.proportionality_test(sample, **draws),
        sosc.nested_test(sosc.fit(sample, "exponential"), fit, **draws),
        sosc.fit_many([sample]),
        sosc.fit_many([sample])[0],
        sosc.fit_many([sample], "weibull", keep=False)[0].lifetime(),
        sosc.from_dict(fit.to_dict()).lifetime(),
    ]


def test_each_caveat_reaches_every_result_once():
    times = np.ceil(4 * sosc.simulate(60, 3, [1, 2, 3], rng=1).times)
    times[::3, 2] = NAN
    rows = "\n".join(",".join(f"{time:g}" for time in row) + ",x" for row in times)
    with quiet(action="ignore", category=sosc.SoscWarning):
        sample = sosc.read(io.StringIO(f"t1,t2,t3,bench\n{rows}"))
        assert has(sample, "bench")
        for result in results_of(sample):
            counts = [has(result, words) for words in (CUT_OFF, TIED, ROUNDED, "bench")]
            assert counts == [1, 1, 1, 1], type(result)
            assert " ".join(repr(result).split()).count(ROUNDED) == 1, type(result)


def test_clean_data_gets_no_caveat():
    with quiet(action="error"):
        results = results_of(sosc.simulate(60, 3, [1, 2, 3], rng=1))
    assert [result.notes for result in results] == [()] * len(results)


def test_rows_that_may_be_only_the_failures_get_a_note():
    system, time = [1, 1, 1, 2, 2], [1, 2, 4, 3, 5]
    with pytest.warns(sosc.SoscWarning, match="Give n= if the rows are only the failures"):
        sosc.Sample.from_components(system, time)
    assert not sosc.Sample.from_components(system, time, n=[3, 2]).notes
    assert not sosc.Sample.from_components(system, time, [1, 1, 0, 1, 1]).notes


@pytest.mark.parametrize("load", ["equal", "stress"])
@pytest.mark.parametrize("baseline", ["weibull", "lognormal"])
def test_a_batch_counts_each_note_of_its_fits_once(baseline, load):
    times = np.array(sosc.simulate(30, 3, [1, 2, 3], rng=1).times)
    times[::3, 2] = NAN
    with quiet(action="ignore", category=sosc.SoscWarning):
        unequal = sosc.Sample(times, np.resize([3, 4], 30))
        batch = sosc.fit_many(
            [unequal, sosc.simulate(9, 3, [1, 2, 3], rng=1), unequal], baseline, load
        )
        notes = sosc.fit(unequal, baseline, load).notes
    assert len(notes) == 2
    assert sorted(batch.notes) == sorted(f"In 2 samples: {note}" for note in notes)


@pytest.mark.filterwarnings("ignore:.*lengthens life")
def test_a_batch_says_that_temperatures_may_be_in_kelvin():
    times = sosc.simulate(20, 2, [1, 2], rng=1).times
    sample = sosc.Sample(times, covariates={"heat": np.resize([350, 400], 20)})
    with pytest.warns(sosc.SoscWarning, match="In 1 sample: .* kelvin"):
        sosc.fit_many([sample], covariates="arrhenius(heat)")


def test_a_life_past_the_first_failure_says_if_no_system_got_there():
    fit = sosc.fit(sosc.Sample([[3], [5], [6], [9]], 4), "weibull", "none")
    assert not fit.lifetime(needed=4).notes
    with pytest.warns(sosc.SoscWarning, match="says nothing of load sharing"):
        fit.lifetime(needed=2)
    with pytest.warns(sosc.SoscWarning, match="says nothing of load sharing"):
        fit.forecast(1, age=2, needed=2)


def test_a_caveat_about_the_fit_reaches_its_results_and_warns_once():
    sample = sosc.Sample([[1, 4], [2, 2.5], [3, 6]], 3, end=7)
    with pytest.warns(sosc.SoscWarning, match="its alpha is 0"):
        fit = sosc.fit(sample, "exponential")
    for result in (fit.confint(), fit.lifetime(2), fit.region(), fit.residuals()):
        assert has(result, "its alpha is 0")


@pytest.mark.parametrize(
    "make",
    [
        lambda: sosc.Sample(RAGGED),
        lambda: sosc.fit(RAGGED, "exponential"),
        lambda: sosc.Sample.from_spacings([[1, 2], [3, NAN]]),
        lambda: sosc.Sample.from_components([1, 1, 2], [1, 2, 3], n=3),
        lambda: sosc.read(io.StringIO("system,time\nA,1\nA,2\nB,3\n"), n=3),
        lambda: sosc.read(io.StringIO("t1,t2\n11,25\n32,\n")),
        lambda: sosc.fit_many(np.array([RAGGED]), "exponential"),
    ],
)
def test_survivors_cut_off_at_the_last_failure_warn(make):
    with pytest.warns(sosc.SoscWarning) as caught:
        assert has(make(), CUT_OFF)
    assert sum(CUT_OFF in str(each.message) for each in caught) == 1


def test_survivors_whose_end_is_known_need_no_note():
    ended = sosc.Sample(RAGGED, end=[200, 4000, 3000, 600, 5000, 900])
    assert sosc.fit(ended, "exponential").params["alpha2"] == pytest.approx(0.129, abs=5e-4)
    for sample in (
        ended,
        sosc.Sample([[1, 2], [3, 4]], n=5),
        sosc.Sample([[1, 2], [3, NAN]], n=[2, 1]),
        sosc.Sample.from_components([1, 1, 2, 2], [1, 2, 3, 3], [1, 1, 1, 0]),
    ):
        assert sample.notes == ()


def test_ties_within_a_system_warn_where_they_are_read_as_load():
    eyes = sosc.datasets.diabetic()
    with pytest.warns(sosc.SoscWarning, match=TIED):
        notes = sosc.fit(eyes).notes
    assert "6 came at the time of the one before" in notes[-1]
    assert "Give common_cause=0;" in notes[-1]
    assert sosc.fit(eyes, load="none").notes == ()


def test_a_lifetime_says_what_it_assumed():
    fit = sosc.fit(sosc.simulate(20, 4, [1, 2, 3], rng=1), "weibull")
    with pytest.warns(sosc.SoscWarning, match="taken to stop at failure 3"):
        fit.lifetime()
    with pytest.warns(sosc.SoscWarning, match="those of systems of 4. A system of 3"):
        fit.lifetime(3, n=3)
    assert fit.lifetime(3).notes == fit.lifetime(3, n=4).notes == ()
    for load in ("none", "equal"):
        assert sosc.fit(fit.sample, "weibull", load).lifetime(n=2).notes == ()


@at_least(caveats=25)
@given(seed=st.integers(0, 10**6), grain=st.sampled_from([3, 30, 1e9]), gaps=st.booleans())
def test_a_batch_of_arrays_counts_the_caveats_of_its_single_fits(seed, grain, gaps):
    rng = np.random.default_rng(seed)
    times = np.ceil(grain * rng.exponential(size=(6, 7, 3)))
    times[..., 1:][gaps & (rng.random((6, 7, 2)) < 0.05)] = NAN
    with quiet(action="ignore", category=sosc.SoscWarning):
        batch = sosc.fit_many(times, "exponential", "equal")
        fits = [sosc.fit(each, "exponential", "equal") for each in times]
    for words in (CUT_OFF, TIED, ROUNDED):
        count = sum(has(fit, words) for fit in fits)
        said = [note.split()[1] for note in batch.notes if words in note]
        assert said == [str(count)] * (count > 0)
        reached("caveats", count > 0)
