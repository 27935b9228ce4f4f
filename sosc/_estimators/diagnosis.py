"""Why an estimate does not exist, in the user's words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.errors import EstimationError
from .._kernels.core import Status
from .._models.families import Can, Family
from .._models.loads import Load

_KNOWN_LOADS = ('load="none"', 'load="equal"')


class Failure(NamedTuple):
    status: int
    culprit: int  # the kernel's stage, counted from 0
    family: Family
    load: Load
    until: float


def no_estimate(failure: Failure, working: Sequence[str]) -> EstimationError:
    """`working` has the options that were tried on the same data, and gave an estimate."""
    known = [option for option in working if option in _KNOWN_LOADS]
    advice = [f"a known load, such as {' or '.join(known)}"] if known else []
    advice += [
        "the whole sample, without until" if option == "until" else option
        for option in working
        if option not in known
    ]
    return EstimationError(_cause(failure) + (f". Try {', or '.join(advice)}" if advice else ""))


def _cause(failure: Failure) -> str:
    status, culprit, family, load, until = failure
    stage, parametric = f"stage {culprit + 1}", Can.FORMULA in family.can
    if status == Status.NO_FAILURES:
        cause = (
            f"stage 1 has no failure{' by the time until' * (until < np.inf)}, so there is nothing "
            "to estimate under any load: it takes at least one"
        )
    elif status == Status.NO_SHAPE:
        cause = (
            f"the {family.name.capitalize()} likelihood has no maximum: it rises as the shape "
            "grows without bound, since each stage, from stage 1 on, has its failures at or near "
            "its last time"
        )
    elif status == Status.UNIDENTIFIED:
        cause = f"the {load.name} load of {stage} is not identified: " + (
            "the data does not set that stage apart from the others"
            if parametric
            else "it was never at risk beside the earlier stages when a failure came"
        )
    elif status == Status.GROWS:
        cause = (
            f"the {load.name} load has no finite estimate: alpha of {stage} goes to infinity, "
            + (
                "since that stage has too little time at risk for its failures"
                if parametric
                else "since no earlier stage had a failure while it was at risk"
            )
        )
    elif status == Status.VANISHES:
        cause = (
            f"the {load.name} load has no finite estimate: the likelihood rises as alpha of "
            f"{stage} goes to 0, since it had no failure beside the other stages"
        )
    elif status == Status.OUT_OF_RANGE:
        cause = f"the hazard of {stage} is beyond the range of doubles under the {load.name} load"
    else:
        cause = f"the search for the {load.name} load did not settle, last at {stage}"
    return cause
