"""The tests of a fit's own sample under its own model."""

from collections.abc import Callable

import numpy as np

from .._base.errors import DataError
from .._estimators.estimate import Estimate
from .._kernels.core import Link
from .._models.families import Can
from .hypothesis import HypothesisTest
from .notes import ESTIMATES_ALL, announced
from .testing import baseline_test, load_sharing_test, proportionality_test


def _run(
    test: Callable[..., HypothesisTest],
    fitted: Estimate,
    own: dict[str, object],
    given: dict[str, object],
) -> HypothesisTest:
    """`given` may be a user's, so all of it goes through the public test, which checks it."""
    options = fitted.spec.estimating_all._replace(until=np.inf).options | own
    if given.keys() & {"load", "alternative"}:  # its y belongs to its own load
        options["y"] = None
    result = test(fitted.data_until, **options | given)
    if not (fitted.model.fixed or fitted.model.prior):
        return result
    return announced(result._replace(notes=(*result.notes, ESTIMATES_ALL)), result.notes)


def load_test_of(fitted: Estimate, **given: object) -> HypothesisTest:
    """The alternative is the fit's own load if that was estimated, and otherwise free."""
    load = fitted.model.load
    own: dict[str, object] = {
        "baseline": fitted.model.family,
        "alternative": "free" if load.is_known else load.name,
    }
    return _run(load_sharing_test, fitted, own, given)


def baseline_test_of(fitted: Estimate, **given: object) -> HypothesisTest:
    if "baseline" not in given and not fitted.can(Can.FORMULA):
        raise DataError('a nonparametric fit has no baseline to test: give baseline="weibull"')
    own: dict[str, object] = {"baseline": fitted.model.family, "load": fitted.model.load, "y": None}
    return _run(baseline_test, fitted, own, given)


def proportionality_test_of(fitted: Estimate, **given: object) -> HypothesisTest:
    """The test takes three loads. This uses the one nearest to the fit's."""
    names = {Link.POWER: "power", Link.LINEAR: "linear"}
    return _run(
        proportionality_test, fitted, {"load": names.get(fitted.model.load.link, "free")}, given
    )
