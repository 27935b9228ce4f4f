"""The picture of the gaps between a system's failures, beside the model's."""

import numpy as np

from .._base.errors import DataError
from .._estimators.estimate import Estimate
from .._hypotheses.clusters import gaps_of, window_for
from .layers import Picture, layer, picture, time_label


def gaps_picture(estimate: Estimate) -> Picture:
    gaps = gaps_of(estimate)
    if not (lasts := gaps.window > 0).any():
        raise DataError("no system had failures at two times, so there are no gaps to draw")
    x = np.where(lasts, gaps.window, gaps.window[lasts].min() / 2)
    layers = [
        layer(
            "line", "estimate", "observed" + ", from ties on" * (not lasts[0]), x=x, y=gaps.observed
        ),
        layer("dashes", "contrast", "expected under the fit", x=x, y=gaps.expected),
    ]
    if (best := gaps.cluster) is not None:
        window = window_for(estimate.history, gaps.window[best])
        at, height = np.full(2, max(window, x[0])), gaps.observed[-1] * np.arange(2)
        layers.append(layer("dashes", "guide", f"a window of {window:g}", x=at, y=height))
    subject = f"{estimate.model.family.name} baseline, {estimate.model.load.title}"
    xlab = time_label(estimate.unit, "gap since the system's last failure")
    heading, ylab = "Gaps between failures", "failures with at most that gap"
    return picture(heading, subject, xlab, ylab, layers, log="x") | {"corner": "upper left"}
