"""What a batch is asked of each fit besides its estimates, and one fit's answers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._api.intervals import make_intervals
from .._api.lifetime import make_lifetime
from .._base.checks import FloatArray, as_count, as_number, require
from .._base.errors import DataError, EstimationError
from .._base.records import Record, record
from .._data.schedule import as_text
from .._estimators.estimate import Estimate
from .._estimators.restating import can_restate, restated
from .._models.families import Can
from .._models.setting import as_setting, values_of_texts
from .._uncertainty.calibration import Sampling
from .._uncertainty.choice import Choice, as_method, uncertainty_of
from .._uncertainty.lives import Quantiles, Reliability
from .._uncertainty.pointwise import ComponentQuantiles, FailureProbability
from .._uncertainty.sharing import sharing_pvalue
from .._uncertainty.sides import Confidence, as_confidence

USUAL_METHOD, USUAL_SHARE = "adjusted", 0.1
_FOR_LIVES = {"exact": "auto", "profile": "asymptotic", "wald": "asymptotic"}
_PAST_THE_DATA = "A nonparametric fit claims nothing past its data, so it has no {}."

# A parameter's name, or "" for the other answers; and the name of the answer.
Key = tuple[str, str]


@record("Questions", "level side method needed p t at")
class Questions(Record):
    level: float | None = None  # None if no limits are wanted
    side: str = "both"
    method: str = USUAL_METHOD
    needed: int | None = None
    p: float = USUAL_SHARE
    t: float | None = None
    at: dict[str, tuple[str, ...]] | None = None  # as text, since a number may name a level

    def __bool__(self) -> bool:
        return self.level is not None or bool(self.at)

    @property
    def confidence(self) -> Confidence:
        assert self.level is not None
        return Confidence(self.level, self.side)

    @property
    def limits(self) -> str:
        """In words, whatever each row's method is."""
        return self.confidence.phrase("confidence")

    @property
    def of_lives(self) -> list[str]:
        return ["life", *["reliability"] * (self.t is not None)] * (self.level is not None)

    def moved(self, estimate: Estimate) -> Estimate:
        """To the conditions."""
        if not self.at:
            return estimate
        model = estimate.model
        setting = as_setting(model, values_of_texts(model, self.at), estimate.setting)
        return estimate._replace(setting=setting)


NO_QUESTIONS = Questions()


def as_questions(
    intervals: Any, side: Any, method: Any, needed: Any, p: Any, t: Any, at: Any
) -> Questions:
    if not (at is None or isinstance(at, Mapping)):
        raise DataError(f'at must be a dict such as {{"voltage": 200}}, not {at!r:.60}')
    texts = {
        str(name): tuple(map(as_text, np.ravel(np.array(values, object))))
        for name, values in (at or {}).items()
    }
    questions = Questions(
        None if intervals is None else _as_interval_level(intervals, side),
        side,
        as_method(method, of_parameters=True),
        None if needed is None else as_count(needed, "needed"),
        as_number(p, "p"),
        None if t is None else as_number(t, "t"),
        texts or None,
    )
    require(0 < questions.p < 1, questions.p, "the share p", "between 0 and 1")
    if questions.t is not None:
        require(0 < questions.t < np.inf, questions.t, "t", "positive and finite")
    for name in ("side", "method", "needed", "p", "t") if intervals is None else ():
        if getattr(questions, name) != getattr(NO_QUESTIONS, name):
            raise DataError(f"{name}= is for the table's limits: give intervals=0.95 too")
    return questions


def _as_interval_level(intervals: Any, side: Any) -> float:
    level = as_number(intervals, "intervals")
    require(0 < level < 1, level, "intervals", "a confidence level between 0 and 1, such as 0.95")
    return as_confidence(level, side).level


class Answers(NamedTuple):
    numbers: dict[Key, float]
    method: str = ""
    notes: tuple[str, ...] = ()
    gap: str = ""  # why some are missing


def answers_of(estimate: Estimate, questions: Questions, sampling: Sampling) -> Answers:
    """By the routes of a single fit. An answer that fails leaves the others."""
    model, numbers = estimate.model, dict[Key, float]()
    method, gap, notes = "", "", list[str]()
    restates = bool(questions.at) and can_restate(estimate.spec)
    try:
        estimate = questions.moved(estimate)
        notes += estimate.setting.notes(model)
    except DataError as error:
        gap = str(error)
    stated = restated(estimate) if restates and not gap else estimate.reference
    for index, name in enumerate(model.family.names if restates else ()):
        numbers[name, ""] = stated.parameters.values[index]
        numbers[name, "stderr"] = stated.parameters.stderr[index]
    is_lost = bool(gap) and restates
    if questions.level is not None:
        choice = Choice(_method_for(estimate, questions.method), sampling)
        try:
            intervals = make_intervals(stated, questions.confidence, choice)
            method, notes = intervals.method, [*notes, *intervals.notes]
            for name, (lower, upper) in intervals.items():
                numbers[name, "lower"], numbers[name, "upper"] = lower, upper
            numbers["", "pvalue"] = sharing_pvalue(estimate.reference)
            if not gap:
                choice = choice._replace(method=_FOR_LIVES.get(choice.method, choice.method))
                numbers |= _lives(estimate, questions, choice, notes)
        except (DataError, EstimationError) as error:
            gap = gap or str(error)
    if is_lost:  # under the heading of the conditions, its own baseline would mislead
        numbers |= {key: np.nan for key in numbers if key[0] in model.family.names}
    notes += [f"Some answers are missing: {gap}."] * bool(gap)
    return Answers(numbers, method, tuple(dict.fromkeys(notes)), gap)


def _method_for(estimate: Estimate, asked: str) -> str:
    if asked != USUAL_METHOD:
        return asked
    if estimate.model.prior or estimate.model.effects.robust:
        return "auto"
    return asked if estimate.can(Can.FORMULA) else "profile"


def _lives(
    estimate: Estimate, questions: Questions, choice: Choice, notes: list[str]
) -> dict[Key, float]:
    """Their notes are added to `notes`."""
    hazard, t = -np.log1p(-np.array([questions.p])), np.array([questions.t or 1.0])
    confidence, rows = questions.confidence, dict[str, FloatArray]()
    if questions.needed is None:
        curve, quantiles = estimate.curve, ComponentQuantiles(estimate, hazard)
        uncertainty = uncertainty_of(quantiles, choice, confidence.two_sided)
        horizon, time = curve.horizon, curve.time_of(hazard)
        rows["life"] = np.append(time, uncertainty.sided_limits(quantiles, confidence))
        if questions.t is not None:
            failing = uncertainty.sided_limits(FailureProbability(estimate, t), confidence.flipped)
            rows["reliability"] = np.append(np.exp(-curve.cumhaz(t)), 1 - failing[::-1])
    else:
        lifetime = make_lifetime(
            estimate, None, questions.needed, 0, 0, None, choice, contrasts=False
        )
        life, uncertainty = lifetime._life, lifetime._uncertainty(confidence.two_sided)
        notes += [note for note in lifetime._early_notes if note not in lifetime._mean_notes]
        horizon, time = life.horizon, life.time_of(hazard)
        limits = uncertainty.sided_limits(Quantiles(life, hazard), confidence)
        rows["life"] = np.append(time, limits)
        if questions.t is not None:
            limits = uncertainty.sided_limits(Reliability(life, t), confidence)
            rows["reliability"] = np.append(np.exp(-life.hazard(t)), limits)
    notes += uncertainty.notes
    for name, reach in zip(rows, (time, t), strict=False):
        if reach.item() > horizon:
            rows[name][0] = np.nan
            notes.append(_PAST_THE_DATA.format(name))
    return {
        ("", name + ending): value
        for name, row in rows.items()
        for ending, value in zip(("", "_lower", "_upper"), row.tolist(), strict=True)
    }
