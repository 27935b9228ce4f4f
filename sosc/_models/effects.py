"""What sets components apart: the terms of covariates, a stress, and a frailty."""

import math
import re
from collections.abc import Callable, Iterable
from itertools import product

import numpy as np

from .._base.advice import verbatim
from .._base.checks import LARGEST_COVARIATE, FloatArray
from .._base.errors import DataError
from .._base.records import Record, record
from .._data.courses import values_at_risk
from .._data.covariates import Covariate
from .._data.history import History
from .._kernels import core
from .transforms import TRANSFORMS, parse_terms, term_text

MAX_COEFFICIENTS = 1_000  # a fit's time grows as their square, or faster
MAX_TERM_VALUES = 500_000_000  # in the matrix of the terms, 4 GB


@record("Term", "column transform levels reference least most parts")
class Term(Record):
    """A function of one covariate. A factor has a coefficient for each level but its first.

    An interaction is the product of its `parts`. Its column is its text, and it is 0 where they are
    all at their references.
    """

    column: str
    transform: str
    levels: tuple[str, ...]
    reference: float  # its mean over the components or the time at risk; or a factor's level
    least: float  # of the covariate
    most: float
    parts: "tuple[Term, ...]" = ()

    @property
    def text(self) -> str:
        return term_text(self.column, self.transform) if self.transform else self.column

    @property
    def function(self) -> str:
        """The transform without its scale of temperature."""
        return self.transform.partition(" ")[0]

    @property
    def is_reciprocal(self) -> bool:
        """By its column's name, such as 1/temp. It falls as the stress rises."""
        return bool(re.search(r"\b1 ?/|\binv(erse)?[_ .]", self.column, re.IGNORECASE))

    @property
    def names(self) -> list[str]:
        if self.parts:
            return list(map(":".join, product(*(part.names for part in self.parts))))
        if len(self.levels) < 2:
            return [self.text]
        return [f"{self.column}[{level}]" for level in self.levels[1:]]

    @property
    def usual(self) -> float:
        """The covariate's value at the reference."""
        return float(TRANSFORMS[self.transform].back(self.reference))

    def write(self, values: FloatArray, matrix: FloatArray, place: int) -> int:
        """Fill its columns from `place` on, a row for each value, and give the place after them.

        They are 0 at the reference.
        """
        if self.levels:
            width = width_of([self])
            matrix[:, place : place + width] = values[:, None] == np.arange(1, width + 1)
            if self.reference:
                matrix[:, place + int(self.reference) - 1] -= 1
            return place + width
        if self.transform:
            values = TRANSFORMS[self.transform].forward(values)
        np.subtract(values, self.reference, matrix[:, place])
        return place + 1

    def fill(
        self, values_of: "Callable[[Term], FloatArray | None]", matrix: FloatArray, place: int
    ) -> int:
        """`write`, from the values of each simple term. One that has None is at its reference."""
        if not self.parts:
            values = values_of(self)
            return place + width_of([self]) if values is None else self.write(values, matrix, place)
        whole, usual = np.ones((len(matrix), 1)), np.ones(1)
        for part in self.parts:
            own, centre = np.zeros((len(matrix), width_of([part]))), part.centre
            part.fill(values_of, own, 0)
            whole = (whole[:, :, None] * (own + centre)[:, None]).reshape(len(matrix), -1)
            usual = np.outer(usual, centre).ravel()
        matrix[:, place : place + usual.size] = whole - usual
        return place + usual.size

    @property
    def centre(self) -> FloatArray:
        """What `write` takes off each of its columns."""
        if self.levels:
            return 1.0 * (np.arange(1, width_of([self]) + 1) == self.reference)
        return np.array([self.reference])

    def check(self, least: float, most: float) -> None:
        """Refuse it unless it exists for values of the covariate in that range."""
        _, _, bound, rule, _ = TRANSFORMS[self.transform]
        if not (bound < least and most < LARGEST_COVARIATE):
            value, rule = (most, TRANSFORMS[""].rule) if bound < least else (least, rule)
            raise DataError(
                f"the covariate {self.column!r} has the value {value:.15g}, but must be {rule}"
                + f" for its {self.function}" * bool(self.transform)
            )

    def _is_sound(self) -> bool:
        return self.transform in TRANSFORMS


@record("Effects", "terms stress frail ages mode window robust")
class Effects(Record):
    terms: tuple[Term, ...] = ()
    stress: Term | None = None  # whose coefficient is the stress load's exponent
    frail: bool = False
    ages: bool = False  # load and terms act on a component's age, and not just on its hazard
    mode: str | None = None  # of the failures that are fitted
    window: float | None = None  # of a common cause
    robust: bool = False  # its errors are the sandwich's

    def __bool__(self) -> bool:
        """Whether a model with them is more than the papers' plain one."""
        if self is NO_EFFECTS:
            return False
        return self.set_apart or self.ages or self.robust or self.by_cause

    @property
    def has_common(self) -> bool:
        return self.window is not None

    @property
    def by_cause(self) -> bool:
        """Whether a fit tells failures apart by their causes."""
        return self.mode is not None or self.window is not None

    @property
    def set_apart(self) -> bool:
        """Whether they let systems or components differ."""
        return bool(self.terms or self.stress or self.frail)

    @property
    def acts_on(self) -> str:
        return "age" if self.ages else "hazard"

    @property
    def stress_as_term(self) -> "Effects":
        """With a coefficient for the stress that is apart from the load."""
        return self._replace(terms=self.all_terms, stress=None)

    @property
    def coefficients(self) -> list[str]:
        return [name for term in self.terms for name in term.names]

    @property
    def size(self) -> int:
        """The number of parameters that they add."""
        return width_of(self.terms) + self.has_common + self.frail

    @property
    def all_terms(self) -> tuple[Term, ...]:
        return self.terms if self.stress is None else (self.stress, *self.terms)

    @property
    def simple_terms(self) -> tuple[Term, ...]:
        """Those of one covariate, with the parts of interactions."""
        simple = {each.text: each for term in self.all_terms for each in term.parts or (term,)}
        return tuple(simple.values())

    @property
    def title(self) -> str:
        """How a model's title goes on after its load."""
        parts = [] if self.stress is None else [f"stress {self.stress.column}"]
        parts += [term.text for term in self.terms] + ["gamma frailty"] * self.frail
        if self.window is not None:
            parts.append("a common cause" + f" within {self.window:.6g}" * (self.window > 0))
        title = f", with {', '.join(parts)}" * bool(parts) + ", acting on age" * self.ages
        title += "" if self.mode is None else f", for the mode {verbatim(self.mode)}"
        return title + ", with robust errors" * self.robust

    def matrix(self, history: History, stressed: bool) -> FloatArray:
        """A row for each of the history's `conditions`. If `stressed`, the first column is the log
        stress."""
        values = {each.name: each.values for each in history.conditions}
        terms, place = self.all_terms, int(stressed and self.stress is None)
        matrix = np.zeros((_rows_of(history), place + width_of(terms)))
        for term in terms:
            place = term.fill(lambda simple: values[simple.column], matrix, place)
        return matrix


NO_EFFECTS = Effects((), None, False)


def _rows_of(history: History) -> int:
    return history.groups if history.courses is None else history.courses.conditions[0].values.size


def most_coefficients(groups: int) -> int:
    return min(MAX_COEFFICIENTS, MAX_TERM_VALUES // max(groups, 1))


def require_few_coefficients(counts: dict[str, int], groups: int = 1) -> None:
    """`counts` has each term's coefficients, and `groups` is the rows of their matrix."""
    total = sum(counts.values())
    most = most_coefficients(groups)
    if total <= most:
        return
    widest = max(counts, key=counts.__getitem__)
    source = f", {counts[widest]:,} of them from {widest!r}" * (counts[widest] > 1)
    where = f" for {groups:,} rows of covariates" * (most < MAX_COEFFICIENTS)
    raise DataError(
        f"the terms have {total:,} coefficients{source}, but the limit{where} is {most:,}: merge "
        "levels, or take fewer terms. For a factor that only tells the systems apart, leave it out "
        "and give frailty=True"
    )


def width_of(terms: Iterable[Term]) -> int:
    """The number of their coefficients."""
    width = 0
    for term in terms:
        width += math.prod(max(len(each.levels) - 1, 1) for each in term.parts or (term,))
    return width


def coefficient_counts(terms: Iterable[Term]) -> dict[str, int]:
    return {term.text: width_of([term]) for term in terms}


def terms_on(
    history: History, texts: tuple[str, ...] | None, stress: str | None, takes_stress: bool
) -> tuple[Term, ...]:
    """The log of any stress, and then the terms: without `texts`, each other covariate as it is."""
    columns = history.covariates_by_name
    parsed: list[tuple[tuple[str, str], ...]]
    if texts is None:
        parsed = [((name, ""),) for name in columns if name != stress]
    else:
        parsed = parse_terms(texts, columns)
    if stress is not None:
        log_stress = ((_known(stress, columns, "stress"), "log"),)
        if log_stress in parsed and takes_stress:
            raise DataError(
                f"stress is {stress!r}, whose log is a term too, so its exponent would "
                "count twice: leave out that term, or leave out stress= to fit both"
            )
        parsed = [log_stress, *(each for each in parsed if each != log_stress)]
    if not parsed:
        return ()
    simple = {
        (name, transform): _term(columns[_known(name, columns, "covariates")], transform, history)
        for parts in parsed
        for name, transform in parts
    }
    terms = tuple([product_of([simple[part] for part in parts]) for parts in parsed])
    if width_of(terms) > most_coefficients(rows := _rows_of(history)):
        require_few_coefficients(coefficient_counts(terms), rows)
    return terms


def product_of(parts: list[Term]) -> Term:
    """Its own range means nothing, but that it is not constant."""
    if len(parts) == 1:
        return parts[0]
    return Term(":".join(part.text for part in parts), "", (), 0.0, 0.0, 1.0, tuple(parts))


def _known(name: str, columns: dict[str, Covariate], argument: str) -> str:
    if name in columns:
        return name
    has = f"its covariates are {', '.join(map(repr, columns))}" if columns else "it has none"
    forms = '. A term is "name", "log(name)", "arrhenius(name)", "a:b" or "a*b"'
    forms *= "(" in name
    raise DataError(
        f"{argument} names {name!r}, which the sample lacks: {has}. Give covariates= where the "
        f"sample is read or made{forms}"
    )


def _term(covariate: Covariate, transform: str, history: History) -> Term:
    name, values, members = covariate.name, covariate.values, history.members
    if covariate.schedules:
        by_row = history.entries, history.time, history.count
        values, members = values_at_risk(covariate.take(history.group), *by_row)
        Term(name, transform, (), 0.0, 0.0, 0.0).check(values.min(), values.max())
        values, members = values[members > 0], members[members > 0]
    if covariate.levels and transform:
        raise DataError(
            f"the covariate {name!r} is text, so it has no {transform.split()[0]}: give numbers"
        )
    least, most, mean = core.summary_of(values, members)
    term = Term(name, transform, covariate.levels, 0.0 if covariate.levels else mean, least, most)
    term.check(least, most)
    if covariate.usual is not None:
        return term._replace(reference=float(TRANSFORMS[transform].forward(covariate.usual)))
    if not transform:
        return term
    return term._replace(
        reference=core.summary_of(TRANSFORMS[transform].forward(values), members)[2]
    )
