"""What a compiled loop gives, and the notes of its fits without a Python call for each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import BoolArray, CountArray, FloatArray, IntArray
from .._base.ragged import places_by_key
from .._data.caveats import CUT_OFF, flagged_notes
from .._estimators.caveats import has_own_notes, model_notes, note_signs, sizes_note
from .._models.effects import NO_EFFECTS, Effects
from .._models.hazard import HazardModel
from .._models.spec import ModelSpec
from .._uncertainty.boundary import is_near_no_frailty
from .forms import form_of, with_ranges
from .part import Part, Traits

_FLAG_VALUES = 8


class Form(NamedTuple):
    """What the samples of one compiled call share, or at most have."""

    kind: int
    stages: int
    capacity: int
    least: int  # components of a system
    largest: int
    unended: bool = False  # they are rows of times without an end
    effects: Effects = NO_EFFECTS  # but for their ranges


class Fits(NamedTuple):
    """By sample. `psi` and `cov` run on from one fitted sample to the next."""

    status: CountArray
    culprit: CountArray
    stages: CountArray  # 0 where the fit failed
    flags: CountArray  # of its caveats
    systems: CountArray
    failures: CountArray
    loglik: FloatArray
    origin: FloatArray
    psi: FloatArray
    cov: FloatArray
    ranges: FloatArray  # a row a sample, as `ranges_of` gives them


class Looped(NamedTuple):
    """The results of a compiled loop, for some rows of a chunk."""

    part: Part
    rows: IntArray
    is_done: BoolArray  # the others are left to a single fit


class Alike(NamedTuple):
    """The fitted rows of a loop that have one number of stages."""

    rows: IntArray
    models: HazardModel  # with a leading axis
    cov: FloatArray
    ranges: FloatArray

    @property
    def variances(self) -> FloatArray:
        return self.cov[:, :: self.models.psi.shape[1] + 1]

    def regular(self) -> "Alike":
        """Those with no parameter on a bound, or near it."""
        psi, variances = self.models.psi, self.variances
        is_regular = (np.isfinite(psi) & (variances > 0)).all(axis=1)
        if self.models.effects.frail:
            is_regular &= ~is_near_no_frailty(psi[:, -1], variances[:, -1])
        index = np.flatnonzero(is_regular)
        origins: Any = np.ravel(self.models.origin)[index]
        models = replace(self.models, psi=psi[index], origin=origins)
        return Alike(self.rows[index], models, self.cov[index], self.ranges[index])

    def model(self, index: int) -> HazardModel:
        models = self.models
        origin, effects = (
            np.ravel(models.origin)[index],
            with_ranges(models.effects, self.ranges[index]),
        )
        return replace(models, psi=models.psi[index], origin=float(origin), effects=effects)


def sizes_of(fits: Fits, spec: ModelSpec, form: Form) -> CountArray:
    """Of each row's psi."""
    load_size = spec.load.size(fits.stages)  # type: ignore[arg-type]
    size = len(spec.family.names) + load_size + form.effects.size
    return np.where(fits.stages > 0, size, 0).astype(np.int32)


def by_stages(fits: Fits, spec: ModelSpec, form: Form) -> Iterator[Alike]:
    size = sizes_of(fits, spec, form)
    for stages in np.flatnonzero(np.bincount(fits.stages)[1:]) + 1:
        rows = np.flatnonzero(fits.stages == stages)
        psi, cov = _rows_of(fits.psi, size, rows), _rows_of(fits.cov, size**2, rows)
        origins: Any = fits.origin[rows]
        shape = int(form.largest), int(stages)
        models = HazardModel(spec.family, spec.load, *shape, psi, origins, form.effects)
        yield Alike(rows, models, cov, fits.ranges[rows])


def _rows_of(values: FloatArray, lengths: CountArray, rows: IntArray) -> FloatArray:
    """From values that run on, some rows of one length."""
    length = int(lengths[rows[0]])
    if values.size == rows.size * length:
        return values.reshape(rows.size, length)
    starts = np.cumsum(lengths, dtype=np.int64) - lengths
    return values[starts[rows, None] + np.arange(length)]


def part_of(
    fits: Fits, spec: ModelSpec, form: Form, sample_notes: Sequence[tuple[str, ...]]
) -> Part:
    """A row without a fit still lacks its reason."""
    traits, trait = _traits(fits, spec, form, sample_notes)
    largest, kinds = (np.full(trait.size, each, np.int32) for each in (form.largest, form.kind))
    counts = fits.stages, sizes_of(fits, spec, form), largest, kinds, fits.systems, fits.failures
    part = Part(*counts, fits.loglik, fits.origin, fits.psi, fits.cov, traits, trait, {})
    if not form.effects:
        return part
    return part._replace(forms={form_of(form.effects): form.effects}, ranges=fits.ranges.ravel())


def _traits(
    fits: Fits, spec: ModelSpec, form: Form, sample_notes: Sequence[tuple[str, ...]]
) -> tuple[list[Traits], CountArray]:
    """The distinct traits, and each row's place among them."""
    of_samples = {own: place for place, own in enumerate(dict.fromkeys(sample_notes))} or {(): 0}
    of_models, keys = {tuple[str, ...](): 0}, fits.flags.astype(np.int64)
    if len(of_samples) > 1:
        keys += _FLAG_VALUES * np.fromiter(map(of_samples.get, sample_notes), np.int64, keys.size)
    for alike in by_stages(fits, spec, form):
        for rows, notes in _noted_models(alike):
            place = of_models.setdefault(notes, len(of_models))
            keys[rows] += _FLAG_VALUES * len(of_samples) * place
    distinct, trait = (
        np.unique(keys, return_inverse=True) if keys.any() else (keys[:1], np.zeros_like(keys))
    )
    is_mixed = spec.load.by_size and form.least < form.largest
    of_sizes, traits = (sizes_note(int(form.largest)),) * bool(is_mixed), []
    by_sample, by_model = list(of_samples), list(of_models)
    shared = Traits(form=form_of(form.effects) if form.effects else None)
    for key in distinct.tolist():
        rest, flags = divmod(key, _FLAG_VALUES)
        model, sample = divmod(rest, len(of_samples))
        flagged = flagged_notes(flags, form.unended, spec.load.is_shared)
        first = (CUT_OFF,) * (CUT_OFF in flagged) + by_sample[sample]
        notes = tuple(dict.fromkeys((*first, *by_model[model], *of_sizes, *flagged)))
        traits.append(shared._replace(notes=notes))
    return traits, trait.astype(np.int32)


def _noted_models(alike: Alike) -> Iterator[tuple[IntArray, tuple[str, ...]]]:
    """Rows whose models have the same notes, with those."""
    columns = note_signs(alike.models, alike.variances)
    is_own = has_own_notes(alike.models, alike.ranges[:, 1::3], alike.ranges[:, 2::3])
    if not any(each.any() for each in (*columns, is_own)):
        return
    signs = np.column_stack(columns)
    noted = np.flatnonzero(signs.any(axis=1) | is_own)
    keys = np.column_stack([np.packbits(signs[noted], axis=1), (1 + noted) * is_own[noted]])
    for rows in places_by_key(keys):
        first = int(noted[rows[0]])
        yield alike.rows[noted[rows]], tuple(model_notes(alike.model(first), alike.cov[first]))
