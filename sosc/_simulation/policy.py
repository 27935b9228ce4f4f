"""How a system is to be kept running, and what that costs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.checks import as_choice, as_count, as_number, require
from .._base.errors import DataError
from .._base.records import Record, record
from .._base.summary import counted
from .._base.units import as_bare, with_unit
from .repairs import Repair

MAX_PARTS, MAX_SYSTEMS = 1_000, 1_000_000
COSTS = ("failure", "replacement", "outage", "downtime", "upkeep")
OPTIONS = (
    *("needed", "n", "repair", "crews", "standby", "replace_at", "replace_time"),
    *("restores", "in_outage", "costs", "systems"),
)


@record("Policy", " ".join(OPTIONS))
class Policy(Record):
    needed: int
    n: int
    repair: Repair
    crews: int | None = None  # None for as many as are wanted
    standby: int = 0
    replace_at: float = np.inf
    replace_time: float = 0.0
    restores: str = "new"
    in_outage: str = "run"
    costs: dict[str, float] | None = None
    systems: int = 1  # that share a stock of spares

    def _is_sound(self) -> bool:
        is_sized = 1 <= self.needed <= self.n <= self.n + self.standby <= MAX_PARTS
        return is_sized and self.replace_at > 0 and self.replace_time >= 0 and (self.crews or 1) > 0

    @property
    def slack(self) -> int:
        """The parts that may be out without an outage."""
        return self.n + self.standby - self.needed

    @property
    def replaces(self) -> bool:
        """A replacement that takes time waits for ever in a system that cannot spare a part."""
        return self.replace_at < np.inf and bool(self.slack or not self.replace_time)

    @property
    def stages(self) -> int:
        """Those in which parts run."""
        return self.n if self.in_outage == "run" else self.n - self.needed + 1

    @property
    def system_words(self) -> str:
        system = "single component" if self.n == 1 else f"{self.needed:,}-out-of-{self.n:,} system"
        return system + f" with {counted(self.standby, 'spare')} on standby" * bool(self.standby)

    def words(self, unit: str | None) -> list[str]:
        """A phrase for each choice."""
        crews = "as many crews as are wanted" if self.crews is None else counted(self.crews, "crew")
        replaced = f"a part is replaced after running for {with_unit(self.replace_at, unit)}"
        replaced += f", which takes {with_unit(self.replace_time, unit)}" * bool(self.replace_time)
        return [
            f"a repair takes {self.repair.words(unit)}",
            crews,
            "a repaired part is " + ("as new" if self.restores == "new" else "as old as it was"),
            replaced if self.replace_at < np.inf else "no planned replacement",
            *[f"in an outage the others {self.in_outage}"] * (self.needed > 1),
        ]

    @property
    def notes(self) -> list[str]:
        never = (
            "The system cannot spare a part, and a replacement waits while it would stop the "
            "system. So none is ever made. Give replace_time=0, or standby=1."
        )
        return self.repair.notes + [never] * (self.replace_at < np.inf and not self.replaces)


def as_policy(options: Mapping[str, Any], unit: str | None) -> Policy:
    """From some of the `OPTIONS`, with `needed`, `n` and a checked `repair` among them."""
    given = {name: value for name, value in options.items() if value is not None}
    if "needed" not in given:
        raise DataError(
            "needed is missing: give needed=, the components that a system needs to run"
        )
    n, needed = as_count(given["n"], "n", 1, MAX_PARTS), as_count(given["needed"], "needed")
    require(needed <= n, needed, "needed", f"at most n, which is {n}")
    replace_at, replace_time = (
        as_number(as_bare(given.get(name, default), name, unit), name)
        for name, default in (("replace_at", np.inf), ("replace_time", 0))
    )
    require(replace_at > 0, replace_at, "replace_at", "positive")
    require(0 <= replace_time < np.inf, replace_time, "replace_time", "finite, and 0 or more")
    return Policy(
        needed,
        n,
        given["repair"],
        as_count(given["crews"], "crews") if "crews" in given else None,
        as_count(given.get("standby", 0), "standby", 0, MAX_PARTS - n),
        replace_at,
        replace_time,
        as_choice(given.get("restores", "new"), "restores", ("new", "old")),
        as_choice(given.get("in_outage", "run"), "in_outage", ("run", "stop")),
        as_costs(given.get("costs")),
        as_count(given.get("systems", 1), "systems", 1, MAX_SYSTEMS),
    )


def as_costs(costs: Any) -> dict[str, float] | None:
    if costs is None:
        return None
    if not isinstance(costs, Mapping):
        raise DataError(
            f'costs must give amounts by name, as in costs={{"failure": 900}}, not {costs!r:.60}'
        )
    amounts = {}
    for name, amount in costs.items():
        if name not in COSTS:
            known = ", ".join(map(repr, COSTS))
            raise DataError(f"{name!r:.60} is no known cost: costs has {known}")
        amounts[name] = as_number(amount, f"the cost {name!r}")
        require(0 <= amounts[name] < 1e100, amounts[name], f"the cost {name!r}", "0 or more")
    return amounts or None
