"""A path or a stream, in any encoding or as a workbook, as UTF-8 text."""

import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import charset_normalizer

from .._base.advice import verbatim
from .._base.errors import DataError
from .._data.frames import is_frame
from . import limits
from .options import Options

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password: save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"%PDF-": "a PDF: save the table as CSV",
    b"PAR1": "in Parquet format: save it as CSV",
}
_FULL_WIDTH = {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.+-"}
_LOOKALIKES = {"\ufeff": "", "\u200b": "", "\u2212": "-"} | _FULL_WIDTH
# With more choices, short files are misread. Other code pages keep their numbers under these.
_ENCODINGS = [
    *("utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"),
    *("cp1252", "latin_1", "cp932", "gb18030"),
]
_CHUNK = 2**26


class Text(NamedTuple):
    content: bytes
    form: str  # the encoding, or the sheet
    workbook: bool = False  # it came from a workbook or a frame, so tabs separate its cells
    guessed: bool = False  # a code page was guessed, so letters outside ASCII may be wrong
    hides_marks: bool = False  # a rule of the workbook may show a plus that its cells do not have


def file_name(path: object) -> str:
    if isinstance(path, str | os.PathLike):
        name = os.fsdecode(path)
        return "standard input" if name == "-" else name.encode(errors="replace").decode()
    if is_frame(path):
        return "the table"
    if not hasattr(path, "read"):
        raise DataError(f"source must be a path, an open file or a data frame, not {path!r:.60}")
    own_name = getattr(path, "name", None)
    return own_name if isinstance(own_name, str) else "the stream"


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Put the file's name before each complaint."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{verbatim(name)}: {error}") from error.__cause__


def as_text(content: bytes | str, options: Options) -> Text:
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        from .workbook import sheet_as_text  # it imports zipfile, which is slow

        text, sheet, hides_marks = sheet_as_text(content, options)
        return Text(as_utf8(text), f"sheet {sheet!r}", workbook=True, hides_marks=hides_marks)
    if options.sheet is not None:
        raise DataError("this is no xlsx workbook: leave out sheet=")
    if isinstance(content, str):
        return Text(as_utf8(content), "text")
    return _decoded(content, options.encoding)


def as_content(path: Any) -> bytes | str:
    """Read a path, "-" or a stream, up to the limit of size."""
    chunks = []
    try:
        with ExitStack() as stack:
            if not hasattr(path, "read") and os.fspath(path) != "-":
                path = stack.enter_context(open(os.path.expanduser(path), "rb"))
                limits.check_bytes(os.fstat(path.fileno()).st_size)
            elif not hasattr(path, "read"):
                path = getattr(sys.stdin, "buffer", sys.stdin)
            while path is not None and (chunk := path.read(_CHUNK)):
                chunks.append(chunk)
                limits.check_bytes(sum(map(len, chunks)))
    except (OSError, ValueError) as error:
        raise DataError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from error
    return chunks[0][:0].join(chunks) if chunks else b""


def _decoded(content: bytes, encoding: str | None) -> Text:
    for signature, what in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise DataError(f"the file is {what}")
    if encoding:
        return Text(as_utf8(_in_encoding(content, encoding)), encoding)
    matches = charset_normalizer.from_bytes(content, cp_isolation=_ENCODINGS, threshold=100)
    best = min(matches, key=_rank, default=None)
    if best is None or re.search(r"[\x01-\x08]|\0.\0", (text := str(best))[:4096]):
        raise DataError("the file is not text: save the table as CSV or xlsx, or give encoding=")
    is_unicode = best.encoding.startswith("utf")
    name = best.encoding.replace("_", "-")
    return Text(as_utf8(text), name.upper() if is_unicode else name, guessed=not is_unicode)


def _rank(match: charset_normalizer.CharsetMatch) -> tuple[float, int]:
    """The library's own choice breaks ties the other way, and reads a Western °F as Chinese."""
    is_utf8 = "utf_8" in match.could_be_from_charset and b"\0" not in match.raw[:4]
    return 0 if is_utf8 else match.chaos, min(map(_ENCODINGS.index, match.could_be_from_charset))


def _in_encoding(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = len((content[: error.start].decode(encoding, "ignore") + ".").splitlines())
        raise DataError(f"line {line} is not {encoding}: give the right encoding=") from error
    except (LookupError, ValueError) as error:
        raise DataError(f"unknown encoding {encoding!r:.60}: try one like 'cp1252'") from error


def as_utf8(text: str) -> bytes:
    """Text that looks the same is made the same, so that labels match."""
    for odd, plain in () if text.isascii() else _LOOKALIKES.items():
        text = text.replace(odd, plain)
    content = unicodedata.normalize("NFC", text).encode(errors="backslashreplace")
    limits.check_bytes(len(content))
    return content
