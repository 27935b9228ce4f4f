"""What every estimator returns, and the part of fitting that they share."""

from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.records import Record, record
from .._data.sample import Sample
from .._kernels import core
from .._models.loads import Load, Rule
from .diagnosis import no_estimate


class Hazard(NamedTuple):
    """The baseline's cumulative hazard between two times, with what makes it uncertain."""

    value: FloatArray
    log_gradient: FloatArray  # of its logarithm by psi, a row a time
    own_variance: FloatArray  # what no parameter accounts for


@record("Baseline")
class Baseline(Record):
    """A baseline's side of a fit. Its working parameters lead psi; the load's follow."""

    names: ClassVar[tuple[str, ...]] = ()
    kernel: ClassVar[type[core.Likelihood]]

    @property
    def name(self) -> str:
        raise NotImplementedError

    def seen(self, sample: Sample, until: float) -> Sample:
        """The part of a sample that the fit is about."""
        return sample if until == np.inf else sample._censored_at(until)

    def likelihood(self, rule: Rule, capacity: int, until: float = np.inf) -> core.Likelihood:
        return self.kernel(rule, capacity)

    def known_hazard(self, sample: Sample) -> tuple[FloatArray | None, float]:
        """The known cumulative hazard up to each event, and the sum of the log hazards."""
        return None, 0.0

    def logs(self, psi: FloatArray, origin: Any) -> tuple[FloatArray, FloatArray]:
        """The logs of its parameters and their Jacobian by its part of psi, on any leading axes."""
        size = psi.shape[-1]
        return psi, np.broadcast_to(np.eye(size), (*psi.shape, size))

    def from_logs(self, logs: FloatArray, origin: float) -> FloatArray:
        return logs

    def constraint(self, index: int, log: float, origin: float) -> tuple[FloatArray, float]:
        """The plane c . psi = value on which a parameter's logarithm is `log`."""
        return np.eye(len(self.names))[index], log

    def cumhaz(self, estimate: "Estimate", t: FloatArray) -> FloatArray:
        return self.hazard(estimate, t).value

    def cumhaz_stderr(self, estimate: "Estimate", t: FloatArray) -> FloatArray:
        value, gradient, _ = self.hazard(estimate, t)
        return value * np.sqrt(estimate.variance_of(gradient))

    def hazard(self, estimate: "Estimate", t: FloatArray, age: float = 0.0) -> Hazard:
        """From `age` to each of the flat array `t`."""
        raise NotImplementedError

    def time_of(self, estimate: "Estimate", cumhaz: FloatArray) -> FloatArray:
        """The first time at which the cumulative hazard is reached, or infinity."""
        raise NotImplementedError

    def horizon(self, estimate: "Estimate") -> float:
        """The time past which the estimate says nothing."""
        return np.inf


class Parameters(NamedTuple):
    """On any leading axes. `line` is each parameter on a scale where it is unbounded."""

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


def parameters_of(
    baseline: Baseline, load: Load, stages: int, psi: FloatArray, cov: FloatArray, origin: Any
) -> Parameters:
    own = len(baseline.names)
    logs, jacobian = baseline.logs(psi[..., :own], origin)
    line_cov = np.array(cov)
    line_cov[..., :own, :] = jacobian @ line_cov[..., :own, :]
    line_cov[..., :own] = line_cov[..., :own] @ np.swapaxes(jacobian, -1, -2)
    line = np.concatenate([logs, psi[..., own:]], axis=-1)
    return Parameters(line, line_cov, *natural_values(load, stages, own, line))


def natural_values(
    load: Load, stages: int, own: int, line: FloatArray
) -> tuple[FloatArray, FloatArray]:
    with np.errstate(over="ignore"):
        first = np.exp(line[..., :own])
        values, slopes = load.natural(line[..., own:], stages)
    return np.concatenate([first, values], axis=-1), np.concatenate([first, slopes], axis=-1)


@record("Estimate", "baseline load until psi flat_cov loglik origin stages n kind scheme sample")
class Estimate(Record):
    baseline: Baseline
    load: Load
    until: float
    psi: FloatArray
    flat_cov: FloatArray  # of psi; a parameter without information has a row of zeros
    loglik: float
    origin: float  # the unit of time in which psi is stated
    stages: int
    n: int  # of the largest system
    kind: str
    scheme: FloatArray | None  # at risk in each stage, if that is not n - j + 1
    sample: Sample | None

    def _is_sound(self) -> bool:
        return (
            self.psi.ndim == 1
            and self.psi.size == len(self.names)
            and self.psi.size**2 == self.flat_cov.size
            and not np.isnan([*self.psi, self.loglik, self.origin]).any()
            and (self.sample is None or self.sample.stages == self.stages)
        )

    @property
    def cov(self) -> FloatArray:
        return self.flat_cov.reshape(self.psi.size, self.psi.size)

    @property
    def own(self) -> int:
        return len(self.baseline.names)

    @property
    def names(self) -> list[str]:
        return [*self.baseline.names, *self.load.names(self.stages)]

    @property
    def title(self) -> str:
        return f"{self.baseline.name} baseline, {self.load.title}"

    @cached_property
    def parameters(self) -> Parameters:
        return parameters_of(self.baseline, self.load, self.stages, self.psi, self.cov, self.origin)

    def values_at(self, line: FloatArray) -> FloatArray:
        return natural_values(self.load, self.stages, self.own, line)[0]

    def line_at(self, values: FloatArray) -> FloatArray:
        """NaN where a value is impossible."""
        with np.errstate(all="ignore"):
            load = self.load.working(values[..., self.own :], self.stages)
            return np.concatenate([np.log(values[..., : self.own]), load], axis=-1)

    def alpha_at(self, psi: FloatArray) -> FloatArray:
        return self.load.alpha(psi[..., self.own :], self.stages, self.n, self.stages)

    @property
    def alpha(self) -> FloatArray:
        return self.alpha_at(self.psi)

    @property
    def gamma(self) -> FloatArray:
        return self.alpha * (
            self.n - np.arange(self.stages) if self.scheme is None else self.scheme
        )

    def variance_of(self, gradient: FloatArray) -> FloatArray:
        """The delta method, for each row of gradients by psi."""
        return np.maximum(np.sum(gradient @ self.cov * gradient, axis=-1), 0)

    @property
    def data(self) -> Sample:
        if self.sample is None:
            raise DataError(
                "this needs the fit's sample, which its batch did not keep: "
                "call fit_many with keep=True, or fit that sample alone"
            )
        return self.sample

    @property
    def rounding_notes(self) -> list[str]:
        return [] if self.sample is None else list(self.sample._rounding_notes)

    @property
    def rule(self) -> Rule:
        return self.load.rule(self.stages, self.n, self.data._one_size)

    def likelihood(self) -> Any:
        """A kernel that holds the sample. Its values leave out `known_hazard`'s constant."""
        kernel = self.baseline.likelihood(self.rule, capacity_for(self.data), self.until)
        kernel.use(self.data, self.baseline.known_hazard(self.data)[0])
        return kernel


def capacity_for(sample: Sample) -> int:
    """With ties inside a system, those who leave at a failure take a step of their own."""
    return sample._time.size * (1 + sample._tied)


def scheme_of(sample: Sample) -> FloatArray | None:
    return None if sample.kind == "systems" else sample._risk[: sample.stages].astype(float)


def estimate(sample: Sample, baseline: Baseline, load: Load, until: float = np.inf) -> Estimate:
    sample = baseline.seen(sample, until)
    stages, n = sample.stages, sample._largest
    rule = load.rule(stages, n, sample._one_size)
    gap, constant = baseline.known_hazard(sample)
    status, stage, found = baseline.likelihood(rule, capacity_for(sample), until).fit(sample, gap)
    if found is None:
        raise no_estimate(status, stage, load, until, bool(baseline.names))
    psi, cov, loglik, origin = found
    return Estimate(
        baseline,
        load,
        until,
        psi,
        cov,
        loglik + constant,
        origin,
        stages,
        n,
        sample.kind,
        scheme_of(sample),
        sample,
    )
