"""The layouts of a table. Each says how it is told, what columns it needs, and makes the sample."""

from collections.abc import Iterator

from .. import censoring
from ..offers import Offer
from ..parts import Parts
from ..table import FileTable
from .bounds import Bounds
from .counted import Counts, Inspected, Readouts
from .layout import Layout
from .logs import RunLog
from .nevada import Nevada
from .outages import OutageLog
from .register import Register
from .sequences import Progressive, Records
from .timed import Components, Systems

__all__ = ["Layout", "find_times", "layout_of", "layout_offers"]

# The first that a table shows is its layout. The timed ones are told once their parts are found.
_NAMED: tuple[type[Layout], ...] = (OutageLog, RunLog, Nevada, Inspected, Readouts, Counts)
_TIMED: tuple[type[Layout], ...] = (Records, Progressive, Systems, Register, Bounds, Components)


def layout_of(table: FileTable) -> Layout:
    parts, named = Parts(table), table.options.layout
    for layout in _NAMED:
        if layout.name == named or (named is None and layout.is_shown_by(parts)):
            return layout(parts)
    OutageLog.refuse_as_other(parts)
    find_times(parts)
    return next(layout for layout in _TIMED if layout.is_shown_by(parts))(parts)


def find_times(parts: Parts) -> None:
    _claim(parts)
    parts.find_others()


def _claim(parts: Parts) -> None:
    Register.claim(parts)
    censoring.find_marks(parts)
    parts.entry = parts.entry or censoring.find_entry(parts)
    Bounds.claim(parts)


def layout_offers(table: FileTable) -> Iterator[Offer]:
    """The options under which each layout might read the table."""
    parts = Parts(table)
    for layout in _NAMED:
        yield from layout.offers(parts)
    _claim(parts)  # what the names tell needs no option
    for layout in _TIMED:
        yield from layout.offers(parts)
