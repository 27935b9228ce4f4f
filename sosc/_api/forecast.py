"""The result of `forecast`."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.checks import FloatArray, IntArray, as_positive
from .._base.hints import Axes, Color, Columns
from .._base.records import record
from .._base.summary import Block, Result, Summary, counted, number, percent, table
from .._data.labels import Labels, as_labels
from .._decisions.aged_fleet import as_fleet
from .._decisions.fleet import Fleet, Selection
from .._decisions.risks import FleetRisks
from .._decisions.simulated_risks import SimulatedRisks
from .._decisions.totals import FleetTotal
from .._estimators.estimate import Estimate
from .._models.setting import setting_of
from .._plots.decisions import forecast_picture
from .._plots.draw import draw
from .._plots.layers import Picture
from .._uncertainty.choice import Choice, uncertainty_of
from .._uncertainty.sides import Confidence
from .contrast import forecast_contrast
from .describe import k_out_of_n
from .intervals import from_draws
from .lifetime import borrowed_alphas_notes, stagewise_frailty_notes
from .notes import with_caveats

_SHOWN = 10


@record(
    "Forecast",
    "risk expected lower upper level within system age failed unit method draws failed_draws notes",
    side="side",
    labels="_labels",
    fleet="_fleet",
    model="_model",
)
class Forecast(Result):
    """The systems of a fleet that stop within some time, from `Fit.forecast` or `Model.forecast`.

    Attributes
    ----------
    risk : ndarray
        Each system's probability of stopping. NaN where a nonparametric fit's data ends too soon.
    expected : float
        The expected number that stop: the sum of the risks.
    lower, upper : int
        The prediction interval for that number. It allows for chance, and for the fit's error.
    level : float
        The probability that the number falls within it.
    within : float
        How far the forecast looks ahead.
    system : ndarray
        Each system's place, from 1, in the sample or among those given.
    age, failed : ndarray
        Each system's age now, and its failures so far. After repairs, they are the age of its
        oldest part, and the parts that are out.
    unit : str or None
        The unit of time.
    method : str
        How the fit's error was drawn, in the words of `Intervals.method`; "assumed" if it has none.
    side : str
        "both"; or "lower" or "upper", if the other limit is none of the fleet, or all of it.
    draws, failed_draws : int
        The draws of that error, and those of them that had no solution.
    notes : tuple of str
        The caveats.
    """

    risk: FloatArray
    expected: float
    lower: int
    upper: int
    level: float
    within: float
    system: IntArray
    age: FloatArray
    failed: IntArray
    unit: str | None
    method: str
    draws: int
    failed_draws: int
    notes: tuple[str, ...]
    _labels: Labels | None
    _fleet: str  # in words, as `_model` is
    _model: str
    side: str = "both"

    def _is_sound(self) -> bool:
        columns: list[Any] = [self.system, self.age, self.failed, self._labels or self.system]
        return {len(column) for column in columns} == {self.risk.size}

    def to_table(self) -> Columns:
        """Give a row for each system, in the fleet's order.

        Returns
        -------
        dict
            `system` (its label, if it has one), `age`, `failed` and `risk`.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(2, "weibull", "equal", shape=2, scale=900)
        >>> list(model.forecast(100, age=[200, 500]).to_table())
        ['system', 'age', 'failed', 'risk']
        """
        return self._table(slice(None))

    def _table(self, rows: Selection) -> dict[str, Any]:
        system = self.system[rows] if self._labels is None else self._labels.take(rows).values
        others = {name: getattr(self, name)[rows] for name in ("age", "failed", "risk")}
        return {"system": system} | others

    def plot(
        self, ax: Axes | None = None, *, label: str | None = None, color: Color | None = None
    ) -> Axes:
        """Draw each system's risk against its age, by its failures so far.

        Parameters
        ----------
        ax, label, color : optional
            As for `Fit.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(2, "weibull", "equal", shape=2, scale=900)
        >>> ax = model.forecast(100, age=[200, 500, 400], failed=[0, 0, 1]).plot()
        """
        return draw(self._picture(), ax, label, color)

    def _picture(self) -> Picture:
        return forecast_picture(
            self.age, self.failed, self.risk, self._window, self._total, self.unit
        )

    @property
    def _window(self) -> str:
        return f"{number(self.within, 6)} {self.unit or ''}".strip()

    @property
    def _total(self) -> str:
        expected = "An unknown number" if np.isnan(self.expected) else number(self.expected)
        return (
            f"{expected} of {self.risk.size:,} expected to stop; with {percent(self.level)} "
            f"probability {self.lower:,} to {self.upper:,}"
        )

    @property
    def _title(self) -> str:
        return f"Forecast: systems that stop within {self._window}"

    @property
    def _lines(self) -> list[str]:
        how = f"by chance, and by the fit's error: {self.method}{from_draws(self)}"
        how = "by chance alone, as the values are assumed" if self.method == "assumed" else how
        return [f"Fleet: {self._fleet}", f"Model: {self._model}", self._total, f"(It varies {how})"]

    def _summary(self) -> Summary:
        risk = np.nan_to_num(self.risk, nan=-1)
        rows = np.flatnonzero(risk >= np.partition(risk, -min(_SHOWN, risk.size))[-_SHOWN:][0])
        rows = rows[np.argsort(-risk[rows], kind="stable")][:_SHOWN]
        columns = self._table(rows) | {"risk": list(map(number, self.risk[rows]))}
        among = ", of those whose risk is known" * bool((risk < 0).any())
        blocks: list[Block] = [*self._lines, "", f"Most at risk{among}:", table(columns)]
        more = f"({rows.size} of {risk.size:,} systems; to_table() has them all)"
        return Summary(self._title, blocks + [more] * (rows.size < risk.size))


def make_forecast(
    estimate: Estimate,
    within: object,
    given: tuple[object, ...],
    confidence: Confidence,
    choice: Choice,
) -> Forecast:
    ahead, fleet = as_positive(within, "within"), as_fleet(estimate, *given)
    total = FleetTotal(estimate, fleet, ahead, choice.sampling)
    uncertainty = uncertainty_of(total, choice, confidence.two_sided)
    lower, upper = uncertainty.sided_limits(total, confidence).astype(int).tolist()
    endless, beyond = total.risks.endless, fleet.age + ahead > total.risks.horizon
    # Without the sample, nothing limits the alpha of an empty stage.
    unknown = int(np.count_nonzero(beyond | (endless & (estimate.sample is None))))
    risk = total.risk
    risk[beyond] = np.nan

    notes = [*fleet.notes, *uncertainty.notes, *stagewise_frailty_notes(estimate)]
    notes += forecast_contrast(estimate, fleet, ahead) if given[0] is not None else []
    for state in fleet.states:
        notes += borrowed_alphas_notes(estimate, state.n) * (state.at_risk.size > 1)
    if beyond.any():
        notes.append(
            "A nonparametric fit claims nothing past its data, which ends at "
            f"{number(total.risks.horizon, 6)}. "
            f"So the risk is NaN for {counted(int(beyond.sum()), 'system')}, and the upper limit "
            'counts each as stopping. To extrapolate, fit baseline="weibull".'
        )
    if endless.any() and not estimate.model.never_fails:
        how = "counts each as stopping" if estimate.sample is None else "allows for a larger alpha"
        notes.append(
            "No failure was seen in the last stage, so its alpha is 0, and so is the risk of "
            f"{counted(int(endless.sum()), 'system')} that must pass it. Go by the upper limit, "
            f"which {how}."
        )
    return Forecast(
        risk,
        float(risk.sum()),
        lower,
        min(upper + unknown, risk.size),
        confidence.level,
        ahead,
        fleet.system,
        np.ascontiguousarray(fleet.age),
        np.ascontiguousarray(fleet.failed),
        estimate.unit,
        uncertainty.method,
        uncertainty.draws or total.normal_draws * uncertainty.has_error,
        uncertainty.failed_draws,
        tuple(dict.fromkeys(with_caveats(estimate, notes))),
        _labels_of(estimate, given[0], fleet),
        _described(estimate, fleet, given[0] is None) + _simulation_of(total.risks),
        estimate.model.title,
        confidence.side,
    )


def _labels_of(estimate: Estimate, age: object, fleet: Fleet) -> Labels | None:
    """The sample's own, or the index of a pandas Series of ages."""
    if age is None:
        return estimate.data._labels and estimate.data._labels.take(fleet.system - 1)
    index = getattr(age, "index", ()) if hasattr(age, "iloc") else ()
    return as_labels(np.asarray(index)) if len(index) == fleet.age.size else None


def _simulation_of(risks: FleetRisks) -> str:
    error = risks.error if isinstance(risks, SimulatedRisks) else 0
    return f"; each risk is simulated, to about {error:.2%} of itself" * (error > 5e-5)


def _described(estimate: Estimate, fleet: Fleet, of_sample: bool) -> str:
    forms = {(state.needed, state.n) for state in fleet.states}
    form = k_out_of_n(*forms.pop()) if len(forms) == 1 else "k-out-of-n system, of several designs"
    count = fleet.age.size
    which = (
        f"the sample's {counted(count, 'running system')}"
        if of_sample
        else counted(count, "system")
    )
    setting = fleet.setting
    if any(np.ptp(each.values) for each in fleet.scheduled.values()):
        conditions = "their own schedules"
    else:
        setting = setting._replace(schedules=setting_of(fleet.scheduled, 0).schedules)
        conditions = setting.label(estimate.model, by_system=count > 1)
    for state in fleet.states[:1]:
        conditions = conditions if state.kinds is None else "their components' own conditions"
    aged = "; age is that of the oldest part, and none is repaired" * (fleet.parts is not None)
    return f"{which}, each a {form}" + f", at {conditions}" * bool(conditions) + aged
