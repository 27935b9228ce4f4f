"""Files as people save them, and data frames.

A source becomes text (text, workbook, frames), cells, named columns (header, table), columns with
roles (names, pool, times, layout), values and at last a Sample. censoring, unused and guards stop
or note what would be misread.
"""

from typing import Any

from .._base.errors import DataError, warn


def read(
    source: Any = None,
    n: Any = None,
    *,
    end: Any = None,
    layout: str | None = None,
    gaps: bool | None = None,
    time: Any = None,
    system: Any = None,
    failed: Any = None,
    failed_value: Any = None,
    removed: Any = None,
    count: Any = None,
    ignore: Any = None,
    start: Any = None,
    date_format: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: Any = None,
    by: Any = None,
    path: Any = None,
) -> Any:
    """Read a Sample from CSV, TSV, aligned text, xlsx or a data frame.

    `source` (or `path`) is a path, an open file, "-" for standard input, a pandas or polars frame,
    an Arrow table or a dict of columns. What is not given is found from it, and the sample's
    `source` says how it was read. A column that is neither used nor ignored gets a warning. Where
    the file is ambiguous, a DataError names the line and the option that settles it. A column is
    given by its name or by its place, from 1.

    n, end: as for Sample, or the name of a column.
    layout: what a row is: "systems", "components", or "records" (n is then their k).
    gaps: whether the values are the gaps between a system's failures.
    time: the column of times, or a list of them for a row a system.
    system: the column of the systems' labels.
    failed: the column of statuses, or a list with one for each column of times.
    failed_value: the status that means a failure, or a list. All others mean a suspension.
    removed: the column of removals at each failure, for progressive censoring.
    count: the column that says how many components a row stands for.
    ignore: a column, or a list of them, to leave out.
    start: for times written as dates, the date of time zero or its column. Times are in days.
    date_format: the form of dates, as for `datetime.strptime`. By default ISO 8601.
    header: whether the first row, after `skip` lines, holds the names of the columns.
    delimiter: a character, "tab", or "space" for aligned text.
    decimal: "." or ",". The other may separate thousands.
    encoding: a name such as "cp1251".
    sheet: a workbook's sheet, by name or by place.
    by: a column, or a list. The result is then a dict with a Sample for each of its labels.
    """
    given = {name: value for name, value in locals().items() if name not in ("source", "path")}
    from .options import Options  # here, to keep `import sosc` quick
    from .samples import SampleFile

    if source is not None and path is not None:
        raise DataError("give source or path, not both")
    file = SampleFile(path if source is None else source, options := Options(**given))
    groups = file.groups() if options.by else {"": None}
    samples = {label: file.whole(rows) for label, rows in groups.items()}
    warn(dict.fromkeys(note for sample in samples.values() for note in sample.notes))
    return samples if options.by else samples[""]
