"""Writes the simulated fans of examples/: surges fail several at once, and no load is shared."""

from pathlib import Path

import numpy as np

SERVERS, FANS, END = 80, 4, 30_000

rng, lines = np.random.default_rng(1), ["server,hours,status,mode"]
for server in range(1, SERVERS + 1):
    worn = 50_000 * rng.weibull(2.5, FANS)
    burnt = 150_000 * rng.exponential(size=FANS)
    surge = 60_000 * rng.exponential() + rng.uniform(0, 24, FANS)
    burnt = np.where(rng.random(FANS) < 0.5, np.minimum(burnt, surge), burnt)
    for wear, burn in zip(worn, burnt, strict=True):
        mode = "bearing" if wear < burn else "electrical"
        outcome = f"failed,{mode}" if min(wear, burn) < END else "running,"
        lines.append(f"S{server},{min(wear, burn, END):.0f},{outcome}")
(Path(__file__).parents[1] / "examples" / "fans.csv").write_text("\n".join([*lines, ""]))
