"""The answers of a loop's fits, by the kernel `BatchLimits`.

It takes the regular fits. Any other is left to `answers_of`, which says what the answers are.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._api.lifetime import make_lifetime
from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.errors import DataError, EstimationError
from .._base.linear import normal_quantile
from .._base.ragged import places_by_key
from .._data.sample import Sample, history_of
from .._estimators.engine import Engine
from .._estimators.estimate import Design, Estimate
from .._estimators.restating import can_restate
from .._kernels import core
from .._models.families import Can
from .._models.loads import NoLoad
from .._models.setting import LARGEST_LOG_FACTOR, Setting, is_outside
from .._models.spec import ModelSpec
from .._uncertainty.adjusted import (
    enough_failing_systems,
    sparse_level_notes,
    undercoverage_note,
    undercovers,
)
from .._uncertainty.adjusted_lives import like_life
from .._uncertainty.charts import chart_of
from .._uncertainty.choice import Choice
from .._uncertainty.parameters import Parameters
from .._uncertainty.profile import bounds_of
from .forms import with_ranges
from .listed import Loop
from .looped import Alike, Fits, by_stages
from .part import Part
from .questions import USUAL_METHOD, Key, Questions

_ENDINGS = "", "_lower", "_upper"


def can_answer(questions: Questions, spec: ModelSpec) -> bool:
    """The limits of an ordered or a linear load may end on a bound."""
    if questions.level is None:
        return True
    is_smooth = not spec.load.ordered and spec.load.link != core.Link.LINEAR
    has_path = questions.needed is None or not spec.frailty
    is_adjusted = questions.method == USUAL_METHOD and Can.FORMULA in spec.family.can
    return is_adjusted and is_smooth and has_path


class _Answered(NamedTuple):
    rows: IntArray
    numbers: dict[Key, FloatArray]
    notes: list[tuple[IntArray, tuple[str, ...]]]  # by place among the rows, and in their order


def with_answers(
    part: Part,
    fits: Fits,
    loop: Loop,
    indices: IntArray,
    samples: Sequence[Sample],
    questions: Questions,
) -> tuple[Part, BoolArray]:
    """Also returns which rows have theirs. `indices` are the samples' places in the loop's list."""
    count = indices.size
    answers: dict[Key, FloatArray] = defaultdict(lambda: np.full(count, np.nan))
    is_answered, notes = np.zeros(count, bool), defaultdict[int, tuple[str, ...]](tuple)
    for alike in by_stages(fits, loop.spec, loop.form) if loop.form.kind == 0 else ():
        if not (regular := alike.regular()).rows.size:
            continue
        with suppress(DataError, EstimationError), np.errstate(all="ignore"):
            answered = _Group(loop, regular, fits, indices, samples, questions).answer()
            is_answered[answered.rows] = True
            for key, values in answered.numbers.items():
                answers[key][answered.rows] = values
                is_answered[answered.rows[np.isnan(values)]] = False
            for places, own in answered.notes:
                for row in answered.rows[places].tolist():
                    notes[row] += own
    method = "" if questions.level is None else USUAL_METHOD
    traits = [each if each.error else each._replace(method=method) for each in part.traits]
    trait, numbered = part.trait.copy(), dict[tuple[int, tuple[str, ...]], int]()
    for row, own in notes.items():
        if (pair := (int(trait[row]), own)) not in numbered:
            numbered[pair] = len(traits)
            traits.append(traits[pair[0]]._replace(answer_notes=own))
        trait[row] = numbered[pair]
    return part._replace(traits=traits, trait=trait, answers=dict(answers)), is_answered


class _Group:
    """Regular fits with one number of stages. A number that is NaN leaves its row unanswered."""

    def __init__(
        self,
        loop: Loop,
        alike: Alike,
        fits: Fits,
        indices: IntArray,
        samples: Sequence[Sample],
        questions: Questions,
    ) -> None:
        self.loop, self.alike, self.questions, self.fits = loop, alike, questions, fits
        self.indices, self.models, self.samples = indices[alike.rows], alike.models, samples
        # It stands for them all. Its rates owe nothing to any sample, so no row depends on another.
        model = alike.model(0)
        psi = np.where(np.arange(model.size) < model.theta.size, model.psi, 0)
        model = replace(model, psi=psi, effects=with_ranges(model.effects, 0 * alike.ranges[0]))
        design, sample = Design("systems", np.inf, None), samples[alike.rows[0]]
        self.template = questions.moved(Estimate(model, alike.cov[0], 0.0, design, sample))
        self.notes: list[tuple[IntArray, tuple[str, ...]]] = []

    def answer(self) -> _Answered:
        models, numbers = self.models, dict[Key, FloatArray]()
        focus = self._focus(self.template.setting)
        shift, psi = np.zeros_like(focus), models.psi.copy()
        if self.questions.at and can_restate(self.loop.spec) and models.family.names:
            shift, focus = focus, shift
            psi[:, 0] += np.sum(shift * psi, axis=1)
            change = np.tile(np.eye(models.size), (len(psi), 1, 1))
            change[:, 0] += shift
            cov = change @ self.alike.cov.reshape(change.shape) @ change.transpose(0, 2, 1)
            parameters = replace(models, psi=psi).parameters(cov)
            for index, name in enumerate(models.family.names):
                numbers[name, ""] = parameters.values[:, index]
                numbers[name, "stderr"] = parameters.stderr[:, index]
        if self.questions.level is not None:
            numbers |= self._limits(psi, shift, focus)
        is_near = np.abs(np.sum((shift + focus) * models.psi, axis=1)) < LARGEST_LOG_FACTOR
        places = np.cumsum(is_near) - 1
        notes = [(places[rows[is_near[rows]]], own) for rows, own in self.notes]
        numbers = {key: values[is_near] for key, values in numbers.items()}
        return _Answered(self.alike.rows[is_near], numbers, notes)

    def _focus(self, setting: Setting) -> FloatArray:
        """The conditions from each row's own reference. It notes those outside a row's data."""
        model, ranges = self.template.model, self.alike.ranges
        terms = model.effects.all_terms
        is_one_point = setting.components == 1 and not setting.schedules
        if not is_one_point or setting.values.keys() - {term.text for term in terms}:
            raise DataError("these conditions are no one point of the terms")
        focus = np.tile(self.template.one_focus, (len(ranges), 1))
        place = model.term_places.start
        is_noted = np.zeros(len(ranges), bool)
        for index, term in enumerate(terms):
            reference, least, most = ranges[:, 3 * index : 3 * index + 3].T
            if term.text in setting.values:
                focus[:, place] -= reference
                is_noted |= is_outside(setting.values[term.text], least, most)
            place += len(term.names)
        noted = np.flatnonzero(is_noted)
        extents = np.delete(ranges[noted], np.s_[::3], axis=1)
        for rows in places_by_key(extents) if noted.size else ():
            self.notes.append((noted[rows], setting.notes(self.alike.model(noted[rows[0]]))))
        return focus

    def _limits(self, psi: FloatArray, shift: FloatArray, focus: FloatArray) -> dict[Key, Any]:
        questions, template, models = self.questions, self.template, self.models
        model, confidence = template.model, questions.confidence
        life, of_life = None, tuple[str, ...]()
        if questions.needed is not None:
            lifetime = make_lifetime(template, None, questions.needed, 0, 0, None, Choice())
            life = lifetime._life
            of_life = tuple(note for note in lifetime._early_notes if note not in template.caveats)
        like, family = like_life(template, life), model.family
        t = family.formula_time(np.array([questions.t or 1.0]))[: questions.t is not None]
        targets = (
            core.Quotients([*map(model.quotient, range(model.size))], model.size),
            core.Lives(like, -np.log1p(-np.array([questions.p]))),
            core.Lives(like, t, np.ones(t.size)),
        )
        deviates = np.array([-1, 1]) * normal_quantile(confidence.two_sided)
        has_root = model.load.size(model.stages) == 1 and model.effects.stress is None
        held = model.parts.load.start if has_root else -1
        failing, roots, values, points = _kernel(self.loop, template).find(
            self.indices, psi, np.ravel(models.origin), shift, focus, targets, deviates, held
        )
        is_rough = undercovers(model, failing, self.fits.failures[self.alike.rows])
        self.notes.append((np.flatnonzero(is_rough), (undercoverage_note(model),)))
        if any(term.levels for term in model.effects.terms):
            self._note_sparse_levels(~is_rough & (failing >= enough_failing_systems(model)))
        self.notes += [(np.arange(len(psi)), of_life)] * bool(of_life)

        size, origins = model.size, np.ravel(models.origin)[:, None, None]
        lines = replace(models, origin=origins).line_of(points[:, :size])  # type: ignore[arg-type]
        lines = np.sort(np.diagonal(lines, axis1=1, axis2=3), axis=1).transpose(1, 0, 2)
        widest = Parameters(chart_of(template)).widest_limits()[:, None]
        limits = _opened(questions, model.values_at(lines), widest)
        numbers: dict[Key, Any] = {}
        for index, name in enumerate(model.names):
            numbers[name, "lower"], numbers[name, "upper"] = limits[..., index]
        if model.load.size(model.stages):
            numbers["", "pvalue"] = self._pvalues(roots if has_root else None)
        lives = [family.real_time(values[:, size].ravel()).reshape(-1, 3).T]
        lives += [np.exp(-values[:, -1].T)] * t.size
        for name, (value, *ends), most in zip(questions.of_lives, lives, (np.inf, 1), strict=False):
            limits = _opened(questions, np.sort(ends, axis=0), np.array([[0], [most]]))
            numbers |= {
                ("", name + end): own for end, own in zip(_ENDINGS, (value, *limits), strict=True)
            }
        return numbers

    def _note_sparse_levels(self, is_by_system: BoolArray) -> None:
        for place in np.flatnonzero(is_by_system):
            history = history_of(self.samples[self.alike.rows[place]])
            if notes := sparse_level_notes(self.template.model, history):
                self.notes.append((np.array([place]), tuple(notes)))

    def _pvalues(self, roots: FloatArray | None) -> FloatArray:
        """As `sharing_pvalue` has them."""
        from scipy.special import chdtrc

        loop, model = self.loop, self.template.model
        effects = loop.form.effects.stress_as_term
        if roots is None and model.effects.stress is not None:
            roots = self._roots_apart(loop.under(loop.spec, effects))
        if roots is not None:
            return chdtrc(1, roots**2)
        null = loop.under(loop.spec._replace(load=NoLoad()), effects).fit(self.indices)
        statistic = 2 * (self.fits.loglik[self.alike.rows] - null.loglik)
        return chdtrc(model.load.size(model.stages), np.maximum(statistic, 0))

    def _roots_apart(self, loop: Loop) -> FloatArray:
        """From fits in which the stress has a coefficient of its own."""
        roots = np.full(self.indices.size, np.nan)
        for each in by_stages(loop.fit(self.indices), loop.spec, loop.form):
            if not (alike := each.regular()).rows.size:
                continue
            psi, model = alike.models.psi, alike.model(0)
            none, targets = np.zeros_like(psi), [core.Quotients([], model.size)] * 3
            roots[alike.rows] = _kernel(loop, self.template._replace(model=model)).find(
                self.indices[alike.rows],
                psi,
                np.ravel(alike.models.origin),
                none,
                none,
                targets,
                np.zeros(0),
                model.parts.load.start,
            )[1]
        return roots


def _kernel(loop: Loop, template: Estimate) -> "core.BatchLimits":
    """For fits with the stages of `template`, and for samples as large as the loop's largest."""
    model, largest = template.model, loop.engine
    engine = Engine(model.family, model.load, largest.effects, largest.sample, known=model)
    kernel = engine.kernel(int(loop.form.capacity), model.stages)
    kernel.keep_scores(True)
    terms = loop.terms(engine)
    return core.BatchLimits(kernel, terms, bounds_of(model), enough_failing_systems(model))


def _opened(questions: Questions, limits: FloatArray, widest: FloatArray) -> FloatArray:
    """A limit that was not found stays NaN on either side."""
    opened = questions.confidence.opened(limits, np.broadcast_to(widest, limits.shape))
    return np.where(np.isnan(limits).any(axis=0), np.nan, opened)
