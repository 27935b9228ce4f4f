"""The inverse of a rising function on the positive numbers, whatever their unit."""

from collections.abc import Callable

import numpy as np

from .checks import FloatArray

_INFINITY_BITS = int(np.array(np.inf).view(np.int64))


def first_reaching(function: Callable[[FloatArray], FloatArray], targets: FloatArray) -> FloatArray:
    """The least t >= 0 with function(t) >= target, or infinity.

    Positive doubles are ordered as their bits are, so this bisects the bits. That needs no bracket
    or tolerance, and is right for step functions. With few targets, each call tries many points.
    """
    flat = np.reshape(targets, (-1, 1))
    cuts = int(np.clip(256 // max(flat.size, 1), 1, 63))
    below = np.full(flat.shape, -1, np.int64)
    above = np.full(flat.shape, _INFINITY_BITS, np.int64)
    while (above - below > 1).any():
        stride = np.maximum((above - below) // (cuts + 1), 1)
        probes = np.minimum(below + stride * np.arange(1, cuts + 1), _INFINITY_BITS - 1)
        with np.errstate(all="ignore"):
            reached = function(probes.view(np.float64).ravel()).reshape(probes.shape) >= flat
        above = np.minimum(above, np.where(reached, probes, above).min(axis=1, keepdims=True))
        below = np.where(probes < above, probes, below).max(axis=1, keepdims=True)
    return above.view(np.float64).reshape(np.shape(targets))
