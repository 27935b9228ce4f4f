"""Maximum likelihood for any family and load."""

from typing import NamedTuple

import numpy as np

from .._base.errors import DataError
from .._data.sample import Sample, censored_at, events_of
from .._models.families import FAMILIES, Can, Family
from .._models.loads import EqualLoad, Load, NoLoad, PowerLoad
from .._models.model import Model
from .diagnosis import Failure, no_estimate
from .estimate import Design, Estimate


class Request(NamedTuple):
    """What to fit."""

    family: Family
    load: Load
    until: float = np.inf

    def seen(self, sample: Sample) -> Sample:
        """`until` bounds what a curve of steps gets its load from, but not the curve."""
        whole = self.until == np.inf or Can.STEPS in self.family.can
        return sample if whole else censored_at(sample, self.until)

    def failure(self, status: int, culprit: int) -> Failure:
        return Failure(status, culprit, *self)

    def others(self) -> dict[str, "Request"]:
        """What to try where this has no estimate, by the one option that differs."""
        changes = {
            'load="none"': self._replace(load=NoLoad()),
            'load="equal"': self._replace(load=EqualLoad()),
            'load="power"': self._replace(load=PowerLoad()),
            'baseline="exponential"': self._replace(family=FAMILIES["exponential"]),
            "until": self._replace(until=np.inf),
        }
        return {text: other for text, other in changes.items() if other._key != self._key}

    @property
    def _key(self) -> tuple[str, str, float]:
        return self.family.name, self.load.name, self.until


def attempt(sample: Sample, request: Request) -> Estimate | Failure:
    family, load, until = request
    scheme = None
    if sample.kind != "systems":
        scheme = events_of(sample).risk[: sample.stages].astype(float)
    sample = request.seen(sample)
    events = events_of(sample)
    rule = load.rule(events.stages, events.largest, events.one_size)
    gap, constant = family.known_hazard(events)
    status, culprit, found = family.likelihood(rule, events.capacity, until).fit(events, gap)
    if found is None:
        return request.failure(status, culprit)
    psi, cov, loglik, origin = found
    model = Model(family, load, events.largest, events.stages, psi, origin)
    return Estimate(model, cov, loglik + constant, Design(sample.kind, until, scheme), sample)


def has_estimate(sample: Sample, request: Request) -> bool:
    try:
        return isinstance(attempt(sample, request), Estimate)
    except DataError:
        return False


def estimate(sample: Sample, family: Family, load: Load, until: float = np.inf) -> Estimate:
    """Or an EstimationError, whose advice has been tried on this sample."""
    request = Request(family, load, until)
    found = attempt(sample, request)
    if isinstance(found, Estimate):
        return found
    others = request.others()
    raise no_estimate(found, [text for text in others if has_estimate(sample, others[text])])
