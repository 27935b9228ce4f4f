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
from pathlib import Path

from measure import Report, draw_times, duration, finish, seconds

import sosc

PEAK = """
import re, sosc, measure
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
    output = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parent)
    return tuple(map(int, output.split()))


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
    return min(float(subprocess.check_output(command, env=environment)) for _ in range(15))


def main():
    report = Report("work", "measured", "target")
    small, large = (
        seconds(lambda times=times: sosc.fit(times), 3)
        for times in map(draw_times, (250_000, 2_500_000), (4, 4))
    )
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
        one, two = (seconds(lambda run=run, workers=workers: run(workers), 5) for workers in (1, 2))
        measured = f"{duration(two)} against {duration(one)}: {one / two:.2f} times as fast"
        report.row(f"two threads against one, {work}", measured, "1.7", met=one >= 1.7 * two)

    # What the machine itself gives: two cores may be two halves of one.
    data = bytes(200_000_000)
    alone = seconds(lambda: hashlib.sha256(data))
    with ThreadPoolExecutor(2) as pool:
        together = seconds(lambda: list(pool.map(hashlib.sha256, [data, data])), 3)
    report.row("the same for SHA-256, to compare", f"{2 * alone / together:.2f} times as fast", "")

    huge = draw_times(2_500_000, 4)
    delay = max(
        map(
            ctrl_c_delay,
            (
                lambda: sosc.fit(huge),
                lambda: sosc.fit_many(batch, "weibull"),
                lambda: fit.band(draws=10**7),
            ),
        )
    )
    report.row(
        "Ctrl-C in a large fit, a batch or a band", duration(delay), "under 1 s", met=delay < 1
    )

    beyond = []
    for count in (100_000, 1_000_000):
        peak, results = peak_bytes(
            "pool = measure.draw_times(40_000, 4).reshape(-1, 40, 4)",
            f"sosc.fit_many(pool[i % 1000] for i in range({count}))",
            "len(__import__('pickle').dumps(result)) + 7 * len(result)",  # and the errors' pointers
        )
        beyond.append((peak - results) / 1e6)
    measured = f"{beyond[0]:.0f} MB at 100,000 samples, {beyond[1]:.0f} MB at a million"
    report.row(
        "memory beyond the results, from an iterator",
        measured,
        "no growth",
        met=beyond[1] <= 1.1 * beyond[0],
    )

    ours, numpy = import_time("sosc"), import_time("numpy")
    measured = f"{duration(ours)} against {duration(numpy)}: {ours / numpy:.2f} times"
    report.row("`import sosc` against `import numpy`", measured, "at most 2", met=ours <= 2 * numpy)
    return report


if __name__ == "__main__":
    finish(main())
