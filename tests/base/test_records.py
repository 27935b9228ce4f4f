import copy
import dataclasses
import json
import math
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from results import answers, make_results
from scipy import stats

import sosc
from sosc._base import migrations, records

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

RESULTS = make_results()
STORED = Path(__file__).parents[1] / "support" / "stored"
# Format 1's release left the removals out of a lifetime. With them, the stages' rates are 5 and 6.
CORRECTED = {(1, "fit known"): [0.2, 6 * math.exp(-5 * 0.2) - 5 * math.exp(-6 * 0.2)]}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_survives_json_pickle_and_copying(name):
    result = RESULTS[name]
    text = json.dumps(result.to_dict(), allow_nan=False)
    for restored in (
        sosc.from_dict(json.loads(text)),
        pickle.loads(pickle.dumps(result)),
        copy.deepcopy(result),
    ):
        assert type(restored) is type(result)
        assert answers(restored) == answers(result)
        assert restored.to_dict() == result.to_dict()


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_frozen_and_its_table_is_a_data_frame(name):
    result = RESULTS[name]
    with pytest.raises(AttributeError):
        result.notes = ()
    assert not any(
        getattr(getattr(value, "flags", None), "writeable", False)
        for value in vars(result).values()
    )
    if hasattr(result, "to_table"):
        assert pd.DataFrame(result.to_table()).shape == pl.DataFrame(result.to_table()).shape


@pytest.mark.parametrize("name", RESULTS)
def test_a_pickle_names_no_module_that_numpy_1_lacks(name):
    assert b"core.numeric" not in pickle.dumps(RESULTS[name], protocol=5)
    assert repr(copy.copy(RESULTS[name])) == repr(RESULTS[name])


def test_intervals_are_a_read_only_dict():
    intervals = RESULTS["intervals"]
    assert json.loads(json.dumps(intervals)) == {
        name: list(pair) for name, pair in intervals.items()
    }
    with pytest.raises(TypeError, match="frozen"):
        intervals["a"] = 0, 1


@pytest.mark.parametrize("version", range(1, records.FORMAT + 1))
def test_what_each_format_stored_still_opens_whole(version):
    """The files are never rewritten. A new format adds files of its own."""
    as_json = json.loads((STORED / f"format{version}.json").read_text())
    as_pickle = pickle.loads((STORED / f"format{version}.pickle").read_bytes())
    for name, stored in as_json.items():
        for restored in (sosc.from_dict(stored["result"]), as_pickle[name]):
            assert answers(restored)[1:] == pytest.approx(
                CORRECTED.get((version, name), stored["answers"])
            )
            assert_holds(restored.to_dict(), stored["result"])


def assert_holds(now, then):
    if isinstance(then, dict):
        if then.get("type") == "Batch" and then["format"] < 6:  # its effects were by row
            forms, rows = now["effects"]["forms"], enumerate(now["effects"]["form"])
            now = now | {"effects": {str(row): forms[form] for row, form in rows if form}}
        if then.get("type") == "Lifetime":  # its notes include those on today's limits
            now = now | {"notes": [note for note in now["notes"] if note in then["notes"]]}
        for key in then.keys() - {"format"}:
            assert_holds(now[key], then[key])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == pytest.approx(then)


def test_the_stored_files_cover_every_class():
    text = (STORED / f"format{records.FORMAT}.json").read_text()
    assert {name for name in records._CLASSES if f'"type": "{name}"' not in text} == {
        "Baseline",
        "Load",
    }


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 99}, "upgrade sosc"),
        ({"type": "Other"}, "not a stored sosc result"),
        ({"time": "many"}, "damaged"),
        ({"stages": 1}, "damaged"),
        ({"start": [0, 900]}, "damaged"),
    ],
)
def test_a_damaged_or_newer_result_is_refused(change, words):
    with pytest.raises(sosc.DataError, match=words):
        sosc.from_dict(RESULTS["sample"].to_dict() | change)


def test_a_custom_distribution_lives_in_memory_but_not_in_json():
    class Custom(type(stats.expon)):
        pass

    fit = sosc.fit(RESULTS["sample"], Custom(a=0, name="expon")())
    assert copy.deepcopy(fit).cdf(1) == pytest.approx(
        sosc.fit(RESULTS["sample"], "exponential").cdf(1)
    )
    with pytest.raises(sosc.DataError, match="use pickle"):
        sosc.from_dict(fit.to_dict()).cdf(1)


def test_stored_names_do_not_follow_the_attributes(monkeypatch):
    monkeypatch.setattr(records, "_CLASSES", {})

    @dataclasses.dataclass
    class Part:
        width: float

    @records.record("Old", "count", size="_part.width")
    class Renamed(records.Record):
        count: int
        _part: Part

    stored = {"type": "Old", "format": records.FORMAT, "count": 2, "size": 1.5}
    assert Renamed(2, Part(1.5)).to_dict() == stored
    assert sosc.from_dict(stored)._part == Part(1.5)


def test_migrations_run_in_turn_from_the_stored_format(monkeypatch):
    steps = {
        1: {"Thing": lambda stored: {"b": stored["a"] + 1}},
        2: {"Other": lambda stored: {"b": 0}},
        3: {"Thing": lambda stored: {"c": 10 * stored["b"]}},
    }
    monkeypatch.setattr(migrations, "_STEPS", steps)
    monkeypatch.setattr(migrations, "FORMAT", 4)
    first, third = {"type": "Thing", "format": 1, "a": 1}, {"type": "Thing", "format": 3, "b": 7}
    assert migrations.migrated(first) == first | {"format": 4, "b": 2, "c": 20}
    assert migrations.migrated(third) == third | {"format": 4, "c": 70}


def test_a_lifetime_from_format_1_gains_its_tests_removals():
    """Those of Sample.progressive([1, 2], [1, 2]), whose exponential mean is 4."""
    stored = pickle.loads((STORED / "format1-removals.pickle").read_bytes())
    at_risk = {"the test": [5, 3], "another size": [4, 3], "past the scheme": [5, 4, 3, 2, 1]}
    for name, counts in at_risk.items():
        assert stored[name].mean() == pytest.approx(sum(4 / count for count in counts))


def test_a_result_opens_before_its_module_is_loaded():
    batch = sosc.fit_many([sosc.datasets.kim_kvam(1)] * 2)
    code = (
        "import pickle, sys, sosc; assert 'sosc._batch' not in sys.modules; "
        "print(len(pickle.load(sys.stdin.buffer)), 'fit_many' in dir(sosc))"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(sosc.__file__).parents[1])}
    command = [sys.executable, "-c", code]
    printed = subprocess.check_output(command, input=pickle.dumps(batch), env=environment)
    assert printed.split() == [b"2", b"True"]
