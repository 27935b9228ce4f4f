from collections.abc import Callable

from .._base.checks import FloatArray

class Contour:
    def __init__(
        self,
        at: Callable[[FloatArray], tuple[float, FloatArray, FloatArray]],
        top: FloatArray,
        drop: float,
        first: int = 0,
        last: int = 0,
    ) -> None: ...
    def extreme(
        self, above: int, below: int, side: float, least: FloatArray
    ) -> FloatArray | None: ...
