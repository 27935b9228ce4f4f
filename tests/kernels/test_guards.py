"""A kernel refuses what it would misread or cannot do, and stops when it is told to."""

import threading
from concurrent.futures import CancelledError
from dataclasses import replace

import numpy as np
import pytest
from setups import plain_setup

import sosc
from sosc._base import threads
from sosc._kernels import core, scan
from sosc._kernels.core import Link
from sosc._models.loads import Rule, SizeFunction

RULE = Rule(Link.FREE, np.ones(4), np.arange(4.0))
EVENTS = sosc.simulate(10, 3, [1, 2, 3], rng=1)._events
SPELLS = core.spells_of(EVENTS)
SETUP = plain_setup(np.full(10, 3), np.ones(3))


def weibull_spells(rule, capacity):
    return core.SpellParametric(rule, capacity, core.WeibullFormulas())


def partial_curve(wanted):
    kernel = core.Partial(RULE, 30)
    return core.trace_shifts(kernel, kernel.fit(EVENTS, None)[2][0], wanted)


def spell_fit(**columns):
    kernel = core.SpellPartial(
        RULE._replace(known_by_size=SizeFunction(lambda size, stage: 1 + stage / size)), 30
    )
    return kernel.fit_spells(SPELLS._replace(**columns))


def from_components(system=None, rows=None, sizes=None):
    given = zip((system, rows, sizes), ([0, 0], [2], [2]), strict=True)
    system, rows, sizes = (np.array(usual) if one is None else one for one, usual in given)
    return core.events_from_components(system, np.ones(2), np.ones(2, bool), rows, sizes)


INTEGER_ARRAYS = {
    "start": (EVENTS.start, lambda a: core.Partial(RULE, 30).fit(replace(EVENTS, start=a), None)),
    "risk": (EVENTS.risk, lambda a: core.Partial(RULE, 30).fit(replace(EVENTS, risk=a), None)),
    "setup": (
        SETUP.observation.sizes,
        lambda a: core.EventSource(replace(SETUP, observation=SETUP.observation._replace(sizes=a))),
    ),
    "wanted": (np.array([1, 5]), partial_curve),
    "batch": (
        np.array([3, 3]),
        lambda a: core.fit_arrays(core.Partial(RULE, 30), np.ones((1, 2, 3)), a, None),
    ),
    "owner": (np.array([0, 0]), lambda a: from_components(system=a)),
    "rows": (np.array([2]), lambda a: from_components(rows=a)),
    "sizes": (np.array([2]), lambda a: from_components(sizes=a)),
    "system": (SPELLS.system, lambda a: spell_fit(system=a)),
    "stage": (SPELLS.stage, lambda a: spell_fit(stage=a)),
    "size": (SPELLS.size, lambda a: spell_fit(size=a)),
    "cells": (np.zeros(2, np.int32), lambda a: scan.numbers(b"1", a, a + 1, ord("."))),
}


@pytest.mark.parametrize(("array", "call"), INTEGER_ARRAYS.values(), ids=INTEGER_ARRAYS)
def test_integers_of_another_width_or_kind_are_refused(array, call):
    call(array)
    for kind in ("i2", "i4", "i8", "u4", "u8", "f4", "f8", ">i4", ">i8"):
        if np.dtype(kind) != array.dtype:
            with pytest.raises(TypeError, match=f"expected an array of {array.dtype}"):
                call(array.astype(kind))


def test_integers_are_not_read_as_doubles():
    with pytest.raises(TypeError, match="float64"):
        core.Partial(RULE._replace(stress=np.arange(4)), 30)


@pytest.mark.parametrize(
    "call",
    [
        lambda: core.Partial(RULE, 29).fit(EVENTS, None),
        lambda: core.Partial(RULE, 30).fit(replace(EVENTS, time=EVENTS.time[1:]), None),
        lambda: core.Exposure(RULE, 30).fit(EVENTS, np.ones(29)),
        lambda: core.SpellPartial(RULE, 29).fit_spells(SPELLS),
        lambda: spell_fit(stage=SPELLS.stage + 1),
        lambda: spell_fit(stop=SPELLS.stop[1:]),
        lambda: core.WaldSupremum(core.Weibull(RULE, 29)).simulate(
            core.EventSource(SETUP), np.random.SFC64(1), 1
        ),
        lambda: core.TimeOnTest(core.Weibull(RULE, 30), core.Partial(RULE, 29), False),
        lambda: core.EventSource(SETUP, core.WeibullFormulas(), np.ones(1)),
        lambda: weibull_spells(RULE, 30).at(np.ones(1)),
    ],
)
def test_sizes_that_do_not_fit_are_refused(call):
    with pytest.raises(ValueError, match=r"expected|made for|length|room|no sample"):
        call()


@pytest.mark.parametrize(
    "column",
    [
        {"start": SPELLS.stop + 1},
        {"start": SPELLS.start - 1},
        {"stop": SPELLS.stop * np.nan},
        {"stage": SPELLS.stage - 1},
        {"at_risk": SPELLS.at_risk * 0},
        {"terms": np.full((30, 1), np.inf)},
    ],
)
def test_impossible_spells_are_refused(column):
    with pytest.raises(ValueError, match="a spell needs"):
        spell_fit(**column)


@pytest.mark.parametrize("make", [core.SpellPartial, weibull_spells])
def test_no_spells_have_no_failures(make):
    none = core.Spells(*(column[:0] for column in SPELLS._replace(terms=np.ones((30, 2)))))
    assert make(RULE, 0).fit_spells(none) == (core.Status.NO_FAILURES, 0, None)


@pytest.mark.parametrize(
    ("statistic", "make"),
    [
        (core.WaldSupremum, weibull_spells),
        (core.WaldSupremum, core.Partial),
        (lambda model: core.GridSupremum(model, np.ones(1), np.ones(1)), core.SpellPartial),
        (lambda model: core.LikelihoodRatio(model, None), core.Weibull),
        (lambda model: core.ProductLimit(model, core.Partial(RULE.fixed, 30), True), core.Weibull),
        (lambda model: core.TimeOnTest(model, core.Partial(RULE.fixed, 30), False), core.Partial),
    ],
)
def test_what_a_likelihood_does_not_declare_raises(statistic, make):
    with pytest.raises(NotImplementedError, match="this likelihood"):
        statistic(make(RULE, 30)).observe(EVENTS)


@pytest.mark.parametrize("make", [core.SpellPartial, weibull_spells])
def test_a_long_fit_reaches_a_checkpoint(make, monkeypatch):
    spells = core.spells_of(sosc.simulate(100_000, 3, [1, 2, 3], rng=1)._events)
    spells = spells._replace(terms=np.random.default_rng(1).normal(size=(300_000, 3)))
    stop = threading.Event()
    stop.set()
    monkeypatch.setattr(threads._worker, "stop", stop, raising=False)
    with pytest.raises(CancelledError):
        make(RULE, 300_000).fit_spells(spells)
