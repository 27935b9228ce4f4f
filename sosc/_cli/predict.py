"""`sosc predict`."""

import argparse
from functools import partial
from typing import Any

import numpy as np

from .._api.fit import Fit, fit
from .._api.lifetime import Lifetime
from . import arguments as flags
from . import effects, source
from .report import Report

SUMMARY = "say when a system will fail: its B10 life, median, mean and reliability"
EXAMPLES = """examples:
  sosc predict --dataset kim_kvam_1 --baseline weibull --plot reliability.png
  sosc predict failures.csv --baseline weibull --failures 2 --t 500,1000
  sosc predict failures.csv --baseline weibull --failed 1 --age 800
  sosc predict tests.csv --baseline weibull --covariates 'log(voltage)' --at voltage=120
"""


def configure(parser: argparse.ArgumentParser) -> None:
    source.add_source(parser, [*source.SAMPLES])
    group = parser.add_argument_group("question")
    add = group.add_argument
    add("--failures", type=int, metavar="K", help="which failure (default: the last stage's)")
    add("--failed", type=int, dest="so_far", metavar="J", help="the failures that it has had")
    add("--age", type=float, metavar="TIME", help="its age now; all times count from new")
    add("--components", type=int, metavar="N", help="its size, if unlike those in the data")
    add("--t", type=flags.numbers, metavar="TIMES", help="give the reliability at these times")
    add("--p", type=flags.numbers, metavar="PROBABILITIES", help="give these quantiles too")
    group = parser.add_argument_group("intervals")
    flags.add_level(group)
    group.add_argument(
        "--intervals",
        choices=("auto", "calibrated", "asymptotic"),
        metavar="METHOD",
        help="auto (default), calibrated or asymptotic",
    )
    flags.add_draws(group)
    flags.add_model(parser)
    effects.add_effects(parser, at=True)
    flags.add_output(parser, "the table", "the reliability")
    source.add_columns(parser, status=())


def run(arguments: argparse.Namespace) -> Report:
    conditions, sample = effects.conditions(arguments), source.read_sample(arguments)
    model = fit(sample, **flags.given(arguments, flags.MODEL))
    reports = [_predict(effects.fit_at(model, each), arguments) for each in conditions]
    report = reports[0] if len(reports) == 1 else _side_by_side(reports, conditions)
    return report._replace(
        text=lambda: f"{sample._replace(notes=())}\n\n{report.text()}",
        data=lambda: report.data() | {"data": source.about(sample)},
    )


def _predict(model: Fit, arguments: argparse.Namespace) -> Report:
    level = arguments.level or 0.95
    life = model.lifetime(
        arguments.failures,
        failed=arguments.so_far or 0,
        age=arguments.age or 0,
        n=arguments.components,
        method=arguments.intervals or "auto",
        **flags.given(arguments, "draws rng workers"),
    )
    columns = _answers(life, arguments.p, arguments.t, level)
    between = life.prediction_interval(level)
    answers = {"level": level, "table": columns, "prediction_interval": between}
    limits = life._limits(level)
    answers |= {name: getattr(limits, name) for name in ("method", "draws", "failed_draws")}
    return Report(
        lambda: life._summary(columns, between, level),
        lambda: life.to_dict() | answers,
        {"out": lambda: columns},
        [partial(life.plot, level=level)],
    )


def _side_by_side(reports: list[Report], conditions: list[effects.Condition]) -> Report:
    labels, tables = list(map(effects.label, conditions)), [r.tables["out"]() for r in reports]
    columns = {"at": np.repeat(labels, len(tables[0]["estimate"]))}
    columns |= {name: np.concatenate([each[name] for each in tables]) for name in tables[0]}
    return Report(
        lambda: "\n\n".join(report.text() for report in reports),
        lambda: {"table": columns, "at": conditions, "lifetimes": [r.data() for r in reports]},
        {"out": lambda: columns},
        [report.panels[0] for report in reports],
    )


def _answers(
    life: Lifetime, p: list[float] | None, t: list[float] | None, level: float
) -> dict[str, Any]:
    usual = life.to_table(level)
    blocks = [list(usual.values())]
    if p:
        names = [f"quantile {each:.15g}" for each in p]
        blocks.append([names, life.quantile(p), *life.quantile_interval(p, level)])
    if t:
        names = [f"reliability at {each:.15g}" for each in t]
        blocks.append([names, life.sf(t), *life.interval(t, level)])
    return {name: np.concatenate([block[j] for block in blocks]) for j, name in enumerate(usual)}
