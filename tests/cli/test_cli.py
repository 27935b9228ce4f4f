"""Each command gives what the library gives, and fails politely."""

import csv
import io
import json
import os
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import openpyxl
import pytest
from floors import at_least, reached
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sosc
from sosc._cli import main
from sosc._cli.wording import summary_for_shell

KIM_KVAM = sosc.datasets.kim_kvam(1)
X, Y = [1.5, 4, 6.5, 9, 12.5], [1, 2.5, 3, 7.5]
LABELS = ["=SUM(A1)", "$x_$", "-5"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def run(command):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main(shlex.split(command))
    return Outcome(status, out.getvalue(), err.getvalue())


def as_json(command):
    outcome = run(f"{command} --json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out, parse_constant=pytest.fail)


def rows_of(name):
    with open(name, newline="") as stream:
        return list(csv.DictReader(stream))


def lot(index):
    return sosc.simulate(12, 3, [1, 2, 3], rng=index)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("times.csv", KIM_KVAM.times, delimiter=",", header="t1,t2,t3", comments="")
    with open("lots.csv", "w", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(["lot", "system", "t1", "t2", "t3"])
        for index, label in enumerate(LABELS):
            writer.writerows([label, i, *row] for i, row in enumerate(lot(index).times))
        writer.writerows([["bad", 1, 2, "oops", 4], ["small", 1, 2, 3, 4]])


def test_fit_prints_the_estimates_and_the_band_and_draws_it():
    status, out, err = run("fit --dataset diabetic --plot band.png --seed 1 --draws 200")
    fit = sosc.fit(sosc.datasets.diabetic())
    assert (status, err) == (0, "")
    assert out == summary_for_shell(f"{fit}\n\n{fit.band(draws=200, rng=1)}\n", "fit")
    assert Path("band.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("--baseline weibull --load power", {"baseline": "weibull", "load": "power"}),
        ("--load linear --y 1,3,4 --until 9", {"load": "linear", "y": [1, 3, 4], "until": 9}),
        ("--baseline gompertz:0.1 --load 1,2,2.5",
         {"baseline": sosc.shapes.gompertz(0.1), "load": [1, 2, 2.5]}),
        ("--baseline weibull:1/weibull:2/weibull:1",
         {"baseline": [sosc.shapes.weibull(shape) for shape in (1, 2, 1)]}),
        ("--baseline weibull_min:2,scale=1", {"baseline": sosc.shapes.weibull(2)}),
    ],
)  # fmt: skip
def test_model_flags(flags, model):
    printed, fit = as_json(f"fit times.csv --band none {flags}"), sosc.fit(KIM_KVAM, **model)
    assert printed["params"] == pytest.approx(fit.params)
    assert sosc.from_dict(printed).loglik == pytest.approx(fit.loglik)


def test_band_and_interval_flags():
    printed = as_json(
        "fit times.csv --level 0.9 --band asymptotic --weight power:1,1 --seed 2 --draws 300 "
        "--intervals wald --simultaneous --out fit.csv --band-out band.csv"
    )
    fit = sosc.fit(KIM_KVAM)
    with pytest.warns(sosc.SoscWarning):
        band = fit.band(0.9, "asymptotic", weight=sosc.weights.power(1, 1), rng=2, draws=300)
    assert printed["band"] == band.to_dict()
    assert [float(row["upper"]) for row in rows_of("band.csv")] == band.upper.tolist()
    limits = {r["parameter"]: (float(r["lower"]), float(r["upper"])) for r in rows_of("fit.csv")}
    assert limits == dict(fit.confint(0.9, "wald", True))


@pytest.mark.parametrize("kind", ["load", "hazard", "probability", "residuals"])
def test_other_pictures(kind):
    assert run(f"fit times.csv --band none --plot fit.svg --plot-kind {kind}").status == 0
    assert {"probability": "weibull probability plot"}.get(kind, kind) in Path(
        "fit.svg"
    ).read_text().lower()


def test_tests():
    for flags, expected in {
        "--null equal --alternative power --draws 99": sosc.load_sharing_test(
            KIM_KVAM, null="equal", alternative="power", draws=99, rng=3
        ),
        "--of baseline --baseline weibull --load power --draws 99": sosc.baseline_test(
            KIM_KVAM, "weibull", "power", draws=99, rng=3
        ),
        "--of proportionality": sosc.proportionality_test(KIM_KVAM, rng=3),
    }.items():
        assert expected.to_dict().items() <= as_json(f"test times.csv --seed 3 {flags}").items()


def test_compare():
    rows = list(csv.DictReader(io.StringIO(run("compare --dataset aircraft --out -").out)))
    assert_allclose(
        [float(r["aic"] or "nan") for r in rows], sosc.compare(sosc.datasets.aircraft()).aic
    )
    assert "--load power" in rows[-1]["error"]


def test_predict():
    printed = as_json(
        "predict times.csv --baseline weibull --failed 1 --age 2 --t 5 --p 0.3 --level 0.8 "
        "--plot life.pdf"
    )
    life = sosc.fit(KIM_KVAM, "weibull").lifetime(failed=1, age=2)
    expected = [*life.quantile([0.1, 0.5]), life.mean(), life.quantile(0.3), life.sf(5)]
    assert_allclose(printed["table"]["estimate"], expected)
    assert printed["table"]["lower"][-1] == pytest.approx(life.interval(5, 0.8)[0])
    assert_allclose(printed["prediction_interval"], life.prediction_interval(0.8))
    assert Path("life.pdf").read_bytes().startswith(b"%PDF")


def test_an_infinite_limit_is_valid_json_and_a_note_goes_to_standard_error():
    outcome = run("predict --dataset diabetic --json")
    assert "Infinity" in json.loads(outcome.out, parse_constant=pytest.fail)["prediction_interval"]
    assert (
        "cover too rarely. --band calibrated" in run("fit times.csv --band asymptotic --out -").err
    )


@pytest.mark.parametrize(
    "source",
    ["x.csv y.csv", "two.csv", "two.csv --time new,old", "long.csv --by design --groups n,o"],
)
def test_precedence_from_each_shape_of_file(source):
    np.savetxt("x.csv", X)
    np.savetxt("y.csv", Y, header="life")
    pairs = enumerate(zip(X, [*Y, ""], strict=True), 1)
    Path("two.csv").write_text("id,new,old\n" + "".join(f"{i},{x},{y}\n" for i, (x, y) in pairs))
    rows = [f"o,{y}" for y in Y] + [f"n,{x}" for x in X] + ["other,oops"]
    Path("long.csv").write_text("\n".join(["design,hours", *rows]))
    expected = sosc.residual_precedence(X, Y, [0, 2], bandwidth=[0.5, 0.6], level=0.9)
    printed = as_json(f"precedence {source} --t 0,2 --bandwidth 0.5,0.6 --level 0.9")
    assert printed.pop("unit") == ("hours" if "long" in source else None)
    assert expected.to_dict().items() <= (printed | {"unit": None}).items()
    assert printed["data"]["notes"] == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,failed\n1.5,2,1\n3,4.5,0\n", "failed does not pair with a, b"),
        ("a,b,remark\n1.5,2,\n3,4.5,still running\n", "remark does not pair with a, b"),
        ("failure time,suspension time\n1.5,\n,4.5\n", "are lifetimes"),
        ("a,b,result\n1.5,2,pass\n3,4.5,fail\n", "could be a status"),
        ("a (hours),b (days)\n1.5,2\n3,4.5\n", "one unit"),
        ("a,b\n1.5,0\n3,4.5\n", "--no-log"),
        ("kv,life\n30,1.5\n30,2\n34,3\n34,4\n", "--by kv"),
        ("kv,y\n30,1.5\n30,2\n34,3\n34,4\n", "--by kv"),
    ],
)
def test_precedence_refuses_what_it_would_misread(text, message):
    Path("lives.csv").write_text(text)
    assert message in run("precedence lives.csv").err


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("a,b / 1.5,2 / 3+,4.5 / 5,2.5+ / 5,7", ""),
        ("a,b,b_failed,a_failed / 1.5,2,1,1 / 3,4.5,1,0 / 5,2.5,0,1 / 5,7,1,1", ""),
        ("b,status,a,status / 2,F,1.5,F / 4.5,F,3,S / 2.5,S,5,F / 7,F,5,F", "--time a,b"),
        ("a,b,p,q / 1.5,2,2,2 / 3,4.5,1,2 / 5,2.5,2,1 / 5,7,2,2",
         "--time a,b --status p,q --failed-value 2"),
        ("kind,hours,censored,count / a,1.5,0,1 / a,3,1,1 / a,5,0,2 / "
         "b,2,0,1 / b,4.5,0,1 / b,2.5,1,1 / b,7,0,1", "--by kind"),
        ("hours,status,weight / 1.5,F,1 / 3,S,1 / 5,F,2", "old.csv --count 3"),
        ("kind,failure time,suspension time / a,1.5, / a,,3 / a,5, / a,5, / "
         "b,2, / b,4.5, / b,,2.5 / b,7,", "--by kind"),
    ],
)  # fmt: skip
def test_precedence_takes_suspensions(text, flags):
    Path("lives.csv").write_text(text.replace(" / ", "\n"))
    Path("old.csv").write_text("hours,failed,k\n2,1,1\n4.5,1,1\n2.5,0,1\n7,1,1\n")
    x, y = [1.5, 3, 5, 5], [2, 4.5, 2.5, 7]
    failed = {"x_failed": [1, 0, 1, 1], "y_failed": [1, 1, 0, 1]}
    expected = sosc.residual_precedence(x, y, [0], method="empirical", **failed)
    printed = as_json(f"precedence lives.csv {flags} --t 0 --method empirical")
    expected = expected._replace(notes=(*printed["data"]["notes"], *expected.notes))
    assert expected.to_dict().items() <= (printed | {"unit": None}).items()


def test_by_fits_each_group_and_gives_bad_ones_their_reason():
    status, out, _ = run("fit lots.csv --by lot --out results.csv")
    rows = {row["lot"]: row for row in rows_of("results.csv")}
    assert status == 0
    assert list(rows) == ["$x_$", "-5", "'=SUM(A1)", "bad", "small"]
    for index, label in enumerate(["'=SUM(A1)", "$x_$", "-5"]):
        assert float(rows[label]["alpha3"]) == pytest.approx(sosc.fit(lot(index)).alpha[2])
    assert "line 38, column 4 (t2): 'oops'" in rows["bad"]["error"]
    assert (rows["small"]["ok"], rows["small"]["alpha2"]) == ("FALSE", "")
    assert "--baseline exponential" in rows["small"]["error"]
    assert "No fit for 'bad'" in out


def test_by_keeps_labels_as_text_in_workbooks_and_plots():
    command = (
        "fit lots.csv --by lot --out fits.xlsx --plot fits.svg --band-out bands.csv --draws 50"
    )
    assert run(command).status == 0
    cell = openpyxl.load_workbook("fits.xlsx").active["A4"]
    assert (cell.value, cell.data_type) == ("=SUM(A1)", "s")
    assert "x_" in Path("fits.svg").read_text()  # as mathematics, it would not parse
    assert [row["lot"] for row in rows_of("bands.csv")].count("-5") == 36


def test_by_fails_if_no_group_fits():
    status, _, err = run("fit lots.csv --by lot --n 1 --out results.csv")
    assert (status, len(rows_of("results.csv"))) == (1, 5)
    assert "no group could be fitted" in err


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_cluster_gives_the_same_table():
    distributed = pytest.importorskip("distributed")
    command = "fit lots.csv --by lot --band auto --draws 50 --seed 1"
    with distributed.LocalCluster(
        n_workers=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        printed = as_json(f"{command} --scheduler {cluster.scheduler_address}")
        assert cluster.workers[0].state.executed_count == 5
    assert printed == as_json(command)


def test_a_cluster_that_cannot_be_reached_is_an_error(monkeypatch):
    def refuse(address, **options):
        raise OSError("timed out")

    monkeypatch.setitem(sys.modules, "distributed", SimpleNamespace(Client=refuse))
    assert "cannot reach the Dask scheduler" in run("fit lots.csv --by lot --scheduler mock").err


def test_ctrl_c_ends_with_its_own_status(monkeypatch):
    def interrupt(size):
        raise KeyboardInterrupt

    monkeypatch.setattr(sys, "stdin", SimpleNamespace(read=interrupt))
    assert run("fit -") == (130, "", "sosc: interrupted\n")


def test_a_failed_write_leaves_the_old_file(monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Path("results.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in run("compare times.csv --out results.csv").err
    assert Path("results.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["lots.csv", "results.csv", "times.csv"]


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("", 2, "COMMAND"),
        ("fit", 2, "either FILE or --dataset"),
        ("fit absent.csv", 1, "absent.csv: cannot read it"),
        ("fit --dataset diabetic --n 3", 2, "--n is for a FILE"),
        ("fit --dataset aircraft", 1, "such as --load none"),
        ("fit lots.csv", 1, "line 38, column 4 (t2): 'oops'"),
        ("fit times.csv --time t9", 1, "no column 't9' for --time"),
        ("fit times.csv --level 95", 2, "between 0 and 1"),
        ("fit times.csv --draws 1e9", 2, "10,000,000"),
        ("fit times.csv --baseline gompertz", 2, "a shape like gompertz:0.1"),
        ("fit times.csv --out times.csv", 2, "would be overwritten"),
        ("fit times.csv --plot band.bmp", 2, ".png"),
        ("fit times.csv --out absent/fit.csv", 1, "folder does not exist"),
        ("fit times.csv --scheduler somewhere", 2, "needs --by"),
        ("test times.csv --load power", 2, "--null"),
        ("test times.csv --of baseline", 2, "needs --baseline"),
        ("predict times.csv --failures 4", 1, "at most n"),
        ("precedence --dataset insulating_fluid", 1, "choose two with --groups"),
    ],
)
def test_errors_go_to_standard_error(command, status, message):
    outcome = run(command)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


def test_the_flag_that_a_message_asks_for_settles_it(monkeypatch):
    text = b"system;time;status\n1;2,5;2\n1;4;1\n2;3;2\n2;3,5;2\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    assert "give --failed-value 2 if" in run("compare -").err
    sys.stdin.seek(0)
    assert as_json("compare - --failed-value 2")["data"]["failures"] == 3


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "sosc[plot]" in run("fit times.csv --plot band.png").err


def test_help_and_version():
    assert run("--version").out == f"sosc {sosc.__version__}\n"
    for command in ("fit", "test", "compare", "predict", "precedence"):
        assert f"examples:\n  sosc {command} --dataset" in run(f"{command} --help").out


def test_a_closed_pipe_is_quiet_and_loses_no_file():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-m", "sosc", "compare", "times.csv", "--out", "models.csv"],
        stdout=writing,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": str(Path(sosc.__file__).parents[1])},
    )
    os.close(writing)
    assert (done.stderr, len(rows_of("models.csv"))) == (b"", len(sosc.compare(KIM_KVAM).aic))
    assert done.returncode != 0


def test_output_that_is_cut_short_fails_even_if_unbuffered():
    resource = pytest.importorskip("resource")
    with open("cut.json", "wb") as output:
        done = subprocess.run(
            [sys.executable, "-uBm", "sosc", "compare", "times.csv", "--json"],
            stdout=output,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": str(Path(sosc.__file__).parents[1])},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        )
    assert done.returncode == 1
    assert b"cannot write the output" in done.stderr


COMMANDS = [
    "fit --draws 20",
    "fit --draws 20 --baseline weibull --load power",
    "fit --band none --baseline exponential --load increasing --out odd.xlsx",
    "fit --by 1 --baseline exponential",
    "test --draws 20",
    "test --draws 20 --of baseline --baseline exponential",
    "test --draws 20 --of proportionality",
    "compare",
    "predict --baseline exponential --t 1",
    "predict --load none",
    "precedence",
    "precedence --by 1 --no-log",
]
HEADERS = ["", "t1,t2", "system,time", "a,t1,t2", "system,time,failed", "gap1,gap2", "time,removed"]
CELLS = ["1", "1", "2", "3", "0", "2.5", "7", "1e300", "1e-300", "4+", "NA", "", "a", '"']


@st.composite
def odd_files(draw):
    header = draw(st.sampled_from(HEADERS))
    pool = [*CELLS[:4], *draw(st.lists(st.sampled_from(CELLS), max_size=2))]
    row = st.tuples(*[st.sampled_from(pool)] * (header.count(",") + 1)).map(",".join)
    return "\n".join([header, *draw(st.lists(row, min_size=1, max_size=6))]).encode()


@at_least(results=6, messages=12)
@given(odd_files() | st.binary(), st.sampled_from(COMMANDS), st.booleans())
def test_any_file_gives_a_result_or_a_message(content, command, wants_json):
    Path("odd.csv").write_bytes(content)
    status, out, err = run(f"{command} odd.csv --seed 1" + " --json" * wants_json)
    assert (status, "sosc: error: " in err) in ((0, False), (1, True))
    if wants_json and out:
        json.loads(out, parse_constant=pytest.fail)
    reached("messages" if status else "results")


def test_an_error_comes_with_the_notes_that_may_explain_it(tmp_path):
    rows = "".join(f"S{i // 3},{i},{i + 1}\n" for i in range(9))
    (path := tmp_path / "skids.csv").write_text(f"skid,lower,upper\n{rows}")
    outcome = run(f"fit {path.as_posix()} --baseline weibull --load stress")
    note, error = outcome.err.splitlines()
    assert (outcome.status, "--system skid" in note, "not identified" in error) == (1, True, True)
    mended = run(f"fit {path.as_posix()} --baseline exponential --load stress --system skid")
    assert mended.status == 0
