"""What a fit says of each row of the data frame that R fitted it to."""

from typing import Any

import numpy as np

import sosc

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._data.covariates import as_covariates
from .._data.sample import history_of
from .._hypotheses.residuals import expected_by_row
from .._models.hazard import HazardModel
from .._models.setting import Setting, as_setting
from .operations import rows_of


def _linear(fit: sosc.Fit, focus: FloatArray) -> dict[str, Any]:
    estimate, places = fit._estimate, fit._estimate.model.term_places
    size = places.stop - places.start
    return {
        "terms": focus[:, places].reshape(len(focus), size),
        "coefficients": estimate.model.psi[places],
        "cov": estimate.cov[places, places],
    }


def of_new(fit: sosc.Fit, columns: Any) -> dict[str, Any]:
    """The terms under each row of new conditions."""
    model, setting = fit._estimate.model, fit._estimate.setting
    settings = [as_setting(model, values, setting) for values in rows_of(columns)]
    return _linear(fit, np.vstack([each.focus(model)[:1] for each in settings]))


def _focus_of(model: HazardModel, covariates: Any, size: int) -> FloatArray:
    by_name = {each.name: each.at_start for each in covariates}
    values = {term.text: by_name[term.column] for term in model.effects.simple_terms}
    return np.broadcast_to(Setting(values, {}).focus(model), (size, model.size))


def of_sample(fit: sosc.Fit, with_residuals: bool) -> dict[str, Any]:
    """For the rows of the sample's own table."""
    history = history_of(fit.sample)
    focus = _focus_of(fit._estimate.model, history.covariates, history.groups)[history.group]
    if not with_residuals:
        return _linear(fit, focus)
    return _linear(fit, focus) | {
        "expected": expected_by_row(fit._estimate),
        "failed": history.counted,
    }


def of_frame(
    fit: sosc.Fit,
    with_residuals: bool,
    system: Any,
    time: Any,
    failed: Any,
    entry: Any,
    covariates: Any,
) -> dict[str, Any]:
    """For R's rows, each of which must be one of the sample's. Systems count from 1."""
    model, history, size = fit._estimate.model, history_of(fit.sample), np.size(time)
    focus = _focus_of(model, as_covariates(covariates, size, "row"), size)
    own = of_sample(fit, with_residuals)
    began = history.entries if history.log is None else history.log.began
    ours = np.column_stack(
        [
            history.system + 1,
            history.time,
            began * np.ones(history.time.size),
            history.failed,
            own["terms"],
        ]
    )
    if history.is_inspected:  # its times were moved to the inspections
        return _linear(fit, focus)
    given = (system, time, 0 if entry is None else entry, 1 if failed is None else failed)
    theirs = np.column_stack(
        [*(np.broadcast_to(each, size) for each in given), focus[:, model.term_places]]
    )
    rows = _rows_among(ours, history.count, theirs)
    if not with_residuals:
        return _linear(fit, focus)
    expected = (own["expected"] / history.count)[rows]
    return _linear(fit, focus) | {"expected": expected, "failed": own["failed"][rows]}


def _rows_among(ours: FloatArray, counts: IntArray, theirs: FloatArray) -> IntArray:
    _, firsts, kind = np.unique(np.vstack([ours, theirs]), True, True, axis=0)
    rows = firsts[kind.ravel()[len(ours) :]]
    if (rows >= len(ours)).any() or len(theirs) > counts.sum():
        raise DataError(
            "the data is not that of the fit: it was changed since, or a row of it was split by a "
            "schedule"
        )
    return rows
