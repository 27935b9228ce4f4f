"""One design of a test, run many times under an assumed model."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.threads import checkpoint
from .._data.sample import Sample
from .._data.schedule import Schedule
from .._estimators.diagnosis import Failure
from .._estimators.estimate import Estimate
from .._estimators.fitting import attempt
from .._life.system import SystemState
from .._models.loads import FreeLoad, NoLoad
from .._models.setting import AT_REFERENCE, as_setting
from .._models.spec import ModelSpec
from .._uncertainty.bootstrap import planned_simulator
from .._uncertainty.draws import Settings, is_affordable, p_values
from .._uncertainty.lives import AnyLife, life_of
from .._uncertainty.mixtures import mixture_tail
from .._uncertainty.ratio import RatioTest, load_ratio_test

_B10 = -np.log([0.9])
_ROUGH = 0.01  # the error of a simulated life, which is far under that of any fit
_NULL_SAMPLES, _NULL_DRAWS_A_TEST = 50, 10


class Trial(NamedTuple):
    truth: Estimate
    systems: int
    stop_after: int
    end: float
    spec: ModelSpec  # what is fitted
    needed: int | None  # by the system whose B10 is wanted; None for one component
    level: float


class Outcome(NamedTuple):
    failures: float
    duration: float
    power: float
    precision: float
    no_estimate: float


def run_trials(trial: Trial, draws: int, seed: int, advance: Callable[[int], object]) -> Outcome:
    """Every design starts from the same seed, so that chance blurs their differences less."""
    rng, spec = np.random.default_rng(seed), trial.spec
    if trial.stop_after == 1 and trial.needed in (
        None,
        trial.truth.model.n,
    ):  # then no load matters
        spec = spec._replace(load=NoLoad())
    tests, seen, lives = _Tests(trial, draws, rng.spawn(1)[0]), [], []
    end = None if trial.end == np.inf else np.full(trial.systems, trial.end)
    simulator = planned_simulator(trial.truth, trial.systems, trial.stop_after, end)
    for sample in simulator.samples(draws, rng):
        checkpoint()
        seen.append((sample.failures, sample.end.max()))
        tests.add(sample)
        lives.append(_b10(attempt(sample, spec), trial) if sample.failures else np.nan)
        advance(1)
    with np.errstate(divide="ignore"):
        errors = np.abs(np.log(np.array(lives) / _b10(trial.truth, trial)))
    errors = errors[~np.isnan(errors)]
    worst = np.quantile(errors, trial.level, method="higher") if errors.size else np.nan
    failures, duration = np.mean(seen, axis=0)
    if trial.end == np.inf and _life(trial.truth, trial.stop_after).remaining_mean == np.inf:
        duration = np.inf
    with np.errstate(over="ignore"):
        return Outcome(failures, duration, tests.power, np.exp(worst), 1 - errors.size / draws)


def _life(estimate: Estimate, failures: int) -> AnyLife:
    n = estimate.model.n
    return life_of(estimate, SystemState.k_out_of_n(n, 0, n, n - failures + 1), error=_ROUGH)


def _b10(estimate: Estimate | Failure, trial: Trial) -> float:
    """NaN if the sample gave no estimate of it."""
    if not isinstance(estimate, Estimate):
        return np.nan
    if trial.truth.setting.schedules and not estimate.design.assumed:  # it is for that schedule too
        given = trial.truth.setting.given(trial.truth.model)
        moving = {name: each for name, each in given.items() if isinstance(each, Schedule)}
        estimate = estimate._replace(setting=as_setting(estimate.model, moving, AT_REFERENCE))
    try:
        if trial.needed is None:
            time = estimate.curve.time_of(_B10)[0]
        else:
            time = _life(estimate, estimate.model.n - trial.needed + 1).time_of(_B10)[0]
    except DataError:  # the test did not reach a stage that the system needs
        return np.nan
    return float(time) if time < np.inf else np.nan


class _Tests:
    """The load test of each sample.

    Each would simulate its own null. Here the first samples' draws are pooled and serve all, which
    changes nothing where the test is exact.
    """

    def __init__(self, trial: Trial, draws: int, rng: "np.random.Generator") -> None:
        load = trial.spec.load
        self._null = trial.spec._replace(load=NoLoad())
        self._alternative = FreeLoad() if load.is_known else load
        self._size, self._draws = 1 - trial.level, draws
        wanted = max(_NULL_DRAWS_A_TEST * draws, round(10 / self._size))
        self._settings = Settings(min(-(-wanted // min(_NULL_SAMPLES, draws)), 100_000), rng, 1)
        self._observed, self._under_null, self._shown = list[float](), list[FloatArray](), 0

    def add(self, sample: Sample) -> None:
        test = load_ratio_test(sample, self._null, self._alternative) if sample.failures else None
        if test is None:
            return
        if not is_affordable(test.work):
            self._shown += self._asymptotic(test) <= self._size
            return
        self._observed.append(test.observed)
        if len(self._under_null) < _NULL_SAMPLES:
            self._under_null.append(test.simulated(self._settings))

    def _asymptotic(self, test: RatioTest) -> float:
        return mixture_tail(test.load_mixture(self._settings), test.observed)

    @property
    def power(self) -> float:
        null, observed = np.concatenate([[], *self._under_null]), np.array(self._observed)
        shown = np.count_nonzero(p_values(null, observed) <= self._size)
        return (self._shown + shown) / self._draws
