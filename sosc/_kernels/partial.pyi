from .._base.checks import FloatArray, IntArray
from .likelihood import Likelihood

class Partial(Likelihood):
    until: float

def trace_curve(
    model: Partial, psi: FloatArray, covariance: FloatArray, wanted: IntArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray, FloatArray]: ...
