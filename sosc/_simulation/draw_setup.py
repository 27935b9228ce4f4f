"""A model and an observation, as the tables that a kernel `Source` reads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._models.fast_paths import fast_paths
from .._models.hazard import HazardModel
from .._models.loads import SizeFunction
from .observation import Observation


@dataclass(frozen=True)
class DrawSetup:
    """A component's hazard is `alpha * by_size ** exponent * weight`, times a gamma frailty."""

    observation: Observation
    capacity: int  # the most events that a draw can have
    alpha: FloatArray  # for as many stages as a draw may reach
    by_size: SizeFunction | None
    exponent: float
    weight: FloatArray  # by group of components, or by step of their courses
    frailty: float  # its variance
    clocks: FloatArray | None = None  # as a `TimeScale` has them, with a row for every stage
    exposures: FloatArray | None = None  # by stage, which every draw must have; NaN for any

    @property
    def ages(self) -> bool:
        """Whether all but the frailty are also the speed of ageing."""
        return self.observation.is_ageing

    @cached_property
    def is_even(self) -> bool:
        """Whether every system fails in every stage, with as many at risk as any other."""
        observation, sizes = self.observation, self.observation.sizes
        if observation.cohort_count.size or not (
            self.by_size is self.clocks is self.exposures is observation.operation is None
        ):
            return False
        if (np.diff(observation.removal_start) != self.alpha.size).any():
            return False
        schemes = observation.removals.reshape(sizes.size, -1)
        alike = (sizes == sizes[0]).all() and (schemes == schemes[0]).all()
        return bool(alike and ((self.alpha > 1e-100) & (self.alpha < 1e100)).all())


def setup_of(
    model: HazardModel,
    observation: Observation,
    stages: int,
    weight: FloatArray,
    stressed: bool = False,
    clocks: FloatArray | None = None,
    exposures: FloatArray | None = None,
) -> DrawSetup:
    """The observation is on the kernels' scale of time. `Simulator` explains the rest."""
    load, sizes = model.load, observation.sizes
    by_size, exponent = None, 1.0
    if load.by_size and (stressed or sizes.min() < sizes.max()):
        has_closed_form = load.is_equal_share and fast_paths(plain=False).equal_share
        alpha, by_size = np.ones(stages), SizeFunction(load.size_factor, has_closed_form)
        exponent = 1.0 if load.is_known else float(model.psi[model.parts.load][0])
    elif observation.is_planned:
        alpha = _stated_alpha(model, int(sizes[0]), stages)
    else:
        alpha = np.minimum(model.load_factor(model.n, np.arange(stages)), 1e100)
    capacity = observation.most_events(stages)
    return DrawSetup(
        observation, capacity, alpha, by_size, exponent, weight, model.frailty, clocks, exposures
    )


def _stated_alpha(model: HazardModel, n: int, stages: int) -> FloatArray:
    """A planned test is refused if it goes past what the load says."""
    alpha = np.array(model.alpha_at(model.psi, n, stages))
    if not ((alpha > 1e-140) & (alpha < 1e140)).all():
        raise DataError(
            f"the {model.load.name} load is 0, negative or out of range by stage {stages}: ask "
            "for fewer failures"
        )
    return alpha
