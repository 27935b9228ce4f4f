"""The one place that chooses the fast paths. They change the speed, and never the method."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from .._kernels import core
from .families import Can, Family
from .loads import Rule

_LANE_LINKS = (core.Link.FIXED, core.Link.FREE, core.Link.INCREASING, core.Link.POWER)


class FastPaths(NamedTuple):
    """The shortcuts to take. A kernel may still leave a sample to the slower one behind it."""

    compact: bool = False  # the likelihoods, the curve and the simulator that read `Events`
    batch_loop: bool = False  # many samples in one compiled call
    lanes: bool = False  # several small samples in one vector
    pooled: bool = False  # draws of the risk sets alone, if the draws are even
    equal_share: bool = True  # n / (n - stage) in closed form, where other loads need a table
    large: bool = True  # a nonparametric fit to many systems with terms, without cutting spells


_NONE = FastPaths(equal_share=False, large=False)
_GENERAL, _COMPACT = FastPaths(), FastPaths(compact=True)
_is_off = False


def fast_paths(
    plain: bool,
    family: Family | None = None,
    rule: Rule | None = None,
    until: float = np.inf,
    capacity: int = 0,
) -> FastPaths:
    """`plain` says that the components are alike, and were watched from new without a break.

    That settles `compact`. The other paths are for many fits: they need the `family`, lanes need
    the `rule` too, and pooled draws need the `capacity`, which is the most events in a draw.
    """
    if _is_off:
        return _NONE
    if not plain:
        return _GENERAL if family is None else _general_paths(family, rule)
    if family is None or (until < np.inf and Can.STEPS in family.can):
        return _COMPACT
    lanes = (
        Can.LANES in family.can
        and rule is not None
        and rule.link in _LANE_LINKS
        and not (rule.known_by_size or (rule.link == core.Link.POWER and rule.stress[0]))
    )
    stages = 0 if rule is None else rule.known.size - 1
    is_small = capacity <= core.LARGEST_SAMPLE and stages <= core.LAST_STAGE
    return FastPaths(
        compact=True,
        batch_loop=Can.ARRAYS in family.can and until == np.inf,
        lanes=lanes,
        pooled=lanes and is_small and Can.STEPS in family.can,
    )


def _general_paths(family: Family, rule: Rule | None) -> FastPaths:
    """Lanes know no load by size but the equal share, and keep only the stages in order."""
    lanes = Can.LANES in family.can and rule is not None and rule.link in _LANE_LINKS
    if lanes and rule is not None:
        by_size = rule.known_by_size or rule.stress_by_size
        lanes = not rule.rising and (by_size is None or by_size.is_equal_share)
    return FastPaths(batch_loop=Can.ARRAYS in family.can, lanes=lanes)


@contextmanager
def switched_off() -> Iterator[None]:
    """For tests and benchmarks. It holds for all threads of this process."""
    global _is_off
    was_off, _is_off = _is_off, True
    try:
        yield
    finally:
        _is_off = was_off
