"""A model from assumed values, and samples from a known model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import ClassVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import as_count, as_counts, as_generator, as_positive, require
from .._base.errors import DataError, warn
from .._base.hints import Columns, LoadLike, Rng, Times
from .._base.records import record
from .._base.summary import Summary, TextTable, table
from .._base.units import as_bare
from .._data.sample import Sample, as_unit
from .._data.tables import as_ends, one_or_each
from .._estimators.assumed import assume, assumed_effects
from .._estimators.estimate import Estimate
from .._models.families import as_family
from .._models.families.known_shape import KnownShape as KnownShapeFamily
from .._models.hazard import HazardModel
from .._models.loads import KnownLoad, as_alpha, as_load
from .._models.shapes import as_shapes, shape_of
from .._models.spec import ModelSpec, as_acts_on
from .._simulation.observation import planned_observation
from .._simulation.simulator import MAX_FAILURES, Simulator
from .._uncertainty.bootstrap import planned_simulator
from .describe import condition_lines, life_blocks, stage_blocks
from .hints import ActsOn, Formula, ShapeLike
from .modelled import Modelled

_MOST_SAMPLES = 1_000_000


@record("Model", estimate="_estimate")
class Model(Modelled):
    """A load-sharing system with assumed values, for design work before there is data.

    It has the curves, lifetimes and forecasts of a `Fit`, without confidence limits.

    Parameters
    ----------
    n : int
        The components of a system.
    baseline : str, Shape, SciPy distribution or list
        The family of a component's life at the initial load, as for `fit`; not "nonparametric".
    load : str or array_like, default "none"
        How the survivors' hazard changes at each failure, as for `fit`.
    y : array_like, optional
        The stress in each stage, for the linear load.
    reference : dict, optional
        For a model with covariates: the values that the baseline's parameters are for, such as
        ``{"voltage": 200, "lot": "A"}``. A fit's `reference` serves too.
    stress : str, optional
        The covariate that is the load on each component, as for `fit`.
    acts_on : {"hazard", "age"}, default "hazard"
        As for `fit`.
    unit : str, optional
        The unit of time, for summaries and plots.
    **params : float
        Each parameter, under the name that a fit gives it: the baseline's (such as `shape` and
        `scale`), the load's (`exponent`, `a`, `slope`, or `alpha2` and on), any coefficients (such
        as ``"log(voltage)"``), and `frailty` if systems differ by chance. Coefficients and the
        exponent are on the hazard, so a positive one shortens life.

    Examples
    --------
    >>> import sosc
    >>> model = sosc.Model(4, "weibull", "stress", shape=2, scale=900, exponent=3)
    >>> model.alpha.round(2)
    array([ 1.  ,  2.37,  8.  , 64.  ])
    >>> print(model.lifetime(needed=3).quantile(0.1).round())
    285.0
    """

    _estimate: Estimate

    _derived: ClassVar = (
        "baseline",
        "load",
        "n",
        "alpha",
        "gamma",
        "params",
        "reference",
        "acts_on",
        "notes",
    )

    def __init__(
        self,
        n: int,
        baseline: Formula,
        load: LoadLike = "none",
        *,
        y: ArrayLike | None = None,
        reference: Mapping[str, float | str] | None = None,
        stress: str | None = None,
        unit: str | None = None,
        acts_on: ActsOn = "hazard",
        **params: float,
    ) -> None:
        if isinstance(reference, Mapping) and "acts_on" in reference:  # it names a covariate
            params, acts_on = {**params, "acts_on": cast(float, acts_on)}, "hazard"
        size, family = as_count(n, "n"), as_family(baseline)
        rule = as_load("none" if load is None else load, y)
        effects = assumed_effects(reference, stress, rule, params)
        effects = effects._replace(ages=ModelSpec(family, rule, acts_on=as_acts_on(acts_on)).ages)
        vars(self).update(_estimate=assume(size, family, rule, effects, params, as_unit(unit)))
        warn(self.notes)

    @overload
    def simulate(
        self,
        systems: int,
        *,
        failures: int | None = None,
        end: Times | None = None,
        rng: Rng | None = None,
        samples: None = None,
    ) -> Sample: ...

    @overload
    def simulate(
        self,
        systems: int,
        *,
        failures: int | None = None,
        end: Times | None = None,
        rng: Rng | None = None,
        samples: int,
    ) -> list[Sample]: ...

    def simulate(
        self,
        systems: int,
        *,
        failures: int | None = None,
        end: Times | None = None,
        rng: Rng | None = None,
        samples: int | None = None,
    ) -> Sample | list[Sample]:
        """Draw the sample that a test of new systems would give, at the model's conditions.

        Parameters
        ----------
        systems : int
            How many are on test.
        failures : int, optional
            Each system is stopped at this failure; by default at the last stage's.
        end : float or array_like, optional
            Each is stopped at this time, if that comes first.
        rng : int or numpy.random.Generator, optional
            The seed.
        samples : int, optional
            Draw so many such tests.

        Returns
        -------
        Sample
            With `samples` a list of them, as `fit_many` takes it.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(4, "weibull", "stress", shape=2, scale=900, exponent=3)
        >>> model.simulate(10, failures=2, rng=1)
        Sample: 10 systems of 4 components; 20 failures, 20 suspensions
        """
        estimate, stop = self._estimate, self._stop(failures)
        width = max(stop, estimate.setting.components)
        count = as_count(systems, "systems", 1, MAX_FAILURES // width)
        ends = None if end is None else as_ends(as_bare(end, "end", estimate.unit), count)
        most = min(MAX_FAILURES // (width * count), _MOST_SAMPLES)
        tests = 1 if samples is None else as_count(samples, "samples", 1, most)
        simulator = planned_simulator(estimate, count, stop, ends)
        drawn = list(simulator.samples(tests, as_generator(rng), estimate.unit))
        warn(dict.fromkeys(note for notes in {each.notes for each in drawn} for note in notes))
        return drawn[0] if samples is None else drawn

    def _stop(self, failures: int | None) -> int:
        """The failure at which a simulated system is stopped."""
        estimate = self._estimate
        if estimate.design.kind == "records":
            raise DataError("this model is of records, and only systems can be simulated")
        size = estimate.setting.components if estimate.setting.components > 1 else self.n
        stop = (
            min(estimate.model.stages, size) if failures is None else as_count(failures, "failures")
        )
        require(stop <= size, stop, "failures", f"at most n, which is {size}")
        return stop

    def to_table(self) -> Columns:
        """Give the parameters as columns.

        Returns
        -------
        dict
            `parameter` and `value`, with a row a parameter.

        Examples
        --------
        >>> import sosc
        >>> sosc.Model(3, "weibull", shape=2, scale=900).to_table()["parameter"]
        ['shape', 'scale']
        """
        return {"parameter": list(self.params), "value": np.array(self._estimate.parameters.values)}

    @property
    def _title(self) -> str:
        return f"Assumed model for systems of {self.n:,}: {self._estimate.model.title}"

    def _summary(self) -> Summary:
        blocks: list[str | TextTable] = [*condition_lines(self._estimate), table(self.to_table())]
        blocks += [*life_blocks(self._estimate, None), *stage_blocks(self._estimate)]
        return Summary(self._title, blocks)


def simulate(
    systems: int,
    n: ArrayLike,
    alpha: ArrayLike,
    baseline: ShapeLike | Sequence[ShapeLike] = "exponential",
    *,
    rate: float = 1.0,
    end: ArrayLike | None = None,
    rng: Rng | None = None,
) -> Sample:
    """Draw a sample from a known load and a known shape. `Model.simulate` takes any model.

    In stage j each survivor has the hazard ``rate * alpha[j] * h(t)``.

    Parameters
    ----------
    systems : int
        How many to draw.
    n : int or array_like
        The components of a system, or of each.
    alpha : array_like
        The load in each stage, starting with 1. A system is stopped at the last stage's failure.
    baseline : "exponential", Shape, frozen SciPy distribution or list
        What gives the hazard h. A list has one for each stage.
    rate : float, default 1
        A factor on that hazard.
    end : float or array_like, optional
        The time at which a system is stopped, if that comes first.
    rng : int or numpy.random.Generator, optional
        The seed.

    Returns
    -------
    Sample

    Examples
    --------
    >>> import sosc
    >>> sosc.simulate(20, 4, [1, 2, 4], sosc.shapes.weibull(2), rng=1)
    Sample: 20 systems of 4 components; 60 failures, 20 suspensions
    """
    load = as_alpha(alpha, "alpha")
    count = as_count(systems, "systems", 1, MAX_FAILURES // load.size)
    sizes = one_or_each(as_counts(n, "n"), "n", count)
    require(
        sizes >= load.size, sizes, "n", f"at least the {load.size} failures that alpha asks for"
    )
    shapes = as_shapes(baseline, "")
    shape_of(shapes, load.size - 1)
    ends = None if end is None else as_ends(end, count)
    stream, weight = as_generator(rng), np.array([as_positive(rate, "rate")])
    family, largest = KnownShapeFamily(shapes), int(sizes.max())
    model = HazardModel(family, KnownLoad(load), largest, load.size, np.zeros(1), 1.0)
    observation = planned_observation(np.broadcast_to(sizes, count), load.size, ends)
    (sample,) = Simulator(model, observation, weight).samples(1, stream)
    warn(sample.notes)
    return sample
