from .._base.checks import FloatArray, IntArray
from .likelihood import Likelihood

class Partial(Likelihood):
    until: float

def trace_curve(
    model: Partial, psi: FloatArray, covariance: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]: ...
def trace_shifts(model: Partial, psi: FloatArray, wanted: IntArray) -> FloatArray: ...
