"""The parametric models side by side."""

from typing import Any

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError, EstimationError
from .._base.records import Record, record
from .._base.summary import summary, table
from .._data.sample import as_sample, rounding_notes, tie_notes
from .._estimators.fitting import estimate
from .._models.families import FAMILIES, parametric_names
from .._models.loads import as_load
from .notes import announced

_LOADS = ("none", "equal", "power", "linear", "increasing", "free")


@record("Comparison", "baseline load parameters loglik aic delta_aic lr lr_pvalue error notes")
class Comparison(Record):
    """A row a model, the best by AIC first. One that could not be fitted has NaN and an `error`.

    On each Weibull row, `lr` and `lr_pvalue` test the exponential against it, under that load.
    """

    baseline: tuple[str, ...]
    load: tuple[str, ...]
    parameters: IntArray
    loglik: FloatArray
    aic: FloatArray
    delta_aic: FloatArray
    lr: FloatArray
    lr_pvalue: FloatArray
    error: tuple[str | None, ...]
    notes: tuple[str, ...] = ()

    def to_table(self) -> dict[str, Any]:
        columns = {name: getattr(self, name) for name in self._paths if name != "notes"}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in columns.items()
        }

    def __repr__(self) -> str:
        columns = self.to_table()
        reasons = [
            f"{baseline}, {load}: {error}"
            for baseline, load, error in zip(
                self.baseline, self.load, columns.pop("error"), strict=True
            )
            if error
        ]
        for name in ("loglik", "aic", "delta_aic"):
            columns[name] = ["-" if np.isnan(value) else f"{value:.2f}" for value in columns[name]]
        lines = [*table(columns), "(lr: the exponential against that Weibull; chi-square, 1 df)"]
        return summary("Parametric models by AIC", lines, [*self.notes, *reasons])


def compare(sample: Any, *, y: Any = None) -> Comparison:
    """Fit the exponential and the Weibull baseline under each named load. `y` is for the linear."""
    from scipy.special import chdtrc

    data = as_sample(sample)
    names = [name for name in _LOADS if (name, data.kind) != ("equal", "records")]
    loads = [as_load(name, y if name == "linear" else None) for name in names]
    models = [(FAMILIES[name], load) for name in parametric_names() for load in loads]
    loglik, errors = np.full(len(models), np.nan), np.full(len(models), None)
    for row, (baseline, load) in enumerate(models):
        try:
            loglik[row] = estimate(data, baseline, load).loglik
        except (DataError, EstimationError) as error:
            errors[row] = str(error)
    sizes = np.array([len(baseline.names) + load.size(data.stages) for baseline, load in models])
    aic = 2 * sizes - 2 * loglik
    rows = {(family.name, load.name): row for row, (family, load) in enumerate(models)}
    inner = [rows.get((family.contains, load.name), -1) for family, load in models]
    ratio = np.maximum(2 * (loglik - np.append(loglik, np.nan)[inner]), 0)
    order = np.argsort(aic, kind="stable")
    result = Comparison(
        tuple(models[row][0].name for row in order),
        tuple(models[row][1].name for row in order),
        sizes[order],
        loglik[order],
        aic[order],
        aic[order] - aic[order[0]],
        ratio[order],
        chdtrc(1, ratio[order]),
        tuple(errors[order]),
        (*data.notes, *tie_notes(data, True), *rounding_notes(data)),
    )
    return announced(result, data.notes)
