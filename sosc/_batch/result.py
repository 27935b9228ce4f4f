"""The result of `fit_many`."""

from __future__ import annotations

import numbers
import re
from bisect import bisect_right
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from .._api.band import Band
from .._api.fit import Fit
from .._api.notes import with_timing_notes
from .._base.advice import verbatim
from .._base.checks import BoolArray, CountArray, FloatArray, IntArray, as_choice, as_flag
from .._base.errors import DataError, EstimationError, warn
from .._base.hints import Axes, Color, Columns
from .._base.ragged import places_by_key
from .._base.records import encode, frozen, record
from .._base.summary import Result, Summary, counted, number, table, unused_name
from .._data.sample import Sample
from .._estimators.caveats import model_notes
from .._estimators.estimate import Design, Estimate
from .._estimators.fitting import estimate, kept_sample
from .._estimators.restating import can_be_restated, can_restate
from .._models.families import Family
from .._models.hazard import HazardModel, knowledge_title
from .._models.loads import Load
from .._models.priors import Prior
from .._models.spec import ModelSpec
from .._plots.batches import ByLot, batch_picture
from .._plots.draw import draw
from .._plots.layers import Picture
from .chunks import Chunk
from .facts import RowFacts
from .forms import RowEffects
from .job import KINDS
from .questions import Questions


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
    facts="_facts",
    questions="_questions",
    answers="_answers",
    by_parameter="_by_parameter",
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
    _effects: RowEffects
    _watches: dict[str, str]  # by row, as the schemes are, where there are any
    _chunks: tuple[Chunk, ...]  # the samples, if they were kept
    _facts: RowFacts | None  # None if it was stored without them
    _questions: Questions
    _answers: dict[str, FloatArray]  # the p-values and the lives
    _by_parameter: dict[str, dict[str, FloatArray]]  # limits, and estimates at the conditions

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
        return self._fit_or_error(row)

    def _fit_or_error(self, row: int) -> Fit:
        if not self.ok[row]:
            raise (DataError if self._bad_data[row] else EstimationError)(self.errors[row])
        fit = self._fit(row)
        return Fit(with_timing_notes(fit._estimate)) if fit._estimate.sample else fit

    def to_table(self) -> Columns:
        """Give a row for each sample.

        Returns
        -------
        dict
            `sample`, `ok`, each parameter with its standard error, `loglik`, `aic`, `error`,
            `systems`, `failures` and `notes`. With `intervals`, each parameter also has its limits,
            and `pvalue`, `life`, any `reliability` and `method` follow them. A column such as
            `temp_reference` gives what a row's baseline is for, unless `at` says that for all.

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
        columns: dict[str, Any] = {"sample": labels, "ok": self.ok} | self._parameter_columns()
        facts, aic = self._row_facts, 2 * (self._sizes - len(self._fixed)) - 2 * self.loglik
        others = self._answer_columns()
        if others:
            others["method"] = facts.by_row(method or None for method in facts.methods)
        columns |= {unused_name(name, columns): values for name, values in others.items()}
        columns |= {"loglik": self.loglik, "aic": aic, "error": list(self.errors)}
        others = {f"{name}_reference": values for name, values in self._references().items()}
        others |= facts.counts() | {"notes": facts.by_row(map(" ".join, facts.notes))}
        for name, values in others.items():
            columns[unused_name(name, columns)] = values
        return columns

    def plot(
        self,
        quantity: str | None = None,
        ax: Axes | None = None,
        *,
        sort: bool = True,
        label: str | None = None,
        color: Color | None = None,
    ) -> Axes:
        """Draw one quantity for each sample, with its limits if the batch has `intervals`.

        Parameters
        ----------
        quantity : str, optional
            A parameter, "life" or "reliability". By default the life, or else the load.
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        sort : bool, default True
            Order the samples by their estimates, and not as they came.
        label, color : optional
            Its name in the legend, and its colour.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import sosc
        >>> model = sosc.Model(3, "weibull", "power", shape=2, scale=900, a=2)
        >>> lots = model.simulate(15, samples=20, rng=1)
        >>> ax = sosc.fit_many(lots, "weibull", "power", intervals=0.95).plot("a")
        """
        return draw(self._picture(quantity, sort), ax, label, color)

    def _picture(self, quantity: object, sort: object, labels: Sequence[Any] = ()) -> Picture:
        if not self.ok.any():
            raise DataError("no sample has a fit, so there is nothing to plot: see errors")
        columns, questions = self._parameter_columns(), self._questions
        names = [name for name in columns if f"{name}_stderr" in columns]
        model = self._model_of(max(self._groups, key=len))
        of_load = [name for name in names if name in self._load_names]
        choices = [*questions.of_lives, *of_load, *names]
        if not choices:
            raise DataError("this model has no parameter to plot: give intervals=0.95 for its life")
        name = as_choice(choices[0] if quantity is None else quantity, "quantity", choices)
        columns = self._answer_columns() | columns
        by_lot = ByLot(
            labels or self.labels or range(len(self)),
            *(columns.get(name + ending) for ending in ("", "_lower", "_upper")),
        )
        no_load = float(name not in ("slope", "exponent")) if name in of_load else None
        is_positive = name == "life" or no_load == 1 or name in model.positive_names
        what = name if name in names else self._words_for(name)
        limits = "" if by_lot.lower is None else questions.limits
        return batch_picture(by_lot, what, limits, as_flag(sort, "sort"), is_positive, no_load)

    @property
    def _load_names(self) -> set[str]:
        models = map(self._model_of, self._groups)
        return {name for model in models for name in model.names[model.parts.load]}

    def _words_for(self, answer: str) -> str:
        questions = self._questions
        needed = questions.needed
        whose = "a component" if needed is None else f"a system that needs {needed:,}"
        if answer == "life":
            return f"B{number(100 * questions.p, 6)} life of {whose}"
        return f"reliability of {whose} at {number(questions.t or 0, 6)}"

    def _parameter_columns(self) -> dict[str, FloatArray]:
        endings = ("", "_stderr", *("_lower", "_upper") * (self._questions.level is not None))
        columns: dict[str, FloatArray] = {}
        for rows in self._groups:
            model = self._model_of(rows)
            parameters = model.parameters(self._cov_of(rows))
            for name, value, stderr in zip(
                model.names, parameters.values.T, parameters.stderr.T, strict=True
            ):
                if name not in columns:
                    columns |= {name + ending: np.full(len(self), np.nan) for ending in endings}
                columns[name][rows], columns[f"{name}_stderr"][rows] = value, stderr
        for name, own in self._by_parameter.items():
            columns |= {name + f"_{key}" * bool(key): values.copy() for key, values in own.items()}
        return columns

    def _answer_columns(self) -> dict[str, Any]:
        names = ["pvalue"] * (self._questions.level is not None)
        names += [a + b for a in self._questions.of_lives for b in ("", "_lower", "_upper")]
        return {name: np.array(self._answers.get(name, [np.nan] * len(self))) for name in names}

    @cached_property
    def _row_facts(self) -> RowFacts:
        """Where they were not stored, the fits give them."""

        def facts(row: int) -> tuple[int, int, tuple[str, ...]]:
            notes = self._fit(row).notes if self.ok[row] else ()
            with suppress(DataError):
                if sample := self._sample(row):
                    return sample.systems, sample.failures, notes
            return 0, 0, notes

        return self._facts or RowFacts.of(map(facts, range(len(self))))

    def _references(self) -> dict[str, FloatArray | list[str | None]]:
        """By covariate, what each row's baseline is for; unless that is the same for all."""
        spec = ModelSpec(self._family, self._loads[0], fixed=self._fixed, prior=self._prior)
        is_simple = all(map(can_be_restated, self._effects.forms))
        at = self._questions.at if can_restate(spec) and is_simple else None
        common = {name for name, values in (at or {}).items() if len(values) == 1}
        for term in (term for form in self._effects.forms for term in form.all_terms):
            is_stress = "stress" in common and any(f.stress is term for f in self._effects.forms)
            if is_stress or common & {term.column, term.text}:
                common |= {term.column, term.text}
        return {name: own for name, own in self._effects.references().items() if name not in common}

    def _table_lines(self, noun: str = "sample") -> list[str]:
        """What the table's columns are for."""
        questions, lines = self._questions, []
        if questions.at:
            values = (f"{name} {','.join(own)}" for name, own in questions.at.items())
            lines.append(f"Conditions: {verbatim(', '.join(values))}.")
        if names := [f"{name}_reference" for name in self._references()]:
            where = verbatim(", ".join(names))
            lines.append(f"Each {noun}'s baseline is for its own reference, in {where}.")
        if questions.level is not None:
            meanings = [f"{name} is the {self._words_for(name)}" for name in questions.of_lives]
            limits = questions.limits
            lines.append(f"With {limits}. pvalue tests no load sharing; {'; '.join(meanings)}.")
        return lines

    @property
    def _model(self) -> str:
        load = self._loads[self._kind.min() if len(self) else 0]
        model = f"{self._family.name} baseline, {load.title}"
        model += "".join(each.title for each in self._effects.forms[1:2])
        return model + knowledge_title(self._fixed, self._prior)

    @property
    def _title(self) -> str:
        return f"Batch of {counted(len(self), 'sample')}, {self.ok.sum():,} fitted: {self._model}"

    def _shown(self, names: Sequence[str]) -> list[str]:
        """Those of the table's columns that a summary has room for."""
        error = names.index("error")
        references = [name for name in names[error:] if "_reference" in name]
        if self._questions.level is None:
            return [*names[:error][:10], *references]
        stems = [*sorted(self._load_names)[:1], *self._questions.of_lives]
        wanted = {stem + ending for stem in stems for ending in ("", "_lower", "_upper")}
        return [name for name in names if name in (*names[:2], "pvalue", *wanted, *references)]

    def _summary(self) -> Summary:
        columns: Any = self.to_table()
        shown = {name: columns[name] for name in self._shown(list(columns))}
        return Summary(self._title, [*self._table_lines(), table(shown, 6)])

    def _is_sound(self) -> bool:
        columns = self._stages, self._n, self._kind, self._origin, self._bad_data, self.loglik
        answers = self._answers, *self._by_parameter.values()
        return bool(
            {column.shape for column in columns} == {(len(self.errors),)}
            and all(each is None or len(each) == len(self) for each in (self.labels, self.bands))
            and len(self._loads) == len(KINDS)
            and self._effects.form.size in (0, len(self))
            and (self._facts is None or self._facts.remark.size == len(self))
            and all(each.shape == (len(self),) for own in answers for each in own.values())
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
        if self._effects.form.size:
            numbers: dict[Any, int] = {}
            names = ((*each.coefficients, each.frail) for each in self._effects.forms)
            form = np.array([numbers.setdefault(own, len(numbers)) for own in names])
            key = np.unique(key, return_inverse=True)[1] * len(numbers)
            key += form[self._effects.form[rows]]
        return [rows[places] for places in places_by_key(key)]

    @cached_property
    def _sizes(self) -> IntArray:
        sizes = np.zeros(len(self), np.int64)
        for rows in self._groups:
            load, effects = self._loads[self._kind[rows[0]]], self._effects.of_row(rows[0])
            stages = int(self._stages[rows[0]])
            sizes[rows] = len(self._family.names) + load.size(stages) + effects.size
        return frozen(sizes)

    @cached_property
    def _starts(self) -> tuple[IntArray, IntArray]:
        """Where each row begins in `_psi` and in `_cov`."""
        return np.cumsum(self._sizes) - self._sizes, np.cumsum(self._sizes**2) - self._sizes**2

    def _model_of(self, rows: int | IntArray) -> HazardModel:
        """The model of one row, or of several rows of one group."""
        row = np.ravel(rows)[0]
        psi = self._psi[self._starts[0][rows, None] + np.arange(self._sizes[row])]
        load, n, stages = self._loads[self._kind[row]], int(self._n[row]), int(self._stages[row])
        origin: Any = self._origin[rows] if np.ndim(rows) else float(self._origin[row])
        known = self._effects.of_row(row), self._fixed, self._prior
        return HazardModel(self._family, load, n, stages, psi, origin, *known)

    def _cov_of(self, rows: IntArray) -> FloatArray:
        size = self._sizes[rows[0]]
        flat = self._cov[self._starts[1][rows, None] + np.arange(size**2)]
        return flat.reshape(rows.size, size, size)

    @cached_property
    def _possible_caveats(self) -> tuple[str, ...]:
        caveats = (note for note in self.notes if re.match(r"In [\d,]+ samples?: ", note))
        return tuple(f"Its sample was not kept, and may be among these. {note}" for note in caveats)

    def _sample(self, row: int) -> Sample | None:
        if not self._chunks:
            return None
        chunk = self._chunks[bisect_right(self._chunks, row, key=lambda chunk: chunk.first) - 1]
        return chunk.sample(row - chunk.first, self._given_n, self._given_end)

    def _fit(self, row: int) -> Fit:
        fitted = self._estimate(row)
        with suppress(DataError):  # the row's notes then say why it has no such conditions
            fitted = self._questions.moved(fitted)
        return Fit(fitted)

    def _estimate(self, row: int) -> Estimate:
        sample, model, notes = self._sample(row), self._model_of(row), tuple[str, ...]()
        cov = self._cov_of(np.array([row])).ravel()
        if sample and model.prior:
            return estimate(sample, ModelSpec.of(model, self._until))
        if sample:
            sample = kept_sample(sample, model.family, model.load, model.effects, self._until)
        elif self._facts:
            own = set(model_notes(model, cov))
            notes = self._facts.fit_notes[self._facts.remark[row]]
            notes = tuple(note for note in notes if note not in own)
        else:
            notes = self._possible_caveats
        design = Design(
            KINDS[self._kind[row]],
            self._until,
            self._schemes.get(str(row)),
            notes,
            self._watches.get(str(row), ""),
        )
        return Estimate(model, cov, float(self.loglik[row]), design, sample)


def _plain(label: object) -> Any:
    """With Python's numbers for NumPy's, and a tuple for the list that JSON makes of one."""
    if type(label) is list or type(label) is tuple or type(label) is dict:
        return tuple(map(_plain, label.items() if isinstance(label, dict) else label))
    return label.item() if isinstance(label, np.generic) and label.dtype.kind in "biufU" else label
