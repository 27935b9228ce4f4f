"""The exceptions and the warning, and how notes and missing extras reach the user."""

import sys
import warnings
from collections.abc import Iterable
from importlib import import_module
from types import FrameType
from typing import Any


class DataError(ValueError):
    """Bad input. The message names the argument, the row, and how to fix it."""

    __module__ = "sosc"


class EstimationError(ValueError):
    """The estimate does not exist. The message names the stage and a load that would work."""

    __module__ = "sosc"


class SoscWarning(UserWarning):
    """A caveat. Each is also an entry of the result's `notes`."""

    __module__ = "sosc"


def warn(notes: Iterable[str]) -> None:
    """Raise each note as a warning, attributed to the first caller outside sosc."""
    for note in notes:
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and str(frame.f_globals.get("__name__")).partition(".")[0] == "sosc":
            frame, level = frame.f_back, level + 1
        warnings.warn(note, SoscWarning, stacklevel=level)


def import_extra(module: str, extra: str, purpose: str) -> Any:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module.partition('.')[0]}, from the extra sosc[{extra}]: "
            f'in the checkout, run pip install ".[{extra}]"'
        ) from error
