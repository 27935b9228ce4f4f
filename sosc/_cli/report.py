"""What a command has to say, and its way to standard output and to files."""

import argparse
import io
import json
import os
import shutil
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from .._base.errors import DataError, import_extra
from .._base.records import encode
from .arguments import UsageError, given, input_paths
from .tables import TABLE_FORMATS, Columns, as_csv
from .wording import summary_for_shell

_PLOT_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")
_PLOT_SIZE = (6.4, 4.2)


class Report(NamedTuple):
    """Functions, since only what is asked for is worked out."""

    text: Callable[[], str]
    data: Callable[[], Any]
    tables: dict[str, Callable[[], Columns]]  # by flag
    panels: list[Callable[[Any], Any]]  # each draws on the axes that it is given
    failure: str = ""  # why the command failed, although it has a report


def check_targets(arguments: argparse.Namespace) -> None:
    """Refuse now what would fail only after the work."""
    targets = given(arguments, "out band_out plot")
    if list(targets.values()).count("-") + arguments.json > 1:
        raise UsageError("only one of --json and the tables can go to standard output")
    seen = set(map(os.path.realpath, input_paths(arguments)))
    for flag, name in targets.items():
        if name == "-" and flag != "plot":
            continue
        formats = _PLOT_FORMATS if flag == "plot" else tuple(TABLE_FORMATS)
        if _ending(name) not in formats:
            raise UsageError(f"{name!r} must end in one of {' '.join(formats).strip()}")
        if flag == "plot":
            import_extra("matplotlib", "plot", "Plotting")
        elif _ending(name) == ".xlsx":
            import_extra("openpyxl", "excel", "Writing xlsx")
        path = os.path.realpath(name)
        if path in seen:
            raise UsageError(f"{name} is named twice, and would be overwritten")
        seen.add(path)
        if os.path.isdir(path):
            raise DataError(f"cannot write {name}: it is a folder")
        if not os.path.isdir(os.path.dirname(path)):
            raise DataError(f"cannot write {name}: its folder does not exist")


def deliver(report: Report, arguments: argparse.Namespace) -> str:
    """Write the files and then print, so that a closed pipe loses no file. Returns the text."""
    files, text = {}, None
    for flag, name in given(arguments, " ".join(report.tables)).items():
        if name == "-":
            text = as_csv(report.tables[flag]())
        else:
            files[name] = TABLE_FORMATS[_ending(name)](report.tables[flag]())
    if report.panels and arguments.plot:
        files[arguments.plot] = _picture(report.panels, _ending(arguments.plot))
    if arguments.json:
        text = json.dumps(encode(report.data()), allow_nan=False) + "\n"
    elif text is None:
        text = summary_for_shell(report.text(), arguments.command) + "\n"
    for name, content in files.items():
        try:
            _write_whole(name, content.encode() if isinstance(content, str) else content)
        except OSError as error:
            raise DataError(f"cannot write {name}: {error.strerror}") from error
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


def _picture(panels: list[Callable[[Any], Any]], ending: str) -> bytes:
    from matplotlib.figure import Figure  # pyplot would look for a display

    columns = next(count for count in range(1, len(panels) + 1) if count**2 >= len(panels))
    rows = -(-len(panels) // columns)
    figure = Figure((_PLOT_SIZE[0] * columns, _PLOT_SIZE[1] * rows), layout="constrained")
    for index, draw in enumerate(panels, 1):
        draw(ax := figure.add_subplot(rows, columns, index))
        ax.yaxis.label.set_wrap(True)  # it may hold the names of files
    figure.savefig(content := io.BytesIO(), format=ending[1:], dpi=150 if columns < 3 else 100)
    return content.getvalue()


def _write_whole(name: str, content: bytes) -> None:
    """A reader finds the old file or the new one, never a part."""
    if os.path.exists(name) and not os.path.isfile(name):  # a pipe or a device is not replaced
        Path(name).write_bytes(content)
        return
    path = Path(os.path.realpath(name))
    draft = path.with_name(f".sosc-{uuid.uuid4().hex}")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
