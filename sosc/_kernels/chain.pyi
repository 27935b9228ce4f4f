from .._base.checks import FloatArray

def pass_stage(
    hazards: FloatArray, inflows: FloatArray, initial: float
) -> tuple[FloatArray, FloatArray]: ...
