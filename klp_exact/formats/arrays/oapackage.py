"""OApackage's files of arrays, text and binary."""

import re
import struct
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from klp_exact._support.arguments import shown
from klp_exact.errors import LimitError
from klp_exact.formats.text.decoding import Text, check_table_count
from klp_exact.formats.text.delimited import data_lines, filled_lines

_SHAPE = re.compile(r"\s*([0-9]{1,9})\s+([0-9]{1,9})\s+(-1|[0-9]{1,9})\s*")
_INDEX = re.compile(r"\s*-?[0-9]{1,18}\s*")
_ROW = re.compile(r"(?:\s*-?[0-9]{1,18}(?!\S))*\s*")
_HEADER = struct.Struct("<8i")
_PLAIN, _DIFFERENCES = 1001, 1002
_MAX_OAPACKAGE_ENTRIES = 2**28


def is_oapackage_text(text: Text) -> bool:
    """Whether three numbers are followed by a lone one."""
    top = [line.content for line in islice(filled_lines(text, []), 3)]
    if len(top) < 2 or not (shape := _SHAPE.fullmatch(top[0])) or not _INDEX.fullmatch(top[1]):
        return False
    return text.suffix == ".oa" or len(top[-1].split()) == int(shape[1])


def read_oapackage_text(text: Text, notes: list[str]) -> list[NDArray[Any]]:
    """The final -1 may be missing if the count is met: OApackage's ``closefile`` writes none."""
    first, top, _ = next(filled_lines(text, []), (1, "", 0))
    if not (shape := _SHAPE.fullmatch(top)) or not int(shape[1]) * int(shape[2]):
        raise text.error(
            first, f"an OApackage file must start with columns, rows and arrays, found {shown(top)}"
        )
    width, height, count = map(int, shape.groups())
    room = text.content.count("\n") // (height + 1)
    check_table_count(text, room if count == -1 else min(room, count))
    lines, _, comments = data_lines(text, None)
    notes += comments
    arrays: list[NDArray[Any]] = []
    for at in range(1, len(lines), height + 1):
        number, index = lines[at]
        if index.strip() == "-1" and at == len(lines) - 1:
            if count not in (-1, len(arrays)):
                raise text.error(number, f"line {first} declares {count} arrays, found {len(arrays)}")
            return arrays
        if not _INDEX.fullmatch(index):
            raise text.error(
                number, f"expected an array's index or -1 after {height} rows, found {shown(index)}"
            )
        rows = lines[at + 1 : at + 1 + height]
        if len(rows) < height:
            raise text.error(lines[-1][0], f"the file is cut short inside array {len(arrays) + 1}")
        if len(arrays) == count:
            found = (len(lines) - 1) // (height + 1)
            raise text.error(number, f"line {first} declares {count} arrays, found {found}")
        for number, row in rows:
            if len(row.split()) != width or not _ROW.fullmatch(row):
                raise text.error(
                    number, f"each of the {height} rows must have {width} integers, found {shown(row)}"
                )
        arrays.append(np.array([row.split() for _, row in rows], np.int64))
    if len(arrays) != count:
        declared = "no count, so it must end with -1" if count == -1 else f"{count} arrays"
        raise text.error(
            lines[-1][0],
            f"the file is cut short after {len(arrays)} arrays: line {first} declares {declared}",
        )
    if text.content[-1].isdigit():
        notes.append(f"line {lines[-1][0]} has no line end; check that its last number is whole")
    return arrays


def is_oapackage_binary(data: bytes) -> bool:
    """The int32 65, then the bits of an entry. UTF-32 text may start with "A " too, but has no mode."""
    return data[:4] == b"A\0\0\0" and (
        len(data) < 8 or (data[4] in (1, 8, 32) and (data[4] != 32 or data[21:22] == b"\x03"))
    )


def _stored_bytes(entries: int, bits: int) -> int:
    return -(-entries // 64) * 8 if bits == 1 else entries * bits // 8


def read_oapackage_binary(text: Text, data: bytes) -> list[NDArray[Any]]:
    """An array is an index and its columns in turn. As differences, only its last columns are stored."""
    if len(data) < _HEADER.size:
        raise text.error(None, "the file is cut short inside OApackage's binary header")
    _, bits, height, width, count, mode, _, _ = _HEADER.unpack_from(data)
    if mode not in (0, _PLAIN, _DIFFERENCES):
        raise text.error(
            None, f"OApackage's binary mode {mode} is not supported; save it as ATEXT or ABINARY"
        )
    if min(height, width) < 1 or count < -1:
        raise text.error(
            None, f"the binary header is damaged: it declares {count} arrays of {height} × {width}"
        )
    # No array takes more bytes than this, so the file holds at least so many.
    most = 4 + 4 * (mode == _DIFFERENCES) + _stored_bytes(height * width, bits)
    check_table_count(text, (len(data) - _HEADER.size) // most)
    arrays: list[NDArray[Any]] = []
    at = _HEADER.size

    def take(size: int) -> bytes:
        nonlocal at
        at += size
        if at > len(data):
            raise text.error(
                None, f"the file is cut short at byte {len(data)}, inside array {len(arrays) + 1}"
            )
        return data[at - size : at]

    while at < len(data) or len(arrays) < count:
        check_table_count(text, len(arrays) + 1)
        take(4)
        stored = int.from_bytes(take(4), "little") if mode == _DIFFERENCES else width
        if stored > width or (stored < width and not arrays):
            raise text.error(
                None, f"array {len(arrays) + 1} is damaged: it stores {stored} of {width} columns"
            )
        size = stored * height
        entries: NDArray[Any] = np.frombuffer(take(_stored_bytes(size, bits)), f"<i{bits // 8 or 1}")
        if bits == 1:
            entries = np.unpackbits(entries.view(np.uint8), bitorder="little")[:size]
        if (len(arrays) + 1) * height * width > _MAX_OAPACKAGE_ENTRIES:
            raise LimitError(f"{text.name} holds more than the limit of {_MAX_OAPACKAGE_ENTRIES} entries")
        columns = entries.reshape(stored, height).T
        arrays.append(np.hstack([arrays[-1][:, : width - stored], columns]) if stored < width else columns)
    if count not in (-1, len(arrays)):
        raise text.error(None, f"the binary header declares {count} arrays, found {len(arrays)}")
    return arrays
