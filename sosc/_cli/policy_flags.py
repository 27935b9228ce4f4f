"""The flags that say how a system is kept running, and the file that lists policies."""

import argparse
import json
import tomllib
from collections import Counter
from typing import Any

from .._api.availability import Availability
from .._api.modelled import Modelled
from .._api.policies import Policies
from .._base.errors import DataError
from .._io.options import as_options
from .._io.text import as_content, as_text, blaming, file_name
from .._simulation.policy import COSTS
from . import arguments as flags

# The other options of a policy have these flags, or those that `_options` reads.
FLAGS = "repair crews standby replace_at replace_time in_outage costs"


def add_policy(parser: argparse.ArgumentParser, required: bool = True) -> flags.FlagGroup:
    group = parser.add_argument_group(
        "policy", "--restores new or old says what a repair does, in the policy as in a log."
    )
    add = group.add_argument
    add(
        "--within",
        type=flags.time,
        required=required,
        metavar="TIME",
        help="the time to look at, from new, as in 3650 or '10 years'",
    )
    add(
        "--repair",
        type=flags.repair,
        metavar="TIME",
        help="how long a failed part is out: a time, downtimes such as 3,8,20, or a distribution "
        "such as lognorm:0.5,scale=8 (default: the log's downtimes)",
    )
    add("--crews", type=int, metavar="N", help="the repairs that can be under way at once")
    add("--standby", type=int, metavar="N", help="spares that start at once")
    add(
        "--replace-at", type=flags.time, metavar="TIME", help="replace a part after running so long"
    )
    add("--replace-time", type=flags.time, metavar="TIME", help="how long that takes")
    add("--in-outage", choices=("run", "stop"), help="what the other parts do in an outage")
    add(
        "--costs",
        type=flags.assignments,
        action=flags.Named,
        metavar="COSTS",
        help=f"any of {', '.join(COSTS)}, as in failure=6000,downtime=500",
    )
    add("--components", type=int, metavar="N", help="the system's size, if unlike the data's")
    return group


def add_policies_file(group: flags.FlagGroup, required: bool) -> None:
    group.add_argument(
        "--policies",
        required=required,
        metavar="FILE",
        help="TOML or JSON: for each policy's name, the options in which it differs from the flags",
    )


def share_restores(arguments: argparse.Namespace) -> None:
    """Only a log of outages takes --restores too. Call this before the data is read."""
    is_word = arguments.restores in ("new", "old")
    arguments.policy_restores = arguments.restores if is_word else None
    if is_word and arguments.layout != "outages":
        arguments.restores = None


def _options(arguments: argparse.Namespace) -> dict[str, Any]:
    renamed = {"components": "n", "policy_restores": "restores", "fleet_size": "systems"}
    given = flags.given(
        arguments, f"{FLAGS} {' '.join(renamed)} needed level side draws rng workers"
    )
    return {renamed.get(name, name): value for name, value in given.items()}


def availability_of(model: Modelled, arguments: argparse.Namespace) -> Availability:
    if arguments.needed is None:
        raise flags.UsageError("give --needed, the components that a system needs to run")
    return model.availability(arguments.within, **_options(arguments))


def policies_of(model: Modelled, arguments: argparse.Namespace) -> Policies:
    return model.policies(arguments.within, arguments.listed_policies, **_options(arguments))


def read_policies(arguments: argparse.Namespace) -> None:
    """Once, and before the data, so that a slip in it shows at once."""
    with blaming(file_name(arguments.policies)):
        text = as_text(as_content(arguments.policies), as_options()).content.decode()
        try:
            if text.lstrip().startswith("{"):
                arguments.listed_policies = json.loads(text, object_pairs_hook=_without_repeats)
            else:
                arguments.listed_policies = tomllib.loads(text)
        except (json.JSONDecodeError, tomllib.TOMLDecodeError, RecursionError) as error:
            raise DataError(
                f'{error}. Give each policy a heading such as ["night crew"], and under it '
                "lines such as repair = 2"
            ) from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise DataError(f"{name!r:.60} is given twice")
    return dict(pairs)
