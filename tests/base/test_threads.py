import os
import subprocess
import sys
import threading

import pytest

import sosc
from sosc._base.threads import run_chunks, usable_cores

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals, fork and a terminal")


def run(code, **options):
    return subprocess.run(
        [sys.executable, "-c", code], text=True, timeout=120, check=True, **options
    )


def test_threads_end_with_the_call():
    before = threading.enumerate()
    sample = sosc.datasets.kim_kvam(1)
    sosc.fit(sample).band(workers=3)
    sosc.fit_many([sample] * 4, level=0.9, draws=200, workers=3, progress=True)
    assert threading.enumerate() == before


def test_the_caller_works_too_and_results_and_errors_keep_their_order():
    caller, helped, seen = threading.get_ident(), threading.Event(), []

    def work(chunk):
        if threading.get_ident() == caller:
            helped.set()
        assert helped.wait(60)
        if chunk >= 20:
            raise ValueError(chunk)
        return chunk

    with pytest.raises(ValueError, match="20"):
        run_chunks(work, range(40), seen.append, 2)
    assert seen == list(range(20))


def test_a_worker_starts_no_pool_of_its_own():
    def outer(_):
        seen = []
        run_chunks(lambda _: threading.get_ident(), range(8), seen.append, 4)
        return set(seen) == {threading.get_ident()}

    results = []
    run_chunks(outer, range(4), results.append, 2)
    assert results == [True] * 4


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs an affinity mask")
def test_the_default_stays_within_the_affinity_mask():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(allowed)])
    try:
        assert usable_cores() == 1
    finally:
        os.sched_setaffinity(0, allowed)


# Uninterrupted, each runs for many minutes, so the test ends only if Ctrl-C gets through.
@pytest.mark.parametrize(
    "work",
    [
        "sosc.fit(large).band(method='calibrated', draws=10**7, workers=2)",
        "sosc.fit_many([large] * 4, level=0.9, draws=10**7, workers=2)",
        "sosc.fit_many(itertools.repeat(large.times), workers=1)",
        "sosc.fit(large, 'weibull').availability(5e2, needed=1, repair=1, draws=10**7, workers=2)",
    ],
)
def test_ctrl_c_stops_the_work_and_the_next_call_works(work):
    code = f"""
import itertools, signal, threading, sosc
signal.signal(signal.SIGINT, signal.default_int_handler)
large = sosc.simulate(3000, 3, [1, 2, 3], rng=1)
timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
try:
    timer.start()
    {work}
except KeyboardInterrupt:
    timer.join()
    print(threading.active_count(), sosc.fit_many([large, large], workers=2).ok.all())
"""
    assert run(code, capture_output=True).stdout == "1 True\n"


@posix_only
def test_a_fork_after_a_call_can_work():
    code = """
import os, sosc
fit = sosc.fit(sosc.datasets.kim_kvam(1))
critical = fit.band(rng=1, workers=2).critical
if os.fork() == 0:
    os._exit(7 * (fit.band(rng=1, workers=2).critical == critical))
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert run(code, capture_output=True).stdout == "7\n"


@posix_only
def test_long_work_shows_a_bar_on_a_terminal():
    import termios

    code = """
import time, sosc
def slowly():
    for _ in range(3):
        time.sleep(0.5)
        yield sosc.datasets.kim_kvam(1)
sosc.fit_many(slowly(), level=0.9, draws=99)
"""
    reader, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    run(code, stderr=terminal)
    os.set_blocking(reader, False)
    assert b" samples" in os.read(reader, 4096)
    os.close(reader)
    os.close(terminal)
