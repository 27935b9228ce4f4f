"""What `sosc fit --plot-kind` can draw, from a fit, its band and the axes."""

from collections.abc import Callable
from typing import Any

PICTURES: dict[str, Callable[[Any, Any, Any], Any]] = {
    "band": lambda fit, band, ax: band.plot(ax),
    "load": lambda fit, band, ax: fit.plot(ax),
    "hazard": lambda fit, band, ax: fit.plot_hazard(ax),
    "probability": lambda fit, band, ax: fit.plot_probability(ax),
    "residuals": lambda fit, band, ax: fit.residuals().plot(ax),
}
