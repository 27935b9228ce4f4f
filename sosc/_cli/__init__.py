"""The command line. Each command is a module with `configure(parser)` and `run(arguments)`."""

import argparse
import errno
import os
import sys
import warnings
from collections.abc import Sequence

from .._base.advice import our_notes
from .._base.errors import DataError, EstimationError, SoscWarning
from .._base.version import VERSION
from . import (
    availability,
    compare,
    demonstration,
    designs,
    fit,
    forecast,
    plan,
    policies,
    precedence,
    predict,
    report,
    simulate,
    test,
)
from .arguments import UsageError
from .output import check_targets, deliver
from .wording import for_shell

_COMMANDS = (
    fit,
    test,
    compare,
    predict,
    designs,
    forecast,
    availability,
    policies,
    plan,
    demonstration,
    simulate,
    report,
    precedence,
)
_EXAMPLES = """examples:
  sosc fit --dataset diabetic --plot band.png
  sosc fit failures.csv --baseline weibull --load power
  sosc test failures.csv
  sosc report failures.csv --baseline weibull --out report.html
  sosc forecast --help
"""
_FAILED, _INTERRUPTED, _PIPE_CLOSED = 1, 130, 141  # the last two are 128 + SIGINT and SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")  # a label may not fit the terminal's encoding
    try:
        try:
            return _run(argv)
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except SystemExit as stop:  # from argparse
        return int(stop.code or 0)
    except KeyboardInterrupt:
        print("sosc: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except MemoryError:
        return _fail("out of memory: try fewer draws, or a part of the data")
    except OSError as error:  # files are handled where they are opened, so this is standard output
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would flush it again on leaving
        on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
        closed = isinstance(error, BrokenPipeError) or on_windows
        return _PIPE_CLOSED if closed else _fail(f"cannot write the output: {error}")


def _fail(message: str) -> int:
    print(f"sosc: error: {message}", file=sys.stderr)
    return _FAILED


def _run(argv: Sequence[str] | None) -> int:
    arguments = _parser().parse_args(argv)
    arguments.words = sys.argv[1:] if argv is None else list(argv)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SoscWarning)
            check_targets(arguments)
            output = arguments.run(arguments)
            shown = "".join(deliver(output, arguments).split())
            failure = output.failure
    except UsageError as error:
        arguments.parser.error(str(error))
    except (DataError, EstimationError, ImportError) as error:  # the notes may explain it
        shown, failure = "", for_shell(str(error), arguments.command)
    for note in dict.fromkeys(for_shell(note, arguments.command) for note in our_notes(caught)):
        if "".join(note.split()) not in shown:
            print(f"sosc: note: {note}", file=sys.stderr)
    return _fail(failure) if failure else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sosc",
        description="Statistical inference for load-sharing systems.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # a new flag would break scripts that abbreviate
    )
    parser.add_argument("--version", action="version", version=f"sosc {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in _COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=module.SUMMARY[0].upper() + module.SUMMARY[1:] + ".",
            usage="%(prog)s (FILE | --dataset NAME) [options]",
            epilog=module.EXAMPLES,
            formatter_class=parser.formatter_class,
            allow_abbrev=False,
        )
        command.set_defaults(run=module.run, parser=command, command=name)
        module.configure(command)
    return parser
