"""What a command has to say, and its way to standard output and to files."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from .._base.errors import import_extra
from .._base.files import check_target, write_whole
from .._base.records import encode
from .._plots.draw import SIZE
from .arguments import UsageError, given, input_paths
from .tables import TABLE_FORMATS, Columns, as_csv
from .wording import summary_for_shell

_FORMATS = {"plot": (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps"), "page": (".html", ".htm")}


class Output(NamedTuple):
    """Functions, since only what is asked for is worked out."""

    text: Callable[[], str]
    data: Callable[[], Any]
    tables: dict[str, Callable[[], Columns]]  # by flag
    panels: list[Callable[[Any], Any]]  # each draws on the axes that it is given
    about: dict[str, Any]  # such as the model and the level, which each row of a table repeats
    failure: str = ""  # why the command failed, although it has an output

    def table(self, flag: str) -> Columns:
        columns = dict(self.tables[flag]())
        rows = len(next(iter(columns.values())))
        about = {name: value for name, value in self.about.items() if name not in columns}
        return columns | {name: [value] * rows for name, value in about.items()}


def check_targets(arguments: argparse.Namespace) -> None:
    """Refuse now what would fail only after the work."""
    targets = given(arguments, "out band_out plot page")
    if list(targets.values()).count("-") + arguments.json > 1:
        raise UsageError("only one of --json and the tables can go to standard output")
    seen = set(
        map(os.path.realpath, [*input_paths(arguments), *given(arguments, "fleet").values()])
    )
    for flag, name in targets.items():
        if name == "-" and flag not in _FORMATS:
            continue
        formats = _FORMATS.get(flag, tuple(TABLE_FORMATS))
        if _ending(name) not in formats:
            raise UsageError(f"{name!r} must end in one of {' '.join(formats).strip()}")
        if flag in _FORMATS:
            import_extra("matplotlib", "plot", "Plotting")
        elif _ending(name) == ".xlsx":
            import_extra("openpyxl", "excel", "Writing xlsx")
        path = os.path.realpath(name)
        if path in seen:
            raise UsageError(f"{name} is named twice, and would be overwritten")
        seen.add(path)
        check_target(name)


def deliver(output: Output, arguments: argparse.Namespace) -> str:
    """Write the files and then print, so that a closed pipe loses no file. Returns the text."""
    files, text = {}, None
    for flag, name in given(arguments, " ".join(output.tables)).items():
        if name == "-":
            text = as_csv(output.table(flag))
        else:
            files[name] = TABLE_FORMATS[_ending(name)](output.table(flag))
    if output.panels and arguments.plot:
        files[arguments.plot] = _picture(output.panels, _ending(arguments.plot))
    if arguments.json:
        text = json.dumps(encode(output.data()), allow_nan=False) + "\n"
    elif text is None:
        text = summary_for_shell(output.text(), arguments.command) + "\n"
    for name, content in files.items():
        write_whole(name, content)
    _print_whole(text)
    return text


def _print_whole(text: str) -> None:
    """Under PYTHONUNBUFFERED, `print` drops what a full disk or a closed pipe does not take."""
    stream = sys.stdout
    if not isinstance(getattr(stream, "buffer", None), io.FileIO):
        print(text, end="")
        return
    with open(stream.fileno(), "w", -1, stream.encoding, stream.errors, closefd=False) as buffered:
        buffered.write(text)


def _ending(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def _picture(draws: list[Callable[[Any], Any]], ending: str) -> bytes:
    from .._plots.axes import panels

    dots = 150 if len(draws) < 5 else 100
    panels(draws, SIZE).savefig(content := io.BytesIO(), format=ending[1:], dpi=dots)
    return content.getvalue()
