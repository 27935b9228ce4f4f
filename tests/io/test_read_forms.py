"""One table, saved in many ways, is one sample."""

import codecs
import inspect
import io
import sys
import zipfile
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import sosc
from sosc._io import limits
from sosc._io.options import DEFAULTS, as_options

CLEAN = "system,t1,t2\nA,1200.5,2400\nB,830.25,1500\nC,2000,3100.75\n"
TIMES = [[1200.5, 2400], [830.25, 1500], [2000, 3100.75]]
BODY = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return sosc.read(io.BytesIO(content), **options)


FORMS = {
    "clean": CLEAN,
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.replace("A", "Anlaß").encode("cp1252"),
    "cp932": CLEAN.replace("A", "表示").encode("cp932"),
    "Windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old Mac": CLEAN.replace("\n", "\r").rstrip(),
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1200", "1.200").replace("2400", "2.400"),
    "thousands commas": CLEAN.replace("1200.5", '"1,200.5"').replace("2400", '"2,400"'),
    "thousands spaces": GERMAN.replace("1200", "1\u00a0200").replace("2400", "2\u202f400"),
    "thousands apostrophes": CLEAN.replace("1200", "1'200"),
    "exponents": CLEAN.replace("1200.5", "1.2005E+03").replace("1500", "15000e-1"),
    "full-width digits": CLEAN.replace("2400", "\uff12\uff14\uff10\uff10"),
    "declared delimiter": "sep=;\n" + GERMAN,
    "bars": CLEAN.replace(",", "|"),
    "Markdown": "```\n|system|t1|t2|\n|---|---|---|\n" + BODY.replace(",", "|").replace(
        "A", "|A").replace("B", "|B").replace("C", "|C") + "```\n",
    "aligned": "Rig 7, March\n\n" + CLEAN.replace(",", "   "),
    "aligned, names of two words": "system  time 1  time 2\n" + BODY.replace(",", " "),
    "aligned with decimal commas": GERMAN.replace(";", "  "),
    "titles": "Pump test; 2024\nOperator,Kim\nTemperature,25\n\n" + CLEAN,
    "padded titles": "Pump test,,\n,,\n" + CLEAN + ",,\n,,\n",
    "group names": ",Failure times,\n" + CLEAN,
    "units": "system,t1,t2\n,(h),hours\n" + BODY,
    "no units": "system,t1,t2\n-,-,-\n" + BODY,
    "empty rows and columns": CLEAN.replace("\n", ",,\n \n"),
    "spaces": CLEAN.replace(",", " , "),
    "capitals": CLEAN.upper(),
    "no header": BODY,
    "numbered header": "system,1,2\n" + BODY,
    "pandas": ",0,1\n" + BODY.replace("A", "0").replace("B", "1").replace("C", "2"),
    "write.csv": '"","V1","V2"\n"1",1200.5,2400\n"2",830.25,1500\n"3",2000,3100.75\n',
    "write.table": '"a" "b"\n"1" 1200.5 2400\n"2" 830.25 1500\n"3" 2000 3100.75\n',
    "write.table, unquoted": "t1\tt2\n1\t1200.5\t2400\n2\t830.25\t1500\n3\t2000\t3100.75\n",
    "write.table, with words": "rig\tt1\tt2\tnote\n"
        "1\t7\t1200.5\t2400\tok\n2\t8\t830.25\t1500\tleak\n3\t9\t2000\t3100.75\tok\n",
    "write.table, with blanks": "t1\tt2\tnote\n"
        "1\t1200.5\t2400\t\n2\t830.25\t1500\t\n3\t2000\t3100.75\t\n",
    "write.table, named rows": "t1,t2\n" + BODY,
    "printed": "        t1      t2\n5  1200.50 2400.00\n2   830.25 1500.00\n11 2000.00 3100.75\n",
    "remarks without a name": "system,t1,t2\n1,1200.5,2400,a\n2,830.25,1500,b\n3,2000,3100.75,c\n",
    "trailing commas": "system,t1,t2\n1,1200.5,2400,\n2,830.25,1500,\n3,2000,3100.75,\n",
    "savetxt": "# t1 t2\n1200.5 2400\n830.25 1500\n2000 3100.75\n",
    "remarks": 'system,t1,t2,remark\nA,1200.5,2400,"5"" crack;\nrust"\n' + BODY.partition("\n")[2],
}  # fmt: skip
REMARKS = {
    "write.table, with words": "note",
    "write.table, with blanks": "note",
    "remarks without a name": 4,
    "remarks": "remark",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_times(form):
    sample = read(FORMS[form], ignore=REMARKS.get(form))
    assert_array_equal(sample.times, TIMES)
    assert sample.n == 2


def test_paths_streams_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "prüfung 1.CSV"
    path.write_text(CLEAN)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    for source in (path, str(path), io.StringIO(CLEAN), "-"):
        assert_array_equal(sosc.read(source).times, TIMES)
    with pytest.raises(sosc.DataError, match=r"absent\.csv: cannot read it"):
        sosc.read(tmp_path / "absent.csv")


def test_the_source_says_how_the_file_was_read():
    source = read("Title\n" + GERMAN.replace("\n", ";x\n"), ignore="x").source
    for fact in ("semicolon", "decimal commas", "header on line 2", "lines 3 to 5", "not used: x"):
        assert fact in source


@pytest.mark.parametrize("mark", ["NA", "", "-", "n/a", "NaN", "\u2013", "*"])
def test_marks_of_a_failure_not_seen(mark):
    sample = read(f"t1,t2\n{mark},{mark or 'NA'}\n3.5,{mark}\n", end=9)
    assert (sample.systems, sample.failures, sample.suspensions) == (2, 1, 3)


def test_a_label_is_one_label_however_it_is_stored():
    text = "system,time\nZoë,1\nZoe\u0308,2\n Zoë\0,3\n\u200bZoë,4\n"
    assert_array_equal(read(text).times, [[1, 2, 3, 4]])


@pytest.mark.parametrize(
    ("content", "note", "systems"),
    [
        (CLEAN + "Total,4030.75,7000.75\n", "Line 5 .* summary", 3),
        ("system,time\nA1,1\na1,2\n", "'A1' on line 2 and 'a1' on line 3", 2),
        ("system,time\n1.1,1\n1.10,2\n", "were taken to differ", 2),
        ('t1,t2,remark\n1,2,"\n3,4,"\n5,6,\n', "runs on from line 2", 2),
    ],
)
def test_what_is_in_doubt_is_noted(content, note, systems):
    with pytest.warns(sosc.SoscWarning, match=note):
        sample = read(content, ignore="remark" if "remark" in content else None)
    assert (sample.systems, len(sample.notes)) == (systems, 1)


@pytest.mark.parametrize(
    ("content", "message", "options", "times"),
    [
        ("a;b\n1.234;2.500\n", r"line 2, column 1 \(a\): '1.234'.*decimal=", {"decimal": ","},
         [[1234, 2500]]),
        ("a\tb\n987\t2.500\n", "'2.500' is ambiguous", {"decimal": "."}, [[2.5, 987]]),
        ('a,b\n987,"2,500"\n', "'2,500' is ambiguous", {"decimal": "."}, [[987, 2500]]),
        ("time\n1,5\n2\n", "line 2 .*decimal=", {"decimal": ","}, [[1.5, 2]]),
        ("time\n987\n1 500\n", "line 3 .*delimiter=", {"delimiter": ";"}, [[987, 1500]]),
        ("1,2\n5,9\n", "line 1 .*header=True", {"header": True}, [[5, 9]]),
        ("1,2\n5,9\n", "header=False", {"header": False}, [[1, 2], [5, 9]]),
        ("7,7,7\nt1,t2\n5,9\n", "line 2, column 1: 't1'", {"skip": 1}, [[5, 9]]),
    ],
)  # fmt: skip
def test_an_option_settles_what_is_ambiguous(content, message, options, times):
    with pytest.raises(sosc.DataError, match=message):
        read(content)
    assert_array_equal(read(content, **options).times, times)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("t1,t2\n", "no rows of data"),
        ("Title\r\n\r\n" + CLEAN.replace("1500", "#DIV/0!"), r"line 5, column 3 \(t2\): '#DIV/0!'"),
        ('x,t1,t2\n"a\nb",1,2\nc,3,-4\n', "line 4, column 3 .*positive"),
        (CLEAN.replace("2400", "1e999"), "finite"),
        (CLEAN.replace("2400", "2,400"), "line 2 has 4 cells"),
        (GERMAN.replace("830,25", "830.25"), "'830.25' is not a number with the decimal mark"),
        (CLEAN.replace("B", '"B'), "line 3 opens a quote"),
        (CLEAN + CLEAN, "line 5, column 2"),
        (CLEAN.replace("1500", "1:30:00"), "clock time"),
        ("system time failed\nA 1 1\nA   0\n", "line 3 has 2 cells"),
        ("gap1 gap2 gap3\n 1.0  2.0  3.0\n 1.0       3.0\n", "line 3 has 2 cells"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\x04", "not text"),
        (CLEAN.encode("utf-16")[:-1], "not text"),
        (b"PK\x03\x04 and no more", "damaged"),
    ],
)
def test_errors_name_their_cause(content, message):
    with pytest.raises(sosc.DataError, match=message):
        read(content)


@given(
    st.lists(st.floats(1e-300, 1e300), min_size=1), st.sampled_from(["{!r}", "{:.6g}", "{:.25e}"])
)
@pytest.mark.filterwarnings("ignore:The largest time")
def test_numbers_are_rounded_as_python_rounds_them(values, form):
    texts = [form.format(value) for value in values]
    sample = read("\n".join(texts), layout="systems", decimal=".")
    assert sample.times[:, 0].tolist() == list(map(float, texts))


@pytest.mark.filterwarnings("ignore:Each system was taken to have as many components")
@given(
    st.lists(st.tuples(st.integers(0, 2), st.text("abé", min_size=1, max_size=12)), min_size=1),
    st.sampled_from(["", "SN-"]),
)
def test_rows_are_grouped_and_ordered_by_their_labels_exactly(parts, prefix):
    labels = [prefix + "a long stem " * repeats + text for repeats, text in parts]
    rows = [f"{label},{time},1" for time, label in enumerate(labels * 2, 1)]
    expected = sosc.Sample.from_components(labels * 2, np.arange(1, len(rows) + 1))
    assert_array_equal(read("\n".join(["system,time,failed", *rows])).times, expected.times)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_workbook_gives_its_one_sheet_of_data():
    rows = [["Title"], [], [None, "time", "failed"], [None, 1.234, True], [None, "987", False]]
    sample = read(workbook(Remarks=[["Rig 2"]], Data=rows))
    assert sample.to_table()["time"].tolist() == [1.234, 987]
    assert (sample.failures, sample.source.count("sheet 'Data'")) == (1, 1)


@pytest.mark.parametrize("form", ['0"+"', "#,##0.0\\+", '[Red]General"+"'])
def test_a_mark_that_a_cells_format_adds_is_seen(form):
    book = openpyxl.load_workbook(io.BytesIO(workbook(A=[["hours"], [120], [500], [260]])))
    book["A"]["A3"].number_format, book["A"]["A4"].number_format = form, "+0;-0"
    book.save(stream := io.BytesIO())
    sample = read(stream.getvalue())
    assert (sample.times.tolist(), sample.end.tolist()) == ([[120, 260]], [500])
    book["A"]["A3"].number_format = '"<"0'
    book.save(stream := io.BytesIO())
    assert read(stream.getvalue()).to_table()["after"].tolist() == [120, 0, 260]


def test_a_column_that_names_each_row_is_offered_as_the_system():
    content = "VIN,miles,failed\nV1,120,1\nV2,340,1\nV3,360,0\n"
    with pytest.warns(sosc.SoscWarning, match='system="VIN"'):
        read(content)
    assert read(content, system="VIN").systems == 3


def test_durations_in_a_workbook_are_days():
    content = workbook(A=[["life"], [timedelta(hours=6)], [timedelta(hours=654)]])
    assert read(content).times.tolist() == [[0.25, 27.25]]


def test_sheets_are_chosen_by_name_or_place():
    content = workbook(A=[["time"], [1.5]], B=[["time"], [2.5], ["3,5"]])
    with pytest.raises(sosc.DataError, match="'A', 'B': give sheet=\"A\""):
        read(content)
    for sheet in ("b", 2, 2.0):
        assert_array_equal(read(content, sheet=sheet, decimal=",").times, [[2.5, 3.5]])


@pytest.mark.parametrize(
    ("value", "message"),
    [("=A2*2", "formula with no value"), (date(2024, 1, 2), "a date"), ("1.234", "ambiguous")],
)
def test_cells_of_a_workbook_that_are_no_times(value, message):
    with pytest.raises(sosc.DataError, match=f"line 3, column 2.*{message}"):
        read(workbook(A=[["t1", "t2"], [5, 7], [6, value]]))


def test_a_workbook_without_the_extra_names_it(monkeypatch):
    content = workbook(A=[[1.5]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"sosc\[excel\]"):
        read(content)


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(sosc.DataError, match="16,385 columns"):
        read("5.5," * 16_385)
    with pytest.raises(sosc.DataError, match="cells"):
        read("time,count\n1,999999999\n")
    with pytest.raises(sosc.DataError, match="cells"):
        read("5.5," * 16_000 + "\n2.5" * 7_000)
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", " " * 10_001)
    np.savetxt(tmp_path / "large.csv", np.ones(1000))
    for source in (tmp_path / "large.xlsx", tmp_path / "large.csv", io.StringIO("1\n" * 5001)):
        with pytest.raises(sosc.DataError, match="over the limit of 10,000 bytes"):
            sosc.read(source)


def test_times_that_pile_up_at_the_largest_may_be_the_end_of_the_test():
    content = "t1,t2,t3\n400,650,1000\n520,1000,1000\n310,720,880\n"
    with pytest.warns(sosc.SoscWarning, match="largest time, 1000, was taken for a failure"):
        read(content)
    assert read(content.replace("1000", "1000+")).suspensions == 3


def test_numbered_failures_that_fall_may_be_gaps():
    content = "to first failure,more to second,more to third\n100,120,150\n140,30,10\n"
    with pytest.warns(sosc.SoscWarning, match="gaps=True"):
        read(content, time=[1, 2, 3])
    assert read(content, time=[1, 2, 3], gaps=True).end.tolist() == [370, 180]


def test_meter_readings_and_counts_of_systems_are_refused_by_their_cause():
    meters = "Odometer fitted,Odometer removed,Failed\n1000,11000,Y\n5000,25000,N\n"
    with pytest.raises(sosc.DataError, match='start="Odometer fitted" and time="Odometer removed"'):
        read(meters)
    sample = read(meters, start="Odometer fitted", time="Odometer removed")
    assert sample.to_table()["time"].tolist() == [10_000, 20_000]
    with pytest.raises(sosc.DataError, match="counts go with one column of times"):
        read("t1,t2,nsys\n100,200,3\n150,400,1\n", time=["t1", "t2"], count="nsys")


def test_the_options_are_those_of_read_with_its_defaults():
    parameters = inspect.signature(sosc.read).parameters
    defaults = {
        name: parameters[name].default for name in parameters.keys() - {"source", "path", "errors"}
    }
    assert vars(as_options(**defaults)) == DEFAULTS
    assert defaults.keys() == DEFAULTS.keys()
