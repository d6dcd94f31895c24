"""The layout of a table: where it is parted, and which lines are titles, a size or a header.

`prints` comes first. A line is left out only on a positive sign. Where two readings are sensible, the plain
one is kept with a note that names the flag for the other; where neither is likelier, the file is refused.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from klp_exact.formats.text.decoding import Text, check_table_count
from klp_exact.formats.text.delimited import COMMENT, MACAULAY2_TYPE, PROMPT, Row, counts, left_out
from klp_exact.formats.text.grid import Grid, is_numeral
from klp_exact.formats.text.table import Table

TABLES = ("one", "several")
COLUMN_NUMBERS = "the column numbers that pandas writes"
ONE_MATRIX_ADVICE = "if they are several matrices, --part 1 reads the first alone"

_SPACER = re.compile(r"[-=+|:,; \t]*")
_NUMBERS = re.compile(rf"(?!{PROMPT})(?:\W*[0-9]|.*[0-9][\s,;|]+[-+0-9])")
_SPARSE = re.compile(r"\s*(?:%%MatrixMarket\b|[0-9]+ +[0-9]+ +M *\n)")


class Doubt(NamedTuple):
    """What else a first row may be, and whether that is as likely as its being data."""

    other: str
    is_even: bool


def settle_first_row(text: Text, line: int, quoted: str, doubt: Doubt | None, notes: list[str]) -> None:
    """Keep a doubtful first row with a warning, or refuse the file."""
    if doubt and doubt.is_even:
        raise text.error(line, f"{quoted} may be data or {doubt.other}; pass --header or --no-header")
    if doubt:
        notes.append(f"kept line {line}, though {quoted} may be {doubt.other}; --header leaves it out")


def refuse_sparse(text: Text) -> None:
    """The lines of a sparse matrix would pass for rows of three symbols."""
    if _SPARSE.match(text.content):
        raise text.error(
            1, "this is a Matrix Market or SMS matrix; save it as a table, or pass --format text"
        )


def refuse_repeated_header(grid: Grid) -> None:
    """Names that come back, as in two files that were joined, would pass for symbols."""
    top = int((grid.filled == grid.width).argmax())
    if grid.width > 1 and not any(map(is_numeral, grid.row(top))) and (rows := grid.copies(top)):
        raise grid.text.error(
            int(grid.lines[rows[1]]),
            f"{grid.quoted(top)} seems to be the header again; remove the line, or put a blank line above it "
            "if another table starts here, or pass --no-header if it is a row",
        )


def enumerates(cells: list[str]) -> bool:
    """Whether cells are 0, 1, ... or 1, 2, ... or A, B, ..."""
    if all(len(cell) == 1 for cell in cells) and ascii_uppercase.startswith("".join(cells).upper()):
        return True
    return counts(cells, 0, 1)


def is_numbered_header(top: list[str], labels: list[str], width: int) -> bool:
    """Column numbers over a first column of ``labels``, with the corner empty or absent."""
    if not labels or not (counts(labels, 0, 1) or all(re.match(r"[^\W\d]|\[", cell) for cell in labels)):
        return False
    if not top[0]:
        return counts(top[1:], 0, 1)
    return len(top) == width - 1 and counts(top, 0) and labels[0] != "1"


def pandas_widths(text: Text, rows: Sequence[Row]) -> set[int]:
    """The widths of the columns, if rows are spaced as pandas prints them under 0 1 2 ..., with no index.

    One width throughout is also what printf gives, so only several are a strong sign.
    """
    (line, top), *_ = rows
    if len(top) < 3 or not text.content or any(len(row.cells) != len(top) for row in rows):
        return set()
    columns = zip([f" {name}" for name in top], *(row.cells for row in rows[1:]), strict=True)
    widths = [max(map(len, column)) for column in columns]
    return set(widths) if text.lines[line - 1] == " ".join(map(str.rjust, top, widths)) else set()


def may_head_one_column(rows: Sequence[Row]) -> bool:
    """pandas writes 0 above a single column. One that counts from 0 is hardly that."""
    return len(rows) > 1 and rows[0].cells == ["0"] and not counts([row.cells[0] for row in rows], 0)


def gives_size(cells: Sequence[str], *shapes: tuple[int, ...]) -> bool:
    """Whether a line starts with one of these shapes, and holds only a few integers."""
    cells = [cell for cell in cells if cell]
    return (
        len(cells) <= 5
        and all(map(str.isdecimal, cells))
        and any(cells[: len(shape)] == list(map(str, shape)) for shape in shapes)
    )


def breaks(text: Text, lines: Sequence[int]) -> list[int]:
    """The indices of the rows that follow a blank line, a rule or a comment. Double spacing parts nothing."""

    def spacers(above: int, below: int) -> int:
        if not text.content:  # a workbook, which lists no empty row
            return below - above - 1
        return sum(
            bool(_SPACER.fullmatch(line) or COMMENT.match(line)) for line in text.lines[above : below - 1]
        )

    gaps = {at + 1: spacers(lines[at], lines[at + 1]) for at in np.flatnonzero(np.diff(lines) > 1).tolist()}
    spacing = min(gaps.values(), default=0) if len(gaps) == len(lines) - 1 else 0
    return [at for at, blanks in gaps.items() if blanks > spacing]


def read_as_one(line: int, advice: str) -> str:
    kept = f"read the rows as one table, though a comment, rule or blank line parts them before line {line}"
    return f"{kept}; {advice}"


def only_part(text: Text, part: int) -> Text:
    """The text with only one of the tables that `breaks` part. Titles go with the rows below."""
    lines = text.lines
    filled = [n for n, line in enumerate(lines, 1) if not (_SPACER.fullmatch(line) or COMMENT.match(line))]
    edges = [0]
    for start, stop in pairwise([0, *breaks(text, filled), len(filled)]):
        piece = [lines[n - 1] for n in filled[start:stop]]
        if len(edges) > 1 and len(piece) < 3 and MACAULAY2_TYPE.match(piece[-1]):
            edges[-1] = filled[stop - 1]  # the ring stays with its matrix
        elif any(map(_NUMBERS.match, piece)):
            edges.append(filled[stop - 1])
    if part >= len(edges):
        raise text.error(None, f"--part must be at most the number of parts, {len(edges) - 1}, found {part}")
    start, stop = edges[part - 1 : part + 1]
    note = f"read only part {part} of {len(edges) - 1}, on lines {start + 1} to {stop}"
    return replace(text, content="\n" * start + "\n".join(lines[start:stop]), notes=(*text.notes, note))


def parts(
    table: Table, tables: str | None, notes: list[str], are_several: Callable[[list[Grid]], bool | None]
) -> list[Grid]:
    """The tables that `breaks` part. Titles between them, or unlike widths, show that they are several.

    For bare parts of one shape ``are_several`` decides, with None if neither reading is likelier.
    """
    grid = table.grid
    if table.format in ("latex", "npy") or not (cuts := breaks(grid.text, grid.lines.tolist())):
        return [grid]
    spans = list(pairwise([0, *cuts, len(grid)]))
    if tables == "one":
        return [_joined(grid, spans, notes)]
    check_table_count(grid.text, len(spans))
    # A title goes with the rows below it, and a footer with those above.
    held = [span for span in spans if not all(map(grid.is_prose, range(*span)))]
    if len(held) < 2 or (tables is None and min(stop - start for start, stop in held) < 2):
        return [grid]
    edges = [0, *(stop for _, stop in held[:-1]), len(grid)]
    pieces = [grid.part(range(start, stop)) for start, stop in pairwise(edges)]
    line = int(grid.lines[edges[1]])
    several = tables == "several" or _evidently_several(pieces, are_several)
    if several is None:
        raise grid.text.error(
            line,
            "the gap above may separate two tables or lie inside one; pass --tables several or --tables one",
        )
    if not several:
        notes.append(read_as_one(line, "--tables several reads each part alone"))
        return [_joined(grid, spans, notes)]
    notes.append(f"read {len(pieces)} tables, parted by gaps" + "; --tables one joins them" * (not tables))
    return pieces


def _joined(grid: Grid, spans: list[tuple[int, int]], notes: list[str]) -> Grid:
    """One table, without the titles of its later parts."""
    first = grid.prose_margins()[0]
    titles = {at for span in spans if span[0] > first for at in takewhile(grid.is_prose, range(*span))}
    notes += [grid.note(at, "title") for at in sorted(titles)]
    return grid.part(at for at in range(len(grid)) if at not in titles) if titles else grid


def _evidently_several(pieces: list[Grid], are_several: Callable[[list[Grid]], bool | None]) -> bool | None:
    margins = [piece.prose_margins() for piece in pieces]
    heights = {stop - start for start, stop in margins}
    if all(start for start, _ in margins[1:]):
        cells = [cell for at in range(*margins[0]) for cell in pieces[0].row(at) if cell]
        if len(set(cells)) == len(cells):
            return False  # a parallel class
        above = [set(p.row(start - 1)) for p, (start, _) in zip(pieces, margins, strict=True) if start]
        # Other names over as many rows may be more columns of the same table.
        is_wrapped = len(heights) == 1 and len(above) > 1 and len(above[0]) > 1 and not above[0] & above[1]
        return None if is_wrapped else True
    if len({piece.width for piece in pieces}) > 1:
        return None if len(heights) == 1 else min(heights) > 2
    return len(heights) == 1 and are_several(pieces)


def body(
    grid: Grid,
    header: bool | None,
    notes: list[str],
    judge: Callable[[Grid, int, int], Doubt | bool],
    *,
    margins: tuple[int, int] | None = None,
    sizes: Callable[[int, int], list[tuple[int, ...]]] = lambda start, stop: [],
    may_have_size: bool = True,
) -> tuple[int, int, list[str]]:
    """The range of the rows of data, and the names of the columns if any.

    ``judge`` says whether a first row that could be data is a header, by what the rows mean to the reader.
    ``sizes`` gives what a size line may say of a range of rows, besides its height and width.
    """
    start, stop = margins or grid.prose_margins()
    size_line = None
    is_odd = (
        stop - start > 2
        and grid.filled[start] != grid.width
        and (grid.filled[start + 1 : stop] == grid.width).all()
    )
    if header is None and may_have_size and is_odd:
        shape = stop - start - 1, grid.width
        if gives_size(grid.row(start), shape, shape[::-1], *sizes(start + 1, stop)):
            size_line, start = start, start + 1
    named = (
        size_line is None and start > 0 and grid.filled[start - 1] >= max(grid.width - 1, min(grid.width, 2))
    )
    named = named and not grid.is_assignment(start - 1)
    if named and header is False and grid.filled[start - 1] == grid.width:
        start, named = start - 1, False
    elif header and not named:
        start, named = start + 1, True
    elif start < stop - 1 and (header is None or (header and enumerates(grid.row(start)[1:] or [""]))):
        verdict = _has_numbered_header(grid, start, stop) or judge(grid, start, stop)
        if not verdict and not named:
            verdict = _doubt_on_column_numbers(grid, start, stop)
        if verdict is True:
            start, named = start + 1, True
        elif verdict and header is None:
            settle_first_row(grid.text, int(grid.lines[start]), grid.quoted(start), verdict, notes)
    if start >= stop:
        raise grid.text.error(int(grid.lines[stop - 1]), "the file ends before any row of symbols")
    if header is None:
        _refuse_prose(grid, start, stop)
    for at in range(start):
        what = "size" if at == size_line else "header" if named and at == start - 1 else "title"
        notes.append(grid.note(at, what))
    notes += [grid.note(at, "text after the rows") for at in range(stop, len(grid))]
    notes += left_out("empty cells", grid.blank_lines)
    names = grid.row(start - 1) if named else []
    # A title split at its spaces names no columns.
    if sum(map(bool, names)) > grid.width and len(names) > len(grid.row(start)):
        names = []
    return start, stop, names


def _doubt_on_column_numbers(grid: Grid, start: int, stop: int) -> Doubt | bool:
    top = grid.row(start)
    # The name of an index may stand in the corner, above the numbers of the rows.
    is_cornered = len(top) > 1 and not is_numeral(top[0]) and counts(top[1:], 0)
    if is_cornered and counts([grid.row(at)[0] for at in range(start + 1, min(stop, start + 100))], 0):
        return Doubt(COLUMN_NUMBERS, False)
    if not counts(top, 0):
        return False
    rows = [Row(int(grid.lines[at]), grid.row(at)) for at in range(start, min(stop, start + 10**4))]
    return bool(may_head_one_column(rows) or pandas_widths(grid.text, rows)) and Doubt(COLUMN_NUMBERS, False)


def _refuse_prose(grid: Grid, start: int, stop: int) -> None:
    """Symbols come back, where the words of sentences mostly do not."""
    words = [cell for at in range(start, min(stop, start + 20)) for cell in grid.row(at) if cell]
    is_varied = 2 * len({word for word in words if not is_numeral(word)}) > len(words)
    is_code = stop - start == 1 and any(re.search(r"\w\([^)]*$", word) for word in words)
    if is_code or (is_varied and any(re.search(r"[^\W\d]{3}[.!?:]$", word) for word in words)):
        raise grid.text.error(
            int(grid.lines[start]),
            f"{grid.quoted(start)} looks like prose or code; if it is a table, pass --header or --no-header",
        )


def _has_numbered_header(grid: Grid, start: int, stop: int) -> bool:
    top = grid.row(start)
    while not top[-1]:
        top.pop()
    if grid.filled[start] != grid.width - 1 or grid.width < 3:
        return False
    return is_numbered_header(top, [grid.row(at)[0] for at in range(start + 1, stop)], grid.width)
