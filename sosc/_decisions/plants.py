"""A system under a policy, as the estimate has it and as each draw of its error does."""

from functools import cached_property

import numpy as np

from .._base.checks import FloatArray
from .._base.errors import DataError
from .._base.summary import counted, spread_rows
from .._base.units import with_unit
from .._data.sample import history_of
from .._estimators.estimate import Estimate
from .._models.component import step_weights
from .._models.curves import FormulaCurve, usual_ages
from .._models.families import Can
from .._models.hazard import require_all_modes
from .._models.setting import Course, log_factors
from .._simulation.operation import AGES_WHILE_OUT, SAME_AGE, operation_of
from .._simulation.plant import PlantSetup
from .._simulation.policy import Policy
from .._simulation.repairs import RepairTable
from .._uncertainty.choice import Choice, uncertainty_of
from .._uncertainty.drawn_curves import even_shifts, normal_curves
from .._uncertainty.quantity import Quantity

MAX_LEVEL = 0.995
_FEWEST_DRAWS, _IN_A_TAIL = 256, 5
_KNOTS, _MOST_JOINS, _STEPS_A_JOIN = 1_024, 64, 6
_EARLY_POWERS = 0.2, 20
_SHORTEST_REPAIR = 1e-12  # as a share of the time that is simulated


class DrawnModels:
    """Row 0 is the estimate. The others, which an assumed model lacks, have the fit's error."""

    def __init__(self, estimate: Estimate, stages: int, choice: Choice, level: float) -> None:
        require_all_modes(estimate.model, "keep a system running")
        if estimate.design.kind == "records":
            raise DataError("records are no systems in service, so they cannot be repaired")
        self.estimate, self.seed = estimate, choice.sampling.seed
        quantity = Quantity(estimate)
        quantity.stages = stages
        choice = choice._replace(sampling=choice.sampling._replace(draws=None))
        self.uncertainty = uncertainty_of(quantity, choice, level)
        self.psi = estimate.model.psi[None]
        self.horizon = estimate.reference.curve.horizon
        self._is_formula = estimate.can(Can.FORMULA)
        if not self._is_formula:
            self._heights = estimate.reference.curve.cumhaz(self._joins)[None]
            self._early_powers = np.array([self._early_rise[0]])
        if self.uncertainty.has_error:
            self._add_draws(level)

    def _add_draws(self, level: float) -> None:
        if level > MAX_LEVEL:
            raise DataError(f"simulated limits reach a level of at most {MAX_LEVEL}, not {level:g}")
        estimate, rng = self.estimate, np.random.default_rng(self.seed)
        count = max(2 ** int(np.ceil(np.log2(2 * _IN_A_TAIL / (1 - level)))), _FEWEST_DRAWS)
        if self._is_formula:
            normal = self.psi + even_shifts(estimate.cov, count, rng).T
        else:  # these draws are less even, so they are more
            normal, heights = normal_curves(estimate, np.append(0, self._joins), 2 * count, rng)
            self._heights = np.vstack([self._heights, np.asarray(heights)[:, 1:]])
            power, failures = self._early_rise
            powers = power * rng.standard_gamma(failures, 2 * count) / failures
            self._early_powers = np.append(power, powers).clip(*_EARLY_POWERS)
        drawn = self.uncertainty.draws_like(estimate, normal)
        self.psi = np.vstack([self.psi, drawn])

    @property
    def draws(self) -> int:
        return len(self.psi) - 1

    @cached_property
    def _joins(self) -> FloatArray:
        """Where lines join a curve of steps. As steps, it would fail parts of one age at once."""
        curve = self.estimate.reference.steps
        times = curve.time[(curve.time > 0) & (curve.time < self.horizon)]
        count = min(times.size // (_STEPS_A_JOIN if curve.is_known_between else 1), _MOST_JOINS)
        between = np.append(0, times)[spread_rows(times.size + 1, count + 1)][1:-1]
        return np.append(between, self.horizon / (1 + 1e-9))

    @property
    def _early_rise(self) -> tuple[float, int]:
        """The power of age as which the curve rises to its first join, and the failures behind it.

        A line from 0 would give young parts far too much hazard. This is Hill's estimate, from the
        failures before the second join.
        """
        curve, reach = self.estimate.reference.steps, self._joins[:2][-1]
        is_early = (curve.time[1:] > 0) & (curve.time[1:] < reach * (1 - 1e-9))
        jumps, ages = np.diff(curve.height)[is_early], curve.time[1:][is_early]
        if not (curve.is_known_between and jumps.any()):
            return 1.0, 1
        power = 1 / np.average(np.log(reach / ages), weights=jumps)
        return float(np.clip(power, *_EARLY_POWERS)), jumps.size

    @property
    def features(self) -> FloatArray:
        """A row a draw: numbers in which a figure's log is nearly straight."""
        columns = [self.psi]
        if not self._is_formula:
            columns.append(np.log(self._heights[:, spread_rows(self._joins.size, 6)].clip(1e-300)))
            columns.append(self._early_powers[:, None])
        return np.hstack(columns)[1:]

    def log_cumhaz(self, youngest: float, n: int, stages: int) -> tuple[FloatArray, FloatArray]:
        """Knots that reach down to that age, and the table of each draw as `PlantSetup` has it."""
        model = self.estimate.model
        with np.errstate(all="ignore"):
            if not self._is_formula:
                knots = np.geomspace(self._joins[0] / 2, self._joins[-1], _KNOTS)
                joins, heights = np.append(0, self._joins), np.pad(self._heights, ((0, 0), (1, 0)))
                tables = np.array([[np.interp(knots, joins, row.clip(0, 50))] for row in heights])
                tables *= np.minimum(knots / joins[1], 1) ** (self._early_powers[:, None, None] - 1)
            else:
                knots, thetas = self._knots(youngest, stages), self.psi[:, model.parts.baseline]
                if self.estimate.can(Can.STAGEWISE):
                    shapes = [model.family.shape(min(stage, stages - 1)) for stage in range(n)]
                    tables = np.exp(thetas)[..., None] * [each.cumhaz(knots) for each in shapes]
                else:
                    never_fails = np.isinf(thetas).any(axis=1, keepdims=True)
                    finite = np.ascontiguousarray(np.where(never_fails, 0, thetas))
                    tables = model.family.cumhaz_by_draw(finite, knots, model.origin)
                    tables = np.where(never_fails, 0, tables)[:, None]
            logs = np.log(np.nan_to_num(tables).clip(1e-300, 1e300))
        # They rise strictly, so that they can be inverted.
        return knots, np.maximum.accumulate(logs, axis=-1) + 1e-12 * np.arange(knots.size)

    def _knots(self, youngest: float, stages: int) -> FloatArray:
        model = self.estimate.model
        if self.estimate.can(Can.STAGEWISE):
            hazards = np.array([1e-10, 60.0]) / np.exp(model.theta[0])
            ends = [model.family.shape(stage)._inverse(hazards) for stage in range(stages)]
            return np.geomspace(min(np.min(ends), youngest), min(np.max(ends), 1e150), _KNOTS)
        if model.family.power_of_time(model.theta) is not None:
            return model.origin * np.array([0.5, 2])
        if model.never_fails:
            return np.geomspace(youngest, 1e9 * youngest, _KNOTS)
        curve = FormulaCurve(model, np.zeros(0), np.zeros(model.size))
        usual, oldest = usual_ages(curve)
        may_fail = curve.cumhaz(np.array([youngest]))[0] > 0
        return np.geomspace(min(usual, youngest) if may_fail else usual, oldest, _KNOTS)


class Plants:
    """The setups of one policy, for a new system at the estimate's setting."""

    def __init__(self, models: DrawnModels, policy: Policy, within: float) -> None:
        self.models, self.policy, self.within = models, policy, within
        estimate, psi = models.estimate, models.psi
        model = estimate.model
        self._alpha, self._known_stages = _alphas(estimate, psi, policy)
        self._knots, self._logs = models.log_cumhaz(within / 100, policy.n, self._known_stages)
        self._common = np.broadcast_to(model.common_at(psi), len(psi))
        self._frailty = psi[:, -1].clip(0, 1e3) if model.effects.frail else np.zeros(len(psi))
        self._course = estimate.setting.course(model)
        if 0 < policy.repair.table.mean < _SHORTEST_REPAIR * within:
            raise DataError(
                "a repair is too short beside within to be told from no time: give repair=0, or a "
                "shorter within="
            )

    def setup(self, row: int) -> PlantSetup:
        focus = self.models.estimate.focus
        return self.setup_from(row, np.zeros(self.policy.n), focus, self._course)

    def setup_from(
        self, row: int, ages: FloatArray, focus: FloatArray, course: Course | None
    ) -> PlantSetup:
        """For parts of these ages. `focus` has a row for each, or one for all."""
        psi, policy = self.models.psi[row], self.policy
        with np.errstate(over="ignore", invalid="ignore"):
            weight = np.nan_to_num(np.exp(log_factors(focus, psi))).clip(1e-100, 1e100)
        return PlantSetup(
            policy,
            self.within,
            self._knots,
            np.ascontiguousarray(self._logs[row]),
            self._alpha[row],
            weight * np.ones(policy.n),
            course.times if course else np.zeros(1),
            step_weights(course, psi[None])[0] if course else np.ones(1),
            course.period if course else 0.0,
            self.models.estimate.model.effects.ages,
            float(self._common[row]),
            1.0,
            float(self._frailty[row]),
            self.repair_table(row),
            ages,
        )

    def repair_table(self, row: int) -> RepairTable:
        """Policies that have the same downtimes draw the same error."""
        if not (row and self.policy.repair.has_error):
            return self.policy.repair.table
        return self.policy.repair.drawn(np.random.default_rng([self.models.seed, row]))

    @cached_property
    def features(self) -> FloatArray:
        rows = range(1, len(self.models.psi) * self.policy.repair.has_error)
        means = np.log([self.repair_table(row).mean + 1e-300 for row in rows])
        return np.column_stack([self.models.features, *[means] * len(means[:1])])

    def require_known_ages(self) -> None:
        policy, horizon, unit = self.policy, self.models.horizon, self.models.estimate.unit
        if min(self.within, policy.replace_at if policy.replaces else np.inf) > horizon:
            raise DataError(
                "a nonparametric fit claims nothing past its data, whose oldest part ran for "
                f"{with_unit(horizon, unit)}, and a part could get older here. Give within= or "
                'replace_at= of at most that, or fit baseline="weibull"'
            )

    @property
    def notes(self) -> list[str]:
        return [*self.model_notes, *self._log_notes()]

    @property
    def model_notes(self) -> list[str]:
        borrowed = (
            f"The load is known only with up to {counted(self._known_stages - 1, 'part')} out. "
            "In an outage with more, it was taken to stay the same."
        )
        is_borrowed = self._known_stages < self.policy.stages
        is_borrowed &= self.models.estimate.model.load.is_shared
        return [*self.policy.notes, *[borrowed] * is_borrowed]

    def _log_notes(self) -> list[str]:
        """Where the policy is not the one under which the log was kept."""
        sample, notes = self.models.estimate.sample, []
        if sample is None or history_of(sample).log is None:
            return []
        operation = operation_of(history_of(sample))
        _, is_done, age = operation.downtimes
        is_old = np.isin(age[is_done], (SAME_AGE, AGES_WHILE_OUT))
        if self.policy.restores == "new" and 2 * is_old.sum() > is_old.size:
            notes.append(
                "In the log most repairs leave a part as old as it was, but here they make it new. "
                'For repairs like the log\'s, give restores="old".'
            )
        following = np.append(operation.began[1:], np.inf)
        is_last = np.isin(np.arange(following.size) + 1, operation.run_start)
        planned = int(np.sum((operation.planned_stop < following) & ~is_last))
        if planned and not self.policy.replace_time:
            notes.append(
                f"The log has {counted(planned, 'planned stop')}. These figures leave such work "
                "out, unless it is a planned replacement that takes time."
            )
        return notes


def _alphas(estimate: Estimate, psi: FloatArray, policy: Policy) -> tuple[FloatArray, int]:
    """A row for each psi, with the stages that the model knows. Later ones keep the last alpha."""
    model, n = estimate.model, policy.n
    known = min(model.load.most_stages if model.load.extrapolates else model.stages, n)
    known = int(max(min(known, model.family.most_stages), n - policy.needed + 1))
    with np.errstate(all="ignore"):
        alpha = np.nan_to_num(model.alpha_at(psi, n, known))
    if (alpha[0] < 0).any():
        raise DataError(
            f"the {model.load.name} load is negative by stage {known}: give a larger needed=, or "
            "take another load"
        )
    return alpha.clip(0, 1e100).take(np.arange(n), axis=1, mode="clip"), known
