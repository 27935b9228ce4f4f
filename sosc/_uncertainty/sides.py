"""A confidence level, for both limits or for one."""

from typing import Any, NamedTuple

import numpy as np

from .._base.checks import FloatArray, as_choice, as_level, require
from .._base.summary import percent

SIDES = ("both", "lower", "upper")


class Confidence(NamedTuple):
    level: float
    side: str = "both"

    @property
    def two_sided(self) -> float:
        """The level of the interval that has the same limit on that side."""
        return self.level if self.side == "both" else max(2 * self.level - 1, 1e-9)

    @property
    def flipped(self) -> "Confidence":
        """For 1 less the quantity."""
        return self._replace(side={"lower": "upper", "upper": "lower"}.get(self.side, self.side))

    def opened(self, limits: FloatArray, widest: FloatArray) -> FloatArray:
        """The limits at `two_sided`, with the side that is not wanted at the end of its range."""
        lower = widest[0] if self.side == "upper" else limits[0]
        return np.array([lower, widest[1] if self.side == "lower" else limits[1]])

    def phrase(self, method: str, confidence: bool = False) -> str:
        """Such as "95% adjusted intervals". `confidence` adds that word, where it is right."""
        kind = method + " confidence" * (confidence and method != "credible")
        limits = "intervals" if self.side == "both" else f"{self.side} limits, one-sided"
        return f"{percent(self.level)} {kind} {limits}"


def as_confidence(level: Any, side: Any = "both") -> Confidence:
    confidence = Confidence(as_level(level), as_choice(side, "side", SIDES))
    is_usable = confidence.side == "both" or confidence.level >= 0.5
    require(is_usable, confidence.level, "level", "0.5 or more for a one-sided limit")
    return confidence
