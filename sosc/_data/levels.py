"""A factor's levels: those that a column's type states, and the one that a value means."""

from collections.abc import Sequence
from typing import Any

_FLAGS = {"true": 1.0, "false": 0.0, "wahr": 1.0, "falsch": 0.0, "vrai": 1.0, "faux": 0.0}


def stated_levels(column: object) -> list[Any] | None:
    """The levels in their order if the type makes it a factor, even of numbers; or else None.

    The list is empty for a type that states no order.
    """
    dtype = getattr(column, "dtype", None)
    array: Any = column
    if hasattr(getattr(dtype, "pyarrow_dtype", None), "ordered"):
        array = array.array.__arrow_array__()
    if is_arrow_dictionary(array):
        whole = getattr(array, "combine_chunks", lambda: array)()
        return list(whole.dictionary.to_pylist())
    if str(dtype).startswith(("Categorical", "<U", "StringDType")):  # polars' and NumPy's
        return []
    levels = getattr(dtype, "categories", None)
    return None if levels is None else list(levels)


def is_arrow_dictionary(column: object) -> bool:
    return hasattr(getattr(column, "type", None), "ordered")


def value_of(text: str) -> float | str:
    """What 80, 80.0 and "80,0" share, or TRUE, True and 1. Any other text stays as it is."""
    try:
        return float(_FLAGS.get(text.strip().casefold(), text.replace(",", ".")))
    except ValueError:
        return text.strip()


def place_among(levels: Sequence[str], item: object) -> int | None:
    """That of the level which is written like the item, or else of the only one with its value."""
    if (text := str(item)) in levels:
        return levels.index(text)
    places = [place for place, level in enumerate(levels) if value_of(level) == value_of(text)]
    return places[0] if len(places) == 1 else None
