"""A family is one definition and one row of a table. All else follows."""

import json

import numpy as np
import pytest
from scipy import special, stats

import sosc
from sosc._base import records
from sosc._cli import main
from sosc._models.families import FAMILIES, Family, Parametric
from sosc._uncertainty import calibration

SAMPLE = sosc.simulate(25, 3, [1, 2, 3], stats.lognorm(0.5, scale=0.2), rng=1)


@pytest.fixture(autouse=True)
def lognormal(monkeypatch):
    monkeypatch.setattr(records, "_CLASSES", dict(records._CLASSES))

    @records.record("Lognormal")
    class Lognormal(Parametric):
        name, names, signed = "lognormal", ("mu", "sigma"), ("mu",)

        def cumhaz(self, t, mu, sigma):
            return -special.log_ndtr((mu - np.log(t)) / sigma)

        def log_hazard(self, t, mu, sigma):
            log_density = -(((np.log(t) - mu) / sigma) ** 2) / 2 - np.log(
                t * sigma * np.sqrt(2 * np.pi)
            )
            return log_density + self.cumhaz(t, mu, sigma)

        def guess(self, t):
            return np.log(t).mean(), np.log(t).std() + 0.1

    monkeypatch.setitem(FAMILIES, "lognormal", Lognormal())


def law(params):
    return stats.lognorm(params["sigma"], scale=np.exp(params["mu"]))


def test_without_load_it_has_the_closed_form():
    fit, logs = sosc.fit(SAMPLE, "lognormal", "none"), np.log(SAMPLE.times).ravel()
    assert fit.params == pytest.approx({"mu": logs.mean(), "sigma": logs.std()})
    assert list(fit.stderr.values()) == pytest.approx(logs.std() / np.sqrt([75, 150]), rel=1e-5)
    assert fit.loglik == pytest.approx(law(fit.params).logpdf(SAMPLE.times).sum())
    reach = logs.std() * np.sqrt(np.expm1(stats.chi2(1).ppf(0.95) / 75))
    assert fit.confint(method="profile")["mu"] == pytest.approx(
        (logs.mean() - reach, logs.mean() + reach)
    )
    assert fit.quantile([0.1, 0.9]) == pytest.approx(law(fit.params).ppf([0.1, 0.9]))
    assert fit.lifetime().cdf(0.3) == pytest.approx(law(fit.params).cdf(0.3) ** 3)
    assert fit.lifetime(n=1).mean() == pytest.approx(law(fit.params).mean())


@pytest.mark.filterwarnings("ignore:The .* load is on its boundary")
@pytest.mark.parametrize(
    "load", ["free", "increasing", "power", "power-increasing", "linear", "equal"]
)
def test_with_each_load_it_is_the_maximum_and_has_all_results(load, ax):
    fit = sosc.fit(SAMPLE, "lognormal", load)
    known = sosc.fit(SAMPLE, law(fit.params), load)  # its rate is free, and so may gain a little
    assert fit.loglik <= known.loglik + 1e-9 < fit.loglik + 0.5
    life = fit.lifetime(failed=1, age=0.1, method="asymptotic")
    assert life.quantile(0.1) == pytest.approx(
        known.lifetime(failed=1, age=0.1).quantile(0.1), rel=0.05
    )
    lower, upper = life.quantile_interval(0.1)
    assert 0.1 < lower < life.quantile(0.1) < upper < life.prediction_interval()[1]
    limits = fit.confint(method="profile")
    assert all(low <= fit.params[name] < high for name, (low, high) in limits.items())
    assert fit.region().contains(fit.params)
    assert repr(sosc.from_dict(json.loads(json.dumps(fit.to_dict())))) == repr(fit)
    assert fit.residuals().residual.sum() == pytest.approx(75, rel=0.05)
    t, hazard = fit.plot_hazard(ax).lines[0].get_data()
    assert hazard == pytest.approx(law(fit.params).pdf(t) / law(fit.params).sf(t))


def test_its_intervals_are_calibrated_on_request_as_those_of_the_compiled_family(monkeypatch):
    fit = sosc.fit(SAMPLE, "lognormal")
    assert fit.confint().method == "adjusted"
    own = fit.confint(0.8, "calibrated", draws=19)
    monkeypatch.undo()
    calibration._kept.clear()
    compiled = sosc.fit(SAMPLE, "lognormal").confint(0.8, draws=19)
    assert np.array([*own.values()]) == pytest.approx(np.array([*compiled.values()]), rel=0.01)


def test_its_band_is_calibrated_by_its_own_draws():
    truth, t = stats.lognorm(0.5, scale=0.2), np.geomspace(0.005, 5, 200)
    fit = sosc.fit(SAMPLE.times[:4], "lognormal", "none")
    band = fit.band(0.8, draws=1000, rng=1)
    assert band.method == "calibrated"
    rng, covered = np.random.default_rng(1), []
    for _ in range(500):  # without load, one critical value serves all samples of a size
        drawn = sosc.fit(sosc.simulate(4, 3, [1, 1, 1], truth, rng=rng), "lognormal", "none")
        lower, upper = band._replace(_estimate=drawn._estimate._replace(sample=None)).evaluate(t)
        assert (np.diff([lower, upper]) >= -1e-12).all()
        covered.append(((lower <= truth.cdf(t)) & (truth.cdf(t) <= upper)).all())
    assert np.mean(covered) == pytest.approx(0.8, abs=0.055)


def test_it_joins_batches_tests_comparisons_and_the_command_line(capsys):
    times = np.array([SAMPLE.times, 1e6 * SAMPLE.times])
    fit = sosc.fit(SAMPLE, "lognormal")
    for batch in (
        sosc.fit_many(times, "lognormal"),
        sosc.fit_many([SAMPLE, times[1]], "lognormal"),
    ):
        assert batch[0].params == pytest.approx(fit.params)
        assert batch.to_table()["mu"] == pytest.approx(fit.params["mu"] + np.log([1, 1e6]))
    test = sosc.load_sharing_test(SAMPLE, "lognormal", method="bootstrap", draws=99, rng=1)
    assert test.statistic == pytest.approx(
        2 * (fit.loglik - sosc.fit(SAMPLE, "lognormal", "none").loglik)
    )
    assert (test.method, test.pvalue < 0.1) == ("bootstrap", True)
    assert sosc.baseline_test(SAMPLE, "lognormal", draws=39, rng=1).pvalue > 0.05
    assert sosc.compare(SAMPLE).baseline[0] == "lognormal"
    assert main(["predict", "--dataset", "kim_kvam_1", "--baseline", "lognormal"]) == 0
    assert "lognormal baseline" in capsys.readouterr().out


def test_what_it_does_not_declare_is_refused(monkeypatch):
    fit = sosc.fit(SAMPLE, "lognormal")
    assert fit.theta is None
    for call in (
        lambda: fit.confint(method="exact"),
        lambda: fit.confint(params="theta"),
        lambda: fit.region(method="jeffreys"),
        lambda: fit.band(method="exact"),
    ):
        with pytest.raises(sosc.DataError):
            call()
    monkeypatch.setitem(FAMILIES, "bare", type("Bare", (Family,), {"name": "bare"})())
    with pytest.raises(sosc.DataError, match="the bare baseline has no likelihood"):
        sosc.fit(SAMPLE, "bare")
