"""A table of lots in the shell, against Python's own answers."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sosc
from sosc._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

MODEL = "lots.csv --by lot --baseline weibull --covariates heat"
BAD = [1, 4]


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = sosc.Model(3, "weibull", "power", shape=2, scale=900, a=2)
    frames = []
    for lot in range(18):
        frame = pd.DataFrame(model.simulate(10 + lot, end=900, rng=lot).to_table())
        frame = frame.loc[frame.index.repeat(frame.pop("count"))]
        frames.append(frame.assign(lot=lot, heat=20 + 7 * (frame["system"] % 4)))
    frames[BAD[0]] = frames[BAD[0]].assign(time=lambda own: np.append(-5, own["time"][1:]))
    frames[BAD[1]] = frames[BAD[1]].assign(failed=lambda own: ["?", *own["failed"][1:]])
    pd.concat(frames).to_csv("lots.csv", index=False)
    return sosc.read("lots.csv", by="lot", covariates="heat", errors="keep")


@pytest.fixture
def run(capsys):
    def run(words, status=0):
        code, (out, err) = main(words.split()), capsys.readouterr()
        assert code == status, err
        return pd.read_csv(io.StringIO(out)) if words.endswith("--out -") else out + err

    return run


@pytest.mark.parametrize(
    "flag", ["--intervals 0.9", "--level 0.9 --intervals adjusted", "--level 0.9"]
)
def test_fit_gives_pythons_table(samples, run, flag):
    table = run(f"fit {MODEL} --load power {flag} --needed 2 --t 500 --at heat=30 --out -")
    batch = sosc.fit_many(
        samples, "weibull", "power", intervals=0.9, needed=2, t=500, at={"heat": 30}
    )
    expected = pd.DataFrame(batch.to_table()).select_dtypes(float)
    assert {"a_lower", "pvalue", "life_upper", "reliability", "systems"} < {*expected}
    assert_allclose(table[expected.columns], expected, rtol=1e-12)
    assert np.flatnonzero(~table["ok"]).tolist() == BAD
    assert table["error"][BAD].str.match(r"line \d+").all()


def test_fit_prints_the_answers_and_draws_them(run, tmp_path):
    text = run(f"fit {MODEL} --load power --intervals --plot lots.svg --quantity a")
    assert all(word in text for word in ("a_lower", "pvalue", "life_upper", "No fit for '1'"))
    assert "a in 18 samples" in (tmp_path / "lots.svg").read_text()


def test_test_and_predict_answer_for_each_lot(samples, run):
    tests = run(f"test {MODEL} --alternative power --method adjusted --out -")
    lives = run(
        f"predict {MODEL} --load power --needed 2 --at heat=30 --intervals adjusted --out -"
    )
    batch = sosc.fit_many(samples, "weibull", "power", intervals=0.95, needed=2, at={"heat": 30})
    expected = pd.DataFrame(batch.to_table())
    assert_allclose(tests["pvalue"], expected["pvalue"], rtol=1e-5)
    first = lives.groupby("lot").head(1)
    assert_allclose(first[["estimate", "lower", "upper"]], expected.filter(like="life"), rtol=1e-6)
    for table in (tests, lives):
        assert table["lot"][~table["ok"]].tolist() == BAD
    assert "No answer for '4'" in run(f"test {MODEL} --draws 19")


def test_a_study_can_be_drawn_and_fitted(run):
    model = "--n 3 --baseline weibull --load power --assume shape=2,scale=9,a=2"
    run(f"simulate {model} --systems 12 --samples 9 --seed 1 --out study.csv")
    table = run("fit study.csv --by sample --baseline weibull --load power --out -")
    assert (table["sample"].tolist(), {*table["systems"]}) == ([*range(1, 10)], {12})


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("fit lots.csv --needed 2", 2, "--needed needs --by"),
        (f"fit {MODEL} --intervals 95", 2, "nor a level"),
        (f"fit {MODEL} --intervals 0.9 --level 0.8", 2, "two levels"),
        (f"fit {MODEL} --needed 9", 1, "at most n"),
        (f"fit {MODEL} --p 10", 1, "--p"),
        (f"predict {MODEL} --needed 9", 1, "no group has an answer"),
        (f"predict {MODEL} --plot lives.png", 1, "up to 16 groups"),
    ],
)
def test_errors(run, words, status, cause):
    assert cause in run(words, status)
