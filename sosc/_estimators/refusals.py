"""The combinations of data and model that no likelihood here covers."""

import numpy as np

from .._base.errors import DataError
from .._data.courses import change_times
from .._data.history import History
from .._data.sample import history_of
from .._data.visits import visits_of
from .._models.families import Can
from .._models.spec import check_ageing
from .engine import Engine

MAX_INSPECTIONS = 1_000
MAX_SPELLS = 50_000_000


def check_supported(engine: Engine, scheme: str) -> None:
    """For a fit that is not plain. `scheme` is the sample's kind."""
    history, effects = engine.history, engine.effects
    names = [*engine.family.names, *engine.load.names(history.stages), *["frailty"] * effects.frail]
    names += ["common"] * effects.has_common
    for name in effects.coefficients:
        if name in names:
            raise DataError(
                f"the term {name!r} has the name of another parameter: rename its column"
            )
        names.append(name)
    check_ageing(engine.family, effects)
    if history.courses is not None and effects.all_terms:
        _check_schedules(engine)
    if effects.frail:
        _check_frailty(engine, scheme)
    if effects.by_cause:
        _check_known_shape(engine)
    if history.is_inspected:
        _check_inspections(engine)
    if engine.sample._events is None and history.tied and not engine.load.is_known:
        _check_downtimes(history)
    if history.courses and not effects.ages and history.changes > MAX_SPELLS:
        raise DataError(
            f"cutting each life at each step of its schedule would make over {MAX_SPELLS:,} "
            'pieces: take longer steps, or give acts_on="age", for which they cost nothing'
        )
    if engine.spells > max(MAX_SPELLS, history.time.size):
        raise DataError(
            "the systems have so many unlike components that cutting each life at each failure "
            f'would make over {MAX_SPELLS:,} pieces: round the covariates, or use load="none"'
        )


def _check_known_shape(engine: Engine) -> None:
    """It is fitted on its own scale of time, on which no window or entry can be placed."""
    can, log = engine.family.can, engine.history.log
    is_cut = engine.effects.has_common or (log is not None and log.seen_from is not None)
    if is_cut and Can.RATE in can and Can.MEMORYLESS not in can and not engine.effects.ages:
        cause = "a common cause" if engine.effects.has_common else "a mode in this sample"
        raise DataError(
            f'a known shape does not go with {cause}: fit baseline="weibull" with '
            'fixed={"shape": 2}, or the like'
        )


def _check_downtimes(history: History) -> None:
    """Tied failures take a stage each, which would pass for a load even if no repair takes time."""
    is_first = np.diff(history.time, prepend=0) > 0
    if (history.stage[is_first] > 0).any():
        return
    visits = visits_of(history)
    if not (visits.stop > visits.start)[visits.stage > 0].any():
        raise DataError(
            "no part ever ran while another was out, so this log says nothing of load sharing: "
            'give the time at which each outage ended, or fit load="none"'
        )


def _check_schedules(engine: Engine) -> None:
    history, can = engine.history, engine.family.can
    if Can.STAGEWISE in can:
        raise DataError("a schedule needs one shape for all stages: give one")
    if history.after is None or engine.effects.ages:
        return
    if engine.load.is_shared or Can.STEPS in can:
        raise DataError('with inspections, a schedule needs load="none" and a parametric baseline')
    found = np.flatnonzero(history.is_interval)
    for each in (each.take(history.group[found]) for each in history.covariates if each.schedules):
        if change_times(each, history.after[found], history.time[found]).size:
            raise DataError(
                f"the schedule of {each.name!r} changes between two inspections that a failure "
                'lies between: give acts_on="age", which takes that'
            )


def _check_frailty(engine: Engine, scheme: str) -> None:
    history = history_of(engine.sample)
    if history.is_late or history.is_inspected:
        form = "late entry" if history.is_late else "inspections"
        raise DataError(
            f"frailty cannot be fitted with {form}: leave it out, and give what sets the systems "
            "apart as covariates="
        )
    if scheme == "records" or history.systems == 1:
        raise DataError(
            "frailty is how systems differ from each other, so it needs several systems of "
            "components: leave it out"
        )
    if (
        history.runs == history.systems
        and Can.STEPS in engine.family.can
        and not engine.effects.terms
    ):
        raise DataError(
            "in systems of one component, a nonparametric baseline takes up any frailty: leave it "
            'out, or fit baseline="weibull"'
        )


def _check_inspections(engine: Engine) -> None:
    history, can = engine.history, engine.family.can
    if Can.STAGEWISE in can:
        raise DataError(
            "with inspections the stage changes are unseen, so all stages need one shape: give one"
        )
    if engine.load.is_shared and engine.effects.ages:
        raise DataError(
            "with inspections the stage changes are unseen, and so is the age that a load adds: "
            'with acts_on="age", use load="none"'
        )
    if engine.load.is_shared and history.overlap:
        raise DataError(
            f"{history.overlap}, so their order is unknown. A load needs the intervals of a system "
            'to be equal or disjoint: use load="none", or correct these rows'
        )
    if engine.load.is_shared and history.groups > history.systems:
        raise DataError(
            "with inspections, a load needs the components of each system to have the same "
            'covariates and entry: use load="none", or give only covariates of systems'
        )
    if Can.STEPS in can and history.after is not None:
        times = np.unique(np.append(history.after[history.counted], history.time[history.counted]))
        count = np.count_nonzero(np.diff(times, prepend=0) > 1e-9 * times)
        if count > MAX_INSPECTIONS:
            raise DataError(
                f"the nonparametric baseline takes at most {MAX_INSPECTIONS:,} times of "
                f'inspections and exact failures, not {count:,}: fit baseline="weibull"'
            )
