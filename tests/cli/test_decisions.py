import csv
import io
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sosc
from sosc._cli import main

MODEL = sosc.Model(4, "weibull", "stress", shape=2, scale=900, exponent=2)
ASSUMED = "--n 4 --baseline weibull --load stress --assume shape=2,scale=900,exponent=2"
TERMS = f"{ASSUMED},lot[B]=0.5,log(volts)=2 --reference lot=A,volts=200 --unit hours"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        assert main(line.split()) == status, capsys.readouterr().err
        return capsys.readouterr()

    return command


def rows_of(output):
    return list(csv.DictReader(io.StringIO(output.out)))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def test_predict_takes_assumed_values_and_needed(run):
    rows = rows_of(run(f"predict {ASSUMED} --needed 3 --at stress=0.5 --out -"))
    life = MODEL.at(stress=0.5).lifetime(needed=3)
    assert_allclose(column(rows, "estimate"), life.to_table()["estimate"])
    assert rows[0]["system"].startswith("3-out-of-4 system")


def test_designs(run, tmp_path):
    rows = rows_of(run(f"designs {ASSUMED} --designs 2/3,3-out-of-4 --out - --plot d.png"))
    assert_allclose(column(rows, "B10"), MODEL.designs([(2, 3), (3, 4)]).to_table()["B10"])
    assert (tmp_path / "d.png").read_bytes().startswith(b"\x89PNG")


def test_plan(run):
    flags = "--systems 5,9 --stop-after 2 --stop-at 500,inf --draws 40 --seed 3 --json"
    stored = sosc.from_dict(json.loads(run(f"plan {ASSUMED} {flags}").out))
    plan = sosc.plan(MODEL, [5, 9], failures=2, end=[500, None], draws=40, rng=3)
    assert stored.to_dict() == plan.to_dict()


def test_a_simulated_file_is_read_as_it_was_drawn_and_its_fleet_is_ranked(run):
    run(f"simulate {ASSUMED} --unit hours --systems 30 --stop-at 600 --seed 1 --out rigs.csv")
    sample = sosc.read("rigs.csv")
    assert_allclose(sample.times, MODEL.simulate(30, end=600, rng=1).times)
    assert sample.unit == "hours"
    forecast = sosc.fit(sample, "weibull", "stress").forecast(99, needed=2, level=0.9)
    flags = "--baseline weibull --load stress --within 99 --needed 2 --level 0.9 --out -"
    rows = rows_of(run(f"forecast rigs.csv {flags}"))
    assert_allclose(column(rows, "risk"), np.sort(forecast.risk)[::-1])
    assert int(rows[0]["system"]) == forecast.system[np.argmax(forecast.risk)]
    assert (rows[0]["level"], rows[0]["fleet_upper"]) == ("0.9", str(forecast.upper))


def test_a_fleets_file_gives_labels_states_and_covariates(run, tmp_path):
    lines = [
        "Fleet on 1 May",
        "Serial;Age (hours);Failures;lot;volts;site",
        "=A1;100,5;0;A;200;x",
        "B7;300;2;B;150;x",
    ]
    (tmp_path / "fleet.csv").write_text("\n".join(lines))
    output = run(f"forecast {TERMS} --fleet fleet.csv --within 50 --out -")
    rows, weaker = rows_of(output), (np.exp(0.5) * 0.75**2) ** 0.5
    first = MODEL.at(stress=weaker).lifetime(failed=2, age=300).cdf(350)
    assert [row["system"] for row in rows] == ["B7", "'=A1"]
    assert_allclose(column(rows, "risk"), [first, MODEL.lifetime(age=100.5).cdf(150.5)])
    assert "site was not used" in output.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("system,hours\nA,5", "needs a column named age"),
        ("age,failed\n5,0\n-1,0", "line 3, column 1 (age): '-1' must be an age"),
        ("age,failed\n5,0\n,1", "line 3, column 1"),
        ("age,failed\n5,0\nabout 7,1", "'about 7' must be a plain number"),
        ("age,failed\n5,0\n7,F", "line 3, column 2 (failed): 'F' must be a whole number"),
        ("age (days),failed\n5,0", "is in days, but the model is in hours"),
        ("age,failed,lot\n5,0,C", "no level 'C'"),
        ("age,failed,volts\n5,0,200\n6,0,", "line 3, column 3"),
    ],
)
def test_a_bad_fleet_is_refused_by_its_line(run, tmp_path, text, words):
    (tmp_path / "fleet.csv").write_text(text)
    assert words in run(f"forecast {TERMS} --fleet fleet.csv --within 50", 1).err


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("designs --designs 2/3", 2, "FILE, --dataset or --assume"),
        (f"designs {ASSUMED} --designs 2-3", 2, "such as 2/3"),
        (f"predict {ASSUMED} --dataset cracks", 2, "not both"),
        (f"predict {ASSUMED} --end 5", 2, "--end is for data"),
        (f"predict {ASSUMED} --status s", 2, "--status is for data"),
        (f"predict {ASSUMED} --failed-value 2", 2, "--failed-value is for data"),
        (f"predict {ASSUMED},n=3", 2, "no parameter"),
        ("predict --assume rate=1", 2, "needs --n"),
        ("predict --n 2 --baseline weibull --assume shape=1", 1, "scale is missing"),
        (f"predict {ASSUMED} --needed 5", 1, "needed is 5"),
        (f"forecast {ASSUMED} --within 5", 1, "give --age"),
        ("forecast --dataset kim_kvam_1 --within 5", 1, "give --age and --failed"),
        ("report --dataset cracks --out r.pdf", 2, "must end in one of .html"),
        ("report --dataset cracks --out r.html --at x=1 --at x=2", 2, "and a report is for one"),
        (f"simulate {ASSUMED} --systems 2 --at x=1 --at x=2", 2, "and this command takes one"),
    ],
)
def test_mistakes_are_named_in_the_shells_terms(run, line, status, words):
    assert words in run(line, status).err


@pytest.mark.parametrize(
    "line",
    [
        "fit --dataset kim_kvam_1 --baseline weibull --band none --out -",
        "fit --dataset kim_kvam_1 --baseline weibull --draws 99 --band-out -",
        "fit --dataset insulating_fluid --baseline weibull --load none --draws 99 --band-out -",
        "predict --dataset kim_kvam_1 --baseline weibull --out -",
        "designs --dataset kim_kvam_1 --baseline weibull --designs 1/3 --out -",
    ],
)
def test_a_written_table_names_its_model_and_level(run, line):
    rows = rows_of(run(f"{line} --level 0.8"))
    assert {(row["model"][:16], row["level"]) for row in rows} == {("weibull baseline", "0.8")}


def test_advice_for_a_term_without_an_estimate_keeps_a_test_honest_and_works(run, tmp_path):
    times = sosc.simulate(8, 2, [1, 1], sosc.shapes.weibull(4), rng=1).times
    rows = [f"{i},{t * (1 + 8 * (i % 2))},{i % 2}" for i, own in enumerate(times) for t in own]
    (tmp_path / "two.csv").write_text("\n".join(["system,time,cold", *rows]))
    advice = run("test two.csv --covariates cold", 1).err.partition("Try")[2]
    assert advice.strip(" .\n") == "--baseline weibull"
    assert "does not show" in run("test two.csv --covariates cold --baseline weibull --seed 1").out
    assert "--covariates ''" in run("fit two.csv --covariates cold", 1).err
    assert "once for each name" in run("predict two.csv --at cold=1,lot=2", 2).err


def test_a_log_of_visits_is_not_silently_read_as_components():
    lives = {("A", 1): 3, ("A", 2): 9, ("B", 1): 4, ("B", 2): 2}
    visits = [
        (*key, t, t == life) for key, life in lives.items() for t in range(1, min(life, 5) + 1)
    ]
    columns = dict(
        zip(["system", "pump", "time", "failed"], zip(*visits, strict=True), strict=True)
    )
    with pytest.warns(
        sosc.SoscWarning, match="pump looks like one's name, with a row for each visit"
    ):
        sosc.read(columns, ignore="pump")
