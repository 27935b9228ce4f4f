"""The implicit bootstrap: parameters under which simulated samples have the observed estimates.

Together they are a confidence distribution. The kernel `Matcher` finds them.
"""

from typing import NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray
from .._base.threads import in_blocks
from .._estimators.estimate import Estimate
from .._kernels import core
from .._models.families import Can
from .._simulation.inspections import inspections_of
from .._simulation.simulator import Marks, Simulator
from .bootstrap import kernel_for, simulator_of

_TRIALS = 5  # of a usual draw
_CHUNK_WORK = 500_000
_LEAST_INFORMATION = 1  # of a frailty, whose standard error is then 1

# A psi a draw, which of them are solutions, and each draw's estimate under the fit itself.
Matches = tuple[FloatArray, BoolArray, FloatArray]


def draw_work(estimate: Estimate) -> int:
    """In units of about 40 ns."""
    work = estimate.engine.work
    if estimate.model.load.link == core.Link.LINEAR:  # each refit scans for a second peak
        work *= 6
    if estimate.history.is_inspected and Can.RATE not in estimate.model.family.can:
        # Each trial takes the time of every inspection to its own cumulative hazard.
        work = max(work, 2 * inspections_of(estimate.history).times.size)
    return _TRIALS * work


def _explained_information(information: FloatArray) -> float:
    """The part of the last parameter's information that the other parameters take up."""
    cross = information[-1, :-1]
    return float(cross @ np.linalg.solve(information[:-1, :-1], cross))


class Goal(NamedTuple):
    """What `core.Matcher` reads. It searches over psi, with the log of a log-scale shape."""

    stages: int  # for which psi is stated
    fitted: FloatArray
    wanted: FloatArray  # the same, but at a frailty variance of 0 its score is matched instead
    metric: FloatArray  # the information of the search's coordinates
    stderr: FloatArray
    frailty_scale: float  # which takes that score to a change of the variance
    log_scale: bool
    stressed: bool
    terms: FloatArray  # a row a group of components
    marks: Marks = Marks()


class Matching:
    """For a fit whose parameters are finite, but for a last stage's alpha of 0.

    That stage says nothing of the others, so the draws stop where it begins.
    """

    def __init__(self, estimate: Estimate) -> None:
        self.estimate, self.engine, model = estimate, estimate.engine, estimate.model
        self.free = np.isfinite(model.psi)
        self.stages = model.stages - int(np.count_nonzero(~self.free))
        # A known shape is drawn on the scale of the fitted hazard, where its log rate is 0.
        is_known_shape = Can.RATE in model.family.can and not model.effects.ages
        self.shift = np.eye(1, model.size)[0] * model.psi[0] * is_known_shape
        self.goal = self._goal()

    def _goal(self) -> Goal:
        model, free = self.estimate.model, self.free
        _, score, information = self.engine.holding().at(model.psi)
        fitted, metric = (model.psi - self.shift)[free], information[np.ix_(free, free)]
        wanted, scale = fitted.copy(), 0.0
        if model.effects.frail:  # at a variance of 0, its information may be 0 or negative
            taken = _explained_information(metric)
            scale = 1 / max(metric[-1, -1] - taken, _LEAST_INFORMATION)
            metric[-1, -1], wanted[-1] = taken + 1 / scale, fitted[-1] or min(score[-1], 0) * scale
        if log_scale := Can.LOG_SCALE in model.family.can:
            metric[1] *= fitted[1]
            metric[:, 1] *= fitted[1]
        stderr, engine = np.sqrt(np.linalg.inv(metric).diagonal()), self.engine
        terms = engine.terms if engine.general else np.zeros((0, 0))
        return Goal(
            self.stages, fitted, wanted, metric, stderr, scale, log_scale, engine.stressed, terms
        )

    def _simulator(self) -> Simulator:
        """A draw goes past the sample's stages if the load allows, and the sample could have."""
        estimate = self.estimate
        could_go_on = not self.engine.plain or estimate.history.censored_by_time
        most_stages = np.inf if could_go_on and estimate.model.load.extrapolates else self.stages
        return simulator_of(estimate, self.engine, most_stages=most_stages)

    def _matcher(self, simulator: Simulator) -> "core.Matcher":
        """Each chunk has its own, and its own source, which it writes into."""
        source, marks = simulator.tunable_source()
        kernel = kernel_for(self.engine, simulator)
        return core.Matcher(kernel, source, self.goal._replace(marks=marks))

    def draw(self, count: int, seed: int, workers: int) -> Matches:
        """Each draw has its own stream."""
        size, simulator = max(_CHUNK_WORK // draw_work(self.estimate), 8), self._simulator()

        def match(block: range) -> Matches:
            return self._matcher(simulator).match(seed, block.start, len(block))

        parts = in_blocks(match, count, size, "draws", workers)
        matched, solved, refitted = map(np.concatenate, zip(*parts, strict=True))
        if self.estimate.model.effects.frail:  # the kernel gives a variance of 0 as its score
            refitted[:, -1] = np.maximum(refitted[:, -1], 0)
        psi = np.tile(self.estimate.model.psi, (2, count, 1))
        psi[..., self.free] = np.stack([matched, refitted]) + self.shift[self.free]
        return psi[0], solved, psi[1]
