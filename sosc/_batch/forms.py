"""The effects of a batch's rows. Most rows differ only in their covariates' ranges."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np

from .._base.checks import CountArray, FloatArray, IntArray
from .._base.ragged import places_by_key
from .._base.records import Record, record
from .._models.effects import Effects, Term
from .._models.transforms import TRANSFORMS

RANGE = ("reference", "least", "most")


def form_of(effects: Effects) -> Hashable:
    """Equal for effects that differ only in their `ranges_of`."""
    terms = tuple(
        (term.column, term.transform, term.levels, *map(_whole, term.parts))
        for term in effects.all_terms
    )
    return terms, effects.stress is None, effects.frail, effects.ages, effects.has_common


def _whole(term: Term) -> Hashable:
    return term.text, term.levels, term.reference, term.least, term.most


def ranges_of(effects: Effects) -> list[float]:
    return [getattr(term, name) for term in effects.all_terms for name in RANGE]


def with_ranges(form: Effects, ranges: FloatArray) -> Effects:
    if not form.all_terms:
        return form
    rows = ranges.reshape(-1, len(RANGE)).tolist()
    terms = [
        term._replace(**dict(zip(RANGE, row, strict=True)))
        for term, row in zip(form.all_terms, rows, strict=True)
    ]
    stress = None if form.stress is None else terms.pop(0)
    return form._replace(terms=tuple(terms), stress=stress)


@record("RowEffects", "forms form ranges")
class RowEffects(Record):
    forms: tuple[Effects, ...]
    form: CountArray  # each row's place among them; empty if all rows have the first
    ranges: FloatArray | None  # they run on from row to row; None if each row has its form's own

    def places(self, rows: int | IntArray) -> CountArray:
        return self.form[rows] if self.form.size else np.zeros_like(rows, np.int32)

    def of_row(self, row: int) -> Effects:
        form = self.forms[self.places(row)]
        if self.ranges is None or not form.all_terms:
            return form
        return with_ranges(form, self.ranges[self._edges[row] : self._edges[row + 1]])

    def references(self) -> dict[str, FloatArray | list[str | None]]:
        """By covariate, what each row's baseline is for, in the covariate's own unit.

        One that is in several terms has no single value, but each term has.
        """
        columns: dict[str, np.ndarray] = {}
        for rows in sorted(places_by_key(self.form), key=lambda rows: rows[0]):
            terms = self.forms[self.form[rows[0]]].all_terms
            for index, term in enumerate(terms):
                if term.parts:
                    continue
                values = np.full(rows.size, term.reference)
                if self.ranges is not None:
                    values = self.ranges[self._edges[rows] + len(RANGE) * index]
                name, is_alone = term.text, [t.column for t in terms].count(term.column) == 1
                if is_alone:
                    name, values = term.column, TRANSFORMS[term.transform].back(values)
                column = columns.setdefault(name, np.full(self.form.size, np.nan))
                if term.levels:
                    columns[name] = column = column.astype(object, copy=False)
                column[rows] = term.levels[0] if term.levels else values
        return {name: _of_one_type(column) for name, column in columns.items()}

    @cached_property
    def _edges(self) -> IntArray:
        widths = np.array([len(RANGE) * len(each.all_terms) for each in self.forms], np.int64)
        return np.append(0, np.cumsum(widths[self.form]))

    def _is_sound(self) -> bool:
        has_forms = bool(self.forms) and ((self.form >= 0) & (self.form < len(self.forms))).all()
        return bool(has_forms and (self.ranges is None or self.ranges.size == self._edges[-1]))


def _of_one_type(column: np.ndarray) -> FloatArray | list[str | None]:
    """A covariate may be numbers in one sample and a factor in another."""
    if column.dtype != object:
        return column
    return [str(value) if value == value else None for value in column.tolist()]
