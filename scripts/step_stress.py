"""Writes the simulated step-stress test of examples/."""

from pathlib import Path

import sosc

FOLDER = Path(__file__).parents[1] / "examples"
CELSIUS = 85, 105, 125, 145

truth = sosc.Model(
    3, "weibull", "stress", shape=2, scale=3000, exponent=1.5, acts_on="age",
    reference={"celsius": 85}, **{"arrhenius(celsius)": -0.6},
)  # fmt: skip
failures, steps = ["shelf,hours"], ["shelf,from_hour,celsius"]
for shelf in range(1, 17):
    starts = [step * (300 if shelf <= 8 else 100) for step in range(4)]
    times = truth.at(celsius=sosc.Schedule(starts, CELSIUS)).simulate(1, rng=shelf).times[0]
    failures += [f"S{shelf},{time:.1f}" for time in times]
    steps += [f"S{shelf},{start},{value}" for start, value in zip(starts, CELSIUS, strict=True)]
for name, lines in (("step_stress.csv", failures), ("step_schedules.csv", steps)):
    (FOLDER / name).write_text("\n".join([*lines, ""]))
