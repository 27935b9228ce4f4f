"""What the simulation studies share."""

import multiprocessing
import os
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from measure import finish

import sosc


def _attempt(trial, arguments, seed):
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning):
        try:
            return trial(np.random.default_rng(seed), *arguments)
        except sosc.EstimationError:
            return None


class Trials:
    """Runs seeded trials on all cores. Each row of a study has seeds of its own."""

    def __init__(self):
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        self.pool = ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"))
        self.rows = 0

    def each(self, trial, seeds, *arguments):
        """`trial(rng, *arguments)` for each seed, or None where its sample had no estimate."""
        return list(self.pool.map(partial(_attempt, trial, arguments), seeds, chunksize=20))

    def results(self, trial, count, *arguments):
        """Return (each `trial(rng, *arguments)`, the samples that had no estimate)."""
        self.rows += 1
        seeds = [(self.rows, index) for index in range(count)]
        results = self.each(trial, seeds, *arguments)
        outcomes = [result for result in results if result is not None]
        return np.array(outcomes, float), count - len(outcomes)

    def mean(self, trial, count, *arguments):
        outcomes, missing = self.results(trial, count, *arguments)
        return outcomes.mean(axis=0), missing


def seeded_draws(rng, draws):
    """The options under which one fit's intervals share their draws."""
    return {"draws": draws, "rng": rng.integers(2**31), "workers": 1}


def run_parts(parts, usual, wanted="", samples=None):
    """The tables whose names hold `wanted`. Each has the same seeds when it runs alone."""
    reports, trials = [], Trials()
    for number, part in enumerate(parts):
        trials.rows = 100 * number
        if wanted in part.__name__:
            reports.append(part(trials, int(samples or usual)))
    finish(*reports)
