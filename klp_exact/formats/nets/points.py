"""Files with a point on each line. Coordinates stay text, since their digits tell how they were rounded."""

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from klp_exact._runtime.files import StrPath, write_text
from klp_exact._support.arguments import shown
from klp_exact._support.digits import decimal
from klp_exact.errors import InputError
from klp_exact.formats.tables import read_tables
from klp_exact.formats.text.decoding import Text
from klp_exact.formats.text.delimited import Row, counts, left_out, quoted
from klp_exact.formats.text.labels import MATRIX_LABELS, marks_rows, without_remarks
from klp_exact.formats.text.layout import breaks, gives_size, read_as_one
from klp_exact.formats.text.table import refuse_more_than_rows

_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?|[0-9]+/[0-9]+")
_DECIMAL_COMMAS = re.compile(r"(?:\s*0(?:,[0-9]+)?(?!\S))+\s*")


def read_points(text: Text) -> tuple[NDArray[Any], list[str]]:
    """The coordinates as strings, and notes on what was left out."""
    last = next((line for line in reversed(text.lines) if line.strip()), "")
    spaced = " " in last.strip() and _DECIMAL_COMMAS.fullmatch(last)
    table, *others = read_tables(text, delimiter=" " if spaced else None, numbers=True)
    if others:
        raise text.error(None, f"the file must hold one table of points, found {len(others) + 1}")
    refuse_more_than_rows(table, "a net")
    table = without_remarks(table)
    rows, notes = table.rows, list(table.notes)
    if not any(row.cells[0] for row in rows):  # a margin, or the outer bar of a Markdown table
        rows = [Row(line, cells[1:]) for line, cells in rows]
    for row in rows:
        while not row.cells[-1]:
            row.cells.pop()
    start = next((i for i, row in enumerate(rows) if not _is_heading(row)), len(rows))
    if start == len(rows):
        raise text.error(None, "the file must hold a net's matrices or points, found no line of numbers")
    start = max(start, bool(table.header) and len(rows) > 1)
    notes += quoted("heading", rows[:start])
    names, rows, width = rows[start - 1].cells if start else [], rows[start:], len(rows[-1].cells)
    if len(rows) > 2 and gives_size(rows[0].cells, (len(rows) - 1, width), (width, len(rows) - 1)):
        notes += left_out("size", [rows.pop(0).line])
    if table.delimiter != " " and len(names) > width > 0:
        notes.append(f"left out the column {shown(names[width])}: it has a name but no numbers")
    if len(names) == width and re.fullmatch(r"w|wt|weights?", names[-1], re.IGNORECASE):
        notes.append(f"read the column {shown(names[-1])} as a coordinate; if it holds weights, remove it")
    for at in breaks(table.text, [row.line for row in rows])[:1]:
        notes.append(read_as_one(rows[at].line, "give each net a file of its own"))
    first = [row.cells[0] for row in rows]
    numbered = width > 1 and bool(
        table.row_labels
        or (len(rows) > 1 and counts(first, 0, 1))
        or marks_rows(names, first, width, MATRIX_LABELS)
    )
    if numbered:
        notes.append("left out column 1: it numbers the points")
    if table.delimiter != "," and any("," in cell for cell in rows[-1].cells):
        notes.append("read commas as decimal points")
    return coordinates(text, rows, numbered), notes


def coordinates(text: Text, rows: list[Row], skip: int = 0) -> NDArray[Any]:
    """A point for each row, from the cells after the first ``skip``."""
    points, width = [], len(rows[0].cells)
    for line, cells in rows:
        if len(cells) != width:
            raise text.error(line, f"a point must have {width} entries like the first, found {len(cells)}")
        point = [cell.replace(",", ".").replace("//", "/") for cell in cells[skip:]]  # Julia writes 1//2
        for cell in point:
            if not _NUMBER.fullmatch(cell) or not _in_unit_interval(cell):
                raise text.error(line, f"a coordinate must be a number in [0, 1), found {shown(cell)}")
        points.append(point)
    return np.array(points, object)


def write_points(path: StrPath, points: Sequence[Sequence[Fraction]]) -> None:
    """Write exact fractions, with commas between them in a ``.csv`` file."""
    suffix = PurePath(path).suffix.lower()
    if suffix in (".npy", ".xlsx", ".xls", ".gz", ".json", ".col"):
        raise InputError(f"cannot write {path}: points are written as fractions, in text or .csv")
    separator = "," if suffix == ".csv" else " "
    write_text(path, "".join(separator.join(map(decimal, point)) + "\n" for point in points))


def _is_heading(row: Row) -> bool:
    """Words alone, a title that starts with a word, or the column numbers 0, 1, … or 1, 2, …."""
    cells = [cell for cell in row.cells if cell]
    if any(cell.lower() in ("nan", "inf", "na", "n/a") for cell in cells):
        return False
    if re.match(r"[^\W\d]", cells[0]) and not any(
        re.match(r"0$|0?[.,][0-9]|[0-9]+/", cell) for cell in cells
    ):
        return True
    return (counts(cells, 0, 1) and len(cells) > 1) or not any(
        re.match(r"[-+.]?[0-9]", cell) for cell in cells
    )


def _in_unit_interval(cell: str) -> bool:
    top, _, bottom = cell.partition("/")
    return 0 <= Decimal(top) < Decimal(bottom or 1)
