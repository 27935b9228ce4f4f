"""The kinds of design that the audit draws at random. A new kind is one entry of `KINDS`."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from audit_truth import FAMILIES, Repairs, Truth
from scipy import stats

import sosc


def watch_to_the_end(rng, times, truth):
    return {"times": times}


@dataclass(frozen=True)
class Design:
    truth: Truth
    sizes: np.ndarray
    watch: Callable = watch_to_the_end  # takes all failure times to the arguments of a Sample
    x: np.ndarray | None = None  # a column for each covariate of systems, whose mean is 0
    options: dict = field(default_factory=dict)  # of the fit and of the test
    known: dict = field(default_factory=dict)  # those that only the fit takes
    in_batch: bool = False  # so its answers are read from the table of `fit_many`
    repairs: Repairs | None = None  # for a log
    steps: tuple = ()  # schedules of one covariate, which the systems take in turn
    untested: tuple | None = None  # k and n of a design at the same total load, whose B10 is asked
    clusters: bool | None = None  # whether a fit without a window should say that failures do
    kept: dict | None = None  # the options of `availability`, whose unavailability is asked

    def sample(self, rng):
        x = np.zeros((self.sizes.size, 0)) if self.x is None else self.x
        if self.repairs:
            make = sosc.Sample.from_runs
            seen = self.truth.runs(rng, self.sizes, x.sum(axis=1), self.repairs)
            x = x[seen["system"]]
        else:
            make, times = sosc.Sample, self.truth.failure_times(rng, self.sizes, x.sum(axis=1))
            for first, each in enumerate(self.steps):
                own = slice(first, None, len(self.steps))
                times[own] = self.truth.on_steps(times[own], each.times, each.values)
            seen = self.watch(rng, times, self.truth)
        if "mode" in self.options:
            system, modes = np.indices(times.shape)[0].ravel(), rng.integers(2, size=times.size)
            return sosc.Sample.from_components(system, times.ravel(), mode=modes)
        covariates = {f"x{place}": column for place, column in enumerate(x.T)} or None
        if self.steps:
            covariates = {"x0": [self.steps[i % len(self.steps)] for i in range(self.sizes.size)]}
        return make(**{"n": self.sizes, "covariates": covariates} | seen)

    def without_load(self):
        return replace(self, truth=replace(self.truth, load="power", strength=1))


def usual(rng, fewest, most, **changes):
    """So many systems of 2 to 4 components, under any family and any load."""
    family = str(rng.choice(["weibull", "weibull", *FAMILIES]))
    load = str(rng.choice(["power", "power", "stress", "free", "equal"]))
    truth = Truth(family, rng.uniform(0.8, 3), load, float(rng.choice([1, 2, 4])), **changes)
    return Design(truth, np.full(rng.integers(fewest, most + 1), rng.integers(2, 5)))


def ended(times, end):
    """A system that had failed whole by its end has none."""
    end = np.broadcast_to(end, len(times))
    seen = np.where(times <= end[:, None], times, np.nan)
    return {"times": seen, "end": np.where(np.nanmax(times, axis=1) <= end, np.nan, end)}


def complete(rng):
    return usual(rng, 5, 30)


def three_or_four_systems(rng):
    design = usual(rng, 3, 4)
    return replace(design, sizes=design.sizes + 1)


def one_system(rng, load):
    design, seen = usual(rng, 1, 1), rng.integers(8, 20)
    family = str(rng.choice(["weibull", "lognormal", "loglogistic", "gamma"]))
    truth = replace(design.truth, family=family, load=load, strength=rng.uniform(1, 1.1))
    sizes = np.array([seen + rng.integers(0, 20)])
    return Design(truth, sizes, lambda rng, times, truth: {"times": times[:, :seen]})


def under_another_load(rng):
    design = (complete, at_one_end, ragged)[rng.integers(3)](rng)
    return replace(
        design, truth=replace(design.truth, load=str(rng.choice(["increasing", "linear"])))
    )


def at_a_failure(rng):
    design, last = usual(rng, 5, 30), rng.integers(2, 4)
    design = replace(design, sizes=design.sizes + 2)
    return replace(design, watch=lambda rng, times, truth: {"times": times[:, :last]})


def at_one_end(rng):
    design, share = usual(rng, 10, 40), rng.uniform(0.2, 0.6)
    return replace(design, watch=lambda rng, times, truth: ended(times, truth.law.ppf(share)))


def ragged(rng):
    def watch(rng, times, truth):
        return ended(times, truth.law.ppf(rng.uniform(0.01, share, len(times))))

    share = rng.uniform(0.15, 0.5)
    return replace(usual(rng, 15, 60), watch=watch)


def soon_after_a_failure(rng):
    def watch(rng, times, truth):
        return ended(times, times[:, 0] + delay * truth.law.median() * rng.random(len(times)))

    delay = rng.uniform(0.03, 0.2)
    return replace(usual(rng, 20, 60), watch=watch)


def rare_failures(rng, fewest=4, most=20):
    design = usual(rng, 50, 300)
    share = rng.uniform(fewest, most) / design.sizes.sum()
    return replace(design, watch=lambda rng, times, truth: ended(times, truth.law.ppf(share)))


def mixed_sizes(rng):
    design = usual(rng, 8, 30)
    return replace(design, sizes=design.sizes + np.arange(design.sizes.size) % 3)


def with_covariates(rng, fewest, most, count):
    design = usual(rng, fewest, most, coefficient=rng.uniform(-1, 1) / count**0.5)
    x = rng.normal(size=(design.sizes.size, count))
    return replace(design, x=x - x.mean(axis=0))


def with_a_fixed_shape(rng):
    design = rare_failures(rng, 1, 10)
    name, values = design.truth.shape_name, design.truth.params(2)
    return replace(design, known={"fixed": {name: values[name]} if name else {}})


def with_a_prior(rng):
    """The truth is drawn from the prior, so that credible limits should keep their level."""
    shapes, scales = stats.lognorm(0.3, scale=1.8), stats.lognorm(0.5, scale=rng.lognormal(0, 0.5))
    design = usual(rng, 50, 300)
    truth = replace(
        design.truth, family="weibull", shape=shapes.rvs(random_state=rng), load="equal"
    )
    end = scales.median() * (rng.uniform(1, 10) / design.sizes.sum()) ** (1 / 1.8)
    known = {"prior": {"shape": shapes, "scale": scales}}
    return Design(truth, design.sizes, lambda rng, times, truth: ended(times, end), known=known)


def with_frailty(rng):
    return replace(usual(rng, 10, 40, frailty=rng.uniform(0.1, 1)), options={"frailty": True})


def late_entry(rng):
    def watch(rng, times, truth):
        entry = truth.law.ppf(rng.uniform(0, 0.3, len(times)))
        running = times[:, -1] > entry  # the others are never heard of
        return {"times": times[running], "entry": entry[running], "n": times.shape[1]}

    return replace(usual(rng, 10, 40), watch=watch)


def inspected(rng):
    def watch(rng, times, truth):
        period = truth.law.median() / looks
        return ended(np.ceil(times / period) * period, 3 * looks * period) | {"inspected": period}

    looks = rng.integers(3, 10)
    return replace(usual(rng, 10, 40), watch=watch)


def logged(rng, kind, lives):
    """Watched for about so many median lives. Half have planned stops, and half repairs to old."""
    design = kind(rng)
    life = design.truth.law.median()
    planned = life * rng.uniform(1, 2) if rng.random() < 0.5 else np.inf
    renewed = rng.uniform(0.6, 1) if rng.random() < 0.5 else 1
    downtime = life * 10 ** rng.uniform(-1.7, -0.7)
    return replace(design, repairs=Repairs(life * rng.uniform(*lives), downtime, planned, renewed))


def nonparametric(rng, kind):
    design = replace(kind(rng), options={"baseline": "nonparametric"})
    return replace(design, sizes=np.repeat(design.sizes, 2))


def lot(rng, loads):
    """A third each: complete, stopped at one end, and that with a covariate."""
    design, share = with_covariates(rng, 8, 60, 1), rng.uniform(0.5, 0.9)
    truth, way = replace(design.truth, load=str(rng.choice(loads))), rng.integers(3)
    design = replace(design, truth=truth, x=design.x if way == 2 else None, in_batch=True)
    if way == 0:
        return design
    return replace(design, watch=lambda rng, times, truth: ended(times, truth.law.ppf(share)))


def on_age(rng, kind):
    design = kind(rng)
    if design.repairs:  # the age of a part that comes back would be its effective one
        design = replace(design, repairs=replace(design.repairs, renewed=1))
    return replace(design, truth=replace(design.truth, ages=True), options={"acts_on": "age"})


def step_stress(rng):
    """Half of the systems go up the steps twice as fast."""
    design = usual(rng, 10, 30, coefficient=rng.uniform(0.3, 1))
    starts = design.truth.law.median() * rng.uniform(0.3, 0.6) * np.arange(3)
    return replace(design, steps=tuple(sosc.Schedule(starts / k, [-1, 0, 1]) for k in (1, 2)))


def miners_rule(rng, rigs):
    truth = Truth("weibull", 3, "stress", 2**3, ages=True)
    untested = ((2, 3), (4, 6))[rng.integers(2)]
    return Design(truth, np.full(rigs, 4), options={"acts_on": "age"}, untested=untested)


def with_common_cause(rng, kind):
    """In a sample, parts that are taken along fail within a thousandth of a life."""
    design = kind(rng)
    window = 0 if design.repairs else design.truth.law.median() / 1000
    truth = replace(design.truth, common=rng.uniform(0.1, 0.3), delay=window)
    return replace(design, truth=truth, options={"common_cause": window})


def clustering(rng, has_common):
    """A fleet that has a common cause and no load, or else a load alone."""
    design = usual(rng, 40, 100)
    truth = replace(design.truth, load="power", strength=float(rng.choice([2, 4])))
    design = replace(design, truth=truth, clusters=has_common)
    if has_common:
        design = with_common_cause(rng, lambda rng: design).without_load()
    return replace(design, watch=lambda rng, times, truth: ended(times, truth.law.ppf(0.6)))


def of_one_mode(rng):
    """Another mode, with the same hazard, makes half of the failures. See `Design.sample`."""
    design = usual(rng, 15, 50)
    return replace(design, truth=replace(design.truth, family="weibull"), options={"mode": "0"})


def robust(rng):
    return replace(with_covariates(rng, 60, 150, 1), options={"robust": True})


def kept_running(rng, kind, lives):
    """Half of the policies have one crew, and a third replace parts or have a spare."""
    design = logged(rng, kind, lives)
    life, n = design.truth.law.median(), int(design.sizes[0])
    kept = {"within": 5 * life, "needed": int(rng.integers(max(n - 2, 1), n + 1))}
    kept |= {"crews": 1} if rng.random() < 0.5 else {}
    kept |= [{}, {"replace_at": life}, {"standby": 1}][rng.integers(3)]
    if design.options.get("baseline") == "nonparametric":  # no part may outlive its data
        kept["replace_at"] = life
    return replace(design, kept=kept)


one_plant = partial(usual, fewest=1, most=1)
one_covariate = partial(with_covariates, fewest=8, most=40, count=1)
steps = partial(nonparametric, kind=complete)
KINDS = {
    "complete": complete,
    "complete, 3 or 4 systems": three_or_four_systems,
    "one system, known load": partial(one_system, load="equal"),
    "one system, power load": partial(one_system, load="power"),
    "stopped at a failure": at_a_failure,
    "stopped at one end": at_one_end,
    "ragged ends": ragged,
    "stopped soon after a failure": soon_after_a_failure,
    "rare failures": rare_failures,
    "increasing or linear load": under_another_load,
    "mixed sizes": mixed_sizes,
    "a covariate": one_covariate,
    "frailty": with_frailty,
    "late entry": late_entry,
    "inspected": inspected,
    "nonparametric, one end": partial(nonparametric, kind=at_one_end),
    "nonparametric, inspected": partial(nonparametric, kind=inspected),
    "a fixed shape, 1 to 10 failures": with_a_fixed_shape,
    "priors, few failures": with_a_prior,
    "four covariates": partial(with_covariates, fewest=20, most=50, count=4),
    "four covariates, few systems": partial(with_covariates, fewest=8, most=13, count=4),
    "a batch, power or stress load": partial(lot, loads=["power", "stress"]),
    "a batch, free load": partial(lot, loads=["free"]),
    "a log": partial(logged, kind=complete, lives=(1, 4)),
    "a log of one long-lived system": partial(logged, kind=one_plant, lives=(8, 30)),
    "a log with few failures": partial(logged, kind=complete, lives=(0.3, 0.7)),
    "a log with a covariate": partial(logged, kind=one_covariate, lives=(1, 3)),
    "a log with frailty": partial(logged, kind=with_frailty, lives=(1, 3)),
    "a log, nonparametric": partial(logged, kind=steps, lives=(1, 4)),
    "on age, complete": partial(on_age, kind=complete),
    "on age, stopped at one end": partial(on_age, kind=at_one_end),
    "on age, a covariate": partial(on_age, kind=one_covariate),
    "on age, step stress": partial(on_age, kind=step_stress),
    "on age, a log": partial(on_age, kind=partial(logged, kind=complete, lives=(1, 3))),
    "on age, an untested design from 10 rigs": partial(miners_rule, rigs=10),
    "on age, an untested design from 30 rigs": partial(miners_rule, rigs=30),
    "common cause": partial(with_common_cause, kind=partial(usual, fewest=20, most=60)),
    "common cause, a log": partial(
        with_common_cause, kind=partial(logged, kind=complete, lives=(2, 4))
    ),
    "common cause alone, without a window": partial(clustering, has_common=True),
    "load alone, without a window": partial(clustering, has_common=False),
    "one of two modes": of_one_mode,
    "robust errors": robust,
    "availability": partial(kept_running, kind=complete, lives=(1, 4)),
    "availability, one long-lived system": partial(kept_running, kind=one_plant, lives=(8, 30)),
    "availability, few failures": partial(kept_running, kind=complete, lives=(0.3, 0.7)),
    "availability, frailty": partial(kept_running, kind=with_frailty, lives=(1, 3)),
    "availability, nonparametric": partial(kept_running, kind=steps, lives=(2, 4)),
}
