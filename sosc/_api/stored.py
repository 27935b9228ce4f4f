"""`from_dict`."""

from collections.abc import Mapping
from typing import Any

from .._base.records import restore


def from_dict(stored: Mapping[str, object]) -> Any:
    """Open a stored result, from this release or an earlier one.

    Parameters
    ----------
    stored : dict
        What its `to_dict` gave, perhaps by way of JSON.

    Returns
    -------
    object
        The result, of the class that it had.

    Examples
    --------
    >>> import json
    >>> import sosc
    >>> fit = sosc.fit(sosc.datasets.aircraft(), "weibull", "power")
    >>> sosc.from_dict(json.loads(json.dumps(fit.to_dict()))).params == fit.params
    True
    """
    return restore(stored)
