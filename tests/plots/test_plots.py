import io
from functools import partial
from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import sosc
from sosc._plots.axes import panels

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
        method = "likelihood" if name in ("stagewise", "zero") else "wald"
        plots.append(fit.region(method=method).plot)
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


@pytest.mark.filterwarnings("ignore:Some failure times are tied")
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


def every_plot():
    fit = sosc.fit(sosc.Sample(SAMPLE.times * 12345, unit="km"), "weibull", "stress")
    lives = [sosc.Sample(1e5 + SAMPLE.times[:, [j]], unit="km") for j in (0, 1)]
    return {
        "load": fit.plot,
        "hazard": fit.plot_hazard,
        "probability": fit.plot_probability,
        "life": partial(fit.plot_life, None),
        "conditions": partial(fit.plot_conditions, [{"stress": 1}]),
        "band": fit.band(draws=99).plot,
        "lifetime": fit.lifetime().plot,
        "designs": fit.designs([(2, 3)]).plot,
        "forecast": fit.forecast(1e4, age=[0, 1e5]).plot,
        "plan": partial(sosc.plan(fit, [4, 8], draws=20).plot, quantity="duration"),
        "precedence": sosc.residual_precedence(*lives, 1e5 + np.arange(7), method="empirical").plot,
        "residuals": fit.residuals().plot,
        "region": fit.region(method="wald").plot,
    }


PLOTS = every_plot()


def colours_in(artists):
    return {to_hex(line.get_color()) for line in artists} - {"#6b6b6b"}


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def subtitle_of(ax):
    return ax.child_axes[0].get_xlabel()


def assert_no_labels_collide(ax):
    for labels in (ax.get_xticklabels(), ax.get_yticklabels()):
        boxes = [each.get_window_extent() for each in labels if each.get_text()]
        assert len(boxes) > 1
        assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize("name", PLOTS)
def test_every_plot_has_the_unit_takes_a_label_and_differs_from_another(name):
    ax = Figure((3.6, 2.6), layout="constrained").subplots()
    first = list(PLOTS[name](ax).lines)
    second = PLOTS[name](ax).lines[len(first) :]
    assert not colours_in(first) & colours_in(second)
    assert len(set(legend_of(ax))) == len(legend_of(ax))
    assert "#ff0000" in colours_in(PLOTS[name](ax, label="_$mine$", color="red").lines)
    assert any(r"_\$mine\$" in text for text in legend_of(ax))
    assert "(km)" in ax.get_xlabel() + ax.get_ylabel() or name in ("load", "residuals", "region")
    ax.get_legend().remove()
    ax.figure.savefig(io.BytesIO(), format="png")
    assert_no_labels_collide(ax)


def test_two_results_on_one_axis_are_named_by_what_differs(ax):
    model = sosc.Model(4, "weibull", "equal", shape=2, scale=9)
    for needed in (3, 2):
        model.lifetime(needed=needed).plot(ax)
    assert ax.get_title() == "Reliability"
    assert [text[:10] for text in legend_of(ax) if "-of-" in text] == ["3-out-of-4", "2-out-of-4"]
    ax.clear()
    assert colours_in(model.lifetime().plot(ax).lines) == {"#1f5f99", "#c8552b"}
    with pytest.raises(sosc.DataError, match="color must be"):
        model.plot(ax, color="reddish")


def test_the_probability_plot_has_limits_parameters_and_counts(ax):
    fit = sosc.fit(sosc.datasets.aircraft(), "weibull", "none")
    facts = subtitle_of(fit.plot_probability(ax, level=0.8))
    assert facts == "shape 1.417, scale 2.273\n10 failures, 3 suspensions"
    outline = ax.collections[0].get_paths()[0].vertices
    t = curve(ax, "fitted baseline")[0][100]
    assert_allclose(np.sort(-np.expm1(-outline[outline[:, 0] == t, 1])), fit.interval(t, 0.8))


def test_the_probability_plot_says_what_conditions_its_parameters_are_for(ax):
    sample = sosc.Sample(SAMPLE.times, covariates={"v": np.resize([1, 3], SAMPLE.systems)})
    fit = sosc.fit(sample, "weibull").at(v=3)
    assert subtitle_of(fit.plot_probability(ax)).startswith("at v 2: shape")


@pytest.mark.parametrize("acts_on", ["hazard", "age"])
def test_the_life_plot_moves_failures_and_suspensions_to_its_own_conditions(ax, acts_on):
    sample = sosc.datasets.capacitors()
    fit = sosc.fit(sample, "weibull", "none", acts_on=acts_on)
    fit.at(temperature=172).plot_life("voltage", ax=ax)
    rows = sample.to_table()
    on_life = fit.params["temperature"] / (fit.params["shape"] if acts_on == "hazard" else 1)
    moved = rows["time"] * np.exp(on_life * (rows["temperature"] - 172))
    for name, status in ("failures", 1), ("suspensions", 0):
        x, y = curve(ax, f"{name}, moved to these conditions")
        own = rows["failed"] == status
        expected = np.unique(np.c_[rows["voltage"][own], moved[own]].round(4), axis=0)
        assert_allclose(np.unique(np.c_[x, y].round(4), axis=0), expected)


def test_the_limits_of_many_designs_are_bars_and_not_shades(ax):
    fit = sosc.fit(SAMPLE, "weibull", "equal")
    fit.designs([(1, 3), (2, 3), (3, 3)]).plot(ax)
    assert [type(each).__name__ for each in ax.collections] == ["LineCollection"] * 3


def test_a_band_can_be_shown_as_reliability(ax):
    band = sosc.fit(SAMPLE).band(draws=99)
    assert_allclose(curve(band.plot(ax, reliability=True), "estimate")[1][1:], 1 - band.estimate)
    assert ax.get_ylabel() == "reliability"


def test_a_title_says_whether_the_hazard_is_cumulative():
    for baseline, title in [("nonparametric", "Cumulative hazard by"), ("weibull", "Hazard by")]:
        ax = sosc.fit(SAMPLE, baseline).plot_hazard(Figure().subplots())
        assert ax.get_title().startswith(title)


@pytest.mark.parametrize("kind", ["plot", "plot_hazard", "plot_probability"])
def test_panels_share_their_axes(kind):
    fits = [sosc.fit(SAMPLE.times ** (1 + 2 * i) * 1e3, "lognormal") for i in range(2)]
    alone = [getattr(fit, kind)(Figure().subplots()) for fit in fits]
    figure = panels([getattr(fit, kind) for fit in fits], (3, 2.5))
    figure.savefig(io.BytesIO(), format="png")
    for ax in figure.axes:
        assert ax.get_xlim() == (
            min(a.get_xlim()[0] for a in alone),
            max(a.get_xlim()[1] for a in alone),
        )
        assert ax.get_ylim()[1] == max(each.get_ylim()[1] for each in alone)
        assert_no_labels_collide(ax)


def test_a_term_that_only_a_formula_can_estimate_has_a_probability_plot(ax):
    times = sosc.simulate(8, 2, [1, 1], sosc.shapes.weibull(4), rng=1).times * np.repeat(
        [[1], [9]], 4, 0
    )
    sample = sosc.Sample(times, covariates={"cold": np.repeat([0, 1], 4)})
    with pytest.raises(sosc.EstimationError):
        sosc.fit(sample, load="none")
    fit = sosc.fit(sample, "weibull", "power").at(cold=1)
    t, height = curve(fit.plot_probability(ax), "nonparametric estimate")
    assert height[-2] == pytest.approx(fit.cumhaz(t[-2]), rel=0.5)


def test_another_quantity_on_the_same_axes_gets_a_warning(ax):
    fit = sosc.fit(SAMPLE, "exponential")
    with pytest.warns(sosc.SoscWarning, match="These axes show 'reliability'"):
        fit.plot_hazard(fit.lifetime().plot(ax))
