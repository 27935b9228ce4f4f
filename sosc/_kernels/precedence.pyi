from typing import Any, TypeAlias

from .._base.checks import FloatArray, IntArray

_Jumps: TypeAlias = Any  # of _precedence/jumps.py, which is a layer above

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
