"""The note on a result that leaves the tested conditions: what it would be if load acted on age.

The two models may fit a sample alike, and yet part widely at another size or stress.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.summary import number, spread_rows
from .._data.history import History
from .._decisions.fleet import Fleet
from .._decisions.totals import risks_of
from .._estimators.diagnosis import Failure
from .._estimators.estimate import Estimate
from .._estimators.fitting import attempt
from .._life.system import SystemState
from .._models.effects import Effects
from .._models.families import FAMILIES, Can
from .._models.hazard import HazardModel
from .._models.setting import Setting, is_outside, terms_of
from .._models.spec import ModelSpec
from .._uncertainty.lives import life_of

_APART = 0.05  # in the log of a figure, under which the two agree
_B10 = -np.log([0.9])
_ROUGH = 0.003  # the error of a simulated life
_MOST_TOLD, _MOST_SYSTEMS = 4, 512
_PATHS = 65_536  # for all of those systems: a note needs only their total
MARK = 'That is under acts_on="hazard"'


class Pair(NamedTuple):
    """Parametric fits of one sample under the two models."""

    on_hazard: Estimate | None  # None for the user's own
    on_age: Estimate


_pairs = WeakKeyDictionary[HazardModel, Pair | None]()


def models_differ(
    spec: ModelSpec, effects: Effects, history: History, is_moving: bool = False
) -> bool:
    """Whether `acts_on` matters. `is_moving` says that a schedule is asked about."""
    if Can.MEMORYLESS in spec.family.can:
        return False
    if spec.load.is_shared and history.largest > 1:
        return True
    is_power = Can.RESCALE in spec.family.can  # so a steady speed is a factor on the hazard
    is_moving |= history.courses is not None or history.log is not None
    return bool(effects.all_terms) and (is_moving or not is_power)


def pair_of(estimate: Estimate, is_moving: bool = False) -> Pair | None:
    """None if the fit acts on age already, or if the models are one, or the other has no fit."""
    model = estimate.model
    if model.effects.ages or estimate.sample is None or estimate.design.kind == "records":
        return None
    if not models_differ(estimate.spec, model.effects, estimate.history, is_moving):
        return None
    if model not in _pairs:
        _pairs[model] = _fitted_pair(estimate)
    return _pairs[model]


def _fitted_pair(estimate: Estimate) -> Pair | None:
    spec, effects = estimate.spec._replace(prior={}), estimate.model.effects
    is_own = estimate.can(Can.FORMULA) and not estimate.model.prior
    if not estimate.can(Can.FORMULA):
        spec = spec._replace(family=FAMILIES["weibull"])
    try:
        on_hazard = None if is_own else attempt(estimate.data, spec, effects)
        on_age = attempt(estimate.data, spec, effects._replace(ages=True))
    except DataError:
        return None
    if isinstance(on_hazard, Failure) or isinstance(on_age, Failure):
        return None
    return Pair(on_hazard, on_age)


def _both(estimate: Estimate, pair: Pair) -> list[Estimate]:
    setting = estimate.setting._replace(remarks=())
    return [each._replace(setting=setting) for each in (pair.on_hazard or estimate, pair.on_age)]


def is_untested(estimate: Estimate, setting: Setting, sizes: Iterable[int] = ()) -> bool:
    """Whether these conditions, or systems of these sizes, lie outside the fit's sample."""
    if estimate.sample is None:
        return False
    if setting.schedules or any(
        is_outside(setting.range_of(term), term.least, term.most).any()
        for term in terms_of(estimate.model)
    ):
        return True
    shared = [n for n in sizes if n > 1 and estimate.model.load.is_shared]
    return bool(shared) and not np.isin(shared, estimate.history.sizes).all()


def _note(estimate: Estimate, pair: Pair, figures: list[tuple[str, float, float]]) -> list[str]:
    """Each figure is its name, and its values under the two models."""
    with np.errstate(all="ignore"):
        told = [
            f"{name} is {number(other, 3)} and not {number(own, 3)}"
            for name, own, other in figures
            if abs(np.log(np.divide(other, own))) > _APART
        ]
    if not told:
        return []
    own, other = (pair.on_hazard or estimate).loglik, pair.on_age.loglik
    better = "it fits better" if other > own + 2 else "it fits worse" if other < own - 2 else ""
    both = f" Both figures are from a {pair.on_age.model.family.name} fit." * bool(pair.on_hazard)
    return [
        f"This goes beyond the tested conditions. {MARK}, where a load leaves no damage. Under "
        f'acts_on="age", as for fatigue, wear or heat, {"; ".join(told[:_MOST_TOLD])}. Its '
        f"log-likelihood is {other:.1f} against the default's {own:.1f}, so "
        f"{better or 'the data cannot choose between them'}.{both}"
    ]


def setting_contrast(estimate: Estimate) -> list[str]:
    """For a component, at the estimate's setting."""
    setting = estimate.setting
    if setting.components > 1 or not is_untested(estimate, setting):
        return []
    if not (pair := pair_of(estimate, bool(setting.schedules))):
        return []
    own, other = (each.curve.time_of(-np.log([0.9, 0.5])) for each in _both(estimate, pair))
    names = "a component's B10 life", "its median"
    return _note(estimate, pair, list(zip(names, own, other, strict=True)))


class Asked(NamedTuple):
    """A life, as `life_of` takes it."""

    estimate: Estimate
    state: SystemState
    age: float
    ages: FloatArray | None


def life_contrast(lives: Mapping[str, Asked]) -> list[str]:
    """For lives from one fit, by the names of their B10s."""
    figures, pair = [], None
    for name, life in lives.items():
        estimate = life.estimate
        if not is_untested(estimate, estimate.setting, [life.state.n]):
            continue
        if not (pair := pair_of(estimate, bool(estimate.setting.schedules))):
            return []
        with suppress(DataError):  # the other fit may not reach the stages that it needs
            both = (life_of(each, *life[1:], error=_ROUGH) for each in _both(estimate, pair))
            own, other = (each.time_of(_B10).item() for each in both)
            figures.append((name, own, other))
    return _note(estimate, pair, figures) if pair else []


def forecast_contrast(estimate: Estimate, fleet: Fleet, within: float) -> list[str]:
    """From some of its systems, if it is large."""
    sizes, is_moving = {state.n for state in fleet.states}, bool(fleet.scheduled)
    if not (is_moving or is_untested(estimate, fleet.setting, sizes)) or fleet.parts is not None:
        return []

    def expected(each: Estimate) -> float:
        rows = spread_rows(fleet.age.size, _MOST_SYSTEMS)
        some = fleet._replace(
            age=fleet.age[rows],
            state=fleet.state[rows],
            setting=fleet.setting_of(rows),
            scheduled={text: column.take(rows) for text, column in fleet.scheduled.items()},
        )
        return fleet.age.size * float(risks_of(each, some, within, _PATHS).each(1).mean())

    return _figure_note(estimate, is_moving, "the expected number that stop", expected)


def figure_contrast(
    estimate: Estimate, n: int, name: str, figure: Callable[[Estimate], float]
) -> list[str]:
    """For any figure of a system of `n`, at the estimate's setting."""
    if not is_untested(estimate, estimate.setting, [n]):
        return []
    return _figure_note(estimate, bool(estimate.setting.schedules), name, figure)


def _figure_note(
    estimate: Estimate, is_moving: bool, name: str, figure: Callable[[Estimate], float]
) -> list[str]:
    if not (pair := pair_of(estimate, is_moving)):
        return []
    try:
        own, other = map(figure, _both(estimate, pair))
    except DataError:
        return []
    return _note(estimate, pair, [(name, own, other)])


def fit_contrast(estimate: Estimate) -> list[str]:
    """For a report: a sentence, if the other model fits clearly better."""
    pair = pair_of(estimate)
    gain = pair.on_age.loglik - (pair.on_hazard or estimate).loglik if pair else 0
    return [
        f'A model in which load also makes a part older, acts_on="age", fits this data better, by '
        f"{gain:.1f} in log-likelihood. Use that one for other sizes or stresses."
    ] * (gain > 2)
