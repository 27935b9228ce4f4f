"""What a sample leaves open, for one sample and for a whole array of them."""

import numpy as np

from .._base.checks import SAME_TIME, BoolArray, FloatArray, IntArray
from .events import Events

CUT_OFF = (
    "The systems have unequal numbers of failures and no end, so survivors were taken to leave at "
    "their system's last failure. If they ran on, that overstates the load and understates life: "
    "give end=, the time until which each system was watched."
)
TIED = (
    "Some failures of one system have the same time. They count as one just after the other, which "
    "is read as load sharing, although a common cause or a coarse clock would give such ties too."
)
ROUNDED = (
    "So many failure times are tied that rounding may bias the result beyond its stated error. "
    "Nothing is exact for such data."
)


def cut_off_notes(events: Events, unlisted: BoolArray) -> tuple[str, ...]:
    """`unlisted` marks the systems with components of which the user gave no time."""
    if not (unlisted & events.failed[events.last]).any():
        return ()
    counts = np.add.reduceat(events.failed, events.start[:-1], dtype=np.int64)
    return (CUT_OFF,) if counts.min() < counts.max() else ()


def is_rounded(times: FloatArray) -> BoolArray:
    """For failure times along the last axis, with NaN for none.

    Rounding biases an estimate by about the chance that two failures tie.
    """
    ordered = np.sort(times)
    repeats = ordered[..., 1:] == ordered[..., :-1]
    if not repeats.any():
        return np.zeros(times.shape[:-1], bool)
    place = np.arange(1, times.shape[-1], dtype=np.int64)
    equal_before = place - np.maximum.accumulate(np.where(repeats, 0, place), axis=-1)
    return 2 * equal_before.sum(axis=-1) > 0.3 * np.sum(~np.isnan(times), axis=-1) ** 1.5


def array_caveats(times: FloatArray, sizes: IntArray, ended: bool) -> dict[str, BoolArray]:
    """Which samples of a 3-D array have each caveat."""
    found = {note: np.zeros(len(times), bool) for note in (CUT_OFF, TIED, ROUNDED)}
    if not ended and np.isnan(times.min()):
        counts = np.sum(~np.isnan(times), axis=2)
        found[CUT_OFF] = (np.ptp(counts, axis=1) > 0) & (counts < sizes).any(axis=1)
    # Single precision sorts twice as fast, and a false tie only costs a closer look.
    with np.errstate(over="ignore", invalid="ignore"):
        rough = times.reshape(len(times), -1).astype(np.float32)
        rough.sort()
        rows = np.flatnonzero((rough[:, 1:] == rough[:, :-1]).any(axis=1))
        ordered = np.sort(times[rows])
        found[TIED][rows] = (np.diff(ordered) <= SAME_TIME * ordered[..., 1:]).any(axis=(1, 2))
    found[ROUNDED][rows] = is_rounded(ordered.reshape(rows.size, rough.shape[1]))
    return found
