"""What `sosc fit --plot-kind` can draw, from a fit, its band and the axes."""

import argparse
from collections.abc import Callable
from typing import Any

from .._api.fit import Fit
from .._api.timeline import plot_schedule, plot_timeline
from .._base.hints import Axes
from . import effects
from .arguments import UsageError, given, refuse

Drawer = Callable[[Fit, Any, Axes], object]  # takes a fit, its band if any, and the axes

_PLAIN: dict[str, Drawer] = {
    "band": lambda fit, band, ax: band.plot(ax),
    "reliability": lambda fit, band, ax: band.plot(ax, reliability=True),
    "load": lambda fit, band, ax: fit.plot(ax),
    "hazard": lambda fit, band, ax: fit.plot_hazard(ax),
    "residuals": lambda fit, band, ax: fit.residuals().plot(ax),
    "gaps": lambda fit, band, ax: fit.plot_gaps(ax),
    "timeline": lambda fit, band, ax: plot_timeline(fit.sample, ax),
    "schedule": lambda fit, band, ax: plot_schedule(fit.sample, None, ax),
}
OF_BAND = ("band", "reliability")
KINDS = (*_PLAIN, "probability", "failures", "life", "conditions", "region", "batch")


def chosen_kind(arguments: argparse.Namespace) -> str:
    """By --plot-kind, or else by the other flags."""
    if not arguments.plot:
        refuse(arguments, "plot_kind against quantity", "needs --plot")
    several = len(effects.conditions(arguments)) > 1
    usual = "conditions" if several else "load" if arguments.band == "none" else "band"
    usual = "batch" if arguments.quantity else usual
    kind = arguments.plot_kind or ("life" if arguments.against else usual)
    if kind != "life":
        refuse(arguments, "against", "is for --plot-kind life")
    if kind == "conditions" and not arguments.at:
        raise UsageError("--plot-kind conditions needs them, as in --at lot=A --at lot=B")
    if several and not (arguments.plot and kind == "conditions"):
        advice = "draw them with --plot and --plot-kind conditions, or use sosc predict"
        raise UsageError(f"--at gives several conditions: {advice}")
    return kind


def picture(kind: str, arguments: argparse.Namespace) -> Drawer:
    level = given(arguments, "level")
    if kind == "probability":
        return lambda fit, band, ax: fit.plot_probability(ax, **level)
    if kind == "failures":
        return lambda fit, band, ax: fit.plot_failures(ax, **given(arguments, "level rng"))
    if kind == "life":
        return lambda fit, band, ax: fit.plot_life(arguments.against, ax, **level)
    if kind == "conditions":
        conditions = effects.conditions(arguments)
        return lambda fit, band, ax: fit.plot_conditions(
            [effects.values_of(each, fit) for each in conditions], ax, **level
        )
    return _PLAIN[kind]
