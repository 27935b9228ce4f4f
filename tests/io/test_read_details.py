"""Intervals, late entry, covariates and units, from files and frames."""

import csv
import io
import re
import warnings
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from advice import offers_in
from hypothesis import given
from hypothesis import strategies as st

import sosc
from sosc import Sample
from sosc._cli import main

FILES = Path(__file__).parent / "files"
NAN = np.nan


def read(text, **options):
    """Rows are parted by " / "."""
    return sosc.read(io.StringIO(text.replace(" / ", "\n")), **options)


def said_of(text, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            read(text, **options)
        except sosc.DataError as error:
            return str(error)
    return " ".join(str(warning.message) for warning in caught)


def advised(message, *names):
    """The first offer of just these options."""
    return next(each for each in offers_in(message).options if each.keys() == {*names})


def facts(sample):
    table = sample.to_table()
    return {
        name: np.repeat(column, table["count"]).tolist()
        for name, column in table.items()
        if name != "count"
    }


def units(time, failed=None, **details):
    """Each a system of its own."""
    return Sample.from_components(range(len(time)), time, failed, **details)


# Before 100, between 100 and 200, at 250, and still working at 300.
MIXED = units([100, 200, 250, 300], [1, 1, 1, 0], after=[0, 100, 250, 300])
LEFT = units([100, 250, 300], [1, 1, 0], after=[0, 250, 300])
LATE = units([50, 80], [1, 0], entry=[10, 0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lower,upper / 0,100 / 100,200 / 250,250 / 300,", MIXED),
        ("Upper bound,Lower bound / 100,NA / 200,100 / 250,250 / NA,300", MIXED),
        ("L,R / 0,100 / 100,200 / 250,250 / 300,Inf", MIXED),
        ("Start,End / *,100 / 100,200 / 250,250 / 300,*", MIXED),
        ("Count,End,Start / -,-,- / 1,100,* / 1,200,100 / 1,250,250 / 1,*,300", MIXED),
        ("From,To,Count / 0,100,1 / 100,200,1 / 200,250,0 / 250,250,1 / 300,,1", MIXED),
        ("Interval start;Interval end / 0;100,0 / 100,0;200 / 250;250 / 300;", MIXED),
        ("Time Left,Time Right,Count / .,100,1 / 100,200,1 / 250,250,1 / 300,.,1", MIXED),
        ("left,right,status / ,100,1 / 100,200,1 / 250,250,1 / 300,,0", MIXED),
        ("Last OK,First failed / 0,100 / 100,200 / 250,250 / 300,", MIXED),
        ("after,time,failed / 0,100,1 / 100,200,1 / ,250,1 / ,300,0", MIXED),
        ("Last Inspected,State,End Time / 0,F,100 / 100,F,200 / 250,F,250 / 280,S,300", MIXED),
        ("xl,xr,c,n / 100,100,-1,1 / 100,200,2,1 / 250,250,0,1 / 300,300,1,1", MIXED),
        ("low,high,type / ,100,Left / 100,200,Interval / 250,250,Exact / 300,,Right", MIXED),
        ("Hours / <100 / 100-200 / 250 / >300", MIXED),
        ("<100 / 100 to 200 / 250 / 300+", MIXED),
        ('Interval,Count / "(0, 100]",1 / "(100,200]",1 / 250,1 / "(300, Inf)",1', MIXED),
        ("Hours,Type / 100,Left / 250,Exact / 300,Right", LEFT),
        ("Hours,Status / 100,left censored / 250,failed / 300,right censored", LEFT),
        ("Hours,failed,Kind / 100,0,Left / 250,1,Exact / 300,0,Right", LEFT),
        ("Hours,Left censored,Right censored / 100,1,0 / 250,0,0 / 300,0,1", LEFT),
        ("x,c,n / 100,-1,1 / 250,0,1 / 300,1,1", LEFT),
        ("entry,exit,status / 10,50,1 / 0,80,0", LATE),
        ("Age at entry (h),Age (h),failed / 10,50,1 / 0,80,0", LATE),
        ("x,c,n,tl / 50,0,1,10 / 80,1,1,0", LATE),
        ("system,entry,t1,t2 / a,10,5,30 / b,0,7,9", Sample([[5, 30], [7, 9]], entry=[10, 0])),
        ("t1,t2 / <10,10-20 / 5,30+",
         Sample.from_components([1, 1, 2, 2], [10, 20, 5, 30], [1, 1, 1, 0], after=[0, 10, 5, 30])),
        ("left time,right time,left status,right status / 3,5,0,1 / 4,2,1,1",
         Sample.from_components([1, 1, 2, 2], [3, 5, 4, 2], [0, 1, 1, 1])),
        ("lower,upper / 1,5 / 9,8 / 4,9", Sample([[1, 5], [9, 8], [4, 9]])),
    ],
)  # fmt: skip
def test_what_the_file_settles(text, expected):
    assert facts(read(text)) == facts(expected)


DATED = "Installed,Seen,Failure date / 2024-01-01,2024-01-05,2024-01-09 / 2024-01-11,2024-02-01,"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("t1,t2 / 10,20 / 10,30", {"inspected": 10}, Sample([[10, 20], [10, 30]], inspected=10)),
        ("time,count / 10,2 / 20,0 / 30,1", {"inspected": [10, 20, 30]},
         units([10, 10, 30], after=[0, 0, 20])),
        ("Hours,Left censored / 9,1 / 5,0", {"failed": 2}, units([9, 5], after=[0, 5])),
        ("after,time / 0,10 / 10,20", {"n": 2}, Sample([10, 20], inspected=10)),
        ("a1,t1,a2,t2 / 0,10,10,20", {"time": ["t1", "t2"], "after": ["a1", "a2"]},
         Sample([10, 20], inspected=10)),
        (DATED, {"start": "Installed", "after": "Seen", "entry": "2024-01-03"},
         units([8, 21], [1, 0], after=[4, 21], entry=[2, 0])),
        ("gap1;gap2;v;lot / 1;2;1,5;B / 3;4;2,5;A", {"covariates": ["v", "lot"]},
         Sample([[1, 3], [3, 7]], covariates={"v": [1.5, 2.5], "lot": ["B", "A"]})),
        ("system,time,v,end / 1,10,5,50 / 2,20,7,60", {"covariates": "V", "n": 3},
         Sample([[10], [20]], 3, end=[50, 60], covariates={"V": [5, 7]})),
        ("volts,time / 26,3 / 26,5 / 30,4 / 30,6", {"covariates": "volts", "system": "volts"},
         Sample([[3, 5], [4, 6]], covariates={"volts": [26, 30]})),
        ("time,failed,count,v / 3,1,2,5 / 4,0,1,7", {"covariates": 4},
         units([3, 3, 4], [1, 1, 0], covariates={"v": [5, 5, 7]})),
    ],
)  # fmt: skip
def test_options(text, options, expected):
    assert facts(read(text, **options)) == facts(expected)


@pytest.mark.parametrize(
    ("text", "given", "options", "expected"),
    [
        ("start,stop,event / 10,50,1 / 0,80,0", {}, "time entry", LATE),
        ("t0,t1,event / 10,50,1 / 0,80,0", {}, "time entry", LATE),
        ("truncation time,hours,failed / 10,50,1 / 0,80,0", {}, "entry", LATE),
        ("min,max / 1,5 / 3,8", {}, "time after", units([5, 8], after=[1, 3])),
        ("left,right / 1,5 / 3,8 / 4,9", {}, "after", units([5, 8, 9], after=[1, 3, 4])),
        ("Zeit,Prüfung / 120,100 / 260,200", {}, "after", units([120, 260], after=[100, 200])),
        (DATED, {"start": "Installed"}, "time after", units([8, 21], [1, 0], after=[4, 21])),
        ("t1,t2,temp,lot / 1,2,80,a / 3,4,90,b / 5,6,90,a", {}, "covariates",
         Sample([[1, 2], [3, 4], [5, 6]], covariates={"temp": [80, 90, 90], "lot": [*"aba"]})),
        ("system,time,treated / 1,3,0 / 1,5,1", {}, "covariates",
         Sample.from_components(1, [3, 5], covariates={"treated": [0, 1]})),
        ("voltage,time / 26,3 / 26,5 / 30,4 / 30,6", {}, "covariates",
         units([3, 5, 4, 6], covariates={"voltage": [26, 26, 30, 30]})),
    ],
)  # fmt: skip
def test_following_the_advice(text, given, options, expected):
    advice = advised(said_of(text, **given), *options.split())
    assert facts(read(text, **given, **advice)) == facts(expected)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("t1,t2,temp / 1,2,80 / 3,4,", {}),
        ("t1,t2,temp / 1,2,80 / 3,4,80", {}),
        ("t1,t2,temp / 1,2,80 / 3,4,hot", {}),
        ("system,time,temp / 1,2,80 / 1,4,90", {"n": 3}),
        ("system,time,temp / 1,2,80 / 1,4,90", {"inspected": 2}),
        ("time,removed,temp / 1,2,80 / 3,4,90", {}),
    ],
)
def test_a_covariate_is_not_offered_where_it_cannot_be_fitted(text, options):
    message = said_of(text, **options)
    assert "Not used: temp" in message
    assert "covariates=" not in message


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("lower bound,upper bound / 1,5 / 9,8 / 4,9", {}, "line 3, column 1 .* runs backwards"),
        ("Hours / 1-5 / 9-8", {}, "line 3, .* runs backwards"),
        ("lower,upper / 1,5 / 9,8" + " / 4,9" * 6, {}, "two components, and not for bounds"),
        ("lower,upper,censored / 3,3,0 / 1,5,1", {}, "line 3, .* the row is a suspension"),
        ("Hours,Type / 120,Exact / 260,Interval", {}, "line 3, .* has no start"),
        ("low,high,type / 5,9,Left / 3,3,Exact", {}, "line 2, .* 0 for a left-censored"),
        ("Hours,Status / 120,Left / 260,Failed", {}, "left the test"),
        ("Last OK,First failed / 3,8 / ,5", {}, "line 3, .* before the first inspection"),
        ("Last seen,time,failed / 3,8,1 / ,5,1", {}, "line 3, .* exactly its time"),
        ("x,c,n,tr / 120,0,1,500", {}, "right truncation, which is not modelled: give ignore"),
        ("entry,time / 1,5 / ,8", {}, "line 3, .* write 0"),
        ("entry,time / 1,5 / -1,8", {}, "line 3, .* 0 or more"),
        ("entry,after,time / 0,1,5 / 4,2,8", {}, "after at line 3 is 2, before its entry"),
        ("id,entry,stop,event / 1,0,5,0 / 1,5,9,1", {}, "Line 3 begins when another row"),
        ("gap1,gap2 / <1,3", {}, "as ages from new"),
        ("after,time / 0,10", {"inspected": 10}, "not both"),
        ("time,removed,v / 1,2,3", {"covariates": "v"}, "progressive data has no covariates"),
        ("t1,t2,v / 1,2,1 / 3,4,NA", {"covariates": "v"}, "line 3, column 3 .* fill it in"),
        ("t1,t2,v / 1,2,a / 3,4,", {"covariates": "v"}, "line 3, column 3 .* fill it in"),
        ("t1,t2,v / 1,2,1 / 3,4,2OO", {"covariates": "v"}, "line 3, .* no plain number"),
        ("t1,t2,v / 1,2,1 / 3,4,60+", {"covariates": "v"}, "line 3, .* no plain number"),
        ("t1,t2,v / 1,2,1 h / 3,4,2 days", {"covariates": "v"}, "line 3, .* one unit"),
        ("t1,t2 / 1,2", {"covariates": "t1", "time": [1, 2]}, "empty or taken"),
        ("system,time,v / 1,1,0 / 1,2,1", {"covariates": "v", "n": 3}, "'v' at line . differs"),
        ("system,time,v / 1,1,0 / 1,2,1", {"covariates": "v", "n": 3, "end": 9},
         "line 3, .* differs"),
        ("Hours / 5", {"unit": "days"}, "are in hours"),
    ],
)  # fmt: skip
def test_what_is_wrong_or_open_is_said(text, options, message):
    assert re.search(message, said_of(text, **options))


def test_a_workbook_of_dates_with_a_covariate():
    (sheet := (book := openpyxl.Workbook()).active).append(["Installed", "Seen", "Found date", "v"])
    sheet.append([date(2024, 1, 1), date(2024, 1, 5), date(2024, 1, 9), 1.234])
    sheet.append([date(2024, 1, 11), date(2024, 2, 1), None, 2])
    book.save(stream := io.BytesIO())
    sample = sosc.read(io.BytesIO(stream.getvalue()), start="Installed", after=2, covariates="v")
    expected = units([8, 21], [1, 0], after=[4, 21], covariates={"v": [1.234, 2]})
    assert facts(sample) == facts(expected)


def test_right_truncation_is_refused():
    with pytest.raises(sosc.DataError, match="right truncation, which is not modelled"):
        sosc.read(FILES / "truncation_columns_dropped.csv")


def test_no_option_makes_a_left_censored_failure_a_survivor():
    sample = sosc.read(FILES / "left_censored_as_suspension.csv", failed=2, failed_value="Failed")
    assert sample.failures == 7


def test_a_row_with_no_time_keeps_its_covariate():
    with pytest.warns(sosc.SoscWarning, match="No time on 1 row"):
        sample = read("system,time,v / 1,,0 / 1,20,1", covariates="v", end=50)
    expected = Sample.from_components(1, [50, 20], [0, 1], covariates={"v": [0, 1]})
    assert facts(sample) == facts(expected)


def test_levels_in_a_guessed_encoding_get_a_note():
    with pytest.warns(sosc.SoscWarning, match="Give encoding="):
        sosc.read(io.BytesIO("time,lot\n1,Юг\n2,Север".encode("cp1251")), covariates="lot")


def test_each_group_has_its_own_levels():
    groups = read("site,lot,time / x,a,1 / x,b,2 / y,c,3", by="site", covariates="lot")
    assert [each.to_table()["lot"].tolist() for each in groups.values()] == [["a", "b"], ["c"]]


@pytest.mark.parametrize(
    ("text", "options", "unit"),
    [
        ("Life (hr) / 5", {}, "hours"),
        ("Life \uff08hr\uff09 / 5", {}, "hours"),
        ("life / 5 km", {}, "km"),
        ("t1,t2 / min,min / 1,2", {}, "minutes"),
        ("time / 2024-01-05", {"start": "2024-01-01"}, "days"),
        ("pump (a),pump (d) / 1,2", {"time": [1, 2]}, None),
        ("time / 5", {"unit": "landings"}, "landings"),
        ("Hours / 5", {"unit": "h"}, "h"),
    ],
)
def test_the_unit(text, options, unit):
    assert read(text, **options).unit == unit


ORDER, SPEEDS = ["9", "10", "2"], ["10", "2", "9"]


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"time": [1, 2, 3], "gear": pd.Categorical(SPEEDS, ["unseen", *ORDER])}),
        pl.DataFrame({"time": [1, 2, 3], "gear": pl.Series(SPEEDS, dtype=pl.Enum(ORDER))}),
        pa.table({"time": [1, 2, 3], "gear": pa.DictionaryArray.from_arrays([1, 2, 0], ORDER)}),
    ],
)
def test_a_categorical_is_a_factor_in_its_own_order(frame):
    expected = units([1, 2, 3], covariates={"gear": pd.Categorical(SPEEDS, ORDER)})
    assert sosc.read(frame, covariates="gear").to_dict()["rows"] == expected.to_dict()["rows"]


@given(
    st.lists(
        st.tuples(
            st.integers(1, 4),
            st.integers(5, 40),
            st.booleans(),
            st.sampled_from([0, 4, NAN]),
            st.integers(0, 3),
            st.sampled_from([0.125, -2, 1e-7, 1234.5]),
            st.sampled_from(["F", "S", "left", "a, b"]),
        ),
        min_size=1,
        max_size=8,
    )
)
def test_the_table_of_a_sample_reads_back(rows):
    system, time, failed, after, entry, stress, lot = map(list, zip(*rows, strict=True))
    covariates = {"n": stress, "status": lot}
    sample = Sample.from_components(
        system, time, failed, after=after, entry=entry, covariates=covariates
    )
    table = sample.to_table()
    csv.writer(text := io.StringIO()).writerows([table, *zip(*table.values(), strict=True)])
    for source in (table, io.StringIO(text.getvalue())):
        assert facts(sosc.read(source, covariates=[*covariates])) == facts(sample)


def test_levels_that_look_like_numbers_read_back_from_the_table():
    sample = Sample([[1, 2], [3, 4]], covariates={"lot": ["007", "12"]})
    assert facts(sosc.read(sample.to_table(), covariates="lot")) == facts(sample)


def test_precedence_refuses_intervals(tmp_path, capsys):
    (path := tmp_path / "two.csv").write_text("new,old\n1,2\n<3,4\n5,6\n")
    assert main(["precedence", str(path), "--time", "new,old"]) == 1
    assert "no intervals" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
def test_a_written_forecast_keeps_the_zeros_of_its_labels(tmp_path):
    path, out = tmp_path / "pumps.csv", tmp_path / "risks.csv"
    path.write_text("system,time,failed\n007,3,1\n007,9,0\n012,4,1\n012,8,0\n")
    model = ["--baseline", "exponential", "--load", "none"]
    assert main(["forecast", str(path), *model, "--within", "5", "--out", str(out)]) == 0
    rows = csv.DictReader(out.read_text().splitlines())
    assert sorted(row["system"] for row in rows) == ["007", "012"]


@pytest.mark.parametrize("slip", ["trip.", "\uff54rip"])
def test_a_status_that_nearly_is_the_failed_value_gets_a_note(slip):
    frame = {"system": [1, 1, 2, 2], "time": [1, 2, 3, 4], "status": ["trip", slip, "trip", "off"]}
    with pytest.warns(sosc.SoscWarning, match=f"{slip}.* is no failure, unless"):
        assert sosc.read(pd.DataFrame(frame), failed_value="trip").failures == 2
    assert sosc.read(pd.DataFrame(frame), failed_value=["trip", slip]).notes == ()
