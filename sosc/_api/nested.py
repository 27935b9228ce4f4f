"""`nested_test`."""

from __future__ import annotations

from .._base.checks import as_choice
from .._base.errors import DataError
from .._base.hints import Rng, TestMethod
from .._uncertainty.draws import as_settings
from .fit import Fit
from .hypothesis import HypothesisTest
from .nested_ratio import nested_ratio_test


def nested_test(
    smaller: Fit,
    larger: Fit,
    *,
    method: TestMethod = "auto",
    draws: int | None = None,
    rng: Rng | None = None,
    workers: int | None = None,
) -> HypothesisTest:
    """Test whether the smaller of two fits to one sample is enough, by their likelihood ratio.

    Parameters
    ----------
    smaller, larger : Fit
        The first must be a special case of the second: an exponential within a Weibull, say, or a
        fit with fewer terms or without a frailty.
    method : {"auto", "exact", "bootstrap", "asymptotic"}
        "exact" simulates the statistic, and says "bootstrap" where the design leaves no exact test,
        as an end by time does. "asymptotic" uses its limit. "auto" simulates, unless the sample is
        very large.
    draws : int, optional
        The simulated samples: 10,000, or fewer if each is slow.
    rng : int or numpy.random.Generator, optional
        Their seed.
    workers : int, optional
        Threads; by default all cores. They do not change the result.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> import sosc
    >>> sample = sosc.datasets.kim_kvam(1)
    >>> fits = sosc.fit(sample, "exponential"), sosc.fit(sample, "weibull")
    >>> sosc.nested_test(*fits, draws=999, rng=1).verdict
    'At the 5% level, the smaller model is enough for this data.'
    """
    settings = as_settings(draws, rng, workers)
    as_choice(method, "method", ("auto", "exact", "bootstrap", "asymptotic"))
    for name, given in (("smaller", smaller), ("larger", larger)):
        if not isinstance(given, Fit):
            raise DataError(f"{name} must be a fit, not {given!r:.60}")
    return nested_ratio_test(smaller._estimate, larger._estimate, method, settings)
