"""The kinds of uncertainty. A result asks one for limits, and never asks which kind it is."""

from collections.abc import Sequence

from .._base.checks import FloatArray
from .boundary import Boundaries
from .quantity import Draws, Quantity


class Uncertainty:
    """How sure an estimate is. Its attributes are what results say of their limits."""

    has_error = True

    def __init__(
        self, method: str, notes: Sequence[str] = (), draws: int = 0, failed_draws: int = 0
    ) -> None:
        self.method, self.notes = method, tuple(notes)
        self.draws, self.failed_draws = draws, failed_draws

    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        """The lower limits and the upper ones, a row each."""
        raise NotImplementedError


class Assumed(Uncertainty):
    """The parameters are taken as true."""

    has_error = False

    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        return quantity.assumed_limits(level)


class Normal(Uncertainty):
    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        return quantity.normal_limits(level)


class Profiled(Uncertainty):
    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        return quantity.profile_limits(level)


class Pivotal(Uncertainty):
    """Each stage's rate times its exposure is a gamma variable."""

    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        return quantity.exact_limits(level)


class Drawn(Uncertainty):
    def __init__(
        self, method: str, values: Draws, notes: Sequence[str], draws: int, failed_draws: int = 0
    ) -> None:
        super().__init__(method, notes, draws, failed_draws)
        self._values = values

    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        return quantity.drawn_limits(self._values, level)


class Widened(Uncertainty):
    """Another kind, for a fit that has a parameter on the bound of its range."""

    def __init__(self, usual: Uncertainty, boundaries: Boundaries) -> None:
        super().__init__(usual.method, usual.notes, usual.draws, usual.failed_draws)
        self._usual, self._boundaries = usual, boundaries

    def limits(self, quantity: Quantity, level: float) -> FloatArray:
        pinned = self._boundaries.pinned
        held = quantity if pinned is None else quantity.under(pinned)
        return quantity.past_boundaries(self._usual.limits(held, level), self._boundaries, level)
