"""The runs that lie between a log's outages."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import BoolArray, FloatArray, IntArray
from .._base.errors import DataError
from .._base.ragged import counted_off
from .covariates import Covariate
from .moments import time_text
from .runs import Plant, Runs

AS_NEW = "A position that was not out was taken as running, and as new at the start."
SYSTEM_AGE = (
    "Without positions the parts' ages are unknown, so time is the system's age, and a repair "
    "renews nothing."
)
ALL_SYSTEMS = (
    "The systems in the log were taken as all that there are. If others had no outage, life looks "
    "too short: list all with systems=."
)
_MOST_RUNS = 100_000_000


class Outages(NamedTuple):
    """Columns with a value an outage. Systems and positions count from 0."""

    system: IntArray
    position: IntArray | None
    down: FloatArray
    up: FloatArray  # NaN if it is still out
    failed: BoolArray
    renews: BoolArray

    @property
    def keys(self) -> dict[str, Any]:
        """What tells them apart, for `modes_of`."""
        keys = {"system": self.system, "time": self.down}
        return keys if self.position is None else keys | {"position": self.position}


def runs_between(
    outages: Outages, plant: Plant, opened: FloatArray, covariates: Sequence[Covariate] = ()
) -> tuple[Runs, Plant]:
    """`plant` must have its sizes and ends. `opened` and the covariates have a value a system."""
    assert plant.sizes is not None
    if plant.sizes.sum() > _MOST_RUNS:
        raise DataError(f"the systems have over {_MOST_RUNS:,} positions in all: check n")
    _check_windows(outages, plant, opened)
    outages = outages._replace(up=np.nan_to_num(outages.up, nan=np.inf))
    if outages.position is None:
        runs, outage = _by_system_age(outages, plant, opened)
    else:
        runs, outage, plant = _by_position(outages, outages.position, plant, opened)
    for run in np.flatnonzero(runs.failed & (runs.ended <= runs.began))[:1]:
        raise DataError(
            f"the failure at {plant.place(outage[run])} comes at "
            f"{time_text(runs.ended[run], plant.epoch)}, just as its part starts, so that part "
            "never ran: give times of day, or make it one outage with the one before"
        )
    kept = runs.ended > runs.began
    for system in np.flatnonzero(np.bincount(runs.system, kept, opened.size) == 0)[:1]:
        raise DataError(f"nothing runs in system {plant.labels[system]} from its start to its end")
    columns: list[Any] = [None if each is None else np.asarray(each)[kept] for each in runs[:7]]
    runs = Runs(*columns)
    part = None if runs.part is None else np.unique(runs.part, return_inverse=True)[1]
    own = [each.take(runs.system) for each in covariates]
    return runs._replace(part=part, covariates=own), plant


def _check_windows(outages: Outages, plant: Plant, opened: FloatArray) -> None:
    assert plant.closed is not None
    system, down, up = outages.system, outages.down, outages.up

    def text(time: float) -> str:
        return time_text(time, plant.epoch)

    for index in np.flatnonzero(
        ~((opened >= 0) & (opened < plant.closed) & (plant.closed < 1e300))
    ):
        raise DataError(
            f"system {plant.labels[index]} is watched from {text(opened[index])} to "
            f"{text(plant.closed[index])}, but start must be 0 or more, and end finite and later"
        )
    outside = np.flatnonzero(~((down >= opened[system]) & (down <= plant.closed[system])))
    for row in outside[:1]:
        others = f", as is that at {_places(outside[1:], plant)}" * (outside.size > 1)
        raise DataError(
            f"down at {plant.place(row)} is {text(down[row])}, outside the time from "
            f"{text(opened[system[row]])} to {text(plant.closed[system[row]])} in which its system "
            f"was watched{others}: correct start= or end=, or leave such rows out"
        )
    for row in (backward := np.flatnonzero(up < down))[:1]:
        raise DataError(
            f"the outage at {plant.place(row)} ends at {text(up[row])}, before it begins at "
            f"{text(down[row])}"
            + f". So does that at {_places(backward[1:], plant)}"
            * (backward.size > 1)
        )


def _places(rows: IntArray, plant: Plant) -> str:
    more = f" and {rows.size - 5:,} more" * (rows.size > 5)
    return ", ".join(map(plant.place, rows[:5].tolist())) + more


def _by_position(
    outages: Outages, position: IntArray, plant: Plant, opened: FloatArray
) -> tuple[Runs, IntArray, Plant]:
    """The runs with some of no length, the outage that ends each, and all positions' names."""
    assert plant.sizes is not None
    assert plant.closed is not None
    order = np.lexsort((outages.up, outages.down, position, outages.system))
    system, position = outages.system[order], position[order]
    down, up = outages.down[order], outages.up[order]
    is_first = (np.diff(system, prepend=-1) != 0) | (np.diff(position, prepend=-1) != 0)
    _check_overlaps(order, ~is_first[1:], down, up, plant)
    is_last = np.roll(is_first, -1)
    idle, unused, plant = _unlogged(system[is_first], position[is_first], plant)

    # A run comes before each outage, after each position's last, and in each without one.
    after = np.append(system[is_last], idle)
    began = np.where(is_first, opened[system], np.roll(up, 1))
    is_new = is_first | np.roll(outages.renews[order], 1)
    part = np.cumsum(is_new) - 1
    later = np.append(part[is_last], np.zeros(idle.size, np.int64))
    is_renewed = np.append(outages.renews[order][is_last], np.ones(idle.size, bool))
    later[is_renewed] = part.size + np.arange(is_renewed.sum())
    assert plant.closed is not None
    runs = Runs(
        np.append(system, after),
        np.concatenate([began, up[is_last], opened[idle]]),
        np.append(down, plant.closed[after]),
        np.append(outages.failed[order], np.zeros(after.size, bool)),
        part=None if outages.renews.all() else np.append(part, later),
        position=np.concatenate([position, position[is_last], unused]),
    )
    return runs, order, plant


def _check_overlaps(
    rows: IntArray, follows: BoolArray, down: FloatArray, up: FloatArray, plant: Plant
) -> None:
    """Each outage that `follows` is of the same position as the one before it."""
    is_copy = follows & (down[1:] == down[:-1]) & (up[1:] == up[:-1])
    for index in np.flatnonzero(is_copy | follows & (down[1:] < up[:-1]))[:1]:
        both = f"the outages at {plant.place(rows[index])} and {plant.place(rows[index + 1])}"
        if is_copy[index]:
            raise DataError(f"{both} are duplicates, of one position and time: keep one")
        ending = (
            f"ends at {time_text(up[index], plant.epoch)}" if up[index] < np.inf else "never ends"
        )
        raise DataError(
            f"{both} are of one position, but the first {ending}, and the second begins at "
            f"{time_text(down[index + 1], plant.epoch)}: make them one"
        )


def _unlogged(
    system: IntArray, position: IntArray, plant: Plant
) -> tuple[IntArray, IntArray, Plant]:
    """The systems and positions that never were out, given those that were.

    They take the names that other systems use, if the log names just n.
    """
    assert plant.sizes is not None
    sizes, names = plant.sizes, len(plant.positions)
    logged = np.bincount(system, minlength=sizes.size)
    for index in np.flatnonzero(logged > sizes)[:1]:
        listed = ", ".join(plant.positions[each] for each in position[system == index][:8])
        raise DataError(
            f"system {plant.labels[index]} has outages in {logged[index]} positions ({listed}), "
            f"but n is {sizes[index]}"
        )
    if (sizes == names).all():
        is_unused = np.ones((sizes.size, names), bool)
        is_unused[system, position] = False
        idle, unused = np.nonzero(is_unused)
        return idle, unused, plant
    idle, rank = counted_off(sizes - logged)
    others = (f"other {number + 1}" for number in range((sizes - logged).max()))
    return idle, names + rank, plant._replace(positions=(*plant.positions, *others))


def _by_system_age(outages: Outages, plant: Plant, opened: FloatArray) -> tuple[Runs, IntArray]:
    """All parts are as old as their system, so any start may be paired with any later stop."""
    assert plant.sizes is not None
    assert plant.closed is not None
    fitted = np.repeat(np.arange(opened.size), plant.sizes)
    owner, down = np.append(outages.system, fitted), outages.down
    began, ended = np.append(outages.up, opened[fitted]), np.append(down, plant.closed[fitted])
    failed = np.append(outages.failed, np.zeros(fitted.size, bool))
    began = np.minimum(began, plant.closed[owner])
    starts, stops = np.lexsort((began, owner)), np.lexsort((~failed, ended, owner))
    system, began, ended, failed = owner[stops], began[starts], ended[stops], failed[stops]
    for run in np.flatnonzero(ended < began)[:1]:
        time = ended[run]
        is_out = (outages.system == system[run]) & (down <= time) & (time <= outages.up)
        raise DataError(
            f"system {plant.labels[system[run]]} has more outages at once than its n of "
            f"{plant.sizes[system[run]]}: those at {_places(np.flatnonzero(is_out), plant)}"
        )
    return Runs(system, began, ended, failed, began - opened[system]), stops
