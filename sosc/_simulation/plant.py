"""Histories of a system that is kept running under a policy. The kernel `Plant` draws them."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.threads import run_chunks
from .._kernels import core
from .policy import Policy
from .repairs import RepairTable

# Work counts events times the parts of a system, at about 15 ns each.
MAX_HISTORY_WORK, MAX_WORK = 10_000_000, 100_000_000_000
_CHUNK_WORK, _FIRST_WORK, _USUAL_WORK, _MOST_WORK = 500_000, 500_000, 200_000_000, 2_000_000_000
AIM, ROUGH_AIM = 0.009, 0.06  # relative standard errors
BATCHES = 64
_VISITS = 2_000


class PlantSetup(NamedTuple):
    """A part's hazard is the baseline's, times alpha, its weight, the step's and a frailty."""

    policy: Policy
    within: float
    knots: FloatArray  # ages, evenly spaced in their logs
    log_cumhaz: FloatArray  # at those, with a row for each stage or one for all
    alpha: FloatArray  # for all n stages
    weight: FloatArray  # by position
    step_time: FloatArray  # of the conditions, from now
    step_weight: FloatArray
    cycle: float  # after which the steps repeat, or 0
    acts_on_age: bool
    common: float
    frailty_mean: float
    frailty_variance: float  # over the square of its mean
    repair: RepairTable
    first_age: FloatArray  # by position, or NaN for a part that has just failed
    most_work: int = MAX_HISTORY_WORK


class Tally(NamedTuple):
    """Means over histories. The last axes are `core.Tallied` and the period, or a reading."""

    mean: FloatArray
    noise: FloatArray  # a row for each batch. The variance of the mean is their sum of squares
    histories: int  # 0 if it is exact

    @property
    def error(self) -> FloatArray:
        return np.sqrt(np.sum(self.noise**2, axis=0))

    def read(self, reading: Callable[[FloatArray], FloatArray]) -> "Tally":
        """`reading` is a straight function of the last axes."""
        noise = reading(self.noise) - reading(0 * self.mean)
        return Tally(reading(self.mean), noise, self.histories)


class TooManyEvents(DataError):
    pass


class Histories:
    """They are numbered, and each has its own random numbers, whatever the policy or the thread."""

    def __init__(self, setup: PlantSetup, seed: int, visits: float = _VISITS) -> None:
        self.setup, self._seed = setup, seed
        with self._limited():
            self.copies, self.work, self.events = core.Plant(setup).tiers(seed + 2**62, visits)

    @contextmanager
    def _limited(self) -> Iterator[None]:
        try:
            yield
        except OverflowError:
            size = self.setup.policy.n + self.setup.policy.standby
            raise TooManyEvents(
                f"one history has more than {MAX_HISTORY_WORK // size:,} events, which is the "
                f"limit for {size:,} parts. Events are failures, repairs, replacements and steps "
                "of a schedule: give a shorter within="
            ) from None

    def sums(
        self,
        numbers: range,
        edges: FloatArray,
        batches: int = BATCHES,
        workers: int = 1,
        advance: Callable[[int], object] = int,
    ) -> FloatArray:
        """By batch, `core.Tallied` and period. The periods end at the `edges`."""
        size = max(int(_CHUNK_WORK / self.work), 1)
        total = np.zeros((batches, core.Tallied.TALLIES, edges.size))

        def run(first: int) -> tuple[FloatArray, int]:
            count = min(size, numbers.stop - first)
            kernel = core.Plant(self.setup)
            return kernel.run(self._seed, first, count, self.copies, edges, batches), count

        def collect(done: tuple[FloatArray, int]) -> None:
            np.add(total, done[0], out=total)
            advance(done[1])

        with self._limited():
            run_chunks(run, numbers[::size], collect, workers if len(numbers) > size else 1)
        return total

    def each(self, numbers: range, edges: FloatArray) -> FloatArray:
        """The counts of each history by itself, in some order. None has branches."""
        with self._limited():
            kernel, count = core.Plant(self.setup), len(numbers)
            return kernel.run(self._seed, numbers.start, count, 0 * self.copies, edges, count)


def tally_of(sums: FloatArray, histories: int) -> Tally:
    batches = min(len(sums), histories)
    mean, counts = sums.sum(axis=0) / histories, -((np.arange(batches) - histories) // batches)
    apart = sums[:batches] - counts[:, None, None] * mean
    return Tally(mean, apart * (math.sqrt(batches / (batches - 1)) / histories), histories)


def settled(
    plants: Sequence[Histories],
    edges: FloatArray,
    error_of: Callable[[int, Tally], float],
    histories: int | None,
    workers: int,
    advance: Callable[[int], object],
) -> list[Tally]:
    """The same histories of each plant: so many, or else until every `error_of` is small."""
    work = sum(each.work for each in plants) / len(plants)
    if histories and histories * work > MAX_WORK:
        raise DataError(
            f"draws is {histories:,}, but at most {int(MAX_WORK / work):,} of these histories can "
            f"be drawn: each has about {plants[0].events:,.0f} events"
        )
    done, wanted = 0, histories or max(int(_FIRST_WORK / work), BATCHES)
    sums: list[FloatArray | int] = [0] * len(plants)
    while True:
        added = [
            each.sums(range(done, wanted), edges, BATCHES, workers, advance) for each in plants
        ]
        done, sums = wanted, [before + more for before, more in zip(sums, added, strict=True)]
        tallies = [tally_of(np.asarray(each), done) for each in sums]
        error = max(error_of(*each) for each in enumerate(tallies))
        aim, budget = (AIM, _USUAL_WORK) if error < ROUGH_AIM else (ROUGH_AIM, _MOST_WORK)
        if histories or error < AIM or done * work >= budget:
            return tallies
        aim = AIM if done * work < _USUAL_WORK else aim
        wanted = math.ceil(min(done * min(1.25 * (error / aim) ** 2, 8), budget / work)) + 1
