"""The flags that choose a model: one for each option of a `ModelSpec`."""

import argparse
from typing import Any

from .._models.families import FAMILIES
from .._models.spec import OPTIONS
from . import arguments as flags
from .wording import flag_of

# What `add_argument` takes for each option, in the order of the help.
_FLAGS: dict[str, dict[str, Any]] = {
    "baseline": {
        "type": flags.baseline,
        "help": f"{', '.join(FAMILIES)} (the first is the default), a SciPy family such as "
        "stats.lomax, or a known shape such as gompertz:0.1 or lognorm:0.5,scale=100; a shape for "
        "each stage is parted by /",
    },
    "load": {
        "type": flags.name_or_numbers,
        "help": "free (default), increasing, power, power-increasing, linear, stress, equal, none, "
        "or the alphas, as in 1,2,4",
    },
    "y": {
        "type": flags.numbers,
        "metavar": "Y1,Y2",
        "help": "each stage's stress, for the linear load",
    },
    "until": {
        "type": flags.time,
        "metavar": "TIME",
        "help": "estimate from what was seen until then",
    },
    "covariates": {
        "type": flags.names,
        "action": "extend",
        "metavar": "TERMS",
        "help": "columns that bear on life, each as NAME, 'log(NAME)' or 'arrhenius(NAME)'; "
        "A:B and 'A*B' are interactions",
    },
    "stress": {"metavar": "COLUMN", "help": "the load on each component while all work"},
    "frailty": {
        "action": argparse.BooleanOptionalAction,
        "help": "a random factor for each system",
    },
    "fixed": {
        "type": flags.assignments,
        "action": flags.Named,
        "metavar": "VALUES",
        "help": "parameters that are known, as in shape=2",
    },
    "prior": {
        "type": flags.prior,
        "action": flags.Named,
        "metavar": "NAME=LAW",
        "help": "a SciPy distribution for a parameter, as in shape=lognorm:0.3,scale=2; give it "
        "once for each",
    },
    "acts_on": {
        "choices": ("hazard", "age"),
        "help": "age if load and terms also make a component older, as fatigue, wear and heat do",
    },
    "mode": {"metavar": "NAME", "help": "fit only the failures by this mode"},
    "common_cause": {
        "type": flags.time,
        "metavar": "WINDOW",
        "help": "take the failures of one system within this time as one event; 0 for ties",
    },
    "robust": {"action": "store_true", "default": None, "help": "errors from each system's score"},
}


def add_model(parser: argparse.ArgumentParser, without: str = "") -> argparse._ArgumentGroup:
    """`without` names the options that the command does not take."""
    group = parser.add_argument_group("model")
    for name, settings in _FLAGS.items():
        if name in without.split():
            continue
        if name == "baseline":
            baselines = group.add_mutually_exclusive_group()
            baselines.add_argument(flag_of(name), **settings)
            _add_cumhaz(baselines)
        else:
            group.add_argument(flag_of(name), **settings)
    return group


def _add_cumhaz(group: argparse._MutuallyExclusiveGroup) -> None:
    group.add_argument(
        "--cumhaz",
        type=flags.cumhaz,
        action="append",
        dest="baseline",
        metavar="FORMULA",
        help="a shape of your own, such as 't^2 + log(1+t)'; give it once, or once for each stage. "
        "Write --cumhaz=FORMULA if it starts with a minus",
    )


def model_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, as keywords for the library."""
    return flags.given(arguments, " ".join(OPTIONS))
