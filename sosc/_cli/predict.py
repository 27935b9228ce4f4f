"""`sosc predict`."""

import argparse
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from .._api.lifetime import Lifetime
from .._api.modelled import Modelled
from .._base.units import as_bare
from .._uncertainty.sides import as_confidence
from . import arguments as flags
from . import effects, models
from .groups import add_by
from .output import NotedTable, Output

SUMMARY = "say when a system will stop: its B10 life, median, mean and reliability"
EXAMPLES = """examples:
  sosc predict --dataset kim_kvam_1 --baseline weibull --plot reliability.png
  sosc predict failures.csv --baseline weibull --needed 2 --t 500,1000
  sosc predict lots.csv --by lot --baseline weibull --needed 2 --out lives.csv
  sosc predict failures.csv --baseline weibull --failed 1 --age 800
  sosc predict tests.csv --baseline weibull --covariates 'log(voltage)' --at voltage=120
  sosc predict test.csv --baseline weibull --fixed shape=2 --t 1000 --level 0.9 --side lower
  sosc predict --n 4 --baseline weibull --load equal --assume shape=2,scale=900 --needed 3
"""


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("question")
    add = group.add_argument
    models.add_needed(group)
    add(
        "--failures", type=int, metavar="R", help="or the failure that stops it (default: the last)"
    )
    add("--failed", type=int, dest="so_far", metavar="J", help="the failures that it has had")
    add("--age", type=flags.times, dest="ages", metavar="TIME", help="its age, or each part's")
    add("--components", type=int, metavar="N", help="its size, if unlike those in the data")
    add("--t", type=flags.times, metavar="TIMES", help="give the reliability at these times")
    add("--p", type=flags.numbers, metavar="PROBABILITIES", help="give these quantiles too")
    add_by(group, "fit and answer for")
    models.add_intervals(parser)
    flags.add_output(parser, "the table", "the reliability")
    models.add_basis(parser)


def run(arguments: argparse.Namespace) -> Output:
    conditions = effects.conditions(arguments)

    def at_conditions(model: Modelled) -> Output:
        outputs = [_predict(effects.fit_at(model, each), arguments) for each in conditions]
        return outputs[0] if len(outputs) == 1 else _side_by_side(outputs, conditions)

    return models.answered(arguments, "A life", at_conditions, sets_conditions=False)


def _predict(model: Modelled, arguments: argparse.Namespace) -> Output:
    confidence = as_confidence(arguments.level or 0.95, arguments.side or "both")
    level, sided = confidence.level, flags.given(arguments, "side")
    life = model.lifetime(
        arguments.failures,
        failed=arguments.so_far or 0,
        age=arguments.ages or 0,
        n=arguments.components,
        method=arguments.intervals or "auto",
        **flags.given(arguments, "needed draws rng workers"),
    )
    columns = _answers(
        life, arguments.p, as_bare(arguments.t, "t", model._estimate.unit), level, sided
    )
    between = life.prediction_interval(level, **sided)
    answers = {"level": level, "table": columns, "prediction_interval": between} | sided
    limits = life._uncertainty(confidence.two_sided)
    answers |= {name: getattr(limits, name) for name in ("method", "draws", "failed_draws")}
    notes = life._notes_at(confidence.two_sided)
    return Output(
        lambda: str(life._summary_of(columns, between, confidence)),
        lambda: life.to_dict() | answers | {"notes": notes},
        {"out": lambda: NotedTable.of(columns, notes)},
        [partial(life.plot, level=level)],
        {"system": life._title, "model": model._estimate.model.title, "level": level} | sided,
    )


def _side_by_side(outputs: list[Output], conditions: list[effects.Condition]) -> Output:
    labels = list(map(effects.label, conditions))
    tables, notes = zip(*(each.table("out") for each in outputs), strict=True)
    columns = {"at": np.repeat(labels, len(tables[0]["estimate"]))}
    columns |= {name: np.concatenate([each[name] for each in tables]) for name in tables[0]}
    return Output(
        lambda: "\n\n".join(output.text() for output in outputs),
        lambda: {"table": columns, "at": conditions, "lifetimes": [r.data() for r in outputs]},
        {"out": lambda: NotedTable(columns, [*chain(*notes)])},
        [output.panels[0] for output in outputs],
        {},
    )


def _answers(
    life: Lifetime,
    p: list[float] | None,
    t: list[float] | None,
    level: float,
    sided: dict[str, Any],
) -> dict[str, Any]:
    usual: dict[str, Any] = life.to_table(level, **sided)
    blocks = [list(usual.values())]
    if p:
        names = [f"quantile {each:.15g}" for each in p]
        blocks.append([names, life.quantile(p), *life.quantile_interval(p, level, **sided)])
    if t:
        names = [f"reliability at {each:.15g}" for each in t]
        blocks.append([names, *life.reliability(t, level, **sided)])
    return {name: np.concatenate([block[j] for block in blocks]) for j, name in enumerate(usual)}
