"""The result of `forecast`."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np

from .._base.checks import FloatArray, IntArray, as_choice, as_positive, as_vector, require
from .._base.errors import DataError
from .._base.hints import Axes, Color, Columns
from .._base.records import frozen, record
from .._base.summary import Block, Result, Summary, counted, number, percent, table
from .._base.threads import progress_bar
from .._base.units import as_bare, with_unit
from .._data.labels import Labels, as_labels
from .._decisions.aged_fleet import as_fleet
from .._decisions.fleet import Fleet, Selection
from .._decisions.repaired_risks import RepairedRisks
from .._decisions.risks import FleetRisks
from .._decisions.simulated_risks import SimulatedRisks
from .._decisions.totals import PeriodTotals
from .._estimators.estimate import Estimate
from .._models.families import Can
from .._models.setting import setting_of
from .._plots.decisions import forecast_picture, periods_picture
from .._plots.draw import draw
from .._plots.layers import Picture
from .._uncertainty.choice import Choice
from .._uncertainty.sides import Confidence
from .availability import as_repair_of
from .contrast import forecast_contrast
from .describe import k_out_of_n
from .intervals import from_draws
from .lifetime import borrowed_alphas_notes, stagewise_frailty_notes
from .notes import distinct, with_caveats

_SHOWN = 10
MAX_PERIODS = 240


@record(
    "Forecast",
    "risk expected lower upper level within system age failed unit method draws failed_draws notes",
    side="side",
    periods="periods",
    failures="failures",
    outages="outages",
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
        How far the forecast looks ahead. The attributes above are for all of that time.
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
    periods : dict or None
        If `within` was a list: for each period its `start` and `end`, the `expected` number that
        stop in it with its `lower` and `upper` limit, and the running `total` with `total_lower`
        and `total_upper`. With `repair`, also its expected `failures` and `outages`.
    failures, outages : float
        With `repair`, the expected failures of parts and stops of systems in the whole fleet, of
        which one system may have several. Otherwise NaN.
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
    periods: dict[str, FloatArray] | None = None
    failures: float = np.nan
    outages: float = np.nan

    def _is_sound(self) -> bool:
        columns: list[Any] = [self.system, self.age, self.failed, self._labels or self.system]
        return {len(column) for column in columns} == {self.risk.size}

    def to_table(self, by: Literal["system", "period"] | None = None) -> Columns:
        """Give a row for each system, in the fleet's order, or for each period.

        Parameters
        ----------
        by : {"system", "period"}, optional
            By default "period" if `within` was a list, and otherwise "system".

        Returns
        -------
        dict
            `system` (its label, if it has one), `age`, `failed` and `risk`; or `periods`.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(2, "weibull", "equal", shape=2, scale=900)
        >>> list(model.forecast(100, age=[200, 500]).to_table())
        ['system', 'age', 'failed', 'risk']
        """
        usual = "system" if self.periods is None else "period"
        if as_choice(usual if by is None else by, "by", ("system", "period")) == "system":
            return self._table(slice(None))
        if self.periods is None:
            raise DataError("this forecast has no periods: give within= a list of their ends")
        return {
            name: column.astype(np.int64) if name.endswith(("lower", "upper")) else column.copy()
            for name, column in self.periods.items()
        }

    def _table(self, rows: Selection) -> dict[str, Any]:
        system = self.system[rows] if self._labels is None else self._labels.take(rows).values
        others = {name: getattr(self, name)[rows] for name in ("age", "failed", "risk")}
        return {"system": system} | others

    def plot(
        self, ax: Axes | None = None, *, label: str | None = None, color: Color | None = None
    ) -> Axes:
        """Draw each system's risk against its age; or each period's count, if there are periods.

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
        if self.periods is not None:
            return periods_picture(self.periods, self.level, self._total, self.unit)
        return forecast_picture(
            self.age, self.failed, self.risk, self._window, self._total, self.unit
        )

    @property
    def _window(self) -> str:
        return "a time of " * (not self.unit) + with_unit(self.within, self.unit)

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
        lines = [
            f"Fleet: {self._fleet}",
            f"Model: {self._model}",
            self._total,
            f"(It varies {how})",
        ]
        counts = f"{number(self.failures)} failures of parts, and {number(self.outages)} outages"
        return lines + [f"Expected in all: {counts}"] * (not np.isnan(self.failures))

    def _summary(self) -> Summary:
        if self.periods is not None:
            shown = {
                name: [number(value, 6 if name in ("start", "end") else 4) for value in column]
                if column.dtype.kind == "f"
                else column.tolist()
                for name, column in self.to_table().items()
            }
            return Summary(self._title, [*self._lines, "", table(shown, MAX_PERIODS)])
        risk = np.nan_to_num(self.risk, nan=-1)
        rows = np.flatnonzero(risk >= np.partition(risk, -min(_SHOWN, risk.size))[-_SHOWN:][0])
        rows = rows[np.argsort(-risk[rows], kind="stable")][:_SHOWN]
        columns = self._table(rows) | {"risk": list(map(number, self.risk[rows]))}
        among = ", of those whose risk is known" * bool((risk < 0).any())
        blocks: list[Block] = [*self._lines, "", f"Most at risk{among}:", table(columns)]
        more = f"({rows.size} of {risk.size:,} systems; to_table() has them all)"
        return Summary(self._title, blocks + [more] * (rows.size < risk.size))


class _Count(NamedTuple):
    """Of the systems that stop in some time."""

    risk: FloatArray
    lower: int
    upper: int


def as_period_ends(within: Any, unit: str | None) -> FloatArray:
    ends = as_vector(as_bare(within, "within", unit), "within")
    if not 0 < ends.size <= MAX_PERIODS:
        raise DataError(f"within must have from 1 to {MAX_PERIODS} times, not {ends.size:,}")
    require((ends > 0) & (ends < np.inf), ends, "within", "positive and finite")
    rule = "later than the one before, since each is the end of a period, counted from now"
    require(np.diff(ends, prepend=0) > 0, ends, "within", rule)
    return ends.copy()


def make_forecast(
    estimate: Estimate,
    within: object,
    repair: object,
    max_age: object,
    given: tuple[object, ...],
    confidence: Confidence,
    choice: Choice,
) -> Forecast:
    ends, unit = as_period_ends(within, estimate.unit), estimate.unit
    fleet = as_fleet(estimate, as_bare(given[0], "age", unit), *given[1:])
    if max_age is not None:
        fleet = _with_max_age(estimate, fleet, max_age, repair is not None)
    ahead, level, size = float(ends[-1]), confidence.two_sided, fleet.age.size
    source: PeriodTotals | RepairedRisks
    if repair is None:
        source = PeriodTotals(estimate, fleet, ends, choice, level)
        risks, uncertainty = source.whole.risks, source.uncertainty
        draws = uncertainty.draws or source.whole.normal_draws * uncertainty.has_error
        error, totals = risks.error if isinstance(risks, SimulatedRisks) else 0, {}
        more = ", and none is repaired" * (fleet.parts is not None)
        notes = forecast_contrast(estimate, fleet, ahead) if given[0] is not None else []
    else:
        law = as_repair_of(estimate, repair)
        source = RepairedRisks(estimate, fleet, ends, law, choice, level)
        risks, uncertainty = FleetRisks(estimate, fleet, ahead), source.models.uncertainty
        draws, error, notes = source.models.draws, source.error, source.notes
        totals = {"failures": source.failures, "outages": source.outages}
        more = f"; a repair takes {law.words(unit)}"
    # Without the sample, nothing limits the alpha of an empty stage.
    is_unlimited = risks.endless & (estimate.sample is None)

    @cache
    def count(first: int, last: int) -> _Count:
        risk, beyond = source.risk(first, last), risks.outruns(ends[last])
        limits = confidence.opened(source.limits(first, last, level), np.array([0, size]))
        risk[beyond] = np.nan
        unknown = np.count_nonzero(beyond | is_unlimited)
        return _Count(risk, int(limits[0]), int(min(limits[1] + unknown, size)))

    whole = count(0, ends.size - 1)
    periods = _periods(ends, count) | totals if np.ndim(as_bare(within, "within", unit)) else None
    return Forecast(
        whole.risk,
        float(whole.risk.sum()),
        whole.lower,
        whole.upper,
        confidence.level,
        ahead,
        fleet.system,
        np.ascontiguousarray(fleet.age),
        np.ascontiguousarray(fleet.failed),
        unit,
        uncertainty.method,
        draws,
        uncertainty.failed_draws,
        distinct(with_caveats(estimate, [*fleet.notes, *uncertainty.notes, *notes]), _notes(risks)),
        _labels_of(estimate, given[0], fleet),
        _described(estimate, fleet, given[0] is None)
        + more
        + f"; each risk is simulated, to about {error:.2%} of itself" * (error > 5e-5),
        estimate.model.title,
        confidence.side,
        periods and {name: frozen(column) for name, column in periods.items()},
        *(float(totals[name].sum()) if totals else np.nan for name in ("failures", "outages")),
    )


def _with_max_age(estimate: Estimate, fleet: Fleet, max_age: object, is_repaired: bool) -> Fleet:
    oldest = as_positive(as_bare(max_age, "max_age", estimate.unit), "max_age")
    if is_repaired or fleet.parts is not None or estimate.model.effects.has_common:
        raise DataError(
            "max_age is for systems whose parts are all of one age, so it does not go with "
            "repair=, the parts of a log, or a common cause"
        )
    if estimate.can(Can.STAGEWISE):
        raise DataError("max_age needs one baseline for all stages, and not a shape for each")
    return fleet._replace(max_age=oldest)


def _periods(ends: FloatArray, count: Callable[[int, int], _Count]) -> dict[str, FloatArray]:
    rows = []
    with progress_bar(ends.size, "periods") as advance:
        for last in range(ends.size):
            counts = count(last, last), count(0, last)
            rows.append([value for each in counts for value in (each.risk.sum(), *each[1:])])
            advance(1)
    names = "expected", "lower", "upper", "total", "total_lower", "total_upper"
    columns = dict(zip(names, np.transpose(rows).copy(), strict=True))
    return {"start": np.append(0, ends[:-1]), "end": ends} | columns


def _notes(risks: FleetRisks) -> list[str]:
    estimate, fleet = risks.estimate, risks.fleet
    endless, beyond = risks.endless, risks.outruns(risks.within)
    notes = stagewise_frailty_notes(estimate)
    for state in fleet.states:
        notes += borrowed_alphas_notes(estimate, state.n) * (state.at_risk.size > 1)
    if beyond.any():
        notes.append(
            "A nonparametric fit claims nothing past its data, which ends at "
            f"{number(risks.horizon, 6)}. "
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
    return notes


def _labels_of(estimate: Estimate, age: object, fleet: Fleet) -> Labels | None:
    """The sample's own, or the index of a pandas Series of ages."""
    if age is None:
        return estimate.data._labels and estimate.data._labels.take(fleet.system - 1)
    index = getattr(age, "index", ()) if hasattr(age, "iloc") else ()
    return as_labels(np.asarray(index)) if len(index) == fleet.age.size else None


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
    aged = "; age is that of the oldest part" * (fleet.parts is not None)
    if fleet.max_age < np.inf:
        oldest, younger = with_unit(fleet.max_age, estimate.unit), np.sum(fleet.age < fleet.max_age)
        aged = f"; a stop counts up to the age of {oldest}, and {younger:,} are younger"
    return f"{which}, each a {form}" + f", at {conditions}" * bool(conditions) + aged
