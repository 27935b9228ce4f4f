"""The kernels' likelihood is the one that `HazardModel` and `History` state, for any data."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from logs import full_loglik, pieces_of, random_log
from plain import random_components
from scipy import stats

import sosc
from sosc._data.sample import history_of
from sosc._estimators.fitting import estimate
from sosc._models.families import parametric_names
from sosc._models.spec import as_spec

BASELINES = {name: name for name in parametric_names()} | {
    "scipy": stats.fisk,
    "known shape": sosc.shapes.weibull(1.5),
    "stagewise": [sosc.shapes.weibull(shape) for shape in (1.5, 1.2, 1.4, 1.1)],
}
LOADS = ["none", "equal", [1, 1.5, 4, 3], "free", "increasing", "power", "power-increasing"]
LOADS += ["linear", "stress"]


def components(late):
    """Of mixed sizes, with suspensions and ties. If `late`, some fail before they are watched."""
    system, time, failed = random_components(3, 45, (2, 3, 4), rounded=True)
    rng = np.random.default_rng(1)
    covariates = {"heat": rng.uniform(1, 2, 45)[system], "lot": rng.normal(size=system.size)}
    entry = rng.uniform(0, 0.3, system.size) * (rng.random(system.size) < 0.5) if late else None
    return sosc.Sample.from_components(system, time, failed, covariates=covariates, entry=entry)


@cache
def data(name):
    sample = {
        "from new": lambda: components(False),
        "late": lambda: components(True),
        "log": lambda: sosc.Sample.from_runs(**random_log(1, 12, frailty=0.5)),
        "tied log": lambda: sosc.Sample.from_runs(**random_log(2, 12, (3, 4), step=2.0)),
    }[name]()
    return sample, pieces_of(history_of(sample))


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize("name", ["from new", "late", "log", "tied log"])
def test_the_kernel_gives_the_plain_likelihood(name, baseline):
    sample, pieces = data(name)
    history, rng = history_of(sample), np.random.default_rng(0)
    choices = [{"covariates": []}, {}]
    if not history.is_late:
        choices += [choice | {"frailty": True} for choice in choices]
    if baseline == "scipy":  # which is slow, so it takes all the effects at once
        choices = choices[-1:]
    cases = [(load, choice) for load in LOADS for choice in choices]
    for load, choice in [*cases, ("stress", {"stress": "heat"})]:
        fitted = estimate(sample, as_spec("systems", BASELINES[baseline], load, **choice))
        model, engine = fitted.model, fitted.engine.generalised()
        plain = full_loglik(model, history, pieces)
        assert fitted.loglik == pytest.approx(plain, rel=1e-9), (load, choice)

        moved = replace(model, psi=model.psi + rng.uniform(0.02, 0.1, model.size))
        loglik = engine.holding().at(moved.psi)[0] + engine.given().constant
        assert loglik == pytest.approx(full_loglik(moved, history, pieces), rel=1e-9), (
            load,
            choice,
        )
