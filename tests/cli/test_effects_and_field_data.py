"""Covariates, stress, frailty, inspections and late entry from the shell."""

import csv
import io
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sosc
from sosc._cli import main

FILES = Path(__file__).parents[1] / "io" / "files"
TERMS = ["arrhenius(temperature)", "log(voltage)"]
CAPACITORS = f"--dataset capacitors --baseline weibull --load none --covariates '{','.join(TERMS)}'"

VOLTS, LOTS = np.tile([100.0, 200.0], 12), np.repeat(["1st", "2nd"], 12)
TIMES = sosc.simulate(24, 3, [1, 2, 3], rng=1).times * (200 / VOLTS[:, None]) ** 2
RIGS = sosc.Sample(TIMES, covariates={"volts": VOLTS, "lot": LOTS})


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with open("rigs.csv", "w", newline="") as stream:
        rows = zip(VOLTS, LOTS, *TIMES.T, strict=True)
        csv.writer(stream).writerows([["Volts", "lot", "t1", "t2", "t3"], *rows])

    def run(command, status=0):
        exit_status = main(shlex.split(command))
        out, err = capsys.readouterr()
        assert exit_status == status, err
        return json.loads(out) if "--json" in command else out + err

    return run


@pytest.mark.parametrize(
    ("name", "shape", "scale"),
    [
        ("interval_bounds_as_two_components.csv", 3.07541, 23.3030),
        ("interval_last_inspected_dropped.csv", 1.34704, 1316.38),
        ("minitab_start_end_message.csv", 1.47267, 370.131),
        ("left_censored_as_suspension.csv", 0.443371, 4141.27),
    ],
)
def test_intervals_give_the_fit_of_survreg_with_the_default_load(name, shape, scale, run):
    printed = run(f"fit {shlex.quote(str(FILES / name))} --baseline weibull --band none --json")
    assert printed["params"] == pytest.approx({"shape": shape, "scale": scale}, rel=1e-5)


def test_overlapping_intervals_of_one_system_get_advice_that_works(run):
    path = shlex.quote(str(FILES / "minitab_start_end_message.csv"))
    command = f"fit {path} --n 19 --baseline weibull --band none"
    flag = re.search(r"at line 4 overlaps .* (--load \w+)", run(command, 1))[1]
    assert run(f"{command} {flag} --json")["params"]["shape"] == pytest.approx(1.47267, rel=1e-5)


def test_the_bundled_data_gives_its_known_values(run):
    printed = run(f"fit {CAPACITORS} --band none --json")["params"]
    assert [printed[name] for name in ("shape", *TERMS)] == pytest.approx(
        [2.813758, -1.507347, 4.567681], rel=1e-6
    )
    table = run("predict --dataset cracks --baseline weibull --json")["table"]
    assert table["estimate"][0] == pytest.approx(479.317, rel=1e-5)
    for flags, names in {
        "diabetic --covariates treated": ["alpha2", "treated"],
        "capacitors --load none --covariates ''": [],
        "insulating_fluid --covariates 'log(voltage)'": ["log(voltage)"],
    }.items():
        assert list(run(f"fit --dataset {flags} --band none --json")["params"]) == names


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("--covariates 'log(volts), lot'", {"covariates": ["log(volts)", "lot"]}),
        ("--covariates volts --covariates 2 --baseline lognormal", {"baseline": "lognormal"}),
        ("--stress volts --covariates lot --load stress --baseline gamma",
         {"stress": "volts", "load": "stress", "baseline": "gamma"}),
        ("--ignore 1,2 --frailty --baseline loglogistic",
         {"covariates": [], "frailty": True, "baseline": "loglogistic"}),
        ("--ignore 1,2 --baseline gamma:2", {"covariates": [], "baseline": stats.gamma(2)}),
        ("--ignore 1,2 --baseline norm --load none",
         {"covariates": [], "baseline": stats.norm(), "load": "none"}),
        ("--ignore 1,2 --baseline stats.weibull_min --load none",
         {"covariates": [], "baseline": stats.weibull_min, "load": "none"}),
    ],
)  # fmt: skip
def test_model_flags(flags, model, run):
    printed = run(f"fit rigs.csv --band none --json {flags}")
    assert printed["params"] == pytest.approx(sosc.fit(RIGS, **model).params)


def test_the_flags_for_entry_and_inspections(run):
    Path("found.csv").write_text("rig,a,b,hours\n1,1,2,4\n1,1,4,6\n2,0,0,2\n2,0,6,8\n")
    sample = sosc.Sample([[4, 6], [2, 8]], entry=[1, 0], inspected=2)
    expected = sosc.fit(sample, "exponential", "none").params
    command = "fit found.csv --baseline exponential --load none --band none --json --entry a"
    for flags in ("--after b", "--ignore b --inspected 2", "--ignore b --inspected 2,4,6,8"):
        assert run(f"{command} {flags}")["params"] == pytest.approx(expected)


def test_the_note_on_unused_columns_gives_the_flag(run):
    flag = re.search(r"--covariates \S+", " ".join(run("compare rigs.csv --out -").split()))[0]
    assert_allclose(run(f"compare rigs.csv {flag} --json")["aic"], sosc.compare(RIGS).aic)


def test_a_summary_names_flags(run):
    assert "give --covariates, --stress or --frailty" in run("fit --dataset diabetic --band none")


def test_a_band_at_a_condition(run):
    printed = run(
        "fit rigs.csv --covariates volts,lot --at volts=150 --at lot=2nd --draws 50 --seed 1 --json"
    )
    band = sosc.fit(RIGS).at(volts=150, lot="2nd").band(draws=50, rng=1)
    assert printed["band"]["upper"] == band.to_dict()["upper"]


def test_predictions_for_several_conditions_and_unlike_components(run):
    command = "predict rigs.csv --baseline weibull --covariates volts,lot --at lot=2nd"
    rows = [
        *csv.DictReader(
            io.StringIO(run(f"{command} --at volts=100 --at volts=100,150,200 --out -"))
        )
    ]
    fit = sosc.fit(RIGS, "weibull").at(lot="2nd")
    medians = {row["at"]: float(row["estimate"]) for row in rows if row["quantity"] == "median"}
    assert medians == pytest.approx(
        {
            "lot 2nd, volts 100": fit.at(volts=100).lifetime().quantile(0.5),
            "lot 2nd, volts 100,150,200": fit.at(volts=[100, 150, 200]).lifetime().quantile(0.5),
        }
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--against voltage --band none", ["B10", "load: temperature"]),
        ("--at voltage=210 --at voltage=340", ["voltage 210", "voltage 340"]),
    ],
)
def test_pictures(flags, words, run):
    run(f"fit {CAPACITORS} {flags} --plot fit.svg")
    assert [word for word in words if word in Path("fit.svg").read_text()] == words


def test_tests_take_the_effects(run):
    def fit(**model):
        return sosc.fit(RIGS, "weibull", **{"covariates": ["log(volts)", "lot"]} | model)

    options, terms = {"draws": 19, "rng": 1}, {"covariates": ["log(volts)", "lot"]}
    for flags, expected in {
        "--baseline weibull --frailty": sosc.load_sharing_test(
            RIGS, "weibull", frailty=True, **terms, **options
        ),
        "--of baseline --baseline lognormal": sosc.baseline_test(
            RIGS, "lognormal", **terms, **options
        ),
        "--of proportionality": sosc.proportionality_test(RIGS, **terms, **options),
        "--of nested --baseline weibull --without volts": sosc.nested_test(
            fit(covariates="lot"), fit(), **options
        ),
        "--of nested --baseline weibull --frailty --without frailty,lot": sosc.nested_test(
            fit(covariates="log(volts)"), fit(frailty=True), **options
        ),
    }.items():
        printed = run(
            f"test rigs.csv --covariates 'log(volts),lot' --draws 19 --seed 1 --json {flags}"
        )
        assert expected.to_dict().items() <= printed.items()


def test_each_group_has_its_fit_and_its_band_at_the_condition(run):
    command = "fit rigs.csv --by lot --covariates 'log(1)' --baseline weibull --draws 50"
    printed = run(f"{command} --at Volts=150 --band auto --json")
    for row, lot in enumerate(("1st", "2nd")):
        sample = sosc.Sample(TIMES[lot == LOTS], covariates={"v": VOLTS[lot == LOTS]})
        fit, band = sosc.fit(sample, "weibull", covariates="log(v)"), printed["bands"][row]
        assert printed["table"]["log(Volts)"][row] == pytest.approx(fit.params["log(v)"])
        assert_allclose(band["estimate"], fit.at(v=150).cdf(band["t"]))
    assert "no covariate 'ohms'" in run(f"{command} --at ohms=1 --band auto", 1)


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("fit rigs.csv --covariates 'log(ohms)'", 1, "no column 'ohms' for --covariates"),
        ("fit rigs.csv --at volts", 2, "NAME=VALUE"),
        ("fit rigs.csv --at volts=1 --at volts=2", 2, "several conditions"),
        ("fit rigs.csv --at v=1 --at v=2 --plot a.png --band-out b.csv", 2, "one condition"),
        ("fit rigs.csv --plot a.png --plot-kind conditions", 2, "needs them"),
        ("fit rigs.csv --plot a.png --plot-kind load --against lot", 2, "--plot-kind life"),
        ("fit rigs.csv --by lot --at volts=1", 1, "has no covariate 'volts'"),
        ("fit rigs.csv --covariates lot --at lot=1st,2nd,2nd", 1, "--at was given a list"),
        ("fit rigs.csv --inspected weekly", 2, "a period"),
        ("test rigs.csv --without lot", 2, "--of nested"),
        ("test rigs.csv --of nested --covariates lot --without frailty", 2, "terms are 'lot'"),
    ],
)
def test_errors(command, status, message, run):
    assert message in run(command, status)


def test_calibrated_intervals_are_those_of_python(run):
    model, how = "--dataset kim_kvam_1 --baseline weibull", "--draws 199 --seed 3 --level 0.9"
    fit, drawn = sosc.fit(sosc.datasets.kim_kvam(1), "weibull"), {"draws": 199, "rng": 3}
    printed = run(f"fit {model} --intervals calibrated {how} --band none --json")["intervals"]
    assert sosc.from_dict(printed) == fit.confint(0.9, **drawn)
    for method in ("calibrated", "asymptotic"):
        printed = run(f"predict {model} --intervals {method} {how} --json")
        assert (printed["method"], printed["draws"]) == (method, 199 * (method == "calibrated"))
        life = fit.lifetime(method=method, **drawn)
        assert_allclose(printed["prediction_interval"], life.prediction_interval(0.9))
