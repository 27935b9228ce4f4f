"""The caveats about a sample, for one sample and for a batch of them."""

import numpy as np

from .._base.checks import ROUNDED_TIES, BoolArray, FloatArray
from .._kernels.core import Caveat
from .events import Events

CUT_OFF = (
    "The systems have unequal numbers of failures and no end, so survivors were taken to leave at "
    "their system's last failure. If they ran on, that overstates the load and understates life: "
    "give end=, the time until which each system was watched, or with a row a component, give "
    "each survivor a row."
)
ONLY_FAILURES = (
    "Each system was taken to have as many components as rows, all failed. Give n= if the rows are "
    "only the failures."
)
TIED = (
    "Some failures of one system have the same time. They count as one just after the other, which "
    "is read as load sharing, although a common cause or a coarse clock would give such ties too."
)
ROUNDED = (
    "So many failure times are tied that rounding may bias the result beyond its stated error. "
    "Nothing is exact for such data."
)
ROUNDED_SYSTEMS = f"{ROUNDED} If failures were found at inspections, give inspected=."


def cut_off_notes(events: Events, unlisted: BoolArray) -> tuple[str, ...]:
    """`unlisted` marks the systems with components of which the user gave no time."""
    if not (unlisted & events.failed[events.last]).any():
        return ()
    counts = np.add.reduceat(events.failed, events.start[:-1], dtype=np.int64)
    return (CUT_OFF,) if counts.min() < counts.max() else ()


def is_rounded(times: FloatArray) -> BoolArray:
    """Whether too many failure times tie. They are along the last axis, with NaN for none.

    Rounding biases an estimate by about the chance that two failures tie.
    """
    ordered = np.sort(times)
    repeats = ordered[..., 1:] == ordered[..., :-1]
    if not repeats.any():
        return np.zeros(times.shape[:-1], bool)
    place = np.arange(1, times.shape[-1], dtype=np.int64)
    equal_before = place - np.maximum.accumulate(np.where(repeats, 0, place), axis=-1)
    return 2 * equal_before.sum(axis=-1) > ROUNDED_TIES * np.sum(~np.isnan(times), axis=-1) ** 1.5


def flagged_notes(flags: int, unended: bool, loaded: bool) -> tuple[str, ...]:
    """A sample's caveats, from the flags that its fit in a batch left."""
    applies = {
        CUT_OFF: flags & Caveat.CUTS_OFF and unended,
        TIED: flags & Caveat.HAS_TIES and loaded,
        ROUNDED_SYSTEMS: flags & Caveat.IS_ROUNDED,
    }
    return tuple(note for note in applies if applies[note])
