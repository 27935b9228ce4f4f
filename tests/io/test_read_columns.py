"""Every column is accounted for, and the advice about one leads to the right result.

The Weibull estimates, without load, are those of R's survreg.
"""

import ast
import io
import json
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest
from advice import offers_in
from hypothesis import given
from hypothesis import strategies as st

import sosc
from sosc._cli import main

FILES = Path(__file__).parent / "files"
SIX, COUNTED, MANY = (
    (6, 4, 1.78252, 535.537),
    (24, 7, 1.72650, 1128.84),
    (170, 10, 1.70928, 3187.37),
)
TIMES, FAILED, COUNTS = [120, 260, 300, 410, 555, 700], [1, 1, 0, 1, 1, 0], [1, 2, 5, 1, 3, 12]
PLUSSED = [120, 260, "300+", 410, 555, "700+"]


def table(**columns):
    rows = [[name.replace("_", " ") for name in columns], *zip(*columns.values(), strict=True)]
    return "\n".join(",".join(map(str, row)) for row in rows)


def coded(failed, suspended):
    return [failed if each else suspended for each in FAILED]


@pytest.fixture
def path_of(tmp_path):
    """One of the files by its name, or a file of this text with rows parted by " / "."""

    def path_of(text):
        if text.endswith((".csv", ".xlsx")):
            return FILES / text
        (path := tmp_path / "data.csv").write_text(text.replace(" / ", "\n"), "utf-8")
        return path

    return path_of


def assert_fits(sample, expected):
    params = sosc.fit(sample, "weibull", "none").params
    figures = sample.components, sample.failures, params["shape"], params["scale"]
    assert figures == pytest.approx(expected, rel=1e-5)


def said_of(path, **options):
    """The error or the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            sosc.read(path, **options)
        except sosc.DataError as error:
            return str(error)
    return " ".join(str(warning.message) for warning in caught)


def advised(message, option):
    return {option: ast.literal_eval(re.search(rf'\b{option}=(\[.*?\]|".*?"|\d+)', message)[1])}


def advised_flag(message, flag):
    return shlex.split(re.search(rf"--{flag} ('.*?'|[^\s,]+(,\S+)*)", " ".join(message.split()))[0])


def shell(capsys, *words):
    main([*map(str, words), "--band", "none"])
    return capsys.readouterr()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("status_named_code.csv", SIX),
        ("censor_code_taken_as_system.csv", SIX),
        ("runout_column_dropped.csv", SIX),
        ("runout_remark_dropped.csv", SIX),
        ("failures_and_suspensions_in_two_columns.csv", SIX),
        ("zero_age_suspension.csv", SIX),
        ("count_named_number_of_units.csv", MANY),
        ("reliability_xcn_export.xlsx", COUNTED),
        ("surpyval_xcn_message.csv", COUNTED),
        ("status_right.csv", COUNTED),
        (table(Stunden=TIMES, Kennung_Nr=coded("F", "S")), SIX),
        (table(life=TIMES, type_id=coded("Failure", "Right censored")), SIX),
        (table(life=TIMES, Status_ID=FAILED), SIX),
        (table(life=TIMES, Status=coded("fracture", "no fracture")), SIX),
        (table(N_f=TIMES, Run_out=coded("", "*")), SIX),
        (table(Zyklen=TIMES, Bemerkung=coded("", "Durchläufer")), SIX),
        (table(Standzeit=[f"{time} h" for time in TIMES], failed=FAILED), SIX),
        (table(Hours=TIMES, State=coded("F", "S"), No_of_items=COUNTS), COUNTED),
        (table(cycles=TIMES, remark=coded("", "run-out")).replace("\n", "\n-,\n", 1), SIX),
        ("Failures,Survivors / 120,300 / 260,700 / 410, / 555,", SIX),
        ("TTF,Censored time / 120, / 260, / ,300 / 410, / 555, / ,700", SIX),
    ],
)
def test_what_the_file_settles_is_read_rightly(text, expected, path_of):
    assert_fits(sosc.read(path_of(text)), expected)


@pytest.mark.parametrize(
    ("text", "option", "expected"),
    [
        ("kilocycles_not_a_time_name.csv", "ignore", SIX),
        ("count_named_weight.csv", "count", MANY),
        ("count_named_number_taken_as_system.csv", "count", COUNTED),
        (table(Zeit=TIMES, Status=FAILED, Stückzahl=COUNTS), "count", COUNTED),
        (table(time=TIMES, failed=FAILED, n=COUNTS), "count", COUNTED),
        (table(time=TIMES, failed=FAILED, **{"#": COUNTS}), "count", COUNTED),
        (table(time=TIMES, E=FAILED), "failed", SIX),
        (table(time=TIMES, Event_code=FAILED), "failed", SIX),
        (table(time=TIMES, failed=FAILED, **{"n=4": "abcdef", "a b": "uvwxyz"}), "ignore", SIX),
    ],
)
def test_following_the_advice_gives_the_right_result(text, option, expected, path_of, capsys):
    path = path_of(text)
    assert_fits(sosc.read(path, **advised(said_of(path), option)), expected)
    command = "fit", path, "--baseline", "weibull", "--load", "none"
    flag = advised_flag(
        "".join(shell(capsys, *command)), "status" if option == "failed" else option
    )
    out, err = shell(capsys, *command, *flag, "--json")
    assert (list(json.loads(out)["params"].values()), err) == (
        pytest.approx(expected[2:], 1e-5),
        "",
    )


def test_advice_leads_to_failures_that_are_empty_cells(path_of):
    path = path_of(table(time=TIMES, Notes=coded("", "test stopped")))
    options = {"failed": "Notes", "failed_value": ""}
    assert offers_in(said_of(path))[options] == (1, 4, 2)
    assert_fits(sosc.read(path, **options), SIX)


def test_the_times_are_offered_and_the_stresses_are_not(path_of):
    path = path_of(table(Lastwechsel=TIMES, event=FAILED, stress1=range(6), stress2=range(6)))
    message = said_of(path).partition("give")[2]
    assert 'time="stress' not in message
    assert_fits(sosc.read(path, ignore=[3, 4], **advised(message, "time")), SIX)


def test_the_end_is_found_or_offered(path_of):
    text = (FILES / "end_column_dropped.csv").read_text()
    foreign = path_of(text.replace("Total hours", "Gesamt"))
    ended = sosc.read(foreign, **advised(said_of(foreign), "end"))
    for sample in (sosc.read(FILES / "end_column_dropped.csv"), ended):
        assert sosc.fit(sample, "exponential").alpha[1] == pytest.approx(0.129, abs=5e-4)
    summed = "Pump 1 hours,Pump 2 hours,Total hours / 1,2,3 / 2,5,7 / 3,,3"
    assert "Not used: Total hours" in said_of(path_of(summed))


@pytest.mark.parametrize("header", ["temperature,voltage", "T (°C),Stress (MPa)"])
def test_conditions_are_offered_as_groups_and_never_as_systems(header, path_of, capsys):
    rows = [
        (t, v, time * k)
        for k, (t, v) in enumerate([(80, 1), (80, 2), (90, 2)], 1)
        for time in (1, 3)
    ]
    path = path_of(" / ".join([f"{header},time", *(",".join(map(str, row)) for row in rows)]))
    assert "system=" not in said_of(path)
    samples = sosc.read(path, **advised(said_of(path), "by"))
    rates = {
        label: sosc.fit(s, "exponential", "none").params["rate"] for label, s in samples.items()
    }
    assert rates == pytest.approx({"80, 1": 1 / 2, "80, 2": 1 / 4, "90, 2": 1 / 6})
    command = "fit", path, "--baseline", "exponential", "--load", "none"
    flag = advised_flag("".join(shell(capsys, *command)), "by")
    out, err = shell(capsys, *command, *flag, "--json")
    assert (json.loads(out)["table"]["rate"], err) == (pytest.approx([*rates.values()]), "")


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("pandas_timedelta_wide.csv", [[120, 260], [300, 410]]),
        ("system,life / 1,0 days 06:00:00 / 1,3 days 12:00:00", [[0.25, 3.5]]),
        ("life / 1 day / 2.5 days", [[1, 2.5]]),
        ("Status B,Status A,Time A,Time B / 0,1,2\u00a0h,3 h", [[2]]),
        ("t1;t2 / 1,5 h;2h / 3 hrs;NA", [[1.5, 2], [3, np.nan]]),
    ],
)
def test_a_unit_after_a_number(text, times, path_of):
    np.testing.assert_array_equal(sosc.read(path_of(text)).times, times)


def test_a_comma_before_a_duration_is_no_decimal_mark():
    sample = sosc.read(FILES / "pandas_timedelta_decimal_comma.csv")
    assert sample.times[:2].tolist() == [[95, 120], [41, 300]]


def test_a_star_is_a_missing_value():
    sample = sosc.read(FILES / "minitab_star_missing.csv")
    assert (sample.systems, sample.n, sample.failures) == (4, 3, 9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("left,right / 1,5 / 3,8 / 4,9", 'not for bounds. Give after="left"'),
        ("Zeit,Letzte Prüfung / 120,100 / 260,200", 'after="Letzte Prüfung"'),
        ("Inspection time,Failed / 120,1 / 300,0", "for exact times"),
        ("Hours,Failures,Suspensions / 100,2,0 / 200,1,3", "counts side by side"),
        ("Failure time,Running hours / 100,90 / 200,150", "suspended=.* if it lists"),
        ("Cycles,Frequency / 1200,10 / 1500,20", "a count of components. Give count="),
        ("Cycles,Frequency (Hz) / 1200,10 / 1500,10", "Not used: Frequency"),
        ("Hours,Removed / 120,1 / 300,0", "not for a status"),
        ("Hours,Repair count / 120,1 / 300,2", "Took Repair count for a count"),
        ("Hours 80C,Hours 100C / 120,50 / 300,70", "not for separate samples"),
        ("Hours,Test / 10,pass / 20,fail / 30,fail", "could be a status"),
        ("Hours,Label / 10,1 / 20,0 / 30,1 / 40,0", 'failed="Label"'),
        ("t1,t2,d1,d2 / 120,130,1,0 / 50,60,1,1", r'failed=\["d1", "d2"\]'),
        ("rig,Pump 1 hours,Pump 2 hours", "no rows of data"),
        ("Fault code,Hours / a,120 / a,130 / b,50 / b,70", "Fault code was taken for the systems"),
        ("Cycles,Comment / 120,crack / 150, / 900,runout - stopped", "could be a status"),
        ("Hours,Status / 120,1 / 0,0 / 0,0", "times are positive"),
        (
            "Failure,Rig 1,Rig 2 / 1,412,298 / 2,655,731 / 3,790,1120",
            "not for separate samples or systems",
        ),
        ("unit,ttf1,ttf2 / 1,412,655 / 2,298,9999", "9999, was taken for a failure"),
        ("t1,t2,failed,censored / 1,2,1,0 / 3,4,0,1", "any of failed, censored"),
        ("Failures,Right censored / 120,300 / 260,700", "suspended=.* if it lists"),
        ("system,life / 1,5 h / 1,3 days", "line 3, .* one unit"),
        ("t1,t2 / 5 h,3 days", "t1 is in hours and t2 in days"),
        ("system,life / 1,120 Hübe / 1,95 Hübe", "'120 Hübe' is not a number"),
    ],
)
def test_what_the_file_leaves_open_is_said(text, message, path_of):
    assert re.search(message, said_of(path_of(text)))


@pytest.mark.parametrize(
    ("columns", "unused"),
    [
        ({"time": TIMES, "censored": coded(0, 1), "failures": [3, 4, 5, 6, 8, 9]}, "failures"),
        ({"Lebensdauer": TIMES, "failed": FAILED, "warranty": ["12 months"] * 6}, "warranty"),
        ({"system": [1] * 6, "time": PLUSSED, "Status_code": "ABABAB"}, "Status code"),
    ],
)
def test_a_column_that_only_resembles_a_part_is_left_out(columns, unused, path_of):
    with pytest.warns(sosc.SoscWarning, match=f"Not used: {unused}"):
        assert_fits(sosc.read(path_of(table(**columns))), SIX)


def test_dates_are_offered_beside_an_unknown_number(path_of):
    rows = " / 1001,2024-01-01,2024-01-04 / 2500,2024-01-02,2024-01-09"
    path = path_of("Equipment,Install Date,Removal Date" + rows)
    options = advised(said_of(path), "start")
    options |= advised(said_of(path, **options), "ignore")
    assert sosc.read(path, **options).times.tolist() == [[3, 7]]


def test_times_from_one_failure_to_the_next_are_gaps(path_of):
    path = path_of("Time to first failure,Time from 1st to 2nd,Time from 2nd to 3rd / 4,2,1")
    assert "gaps=True" in said_of(path)
    assert "gaps=True" in said_of(path, time=[1, 2, 3])
    assert sosc.read(path, time=[1, 2, 3], gaps=True).times.tolist() == [[4, 6, 7]]


def test_times_are_offered_in_the_order_of_the_file(path_of):
    path = path_of("lead,t1,t2 / 4,2.5,1 / 7,3,9")
    assert advised(said_of(path), "time") == {"time": ["lead", "t1", "t2"]}


def test_a_group_is_offered_as_the_system(path_of):
    path = path_of("group,T,failed / 1,3,1 / 1,5,0 / 2,4,1 / 2,6,1")
    assert sosc.read(path, **advised(said_of(path), "system")).systems == 2


def test_a_title_that_passes_for_the_header_can_be_skipped(path_of):
    path = path_of("# fans, hours; + = still running / 655  412  790 / 1000+  298  731")
    assert sosc.read(path, **advised(said_of(path), "skip")).failures == 5


def test_a_status_with_an_unknown_name_asks_which_code_is_a_failure(path_of):
    path = path_of(table(time=TIMES, Censurado=coded(0, 1)))
    assert "1 was taken for a failure. Give failed_value=" in said_of(path, failed=2)
    assert_fits(sosc.read(path, failed=2, failed_value=0), SIX)


def test_precedence_accounts_for_its_columns(path_of, capsys):
    rows = " / 1.5,2,7 / 3,4.5,9 / 4,2.5,1 / 6,8,3 / 7,9,4"
    command = "precedence", "--time", "new,old", "--method", "empirical"
    assert main([*command, str(path_of("new,old,cost" + rows))]) == 0
    assert "Not used: cost. Give --ignore cost" in capsys.readouterr().out
    assert main([*command, str(path_of("new,old,count" + rows))]) == 1


@given(
    st.text("bdgkqz", min_size=3, max_size=6),
    st.lists(st.sampled_from([0, 1, 2, 7, 40, 2.5, 900, "a", "b", ""]), min_size=6, max_size=6),
    st.sampled_from(
        [{"time": TIMES}, {"time": TIMES, "failed": FAILED}, {"t1": TIMES, "t2": TIMES}]
    ),
)
def test_any_further_column_is_named_and_can_be_ignored(name, cells, known):
    text = table(**known, **{name: cells})
    message = said_of(io.StringIO(text))
    sample = sosc.read(io.StringIO(text), **advised(message, "ignore"))
    assert advised(message, "ignore") == {"ignore": name}
    assert sample.to_dict()["time"] == sosc.read(io.StringIO(table(**known))).to_dict()["time"]


RIGS = [[120, 340], [90, 200], [300, 410]]


def test_labels_in_merged_cells_are_named(path_of):
    text = "Gondola,Hours / A,120 / {},340 / B,90 / {},200 / C,300 / {},410"
    message = said_of(path_of(text.format("", "", "")))
    filled = sosc.read(path_of(text.format("", "", "")), **offers_in(message).options[0])
    assert filled.times.tolist() == RIGS


@pytest.mark.parametrize(
    "text",
    [
        "Lot,100 h,200 h / A,1,3 / B,2,4 / C,2,1",
        "Batch,100,200 / A,1,3 / B,2,4 / C,2,1",
        "100h,200h / 1,3 / 2,4 / 2,1",
        "Cable,0 h,500 h,1000 h / C1,0,0,1 / C2,0,1,1",
    ],
)
def test_counts_under_ages_are_not_silently_times(text, path_of):
    assert "count failures, write a row for each count" in said_of(path_of(text))
    rows = "system,after,time,status,count / A,0,100,F,5 / A,100,200,F,8 / A,200,200,S,7"
    fit = sosc.fit(sosc.read(path_of(rows)), "weibull", "none")
    assert fit.cdf([100, 200]) == pytest.approx([5 / 20, 13 / 20])


def test_a_row_a_stage_is_not_silently_a_row_a_component(path_of):
    rows = "1,0,120 / 1,120,340 / 2,0,90 / 2,90,200 / 3,0,300 / 3,300,410"
    path = path_of(f"system,start,stop / {rows}")
    message = said_of(path, time="stop", entry="start")
    assert "if it is a stage of a system" in message
    sample = sosc.read(path, time="stop", **offers_in(message).options[0])
    assert sample.times.tolist() == RIGS


def test_a_comment_with_known_words_is_not_the_header(path_of):
    lines = (
        "# minutes; + = still intact when stopped / Bundle  1st  2nd / A  120  340 / B  90  200+"
    )
    sample = sosc.read(path_of(lines))
    assert (sample.failures, sample.suspensions) == (3, 1)


def test_columns_named_as_systems_are_told_to_turn(path_of):
    message = said_of(path_of("System 1,System 2,System 3 / 120,90,300 / 340,200,410"))
    assert "turn the table" in message


def test_a_header_on_two_lines(path_of):
    path = path_of("Rig,Failure times (h),, / ,1st,2nd,3rd / A,120,340,400 / B,90,200,260")
    sample = sosc.read(path, **advised(said_of(path), "skip"))
    assert sample.times.tolist() == [[120, 340, 400], [90, 200, 260]]


def test_garbled_names_point_to_the_encoding(tmp_path):
    (path := tmp_path / "data.csv").write_bytes("系统,时间\n1,120\n1,340\n2,90\n".encode("gbk"))
    assert "encoding=" in said_of(path)
    assert sosc.read(path, 2, encoding="gbk", system="系统").systems == 2


def test_in_service_is_a_suspension(path_of):
    assert_fits(sosc.read(path_of(table(life=TIMES, State=coded("Failed", "In service")))), SIX)


def test_counted_bounds_may_come_in_either_order(path_of):
    sample = sosc.read(path_of("count,upper,lower / 5,100,0 / 8,200,100 / 7,,200"))
    assert sosc.fit(sample, "weibull").cdf([100, 200]) == pytest.approx([5 / 20, 13 / 20])


EVENTS = "rig,Hours,Event / a,2,FAIL / b,3,FAIL / a,4,FAIL / a,5,FAIL / b,9,END / c,9,END"
ROPES = "Break no.,Rope A,Rope B / 1,36,25 / 2,37,41 / 3,38,49 / 4,80,52 / 5,82,58"


@pytest.mark.parametrize(
    ("text", "options", "message", "advised", "wanted"),
    [
        (
            EVENTS,
            {"system": "rig", "failed_value": "FAIL"},
            "all its survivors",
            {"n": 3},
            (3, 4, 5),
        ),
        (ROPES, {}, "each column of times is sorted", {"time": ["Rope A", "Rope B"]}, (5, 10, 0)),
    ],
)
def test_a_layout_in_doubt_gets_a_note_whose_advice_settles_it(
    text, options, message, advised, wanted, path_of
):
    with pytest.warns(sosc.SoscWarning, match=message):
        sosc.read(path_of(text), **options)
    sample = sosc.read(path_of(text), **options, **advised)
    assert (sample.systems, sample.failures, sample.suspensions, sample.notes) == (*wanted, ())


@pytest.mark.parametrize("label", ["Avg. life", "Typical"])
def test_a_word_below_numbered_labels_may_be_a_footer(label, path_of):
    text = f"Test,Motor 1,Motor 2 / Test 1,22,68 / Test 2,9,50 / Test 3,41,44 / {label},24,54"
    assert f"Line 5 ('{label}') was read as data" in said_of(path_of(text))


def test_a_row_of_units_may_name_those_of_conditions(path_of):
    text = "Module,t1,t2,Temp / -,h,h,degC / M1,36,380,105 / M2,848,940,125"
    sample = sosc.read(path_of(text), ignore="Temp")
    assert (sample.unit, sample.times.tolist()) == ("hours", [[36, 380], [848, 940]])
    assert "remove a line of only units" in said_of(path_of(text.replace("degC", "furlongs")))


def test_columns_in_a_unit_of_time_may_hold_failures_and_suspensions(path_of):
    text = "Rack,Failed at (h),Still running at (h) / R1,,600 / R1,29,  / R2,284, / R2,512,"
    sample = sosc.read(path_of(text), system="Rack")
    assert (sample.systems, sample.failures, sample.suspensions) == (2, 3, 1)


def test_an_empty_status_is_offered_as_a_failure_beside_a_word(path_of):
    text = "Hours,Remarks / 37, / 600,stopped / 50,snapped"
    offers = offers_in(said_of(path_of(text), failed="Remarks"))
    assert offers[{"failed_value": ["snapped", ""]}] == (1, 2, 1)
    assert sosc.read(path_of(text), failed="Remarks", failed_value=["", "snapped"]).failures == 2


@pytest.mark.parametrize(
    "text",
    [
        "Site,Unit,Hours,Status / N,P1,12,F / N,P2,30,F / S,P1,9,F / S,P2,50,S",
        "Subset ID 1,State End Time,State F or S / N,12,F / N,30,F / S,9,F / S,50,S",
    ],
)
def test_a_set_of_components_is_offered_as_the_system(text, path_of):
    path = path_of(text)
    options = advised(said_of(path), "system")
    if "Unit" in text:
        options |= advised(said_of(path, **options), "ignore")
    sample = sosc.read(path, **options)
    assert (sample.systems, sample.components, sample.failures, sample.notes) == (2, 4, 3, ())


def test_a_lot_of_whole_systems_is_not_offered_as_the_system(path_of):
    said = said_of(path_of("Site,Unit,Hours / Ulm,P1,12 / Ulm,P1,30 / Rio,P1,9 / Rio,P1,50"))
    assert "more than one Site" in said
    assert "system=" not in said
