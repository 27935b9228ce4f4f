"""Each system's fitted hazard in each stage."""

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .._data.visits import visits_of
from .._estimators.estimate import Estimate
from .._estimators.expected import first_factors, legs_of, row_hazards, stage_hazards, visit_hazards
from .._models.families import Can


def stage_residuals(estimate: Estimate) -> tuple[np.ndarray, ...]:
    """Return (system, stage, residual, failed), with each frailty at its mean given the data.

    Under the model these are unit exponentials, censored where the stage ended without a failure.
    A log has one for each visit to a stage.
    """
    _require_exact_times(estimate)
    model, history = estimate.model, estimate.history
    if history.log is not None:
        visits = visits_of(history)
        expected = visit_hazards(estimate, visits)
        expected *= _frailty_means(model.frailty, visits.system, visits.failed, expected)
        return visits.system + 1, visits.stage + 1, expected, visits.failed
    if model.effects.ages:
        return _by_effective_age(estimate)
    factor = first_factors(estimate)
    # Each row's components join at their entry and leave at their time. A piece ends at each.
    weight = factor[history.group] * history.count * (history.time > history.entries)
    joins = np.flatnonzero((history.entries > 0) & (weight > 0))
    system, time = (
        np.append(history.system, history.system[joins]),
        np.append(history.time, history.entries[joins]),
    )
    order = np.lexsort((~np.append(history.failed, np.zeros(joins.size, bool)), time, system))
    system, time, leaving = system[order], time[order], np.append(weight, -weight[joins])[order]
    failed, counted = (
        np.append(each, np.zeros(joins.size, bool))[order]
        for each in (history.failed, history.counted)
    )
    first = np.searchsorted(system, np.arange(history.start.size))
    later = np.append(np.cumsum(leaving[::-1])[::-1], 0)
    before: IntArray = np.cumsum(failed, dtype=np.int64) - failed
    at_risk, stage = later[:-1] - later[first[1:]][system], before - before[first[:-1]][system]
    previous = np.append(0, time[:-1])
    previous[first[:-1]] = 0

    seen = np.flatnonzero(counted | ((previous < time) & (at_risk > 1e-9 * np.abs(leaving))))
    system, stage, time, previous = system[seen], stage[seen], time[seen], previous[seen]
    expected = at_risk[seen] * stage_hazards(estimate, system, stage, previous, time)
    expected *= _frailty_means(model.frailty, system, counted[seen], expected)
    starts = np.flatnonzero(np.diff(system, prepend=-1) | np.diff(stage, prepend=-1))
    ended = np.logical_or.reduceat(counted[seen], starts)
    return system[starts] + 1, stage[starts] + 1, np.add.reduceat(expected, starts), ended


def expected_by_row(estimate: Estimate) -> FloatArray:
    """The failures that the fit expects of each row's components, with frailties as above."""
    _require_exact_times(estimate)
    if estimate.model.effects.by_cause:
        raise DataError("a fit with mode= or common_cause= has residuals only by stage")
    history = estimate.history
    expected = history.count * (row_hazards(estimate) - _spared_by_ties(estimate))
    return expected * _frailty_means(
        estimate.model.frailty, history.system, history.counted, expected
    )


def _spared_by_ties(estimate: Estimate) -> FloatArray:
    """Without a load, those that fail together in a system miss a part of their step, by Efron."""
    history, spared = estimate.history, np.zeros(estimate.history.time.size)
    if not estimate.can(Can.STEPS) or estimate.model.load.is_shared:
        return spared
    rows, steps = np.flatnonzero(history.counted), estimate.reference.steps
    keys = history.system[rows] + 1j * history.stop_ages[rows]
    _, firsts, tie, sizes = np.unique(keys, True, True, True)
    missed = steps.missed_by_ties(history.stop_ages[rows[firsts]], sizes)
    spared[rows] = missed[tie] * first_factors(estimate)[history.group[rows]]
    return spared


def _require_exact_times(estimate: Estimate) -> None:
    if estimate.history.is_inspected:
        raise DataError(
            "with inspections the stage changes are unseen, so there are no residuals: check the "
            "baseline with plot_probability() or sosc.baseline_test"
        )


def _by_effective_age(estimate: Estimate) -> tuple[np.ndarray, ...]:
    legs = legs_of(estimate, by_stage=True)
    keys, visit = np.unique(estimate.history.system[legs.row] + 1j * legs.stage, False, True)
    system, stage = keys.real.astype(np.int64), keys.imag.astype(np.int64)
    expected = np.bincount(visit, legs.hazards(estimate)).astype(float)
    failed = np.bincount(visit, legs.failed) > 0
    expected *= _frailty_means(estimate.model.frailty, system, failed, expected)
    return system + 1, stage + 1, expected, failed


def _frailty_means(
    variance: float, system: IntArray, failed: BoolArray, expected: FloatArray
) -> FloatArray:
    failures, total = (np.bincount(system, each)[system] for each in (failed, expected))
    return (1 + variance * failures) / (1 + variance * total)
