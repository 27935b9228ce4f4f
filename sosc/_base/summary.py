"""The one printer behind every result's summary."""

import re
from collections.abc import Iterable, Mapping, Sequence
from textwrap import fill
from typing import Any

import numpy as np

MOST_ROWS = 40


def cell(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "-" if np.isnan(value) else f"{value:.4g}"
    return "" if value is None else str(value)


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def reworded(rewrites: Iterable[tuple[str, str]], text: str) -> str:
    """After each (pattern, replacement) in turn."""
    for pattern, replacement in rewrites:
        text = re.sub(pattern, replacement, text)
    return text


def spread_rows(length: int, most: int = 8) -> Any:
    """Indices of a few rows that span a long table."""
    return np.unique(np.linspace(0, length - 1, min(length, most)).round().astype(int))


def table(columns: Mapping[str, Sequence[Any] | np.ndarray]) -> list[str]:
    """Aligned lines: the first column to the left, the others to the right."""
    length = len(next(iter(columns.values())))
    texts = [[name, *map(cell, values[:MOST_ROWS])] for name, values in columns.items()]
    for index, column in enumerate(texts):
        width = max(map(len, column))
        column[:] = [text.rjust(width) if index else text.ljust(width) for text in column]
    lines = ["  ".join(row).rstrip() for row in zip(*texts, strict=True)]
    return lines + ([f"... and {length - MOST_ROWS:,} more rows"] if length > MOST_ROWS else [])


def summary(title: str, lines: Iterable[str] = (), notes: Iterable[str] = ()) -> str:
    body = [f"  {line}".rstrip() for line in lines]
    wrapped = [
        fill(note, 96, initial_indent="  Note: ", subsequent_indent=" " * 8) for note in notes
    ]
    return "\n".join([title, *body, *wrapped])
