"""What a command has to say, and its way to standard output and to files."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple, Self

from .._base.errors import import_extra
from .._base.files import check_target, write_whole
from .._base.hints import Axes, Columns
from .._base.records import encode
from .._base.summary import unused_name
from .._plots.draw import SIZE
from .arguments import UsageError, given, input_paths
from .tables import TABLE_FORMATS, as_csv
from .wording import for_shell, summary_for_shell

_FORMATS = {"plot": (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps"), "page": (".html", ".htm")}


class NotedTable(NamedTuple):
    """What goes into a file. No table is written without the caveats on its rows."""

    columns: Columns
    notes: Sequence[tuple[str, ...]]  # for each row

    @classmethod
    def of(cls, columns: Columns, notes: Iterable[str]) -> Self:
        """With the same notes for all rows."""
        return cls(columns, [tuple(notes)] * len(next(iter(columns.values()))))


class Output(NamedTuple):
    """What a command can give. Most fields are functions, so only what is wanted is computed."""

    text: Callable[[], str]
    data: Callable[[], Any]
    tables: dict[str, Callable[[], NotedTable]]  # by flag
    panels: list[Callable[[Axes], object]]  # each draws on the axes that it is given
    about: dict[str, Any]  # such as the model and the level, which each row of a table repeats
    failure: str = ""  # why the command failed, although it has an output

    def table(self, flag: str) -> NotedTable:
        columns, notes = self.tables[flag]()
        about = {name: value for name, value in self.about.items() if name not in columns}
        repeated = {name: [value] * len(notes) for name, value in about.items()}
        return NotedTable({**columns, **repeated}, notes)


def _with_notes(table: NotedTable, command: str) -> Columns:
    """The columns, with the notes as a last one if there are any."""
    columns, notes = table
    if not any(notes):
        return columns
    reworded = cache(partial(for_shell, command=command))
    cells = {own: " ".join(dict.fromkeys(map(reworded, own))) for own in set(notes)}
    return {**columns, unused_name("notes", columns): [cells[own] for own in notes]}


def check_targets(arguments: argparse.Namespace) -> None:
    """Refuse now what would fail only after the work."""
    targets = given(arguments, "out band_out plot page")
    if list(targets.values()).count("-") + arguments.json > 1:
        raise UsageError("only one of --json and the tables can go to standard output")
    seen = set(
        map(
            os.path.realpath,
            [*input_paths(arguments), *given(arguments, "fleet policies").values()],
        )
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
    """Write the files and then print, so that a closed pipe loses no file.

    Returns the text, unless it is a table: whoever pipes that on still needs the notes.
    """
    files, text = {}, None
    targets = given(arguments, " ".join(output.tables))
    for flag, name in targets.items():
        columns = _with_notes(output.table(flag), arguments.command)
        if name == "-":
            text = as_csv(columns)
        else:
            files[name] = TABLE_FORMATS[_ending(name)](columns)
    if output.panels and arguments.plot:
        files[arguments.plot] = _picture(output.panels, _ending(arguments.plot))
    if arguments.json:
        text = json.dumps(encode(output.data()), allow_nan=False) + "\n"
    elif text is None:
        text = summary_for_shell(output.text(), arguments.command) + "\n"
    for name, content in files.items():
        write_whole(name, content)
    if "-" in targets.values() and (reconfigure := getattr(sys.stdout, "reconfigure", None)):
        reconfigure(encoding="utf-8")  # as in a file. A pipe on Windows has a code page
    _print_whole(text)
    return "" if "-" in targets.values() else text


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


def _picture(draws: list[Callable[[Axes], object]], ending: str) -> bytes:
    from .._plots.axes import panels

    dots = 150 if len(draws) < 5 else 100
    panels(draws, SIZE).savefig(content := io.BytesIO(), format=ending[1:], dpi=dots)
    return content.getvalue()
