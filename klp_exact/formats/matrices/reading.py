"""Telling the format of a matrix file, and reading it."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from klp_exact._runtime.files import StrPath
from klp_exact.errors import InputError
from klp_exact.formats.matrices.boeing import is_boeing, read_boeing
from klp_exact.formats.matrices.four_ti_two import is_4ti2, read_4ti2, shape_note
from klp_exact.formats.matrices.graphs import (
    GRAPH_FORMATS,
    GRAPH_MATRICES,
    graph_format,
    laplacian,
    read_graph,
)
from klp_exact.formats.matrices.long_table import read_long_table
from klp_exact.formats.matrices.matrix_market import is_matrix_market, read_matrix_market
from klp_exact.formats.matrices.packed import is_packed, packed_part
from klp_exact.formats.matrices.result import MatrixFile, chosen_part
from klp_exact.formats.matrices.sparse import is_sms, read_sms, read_triplets, sparse_note, triplets_note
from klp_exact.formats.matrices.table import matrix_of
from klp_exact.formats.tables import Choices, check_choice, open_text, read_tables
from klp_exact.formats.text.decoding import Text, read_data
from klp_exact.formats.text.labels import without_remarks
from klp_exact.formats.text.layout import breaks, only_part
from klp_exact.formats.text.numbers import DECIMAL_MARKS, NumberReader
from klp_exact.formats.text.table import Table, refuse_more_than_rows

_SPARSE_READERS: dict[str, Callable[[NumberReader], MatrixFile]] = {
    "matrix-market": read_matrix_market,
    "sms": read_sms,
    "rutherford-boeing": read_boeing,
    "triplets": read_triplets,
}
_DISPLAYS = {"julia": "a line like '2×3 Matrix{Int64}:'", "macaulay2": "only rows like '| 1 2 |'"}
# The formats that `read_tables` knows under another name.
_LAYOUTS = {"json": "brackets", "4ti2": "text", **dict.fromkeys(_DISPLAYS, "text")}
FORMATS = ("text", "packed", "brackets", "latex", "xlsx", "npy", *_LAYOUTS, *_SPARSE_READERS, *GRAPH_FORMATS)


@dataclass(frozen=True)
class _Options(Choices):
    """The choices that only a matrix has, with the decimal mark as a character."""

    decimal: str | None = None
    as_written: bool = False
    part: int | None = None

    @property
    def are_for_text(self) -> bool:
        return bool(self.header or self.row_labels or self.decimal == ",")

    def check(self, text: Text, format: str) -> None:
        if self.are_for_text and format not in ("text", "latex", "xlsx"):
            raise text.error(None, f"--header, --row-labels and --decimal comma are for text, found {format}")
        self.refuse_unused(text, format, delimiter=False)


def read_matrix(
    path: StrPath,
    *,
    format: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    row_labels: bool | None = None,
    decimal: str | None = None,
    as_written: bool = False,
    part: int | None = None,
    graph: str | None = None,
    sheet: str | None = None,
) -> MatrixFile:
    r"""Read a matrix exactly from a file, or from standard input if the path is ``"-"``.

    An option left as None is worked out from the file. If the file leaves it in doubt, `InputError` names the
    option to pass.

    ``format`` takes the values of ``klp smith --format``, where text covers CSV. ``as_written`` accepts
    numbers that look rounded, such as 1.23E+15. Of several matrices or graphs, ``part`` picks one,
    counting from 1. ``graph`` is adjacency or laplacian. ``sheet`` names a sheet of a workbook.

    Four options apply only to tables. ``delimiter`` is comma, semicolon, tab, pipe or space. ``decimal`` is
    point or comma. ``header`` and ``row_labels`` say whether the first row and the first column are labels.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "a.csv")
    ...     _ = path.write_text("x,y\n1,2\n3,4\n")
    ...     matrix = read_matrix(path)
    >>> matrix.entries.tolist(), matrix.notes
    ([[1, 2], [3, 4]], ("left out line 1: title or header 'x y'",))
    """
    check_choice("format", format, FORMATS)
    check_choice("decimal", decimal, DECIMAL_MARKS)
    if part is not None and (type(part) is not int or part < 1):
        raise InputError(f"part must be a positive integer, found {part!r}")
    check_choice("graph", graph, GRAPH_MATRICES)
    mark = DECIMAL_MARKS.get(decimal or "")
    options = _Options(
        format, header, row_labels, delimiter, sheet, decimal=mark, as_written=as_written, part=part
    )
    matrix = _read(open_text(*read_data(path)), options)
    return laplacian(matrix) if graph == "laplacian" else matrix


def _read(text: Text, options: _Options) -> MatrixFile:
    format = options.format or graph_format(text) or ("rutherford-boeing" if is_boeing(text) else None)
    if text.data and format in (*GRAPH_FORMATS, *_SPARSE_READERS):
        raise text.error(None, f"--format is {format}, but the file is not text")
    if format in GRAPH_FORMATS:
        options.check(text, format)
        return read_graph(text, options.part)
    is_open = not (format or options.delimiter or options.are_for_text or options.as_written)
    packed = is_open and is_packed(text)
    if packed or format == "packed":
        return _matrix(text, packed_part(read_tables(text, format="packed")[0], options.part), options)
    if options.part:
        if len(tables := _marked_tables(text, options)) > 1 or text.data:
            notes: list[str] = []
            table = chosen_part(text, tables, options.part, "matrices", notes)
            return _matrix(text, replace(table, notes=(*notes, *table.notes)), options)
        text = only_part(text, options.part)
    if not format:
        format = "matrix-market" if is_matrix_market(text) else "sms" if is_sms(text) else None
    if format in _SPARSE_READERS:
        options.check(text, format)
        return _SPARSE_READERS[format](NumberReader(text, ".", options.as_written))
    matrix = read_long_table(
        text,
        lambda sample: _only_matrix(sample, options),
        any_labels=bool(options.row_labels),
        decimal_comma=options.decimal == ",",
    ) or _only_matrix(text, options)
    if format or options.header is not None or matrix.format != "text":
        return matrix
    doubts = sparse_note(text, matrix) or triplets_note(matrix)
    if packed is None:
        doubts += ("read each line as one number; if it is a row of 0s and 1s, pass --format packed",)
    return replace(matrix, notes=matrix.notes + doubts)


def _tables(text: Text, options: _Options) -> list[Table]:
    layout = _LAYOUTS.get(options.format or "", options.format)
    delimiter = " " if options.format in _DISPLAYS else options.mark
    tables = read_tables(text, format=layout, delimiter=delimiter, sheet=options.sheet, numbers=True)
    first = tables[0]
    is_split_decimal = options.decimal == first.delimiter == "," and '"' not in text.content
    if is_split_decimal and first.format == "text" and not delimiter:
        return read_tables(text, format="text", delimiter=" ", numbers=True)
    return tables


def _marked_tables(text: Text, options: _Options) -> list[Table]:
    """The tables of a file that may mark off several. Gaps are left to `only_part`."""
    if text.data:
        return _tables(text, options)
    if options.format not in _SPARSE_READERS and re.search(r"[\[{(<]", text.content):
        with suppress(InputError):
            return _tables(text, options)
    return []


def _only_matrix(text: Text, options: _Options) -> MatrixFile:
    table, *others = _tables(text, options)
    if others:
        line = next((row.line for row in others[0].rows), None)
        raise text.error(line, f"the file must hold one matrix, found {len(others) + 1}; --part picks one")
    return _matrix(text, table, options)


def _matrix(text: Text, table: Table, options: _Options) -> MatrixFile:
    """The matrix in a table of the file ``text``."""
    format = options.format or _format_of(table)
    options.check(text, format)
    refuse_more_than_rows(table, "a matrix")
    if format in _DISPLAYS:
        _check_display(table, format)
    is_loose = format in ("text", "4ti2")
    numbers = NumberReader(text, options.decimal or (None if is_loose else "."), options.as_written)
    is_bare = format == "text" and not options.format and options.header is None and table.header is None
    if format == "4ti2" or (is_bare and not options.row_labels and is_4ti2(table.text, table)):
        return read_4ti2(numbers, table)
    if is_bare:
        table = replace(table, cells=table.rows, notes=table.notes + shape_note(table))
    if options.header is not False and table.format in ("text", "latex", "xlsx"):
        table = without_remarks(table, only_words=True)
    return matrix_of(numbers, table, format, options)


def _format_of(table: Table) -> str:
    if table.format != "brackets":
        # Under a title, a display is one more table of text.
        if table.system in _DISPLAYS and not any(re.match("[A-Z]", row.cells[0]) for row in table.rows[:1]):
            return table.system
        return table.format
    return table.system if table.system == "json" else "brackets"


def _check_display(table: Table, system: str) -> None:
    """Julia and Macaulay2 print a matrix with no gap."""
    text, lines = table.text, [row.line for row in table.rows]
    if table.system != system:
        raise text.error(min(lines, default=1), f"the format {system} must have {_DISPLAYS[system]}")
    if cuts := breaks(text, lines):
        raise text.error(
            lines[cuts[0]],
            "expected the end of the matrix, found more after a gap; --part picks one of several matrices",
        )
