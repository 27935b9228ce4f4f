"""Which models are fitted across vector lanes, and with which instructions.

All paths but "plain", which uses no lanes, give the same bits.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from .exposure import Weibull
from .lanes import LARGEST_SAMPLE, LAST_STAGE, Lanes, instruction_sets
from .likelihood import Likelihood, Link
from .partial import Partial

_LINKS = (Link.FIXED, Link.FREE, Link.INCREASING, Link.POWER)
_forced: list[str] = []


@cache
def available() -> tuple[str, ...]:
    """The paths that this build and this processor have, the fastest first."""
    built = [name for name in instruction_sets() if find_spec(f".lanes_{name}", __package__)]
    return *built, "portable", "plain"


@contextmanager
def forced(path: str) -> Iterator[None]:
    """For tests and benchmarks. It holds for all threads of this process."""
    if path not in available():
        raise ValueError(f"path must be one of {available()}, not {path!r}")
    _forced.append(path)
    try:
        yield
    finally:
        _forced.pop()


def lanes_for(kernel: Likelihood, rule: Any, capacity: int) -> Lanes | None:
    """The shortcut for a kernel that was made with this rule and capacity, if it has one.

    Only plain samples and models get a fast kernel, so its class is the whole test of that.
    """
    path, weibull = _forced[-1] if _forced else available()[0], type(kernel) is Weibull
    if not (weibull or (type(kernel) is Partial and kernel.until == float("inf"))):
        return None
    if path == "plain" or not _takes_load(rule):
        return None
    by_stage, power = rule.link in (Link.FREE, Link.INCREASING), rule.link == Link.POWER
    ordered = rule.link == Link.INCREASING or (power and rule.rising)
    return Lanes(_capsule(path), rule, capacity, weibull, by_stage, power, ordered)


def suits_lanes(rule: Any, events: int) -> bool:
    """Whether they take a sample of so many events. The answer is the same on every path."""
    return _takes_load(rule) and events <= LARGEST_SAMPLE and rule.known.size <= LAST_STAGE + 1


def _takes_load(rule: Any) -> bool:
    return rule.link in _LINKS and not (rule.share or (rule.link == Link.POWER and rule.stress[0]))


@cache
def _capsule(path: str) -> Any:
    return import_module(".lanes" if path == "portable" else f".lanes_{path}", __package__).kernel
