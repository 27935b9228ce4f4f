"""R's survival package, as an independent check."""

import os
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest


@cache
def has_survival():
    probe = ["Rscript", "-e", 'stopifnot(nzchar(system.file(package = "survival")))']
    return shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode


def run_r(folder, code, **tables):
    """Each table becomes a data frame of its name. Returns a vector for each call of `say`."""
    if not has_survival():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("R with survival is not installed")
    lines = ["library(survival)", 'say <- function(x) cat(sprintf("%.17g", x), "\\n")']
    for name, columns in tables.items():
        values = np.column_stack(list(columns.values()))
        np.savetxt(folder / name, values, "%.17g", ",", header=",".join(columns), comments="")
        lines.append(f'{name} <- read.csv("{name}")')
    (folder / "check.R").write_text("\n".join([*lines, code]))
    done = subprocess.run(["Rscript", "check.R"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [np.array(line.split(), float) for line in done.stdout.splitlines()]
