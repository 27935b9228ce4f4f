"""Redoes each example of the papers whose data is published: python examples/papers.py

docs/methods.md explains each difference. The band paper's two data sets are not printed in it,
the shapes paper has no data, and bench/precedence_study.py redoes the precedence paper's study.
"""

import numpy as np
from scipy.optimize import brentq

import sosc
from sosc._inference.sharing import level_probabilities, mixture_tail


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
        derived = fit.derive(function)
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


if __name__ == "__main__":
    power_trend()
    kim_and_kvam()
