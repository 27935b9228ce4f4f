"""Writes examples/returns.csv, a simulated Nevada chart."""

import calendar
from pathlib import Path

import numpy as np

rng, months = np.random.default_rng(2), [f"{name}-26" for name in calendar.month_abbr[1:]]
lines = [["Month", "Shipped", *months[1:]]]
for place, month in enumerate(months[:-1]):
    lives = 80 * rng.weibull(1.5, rng.integers(800, 1300))
    returns = np.histogram(lives, np.arange(12 - place))[0]
    lines.append([month, lives.size, *[""] * place, *returns])
text = "".join(",".join(map(str, line)) + "\n" for line in lines)
(Path(__file__).parents[1] / "examples" / "returns.csv").write_text(text)
