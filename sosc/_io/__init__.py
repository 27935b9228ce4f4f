"""Files as people save them, and data frames. docs/contributing.md follows one through here."""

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
    covariates: Any = None,
    entry: Any = None,
    after: Any = None,
    inspected: Any = None,
    unit: str | None = None,
    path: Any = None,
) -> Any:
    """Read a Sample from CSV, TSV, aligned text, xlsx or a data frame.

    `source` (or `path`) is a path, an open file, "-" for standard input, a pandas or polars frame,
    an Arrow table or a dict of columns. What is not given is found from it, and the sample's
    `source` says how it was read. A column that is neither used nor ignored gets a warning. Where
    the file is ambiguous, a DataError names the line and the option that settles it. A column is
    given by its name or by its place, from 1.

    `time`, `failed`, `system`, `count`, `removed`, `covariates`, `entry`, `after` and `ignore` name
    columns, and so does `by`, for a dict with a Sample for each label. `inspected` and `unit` are
    as for Sample, and so are `n` and `end`, which may also be a column's name.
    `layout` says what a row is, `gaps` that values are gaps between failures, and `failed_value`
    which status is a failure. Dates become days since `start`; `date_format` is as for `strptime`.
    The other options give the file's form. docs/data.md describes each.
    """
    given = {name: value for name, value in locals().items() if name not in ("source", "path")}
    from .groups import pooled  # here, to keep `import sosc` quick
    from .options import Options
    from .samples import SampleFile

    if source is not None and path is not None:
        raise DataError("give source or path, not both")
    file = SampleFile(path if source is None else source, options := Options(**given))
    groups: dict[str, Any] = file.groups() if options.by else {"": None}
    made = pooled(file, groups, source=file.source, notes=(*file.notes,)) if options.by else {}
    samples = {label: made.get(label) or file.whole(rows) for label, rows in groups.items()}
    warn(dict.fromkeys(note for sample in samples.values() for note in sample.notes))
    return samples if options.by else samples[""]
