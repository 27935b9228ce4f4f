"""How long `sosc.read` takes on a million rows of CSV, beside `numpy.loadtxt` on the same file."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measure import Report, duration, finish, seconds

import sosc

ROWS = 1_000_000
TARGET = 3


def files(rng):
    """A description, the header, the rows, their format, and the dtype that loadtxt needs."""
    times = rng.weibull(2, (ROWS, 4)) * 1000 + 1
    labelled = np.column_stack([np.arange(ROWS) + 1, times[:, :3]])
    long = np.column_stack([np.arange(ROWS) // 4 + 1, times[:, 0], rng.random(ROWS) < 0.7])
    yield "a row a system, 4 times", "t1,t2,t3,t4", times, "%.2f", float
    yield "the same, 17 digits", "t1,t2,t3,t4", times, "%.17g", float
    yield "a label and 3 gaps", "system,gap1,gap2,gap3", labelled, "%d,%.2f,%.2f,%.2f", float
    yield "a row a component", "system,time,failed", long, "%d,%.2f,%d", float
    yield "the same, shuffled", "system,time,failed", rng.permutation(long), "%d,%.2f,%d", float
    yield "in order, labels as text", "system,time,failed", long, "SN-%d,%.2f,%d", "U9,f8,f8"


def main():
    report = Report("a million rows", "sosc.read", "numpy.loadtxt", "ratio", "target")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "failures.csv")
        for what, header, rows, form, dtype in files(np.random.default_rng(1)):
            np.savetxt(path, rows, form, ",", header=header, comments="")
            ours = seconds(partial(sosc.read, path), rounds=4)
            theirs = seconds(partial(np.loadtxt, path, dtype, delimiter=",", skiprows=1), rounds=4)
            cells = duration(ours), duration(theirs), f"{ours / theirs:.2f}", f"at most {TARGET}"
            report.row(what, *cells, met=ours <= TARGET * theirs)
    finish(report)


if __name__ == "__main__":
    main()
