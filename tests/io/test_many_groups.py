"""Groups that are made as one sample and cut apart, against each made by itself."""

import sys

import numpy as np
import pandas as pd
import pytest

import sosc
from sosc._bridge.samples import grouped
from sosc._data import groups
from sosc._io.layouts.timed import Components

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

LOTS = 40


def long_table(**more):
    """Shuffled, with ties within systems, and system labels that every lot repeats."""
    rng = np.random.default_rng(1)
    lot, system, _ = np.indices((LOTS, 4, 3)).reshape(3, -1)
    table = pd.DataFrame({"lot": lot, "system": system, "time": rng.integers(1, 30, lot.size)})
    table = table.assign(**{name: rng.choice(values, lot.size) for name, values in more.items()})
    return table[(lot % 3 > 0) | (system > 0)].sample(frac=1, random_state=1)


def wide_table():
    times = long_table().sort_values(["lot", "system"])
    return times[["lot", "system"]][::3].assign(
        **{f"t{j + 1}": times["time"].to_numpy()[j::3] for j in range(3)}
    )


def with_a_short_system():
    table = long_table()
    return table.drop(table.index[table["lot"] == 17][0])


def with_marked_suspensions():
    table = with_a_short_system().astype({"time": str})
    return table.assign(time=table["time"].where(table["lot"] != 18, table["time"] + "+"))


@pytest.mark.parametrize(
    ("table", "options", "most_alone"),
    [
        (long_table(), {}, 0),
        (long_table(failed=[0, 1, 1]), {}, 0),
        (long_table(failed=[0, 1], count=[1, 2]), {"count": "count"}, 0),
        (long_table(failed=[1, 1, 0]).drop(columns="system"), {}, 0),
        (long_table(), {"n": 5, "end": 40, "unit": "hours"}, 0),
        (long_table(), {"gaps": True}, 0),
        (wide_table(), {}, 0),
        (wide_table().drop(columns="system"), {"n": 4}, 0),
        (with_a_short_system(), {}, 10),
        (with_a_short_system(), {"n": 3}, 10),
        (with_marked_suspensions(), {}, 10),
        (long_table(volts=[1, 2]), {"covariates": "volts"}, 0),
        (long_table(make=[*"AAAAAAAABC"], volts=[1, 2]), {"covariates": ["make", "volts"]}, 0),
        (wide_table().assign(volts=lambda table: table["system"] + 9), {"covariates": "volts"}, 0),
        (long_table(entry=[0, 0.5]), {"entry": "entry"}, LOTS),
    ],
)
def test_each_group_is_what_it_would_be_alone(table, options, most_alone, monkeypatch):
    alone, whole = [], Components.sample
    monkeypatch.setattr(Components, "sample", lambda *given: alone.append(1) or whole(*given))
    by_lot = sosc.read(table, by="lot", **options)
    assert len(alone) <= most_alone
    monkeypatch.setattr(groups, "_FEWEST_GROUPS", LOTS + 1)
    expected = sosc.read(table, by="lot", **options)
    assert list(by_lot) == list(expected)
    assert [s.to_dict() for s in by_lot.values()] == [s.to_dict() for s in expected.values()]


def from_r(table, n=None, **more):
    columns = {name: table[name].to_numpy() for name in table}
    lot, system = columns.pop("lot") + 1, columns.pop("system") + 1
    n = n[system - 1] if np.ndim(n) else n
    return grouped(lot, system, str, n, lot.max(), rows=np.arange(lot.size) + 1, **columns, **more)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (long_table(), {"unit": "hours", "notes": ["3 rows were dropped."]}),
        (long_table(failed=[0, 1, 1]), {"n": np.array([3, 4, 5, 6])}),
        (with_a_short_system(), {"n": 3}),
        (with_a_short_system().assign(failed=lambda table: table["lot"] != 18), {}),
        (long_table(), {"inspected": 1}),
    ],
)
def test_each_of_rs_groups_is_what_it_would_be_alone(table, options, monkeypatch):
    by_lot = from_r(table, **options)
    monkeypatch.setattr(groups, "_FEWEST_GROUPS", LOTS + 1)
    assert [s.to_dict() for s in by_lot] == [s.to_dict() for s in from_r(table, **options)]
    assert not any(each._events.time.flags.writeable for each in by_lot)


@pytest.mark.parametrize("door", ["file", "R"])
@pytest.mark.fast_path
def test_a_long_table_takes_no_python_call_for_each_group(door, tmp_path):
    def calls(lots):
        lot, system, _ = np.indices((lots, 20, 3)).reshape(3, -1)
        time = np.random.default_rng(1).uniform(1, 9, lot.size)
        table, events = pd.DataFrame({"lot": lot, "system": system, "time": time}), []
        table.to_csv(path := tmp_path / "lots.csv", index=False)
        sys.setprofile(lambda *event: events.append(event[1]))
        try:
            samples = from_r(table) if door == "R" else sosc.read(path, by="lot")
            assert sosc.fit_many(samples, "weibull", workers=1).ok.all()
        finally:
            sys.setprofile(None)
        return events.count("call")

    calls(100)  # which imports, and fills caches
    assert calls(100) + 50 > calls(400)


def test_a_fault_in_rs_groups_still_names_its_row():
    table = long_table().reset_index(drop=True)
    table.loc[100, "time"] = -1
    (fault,) = [each for each in from_r(table) if not isinstance(each, sosc.Sample)]
    assert "row 101 " in str(fault)


def test_a_fault_still_names_its_line():
    table = long_table().reset_index(drop=True)
    table.loc[100, "time"] = -1
    with pytest.raises(sosc.DataError, match="line 102"):
        sosc.read(table, by="lot")


def test_a_log_of_visits_is_noted_for_the_file_and_its_groups_are_still_pooled(monkeypatch):
    lot, system, pump, visit = np.indices((LOTS, 2, 2, 3)).reshape(4, -1)
    table = {"lot": lot, "system": system, "pump": pump, "time": visit + 1, "failed": visit == 2}
    monkeypatch.setattr(Components, "sample", lambda *_: pytest.fail("a group was made alone"))
    for sample in sosc.read(table, by="lot", ignore="pump").values():
        assert ["a row for each visit" in note for note in sample.notes] == [True]


def test_a_label_that_each_group_uses_once_is_no_log_of_visits():
    lot, system, pump = np.indices((3, 2, 2)).reshape(3, -1)
    table = {"lot": lot, "system": system, "pump": pump, "time": lot + 1, "failed": lot == 2}
    assert not any(sample.notes for sample in sosc.read(table, by="lot", ignore="pump").values())


def test_other_groups_do_not_hide_a_log_of_visits():
    lot, system, pump, visit = np.indices((5, 2, 2, 3)).reshape(4, -1)
    table = pd.DataFrame({"lot": lot, "system": system, "pump": pump, "time": visit + 1})
    table = table.assign(failed=visit == 2)[(lot == 3) | (visit == 2)]
    assert "a row for each visit" in sosc.read(table, by="lot", ignore="pump")["3"].notes[0]
