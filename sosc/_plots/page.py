"""One HTML file that needs no other, and prints well."""

import base64
import io
from collections.abc import Iterable, Sequence

from .._base.summary import blocks_as_html, element
from .draw import SIZE, draw
from .layers import Picture

# Should a user's text ever get through as markup, it can still run and load nothing.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 60rem;
  margin: 0 auto; padding: 1rem 1.25rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.25; margin-bottom: .3rem; }
h2 { font-size: 1.2rem; border-bottom: 1px solid #c9d3dc; margin-top: 2rem; }
h3 { font-size: 1rem; margin-bottom: .3rem; }
p, li { margin: .45rem 0; }
.findings { background: #eef4fa; border-left: 4px solid #1f5f99; padding: .5rem 1rem; }
.findings h2 { border: 0; margin: .4rem 0; }
.table { overflow-x: auto; margin: .6rem 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: .15rem .7rem; text-align: right; border-bottom: 1px solid #e1e5e9; }
th { border-bottom-color: #6b6b6b; }
th:first-child, td:first-child { text-align: left; padding-left: 0; }
.brief td { white-space: nowrap; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr));
  gap: 1rem; }
figure { margin: 0; }
.lead { max-width: 36rem; margin: .8rem auto; }
.basis { font-size: .8em; color: #444; border-top: 1px solid #c9d3dc; padding-top: .3rem; }
img { width: 100%; height: auto; }
figcaption { font-size: .85rem; color: #444; }
pre { white-space: pre-wrap; background: #f5f5f5; padding: .6rem; font-size: .85rem; }
@media (max-width: 30rem) {
  body { font-size: 15px; padding: .5rem .75rem; }
  table { font-size: 13px; }
  th, td { padding: .15rem .35rem; }
}
@page { margin: 18mm; }
@media print {
  body { font-size: 10pt; max-width: none; padding: 0; }
  h1 { font-size: 17pt; margin-top: 0; }
  h2 { font-size: 12pt; margin-top: 1rem; }
  p, li { margin: .25rem 0; }
  .figures { grid-template-columns: 1fr 1fr; gap: .5rem; }
  .lead { max-width: 108mm; margin: .4rem auto; }
  .brief { font-size: 9.5pt; line-height: 1.35; }
  .brief h2 { margin: .3rem 0; }
  th, td { padding: .05rem .5rem; }
  .table { overflow: visible; }
  figure, tr, pre, .findings, section:not(.data) table { break-inside: avoid; }
  h2, h3 { break-after: avoid; }
}
"""


def page(title: str, parts: Iterable[str], css_class: str = "full") -> str:
    """Here and in `section`, the parts are HTML already."""
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            element("title", title),
            f"<style>{_STYLE}</style>\n</head>",
            f'<body class="{css_class}">',
            element("h1", title),
            *parts,
            "</body>\n</html>\n",
        ]
    )


def section(heading: str, *parts: str, css_class: str = "") -> str:
    opening = f'<section class="{css_class}">' if css_class else "<section>"
    return "\n".join([opening, element("h2", heading), *parts, "</section>"])


def box(heading: str, sentences: Sequence[str]) -> str:
    """The first sentence stands out."""
    first = element("p", sentences[0], 'style="font-weight: 600"')
    return section(heading, first, blocks_as_html(sentences[1:]), css_class="findings")


def folded(heading: str, part: str) -> str:
    """Shown on a click, and printed only then."""
    return f"<details>{element('summary', heading)}{part}</details>"


def bullets(texts: Iterable[str]) -> str:
    return "\n".join(["<ul>", *(element("li", text) for text in texts), "</ul>"])


def figures(pictures: Iterable[tuple[Picture, str]], css_class: str = "figures") -> str:
    """A grid of pictures, from pairs of a picture and its caption."""
    return "\n".join(
        [f'<div class="{css_class}">', *(_figure(*each) for each in pictures), "</div>"]
    )


def _figure(picture: Picture, caption: str) -> str:
    from html import escape

    from matplotlib.figure import Figure

    figure = Figure((0.9 * SIZE[0], 0.95 * SIZE[1]), layout="constrained")
    draw(picture, figure.add_subplot())
    figure.savefig(content := io.BytesIO(), format="png", dpi=170, metadata={"Software": None})
    source = f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"
    alternative = ": ".join(filter(None, [picture["heading"], picture["subject"]]))
    image = f'<img src="{source}" alt="{escape(alternative)}">'
    return f"<figure>{image}{element('figcaption', caption)}</figure>"
