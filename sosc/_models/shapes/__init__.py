"""Known shapes: by name, from a SciPy distribution, or from a user's functions."""

from typing import Any

from ..._base.errors import DataError
from .distributions import as_distribution_shape, is_distribution
from .shape import EXPONENTIAL, Shape, shape_of

__all__ = ["EXPONENTIAL", "Shape", "as_shapes", "is_shape", "shape_of"]


def is_shape(value: object) -> bool:
    return isinstance(value, Shape) or is_distribution(value)


def as_shapes(baseline: Any, others: str) -> tuple[Shape, ...]:
    """One shape, or one a stage. `others` lists the caller's further choices for the message."""
    listed = baseline if isinstance(baseline, list | tuple) and baseline else [baseline]
    for item in listed:
        if not (is_shape(item) or (isinstance(item, str) and item == "exponential")):
            raise DataError(
                f'baseline must be {others}"exponential", a shape such as sosc.shapes.weibull(2), '
                f"a frozen continuous SciPy distribution, or a list of shapes, not {item!r:.60}"
            )
    return tuple(map(_as_shape, listed))


def _as_shape(item: Any) -> Shape:
    if isinstance(item, str | Shape):
        return item if isinstance(item, Shape) else EXPONENTIAL
    return as_distribution_shape(item)
