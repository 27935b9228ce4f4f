"""Which vector instructions the lanes use.

All paths but "plain", which uses no lanes, give the same bits.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Protocol

from .lanes import Lanes, instruction_sets
from .likelihood import Link

_forced: list[str] = []


class LoadRule(Protocol):
    @property
    def link(self) -> Link: ...

    @property
    def rising(self) -> bool: ...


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


def lanes_for(
    weibull: bool, rule: LoadRule, capacity: int, terms: int = -1, stressed: bool = False
) -> Lanes | None:
    """For a kernel that was made with this rule and capacity, where `fast_paths` chose lanes.

    One over spells was described with so many `terms`.
    """
    path = _forced[-1] if _forced else available()[0]
    if path == "plain":
        return None
    by_stage, power = rule.link in (Link.FREE, Link.INCREASING), rule.link == Link.POWER
    ordered = rule.link == Link.INCREASING or (power and rule.rising)
    return Lanes(_capsule(path), rule, capacity, weibull, by_stage, power, ordered, terms, stressed)


@cache
def _capsule(path: str) -> object:
    return import_module(".lanes" if path == "portable" else f".lanes_{path}", __package__).kernel
