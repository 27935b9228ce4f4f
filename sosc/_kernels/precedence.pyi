from .._base.checks import FloatArray, IntArray

def count_pairs(
    x: FloatArray, y: FloatArray, t: FloatArray
) -> tuple[FloatArray, FloatArray, IntArray, IntArray]: ...
def smooth_pairs(
    x: FloatArray, y: FloatArray, bandwidth_x: float, bandwidth_y: float, t: FloatArray
) -> FloatArray: ...
def criterion(
    x: FloatArray, y: FloatArray, below: IntArray, beyond: IntArray, bandwidths: FloatArray
) -> FloatArray: ...
