"""Titles, headers and row labels around a table of numbers, left out only on clear evidence."""

import re

from klp_exact._support.arguments import shown
from klp_exact.formats.text.decoding import Text
from klp_exact.formats.text.delimited import Row, counts, left_out, quoted
from klp_exact.formats.text.labels import INDEX_NAMES, MATRIX_LABELS, are_alike, are_row_numbers, count_stems
from klp_exact.formats.text.layout import (
    COLUMN_NUMBERS,
    ONE_MATRIX_ADVICE,
    Doubt,
    breaks,
    gives_size,
    is_numbered_header,
    may_head_one_column,
    pandas_widths,
    read_as_one,
    settle_first_row,
)
from klp_exact.formats.text.table import Table

_VALUE_WORDS = {"na", "n/a", "nan", "inf", "infinity", "none", "null", "true", "false"}
_TOTAL_NAMES = {"total", "totals", "sum", "grand total"}
_TRIPLES = re.compile(r"(?:i j|rows? col(?:umn)?s?) (?:[xv]|val(?:ue)?s?|data|entry)", re.IGNORECASE)
_TRIPLES_ADVICE = (
    "by the header, each line may give a row, a column and a value of a sparse matrix; "
    "if so, save it as Matrix Market or SMS"
)
_WORD = re.compile(r"[\"'(]?(?:[^\W\d]|\ufffd)|\[,\d+\]|\[\d+,\]")


def strip_labels(table: Table, header: bool | None, row_labels: bool | None, notes: list[str]) -> list[Row]:
    """The rows of data, all of one length. An option of None goes by the evidence."""
    text, rows = table.text, _without_margins(table.rows, notes)
    names: Row | None = None
    start = 0
    while header is not False and start < len(rows) - 1 and _is_heading(rows[start].cells, rows[-1].cells):
        names = rows[start]
        notes += quoted("title or header", [names])
        start += 1
    rows = rows[start:]
    if names and not _could_name_columns(names.cells, len(rows[-1].cells)):
        names = None
    if rows and not (names and header):
        firsts = [row.cells[0] for row in rows[1:]]
        if header or (header is None and is_numbered_header(rows[0].cells, firsts, len(rows[-1].cells))):
            names, rows = rows[0], rows[1:]
            notes += left_out("header", [names.line])
        elif header is None and _is_size_line(rows):
            notes += quoted("size", rows[:1])
            rows = rows[1:]
        elif header is None and not names:
            doubt = _first_row_doubt(text, rows, table.delimiter)
            settle_first_row(text, rows[0].line, shown(" ".join(rows[0].cells)), doubt, notes)
    if not rows:
        raise text.error(len(text.lines), "the file ends before any row of numbers")
    _check_rectangular(text, rows, names if table.delimiter != " " else None, table)
    if cuts := breaks(text, [row.line for row in rows]):
        notes.append(read_as_one(rows[cuts[0]].line, ONE_MATRIX_ADVICE))
    if row_labels is None:
        row_labels = _has_row_labels(text, rows, names)
        row_labels = row_labels or (not names and _is_under_hash(text, rows, notes))
        if row_labels and rows[-1].cells[0].lower() in _TOTAL_NAMES:
            raise text.error(
                rows[-1].line, "the last row looks like totals; remove it, or pass --row-labels to keep it"
            )
    if row_labels:
        notes.append(f"left out column 1: row labels, from {shown(rows[0].cells[0])}")
        rows = [Row(line, cells[1:]) for line, cells in rows]
    if names and header is None:
        notes += _doubts_on_names(names.cells, rows, has_labels=bool(row_labels))
    if names and header is None and names.cells[-1].lower() in _TOTAL_NAMES:
        raise text.error(
            names.line, "the last column looks like totals; remove it, or pass --header to keep it"
        )
    return rows


def _doubts_on_names(names: list[str], rows: list[Row], *, has_labels: bool) -> list[str]:
    names = names[-len(rows[0].cells) :]
    if _TRIPLES.fullmatch(" ".join(names)):
        return [_TRIPLES_ADVICE]
    if has_labels and re.fullmatch(r"Unnamed: [0-9.]+|X(?:\.[0-9]+)?|index", names[0]) and _is_index(rows):
        return [
            f"kept the column {shown(names[0])}, though it counts the rows; if it is an old index, remove it"
        ]
    is_odd = (
        len(names) > 1 and count_stems(names[1:]) == 1 < count_stems(names) and len(names) + len(rows) > 3
    )
    if is_odd and not has_labels and _is_index(rows):
        return [f"kept the column {shown(names[0])}, though it counts the rows; --row-labels leaves it out"]
    return []


def _is_word(cell: str) -> bool:
    return bool(_WORD.match(cell)) and cell.lower() not in _VALUE_WORDS


def _is_index(rows: list[Row]) -> bool:
    return counts([row.cells[0] for row in rows], 0, 1)


def _without_margins(rows: list[Row], notes: list[str]) -> list[Row]:
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    if margin:
        notes.append(f"left out {margin} empty column{'s' * (margin > 1)} on the left")
    trimmed = [Row(line, cells[margin:]) for line, cells in rows]
    for _, cells in trimmed:
        while not cells[-1]:
            cells.pop()
    if rows and all(not row.cells[-1] for row in rows):
        notes.append("left out the empty column at the end of every row")
    return trimmed


def _is_heading(cells: list[str], last: list[str]) -> bool:
    """Whether a line holds only words, or is a phrase like "Table 2" that cannot be a row like ``last``."""
    if all(_is_word(cell) or cell in ("", "#", "=") for cell in cells):
        return True
    if not _is_word(cells[0]) or not re.match(r"[^\W\d]{3}", cells[0]):
        return False
    words = sum(map(_is_word, cells))
    return (words > 1 or not _is_word(last[0])) and (len(cells) != len(last) or 2 * words > len(cells))


def _could_name_columns(cells: list[str], width: int) -> bool:
    """Whether a line of words may be a header, with or without a corner, and is not plainly a title."""
    if len(cells) == 1 < width:
        return width == 2 and bool(re.fullmatch(r"\D\d*|\[,1\]", cells[0]))
    return len(cells) >= width - 1 and cells[-1] != "="


def _is_size_line(rows: list[Row]) -> bool:
    """A line that is too short or long for a row, and gives the shape of the rest."""
    top, height, width = rows[0].cells, len(rows) - 1, len(rows[-1].cells)
    square = [(height,)] * (height == width and len(top) == 1)
    return height > 1 and len(top) != width and gives_size(top, (height, width), *square)


def _first_row_doubt(text: Text, rows: list[Row], delimiter: str) -> Doubt | None:
    top, height = rows[0].cells, len(rows) - 1
    if height and len(top) > 1 and counts(top, 0) and (len(top) > 2 or delimiter != " "):
        # pandas writes commas unless it is told otherwise.
        return Doubt(
            COLUMN_NUMBERS, len(top) > 2 and (delimiter != " " or len(pandas_widths(text, rows)) > 1)
        )
    if may_head_one_column(rows):
        return Doubt(COLUMN_NUMBERS, False)
    return Doubt("the size", False) if height > 2 and gives_size(top, (height, len(top))) else None


def _check_rectangular(text: Text, rows: list[Row], names: Row | None, table: Table) -> None:
    width = len(rows[0].cells)
    for line, cells in rows:
        if len(cells) != width:
            raise text.error(
                line,
                f"every row must have {width} entries like line {rows[0].line}, found {len(cells)}: "
                + shown(text.lines[line - 1] if text.content else " ".join(cells)),
            )
    if names and width < len(names.cells) == len(table.rows[-1].cells):
        raise text.error(rows[0].line, f"column {shown(names.cells[width])} is empty; write 0 for zero")


def _is_under_hash(text: Text, rows: list[Row], notes: list[str]) -> bool:
    """A header whose first name is # passes for a comment. Between blanks it may well be one."""
    line, cells = rows[0]
    above = text.lines[line - 2].strip() if 1 < line <= len(text.lines) else ""
    if not (found := re.match(r"#([,;\t ])", above)) or min(len(rows), len(cells)) < 2 or not _is_index(rows):
        return False
    if sum(map(bool, above.split(found[1]))) != len(cells):
        return False
    if found[1] == " ":
        notes.append("kept column 1, though it counts the rows under '#'; --row-labels leaves it out")
    return found[1] != " "


def _has_row_labels(text: Text, rows: list[Row], names: Row | None) -> bool:
    last = rows[-1].cells
    if len(last) < 2:
        return False
    if all(_is_word(row.cells[0]) for row in rows) and (names or len(rows) > 1):
        return True
    # Among decimals, 1. is a number.
    if are_row_numbers([row.cells[0] for row in rows]) and not (
        last[0].endswith(".") and any("." in cell for row in rows for cell in row.cells[1:])
    ):
        return True
    if not names:
        return False
    short = len(names.cells) == len(last) - 1
    corner = len(names.cells) == len(last) and names.cells[0].lower() in {"", *INDEX_NAMES}
    # Words split at spaces may be a title that happens to be one cell short.
    alike = are_alike(names.cells)
    if corner and _TRIPLES.fullmatch(" ".join(names.cells)):
        raise text.error(names.line, f"{_TRIPLES_ADVICE}, and if not, pass --row-labels or --no-row-labels")
    if corner and not names.cells[0]:
        return True
    if _is_index(rows) and (corner or (short and alike)) and len(rows) > 1:
        return True
    # A column under such a name may still be a function, such as the point itself.
    labelled = len(names.cells) == len(last) and MATRIX_LABELS.fullmatch(names.cells[0])
    if corner or labelled or (short and (alike or (_is_index(rows) and len(rows) > 1))):
        raise text.error(
            names.line,
            "by this header the first column may hold row labels; pass --row-labels or --no-row-labels",
        )
    return False
