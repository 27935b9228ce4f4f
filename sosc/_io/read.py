"""`read`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import chain, repeat
from typing import Any, Literal, cast

from numpy.typing import ArrayLike

from .._base.checks import as_choice
from .._base.errors import DataError, warn
from .._base.hints import ColumnKey, ColumnKeys, Source

Layouts = Literal[
    "systems",
    "components",
    "records",
    "counts",
    "readouts",
    "inspected",
    "nevada",
    "runs",
    "outages",
]

_NO_OPTIONS = "source", "path", "errors"


def read(
    source: Source | None = None,
    n: ArrayLike | str | None = None,
    *,
    end: ArrayLike | str | date | None = None,
    layout: Layouts | None = None,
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
    errors: Literal["raise", "keep"] = "raise",
    suspended: ColumnKey | None = None,
    left_censored: ColumnKey | None = None,
    left_value: str | float | Sequence[str | float] | None = None,
    empty_after: Literal["start", "time"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    factors: ColumnKeys | None = None,
    fill: ColumnKeys | None = None,
    omit_empty: ColumnKeys | None = None,
    position: ColumnKey | None = None,
    component: ColumnKey | None = None,
    age: ColumnKey | None = None,
    down: ColumnKey | None = None,
    up: ColumnKey | None = None,
    restores: ColumnKey | None = None,
    systems: Source | None = None,
    schedules: Mapping[str, object] | None = None,
    mode: ColumnKey | None = None,
    shipping: Literal["at-once", "evenly"] | None = None,
) -> Any:
    """Read a sample from CSV, TSV, aligned text, xlsx or a data frame.

    What is not given is found from the file, and the sample's `source` says how it was read. A
    column is given by its name or by its place, from 1. One that is neither used nor ignored gets a
    warning. Where the file is ambiguous, a `DataError` names the line, and offers the options under
    which the file reads, each with its counts.

    Parameters
    ----------
    source : str, path, open file, data frame or dict of columns
        "-" is standard input.
    n, end : optional
        As for `Sample`, or the name of a column.
    layout : str, optional
        What a row is: "systems", "components" or "records". Or its cells count components:
        "counts", "readouts", "inspected" or "nevada". Or it is a log, of "runs" or of "outages".
    gaps : bool, optional
        Whether the values are gaps between failures.
    time : column or list, optional
        The times: one column, or several for a row a system.
    system : column, optional
        The systems' labels.
    failed : column or list, optional
        Whether each time is a failure or a suspension. In a list, "" is for a time that has no
        status.
    failed_value : str, number or list, optional
        The statuses that mean a failure.
    removed : column, optional
        The removals at each failure, for progressive censoring.
    count : column, optional
        How many components a row stands for.
    ignore : column or list, optional
        Columns to leave out.
    start : date, number or column, optional
        Time zero, for times that are dates or a meter's readings. Dates become days since then.
    date_format : str, optional
        As for `strptime`, or "excel" for a spreadsheet's count of days. By default it is the one
        form that fits.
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
    errors : {"raise", "keep"}, default "raise"
        With `by` and "keep", a group that has a bad row gets its `DataError` in place of a sample,
        and `fit_many` reports it. A fault of the whole table is still raised.
    suspended : column, optional
        The times of suspensions, beside those of failures; or their counts, where cells count.
    left_censored : column, optional
        Whether a failure came at some time before its own.
    left_value : str, number or list, optional
        The values that mean so, in that column or else in the status.
    shipping : {"at-once", "evenly"}, optional
        In a Nevada chart, whether a row's units all start together, or all through their period.
    empty_after : {"start", "time"}, optional
        What a failure's empty lower bound stands for: any time before, or exactly its time.
    missing : str, number or list, optional
        Codes among the times that mean no failure, such as 9999.
    factors : column or list, optional
        Covariates whose values are names, even those such as 4140 or NA.
    fill : column or list, optional
        Columns in which an empty cell repeats the one above, as merged cells do.
    omit_empty : column or list, optional
        Leave out the rows that have no value in one of these.
    position, component, age : column, optional
        For a log, as in `Sample.from_runs`. A run lasts from `start` to `time`.
    down, up : column, optional
        For a log of outages, as in `Sample.from_outages`.
    restores : {"new", "old"} or column, optional
        Whether a part comes back from an outage as new, which is the default, or as old.
    systems : str, path or data frame, optional
        For outages, a table with a row for each system. `start`, `end`, `n` and `covariates` may
        name its columns.
    schedules : dict, optional
        Covariates that change with time, by name. Each is a `Schedule`, or a dict of them by the
        systems' labels. A column of that name is not used.
    mode : column, optional
        How each failure came about. A column that is named "mode" or "failure mode" is taken
        without this. If there is no status, a row without a mode is a suspension.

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
    given = {name: value for name, value in locals().items() if name not in _NO_OPTIONS}
    from .options import as_options  # here, to keep `import sosc` quick
    from .samples import SampleFile

    if source is not None and path is not None:
        raise DataError("give source or path, not both")
    options = as_options(**given)
    keeps = as_choice(errors, "errors", ("raise", "keep")) == "keep"
    if keeps and not options.by:
        raise DataError('errors="keep" spares the other groups, so it needs by=')
    file = SampleFile(cast(Source, path if source is None else source), options)
    if not options.by:
        warn((sample := file.whole()).notes)
        return sample
    samples = file.by_group(keeps, is_noted=True)
    notes = map(getattr, samples.values(), repeat("notes"), repeat(()))
    warn(dict.fromkeys(chain.from_iterable(dict.fromkeys(notes))))
    return samples
