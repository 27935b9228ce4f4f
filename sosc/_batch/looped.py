"""What a compiled loop gives, and the notes of its fits without a Python call for each."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import CountArray, FloatArray, IntArray
from .._data.caveats import flagged_notes
from .._estimators.caveats import model_notes, note_signs, sizes_note
from .._models.hazard import HazardModel
from .._models.spec import ModelSpec
from .part import Traits

_FLAG_VALUES = 8


class Form(NamedTuple):
    """What the samples of one compiled call share, or at most have."""

    kind: int
    stages: int
    capacity: int
    least: int  # components of a system
    largest: int
    unended: bool = False  # they are rows of times without an end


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


def traits_of_fits(
    fits: Fits,
    size: CountArray,
    spec: ModelSpec,
    form: Form,
    sample_notes: Sequence[tuple[str, ...]],
) -> tuple[list[Traits], CountArray]:
    """The distinct traits, and each row's place among them. They hold for the fitted rows."""
    of_samples = {notes: place for place, notes in enumerate(dict.fromkeys(sample_notes))} or {
        (): 0
    }
    of_models, keys = {tuple[str, ...](): 0}, fits.flags.astype(np.int64)
    if len(of_samples) > 1:
        keys += _FLAG_VALUES * np.fromiter(map(of_samples.get, sample_notes), np.int64, keys.size)
    for rows, notes in _noted_models(fits, size, spec, int(form.largest)):
        keys[rows] += _FLAG_VALUES * len(of_samples) * of_models.setdefault(notes, len(of_models))
    distinct, trait = (
        np.unique(keys, return_inverse=True) if keys.any() else (keys[:1], np.zeros_like(keys))
    )
    is_mixed = spec.load.by_size and form.least < form.largest
    of_sizes, traits = (sizes_note(int(form.largest)),) * bool(is_mixed), []
    by_sample, by_model = list(of_samples), list(of_models)
    for key in distinct.tolist():
        rest, flags = divmod(key, _FLAG_VALUES)
        model, sample = divmod(rest, len(of_samples))
        flagged = flagged_notes(flags, form.unended, spec.load.is_shared)
        traits.append(Traits(notes=(*by_sample[sample], *by_model[model], *of_sizes, *flagged)))
    return traits, trait.astype(np.int32)


def _noted_models(
    fits: Fits, size: CountArray, spec: ModelSpec, n: int
) -> Iterator[tuple[IntArray, tuple[str, ...]]]:
    """Rows whose models have the same notes, with those."""
    for stages in np.flatnonzero(np.bincount(fits.stages)[1:]) + 1:
        rows = np.flatnonzero(fits.stages == stages)
        psi, cov = rows_of(fits.psi, size, rows), rows_of(fits.cov, size**2, rows)
        form = spec.family, spec.load, n, int(stages)
        origins: Any = fits.origin[rows]
        signs = note_signs(HazardModel(*form, psi, origins), cov[:, :: psi.shape[1] + 1])
        if not signs.any():
            continue
        noted = np.flatnonzero(signs.any(axis=1))
        _, firsts, pattern = np.unique(np.packbits(signs[noted], axis=1), True, True, axis=0)
        for number, first in enumerate(noted[firsts].tolist()):
            model = HazardModel(*form, psi[first], float(fits.origin[rows[first]]))
            yield rows[noted[pattern.ravel() == number]], tuple(model_notes(model, cov[first]))


def rows_of(values: FloatArray, lengths: CountArray, rows: IntArray) -> FloatArray:
    """From values that run on, some rows of one length."""
    length = int(lengths[rows[0]])
    if values.size == rows.size * length:
        return values.reshape(rows.size, length)
    starts = np.cumsum(lengths, dtype=np.int64) - lengths
    return values[starts[rows, None] + np.arange(length)]
