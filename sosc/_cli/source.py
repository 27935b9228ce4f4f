"""Where a command's data comes from: a file, with the flags that say how to read it, or a name."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from .. import datasets
from .._base.errors import DataError, warn
from .._data.sample import Sample
from .._io.options import DEFAULTS, FORM, LAYOUTS, Options, as_options
from .._io.samples import SampleFile
from .._io.table import FileTable, OpenFile
from .._models.setting import number_or_name
from . import effects
from .arguments import FlagGroup, Named, UsageError, given, input_paths, names, schedule
from .wording import for_shell

SAMPLES: dict[str, Callable[[], Sample]] = {
    "aircraft": datasets.aircraft,
    "capacitors": datasets.capacitors,
    "cracks": datasets.cracks,
    "diabetic": datasets.diabetic,
    "kim_kvam_1": partial(datasets.kim_kvam, 1),
    "kim_kvam_2": partial(datasets.kim_kvam, 2),
    "pump_log": datasets.pump_log,
}
GROUPED = "insulating_fluid"
# --covariates takes terms, and --mode a value of its column.
FLAGS = " ".join(
    [*(name for name in DEFAULTS if name not in ("covariates", "mode")), "mode_column"]
)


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
    column("--mode-column", help="how each failure came about")
    column("--removed", help="the removals at each failure, for progressive censoring")
    column("--count", help="how many components a row stands for")
    column("--entry", help="the age at which watching began")
    several("--after", help="the last age at which a failed component was seen working")
    add("--inspected", type=schedule, metavar="TIMES", help="the inspections: a period, or a list")
    add("--unit", help="of time, for summaries and plots")
    several("--ignore", help="columns to leave out")
    add("--start", metavar="DATE", help="for dates or a meter: time zero, or its column")
    add("--date-format", metavar="FORM", help="such as %%d/%%m/%%Y, or excel for counts of days")
    column("--suspended", help="the times of suspensions, or their counts")
    column("--left-censored", help="whether a failure came at some time before its own")
    several("--left-value", metavar="VALUES", help="the statuses that mean so")
    add("--empty-after", choices=("start", "time"), help="what an empty lower bound stands for")
    add("--shipping", choices=("at-once", "evenly"), help="in each period of a warranty chart")
    several("--missing", metavar="VALUES", help="codes among the times that mean no failure")
    several("--factors", help="covariates whose values are names, even 4140 or NA")
    several("--fill", help="columns in which an empty cell repeats the one above")
    several("--omit-empty", help="leave out the rows that have no value in one of these")
    add(
        "--schedule",
        "--schedules",
        dest="schedules",
        type=effects.named_text,
        action=Named,
        metavar="NAME=STEPS",
        help="a covariate that changes with time, as in volts=0:2,250:3, or a file of times and "
        "values. End it with @PERIOD if it repeats",
    )
    _add_log(parser)
    add_form(parser)


def _add_log(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "a log", "With --layout runs, a run lasts from --start to --time."
    ).add_argument
    column = partial(add, metavar="COLUMN")
    column("--position", help="where in its system a part sits")
    column("--component", help="labels of parts that keep their age from run to run")
    column("--part-age", dest="age", help="a part's age at its first run")
    column("--down", help="with --layout outages: when each began")
    column("--up", help="and when it ended")
    column("--restores", help="new (default) or old, or a column of those")
    add("--systems-file", dest="systems", metavar="FILE", help="a table with a row for each system")
    for name in ("age", "systems"):  # as in Python, unless the command has such a flag of its own
        with suppress(argparse.ArgumentError):
            add(f"--{name}", help=argparse.SUPPRESS)


def add_form(parser: argparse.ArgumentParser) -> None:
    _add_form(parser.add_argument_group("form of the file"), "--")


def _add_form(group: FlagGroup, start: str) -> None:
    add = group.add_argument
    add(f"{start}header", action=argparse.BooleanOptionalAction, help="the first row holds names")
    add(f"{start}skip", type=int, metavar="LINES", help="lines to skip at the top")
    add(f"{start}delimiter", metavar="MARK", help="a character, tab, or space for aligned text")
    add(f"{start}decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add(f"{start}encoding", metavar="NAME", help="such as cp1251")
    add(f"{start}sheet", metavar="NAME", help="the sheet of a workbook")


def add_fleet_file(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the fleet's file", "Where it needs them, it also takes the flags for the form of FILE."
    )
    column = partial(group.add_argument, metavar="COLUMN")
    column("--fleet-age", type=names, help="the time in service, or a column for each part")
    column("--fleet-failed", help="the failures so far")
    column("--fleet-n", help="the components of a system")
    column("--fleet-needed", help="those that it needs to run")
    column("--fleet-system", help="the systems' labels")
    column("--fleet-ignore", type=names, action="extend", help="columns to leave out")
    column("--fleet-start", help="in place of an age: the date on which service began")
    group.add_argument("--fleet-end", metavar="DATE", help="and today's date, or its column")
    group.add_argument("--fleet-date-format", metavar="FORM", help="as --date-format")
    _add_form(group, "--fleet-")


def for_the_sample(arguments: argparse.Namespace) -> list[str]:
    """The flags that only a sample's file can take."""
    shared = FORM if getattr(arguments, "fleet", None) else ()
    return [name for name in FLAGS.split() if name not in shared]


def is_grouped(arguments: argparse.Namespace) -> bool:
    """GROUPED has a sample for each voltage, unless that is a covariate."""
    return arguments.dataset == GROUPED and not effects.columns(arguments)


def paths_and_options(arguments: argparse.Namespace) -> tuple[list[str], Options]:
    """The files and how to read them. The list is empty if --dataset names one of SAMPLES."""
    flags = given(arguments, FLAGS)
    if "mode_column" in flags:
        flags["mode"] = flags.pop("mode_column")
    paths = input_paths(arguments)
    if bool(paths) == bool(arguments.dataset):
        raise UsageError("give either FILE or --dataset")
    if arguments.dataset == GROUPED:
        paths = [str(Path(datasets.__file__).parent / "_data" / "bundled" / f"{GROUPED}.csv")]
    if is_grouped(arguments):
        flags.setdefault("by", "voltage")
    options = as_options(**flags, covariates=effects.columns(arguments))
    if not paths and (unused := [name for name in flags if name in for_the_sample(arguments)]):
        flag = for_shell(f"{unused[0]}=")
        raise UsageError(f"{flag} is for a FILE, not for --dataset")
    return paths, options


def open_file(arguments: argparse.Namespace, path: str, options: Options) -> SampleFile:
    opened = OpenFile(path)
    if options.covariates:
        with suppress(DataError):  # reading it will say why
            bare = replace(options, fill=(), omit_empty=(), systems=None)
            effects.use_names(arguments, FileTable(opened, bare, 1))
            options = replace(options, covariates=effects.columns(arguments))
    return SampleFile(opened, options)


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
