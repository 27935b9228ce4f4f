"""A row for each mode of a sample's failures, under one model."""

import numpy as np

from .._base.errors import DataError, EstimationError
from .._base.hints import Columns
from .._data.sample import Sample
from .._estimators.fitting import estimate
from .._models.spec import ModelSpec
from .._uncertainty.sharing import sharing_pvalue


def modes_table(sample: Sample, spec: ModelSpec) -> tuple[Columns, list[str]]:
    """With a note for each mode that has no fit. B10 is a component's, if no other mode acted."""
    if not sample.modes:
        raise DataError("the sample has no modes: give the column that holds them")
    rows, notes = list[dict[str, float]](), []
    for mode in sample.modes:
        try:
            fitted = estimate(sample, spec._replace(mode=mode))
        except (DataError, EstimationError) as error:
            rows.append({})
            notes.append(f"The mode {mode!r} has no fit: {error}.")
            continue
        (b10,) = fitted.curve.time_of(-np.log([0.9]))
        rows.append(dict(zip(fitted.model.names, fitted.parameters.values, strict=True)))
        rows[-1] |= {"B10": b10 if b10 <= fitted.curve.horizon else np.nan}
        rows[-1] |= {"pvalue": sharing_pvalue(fitted)}
        notes += [f"For the mode {mode!r}: {note}" for note in fitted.own_notes]
    names = dict.fromkeys(name for row in sorted(rows, key=len)[::-1] for name in row)
    columns: Columns = {"mode": list(sample.modes), "failures": np.array([*sample.modes.values()])}
    return columns | {
        name: np.array([row.get(name, np.nan) for row in rows]) for name in names
    }, notes


MEANINGS = (
    "Each mode is fitted by itself, and the others still shift load. B10 is a component's if only "
    "that mode acted, and pvalue tests no load sharing."
)
