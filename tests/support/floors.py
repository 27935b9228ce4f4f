"""Floors for tests that may skip a case, so that they fail if the code refuses every input."""

import functools
from collections import Counter

_counts = Counter()


def reached(what, times=1):
    """Count a case that has passed the assertions about `what`."""
    _counts[what] += times


def at_least(**floors):
    """Fail the test unless it has `reached` each name so often. It goes above `@given`.

    Set a floor at about a third of the usual count: Hypothesis draws other cases as code changes.
    """

    def decorate(test):
        @functools.wraps(test)
        def counted(*arguments, **options):
            _counts.clear()
            test(*arguments, **options)
            short = {name: _counts[name] for name in floors if _counts[name] < floors[name]}
            assert not short, f"too few cases were checked: {short}, under the floors {floors}"

        return counted

    return decorate
