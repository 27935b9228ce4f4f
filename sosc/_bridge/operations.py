"""What R asks for that is not one call of a public function or method."""

import inspect
from collections import defaultdict
from collections.abc import Callable
from operator import attrgetter
from types import ModuleType
from typing import Any, cast

import numpy as np

import sosc

from .._api import estimates
from .._api.curves import converted_limits
from .._api.describe import life_effects, stage_line, stage_table
from .._api.fit import model_of
from .._api.intervals import from_draws
from .._api.report import write_report
from .._base.checks import as_choice, as_count, as_floats, as_generator, as_level
from .._base.errors import DataError
from .._base.hints import Side
from .._data.counts import risk_counts, stage_spans
from .._data.groups import are_plain, joinable
from .._data.labels import Labels
from .._data.sample import events_of
from .._estimators.fitting import estimate
from .._models.shapes import as_shapes
from .._models.transforms import scale_named as scale_named
from .._uncertainty.bootstrap import replicas
from .._uncertainty.sides import Confidence, as_confidence
from .._uncertainty.significance import deviates_of, pvalues_of
from .views import covariates_of, frame, view, worded
from .wire import Barred
from .wording import in_r

_SCIPY = "scipy.stats."


def _member(module: ModuleType, name: Any, argument: str) -> Callable[..., Any]:
    """A function of the module, which says what it takes if it is given something else."""
    function = getattr(
        module, as_choice(name, argument, [n for n in module.__all__ if n.islower()])
    )

    def checked(*arguments: Any, **keywords: Any) -> Any:
        signature = inspect.signature(function)
        try:
            bound = signature.bind(*arguments, **keywords)
        except TypeError as error:
            takes = " and ".join(signature.parameters) or "no argument"
            raise DataError(f'"{name}" takes {takes}: {error}') from error
        for key, value in bound.arguments.items():
            if isinstance(value, Barred) and isinstance(signature.parameters[key].default, bool):
                bound.arguments[key] = value.value
        return function(*bound.args, **bound.kwargs)

    return checked


def dataset(name: Any, /, *arguments: Any, **keywords: Any) -> Any:
    return _member(sosc.datasets, name, "name")(*arguments, **keywords)


def weight(family: Any, x: Any, /, *arguments: Any, **keywords: Any) -> Any:
    return _member(sosc.weights, family, "family")(*arguments, **keywords)(as_floats(x, "x"))


def scipy_family(name: str) -> Any:
    from scipy import stats

    law = getattr(stats, name.removeprefix(_SCIPY), None)
    if not isinstance(law, stats.rv_continuous):
        raise DataError(f"{name} is not a continuous distribution of SciPy")
    return law


def shape(family: Any, /, *arguments: Any, **keywords: Any) -> Any:
    if not (isinstance(family, str) and family.startswith(_SCIPY)):
        return _member(sosc.shapes, family, "family")(*arguments, **keywords)
    law = scipy_family(family)
    try:
        frozen = law(*arguments, **keywords)
    except TypeError as error:
        takes = ", ".join(filter(None, [law.shapes, "loc and scale"]))
        raise DataError(f"{family} takes {takes}") from error
    return as_shapes(frozen, "")[0]


def of_pairs(function: Callable[[Any], Any]) -> Callable[[Any, Any], Any]:
    """R's function of two arguments, which gets them as the columns of one matrix."""
    return lambda y, z: function(np.column_stack([y, z]))


def read(*arguments: Any, **options: Any) -> Any:
    result = sosc.read(*arguments, **options)
    if not isinstance(result, dict):
        return result
    return {
        key: view(each) if isinstance(each, DataError) else each for key, each in result.items()
    }


def same(result: Any) -> Any:
    return result


def item(result: Any, key: Any) -> Any:
    return result[key]


def listed(*items: Any) -> list[Any]:
    return list(items)


def keyed(names: list[str], *items: Any) -> dict[str, Any]:
    return dict(zip(names, items, strict=True))


def sample_of(fit: sosc.Fit) -> sosc.Sample:
    return fit.sample


def assumed(n: Any, baseline: Any, load: Any, params: Any, **options: Any) -> sosc.Model:
    return sosc.Model(n, baseline, load, **options, **params)


def simulated(model: Any, nsim: Any, rng: Any, systems: Any, failures: Any, end: Any) -> Any:
    """Without `systems`, they are like the fit's own sample.

    Many plain ones go as the first and the events of all, since R is slow to unpack each.
    """
    count, stream = as_count(nsim, "nsim", 1, 1_000_000), as_generator(rng)
    if systems is None:
        return list(replicas(model._estimate, count, stream))
    drawn = model_of(model).simulate(systems, failures=failures, end=end, rng=stream, samples=count)
    if not (are_plain(drawn) & joinable(drawn)).all():
        return drawn
    events = list(map(events_of, drawn))
    names = "start", "time", "risk", "failed", "stages", "tied"
    columns = {name: np.hstack(list(map(attrgetter(name), events))) for name in names}
    return {"like": view(drawn[0]), "events": columns}


def at_risk(fit: sosc.Fit, t: Any) -> Any:
    return risk_counts(fit._estimate.history, np.ravel(t))


def test_of(subject: str, fit: sosc.Fit, **given: Any) -> sosc.HypothesisTest:
    return getattr(sosc, f"{subject}_test")(fit, **given)


def report(
    fit: sosc.Fit,
    path: Any,
    needed: Any,
    level: Any,
    title: Any,
    rng: Any,
    call: str,
    labels: Any,
    include: Any,
    brief: Any,
) -> None:
    if labels is not None:  # R keeps them on its side
        sample = fit.sample._replace(_labels=Labels(None, tuple(labels)))
        fit = sosc.Fit(fit._estimate._replace(sample=sample))
    write_report(fit, path, needed, level, title, rng, call, in_r, include, brief)


def printed(result: Any) -> list[str]:
    """Python's own summary, without the notes."""
    return str(result._summary()).splitlines()


def stages(fit: sosc.Fit) -> dict[str, Any]:
    shown = stage_table(fit._estimate)
    return {"table": shown and frame(shown), "line": stage_line(fit._estimate, shown)}


def augmented(fit: sosc.Fit) -> Any:
    """The residuals, with when each stage began and ended."""
    residuals = fit.residuals()
    start, stop = stage_spans(fit._estimate.history, residuals.system, residuals.stage)
    columns = {
        "system": residuals.system,
        "stage": residuals.stage,
        "start": start,
        "stop": stop,
        "failed": residuals.failed,
        ".fitted": residuals.residual,
        ".resid": residuals._martingale,
    }
    return frame(columns, residuals.notes)


def table(result: Any) -> Any:
    return frame(result.to_table(), result.notes)


def lifetime_table(life: sosc.Lifetime, level: Any, side: Any) -> Any:
    notes = life._notes_at(as_confidence(level, side).two_sided)
    return frame(life.to_table(level, side=side), notes)


def lifetime_notes(life: sosc.Lifetime, level: Any, side: Any) -> list[str | None]:
    return worded(life._notes_at(as_confidence(level, side).two_sided))


def sample_table(sample: sosc.Sample) -> Any:
    return frame(sample.to_table() | covariates_of(sample), sample.notes)


def with_terms(fit: sosc.Fit, terms: list[str]) -> sosc.Fit:
    """The same model, but for its terms."""
    return sosc.Fit(estimate(fit.sample, fit._estimate.spec._replace(covariates=tuple(terms))))


def significance(fit: sosc.Fit) -> dict[str, Any]:
    deviates, names = deviates_of(fit._estimate), fit._estimate.model.effects.coefficients
    is_coefficient = np.array([name in names for name in fit.params], bool)
    return {
        "statistic": deviates,
        "p.value": pvalues_of(deviates),
        "is_coefficient": is_coefficient,
    }


def summary_intervals(fit: sosc.Fit, level: Any, method: Any) -> sosc.Intervals:
    """Without a method, the one that Python's summary takes."""
    if method is None:
        return fit._warned(estimates.summary_intervals(fit._estimate, as_level(level)))
    return fit.confint(level, method)


def life_effects_by(fit: sosc.Fit, method: str) -> Any:
    effects = life_effects(fit._estimate, method)
    return effects and frame(effects)


def curves(
    fit: sosc.Fit,
    conditions: Any,
    curve: str,
    x: Any,
    level: Any,
    stderr: bool,
    side: Any = "both",
    **how: Any,
) -> dict[str, Any]:
    """A curve at the points x, for each row of `conditions` in turn."""
    columns: dict[str, list[Any]] = defaultdict(list)
    notes = list(fit.notes)
    for values in rows_of(conditions):
        moved = fit.at(values) if values else fit
        columns["estimate"].append(getattr(moved, curve)(x))
        if (stderr or level is not None) and not isinstance(fit, sosc.Fit):
            raise DataError("a model's values are assumed, so its curves have no confidence limits")
        if stderr:
            columns["stderr"].append(moved.cumhaz_stderr(x))
        if level is not None:
            lower, upper = _curve_limits(moved, curve, x, as_confidence(level, side), how)
            columns["lower"].append(lower)
            columns["upper"].append(upper)
        notes += moved.notes
    flat = {name: np.ravel(column) for name, column in columns.items()}
    return {"columns": flat, "notes": worded(list(dict.fromkeys(notes)))}


def _curve_limits(
    fit: sosc.Fit, curve: str, x: Any, confidence: Confidence, how: dict[str, Any]
) -> Any:
    level, side = confidence.flipped if curve == "sf" else confidence
    if curve == "quantile":
        return fit.quantile_interval(x, level, side=cast(Side, side), **how)
    return converted_limits(fit.interval(x, level, side=cast(Side, side), **how), "cdf", curve)


def rows_of(columns: dict[str, Any] | None) -> list[dict[str, Any]]:
    """Columns as a dict for each row. No columns give one empty row."""
    if not columns:
        return [{}]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def lifetime_limits(life: sosc.Lifetime, curve: str, t: Any, level: Any, side: Any) -> Any:
    confidence = as_confidence(level, side)
    side = (confidence if curve == "sf" else confidence.flipped).side
    return converted_limits(life.interval(t, level, side=side), "sf", curve)


def lifetime_method(life: sosc.Lifetime, level: Any, side: Any) -> dict[str, Any]:
    limits = life._uncertainty(as_confidence(level, side).two_sided)
    return {name: getattr(limits, name) for name in ("method", "draws", "failed_draws")}


def how_limited(life: sosc.Lifetime) -> list[str | None]:
    limits = "The model's values are assumed, so there are no confidence limits."
    if life.method != "assumed":
        kind = Confidence(0.95).phrase(life.method, True)
        limits = f"The limits above are {kind}{from_draws(life)}."
    return worded([limits, *life._lines_on_load_and_error])
