"""A batch's table says what each row's baseline is for."""

import csv
import io
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import sosc
from sosc._cli import main

TEMPS = {"cool": np.resize([20.0, 40, 90], 24), "hot": np.resize([80.0, 100, 150], 24)}
MAKES = {"cool": ["A", "B"] * 12, "hot": ["B", "C"] * 12}
TIMES = {lot: sosc.simulate(24, 2, [1, 2], rng=seed).times for seed, lot in enumerate(TEMPS)}
MEANS = [50, 110]
GEOMETRIC_MEANS = [(20 * 40 * 90) ** (1 / 3), (80 * 100 * 150) ** (1 / 3)]
HARMONIC_MEANS = [1 / np.mean(1 / (temps + 273.15)) - 273.15 for temps in TEMPS.values()]


def lots(**more):
    return {
        lot: sosc.Sample(TIMES[lot], covariates={"temp": TEMPS[lot], "make": MAKES[lot], **more})
        for lot in TEMPS
    }


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ({"covariates": "temp"}, MEANS),
        ({"covariates": "log(temp)"}, GEOMETRIC_MEANS),
        ({"covariates": "arrhenius(temp)"}, HARMONIC_MEANS),
        ({"covariates": [], "stress": "temp", "load": "stress"}, GEOMETRIC_MEANS),
        ({"covariates": [], "stress": "temp", "load": "power"}, GEOMETRIC_MEANS),
    ],
)
@pytest.mark.filterwarnings("ignore:.*lengthens life")
def test_each_rows_scale_is_that_at_its_reference(model, expected):
    batch = sosc.fit_many(lots(), "weibull", **model)
    table = batch.to_table()
    assert_allclose(table["temp_reference"], expected)
    for fit, temp, scale in zip(batch, expected, table["scale"], strict=True):
        assert fit.at(temp=temp).cumhaz(scale) == pytest.approx(1)
    assert "temp_reference" in repr(batch)
    assert "its own reference" in repr(batch)


def test_a_covariate_with_two_terms_has_a_reference_for_each():
    table = sosc.fit_many(lots(), "weibull", covariates=["temp", "log(temp)"]).to_table()
    assert_allclose(table["temp_reference"], MEANS)
    assert_allclose(table["log(temp)_reference"], np.log(GEOMETRIC_MEANS))


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
def test_a_factor_gives_its_first_level_and_a_row_without_the_term_nothing():
    samples = [*lots().values(), "bad", TIMES["hot"]]
    samples.append(sosc.Sample(TIMES["hot"], covariates={"make": [1, 2] * 12}))
    with ThreadPoolExecutor(1) as executor:
        batch = sosc.fit_many(samples, "weibull", executor=executor, keep=False)
    stored = sosc.from_dict(json.loads(json.dumps(batch.to_dict())))
    for table in (batch.to_table(), stored.to_table()):
        assert table["make_reference"] == ["A", "B", None, None, "1.5"]
        assert_allclose(table["temp_reference"], [*MEANS, np.nan, np.nan, np.nan])
        assert pd.DataFrame(table).shape == pl.DataFrame(table).shape


def test_a_reference_never_takes_the_place_of_a_coefficient():
    samples = lots(temp_reference=[0, 0, 1, 1] * 6)
    batch = sosc.fit_many(samples, "weibull", covariates=["temp", "temp_reference"])
    table = batch.to_table()
    assert_allclose(table["temp_reference"], [fit.params["temp_reference"] for fit in batch])
    assert_allclose(table["temp_reference_"], MEANS)


def test_a_batch_without_covariates_has_no_reference():
    assert "reference" not in repr(sosc.fit_many(TIMES, "weibull"))


@pytest.mark.parametrize("version", [3, 4, 5])
def test_a_stored_batch_gains_its_references(version):
    path = Path(__file__).parents[1] / "support" / "stored" / f"format{version}.pickle"
    table = pickle.loads(path.read_bytes())["batch effects"].to_table()
    assert table["lot_reference"] == ["A", None]
    assert table["heat_reference"][0] == pytest.approx(45)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_the_shell_writes_them_also_from_a_cluster(tmp_path, capsys):
    distributed = pytest.importorskip("distributed")
    frames = (
        pd.DataFrame(TIMES[lot], columns=["t1", "t2"]).assign(lot=lot, temp=TEMPS[lot], make=makes)
        for lot, makes in MAKES.items()
    )
    pd.concat(frames).to_csv(tmp_path / "lots.csv", index=False)
    command = ["fit", str(tmp_path / "lots.csv"), "--by", "lot", "--covariates", "temp,make"]
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        for where in ([], ["--scheduler", cluster.scheduler_address]):
            assert main([*command, "--baseline", "weibull", "--out", "-", *where]) == 0
            rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
            assert_allclose([float(row["temp_reference"]) for row in rows], MEANS)
            assert [row["make_reference"] for row in rows] == ["A", "B"]


def test_the_column_of_groups_keeps_a_name_that_a_reference_would_take(tmp_path, capsys):
    frames = (
        pd.DataFrame(TIMES[lot], columns=["t1", "t2"]).assign(temp_reference=lot, temp=TEMPS[lot])
        for lot in MAKES
    )
    pd.concat(frames).to_csv(tmp_path / "lots.csv", index=False)
    flags = ["--by", "temp_reference", "--covariates", "temp", "--baseline", "weibull"]
    assert main(["fit", str(tmp_path / "lots.csv"), *flags, "--out", "-"]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [row["temp_reference"] for row in rows] == list(MAKES)
    assert_allclose([float(row["temp_reference_"]) for row in rows], MEANS)
