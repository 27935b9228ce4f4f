"""The stock of spares that a fleet needs. Each failure and each replacement takes one."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.threads import as_workers, for_each
from .._kernels import core
from .._simulation.plant import Histories, Tally, TooManyEvents
from .._uncertainty.calibration import Sampling
from .counts import least_total
from .drawn_figures import drawn_values
from .plants import Plants

_WORK, _DRAW_WORK, _MOST_WORK = 10_000_000, 60_000, 200_000_000
_FEWEST_HISTORIES, _CHUNK = 16, 4_096
_WINDOWS, _MOST_PERIODS, _PERIODS_A_WINDOW = 6, 32_768, 8
_NORMAL_FROM = 200  # standard deviation of the total


def stock(plants: Plants, probability: float, lead_time: float, sampling: Sampling) -> int:
    """The least that lasts with that probability through each window of that length."""
    systems, draws, seed = plants.policy.systems, plants.models.draws, sampling.seed
    run = Histories(plants.setup(0), seed, 1)
    work = run.events * (plants.policy.n + plants.policy.standby)
    starts = _busiest_starts(run, lead_time, work)
    windows = np.array([starts, np.minimum(starts + lead_time, plants.within)])
    count = _DRAW_WORK / work if draws else min(max(_WORK / work, 50 * systems), _MOST_WORK / work)
    histories = max(int(count), _FEWEST_HISTORIES)

    def laws_at(draw: int) -> list[FloatArray] | None:
        row = draw + 1 if draws else 0
        with suppress(TooManyEvents):
            return _demand(Histories(plants.setup(row), seed + (row << 32), 1), windows, histories)
        return None

    laws = for_each(laws_at, draws or 1, "draws of the fit", as_workers(sampling.workers))
    is_known = np.array([each is not None for each in laws])
    if probability >= is_known.mean():
        raise DataError("the fit's error allows for more failures than can be simulated")
    features = plants.features[is_known] if draws else None
    return max(
        _quantile(own, systems, histories, features, probability / is_known.mean())
        for own in zip(*filter(None, laws), strict=True)
    )


def _busiest_starts(run: Histories, lead_time: float, work: float) -> FloatArray:
    """Of the windows with the most demand, one from each part of the time."""
    within = run.setup.within
    if lead_time >= within:
        return np.zeros(1)
    periods = min(math.ceil(_PERIODS_A_WINDOW * within / lead_time), _MOST_PERIODS)
    edges, width = np.linspace(0, within, periods + 1), math.ceil(lead_time / within * periods)
    sums = run.sums(range(2**40, 2**40 + max(int(_WORK / 4 / run.work), 1)), edges[1:], 1)[0]
    so_far = np.append(0, np.cumsum(_demanded(sums)))
    demand = so_far[width:] - so_far[:-width]
    parts = np.array_split(np.arange(demand.size), min(_WINDOWS, demand.size))
    return edges[[part[np.argmax(demand[part])] for part in parts]]


def _demanded(sums: FloatArray) -> FloatArray:
    return sums[..., core.Tallied.FAILURES, :] + sums[..., core.Tallied.REPLACEMENTS, :]


def _demand(run: Histories, windows: FloatArray, histories: int) -> list[FloatArray]:
    """For each window, the share of histories that take no spare in it, one, two and so on."""
    edges, places = np.unique(np.append(windows, [0, run.setup.within]), return_inverse=True)
    opens, closes = places[:-2].reshape(2, -1)
    seen = [np.zeros(1) for _ in opens]
    for first in range(0, histories, _CHUNK):
        sums = run.each(range(first, min(first + _CHUNK, histories)), edges[1:])
        so_far = np.pad(np.cumsum(_demanded(sums), axis=1), ((0, 0), (1, 0))).astype(np.int64)
        for window, counts in enumerate((so_far[:, closes] - so_far[:, opens]).T):
            more = np.bincount(counts, minlength=seen[window].size)
            seen[window] = np.pad(seen[window], (0, more.size - seen[window].size)) + more
    return [each / histories for each in seen]


def _quantile(
    laws: tuple[FloatArray, ...],
    systems: int,
    histories: int,
    features: FloatArray | None,
    probability: float,
) -> int:
    """Of the fleet's demand, which is a mixture over the draws. All systems share a draw."""
    means = np.array([law @ np.arange(law.size) for law in laws])
    variances = np.array([law @ np.arange(law.size) ** 2.0 for law in laws]) - means**2
    fleets = np.full(means.size, systems)
    if features is not None:  # a large fleet would multiply the noise in a mean, so it is resized
        noisy = Tally(means[:, None], np.sqrt(variances.clip(0) / histories)[None, :, None], 1)
        ratio = drawn_values(noisy, features)[:, 0] / np.maximum(means, 1e-300)
        fleets = np.maximum(np.round(systems * ratio), 1)
    cdfs = [_total_cdf(*each) for each in zip(laws, fleets, means, variances, strict=True)]
    most = int(max(fleet * law.size for law, fleet in zip(laws, fleets, strict=True)))
    return least_total(
        lambda total: float(np.mean([cdf(total) for cdf in cdfs])), probability, most
    )


def _total_cdf(
    law: FloatArray, systems: float, mean: float, variance: float
) -> Callable[[int], float]:
    centre, deviation = systems * mean, math.sqrt(systems * max(variance, 0))
    if deviation > _NORMAL_FROM:
        return lambda total: math.erfc((centre - total - 0.5) / deviation / math.sqrt(2)) / 2
    # The transform wraps round, so it need only span the totals that are likely.
    size = 2 ** math.ceil(math.log2(20 * deviation + 4 * law.size + 16))
    least = max(int(centre) - size // 2, 0)
    chances = np.fft.irfft(np.fft.rfft(law, size) ** int(systems), size)
    cdf = np.append(0, np.cumsum(np.roll(chances, -least)))
    return lambda total: float(cdf[min(max(total - least + 1, 0), size)])
