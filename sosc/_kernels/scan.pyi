from enum import IntFlag

import numpy as np
from numpy.typing import NDArray

from .._base.checks import CountArray, FloatArray

class Kind(IntFlag):
    NUMBER = 1
    MISSING = 2
    DECIMAL = 4
    GROUPED = 8
    PLUS = 16

def split(
    text: bytes, delimiter: int, skip: int, most_cells: int
) -> tuple[CountArray, CountArray, CountArray, CountArray, int, int]: ...
def numbers(
    text: bytes, begin: CountArray, end: CountArray, decimal: int
) -> tuple[FloatArray, NDArray[np.uint8]]: ...
def labels(
    text: bytes, begin: CountArray, end: CountArray, any_case: bool = False
) -> tuple[CountArray, CountArray]: ...
def leading(text: bytes, begin: CountArray, end: CountArray) -> NDArray[np.uint64]: ...
