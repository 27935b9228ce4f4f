"""The law of a system's life from any state, which lifetimes, designs and forecasts share."""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import NamedTuple, Self

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._models.families import Can
from .._models.hazard import HazardModel
from .._models.setting import log_factors
from .._models.shapes import Shape
from .._models.window import window_of
from .ages import LawByAge
from .laws import LEAST_FRAILTY, Graph, Law, frail_mixture, law_of, log_occupancy
from .stagewise import StagewiseChain
from .states import LikeStates, UnlikeStates


class Kinds(NamedTuple):
    """A system's unlike components. Each array has a row for each kind."""

    focus: FloatArray
    counts: IntArray
    working: IntArray | None = None  # if it is known which have failed


class SystemState(NamedTuple):
    """What a system is made of, and how many failures it has had. Its age is given apart."""

    n: int
    failed: int
    at_risk: FloatArray  # in each stage, from the first to the one whose failure stops it
    kinds: Kinds | None = None

    @classmethod
    def k_out_of_n(
        cls, n: int, failed: int, working: int, needed: int, kinds: Kinds | None = None
    ) -> Self:
        """Components that have neither failed nor work were taken out, and shifted no load."""
        return cls(n, failed, np.arange(failed + working, needed - 1, -1.0), kinds)

    @property
    def needed(self) -> int:
        return int(self.at_risk[-1])


class Windows(NamedTuple):
    """A span of time for each of many systems."""

    age: FloatArray
    within: float
    before: FloatArray  # the baseline's cumulative hazard at that age
    rise: FloatArray  # of that, over the window. Each system may have a row of them


class SystemLife:
    """Its laws are of z: how far the baseline's cumulative hazard rises until the system stops.

    With a shape for each stage there is no such z. Then the `shapes` give its law in time.
    """

    def __init__(self, model: HazardModel, state: SystemState) -> None:
        self.model, self.state = model, state
        self.stages = np.arange(state.failed, state.at_risk.size)  # those that lie ahead
        self.gamma = self.gamma_at(model.psi)[state.failed :]
        if not ((self.gamma == 0) | ((self.gamma > 1e-140) & (self.gamma < 1e140))).all():
            raise DataError(
                f"the {model.load.name} load is negative or out of range by stage "
                f"{state.at_risk.size}: ask for fewer failures, or take another load"
            )
        self.is_endless = model.never_fails or not self.gamma.all()
        self._states = LikeStates()
        if state.kinds is not None and not model.effects.ages:
            self._states = UnlikeStates(state.kinds.counts, state.at_risk.size, state.kinds.working)

    def gamma_at(self, psi: FloatArray) -> FloatArray:
        """The rate at which the system leaves each of its stages, past ones included."""
        at_risk = self.state.at_risk
        return at_risk * self.model.alpha_at(psi, self.state.n, at_risk.size)

    @cached_property
    def shapes(self) -> list[Shape]:
        """Of the stages ahead. It is empty unless each stage has a shape of its own."""
        if Can.STAGEWISE not in self.model.family.can:
            return []
        if self.state.kinds is not None or self.model.frailty:
            raise DataError(
                "with a shape for each stage, a system's life needs like components and no "
                "frailty: fit one shape for all stages"
            )
        return list(map(self.model.family.shape, self.stages.tolist()))

    @property
    def is_path(self) -> bool:
        """Whether z is a plain sum of exponentials, with the rates `gamma`."""
        return self.state.kinds is None and not (self.shapes or self.model.frailty)

    @property
    def large_changes(self) -> dict[int, float]:
        """For each parameter that moves the law of z, by its place in psi: a large change of it."""
        model, kinds, changes = self.model, self.state.kinds, dict[int, float]()
        if kinds is not None:
            reach = np.abs(kinds.focus).max(axis=0)
            changes = {index: 1 / reach[index] for index in np.flatnonzero(reach).tolist()}
        if self.stages[-1] > 0:
            changes |= dict.fromkeys(range(model.size)[model.parts.load], 1.0)
        if model.effects.frail:
            changes[model.size - 1] = min(1, 100 * model.frailty)
        return changes

    def law(self, psi: FloatArray, gamma: FloatArray, z_age: float) -> Law:
        """For one system, whose stages have the rates `gamma`.

        That it has this state at `z_age` says something of its frailty, and of which of its
        components are left.
        """
        states, failed = self._states, self.state.failed
        weights, frailty = self._weights(psi), self._frailty(psi)
        ahead = states.graph(gamma, weights, failed)
        if not ahead.total.all() or not (frailty or ahead.initial.size > 1):
            return law_of(ahead)
        log_age = np.log(max(z_age, 1e-300))
        if not frailty:
            pasts = states.pasts(gamma, weights, failed)
            logs = np.array([log_occupancy(past, np.array([log_age]))[0] for past, _ in pasts])
            return law_of(ahead._replace(initial=np.exp(logs - np.logaddexp.reduce(logs))))

        def log_chance(past: Graph, log_frailty: FloatArray) -> FloatArray:
            if failed == 0:
                return -past.total[0] * z_age * np.exp(log_frailty)
            return log_occupancy(past, log_frailty + log_age)

        branches = states.branches(gamma, weights, failed)
        weighed = [(law, partial(log_chance, past)) for law, past in branches]
        return frail_mixture(weighed, frailty, failed)

    @property
    def depends_on_age(self) -> bool:
        """Whether the law of z does, as it does with a frailty or with unknown survivors."""
        return not self.is_endless and self._by_age.depends_on_age

    def hazard(self, windows: Windows, psi: FloatArray | None = None) -> FloatArray:
        """Minus the log of the chance that a system runs through each window."""
        rise = windows.rise
        if self.is_endless:
            return np.zeros(rise.shape)
        if self.shapes:
            return self._stagewise_hazard(windows, self.model.psi if psi is None else psi)
        by_age = self._by_age if psi is None else self._law_by_age(psi)
        before = windows.before if rise.ndim == 1 else np.repeat(windows.before, rise.shape[1])
        return by_age.hazard(before, rise.ravel()).reshape(rise.shape)

    def _stagewise_hazard(self, windows: Windows, psi: FloatArray) -> FloatArray:
        """Here a window's rise is the factor on each stage's shape."""
        gamma, hazards = self.gamma_at(psi)[self.stages].clip(0), []
        factors = windows.rise.reshape(windows.age.size, -1).tolist()
        stops = window_of(windows.age, windows.within).stop.tolist()
        for age, stop, own in zip(windows.age.tolist(), stops, factors, strict=True):
            chain = self._chain(age, stop, own[len(own) // 2])
            hazards += [chain.passage_hazard(gamma * each, np.array([stop]))[0] for each in own]
        return np.reshape(hazards, windows.rise.shape)

    @cached_property
    def _chain(self) -> Callable[[float, float, float], StagewiseChain]:
        shapes, gamma = self.shapes, self.gamma
        return lru_cache(512)(
            lambda age, stop, rate: StagewiseChain(shapes, gamma * rate, age, stop)
        )

    @cached_property
    def _by_age(self) -> LawByAge:
        return self._law_by_age(self.model.psi)

    def _law_by_age(self, psi: FloatArray) -> LawByAge:
        gamma, failed = self.gamma_at(psi).clip(1e-60, 1e60), self.state.failed
        branches = self._states.branches(gamma, self._weights(psi), failed)
        return LawByAge(branches, failed, self._frailty(psi))

    def _weights(self, psi: FloatArray) -> FloatArray:
        kinds = self.state.kinds
        return np.ones(1) if kinds is None else np.exp(log_factors(kinds.focus, psi))

    def _frailty(self, psi: FloatArray) -> float:
        frailty = float(psi[-1]) if self.model.effects.frail else 0.0
        return frailty if frailty > LEAST_FRAILTY else 0.0
