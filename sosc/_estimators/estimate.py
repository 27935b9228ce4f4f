"""A fitted model, with its uncertainty and the design of its sample."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.records import Record, record
from .._data.history import History
from .._data.sample import Sample, censored_at, history_of, rounding_notes, tie_notes
from .._kernels import core
from .._models.curves import Curve, FormulaCurve, ZeroCurve
from .._models.exposed_curves import AgeingCurve, ScheduledCurve
from .._models.families import Can
from .._models.hazard import HazardModel, Parameters
from .._models.setting import AT_REFERENCE, Setting
from .._models.spec import ModelSpec
from .caveats import design_notes, model_notes
from .engine import Engine, fitted_history, is_plain
from .steps import CountedSteps, GapCurve, StepCurve, TracedSteps
from .steps_of_stress import step_notes


@dataclass(eq=False, repr=False)
class Design:
    """How the sample was taken. It is kept even where the sample is not."""

    kind: str
    until: float
    scheme: FloatArray | None  # at risk in each stage, if that is not n - j + 1
    notes: tuple[str, ...] = ()  # the sample's, if it was not kept; or those that `fit` adds
    watch: str = ""  # "late", "inspected" or "log", unless all was seen from new as it happened
    assumed: str = ""  # "given" or "fitted", if the values are taken as true, without a sample
    unit: str | None = None  # of time, if there is no sample


def watch_of(history: History) -> str:
    if history.log is not None:
        return "log"
    return "inspected" if history.is_inspected else "late" if history.is_late else ""


@record(
    "Estimate",
    "flat_cov loglik sample setting posterior",
    baseline="model.family",
    load="model.load",
    n="model.n",
    stages="model.stages",
    psi="model.psi",
    origin="model.origin",
    effects="model.effects",
    fixed="model.fixed",
    prior="model.prior",
    watch="design.watch",
    kind="design.kind",
    until="design.until",
    scheme="design.scheme",
    notes="design.notes",
    assumed="design.assumed",
    unit="design.unit",
)
class Estimate(Record):
    model: HazardModel
    flat_cov: FloatArray  # of psi; a parameter without information has a row of zeros
    loglik: float
    design: Design
    sample: Sample | None
    setting: Setting = AT_REFERENCE  # the conditions that its curves are for
    posterior: FloatArray | None = None  # under a prior, draws of psi, one after the other

    def _is_sound(self) -> bool:
        model = self.model
        return (
            model.psi.shape == (model.size,)
            and model.size**2 == self.flat_cov.size
            and not np.isnan([*model.psi, self.loglik, model.origin]).any()
            and self._has_its_covariates()
            and (self.sample is None or self.history.stages == model.stages)
            and {*model.fixed, *model.prior} <= {*model.names}
            and (self.posterior is None or self.posterior.size % max(model.size, 1) == 0)
        )

    def _has_its_covariates(self) -> bool:
        if self.sample is None:
            return True
        names = {each.name for each in history_of(self.sample).covariates}
        return {term.column for term in self.model.effects.simple_terms} <= names

    def can(self, ability: Can) -> bool:
        """The family's abilities. RATE also needs like components, watched from new; and RESCALE
        effects that leave age alone."""
        if ability == Can.RESCALE and self.model.effects.ages:
            return False
        return ability in self.model.family.can and (ability != Can.RATE or self.is_plain)

    @property
    def is_plain(self) -> bool:
        """Whether it is of like components, watched from new, as the papers take them."""
        if self.model.fixed or self.model.prior:
            return False
        if self.sample is None:
            return not (self.model.effects or self.design.watch)
        return is_plain(self.model.load, self.model.effects, self.history)

    @property
    def spec(self) -> ModelSpec:
        """The choices that give this fit again."""
        return ModelSpec.of(self.model, self.design.until)

    @property
    def cov(self) -> FloatArray:
        size = self.model.psi.size
        return self.flat_cov.reshape(size, size)

    @property
    def aic(self) -> float:
        return 2 * self.model.estimated_size - 2 * self.loglik

    @cached_property
    def parameters(self) -> Parameters:
        return self.model.parameters(self.cov)

    @property
    def gamma(self) -> FloatArray:
        model, scheme = self.model, self.design.scheme
        stages = np.arange(model.stages)
        return model.alpha * (model.n - stages if scheme is None else scheme[stages])

    @cached_property
    def focus(self) -> FloatArray:
        """The setting's terms, in the places of psi: a row a component, or one if all are alike."""
        return self.setting.focus(self.model)

    @property
    def reference(self) -> "Estimate":
        return self._replace(setting=AT_REFERENCE) if self.setting.values else self

    @property
    def conditions(self) -> str:
        """What its curves are for, in words."""
        parts = self.setting.label(self.model), "frailty 1" * self.model.effects.frail
        return ", ".join(filter(None, parts))

    @property
    def title(self) -> str:
        """The model in words, with the conditions that its curves are for."""
        label = self.setting.label(self.model)
        return self.model.title + f", at {label}" * bool(label)

    @cached_property
    def curve(self) -> Curve:
        """The cumulative hazard of one component in stage 1, at the setting."""
        model, focus, course = self.model, self.first_focus, self.setting.course(self.model)
        if model.never_fails:
            return ZeroCurve(model, self.cov, focus)
        if model.effects.ages and (course or focus.any()):
            return AgeingCurve(model, self.cov, focus, course)
        if course:
            first = self._replace(setting=self.setting._replace(schedules={}))
            return ScheduledCurve(first.curve, course)
        return self.steps if self.can(Can.STEPS) else FormulaCurve(model, self.cov, focus)

    @cached_property
    def steps(self) -> StepCurve:
        """The nonparametric curve, traced on first use: many fits need only their load."""
        model, focus = self.model, self.one_focus
        if not self.can(Can.STEPS):
            model.family.refuse("curve of steps")
        engine = Engine(
            model.family, model.load, model.effects, self.data, general=bool(focus.any())
        )
        general = GapCurve if self.history.is_inspected else TracedSteps
        return (general if engine.general else CountedSteps)(model, self.cov, focus, engine)

    @property
    def one_focus(self) -> FloatArray:
        """For results that need like components, under conditions that do not change."""
        if self.setting.schedules:
            raise DataError(
                "this needs conditions that do not change, but at() was given a schedule: ask for "
                "interval(), reliability() or lifetime()"
            )
        return self.first_focus

    @property
    def first_focus(self) -> FloatArray:
        if (self.focus != self.focus[0]).any():
            raise DataError(
                "a curve is for one component, but at() was given a list of unlike ones: give it "
                "one value of each covariate, or ask for the system's lifetime()"
            )
        return self.focus[0]

    @property
    def data(self) -> Sample:
        if self.sample is None:
            raise DataError(
                "this needs the fit's sample, which its batch did not keep: "
                "call fit_many with keep=True, or fit that sample alone"
            )
        return self.sample

    @property
    def data_until(self) -> Sample:
        """The data that its parameters came from."""
        return censored_at(self.data, self.design.until)

    @property
    def history(self) -> History:
        """As the fit sees it."""
        return fitted_history(self.model.family, self.model.effects, self.data)

    @property
    def unit(self) -> str | None:
        return self.design.unit if self.sample is None else self.sample.unit

    @property
    def last_time(self) -> float:
        """The last observed time. Without data, the 95% quantile."""
        if self.sample is not None or not self.can(Can.FORMULA):
            return self.history.last_age
        return float(self.reference.curve.time_of(np.array([3.0]))[0].clip(1e-300, 1e300))

    @property
    def engine(self) -> Engine:
        """It is made anew, since it keeps arrays as large as the sample."""
        return self._engine(self.model if self.model.fixed or self.model.prior else None)

    def holding_scores(self, by_system: bool) -> "core.SpellParametric | core.SpellAgeing":
        """A kernel that holds the sample, and gives each system's score or each stage's."""
        return self._engine(self.model).holding(by_system)

    def _engine(self, known: HazardModel | None) -> Engine:
        model = self.model
        parts = model.family, model.load, model.effects
        return Engine(*parts, self.data, self.design.until, known=known)

    @property
    def caveats(self) -> tuple[str, ...]:
        """All that qualifies the sample or the fit, and so every result made from it."""
        if self.sample is None:
            return (*self.design.notes, *self.own_notes)
        added = (note for note in self.design.notes if note not in self.sample.notes)
        return (*self.sample.notes, *self.own_notes, *added, *rounding_notes(self.sample))

    @cached_property
    def own_notes(self) -> tuple[str, ...]:
        """The caveats that arise in fitting, and from the setting."""
        model = self.model
        if self.design.assumed:
            return self.setting.notes(model, self.design.assumed == "given")
        notes = [*model_notes(model, self.flat_cov)]
        if self.sample is not None:
            history = self.history
            notes += design_notes(model, self.flat_cov, history)
            notes += step_notes(model, self.cov, history) if model.effects else ()
            notes += tie_notes(self.sample, model.load.is_shared and not model.effects.has_common)
        return (*notes, *self.setting.notes(model)) if self.setting.values else tuple(notes)
