"""Where a command's data comes from: a file, with the flags that say how to read it, or a name."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

from .. import datasets
from .._base.errors import DataError, warn
from .._data.sample import Sample
from .._io.options import DEFAULTS, LAYOUTS, Options, as_options
from .._io.samples import SampleFile
from .._models.setting import number_or_name
from . import effects
from .arguments import UsageError, given, input_paths, names, schedule
from .wording import for_shell

SAMPLES: dict[str, Callable[[], Sample]] = {
    "aircraft": datasets.aircraft,
    "capacitors": datasets.capacitors,
    "cracks": datasets.cracks,
    "diabetic": datasets.diabetic,
    "kim_kvam_1": partial(datasets.kim_kvam, 1),
    "kim_kvam_2": partial(datasets.kim_kvam, 2),
}
GROUPED = "insulating_fluid"
FLAGS = " ".join(name for name in DEFAULTS if name != "covariates")  # --covariates takes terms


def add_source(parser: argparse.ArgumentParser, bundled: list[str], files: str = "?") -> None:
    parser.add_argument(
        "file", nargs=files, metavar="FILE", help="CSV, TSV, text or xlsx; - is standard input"
    )
    parser.add_argument(
        "--dataset",
        type=lambda name: name.replace("-", "_"),
        choices=bundled,
        metavar="NAME",
        help=f"bundled data instead: {', '.join(bundled)}",
    )


def add_columns(parser: argparse.ArgumentParser, status: tuple[str, ...] = ("--failed",)) -> None:
    """`status` has the other spellings of --status."""
    add = parser.add_argument_group(
        "columns", "All are found from the file if they can be. Give a name, or a place from 1."
    ).add_argument
    column = partial(add, metavar="COLUMN")
    several = partial(add, type=names, action="extend", metavar="COLUMNS")
    add("--n", type=number_or_name, help="the components of a system: a number or a column")
    add("--end", type=number_or_name, help="until when survivors were watched, or its column")
    add("--layout", choices=LAYOUTS, help="what a row is")
    add("--gaps", action=argparse.BooleanOptionalAction, help="values are gaps between failures")
    several("--time", help="the times: one column, or several for a row a system")
    column("--system", help="the systems' labels")
    several("--status", *status, dest="failed", help="whether each time is a failure")
    several("--failed-value", metavar="VALUES", help="the statuses that mean a failure")
    column("--removed", help="the removals at each failure, for progressive censoring")
    column("--count", help="how many components a row stands for")
    column("--entry", help="the age at which watching began")
    several("--after", help="the last age at which a failed component was seen working")
    add("--inspected", type=schedule, metavar="TIMES", help="the inspections: a period, or a list")
    add("--unit", help="of time, for summaries and plots")
    several("--ignore", help="columns to leave out")
    add("--start", metavar="DATE", help="for dates: time zero, or its column; times are in days")
    add("--date-format", metavar="FORM", help="such as %%d/%%m/%%Y (default: ISO 8601)")
    add_form(parser)


def add_form(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("form of the file").add_argument
    add("--header", action=argparse.BooleanOptionalAction, help="the first row holds names")
    add("--skip", type=int, metavar="LINES", help="lines to skip at the top")
    add("--delimiter", metavar="MARK", help="a character, tab, or space for aligned text")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def is_grouped(arguments: argparse.Namespace) -> bool:
    """GROUPED has a sample for each voltage, unless that is a covariate."""
    return arguments.dataset == GROUPED and not effects.columns(arguments)


def paths_and_options(arguments: argparse.Namespace) -> tuple[list[str], Options]:
    """The files and how to read them. The list is empty if --dataset names one of SAMPLES."""
    flags = given(arguments, FLAGS)
    paths = input_paths(arguments)
    if bool(paths) == bool(arguments.dataset):
        raise UsageError("give either FILE or --dataset")
    if arguments.dataset == GROUPED:
        paths = [str(Path(datasets.__file__).parent / "_data" / "bundled" / f"{GROUPED}.csv")]
    if is_grouped(arguments):
        flags.setdefault("by", "voltage")
    options = as_options(**flags, covariates=effects.columns(arguments))
    if flags and not paths:
        flag = for_shell(f"{next(iter(flags))}=")
        raise UsageError(f"{flag} is for a FILE, not for --dataset")
    return paths, options


def open_file(arguments: argparse.Namespace, path: str, options: Options) -> SampleFile:
    file = SampleFile(path, options)
    columns = [file.layout.table.find(key, "covariates") for key in options.covariates]
    effects.use_names(arguments, [file.details.covariates[column].name for column in columns])
    return file


def read_sample(arguments: argparse.Namespace) -> Sample:
    """Messages are reworded here, where their n= and failed= are known to be of the data."""
    paths, options = paths_and_options(arguments)
    reworded = partial(for_shell, command=arguments.command, reading=True)
    try:
        if paths:
            sample = open_file(arguments, paths[0], options).whole()
        elif arguments.dataset == "diabetic" and options.covariates:
            sample = datasets.diabetic(covariates=True)
        else:
            sample = SAMPLES[arguments.dataset]()
    except DataError as error:
        raise DataError(reworded(str(error))) from error
    sample = sample._replace(notes=tuple(map(reworded, sample.notes)))
    warn(sample.notes)
    return sample


def about(sample: Sample) -> dict[str, object]:
    """What was assumed, for the JSON of a result that does not say so itself."""
    return {name: getattr(sample, name) for name in (*sample._derived, "source", "notes")}
