"""`plan` and its result."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import (
    FloatArray,
    IntArray,
    as_choice,
    as_count,
    as_counts,
    as_flag,
    as_level,
    as_vector,
    require,
)
from .._base.errors import DataError
from .._base.hints import Axes, Color, Columns, LoadLike, Rng, Time, Times
from .._base.records import record
from .._base.summary import Block, Result, Summary, number, ordinal, percent, table
from .._base.threads import progress_bar
from .._base.units import as_bare
from .._decisions.trials import Outcome, Trial, run_trials
from .._estimators.estimate import Estimate
from .._models.families import as_family
from .._models.loads import FreeLoad, as_load
from .._models.setting import stress_term
from .._models.spec import ModelSpec
from .._plots.decisions import PLAN_QUANTITIES, PlanCurves, plan_picture
from .._plots.draw import draw
from .._plots.layers import Picture
from .._simulation.simulator import MAX_FAILURES
from .._uncertainty.choice import as_sampling
from .fit import Fit, model_of
from .hints import Baseline
from .model import Model
from .notes import ESTIMATES_ALL, announced, with_caveats

_USUAL_DRAWS, _FEWEST_DRAWS, _USUAL_FAILURES = 2_000, 200, 20_000_000
_MOST_ROWS = 1_000
_COLUMNS = ("systems", "stop_after", "end", *Outcome._fields)


@record(
    "Plan",
    " ".join([*_COLUMNS, "level draws unit notes"]),
    model="_model",
    analysis="_analysis",
    subject="_subject",
)
class Plan(Result):
    """What each way of testing would cost and show, from `plan`. Each array has a row a design.

    Attributes
    ----------
    systems : ndarray
        The systems on test.
    stop_after, end : ndarray
        Each system is stopped at this failure, or at this time if it comes first (or infinity).
    failures : ndarray
        The expected number of failures in all.
    duration : ndarray
        The expected time until the last system stops, if all start together.
    power : ndarray
        The share of tests that show load sharing, with a p-value of at most 1 less `level`.
    precision : ndarray
        The factor by which the estimate of B10 may be too high or too low: it stays within that in
        the share `level` of the tests that give an estimate.
    no_estimate : ndarray
        The share of tests that give no estimate.
    level : float
        The confidence level.
    draws : int
        The simulated tests behind each row.
    unit : str or None
        The unit of time.
    notes : tuple of str
        The caveats.
    """

    systems: IntArray
    stop_after: IntArray
    end: FloatArray
    failures: FloatArray
    duration: FloatArray
    power: FloatArray
    precision: FloatArray
    no_estimate: FloatArray
    level: float
    draws: int
    unit: str | None
    notes: tuple[str, ...]
    _model: str  # in words, as are the next two
    _analysis: str
    _subject: str

    def _is_sound(self) -> bool:
        return len({getattr(self, name).shape for name in _COLUMNS}) == 1

    def to_table(self) -> Columns:
        """Give a row for each design of the test.

        Returns
        -------
        dict
            The attributes from `systems` to `no_estimate`.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(3, "weibull", "power", shape=2, scale=900, a=2)
        >>> sosc.plan(model, [5, 10], failures=2, draws=100).to_table()["failures"]
        array([10., 20.])
        """
        return {name: getattr(self, name) for name in _COLUMNS}

    def plot(
        self,
        ax: Axes | None = None,
        *,
        quantity: Literal["power", "precision", "failures", "duration", "no_estimate"] = "power",
        label: str | None = None,
        color: Color | None = None,
    ) -> Axes:
        """Draw a quantity against the number of systems, with a line for each way of stopping.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        quantity : {"power", "precision", "failures", "duration", "no_estimate"}
            What to draw.
        label, color : optional
            As for `Fit.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(3, "weibull", "power", shape=2, scale=900, a=2)
        >>> ax = sosc.plan(model, [5, 10], draws=100).plot(quantity="precision")
        """
        return draw(self._picture(quantity), ax, label, color)

    def _picture(self, quantity: str) -> Picture:
        quantity = as_choice(quantity, "quantity", PLAN_QUANTITIES)
        values = getattr(self, quantity)
        curves = PlanCurves(quantity, values, self.systems, self._rules, self.no_estimate)
        return plan_picture(curves, self._subject, self.level, self.unit)

    @property
    def _rules(self) -> list[str]:
        return [
            f"stop at the {ordinal(stop)} failure"
            + f", or at {number(end, 6)} {self.unit or ''}".rstrip() * (end < np.inf)
            for stop, end in zip(self.stop_after.tolist(), self.end.tolist(), strict=True)
        ]

    @property
    def _lines(self) -> list[str]:
        return [f"Assumed: {self._model}", f"Analysed with: {self._analysis}"]

    @property
    def _legend(self) -> list[str]:
        return [
            "Each system runs until its failure stop_after, or until end.",
            "power: the share of tests that show load sharing at the "
            f"{percent(1 - self.level)} level",
            f"precision: in {percent(self.level)} of tests, {self._subject} is right to this "
            "factor",
            *["no_estimate: the share of tests that give no such B10, which precision leaves out"]
            * bool(self.no_estimate.any()),
            f"({self.draws:,} simulated tests a row, so a share has a standard error of up to "
            f"{0.5 / self.draws**0.5:.2g})",
        ]

    def _summary(self) -> Summary:
        columns: Any = self.to_table() | {"end": np.where(self.end < np.inf, self.end, np.nan)}
        columns |= {name: columns[name].round(2) for name in ("power", "precision")}
        columns["duration"] = [float(f"{each:.3g}") for each in self.duration]
        columns |= {"failures": self.failures.round(1), "no_estimate": self.no_estimate.round(3)}
        blocks: list[Block] = [
            *self._lines,
            "",
            table(columns, self.systems.size),
            "",
            *self._legend,
        ]
        return Summary("Test plan", blocks)


def plan(
    model: Model | Fit,
    systems: ArrayLike,
    *,
    failures: ArrayLike | Sequence[int | None] | None = None,
    end: Times | Sequence[Time | None] | None = None,
    level: float = 0.95,
    draws: int | None = None,
    rng: Rng | None = None,
    baseline: Baseline | None = None,
    load: LoadLike | None = None,
    needed: int | None = None,
    progress: bool | None = None,
) -> Plan:
    """Say how many systems to test, and for how long, by simulating each design of the test.

    There is a row for each combination of `systems`, `failures` and `end`. Each simulated sample
    is analysed as a real one would be: by `fit`, and by `load_sharing_test` against the same load.

    Parameters
    ----------
    model : Model or Fit
        What is assumed to be true. A fit stands for its `model`.
    systems : int or list of int
        The numbers of systems on test.
    failures : int or list, optional
        The failure at which each system is stopped; by default the last stage's.
    end : float or list, optional
        The time at which it is stopped, if that comes first. In a list, None is no such time.
    level : float, default 0.95
        The confidence level. The test of load sharing has the size 1 less this.
    draws : int, optional
        The simulated tests for each row: 2,000, or fewer if the tests are very large.
    rng : int or numpy.random.Generator, optional
        The seed. Without it the seed is fixed.
    baseline, load : optional
        What will be fitted, as `fit` takes them. By default those of the model, but that a known
        load gives way to "free".
    needed : int, optional
        Judge the precision by the B10 life of a system that needs so many components. By default
        it is that of one component at the initial load.
    progress : bool, optional
        Whether to show a bar; by default on a terminal, if the work is long.

    Returns
    -------
    Plan
        The failures, duration, power and precision of each design.

    Examples
    --------
    >>> import sosc
    >>> model = sosc.Model(3, "weibull", "power", shape=2, scale=900, a=2)
    >>> designs = sosc.plan(model, [5, 20], failures=3, draws=400)
    >>> designs.power > 0.8
    array([False,  True])
    """
    if not isinstance(model, Model | Fit):
        raise DataError(f"model must be a Model or a parametric fit, not {model!r:.60}")
    truth = model_of(model)
    estimate, confidence = truth._estimate, as_level(level)
    if estimate.setting.components > 1:
        raise DataError("a plan is for like components: give at() one value of each covariate")
    stops = [
        truth._stop(None if np.isnan(each) else each) for each in _listed(failures, "failures")
    ]
    ends = np.nan_to_num(
        _listed(as_bare(end, "end", estimate.unit), "end"), nan=np.inf, posinf=np.inf
    )
    require(ends > 0, ends, "end", "positive")
    counts = as_counts(_listed(systems, "systems"), "systems", 1, MAX_FAILURES // max(stops))
    if counts.size * len(stops) * ends.size > _MOST_ROWS:
        raise DataError(f"systems, failures and end make over {_MOST_ROWS:,} designs: give fewer")
    rows = [
        (count, stop, until)
        for stop, until, count in product(stops, ends.tolist(), counts.tolist())
    ]

    sampling = as_sampling(draws, rng)
    affordable = _USUAL_FAILURES // (int(counts.max()) * max(stops))
    count = sampling.draws or min(max(affordable, _FEWEST_DRAWS), _USUAL_DRAWS)
    spec = _analysis(estimate, baseline, load)
    k = None if needed is None else as_count(needed, "needed")
    if k is not None:
        truth.lifetime(needed=k)  # which checks it
    show = None if progress is None else as_flag(progress, "progress")
    with progress_bar(count * len(rows), "tests", show) as advance:
        trials = (Trial(estimate, *row, spec, k, confidence) for row in rows)
        outcomes = [run_trials(trial, count, sampling.seed, advance) for trial in trials]

    columns = zip(*(row + each for row, each in zip(rows, outcomes, strict=True)), strict=True)
    known = model._estimate.model
    analysis = f"{spec.family.name} baseline, {spec.load.title}"
    result = Plan(
        **dict(zip(_COLUMNS, map(np.array, columns), strict=True)),
        level=confidence,
        draws=count,
        unit=estimate.unit,
        notes=with_caveats(estimate, [ESTIMATES_ALL] * bool(known.fixed or known.prior)),
        _model=f"systems of {truth.n:,}; {estimate.title}",
        _analysis=analysis + ", with gamma frailty" * spec.frailty,
        _subject="a component's B10" if k is None else f"the {k}-out-of-{truth.n} system's B10",
    )
    return announced(result, model.notes)


def _listed(values: object, name: str) -> FloatArray:
    if (listed := as_vector(np.nan if values is None else values, name)).size == 0:
        raise DataError(f"{name} is empty: give at least one value")
    return listed


def _analysis(truth: Estimate, baseline: Baseline | None, load: LoadLike | None) -> ModelSpec:
    """What each simulated sample is fitted with. It has no terms but those on a schedule."""
    model, moving = truth.model, truth.setting.schedules
    stress = stress_term(model)
    usual_load = FreeLoad() if model.load.is_known else model.load
    return ModelSpec.of(model)._replace(
        family=model.family if baseline is None else as_family(baseline),
        load=usual_load if load is None else as_load(load),
        covariates=tuple(term.text for term in model.effects.terms if term.text in moving),
        stress=stress.column if stress and stress.text in moving else None,
        frailty=model.frailty > 0,
    )
