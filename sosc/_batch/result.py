"""The result of `fit_many`."""

import numbers
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from .._api.band import Band
from .._api.fit import Fit
from .._base.checks import BoolArray, CountArray, FloatArray, IntArray
from .._base.errors import DataError, EstimationError, warn
from .._base.hints import Columns
from .._base.records import encode, frozen, record
from .._base.summary import Result, Summary, counted, table, unused_name
from .._estimators.estimate import Design, Estimate
from .._estimators.fitting import estimate, kept_sample
from .._models.effects import NO_EFFECTS, Effects
from .._models.families import Family
from .._models.hazard import HazardModel, knowledge_title
from .._models.loads import Load
from .._models.priors import Prior
from .._models.spec import ModelSpec
from .chunks import Chunk
from .work import KINDS


@record(
    "Batch",
    "labels loglik errors bands notes",
    baseline="_family",
    loads="_loads",
    until="_until",
    fixed="_fixed",
    prior="_prior",
    given_n="_given_n",
    given_end="_given_end",
    stages="_stages",
    n="_n",
    kind="_kind",
    origin="_origin",
    psi="_psi",
    cov="_cov",
    bad_data="_bad_data",
    schemes="_schemes",
    effects="_effects",
    watches="_watches",
    chunks="_chunks",
)
class Batch(Result):
    """One model's fit to each of many samples, from `fit_many`.

    ``batch[i]`` or ``batch[label]`` is a sample's `Fit`, or raises why there is none.

    Attributes
    ----------
    labels : tuple or None
        The keys, if the samples came as a dict.
    loglik : ndarray
        Each sample's log-likelihood.
    errors : tuple of str or None
        Why a sample has no fit, or None if it has one.
    bands : tuple of Band or None
        Each sample's band, if a `level` was given.
    notes : tuple of str
        The caveats.
    """

    labels: tuple[Any, ...] | None
    loglik: FloatArray
    errors: tuple[str | None, ...]
    bands: tuple[Band | None, ...] | None
    notes: tuple[str, ...]
    _family: Family
    _loads: tuple[Load, ...]
    _until: float
    _fixed: dict[str, float]
    _prior: dict[str, Prior]
    _given_n: IntArray | None
    _given_end: FloatArray | None
    _stages: CountArray
    _n: CountArray
    _kind: CountArray
    _origin: FloatArray
    _psi: FloatArray
    _cov: FloatArray
    _bad_data: BoolArray
    _schemes: dict[str, FloatArray]
    _effects: dict[str, Effects]  # by row, as the schemes are, where there are any
    _watches: dict[str, str]
    _chunks: tuple[Chunk, ...]  # the samples, if they were kept

    _derived: ClassVar = ("ok", "alpha")

    @cached_property
    def ok(self) -> BoolArray:
        """Whether each sample has a fit."""
        return frozen(self._stages > 0)

    @cached_property
    def alpha(self) -> FloatArray:
        """The load, a row a sample. NaN where there is no fit, and past a sample's last stage."""
        alpha = np.full((len(self), self._stages.max(initial=1)), np.nan)
        for rows in self._groups:
            alpha[rows, : self._stages[rows[0]]] = self._model_of(rows).alpha
        return frozen(alpha)

    def __len__(self) -> int:
        return self.loglik.size

    def __iter__(self) -> Iterator[Fit | None]:
        """Each sample's fit, with None for those that failed."""
        return (self._fit(row) if self.ok[row] else None for row in range(len(self)))

    def __contains__(self, key: Hashable) -> bool:
        """Whether it is a label, or the None that iterating gives for a sample that failed."""
        return self._row_of(key) is not None or (key is None and not self.ok.all())

    def __getitem__(self, key: Hashable) -> Fit:
        if isinstance(key, slice | list | np.ndarray):
            raise TypeError("a batch gives one fit at a time: slice alpha or to_table()'s columns")
        row = self._row_of(key)
        if row is None:
            if not (isinstance(key, numbers.Real) and float(key).is_integer()):
                raise KeyError(key)
            row = self._row_at(int(float(key)))
        if not self.ok[row]:
            raise (DataError if self._bad_data[row] else EstimationError)(self.errors[row])
        return self._fit(row)

    def to_table(self) -> Columns:
        """Give a row for each sample.

        Returns
        -------
        dict
            `sample`, `ok`, each parameter with its standard error, `loglik`, `aic` and `error`.
            With covariates, each row's baseline is for that sample's own reference. Columns such as
            `temp_reference` give it, as `Fit.at` takes it.

        Examples
        --------
        >>> import sosc
        >>> samples = {"first": sosc.datasets.kim_kvam(1), "second": sosc.datasets.kim_kvam(2)}
        >>> batch = sosc.fit_many(samples, load="power")
        >>> batch.to_table()["a"].round(2)
        array([2.27, 1.3 ])
        """
        labels: Any = np.arange(len(self)) if self.labels is None else [*map(_plain, self.labels)]
        if self.labels and set(map(type, labels)) not in ({int}, {float}):  # a column has one type
            labels = list(map(str, labels))
        columns: dict[str, Any] = {"sample": labels, "ok": self.ok}
        for rows in self._groups:
            model = self._model_of(rows)
            parameters = model.parameters(self._cov_of(rows))
            for name, value, stderr in zip(
                model.names, parameters.values.T, parameters.stderr.T, strict=True
            ):
                for column, values in ((name, value), (f"{name}_stderr", stderr)):
                    if column not in columns:
                        columns[column] = np.full(len(self), np.nan)
                    columns[column][rows] = values
        aic = 2 * (self._sizes - len(self._fixed)) - 2 * self.loglik
        columns |= {"loglik": self.loglik, "aic": aic, "error": list(self.errors)}
        for name, references in self._references().items():
            columns[unused_name(f"{name}_reference", columns)] = references
        return columns

    def _references(self) -> dict[str, FloatArray | list[str | None]]:
        """By covariate, what each row's baseline is for."""
        by_name: dict[str, dict[int, float | str]] = defaultdict(dict)
        for row in sorted(map(int, self._effects)):
            for name, value in _reference_of(self._effects_of(row)).items():
                by_name[name][row] = value
        return {name: _column(values, len(self)) for name, values in by_name.items()}

    def _reference_lines(self, noun: str = "sample") -> list[str]:
        has_terms = any(effects.all_terms for effects in self._effects.values())
        line = f"Each {noun}'s baseline is for its own reference, which ends its row."
        return [line] * has_terms

    @property
    def _model(self) -> str:
        load = self._loads[self._kind.min() if len(self) else 0]
        model = f"{self._family.name} baseline, {load.title}"
        model += "".join(f", with {each.title}" for each in list(self._effects.values())[:1])
        return model + knowledge_title(self._fixed, self._prior)

    @property
    def _title(self) -> str:
        return f"Batch of {counted(len(self), 'sample')}, {self.ok.sum():,} fitted: {self._model}"

    def _summary(self) -> Summary:
        columns: Any = self.to_table()
        names = list(columns)
        error = names.index("error")  # the references follow it
        shown = {name: columns[name] for name in names[:error][:10] + names[error + 1 :]}
        return Summary(self._title, [*self._reference_lines(), table(shown, 6)])

    def _is_sound(self) -> bool:
        columns = self._stages, self._n, self._kind, self._origin, self._bad_data, self.loglik
        return bool(
            {column.shape for column in columns} == {(len(self.errors),)}
            and all(each is None or len(each) == len(self) for each in (self.labels, self.bands))
            and len(self._loads) == len(KINDS)
            and np.isin(self._kind, range(len(KINDS))).all()
            and (not self._chunks or sum(map(len, self._chunks)) == len(self))
            and self._psi.shape + self._cov.shape == (self._sizes.sum(), (self._sizes**2).sum())
            and not (np.isnan(self._psi).any() or np.isnan(self._origin).any())
        )

    def _row_at(self, place: int) -> int:
        """`read` gives numbered groups labels of text, for which a number is easily mistaken."""
        if not -len(self) <= place < len(self):
            label = f": for the label, give {str(place)!r}" * (str(place) in self)
            raise IndexError(f"a batch of {len(self):,} has no position {place}{label}")
        row = place % len(self)
        if self.labels and self._row_of(str(place)) not in (None, row):
            taken = f"{place} was taken for a position, where the label is {self.labels[row]!r}"
            warn([f"{taken}. For the sample with that label, give {str(place)!r}."])
        return row

    def _row_of(self, label: object) -> int | None:
        """A label such as a date is text once it has been through JSON."""
        if not self.labels or not isinstance(label, Hashable):
            return None
        row = self._rows_by_label.get(label)
        return self._rows_by_label.get(_plain(encode(label))) if row is None else row

    @cached_property
    def _rows_by_label(self) -> dict[Any, int]:
        return {_plain(label): row for row, label in enumerate(self.labels or ())}

    @cached_property
    def _groups(self) -> list[IntArray]:
        """The fitted rows that share a load, a number of stages, n and their effects' names."""
        rows = np.flatnonzero(self.ok)
        key = (self._stages[rows].astype(np.int64) * 4 + self._kind[rows]) << 30 | self._n[rows]
        if self._effects:
            numbers: dict[Any, int] = {}
            forms = (
                (*each.coefficients, each.frail) for each in map(self._effects_of, rows.tolist())
            )
            pairs = zip(key.tolist(), forms, strict=True)
            key = np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs])
        order = np.argsort(key, kind="stable")
        return np.split(rows[order], np.flatnonzero(np.diff(key[order])) + 1) if rows.size else []

    @cached_property
    def _sizes(self) -> IntArray:
        sizes = np.zeros(len(self), np.int64)
        for rows in self._groups:
            load, effects = self._loads[self._kind[rows[0]]], self._effects_of(rows[0])
            stages = int(self._stages[rows[0]])
            sizes[rows] = len(self._family.names) + load.size(stages) + effects.size
        return frozen(sizes)

    @cached_property
    def _starts(self) -> tuple[IntArray, IntArray]:
        """Where each row begins in `_psi` and in `_cov`."""
        return np.cumsum(self._sizes) - self._sizes, np.cumsum(self._sizes**2) - self._sizes**2

    def _effects_of(self, row: int) -> Effects:
        return self._effects.get(str(row), NO_EFFECTS)

    def _model_of(self, rows: int | IntArray) -> HazardModel:
        """The model of one row, or of several rows of one group."""
        row = np.ravel(rows)[0]
        psi = self._psi[self._starts[0][rows, None] + np.arange(self._sizes[row])]
        load, n, stages = self._loads[self._kind[row]], int(self._n[row]), int(self._stages[row])
        origin: Any = self._origin[rows] if np.ndim(rows) else float(self._origin[row])
        known = self._effects_of(row), self._fixed, self._prior
        return HazardModel(self._family, load, n, stages, psi, origin, *known)

    def _cov_of(self, rows: IntArray) -> FloatArray:
        size = self._sizes[rows[0]]
        flat = self._cov[self._starts[1][rows, None] + np.arange(size**2)]
        return flat.reshape(rows.size, size, size)

    @cached_property
    def _possible_caveats(self) -> tuple[str, ...]:
        caveats = (note for note in self.notes if re.match(r"In [\d,]+ samples?: ", note))
        return tuple(f"Its sample was not kept, and may be among these. {note}" for note in caveats)

    def _fit(self, row: int) -> Fit:
        sample, model = None, self._model_of(row)
        if self._chunks:
            chunk = self._chunks[bisect_right(self._chunks, row, key=lambda chunk: chunk.first) - 1]
            sample = chunk.sample(row - chunk.first, self._given_n, self._given_end)
            if model.prior:
                return Fit(estimate(sample, ModelSpec.of(model, self._until)))
            sample = kept_sample(sample, model.family, model.load, model.effects, self._until)
        notes = () if self._chunks else self._possible_caveats
        design = Design(
            KINDS[self._kind[row]],
            self._until,
            self._schemes.get(str(row)),
            notes,
            self._watches.get(str(row), ""),
        )
        cov = self._cov_of(np.array([row])).ravel()
        return Fit(Estimate(model, cov, float(self.loglik[row]), design, sample))


def _reference_of(effects: Effects) -> dict[str, float | str]:
    """In each covariate's own unit. One with several terms has no single value, but each has."""
    reference: dict[str, float | str] = {}
    for term in effects.all_terms:
        if term.levels:
            reference[term.column] = term.levels[0]
        elif sum(other.column == term.column for other in effects.all_terms) == 1:
            reference[term.column] = term.usual
        else:
            reference[term.text] = term.reference
    return reference


def _column(by_row: dict[int, float | str], length: int) -> FloatArray | list[str | None]:
    """It has one type, though a covariate may be numbers in one sample and a factor in another."""
    if any(isinstance(value, str) for value in by_row.values()):
        return [str(by_row[row]) if row in by_row else None for row in range(length)]
    return np.array([by_row.get(row, np.nan) for row in range(length)])


def _plain(label: object) -> Any:
    """With Python's numbers for NumPy's, and a tuple for the list that JSON makes of one."""
    if type(label) is list or type(label) is tuple or type(label) is dict:
        return tuple(map(_plain, label.items() if isinstance(label, dict) else label))
    return label.item() if isinstance(label, np.generic) and label.dtype.kind in "biufU" else label
