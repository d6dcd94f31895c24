"""The matrix in a table, however it was written."""

import re
from collections.abc import Sequence
from dataclasses import replace

from flint import fmpz_mat

from klp_exact._support.arguments import shown
from klp_exact.errors import InputError
from klp_exact.formats.matrices.coordinates import Entries, from_entries, number_table
from klp_exact.formats.matrices.four_ti_two import is_size_prefix
from klp_exact.formats.matrices.labels import strip_labels
from klp_exact.formats.matrices.result import MatrixFile, from_values
from klp_exact.formats.tables import Choices
from klp_exact.formats.text.decoding import Text, check_shape
from klp_exact.formats.text.delimited import Row
from klp_exact.formats.text.grid import is_numeral
from klp_exact.formats.text.layout import ONE_MATRIX_ADVICE, breaks, read_as_one
from klp_exact.formats.text.numbers import NUMBER_RING, Number, NumberReader, julia_cell, point_is_evident
from klp_exact.formats.text.table import Table

# A table is read through one of these only if it holds nothing else.
_SYMBOLS = (
    {"+": "1", "-": "-1", "0": "0"},
    {"True": "1", "False": "0"},
    {"TRUE": "1", "FALSE": "0"},
    {"true": "1", "false": "0"},
)


def matrix_of(numbers: NumberReader, table: Table, format: str, choices: Choices) -> MatrixFile:
    text, notes = numbers.text, list(table.notes)
    if table.may_be_transposed:
        raise text.error(
            None,
            'the outer keys may name the columns or the rows; save the frame with to_json(orient="split")',
        )
    for line, ring in table.rings:
        if not NUMBER_RING.fullmatch(ring):
            raise text.error(
                line,
                f"the matrix must be over the integers or the rationals, found {shown(ring)}; "
                "lift it to the integers if that is what you mean",
            )
    if table.stored is not None and table.stored.dtype.kind in "iu":
        return from_values(text, format, table.stored.shape, table.stored.ravel().tolist(), notes)
    if table.shape and table.is_sparse:
        check_shape(text, *table.shape, dense=False)
        triplets = number_table(_values(numbers, table.rows), 3)
        entries = Entries(text, triplets, [[row.line for row in table.rows]])
        return from_entries(entries, format, table.shape, notes)
    if not table.rows and (table.shape or table.format == "brackets"):
        shape = table.shape or (0, 0)
        check_shape(text, *shape)
        return MatrixFile(text.name, fmpz_mat(*shape), shape, format, (*text.notes, *notes))
    rows = table.rows
    if table.system == "julia":
        rows = [Row(line, [julia_cell(numbers, line, cell) for cell in cells]) for line, cells in rows]
    rows = _symbols_as_numbers(table, rows, notes)
    if table.format in ("text", "latex", "xlsx") and format not in ("julia", "macaulay2"):
        rows = _without_labels(numbers, replace(table, cells=rows), choices.under(table), notes)
    else:
        rows = _without_marked_labels(table, rows, notes)
        # Sage and Magma print two matrices with nothing but a blank line between them.
        cuts = breaks(table.text, [row.line for row in rows]) if table.format == "brackets" else []
        if cuts and not re.search(r"[\[({]\s*[\[({]|\w\(", table.text.content):
            notes.append(read_as_one(rows[cuts[0]].line, ONE_MATRIX_ADVICE))
    if numbers.decimal is None and "." in text.content and any(point_is_evident(row.cells) for row in rows):
        # A point settles 1.234, but not 1,5.
        numbers = replace(numbers, decimal=".")
    shape = len(rows), len(rows[0].cells)
    check_shape(text, *shape)
    return from_values(text, format, shape, _values(numbers, rows, counted=table.format == "brackets"), notes)


def _values(numbers: NumberReader, rows: Sequence[Row], *, counted: bool = False) -> list[Number]:
    """``counted`` names a row by its number, where one line may hold several."""
    values: list[Number] = []
    for number, (line, cells) in enumerate(rows, 1):
        if len(cells) != (width := len(rows[0].cells)):
            raise numbers.text.error(
                line, f"row {number} must have {width} entries like row 1, found {len(cells)}"
            )
        values += numbers.row(cells, line, f"row {number}, " * counted)
    return values


def _symbols_as_numbers(table: Table, rows: list[Row], notes: list[str]) -> list[Row]:
    """Signs or truth values. A header, and a column of labels, may stand beside them."""
    for symbols in _SYMBOLS if len(rows) > 1 else ():
        if not any(cell in symbols and cell != "0" for _, cells in rows[-3:] for cell in cells):
            continue
        has_header = table.header or not any(cell in symbols or is_numeral(cell) for cell in rows[0].cells)
        body = [row.cells for row in rows[bool(has_header) :]]
        has_labels = table.row_labels or all(c[0][:1].isalpha() and c[0] not in symbols for c in body)
        if all(symbols.keys() >= set(cells[bool(has_labels) :]) for cells in body):
            notes.append("read " + " and ".join(f"{word} as {symbols[word]}" for word in list(symbols)[:2]))
            return [Row(line, [symbols.get(cell, cell) for cell in cells]) for line, cells in rows]
    return rows


def _without_marked_labels(table: Table, rows: list[Row], notes: list[str]) -> list[Row]:
    if table.header:
        notes.append(f"left out the names of the columns, {shown(' '.join(rows[0].cells).strip())}")
        if not (rows := rows[1:]):
            raise table.text.error(None, "the file ends before any row of numbers")
    if table.row_labels:
        notes.append(f"left out column 1: row labels, from {shown(rows[0].cells[0])}")
    return [Row(line, cells[1:]) for line, cells in rows] if table.row_labels else rows


def _without_labels(numbers: NumberReader, table: Table, choices: Choices, notes: list[str]) -> list[Row]:
    """The rows of a table whose titles and labels only their look can tell."""
    rows = strip_labels(table, choices.header, choices.row_labels, notes)
    header, width = choices.header, len(rows[0].cells)
    if not numbers.as_written and (width == 1 or table.delimiter == ","):
        _refuse_leading_zeros(table.text, rows)
    if header is None and 1 in (len(rows), width) and is_size_prefix([c for row in rows for c in row.cells]):
        notes.append(
            "read every number as an entry, though the first two may be the height and width of the rest; "
            "--format 4ti2 reads them so"
        )
    if header is None and len(rows) > 1 and rows[0].line == table.rows[0].line:
        _refuse_possible_header(numbers, rows[0])
    return rows


def _refuse_possible_header(numbers: NumberReader, row: Row) -> None:
    """1, x, x^2 starts like a row."""
    if not any(re.match(r"[^\W\d]", cell) for cell in row.cells):
        return
    try:
        numbers.row(row.cells, row.line)
    except InputError as error:
        raise InputError(f"{error}; if this line names the columns, pass --header") from None


def _refuse_leading_zeros(text: Text, rows: list[Row]) -> None:
    """0110 alone on a line is usually four entries, and 1,000 between commas is usually one."""
    pattern = re.compile(r",(0[0-9]+)," if len(rows[0].cells) == 1 else r"[0-9],(0[0-9]{2}),")
    for line, cells in rows:
        if found := pattern.search(f",{','.join(cells)},"):
            raise text.error(
                line,
                f"{shown(found[1])} starts with 0, so it may be several entries or part of one; "
                "put a delimiter between entries only, or pass --as-written if it is one number, "
                "or --format packed if each digit is an entry",
            )
