"""How long `sosc.read` takes on a million rows of CSV, beside `numpy.loadtxt` on the same file."""

import tempfile
from pathlib import Path

import numpy as np
from measure import Report, duration, finish, seconds

import sosc

ROWS = 1_000_000
TARGET = 3


def files(rng):
    """A description, the header, the columns and their formats."""
    system = np.arange(ROWS) // 4 + 1
    times = rng.weibull(2, (ROWS, 4)) * 1000 + 1
    long = np.column_stack([system, times[:, 0], rng.random(ROWS) < 0.7])
    short = ["%d", "%.2f", "%d"]
    yield "a row a system, 4 times", "t1,t2,t3,t4", times, "%.2f"
    yield "the same, 17 digits", "t1,t2,t3,t4", times, "%.17g"
    yield (
        "a row a system, a label and 3 gaps",
        "system,gap1,gap2,gap3",
        np.column_stack([np.arange(ROWS) + 1, times[:, :3]]),
        ["%d", "%.2f", "%.2f", "%.2f"],
    )
    yield "a row a component", "system,time,failed", long, short
    yield "the same, rows shuffled", "system,time,failed", rng.permutation(long), short


def main():
    report = Report("a million rows", "sosc.read", "numpy.loadtxt", "ratio", "target")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "failures.csv")
        for what, header, values, formats in files(np.random.default_rng(1)):
            np.savetxt(path, values, formats, ",", header=header, comments="")
            ours = seconds(lambda: sosc.read(path), rounds=4)
            theirs = seconds(lambda: np.loadtxt(path, delimiter=",", skiprows=1), rounds=4)
            ratio = ours / theirs
            cells = duration(ours), duration(theirs), f"{ratio:.2f}", f"at most {TARGET}"
            report.row(what, *cells, met=ratio <= TARGET)
    finish(report)


if __name__ == "__main__":
    main()
