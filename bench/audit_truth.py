"""True load-sharing systems, simulated in the plainest way. It shares no code with sosc."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import linalg, stats

# For a shape as steep as the Weibull's of that value: the law at scale 1, and its parameters.
FAMILIES = {
    "exponential": lambda shape: (stats.expon(), {"rate": 1}),
    "weibull": lambda shape: (stats.weibull_min(shape), {"shape": shape, "scale": 1}),
    "lognormal": lambda shape: (stats.lognorm(1 / shape), {"mu": 0, "sigma": 1 / shape}),
    "loglogistic": lambda shape: (stats.fisk(1.5 * shape), {"shape": 1.5 * shape, "scale": 1}),
    "gamma": lambda shape: (stats.gamma(shape**2), {"shape": shape**2, "scale": 1}),
}


@dataclass(frozen=True)
class Repairs:
    end: float
    downtime: float  # its median
    planned: float = np.inf  # the length of a run that is stopped
    renewed: float = 1  # the share of parts that come back new


@dataclass(frozen=True)
class Truth:
    family: str
    shape: float
    load: str  # "free", "increasing", "power", "linear", "stress" or "equal"
    strength: float  # the factor on the hazard at each failure; 1 is no load sharing
    coefficient: float = 0  # of each covariate
    frailty: float = 0
    ages: bool = False  # whether load and covariates act on age; then there is no frailty
    common: float = 0  # the chance that a failure takes each other part along
    delay: float = 0  # the longest that such a part takes to fail

    @property
    def law(self):
        return FAMILIES[self.family](self.shape)[0]

    @property
    def shape_name(self):
        """The family's parameter that is no scale, if it has one."""
        return {"exponential": None, "lognormal": "sigma"}.get(self.family, "shape")

    @property
    def exponent(self):
        return 1 if self.load == "equal" else np.log2(self.strength)

    def alpha(self, n, failed):
        if self.load in ("stress", "equal"):
            return (n / (n - failed)) ** self.exponent
        if self.load == "linear":
            return 1 + (self.strength - 1) * failed
        return self.strength ** (failed if self.load == "power" else np.sqrt(failed))

    def params(self, n):
        """Under sosc's names, whether or not a fit has them."""
        alphas = {f"alpha{failed + 1}": self.alpha(n, failed) for failed in range(1, n)}
        others = {"a": self.strength, "exponent": self.exponent, "x": self.coefficient}
        others["slope"] = self.strength - 1
        return FAMILIES[self.family](self.shape)[1] | alphas | others | self._effects

    @property
    def _effects(self):
        return {"frailty": self.frailty, "common": self.common}

    def failure_times(self, rng, sizes, x):
        """A row for each system, padded with NaN. Each component spends a unit exponential."""
        if self.ages:
            return self._worn_out(rng, np.array(sizes)[:, None], x[:, None])
        if self.common:
            return self._with_common_cause(rng, sizes)
        cumhaz = np.full((len(sizes), max(sizes)), np.nan)
        for row, n in enumerate(sizes):
            speed = np.exp(self.coefficient * x[row])
            if self.frailty:
                speed *= rng.gamma(1 / self.frailty, self.frailty)
            spent = np.diff(np.sort(rng.exponential(size=n)), prepend=0)
            cumhaz[row, :n] = np.cumsum(spent / (speed * self.alpha(n, np.arange(n))))
        return self.law.isf(np.exp(-np.minimum(cumhaz, 700)))

    def _with_common_cause(self, rng, sizes):
        """For like systems of one size."""
        n, cumhaz, is_taken = sizes[0], np.zeros((len(sizes), sizes[0])), []
        for row in cumhaz:
            failed, reached = 0, 0
            while failed < n:
                reached += rng.exponential() / ((n - failed) * self.alpha(n, failed))
                taken = rng.binomial(n - failed - 1, self.common)
                row[failed:], failed = reached, failed + 1 + taken
                is_taken += [False] + [True] * taken
        delays = self.delay * rng.random(cumhaz.shape) * np.reshape(is_taken, cumhaz.shape)
        return np.sort(self.law.isf(np.exp(-cumhaz)) + delays)

    def _worn_out(self, rng, n, x):
        """By Miner's rule, components use up lives of their own in order."""
        failed = np.arange(n.max())
        lives = np.where(failed < n, self.law.isf(rng.random((n.size, failed.size))), np.nan)
        speeds = np.exp(self.coefficient * x) * self.alpha(n, np.minimum(failed, n - 1))
        return np.cumsum(np.diff(np.sort(lives), prepend=0) / speeds, axis=1)

    def on_steps(self, times, starts, values):
        """When failures come if the covariate takes these steps, and does not stay at 0."""
        knots = np.append(starts, 1e9)
        used = np.cumsum(np.diff(knots) * np.exp(self.coefficient * values))
        return np.interp(times, np.append(0, used), knots)

    def runs(self, rng, sizes, x, repairs):
        """A log, as columns of `Sample.from_runs`. All systems take their steps together."""
        law, shape, rows = self.law, (len(sizes), max(sizes)), []
        n, now = np.array(sizes)[:, None], np.zeros((len(sizes), 1))
        level = np.exp(self.coefficient * x)[:, None]
        if self.frailty:
            level = level * rng.gamma(1 / self.frailty, self.frailty, level.shape)
        back = np.where(np.arange(shape[1]) < n, np.nan, np.inf)  # NaN while it runs
        age, began, first_age = np.zeros((3, *shape))
        left = rng.exponential(size=shape)
        while (is_open := now < repairs.end).any():
            running = np.isnan(back)
            factor = level * self.alpha(n, np.minimum(n - running.sum(1, keepdims=True), n - 1))
            speed, factor = (factor, 1) if self.ages else (1, factor)
            cumhaz = -law.logsf(age)
            fails = now + (law.isf(np.exp(-np.minimum(cumhaz + left / factor, 700))) - age) / speed
            due = np.where(running, np.minimum(fails, began + repairs.planned), back)
            then = np.minimum(due.min(axis=1, keepdims=True), repairs.end)
            age = age + running * speed * (then - now)
            left -= factor * (-law.logsf(age) - cumhaz)
            failed = running & (fails == then)
            if self.common:
                failed |= failed.any(axis=1, keepdims=True) & (rng.random(shape) < self.common)
            stops = is_open & running & (failed | (due == then) | (then == repairs.end))
            columns = np.indices(shape)[0], began, then + 0 * began, failed, first_age
            rows.append([column[stops] for column in columns])
            starts, now = (back == then) & (then < repairs.end), then
            back = np.where(stops, now + repairs.downtime * rng.lognormal(0, 0.7, shape), back)
            age[starts & (rng.random(shape) < repairs.renewed)] = 0
            back[starts], left[starts] = np.nan, rng.exponential(size=starts.sum())
            began, first_age = np.where(starts, now, began), np.where(starts, age, first_age)
        names = "system", "start", "stop", "failed", "age"
        return dict(zip(names, map(np.concatenate, zip(*rows, strict=True)), strict=True))

    def system_cdf(self, t, n, failures):
        """The chance of so many failures by time t, in a new system of n whose x is 0."""
        if not 0 < t < np.inf:
            return np.nan if np.isnan(t) else float(t > 0)
        if self.ages:
            assert failures == 2
            before = -np.expm1(n * self.law.logsf(t))
            shares = 1 - before * (np.arange(2_000) + 0.5) / 2_000
            first = self.law.isf(shares ** (1 / n))
            reached = first + self.alpha(n, 1) * (t - first)
            return before * np.mean(1 - (self.law.sf(reached) / self.law.sf(first)) ** (n - 1))
        failed = np.arange(failures)
        with np.errstate(divide="ignore"):
            rates = (n - failed) * self.alpha(n, failed) * min(-self.law.logsf(t), 1e6)
        taken = stats.binom.pmf(failed - failed[:, None] - 1, n - failed[:, None] - 1, self.common)
        chain = rates[:, None] * (taken - np.eye(failures))
        if self.frailty:  # the gamma law's Laplace transform, of a matrix
            with warnings.catch_warnings():  # SciPy warns from an error of 2e-13 on
                warnings.filterwarnings("ignore", "logm result may be inaccurate")
                chain = -linalg.logm(np.eye(failures) - self.frailty * chain) / self.frailty
        return 1 - linalg.expm(chain)[0].sum()
