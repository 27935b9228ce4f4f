"""A family, a load rule and their parameters: all that says how systems fail."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from .._base.advice import verbatim
from .._base.checks import BoolArray, FloatArray, IntArray, require
from .._base.errors import DataError
from .effects import NO_EFFECTS, Effects
from .families import Family
from .loads import Counts, Load
from .priors import Prior

LARGEST_LOGIT = 40.0  # of `common`, which stands for a chance of 0 or 1
_SCALES = ("scale", "rate", "mu")


class Parts(NamedTuple):
    """Where each named part is in a vector of parameters."""

    baseline: slice
    load: slice
    coefficients: slice
    common: slice
    frailty: slice


@lru_cache(maxsize=256)
def parts_of(
    baseline: int, load: int, coefficients: int = 0, common: int = 0, frailty: int = 0
) -> Parts:
    edges = accumulate([0, baseline, load, coefficients, common, frailty])
    return Parts(*(slice(*pair) for pair in pairwise(edges)))


class Parameters(NamedTuple):
    """On any leading axes. `line` is each parameter on a scale where it is unbounded.

    The frailty's variance, which may be 0, is its own line.
    """

    line: FloatArray
    line_cov: FloatArray
    values: FloatArray
    slopes: FloatArray  # d values / d line
    is_fixed: BoolArray

    @property
    def line_stderr(self) -> FloatArray:
        """NaN where the likelihood has no curvature to give one, and 0 for a fixed parameter."""
        variance = np.diagonal(self.line_cov, axis1=-2, axis2=-1)
        return np.where(self.is_fixed, 0, np.sqrt(np.where(variance > 0, variance, np.nan)))

    @property
    def stderr(self) -> FloatArray:
        return np.abs(self.slopes) * self.line_stderr


@dataclass(eq=False, repr=False)
class HazardModel:
    """A component's hazard is the baseline's, times `load_factor`, `terms_factor` and a frailty.

    Where its effects say that they act on age, the first two are also the speed of its ageing.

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
    fixed: dict[str, float] = field(default_factory=dict)  # the parameters that are known
    prior: dict[str, Prior] = field(default_factory=dict)

    @property
    def parts(self) -> Parts:
        effects = (
            len(self.effects.coefficients),
            int(self.effects.has_common),
            int(self.effects.frail),
        )
        return parts_of(len(self.family.names), self.load.size(self.stages), *effects)

    @property
    def size(self) -> int:
        return len(self.family.names) + self.load.size(self.stages) + self.effects.size

    @property
    def names(self) -> list[str]:
        return [
            *self.family.names,
            *self.load.names(self.stages),
            *self.effects.coefficients,
            *["common"] * self.effects.has_common,
            *["frailty"] * self.effects.frail,
        ]

    @property
    def title(self) -> str:
        known = knowledge_title(self.fixed, self.prior)
        return f"{self.family.name} baseline, {self.load.title}{self.effects.title}{known}"

    @property
    def is_fixed(self) -> BoolArray:
        if not self.fixed:
            return np.zeros(self.size, bool)
        return np.array([name in self.fixed for name in self.names])

    @property
    def estimated_names(self) -> list[str]:
        return [name for name in self.names if name not in self.fixed]

    @property
    def estimated_size(self) -> int:
        return self.size - len(self.fixed)

    @property
    def has_only_a_scale(self) -> bool:
        """Whether nothing is estimated but how soon components fail."""
        if self.estimated_size != 1:
            return False
        (name,) = self.estimated_names
        return name in _SCALES and name in self.family.names

    @property
    def never_fails(self) -> bool:
        """As estimated from a sample without a failure."""
        return bool(self.family.names and np.count_nonzero(np.isinf(self.theta)))

    def quotient(self, index: int) -> tuple[int, int]:
        """As a family's, for any parameter."""
        return self.family.quotient(index) if index < len(self.family.names) else (index, -1)

    @property
    def fixed_places(self) -> IntArray:
        """In psi. The origin is chosen so that a fixed parameter holds just one entry of it."""
        indices = np.flatnonzero(self.is_fixed).tolist()
        return np.array([self.quotient(index)[0] for index in indices], np.int64)

    @property
    def frailty(self) -> float:
        return float(self.psi[-1]) if self.effects.frail else 0.0

    def common_at(self, psi: FloatArray) -> FloatArray:
        """The chance that a failure takes each other running component along."""
        return self.natural(psi)[0][..., self.parts.common].sum(axis=-1)

    @property
    def is_common_at_an_end(self) -> bool:
        return self.effects.has_common and abs(self.psi[self.parts.common.start]) >= LARGEST_LOGIT

    @property
    def theta(self) -> FloatArray:
        """The family's working parameters."""
        return self.psi[..., : len(self.family.names)]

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

    @property
    def term_places(self) -> slice:
        """Of the coefficients of `effects.all_terms` in psi. A stress has the load's exponent."""
        parts = self.parts
        first = parts.coefficients if self.effects.stress is None else parts.load
        return slice(first.start, parts.coefficients.stop)

    def terms_factor(self, terms: FloatArray) -> FloatArray:
        """The factor on the hazard for each row of values of `effects.all_terms`."""
        return np.exp(terms @ self.psi[self.term_places])

    def alpha_limits(self, limits: FloatArray) -> FloatArray:
        """(lower, upper) by stage, from those of the parameters. Each alpha moves one way."""
        with np.errstate(all="ignore"):
            ends = np.sort(self.alpha_at(self.line_at(limits)), axis=0)
        return np.where(np.isnan(ends), [[0.0], [np.inf]], ends)

    def parameters(self, cov: FloatArray) -> Parameters:
        """With the covariance `cov` of psi carried over to the line."""
        part, line, line_cov = self.parts.baseline, np.array(self.psi), np.array(cov)
        line[..., part], jacobian = self.family.to_line(self.theta, self.origin)
        jacobian = np.where(np.isfinite(jacobian), jacobian, 0)  # of an infinite scale
        line_cov[..., part, :] = jacobian @ line_cov[..., part, :]
        line_cov[..., part] = line_cov[..., part] @ np.swapaxes(jacobian, -1, -2)
        return Parameters(line, line_cov, *self.natural(line), self.is_fixed)

    def values_at(self, line: FloatArray) -> FloatArray:
        return self.natural(line)[0]

    def values_of(self, psi: FloatArray) -> FloatArray:
        return self.values_at(self.line_of(psi))

    def line_of(self, psi: FloatArray) -> FloatArray:
        line, part = np.array(psi), self.parts.baseline
        line[..., part] = self.family.to_line(psi[..., part], self.origin)[0]
        return line

    def checked_line(self, given: Mapping[str, float], what: str = "{}") -> FloatArray:
        """For a user's values of some parameters, with 0 for the others."""
        names = self.names
        line = self.line_at(np.array([given.get(name, np.nan) for name in names]))
        rules = {
            "frailty": "0 or more",
            "common": "from 0 to 1",
            "slope": "such that every alpha is positive",
        }
        for name, value in given.items():
            require(bool(np.isfinite(value)), value, what.format(name), "finite")
            is_possible = bool(np.isfinite(line[names.index(name)]))
            require(is_possible, value, what.format(name), rules.get(name, "positive"))
        return np.nan_to_num(line)

    def line_at(self, values: FloatArray) -> FloatArray:
        """NaN where a value is impossible."""
        line, load = np.array(values, float), self.parts.load
        with np.errstate(all="ignore"):
            line[..., self._positive] = np.log(values[..., self._positive])
            line[..., load] = self.load.working(values[..., load], self.stages)
            if self.effects.has_common:
                chance = values[..., self.parts.common]
                logit = np.log(chance) - np.log1p(-chance)
                line[..., self.parts.common] = logit.clip(-LARGEST_LOGIT, LARGEST_LOGIT)
        frailty = line[..., self.parts.frailty]
        frailty[frailty < 0] = np.nan
        return line

    def psi_at(self, line: FloatArray) -> FloatArray:
        psi, part = np.array(line), self.parts.baseline
        psi[part] = self.family.from_line(line[part], self.origin)
        return psi

    @property
    def positive_names(self) -> list[str]:
        return [self.family.names[index] for index in self._positive]

    @property
    def _positive(self) -> list[int]:
        """The family's parameters whose line is their logarithm."""
        return [i for i, name in enumerate(self.family.names) if name not in self.family.signed]

    def natural(self, line: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The values, and their derivatives by the line."""
        values, slopes, load = np.array(line, float), np.ones(line.shape), self.parts.load
        with np.errstate(over="ignore"):
            positive = self._positive
            values[..., positive] = slopes[..., positive] = np.exp(line[..., positive])
            values[..., load], slopes[..., load] = self.load.natural(line[..., load], self.stages)
            if self.effects.has_common:
                logit = line[..., self.parts.common]
                chance = np.where(logit <= -LARGEST_LOGIT, 0, 1 / (1 + np.exp(-logit)))
                values[..., self.parts.common] = chance
                slopes[..., self.parts.common] = chance * (1 - chance)
        values[..., self.parts.frailty] = np.maximum(values[..., self.parts.frailty], 0)
        for name, value in self.fixed.items():  # as given, to the last digit
            index = self.names.index(name)
            is_given = np.isclose(values[..., index], value, rtol=1e-12, atol=1e-15)
            values[..., index] = np.where(is_given, value, values[..., index])
        return values, slopes


def require_all_modes(model: HazardModel, action: str) -> None:
    if model.effects.mode is not None:
        raise DataError(
            f"this fit describes the mode {model.effects.mode!r} alone, so it cannot {action}: "
            "other modes end components too. Fit all failures, without mode="
        )


def knowledge_title(fixed: Mapping[str, float], prior: Mapping[str, Prior]) -> str:
    """How a model's title ends."""
    parts = [f"{verbatim(name)} fixed at {value:.6g}" for name, value in fixed.items()]
    parts += [f"the prior {law!r} on {verbatim(name)}" for name, law in prior.items()]
    return "".join(f", {part}" for part in parts)
