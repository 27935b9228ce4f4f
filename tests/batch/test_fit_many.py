import json
import pickle
import sys
import tracemalloc
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from datetime import date
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import sosc
from sosc._batch import work
from sosc._kernels import paths

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
close = partial(pytest.approx, rel=1e-12)


def array_of(samples, systems=6, seed=1):
    return np.array(sosc.simulate(samples * systems, 3, [1, 2, 3], rng=seed).times).reshape(
        samples, systems, 3
    )


def untidy():
    times = array_of(40)
    times[3, 2, 1], times[4, 0], times[5, :, 2], times[6] = (
        -1,
        np.nan,
        np.nan,
        np.ceil(times[6] * 4),
    )
    times[7, :, 1:] = np.nan
    return times


def assert_close(ours, theirs, rtol):
    """Two stored results, whose numbers may differ by so much."""
    if isinstance(theirs, dict):
        assert ours.keys() == theirs.keys()
        ours, theirs = [ours[key] for key in theirs], list(theirs.values())
    if isinstance(theirs, list):
        for pair in zip(ours, theirs, strict=True):
            assert_close(*pair, rtol)
    elif isinstance(theirs, float):
        assert abs(ours - theirs) <= rtol * max(abs(theirs), 1e-3)
    else:
        assert ours == theirs


def assert_equals_single_fits(batch, samples, *model, rtol=1e-9, **options):
    table = batch.to_table()
    assert len(batch) == len(samples)
    for row, make in enumerate(samples):
        try:
            fit = sosc.fit(make(), *model, **options)
        except (sosc.DataError, sosc.EstimationError) as error:
            fit, reason = None, error
        if fit is None:
            assert (batch.ok[row], batch.errors[row]) == (False, str(reason))
            assert np.isnan([*batch.alpha[row], batch.loglik[row]]).all()
            with pytest.raises(type(reason)):
                batch[row]
            continue
        assert (batch.ok[row], batch.errors[row]) == (True, None)
        assert_close(batch[row].to_dict(), fit.to_dict(), rtol)
        assert_allclose(batch.alpha[row, : fit.alpha.size], fit.alpha, rtol=rtol or 1e-14)
        for name, value in fit.params.items():
            assert_allclose(
                [table[name][row], table[f"{name}_stderr"][row]],
                [value, fit.stderr[name]],
                rtol=rtol or 1e-12,
            )
        assert_close([table["loglik"][row], table["aic"][row]], [fit.loglik, fit.aic], rtol)


@pytest.mark.parametrize(
    "load", ["free", "increasing", "power", "linear", "equal", "none", [1, 2, 5]]
)
@pytest.mark.parametrize(
    "baseline", ["nonparametric", "exponential", "weibull", sosc.shapes.weibull(2)]
)
@pytest.mark.parametrize(("n", "end"), [(None, None), ([3, 4, 5, 3, 3, 9], 20.0)])
def test_an_arrays_rows_equal_single_fits(baseline, load, n, end):
    times = untidy()[:12]
    samples = [lambda row=row: sosc.Sample(row, n, end=end) for row in times]
    batch = sosc.fit_many(times, baseline, load, n=n, end=end)
    assert_equals_single_fits(batch, samples, baseline, load)
    with paths.forced("plain"):
        batch = sosc.fit_many(times, baseline, load, n=n, end=end)
    assert_equals_single_fits(batch, samples, baseline, load, rtol=0)


def mixed_samples():
    """Of several kinds, sizes and numbers of stages, in an order that splits each set of likes."""
    rows = untidy()[6:12]
    return [
        *(sosc.Sample(times, 3 + i % 2) for i, times in enumerate(rows)),
        sosc.Sample.progressive(rows[3], [3, 0, 2]),
        sosc.simulate(30, 5, [1, 2, 3, 4, 5], rng=1),
        sosc.Sample(rows[4], [3, 4, 5, 3, 3, 9]),
        sosc.Sample.records(rows[2], 2),
        sosc.Sample([[1, 2], [3, 4]]),
        sosc.Sample([[1, 5, 6], [2, 3, np.nan], [2.5, np.nan, np.nan]]),
        sosc.datasets.diabetic(),
        sosc.Sample(rows[5]),
    ]


@pytest.mark.parametrize("load", [None, "equal", "power", [1, 2, 5]])
@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull"])
def test_a_lists_rows_and_notes_equal_those_of_single_fits(baseline, load, monkeypatch):
    samples = mixed_samples()
    batch = sosc.fit_many(samples, baseline, load)
    assert_equals_single_fits(batch, [lambda each=each: each for each in samples], baseline, load)
    monkeypatch.setattr(work, "_fit_in_loops", lambda job, chunk: [])
    assert batch.notes[1:] == sosc.fit_many(samples, baseline, load).notes[1:]


@pytest.mark.fast_path
def test_a_list_of_samples_takes_no_python_call_for_each():
    def calls(count):
        samples, events = [sosc.Sample(times) for times in array_of(count, 20)], []
        sys.setprofile(lambda *event: events.append(event[1]))
        try:
            assert sosc.fit_many(samples, "weibull", workers=1).ok.all()
        finally:
            sys.setprofile(None)
        return len(events)

    assert calls(100) + 50 > calls(400)


def test_samples_of_any_size_and_kind():
    samples = [
        sosc.datasets.diabetic(),
        sosc.Sample.progressive([1, 2, 5], [3, 0, 2]),
        "nonsense",
        [[1, 3], [2, 6, 7], [4, 5]],
        sosc.Sample.records([1, 2, 5], 2),
        array_of(1, 9)[0],
    ]
    for source in (samples, iter(samples)):
        batch = sosc.fit_many(source, "weibull")
        assert_equals_single_fits(
            batch, [lambda sample=sample: sample for sample in samples], "weibull"
        )
    assert [fit is not None for fit in batch] == batch.ok.tolist()
    assert pd.DataFrame(batch.to_table()).shape == pl.DataFrame(batch.to_table()).shape
    assert len(sosc.fit_many([]).to_table()["ok"]) == 0


def test_a_mapping_is_read_by_label_or_position():
    first, second = array_of(2, 30)
    batch = sosc.fit_many({"north": first, ("south", 2): second})
    assert batch.to_table()["sample"] == ["north", "('south', 2)"]
    assert batch["north"].loglik == batch[0.0].loglik == close(sosc.fit(first).loglik)
    assert batch["south", 2].loglik == batch[-1].loglik == close(sosc.fit(second).loglik)
    assert sosc.fit_many(pd.Series({"north": first, "south": second})).labels == ("north", "south")
    assert repr(sosc.from_dict(batch.to_dict())) == repr(batch)
    with pytest.raises(KeyError):
        batch["east"]


@pytest.mark.parametrize(
    "label", [date(2020, 1, 1), np.datetime64("2020-01-01", "ns"), (np.int64(1), "a"), b"x", np.inf]
)
def test_a_label_finds_its_fit_after_json_too(label):
    first, second = array_of(2, 30)
    batch = sosc.fit_many({"other": first, label: second})
    for each in (batch, sosc.from_dict(json.loads(json.dumps(batch.to_dict())))):
        assert each[label].loglik == close(sosc.fit(second).loglik)
        assert (label in each, "absent" in each, None in each) == (True, False, False)


def test_an_array_is_read_alike_in_any_layout_and_with_rs_missing_integer():
    times = array_of(9)
    times[2, 3, 2] = np.nan
    marked, expected = np.nan_to_num(times, nan=-(2**31)), sosc.fit_many(times).loglik
    unaligned = np.frombuffer(b" " + marked.tobytes(), offset=1).reshape(times.shape)
    for array in (marked, np.asfortranarray(marked), marked.astype(">f8"), unaligned):
        assert_array_equal(sosc.fit_many(array).loglik, expected)
    assert np.isfinite(expected).all()


def test_a_position_that_could_be_meant_for_a_label_warns():
    batch = sosc.fit_many(dict(zip("123", array_of(3), strict=True)))
    with pytest.warns(sosc.SoscWarning, match="the label is '2'.* give '1'"):
        assert batch[1].loglik == batch["2"].loglik
    with pytest.raises(IndexError, match="for the label, give '3'"):
        batch[3]


def test_numpys_labels_are_plain_in_the_table():
    times = array_of(2, 30)
    for labels, column in ((np.array([5, 9]), [5, 9]), ([(np.int64(1), 3), 4], ["(1, 3)", "4"])):
        assert sosc.fit_many(dict(zip(labels, times, strict=True))).to_table()["sample"] == column


def test_an_object_that_raises_spoils_only_its_row():
    class Closed:
        def __array__(self, *arguments, **options):
            raise OSError("the file is closed")

    batch = sosc.fit_many([Closed(), array_of(1, 30)[0]])
    assert batch.ok.tolist() == [False, True]
    assert "the file is closed" in batch.errors[0]


def test_a_band_that_fails_leaves_the_fit():
    times = array_of(2, 30)
    with pytest.warns(sosc.SoscWarning, match="2 of the fitted samples have no band.* draws is 5"):
        batch = sosc.fit_many(times, level=0.9, draws=5)
    assert batch.bands == (None, None)
    assert_equals_single_fits(batch, [lambda row=row: row for row in times])


@pytest.mark.parametrize(
    ("samples", "options", "words"),
    [
        ([sosc.datasets.kim_kvam(1)], {"n": 10}, "were not used"),
        (pd.Series(list(array_of(2, 30)), ["a", "a"]), {}, "labels repeat"),
    ],
)
def test_what_a_call_leaves_out_is_warned_of(samples, options, words):
    with pytest.warns(sosc.SoscWarning, match=words):
        sosc.fit_many(samples, **options)


def test_rows_and_reasons_stay_in_place_across_chunks_and_blocks():
    few = untidy()
    right, copies = sosc.fit_many(few), 2_000
    batch = sosc.fit_many(sample for _ in range(copies) for sample in few)
    assert batch.errors == right.errors * copies
    assert batch.notes[0].startswith(f"{np.sum(~right.ok) * copies:,} of {len(few) * copies:,}")
    for name in ("alpha2", "alpha3_stderr", "loglik"):
        assert_array_equal(batch.to_table()[name], np.tile(right.to_table()[name], copies))


@pytest.mark.parametrize("first", ["has fewer stages", "has no fit"])
def test_an_arrays_later_rows_may_need_more_room_than_its_first(first, monkeypatch):
    times = array_of(30)
    times[:3, :, 2] = np.nan if first == "has fewer stages" else -1
    whole = sosc.fit_many(times)
    monkeypatch.setattr(sosc._batch.running, "_CHUNK_VALUES", 100)
    cut = sosc.fit_many(times)
    assert cut.errors == whole.errors
    for name in ("alpha2", "alpha3_stderr", "loglik"):
        assert_array_equal(cut.to_table()[name], whole.to_table()[name])
    assert cut[29].alpha == close(sosc.fit(times[29]).alpha, rel=1e-9)


TIMES = st.sampled_from([1, 1 + 1e-13, 2, 3, 5.5])
COMPONENTS = st.lists(st.tuples(st.integers(0, 2), TIMES, st.booleans()), min_size=1, max_size=6)


@given(
    st.lists(COMPONENTS, min_size=8, max_size=12),
    st.sampled_from(["numbers", "texts", "both", "none", "units", "covariates"]),
)
def test_a_stored_batch_gives_each_sample_back(tables, form):
    def sample(k, rows):
        system, time, failed = map(np.array, zip(*rows, strict=True))
        system = system.astype(str) if form == "texts" or (form == "both" and k % 2) else system
        if form == "none":
            return sosc.Sample(time[None], 7, end=9)
        more = {"units": {"unit": "hd"[k % 2]}, "covariates": {"covariates": {"v": system}}}
        return sosc.Sample.from_components(system, time, failed, **more.get(form, {}))

    samples = [sample(*each) for each in enumerate(tables)]
    batch = sosc.fit_many(samples, "exponential", "none", covariates=[])
    stored = json.dumps(batch.to_dict())
    commonest = max(Counter(sample.notes for sample in samples).values())
    assert ('"Joined"' in stored) == (form not in ("both", "units") and commonest >= 8)
    for restored in (sosc.from_dict(json.loads(stored)), pickle.loads(pickle.dumps(batch))):
        back = [restored._chunks[0].sample(k, None, None) for k in range(len(samples))]
        assert [each.to_dict() for each in back] == [each.to_dict() for each in samples]


@pytest.mark.parametrize("systems", [[6] * 8, [0, 12] + [6] * 7, [[6] * 9]])
def test_joined_samples_that_do_not_add_up_are_refused(systems):
    stored = sosc.fit_many(list(map(sosc.Sample, array_of(9)))).to_dict()
    assert len(sosc.from_dict(stored)) == 9
    stored["chunks"][0]["joined"]["systems"] = systems
    with pytest.raises(sosc.DataError, match="damaged"):
        sosc.from_dict(stored)


def test_failures_are_warned_of():
    with pytest.warns(sosc.SoscWarning, match=r"\d+ of 40 samples could not be fitted"):
        sosc.fit_many(untidy())


@pytest.mark.fast_path
def test_workers_and_executors_change_nothing():
    times = array_of(4000, 40)
    right = sosc.fit_many(times, workers=1)
    with (
        ThreadPoolExecutor(2) as threads,
        ProcessPoolExecutor(2, get_context("spawn")) as processes,
    ):
        for options in ({"workers": 3.0}, {"executor": threads}, {"executor": processes}):
            assert_array_equal(sosc.fit_many(times, **options).alpha, right.alpha)


def test_each_band_has_its_own_stream():
    times = np.repeat(array_of(1, 20), 3, axis=0)
    one, two = (sosc.fit_many(times, level=0.9, draws=300, rng=1, workers=w).bands for w in (1, 2))
    assert [band.critical for band in one] == [band.critical for band in two]
    assert len({band.critical for band in one}) == 3
    assert one[0].critical == pytest.approx(
        sosc.fit(times[0]).band(0.9, rng=1).critical, abs=4 * one[0].mc_error
    )


def test_an_iterator_may_reuse_its_buffer():
    times, buffer = array_of(50, 20), np.empty((20, 3))

    def refill():
        for buffer[:] in times:
            yield buffer

    batch = sosc.fit_many(refill())
    assert_array_equal(batch.alpha, sosc.fit_many(times).alpha)
    assert batch[7].cdf(0.3) == close(sosc.fit(times[7]).cdf(0.3))


def test_a_long_iterator_is_not_held_in_memory():
    sample = array_of(1, 400)[0]
    tracemalloc.start()
    batch = sosc.fit_many((sample for _ in range(12_000)), "exponential", workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12_000 * sample.nbytes / 3
    assert batch[-1].params == sosc.fit(sample, "exponential").params
    assert "wald" in repr(batch[-1])
    with pytest.raises(sosc.DataError, match="keep=True"):
        batch[-1].band()


def test_an_executor_gets_a_bounded_number_of_chunks():
    class Counting(ThreadPoolExecutor):
        waiting = most = 0

        def submit(self, *arguments):
            future = super().submit(*arguments)
            self.waiting += 1
            self.most, result = max(self.most, self.waiting), future.result

            def counted_result():
                self.waiting -= 1
                return result()

            future.result = counted_result
            return future

    with Counting(1) as executor:
        sosc.fit_many(
            array_of(30), "exponential", level=0.9, draws=20, executor=executor, workers=2
        )
    assert executor.most == 4


def test_the_progress_bar_shows_only_if_asked_or_on_a_terminal(capsys):
    sosc.fit_many(array_of(20, 30))
    assert capsys.readouterr() == ("", "")
    sosc.fit_many(array_of(20, 30), progress=True)
    assert "20/20" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("samples", "options", "words"),
    [
        (np.ones((3, 2)), {}, "3-D array"),
        (sosc.datasets.aircraft(), {}, "use sosc.fit"),
        ([], {"load": "heavy"}, "load must be"),
        ([], {"workers": 0}, "workers is 0"),
        ([], {"executor": ThreadPoolExecutor}, "executor must be"),
        ([], {"executor": 4}, "executor must be"),
    ],
)
def test_a_bad_call_names_its_cause(samples, options, words):
    with pytest.raises(sosc.DataError, match=words):
        sosc.fit_many(samples, **options)
