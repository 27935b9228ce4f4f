"""Finding the titles, the header and the data of a table, and the name of each column."""

import re

import numpy as np

from .._base.errors import DataError
from .cells import HEAD_ROWS, Cells, Grid
from .names import DATE, LABEL_ROLES, RANGE, STATUS_ROLES, SUMMARY, UNIT, parse_name
from .offers import Doubt, offer
from .options import DELIMITERS, Options

_RULE = re.compile(r"[-=_+:|]{3,}|```\w*|")  # a cell of a line such as ------, or a code fence
_COMMENT = re.compile(r"#+ +[^\d ]")  # and not a label such as "#1" or "# 1"
_REMARK = r"(?i)\b(note|remark|comment|description|mode|cause|reason)s?\b"
_SPLIT_NUMBER = r"\d+(,\d+)?|[\d.]+,\d+|\d{1,3}(,\d{3})+(\.\d+)?|\d{1,3}( \d{3})*([.,]\d+)?"


def find_parts(grid: Grid, options: Options, top: bool | None) -> tuple[int | None, slice]:
    """The rows of the header and of the data.

    `top` is True if the first row is the header, False if there is none, and None to search.
    """
    rows, stop = grid.head, len(grid)
    header, start = _find_header(grid) if top is None else (0, 1) if top else (None, 0)
    while header is not None and start < len(rows) and _is_decoration(rows[start], rows[header]):
        start += 1
    while stop > max(start, len(grid) - HEAD_ROWS):
        row = grid.row(stop - 1)
        if label := _summary_label(row, grid.row(start)):
            note = f"Line {grid.lines[stop - 1]} ({label!r}) was left out as a summary."
            grid.notes.insert(0, note)
        elif not _is_rule(row) and not _COMMENT.match(row.line):
            break
        stop -= 1
    if start >= stop:
        raise DataError(f"there are no rows of data below line {grid.lines[max(start - 1, 0)]}")
    if header is None and not options.delimiter:
        _doubt_split_numbers(grid, start, stop, options)
    return header, slice(start, stop)


def _find_header(grid: Grid) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row after it or after the titles."""
    rows = grid.head
    start = next((i for i in range(len(rows)) if _is_data(rows, i)), None)
    if start is None:  # a table of dates has no numbers
        start = _first_dated(rows)
    if start is None:  # the error comes later, when it can name the column
        best = max(range(len(rows)), key=lambda i: _known_names(rows[i]))
        return best, best + 1
    width = int(grid.widths[start : start + HEAD_ROWS].max())
    above = [i for i in range(start) if _has_only_words(rows[i]) and not _is_rule(rows[i])]
    while len(above) > 1 and _is_units(rows[above[-1]]) and len(rows[above[-2]]) >= width - 1:
        above.pop()

    def merit(index: int) -> tuple[int, ...]:
        return min(_known_names(rows[index]), width), min(rows[index].filled.sum(), width), index

    named = [i for i in above[-3:] if _could_name(rows[i], width, rows[start])]
    prose = [i for i in named[:-1] if _COMMENT.match(rows[i].line) and len(rows[i]) > width + 1]
    named = [i for i in named if i not in prose]
    header = max(named, key=merit, default=None)
    if (header is None or rows[header].filled.sum() < width - 1) and _is_numbered(grid, start):
        header = start
    return header, start if header is None else header + 1


def _is_data(rows: list[Cells], index: int) -> bool:
    row = rows[index]
    if _is_rule(row) or _COMMENT.match(row.line) or _has_only_words(row):
        return False
    # "Temperature, 25" is no data if the header is still to come.
    if not row.is_word[np.argmax(row.filled)] or row.numeric.sum() > row.is_word.sum():
        return True
    if any(_known_names(above) > 1 and len(above) >= len(row) for above in rows[:index]):
        return True
    wide = max(above.filled.sum() for above in rows[: index + 1])
    headers = filter(_has_only_words, rows[index:-1])
    return not any(_known_names(later) or later.filled.sum() > wide for later in headers)


def _first_dated(rows: list[Cells]) -> int | None:
    """The first row of data. A title may have a date too, but a wider header follows that."""
    is_dated = np.array([any(map(DATE.match, row.texts()[:50])) for row in rows])
    widths = np.array([(~row.missing).sum() for row in rows])
    dated, widest = np.flatnonzero(is_dated), int(np.argmax(widths))
    dated = dated if is_dated[widest] else dated[dated > widest]
    return int(dated[0]) if dated.size else None


def _has_only_words(row: Cells) -> bool:
    """A label followed only by NA does not count: that is a system which had no failure."""
    unseen = (row.missing & row.filled).any() and not row.is_word[1:].any()
    bounded = RANGE.fullmatch(row[0]) and not re.match(
        r"(19|20)\d\d\b", row[0]
    )  # and not a span of years
    is_endless = any(text.casefold() == "inf" for text in row.texts()[:50])
    return not (row.numeric.any() or unseen or bounded or is_endless)


def _could_name(row: Cells, width: int, data: Cells) -> bool:
    """Whether a row could be the header of so many columns.

    A single cell above several columns is a title, unless R wrote it above row names and data.
    """
    from_r = width == 2 and data.quoted and data[0] == "1" and row.text.startswith(b'"', row.end[0])
    return bool(row.filled.sum() > 1) or width in (1, len(row)) or from_r


def _is_numbered(grid: Grid, index: int) -> bool:
    """Whether the first row with numbers is a header like `system,1,2,3`."""
    if index + 1 == len(grid):
        return False
    row, below = grid.row(index), grid.row(index + 1)
    name, texts = parse_name(row[0]), row.texts()[not row.numeric[0] :]
    titles = name.role in LABEL_ROLES or (name.is_lot and len(name.words) == 1)
    if row.is_word[0] and titles and parse_name(below[0]).stem[:1] != name.stem[:1]:
        return True
    counting = [str(i) for i in range(len(texts) + 1)]
    if len(texts) < 2 or texts not in (counting[:-1], counting[1:]):
        return False
    if not row[0] or texts[0] == "0":  # as pandas writes an array
        return True
    where = f"line {grid.lines[index]} ({row.line!r:.40})"
    offers = offer("it is the header", header=True), offer("it is data", header=False)
    raise Doubt(f"{where} could be the header or data", *offers, remedy="give header=")


def _doubt_split_numbers(grid: Grid, start: int, stop: int, options: Options) -> None:
    """One column of numbers such as 12,5 or 1 250 looks like two columns of whole numbers."""
    lines = [row.line[:100] for row in grid.head[start:stop]]
    split = [i for i in range(len(lines)) if grid.widths[start + i] > 1]
    if not split or not all(re.fullmatch(_SPLIT_NUMBER, line) for line in lines):
        return
    line = lines[split[0]]
    one = {"decimal": ","} if re.fullmatch(r"[\d.]+,\d+", line) else {"delimiter": ";"}
    doubt = f"{grid.lines[start + split[0]]} ({line!r}) could be one number or several"
    offers = offer("it is one", **one), offer("it is several", delimiter=grid.delimiter)
    titled = start > 0 and grid.lines[start - 1] + 1 == grid.lines[start]
    if options.header is None and (titled or any(re.search(r"[, ]0\d", line) for line in lines)):
        raise Doubt(f"line {doubt}", *offers, remedy="give decimal= or delimiter=")
    parts = re.findall(r"(?m)^(\d+),(\d{1,3})$", "\n".join(lines))
    short = sum(len(decimals) < len(whole) for whole, decimals in parts) > len(lines) / 2
    flags = all(decimals in ("0", "1") for _, decimals in parts)
    if short and not (flags or options.time or options.system):
        grid.notes.append(Doubt(f"Line {doubt}, and was taken for several", *offers))


def _summary_label(row: Cells, first_row: Cells) -> str | None:
    """The word that marks a row as a summary, if any. SD after SA, SB and SC is just a label."""
    usual = first_row.texts()
    series = {text[0] for text in usual if len(text) == 2 and text.isalpha()}
    labels = filter(SUMMARY.fullmatch, row.take(row.is_word).texts())
    return next((t for t in labels if t not in usual and (len(t) > 2 or t[0] not in series)), None)


def _known_names(row: Cells) -> int:
    """How many cells are names that mean something."""
    return sum(bool(parse_name(text).role) for text in row.take(row.is_word).texts()[:50])


def _is_rule(row: Cells) -> bool:
    return all(map(_RULE.fullmatch, row.texts()))


def _is_units(row: Cells) -> bool:
    return bool(row.is_word.any()) and all(map(UNIT.fullmatch, row.texts()))


def _is_decoration(row: Cells, header: Cells) -> bool:
    """Whether a row below the header is a rule, units, or dashes that stand for no unit.

    If all columns are times, a row of dashes is data: a system with no failure.
    """
    names = [parse_name(name) for name in header.texts()]
    mixed = row.filled.sum() < header.filled.sum() and not all(name.member for name in names)
    dashes = not "".join(row.texts()).strip("-")
    labelled = any(name.role in (*LABEL_ROLES, "count") for name in names)
    labelled |= any(name.role in STATUS_ROLES and not name.member for name in names)
    return _is_rule(row) or _is_units(row) or (dashes and (labelled or bool(mixed)))


def column_names(grid: Grid, header: int, body: slice, workbook: bool) -> list[str]:
    top = grid.row(header)
    line = int(grid.lines[header])
    as_title = offer(f"line {line} is a title", skip=line)
    widths = grid.widths[body]
    names = [" ".join(text.split()) for text in top.texts()]
    width = widths.max()
    if grid.delimiter == " " and len(names) > width:
        text = top.line.removeprefix("#").strip()
        ways = text.split(), re.split(r"\s{2,}|\t", text), re.split(r"\s+(?![\d(\[])", text), [text]
        names = next((way for way in ways if len(way) == width), names)
        if len(names) > width and not all(parse_name(name).member for name in names[1:]):
            problem = f"the header on line {line} has {len(names)} words for {width} columns"
            raise Doubt(problem, as_title, remedy="put two spaces between names")
    names[0] = names[0].removeprefix("# ")  # as numpy.savetxt writes it
    if len(names) >= width - 1 and _has_row_names(grid, header, body, names):
        return ["", *names]
    # Text past the last name is a remark. A number there means that the row has shifted.
    beyond = body.start + np.flatnonzero(widths > len(names))
    shifted = grid.cells.take(grid.first[beyond] + len(names)).numeric | (grid.delimiter == " ")
    blank_names = _written_width(grid, top) > len(top) and widths.min() == width
    if shifted.any() and not (workbook or blank_names):
        row, mark = beyond[shifted][0], DELIMITERS.get(grid.delimiter, "delimiter")
        raise Doubt(
            f"line {grid.lines[row]} has {grid.widths[row]} cells, but the header on line {line} "
            f"has {len(names)}",
            *[as_title] * (_known_names(top) < 2),
            remedy=f"name every column, row names too, or quote a value with a {mark}",
        )
    return names


def _has_row_names(grid: Grid, header: int, body: slice, names: list[str]) -> bool:
    """R's write.table, and the printers of R and pandas, give the first column no name.

    A row may also be a cell longer for a remark at its end, so the names are tried both ways.
    """
    head = slice(body.start, min(body.stop, body.start + HEAD_ROWS))
    top = grid.row(header)
    first = grid.cells.take(grid.first[head])
    full = (grid.widths[body] > len(names)).all()
    counts = first.numbers_the_rows or (len(first) == 1 and first[0] == "1")
    # In aligned text, the first name starts to the right of a column of row names.
    edges = top.begin[0], first.end[0]
    name_at, cell_to = (at - max(top.text.rfind(end, 0, at) for end in b"\r\n") for at in edges)
    if full and (first.quoted or (grid.delimiter == " " and (counts or name_at > cell_to))):
        return True
    longer = all(
        _written_width(grid, grid.row(i)) == len(names) + 1 for i in range(head.stop)[head]
    )
    if not longer or _written_width(grid, top) > len(top) or first.distinct < len(first):
        return False
    columns = grid.columns(head, len(names) + 1)
    with_them, without = (all(map(_suits_name, names, columns[start:])) for start in (1, 0))
    if with_them and without and full and counts and not columns[-1].numeric.any():
        advice = "If the first column is row names, give it a name."
        grid.notes.append(f"Each row has a cell more than the header, taken as a remark. {advice}")
    return with_them and not without


def _suits_name(name: str, cells: Cells) -> bool:
    meaning = parse_name(name)
    if meaning.role in ("time", "gap") or (meaning.member and not meaning.role):
        return not cells.is_word.any() and not (
            len(cells) > 2 and cells[0] == "1" and cells.numbers_the_rows
        )
    if meaning.role in STATUS_ROLES and meaning.stem != ("failure",) and not meaning.member:
        return bool(np.isin(cells.take(cells.numeric).numbers(".").values, (0, 1, 2)).all())
    return not (re.search(_REMARK, name) and cells.numeric.all() and cells.distinct > 2)


def _written_width(grid: Grid, row: Cells) -> int:
    """The number of a row's cells, counting the empty ones at its end."""
    rest = re.split(rb"[\r\n]", row.text[row.end[-1] : row.end[-1] + 1000])[0]
    return len(row) + (grid.delimiter != " ") * rest.count(grid.delimiter.encode())
