import csv
import io
import json
import shlex

import pytest
from scipy import stats

import sosc
from sosc._cli import main

MODEL = sosc.Model(3, "weibull", "equal", shape=2, scale=900, unit="days")
ASSUMED = "--n 3 --baseline weibull --load equal --assume shape=2,scale=900 --unit days --needed 2"
WAYS = {"as now": {}, "Nachtschicht ü": {"repair": "36 h", "costs": {"upkeep": 1}}}
TOML = '["as now"]\r\n["Nachtschicht ü"]\r\nrepair = "36 h"\r\ncosts = {upkeep = 1}\r\n'
POLICIES = f"policies {ASSUMED} --within 2y --repair 9 --costs downtime=500 --policies ways"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        assert main(shlex.split(line)) == status, capsys.readouterr().err
        return capsys.readouterr()

    return command


def rows_of(output):
    return list(csv.DictReader(io.StringIO(output.out)))


def test_every_flag_reaches_the_policy(run):
    flags = (
        "--within '2 years' --repair lognorm:0.5,scale=8 --crews 1 --standby 1 --replace-at 400 "
        "--replace-time 12h --restores old --in-outage stop --components 4 --costs failure=3 "
        "--costs outage=9 --systems 7 --spares 0.9 --lead-time 6wk --t 1y --seed 3 --out -"
    )
    result = MODEL.availability(
        730.5, needed=2, repair=stats.lognorm(0.5, scale=8), crews=1, standby=1, replace_at=400,
        replace_time=0.5, restores="old", in_outage="stop", n=4, systems=7, rng=3,
        costs={"failure": 3, "outage": 9},
    )  # fmt: skip
    wanted = [*result.to_table()["estimate"], result.reliability(365.25), result.spares(0.9, 42)]
    assert [
        float(row["estimate"]) for row in rows_of(run(f"availability {ASSUMED} {flags}"))
    ] == wanted


@pytest.mark.parametrize(
    "content",
    [TOML.encode(), TOML.encode("utf-8-sig"), TOML.encode("utf-16"), json.dumps(WAYS).encode()],
)
def test_a_file_of_policies_as_editors_save_it(run, tmp_path, content):
    (tmp_path / "ways").write_bytes(content)
    wanted = MODEL.policies(730.5, WAYS, needed=2, repair=9, costs={"downtime": 500})
    assert str(sosc.from_dict(json.loads(run(f"{POLICIES} --json").out))) == str(wanted)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[as now]", "ways: Expected"),
        ("[a]\n[a]", "Cannot declare"),
        ('{"a": {}, "a": {}}', "'a' is given twice"),
        ("repair = 2", "in the policy 'repair', it must give options"),
        ("[a]\nreplace-at = 2", "'replace-at' is no option"),
        ("", "1 to 64 policies"),
    ],
)
def test_a_bad_file_of_policies_names_its_fault(run, tmp_path, text, message):
    (tmp_path / "ways").write_text(text)
    assert message in run(POLICIES, 1).err


def test_each_group_gets_its_rows(run):
    model = ASSUMED.removesuffix(" --needed 2")
    run(f"simulate {model} --systems 30 --samples 2 --seed 1 --out lots.csv")
    flags = "--by sample --baseline weibull --load equal --needed 2 --within 900 --repair 9 --out -"
    rows = rows_of(run(f"availability lots.csv {flags}"))
    shares = [float(row["estimate"]) for row in rows if row["quantity"] == "unavailability"]
    truth = MODEL.availability(900, needed=2, repair=9).unavailability
    assert shares == pytest.approx([truth] * 2, rel=0.5)
    assert shares[0] != shares[1]


def test_advice_and_unused_flags_are_in_the_shells_words(run):
    assert "give --repair" in run(f"availability {ASSUMED} --within 9", 1).err
    assert (
        "--lead-time goes with --spares"
        in run(f"availability {ASSUMED} --within 9 --lead-time 1", 2).err
    )
    assert (
        "--crews goes with --within"
        in run("report --dataset aircraft --crews 1 --out r.html", 2).err
    )


def test_a_forecast_by_period_writes_a_row_for_each(run):
    rows = rows_of(run(f"forecast {ASSUMED} --age 300,600 --within 1mo,2mo --repair 5 --out -"))
    wanted = MODEL.forecast(["1 month", "2 months"], age=[300, 600], needed=2, repair=5)
    assert [float(row["expected"]) for row in rows] == list(wanted.periods["expected"])
