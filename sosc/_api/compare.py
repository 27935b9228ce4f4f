"""The parametric models side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import FloatArray, IntArray
from .._base.errors import DataError
from .._base.hints import Columns, Terms, Time
from .._base.records import record
from .._base.summary import NO_FIT, Block, Result, Summary, table
from .._data.history import History
from .._data.sample import Sample, as_sample, history_of, sample_caveats
from .._estimators.diagnosis import Failure, no_estimate
from .._estimators.estimate import Estimate
from .._estimators.fitting import alternatives, attempt
from .._models.effects import Effects
from .._models.families import FAMILIES, Can, Family, as_family, parametric_names
from .._models.loads import as_load
from .._models.spec import ModelSpec, as_spec
from .checking import of_comparison, refuse_robust, taking_a_fit
from .contrast import models_differ
from .hints import ActsOn, Formula, SampleLike
from .modelled import Modelled
from .notes import announced

_ON_AGE = ", on age"
_LOADS = ("none", "equal", "stress", "power", "linear", "increasing", "free")


@record(
    "Comparison", "baseline load parameters loglik aic delta_aic lr lr_pvalue error acts_on notes"
)
class Comparison(Result):
    """Parametric models by AIC, the best first, from `compare`. Each attribute has a row a model.

    Attributes
    ----------
    baseline, load : tuple of str
        The model.
    parameters : ndarray
        The number of its parameters.
    loglik, aic, delta_aic : ndarray
        Its log-likelihood, Akaike's criterion, and how far that is above the best. NaN without a
        fit.
    lr, lr_pvalue : ndarray
        For the Weibull and the gamma: the likelihood ratio test of the exponential against it under
        that load, with one degree of freedom.
    error : tuple of str or None
        Why it could not be fitted.
    acts_on : tuple of str
        "hazard" or "age". A model that is the same under both has one row.
    notes : tuple of str
        The caveats.
    """

    baseline: tuple[str, ...]
    load: tuple[str, ...]
    parameters: IntArray
    loglik: FloatArray
    aic: FloatArray
    delta_aic: FloatArray
    lr: FloatArray
    lr_pvalue: FloatArray
    error: tuple[str | None, ...]
    acts_on: tuple[str, ...]
    notes: tuple[str, ...] = ()

    def to_table(self) -> Columns:
        """Give a row for each model.

        Returns
        -------
        dict
            The attributes from `baseline` to `acts_on`.

        Examples
        --------
        >>> import sosc
        >>> sosc.compare(sosc.datasets.aircraft()).to_table()["baseline"][0]
        'weibull'
        """
        columns = {name: getattr(self, name) for name in self._paths if name != "notes"}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in columns.items()
        }

    def _summary(self) -> Summary:
        columns: Any = self.to_table()
        failing: dict[str, list[str]] = {}
        errors, acts_on = columns.pop("error"), columns.pop("acts_on")
        for baseline, load, on, error in zip(
            self.baseline, self.load, acts_on, errors, strict=True
        ):
            if error:
                failing.setdefault(error, []).append(
                    f"{baseline}, {load}" + _ON_AGE * (on == "age")
                )
        if "age" in acts_on:
            columns = {"baseline": None, "load": None, "acts_on": acts_on} | columns
        reasons = [(NO_FIT, f"{'; '.join(models)}: {error}") for error, models in failing.items()]
        for name in ("loglik", "aic", "delta_aic"):
            columns[name] = ["-" if np.isnan(value) else f"{value:.2f}" for value in columns[name]]
        lines: list[Block] = [
            table(columns),
            "(A lower aic is better. A small lr_pvalue says that the family beats the "
            "exponential.)",
        ]
        return Summary("Parametric models by AIC", lines, remarks=reasons)


@taking_a_fit(of_comparison)
def compare(
    sample: SampleLike | Modelled,
    *,
    y: ArrayLike | None = None,
    covariates: Terms | None = None,
    stress: str | None = None,
    frailty: bool = False,
    baselines: Formula | Sequence[Formula] | None = None,
    acts_on: ActsOn | None = None,
    mode: str | None = None,
    common_cause: Time | None = None,
    robust: bool = False,
) -> Comparison:
    """Rank the parametric models: fit each named family under each named load.

    Parameters
    ----------
    sample : Sample or array_like
        The data, as for `fit`.
    y : array_like, optional
        The stress in each stage, for the linear load.
    covariates, stress, frailty : optional
        As for `fit`, in every model.
    baselines : list, optional
        The baselines to fit instead, such as SciPy families.
    acts_on : {"hazard", "age"}, optional
        Fit only that model of what a load does. By default both are fitted, where they differ.
    mode, common_cause, robust : optional
        As for `fit`, in every model. AIC uses no errors, so `robust` must stay False.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import sosc
    >>> ranking = sosc.compare(sosc.datasets.kim_kvam(1))
    >>> ranking.baseline[0], ranking.load[0]
    ('exponential', 'linear')
    """
    data = as_sample(sample)
    spec = as_spec(
        data.kind,
        load="linear",
        y=y,
        covariates=covariates,
        stress=stress,
        frailty=frailty,
        acts_on="hazard" if acts_on is None else acts_on,
        mode=mode,
        common_cause=common_cause,
        robust=robust,
        unit=data.unit,
    )
    refuse_robust(spec.robust, "a ranking by AIC")
    return comparison(data, spec, as_families(baselines), acts_on)


def comparison(
    data: Sample, shared: ModelSpec, families: list[Family], acts_on: str | None
) -> Comparison:
    """Each model has the options of `shared`, whose load stands for the one of its name."""
    from scipy.special import chdtrc

    loads = [shared.load if name == shared.load.name else as_load(name) for name in _LOADS]
    loads = [load for load in loads if not (load.by_size and data.kind == "records")]
    if history_of(data).largest == 1 and data.kind == "systems":  # where all loads are the same
        loads = loads[:1]
    history = history_of(data)
    specs = [shared._replace(family=family, load=load) for family in families for load in loads]
    if acts_on is None and data.kind != "records":
        others = [spec._replace(acts_on="age") for spec in specs]
        specs += [each for each in others if _is_another_model(each, history)]
    effects = [spec.effects_on(history) for spec in specs]
    outcomes = [_outcome(data, *pair) for pair in zip(specs, effects, strict=True)]
    if isinstance(outcomes[0], DataError) and len(set(map(str, outcomes))) == 1:
        raise outcomes[0]
    loglik = np.array([each.loglik if isinstance(each, Estimate) else np.nan for each in outcomes])
    fitted = {spec.key for spec, value in zip(specs, loglik, strict=True) if not np.isnan(value)}

    def error_of(spec: ModelSpec, outcome: Estimate | Failure | DataError) -> str | None:
        if isinstance(outcome, Failure):
            others = alternatives(spec).items()
            return str(
                no_estimate(outcome, [text for text, other in others if other.key in fitted])
            )
        return None if isinstance(outcome, Estimate) else str(outcome)

    errors = list(map(error_of, specs, outcomes))
    sizes = np.array(
        [
            len(spec.family.names) + spec.load.size(data.stages) + each.size
            for spec, each in zip(specs, effects, strict=True)
        ]
    )
    aic = 2 * sizes - 2 * loglik
    rows = {(spec.family.kind, spec.load.name): row for row, spec in enumerate(specs)}
    inner = [rows.get(("".join(spec.family.contains[:1]), spec.load.name), -1) for spec in specs]
    ratio = np.maximum(2 * (loglik - np.append(loglik, np.nan)[inner]), 0)
    order = np.argsort(aic, kind="stable")
    result = Comparison(
        tuple(specs[row].family.name for row in order),
        tuple(specs[row].load.name for row in order),
        sizes[order],
        loglik[order],
        aic[order],
        aic[order] - aic[order[0]],
        ratio[order],
        chdtrc(1, ratio[order]),
        tuple(errors[row] for row in order),
        tuple(specs[row].acts_on for row in order),
        _notes(data, [each for each in outcomes if isinstance(each, Estimate)]),
    )
    return announced(result, data.notes)


def _is_another_model(spec: ModelSpec, history: History) -> bool:
    """Whether it differs from that on the hazard, and could be fitted to such data."""
    if spec.load.is_shared and history.is_inspected and history.largest > 1:
        return False
    return models_differ(spec, spec.effects_on(history), history)


def _notes(sample: Sample, fits: list[Estimate]) -> tuple[str, ...]:
    """The notes of the sample and the fits. A note that only some fits have names them."""
    ties_matter = not any(fit.model.effects.has_common for fit in fits)
    of_sample, fits_by_note = sample_caveats(sample, ties_matter), defaultdict(list)
    for fit in fits:
        for note in fit.own_notes:
            if note not in of_sample:
                fits_by_note[note].append(fit)
    return of_sample + tuple(
        note if len(some) == len(fits) else f"For {_models(some, fits)}: {note}"
        for note, some in fits_by_note.items()
    )


def _models(some: list[Estimate], fits: list[Estimate]) -> str:
    """Name some fits by their loads or baselines if that sets them apart, or else one by one."""
    for part, path in (("load", "model.load.name"), ("baseline", "model.family.name")):
        name_of = attrgetter(path)
        names = dict.fromkeys(map(name_of, some))
        if sum(name_of(fit) in names for fit in fits) == len(some):
            return f"the {part}{'s' * (len(names) > 1)} {', '.join(names)}"
    return "; ".join(
        f"{m.family.name}, {m.load.name}" + _ON_AGE * m.effects.ages
        for m in (fit.model for fit in some)
    )


def as_families(baselines: Any) -> list[Family]:
    if baselines is None:
        return [FAMILIES[name] for name in parametric_names()]
    listed = baselines if isinstance(baselines, list | tuple) else [baselines]
    families = list(map(as_family, listed))
    if not families or not all(Can.FORMULA in family.can for family in families):
        raise DataError(
            "baselines must list parametric ones, since a partial likelihood has no AIC that "
            "compares with theirs"
        )
    return families


def _outcome(sample: Sample, spec: ModelSpec, effects: Effects) -> Estimate | Failure | DataError:
    try:
        return attempt(sample, spec, effects)
    except DataError as error:
        return error
