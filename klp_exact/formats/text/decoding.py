"""The one place where a user's file becomes text."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from klp_exact._runtime.files import StrPath
from klp_exact._runtime.folders import go_home
from klp_exact._support.digits import brief
from klp_exact.errors import InputError, LimitError

MAX_FILE_BYTES = 2**28
MAX_FILE_TABLES = 100_000
MAX_SIDE = 10_000_000
MAX_TABLE_CELLS = 50_000_000

# Past this many rows, a gzip file must spend a byte on every few. Only rows that repeat pack tighter.
_FREE_PACKED_ROWS = 2**20
_MAX_ROWS_PER_BYTE = 4

# An unbreakable space that may group thousands. It is kept apart so that no reader splits a number there.
GROUP_SPACE = "\u202f"

# The mark of UTF-32-LE starts with that of UTF-16-LE, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_KINDS = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file",
    b"\x93NUMPY": "a numpy array",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"%PDF-": "a PDF file",
    b"{\\rtf": "a rich text file",
}
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_FENCE = re.compile(r"(\s*```[\w-]* *\n)(.*\n)```\s*", re.DOTALL)
_CONTROLS = [chr(code) for code in (*range(0x09), *range(0x0E, 0x20), 0x7F)]
_ODD_SPACE = re.compile(r"(?P<group>(?<=[0-9])[\xa0\u2009\u202f](?=[0-9]{3}(?![0-9])))|[^\S\t\n ]")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", "")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("⎛⎜⎝⎡⎢⎣", "[")
    | dict.fromkeys("⎞⎟⎠⎤⎥⎦", "]")
    | dict.fromkeys("\x85\u2028\u2029", "\n")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)


@dataclass(frozen=True, repr=False)
class Text:
    """A file's content, with plain newlines, spaces and minus signs. ``notes`` are for the user."""

    name: str
    content: str
    notes: tuple[str, ...] = ()
    #: The bytes of a binary file, whose content is empty.
    data: bytes = b""

    @cached_property
    def lines(self) -> list[str]:
        return self.content.removesuffix("\n").split("\n")

    @property
    def suffix(self) -> str:
        """The extension in lower case, looking through ``.gz``."""
        return PurePath(self.name.lower().removesuffix(".gz")).suffix

    def error(self, line: int | None, message: str) -> InputError:
        """An error about a line, counted from 1, or about the whole file."""
        return InputError(f"{self.name}, line {line}: {message}" if line else f"{self.name}: {message}")


@dataclass(frozen=True)
class Loaded(os.PathLike[str]):
    """A file that was read already, to pass to a reader in place of its path. A pipe is read only once."""

    name: str
    data: bytes

    def __fspath__(self) -> str:
        return self.name


def read_text(path: StrPath, *, max_bytes: int = MAX_FILE_BYTES) -> Text:
    """The text of a file, or of standard input for ``-``, gzipped or not. A blank file is an error."""
    return as_text(*read_data(path, max_bytes=max_bytes))


def read_data(path: StrPath, *, max_bytes: int = MAX_FILE_BYTES) -> tuple[str, bytes]:
    """The name for messages and the bytes, for a reader that also takes binary formats."""
    if isinstance(path, Loaded):
        return path.name, path.data
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file name, found a value of type {type(path).__name__}")
    name = "standard input" if path == "-" else os.fspath(path)
    go_home()
    return name, _read_bytes(path, name, max_bytes)


def as_text(name: str, data: bytes) -> Text:
    content, notes = _decode(data, name)
    # A search for one character is many times faster than one for a pattern, which most files never need.
    if "\r" in content:
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    content = content.replace("\f", " ")
    content = re.sub(r"\x1a[\x1a\n]*\Z", "", content) if "\x1a" in content[-200:] else content
    content = _COLOUR.sub("", content) if "\x1b" in content else content
    if fenced := _FENCE.fullmatch(content):
        content = "\n" * fenced[1].count("\n") + fenced[2]
        notes += ("left out the ``` lines around the text",)
    if controls := [place for place in map(content.find, _CONTROLS) if place >= 0]:
        raise Text(name, "").error(
            content.count("\n", 0, min(controls)) + 1,
            f"the file must be text, found the binary character {content[min(controls)]!r}",
        )
    content = plain_characters(content)
    if not content or content.isspace():
        raise InputError(f"{name} is empty")
    return Text(name, content, notes)


def check_table_count(text: Text, count: int) -> None:
    """Refuse a file of too many arrays or designs. Call it before they are built."""
    if count > MAX_FILE_TABLES:
        raise LimitError(
            f"{text.name} holds more than the limit of {MAX_FILE_TABLES} arrays or designs; split the file"
        )


def check_shape(text: Text, height: int, width: int, *, dense: bool = True) -> None:
    """Refuse a declared shape before anything of its size is made."""
    if max(height, width) > MAX_SIDE:
        limit = f"{MAX_SIDE} rows or columns"
    elif dense and height * width > MAX_TABLE_CELLS:
        limit = f"{MAX_TABLE_CELLS} entries in a dense matrix"
    else:
        return
    raise LimitError(f"{text.name}: the matrix is {brief(height)} × {brief(width)}; the limit is {limit}")


def plain_characters(content: str) -> str:
    """The text with plain spaces, quotes and minus signs."""
    content = content.removeprefix("\ufeff")
    if content.isascii():
        return content
    content = content.translate(_LOOKALIKES)
    return _ODD_SPACE.sub(lambda space: GROUP_SPACE if space["group"] else " ", content)


def _read_bytes(path: StrPath, name: str, max_bytes: int) -> bytes:
    too_large = LimitError(f"{name} holds more than the limit of {max_bytes} bytes")
    try:
        if path == "-":
            if sys.stdin is None:
                raise OSError("it is closed")
            data = sys.stdin.buffer.read(max_bytes + 1)
        elif os.stat(path).st_size > max_bytes:
            raise too_large
        else:
            with open(path, "rb") as stream:
                data = stream.read(max_bytes + 1)
        if data.startswith(b"\x1f\x8b") and len(data) <= max_bytes:
            data = _unpacked(data, name, max_bytes)
    except LimitError:
        raise
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"cannot read {name}: the gzip data is damaged or cut short") from error
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from error
    if len(data) > max_bytes:
        raise too_large
    return data


def _unpacked(data: bytes, name: str, max_bytes: int) -> bytes:
    """The content of a gzip file, up to just past ``max_bytes``."""
    stream, content, rows = gzip.GzipFile(fileobj=io.BytesIO(data)), io.BytesIO(), 0
    limit = max(_FREE_PACKED_ROWS, _MAX_ROWS_PER_BYTE * len(data))
    while content.tell() <= max_bytes and (chunk := stream.read(2**20)):
        content.write(chunk)
        rows += max(map(chunk.count, (b"\n", b"\r", b"]", b"}")))
        if rows > limit:
            raise LimitError(
                f"{name} unpacks to more than the limit of {limit} rows for a gzip file of its size; "
                "unpack it first if its rows really are that repetitive"
            )
    return content.getvalue()


def _decode(data: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    for start, kind in _BINARY_KINDS.items():
        if data.startswith(start):
            raise InputError(f"{name} is {kind}; save it as CSV or plain text")
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), None) or _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8"), ()
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name} is binary, or {encoding} text damaged at byte {error.start}") from error
    # Code pages agree on digits and punctuation, so a wrong choice can only garble labels.
    return data.decode("cp1252", errors="replace"), ("the file is not UTF-8; read it as Windows-1252",)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, told by where the zero bytes of ASCII characters fall."""
    for width, low, encoding in (
        (4, 0, "utf-32-le"),
        (4, 3, "utf-32-be"),
        (2, 0, "utf-16-le"),
        (2, 1, "utf-16-be"),
    ):
        units = [data[i : i + width] for i in range(0, min(len(data), 400) - width + 1, width)]
        if 2 * sum(unit[low] != 0 and unit.count(0) == width - 1 for unit in units) > len(units):
            return encoding
    return None


def check_declared(text: Text, line: int, declared: tuple[int, int], found: tuple[int, int]) -> None:
    if declared != found:
        check_shape(text, *declared)
        raise text.error(
            line,
            f"this line declares {brief(declared[0])} × {brief(declared[1])}, "
            f"found {found[0]} × {found[1]} entries",
        )
