import numpy as np
import pytest
from scipy import stats

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

TIMES = sosc.Model(3, "weibull", "power", shape=1.3, scale=9, a=1.4).simulate(14, rng=3).times
SAMPLE = sosc.Sample(TIMES, covariates={"x": np.arange(14.0) % 4})


@pytest.mark.parametrize("baseline", ["weibull", "gamma", "loglogistic", "lognormal"])
@pytest.mark.parametrize("load", ["power", "free", "stress", "linear"])
def test_a_pvalue_is_the_level_at_which_the_adjusted_interval_reaches_the_null(baseline, load):
    fit = sosc.fit(SAMPLE, baseline, load)
    tested = {name: p for name, p in fit.pvalues.items() if not np.isnan(p)}
    assert tested.keys() == fit.params.keys() - {"scale", "mu", "sigma"}
    for name, pvalue in tested.items():
        null = float(name not in ("x", "exponent", "slope"))
        limits = np.array(fit.confint(1 - pvalue, "adjusted")[name])
        assert np.abs(limits - null).min() < 0.02 * fit.stderr[name] or pvalue > 0.8, name


def test_a_nonparametric_fit_takes_walds_test():
    fit = sosc.fit(SAMPLE, load="power")
    a, x = fit.params.values()
    deviates = [np.log(a) / (fit.stderr["a"] / a), x / fit.stderr["x"]]
    assert list(fit.pvalues.values()) == pytest.approx(2 * stats.norm.sf(np.abs(deviates)))
    assert f"{fit.pvalues['x']:.2g}" in str(fit)


@pytest.mark.parametrize(
    "options",
    [
        {"fixed": {"shape": 2}, "load": "increasing"},
        {"prior": {"shape": "gamma:4"}, "load": "power"},
    ],
)
def test_what_the_data_alone_did_not_give_is_not_tested(options):
    fit = sosc.fit(TIMES, "weibull", **options)
    assert np.isnan(list(fit.pvalues.values())).all()
    assert "pvalue" not in str(fit)
