"""`read`."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any, Literal, cast

from numpy.typing import ArrayLike

from .._base.errors import DataError, warn
from .._base.hints import ColumnKey, ColumnKeys, Source


def read(
    source: Source | None = None,
    n: ArrayLike | str | None = None,
    *,
    end: ArrayLike | str | date | None = None,
    layout: Literal["systems", "components", "records"] | None = None,
    gaps: bool | None = None,
    time: ColumnKeys | None = None,
    system: ColumnKey | None = None,
    failed: ColumnKeys | None = None,
    failed_value: str | float | Sequence[str | float] | None = None,
    removed: ColumnKey | None = None,
    count: ColumnKey | None = None,
    ignore: ColumnKeys | None = None,
    start: ColumnKey | date | None = None,
    date_format: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    by: ColumnKeys | None = None,
    covariates: ColumnKeys | None = None,
    entry: ColumnKey | date | None = None,
    after: ColumnKeys | None = None,
    inspected: ArrayLike | None = None,
    unit: str | None = None,
    path: Source | None = None,
) -> Any:
    """Read a sample from CSV, TSV, aligned text, xlsx or a data frame.

    What is not given is found from the file, and the sample's `source` says how it was read. A
    column is given by its name or by its place, from 1. One that is neither used nor ignored gets a
    warning. Where the file is ambiguous, a `DataError` names the line and the option that settles
    it.

    Parameters
    ----------
    source : str, path, open file, data frame or dict of columns
        "-" is standard input.
    n, end : optional
        As for `Sample`, or the name of a column.
    layout : {"systems", "components", "records"}, optional
        What a row is.
    gaps : bool, optional
        Whether the values are gaps between failures.
    time : column or list, optional
        The times: one column, or several for a row a system.
    system : column, optional
        The systems' labels.
    failed : column or list, optional
        Whether each time is a failure or a suspension.
    failed_value : str, number or list, optional
        The statuses that mean a failure.
    removed : column, optional
        The removals at each failure, for progressive censoring.
    count : column, optional
        How many components a row stands for.
    ignore : column or list, optional
        Columns to leave out.
    start : date or column, optional
        For times that are dates: time zero. Times become days since then.
    date_format : str, optional
        As for `strptime`; by default ISO 8601.
    header : bool, optional
        Whether the first row holds names.
    skip : int, default 0
        Lines to skip at the top.
    delimiter, decimal, encoding : str, optional
        The mark between cells, the decimal mark, and the encoding of the text.
    sheet : str or int, optional
        The sheet of a workbook.
    by : column, optional
        Make a sample for each of its labels.
    covariates : column or list, optional
        Columns that bear on life, such as a temperature. They are never guessed.
    entry : column, optional
        The age at which watching began.
    after : column or list, optional
        The last age at which a failed component was seen working.
    inspected, unit : optional
        As for `Sample`.
    path : optional
        Another name for `source`.

    Returns
    -------
    Sample
        With `by`, a dict with a sample for each label.

    Examples
    --------
    >>> import sosc
    >>> columns = {"rig": [1, 1, 2, 2], "hours": [287, 549, 571, 900], "status": list("FFFS")}
    >>> sample = sosc.read(columns, system="rig")
    >>> sample.failures, sample.suspensions, sample.unit
    (3, 1, 'hours')
    """
    given = {name: value for name, value in locals().items() if name not in ("source", "path")}
    from .options import as_options  # here, to keep `import sosc` quick
    from .samples import SampleFile

    if source is not None and path is not None:
        raise DataError("give source or path, not both")
    options = as_options(**given)
    file = SampleFile(cast(Source, path if source is None else source), options)
    groups: dict[str, Any] = file.groups() if options.by else {"": None}
    made = file.pooled(groups, source=file.source, notes=(*file.notes,)) if options.by else {}
    samples = {label: made.get(label) or file.whole(rows) for label, rows in groups.items()}
    warn(dict.fromkeys(note for sample in samples.values() for note in sample.notes))
    return samples if options.by else samples[""]
