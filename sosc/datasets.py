"""Published data, each with its credit, and a simulated log."""

import os as _os

import numpy as _np

from ._base import checks as _checks
from ._data.sample import Sample as _Sample

__all__ = [
    "aircraft",
    "capacitors",
    "cracks",
    "diabetic",
    "insulating_fluid",
    "kim_kvam",
    "pump_log",
]


def _columns(name: str) -> _checks.FloatArray:
    return _np.loadtxt(_path(name), delimiter=",", skiprows=1).T


def _path(name: str) -> str:
    return _os.path.join(_os.path.dirname(__file__), "_data", "bundled", f"{name}.csv")


def aircraft() -> _Sample:
    """13 aircraft components, stopped at the 10th failure; hours. Mann and Fertig (1973).

    Returns
    -------
    Sample

    Examples
    --------
    >>> import sosc
    >>> sosc.datasets.aircraft().failures
    10
    """
    sample = _Sample.from_components(*_columns("aircraft"))
    return sample._replace(source="Aircraft components, in hours: Mann and Fertig (1973).")


def kim_kvam(sample: int = 1) -> _Sample:
    """20 simulated systems of 3, from Table 1 of Kim and Kvam (2004).

    Parameters
    ----------
    sample : {1, 2}
        Which of its two samples.

    Returns
    -------
    Sample

    Examples
    --------
    >>> import sosc
    >>> sosc.datasets.kim_kvam(2).times.shape
    (20, 3)
    """
    number = _checks.as_count(sample, "sample", 1, 2)
    gaps = _Sample.from_spacings(_columns(f"kim_kvam_{number}")[1:].T)
    return gaps._replace(source=f"Simulated sample {number} of Kim and Kvam (2004), Table 1.")


def capacitors() -> _Sample:
    """8 groups of 8 glass capacitors, each stopped at its 4th failure; hours. No load is shared.

    Meeker and Escobar (1998), by way of R's survival.

    Returns
    -------
    Sample
        With the covariates `temperature` (degrees Celsius) and `voltage`.

    Examples
    --------
    >>> import sosc
    >>> list(sosc.datasets.capacitors().covariates)
    ['temperature', 'voltage']
    """
    system, time, failed, temperature, voltage = _columns("capacitors")
    covariates = {"temperature": temperature, "voltage": voltage}
    sample = _Sample.from_components(system, time, failed, covariates=covariates, unit="hours")
    return sample._replace(source="Glass capacitors: Meeker and Escobar (1998).")


def cracks() -> _Sample:
    """167 turbine parts that were inspected 8 times for cracks; days. Each is a system of one.

    Meeker and Escobar (1998), by way of R's survival.

    Returns
    -------
    Sample

    Examples
    --------
    >>> import sosc
    >>> print(sosc.fit(sosc.datasets.cracks(), "weibull").quantile(0.1).round())
    479.0
    """
    columns = _columns("cracks")
    after, time, failed = _np.repeat(columns[:3], columns[3].astype(int), axis=1)
    sample = _Sample.from_components(_np.arange(time.size), time, failed, after=after, unit="days")
    return sample._replace(source="Cracks in turbine parts: Meeker and Escobar (1998).")


def diabetic(covariates: bool = False) -> _Sample:
    """Months to loss of vision in both eyes of 197 patients, with suspensions and ties.

    From the Diabetic Retinopathy Study: Huster, Brookmeyer and Self (1989), by way of R's survival.
    One eye of each patient was treated, and frail patients lose both eyes sooner. A fit that sees
    neither takes them for load sharing.

    Parameters
    ----------
    covariates : bool, default False
        Add the covariate `treated`.

    Returns
    -------
    Sample

    Examples
    --------
    >>> import sosc
    >>> sosc.datasets.diabetic().systems
    197
    """
    *columns, treated = _columns("diabetic")
    source = "Months to loss of vision, two eyes a patient: Huster, Brookmeyer and Self (1989)."
    if _checks.as_flag(covariates, "covariates"):
        return _Sample.from_components(*columns, covariates={"treated": treated})._replace(
            source=source
        )
    warning = "Treatment and frailty are not modelled, so alpha2 shows dependence, not a cause."
    return _Sample.from_components(*columns)._replace(source=f"{source}\n{warning}")


def insulating_fluid(voltage: int) -> _checks.FloatArray:
    """Minutes to the breakdown of an insulating fluid.

    Meeker and Escobar (1998), by way of R's survival.

    Parameters
    ----------
    voltage : {26, 30, 34, 38}
        In kV.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> import sosc
    >>> sosc.datasets.insulating_fluid(34).size
    19
    """
    voltages, times = _columns("insulating_fluid")
    chosen = _checks.as_number(voltage, "voltage")
    _checks.require(chosen in voltages, chosen, "voltage", "26, 30, 34 or 38")
    return times[voltages == chosen]


def pump_log() -> _Sample:
    """Seven years of simulated work orders from 36 stations of 3 pumps; days.

    The truth is a Weibull of shape 2.2 and scale 900, and the power load with `a` of 3. A repair
    takes 14 days at the median, and makes the pump new.

    Returns
    -------
    Sample

    Examples
    --------
    >>> import sosc
    >>> sosc.datasets.pump_log().systems
    36
    """
    from ._io.options import as_options
    from ._io.samples import SampleFile

    options = as_options(
        **{"system": "station", "position": "pump", "failed": "type", "failed_value": "breakdown"},
        **{"systems": _path("pump_stations"), "start": "commissioned", "end": "2025-12-31"},
        ignore="order",
    )
    sample = SampleFile(_path("pump_orders"), options).whole()
    return sample._replace(source="Simulated work orders of pumping stations.", notes=())
