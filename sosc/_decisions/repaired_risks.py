"""The risks of a fleet's systems, if their failed parts are repaired meanwhile."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from .._base.checks import FloatArray, IntArray, require
from .._base.errors import DataError
from .._base.threads import as_workers, for_each
from .._estimators.estimate import Estimate
from .._kernels import core
from .._life.aged import AgedParts
from .._models.setting import log_factors
from .._simulation.plant import Histories, Tally, TooManyEvents, tally_of
from .._simulation.policy import MAX_PARTS, Policy
from .._simulation.repairs import Repair
from .._uncertainty.choice import Choice
from .aged_fleet import as_like_parts
from .counts import count_limits
from .drawn_figures import drawn_values
from .fleet import Fleet
from .plants import DrawnModels, Plants
from .totals import standing_in
from .upkeep import first_outage_reading

MAX_UNLIKE_SYSTEMS = 200_000
_FLEET_WORK, _LEAST_WORK, _MOST_WORK = 100_000_000, 6_000, 3_000_000  # the last two for a system
_STANDING_IN, _DRAW_WORK = 12, 60_000
_BATCHES, _VISITS = 8, 200
_FACTORS = np.exp(np.linspace(-30, 30, 601))  # on the systems' hazards


class RepairedRisks:
    """By the end of each period. A risk is the chance of at least one outage."""

    def __init__(
        self,
        estimate: Estimate,
        fleet: Fleet,
        ends: FloatArray,
        repair: Repair,
        choice: Choice,
        level: float,
    ) -> None:
        if fleet.scheduled or estimate.setting.schedules:
            raise DataError(
                "a forecast with repairs takes no schedule: leave out repair=, or ask for the "
                "availability of a new system"
            )
        largest = max(state.n for state in fleet.states)
        require(largest <= MAX_PARTS, largest, "n", f"at most {MAX_PARTS:,} with repairs")
        self._fleet, self._ends, self._choice = fleet, ends, choice
        self._parts, self._counts = _parts_of(estimate, fleet)
        self.models = DrawnModels(estimate, largest, choice, level)
        forms = {(state.needed, state.n) for state in fleet.states}
        self._plants = {
            form: Plants(self.models, Policy(*form, repair), ends[-1]) for form in forms
        }
        keys = np.column_stack([fleet.state, *(p.reshape(fleet.age.size, -1) for p in self._parts)])
        _, firsts, self._like = np.unique(keys, True, True, axis=0)
        if firsts.size > MAX_UNLIKE_SYSTEMS:
            raise DataError(
                f"a forecast with repairs takes at most {MAX_UNLIKE_SYSTEMS:,} systems that "
                f"differ, not {firsts.size:,}: round their ages"
            )
        self._like, sizes = self._like.ravel(), np.bincount(self._like.ravel())
        work = min(max(_FLEET_WORK / firsts.size, _LEAST_WORK), _MOST_WORK)
        figures, errors = np.zeros((firsts.size, 3, ends.size)), np.zeros(firsts.size)

        def run(place: int) -> None:
            tally = self._tally(0, int(firsts[place]), work, place)
            first = tally.read(first_outage_reading(tally))
            counts = tally.mean[[core.Tallied.FAILURES, core.Tallied.OUTAGES]]
            figures[place], errors[place] = np.vstack([first.mean, counts]), first.error[-1]

        for_each(run, firsts.size, "systems", as_workers(self._choice.sampling.workers))
        self._risks = np.maximum.accumulate(figures[:, 0].clip(0, 1), axis=1)
        self.failures, self.outages = np.tensordot(sizes, figures[:, 1:], 1)
        self.error = float(sizes @ errors / (sizes @ self._risks[:, -1] + 1e-300))

    def _tally(self, row: int, system: int, work: float, stream: int) -> Tally:
        """Of one system, under that row of the models."""
        place = self._fleet.state[system]
        state, counts = self._fleet.states[place], self._counts[place]
        kind = np.repeat(np.arange(counts.size), counts)
        ages, focus, failures, expected = (each[system] for each in self._parts)
        out = state.n - kind.size  # the conditions of their positions are taken as the mean
        focus = np.vstack([focus[kind], *[focus[kind].mean(axis=0)] * out])
        plants = self._plants[state.needed, state.n]
        setup = plants.setup_from(row, np.append(ages[kind], [np.nan] * out), focus, None)
        variance = setup.frailty_variance  # given its past, a system's frailty is gamma too
        setup = setup._replace(
            frailty_mean=(1 + variance * failures) / (1 + variance * expected),
            frailty_variance=variance / (1 + variance * failures),
        )
        histories = Histories(setup, self.models.seed + (stream << 32), _VISITS)
        count = max(int(work / histories.work), _BATCHES)
        return tally_of(histories.sums(range(count), self._ends, _BATCHES), count)

    def risk(self, first: int, last: int) -> FloatArray:
        """Of a first outage in those periods."""
        return _between(self._risks, first, last)[self._like]

    def limits(self, first: int, last: int, level: float) -> FloatArray:
        """Of the number of systems that have their first outage then."""
        risk = self.risk(first, last)
        if not self.models.draws:
            return count_limits(risk, risk[None], np.ones(risk.size), slice(None), level)
        fitted, drawn = (
            each.read(lambda s: _between(s, first, last)[..., None]) for each in self._totals
        )
        features = next(iter(self._plants.values())).features
        totals = drawn_values(drawn, features)[:, 0]
        totals *= risk.sum() / fitted.mean[0] if fitted.mean[0] > 0 else 1
        risk = risk.clip(1e-14, 1 - 1e-14) if risk.any() else np.full(risk.size, 1e-9)
        rows, weights = standing_in(risk, np.random.default_rng(self.models.seed))
        hazards = -np.log1p(-risk[rows])
        reached = -np.expm1(-np.outer(_FACTORS, hazards)) @ weights
        totals *= risk[rows] @ weights / risk.sum()
        logs = np.interp(np.log(totals.clip(1e-300)), np.log(reached), np.log(_FACTORS))
        return count_limits(risk, -np.expm1(-np.outer(np.exp(logs), hazards)), weights, rows, level)

    @cached_property
    def _totals(self) -> tuple[Tally, Tally]:
        """From a few systems that stand for the fleet: as estimated, and under each draw."""
        risk, draws = self.risk(0, self._ends.size - 1), self.models.draws
        order = np.lexsort((self._like, risk))
        rows, weights = standing_in(
            risk[order], np.random.default_rng(self.models.seed), _STANDING_IN
        )
        means = np.full((draws + 1, self._ends.size), float(risk.size))
        noises = np.zeros((_BATCHES, *means.shape))

        def run(row: int) -> None:
            work = (_DRAW_WORK if row else _MOST_WORK) / rows.size
            streams = MAX_UNLIKE_SYSTEMS + row * _STANDING_IN + np.arange(rows.size)
            with suppress(TooManyEvents):  # then all count as stopping
                tallies = (
                    self._tally(row, system, work, stream)
                    for system, stream in zip(order[rows].tolist(), streams.tolist(), strict=True)
                )
                firsts = [each.read(first_outage_reading(each)) for each in tallies]
                means[row] = weights @ [each.mean for each in firsts]
                noises[:, row] = np.tensordot(weights, [each.noise for each in firsts], 1)

        for_each(run, draws + 1, "draws of the fit", as_workers(self._choice.sampling.workers))
        return Tally(means[0], noises[:, 0], 1), Tally(means[1:], noises[:, 1:], 1)

    @property
    def notes(self) -> list[str]:
        fleet, effects = self._fleet, self.models.estimate.model.effects
        notes = [note for plants in self._plants.values() for note in plants.model_notes]
        if fleet.parts is None and fleet.failed.any() and (effects.ages or effects.frail):
            notes.append(
                "The times of the failures so far are unknown, so what they did to the other parts "
                "is left out. The risk of those systems may be too low."
            )
        return notes


def _between(so_far: FloatArray, first: int, last: int) -> FloatArray:
    return so_far[..., last] - (so_far[..., first - 1] if first else 0)


def _parts_of(estimate: Estimate, fleet: Fleet) -> tuple[AgedParts, list[IntArray]]:
    """Those that run, with how many of each kind a system in each state has."""
    if fleet.parts is not None:
        return fleet.parts, list(fleet.counts)
    if any(state.kinds is not None for state in fleet.states):
        raise DataError(
            "with repairs, unlike components need their own ages: give age= a row for each "
            "system, with NaN for a part that is out"
        )
    fleet, model = as_like_parts(estimate, fleet), estimate.model
    assert fleet.parts is not None
    cumhaz = estimate.reference.curve.cumhaz(fleet.age)
    require(cumhaz < np.inf, fleet.age, "age", "an age that a component can reach")
    if not model.effects.frail:
        return fleet.parts, list(fleet.counts)
    factor = np.exp(log_factors(fleet.parts.focus[:, 0], model.psi))
    cumhaz = (
        estimate.reference.curve.cumhaz(factor * fleet.age)
        if model.effects.ages
        else factor * cumhaz
    )
    exposed = np.concatenate(fleet.counts)[fleet.state] + fleet.failed / 2
    seen = fleet.parts._replace(failures=fleet.failed.astype(float), expected=exposed * cumhaz)
    return seen, list(fleet.counts)
