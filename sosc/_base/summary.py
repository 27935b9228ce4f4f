"""The one printer behind every result's summary, as text and as HTML."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from textwrap import fill
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .checks import IntArray
from .records import Record

MOST_ROWS = 40
NOTE, NO_FIT, OF_INTERVALS = "Note", "No fit", "Intervals"  # the labels of a summary's remarks
_DIGITS, _MOST_DIGITS = 4, 17
_READ_ACROSS = {"estimate", "lower", "upper"}  # columns that are compared within a row


def number(value: float, digits: int = _DIGITS) -> str:
    """To so many significant digits. Only the very large and the very small get an exponent."""
    text = f"{value:.{digits}g}"
    if not min(10**digits, 1e3) <= abs(float(text)) < 1e12:
        return "-" if np.isnan(value) else text
    return f"{float(text):,}".removesuffix(".0")


def digits_apart(groups: Iterable[Sequence[float] | np.ndarray], same: float = 1e-9) -> int:
    """The fewest digits that tell apart the values in each group.

    Values within `same` of each other, relatively, count as equal.
    """
    digits = _DIGITS
    for group in groups:
        values = np.unique(np.asarray(group)[np.isfinite(group)])
        values = values[np.diff(values, prepend=-np.inf) > same * np.abs(values)].tolist()
        while digits < _MOST_DIGITS and len({number(v, digits) for v in values}) < len(values):
            digits += 1
    return digits


def span(lower: float, upper: float) -> str:
    digits = digits_apart([[lower, upper]])
    return f"{number(lower, digits)} to {number(upper, digits)}"


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def ordinal(count: int) -> str:
    ending = "th" if count % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(count % 10)
    return f"{count:,}{ending or 'th'}"


def reworded(rewrites: Iterable[tuple[str, str]], text: str) -> str:
    """Apply each (pattern, replacement) to the text in turn."""
    for pattern, replacement in rewrites:
        text = re.sub(pattern, replacement, text)
    return text


def unused_name(name: str, columns: Container[str]) -> str:
    """A name for a new column that does not clash with the user's own columns."""
    while name in columns:
        name += "_"
    return name


def spread_rows(length: int, most: int = 8) -> IntArray:
    """Indices of a few rows that span a long table."""
    return np.unique(np.linspace(0, length - 1, min(length, most)).round().astype(int))


def element(tag: str, text: str, attributes: str = "") -> str:
    """The one way in which text gets into HTML."""
    from html import escape

    return f"<{tag}{' ' * bool(attributes)}{attributes}>{escape(text)}</{tag}>"


class TextTable(NamedTuple):
    """Cells as text. Each column starts with its name."""

    columns: list[list[str]]
    more: int  # rows that are not shown

    @property
    def _footing(self) -> list[str]:
        return [f"... and {counted(self.more, 'more row')}"] * bool(self.more)

    def lines(self) -> list[str]:
        """The first column to the left, the others to the right."""
        widths = [max(map(len, column)) for column in self.columns]
        rows = (
            [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]
            for row in zip(*self.columns, strict=True)
        )
        return ["  ".join(row).rstrip() for row in rows] + self._footing

    def html(self) -> str:
        head, *body = (
            "".join(element("td" if index else "th", text) for text in row)
            for index, row in enumerate(zip(*self.columns, strict=True))
        )
        rows = "".join(f"<tr>{row}</tr>\n" for row in body)
        whole = f"<table><thead><tr>{head}</tr></thead><tbody>\n{rows}</tbody></table>"
        footing = "".join(element("p", line) for line in self._footing)
        return f'<div class="table">{whole}</div>{footing}'


def table(columns: Mapping[str, Sequence[Any] | np.ndarray], most: int = MOST_ROWS) -> TextTable:
    shown = {name: list(values[:most]) for name, values in columns.items()}
    floats = {
        name: [value if isinstance(value, float) else np.nan for value in values]
        for name, values in shown.items()
    }
    across = [floats[name] for name in _READ_ACROSS & floats.keys()]
    shared = digits_apart([*across, *zip(*across, strict=True)])
    texts = []
    for name, values in shown.items():
        same = 0 if name == "t" else 1e-9  # times are the user's, and have no rounding error
        digits = shared if name in _READ_ACROSS else digits_apart([floats[name]], same)
        texts.append([name, *(_cell(value, digits) for value in values)])
    return TextTable(texts, max(len(next(iter(columns.values()))) - most, 0))


def _cell(value: object, digits: int) -> str:
    if isinstance(value, float):
        return number(value, digits)
    return "" if value is None else str(value)


Block = str | TextTable


def blocks_as_html(blocks: Iterable[Block]) -> str:
    return "\n".join(
        block.html() if isinstance(block, TextTable) else element("p", block)
        for block in blocks
        if block
    )


class Summary(NamedTuple):
    title: str
    blocks: Sequence[Block] = ()
    notes: Sequence[str] = ()
    verdict: str = ""
    remarks: Sequence[tuple[str, str]] = ()  # (label, text) of notes on just one part of it

    @property
    def _labelled(self) -> list[str]:
        remarks = [*((NOTE, note) for note in self.notes), *self.remarks]
        return [f"{label}: {text}" for label, text in remarks]

    def __str__(self) -> str:
        lines = [self.title]
        for block in self.blocks:
            own = block.lines() if isinstance(block, TextTable) else [block]
            lines += [f"  {line}".rstrip() for line in own]
        for remark in self._labelled:
            lines.append(fill(remark, 96, initial_indent="  ", subsequent_indent=" " * 8))
        if self.verdict:
            lines.append(fill(self.verdict, 96, initial_indent="  ", subsequent_indent="  "))
        return "\n".join(lines)

    def html(self) -> str:
        blocks = [*self.blocks, *self._labelled, self.verdict]
        body = f"<p>{element('strong', self.title)}</p>\n{blocks_as_html(blocks)}"
        # A notebook would read a label's $...$ as mathematics.
        return f'<div class="sosc tex2jax_ignore mathjax_ignore">{body}</div>'


class Result(Record):
    """A record that users see: as a summary, and in a notebook as tables."""

    if TYPE_CHECKING:  # a field in some results, and a property in others

        @property
        def notes(self) -> tuple[str, ...]: ...

    def _summary(self) -> Summary:
        """The summary without notes. `_noted_summary` adds the result's `notes` to it."""
        raise NotImplementedError

    def _noted_summary(self) -> Summary:
        return self._summary()._replace(notes=self.notes)

    def __repr__(self) -> str:
        return str(self._noted_summary())

    def _repr_html_(self) -> str:
        return self._noted_summary().html()
