"""What a report opens with, the results that it includes, and its form of one page."""

from collections.abc import Callable, Sequence
from textwrap import shorten
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import DataError
from .._base.summary import Result, TextTable, blocks_as_html, counted, element, table
from .._plots import page
from .._plots.layers import Picture
from .availability import Availability
from .designs import Designs
from .forecast import Forecast
from .lifetime import Lifetime
from .policies import Policies

_MOST_INCLUDED, _MOST_POLICIES, _LONGEST_NAME = 50, 6, 22
# What one page holds, in characters. Each paragraph counts a line more.
_PAGE, _LINE, _LONGEST_TITLE, _LONGEST_TEXT = 3_500, 110, 110, 600


class Lead(NamedTuple):
    sentences: Sequence[str]
    picture: tuple[Picture, str]  # with its caption
    doubts: Sequence[str] = ()  # checks that the model fails
    result: Result | None = None  # that it comes from, if any
    table: TextTable | None = None

    @property
    def is_decision(self) -> bool:
        return self.result is not None


def as_included(include: Any) -> list[Result]:
    results = [] if include is None else include if isinstance(include, list | tuple) else [include]
    for each in results:
        if not isinstance(each, Result):
            raise DataError(
                "include must be a list of results, such as those of availability, policies and "
                f"forecast, not {each!r:.60}"
            )
    if len(results) > _MOST_INCLUDED:
        raise DataError(f"include has {len(results):,} results, but at most {_MOST_INCLUDED} fit")
    return list(results)


def _picture_of(result: Result) -> tuple[Picture, str] | None:
    if isinstance(result, Lifetime):
        return result._picture(0.95), ""
    has_one = isinstance(result, Availability | Designs | Forecast | Policies)
    try:
        return (result._picture(), "") if has_one else None  # type: ignore[attr-defined]
    except DataError:  # as of a forecast that is all past its data
        return None


def lead_of(results: Sequence[Result], usual: Lead, worded: Callable[[str], str]) -> Lead:
    """Policies decide the most, then an availability, then a forecast."""
    kinds = Policies, Availability, Forecast
    deciding = [r for r in results if isinstance(r, Policies | Availability | Forecast)]
    deciding.sort(key=lambda result: kinds.index(type(result)))
    if not deciding:
        return usual
    first = deciding[0]
    sentences = [worded(each) for result in deciding[:2] for each in _sentences(result)]
    shown = None
    if isinstance(first, Policies):
        rows = np.sort(np.argsort(np.append(-np.inf, first._values[1:]))[:_MOST_POLICIES])
        columns = {name: [each[row] for row in rows] for name, each in first._shown().items()}
        columns["policy"] = [name[:_LONGEST_NAME] for name in columns["policy"]]
        for name in ("failures", "replacements"):
            columns.pop(name, None)
        shown = table(columns)._replace(more=len(first.names) - rows.size)
    picture = _picture_of(first) or usual.picture
    return Lead([*dict.fromkeys(sentences)], picture, usual.doubts, first, shown)


def _sentences(result: Policies | Availability | Forecast) -> list[str]:
    if isinstance(result, Policies):
        return [result.verdict, *result[result.best]._sentences(f"Under {result.best!r}, a")]
    if isinstance(result, Availability):
        return result._sentences("A")
    return [f"Within {result._window}: {result._total}."]


def included_sections(
    results: Sequence[Result], lead: Lead, worded: Callable[[str], str]
) -> list[str]:
    sections = []
    for result in results:
        summary = result._summary()
        blocks = [worded(each) if isinstance(each, str) else each for each in summary.blocks]
        picture = None if result is lead.result else _picture_of(result)
        shown = [page.figures([picture], css_class="lead")] if picture else []
        text = blocks_as_html([*blocks, worded(summary.verdict)])
        sections.append(page.section(summary.title, text, *shown))
    return sections


def brief_page(
    title: str, lead: Lead, findings: Sequence[str], notes: Sequence[str], basis: str
) -> str:
    """The caveats get the room that is left, and say how many did not fit."""
    sentences = [*lead.sentences, findings[0]] if lead.is_decision else list(findings)
    sentences = [shorten(s, _LONGEST_TEXT) for s in sentences if s not in [*lead.doubts, *notes]]
    title, basis = shorten(title, _LONGEST_TITLE), shorten(basis, _LONGEST_TEXT)
    caveats, rows = [*lead.doubts, *notes], len(lead.table.columns[0]) + 1 if lead.table else 0
    room = _PAGE - 1.5 * _LINE * rows - sum(1.2 * len(each) + _LINE for each in [*sentences, basis])
    fitting = int(np.searchsorted(np.cumsum([len(each) + _LINE for each in caveats]), room))
    rest = [f"The full report has {counted(len(caveats) - fitting, 'more caveat')}. Read them too."]
    listed = caveats[:fitting] + rest * (fitting < len(caveats))
    parts = [
        page.box("Decision" if lead.is_decision else "Findings", sentences),
        lead.table.html() if lead.table else "",
        page.figures([lead.picture], css_class="lead"),
        page.section(
            "Caveats", page.bullets(listed) if listed else element("p", "There are none.")
        ),
        element("p", basis, 'class="basis"'),
    ]
    return page.page(title, parts, css_class="brief")
