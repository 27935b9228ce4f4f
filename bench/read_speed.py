"""How long `sosc.read` takes on a million rows, beside `numpy.loadtxt`; and from a frame."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
from measure import Report, duration, finish, race

import sosc

ROWS = 1_000_000
TARGET = 3


def files(rng):
    """A description, the header, the rows, their format, and the options that loadtxt needs."""
    times = rng.weibull(2, (ROWS, 4)) * 1000 + 1
    labelled = np.column_stack([np.arange(ROWS) + 1, times[:, :3]])
    long = np.column_stack([np.arange(ROWS) // 4 + 1, times[:, 0], rng.random(ROWS) < 0.7])
    shuffled, names, text = rng.permutation(long), "system,time,failed", {"dtype": "U9,f8,f8"}
    yield "a row a system, 4 times", "t1,t2,t3,t4", times, "%.2f", {}
    yield "the same, 17 digits", "t1,t2,t3,t4", times, "%.17g", {}
    yield "a label and 3 gaps", "system,gap1,gap2,gap3", labelled, "%d,%.2f,%.2f,%.2f", {}
    yield "a row a component", names, long, "%d,%.2f,%d", {}
    yield "the same, from Excel", "\ufeffsystem,time (µs),failed\r", long, "%d,%.2f,%d\r", {}
    yield "the same, shuffled", names, shuffled, "%d,%.2f,%d", {}
    yield "labels as text", names, long, "SN-%d,%.2f,%d", text
    yield "the same, shuffled", names, shuffled, "SN-%d,%.2f,%d", text
    yield "in order, in cp1252", names, long, "Öl-%d,%.2f,%d", text | {"encoding": "cp1252"}


def frames(path, rng):
    report = Report("a million rows", "from a frame", "from its CSV", "ratio", "target")
    systems = np.arange(ROWS) // 4 + 1
    columns = {"time": rng.weibull(2, ROWS) * 1000 + 1, "failed": (rng.random(ROWS) < 0.7) * 1}
    for what, changes in [
        ("times of 17 digits", {}),
        ("times to 2 decimals", {"time": columns["time"].round(2)}),
        ("labels as text", {"system": [f"SN-{each}" for each in systems]}),
    ]:
        table = {"system": systems} | columns | changes
        pl.DataFrame(table).write_csv(path)
        for library in (pd, pl):
            ours, csv = race(partial(sosc.read, library.DataFrame(table)), partial(sosc.read, path))
            cells = duration(ours), duration(csv), f"{csv / ours:.1f}", 2
            report.row(f"{library.__name__}, {what}", *cells, met=csv >= 2 * ours)
    return report


def main():
    report = Report("a million rows", "sosc.read", "numpy.loadtxt", "ratio", "target")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "failures.csv")
        for what, header, rows, form, options in files(np.random.default_rng(1)):
            encoding = options.get("encoding", "utf-8")
            np.savetxt(path, rows, form, ",", header=header, comments="", encoding=encoding)
            options = {"delimiter": ",", "skiprows": 1, "encoding": encoding} | options
            ours, theirs = race(partial(sosc.read, path), partial(np.loadtxt, path, **options))
            cells = duration(ours), duration(theirs), f"{ours / theirs:.2f}", f"at most {TARGET}"
            report.row(what, *cells, met=ours <= TARGET * theirs)
        finish(report, frames(path, np.random.default_rng(2)))


if __name__ == "__main__":
    main()
