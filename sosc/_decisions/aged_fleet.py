"""Which fleet is meant, and the state of one whose parts have ages of their own."""

from typing import Any

import numpy as np

from .._base.checks import FloatArray, IntArray, as_counts, as_floats
from .._base.errors import DataError
from .._base.summary import counted
from .._data.tables import one_or_each
from .._data.visits import visits_of
from .._estimators.estimate import Estimate
from .._estimators.expected import legs_of, visit_hazards
from .._life.aged import SCHEDULE_WITH_AGES, AgedParts
from .._life.system import SystemState
from .._models.setting import Setting, log_factors
from .fleet import Fleet, fleet_of_sample, given_fleet, grouped, still_running


def as_fleet(
    estimate: Estimate, age: Any, failed: object, needed: object, n: object, covariates: object
) -> Fleet:
    if estimate.design.kind == "records":
        raise DataError("records are no systems in service, so they have no forecast")
    if age is not None and _is_table(ages := as_floats(age, "age"), estimate, n):
        return _as_fleet_of_ages(estimate, ages, failed, needed, n, covariates)
    if age is not None:
        return given_fleet(estimate, age, failed, needed, n, covariates)
    if not (failed is n is covariates is None and estimate.sample is not None):
        raise DataError(
            "age is missing: give age=, with a value for each system in service, and 0 for a "
            "new one"
        )
    # A common cause makes a log of any sample, in which suspended parts would seem to run.
    log = estimate.history.log
    is_log = log is not None and log.seen_from is None
    return (_fleet_of_log if is_log else fleet_of_sample)(estimate, needed)


def as_like_parts(estimate: Estimate, fleet: Fleet) -> Fleet:
    """For systems of like components, whose parts are all as old as they are."""
    size, model = fleet.age.size, estimate.model
    focus = np.broadcast_to(fleet.setting.focus(model), (size, model.size))
    parts = AgedParts(fleet.age[:, None], focus[:, None], *np.zeros((2, size)))
    counts = [state.at_risk[[state.failed]].astype(np.int64) for state in fleet.states]
    return fleet._replace(parts=parts, counts=counts)


def _is_table(ages: FloatArray, estimate: Estimate, n: object) -> bool:
    """A single row has the ages of as many systems, unless it fits a system of a log."""
    if ages.ndim != 2 or ages.shape[1] == 1:
        return False
    is_one_system = estimate.design.watch == "log" and ages.shape[1] == (n or estimate.model.n)
    return len(ages) > 1 or is_one_system or bool(np.isnan(ages).any())


def _as_fleet_of_ages(
    estimate: Estimate, ages: FloatArray, failed: object, needed: object, n: Any, covariates: object
) -> Fleet:
    """From a row a system, with NaN for a part that is out."""
    for row, column in np.argwhere((ages < 0) | (ages == np.inf))[:1]:
        raise DataError(
            f"age at row {row + 1}, column {column + 1} is {ages[row, column]:g}, but must be "
            "finite and 0 or more, or NaN for a part that is out"
        )
    runs, listed = ~np.isnan(ages), estimate.setting.components
    sizes = as_counts((estimate.model.n if listed == 1 else listed) if n is None else n, "n")
    out = one_or_each(sizes, "n", len(ages)) - runs.sum(axis=1)
    if failed is not None or (out < 0).any() or listed not in (1, ages.shape[1]):
        raise DataError(
            "with a row of ages for each system, give one for each of its n parts, with NaN for "
            "those that are out, and leave out failed="
        )
    oldest = np.fmax.reduce(ages, axis=1, initial=0)
    fleet = given_fleet(estimate, oldest, out, needed, n, covariates)
    system, place = np.nonzero(runs)
    lists = estimate.setting.values
    values = {text: each[place % each.size] for text, each in lists.items()}
    values |= {text: each[system % each.size] for text, each in fleet.setting.values.items()}
    return _with_parts(estimate, fleet, system, ages[runs], values, np.zeros((2, len(ages))))


def _fleet_of_log(estimate: Estimate, needed: object) -> Fleet:
    """Each system as it was when its log ended."""
    history, setting = estimate.history, estimate.setting
    if setting.components > 1:
        raise DataError("at() has lists, which do not say which of a log's parts is which")
    is_running = ~history.failed & (history.time == history.ends[history.system])
    working = np.bincount(history.system[is_running], minlength=history.systems)
    chosen, least, notes = still_running(estimate, working, needed)
    columns = [
        np.broadcast_to(each, working.size)[chosen]
        for each in (history.sizes, history.sizes - working, working, least)
    ]
    if stopped := history.systems - chosen.size:
        notes.append(
            f"Left out: {counted(stopped, 'system')} with too few parts running at the end."
        )
    state, keys = grouped(columns, chosen.size)
    states = [SystemState.k_out_of_n(n, out, left, least) for n, out, left, least in keys]
    rows = np.flatnonzero(is_running & np.isin(history.system, chosen))
    system, ages = np.searchsorted(chosen, history.system[rows]), history.stop_ages[rows]
    by_name = {each.name: each.values[history.group[rows]] for each in history.covariates}
    values = {term.text: by_name[term.column] for term in estimate.model.effects.simple_terms}
    values |= setting.values

    seen = np.zeros((2, history.systems))
    if estimate.model.effects.frail:
        visits = visits_of(history)
        seen[:] = (
            history.failures_by_system,
            np.bincount(visits.system, visit_hazards(estimate, visits)),
        )
    oldest = np.maximum.reduceat(ages, np.searchsorted(system, np.arange(chosen.size)))
    if estimate.model.effects.ages:  # as if all had been spent at the initial load
        legs, reached = legs_of(estimate), np.zeros(history.time.size)
        np.maximum.at(reached, legs.row, legs.stop_age)
        focus = Setting(values, {}).focus(estimate.model)
        ages = reached[rows] / np.exp(log_factors(focus, estimate.model.psi))
    fleet = Fleet(chosen + 1, oldest, columns[1], state, states, Setting(values, {}), notes)
    return _with_parts(estimate, fleet, system, ages, values, seen[:, chosen])


def _with_parts(
    estimate: Estimate,
    fleet: Fleet,
    system: IntArray,
    ages: FloatArray,
    values: dict[str, FloatArray],
    seen: FloatArray,
) -> Fleet:
    """From each running part's system, age and terms. `seen` has what `AgedParts` has of a log."""
    size = fleet.age.size
    if fleet.scheduled or estimate.setting.schedules:
        raise DataError(SCHEDULE_WITH_AGES)
    focus = np.broadcast_to(
        Setting(values, {}).focus(estimate.model), (ages.size, estimate.model.size)
    )
    keys = np.column_stack([system, ages, focus])
    keys = keys[np.lexsort(keys.T[::-1])]
    firsts = np.flatnonzero(np.diff(keys, axis=0, prepend=-1).any(axis=1))
    counts = np.diff(firsts, append=ages.size)
    order = np.lexsort((-counts, keys[firsts, 0]))  # so that few patterns of counts arise
    keys, counts = keys[firsts[order]], counts[order]
    owner = keys[:, 0].astype(np.int64)
    kind = np.arange(owner.size) - np.searchsorted(owner, owner)
    table = np.zeros((size, kind.max() + 1, keys.shape[1]))
    table[owner, kind] = np.column_stack([counts, keys[:, 1:]])

    patterns, state = np.unique(
        np.column_stack([fleet.state, table[..., 0]]).astype(np.int64), axis=0, return_inverse=True
    )
    return fleet._replace(
        state=state.ravel(),
        states=[fleet.states[each]._replace(kinds=None) for each in patterns[:, 0]],
        parts=AgedParts(table[..., 1], table[..., 2:], *seen),
        counts=[each[each > 0] for each in patterns[:, 1:]],
    )
