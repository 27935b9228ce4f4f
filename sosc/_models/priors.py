"""What a user believes of a parameter before the data."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.records import Record, record
from .shapes.distributions import as_stored_distribution, named_law, stored_law


@record("Prior", "family parameters", custom="_custom")
class Prior(Record):
    """A frozen distribution. It is stored by name."""

    family: str
    parameters: dict[str, float]
    _custom: Any  # the distribution itself, if scipy.stats has none of its name

    @cached_property
    def law(self) -> Any:
        return stored_law(self.family, self._custom, self.parameters)

    @property
    def median(self) -> float:
        return float(self.law.median())

    def log_density(self, values: FloatArray) -> FloatArray:
        return np.asarray(self.law.logpdf(values), float)

    @property
    def as_given(self) -> Any:
        """As `fit` takes it: text, if it has a name."""
        given = ",".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"{self.family}:{given}" if self._custom is None else self.law

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value:.6g}" for name, value in self.parameters.items())
        return f"{self.family}({given})" if self._custom is None else self.family


def as_priors(priors: Any) -> dict[str, Prior]:
    if priors is None:
        return {}
    if not isinstance(priors, Mapping):
        raise DataError(
            "prior must give a distribution for some parameters by name, as in "
            f'prior={{"shape": "lognorm:0.3,scale=2"}}, not {priors!r:.60}'
        )
    return {str(name): _as_prior(law, f"the prior of {name}") for name, law in priors.items()}


def _as_prior(law: Any, what: str) -> Prior:
    if isinstance(law, Prior):
        return law
    if isinstance(law, str):
        law = named_law(law, what)
    if hasattr(law, "logccdf") and not isinstance(law, type):  # SciPy's newer kind has no name
        prior = Prior(" ".join(str(law).split()), {}, law)
    elif hasattr(getattr(law, "dist", None), "logpdf"):
        prior = Prior(*as_stored_distribution(law))
    else:
        raise DataError(
            f"{what} must be a continuous SciPy distribution with its parameters, or text "
            f'such as "lognorm:0.3,scale=2", not {law!r:.60}'
        )
    with np.errstate(all="ignore"):
        if not (np.isfinite(prior.median) and prior.law.logpdf(prior.median) < np.inf):
            raise DataError(f"{what}, {prior!r}, has invalid parameters or no density")
    return prior
