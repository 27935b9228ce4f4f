"""`sosc fit`."""

import argparse
from collections.abc import Callable
from functools import cache, partial

from .._api.fit import fit
from .._api.intervals import Intervals, quick_intervals
from .._api.modes import MEANINGS, modes_table
from .._base.errors import DataError, EstimationError, warn
from .._base.summary import Summary, table
from .._data.sample import description
from .._models.setting import number_or_name
from .._models.spec import as_spec
from .._uncertainty.charts import chart_of
from . import arguments as flags
from . import effects, models, pictures, source
from .batch import QUESTIONS, fit_groups
from .groups import add_by
from .model_flags import add_model, model_options
from .output import NotedTable, Output

_METHODS = "auto", "exact", "calibrated", "adjusted", "profile", "wald"
SUMMARY = "estimate the load, and a confidence band for the baseline"
EXAMPLES = """examples:
  sosc fit --dataset diabetic --plot band.png
  sosc fit failures.csv --baseline weibull --load power --json
  sosc fit wires.csv --n 35 --load power --level 0.9 --band-out band.csv
  sosc fit lots.csv --by lot --baseline weibull --load power --intervals 0.95 --out results.csv
  sosc fit found.csv --inspected 500 --baseline lognormal
  sosc fit tests.csv --baseline weibull --covariates 'log(voltage)' --at voltage=120
"""


def configure(parser: argparse.ArgumentParser) -> None:
    source.add_source(parser, [*source.SAMPLES, source.GROUPED])
    effects.add_at(model := add_model(parser))
    model.add_argument(
        "--each-mode", action="store_true", help="give a row for each mode of failure instead"
    )
    group = parser.add_argument_group("band and intervals")
    flags.add_level(group)
    flags.add_side(group)
    group.add_argument(
        "--band",
        choices=("auto", "calibrated", "exact", "asymptotic", "none"),
        metavar="METHOD",
        help="auto (default), calibrated, exact, asymptotic or none",
    )
    group.add_argument(
        "--weight",
        type=flags.weight,
        help="sqrtlog:C or power:A,B for the asymptotic band; for the exact one, a distance "
        "between the estimated cdf y and the true one z, such as 'abs(y-z)'",
    )
    group.add_argument(
        "--intervals",
        type=_method_or_level,
        nargs="?",
        const=True,
        metavar="METHOD",
        help="for the parameters: auto, exact, calibrated, adjusted, profile or wald; or just a "
        "level. With --by the default is adjusted, and each group gets its p-value and life too",
    )
    group.add_argument(
        "--simultaneous",
        action="store_true",
        default=None,
        help="intervals that cover all parameters at once",
    )
    group.add_argument(
        "--params",
        type=flags.names,
        metavar="NAMES",
        help="what the intervals and the region are for: some parameters, theta or tau",
    )
    group.add_argument(
        "--region",
        metavar="METHOD",
        help="a joint region: auto, jeffreys, hellinger, renyi, calibrated, likelihood or wald",
    )
    flags.add_draws(group)
    group = parser.add_argument_group("batches")
    add_by(group, "fit")
    models.add_needed(group, "; by default the life is a component's")
    group.add_argument("--p", type=float, help="the share that fails by that life (default: 0.1)")
    group.add_argument("--t", type=flags.time, metavar="TIME", help="give the reliability then too")
    group.add_argument("--scheduler", metavar="ADDRESS", help="send the groups to a Dask cluster")
    group = flags.add_output(parser, "the estimates", "the band")
    group.add_argument(
        "--plot-kind",
        choices=pictures.KINDS,
        metavar="KIND",
        help=f"what --plot draws: {', '.join(pictures.KINDS)}",
    )
    group.add_argument("--against", metavar="COLUMN", help="the covariate of --plot-kind life")
    group.add_argument(
        "--quantity", metavar="NAME", help="of --plot-kind batch: a parameter, life or reliability"
    )
    group.add_argument("--band-out", metavar="FILE", help="write the band's table, as --out does")
    source.add_columns(parser)


def _method_or_level(text: str) -> str | float:
    value = number_or_name(text)
    if value not in _METHODS and not (isinstance(value, float) and 0 < value < 1):
        choices = ", ".join(_METHODS)
        raise argparse.ArgumentTypeError(f"{text!r} is none of {choices}, nor a level such as 0.95")
    return value


def _each_mode(arguments: argparse.Namespace) -> Output:
    others = "mode at by level side band weight intervals simultaneous params region plot band_out"
    flags.refuse(arguments, f"{others} draws {QUESTIONS}", "cannot go with --each-mode")
    sample = source.read_sample(arguments)
    spec = as_spec(sample.kind, unit=sample.unit, **model_options(arguments))
    columns, notes = modes_table(sample, spec)
    title = f"Each mode: {spec.family.name} baseline, {spec.load.title}"
    warn(notes)
    summary = Summary(title, [description(sample), "", table(columns), MEANINGS])
    return Output(
        lambda: str(summary),
        lambda: {"modes": columns, "notes": notes, "data": source.about(sample)},
        {"out": lambda: NotedTable.of(columns, notes)},
        [],
        {},
    )


def run(arguments: argparse.Namespace) -> Output:
    if arguments.each_mode:
        return _each_mode(arguments)
    if isinstance(arguments.intervals, float):
        if arguments.level not in (None, arguments.intervals):
            raise flags.UsageError("--intervals and --level give two levels: give one")
        arguments.level, arguments.intervals = arguments.intervals, True
    picture = pictures.chosen_kind(arguments)
    conditions = effects.conditions(arguments)
    calibrated = arguments.intervals == "calibrated"
    for_band = "weight band_out" + " draws" * (not calibrated)
    if len(conditions) > 1:
        if arguments.band not in (None, "none"):
            raise flags.UsageError("--band is for one condition, and --at gives several")
        flags.refuse(arguments, for_band, "is for one condition's band")
        arguments.band, conditions = "none", [{}]
    if arguments.band == "none":
        flags.refuse(arguments, for_band, "needs a band")
        if picture in pictures.OF_BAND:
            raise flags.UsageError(f"--plot-kind {picture} needs a band")
    if arguments.by is not None or source.is_grouped(arguments):
        flags.refuse(arguments, "params region", "cannot go with --by")
        if picture == "region":
            raise flags.UsageError("--plot-kind region cannot go with --by")
        return fit_groups(arguments, picture, conditions[0])
    flags.refuse(arguments, f"scheduler quantity {QUESTIONS}", "needs --by")
    if picture == "batch":
        raise flags.UsageError("--plot-kind batch needs --by")
    if arguments.intervals is True:
        arguments.intervals = "auto"

    result = fit(source.read_sample(arguments), **model_options(arguments))
    result, band = effects.fit_at(result, conditions[0]), None
    if arguments.band != "none":
        options = flags.given(arguments, "level weight draws rng workers")
        try:
            band = result.band(method=arguments.band or "auto", **options)
        except (DataError, EstimationError) as error:
            raise type(error)(f"{error}. For the estimates alone, give --band none") from error
    chosen = flags.given(arguments, "level side intervals simultaneous params")
    region = None
    if arguments.region or picture == "region":
        options = flags.given(arguments, "level params")
        region = result.region(method=arguments.region or "auto", **options)

    @cache
    def intervals() -> Intervals:
        if not chosen:
            return quick_intervals(result._estimate)  # those that the summary shows
        options = "level side simultaneous params" + " draws rng workers" * calibrated
        return result.confint(
            method=arguments.intervals or "auto", **flags.given(arguments, options)
        )

    def text() -> str:
        parts = [result, intervals() if chosen and result.params else None, region, band]
        return "\n\n".join(str(part) for part in parts if part is not None)

    def estimates() -> NotedTable:
        chart = chart_of(result._estimate, arguments.params)
        columns = chart.to_table() | intervals().to_table()
        columns |= {"method": [intervals().method] * len(chart.names)}
        return NotedTable.of(columns, intervals().notes)

    tables: dict[str, Callable[[], NotedTable]] = {"out": estimates}
    if band is not None:
        tables["band_out"] = lambda: NotedTable.of(band.to_table(), band.notes)
    return Output(
        text,
        lambda: result.to_dict() | {"intervals": intervals(), "band": band, "region": region},
        tables,
        [
            region.plot
            if region and picture == "region"
            else partial(pictures.picture(picture, arguments), result, band)
        ],
        {"model": result._estimate.title, "level": arguments.level or 0.95}
        | flags.given(arguments, "side"),
    )
