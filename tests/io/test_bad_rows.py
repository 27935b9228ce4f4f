"""One bad row costs one lot."""

import io

import numpy as np
import pandas as pd
import pytest

import sosc

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

STATUSES = {"failed": (1, 0), "status": "FS", "state": ("failed", "running"), "censored": (0, 1)}


def table(name="failed"):
    lot, system, _ = np.indices((20, 6, 3)).reshape(3, -1)
    life = np.round(900 * np.random.default_rng(0).weibull(2, lot.size) + 1, 1)
    columns = {"lot": lot, "system": system, "hours": life.clip(max=1100), "heat": 20 + 9 * system}
    return pd.DataFrame(columns | {name: np.where(life < 1100, *STATUSES[name])}).astype(str)


def read(frame, **options):
    return sosc.read(io.StringIO(frame.to_csv(index=False)), covariates="heat", **options)


@pytest.mark.parametrize("row", [0, 25])
@pytest.mark.parametrize(
    ("column", "text"),
    [
        *(("hours", text) for text in ("-5", "abc", "1e999", "2024-01-03")),
        *(("heat", text) for text in ("", "hot", "inf")),
        ("system", ""),
        *((name, text) for name in STATUSES for text in ("2", "7", "-1", "?", "X", "0.5", "")),
    ],
)
def test_the_other_lots_are_as_they_were(column, text, row):
    clean = table(column if column in STATUSES else "failed")
    spoilt = clean.copy()
    spoilt.loc[row, column] = text
    samples, expected = read(spoilt, by="lot", errors="keep"), read(clean, by="lot")
    batch, lot = sosc.fit_many(samples, "weibull", "power"), row // 18
    assert np.flatnonzero(~batch.ok).tolist() == [lot]
    assert f"line {row + 2}," in batch.errors[lot]
    for label in expected.keys() - {str(lot)}:
        assert pd.DataFrame(samples[label].to_table()).equals(
            pd.DataFrame(expected[label].to_table())
        )
    for raises in (lambda: sosc.fit(samples[str(lot)]), lambda: read(spoilt, by="lot")):
        with pytest.raises(sosc.DataError, match=f"line {row + 2},"):
            raises()


def test_a_stray_word_never_turns_a_status_into_an_unused_column():
    spoilt = table().drop(columns="lot").assign(system=np.arange(360) // 3)
    spoilt.loc[7, "failed"] = "?"
    with pytest.raises(sosc.DataError, match=r"line 9, .* is not a status"):
        read(spoilt)


@pytest.mark.parametrize(
    ("frame", "options", "cause"),
    [
        (table(), {"time": "life"}, "no column 'life'"),
        (table().assign(failed=np.arange(360) % 5), {"failed": "failed"}, "is no status"),
        (table(), {"by": None}, "needs by="),
        (table(), {"errors": "ignore"}, "errors must be one of"),
    ],
)
def test_a_fault_of_the_whole_table_is_still_an_error(frame, options, cause):
    with pytest.raises(sosc.DataError, match=cause):
        read(frame, **{"by": "lot", "errors": "keep"} | options)
