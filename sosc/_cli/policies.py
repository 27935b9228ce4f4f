"""`sosc policies`."""

import argparse

from .._api.modelled import Modelled
from . import arguments as flags
from . import models
from .groups import add_by
from .output import NotedTable, Output
from .policy_flags import add_policies_file, add_policy, policies_of, read_policies, share_restores

SUMMARY = "say which way of keeping a system running is cheapest, and how sure that is"
EXAMPLES = """examples:
  sosc policies --dataset pump_log --baseline weibull --load power --needed 2 --within 3650 \\
      --costs failure=6000,replacement=2000,downtime=5000 --policies policies.toml

The file has a heading for each policy, and under it the options in which it differs:
  ["as now"]
  ["night crew"]
  repair = 2
  costs = {upkeep = 4}
  [planned]
  replace_at = "15 months"
"""


def configure(parser: argparse.ArgumentParser) -> None:
    group = add_policy(parser)
    add_policies_file(group, required=True)
    models.add_needed(group)
    add_by(group, "fit and answer for")
    models.add_intervals(parser, methods=False)
    flags.add_output(parser, "the table", "their costs")
    models.add_basis(parser)


def run(arguments: argparse.Namespace) -> Output:
    read_policies(arguments)
    share_restores(arguments)

    def answer(model: Modelled) -> Output:
        result = policies_of(model, arguments)
        first = result[result.best]
        return Output(
            lambda: str(result),
            lambda: result.to_dict() | {"table": result.to_table()},
            {"out": lambda: NotedTable.of(result.to_table(), result.notes)},
            [result.plot],
            {"within": first.within, "model": model._estimate.title, "level": first.level}
            | {"verdict": result.verdict},
        )

    return models.answered(arguments, "Policies", answer)
