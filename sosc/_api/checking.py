"""A fit in place of a sample: it gives the sample, and each option that a call leaves out."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from .._base.errors import DataError
from .._base.summary import Result
from .._estimators.estimate import Estimate
from .._kernels.core import Link
from .._models.families import Can
from .modelled import Modelled
from .notes import ESTIMATES_ALL, announced

_Function = TypeVar("_Function", bound=Callable[..., Result])
Options = dict[str, object]


def taking_a_fit(own: Callable[[Estimate, Options], Options]) -> Callable[[_Function], _Function]:
    """`own` gives the function's own arguments, from the fit and those that were given."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)

        @wraps(function)
        def call(*arguments: object, **keywords: object) -> Result:
            subject = arguments[0] if arguments else keywords.get("sample")
            if not isinstance(subject, Modelled | Estimate):
                return function(*arguments, **keywords)
            fitted = subject if isinstance(subject, Estimate) else subject._estimate
            if fitted.design.assumed:
                raise DataError("a Model has no sample to test: give a fit, or a sample")
            given = signature.bind_partial(*arguments, **keywords).arguments
            options = fitted.spec.estimating_all._replace(until=np.inf).options | own(fitted, given)
            if given.keys() & {"load", "alternative"}:  # its y belongs to its own load
                options["y"] = None
            result: Any = function(**options | given | {"sample": fitted.data_until})
            if not (fitted.model.fixed or fitted.model.prior):
                return result
            return announced(result._replace(notes=(*result.notes, ESTIMATES_ALL)), result.notes)

        return cast(_Function, call)

    return decorate


def of_load_test(fitted: Estimate, given: Options) -> Options:
    """The alternative is the fit's own load if that was estimated, and otherwise free."""
    load = fitted.model.load
    return {"baseline": fitted.model.family, "alternative": "free" if load.is_known else load.name}


def of_baseline_test(fitted: Estimate, given: Options) -> Options:
    if "baseline" not in given and not fitted.can(Can.FORMULA):
        raise DataError('a nonparametric fit has no baseline to test: give baseline="weibull"')
    return {"baseline": fitted.model.family, "load": fitted.model.load, "y": None, "robust": False}


def of_proportionality_test(fitted: Estimate, given: Options) -> Options:
    """The test takes three loads. This uses the one nearest to the fit's."""
    names = {Link.POWER: "power", Link.LINEAR: "linear"}
    return {"load": names.get(fitted.model.load.link, "free"), "robust": False}


def of_comparison(fitted: Estimate, given: Options) -> Options:
    return {"acts_on": None, "robust": False}


def refuse_robust(robust: bool, what: str) -> None:
    if robust:
        raise DataError(f"{what} uses no standard errors, so it does not take robust=True")
