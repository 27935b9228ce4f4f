"""Writing a file."""

import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from .errors import DataError


def write_whole(name: str, content: str | bytes) -> None:
    """A reader finds the old file or the new one, never a part."""
    try:
        _write(name, content.encode(errors="replace") if isinstance(content, str) else content)
    except OSError as error:
        raise DataError(f"cannot write {name}: {error.strerror}") from error


def check_target(name: str) -> None:
    """Refuse now what would fail only after the work."""
    path = os.path.realpath(name)
    if os.path.isdir(path):
        raise DataError(f"cannot write {name}: it is a folder")
    if not os.path.isdir(os.path.dirname(path)):
        raise DataError(f"cannot write {name}: its folder does not exist")


def _write(name: str, content: bytes) -> None:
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
