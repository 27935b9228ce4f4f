"""A fitted model, with its uncertainty and the design of its sample."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.records import Record, record
from .._data.events import Events
from .._data.sample import Sample, events_of, rounding_notes, tie_notes
from .._models.families import Can
from .._models.loads import Rule
from .._models.model import Model, Parameters
from .curves import Curve, FormulaCurve, StepCurve, likelihood_on


@dataclass(eq=False, repr=False)
class Design:
    """How the sample was taken. It is kept even where the sample is not."""

    kind: str
    until: float
    scheme: FloatArray | None  # at risk in each stage, if that is not n - j + 1
    notes: tuple[str, ...] = ()  # in place of the sample's own, if it was not kept


@record(
    "Estimate",
    "flat_cov loglik sample",
    baseline="model.family",
    load="model.load",
    n="model.n",
    stages="model.stages",
    psi="model.psi",
    origin="model.origin",
    kind="design.kind",
    until="design.until",
    scheme="design.scheme",
    notes="design.notes",
)
class Estimate(Record):
    model: Model
    flat_cov: FloatArray  # of psi; a parameter without information has a row of zeros
    loglik: float
    design: Design
    sample: Sample | None

    def _is_sound(self) -> bool:
        model = self.model
        return (
            model.psi.shape == (model.size,)
            and model.size**2 == self.flat_cov.size
            and not np.isnan([*model.psi, self.loglik, model.origin]).any()
            and (self.sample is None or self.sample.stages == model.stages)
        )

    def can(self, ability: Can) -> bool:
        return ability in self.model.family.can

    @property
    def cov(self) -> FloatArray:
        size = self.model.psi.size
        return self.flat_cov.reshape(size, size)

    @cached_property
    def parameters(self) -> Parameters:
        return self.model.parameters(self.cov)

    @property
    def gamma(self) -> FloatArray:
        model, scheme = self.model, self.design.scheme
        stages = np.arange(model.stages)
        return model.alpha * (model.n - stages if scheme is None else scheme[stages])

    def variance_of(self, gradient: FloatArray) -> FloatArray:
        """The delta method, for each row of gradients by psi."""
        return np.maximum(np.sum(gradient @ self.cov * gradient, axis=-1), 0)

    @cached_property
    def curve(self) -> Curve:
        """The baseline."""
        return self.steps if self.can(Can.STEPS) else FormulaCurve(self.model, self.cov)

    @cached_property
    def steps(self) -> StepCurve:
        """Traced on first use, since many fits are wanted for their load alone."""
        if not self.can(Can.STEPS):
            self.model.family.refuse("curve of steps")
        return StepCurve(self.model, self.flat_cov, self.events)

    @property
    def data(self) -> Sample:
        if self.sample is None:
            raise DataError(
                "this needs the fit's sample, which its batch did not keep: "
                "call fit_many with keep=True, or fit that sample alone"
            )
        return self.sample

    @property
    def events(self) -> Events:
        return events_of(self.data)

    @property
    def rule(self) -> Rule:
        return self.model.load.rule(self.model.stages, self.model.n, self.events.one_size)

    def likelihood(self) -> Any:
        """A kernel that holds the sample. Its values leave out `known_hazard`'s constant."""
        return likelihood_on(self.model, self.events, self.design.until)

    @property
    def caveats(self) -> tuple[str, ...]:
        """All that qualifies the sample or the fit, and so every result made from it."""
        if self.sample is None:
            return (*self.design.notes, *self.own_notes)
        return (*self.sample.notes, *self.own_notes, *rounding_notes(self.sample))

    @property
    def own_notes(self) -> tuple[str, ...]:
        """The caveats that arise in fitting."""
        model, notes = self.model, []
        if 0 in self.flat_cov[:: model.psi.size + 1].tolist():
            notes.append(
                f"Stage {model.stages} had time at risk and no failure, so its alpha is 0, with no "
                "standard error. confint() gives its upper limit."
                if model.alpha[-1] == 0
                else "A stage with no time at risk beside the others takes its neighbour's alpha, "
                "with no standard error."
            )
        notes += model.family.notes(model.theta, model.origin)
        if self.sample is None:
            return tuple(notes)
        if model.load.name == "equal" and not self.events.one_size:
            notes.append(
                "Each system shares its load among its own number of components. "
                f"alpha and gamma are shown for the largest, of {model.n}."
            )
        return (*notes, *tie_notes(self.sample, model.load.is_shared))
