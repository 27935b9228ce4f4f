"""Do a system's failures come closer together than its fitted load explains?"""

from typing import NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray
from .._base.summary import counted, number
from .._data.counts import stage_spans
from .._data.history import History
from .._estimators.estimate import Estimate
from .residuals import stage_residuals

MARK = "cluster more closely than the fitted load explains"
_FEWEST = 4  # close failures
_LEAST_RATIO, _LEAST_DEVIANCE = 3, 12
_MOST_WINDOWS = 60
_MOST_BY_CHANCE = 0.25  # of the failures that seem to be taken along


class Gaps(NamedTuple):
    """The failures that came within each window after their system's last."""

    window: FloatArray
    observed: FloatArray
    expected: FloatArray

    @property
    def cluster(self) -> int | None:
        """The place of the window with the clearest excess, if one has any."""
        if not self.window.size:
            return None
        total = self.observed[-1]
        expected = np.maximum(self.expected * total / max(self.expected[-1], 1e-300), 1e-3)
        counts = np.array([self.observed, total - self.observed]).clip(1e-9)
        deviance = 2 * np.sum(counts * np.log(counts / [expected, total - expected + 1e-3]), axis=0)
        is_excess = (self.observed >= _FEWEST) & (self.observed > _LEAST_RATIO * expected)
        best = int(np.argmax(deviance * is_excess))
        return best if is_excess[best] and deviance[best] > _LEAST_DEVIANCE else None


def _gaps(history: History) -> FloatArray:
    rows = np.flatnonzero(history.counted)
    system = np.searchsorted(history.start, rows, "right")
    return np.diff(history.time[rows])[system[1:] == system[:-1]]


def gaps_of(estimate: Estimate) -> Gaps:
    """A stage's fitted hazard is spread evenly over log time, so a falling one is no cluster."""
    history = estimate.history
    system, stage, hazard, _ = stage_residuals(estimate)
    start, stop = stage_spans(history, system, stage)
    rows, gaps = np.flatnonzero(history.counted), np.sort(_gaps(history))
    if not gaps.size:
        return Gaps(*np.zeros((3, 0)))
    earliest = history.time[rows].min(where=history.time[rows] > 0, initial=history.time.max())
    lengths = np.log(np.maximum(history.ends, earliest) / earliest)
    offset = np.cumsum(lengths) - lengths

    def laid_end_to_end(time: FloatArray, system: IntArray) -> FloatArray:
        return np.log(np.maximum(time, earliest) / earliest) + offset[system]

    knots = np.ravel(laid_end_to_end(np.column_stack([start, stop]), system[:, None] - 1))
    totals = np.repeat(np.append(0, np.cumsum(hazard * (stop > start))), 2)[1:-1]
    owner, time = history.system[rows], history.time[rows]
    is_last = np.diff(owner, append=-1) != 0
    until = np.where(is_last, history.ends[owner], np.roll(time, -1))

    def hazard_by(moment: FloatArray) -> float:
        return np.interp(laid_end_to_end(np.minimum(moment, until), owner), knots, totals).sum()

    # A tie may stand for up to half of the clock's least step.
    tick = np.diff(np.unique(history.time)).min(initial=history.time.max()) / 2
    places = [spread(1, gaps.size, _MOST_WINDOWS // 2) for spread in (np.geomspace, np.linspace)]
    windows = np.unique(gaps[np.round(places).astype(int) - 1])
    expected = np.subtract([hazard_by(time + window + tick) for window in windows], hazard_by(time))
    return Gaps(windows, np.searchsorted(gaps, windows, "right").astype(float), expected)


def window_for(history: History, gap: float) -> float:
    """The longest run of failures with at most that gap between them, rounded up to two digits."""
    time, system = history.time[history.counted], history.system[history.counted]
    firsts = np.flatnonzero(np.append(True, (np.diff(system) != 0) | (np.diff(time) > gap)))
    window = np.max(np.maximum.reduceat(time, firsts) - time[firsts])
    unit = 10 ** (np.floor(np.log10(window)) - 1) if window else 1
    return float(f"{np.ceil(window / unit * (1 - 1e-10)) * unit:.2g}")


def cluster_notes(estimate: Estimate) -> list[str]:
    """For an estimated load. A known one may simply be too small."""
    model = estimate.model
    if model.load.is_known or not estimate.history.has_close_failures:
        return []
    if estimate.design.kind != "systems":
        return []
    if (best := (gaps := gaps_of(estimate)).cluster) is None:
        return []
    window = window_for(estimate.history, gaps.window[best])
    how_soon = f"within {number(gaps.window[best], 2)} of" if window else "at the time of"
    return [
        f"Failures of one system {MARK}: {gaps.observed[best]:,.0f} came {how_soon} the one "
        f"before, against {number(gaps.expected[best], 2)} expected. One cause may have failed "
        f"them together, and that passes for load. Give common_cause={window:g}; plot_gaps() shows "
        "which window to choose."
    ]


def coincidence_notes(estimate: Estimate) -> list[str]:
    """A part that fails by itself within the window is counted as taken along."""
    if not estimate.model.effects.has_common or (shocks := estimate.history.shocks) is None:
        return []
    history, taken = estimate.history, shocks.taken.sum()
    rate = history.failures / np.sum(history.stop_ages - history.entries)
    load = estimate.model.alpha[:2][-1]
    chance = min(shocks.window * rate * load * (taken + shocks.spared.sum()), taken)
    return [
        f"The window of another failure held {counted(int(taken), 'failure')}, and about "
        f"{number(chance, 2)} would fall there by chance. Those count towards common too, so it is "
        "too high, and its lower limit does not show a common cause. A shorter window lessens that."
    ] * bool(chance > _MOST_BY_CHANCE * taken)
