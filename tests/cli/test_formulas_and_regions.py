import json
import shlex
from pathlib import Path

import pytest

import sosc
from sosc._cli import main

SAMPLE = sosc.datasets.kim_kvam(1)


@pytest.fixture
def answer(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, flags):
        status = main([command, "--dataset", "kim_kvam_1", "--json", *shlex.split(flags)])
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return run


def test_a_formula_is_a_shape_for_all_stages_or_for_each(answer):
    right = sosc.fit(SAMPLE, sosc.shapes.hjorth(5, 0.3)).params
    printed = answer("fit", "--band none --cumhaz 't^2/2 + 0.3*log(1 + 5*t)'")
    assert sosc.from_dict(printed).params == pytest.approx(right)
    right = sosc.fit(SAMPLE, [sosc.shapes.weibull(power) for power in (1, 2, 0.5)]).params
    printed = answer("fit", "--band none --cumhaz t --cumhaz t**2 --cumhaz 'sqrt(t)'")
    assert printed["params"] == pytest.approx(right)
    right = sosc.baseline_test(SAMPLE, sosc.shapes.weibull(0.5), draws=9).statistic
    assert answer("test", "--of baseline --cumhaz t^0.5 --draws 9")["statistic"] == pytest.approx(
        right
    )


@pytest.mark.parametrize("formula", ["x", "t.real", "open(t)", "log(t, t)", "t +", "t % 2", "'t'"])
def test_a_formula_is_arithmetic_alone(answer, formula):
    assert "is no formula in t" in answer("fit", f"--cumhaz {shlex.quote(formula)}")


def test_a_distance_gives_the_exact_band(answer):
    flags = "--load equal --draws 200 --seed 1"
    right = answer("fit", f"{flags} --band exact")["band"]
    assert answer("fit", f"{flags} --weight 'abs(y-z)'")["band"]["upper"] == pytest.approx(
        right["upper"]
    )


def test_intervals_and_a_region_for_theta(answer):
    fit = sosc.fit(SAMPLE, "exponential")
    flags = "--baseline exponential --band none --params theta --region hellinger"
    printed = answer("fit", f"{flags} --plot region.png --plot-kind region --out theta.csv")
    assert sosc.from_dict(printed["intervals"]) == fit.confint(params="theta")
    assert sosc.from_dict(printed["region"]).radius == pytest.approx(1.133, abs=1e-3)
    name, estimate, stderr, *_ = Path("theta.csv").read_text().splitlines()[2].split(",")
    assert (name, float(estimate), float(stderr)) == (
        "theta2",
        pytest.approx(0.178731),
        pytest.approx(0.178731 / 20**0.5),
    )
    assert Path("region.png").stat().st_size


def test_nested_models(answer):
    fits = [sosc.fit(SAMPLE, baseline, "power") for baseline in ("exponential", "weibull")]
    right = sosc.nested_test(*fits, draws=99, rng=1)
    flags = "--of nested --baseline weibull --load power --draws 99 --seed 1"
    printed = answer("test", f"{flags} --null-baseline exponential")
    assert (printed["statistic"], printed["pvalue"]) == (right.statistic, right.pvalue)
    assert answer("test", f"{flags} --null none")["null"] == "weibull baseline, no load sharing"
    assert "needs --null" in answer("test", flags)


def test_a_caveat_is_printed_once_in_the_shells_words(capsys, tmp_path):
    path = tmp_path / "rigs.csv"
    path.write_text("lot,t1,t2\nA,100,200\nA,300,\nA,500,600\nB,20,90\nB,250,\nB,400,900\n")
    model = [str(path), "--baseline", "exponential"]
    for command in (
        ["predict", "--ignore", "lot"],
        ["test", "--ignore", "lot"],
        ["fit", "--by", "lot"],
    ):
        assert main([*command, *model]) == 0
        assert " ".join("".join(capsys.readouterr()).split()).count("give --end,") == 1


def test_a_shapes_name_is_not_taken_for_advice(answer):
    assert "of power_function(delta=2)" in answer("fit", "--baseline power_function:2")
