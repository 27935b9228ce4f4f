"""The tests of a fit's own sample under its own model."""

from typing import Any

from .._base.errors import DataError
from .._data.sample import censored_at
from .._estimators.estimate import Estimate
from .._kernels.core import Link
from .._models.families import Can
from .hypothesis import HypothesisTest
from .testing import baseline_test, load_sharing_test, proportionality_test


def model_arguments(found: Estimate) -> dict[str, Any]:
    """Those of `fit`, other than the baseline and the load, that give this model."""
    effects, load = found.model.effects, found.model.load
    return {
        "y": getattr(load, "y", None),
        "covariates": [term.text for term in effects.terms],
        "stress": None if effects.stress is None else effects.stress.column,
        "frailty": effects.frail,
    }


def _run(test: Any, found: Estimate, own: dict[str, Any], given: dict[str, Any]) -> HypothesisTest:
    options = model_arguments(found) | own
    if given.keys() & {"load", "alternative"}:  # its y belongs to its own load
        options["y"] = None
    return test(censored_at(found.data, found.design.until), **options | given)


def load_test_of(found: Estimate, **given: Any) -> HypothesisTest:
    """Against its own load, if that was estimated."""
    load = found.model.load
    own = {"baseline": found.model.family, "alternative": "free" if load.is_known else load.name}
    return _run(load_sharing_test, found, own, given)


def baseline_test_of(found: Estimate, **given: Any) -> HypothesisTest:
    if "baseline" not in given and not found.can(Can.FORMULA):
        raise DataError('a nonparametric fit has no baseline to test: give baseline="weibull"')
    own = {"baseline": found.model.family, "load": found.model.load, "y": None}
    return _run(baseline_test, found, own, given)


def proportionality_test_of(found: Estimate, **given: Any) -> HypothesisTest:
    """Under the nearest of the loads that it takes."""
    names = {Link.POWER: "power", Link.LINEAR: "linear"}
    return _run(
        proportionality_test, found, {"load": names.get(found.model.load.link, "free")}, given
    )
