import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sosc

SAMPLE = sosc.datasets.kim_kvam(1)


@pytest.mark.parametrize("unit", [1e-100, 1e100])
@pytest.mark.parametrize("load", ["free", "increasing", "power", "linear"])
@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull"])
def test_neither_the_unit_nor_the_order_of_rows_matters(baseline, load, unit):
    def summary(times, unit):
        sample = sosc.Sample(np.where(times > 15, np.nan, times) * unit, end=15 * unit)
        fit = sosc.fit(sample, baseline, load)
        life = fit.lifetime(failed=1, age=unit)
        powers = np.array([{"rate": -1.0, "scale": 1.0}.get(name, 0) for name in fit.params])
        return np.hstack(
            [
                *np.array([*zip(*fit.confint().values(), strict=True), list(fit.stderr.values())])
                / unit**powers,
                fit.alpha,
                fit.interval(4 * unit),
                fit.band(draws=99, rng=1).upper,
                life.interval(9 * unit),
                np.array([*life.prediction_interval(0.5), *life.mean_interval()]) / unit,
                sosc.load_sharing_test(sample, baseline, "none", load, draws=20, rng=1).statistic,
            ]
        )

    assert_allclose(summary(SAMPLE.times[::-1, ::-1], unit), summary(SAMPLE.times, 1), rtol=1e-6)


def test_a_scalar_gives_a_scalar_and_an_array_its_shape():
    fit = sosc.fit(SAMPLE, "weibull")
    life, band = fit.lifetime(3.0, failed=1.0), fit.band(draws=200.0, rng=1.0)
    singles = (
        fit.cumhaz,
        fit.cdf,
        fit.sf,
        fit.quantile,
        fit.cumhaz_stderr,
        life.sf,
        life.cdf,
        life.quantile,
    )
    pairs = fit.interval, band.evaluate, band.quantiles, life.interval, life.quantile_interval
    for function in (*singles, *(lambda x, pair=pair: pair(x)[1] for pair in pairs)):
        assert isinstance(function(0.5), float)
        assert function([[0.5] * 3] * 2).shape == (2, 3)
        assert function([]).shape == (0,)


def test_a_warning_points_at_the_caller():
    with pytest.warns(sosc.SoscWarning) as caught:
        band = sosc.fit(SAMPLE).band(method="asymptotic", draws=99)
    assert [(str(entry.message), entry.filename) for entry in caught] == [(band.notes[0], __file__)]


def test_the_import_is_light():
    late = {"scipy", "matplotlib", "tqdm", "pandas", "charset_normalizer"}
    code = f"import sys, sosc; print({late} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_an_unbuilt_checkout_says_how_to_build(tmp_path):
    shutil.copytree(
        Path(sosc.__file__).parent,
        tmp_path / "sosc",
        ignore=shutil.ignore_patterns("*.so", "*.pyd"),
    )
    done = subprocess.run(
        [sys.executable, "-c", "import sosc"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "pip install -e ." in done.stderr


def test_a_plot_without_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"sosc\[plot\]"):
        sosc.fit(SAMPLE).plot()
