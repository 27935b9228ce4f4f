"""Pictures through the systems' time: `plot_timeline`, `plot_schedule`, and a fit's failures."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import as_choice, as_generator, as_level
from .._base.errors import DataError
from .._base.hints import Axes, Color
from .._data.levels import place_among
from .._data.sample import Sample, as_sample, history_of
from .._estimators.estimate import Estimate
from .._plots.draw import draw
from .._plots.layers import Picture
from .._plots.logs import failures_picture, timeline_picture
from .._plots.schedules import schedule_picture
from .._uncertainty.bootstrap import replicas
from .hints import SampleLike

_FEWEST_DRAWS, _MOST_DRAWS, _MOST_ROWS = 20, 400, 2_000_000


def plot_timeline(
    sample: SampleLike,
    ax: Axes | None = None,
    *,
    systems: ArrayLike | None = None,
    color: Color | None = None,
) -> Axes:
    """Draw a lane for each position of each system, with its runs and failures.

    Parameters
    ----------
    sample : Sample or array_like
        A log, or any other sample.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    systems : array_like, optional
        The labels of those to draw; by default the first. There is room for 36 lanes.
    color : optional
        As for `Fit.plot`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import sosc
    >>> ax = sosc.plot_timeline(sosc.datasets.pump_log(), systems=["PS-01", "PS-02"])
    """
    return draw(timeline_of(as_sample(sample), systems), ax, None, color)


def timeline_of(sample: Sample, systems: object = None) -> Picture:
    if sample.kind == "records":
        raise DataError("records are no systems, so they have no timeline")
    if systems is None:
        return timeline_picture(sample, np.arange(sample.systems))
    labels, wanted = list(map(str, sample.labels)), np.ravel(np.array(systems, object)).tolist()
    places: list[Any] = [place_among(labels, each) for each in wanted]
    if None in places or not places:
        which = f"no system {wanted[places.index(None)]!r:.60}" if places else "systems to name"
        raise DataError(f"the sample has {which}: its first labels are {', '.join(labels[:5])}")
    return timeline_picture(sample, np.array(places))


def plot_schedule(
    sample: SampleLike,
    covariate: str | None = None,
    ax: Axes | None = None,
    *,
    label: str | None = None,
    color: Color | None = None,
) -> Axes:
    """Draw the steps of a covariate that has a `Schedule`, with each failure on them.

    Parameters
    ----------
    sample : Sample
        One that is no log.
    covariate : str, optional
        Its name; by default the first that has a schedule.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    label, color : optional
        As for `Fit.plot`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import sosc
    >>> volts = sosc.Schedule([0, 250, 350], [2, 3, 4])
    >>> ax = sosc.plot_schedule(sosc.Sample([[260, 380], [300, 355]], covariates={"volts": volts}))
    """
    return draw(schedule_of(as_sample(sample), covariate), ax, label, color)


def schedule_of(sample: Sample, name: object = None) -> Picture:
    scheduled = {each.name: each for each in history_of(sample).covariates if each.schedules}
    if not scheduled:
        raise DataError(
            "the sample has no covariate with a schedule. That of a log has gone into its runs"
        )
    name = next(iter(scheduled)) if name is None else as_choice(name, "covariate", list(scheduled))
    return schedule_picture(sample, scheduled[name])


def failures_of(estimate: Estimate, level: object = 0.95, rng: object = None) -> Picture:
    sample, model = estimate.data, estimate.model
    count = min(max(_MOST_ROWS // estimate.history.pieces, _FEWEST_DRAWS), _MOST_DRAWS)
    drawn = replicas(estimate, count, as_generator(0 if rng is None else rng))
    subject = f"{model.family.name} baseline, {model.load.title}"
    return failures_picture(sample, drawn, subject, as_level(level))
