"""Batches with covariates and limits, beside the fastest peers: python bench/batch_speed.py

Needs R with survival, and the `bench` extra, whose package `survival` is written in Rust.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import warnings
from functools import partial

import numpy as np
from measure import draw_times, finish, race
from speed import PATHS, Ratios, beside_r, on_path
from survival._survival import coxph_fit_raw

import sosc
from sosc._kernels import paths

BATCH, LOOPED, RUST = 5_000, 200, "`coxph_fit_raw`"
fit_many = partial(sosc.fit_many, workers=1)


def with_covariates(rng, systems, terms):
    """Complete systems of 4, as (times, a column for each term)."""
    x = rng.normal(size=(systems, terms))
    gaps = rng.exponential(size=(systems, 4)) / (np.arange(4, 0, -1) * np.linspace(1, 2, 4))
    return np.cumsum(gaps, axis=1) * np.exp(-0.3 * x.sum(axis=1, keepdims=True)), x


def as_sample(times, x, **options):
    columns = {f"x{place}": column for place, column in enumerate(x.T)}
    return sosc.Sample(times, covariates=columns or None, **options)


def in_rust(times, x):
    """A row for each system and stage, laid out beforehand."""
    stage = np.tile(np.arange(4), len(times))
    terms = np.column_stack([stage[:, None] == np.arange(1, 4), np.repeat(x, 4, axis=0)]).astype(
        float
    )
    start = np.column_stack([np.zeros(len(times)), times[:, :-1]]).ravel()
    columns = times.ravel(), np.ones(times.size, np.int32), terms, start
    return partial(
        coxph_fit_raw, *columns, offset=np.log(4.0 - stage), method="breslow", resid=False
    )


def on_each_path(report, work, ours, count, theirs, calls, target):
    """The target is for AVX2, where there is that."""
    names = [name for name in paths.available() if name != "portable"]
    *seconds, peer = race(*(partial(on_path, name, ours) for name in names), theirs, budget=4)
    for name, each in zip(names, seconds, strict=True):
        wanted = target if name == "avx2" else None
        report.ratio(f"{work}: {PATHS[name]}", RUST, each / count, peer / calls, wanted)
        work = "the same"


def beside_rust(report):
    rng = np.random.default_rng(1)
    for terms, target in ((0, None), (3, 8)):
        drawn = [with_covariates(rng, 40, terms) for _ in range(BATCH)]
        samples = [as_sample(*each) for each in drawn] if terms else np.array([t for t, _ in drawn])
        peers = [in_rust(*each) for each in drawn[:LOOPED]]
        fit = fit_many(samples)[0]
        ours = [*np.log(fit.alpha[1:]), *list(fit.params.values())[3:]]
        np.testing.assert_allclose(ours, peers[0]().coefficients, atol=1e-5)
        work = f"a fit in a batch, 40 systems of 4, {terms} covariates"

        def loop(peers=peers):
            return [peer() for peer in peers]

        on_each_path(report, work, partial(fit_many, samples), BATCH, loop, LOOPED, target)
        band = partial(fit.band, draws=BATCH, rng=1, workers=1)
        on_each_path(report, "a draw of that fit's band", band, BATCH, loop, LOOPED, target)
    for terms, target in ((0, None), (3, 12)):
        large = with_covariates(rng, 100_000, terms)
        both = race(
            lambda large=large: sosc.fit(as_sample(*large)), in_rust(*large), budget=3, fewest=3
        )
        report.ratio(f"100,000 systems of 4, {terms} covariates", RUST, *both, target)


def lots(rng, count, terms):
    """Of 15 to 60 systems of 4, stopped at one end."""
    for systems in rng.integers(15, 61, count):
        times, x = with_covariates(rng, systems, terms)
        times = np.where(times < 1.2, np.sqrt(times), np.nan)
        yield as_sample(times, x, end=np.where(np.isnan(times[:, -1]), np.sqrt(1.2), np.nan))


def beside_survreg(report):
    rng, answer = np.random.default_rng(2), partial(fit_many, intervals=0.95, needed=2)
    for terms, target in ((0, 10), (1, 8)):
        samples, at = list(lots(rng, 1_000, terms)), {"x0": 0} if terms else None
        work = partial(answer, samples, "weibull", "power", at=at)
        (ours,), theirs, _ = beside_r(
            "survreg_answer", [lambda work=work: work().to_table()], draw_times(38, 4)
        )
        name = "a lot's whole answer" + ", with a covariate" * terms
        report.ratio(name, "`survreg`, `confint` and `predict`", ours / 1_000, theirs, target)
    times = draw_times(2_000 * 40, 4).reshape(-1, 40, 4)
    (ours,), theirs, _ = beside_r(
        "survreg_lognormal", [partial(fit_many, times, "lognormal", "power")], times[:50]
    )
    report.ratio("a fit in a lognormal batch", "`survreg`", ours / len(times), theirs, 25)

    few, many = (list(lots(rng, count, 1)) for count in (1_000, 10_000))
    small, large = race(
        *(lambda each=each: answer(iter(each), "weibull", "power") for each in (few, many)),
        budget=1,
        fewest=3,
    )
    cells = f"{large / small:.1f} times as long", "a tenth of them", "", "", "at most 12"
    report.row("10,000 lots' answers, from an iterator", *cells, met=large <= 12 * small)


if __name__ == "__main__":
    warnings.simplefilter("ignore", sosc.SoscWarning)
    beside_rust(table := Ratios())
    beside_survreg(table)
    finish(table)
