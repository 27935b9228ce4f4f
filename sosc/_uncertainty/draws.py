"""Monte Carlo on all cores, and what is read off the draws."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import MAX_DRAWS, FloatArray, as_count, as_generator
from .._base.errors import DataError, EstimationError
from .._base.summary import percent
from .._base.threads import as_workers, progress_bar, run_chunks
from .._kernels import core
from .._simulation.simulator import Simulator

# Work counts events, of about 40 ns each.
_CHUNK_WORK = 150_000
_BUDGET = 80_000_000
_FEWEST_DRAWS = 2_000
USUAL_DRAWS = 10_000


class Settings(NamedTuple):
    """A caller's checked choices for one simulation."""

    draws: int | None
    rng: "np.random.Generator"
    workers: int


def as_settings(draws: Any, rng: Any, workers: Any) -> Settings:
    count = None if draws is None else as_count(draws, "draws", 1, MAX_DRAWS)
    return Settings(count, as_generator(rng), as_workers(workers))


class Critical(NamedTuple):
    value: float
    mc_error: float = 0.0
    draws: int = 0
    failed_draws: int = 0


def is_affordable(work: int) -> bool:
    """Whether the default draws take at most a few seconds."""
    return work * _FEWEST_DRAWS <= _BUDGET


def _fewest(work: int) -> int:
    """A statistic without a limit is simulated at any cost, but then with fewer draws."""
    return _FEWEST_DRAWS if work < 10 * _BUDGET // _FEWEST_DRAWS else 200


def draw_values(
    kernel: Callable[["np.random.BitGenerator", int], FloatArray],
    work: int,
    settings: Settings,
    default: int | None = None,
    finish: Callable[[FloatArray], FloatArray] = np.asarray,
) -> FloatArray:
    """Call `kernel(bit generator, count)` in chunks. `finish` runs on the calling thread.

    The chunks and their streams depend on the problem alone, so any number of workers gives the
    same result.
    """
    draws = settings.draws or default or min(max(_BUDGET // work, _fewest(work)), USUAL_DRAWS)
    size = max(1, _CHUNK_WORK // work)
    entropy = settings.rng.integers(2**63, size=2).tolist()
    parts: list[FloatArray] = []

    def run(first: int) -> FloatArray:
        bits = np.random.SFC64(np.random.SeedSequence(entropy, spawn_key=(first,)))
        return kernel(bits, min(size, draws - first))

    with progress_bar(draws, "draws") as advance:

        def collect(values: FloatArray) -> None:
            parts.append(finish(values))
            advance(parts[-1].size)

        run_chunks(run, range(0, draws, size), collect, settings.workers if draws > size else 1)
    return np.concatenate(parts)


def draw_statistic(
    make: Callable[[], "core.Statistic"],
    simulator: Simulator,
    work: int,
    settings: Settings,
) -> FloatArray:
    """The values of the statistic that `make` gives, for the simulator's draws.

    Each chunk has its own statistic and source, since they hold scratch memory.
    """
    return draw_values(
        lambda bits, count: make().simulate(simulator.source(), bits, count), work, settings
    )


def critical_value(values: FloatArray, level: float) -> Critical:
    """The order statistic that a further draw stays under with probability `level`.

    Only a sample with an estimate gets a band, so the law is that given an estimate.
    """
    usable = np.sort(values[~np.isnan(values)])
    rank = math.ceil(level * (usable.size + 1) - 1e-9)
    if rank > usable.size:
        needed = math.ceil(level / (1 - level) - 1e-9)
        if values.size < needed:
            raise DataError(
                f"draws is {values.size}, but a level of {level} needs {needed} or more"
            )
        raise EstimationError(
            f"only {usable.size} of {values.size} simulated samples had an estimate in every "
            "stage, too few for this level: raise draws, or fit a load with fewer parameters"
        )
    reach = math.ceil(math.sqrt(usable.size * level * (1 - level)))
    low, centre, high = usable[
        np.clip([rank - 1 - reach, rank - 1, rank - 1 + reach], 0, usable.size - 1)
    ]
    return Critical(float(centre), float(high - low) / 2, values.size, values.size - usable.size)


def p_values(values: FloatArray, observed: FloatArray) -> FloatArray:
    """Among the draws that have an estimate. The observed sample counts, so p is never 0."""
    usable = np.sort(values[~np.isnan(values)])
    with np.errstate(invalid="ignore"):  # an infinite statistic is beyond all draws
        least = observed - 1e-7 * np.maximum(1, np.abs(observed))
    return (usable.size - np.searchsorted(usable, least) + 1) / (usable.size + 1)


def p_value(values: FloatArray, observed: float) -> tuple[float, int]:
    """Return (p, draws without an estimate)."""
    return p_values(values, np.array([observed])).item(), int(np.isnan(values).sum())


def failed_draws_notes(failed: int, draws: int) -> list[str]:
    if failed <= 0.01 * draws:
        return []
    return [
        f"{failed:,} of {draws:,} draws ({percent(round(failed / draws, 3))}) had no finite "
        "estimate. The result rests on the others, so it holds given that an estimate exists."
    ]
