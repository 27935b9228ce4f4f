"""Redoes the papers' examples and figures: python examples/papers.py [FOLDER]

It prints each published number beside ours, and draws the figures into FOLDER, by default
`figures`. docs/methods.md explains each difference. The band paper's Figures 3 and 4 need data that
it does not print, and bench/precedence_study.py redoes the precedence paper's study.
"""

import sys
import warnings
from functools import partial
from itertools import chain, product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

import sosc
from sosc._uncertainty.mixtures import level_probabilities, mixture_tail


def show(name, published, ours):
    """`published` is text, so that agreement is judged to the digits that were printed."""
    places = len(published.partition(".")[2])
    verdict = "agrees" if abs(float(published) - ours) <= 10.0**-places else "differs"
    print(f"  {name:<44}{published:>10}{ours:>14.6g}  {verdict}")


def heading(title):
    print(f"\n{title}\n  {'':<44}{'published':>10}{'sosc':>14}")


def sigma(params):
    """The paper's scale: its load is a ** j, where ours is a ** (j - 1)."""
    scale = params["scale"] if "scale" in params else 1 / params["rate"]
    return scale * params.get("a", 1) ** (1 / params.get("shape", 1))


def power_trend():
    heading("Weibull analysis with sequential order statistics under a power trend model")
    table = {
        ("exponential", "none"): {"sigma": "2.3050", "loglik": "-18.3508", "aic": "38.7016"},
        ("exponential", "power"): {
            "sigma": "2.9704",
            "a": "1.04936",
            "loglik": "-18.2372",
            "aic": "40.4743",
        },
        ("weibull", "none"): {
            "shape": "1.41746",
            "sigma": "2.27315",
            "loglik": "-17.6335",
            "aic": "39.2670",
        },
        ("weibull", "power"): {
            "shape": "2.02392",
            "sigma": "1.25749",
            "a": "0.823473",
            "loglik": "-16.7801",
            "aic": "39.5602",
        },
    }
    for model, row in table.items():
        fit = sosc.fit(sosc.datasets.aircraft(), *model)
        ours = fit.params | {"sigma": sigma(fit.params), "loglik": fit.loglik, "aic": fit.aic}
        for name, published in row.items():
            show(f"Table 1, {', '.join(model)}: {name}", published, ours[name])
    for name, function, limits in (
        ("shape", lambda shape: shape, ("0.609424", "3.43842")),
        ("sigma", sigma, ("0.458347", "2.05663")),
        ("a", lambda a: a, ("0.592359", "1.05459")),
    ):
        derived = fit.derive(function, method="asymptotic")
        show(f"95% Wald interval of {name}: lower", limits[0], derived.lower)
        show(f"95% Wald interval of {name}: upper", limits[1], derived.upper)


def kim_and_kvam():
    heading(
        "Kim and Kvam, Reliability estimation based on system data with an unknown load share rule"
    )
    for number, statistic, pvalue in ((1, "14.33", "0.00023"), (2, "3.7089", "0.053")):
        sample = sosc.datasets.kim_kvam(number)
        test = sosc.load_sharing_test(
            sample, "exponential", "none", "increasing", method="asymptotic"
        )
        show(f"sample {number}: T01", statistic, test.statistic)
        show(f"sample {number}: p", pvalue, test.pvalue)
    table = {
        3: "3.047 4.487 5.927 7.363 9.273",
        4: "3.446 4.977 6.491 7.990 9.870",
        5: "3.748 5.345 6.907 8.461 10.486",
    }
    for stages, row in table.items():
        weights = level_probabilities(np.eye(stages - 1) - 1 / stages, None)
        for tail, published in zip((0.2, 0.1, 0.05, 0.025, 0.01), row.split(), strict=True):
            point = brentq(lambda x, w=weights, p=tail: mixture_tail(w, x) - p, 0.01, 50)
            show(f"Table 3, k = {stages}: upper {tail} point", published, point)


def panels(title, rows=1, columns=1):
    figure = Figure(figsize=(1.5 + 4.5 * columns, 0.6 + 3.6 * rows), layout="constrained")
    figure.suptitle(title)
    return figure, figure.subplots(rows, columns, squeeze=False).ravel()


def band_panel(ax, title, systems, known, weight):
    """Systems of 10, stopped at the 4th failure, with the paper's gamma.

    Its text gives neither its draws, nor the constants in g, nor Figure 2's sizes: those are ours.
    """
    alpha = np.array([10, 9, 11, 13]) / [10, 9, 8, 7]
    fit = sosc.fit(sosc.simulate(systems, 10, alpha, rng=1), load=alpha if known else "free")
    band = fit.band(0.9, "asymptotic", weight=weight, draws=20_000, rng=1)
    band.plot(ax)
    t = np.linspace(0, band.t[-1], 200)
    ax.plot(t, -np.expm1(-t), "--", color="black", lw=1, label="the true cdf")
    ax.set(title=title, ylim=(0, 1))
    ax.legend(fontsize="small", loc="upper left")


def band_figures():
    figure, axes = panels("Bedbur et al., Figure 1: 90% bands from 40 systems", 2, 2)
    weights = {"x + 1": sosc.weights.power(1, 1), "√(x log(1 + x)) + 0.5": sosc.weights.sqrtlog()}
    for ax, (name, known) in zip(axes, product(weights, (True, False)), strict=True):
        title = f"{'known' if known else 'estimated'} load, g(x) = {name}"
        band_panel(ax, title, 40, known, weights[name])
    yield "bands-1", figure
    figure, axes = panels("Bedbur et al., Figure 2: the band narrows with more systems", 2, 2)
    for ax, systems in zip(axes, (10, 40, 160, 640), strict=True):
        band_panel(ax, f"{systems} systems", systems, False, sosc.weights.sqrtlog())
    yield "bands-2", figure


def kim_and_kvam_figure():
    """Their ten systems are not printed. The estimates are, and the regions depend on no more."""
    gaps = np.outer(np.linspace(0.5, 1.5, 10), 1 / (np.array([3, 2, 1]) * [1, 2.212, 4.148]))
    fit = sosc.fit(sosc.Sample.from_spacings(gaps), "exponential")
    figure, axes = panels("Kim and Kvam, Figure 1: regions for the loads, whatever the rate", 1, 2)
    for ax, method in zip(axes, ("wald", "jeffreys"), strict=True):
        for level in (0.99, 0.95, 0.9, 0.8):
            fit.region(level, method, params=["alpha2", "alpha3"]).plot(ax)
        ax.set(title=f"80%, 90%, 95% and 99% {method.capitalize()} regions", xlim=0, ylim=0)
        ax.legend(ax.lines[:1], ["estimate"])
    yield "kim-kvam-1", figure


def shape_figures():
    families = {
        "modified Weibull, β = 0.2": (partial(sosc.shapes.modified_weibull, 0.2), 6),
        "Gompertz": (sosc.shapes.gompertz, 6),
        "Hjorth, β = 5": (partial(sosc.shapes.hjorth, 5), 2),
    }
    for number, (name, (shape, last)) in enumerate(families.items(), 1):
        figure, (ax,) = panels(f"Bedbur, Burkschat and Kamps, Figure {number}")
        t = np.linspace(0.01, last, 400)
        for delta in (0.2, 0.3, 0.4):
            ax.plot(t, shape(delta).hazard(t), label=f"δ = {delta}")
        ax.set(title=name, xlabel="time", ylabel="hazard", ylim=(0, 3))
        ax.legend()
        yield f"shapes-{number}", figure


def draw_figures(folder):
    folder.mkdir(parents=True, exist_ok=True)
    # The paper's band is the one to show here, although it covers too rarely.
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning):
        for name, figure in chain(band_figures(), kim_and_kvam_figure(), shape_figures()):
            figure.savefig(folder / f"{name}.png", dpi=90)
    print(f"\nThe figures are in {folder}")


if __name__ == "__main__":
    power_trend()
    kim_and_kvam()
    draw_figures(Path(sys.argv[1] if len(sys.argv) > 1 else "figures"))
