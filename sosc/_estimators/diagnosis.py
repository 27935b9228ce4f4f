"""Why an estimate does not exist, in the user's words."""

import numpy as np

from .._base.errors import EstimationError
from .._kernels.core import Link, Status
from .._models.loads import Load


def no_estimate(
    status: int, culprit: int, load: Load, until: float, parametric: bool
) -> EstimationError:
    """`culprit` is the kernel's stage, counted from 0."""
    stage = f"stage {culprit + 1}"
    if status == Status.NO_FAILURES:
        return EstimationError(
            f"stage 1 has no failure{' by the time until' * (until < np.inf)}, so there is nothing "
            "to estimate under any load: it takes at least one"
        )
    if status == Status.NO_SHAPE:
        cause = (
            "the Weibull likelihood has no maximum: it rises as the shape grows without bound, "
            "since each stage, from stage 1 on, has its failures at or near its last time"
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
    return EstimationError(f"{cause}. Try {_remedies(status, culprit, load, until, parametric)}")


def _remedies(status: int, culprit: int, load: Load, until: float, parametric: bool) -> str:
    """What is sure to work comes first."""
    remedies = []
    if load.link != Link.FIXED:
        remedies.append('a known load, such as load="none" or load="equal"')
    if status == Status.NO_SHAPE:
        remedies.append('baseline="exponential"')
    if until < np.inf:
        remedies.append("a later until")
    by_stage = load.link in (Link.FREE, Link.INCREASING)
    maybe = ['load="power"'] * (by_stage and (status, culprit) != (Status.UNIDENTIFIED, 1))
    maybe += ['baseline="exponential"'] * (not parametric)
    sure = ", or ".join(remedies or ["another unit of time"])
    return sure + (f". To estimate the load, {' or '.join(maybe)} may be enough" if maybe else "")
