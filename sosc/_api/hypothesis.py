"""The result of a test, and the question that leads to it."""

from collections.abc import Iterable
from typing import ClassVar, NamedTuple

from .._base.checks import FloatArray
from .._base.records import record
from .._base.summary import Result, Summary, number, percent
from .._data.history import History
from .._data.sample import Sample, rounding_notes, sample_caveats
from .._hypotheses.clusters import MARK as CLUSTER_MARK
from .._uncertainty.draws import failed_draws_notes, p_value
from .._uncertainty.mixtures import mixture_tail
from .notes import announced, distinct

LOAD_TEST = "Likelihood ratio test of the load"
WALD_TEST = "Wald test of the load"
BASELINE_TEST = "Test of the baseline"
PROPORTIONALITY_TEST = "Test of proportional hazards"
NESTED_TEST = "Likelihood ratio test of nested models"

# By the start of a test's name: what it means if the null is rejected, and if it is not.
_VERDICTS = {
    LOAD_TEST: ("the load is not the {null}", "the data agrees with the {null}"),
    WALD_TEST: ("the load is not the {null}", "the data agrees with the {null}"),
    BASELINE_TEST: (
        "a component's life does not follow {null}",
        "a component's life agrees with {null}",
    ),
    PROPORTIONALITY_TEST: (
        "the effect of a failure changes with age, which the model does not allow for",
        "there is no sign that the effect of a failure changes with age",
    ),
    NESTED_TEST: (
        "{larger} fits better, so {smaller} is not enough",
        "{smaller} is enough for this data",
    ),
}
_OF_SHARING = (
    "the data shows load sharing: a failure changes the hazard of the survivors",
    "the data does not show load sharing, though a small sample may miss it",
)
_OF_CLUSTERS = (
    "a failure is soon followed by others, but so closely that it may be a common cause and not "
    "load sharing"
)


@record(
    "HypothesisTest",
    "name null alternative statistic pvalue method df draws failed_draws notes",
    alike="_alike",
)
class HypothesisTest(Result):
    """The result of a test. A small p-value speaks against its null hypothesis.

    Attributes
    ----------
    name, null, alternative : str
        The test and its hypotheses, in words.
    statistic, pvalue : float
        The statistic, and the probability of one so large if the null is true.
    method : str
        "exact", "bootstrap", "adjusted" or "asymptotic".
    df : int or None
        The degrees of freedom of the asymptotic chi-square, where there is a single one.
    draws, failed_draws : int
        The simulated samples, and those of them that had no estimate.
    notes : tuple of str
        The caveats.
    """

    name: str
    null: str
    alternative: str
    statistic: float
    pvalue: float
    method: str
    df: int | None
    draws: int
    failed_draws: int
    notes: tuple[str, ...]
    _alike: str  # for a test of the load, a line that says if the systems were taken as alike

    _derived: ClassVar = ("verdict",)

    @property
    def verdict(self) -> str:
        """What the p-value means, in plain words, at the 5% level."""
        return self._verdict(0.05)

    @property
    def _may_be_common(self) -> bool:
        return any(CLUSTER_MARK in note for note in self.notes)

    def _verdict(self, size: float, smaller: str = "", larger: str = "the larger model") -> str:
        """`smaller` and `larger` are what to call a nested test's models."""
        words = next(pair for name, pair in _VERDICTS.items() if self.name.startswith(name))
        words = _OF_SHARING if self.null == "no load sharing" else words
        holds = self.pvalue > size
        if words is _OF_SHARING and self._may_be_common:
            words = _OF_CLUSTERS, words[1]
        null = self.null.replace("some ", "the fitted " if holds else "any ")
        smaller = smaller or ("the smaller model" if holds else "the smaller one")
        meaning = words[holds].format(null=null, smaller=smaller, larger=larger)
        return f"At the {percent(size)} level, {meaning}."

    def _summary(self) -> Summary:
        limit = f"{self.df} df" if self.df else "a chi-square mixture"
        how = f"{self.draws:,} draws" if self.draws else limit
        lines = [
            f"Null: {self.null}",
            f"Alternative: {self.alternative}",
            f"Statistic {number(self.statistic, 5)}, p = {self.pvalue:.3g} ({self.method}, {how})",
        ]
        lines += [self._alike] * bool(self._alike)
        return Summary(self.name, lines, verdict=f"Verdict: {self.verdict}")


class Question(NamedTuple):
    """What a test asks, and of which sample."""

    name: str
    null: str
    alternative: str
    sample: Sample
    loaded: bool = True  # whether one of its models shares load
    alike: str = ""
    fit_notes: tuple[str, ...] = ()  # of the models that are fitted for it
    told: tuple[str, ...] = ()  # notes, besides the sample's, that were already raised as warnings
    has_common: bool = False  # whether its models have a common cause, which explains ties

    def simulated(
        self, statistic: float, draws: FloatArray, exact: bool, notes: Iterable[str] = ()
    ) -> HypothesisTest:
        """`exact` tells whether the draws have the statistic's law, but for rounded times."""
        pvalue, failed = p_value(draws, statistic)
        method = "exact" if exact and not rounding_notes(self.sample) else "bootstrap"
        notes = [*notes, *failed_draws_notes(failed, draws.size)]
        return self._answered(statistic, pvalue, method, None, draws.size, failed, notes)

    def asymptotic(
        self, statistic: float, weights: FloatArray, method: str = "asymptotic"
    ) -> HypothesisTest:
        """`weights` are those of chi-square with 0, 1, 2, ... degrees of freedom."""
        df = weights.size - 1 if weights[-1] == 1 else None
        return self._answered(statistic, mixture_tail(weights, statistic), method, df)

    def _answered(
        self,
        statistic: float,
        pvalue: float,
        method: str,
        df: int | None,
        draws: int = 0,
        failed_draws: int = 0,
        notes: Iterable[str] = (),
    ) -> HypothesisTest:
        sample = self.sample
        ties_matter = self.loaded and not self.has_common
        caveats = distinct(sample_caveats(sample, ties_matter), self.fit_notes, notes)
        answer = statistic, pvalue, method, df, draws, failed_draws
        test = HypothesisTest(self.name, self.null, self.alternative, *answer, caveats, self.alike)
        return announced(test, (*sample.notes, *self.told))


def inexact_notes(history: History) -> list[str]:
    cause = "Censoring by time" if history.censored_by_time else "This model"
    return [f"{cause} leaves no exact test. This is a bootstrap."]
