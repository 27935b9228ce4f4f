"""A load that depends on a system's size is one definition and one row of a table."""

import numpy as np
import plain
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, special, stats
from unlike import LAWS, fleet, lives

import sosc
from sosc._base import records
from sosc._models.loads import LOADS, Load, PowerLaw, PowerLoad
from sosc._uncertainty.bootstrap import replicas, simulator_of

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

FORMS = {"root": lambda n, j: np.sqrt(n / (n - j)), "fraction": lambda n, j: 1 + j / n}
every_form = pytest.mark.parametrize("name", FORMS)


@pytest.fixture(autouse=True)
def new_loads(monkeypatch):
    monkeypatch.setattr(records, "_CLASSES", dict(records._CLASSES))

    @records.record("RootLoad")
    class RootLoad(Load):
        name, by_size = "root", True

        def known(self, size, stage):
            return np.sqrt(size / (size - stage))

    @records.record("FractionLoad")
    class FractionLoad(Load):
        name, by_size = "fraction", True

        def known(self, size, stage):
            return 1 + stage / size

    @records.record("FractionPowerLoad")
    class FractionPowerLoad(PowerLaw):
        name = "fraction-power"

        def on_each(self, size, stage):
            return 1 + stage / size

    for load in (RootLoad, FractionLoad, FractionPowerLoad):
        monkeypatch.setitem(LOADS, load.name, load())


ONE_SIZE = {
    "complete": (sosc.simulate(20, 3, [1, 1.3, 1.7], sosc.shapes.weibull(2), rng=1), {}),
    "ended": (fleet(1, 30, own=False, terms=False).sample(), {}),
    "frail": (fleet(2, 30, frailty=1.0, own=False).sample(), {"frailty": True}),
    "late": (fleet(3, 30, late=True).sample(), {}),
    "inspected": (fleet(4, 30, own=False, terms=False).inspected(0.25).sample(), {}),
}


def results(sample, baseline, load, options):
    fit, draws = sosc.fit(sample, baseline, load, **options), {"draws": 39, "rng": 1}
    yield [fit.loglik, *fit.params.values(), *fit.stderr.values(), *fit.alpha]
    yield fit.band(0.9, **draws).critical
    test = sosc.load_sharing_test(sample, baseline, load, "power", **draws, **options)
    yield test.statistic, test.pvalue
    yield fit.lifetime(needed=2).sf([0.3, 0.6])
    if "after" not in sample.to_table():
        yield fit.residuals().residual
    yield next(replicas(fit._estimate, 1, np.random.default_rng(1))).times
    if baseline != "nonparametric":
        yield list(fit.confint(0.8, "calibrated", draws=200, rng=1).values())
        yield fit.model.simulate(5, end=1.0, rng=1).times
        forecast = fit.forecast(0.5, age=[0.1, 0.4] * 5, failed=[0, 1] * 5, needed=1, **draws)
        yield [*forecast.risk, forecast.lower, forecast.upper]


@every_form
@pytest.mark.parametrize("baseline", ["nonparametric", "weibull"])
@pytest.mark.parametrize("case", ONE_SIZE)
def test_it_equals_its_twin_given_as_numbers(case, baseline, name):
    sample, options = ONE_SIZE[case]
    loads = name, FORMS[name](3, np.arange(3))
    for ours, twin in zip(
        *(results(sample, baseline, load, options) for load in loads), strict=True
    ):
        assert_allclose(ours, twin, rtol=1e-9)


def plain_alpha(name, rows):
    return np.array([FORMS[name](row.size, row.stage) for row in rows])


@every_form
@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull", "lognormal"])
def test_mixed_sizes_have_the_plain_likelihood(baseline, rounded, name):
    columns = plain.random_components(1, 40, (1, 2, 3, 5, 8), rounded)
    sample, rows = sosc.Sample.from_components(*columns), plain.stretches(*columns)
    fit, alpha = sosc.fit(sample, baseline, name), plain_alpha(name, rows)
    if baseline == "nonparametric":
        expected = plain.partial_loglik(rows)(alpha)
    else:
        law, loglik = LAWS[baseline](**fit.params), plain.full_loglik(rows)
        expected = loglik(alpha, lambda t, _: -law.logsf(t), lambda t, _: law.pdf(t) / law.sf(t))
    assert fit.loglik == pytest.approx(expected, rel=1e-10)
    assert sosc.fit_many([sample] * 2, baseline, name).loglik == pytest.approx([expected] * 2)


def test_the_power_of_a_new_load_has_the_plain_estimate():
    columns = plain.random_components(2, 60, (2, 3, 5, 8))
    rows = plain.stretches(*columns)
    on_each, loglik = plain_alpha("fraction", rows), plain.partial_loglik(rows)
    (exponent,), top = plain.maximum(lambda x: loglik(on_each ** x[0]), [1.0])
    fit = sosc.fit(sosc.Sample.from_components(*columns), load="fraction-power")
    assert (fit.params["exponent"], fit.loglik) == pytest.approx((exponent, top), rel=1e-5)


def mixed_sample(form, systems=300, **options):
    """Systems of 2, 3 and 6 in turn, each to its second or third failure."""
    rng, times = np.random.default_rng(3), np.full((systems, 3), np.nan)
    for first, n in enumerate((2, 3, 6)):
        drawn = lives(rng, np.ones((systems // 3, n)), form(n, np.arange(n)))
        times[first::3, :n] = np.sort(drawn)[:, :3]
    return sosc.Sample(times, np.tile([2, 3, 6], systems // 3), **options)


def spacings(times, sizes, cumhaz, form):
    """Unit exponentials under the model, with NaN past a system's last failure."""
    n, stage = np.asarray(sizes)[:, None], np.arange(times.shape[1])
    rise = np.diff(cumhaz(np.nan_to_num(times)), prepend=0)
    return np.where(np.isnan(times), np.nan, rise * (n - stage) * form(n, np.minimum(stage, n - 1)))


@every_form
def test_mixed_sizes_have_the_plain_residuals(name):
    sample = mixed_sample(FORMS[name], 30)
    fit = sosc.fit(sample, "weibull", name)
    expected = spacings(sample.times, sample.n, fit.cumhaz, FORMS[name])
    assert_allclose(fit.residuals().residual, expected[~np.isnan(expected)], rtol=1e-10)


@pytest.mark.parametrize("name", [*FORMS, "fraction-power"])
def test_inspected_mixed_sizes_have_the_likelihood_of_a_birth_chain(name):
    sizes, failures = np.array([2, 3, 3, 5, 5, 5, 8, 8]), np.array([2, 0, 1, 0, 2, 5, 1, 6])
    times = np.where(np.arange(6) < failures[:, None], 1.0, np.nan)
    fit = sosc.fit(sosc.Sample(times, sizes, end=1.0, inspected=1.0), "exponential", name)
    form, expected = FORMS[name.removesuffix("-power")], 0
    for n, count in zip(sizes, failures, strict=True):
        j = np.arange(n)
        rate = fit.params["rate"] * (n - j) * form(n, j) ** fit.params.get("exponent", 1)
        chance = linalg.expm(np.diag(np.append(-rate, 0)) + np.diag(rate, 1))[0, count]
        expected += np.log(chance / special.comb(n, count))
    assert fit.loglik == pytest.approx(expected, rel=1e-9)


def assert_unit_exponential_by_size_and_stage(values, sizes):
    cells = [column for n in (2, 3, 6) for column in values[sizes == n].T[:n]]
    assert len(cells) == 8
    assert min(stats.kstest(cell, "expon").pvalue for cell in cells) > 0.001


@pytest.mark.parametrize("name", [*FORMS, "fraction-power"])
def test_replicas_of_mixed_sizes_have_the_loads_law(name):
    form = FORMS[name.removesuffix("-power")]
    sample = mixed_sample(lambda n, j: form(n, j) ** (3 if "power" in name else 1))
    fit = sosc.fit(sample, "weibull", name)
    drawn = list(replicas(fit._estimate, 30, np.random.default_rng(1)))
    times, sizes = np.vstack([each.times for each in drawn]), np.tile(sample.n, 30)
    exponent = fit.params.get("exponent", 1)
    values = spacings(times, sizes, fit.cumhaz, lambda n, j: form(n, j) ** exponent)
    assert_unit_exponential_by_size_and_stage(values, sizes)


@every_form
def test_compact_draws_of_mixed_sizes_have_the_loads_law(name):
    estimate = sosc.fit(mixed_sample(FORMS[name], 9000), "weibull", name)._estimate
    source = simulator_of(estimate, estimate.engine.compact()).source()
    start, time, _, risk, _, _ = source.sample(np.random.SFC64(1))
    times, sizes = np.full((9000, 3), np.nan), risk[start[:-1]]
    times[np.arange(3) < np.diff(start)[:, None]] = time
    assert_unit_exponential_by_size_and_stage(spacings(times, sizes, np.abs, FORMS[name]), sizes)


@every_form
@pytest.mark.parametrize("options", [{}, {"entry": 0.01}])
def test_calibrated_limits_of_many_mixed_sizes_are_near_the_profiles(options, name):
    fit = sosc.fit(mixed_sample(FORMS[name], 150, **options), "weibull", name)
    calibrated, profile = (
        fit.confint(0.8, "calibrated", draws=400, rng=1),
        fit.confint(0.8, "profile"),
    )
    for parameter, stderr in fit.stderr.items():
        assert_allclose(calibrated[parameter], profile[parameter], atol=0.4 * stderr)


@pytest.mark.parametrize("name", ["equal", "stress"])
@pytest.mark.parametrize("baseline", ["nonparametric", "exponential", "weibull"])
@pytest.mark.parametrize("inspected", [False, True])
def test_the_equal_shares_closed_form_equals_its_table(inspected, baseline, name, monkeypatch):
    sample = mixed_sample(lambda n, j: n / (n - j), 60)
    if inspected:
        sample = sosc.Sample(np.ceil(sample.times * 4) / 4, sample.n, inspected=0.25)
    method = "known" if name == "equal" else "on_each"
    own = type("Own", (type(LOADS[name]),), {method: lambda self, n, j: n / (n - j)})
    monkeypatch.setitem(LOADS, "own", records.record("Own")(own)())
    assert not any(
        getattr(part, "is_equal_share", False) for part in LOADS["own"].rule(3, 6, False)
    )
    closed, tabled = (sosc.fit(sample, baseline, load) for load in (name, "own"))
    assert tabled.loglik == pytest.approx(closed.loglik, rel=1e-12)
    assert tabled.params == pytest.approx(closed.params, rel=1e-9)


def test_a_draw_keeps_the_loads_law_past_the_stages_that_are_tabled_first():
    form, rng = FORMS["fraction"], np.random.default_rng(6)
    sizes = np.repeat([60, 90], 20)
    times = [np.sort(lives(rng, np.ones((20, n)), form(n, np.arange(n))))[:, :60] for n in (60, 90)]
    fit = sosc.fit(sosc.Sample(np.vstack(times), sizes), "weibull", "fraction")
    (drawn,) = replicas(fit._estimate, 1, rng)
    late = spacings(drawn.times, sizes, fit.cumhaz, form)[:, 30:]
    assert stats.kstest(late.ravel(), "expon").pvalue > 0.01


def test_tables_grow_with_the_failures_and_not_with_sizes_times_stages(monkeypatch):
    asked, many = [], 5000

    def known(self, size, stage):
        asked.append(stage.size)
        return 1 + stage / size

    monkeypatch.setattr(type(LOADS["fraction"]), "known", known)
    sizes = 10**9 - 1000 * np.arange(many)
    system = np.append(np.zeros(many - 1, int), np.arange(many))  # the first has many failures
    time = np.append(np.arange(1.0, many), np.full(many, float(many)))
    fit = sosc.fit(sosc.Sample.from_components(system, time, n=sizes), "exponential", "fraction")
    j = np.arange(many)
    exposure = np.sum((sizes[0] - j) * (1 + j / sizes[0])) + many * sizes[1:].sum()
    assert fit.params["rate"] == pytest.approx(time.size / exposure, rel=1e-12)
    assert many < sum(asked) < 10 * time.size
    estimate = fit._estimate
    for engine in (estimate.engine.compact(), estimate.engine.generalised()):
        asked.clear()
        drawn = simulator_of(estimate, engine).source().sample(np.random.SFC64(1))
        assert many < sum(asked) < 10 * drawn[1].size


def test_a_load_by_size_that_no_kernel_takes_is_refused(monkeypatch):
    monkeypatch.setattr(PowerLoad, "by_size", True)
    with pytest.raises(TypeError, match="subclass of PowerLaw"):
        PowerLoad().rule(3, 3)
