import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from plain import random_components

import sosc
from sosc import Sample

NAN = np.nan
RIGHT = np.array([[1.0, 2, 3], [4, 5, NAN]])


def same(left, right):
    ignored = {"kind": None, "source": None, "labels": None}
    return left.to_dict() | ignored == right.to_dict() | ignored


@pytest.mark.parametrize(
    "times",
    [
        [[3, 1, 2], [5, 4]],
        [[3, 1, 2], [None, 4, 5]],
        np.asfortranarray(RIGHT),
        np.array([[1, 2, 3], [4, -2147483648, 5]], np.int32),
        np.ma.masked_equal([[1, 2, 3], [4, 5, 0]], 0),
        {"a": [1, 4], "b": [2, 5], "c": [3, NAN]},
        pd.DataFrame({"a": [1, 4], "b": [2, 5], "c": pd.array([3, None], "Int64")}),
        pl.DataFrame({"a": [1, 4], "b": [2, 5], "c": [3, None]}),
    ],
)
def test_each_form_of_rows_gives_the_same_sample(times):
    sample = Sample(times)
    assert_array_equal(sample.times, RIGHT)
    assert (sample.systems, sample.n, sample.failures, sample.suspensions) == (2, 3, 5, 1)


def test_the_constructors_agree():
    assert same(Sample.from_spacings([[1, 1, 1], [4, 1, NAN]]), Sample(RIGHT))
    rows = Sample.from_components(list("ababab"), [2, 9, 3, 4, 1, 5], [1, 0, 1, 1, 1, 1])
    assert same(rows, Sample(RIGHT, end=9.0))
    assert same(
        Sample.from_components([1, 1, 1, 2, 2], [1, 2, 3, 4, 5], n=[3, 7.0]), Sample(RIGHT, [3, 7])
    )
    for times in ([1, 2, 3], [1, 1, 3]):
        one = Sample.from_components(0, np.repeat(times, [3, 1, 2]), [1, 0, 0, 1, 1, 0])
        assert same(Sample.progressive(times, [2, 0, 1]), one)


def test_designs_set_gamma_and_default_to_no_load_sharing():
    assert sosc.fit(Sample.progressive([1, 2, 3], [2, 0, 1])).gamma.tolist() == [6, 3, 2]
    assert sosc.fit(Sample.records([1, 2, 3], k=2.0)).gamma.tolist() == [2, 2, 2]


def test_inputs_are_neither_changed_nor_kept():
    times = np.array([[3.0, 1, 2]])
    sample = Sample(times)
    assert times.tolist() == [[3, 1, 2]]
    times[0, 0] = 9
    assert sample.times.tolist() == [[1, 2, 3]]
    with pytest.raises(AttributeError):
        sample.stages = 1


@given(st.integers(0, 10**6), st.booleans())
def test_the_table_holds_every_component_whatever_the_row_order(seed, rounded):
    columns = random_components(seed, 6, (1, 2, 5), rounded, 0.4)
    sample, table = Sample.from_components(*columns), Sample.from_components(*columns).to_table()
    order = np.random.default_rng(seed).permutation(columns[0].size)
    assert same(Sample.from_components(*(column[order] for column in columns)), sample)
    rows = [np.repeat(table[name], table["count"]) for name in ("system", "time", "failed")]
    assert sorted(zip(rows[0] - 1, *rows[1:], strict=True)) == sorted(zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Sample([[1, 2], [3, -4]]), "row 2, column 2 is -4"),
        (lambda: Sample([[1, np.inf]]), "positive and finite"),
        (lambda: Sample([[1, 2], [NAN, NAN]]), "row 2 has no failure: give end"),
        (lambda: Sample([[1, 2, 3]], 2), "3 failures, but n is 2"),
        (lambda: Sample([[1, 2]], 2.5), "n is 2.5"),
        (lambda: Sample([[1, 2]], [2, 3]), "n has 2 values for 1 systems"),
        (lambda: Sample([[1, 2], [1, 5]], end=3), "row 2 has a failure at 5, after its end"),
        (lambda: Sample([["1", "2"]]), "real numbers"),
        (lambda: Sample([]), "no failure"),
        (lambda: Sample(np.ones((2, 2, 2))), "fit_many"),
        (lambda: Sample({"system": [1, 2], "time": [3, 4]}), "from_components"),
        (lambda: Sample(pd.DataFrame({"game": range(1, 7), "y0": 2.5})), "'game', which is not"),
        (lambda: Sample.from_spacings([[1, NAN, 1]]), "row 1, column 3"),
        (lambda: Sample.from_spacings([[1, -1]]), "row 1, column 2"),
        (lambda: Sample.from_components([1, 1], [1, 2], [1, 2]), "failed at row 2 is 2"),
        (lambda: Sample.from_components([1, 1], [1, NAN]), "time at row 2"),
        (lambda: Sample.from_components(["a", NAN], [1, 2]), "system at row 2 is missing"),
        (lambda: Sample.from_components(["a", "a"], [1, 2], n=1), "system a has 2 rows"),
        (lambda: Sample.progressive([2, 1], [0, 0]), "times at row 2"),
        (lambda: Sample.progressive([1, 2], [0]), "removed has 1 values"),
        (lambda: Sample.records([1, 2], 0), "k is 0"),
    ],
)
def test_bad_input_names_its_cause(make, words):
    with pytest.raises(sosc.DataError, match=words):
        make()


def test_the_bundled_data():
    data = sosc.datasets
    sizes = [
        (s.systems, s.n, s.failures) for s in (data.aircraft(), data.kim_kvam(2.0), data.diabetic())
    ]
    assert sizes == [(1, 13, 10), (20, 3, 60), (197, 2, 155)]
    assert_allclose(data.kim_kvam(1).times[0], [1.94, 2.31, 9.24])
    assert [data.insulating_fluid(voltage).size for voltage in (26, 30, 34, 38)] == [3, 11, 19, 8]
    assert "not a cause" in repr(sosc.fit(data.diabetic()))


@pytest.mark.filterwarnings("ignore:Each system was taken to have as many components")
@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(1, 30), st.booleans()), min_size=1),
    st.sampled_from([1, 15]),  # so that systems are large enough for either sort
)
def test_components_give_the_failures_and_suspensions_that_were_put_in(rows, copies):
    rows = rows * copies
    labels = sorted({system for system, _, _ in rows})
    table = sosc.Sample.from_components(*zip(*rows, strict=True)).to_table()
    listed = [
        (labels[system - 1], time, bool(failed))
        for system, time, failed, count in zip(*table.values(), strict=True)
        for _ in range(count)
    ]
    assert listed == sorted(rows, key=lambda row: (row[0], row[1], not row[2]))


@pytest.mark.filterwarnings("ignore:Each system was taken to have as many components")
def test_systems_keep_their_labels():
    assert Sample.from_components(["b", "a", "b"], [1, 2, 3]).labels == ["a", "b"]
    assert Sample.from_components([70.0, 9, 70], [1, 2, 3]).labels.tolist() == [9, 70]
    assert Sample([[1, 2], [3, 4]]).labels.tolist() == [1, 2]
    wide = {"rig": ["z", "k"], "t1": [1, 2], "t2": [3, 4]}
    long = {"rig": [12, 3, 12, 3], "time": [1, 2, 3, 4]}
    for columns, labels in [(wide, ["z", "k"]), (long, [3, 12])]:
        assert list(sosc.read(columns, system="rig").labels) == labels
