"""The quantities that an interval or a region is about.

They are some of a fit's parameters, or the shapes paper's own: each stage's rate theta, or the
linear link's pair tau.
"""

from typing import Any

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._estimators.estimate import Estimate
from .._kernels.core import Link
from .._models.families import Can


class Chart:
    """Some quantities of one kind. `line` is each on a scale on which it is unbounded."""

    kind = "params"

    def __init__(self, estimate: Estimate, index: list[int]) -> None:
        self.estimate, self.model, self.index = estimate, estimate.model, index
        known = self.names_in(estimate)
        self.names, self.whole = [known[i] for i in index], len(index) == len(known)

    @staticmethod
    def names_in(estimate: Estimate) -> list[str]:
        return estimate.model.names

    def centre(self) -> tuple[FloatArray, FloatArray]:
        """The estimate on the lines, and its covariance there."""
        parameters = self.estimate.parameters
        return parameters.line[self.index], parameters.line_cov[np.ix_(self.index, self.index)]

    def values_at(self, line: FloatArray) -> FloatArray:
        return self.model.values_at(self._among(self.estimate.parameters.line, line))[
            ..., self.index
        ]

    def values_of(self, psi: FloatArray) -> FloatArray:
        return self.model.values_of(psi)[..., self.index]

    def line_at(self, values: FloatArray) -> FloatArray:
        """NaN where a value is impossible."""
        return self.model.line_at(self._among(self.estimate.parameters.values, values))[
            ..., self.index
        ]

    def to_table(self) -> dict[str, Any]:
        parameters, index = self.estimate.parameters, self.index
        values, stderr = parameters.values[index], parameters.stderr[index]
        return {"parameter": list(self.names), "estimate": values, "stderr": stderr}

    def _among(self, others: FloatArray, chosen: FloatArray) -> FloatArray:
        whole = np.tile(others, (*chosen.shape[:-1], 1))
        whole[..., self.index] = chosen
        return whole


class RateChart(Chart):
    """Quantities that are the rate times a function of the load."""

    def factors(self, psi: FloatArray) -> FloatArray:
        raise NotImplementedError

    def values_of(self, psi: FloatArray) -> FloatArray:
        return np.exp(psi[..., self.model.parts.baseline]) * self.factors(psi)

    def centre(self) -> tuple[FloatArray, FloatArray]:
        def line(psi: FloatArray) -> FloatArray:
            return self.line_at(self.values_of(psi))

        psi, nudges = self.model.psi, 1e-5 * np.eye(self.model.size)
        with np.errstate(invalid="ignore"):
            jacobian = np.nan_to_num((line(psi + nudges) - line(psi - nudges)) / 2e-5)
        return line(psi), jacobian.T @ self.estimate.cov @ jacobian

    def to_table(self) -> dict[str, Any]:
        line, cov = self.centre()
        values = self.values_at(line)
        stderr = np.sqrt(np.where(cov.diagonal() > 0, cov.diagonal(), np.nan))
        stderr *= values if self.kind == "theta" else 1
        return {"parameter": list(self.names), "estimate": values, "stderr": stderr}


class ThetaChart(RateChart):
    kind = "theta"

    @staticmethod
    def names_in(estimate: Estimate) -> list[str]:
        return [f"theta{j + 1}" for j in range(estimate.model.stages * estimate.can(Can.RATE))]

    def factors(self, psi: FloatArray) -> FloatArray:
        return self.model.alpha_at(psi)[..., self.index]

    def values_at(self, line: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            return np.exp(line)

    def line_at(self, values: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(values)


class TauChart(RateChart):
    kind = "tau"

    @staticmethod
    def names_in(estimate: Estimate) -> list[str]:
        linked = estimate.can(Can.RATE) and estimate.model.load.link == Link.LINEAR
        return ["tau1", "tau2"] if linked else []

    def factors(self, psi: FloatArray) -> FloatArray:
        load = self.model.load
        slope = load.natural(psi[..., self.model.parts.load], self.model.stages)[0]
        return np.concatenate([1 - slope * load.first_stress, slope], axis=-1)[..., self.index]

    def values_at(self, line: FloatArray) -> FloatArray:
        return line

    def line_at(self, values: FloatArray) -> FloatArray:
        return values

    def as_params(self, values: FloatArray) -> FloatArray:
        """(rate, slope) for each row of pairs."""
        first, second = values[:, np.argsort(self.index)].T
        rate = first + second * self.model.load.first_stress
        return np.column_stack([rate, second / rate])


def chart_of(estimate: Estimate, params: object = None) -> Chart:
    """`params` is names of one kind, or "theta" or "tau" for all of those."""
    if params is None:
        return Chart(estimate, list(range(estimate.model.size)))
    names = np.ravel(np.array(params, object)).tolist()
    kinds = {kind: kind.names_in(estimate) for kind in (Chart, ThetaChart, TauChart)}
    for kind, known in kinds.items() if names and all(isinstance(n, str) for n in names) else ():
        if names == [kind.kind] and known and kind is not Chart:
            return kind(estimate, list(range(len(known))))
        if set(names) <= set(known) and len(set(names)) == len(names):
            return kind(estimate, [known.index(name) for name in names])
    choices = [f"some of {', '.join(kinds[Chart][:12])}"] * bool(kinds[Chart])
    choices += [f'"{kind.kind}"' for kind in (ThetaChart, TauChart) if kinds[kind]]
    reason = ""
    if names in (["theta"], ["tau"]):
        reason = (
            ". theta needs the exponential or a known shape, and tau the linear load as well; and "
            "both need like systems with exact times"
        )
    raise DataError(
        f"params must be {', or '.join(choices) or 'left out, since this fit has none'}, "
        f"not {params!r:.60}{reason}"
    )
