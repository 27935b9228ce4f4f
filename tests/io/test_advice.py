"""Tables are made from a known truth, and every offer in their messages is followed."""

import io
import warnings
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from advice import offers_in
from floors import at_least, reached
from hypothesis import given, settings
from hypothesis import strategies as st

import sosc

ZERO = date(2019, 1, 1)


class Table(NamedTuple):
    columns: dict
    lives: list  # of (entry, after, time, failed); `after` is the time unless it was inspected
    known: dict  # the options that are true of it, as its owner would know


def exact(times, failed, entry=0):
    return list(zip(np.broadcast_to(entry, len(times)), times, times, failed, strict=True))


def some_lives(rng):
    size = rng.integers(8, 25)
    failed = rng.permutation(np.arange(size) % 3 > 0)
    return rng.choice(np.arange(40, 900), size, replace=False), failed


def coded_status(rng):
    times, failed = some_lives(rng)
    name = rng.choice(["status", "cens", "flag", "outcome", "Result"])
    yes, no = [(2, 1), (1, 2), ("a", "b"), ("F", "S"), ("broke", "fine")][rng.integers(5)]
    columns = {"hours": times, name: np.where(failed, yes, no)}
    return Table(columns, exact(times, failed), {"failed": name, "failed_value": yes})


def paired_statuses(rng):
    (a, first), stem = some_lives(rng), rng.choice(["infect", "status", "d", "hit"])
    b, second = rng.permutation(a) + 1, rng.permutation(first)
    columns = {"time1": a, f"{stem}1": 1 * first, "time2": b, f"{stem}2": 1 * second}
    known = {"failed": [f"{stem}1", f"{stem}2"], "failed_value": 1}
    return Table(columns, exact(a, first) + exact(b, second), known)


def bounds(rng):
    times, failed = some_lives(rng)
    after = np.where(failed, times // 150 * 150, times)
    after[np.argmax(failed)] = 0
    upper = np.where(failed, after + 150, times)
    names = ["l u", "lower upper", "left right", "lo hi", "from to", "seen noticed"]
    early, late = rng.choice(names).split()
    columns = {
        early: np.where(after, after, rng.choice(["0", "0.0"])),
        late: np.where(failed, upper, rng.choice(["Inf", "inf", "-1"])),
    }
    lives = list(zip(0 * times, after, upper, failed, strict=True))
    return Table(columns, lives, {"after": early, "time": late})


def late_entry(rng):
    times, failed = some_lives(rng)
    entry = times * rng.integers(0, 9, times.size) // 10
    entry[0] = 0
    early, late = rng.choice(["enter exit", "start stop", "entry age", "t0 t1"]).split()
    columns = {early: entry, late: times, "event": 1 * failed}
    known = {"entry": early, "time": late, "failed": "event"}
    return Table(columns, exact(times, failed, entry), known)


def register(rng):
    times, failed = some_lives(rng)
    began = np.where(failed, rng.integers(0, 100, times.size), 1000 - times)
    last = np.argmax(failed)
    began[last] = 1000 - times[last]
    form = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y"])
    none = rng.choice(["", "9999-12-31", "NA"])
    early, late = rng.choice(["installed removed", "in_service_date retired", "a b"]).split()

    def dates(days):
        return [(ZERO + timedelta(int(day))).strftime(form) for day in days]

    columns = {"asset": [f"T{i}" for i in range(times.size)], early: dates(began)}
    columns[late] = np.where(failed, dates(began + times), none)
    known = {"start": early, "time": late, "system": "asset", "date_format": form}
    return Table(columns, exact(times, failed), known | {"end": str(ZERO + timedelta(1000))})


def looked_at_once(rng):
    ages = np.cumsum(rng.integers(100, 500, rng.integers(4, 9)))
    total = rng.integers(20, 40, ages.size)
    failures = rng.binomial(total, 0.1 + 0.7 * ages / ages[-1])
    names = rng.choice(["inspected failed", "n failures", "total cracked", "tested defective"])
    columns = dict(zip(["hours", *names.split()], [ages, total, failures], strict=True))
    lives = [(0, 0, age, True) for age in np.repeat(ages, failures)]
    lives += [(0, age, age, False) for age in np.repeat(ages, total - failures)]
    return Table(columns, lives, {"layout": "inspected"})


def readouts(rng):
    ages = np.cumsum(rng.integers(100, 500, rng.integers(4, 9)))
    failures, removed = rng.integers(2, 9, (2, ages.size))
    names = rng.choice(["failed suspended", "failures censored", "cracked removed"])
    columns = dict(zip(["hours", *names.split()], [ages, failures, removed], strict=True))
    spans = np.repeat(np.column_stack([np.append(0, ages[:-1]), ages]), failures, axis=0)
    lives = [(0, after, age, True) for after, age in spans]
    lives += [(0, age, age, False) for age in np.repeat(ages, removed)]
    return Table(columns, lives, {"layout": "readouts"})


def counted_rows(rng):
    times, failed = some_lives(rng)
    counts, name = rng.integers(1, 9, times.size), rng.choice(["Weight", "w", "Qty", "Anzahl"])
    columns = {"hours": times, "status": np.where(failed, "F", "S"), name: counts}
    lives = exact(np.repeat(times, counts), np.repeat(failed, counts))
    return Table(columns, lives, {"count": name})


MAKERS = [
    *(coded_status, paired_statuses, bounds, late_entry),
    *(register, looked_at_once, readouts, counted_rows),
]


def lives_of(sample):
    table = sample.to_table()
    time = table["time"]
    after = np.where(np.isnan(after := table.get("after", time)), time, after)
    rows = np.column_stack([table.get("entry", 0 * time), after, time, table["failed"]])
    return sorted(map(tuple, np.repeat(rows, table.get("count", 1), axis=0)))


def outcome(text, options):
    """The sample if there is one, and all that the reader said."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            sample = sosc.read(io.StringIO(text), **options)
        except sosc.DataError as error:
            return None, [str(error)]
    return sample, [] if isinstance(sample, dict) else sample.notes


@at_least(offers=200, true_offers=50, **{maker.__name__: 8 for maker in MAKERS})
@settings(max_examples=240)
@given(st.sampled_from(MAKERS), st.integers(0, 2**32))
def test_every_offer_reads_as_it_says_and_the_true_one_gives_the_truth(maker, seed):
    rng = np.random.default_rng(seed)
    table, mark = maker(rng), rng.choice([",", ";", "\t"])
    rows = [table.columns, *zip(*table.columns.values(), strict=True)]
    text = "\n".join(mark.join(map(str, row)) for row in rows)
    truth = sorted(tuple(map(float, life)) for life in table.lives)
    sample, messages = outcome(text, {})
    is_found = sample is not None and lives_of(sample) == truth
    for offers in map(offers_in, messages):
        for options, counts in zip(offers.options, offers.counts, strict=True):
            followed, later = outcome(text, options)
            assert followed is not None, (text, options, later)
            samples = list(followed.values()) if "by" in options else [followed]
            totals = np.sum([(s.systems, s.failures, s.suspensions) for s in samples], axis=0)
            assert tuple(totals) == counts
            reached("offers")
            if all(table.known.get(name) == value for name, value in options.items()):
                assert lives_of(followed) == truth, (text, options)
                is_found = True
                reached("true_offers")
    assert is_found, (text, messages)
    reached(maker.__name__)
