from enum import IntEnum
from typing import Any

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray

class RowFault(IntEnum):
    ROWS_FINE = ...
    BAD_TIME = ...
    TOO_MANY_FAILURES = ...
    NOTHING_SEEN = ...
    EARLY_END = ...

def events_from_rows(
    times: FloatArray,
    sizes: IntArray,
    ends: FloatArray | None,
    start: IntArray,
    time: FloatArray,
    risk: CountArray,
    failed: BoolArray,
) -> tuple[int, int, int, int, bool]: ...
def events_from_components(
    system: IntArray, times: FloatArray, status: BoolArray, rows: IntArray, sizes: IntArray
) -> Any: ...
