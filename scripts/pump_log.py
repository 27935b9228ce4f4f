"""Simulates the log of `sosc.datasets.pump_log`, without sosc: python scripts/pump_log.py"""

import csv
from datetime import date, timedelta
from pathlib import Path

import numpy as np

SHAPE, SCALE, LOAD = 2.2, 900, 3  # the scale is in days, and the load is the power load's `a`
FIRST, LAST = date(2019, 1, 1), date(2025, 12, 31)
ROOT = Path(__file__).parents[1]


def outages_of(start, rng):
    """Day by day. A pump that is out comes back as new."""
    age, back = np.zeros(3), [start] * 3
    for day in (start + timedelta(days) for days in range((LAST - start).days)):
        runs, tomorrow = np.array([each <= day for each in back]), day + timedelta(1)
        rise = ((age + 1) / SCALE) ** SHAPE - (age / SCALE) ** SHAPE
        fails = runs & (rng.random(3) < -np.expm1(-rise * LOAD ** np.sum(~runs)))
        fails &= np.cumsum(fails) == 1  # dates could not order two on one day
        is_planned = runs.all() & ~fails.any() & (rng.random(3) < 1 / 8000)
        age += runs
        for pump in np.flatnonzero(fails | is_planned):
            days = rng.lognormal(np.log(14 if fails[pump] else 3), 0.6)
            age[pump], back[pump] = 0, tomorrow + timedelta(int(np.ceil(days)))
            up = back[pump] if back[pump] <= LAST else ""
            yield tomorrow, up, "ABC"[pump], "breakdown" if fails[pump] else "planned"


def main():
    rng = np.random.default_rng(2019)
    starts = [FIRST] * 30 + [date(2020 + index, 4, 1) for index in range(6)]
    stations = [(f"PS-{number:02}", start) for number, start in enumerate(starts, 1)]
    outages = sorted(
        (down, name, pump, kind, up)
        for name, start in stations
        for down, up, pump, kind in outages_of(start, rng)
    )
    orders = [
        (7001 + index, name, pump, kind, down, up)
        for index, (down, name, pump, kind, up) in enumerate(outages)
    ]
    tables = {
        "pump_orders": [("order", "station", "pump", "type", "down", "up"), *orders],
        "pump_stations": [("station", "commissioned"), *stations],
    }
    for folder in (ROOT / "examples", ROOT / "sosc" / "_data" / "bundled"):
        for name, rows in tables.items():
            with (folder / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
