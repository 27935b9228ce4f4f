"""What a user chose to fit. Each option of a model is defined and checked here."""

from collections.abc import Container, Mapping
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np

from .._base.checks import as_choice, as_flag, as_number, require
from .._base.errors import DataError
from .._base.units import as_bare
from .._data.history import History
from .._data.modes import mode_name
from .effects import NO_EFFECTS, Effects, terms_on
from .families import Can, Family, as_family
from .hazard import HazardModel
from .loads import Load, as_load
from .priors import Prior, as_priors
from .transforms import parse_terms


class ModelSpec(NamedTuple):
    """A model without values for its parameters.

    Each field after `load` has the name and the default meaning of its argument in `fit`.
    """

    family: Family
    load: Load  # with its y
    covariates: tuple[str, ...] | None = None  # None for all that the sample has
    stress: str | None = None
    frailty: bool = False
    until: float = np.inf
    fixed: Mapping[str, float] = {}
    prior: Mapping[str, Prior] = {}
    acts_on: str = "hazard"
    mode: str | None = None
    common_cause: float | None = None
    robust: bool = False

    @classmethod
    def of(cls, model: HazardModel, until: float = np.inf) -> Self:
        effects = model.effects
        terms = tuple(term.text for term in effects.terms)
        stress = None if effects.stress is None else effects.stress.column
        known, causes = (model.fixed, model.prior), (effects.mode, effects.window, effects.robust)
        own = terms, stress, effects.frail, until, *known, effects.acts_on, *causes
        return cls(model.family, model.load, *own)

    @property
    def estimating_all(self) -> Self:
        """The same model, with nothing known of its parameters. Tests and comparisons take that."""
        return self._replace(fixed={}, prior={})

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `fit` that give it, but for its baseline, its load and the defaults."""
        y = getattr(self.load, "y", None)
        options = {} if y is None else {"y": y.tolist()}
        for name, default in self._field_defaults.items():
            if (value := getattr(self, name)) != default:
                options[name] = list(value) if isinstance(value, tuple) else value
        if self.prior:
            options["prior"] = {name: each.as_given for name, each in self.prior.items()}
        return options

    def columns(self, known: Container[str] = ()) -> tuple[str, ...]:
        """The covariates that its terms and its stress name, if the `known` columns are there."""
        terms = parse_terms([text.strip() for text in self.covariates or ()], known)
        named = [name for parts in terms for name, _ in parts]
        return tuple(dict.fromkeys([*named, *filter(None, [self.stress])]))

    @property
    def is_basic(self) -> bool:
        """Whether it asks for nothing but a baseline and a load."""
        return not self.prior and self._replace(
            covariates=self.covariates or None
        ).options.keys() <= {"y"}

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for the specs of one call that mean the same."""
        options = (tuple(each.items()) if isinstance(each, Mapping) else each for each in self[2:])
        return self.family.name, self.load.name, *options

    @property
    def ages(self) -> bool:
        """Without memory the two models are one, and the simpler kernels serve."""
        return self.acts_on == "age" and Can.MEMORYLESS not in self.family.can

    def effects_on(self, history: History) -> Effects:
        """Its terms, with the references that a sample gives them.

        Under a load that takes no stress, the log of the stress is a term like any other.
        """
        others = self.frailty, self.ages, self.mode, self.common_cause, self.robust
        if not (history.covariates or self.covariates or self.stress):
            is_plain = others == (False, False, None, None, False)
            return NO_EFFECTS if is_plain else Effects((), None, *others)
        terms = terms_on(history, self.covariates, self.stress, self.load.takes_stress)
        if self.stress is not None and self.load.takes_stress:
            return Effects(terms[1:], terms[0], *others)
        return Effects(terms, None, *others)


# The arguments that choose a model, in Python, R and the shell.
OPTIONS = ("baseline", "load", "y", *ModelSpec._field_defaults)


def as_spec(
    scheme: str,
    baseline: Any = "nonparametric",
    load: Any = None,
    *,
    y: Any = None,
    covariates: Any = None,
    stress: Any = None,
    frailty: Any = False,
    until: Any = None,
    fixed: Any = None,
    prior: Any = None,
    acts_on: Any = "hazard",
    mode: Any = None,
    common_cause: Any = None,
    robust: Any = False,
    unit: str | None = None,
) -> ModelSpec:
    """From a user's arguments. `scheme` is the sample's kind, which sets the default load."""
    spec = ModelSpec(
        as_family(baseline),
        as_load(load, y, scheme),
        _as_terms(covariates),
        as_stress(stress),
        as_flag(frailty, "frailty"),
        _as_until(until, unit),
        _as_fixed(fixed),
        as_priors(prior),
        as_acts_on(acts_on),
        _as_mode(mode),
        _as_window(common_cause, unit),
        as_flag(robust, "robust"),
    )
    if spec.robust and spec.prior:
        raise DataError("a prior does not go with robust=True, since its intervals are credible")
    if (spec.fixed or spec.prior) and Can.FORMULA not in spec.family.can:
        option = "fixed" if spec.fixed else "a prior"
        raise DataError(f'{option} needs a parametric baseline: give baseline="weibull"')
    for name in spec.prior:
        if name in spec.fixed:
            raise DataError(f"{name} is fixed, so it cannot have a prior too")
    return spec


def as_acts_on(acts_on: Any) -> str:
    return as_choice(acts_on, "acts_on", ("hazard", "age"))


def check_ageing(family: Family, effects: Effects) -> None:
    """Refuse a family that cannot take effects that act on age."""
    if not effects.ages:
        return
    if Can.FORMULA not in family.can:
        raise DataError(
            'acts_on="age" needs a parametric baseline, such as baseline="weibull": a '
            "nonparametric one has no speed of ageing"
        )
    if Can.STAGEWISE in family.can:
        raise DataError('acts_on="age" needs one shape for all stages: give one')
    if Can.RATE in family.can and Can.MEMORYLESS not in family.can and effects.all_terms:
        raise DataError(
            "a known shape has no scale of time that covariates could move, so with them it does "
            'not take acts_on="age": fit baseline="weibull" with fixed={"shape": 2}, or the like'
        )


def _as_mode(mode: Any) -> str | None:
    if not (mode is None or isinstance(mode, str | Real)) or isinstance(mode, bool):
        raise DataError(f"mode must be the name of one mode of failure, not {mode!r:.60}")
    return None if mode is None else mode_name(mode)


def _as_window(window: Any, unit: str | None) -> float | None:
    if window is None:
        return None
    if isinstance(window, bool | np.bool_):
        raise DataError(f"common_cause must be a window of time, or 0 for ties, not {window}")
    length = as_number(as_bare(window, "common_cause", unit), "common_cause")
    require(0 <= length < np.inf, length, "common_cause", "a window of time: finite, and 0 or more")
    return length + 0.0


def _as_fixed(fixed: Any) -> dict[str, float]:
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping):
        raise DataError(
            f'fixed must give values by name, as in fixed={{"shape": 2}}, not {fixed!r:.60}'
        )
    return {str(name): as_number(value, f"the fixed {name}") for name, value in fixed.items()}


def as_stress(stress: Any) -> str | None:
    if not (stress is None or isinstance(stress, str)):
        raise DataError(f"stress must be the name of a covariate, not {stress!r:.60}")
    return stress


def _as_terms(covariates: Any) -> tuple[str, ...] | None:
    if covariates is None:
        return None
    texts = covariates.tolist() if isinstance(covariates, np.ndarray) else covariates
    texts = [texts] if isinstance(texts, str) else texts
    if not (isinstance(texts, list | tuple) and all(isinstance(text, str) for text in texts)):
        raise DataError(
            'covariates must be terms such as ["design", "log(voltage)"], not '
            f"{covariates!r:.60}: their values belong to the sample"
        )
    return tuple(dict.fromkeys(texts))


def _as_until(until: Any, unit: str | None) -> float:
    if until is None:
        return np.inf
    time = as_number(as_bare(until, "until", unit), "until")
    require(time > 0, time, "until", "positive")
    return time
