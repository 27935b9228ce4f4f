"""What R shows of each result. Its `state` holds the stored fields that bring it back."""

from collections.abc import Mapping
from functools import singledispatch
from typing import Any

import numpy as np

import sosc

from .._api.describe import beta_lines, condition_lines, life_effects
from .._api.estimates import likelihood_of
from .._base.records import Record
from .._base.summary import Result, Summary
from .._data.counts import watched_failures
from .._data.sample import description, history_of, log_blocks
from .._models.setting import terms_of
from .serial import Attributed, named
from .wording import in_r


@singledispatch
def view(value: Any) -> Any:
    return value


@view.register(list)
@view.register(tuple)
def _items(items: Any) -> Any:
    """Always a list in R. Unwrapped, a list of None would arrive as a vector of missing texts."""
    return [Attributed(view(item), {}) for item in items]


@view.register
def _fault(error: sosc.DataError) -> Attributed:
    classes = ["sosc_data_error", "sosc_error", "error", "condition"]
    return Attributed({"message": in_r(str(error)), "call": None}, {"class": classes})


def frame(columns: Mapping[str, Any], notes: Any = (), *classes: str) -> Attributed:
    first = next(iter(columns.values()))
    rows = np.size(first.value if isinstance(first, Attributed) else first)
    attributes = {"class": [*classes, "data.frame"], "row.names": np.arange(1, rows + 1)}
    return Attributed(dict(columns), attributes | ({"notes": worded(notes)} if notes else {}))


def worded(messages: Any) -> list[str | None]:
    translated = {message: message and in_r(message) for message in set(messages)}
    return [translated[message] for message in messages]


def _public(result: Record) -> dict[str, Any]:
    names = [name for name in result._names if not name.startswith("_")]
    shown = {name: getattr(result, name) for name in (*result._derived, *names)}
    return shown | ({"notes": worded(shown["notes"])} if "notes" in shown else {})


def _result(r_class: str, result: Record, **more: Any) -> Attributed:
    return Attributed(
        _public(result) | more | {"state": result}, {"class": [r_class, "sosc_result"]}
    )


def _heading(result: Result) -> str:
    return result._summary().title


def _log_lines(sample: sosc.Sample) -> list[str]:
    blocks = log_blocks(sample)
    return [line[2:] for line in str(Summary("", blocks)).splitlines()[1:]] if blocks else []


def covariates_of(sample: sosc.Sample) -> dict[str, Any]:
    """The covariates, with a value for each row of `to_table`. A factor keeps its levels."""
    history, columns = history_of(sample), dict[str, Any]()
    for each in history.covariates:
        values = each.values[history.group]
        factor = {"levels": each.levels, "class": "factor"}
        columns[each.name] = Attributed(values.astype(int) + 1, factor) if each.levels else values
        if schedules := list(map(view, each.schedules)):
            columns[each.name] = [schedules[code] for code in values.astype(int)]
    return columns


@view.register
def _schedule(schedule: sosc.Schedule) -> Attributed:
    """A plain list in R, so that it can stand in a data frame."""
    fields = {"times": schedule.times, "values": schedule.values, "period": schedule.period}
    return Attributed(fields | {"title": _heading(schedule)}, {"class": "sosc_schedule"})


@view.register
def _sample(sample: sosc.Sample) -> Attributed:
    covariates = covariates_of(sample)
    return _result(
        "sosc_sample",
        sample,
        times=sample.times,
        n=sample.n,
        end=sample.end,
        covariates=frame(covariates) if covariates else None,
        source=in_r(sample.source),
        title=_heading(sample),
        modes=named(sample.modes) if sample.modes else None,
        stage_lines=_log_lines(sample),
        labels=None if sample._labels is None else sample.labels,
    )


@view.register
def _shape(shape: sosc.shapes.Shape) -> Attributed:
    return _result(
        "sosc_shape",
        shape,
        parameters=named(shape.parameters),
        support=np.array(shape.support),
        title=repr(shape),
    )


def _of_model(model: sosc.Fit | sosc.Model) -> dict[str, Any]:
    estimate = model._estimate
    return {
        "params": named(model.params),
        "acts_on": model.acts_on,
        "beta_factor": model.beta_factor if estimate.model.effects.has_common else None,
        "covariates": list(dict.fromkeys(term.column for term in terms_of(estimate.model))),
        "term_names": [term.text for term in estimate.model.effects.terms],
        "conditions": worded([*condition_lines(estimate), *beta_lines(estimate.model, None)]),
    }


@view.register
def _model(model: sosc.Model) -> Attributed:
    return _result("sosc_model", model, title=model._title, **_of_model(model))


@view.register
def _designs(designs: sosc.Designs) -> Attributed:
    return _result("sosc_designs", designs, lifetimes=view(designs.lifetimes))


@view.register
def _forecast(forecast: sosc.Forecast) -> Attributed:
    lines = worded([forecast._title, *forecast._lines])
    labels = forecast.to_table("system")["system"]
    shown = {"heading": lines, "system": labels, "place": forecast.system}
    return _result(
        "sosc_forecast", forecast, **shown, periods=forecast.periods and frame(forecast.to_table())
    )


@view.register
def _availability(result: sosc.Availability) -> Attributed:
    return _result("sosc_availability", result, table=frame(result.to_table()))


@view.register
def _policies(result: sosc.Policies) -> Attributed:
    probability = named(dict(zip(result.names, result.probability, strict=True)))
    return _result("sosc_policies", result, table=frame(result.to_table()), probability=probability)


@view.register
def _plan(plan: sosc.Plan) -> Attributed:
    return _result("sosc_plan", plan, table=frame(plan.to_table()))


@view.register
def _demonstration(test: sosc.Demonstration) -> Attributed:
    return _result("sosc_demonstration", test, table=frame(test.to_table()))


@view.register
def _fit(fit: sosc.Fit) -> Attributed:
    estimate, names = fit._estimate, list(fit.params)
    sample, life = estimate.sample, life_effects(estimate, "wald")
    return _result(
        "sosc_fit",
        fit,
        stderr=named(fit.stderr),
        cov=Attributed(fit.cov, {"dimnames": [names, names]}),
        fixed=named(fit.fixed) if fit.fixed else None,
        posterior=fit.posterior and frame(fit.posterior),
        until=estimate.design.until,
        systems=np.nan if sample is None else sample.systems,
        failures=np.nan if sample is None else watched_failures(sample),
        likelihood=likelihood_of(estimate),
        **_of_model(fit),
        life_effects=life and frame(life),
        title=f"Load-sharing fit: {estimate.model.title}",
        description=[]
        if sample is None
        else [*worded([description(sample), *sample.source.splitlines()]), *_log_lines(sample)],
    )


@view.register
def _band(band: sosc.Band) -> Attributed:
    return _result("sosc_band", band, title=_heading(band))


@view.register
def _region(region: sosc.Region) -> Attributed:
    return _result("sosc_region", region, title=_heading(region), basis=region._basis)


@view.register
def _lifetime(life: sosc.Lifetime) -> Attributed:
    return _result("sosc_lifetime", life, title=life._title, model=life._estimate.model.title)


@view.register
def _precedence(precedence: sosc.Precedence) -> Attributed:
    widths = precedence.bandwidth
    margins = {"dimnames": [["R1", "R2"], ["x", "y"]]}
    return _result(
        "sosc_precedence",
        precedence,
        bandwidth=None if widths is None else Attributed(widths, margins),
        title=_heading(precedence),
    )


@view.register
def _batch(batch: sosc.Batch) -> Attributed:
    errors = worded(batch.errors)
    *columns, (name, _) = batch.to_table().items()
    notes = batch._row_facts.by_row(" ".join(map(in_r, own)) for own in batch._row_facts.notes)
    table = dict(columns) | {"sample": np.arange(1, len(batch) + 1), "error": errors, name: notes}
    return _result(
        "sosc_batch",
        batch,
        errors=errors,
        bands=view(batch.bands),
        table=frame(table),
        shown=batch._shown(list(table)) if batch._questions.level else None,
        title=_heading(batch),
        conditions=worded(batch._table_lines()),
    )


@view.register
def _comparison(comparison: sosc.Comparison) -> Attributed:
    columns = comparison.to_table() | {"error": worded(comparison.error)}
    return frame(columns, comparison.notes, "sosc_comparison")


@view.register
def _residuals(residuals: sosc.Residuals) -> Attributed:
    return frame(residuals.to_table(), residuals.notes)


@view.register
def _intervals(intervals: sosc.Intervals) -> dict[str, Any]:
    return _public(intervals) | intervals.to_table()


@view.register
def _test(test: sosc.HypothesisTest) -> dict[str, Any]:
    return _public(test) | {"conditions": worded([test._alike] * bool(test._alike))}


view.register(sosc.Derived, _public)
