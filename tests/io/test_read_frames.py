"""Frames come in by the reader's door, and only plain times go round it."""

import io
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import sosc
from sosc import Sample

KINDS = pytest.mark.parametrize("kind", [dict, pd.DataFrame, pl.DataFrame, pa.table])
LONG = {"system": list("aabb"), "time": [3.5, 5, 4, 6], "failed": [True, False, True, True]}
WIDE = {"t1": [1.5, 4.0, 2.0], "t2": [3.0, 6.0, None]}
CENSORED = Sample.from_components(*LONG.values())


def assert_same(sample, expected):
    for actual, wanted in zip(
        sample.to_table().values(), expected.to_table().values(), strict=True
    ):
        assert_array_equal(actual, wanted)


@KINDS
def test_each_kind_of_table_is_read(kind):
    assert_same(sosc.read(kind(LONG)), CENSORED)
    assert_same(sosc.read(kind(WIDE), 3), Sample([[1.5, 3], [4, 6], [2]], 3))
    assert_same(Sample(kind(WIDE)), Sample([[1.5, 3], [4, 6], [2]]))


@KINDS
def test_durations_and_dates_are_in_days(kind):
    spans = [timedelta(time) for time in LONG["time"]]
    assert_same(sosc.read(kind(LONG | {"time": spans})), CENSORED)
    days = {"installed": [date(2024, 1, 1)] * 2, "failed on": [date(2024, 1, 4), date(2024, 3, 1)]}
    assert sosc.read(kind(days), start="installed").times.tolist() == [[3, 60]]


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(LONG).astype({"system": "category", "time": "Float32", "failed": "boolean"}),
        pd.DataFrame(LONG).convert_dtypes(dtype_backend="pyarrow"),
        pd.DataFrame(LONG).set_index("system"),
        pd.DataFrame(LONG).set_index("system", drop=False),
        pd.DataFrame(LONG).set_index(["system", "failed"]),
        pd.DataFrame(LONG, index=[7, 3, 9, 1]),
        pl.DataFrame(LONG, strict=False).cast({"system": pl.Categorical, "failed": pl.Int8}),
        pa.table(LONG | {"system": pa.array(LONG["system"]).dictionary_encode()}),
        LONG | {"time": np.array([84, 120, 96, 144], "m8[h]").astype("m8[ns]")},
        LONG | {"time": [Decimal(f"{time:.3f}") for time in LONG["time"]]},
    ],
)
def test_types_and_indexes(frame):
    assert_same(sosc.read(frame), CENSORED)


def test_a_row_of_missing_values_is_a_system():
    frame = pd.DataFrame({"t1": pd.array([1, None], "Int64"), "t2": np.ma.masked_equal([2, 0], 0)})
    assert_same(sosc.read(frame, end=9), Sample([[1, 2], []], end=9))


@given(st.lists(st.floats(1e-300, 1e300) | st.sampled_from([1.234, 1234.0]), min_size=1))
@pytest.mark.filterwarnings("ignore:The largest time")
def test_no_digit_is_lost(values):
    assert sosc.read({"time": values}, layout="systems").times[:, 0].tolist() == values


def test_the_first_argument_has_two_names():
    for name in ("source", "path"):
        assert sosc.read(**{name: io.StringIO("time\n3\n5\n")}).failures == 2


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ({"time": [1, -2]}, {}, r"line 3, column 1 \(time\): '-2'"),
        ({"time": [1, 2], "failed": [1]}, {}, "one length"),
        ({"time": 5}, {}, "'time' must be a list"),
        ({}, {}, "must be columns"),
        (WIDE, {"skip": 1}, "skip= is for files"),
        (WIDE, {"path": "a.csv"}, "not both"),
        (pl.DataFrame(WIDE).lazy(), {}, "collect"),
        ([[1, 2]], {}, "or a data frame"),
    ],
)
def test_errors_name_their_cause(source, options, message):
    with pytest.raises(sosc.DataError, match=message):
        sosc.read(source, **options)


@KINDS
@pytest.mark.parametrize(
    "more",
    [
        {"end": [7, 8, 9]},
        {"status": [1, 1, 1]},
        {"count": [1, 2, 3]},
        {"temp": [80, 90, 80]},
        {"Unnamed: 0": [0, 1, 2]},
        {"Prüfende": [7, 8, 9]},
        {"n": [3, 3, 3]},
        {"d1": [1, 0, 1], "d2": [1, 1, 0]},
        {"t3": [True, True, True]},
        {"t3": [date(2024, 1, 1)] * 3},
        {"t3": [timedelta(9)] * 3},
        {"t3": ["a", "b", "c"]},
    ],
)
def test_a_frame_of_more_than_times_is_sent_to_read(kind, more):
    for make in (Sample, sosc.fit):
        with pytest.raises(sosc.DataError, match=rf"{next(iter(more))}.*sosc\.read"):
            make(kind(WIDE | more))


@pytest.mark.parametrize(
    "names",
    [
        "ann,bob", "left,middle,right", "Pump A,Pump B", "pump,pump.1,pump.2", "a1,a2,b1,b2",
        "pump hours,fan hours", "event 1,event 2", "first,second,third", "t1 (h),t2", "stress",
    ],
)  # fmt: skip
def test_plain_times_have_many_names(names):
    assert Sample({name: [2.5, 4] for name in names.split(",")}).n == len(names.split(","))


def test_series_are_not_paired_across_different_indexes():
    frame = pd.DataFrame(LONG)
    with pytest.raises(sosc.DataError, match="system and failed have different indexes"):
        Sample.from_components(frame.system, frame.time, frame.failed.sort_values())
    with pytest.raises(sosc.DataError, match="different indexes"):
        sosc.read({"time": frame.time, "failed": frame.failed.sort_values()})
    frame = frame.sort_values("failed")
    assert_same(Sample.from_components(frame.system, frame.time, frame.failed), CENSORED)


@pytest.mark.parametrize("make", [Sample, Sample.from_spacings, sosc.read])
@pytest.mark.parametrize("option", ["n", "end"])
def test_n_and_end_are_not_paired_across_different_indexes(make, option):
    frame, values = pd.DataFrame(WIDE), pd.Series([30, 20, 10])
    with pytest.raises(sosc.DataError, match=f"and {option} have different indexes"):
        make(frame, **{"end": 40, option: values.sort_values()})
    from_series, expected = (make(frame, **{"end": 40, option: v}) for v in (values, list(values)))
    assert_same(from_series, expected)


def test_sizes_by_label_must_be_in_the_order_of_the_labels():
    sizes = pd.Series({"b": 4, "a": 3})
    for make in (lambda n: Sample.from_components(*LONG.values(), n), partial(sosc.read, LONG)):
        with pytest.raises(sosc.DataError, match="sort_index"):
            make(sizes)
        assert make(sizes.sort_index()).n.tolist() == [3, 4]


@KINDS
def test_a_component_that_is_named_unlike_the_others_is_taken_with_a_warning(kind):
    pumps = {"pump1": [1.5, 4.0], "pump2": [3.0, 6.0]}
    with pytest.warns(sosc.SoscWarning, match="Took 'motor' for failure times"):
        assert Sample(kind(pumps | {"motor": [2.0, 9.0]})).n == 3
    with pytest.raises(sosc.DataError, match="'temp'"):
        Sample(kind(pumps | {"temp": [80, 90]}))


def test_labels_with_tabs_and_quotes_stay_whole():
    labels = ['"a', "b\tc", 'd""e']
    assert list(sosc.read({"lot": labels, "time": [1, 2, 3]}, by="lot")) == labels


def test_the_rows_of_a_masked_array_keep_their_mask():
    times = np.ma.masked_equal([[1, 2, 3], [4, 5, 99]], 99)
    assert_same(Sample(list(times)), Sample([[1, 2, 3], [4, 5]]))
    assert_same(Sample(list(times[1])), Sample([4, 5], 3))


@pytest.mark.parametrize(
    "group",
    [
        lambda columns: pd.DataFrame(columns).groupby("lot"),
        lambda columns: pd.DataFrame(columns).groupby(["lot"]),
        lambda columns: pl.DataFrame(columns).group_by("lot", maintain_order=True),
    ],
)
def test_a_grouped_frame_gives_a_row_a_group(group):
    def rates(columns):
        batch = sosc.fit_many(group(columns), "exponential", "none")
        return dict(zip(batch.to_table()["sample"], batch.to_table()["rate"], strict=True))

    wide = {"lot": [1, 1, 2], "t1": [1, 4, 2], "t2": [3, 6, 5]}
    assert rates(wide) == pytest.approx({1: 4 / 14, 2: 2 / 7})
    long = {"lot": list("xxyy"), "time": [3, 5, 4, 6], "failed": [1, 0, 1, 1]}
    assert rates(long) == pytest.approx({"x": 1 / 8, "y": 2 / 10})


def long_table(rows):
    rng = np.random.default_rng(rows)
    hours = (1 + 900 * rng.random(rows)).round(3)
    return {"system": np.arange(rows) // 4, "hours": hours, "failed": rng.random(rows) < 0.8}


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table, dict])
@pytest.mark.parametrize("rows", [396, 400, 404, 2000])
def test_a_long_frame_gives_what_its_csv_gives(kind, rows):
    table = long_table(rows)
    expected = sosc.read(io.StringIO(pd.DataFrame(table).to_csv(index=False)), decimal=".")
    sample = sosc.read(kind(table))
    assert sample.to_dict() | {"source": ""} == expected.to_dict() | {"source": ""}
    assert f"lines 2 to {rows + 1}" in sample.source


@pytest.mark.parametrize("row", [0, 199, 200, 1000, 1799, 1800, 1999])
def test_a_bad_number_anywhere_in_a_long_frame_is_named(row):
    table = long_table(2000)
    table["hours"][row] = -2.5
    with pytest.raises(sosc.DataError, match=rf"line {row + 2}, column 2 \(hours\): '-2.5' cannot"):
        sosc.read(table)


def test_a_long_frames_summary_is_left_out_and_a_nameless_column_is_not():
    table = {name: column.tolist() for name, column in long_table(2000).items()}
    for column, last in zip(table.values(), ["Total", 1e6, None], strict=True):
        column.append(last)
    table[""] = ["oiled" if row == 1000 else None for row in range(2001)]
    with pytest.warns(sosc.SoscWarning):
        sample = sosc.read(table)
    assert sample.systems == 500
    assert any("Line 2002 ('Total')" in note for note in sample.notes)
    assert "not used: column 4" in sample.source


def test_serial_numbers_too_long_for_a_double_stay_apart():
    with pytest.warns(sosc.SoscWarning, match="taken to differ"):
        sample = sosc.read({"system": 2**60 + np.array([0, 0, 1, 1]), "hours": [1.5, 2, 3, 4.5]})
    assert sample.systems == 2
