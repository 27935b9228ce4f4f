"""A written table reads back whole, and holds no formula however a spreadsheet splits it."""

import csv
import io
import re

import numpy as np
import pytest

import sosc
from sosc._cli import main
from sosc._cli.tables import as_csv

LABELS = ["a\r=3+3", "a;=5+5", "a;=5+5;b", "a\t@SUM(1)", "a,-1+2", "a\n+A1", 'a";=1']


def cells_of(text, delimiter):
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))


def formulas_in(text):
    cells = (cell for mark in ",;\t" for row in cells_of(text, mark) for cell in row)
    return [cell for cell in cells if re.match(r" *=|[-+@](?![\d.]+($|[,;\t\r\n]))", cell)]


@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_no_text_in_any_column_becomes_a_formula(delimiter):
    rng, tables_with_danger = np.random.default_rng(1), 0
    for _ in range(3000):
        texts = ["".join(rng.choice([*'a1 =+-@",;\t\r\n'], rng.integers(1, 6))) for _ in range(9)]
        rows = [texts[:3], texts[3:6], texts[6:]]
        columns = {name: column for name, *column in zip(*rows, strict=True)}
        if len(columns) < 3:
            continue
        tables_with_danger += bool(formulas_in("\n".join(map(delimiter.join, rows))))
        text = as_csv(columns, delimiter)
        assert not formulas_in(text), text
        read = cells_of(text, delimiter)
        assert [[cell.replace("'", "") for cell in row] for row in read] == rows
        assert [row[0].removeprefix("'") for row in read] == texts[::3]
    assert tables_with_danger > 2000


def test_numbers_and_plain_text_are_written_as_they_are():
    columns = {"lot": ["a b", "-5"], "x": np.array([-1.5, -np.inf]), "error": ["1, -2", None]}
    assert as_csv(columns) == 'lot,x,error\na b,-1.5,"1, -2"\n-5,-Inf,\n'


@pytest.mark.parametrize(("ending", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_labels_come_back_from_each_file_of_a_batch(ending, delimiter, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    times = sosc.simulate(8, 2, [1, 2], rng=1).times.tolist()
    with open("lots.csv", "w", newline="") as stream:
        rows = ([label, *row] for label in LABELS for row in times)
        csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC).writerows([["l;=1", "t1", "t2"], *rows])
    files = ["--out", f"fits.{ending}", "--band-out", f"bands.{ending}"]
    assert main(["fit", "lots.csv", "--by", "1", "--draws", "50", *files]) == 0
    for name in files[1::2]:
        text = (tmp_path / name).read_bytes().decode()
        assert not formulas_in(text)
        assert {row[0] for row in cells_of(text, delimiter)} == {"l;=1", *LABELS}
