"""Models some of whose parameters are known."""

from dataclasses import replace

import numpy as np

from .._base.errors import DataError
from .._data.history import History
from .._kernels.core import Link
from .._models.effects import Effects
from .._models.families import FAMILIES, Can
from .._models.hazard import HazardModel
from .._models.loads import NoLoad
from .._models.spec import ModelSpec

_FARTHEST_SCALE = 600  # in log time from the data, past which hazards leave the range of doubles


def known_model(history: History, spec: ModelSpec, effects: Effects) -> HazardModel:
    """With the spec's fixed values in its psi, and arbitrary ones for the other parameters."""
    size, origin = (history.largest, history.stages), history.last_age
    known = dict(spec.fixed), dict(spec.prior)
    model = HazardModel(spec.family, spec.load, *size, np.zeros(0), origin, effects, *known)
    for option, given in (("fixed", spec.fixed), ("prior", spec.prior)):
        for name in given:
            if name not in model.names:
                raise DataError(
                    f"{option} has {name!r}, which is no parameter here: on this sample the model "
                    f"has {', '.join(model.names)}"
                )
    if spec.load.ordered and model.is_fixed[model.parts.load].any():
        raise DataError(
            f"the {spec.load.name} load cannot have a fixed parameter: give "
            f'load="{spec.load.unordered.name}"'
        )
    if (
        spec.load.link == Link.LINEAR
        and model.stages == 1
        and "slope" in {*spec.fixed, *spec.prior}
    ):
        raise DataError(
            "no system ran on past a failure, so the linear load has no slope here: give its "
            'alphas as load=, or load="power"'
        )
    line = model.checked_line(spec.fixed, "the fixed {}")
    for index in np.flatnonzero(model.is_fixed[model.parts.baseline]).tolist():
        if model.quotient(index)[1] >= 0:  # in the unit of that scale, the level is 0 at any shape
            if abs(line[index] - np.log(origin)) > _FARTHEST_SCALE:
                raise DataError(
                    f"the fixed {model.names[index]} is too far from the sample's times"
                )
            model = replace(model, origin=float(np.exp(line[index])))
            line[index] = np.log(model.origin)
    return replace(model, psi=model.psi_at(line))


def without_failures(model: HazardModel) -> HazardModel:
    """The likelihood is then greatest where nothing ever fails."""
    line = model.line_of(model.psi)
    line[~model.is_fixed] = -np.inf if model.estimated_names == ["rate"] else np.inf
    return replace(model, psi=model.psi_at(line))


def with_a_fixed_shape(spec: ModelSpec) -> dict[str, ModelSpec]:
    """Models that need few failures or none, by the options that give them."""
    family, options = spec.family, ""
    if Can.LOG_SCALE not in family.can:
        family, options = FAMILIES["weibull"], 'baseline="weibull", '
    name, value = ("shape", 2.0) if "shape" in family.names else ("sigma", 0.5)
    other = spec._replace(family=family, fixed={name: value})
    if not (spec.load.is_known or spec.load.by_stage):
        other, options = other._replace(load=NoLoad()), f'{options}load="none", '
    return {f'{options}fixed={{"{name}": {value:g}}}, with the {name} that you know': other}
