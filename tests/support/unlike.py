"""Unlike, frail, late and inspected systems, with plain draws and plain likelihoods."""

from math import comb
from typing import NamedTuple

import numpy as np
from scipy import linalg, special, stats

import sosc

LAWS = {
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}


class Fleet(NamedTuple):
    """A row a component."""

    system: np.ndarray
    time: np.ndarray
    failed: np.ndarray
    covariates: dict
    entry: np.ndarray
    after: np.ndarray

    def sample(self):
        return sosc.Sample.from_components(
            *self[:3], covariates=self.covariates or None, entry=self.entry, after=self.after
        )

    def inspected(self, period):
        """Watches end at an inspection, and each failure is found at the next."""
        time = np.ceil(self.time / period - 1e-9) * period
        return self._replace(
            time=time, after=np.where(self.failed, np.clip(self.entry, time - period, time), time)
        )


def lives(rng, weights, alpha, shape=2.0):
    """A row a system: the failure time of each component, under a Weibull of scale 1."""
    clock = rng.exponential(size=weights.shape) / weights
    order = np.argsort(clock, axis=1)
    spacings = np.diff(np.take_along_axis(clock, order, 1), prepend=0) / alpha
    times = np.empty(weights.shape)
    np.put_along_axis(times, order, np.cumsum(spacings, axis=1) ** (1 / shape), 1)
    return times


def fleet(seed, systems=40, alpha=(1, 2, 3), frailty=0.0, own=True, late=False, terms=True):
    """Systems have a `heat` and a `lot`; with `own`, components have a `wear` and own ends."""
    rng, n = np.random.default_rng(seed), len(alpha)
    heat, lot = rng.uniform(20, 90, (systems, 1)), rng.choice(["A", "B", "C"], (systems, 1))
    wear = rng.normal(size=(systems, n)) * own
    weights = np.exp(terms * (0.01 * (heat - 50) + 0.4 * (lot == "B")) + 0.5 * wear)
    if frailty:
        weights *= rng.gamma(1 / frailty, frailty, (systems, 1))
    times, end = (
        lives(rng, weights, np.array(alpha, float)),
        0.25 * rng.integers(3, 9, (systems, 1)),
    )
    end = end - own * rng.uniform(0, 0.3, (systems, n))
    entry = late * rng.uniform(0, 0.4, (systems, 1)) * (rng.random((systems, 1)) < 0.7)
    columns = [np.broadcast_to(each, times.shape).ravel() for each in (heat, lot, wear, entry)]
    covariates = dict(zip(["heat", "lot", "wear"], columns[: (2 + own) * terms], strict=False))
    time = np.minimum(times, end).ravel()
    return Fleet(
        np.repeat(np.arange(systems), n), time, (times <= end).ravel(), covariates, columns[3], time
    )


def design(data):
    """A column for each coefficient of the default terms, 0 at the reference."""
    columns = [np.zeros((data.time.size, 0))]
    for values in data.covariates.values():
        is_text = values.dtype.kind == "U"
        columns.append(
            values[:, None] == np.unique(values)[1:]
            if is_text
            else (values - values.mean())[:, None]
        )
    return np.hstack(columns)


def cut(data):
    """Return (row, start, stop, stage, failed) for each component and stage, without ties."""
    pieces = []
    for row, (label, time) in enumerate(zip(data.system, data.time, strict=True)):
        breaks = np.sort(data.time[(data.system == label) & data.failed & (data.time < time)])
        for stage, (start, stop) in enumerate(zip([0, *breaks], [*breaks, time], strict=True)):
            if stop > data.entry[row]:
                pieces.append(
                    (
                        row,
                        max(start, data.entry[row]),
                        stop,
                        stage,
                        data.failed[row] and stop == time,
                    )
                )
    return [np.array(column) for column in zip(*pieces, strict=True)]


def alpha_of(load, params, n):
    stage = np.arange(n)
    if load in ("free", "increasing"):
        return np.array([1, *(params[f"alpha{j}"] for j in range(2, n + 1))])
    if load == "stress":
        return (n / (n - stage)) ** params["exponent"]
    if load == "linear":
        return 1 + params["slope"] * stage
    return n / (n - stage) if load == "equal" else params.get("a", 1.0) ** stage


def frailty_terms(v, failures, exposure):
    if v == 0:
        return -exposure.sum()
    rising = special.gammaln(1 / v + failures) - special.gammaln(1 / v) + failures * np.log(v)
    return np.sum(rising - (1 / v + failures) * np.log1p(v * exposure))


def exact_loglik(data, load):
    """A function of (params by name, the cumulative hazard, the log hazard)."""
    row, start, stop, stage, failed = cut(data)
    x, system, n = design(data)[row], data.system[row], np.bincount(data.system).max()

    def loglik(params, cumhaz, log_hazard):
        weight = alpha_of(load, params, n)[stage] * np.exp(x @ _coefficients(params, x))
        exposure = np.bincount(system, weight * (cumhaz(stop) - cumhaz(start)))
        logs = np.sum(np.log(weight[failed]) + log_hazard(stop[failed]))
        return logs + frailty_terms(params.get("frailty", 0), np.bincount(system, failed), exposure)

    return loglik


def inspected_loglik(data, load):
    """The same for like components that may be found failed, by the matrix exponential."""
    x, n = design(data), np.bincount(data.system).max()

    def loglik(params, cumhaz, log_hazard=None):
        total, alpha = 0.0, np.append(alpha_of(load, params, n), 0)
        times = np.unique(np.concatenate([data.time, data.after, data.entry]))
        level = dict(zip(times, cumhaz(times), strict=True))
        for label in np.unique(data.system):
            own = np.flatnonzero(data.system == label)
            weight, now = np.exp(x[own[0]] @ _coefficients(params, x)), data.entry[own[0]]
            for time in np.unique(data.time[own][data.time[own] > now]):
                stage, left = (
                    np.sum(data.failed[own] & (data.time[own] <= now)),
                    np.sum(data.time[own] > now),
                )
                detected = own[data.failed[own] & (data.time[own] == time)]
                k, after = detected.size, data.after[detected[0]] if detected.size else time
                rates = weight * (left - np.arange(k + 1)) * alpha[stage : stage + k + 1]
                total -= rates[0] * (level[after] - level[now])
                if k and after == time:
                    total += np.sum(np.log(weight * alpha[stage : stage + k]) + log_hazard(time))
                elif k:
                    generator = np.diag(-rates) + np.diag(rates[:-1], 1)
                    total += np.log(
                        linalg.expm(generator * (level[time] - level[after]))[0, k] / comb(left, k)
                    )
                now = time
        return total

    return loglik


def of_family(loglik, family, names):
    """As a function of the values of these parameters."""

    def function(values):
        params = dict(zip(names, values, strict=True))
        law = LAWS[family](*values[: 1 if family == "exponential" else 2])
        return loglik(params, lambda t: -law.logsf(t), lambda t: law.logpdf(t) - law.logsf(t))

    return function


def derivatives(function, x, steps):
    """The gradient and the information, by central differences."""
    nudges, centre = np.diag(steps), function(x)
    above, below = (np.array([function(x + side * nudge) for nudge in nudges]) for side in (1, -1))
    second = np.diag(above + below - 2 * centre)
    for i, j in zip(*np.tril_indices(x.size, -1), strict=True):
        both = (
            function(x + nudges[i] + nudges[j]) + function(x - nudges[i] - nudges[j]) - 2 * centre
        )
        second[i, j] = second[j, i] = (both - second[i, i] - second[j, j]) / 2
    near = np.array([function(x + nudge / 2) - function(x - nudge / 2) for nudge in nudges])
    return (8 * near - (above - below)) / (6 * steps), -second / np.outer(steps, steps)


def assert_is_the_maximum(fit, function):
    """To a millionth of a standard error, with the covariance that the curvature gives."""
    values, stderr = (np.array(list(each.values())) for each in (fit.params, fit.stderr))
    assert abs(function(values) - fit.loglik) < 1e-8
    gradient, information = derivatives(function, values, 5e-4 * stderr)
    cov = np.linalg.inv(information)
    assert np.abs(cov @ gradient / stderr).max() < 1e-6
    assert np.abs((cov - fit.cov) / np.outer(stderr, stderr)).max() < 2e-4


def _coefficients(params, x):
    values = [value for name, value in params.items() if name != "frailty"]
    return np.array(values[len(values) - x.shape[1] :])
