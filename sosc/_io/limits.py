"""How large a file may be. Each limit is checked before the work that it guards."""

from .._base.errors import DataError

MAX_BYTES = 2**30  # of a file, of its text in UTF-8, and of a workbook once unpacked
MAX_CELLS = 100_000_000  # rows times columns
MAX_COLUMNS = 16_384  # as in Excel
_ADVICE = "split it, or pass arrays to sosc.Sample"


def check_bytes(size: int, what: str = "the file") -> None:
    if size > MAX_BYTES:
        raise DataError(f"{what} is over the limit of {MAX_BYTES:,} bytes: {_ADVICE}")


def check_cells(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise DataError(f"the table has {columns:,} columns, over the limit of {MAX_COLUMNS:,}")
    if rows * columns > MAX_CELLS:
        raise DataError(f"the table is over the limit of {MAX_CELLS:,} cells: {_ADVICE}")
