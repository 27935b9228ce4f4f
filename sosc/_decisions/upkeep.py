"""What policies come to: outages, failures, replacements and their cost, with limits."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.threads import as_workers, for_each, progress_bar
from .._kernels import core
from .._simulation.plant import MAX_HISTORY_WORK, Histories, Tally, TooManyEvents, settled, tally_of
from .._simulation.policy import Policy
from .._uncertainty.calibration import Sampling
from .drawn_figures import drawn_values, limits_of
from .plant_chain import exact_tally
from .plants import Plants

FIGURES = ("unavailability", "outages", "failures", "replacements", "cost")
PERIODS = 40
_DRAW_NOISE, _DRAW_BATCHES, _DRAW_VISITS = 0.05, 8, 200
_LEAST_DRAW_WORK, _MOST_DRAW_WORK = 20_000, 1_000_000
_MOST_GROWTH = 1_000  # of a draw's events over the estimate's
_ENDLESS = 1e200  # stands for the counts of a draw that has too many events

Reading = Callable[[FloatArray], FloatArray]


class Outcome(NamedTuple):
    """Of one policy."""

    plants: Plants
    fitted: Tally
    drawn: Tally | None  # with a first axis for the draws of the fit's error
    least_seen: float  # the expected outages at which the simulation would see one

    def limits(self, reading: Reading, level: float) -> tuple[Tally, FloatArray]:
        """The figures of a reading, and their limits."""
        fitted, values = self.fitted.read(reading), None
        if self.drawn is not None:
            values = drawn_values(self.drawn.read(reading), self.plants.features)
        return fitted, limits_of(fitted, values, level)

    def unseen(self, level: float) -> float:
        """An upper limit for the expected outages, if the simulation had none."""
        return -np.log((1 - level) / 2) * self.least_seen


def figures_of(policy: Policy, within: float, sums: FloatArray) -> FloatArray:
    """The `FIGURES`, on the last axis. Without costs, the cost is 0."""
    downtime, *counts = np.moveaxis(sums.sum(axis=-1)[..., :4], -1, 0)
    costs = dict.fromkeys(("outage", "failure", "replacement", "downtime", "upkeep"), 0.0)
    amounts = zip((costs | (policy.costs or {})).values(), (*counts, downtime, within), strict=True)
    cost = sum(price * amount for price, amount in amounts)
    return np.stack([downtime / within, *counts, cost], axis=-1)


def first_outages(plain_share: FloatArray, sums: FloatArray) -> FloatArray:
    """The chance of one by the end of each period. Where it is large, branches only add noise."""
    branched, plain = (
        np.cumsum(sums[..., row, :], axis=-1)
        for row in (core.Tallied.FIRST_OUTAGES, core.Tallied.PLAIN_FIRST_OUTAGES)
    )
    return plain_share * plain + (1 - plain_share) * branched


def first_outage_reading(tally: Tally) -> Reading:
    return partial(first_outages, np.cumsum(tally.mean[core.Tallied.PLAIN_FIRST_OUTAGES]))


def relative_error(tally: Tally) -> float:
    """The largest, among those that are not 0."""
    return float(np.max(tally.error / np.where(tally.mean > 0, tally.mean, np.inf), initial=0))


def figure_error(plants: Plants, tally: Tally) -> float:
    """Replacements may be rare and of no account, so they count only through the cost."""
    wanted = [name != "replacements" for name in FIGURES]
    policy, within = plants.policy, plants.within
    return relative_error(tally.read(lambda sums: figures_of(policy, within, sums)[..., wanted]))


def outcomes_of(
    policies: Sequence[Plants],
    edges: FloatArray,
    sampling: Sampling,
    error_of: Callable[[Plants, Tally], float] = figure_error,
) -> list[Outcome]:
    """The periods end at the `edges`. All policies get the same random numbers."""
    workers = as_workers(sampling.workers)
    tallies = [exact_tally(each.setup(0), edges) for each in policies]
    places = [place for place, tally in enumerate(tallies) if tally is None]
    runs = {place: Histories(policies[place].setup(0), sampling.seed) for place in places}
    work, histories = max((each.work for each in runs.values()), default=1), 0.0
    with progress_bar(sampling.draws and sampling.draws * len(runs), "histories") as advance:

        def error_at(index: int, tally: Tally) -> float:
            return error_of(policies[places[index]], tally)

        if runs:
            simulated = settled([*runs.values()], edges, error_at, sampling.draws, workers, advance)
            error = max(error_at(*each) for each in enumerate(simulated))
            histories = simulated[0].histories * (error / _DRAW_NOISE) ** 2
            for place, tally in zip(places, simulated, strict=True):
                tallies[place] = tally
    draw_work = min(max(histories * work, _LEAST_DRAW_WORK), _MOST_DRAW_WORK)
    drawn: Sequence[Tally | None] = [None] * len(policies)
    if policies[0].models.draws:
        most = int(min(_MOST_GROWTH * work, MAX_HISTORY_WORK)) if runs else MAX_HISTORY_WORK
        drawn = _at_draws(policies, edges, draw_work, most, sampling)
    return [
        Outcome(plants, tally, own, _least_seen(runs.get(place), tally))
        for place, (plants, tally, own) in enumerate(zip(policies, tallies, drawn, strict=True))
        if tally is not None
    ]


def _least_seen(run: Histories | None, tally: Tally) -> float:
    return 0 if run is None else 1 / (tally.histories * max(run.copies.max(), 1))


def _at_draws(
    policies: Sequence[Plants],
    edges: FloatArray,
    work: float,
    most_work: int,
    sampling: Sampling,
) -> list[Tally]:
    """Each draw has random numbers of its own, so that their noise is known."""
    draws, shape = policies[0].models.draws, (core.Tallied.TALLIES, edges.size)
    means = np.full((len(policies), draws, *shape), _ENDLESS)
    noises = np.zeros((len(policies), _DRAW_BATCHES, draws, *shape))

    def run(draw: int) -> None:
        runs = {}
        for place, plants in enumerate(policies):
            setup = plants.setup(draw + 1)._replace(most_work=most_work)
            if exact := exact_tally(setup, edges):
                means[place, draw] = exact.mean
                continue
            with suppress(TooManyEvents):
                runs[place] = Histories(setup, sampling.seed + ((draw + 1) << 32), _DRAW_VISITS)
        count = max(int(work / max((each.work for each in runs.values()), default=1)), 2)
        for place, each in runs.items():
            with suppress(TooManyEvents):
                tally = tally_of(each.sums(range(count), edges, _DRAW_BATCHES), count)
                means[place, draw], noises[place, : len(tally.noise), draw] = tally[:2]

    for_each(run, draws, "draws of the fit", as_workers(sampling.workers))
    return [Tally(*each, 1) for each in zip(means, noises, strict=True)]
