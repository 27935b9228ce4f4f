"""The result of `policies`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from .._base.checks import FloatArray, as_positive
from .._base.errors import DataError
from .._base.hints import Axes, Color, Columns
from .._base.records import record
from .._base.summary import Block, Result, Summary, number, percent, span, table
from .._base.units import as_bare, with_unit
from .._decisions.drawn_figures import chances_of_least, side_by_side
from .._decisions.upkeep import FIGURES, Outcome, figures_of
from .._estimators.estimate import Estimate
from .._plots.draw import draw
from .._plots.layers import Picture, with_conditions
from .._plots.upkeep import PolicyPoints, policies_picture
from .._simulation.policy import OPTIONS, Policy, as_costs
from .._uncertainty.calibration import Sampling
from .._uncertainty.sides import Confidence
from .availability import (
    Availability,
    as_policy_of,
    availability_of,
    outcomes_under,
    require_replacement,
    share_digits,
)
from .notes import distinct

MAX_POLICIES = 64
_MOST_RIVALS = 3


@record(
    "Policies",
    "names probability notes",
    results="_bare_results",
    estimate="_estimate",
    gains="_gains",
)
class Policies(Result):
    """Ways to keep a system running, side by side, from `Fit.policies` or `Model.policies`.

    `policies[name]` is that policy's `Availability`.

    Attributes
    ----------
    names : tuple of str
        In the order given.
    probability : ndarray
        That each is the cheapest, given the fit's error. Without costs, that it has the highest
        availability.
    notes : tuple of str
        The caveats.
    """

    names: tuple[str, ...]
    probability: FloatArray
    notes: tuple[str, ...]
    _bare_results: tuple[Availability, ...]  # without the sample, which is stored once
    _estimate: Estimate
    _gains: FloatArray  # the lower limits of the gain on the first policy, then the upper ones

    _derived: ClassVar = ("best", "verdict")

    def _is_sound(self) -> bool:
        return (
            len(self.names) == len(self._results) == self.probability.size == self._gains.size / 2
        )

    def __getitem__(self, name: str) -> Availability:
        if name not in self.names:
            known = ", ".join(map(repr, self.names))
            raise DataError(f"there is no policy {name!r:.60}: they are {known}")
        return self._results[self.names.index(name)]

    @cached_property
    def _results(self) -> list[Availability]:
        return [result._replace(_estimate=self._estimate) for result in self._bare_results]

    @property
    def _ranked_by(self) -> str:
        return "cost" if self._results[0]._policy.costs else "unavailability"

    @property
    def _values(self) -> FloatArray:
        return np.array([getattr(each, self._ranked_by) for each in self._results])

    @property
    def best(self) -> str:
        """The name of the cheapest policy, as estimated; without costs, of the most available."""
        return self.names[np.lexsort((-self.probability, self._values))[0]]

    @property
    def verdict(self) -> str:
        """Which is cheapest and how sure that is, or that the data cannot tell."""
        first, best = self._results[0], self.names.index(self.best)
        is_costed = self._ranked_by == "cost"
        superlative = "the cheapest" if is_costed else "the most available"
        if len(self.names) == 1:
            return f"{self.best!r} is the only policy, so there is nothing to compare."
        if self.probability[best] >= first.level:
            sure = _chance(self.probability[best])
            verdict = f"{self.best!r} is {superlative}, with {sure} probability."
        else:
            order = np.argsort(-self.probability, kind="stable")[:_MOST_RIVALS]
            rivals = [
                f"{self.names[each]!r} {_chance(self.probability[each], first.level)}"
                for each in order
                if self.probability[each] >= 0.01
            ]
            judge = "simulation" if first.method == "assumed" else "data"
            verdict = (
                f"The {judge} cannot tell which is {superlative}. As estimated it is "
                f"{self.best!r}. The probabilities are: {', '.join(rivals)}."
            )
            if np.count_nonzero(self.probability >= 0.01) == len(rivals) < len(self.names):
                verdict += " Each other policy has under 1%."
        if not best:
            return verdict
        gain, limits = self._values[0] - self._values[best], self._gains.reshape(2, -1)[:, best]
        whole = f"a system over {with_unit(first.within, self._estimate.unit)}"
        told = f"saves {number(gain, 3)} {whole}" if is_costed else f"gains {number(gain, 3)}"
        lower, upper = (float(f"{each:.3g}") for each in limits)
        return (
            f"{verdict} Against {self.names[0]!r} it {told} "
            f"({percent(first._confidence.two_sided)} limits: {span(lower, upper)})."
        )

    def to_table(self) -> Columns:
        """Give a row for each policy, in the order given.

        Returns
        -------
        dict
            `policy`, and the figures of `Availability`, each with its `_lower` and `_upper` limit.
            With costs: the `saving` on the first policy, with its limits, and the probability that
            it is the `cheapest`. Without them, that it is the `most_available`. Last is the largest
            `simulation_error`, as a share of its figure.

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(3, "weibull", "equal", shape=2, scale=900)
        >>> options = {"slow": {"repair": 20}, "quick": {"repair": 2}}
        >>> model.policies(3650, options, needed=2).to_table()["most_available"]
        array([0., 1.])
        """
        tables = [each.to_table() for each in self._results]
        columns: dict[str, Any] = {"policy": list(self.names)}
        for row, quantity in enumerate(tables[0]["quantity"]):
            for part in ("estimate", "lower", "upper"):
                name = f"{quantity}_{part}".removesuffix("_estimate")
                columns[name] = np.array([each[part][row] for each in tables])
        if self._ranked_by == "cost":
            widest = np.multiply.outer([-np.inf, np.inf], np.ones(len(tables)))
            lower, upper = self._results[0]._confidence.opened(self._gains.reshape(2, -1), widest)
            saving = self._values[0] - self._values
            columns |= {"saving": saving, "saving_lower": lower, "saving_upper": upper}
        columns[self._chance_name] = np.array(self.probability)
        return columns | {"simulation_error": np.array([r._relative_error for r in self._results])}

    @property
    def _chance_name(self) -> str:
        return "cheapest" if self._ranked_by == "cost" else "most_available"

    def plot(
        self, ax: Axes | None = None, *, label: str | None = None, color: Color | None = None
    ) -> Axes:
        """Draw each policy's cost with its limits; without costs, its unavailability.

        If some differ only in `replace_at`, it is drawn against that age.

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
        >>> model = sosc.Model(1, "weibull", shape=3, scale=900)
        >>> ages = {f"at {age}": {"replace_at": age} for age in (200, 400, 600, 800)}
        >>> costs = {"failure": 5, "replacement": 1}
        >>> ax = model.policies(9000, ages, needed=1, repair=0, costs=costs).plot()
        """
        return draw(self._picture(), ax, label, color)

    def _picture(self) -> Picture:
        first, policies = self._results[0], [each._policy for each in self._results]
        limits = [
            each._limits.reshape(2, -1)[:, FIGURES.index(self._ranked_by)] for each in self._results
        ]
        apart_from_age = [each._replace(replace_at=np.inf) for each in policies]
        kinds = [
            next(i for i, b in enumerate(apart_from_age) if a._equals(b)) for a in apart_from_age
        ]
        ages = np.array([each.replace_at for each in policies])
        points = PolicyPoints(
            self.names, np.array(kinds), ages, self._values, *np.transpose(limits)
        )
        over = with_unit(first.within, self._estimate.unit)
        what = f"cost of a system over {over}" if self._ranked_by == "cost" else "unavailability"
        subject = with_conditions("", self._estimate.setting.label(self._estimate.model))
        return policies_picture(
            points, what, subject, first._confidence.two_sided, self._estimate.unit
        )

    @property
    def _title(self) -> str:
        first = self._results[0]
        systems = {each._policy.system_words for each in self._results}
        system = f"{systems.pop()}, " if len(systems) == 1 else ""
        return f"Policies: {system}over {with_unit(first.within, self._estimate.unit)}"

    def _shown(self) -> dict[str, Any]:
        columns, name = self.to_table(), self._ranked_by
        digits = max(share_digits(each) for each in columns["unavailability"]) - 1
        shown = {"policy": columns["policy"]}
        shown["availability"] = [f"{each:.{digits}f}" for each in columns["availability"]]
        counts = ["outages", "failures", *["replacements"] * bool(columns["replacements"].any())]
        shown |= {each: [number(value, 3) for value in columns[each]] for each in counts}
        for heading, each in ((name, name), ("lower", f"{name}_lower"), ("upper", f"{name}_upper")):
            shown[heading] = [number(value, 4 if name == "cost" else 3) for value in columns[each]]
        return shown | {self._chance_name: list(map(_chance, self.probability))}

    def _summary(self) -> Summary:
        each = self._results
        lines = distinct(*(result._model_lines for result in each))
        simulated = max(each, key=lambda result: result.draws)
        errors = simulated._error_lines(max(result._relative_error for result in each))
        blocks: list[Block] = [*lines, "", table(self._shown(), MAX_POLICIES)]
        blocks += ["(means for one system that starts new)", *errors]
        return Summary(self._title, blocks, verdict=self.verdict)


def _chance(probability: float, short_of: float = np.inf) -> str:
    """A few hundred draws cannot show certainty."""
    if round(probability, 2) >= short_of:
        return f"just under {percent(short_of)}"
    return ">99%" if probability > 0.99 else "<1%" if probability < 0.01 else f"{probability:.0%}"


def as_policies(estimate: Estimate, policies: Any, shared: Mapping[str, Any]) -> dict[str, Policy]:
    """Each one's options are laid over the shared ones, and so are its costs."""
    if not isinstance(policies, Mapping) or not 0 < len(policies) <= MAX_POLICIES:
        raise DataError(
            f"policies must give the options of 1 to {MAX_POLICIES} policies by name, not "
            f"{policies!r:.60}"
        )
    shared_costs, checked = as_costs(shared["costs"]) or {}, dict[str, Policy]()
    for name, own in policies.items():
        if str(name) in checked:
            raise DataError(f"two policies are named {str(name)!r:.60}")
        try:
            if not isinstance(own, Mapping):
                raise DataError(f"it must give options by name, or none, not {own!r:.60}")
            for option in own.keys() - {*OPTIONS}:
                raise DataError(f"{option!r:.60} is no option: they are {', '.join(OPTIONS)}")
            costs = shared_costs | (as_costs(own.get("costs")) or {})
            checked[str(name)] = as_policy_of(estimate, {**shared, **own, "costs": costs})
        except DataError as error:
            raise DataError(f"in the policy {str(name)!r:.60}, {error}") from error
    require_replacement([*checked.values()])
    if not any(each.costs for each in checked.values()):
        return checked
    return {
        name: each._replace(costs=each.costs or {"upkeep": 0.0}) for name, each in checked.items()
    }


def make_policies(
    estimate: Estimate,
    within: object,
    policies: object,
    shared: Mapping[str, object],
    confidence: Confidence,
    sampling: Sampling,
) -> Policies:
    ahead = as_positive(as_bare(within, "within", estimate.unit), "within")
    named = as_policies(estimate, policies, shared)
    outcomes = outcomes_under(estimate, [*named.values()], ahead, confidence, sampling)
    results = [availability_of(each, confidence, sampling) for each in outcomes]
    values = _drawn_side_by_side(outcomes, np.random.default_rng(sampling.seed))
    tails = np.array([1 - confidence.two_sided, 1 + confidence.two_sided]) / 2
    gains = np.quantile(values[:, :1] - values, tails, axis=0, method="hazen")
    return Policies(
        tuple(named),
        chances_of_least(values),
        _notes_of(dict(zip(named, results, strict=True))),
        tuple(each._replace(_estimate=estimate._replace(sample=None)) for each in results),
        estimate,
        gains.ravel(),
    )


def _drawn_side_by_side(outcomes: list[Outcome], rng: np.random.Generator) -> FloatArray:
    """The figure that ranks them."""
    fitted, drawn = [], []
    for each in outcomes:
        policy, within = each.plants.policy, each.plants.within

        def figure(sums: FloatArray, policy: Policy = policy, within: float = within) -> FloatArray:
            return figures_of(policy, within, sums)[..., -1 if policy.costs else 0]

        fitted.append(each.fitted.read(figure))
        drawn += [] if each.drawn is None else [each.drawn.read(figure)]
    features = np.unique(np.hstack([each.plants.features for each in outcomes]), axis=1)
    return side_by_side(fitted, drawn, features, rng)


def _notes_of(results: Mapping[str, Availability]) -> tuple[str, ...]:
    """One that holds for only some policies names them."""
    notes = []
    for note in distinct(*(each.notes for each in results.values())):
        names = [repr(name) for name, each in results.items() if note in each.notes]
        some = ", ".join(names[:_MOST_RIVALS]) + " and others" * (len(names) > _MOST_RIVALS)
        notes.append(note if len(names) == len(results) else f"Of {some}: {note}")
    return tuple(notes)
