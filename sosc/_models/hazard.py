"""A family, a load rule and their parameters: all that says how systems fail."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .effects import NO_EFFECTS, Effects
from .families import Family
from .loads import Counts, Load


class Parts(NamedTuple):
    """Where each named part is in a vector of parameters."""

    baseline: slice
    load: slice
    coefficients: slice
    frailty: slice


@lru_cache(maxsize=256)
def parts_of(baseline: int, load: int, coefficients: int = 0, frailty: int = 0) -> Parts:
    edges = accumulate([0, baseline, load, coefficients, frailty])
    return Parts(*(slice(*pair) for pair in pairwise(edges)))


class Parameters(NamedTuple):
    """On any leading axes. `line` is each parameter on a scale where it is unbounded.

    The frailty's variance, which may be 0, is its own line.
    """

    line: FloatArray
    line_cov: FloatArray
    values: FloatArray
    slopes: FloatArray  # d values / d line

    @property
    def line_stderr(self) -> FloatArray:
        """NaN where the likelihood has no curvature to give one."""
        variance = np.diagonal(self.line_cov, axis1=-2, axis2=-1)
        return np.sqrt(np.where(variance > 0, variance, np.nan))

    @property
    def stderr(self) -> FloatArray:
        return np.abs(self.slopes) * self.line_stderr


@dataclass(eq=False, repr=False)
class HazardModel:
    """A component's hazard is the baseline's, times `load_factor`, `terms_factor` and a frailty.

    A parameter has three forms: working (psi), on its line, and the value that users see.

    With leading axes on `psi` and `origin`, it stands for a batch's models of one form.
    """

    family: Family
    load: Load
    n: int  # of the largest system
    stages: int  # for which the load's parameters are stated
    psi: FloatArray
    origin: float  # the unit of time in which psi is stated
    effects: Effects = NO_EFFECTS  # the baseline is for their references, and a frailty of 1

    @property
    def parts(self) -> Parts:
        effects = len(self.effects.coefficients), int(self.effects.frail)
        return parts_of(len(self.family.names), self.load.size(self.stages), *effects)

    @property
    def size(self) -> int:
        return self.parts[-1].stop

    @property
    def names(self) -> list[str]:
        return [
            *self.family.names,
            *self.load.names(self.stages),
            *self.effects.coefficients,
            *["frailty"] * self.effects.frail,
        ]

    @property
    def title(self) -> str:
        effects = f", with {self.effects.title}" if self.effects else ""
        return f"{self.family.name} baseline, {self.load.title}{effects}"

    @property
    def frailty(self) -> float:
        return float(self.psi[-1]) if self.effects.frail else 0.0

    @property
    def theta(self) -> FloatArray:
        """The family's working parameters."""
        return self.psi[..., self.parts.baseline]

    @property
    def alpha(self) -> FloatArray:
        return self.alpha_at(self.psi)

    def alpha_at(self, psi: FloatArray, n: int = 0, upto: int = 0) -> FloatArray:
        """By default for the model's own size and stages. The load's line is its psi."""
        phi = psi[..., self.parts.load]
        return self.load.alpha(phi, self.stages, n or self.n, upto or self.stages)

    def load_factor(self, size: Counts, stage: IntArray) -> FloatArray:
        """The alpha of systems of these sizes in these stages, which count from 0.

        Where the load does not extrapolate, stages past the model's last keep the last alpha.
        """
        if not self.load.extrapolates:
            stage = np.minimum(stage, self.stages - 1)
        return self.load.alpha_of(self.psi[..., self.parts.load], self.stages, size, stage)

    def terms_factor(self, terms: FloatArray) -> FloatArray:
        """The factor on the hazard for each row of `terms`, whose columns are `effects.all_terms`.

        The coefficient of a stress is the load's exponent, which comes just before the others.
        """
        parts = self.parts
        first = parts.coefficients if self.effects.stress is None else parts.load
        return np.exp(terms @ self.psi[first.start : parts.coefficients.stop])

    def alpha_limits(self, limits: FloatArray) -> FloatArray:
        """(lower, upper) by stage, from those of the parameters. Each alpha moves one way."""
        with np.errstate(all="ignore"):
            ends = np.sort(self.alpha_at(self.line_at(limits)), axis=0)
        return np.where(np.isnan(ends), [[0.0], [np.inf]], ends)

    def parameters(self, cov: FloatArray) -> Parameters:
        """With the covariance `cov` of psi carried over to the line."""
        part, line, line_cov = self.parts.baseline, np.array(self.psi), np.array(cov)
        line[..., part], jacobian = self.family.to_line(self.theta, self.origin)
        line_cov[..., part, :] = jacobian @ line_cov[..., part, :]
        line_cov[..., part] = line_cov[..., part] @ np.swapaxes(jacobian, -1, -2)
        return Parameters(line, line_cov, *self._natural(line))

    def values_at(self, line: FloatArray) -> FloatArray:
        return self._natural(line)[0]

    def values_of(self, psi: FloatArray) -> FloatArray:
        line, part = np.array(psi), self.parts.baseline
        line[..., part] = self.family.to_line(psi[..., part], self.origin)[0]
        return self.values_at(line)

    def line_at(self, values: FloatArray) -> FloatArray:
        """NaN where a value is impossible."""
        line, load = np.array(values, float), self.parts.load
        with np.errstate(all="ignore"):
            line[..., self._positive] = np.log(values[..., self._positive])
            line[..., load] = self.load.working(values[..., load], self.stages)
        frailty = line[..., self.parts.frailty]
        frailty[frailty < 0] = np.nan
        return line

    def psi_at(self, line: FloatArray) -> FloatArray:
        psi, part = np.array(line), self.parts.baseline
        psi[part] = self.family.from_line(line[part], self.origin)
        return psi

    @property
    def _positive(self) -> list[int]:
        """The family's parameters whose line is their logarithm."""
        return [i for i, name in enumerate(self.family.names) if name not in self.family.signed]

    def _natural(self, line: FloatArray) -> tuple[FloatArray, FloatArray]:
        values, slopes, load = np.array(line, float), np.ones(line.shape), self.parts.load
        with np.errstate(over="ignore"):
            positive = self._positive
            values[..., positive] = slopes[..., positive] = np.exp(line[..., positive])
            values[..., load], slopes[..., load] = self.load.natural(line[..., load], self.stages)
        values[..., self.parts.frailty] = np.maximum(values[..., self.parts.frailty], 0)
        return values, slopes
