"""Columns that say how each failure came about."""

import json

import pytest

import sosc
from sosc._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

TABLE = {
    "skid": [1, 1, 2, 2, 3, 3],
    "hours": [5, 9, 4, 7, 8, 9],
    "status": [*"FSFFFS"],
    "mode": ["seal", "", "bearing", "seal", "seal", ""],
}
COUNTS = {"bearing": 1, "seal": 3}


def renamed(name):
    return {name if key == "mode" else key: column for key, column in TABLE.items()}


@pytest.mark.parametrize("name", ["mode", "Failure mode", "FailureMode"])
def test_a_column_that_is_named_so_is_taken(name):
    assert sosc.read(renamed(name), system="skid").modes == COUNTS


def test_another_is_offered_as_the_mode_and_never_as_a_covariate():
    table = renamed("Cause") | {"Cause": [*"abbaab"]}
    (note,) = sosc.read(table, system="skid").notes
    assert 'mode="Cause"' in note
    assert "covariates" not in note
    assert sosc.read(table, system="skid", mode="Cause").modes == {"a": 3, "b": 1}


@pytest.mark.parametrize("word", ["", "Suspended"])
def test_without_a_status_the_modes_tell_the_failures(word):
    table = {"hours": TABLE["hours"], "how": [each or word for each in TABLE["mode"]]}
    assert sosc.read(table, mode="how").modes == COUNTS


def test_a_failure_without_a_mode_is_refused_if_the_column_was_named():
    table = TABLE | {"mode": ["", *TABLE["mode"][1:]]}
    assert sosc.read(table, system="skid").modes == {"bearing": 1, "seal": 2, "unknown": 1}
    with pytest.raises(sosc.DataError, match="must be the mode of this failure"):
        sosc.read(table, system="skid", mode="mode")


def test_groups_and_logs_keep_their_modes():
    lots = sosc.read(TABLE | {"lot": [*"AAAABB"]}, system="skid", by="lot")
    assert [each.modes for each in lots.values()] == [{"bearing": 1, "seal": 2}, {"seal": 1}]
    runs = sosc.read(TABLE | {"start": [0, 1] * 3}, layout="runs", system="skid", time="hours")
    assert runs.modes == COUNTS
    options = {"layout": "outages", "system": "skid", "down": "hours", "n": 3, "end": 10}
    assert sosc.read(TABLE | {"up": [10] * 6}, **options).modes == COUNTS


def test_the_shell_gives_one_mode_or_a_row_for_each(tmp_path, capsys):
    rows = [renamed("how"), *zip(*TABLE.values(), strict=True)]
    (tmp_path / "a.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    flags = "--system skid --mode-column how --baseline exponential --load none --json"
    main(["fit", str(tmp_path / "a.csv"), *flags.split(), "--each-mode"])
    assert json.loads(capsys.readouterr().out)["modes"]["rate"] == pytest.approx([1 / 42, 3 / 42])
    main(["fit", str(tmp_path / "a.csv"), *flags.split(), "--mode", "seal", "--band", "none"])
    assert json.loads(capsys.readouterr().out)["params"]["rate"] == pytest.approx(3 / 42)
