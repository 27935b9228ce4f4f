"""Rows that come in groups of any size."""

import numpy as np

from .checks import IntArray


def places_by_key(keys: np.ndarray) -> list[IntArray]:
    """The places of each distinct key, in the keys' order. A key is a value, or a matrix's row."""
    columns = np.atleast_2d(keys.T)
    order = np.lexsort(columns)
    changes = (np.diff(columns[:, order]) != 0).any(axis=0)
    return np.split(order, np.flatnonzero(changes) + 1) if order.size else []


def counted_off(sizes: IntArray) -> tuple[IntArray, IntArray]:
    """For groups of these sizes, one after the other: each row's group, and its place within it."""
    group = np.repeat(np.arange(sizes.size), sizes)
    return group, np.arange(group.size) - (np.cumsum(sizes) - sizes)[group]
