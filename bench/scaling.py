"""How time and memory grow, and what threads and the import cost: python bench/scaling.py

Memory is read from /proc, so this needs Linux.
"""

import hashlib
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from measure import Report, draw_times, duration, finish, race, usual_seconds

import sosc

PEAK = """
import re, sys, sosc, measure
def kilobytes(name):
    return int(re.search(name + r":\\s+(\\d+)", open("/proc/self/status").read())[1])
{prepare}
open("/proc/self/clear_refs", "w").write("5")
before = kilobytes("VmRSS")
result = {work}
print(1024 * (kilobytes("VmHWM") - before), {extra})
"""


def peak_bytes(prepare, work, extra="0"):
    """Return (how far a fresh process's peak memory rises during `work`, the value of `extra`)."""
    code = PEAK.format(prepare=prepare, work=work, extra=extra)
    command = [sys.executable, "-W", "ignore", "-c", code]
    output = subprocess.check_output(command, cwd=Path(__file__).parent)
    return tuple(map(int, output.split()))


def beyond_results(systems, count):
    """The peak bytes of a batch from an iterator, less those of its result."""
    peak, results = peak_bytes(
        f"pool = measure.draw_times(1000 * {systems}, 4).reshape(1000, -1, 4)",
        f"sosc.fit_many(pool[i % 1000] for i in range({count}))",
        "len(__import__('pickle').dumps(result))",
    )
    return peak - results


def ctrl_c_delay(work):
    """The longest time from the signal to the KeyboardInterrupt, over several moments."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    delays = []
    for wait in (0.1, 0.3, 0.5):
        began = time.perf_counter()
        threading.Timer(wait, os.kill, (os.getpid(), signal.SIGINT)).start()
        with suppress(KeyboardInterrupt):
            work()
            raise SystemExit("the work ended before the signal")
        delays.append(time.perf_counter() - began - wait)
    return max(delays)


def import_time(module):
    code = f"import time; t = time.perf_counter(); import {module}; print(time.perf_counter() - t)"
    # With bytecode cached, as pip leaves it.
    environment = {name: value for name, value in os.environ.items() if "BYTECODE" not in name}
    command = [sys.executable, "-c", code]
    return float(subprocess.check_output(command, env=environment))


def main():
    report = Report("work", "measured", "target")
    huge = draw_times(2_500_000, 4)
    small, large = race(partial(sosc.fit, draw_times(250_000, 4)), partial(sosc.fit, huge))
    measured = f"{duration(large)} against {duration(small)}: {large / small:.1f} times"
    report.row(
        "10 million failures against 1 million", measured, "at most 14", met=large <= 14 * small
    )
    each = peak_bytes("times = measure.draw_times(2_500_000, 4)", "sosc.fit(times)")[0] / 1e7
    report.row("memory of that fit", f"{each:.0f} bytes a failure", "under 150", met=each < 150)

    batch, fit = draw_times(100_000 * 40, 4).reshape(-1, 40, 4), sosc.fit(draw_times(40, 4))
    for work, run in (
        ("batch", lambda workers: sosc.fit_many(batch, workers=workers)),
        ("band", lambda workers: fit.band(draws=100_000, rng=1, workers=workers)),
    ):
        one, two = race(partial(run, 1), partial(run, 2), budget=25, clock=time.perf_counter)
        measured = f"{duration(two)} against {duration(one)}: {one / two:.2f} times as fast"
        report.row(f"two threads against one, {work}", measured, "1.7", met=one >= 1.7 * two)

    # What the machine itself gives: two cores may be two halves of one.
    data = bytes(200_000_000)
    with ThreadPoolExecutor(2) as pool:
        alone, together = race(
            lambda: hashlib.sha256(data),
            lambda: list(pool.map(hashlib.sha256, [data, data])),
            clock=time.perf_counter,
        )
    report.row("the same for SHA-256, to compare", f"{2 * alone / together:.2f} times as fast", "")

    # Each must last over a second, or one that ignored the signal would pass.
    huge = draw_times(12_500_000, 4)
    delay = max(
        map(
            ctrl_c_delay,
            (
                lambda: sosc.fit(huge),
                lambda: sosc.fit_many(huge.reshape(-1, 40, 4), "weibull", workers=1),
                lambda: fit.band(draws=10**7),
            ),
        )
    )
    report.row(
        "Ctrl-C in a large fit, a batch or a band", duration(delay), "under 1 s", met=delay < 1
    )

    for work, systems in (("from an iterator", 40), ("the same, where many fits fail", 3)):
        few, many = (beyond_results(systems, count) / 1e6 for count in (100_000, 1_000_000))
        measured = f"{few:.0f} MB at 100,000 samples, {many:.0f} MB at a million"
        report.row(
            f"memory beyond the results, {work}", measured, "no growth", met=many <= 1.1 * few
        )

    ours, numpy = usual_seconds([partial(import_time, name) for name in ("sosc", "numpy")])
    measured = f"{duration(ours)} against {duration(numpy)}: {ours / numpy:.2f} times"
    report.row("`import sosc` against `import numpy`", measured, "at most 2", met=ours <= 2 * numpy)
    return report


if __name__ == "__main__":
    finish(main())
