import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sosc

SAMPLE = sosc.datasets.kim_kvam(1)
STAGEWISE = [sosc.shapes.weibull(power) for power in (0.8, 1, 1.3)]
FITS = {
    "nonparametric": lambda: sosc.fit(SAMPLE),
    "known": lambda: sosc.fit(sosc.Sample.records([1, 3, 4])),
    "weibull": lambda: sosc.fit(sosc.datasets.aircraft(), "weibull", "power"),
    "stagewise": lambda: sosc.fit(SAMPLE, STAGEWISE, "linear"),
    "zero": lambda: sosc.fit(sosc.Sample([[1, 4], [2, 2.5], [3, 6]], 3, end=7), "exponential"),
}


def curve(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_data()


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize("name", FITS)
def test_every_plot_draws_with_labels(name):
    from matplotlib.figure import Figure

    fit = FITS[name]()
    plots = [
        fit.plot,
        fit.plot_hazard,
        fit.plot_probability,
        fit.band(draws=99).plot,
        fit.lifetime().plot,
        fit.residuals().plot,
    ]
    if len(fit.params) > 1:
        plots.append(fit.region(method="likelihood").plot)
    figure = Figure(figsize=(20, 3))
    for plot, ax in zip(plots, figure.subplots(1, len(plots)), strict=True):
        assert plot(ax) is ax
        assert all([ax.get_title(), ax.get_xlabel(), ax.get_ylabel(), ax.get_legend()])
    figure.savefig(io.BytesIO(), format="png", dpi=30)


def test_the_load_plot_shows_alpha_and_its_intervals(ax):
    fit = sosc.fit(SAMPLE, load="power")
    fit.plot(ax)
    assert_allclose(curve(ax, "alpha"), [[1, 2, 3], fit.alpha])
    assert_allclose(ax.collections[0].get_segments()[2][:, 1], np.square(fit.confint()["a"]))


def test_the_band_plot_shows_the_band(ax):
    band = sosc.fit(SAMPLE).band(draws=99)
    band.plot(ax)
    assert_allclose(curve(ax, "estimate")[1][1:], band.estimate)
    assert {*band.lower, *band.upper} <= set(ax.collections[0].get_paths()[0].vertices[:, 1])


def test_the_hazard_plot_shows_each_stage(ax):
    fit = sosc.fit(SAMPLE, STAGEWISE)
    t, hazard = curve(fit.plot_hazard(ax), "stage 3")
    assert_allclose(hazard, fit.theta[2] * 1.3 * t**0.3)


def test_the_lifetime_plot_sets_independent_components_beside_the_fit(ax):
    fit = sosc.fit(SAMPLE, "weibull")
    t, reliability = curve(fit.lifetime().plot(ax), "independent components")
    assert_allclose(reliability, 1 - fit.cdf(t) ** 3)
    assert_allclose(curve(ax, "with the fitted load")[1], fit.lifetime().sf(t))


def test_the_contour_is_the_regions_edge(ax):
    fit = sosc.fit(SAMPLE, "exponential", "linear")
    region, centre = fit.region(), np.array(list(fit.params.values()))
    edge = region.plot(ax).collections[-1].get_paths()[0].vertices
    assert region.contains(centre + 0.98 * (edge - centre)).all()
    assert not region.contains(centre + 1.02 * (edge - centre)).any()


def test_life_against_stress_is_the_fits_median_at_each_value(ax):
    fit = sosc.fit(sosc.datasets.capacitors(), "weibull", "none", covariates="log(voltage)")
    voltage, median = curve(fit.plot_life(ax=ax), "median")
    assert_allclose(voltage[[0, -1]], [200, 350])
    assert_allclose(median, [fit.at(voltage=each).quantile(0.5) for each in voltage])
    assert (ax.get_xscale(), ax.get_ylabel()) == ("log", "time (hours)")


@pytest.mark.parametrize("baseline", ["nonparametric", "lognormal"])
def test_several_conditions_share_one_axis(ax, baseline):
    fit = sosc.fit(sosc.datasets.capacitors(), baseline, "none", covariates="log(voltage)")
    fit.plot_conditions([{"voltage": 200}, {"voltage": 350}], ax)
    for voltage in (200, 350):
        t, cdf = curve(ax, f"voltage {voltage}")
        assert_allclose(cdf, fit.at(voltage=voltage).cdf(t))


@pytest.mark.parametrize("baseline", ["weibull", "lognormal", "loglogistic", "gamma"])
def test_a_family_is_straight_on_its_probability_paper(ax, baseline):
    sosc.fit(sosc.datasets.cracks(), baseline).plot_probability(ax)
    line = max(ax.lines, key=lambda each: len(each.get_xdata()))
    x, y = line.get_transform().transform(line.get_xydata()).T
    assert np.corrcoef(x, y)[0, 1] > 1 - 1e-9
