import numpy as np
import pytest
from numpy.testing import assert_allclose
from plain import random_components, stretches
from rpeer import run_r

import sosc

TIMES = [0.2, 0.5, 0.9, 1.3]
COX = """
for (d in split(rows, rows$case)) for (load in c("free", "power")) {
  d$x <- if (load == "free") factor(d$stage) else d$stage
  model <- coxph(Surv(start, stop, failed) ~ x, d, ties = "breslow",
                 control = coxph.control(timefix = FALSE, eps = 1e-12, toler.chol = 1e-14))
  first <- data.frame(x = d$x[d$stage == 0][1])
  curve <- survfit(model, newdata = first, ctype = 1)
  at <- findInterval(c(0.2, 0.5, 0.9, 1.3) + 1e-6, curve$time)
  say(c(exp(coef(model)), sqrt(diag(vcov(model))), model$loglik[2],
        curve$cumhaz[at], curve$std.err[at]))
}
"""


@pytest.mark.slow_peer
def test_nonparametric_fits_agree_with_coxph_and_survfit(tmp_path):
    cases = [
        random_components(seed, systems, sizes, rounded, suspended)
        for seed, (systems, sizes, suspended) in enumerate(
            [
                (40, (3,), 0.3),
                (60, (2, 3, 4), 0.2),
                (30, (4,), 0),
                (200, (2,), 0.5),
                (40, (11,), 0.03),
            ]
        )
        for rounded in (False, True)
    ]
    # R has no turns among ties, so each turn is an instant later.
    rows = [
        (case, *(time + 1e-9 * turn for time, turn in row[:2]), row.stage, row.failed)
        for case, components in enumerate(cases)
        for row in stretches(*components)
    ]
    columns = dict(
        zip(["case", "start", "stop", "stage", "failed"], np.transpose(rows), strict=True)
    )
    answers = iter(run_r(tmp_path, COX, rows=columns))
    for components in cases:
        for load in ("free", "power"):
            fit = sosc.fit(sosc.Sample.from_components(*components), load=load)
            values, stderr = (np.array(list(d.values())) for d in (fit.params, fit.stderr))
            ours = [
                *values,
                *stderr / values,
                fit.loglik,
                *fit.cumhaz(TIMES),
                *fit.cumhaz_stderr(TIMES),
            ]
            assert_allclose(ours, next(answers), rtol=1e-6)


SURVREG = """
for (d in split(rows, rows$case)) {
  model <- survreg(Surv(time, failed) ~ 1, d, control = survreg.control(200, 1e-13))
  say(c(1 / model$scale, exp(coef(model)), model$loglik[2], sqrt(diag(vcov(model)))[2:1]))
}
"""


@pytest.mark.slow_peer
def test_weibull_without_load_sharing_agrees_with_survreg(tmp_path):
    rng = np.random.default_rng(3)
    cases = [random_components(seed, 30, (1, 3, 5), seed % 2, 0.4) for seed in range(4)]
    rare = np.append([410.0, 722.0, 890.0], rng.uniform(500, 1500, 1000)), np.arange(1003) < 3
    cases += [(np.zeros(1003), *rare), (np.arange(1003), *rare)]
    _, time, failed = map(np.concatenate, zip(*cases, strict=True))
    case = np.repeat(np.arange(len(cases)), [len(components[0]) for components in cases])
    answers = run_r(tmp_path, SURVREG, rows={"case": case, "time": time, "failed": failed})
    for components, answer in zip(cases, answers, strict=True):
        fit = sosc.fit(sosc.Sample.from_components(*components), "weibull", "none")
        relative = [fit.stderr[name] / value for name, value in fit.params.items()]
        assert_allclose([*fit.params.values(), fit.loglik, *relative], answer, rtol=1e-6)
