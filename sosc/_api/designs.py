"""The result of `designs`."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from .._base.checks import FloatArray, as_choice, as_counts, as_floats
from .._base.errors import DataError
from .._base.hints import Axes, Color, Columns
from .._base.records import record
from .._base.summary import Result, Summary, number, percent, table
from .._estimators.estimate import Estimate
from .._life.drawn import Life
from .._models.setting import stress_term
from .._plots.draw import draw
from .._plots.layers import Picture
from .._plots.lifetimes import designs_picture
from .._uncertainty.choice import Choice
from .._uncertainty.sides import Confidence
from .contrast import life_contrast
from .lifetime import Lifetime, make_lifetime
from .notes import distinct, warn_of_new

_MOST_DESIGNS = 16
_SHARES = (np.arange(400) + 0.5) / 400


@record("Designs", "lifetimes stress same level side", notes="_early_notes")
class Designs(Result):
    """The lives of several k-out-of-n designs, from `Fit.designs` or `Model.designs`.

    Attributes
    ----------
    lifetimes : tuple of Lifetime
        One for each design, in the order given.
    stress : ndarray
        The initial load on each component of each design, as a multiple of that in the model.
    same : str
        The load that they have in common: "total" or "each".
    level : float
        The confidence level of a fit's intervals.
    side : str
        "both"; or "lower" or "upper", for one-sided limits.
    """

    lifetimes: tuple[Lifetime, ...]
    stress: FloatArray
    same: str
    level: float
    _early_notes: tuple[str, ...]  # those that need neither the means nor the limits
    side: str = "both"

    _derived: ClassVar = ("notes",)

    @property
    def notes(self) -> tuple[str, ...]:
        """The caveats, with those on each design's mean and limits."""
        level = self._confidence.two_sided
        return distinct(self._early_notes, *(life._notes_at(level) for life in self.lifetimes))

    @property
    def _confidence(self) -> Confidence:
        return Confidence(self.level, self.side)

    def _is_sound(self) -> bool:
        return self.stress.shape == (len(self.lifetimes),)

    @property
    def _designs(self) -> list[str]:
        return [f"{life.needed:,}-out-of-{life.n:,}" for life in self.lifetimes]

    @property
    def _estimate(self) -> Estimate:
        return self.lifetimes[0]._estimate

    @property
    def _has_limits(self) -> bool:
        return self.lifetimes[0]._uncertainty(self.level).has_error

    def to_table(self) -> Columns:
        """Give a row for each design.

        Returns
        -------
        dict
            `design`, `stress`, then `B10`, `median` and `mean`, each with its limits for a fit, and
            `outlives_first`: the probability that a system of this design outlives one of the
            first.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(3, "weibull", "stress", shape=2, scale=900, exponent=3)
        >>> model.designs([(2, 3), (3, 4)]).to_table()["outlives_first"].round(2)
        array([0.5 , 0.73])
        """
        warn_of_new(self.notes, self._early_notes)
        return self._by_design(self._life_tables())

    def _life_tables(self) -> list[dict[str, Any]]:
        return [life._table(self._confidence) for life in self.lifetimes]

    def _by_design(self, tables: list[dict[str, Any]]) -> dict[str, Any]:
        columns: dict[str, Any] = {"design": self._designs, "stress": np.array(self.stress)}
        parts = ["estimate", "lower", "upper"] if self._has_limits else ["estimate"]
        for row, quantity in enumerate(tables[0]["quantity"]):
            for part in parts:
                name = f"{quantity}_{part}".removesuffix("_estimate").replace(" ", "_")
                columns[name] = np.array([each[part][row] for each in tables])
        first, *others = (life._life for life in self.lifetimes)
        return columns | {"outlives_first": np.array([0.5, *(_outlives(p, first) for p in others)])}

    def plot(
        self, ax: Axes | None = None, *, label: str | None = None, color: Color | None = None
    ) -> Axes:
        """Draw each design's reliability; for a fit, with its intervals.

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
        >>> model = sosc.Model(3, "weibull", "stress", shape=2, scale=900, exponent=3)
        >>> ax = model.designs([(2, 3), (3, 4)]).plot()
        """
        return draw(self._picture(), ax, label, color)

    def _picture(self) -> Picture:
        designs = {
            f"{name} system"
            + f", each component at {percent(round(stress, 3))} load" * (stress != 1): (
                life._life,
                life._reliability_limits(self.level),
            )
            for name, stress, life in zip(
                self._designs, self.stress.tolist(), self.lifetimes, strict=True
            )
        }
        return designs_picture(
            designs,
            self._title.removeprefix("k-out-of-n ").capitalize(),
            self._conditions,
            self.level,
        )

    @property
    def _title(self) -> str:
        load = "total load" if self.same == "total" else "load on each component"
        return f"k-out-of-n designs at the same {load}"

    @property
    def _conditions(self) -> str:
        estimate, factor = self._estimate, float(self.stress[0])
        usual = _restressed(estimate, 1 / factor) if factor != 1 else estimate
        conditions = usual.setting.label(estimate.model)
        return "" if conditions == "stress 1" else conditions

    @property
    def _lines(self) -> list[str]:
        estimate, conditions = self._estimate, self._conditions
        lines = [f"Model: {estimate.model.title}" + f", at {conditions}" * bool(conditions)]
        total = f"stress: the load on each component, over that in a system of {estimate.model.n:,}"
        return lines + [total] * (self.same == "total")

    def _summary(self) -> Summary:
        tables = self._life_tables()
        columns, blocks = self._by_design(tables), list[Any](self._lines)
        outlives = columns.pop("outlives_first")
        if not self._has_limits:
            blocks.append(table(columns))
        else:
            long = {"design": np.repeat(self._designs, 3), "stress": np.repeat(self.stress, 3)}
            long |= {name: np.concatenate([each[name] for each in tables]) for name in tables[0]}
            methods = dict.fromkeys(
                life._uncertainty(self._confidence.two_sided).method for life in self.lifetimes
            )
            how = f"({self._confidence.phrase(' or '.join(methods), True)})"
            blocks += [table(long, len(long["design"])), how]
        blocks += [
            f"A {name} system outlives a {self._designs[0]} system with probability "
            f"{number(chance, 3)}."
            for name, chance in zip(self._designs[1:], outlives[1:], strict=True)
            if not np.isnan(chance)
        ]
        return Summary(self._title, blocks)


def _outlives(one: Life, other: Life) -> float:
    if one.curve.is_stepped or one.system.is_endless or other.system.is_endless:
        return np.nan
    return float(np.exp(-one.hazard(other.time_of(-np.log(_SHARES)))).mean())


def make_designs(
    estimate: Estimate, systems: object, same: object, confidence: Confidence, choice: Choice
) -> Designs:
    pairs = as_floats(systems, "systems")
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not 0 < len(pairs) <= _MOST_DESIGNS:
        raise DataError(
            f"systems must list up to {_MOST_DESIGNS} pairs (k, n), each a k-out-of-n design, not "
            f"{systems!r:.60}"
        )
    needed, sizes = as_counts(pairs[:, 0], "k"), as_counts(pairs[:, 1], "n")
    model, same = estimate.model, as_choice(same, "same", ("auto", "total", "each"))
    if estimate.design.kind == "records":
        raise DataError("records are no systems, so they have no designs")
    notes, has_stress = [], stress_term(model) is not None
    if same == "total" and not has_stress:
        raise DataError(
            f'the {model.title} does not say what a smaller load does: use load="stress", or '
            'same="each"'
        )
    if (
        has_stress
        and same != "each"
        and np.isinf(model.psi[model.parts.load]).any()
        and (sizes != model.n).any()
    ):
        cause = "no system had a second failure, so the fit does not say what another load does"
        if same == "total":
            raise DataError(f'{cause}: use same="each"')
        same = "each"
        notes.append(f"Each component carries the same initial load in every design: {cause}.")
    if same == "auto" and not has_stress and (sizes != model.n).any():
        notes.append(
            "Each component carries the same initial load in every design, so a larger design "
            'carries more in all. For the same total load, use load="stress".'
        )
    same = "total" if same != "each" and has_stress else "each"
    factors = model.n / sizes if same == "total" else np.ones(sizes.size)
    lifetimes = tuple(
        make_lifetime(_restressed(estimate, factor), None, k, 0, 0.0, n, choice, False)
        for k, n, factor in zip(needed.tolist(), sizes.tolist(), factors.tolist(), strict=True)
    )
    notes += life_contrast(
        {f"the B10 life of {life.needed}-out-of-{life.n}": life._asked for life in lifetimes}
    )
    caveats = distinct(*(life._early_notes for life in lifetimes), notes)
    return Designs(lifetimes, factors, same, confidence.level, caveats, confidence.side)


def _restressed(estimate: Estimate, factor: float) -> Estimate:
    term, values = stress_term(estimate.model), estimate.setting.values
    if term is None or factor == 1:
        return estimate
    stress = values.get(term.text, np.array([term.usual])) * factor
    schedules = {
        text: each._replace(values=each.values * factor) if text == term.text else each
        for text, each in estimate.setting.schedules.items()
    }
    setting = estimate.setting._replace(values=values | {term.text: stress}, schedules=schedules)
    return estimate._replace(setting=setting)
