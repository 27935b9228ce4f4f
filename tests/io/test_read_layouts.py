"""Columns get the right roles, or the reader asks."""

import io
import warnings

import numpy as np
import pytest
from floors import at_least, reached
from hypothesis import given, settings
from hypothesis import strategies as st

import sosc
from sosc import Sample
from sosc._io.options import LAYOUTS

NAN = np.nan
CENSORED = Sample.from_components([1, 1, 2, 2], [3.5, 5, 4, 6], [1, 0, 1, 1])
PAIRS = Sample([[3.5, 5], [4, 6]])


def read(text, **options):
    """Rows are parted by " / "."""
    return sosc.read(io.StringIO(text.replace(" / ", "\n")), **options)


def facts(sample):
    return sample.kind, {name: column.tolist() for name, column in sample.to_table().items()}


def with_status(name, failed, suspended):
    return f"system,time,{name} / 1,3.5,{failed} / 1,5,{suspended} / 2,4,{failed} / 2,6,{failed}"


@pytest.mark.parametrize(
    "text",
    [
        with_status("failed", "1", "0"),
        with_status("Status", "1.0", "0.0"),
        with_status("event", "TRUE", "FALSE"),
        with_status("failed", "T", "F"),
        with_status("state", "F", "S"),
        with_status("result", "Failed", "suspended"),
        with_status("censored", "0", "1"),
        with_status("alive", "0", "1"),
        with_status("Suspended?", "no", "yes"),
        with_status("Not failed", "0", "1"),
        with_status("non_failure", "no", "yes"),
        with_status("Not censored", "1", "0"),
        with_status("Status (0=failed)", "0", "1"),
        with_status("Status (0: failed)", "0", "1"),
        with_status("Status (1=censored)", "0", "1"),
        with_status("Status (1 = not failed)", "0", "1"),
        with_status("Status (1=failed 0=censored)", "1", "0"),
        with_status('"status: failed=1, suspended=0"', "1", "0"),
        with_status("status (1=censored 2=dead)", "2", "1"),
        with_status("status (2=dead)", "2", "1"),
        with_status("Event (0=yes)", "0", "1"),
        with_status("Censored (1=yes)", "0", "1"),
        with_status("cens (1=event)", "1", "0"),
        with_status("d (1=failed)", "1", "0"),
        "system\ttime\tfailed / 1\t1\t3.5\tTRUE / 2\t1\t5\tFALSE / 3\t2\t4\tTRUE / 4\t2\t6\tTRUE",
        "system\ttime\tfailed / 4\t1\t3.5\t1 / 2\t1\t5\t0 / 9\t2\t4\t1 / 1\t2\t6\t1",
        with_status("Remark", "", "still running"),
        with_status("Ergebnis", "Bruch", "Durchläufer"),
        "system,time / 1,3.5 / 1,5+ / 2,4 / 2,6",
        "t1,t2 / 3.5,5 + / 6,4",
        "gap2,gap1 / 1.5+,3.5 / 2,4",
        "time1,time2,status2,status1 / 3.5,5,0,1 / 4,6,1,1",
        "Failed,Life (h),Unit ID / 1,6,10 / 0,5,9 / 1,4,10 / 1,3.5,9",
        "1,3.5,1 / 1,5,0 / 2,4,1 / 2,6,1",
        "a,3.5,F / a,5,S / b,4,F / b,6,F",
        '"","id","time","status" / "1",1,3.5,1 / "2",1,5,0 / 3,2,4,1 / 4,2,6,1',
        "t1,t2,end / 3.5,NA,5 / 4,6,6",
        "system,time,n,end / 1,3.5,2,5 / 2,4,2, / 2,6,2,",
    ],
)
def test_ways_to_write_a_suspension(text):
    assert facts(read(text)) == facts(CENSORED)


@pytest.mark.parametrize(
    ("name", "failed", "suspended"),
    [
        ("Failed (0/1 = no/yes)", 1, 0),
        ("Failed (Y/N = yes/no)", "Y", "N"),
        ("Event (0/1: no/yes)", 1, 0),
        ("Censored (0/1 = no/yes)", 0, 1),
        ("Status (0/1 = failed/censored)", 0, 1),
        ("Status (1/2 = censored/failed)", 2, 1),
        ("Status (F/S = failed/suspended)", "F", "S"),
        ("Status (F=failed, S=stopped)", "F", "S"),
        ("Status (0=did not fail)", 1, 0),
        ("Status (0=event free)", 1, 0),
        ("Status (0=failure-free, 1=failed)", 1, 0),
        ("Censored (1=no event)", 0, 1),
        ("Status (1 - failed, 0 - censored)", 1, 0),
        ("Status (0 if censored)", 1, 0),
        ("Failed (0 = still running)", 1, 0),
        ("status..1.failed..0.censored.", 1, 0),
        ("status 0=failed", 0, 1),
        ("Status (0=Ausfall)", 0, 1),
        ("State (1=up, 0=down)", 0, 1),
        ("Status (1=worn, 0=running)", 1, 0),
        ("Pass/Fail (1/0)", 0, 1),
        ("Pass/Fail", "failed", "survived"),
        ("Status (F/S = 0/1)", 0, 1),
        ("Status (1=F, 0=C)", 1, 0),
        ("Without failure", 0, 1),
        ("Status OK", 0, 1),
        ("Failure-free", 0, 1),
        ("Survival status", 1, 0),
        ("Follow-up status", 1, 0),
        ("Failed (1/0)", 1, 0),
        ("Failed (motor 2)", 1, 0),
        ("Motor 0 failed", 1, 0),
        ("Ausfall", "ja", "nein"),
        ("Panne", "oui", "non"),
    ],
)
def test_a_statuss_name_says_what_its_codes_mean(name, failed, suspended):
    assert facts(read(with_status(f'"{name}"', failed, suspended))) == facts(CENSORED)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("game,y0,y1 / 7,5,3.5 / 9,4,6", {}, PAIRS),
        ("Motor A,Motor B,serial no / 3.5,5,1001 / 4,6,1002", {}, PAIRS),
        ("first,second / 3.5,5 / 4,6", {}, PAIRS),
        ("failure 1,failure 2 / 3.5,5 / 4,6", {}, PAIRS),
        ("left,right / 3.5,5 / 4,6", {}, PAIRS),
        ("N°,t1,t2 / 101,3.5,5 / 102,4,6", {}, PAIRS),
        ("system,Intervalle 1,Intervalle 2 / a,3.5,1.5 / b,4,2", {}, PAIRS),
        ("system,Δt1,Δt2 / a,3.5,1.5 / b,4,2", {}, PAIRS),
        ("system,Time 1 (gap),Time 2 (gap) / a,3.5,1.5 / b,4,2", {}, PAIRS),
        ("system,Temps entre pannes / a,3.5 / b,4 / a,1.5 / b,2", {}, PAIRS),
        ("left,middle,right / 3.5,5,7", {}, Sample([3.5, 5, 7])),
        ("Number in State,State F or S,State End Time (hr) / 2,F,3 / 3,S,5", {},
         Sample([3, 3], 5, end=5)),
        ("system,t1,t2 / SC,3.5,5 / SD,4,6", {}, PAIRS),
        ("S/N,left,right / 1041,3.5,5 / 2077,4,6", {}, PAIRS),
        ("pump,pump.1 / 3,5 / 7,9", {}, Sample([[3, 5], [7, 9]])),
        ("pump,pump2 / 3,5 / 7,9", {}, Sample([[3, 5], [7, 9]])),
        ('"5" 3.5 5 / "2" 4 6', {}, PAIRS),
        ("system,Time since last failure / a,3.5 / b,4 / a,1.5 / b,2", {}, PAIRS),
        ("inter-failure time 1,inter-failure time 2 / 3.5,1.5 / 4,2", {}, PAIRS),
        ("Motor 1: failure time,Motor 2: failure time / 3.5,5 / 4,6", {}, PAIRS),
        ("Motor 1: failure,Motor 2: failure / 3.5,5 / 4,6", {}, PAIRS),
        ("pump (a),pump (d),pump (h) / 3.5,5,7", {"time": [1, 2, 3]}, Sample([3.5, 5, 7])),
        ("t1 (h),t2 [hours] / 3.5,5 / 4,6", {}, PAIRS),
        ("id,t1,t2 / A,3.5,5 / B,4,6 / Spare,NA,NA", {"end": 8},
         Sample([[3.5, 5], [4, 6], [NAN, NAN]], end=8)),
        ("system,installed,failed on / 1,2024-01-01,2024-01-04 / 2,2024-01-02,2024-01-07",
         {"start": "installed"}, Sample([[3], [5]])),
        (with_status("Runout", 0, 1), {"failed": "Runout"}, CENSORED),
        (with_status("run out", "no", "yes"), {"failed": 3}, CENSORED),
        (with_status("Not OK", 1, 0), {"failed": 3}, CENSORED),
        ("system,gap / a,3.5 / b,4 / a,1.5 / b,2", {}, PAIRS),
        ("3.5,1.5 / 4,2", {"gaps": True}, PAIRS),
        ("system,failure,time / 1,1,3.5 / 1,2,5 / 2,1,4 / 2,2,6", {"ignore": "failure"}, PAIRS),
        ("1,2.5,4 / 2,3,5 / 3,7,8", {}, Sample([[2.5, 4], [3, 5], [7, 8]])),
        (",".join("ABCDEFGHIJKLMN") + " / " + "2.5," * 14, {}, Sample([2.5] * 14)),
        ("t1,t2 / 3,5 / 4", {}, Sample([[3, 5], [4]])),
        ("t1 t2 / 120 340 / 150", {}, Sample([[120, 340], [150]])),
        ("Rig A, March / strength / 3.5 / 5", {}, Sample([3.5, 5])),
        ("V1,V2 / 3,5 / 4,NA / 9,12", {}, Sample([[3, 5], [4], [9, 12]])),
        ("strength / 3.5 / 5", {}, Sample([3.5, 5])),
        ("3.5 / 5", {"layout": "systems", "n": 3}, Sample([[3.5], [5]], 3)),
        ("t1,t2 / 3.5,5 / 4", {"n": [3, 4], "end": 7}, Sample([[3.5, 5], [4]], [3, 4], end=7)),
        ("t1,t2,k / 3.5,5,3 / 4,6,4", {"n": "k"}, Sample([[3.5, 5], [4, 6]], [3, 4])),
        ("time,status,count / 3,F,2 / 5,S,3", {}, Sample([3, 3], 5, end=5)),
        ("i,minutes,removed / 1,4,1 / 2,3,2", {}, Sample.progressive([3, 4], [2, 1])),
        ("system,time,removed / 1,3,2 / 1,4,0 / 2,5,2 / 2,6,0", {},
         Sample.progressive([[3, 4], [5, 6]], [2, 0])),
        ("value / 3 / 4 / 9", {"layout": "records", "n": 2}, Sample.records([3, 4, 9], 2)),
        ("system,installed,t1,t2 / 1,2024-01-01,2024-01-04 12:00,2024-01-06 / "
         "2,2024-02-27,2024-03-02,", {"start": "installed", "end": "2024-03-03"},
         Sample([[3.5, 5], [4, NAN]], end=[62, 5])),
    ],
)  # fmt: skip
def test_layouts(text, options, expected):
    assert facts(read(text, **options)) == facts(expected)


@pytest.mark.parametrize(
    ("text", "options", "unused", "expected"),
    [
        ("system,time,failed / 1,3.5,1,worn / 1,5,0,ok / 2,4,1,worn / 2,6,1,bent", {}, "column 4",
         CENSORED),
        ('"","id","age","time","status" / "1",1,50,3.5,1 / "2",1,50,5,0 / 3,2,61,4,1 / 4,2,61,6,1',
         {}, "age", CENSORED),
        ("system,Hours,T (°C),Start temp,Crack site / a,3.5,80,20,x / a,5,80,21,y", {},
         "T .°C., Start temp, Crack site", Sample([3.5, 5])),
        ('"X","x" / 11,3.5 / 15,5', {}, "X", Sample([3.5, 5])),
        ("beam,stress,break_number,time / a,200,1,3 / a,200,2,5 / b,90.5,1,4", {"n": 35},
         "stress, break_number", Sample([[3, 5], [4, NAN]], 35)),
        ("i,minutes,removed / 2,4,1 / 1,3,2", {}, "i", Sample.progressive([3, 4], [2, 1])),
        ("a,1,3.5,1 / a,2,5,0 / b,1,4,1 / b,2,6,1", {"system": 1}, "column 2", CENSORED),
        ("site,unit,rig,time / x,1,7,3.5 / x,1,8,5 / y,2,7,4 / y,2,8,6", {"system": 2},
         "site, rig", PAIRS),
        ("x,1,3.5,1 / x,1,5,0 / y,2,4,1 / y,2,6,1", {}, "column 1", CENSORED),
        ("t1,t2,remark / 3.5,5,still running / 4,6,", {}, "remark", PAIRS),
    ],
)  # fmt: skip
def test_layouts_with_columns_to_spare(text, options, unused, expected):
    with pytest.warns(sosc.SoscWarning, match=f"^Not used: {unused}\\. "):
        assert facts(read(text, **options)) == facts(expected)


@pytest.mark.parametrize(
    ("text", "message", "options", "expected"),
    [
        (with_status("status", 2, 1), "line 2, column 3 .*failed_value=2 .* or failed_value=1",
         {"failed_value": 2}, CENSORED),
        (with_status("cens", 0, 1), "failed_value=", {"failed_value": 0}, CENSORED),
        (with_status("status", "worn", "fine"), "'worn' is not a status",
         {"failed_value": ["Worn"]}, CENSORED),
        (with_status("Status (S=stopped R=running)", "S", "R"), 'failed_value="S" if',
         {"failed_value": "S"}, CENSORED),
        (with_status("Status (0=failed 1=broken)", 1, 0), "failed_value=1", {"failed_value": 1},
         CENSORED),
        (with_status("No failure", 0, 1), "failed_value=", {"failed_value": 0}, CENSORED),
        (with_status("Failed", "x", ""), "failed_value=", {"failed_value": "x"}, CENSORED),
        (with_status("Failed", "1", ""), "empty cell .* failed_value=1", {"failed_value": 1},
         CENSORED),
        ("a,1,3.5,1 / a,2,5,0 / b,1,4,1 / b,2,6,1", "column 1, column 2.*system=1",
         {"system": 1, "ignore": 2}, CENSORED),
        ("Failure 1,Failure 2,Duration / 3.5,,5 / 4,6,6",
         r'time=\["Failure 1", "Failure 2"\] and end="Duration"',
         {"time": [1, 2], "end": "Duration"}, CENSORED),
        ("t1,gap2,gap3 / 1,2,3", r'time=\["t1", "gap2", "gap3"\] and gaps=True',
         {"time": [1, 2, 3], "gaps": True}, Sample([1, 3, 6])),
        (with_status("d", 1, 0), 'failed="d"', {"failed": "d"}, CENSORED),
        (with_status("result", "fail", "pass"), 'failed="result"',
         {"failed": "result", "failed_value": "fail"}, CENSORED),
        (with_status("code", 2, 1), 'failed="code"', {"failed": 3, "failed_value": 2}, CENSORED),
        (with_status("failure mode", "wear", ""), "could be a status", {"ignore": 3}, PAIRS),
        ("date / 45321 / 45325", "stored as a number", {"time": "date"}, Sample([45321, 45325])),
        ("start,time / 0,3.5 / 2,5", "line 3, .* late entry", {"ignore": 1}, Sample([3.5, 5])),
        ("lot,system,time / a,1,3.5 / b,1,5", "more than one lot", {"ignore": 1}, Sample([3.5, 5])),
        ("1007,3,5 / 1001,4,6 / 1003,1,2", "'1007' could be a label", {"system": 1},
         Sample([[3, 5], [4, 6], [1, 2]])),
        ("voltage,time / 26,3.5 / 26,5 / 30,4 / 30,6", "'26' could be a label: give by=",
         {"system": "voltage"}, PAIRS),
        ("id,time / 1,3.5 / 2,5", 'ignore="id"', {"ignore": "id"}, Sample([3.5, 5])),
        ("site,unit,rig,time / x,1,7,3.5 / x,1,8,5 / y,2,7,4 / y,2,8,6", "system=",
         {"system": 2, "ignore": [1, 3]}, PAIRS),
        ("ann,bob / 3.5,5 / 4,6", r'time=\["ann", "bob"\]', {"time": ["ann", "Bob"]}, PAIRS),
        ("104,3.5,5 / 101,4,6.5 / 107,1.5,2", "line 1, column 1: '104' could be a label",
         {"system": 1}, Sample([[3.5, 5], [4, 6.5], [1.5, 2]])),
        ("7,3 / 7,5 / 9,4 / 9,6", "system=1", {"system": 1}, Sample([[3, 5], [4, 6]])),
        ("Gaps in hours / a,b / 3.5,1.5 / 4,2", "line 1 .*gaps=True", {"gaps": True}, PAIRS),
        ("time / 04/01/2024 / 06/01/2024", "'04/01/2024' is a date: give start=",
         {"start": "2024-01-01", "date_format": "%d/%m/%Y"}, Sample([3, 5])),
        ("system,t1,t2 / 1,3.5,5 / 2,,", "line 3 has no time: give end=", {"end": 8},
         Sample([[3.5, 5], [NAN, NAN]], end=8)),
    ],
)  # fmt: skip
def test_an_option_settles_what_is_ambiguous(text, message, options, expected):
    with pytest.raises(sosc.DataError, match=message):
        read(text)
    assert facts(read(text, **options)) == facts(expected)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t1,t2 / 1,2", {"time": "t3"}, "no column 't3' for time=: the columns are t1, t2"),
        ("t1,t2 / 1,2 / 3,4", {"n": 1}, "line 2 has 2 times, but n is 1"),
        ("t1,t2 / 1,2 / 3,4", {"end": 3}, "line 3, column 2 .* after its system's end"),
        ("t1 (h),t2 (min) / 1,2", {}, r"t1 \(h\) is in hours and t2 \(min\) in minutes"),
        ("t1 [Std],t2 [Tage] / 1,2", {}, "convert the times to one unit"),
        ("Pack,t1,t2 / 1,120,340,80 / 2,95,280,85", {}, "has 4 cells"),
        ("t1,t2 / h,min / 1,2", {}, "convert the times to one unit"),
        ("system,time,time unit / 1,2,h / 1,3,d", {}, "line 3, column 3 .* another unit"),
        ("time,unit / 2,h / 5,h / 3,d", {}, "line 4, column 2 .* another unit"),
        ("id,failed on / 1,2024-01-04", {}, "is a date: give start="),
        ("t,x / 1,3 / 1,4", {"start": "2024-02-01", "end": "2024-01-01"}, "not after the start"),
        ("system\tt1\tt2 / 1\t7\t3\t5 / 2\t9\t4\t6", {}, "row names too"),
        ("gap1,gap2 / ,2", {}, "follows a missing gap"),
        ("gap1,gap3 / 1,2", {}, "not numbered"),
        ("system,t1,t2 / 1,1,2 / 1,3,4", {}, "line 3, .* is on line 2 too"),
        ("system,time / 1,2 / ,3", {}, "line 3, column 1 .* no label"),
        ("time,failed / 2,1 / ,1", {}, "line 3, column 1 .* this row's failure"),
        ("time,failed / 2,1 / 3,", {}, "line 3, column 2 .* whether"),
        ("time,failed / 2,1 / 3+,1", {}, "is a suspension, but"),
        ("time,failed / 2,1", {"failed_value": "x"}, "never has the value x"),
        ("time,n / 2,3 / 3,5", {}, "line 2, column 2 .* differs"),
        ("time,removed / 2,1 / 3,0.5", {}, "line 3, column 2 .* whole number"),
        ("time,removed / 2,1 / 3,0", {"n": 4}, "add up to 3"),
        ("time / 3 / 2", {"layout": "records"}, "line 3, .* below the record"),
        ("time / 3", {"layout": "wide"}, "layout must be one of"),
    ],
)
def test_errors_name_their_cause(text, options, message):
    with pytest.raises(sosc.DataError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("system,time / 1,2 / 1,3 / 2,4", {}, "Give n="),
        ("system,time / 1,2 / 1,NA", {}, "No time on 1 row, from line 3"),
        ("a1,a2,load / 1,2.5,9", {}, "Not used: load"),
        ("t1,t2 / 1,2 / , / 3,4", {"end": 5}, "Line 3 is empty"),
        ("Pump,Pump1,Pump2 / 1,120,340 / 4,95,280", {}, "Not used: Pump"),
        ("1,120,340 / 2,95,280 / 4,310,500", {}, "small numbers in column 1 .* system=1"),
        ('"1" 11 120 340 / "2" 12 95 280 / "3" 15 160 230', {}, "small numbers in column 2"),
        (with_status("Status (1=worn)", 1, 0), {}, "leaves open .* 1 was taken for a failure"),
        (with_status("Status (1=stopped working)", 1, 0), {}, "1 was taken for a failure"),
        (with_status("Failed/Censored", 1, 0), {}, "leaves open"),
        (with_status("Ergebnis", "n.i.O.", "i.O."), {}, 'failed="Ergebnis" if'),
        (with_status("Failure mode", "wear", "none"), {}, "if it is the status"),
        ("id,t1,t2 / A,1,3 / B,2,4 / Mean,1.5,3.5 / Count,2,2", {}, "Line 4 .* read as data"),
        ("id,t1,t2 / A,1,3 / B,2,4 / Total (h),3,7", {}, "Line 4 .* read as data"),
        ("120,5 / 95,25 / 310,75", {}, 'decimal=","'),
        ("id,t1,t2 / A,1,3 / B,2,4 / Checked by JS", {"end": 9}, "Line 4 .* read as data"),
        ("id,t1,t2 / A,1,3 / Lot B,, / B,2,4", {"end": 9}, "Line 3 .* read as data"),
        ("id,t1,t2 / 1,1,3 / 2,2,4 / Typical,1.5,3.5", {}, "Line 4 .* read as data"),
        ("id,t1,t2 / A,1,3 / B,2,4 /  / Mid range,1.5,3.5", {}, "Line 5 .* read as data"),
        ("id,t1,t2 / A,1,3 / B,2,4 / Min,1,3 / Max,2,4", {}, "Line 4 .* read as data"),
        ("id,t1,t2 / A,1,3 / B,2,4 / MTTF,1.5,3.5", {}, "Line 4 .* left out"),
        ("rig,t1,t2,who / 1,7,3,5,Kim / 2,9,4,6,Lee", {"ignore": [4, 5]},
         "If the first column is row names"),
    ],
)  # fmt: skip
def test_assumptions_are_noted(text, options, note):
    with pytest.warns(sosc.SoscWarning, match=note):
        assert len(read(text, **options).notes) == 1


@pytest.mark.filterwarnings("ignore:Each system was taken to have as many components")
@given(
    st.lists(
        st.tuples(st.integers(8, 12), st.integers(1, 40), st.booleans()), min_size=1, max_size=30
    )
)
def test_the_table_of_a_sample_reads_back(rows):
    sample = Sample.from_components(*zip(*rows, strict=True))
    table = sample.to_table()
    lines = [table, *zip(*table.values(), strict=True)]
    assert facts(read(" / ".join(",".join(map(str, line)) for line in lines))) == facts(sample)


NAMES = (
    "system id time t1 t2 gap1 gap2 failed status censored removed count n end x y 1 2 # "
    "status(0=failed) ok(0/1=no/yes) (s=1) t3(h) t4(d) unit note "
    "runout suspensions failures c left right last_seen temp code number_of_units status_code "
    "after entry lower upper start installed date inspected shipped Jan-26 Feb-26 l u"
)
CELLS = (
    '0 1 1 2 2 3 5 7 2.5 4.25 1,5 1.234 "1,234" -1 1e308 1e-320 7+ NA - F S é " # Total Max '
    "2024-01-02 * x 5h 2days run-out Left <3 1-2 Inf 9999-12-31 3/4/2024 45000 Jan-26"
)
OPTIONS = {
    "n": [1, 3, "n", [2, 3]],
    "end": [4, "end", NAN, "2024-02-01"],
    "layout": LAYOUTS,
    "gaps": [True, False],
    "time": [1, [1, 2], "time", 2.0],
    "system": [1, "x", 0, ["x"]],
    "failed": [2, [3, 4]],
    "failed_value": [1, "F"],
    "removed": [2],
    "count": [2],
    "ignore": [1, [1, 2]],
    "start": ["2024-01-01", "x", 5],
    "date_format": ["%Y-%m-%d", "%"],
    "header": [True, False],
    "skip": [1, 50],
    "delimiter": [",", "space", '"'],
    "decimal": [",", "."],
    "encoding": ["cp1251", "utf-16", "hex", "?"],
    "sheet": [1],
    "by": [1, [1, 2]],
    "covariates": [1, [2, 3]],
    "entry": [1, "2024-01-02"],
    "after": [1, [1, 2]],
    "inspected": [2, [1, 5]],
    "suspended": [2],
    "left_censored": [2],
    "left_value": [1, ""],
    "empty_after": ["start"],
    "missing": [1, "x"],
    "factors": [2],
    "fill": [1],
}


@st.composite
def odd_tables(draw):
    width = draw(st.integers(1, 4))
    names = st.lists(st.sampled_from(["", *NAMES.split()]), min_size=width, max_size=width)
    pool = draw(st.lists(st.sampled_from(["", *CELLS.split()]), min_size=1, max_size=5))
    cells = st.lists(st.sampled_from(["1", "3.5", *pool]), min_size=width - 1, max_size=width)
    rows = draw(st.lists(names, max_size=2)) + draw(st.lists(cells, max_size=6))
    return "\n".join(map(draw(st.sampled_from(",;\t ")).join, rows)).encode()


some_options = st.lists(
    st.sampled_from([(name, value) for name, values in OPTIONS.items() for value in values]),
    max_size=2,
).map(dict)


@at_least(samples=10)
@settings(max_examples=5 * settings.default.max_examples)
@given(odd_tables() | st.binary() | st.text('12,;. \t\r\n"#+-e\0').map(str.encode), some_options)
def test_any_file_gives_a_sample_or_our_error(content, options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sosc.SoscWarning)
        try:
            sample = sosc.read(io.BytesIO(content), **options)
        except sosc.DataError:
            return
    for each in sample.values() if "by" in options else [sample]:
        times = each.to_table()["time"]
        assert ((times > 0) & (times < np.inf)).all()
        reached("samples")


@pytest.mark.parametrize(
    "labels",
    [["007", "010"], ["9", "010"], ["1.0", "2.0"], ["1E2", "2E2"], ["+1", "2"], ["1 000", "2 000"]],
)
def test_labels_come_back_as_they_are_written(labels):
    a, b = labels
    assert read(f"system;time / {b};4 / {a};3.5 / {b};6 / {a};5").labels == labels
    assert read(f"system;t1;t2 / {b};4;6 / {a};3.5;5").labels == [b, a]


def test_plain_whole_labels_are_integers():
    labels = [-200, -3, 0, 9, 10, 100, 10**15 - 1]
    sample = read("system,time / " + " / ".join(f"{label},5.5" for label in labels))
    assert sample.labels.tolist() == labels


def test_two_spellings_of_a_number_are_two_systems_with_a_note():
    with pytest.warns(sosc.SoscWarning, match="'007' on line 2 and '7' on line 3"):
        sample = read("system,time / 007,3.5 / 7,4 / 007,5 / 7,6")
    assert (sample.labels, facts(sample)) == (["007", "7"], facts(PAIRS))


@pytest.mark.parametrize("unseen", ["", "NA"])
@pytest.mark.parametrize(
    "times", [[[3.5, 5, NAN], [4, NAN, NAN]], [[3.5, NAN, NAN], [4, NAN, NAN]]]
)
def test_a_failure_that_no_system_reached_is_still_a_component(times, unseen):
    rows = " / ".join(",".join(map(str, row)) for row in times).replace("nan", unseen)
    sample = read(f"Failure 1,Failure 2,Failure 3 / {rows}", end=9)
    assert facts(sample) == facts(Sample(times, end=9))


def test_labels_that_differ_in_the_kind_of_a_space_get_a_note():
    with pytest.warns(sosc.SoscWarning, match="on line 2 and .* on line 3 were taken to differ"):
        read("system,time / Pump 1,3 / Pump\xa01,5 / Pump 2,4", n=2, end=6)


@pytest.mark.filterwarnings("ignore:.*title")
@pytest.mark.parametrize("title", ["", "Bench 4 / ", "Bench 4, May 2024 / Hall B /  / "])
@pytest.mark.parametrize("mark", [",", "\t"])
def test_a_space_in_a_label_is_no_delimiter(mark, title):
    text = f"{title}System ID,time / Pump 1,350 / Pump 1,500 / Pump 2,400 / Pump 2,600"
    sample = read(text.replace(",", mark))
    assert (sample.labels, sample.times.tolist()) == (
        ["Pump 1", "Pump 2"],
        [[350, 500], [400, 600]],
    )


def test_a_header_with_digits_shows_its_delimiter_below_a_comment():
    sample = read("# exported / id\tT1 (h)\tT2 (h) / Rig 3\t500.5\t- / Rig 14\t359\t-", end=687)
    assert facts(sample) == facts(Sample([[500.5, NAN], [359, NAN]], end=687))
