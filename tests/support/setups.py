"""What the kernel sources read, for a unit hazard under a load that is given as numbers."""

import numpy as np

from sosc._models.families import FAMILIES
from sosc._models.hazard import HazardModel
from sosc._models.loads import KnownLoad
from sosc._simulation.draw_setup import setup_of
from sosc._simulation.observation import planned_observation


def observed_setup(observation, alpha):
    size, load = int(observation.sizes.max()), KnownLoad(alpha)
    model = HazardModel(FAMILIES["exponential"], load, size, alpha.size, np.zeros(1), 1.0)
    return setup_of(model, observation, alpha.size, np.ones(1))


def plain_setup(sizes, alpha):
    """Each system is watched until a failure ends the last stage."""
    return observed_setup(planned_observation(sizes, alpha.size), alpha)
