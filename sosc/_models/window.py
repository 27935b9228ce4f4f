"""The rise of a cumulative hazard over a window so short that a difference would cancel."""

from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray

_SHORTEST = 1e-7  # as a share of the age; the rise is then good to about that


class Window(NamedTuple):
    """The rise is `share` times that from the age to `stop`."""

    stop: FloatArray
    share: FloatArray


def window_of(age: FloatArray | float, length: FloatArray | float) -> Window:
    """A short window is widened, since the hazard is level across it."""
    is_short = (length > 0) & (length < _SHORTEST * age)
    stop = age + np.where(is_short, _SHORTEST * age, length)
    return Window(stop, np.divide(length, stop - age, np.ones(np.shape(stop)), where=is_short))


def window_until(age: float, t: FloatArray) -> Window:
    """For windows that are given by their ends. An end before the age makes an empty one."""
    stop, share = window_of(age, t - age)
    return Window(np.where(share < 1, stop, np.maximum(t, age)), share)
