"""Published data, each with its credit."""

import os as _os

import numpy as _np

from ._base import checks as _checks
from ._data.sample import Sample as _Sample

__all__ = ["aircraft", "diabetic", "insulating_fluid", "kim_kvam"]


def _columns(name: str) -> _checks.FloatArray:
    path = _os.path.join(_os.path.dirname(__file__), "_data", "bundled", f"{name}.csv")
    return _np.loadtxt(path, delimiter=",", skiprows=1).T


def aircraft() -> _Sample:
    """13 aircraft components, stopped at the 10th failure; hours. Mann and Fertig (1973)."""
    sample = _Sample.from_components(*_columns("aircraft"))
    return sample._replace(source="Aircraft components, in hours: Mann and Fertig (1973).")


def kim_kvam(sample: int = 1) -> _Sample:
    """20 simulated systems of 3: sample 1 or 2 of Table 1 in Kim and Kvam (2004)."""
    number = _checks.as_count(sample, "sample", 1, 2)
    gaps = _Sample.from_spacings(_columns(f"kim_kvam_{number}")[1:].T)
    return gaps._replace(source=f"Simulated sample {number} of Kim and Kvam (2004), Table 1.")


def diabetic() -> _Sample:
    """Months to loss of vision in both eyes of 197 patients, with suspensions and ties.

    From the Diabetic Retinopathy Study: Huster, Brookmeyer and Self (1989), by way of R's survival.
    One eye of each patient was treated, and frail patients lose both eyes sooner. The model sees
    neither, so its alpha2 shows dependence, not a cause.
    """
    return _Sample.from_components(*_columns("diabetic"))._replace(
        source="Months to loss of vision, two eyes a patient: Huster, Brookmeyer and Self (1989).\n"
        "Treatment and frailty are not modelled, so alpha2 shows dependence, not a cause."
    )


def insulating_fluid(voltage: int) -> _checks.FloatArray:
    """Minutes to the breakdown of an insulating fluid at 26, 30, 34 or 38 kV.

    Meeker and Escobar (1998), by way of R's survival.
    """
    voltages, times = _columns("insulating_fluid")
    chosen = _checks.as_number(voltage, "voltage")
    _checks.require(chosen in voltages, chosen, "voltage", "26, 30, 34 or 38")
    return times[voltages == chosen]
