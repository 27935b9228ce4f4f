"""Arguments are checked once, at the door, by these functions."""

import inspect
import numbers
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import DataError

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
CountArray = NDArray[np.int32]
BoolArray = NDArray[np.bool_]

R_INTEGER_NA = -2147483648
BOLTZMANN = 8.617333262e-5  # eV/K
ZERO_CELSIUS = 273.15
LARGEST_COVARIATE = 1e100
SAME_TIME = 1e-12  # times this close, relatively, are one time
# Times count as rounded if the chance that two failures tie is over this / sqrt(failures).
ROUNDED_TIES = 0.3
MAX_COMPONENTS = 1_000_000_000
MAX_DRAWS = 10_000_000


def as_floats(value: Any, name: str) -> FloatArray:
    """An array of doubles, of any shape, with NaN for each kind of missing value.

    It may share memory with `value`, so it must not be written to.
    """
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, as_floats(value.data, name))
    try:
        array = np.asarray(value)
    except (ValueError, TypeError) as error:
        raise DataError(f"{name} must be numbers, in rows of one length") from error
    if array.dtype.kind == "O":
        array = np.array([_as_float(item, name) for item in array.flat]).reshape(array.shape)
    elif array.dtype.kind in "mM":
        raise DataError(f"{name} holds dates or durations: convert them to numbers in one unit")
    elif array.dtype.kind not in "fiub":
        example = f", not {array.flat[0].item()!r}" if array.size else ""
        raise DataError(f"{name} must be real numbers{example}")
    with np.errstate(over="ignore"):
        array = array.astype(np.float64, copy=False)
    missing = array == R_INTEGER_NA
    return np.where(missing, np.nan, array) if missing.any() else array


def _as_float(item: Any, name: str) -> float:
    if item is None or type(item).__name__ == "NAType":  # pandas.NA, without importing pandas
        return np.nan
    if not isinstance(item, str | bytes | complex | np.ndarray | np.timedelta64):
        try:
            return float(item)
        except (TypeError, ValueError, OverflowError):
            pass
    raise DataError(f"{name} must be real numbers, not {item!r:.60}")


def as_vector(value: Any, name: str) -> FloatArray:
    """One dimension of doubles. A scalar, a single row and a single column count as one."""
    array = as_floats(value, name)
    if sum(length != 1 for length in array.shape) > 1:
        raise DataError(f"{name} must have one dimension, not the shape {array.shape}")
    return array.reshape(-1)


def require(good: ArrayLike, values: ArrayLike, name: str, rule: str) -> None:
    """Raise a DataError that names the first entry of `values` where `good` is false."""
    if good is not True and not np.all(good):
        index = int(np.argmin(good))
        where = f"{name} at row {index + 1}" if np.size(values) > 1 else name
        raise DataError(f"{where} is {np.ravel(values)[index]:.15g}, but must be {rule}")


def as_number(value: Any, name: str) -> float:
    if type(value) in (float, int) and R_INTEGER_NA < value < 2**53:
        return float(value)
    array = as_floats(value, name)
    if array.size != 1 or np.isnan(array).any():
        raise DataError(f"{name} must be one number, not {value!r:.60}")
    return float(array.item())


def as_positive(value: Any, name: str) -> float:
    number = as_number(value, name)
    require(0 < number < np.inf, number, name, "positive and finite")
    return number


def as_counts(value: Any, name: str, least: int = 1, most: int = MAX_COMPONENTS) -> IntArray:
    if type(value) is int and least <= value <= most:
        return np.array([value], np.int64)
    array = as_vector(value, name)
    whole = (array >= least) & (array <= most) & (array == np.floor(array))
    require(whole, array, name, f"a whole number from {least:,} to {most:,}")
    return array.astype(np.int64)


def as_count(value: Any, name: str, least: int = 1, most: int = MAX_COMPONENTS) -> int:
    return int(as_counts(as_number(value, name), name, least, most)[0])


def as_level(value: Any) -> float:
    level = as_number(value, "level")
    require(0 < level < 1, level, "level", "between 0 and 1, such as 0.95")
    return level


def as_times(value: Any, name: str = "t") -> FloatArray:
    """Points at which to evaluate a curve, in the shape given."""
    times = as_floats(value, name)
    require(~np.isnan(times), times, name, "a number")
    return times


def as_probabilities(value: Any, name: str = "p") -> FloatArray:
    probabilities = as_floats(value, name)
    require((probabilities >= 0) & (probabilities <= 1), probabilities, name, "from 0 to 1")
    return probabilities


def as_choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r:.60}")
    return str(value)


def as_flag(value: Any, name: str) -> bool:
    if isinstance(value, bool):
        return value
    if not isinstance(value, numbers.Real | np.bool_) or value not in (0, 1):
        raise DataError(f"{name} must be True or False, not {value!r:.60}")
    return bool(value)


def as_generator(rng: Any) -> "np.random.Generator":
    """What `numpy.random.default_rng` takes, and a whole number sent as a float."""
    if isinstance(rng, float | np.floating) and float(rng).is_integer():
        rng = int(rng)
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise DataError(
            f"rng must be None, a whole number from 0 or a numpy Generator, not {rng!r:.60}"
        ) from error


def as_function(function: Any, name: str, most: int = 1) -> Callable[..., FloatArray]:
    """A user's function of numbers, made to map arrays of one shape whether or not it does so."""
    if not callable(function):
        raise DataError(f"{name} must be a function, not {function!r:.60}")

    def mapped(*points: FloatArray) -> FloatArray:
        flat = np.array(points).reshape(len(points), -1)
        with np.errstate(all="ignore"):
            try:
                values = function(*flat)
            except (TypeError, ValueError):
                values = None
            if values is None or np.size(values) != flat.shape[1]:
                values = [as_vector(function(*point), name) for point in flat.T.tolist()]
        array = as_floats(values, f"the value of {name}")
        if array.size != flat.shape[1]:
            raise DataError(f"{name} must return one number for each number that it is given")
        return array.reshape(np.shape(points[0]))

    needed = arguments_of(function)
    if needed > most:
        raise DataError(f"{name} takes {needed} arguments, but here it is given {most}")
    return mapped


def arguments_of(function: object) -> int:
    """The number of arguments that a function needs; 1 if that cannot be told."""
    if not callable(function):
        return 1
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return getattr(function, "nin", 1)
    placed = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
    return max(sum(each.default is each.empty for each in placed), 1)
