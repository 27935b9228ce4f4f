"""A path or a stream, in any encoding or as a workbook, as UTF-8 text."""

import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from .._base.advice import verbatim
from .._base.errors import DataError
from .._base.hints import Source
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
_WESTERN = {0xDC00 + i: bytes([i]).decode("cp1252", "surrogateescape") for i in range(128, 256)}
_CHUNK = 2**26


class Text(NamedTuple):
    content: bytes
    form: str  # the encoding, or the sheet
    workbook: bool = False  # it came from a workbook or a frame, so tabs separate its cells
    guessed: bool = False  # the encoding was guessed, so letters outside ASCII may be wrong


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


def load_text(path: Source, options: Options) -> Text:
    content = _as_content(path)
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        from .workbook import sheet_as_text  # it imports zipfile, which is slow

        text, sheet = sheet_as_text(content, options)
        return Text(as_utf8(text), f"sheet {sheet!r}", workbook=True)
    if options.sheet is not None:
        raise DataError("this is no xlsx workbook: leave out sheet=")
    if isinstance(content, str):
        return Text(as_utf8(content), "text")
    return _decode(content, options)


def _as_content(path: Any) -> bytes | str:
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


def _decode(content: bytes, options: Options) -> Text:
    for signature, what in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise DataError(f"the file is {what}")
    if encoding := options.encoding or _wide_encoding(content):
        try:
            return Text(as_utf8(content.decode(encoding)), encoding)
        except UnicodeDecodeError as error:
            line = len((content[: error.start].decode(encoding, "ignore") + ".").splitlines())
            raise DataError(f"line {line} is not {encoding}: give the right encoding=") from error
        except (LookupError, ValueError) as error:
            raise DataError(f"unknown encoding {encoding!r:.60}: try one like 'cp1252'") from error
    if b"\0" in content[:4096] and re.search(rb"[\x01-\x08]", content[:4096]):
        raise DataError("the file is not text: save the table as CSV or xlsx")
    with suppress(UnicodeDecodeError):
        return Text(content if content.isascii() else as_utf8(content.decode()), "UTF-8")
    # Digits and delimiters are alike in all code pages, so a wrong guess only misspells labels.
    # What is valid UTF-8 is kept, so that a label stays one label in a file that mixes the two.
    mixed = not content.decode(errors="ignore").isascii()
    text = content.decode("utf-8" if mixed else "cp1252", "surrogateescape")
    text = text.translate(_WESTERN) if mixed else text
    return Text(as_utf8(text), "not UTF-8, taken as cp1252", guessed=True)


def _wide_encoding(content: bytes) -> str | None:
    for encoding in ("UTF-32", "UTF-16"):  # UTF-32's byte order mark may begin with UTF-16's
        if content.startswith(tuple("\ufeff".encode(encoding + end) for end in ("-LE", "-BE"))):
            return encoding
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 + 4 * min(even, odd):  # ASCII in UTF-16 is half zeros
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    return None


def as_utf8(text: str) -> bytes:
    """Text that looks the same is made the same, so that labels match."""
    for odd, plain in _LOOKALIKES.items():
        text = text.replace(odd, plain)
    content = unicodedata.normalize("NFC", text).encode(errors="backslashreplace")
    limits.check_bytes(len(content))
    return content
