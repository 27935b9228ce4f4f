"""The model that a decision rests on: fitted to a file, or assumed."""

import argparse
import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

from .._api.fit import Fit, fit
from .._api.model import Model
from .._api.modelled import Modelled
from .._data.sample import Sample
from .._models.spec import OPTIONS
from . import arguments as flags
from . import effects, source
from .groups import for_each_group
from .model_flags import add_model, model_options
from .output import Output

USAGE = "%(prog)s (FILE | --dataset NAME | --assume VALUES) [options]"


class Basis(NamedTuple):
    model: Fit | Model
    text: str  # printed before the result
    data: dict[str, Any]  # added to the result's JSON


def add_basis(parser: argparse.ArgumentParser) -> None:
    """Call it after the command's own flags, so that those come first in its help."""
    parser.usage = USAGE
    source.add_source(parser, [*source.SAMPLES])
    group = add_model(parser)
    add = group.add_argument
    add(
        "--assume",
        type=flags.assignments,
        metavar="VALUES",
        help="in place of data, the parameters, as in shape=2,scale=900,exponent=3; with --n, "
        "--baseline and --load",
    )
    add(
        "--reference",
        type=flags.assignments,
        metavar="VALUES",
        help="with --assume, the covariates' values that the baseline is for, as in voltage=200",
    )
    effects.add_at(group)
    source.add_columns(parser, status=())


def basis_of(arguments: argparse.Namespace) -> Basis:
    if arguments.assume is None:
        flags.refuse(arguments, "reference", "goes with --assume")
        if not (arguments.file or arguments.dataset):
            raise flags.UsageError("give FILE, --dataset or --assume")
        sample = source.read_sample(arguments)
        model = fit(sample, **model_options(arguments))
        return Basis(model, f"{sample._replace(notes=())}", {"data": source.about(sample)})
    if arguments.file or arguments.dataset:
        raise flags.UsageError("give data or --assume, not both")
    unused = [name for name in source.for_the_sample(arguments) if name not in ("n", "unit")]
    flags.refuse(
        arguments, " ".join([*unused, "until", "fixed", "prior"]), "is for data, not for --assume"
    )
    takes = inspect.signature(Model).parameters
    for_fits = " ".join(name for name in OPTIONS if name not in takes)
    flags.refuse(arguments, for_fits, "is for data: put its parameter in --assume")
    if not isinstance(arguments.n, float) or arguments.baseline is None:
        raise flags.UsageError("--assume needs --n, the components of a system, and --baseline")
    options = model_options(arguments) | flags.given(arguments, "n reference unit")
    if clash := [name for name in arguments.assume if name in Model.__init__.__code__.co_varnames]:
        raise flags.UsageError(f"--assume has {clash[0]!r}, which is no parameter of the model")
    assumed = Model(**options, **arguments.assume)
    return Basis(assumed, str(assumed), {})


def at_one_condition(arguments: argparse.Namespace) -> Basis:
    condition = effects.one_condition(arguments, "this command takes one")
    basis = basis_of(arguments)
    return basis._replace(model=effects.fit_at(basis.model, condition))


def answered(
    arguments: argparse.Namespace,
    title: str,
    answer: Callable[[Modelled], Output],
    sets_conditions: bool = True,
) -> Output:
    """For the command's model, or with --by for each group's fit."""
    condition = (
        effects.one_condition(arguments, "this command takes one") if sets_conditions else {}
    )

    def of_group(sample: Sample) -> Output:
        return answer(effects.fit_at(fit(sample, **model_options(arguments)), condition))

    if arguments.by is not None and arguments.assume is None:
        flags.refuse(arguments, "reference", "goes with --assume")
        return for_each_group(arguments, title, of_group)
    model, text, data = basis_of(arguments)
    output = answer(effects.fit_at(model, condition))
    return output._replace(
        text=lambda: f"{text}\n\n{output.text()}", data=lambda: output.data() | data
    )


def add_needed(group: flags.FlagGroup, more: str = "") -> None:
    group.add_argument(
        "--needed", type=int, metavar="K", help=f"the components that a system needs to run{more}"
    )


def add_intervals(parser: argparse.ArgumentParser, methods: bool = True) -> None:
    group = parser.add_argument_group("intervals")
    flags.add_level(group)
    flags.add_side(group)
    if methods:
        group.add_argument(
            "--intervals",
            choices=("auto", "adjusted", "calibrated", "asymptotic"),
            metavar="METHOD",
            help="auto (default), adjusted, calibrated or asymptotic",
        )
    flags.add_draws(group)
