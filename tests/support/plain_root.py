"""The adjusted root as its formula has it: plain likelihoods, differences and searches."""

import numpy as np
from scipy import optimize, stats
from unlike import LAWS, alpha_of, cut, design, frailty_terms

SIGNED = ("mu", "exponent", "slope", "heat", "wear")


def unit_logliks(data, fit, by_system):
    """A function of the estimated parameters on their lines: each unit's log-likelihood."""
    row, start, stop, stage, failed = cut(data)
    x, system, n = design(data)[row], data.system[row], np.bincount(data.system).max()
    unit = system if by_system else row if fit.load == "none" else system * n + stage
    names = list(fit.params)
    of_law = LAWS[fit.baseline].__code__.co_varnames
    coefficients = names[len(names) - x.shape[1] - ("frailty" in names) :][: x.shape[1]]

    def logliks(params):
        law = LAWS[fit.baseline](*(params[name] for name in of_law))
        weight = alpha_of(fit.load, params, n)[stage]
        weight = weight * np.exp(x @ np.array([params[name] for name in coefficients]))
        expected = np.bincount(unit, weight * (law.logsf(start) - law.logsf(stop)))
        logs = np.bincount(unit, failed * (np.log(weight) + law.logpdf(stop) - law.logsf(stop)))
        pairs = zip(np.bincount(unit, failed), expected, strict=True)
        return logs + [frailty_terms(params.get("frailty", 0), *pair) for pair in pairs]

    return logliks


def is_signed(name):
    return name in SIGNED or "[" in name


def jacobian(function, x, step=1e-4):
    columns = [function(x + nudge) - function(x - nudge) for nudge in step * np.eye(x.size)]
    return np.transpose(columns) / (2 * step)


def information(logliks, x):
    return -jacobian(lambda y: jacobian(logliks, y).sum(axis=0), x, 1e-3).reshape(x.size, x.size)


def maximised(logliks, x):
    for _ in range(30 if x.size else 0):
        # Far from the top the likelihood may curve upwards, and a plain step would go downhill.
        curvatures, axes = np.linalg.eigh(information(logliks, x))
        step = axes @ (jacobian(logliks, x).sum(axis=0) @ axes / np.abs(curvatures))
        x = x + step / max(1, 2 * np.abs(step).max())
        if np.abs(step).max() < 1e-6:
            break
    return x


def adjusted_root(logliks, top, trial):
    """r* where the first of the parameters is held at `trial`."""
    others = maximised(lambda rest: logliks(np.append(trial, rest)), top[1:])
    held = np.append(trial, others)
    drop, scores = logliks(top) - logliks(held), jacobian(logliks, top)
    root = np.sign(top[0] - trial) * np.sqrt(2 * drop.sum())
    mixed = scores.T @ jacobian(logliks, held)
    mixed[:, 0] = scores.T @ drop
    ratio = np.linalg.det(information(logliks, top))
    ratio /= np.linalg.det(information(logliks, held)[1:, 1:])
    u = np.linalg.det(mixed) / np.linalg.det(scores.T @ scores) * np.sqrt(ratio)
    return root + np.log(u / root) / root


def roots_at(data, fit, by_system, limits, name, quantity=None):
    """r* at each of the limits of the parameter `name`, or of a positive quantity.

    That is a function of the parameters, which takes the place of `name` among them.
    """
    names = [name, *(each for each in fit.params if each != name and each not in fit.fixed)]
    logliks = unit_logliks(data, fit, by_system)

    def to_line(each, value):
        return value if is_signed(each) else np.log(value)

    def params_at(x):
        values = (v if is_signed(each) else np.exp(v) for each, v in zip(names, x, strict=True))
        return fit.fixed | dict(zip(names, values, strict=True))

    top = np.array([to_line(each, fit.params[each]) for each in names])
    if quantity is None:
        return [
            adjusted_root(lambda x: logliks(params_at(x)), top, to_line(name, each))
            for each in limits
        ]

    def with_quantity(x):
        def excess(first):
            return np.log(quantity(params_at(np.append(first, x[1:])))) - x[0]

        first = optimize.newton(excess, top[0], x1=top[0] + 0.1, tol=1e-13, rtol=1e-13)
        return logliks(params_at(np.append(first, x[1:])))

    start = np.append(np.log(quantity(fit.params)), top[1:])
    return [adjusted_root(with_quantity, start, np.log(each)) for each in limits]


def deviates(level):
    return stats.norm.ppf([(1 + level) / 2, (1 - level) / 2])
