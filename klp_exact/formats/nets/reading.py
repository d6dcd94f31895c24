"""Reading a net: generating matrices or points."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from klp_exact._runtime.files import StrPath
from klp_exact._support.arguments import integer
from klp_exact._support.digits import brief
from klp_exact.errors import InputError
from klp_exact.formats.nets import matrices as net_matrices
from klp_exact.formats.nets.latnet import declared_kind, read_dnet, read_latnet
from klp_exact.formats.nets.matrices import Matrices, is_joe_kuo_header, is_label, word_rows
from klp_exact.formats.nets.points import coordinates, read_points
from klp_exact.formats.tables import check_choice, open_text, read_tables
from klp_exact.formats.text.decoding import Text, read_data
from klp_exact.formats.text.delimited import COMMENT, Row, left_out, quoted
from klp_exact.formats.text.npy import NPY_MARK, stored_array
from klp_exact.formats.text.table import refuse_more_than_rows, tuples_in
from klp_exact.formats.values import is_value

NET_FORMATS = ("dnet", "col", "joe-kuo", "digits", "points", "latnet")
_NESTED = re.compile(r"[\[{(]\s*(?:[\w.]+\()?[\[{(\"]|\[[^\]]*;|\bc\(")


@dataclass(frozen=True, eq=False, repr=False)
class NetFile:
    """The generating matrices or the points that `read_net` found in a file.

    One of ``matrices`` (s × rows × columns) and ``points`` is set, and the other is None. ``notes`` say how
    the file was read.
    """

    name: str
    format: str
    base: int
    matrices: NDArray[Any] | None
    points: NDArray[Any] | None
    notes: tuple[str, ...]
    # Direction numbers describe an endless sequence, and their file may ask for its first b^m points.
    _m: int | None = None
    _endless: bool = False

    def __repr__(self) -> str:
        return "\n".join(self.notes)


def read_net(path: StrPath, *, format: str | None = None, base: int | None = None) -> NetFile:
    """Read the generating matrices or the points of a net from a file.

    ``format`` is dnet, col, joe-kuo, latnet, digits or points, and by default it is recognised from the file.
    A ``.npy`` file holds points, or digit matrices on 3 axes. Without ``base``, points are taken in base 2,
    and digit matrices in the least prime power above their digits. A note then says which base was taken.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "net.col")
    ...     _ = path.write_text("1 2\\n2 1\\n")
    ...     read_net(path).matrices.tolist()
    [[[1, 0], [0, 1]], [[0, 1], [1, 0]]]
    """
    check_choice("format", format, NET_FORMATS)
    base = None if base is None else integer("base", base, at_least=2)
    name, data = read_data(path)
    if data.startswith(NPY_MARK) or name.lower().endswith(".npy"):
        array = _read_npy(name, data)
        found = "points" if array.ndim == 2 else "digits"
        if format not in (None, found):
            raise InputError(f"{name}: an array on {array.ndim} axes has the format {found}, found {format}")
        return _net_file(name, found, Matrices(array, None, []), base)
    text = open_text(name, data)
    is_chosen = format is not None
    if text.data and format in (None, "points"):
        points, notes = read_points(text)
        format, content = "points", Matrices(points, None, notes)
    elif format in (None, "points", "digits", "col") and _NESTED.search(text.content) and is_value(text):
        format, content = _read_nested(text, format, base)
    else:
        format, content = _read_lines(text, format, base)
    if format == "points" and not is_chosen and len(content.digits) == 1 < content.digits.size:
        raise text.error(
            None,
            "one row of numbers may be one point, or many in dimension 1; "
            "put each point on a line, or pass --format points for one point",
        )
    content.notes.extend(text.notes)
    return _net_file(text.name, format, content, base)


def _read_nested(text: Text, format: str | None, base: int | None) -> tuple[str, Matrices]:
    found = read_tables(text, numbers=True)
    for table in found:
        refuse_more_than_rows(table, "a net")
    notes = list(dict.fromkeys(note for table in found for note in table.notes))
    tables = [
        [Row(line, cells[bool(table.row_labels) :]) for line, cells in table.rows[bool(table.header) :]]
        for table in found
    ]
    if len(tables) == 1 and all(stack := list(map(tuples_in, tables[0]))) and stack:
        tables, found = stack, [replace(found[0], is_listed=True)]
    if not all(tables):
        raise text.error(None, "each list must hold a net's matrix or points, found an empty one")
    rows, is_stack = tables[0], len(tables) > 1 or found[0].is_listed
    if is_stack and format not in (None, "digits"):
        raise text.error(None, f"lists nested 3 deep have the format digits, found {format}")
    if is_stack or format == "digits":
        return "digits", Matrices(net_matrices.digit_matrices(text, tables, base), base, notes)
    if format == "col" or (format is None and text.suffix == ".col"):
        return "col", net_matrices.read_col(text, rows)
    cells = {cell for row in rows for cell in row.cells}
    if format is None and cells != {"0"} and all(map(str.isdigit, cells)):
        raise text.error(
            None,
            "rows of integers are ambiguous; pass --format col (each row is a matrix) or digits (one matrix)",
        )
    return "points", Matrices(coordinates(text, rows), None, notes)


def _read_lines(text: Text, format: str | None, base: int | None) -> tuple[str, Matrices]:
    rows = word_rows(text)
    if not rows:
        raise text.error(None, "the file must hold a net's matrices or points, found only comments")
    format = format or _evident_format(text, rows)
    if format == "latnet":
        content = read_latnet(text, rows)
    elif format == "points":
        points, notes = read_points(text)
        content = Matrices(points, None, notes)
    elif format == "digits":
        content = net_matrices.read_digits(text, rows, base)
    else:
        start = next((i for i, row in enumerate(rows) if not is_label(row) or is_joe_kuo_header(row)), 0)
        readers = {
            "dnet": read_dnet,
            "col": net_matrices.read_col,
            "joe-kuo": net_matrices.read_joe_kuo,
        }
        content = readers[format](text, rows[start:])
        content.notes.extend(quoted("title", rows[:start]))
    if format != "digits" and text.content[-1].isdigit():
        content.notes.append(f"line {len(text.lines)} has no line end; check that its last number is whole")
    if format != "points":
        comments = [number for number, line in enumerate(text.lines, 1) if COMMENT.match(line)]
        content.notes.extend(left_out("comment", comments))
    return format, content


def _net_file(name: str, format: str, content: Matrices, base: int | None) -> NetFile:
    array, notes = content.digits, content.notes
    if content.base and base and content.base != base:
        raise InputError(
            f"{name}: this {format} file is in base {content.base}, found the base {brief(base)}"
        )
    base = content.base or base
    if format == "points":
        how = f"read {name} as {len(array)} points in dimension {array.shape[1]}"
        notes += [] if base else ["the base is not in the file: took 2; pass --base for another"]
        if 1 < len(array) < array.shape[1]:
            notes.append("each row was taken as a point; if the points are the columns, transpose the file")
        return NetFile(name, format, base or 2, None, array, (how, *notes))
    if base is None:
        base = max(2, int(array.max()) + 1)
        while len(fmpz(base).factor()) > 1:
            base += 1
        notes.append(
            f"the base is not in the file: took {base}, the least that the digits allow; pass --base"
        )
    s, height, width = array.shape
    how = f"read {name} as {format}: {s} generating matrices, each {height} x {width}"
    return NetFile(name, format, base, array, None, (how, *notes), content.m, content.endless)


def _evident_format(text: Text, rows: list[Row]) -> str:
    kind = declared_kind(text, rows)
    if any(map(is_joe_kuo_header, rows[:5])) or (kind == "soboljk" and len(rows[0].cells) > 1):
        return "joe-kuo"
    lone = [len(row.cells) == 1 for row in rows if not is_label(row)][:5]
    if kind == "dnet":
        return "latnet" if lone[:4] == [True, True, True, False] else "dnet"  # it has no line for the base
    if kind == "net" and lone == [True] * 4 + [False]:
        return "dnet"
    if kind and (any(lone[:1]) or kind != "net"):
        return "latnet"
    if text.suffix == ".col":
        return "col"
    data = [row for row in rows if not is_label(row)]
    if not data or not all(cell.isdigit() for row in data for cell in row.cells):
        return "points"
    if len(data) > 4 and all(len(row.cells) == 1 for row in data[:4]) and len(data[4].cells) > 1:
        return "dnet"
    if all(
        re.fullmatch(r'\s*("[0-9]+";)?"?0(,[0-9]+)?"?([;\t ]+"?0(,[0-9]+)?"?)*\s*', text.lines[row.line - 1])
        for row in data
    ):
        return "points"  # with decimal commas
    small = all(len(cell) <= 2 for row in data for cell in row.cells) or len(data[0].cells) == 1
    if small and data[-1].line - data[0].line >= len(data):
        return "digits"
    raise text.error(
        None,
        "rows of integers with no header and no gaps between matrices are ambiguous; pass --format col "
        "(each line is a matrix), digits (one matrix), dnet, latnet or joe-kuo",
    )


def _read_npy(name: str, data: bytes) -> NDArray[Any]:
    array = stored_array(Text(name, ""), data)
    if array.dtype.kind not in {2: "f", 3: "iub"}.get(array.ndim, ""):
        raise InputError(
            f"{name} must hold floats on 2 axes or integers on 3, found {array.dtype} {array.shape}"
        )
    return np.array(array)
