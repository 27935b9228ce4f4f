from typing import Protocol

from .._base.checks import FloatArray, IntArray

class _Jumps(Protocol):
    @property
    def times(self) -> FloatArray: ...
    @property
    def weights(self) -> FloatArray: ...
    @property
    def squares(self) -> FloatArray: ...
    @property
    def beyond(self) -> float: ...
    @property
    def beyond_squares(self) -> float: ...
    @property
    def mirrored(self) -> int: ...

def merge_jumps(source: _Jumps, width: float) -> FloatArray: ...
def count_pairs(jumps_x: _Jumps, jumps_y: _Jumps, t: FloatArray) -> tuple[FloatArray, IntArray]: ...
def smooth_pairs(
    jumps_x: _Jumps,
    jumps_y: _Jumps,
    bandwidth_x: float,
    bandwidth_y: float,
    horizon: float,
    t: FloatArray,
    rows: int = 1,
) -> FloatArray: ...
def smooth_variance(
    jumps_x: _Jumps,
    jumps_y: _Jumps,
    bandwidth_x: float,
    bandwidth_y: float,
    horizon: float,
    t: FloatArray,
) -> FloatArray: ...
def criterion(
    x: FloatArray, y: FloatArray, below: IntArray, beyond: IntArray, bandwidths: FloatArray
) -> FloatArray: ...
