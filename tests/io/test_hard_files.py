"""Files in forms that real tools write. The right values are from `survreg`."""

import io
import json
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from advice import offers_in

import sosc
from sosc._cli import main

FILES = Path(__file__).parent / "files"
pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
DATED = {"system": "asset", "start": "installed"}
EXACT = 6e-4  # the values have four digits


def weibull(sample, **options):
    return sosc.fit(sample, "weibull", "none", **options)


def shape_and_scale(sample):
    return list(weibull(sample).params.values())[:2]


def renamed(name, header):
    return io.StringIO("\n".join([header, *(FILES / name).read_text("utf-8").splitlines()[1:]]))


def refusal(source, **options):
    with pytest.raises(sosc.DataError) as error:
        sosc.read(source, **options)
    return str(error.value)


def shell(capsys, *words):
    status = main([str(FILES / w) if w.endswith(".csv") else w for w in words] + ["--json"])
    out, err = capsys.readouterr()
    return json.loads(out) if status == 0 else err


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("date_9999", DATED | {"time": "removed_on", "end": "2021-01-01"}, (2.358, 321.0)),
        ("l_u_bounds", {"covariates": "grp"}, (1.497, 83.53)),
        ("lifelines_event_0", {}, (2.220, 5.182)),
        ("excel_serial_dates", DATED | {"time": "date"}, (8.562, 556.7)),
        ("month_first", DATED | {"time": "date", "date_format": "%m/%d/%Y"}, (8.562, 556.7)),
        ("paired_status", {"failed": ["infect1", "infect2"]}, (1.038, 99.04)),
        ("entry_exit", {"time": "exit"}, (3.370, 33.31)),
        ("entry_exit", {}, (3.370, 33.31)),
        ("blank_last_ok", DATED | {"after": "last_ok", "time": "found"}, (1.174, 553.6)),
        ("asset_register", {"start": "in_service_date", "end": "2024-01-01"}, (2.313, 11038)),
        ("asset_register", {"end": "2024-01-01"}, (2.313, 11038)),
        ("inspected_failed", {}, (3.277, 2129)),
        ("nevada", {}, (1.5847, 94.515)),
        ("nevada", {"layout": "nevada"}, (1.5847, 94.515)),
        ("x_c_no_n", {}, (2.402, 6.314)),
        ("right_minus_1", {}, (1.543, 957.8)),
    ],
)
def test_a_file_gives_the_right_fit(name, options, expected):
    assert shape_and_scale(sosc.read(FILES / f"{name}.csv", **options)) == pytest.approx(
        expected, EXACT
    )


def follow_all(source, options):
    """The shape and the scale under each offer of the file's refusal."""
    text = source.getvalue()
    offers = offers_in(refusal(source, **options)).options
    return [shape_and_scale(sosc.read(io.StringIO(text), **options | each)) for each in offers]


@pytest.mark.parametrize(
    ("name", "header", "options", "expected"),
    [
        ("l_u_bounds", "Lower,Upper,grp", {"covariates": "grp"}, (1.497, 83.53)),
        ("l_u_bounds", "von,bis,grp", {"covariates": "grp"}, (1.497, 83.53)),
        ("l_u_bounds", "seen,noticed,grp", {"covariates": "grp"}, (1.497, 83.53)),
        ("lifelines_event_0", "left,right,observed", {}, (2.220, 5.182)),
        ("right_minus_1", "Start,End,Frequency", {}, (1.543, 957.8)),
        ("right_minus_1", "a1,a2,qty", {}, (1.543, 957.8)),
        ("entry_exit", "Age at entry,Age,Failed", {}, (3.370, 33.31)),
        ("entry_exit", "tstart,tstop,status", {}, (3.370, 33.31)),
        ("inspected_failed", "Age (h),Number examined,Number cracked", {}, (3.277, 2129)),
        ("inspected_failed", "time,n,failures", {}, (3.277, 2129)),
        ("paired_status", "id,Time A,Broke A,Time B,Broke B,male", {}, (1.038, 99.04)),
        ("asset_register", "Tag,Commissioned,Scrapped", {"end": "2024-01-01"}, (2.313, 11038)),
        ("asset_register", "Nr,Einbau,Ausbau", {"end": "2024-01-01"}, (2.313, 11038)),
        ("month_first", "asset,fitted,seen,status", {}, (8.562, 556.7)),
    ],
)
def test_other_names_give_it_too_or_an_offer_does(name, header, options, expected):
    try:
        fits = [shape_and_scale(sosc.read(renamed(f"{name}.csv", header), **options))]
    except sosc.DataError:
        fits = follow_all(renamed(f"{name}.csv", header), options)
    assert pytest.approx(expected, EXACT) in fits


@pytest.mark.parametrize("far", ["9999-12-31", "2999-01-01", "2099-12-31", "1900-01-01", ""])
def test_a_far_date_is_no_failure(far):
    text = (FILES / "date_9999.csv").read_text().replace("9999-12-31", far)
    assert offers_in(refusal(io.StringIO(text), **DATED))[{"end": "2020-12-01"}] == (5, 3, 2)
    sample = sosc.read(io.StringIO(text), **DATED, end="2021-01-01")
    assert shape_and_scale(sample) == pytest.approx((2.358, 321.0), EXACT)


def test_the_chart_counts_each_return_within_its_month():
    sample = sosc.read(FILES / "nevada.csv")
    table = sample.to_table()
    assert (sample.failures, sample.suspensions, sample.unit) == (177, 12_315, "months")
    assert {*(table["time"] - table["after"])[table["failed"] == 1]} == {1}


def test_workbooks_that_hide_their_values():
    assert "open the file in a spreadsheet" in refusal(FILES / "uncalculated_formulas.xlsx")
    sample = sosc.read(FILES / "conditional_format.xlsx")
    assert (sample.failures, sample.suspensions) == (4, 2)


def test_date_cells_are_read_under_any_date_format(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["asset", "installed", "date"])
    book.active.append(["A", datetime(2020, 1, 1), datetime(2020, 1, 21)])
    book.active.append(["B", "02.01.2020", datetime(2020, 2, 2)])
    book.save(tmp_path / "dates.xlsx")
    sample = sosc.read(tmp_path / "dates.xlsx", **DATED, date_format="%d.%m.%Y")
    assert sample.times.ravel().tolist() == [20, 31]


def test_a_quoted_remark_does_not_change_the_delimiter():
    sample = sosc.read(FILES / "quoted_remark.csv")
    assert "comma-separated" in sample.source
    assert (sample.failures, sample.suspensions) == (3, 1)


@pytest.mark.parametrize("name", ["levels_grades", "levels_region_NA"])
def test_odd_levels_are_a_factor_by_the_offered_option(name):
    (options,) = offers_in(refusal(FILES / f"{name}.csv", covariates="group")).options
    fit = weibull(sosc.read(FILES / f"{name}.csv", covariates="group", **options))
    assert (len(fit.params), fit.params["shape"]) == (4, pytest.approx(2.886, EXACT))


def test_a_mode_of_failure_is_never_offered_as_a_covariate():
    sample = sosc.read(FILES / "two_modes.csv", system="skid")
    assert (len(sample.modes), sample.notes) == (2, ())


@pytest.mark.parametrize(
    ("name", "header", "scale", "use"),
    [
        ("fahrenheit", "Temp (°F)", "", 104),
        ("fahrenheit", "temp_F", "", 104),
        ("fahrenheit", "Oven [degF]", "", 104),
        ("fahrenheit", "temp", ", F", 104),
        ("kelvin", "Temp (K)", "", 313.15),
        ("kelvin", "T kelvin", "", 313.15),
        ("kelvin", "temp", ", K", 313.15),
        ("comma_in_name", "Temp, C", "", 40),
    ],
)
def test_the_scale_of_a_temperature_is_followed(name, header, scale, use, capsys, tmp_path):
    text, term = renamed(f"{name}.csv", f'"{header}",hours,failed'), f"arrhenius({header}{scale})"
    (path := tmp_path / "heat.csv").write_text(text.getvalue(), "utf-8")
    sample = sosc.read(text, covariates=header)
    fit = weibull(sample, covariates=term)
    shape, _, coefficient = fit.params.values()
    assert -coefficient / shape == pytest.approx(0.7585, EXACT)
    assert fit.at({header: use}).quantile(0.1) == pytest.approx(45_067, 1e-4)
    assert not [note for note in fit.notes if "Celsius" in note]
    batch = sosc.fit_many([sample] * 2, "weibull", "none", covariates=term)
    assert list(batch[1].params.values()) == pytest.approx(list(fit.params.values()))
    flags = "--baseline", "weibull", "--load", "none", "--band", "none", "--covariates", term
    assert shell(capsys, "fit", str(path), *flags)["params"] == pytest.approx(dict(fit.params))
    assert sosc.from_dict(fit.to_dict()).at({header: use}).quantile(0.1) == pytest.approx(
        45_067, 1e-4
    )


def risks(capsys, name, covariate, *flags):
    return shell(
        capsys,
        *("forecast", f"{name}.csv", "--baseline", "weibull", "--load", "none", "--within", "500"),
        *("--covariates", covariate, "--fleet", f"{name}_fleet.csv", *flags),
    )


def test_a_fleet_may_spell_a_level_otherwise(capsys):
    assert risks(capsys, "boolean", "coated")["risk"] == pytest.approx([0.0628, 0.6311], abs=1e-4)


def test_a_covariate_named_age_is_no_time_in_service(capsys):
    message = risks(capsys, "covariate_named_age", "age")
    assert "age is a covariate" in message
    assert "--fleet-age hours" in message
    forecast = risks(capsys, "covariate_named_age", "age", "--fleet-age", "hours")
    assert forecast["risk"] == pytest.approx([0.0161, 1], abs=1e-4)


@pytest.mark.parametrize("flag", ["--decimal", "--fleet-decimal"])
def test_a_decimal_mark_reaches_the_fleet(flag, capsys):
    data = str(Path(__file__).parents[2] / "examples" / "conveyors.csv")
    command = ["forecast", data, "--system", "conveyor", "--covariates", "tension", "--within"]
    command += ["500", "--baseline", "weibull", "--fleet", "thousands_fleet.csv"]
    assert "--fleet-decimal" in shell(capsys, *command)
    assert shell(capsys, *command, flag, ".")["age"] == [4100, 9000]


TOKYO = [datetime(2024, 1, day, tzinfo=ZoneInfo("Asia/Tokyo")) for day in (2, 4)]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table, dict])
def test_a_plain_date_is_in_its_columns_zone(frame):
    sample = sosc.read(frame({"time": TOKYO}), start="2024-01-01")
    assert sample.times.ravel().tolist() == [1, 3]


def test_plain_dates_are_in_the_zone_of_their_start():
    sample = sosc.read({"time": ["2024-01-03", "2024-01-05"]}, start=TOKYO[0])
    assert sample.times.ravel().tolist() == [1, 3]


@pytest.mark.parametrize(
    "column",
    [
        pl.Series([1500, 2700]).cast(pl.Duration("ns")),
        pd.Series(pd.to_timedelta([1500, 2700], "ns")),
        pa.array([1500, 2700], pa.duration("ns")),
    ],
)
def test_a_duration_keeps_its_nanoseconds(column):
    assert sosc.read({"time": column}).times.ravel() * 86400e9 == pytest.approx([1500, 2700])


TEMPS = [80.0, 100.0, 120.0] * 4
LIVES = [9, 5, 2, 7, 6, 3, 12, 4, 1, 8, 3.5, 2.5]
ARROW = pa.array(TEMPS).dictionary_encode()
FACTORS = {
    "pandas": lambda: pd.Series(TEMPS, dtype="category"),
    "arrow": lambda: ARROW,
    "arrow in pandas": lambda: pd.Series(ARROW, dtype=pd.ArrowDtype(ARROW.type)),
    "polars": lambda: pl.Series(TEMPS).cast(pl.String).cast(pl.Categorical),
}
if hasattr(np.dtypes, "StringDType"):
    FACTORS["numpy"] = lambda: np.array(TEMPS).astype(np.dtypes.StringDType())


@pytest.mark.parametrize("kind", FACTORS)
@pytest.mark.parametrize("door", ["read", "from_components"])
def test_a_level_is_matched_by_its_value(kind, door):
    temp = FACTORS[kind]()
    if door == "read":
        sample = sosc.read({"hours": LIVES, "temp": temp}, covariates="temp")
    else:
        sample = sosc.Sample.from_components(range(12), LIVES, covariates={"temp": temp})
    fit = sosc.fit(sample, "exponential", "none")
    assert len(fit.params) == 3
    for level in (80.0, 80, "80", "80.0", np.float32(80)):
        assert fit.at(temp=level).cumhaz(1) == pytest.approx(4 / sum(LIVES[::3]))


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("hours,inspected,failed / -,-,- / 500,30,0 / 1000,28,3 / 1500,35,9", (12, 81)),
        ("l,u,grp / -,, / 36,inf,a / 0,120,b", (1, 1)),
        ("u,l / inf,36 / 120,0 / 90,40", (2, 1)),
        ("Exported,2024-03-01 / tag,installed,b / x,2020-01-01, / y,2020-01-01,2021-01-01", (1, 1)),
    ],
)
def test_odd_rows_and_orders_lose_nothing(text, counts):
    options = {"end": "2024-01-01"} if "installed" in text else {}
    sample = sosc.read(io.StringIO(text.replace(" / ", "\n")), **options)
    assert (sample.failures, sample.suspensions) == counts


def read_rows(text, **options):
    return sosc.read(io.StringIO(text.replace(" / ", "\n")), **options)


def test_a_status_that_seems_reversed_gets_a_note():
    rows = [f"{hours},1" for hours in (60, 90, 140, 170, 310, 420)] + ["500,0"] * 4
    (note,) = read_rows(" / ".join(["hours,censored", *rows])).notes
    assert offers_in(note)[{"failed_value": 1}] == (1, 6, 4)
    assert not read_rows(" / ".join(["hours,failed", *rows])).notes


def test_assets_that_never_ran_are_left_out_with_a_note():
    rows = "site,began,ended / a,2020-01-01,2020-02-01 / a,, / a,2020-01-11, / b,2020-01-01,"
    options = {"start": "began", "time": "ended", "end": "2020-03-01", "system": "site"}
    sample = read_rows(rows, **options)
    assert sample.to_table()["time"].tolist() == [31, 50, 60]
    assert "No start and no time on 1 row, from line 3" in sample.notes[0]
    with pytest.raises(sosc.DataError, match=r"line 3, .* must say when this life began"):
        read_rows(rows.replace("a,,", "a,,2020-02-01"), **options)


def test_a_date_of_failure_is_a_status():
    rows = "hours,{},kind / 3600,2023-06-20,leak / 6000,,NA / 5800,2023-10-25,wear"
    (note,) = read_rows(rows.format("quando"), ignore="kind").notes
    assert offers_in(note)[{"failed": "quando"}] == (1, 2, 1)
    message = refusal(io.StringIO(rows.format("Failure date").replace(" / ", "\n")), ignore="kind")
    assert offers_in(message)[{"failed": "Failure date"}] == (1, 2, 1)
    assert read_rows(rows, failed="kind", failed_value=["leak", "wear"]).suspensions == 1


def test_a_scaled_unit_is_not_the_unit():
    sample = read_rows("rownames,Thousands of cycles / 1,34.2 / 2,37.7")
    assert (sample.unit, sample.notes) == (None, ())


def test_rows_without_a_start_can_be_left_out():
    rows = "id,began,ended / a,2020-01-01,2020-02-01 / b,,2020-02-03 / c,2020-01-11,2020-01-12"
    options = {"start": "began", "time": "ended", "system": "id"}
    message = refusal(io.StringIO(rows.replace(" / ", "\n")), **options)
    assert offers_in(message)[{"omit_empty": "began"}] == (2, 2, 0)
    assert "less 1 with an empty cell" in read_rows(rows, **options, omit_empty="began").source


def test_one_of_two_times_may_have_a_status():
    rows = "t1,t2,relapse / 1,10,1 / 22,7,1 / 3,32,0 / 12,23,0"
    assert offers_in(read_rows(rows).notes[0])[{"failed": ["", "relapse"]}] == (4, 6, 2)
    table = read_rows(rows, failed=["", "relapse"]).to_table()
    assert table["time"][table["failed"] == 0].tolist() == [32, 23]


def test_a_row_with_a_count_of_0_is_passed_over():
    assert read_rows("hours,count / 0,0 / 840,1 / 852,2").failures == 3


def test_left_truncation_is_no_left_censoring():
    rows = "lower,upper,status,entry,truncation / 20,30,interval,10,Left / 50,50,right,10,Left"
    assert read_rows(rows).to_table()["after"].tolist() == [20, 50]
