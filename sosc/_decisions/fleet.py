"""Systems in service: the state of each, from what users give or from a fit's own sample."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray, as_counts, as_vector, require
from .._base.errors import DataError
from .._base.summary import counted
from .._data.covariates import Covariate, as_covariates
from .._data.frames import as_named_columns, indexed_columns, is_frame, require_one_index
from .._data.history import History
from .._data.levels import value_of
from .._data.sample import history_of
from .._data.schedule import Schedule
from .._data.tables import coded
from .._estimators.estimate import Estimate
from .._life.aged import AgedParts
from .._life.laws import MAX_CHAIN_STAGES
from .._life.system import Kinds, SystemState
from .._models.setting import AT_REFERENCE, Setting, as_setting, terms_of

Selection = slice | IntArray  # of systems


class Fleet(NamedTuple):
    """Each array has a value a system."""

    system: IntArray  # its number, from 1, in the sample or among those given
    age: FloatArray
    failed: IntArray
    state: IntArray  # its place in `states`
    states: list[SystemState]
    setting: Setting  # with one value, or one a system
    notes: list[str]
    parts: AgedParts | None = None  # if they have ages of their own; `age` is then the oldest's
    counts: Sequence[IntArray] = ()  # for each state, the parts of each kind
    scheduled: Mapping[str, Covariate] = {}  # by term. The setting has their first values
    max_age: float = np.inf  # a later stop does not count

    def ahead(self, within: float, rows: Selection = slice(None)) -> FloatArray:
        """The part of the time `within` in which each system's stop counts."""
        return (self.max_age - self.age[rows]).clip(0, within)

    def setting_of(self, rows: Selection) -> Setting:
        values = self.setting.values.items()
        return Setting({text: each if each.size == 1 else each[rows] for text, each in values}, {})


def given_fleet(
    estimate: Estimate, age: object, failed: object, needed: object, n: object, covariates: object
) -> Fleet:
    given = {"age": age, "failed": failed, "needed": needed, "n": n}
    require_one_index(given | indexed_columns(covariates))
    listed, columns = estimate.setting.components, {"age": np.array(as_vector(age, "age"))}
    require((columns["age"] >= 0) & (columns["age"] < np.inf), columns["age"], "age", "0 or more")
    counts = {
        "failed": as_counts(0 if failed is None else failed, "failed", 0),
        "n": as_counts((estimate.model.n if listed == 1 else listed) if n is None else n, "n"),
    }
    if needed is not None:
        counts["needed"] = as_counts(needed, "needed")
    size = _common_size(columns | counts, covariates)
    if listed > 1:
        require(counts["n"] == listed, counts["n"], "n", f"the {listed} that at() has values for")
    lost, sizes = counts["failed"], counts["n"]
    least, notes = needed_parts(estimate, sizes, counts.get("needed"))
    if (stopped := np.broadcast_to(sizes - lost < least, size)).any():
        row = int(np.argmax(stopped))
        had, whole, need = (np.broadcast_to(each, size)[row] for each in (lost, sizes, least))
        raise DataError(
            f"failed{f' at row {row + 1}' * (size > 1)} is {had}, but a {need}-out-of-{whole} "
            f"system stops at failure {whole - need + 1}: leave it out, or give a smaller needed="
        )
    setting, kinds = _shared_and_kinds(estimate)
    state, keys = grouped([sizes, lost, sizes - lost, least], size)
    states = [
        SystemState.k_out_of_n(n, failed, working, needed, kinds)
        for n, failed, working, needed in keys
    ]
    scheduled = _scheduled_by_at(estimate, size)
    if covariates is not None:
        own, moving = _setting_of_systems(estimate, covariates, size)
        scheduled = {text: c for text, c in scheduled.items() if text not in own.values} | moving
        if kinds is not None and any(term.parts for term in estimate.model.effects.terms):
            raise DataError("with interactions, give lists in at() or covariates=, but not both")
        if clash := own.values.keys() & (estimate.setting.values.keys() - setting.values.keys()):
            raise DataError(f"{min(clash)!r} has values from both at() and covariates=: give one")
        notes += own.notes(estimate.model, estimate.design.assumed == "given")
        for text, each in moving.items():
            steps = np.concatenate([schedule.values for schedule in each.schedules])
            notes += Setting({text: steps}, {}).notes(
                estimate.model, estimate.design.assumed == "given"
            )
        setting = Setting(setting.values | own.values, {})
        notes += lacking_notes(estimate, [*own.values, *estimate.setting.values])
    ages, failures = np.broadcast_to(columns["age"], size), np.broadcast_to(lost, size)
    fleet = Fleet(np.arange(1, size + 1), ages, failures, state, states, setting, notes)
    return fleet._replace(scheduled=scheduled)


def _scheduled_by_at(estimate: Estimate, size: int) -> dict[str, Covariate]:
    schedules = estimate.setting.schedules.items()
    return {text: Covariate(text, np.zeros(size), (), None, (each,)) for text, each in schedules}


def lacking_notes(estimate: Estimate, given: list[str]) -> list[str]:
    """A note for each covariate that varies in the data, and is not among the terms `given`."""
    lacking = (
        t for t in estimate.model.effects.simple_terms if t.text not in given and t.least < t.most
    )
    return [
        f"The fleet has no values of {column!r}, so all its systems are at the fit's reference."
        for column in dict.fromkeys(term.column for term in lacking)
    ]


def _common_size(columns: dict[str, np.ndarray], covariates: object) -> int:
    sizes = {name: column.size for name, column in columns.items()}
    for name, column in as_named_columns(covariates, "covariates") if is_frame(covariates) else ():
        sizes[f"the covariate {name!r}"] = (
            len(column) if isinstance(column, list | tuple) else np.size(column)
        )
    longest = max(sizes, key=sizes.__getitem__)
    for name, size in sizes.items():
        if size == 0:
            raise DataError(f"{name} is empty: give a value for each system in service")
        if size not in (1, sizes[longest]):
            raise DataError(
                f"{name} has {size:,} values, but {longest} has {sizes[longest]:,}: give each one "
                "value, or one for each system"
            )
    return sizes[longest]


def needed_parts(
    estimate: Estimate, sizes: IntArray, given: IntArray | None
) -> tuple[IntArray, list[str]]:
    """The components that each system needs, and a note if the default was taken.

    That is the default of `lifetime`: a system stops at the failure that ends the last stage.
    """
    stages = estimate.model.stages
    if given is not None:
        shape = np.broadcast_shapes(given.shape, sizes.shape)
        row = int(np.argmin(given <= sizes))
        rule = f"at most n, which is {np.broadcast_to(sizes, shape)[row]}"
        require(given <= sizes, np.broadcast_to(given, shape), "needed", rule)
        return given, []
    return np.maximum(sizes - stages + 1, 1), [default_stop_note(estimate)] * bool(
        sizes.max() > stages
    )


def default_stop_note(estimate: Estimate) -> str:
    stages = estimate.model.stages
    return (
        f"The {'model' if estimate.design.assumed else 'data'} ends in stage {stages}, so a system "
        f"was taken to stop at failure {stages}. Give needed=, the components that it needs to run."
    )


def _shared_and_kinds(estimate: Estimate) -> tuple[Setting, Kinds | None]:
    """The values from `at` that a whole system shares, and the kinds that its lists make."""
    values = estimate.setting.values
    lists = {text: each for text, each in values.items() if np.ptp(each)}
    shared = Setting({text: each[:1] for text, each in values.items() if text not in lists}, {})
    if not lists:
        return shared, None
    own = estimate.focus - shared.focus(estimate.model)
    focus, counts = np.unique(own, axis=0, return_counts=True)
    return shared, Kinds(focus, counts)


def _setting_of_systems(
    estimate: Estimate, covariates: object, size: int
) -> tuple[Setting, dict[str, Covariate]]:
    """From a value of each covariate for each system, with those that have schedules by term.

    Each distinct level is looked up once.
    """
    factors = [term.column for term in terms_of(estimate.model) if term.levels]
    known = {
        name for term in terms_of(estimate.model) for name in (term.column, term.text, "stress")
    }
    for name, _ in as_named_columns(covariates, "covariates") if is_frame(covariates) else ():
        if name not in known:
            has = ", ".join(dict.fromkeys(repr(term.column) for term in terms_of(estimate.model)))
            advice = f"only the columns {has}" if has else "none"
            raise DataError(f"the fit has no covariate {name!r:.60}: give covariates= {advice}")
    values, scheduled = dict[str, FloatArray](), dict[str, Covariate]()
    for each in as_covariates(covariates, size, "system"):
        if each.schedules:
            settings = [
                as_setting(estimate.model, {each.name: s}, AT_REFERENCE) for s in each.schedules
            ]
            for text in settings[0].values:
                own = [s.schedules.get(text) or Schedule([0], s.values[text]) for s in settings]
                scheduled[text] = each._replace(schedules=tuple(own))
                values[text] = scheduled[text].at_start
            continue
        given: Any = list(each.levels) or each.values
        index: Any = each.values.astype(np.int64) if each.levels else slice(None)
        if each.name not in factors:  # a categorical of numbers, or flags that came as text
            given = list(map(value_of, each.levels)) or given
        elif not each.levels:
            given, index = np.unique(each.values, return_inverse=True)
            given = [f"{value:.15g}" for value in given.tolist()]
        distinct = as_setting(estimate.model, {each.name: given}, AT_REFERENCE).values
        values |= {text: column[index] for text, column in distinct.items()}
    return Setting(values, {}), scheduled


def grouped(columns: list[IntArray], size: int) -> tuple[IntArray, list[list[int]]]:
    """Each system's place among the distinct rows of these columns, and those rows."""
    key: Any = np.zeros(1, np.int64)
    for column in columns:
        if width := int(np.ptp(column)):
            key = coded(key * (width + 1) + (column - column.min()))[1]
    key = np.broadcast_to(key, size)
    member, seen = np.full(key.max() + 1, -1), 1_024
    while member.min() < 0:  # a large fleet shows all its states early
        member[key[:seen]], seen = np.arange(min(seen, size)), 32 * seen
    rows = np.column_stack([np.broadcast_to(column, size)[member] for column in columns]).tolist()
    if (longest := max(working - needed for *_, working, needed in rows) + 1) > MAX_CHAIN_STAGES:
        raise DataError(
            f"a forecast spans at most {MAX_CHAIN_STAGES:,} stages, not {longest:,}: give a larger "
            "needed="
        )
    return key, rows


def fleet_of_sample(estimate: Estimate, needed: object) -> Fleet:
    history = history_of(estimate.data)
    sizes, age = history.sizes, estimate.data.end
    at_end = ~history.failed & (history.time == age[history.system])
    failed, working = (
        np.add.reduceat(history.count * each, history.start[:-1])
        for each in (history.failed, at_end)
    )
    chosen, least, notes = still_running(estimate, working, needed)
    if short := int(np.count_nonzero((failed + working < sizes)[chosen])):
        notes.append(
            f"In {counted(short, 'system')} a component was suspended before the others. It was "
            "taken as gone, without adding to their load."
        )
    columns = [
        np.broadcast_to(each, sizes.size)[chosen] for each in (sizes, failed, working, least)
    ]
    setting, kinds = _shared_and_kinds(estimate)
    if kinds is not None and (columns[1] + columns[2] != kinds.counts.sum()).any():
        raise DataError(
            "at() has lists that do not fit the sample's systems: give age= and failed="
        )
    state, keys = grouped(columns, chosen.size)
    states = [SystemState.k_out_of_n(n, lost, left, least, kinds) for n, lost, left, least in keys]
    fleet = Fleet(chosen + 1, age[chosen], columns[1], state, states, setting, notes)
    return _with_own_covariates(estimate, fleet, history, at_end)


def still_running(
    estimate: Estimate, working: IntArray, needed: object
) -> tuple[IntArray, IntArray, list[str]]:
    """Those of the sample's systems, what all of them need, and any note on that."""
    history = estimate.history
    sizes, given = history.sizes, None if needed is None else as_counts(needed, "needed")
    if given is not None and given.size not in (1, sizes.size):
        raise DataError(f"needed has {given.size} values for the sample's {sizes.size} systems")
    least, notes = needed_parts(estimate, sizes[:1] if history.one_size else sizes, given)
    if not (chosen := np.flatnonzero(working >= least)).size:
        raise DataError(
            "no system of the sample still runs: give age= and failed=, with a value for each "
            "system in service"
        )
    return chosen, least, notes


def _with_own_covariates(
    estimate: Estimate, fleet: Fleet, history: History, at_end: BoolArray
) -> Fleet:
    """The sample's own values of each covariate that `at` has not set."""
    model, chosen = estimate.model, fleet.system - 1
    by_name = history.covariates_by_name
    terms = [t for t in model.effects.simple_terms if t.text not in estimate.setting.values]
    scheduled = _scheduled_by_at(estimate, chosen.size)
    first, shared, unlike = history.group[history.start[:-1]], {}, {}
    for term in terms:
        values = by_name[term.column].at_start
        if by_name[term.column].schedules:
            scheduled[term.text] = by_name[term.column].take(first[chosen])
        if (values[history.group] == values[first][history.system]).all():
            shared[term.text] = values[first[chosen]]
        else:
            unlike[term.text] = values
    fleet = fleet._replace(setting=Setting(fleet.setting.values | shared, {}), scheduled=scheduled)
    if not unlike:
        return fleet
    if fleet.states[0].kinds is not None:
        raise DataError(
            f"at() has lists, but {next(iter(unlike))!r} differs between the sample's components "
            "too: give it in at() as well"
        )
    alike = {text: each[:1] for text, each in estimate.setting.values.items()}
    alike |= {t.text: by_name[t.column].at_start for t in terms if t.text in shared}
    added = Setting(alike | unlike, {}).focus(model) - Setting(alike, {}).focus(model)
    focus, kind = np.unique(added, axis=0, return_inverse=True)
    kind, places, states = kind.ravel()[history.group], dict[Hashable, int](), list[SystemState]()
    state = np.empty(chosen.size, np.int64)
    for row, system in enumerate(chosen.tolist()):
        own = slice(*history.start[system : system + 2])
        counts = history.count[own] * (history.failed[own] | at_end[own])
        present, index = np.unique(kind[own][counts > 0], return_inverse=True)
        whole, working = (
            np.bincount(index, each[counts > 0]).astype(np.int64)
            for each in (counts, counts * at_end[own])
        )
        key = fleet.state[row], present.tobytes(), whole.tobytes(), working.tobytes()
        if key not in places:
            places[key] = len(states)
            kinds = Kinds(focus[present], whole, working)
            states.append(fleet.states[fleet.state[row]]._replace(kinds=kinds))
        state[row] = places[key]
    return fleet._replace(state=state, states=states)
