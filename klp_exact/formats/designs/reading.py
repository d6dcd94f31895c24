"""Reading a list of blocks."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from klp_exact._runtime.files import StrPath
from klp_exact._support.arguments import shown
from klp_exact.arrays.array import BlockList
from klp_exact.errors import InputError
from klp_exact.formats.arrays.table import array_of_grid
from klp_exact.formats.designs.blocks import block_list, blocks_in_grid, covers_pairs
from klp_exact.formats.designs.development import (
    Modulus,
    base_blocks,
    developed,
    developed_modulo,
    take_modulus,
)
from klp_exact.formats.designs.printed import has_latex_sets, is_design_xml, latex_sets, xml_designs
from klp_exact.formats.permutations.reading import generators_in
from klp_exact.formats.tables import Choices, check_choice, open_text, read_tables
from klp_exact.formats.text.decoding import Text, check_table_count, read_data
from klp_exact.formats.text.delimited import Row
from klp_exact.formats.text.grid import Grid, value_of
from klp_exact.formats.text.labels import BLOCK_LABELS, without_remarks
from klp_exact.formats.text.layout import breaks, parts, refuse_sparse
from klp_exact.formats.text.table import Table, tuples_in

_LAYOUTS = ("text", "packed", "brackets", "latex", "xlsx", "npy")
_INCIDENCE = ("points-by-blocks", "blocks-by-points")
FORMATS = (*_LAYOUTS, "words", "blocks-as-columns", *_INCIDENCE)
# In numpy's 1. 2. 4. the first point is no label.
_LABEL = re.compile(
    r"^ *(?:[Bb](?:lock)?[ _]?)?[0-9]+(?: *:| *\)(?= )|[.](?= (?! *[0-9]+[.])))(?=.*\w)|^ *- +(?=\w+,)",
    re.MULTILINE,
)
_LONE_DOT = re.compile(r"(?<![^\s,;|\[])[.·⋅](?![^\s,;|\]])")
_MAX_UNUSED_POINTS = 10**6


@dataclass(frozen=True)
class DesignFile:
    """The lists of blocks in a file, its format, and notes on what was left out."""

    name: str
    format: str
    designs: tuple[BlockList, ...]
    notes: tuple[str, ...]


def read_designs(
    path: StrPath,
    *,
    format: str | None = None,
    header: bool | None = None,
    row_labels: bool | None = None,
    delimiter: str | None = None,
    tables: str | None = None,
    sheet: str | None = None,
) -> DesignFile:
    """Read the lists of blocks in a file, or in standard input if the path is ``"-"``.

    The points are those that the file declares or that lie in a block. ``format`` is text (a block on each
    line), packed (a character for each point), brackets, words (each word is a packed block) or
    blocks-as-columns. For an incidence matrix it is points-by-blocks or blocks-by-points. Lines of different
    lengths without brackets are taken for damage and refused, unless ``format`` is given. The other options
    are those of `read_arrays`.

    Base blocks are developed if ``mod n`` follows them, or if GAP's ``BlockDesign`` gives a group.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "a.txt")
    ...     _ = path.write_text("[[1, 2], [1, 3], [2, 3]]")
    ...     read_designs(path).designs
    (BlockList(blocks=((0, 1), (0, 2), (1, 2)), points=('1', '2', '3')),)
    """
    check_choice("format", format, FORMATS)
    choices = Choices(format, header, row_labels, delimiter, sheet, tables)
    text = open_text(*read_data(path))
    notes = list(text.notes)
    if format != "text":
        refuse_sparse(text)
    is_xml = is_design_xml(text)
    text, modulus = (text, None) if is_xml else take_modulus(text, notes)
    if is_xml:
        read = xml_designs(text)
    elif format in (None, "brackets") and has_latex_sets(text):
        read = [latex_sets(text)]
    else:
        read = [
            piece for table in _tables(text, choices, notes) for piece in _tuples_as_blocks(table, modulus)
        ]
    notes += (note for table in read for note in table.notes)
    found = format or read[0].format_of_symbols
    has_constructor = any(table.constructor == "design" for table in read)
    if has_constructor or (found == read[0].format == "brackets" and (len(read) > 1 or read[0].is_listed)):
        if header or row_labels or delimiter or sheet or tables == "one" or found != read[0].format:
            raise text.error(None, "the file marks its own designs, and flags on layout do not apply")
        marked = read if has_constructor else _listed_designs(read, notes)
        designs = [_declared(table, modulus, notes) for table in marked]
    elif tables == "one" and len(read) > 1:
        raise text.error(None, "--tables one does not join these tables; put the blocks in one")
    else:
        designs = [design for table in read for design in _tabled(text, table, choices, modulus, notes)]
    return DesignFile(text.name, found, tuple(designs), tuple(dict.fromkeys(notes)))


def _tables(text: Text, choices: Choices, notes: list[str]) -> list[Table]:
    format = choices.format
    unlabelled, labels = _LABEL.subn("", text.content)
    if labels > 1:
        text = replace(text, content=unlabelled)
        notes.append(f"left out the number at the start of {labels} lines")
    if format in (None, *_INCIDENCE):
        text = _with_zeros(text, notes, packed_only=format is None)
    layout = format if format in _LAYOUTS else None
    found = read_tables(text, format=layout, delimiter=choices.mark, sheet=choices.sheet)
    if (found[0].format, format) == ("packed", "words"):
        found = read_tables(text, format="text")
    choices.refuse_unused(text, found[0].format)
    for table in found:
        if table.constructor == "group":
            raise text.error(None, "the file holds a group; pass --as permutations")
        if unused := set(table.arguments) - {"points", "t", "group", "modulus"}:
            raise text.error(None, f"a design takes no {min(unused)}")
    return [replace(table, row_labels=False) for table in found] if labels > 1 else found


def _tuples_as_blocks(table: Table, modulus: Modulus | None) -> list[Table]:
    """Tuples side by side, or in lists, are blocks, unless one such as (0,0) shows that they are points."""
    if table.format != "brackets" or (table.constructor != "cycles" and (table.constructor or modulus)):
        return [table]
    if not all(map(tuples_in, table.rows)):
        return [table]
    lists = list(map(tuples_in, table.rows))
    rows = [block for blocks in lists for block in blocks]
    if empty := [row.line for row in rows if not row.cells]:
        raise table.text.error(empty[0], "a block must hold a point, found '()'; pass --as permutations")
    if len(lists) > 1 and any(len(set(cells)) < len(cells) for _, cells in rows):
        return [table]
    if table.constructor == "cycles" or len(lists) < 2:
        return [replace(table, cells=rows)]
    return [replace(table, cells=blocks, is_listed=True) for blocks in lists]


def _listed_designs(designs: list[Table], notes: list[str]) -> list[Table]:
    """The designs in several lists of lists, which leave no doubt of what a row is."""
    text = designs[0].text
    if all(len(row.cells) == 1 for design in designs for row in design.rows) and ";" in text.content:
        raise text.error(1, "commas or blanks must separate the points of a block, found ';'")
    used = [sorted(point for row in design.rows for point in row.cells) for design in designs]
    if len(used) > 1 and all(points == used[0] for points in used) and len(set(used[0])) == len(used[0]):
        notes.append("read the lists of lists as the parallel classes of one design")
        return [replace(designs[0], cells=[row for design in designs for row in design.rows])]
    notes.append("read each list of lists as a design")
    return designs


def _tabled(
    source: Text, table: Table, choices: Choices, modulus: Modulus | None, notes: list[str]
) -> list[BlockList]:
    """The designs in one table, which gaps may part."""
    format, tables = choices.format, choices.tables
    if choices.header is not False and format in (None, *_LAYOUTS):
        table = without_remarks(table, BLOCK_LABELS)
        notes += table.notes
    choices = choices.under(table)
    if modulus:
        rows = [
            Row(line, list(filter(None, cells[bool(choices.row_labels) :])))
            for line, cells in table.rows[bool(choices.header) :]
        ]
        rows = base_blocks(rows, notes)
        if format not in (None, *_LAYOUTS) or (
            tables != "one" and breaks(table.text, [r.line for r in rows])
        ):
            raise table.text.error(
                None, "base blocks must be the rows of one table; --tables one joins parts"
            )
        return [_declared(Table(table.text, rows, "brackets"), modulus, notes)]

    def designs_of(piece: Grid, notes: list[str], tables: str | None) -> list[BlockList]:
        if format in _INCIDENCE:
            return _from_incidence(piece, replace(choices, tables=tables), notes)
        layout = table.format if table.format in ("packed", "brackets") else "text"
        return blocks_in_grid(source, piece, layout, replace(choices, tables=tables), notes)

    def are_several(pieces: list[Grid]) -> bool:
        try:
            alone = [design for piece in pieces[:20] for design in designs_of(piece, [], "one")]
        except InputError:
            return False
        return all(covers_pairs(d.blocks) and len(d.points) == len(alone[0].points) for d in alone)

    pieces = parts(table, tables, notes, are_several)
    by_line = tables if len(pieces) == 1 else "one"
    return [design for piece in pieces for design in designs_of(piece, notes, by_line)]


def _with_zeros(text: Text, notes: list[str], *, packed_only: bool) -> Text:
    """Dots stand for 0 in an incidence matrix whose rows have no 0 beside them."""
    lines = list(text.lines)
    for at, line in enumerate(lines):
        if re.fullmatch(r"\s*[1.]{3,}\s*", line) and re.search(r"^\s*1*\.[1.]*\s*$", line) and "1" in line:
            lines[at] = line.replace(".", "0")
        elif not packed_only and _LONE_DOT.search(line):
            if re.search(r"\S[\s,;|]+0(?![0-9])", line):
                return text
            lines[at] = _LONE_DOT.sub("0", line)
    if lines == text.lines:
        return text
    notes.append("read each dot as 0")
    return replace(text, content="\n".join(lines))


def _declared(table: Table, modulus: Modulus | None, notes: list[str]) -> BlockList:
    """The design that the file declares, with any points in no block, since they change the strength."""
    text, rows = table.text, table.rows
    points, group, order, strength = map(table.arguments.get, ("points", "group", "modulus", "t"))
    if not rows:
        raise text.error(None, "each design must hold a block, found none")
    if strength is not None:
        notes.append(f"the file asserts strength {strength}")
    if order is not None:
        if modulus or order < 1:
            raise text.error(None, "the base blocks must have one modulus, of at least 1")
        modulus = Modulus(str(order), (order,), [0])
    if modulus:
        design = developed_modulo(text, rows, modulus, notes)
        if group or points not in (None, len(design.points), list(design.points)):
            raise text.error(
                None, f"mod {modulus.written} gives {len(design.points)} points, and takes no group"
            )
        return design
    design = _with_points(text, rows[0].line, block_list(text, rows, notes), points)
    if group is None:
        return design
    generators = generators_in(group, len(design.points), [])
    first = int(generators.min())
    names = tuple(map(str, range(first, first + len(design.points))))
    if set(names) != set(design.points):
        raise text.error(rows[0].line, f"the points must be the group's, {first}..{names[-1]}")
    blocks = tuple(tuple(int(design.points[at]) - first for at in block) for block in design.blocks)
    return developed(text, BlockList(blocks, names), generators - first, "under the group", notes)


def _with_points(text: Text, line: int, design: BlockList, points: list[str] | int | None) -> BlockList:
    used = set(design.points)
    if points is None or points == len(used):
        return design
    if isinstance(points, int):
        if not len(used) < points <= len(used) + _MAX_UNUSED_POINTS:
            raise text.error(line, f"the file declares {points} points, but the blocks hold {len(used)}")
        first = 0 if "0" in used else 1
        points = list(map(str, range(first, first + points)))
    if stray := used - set(points):
        raise text.error(line, f"a block holds {shown(min(stray))}, which is not a declared point")
    return BlockList(design.blocks, (*design.points, *(p for p in dict.fromkeys(points) if p not in used)))


def _from_incidence(grid: Grid, choices: Choices, notes: list[str]) -> list[BlockList]:
    format, tables, array = choices.format, choices.tables, array_of_grid(grid, choices, notes)
    ones = []
    for number, symbols, codes in zip(array.columns, array.symbols, array.codes.T, strict=True):
        if other := [symbol for symbol in symbols if value_of(symbol) not in (0, 1)]:
            raise grid.text.error(
                None, f"an incidence matrix holds only 0 and 1, found {shown(other[0])} in column {number}"
            )
        ones.append(np.array([value_of(symbol) == 1 for symbol in symbols])[codes])
    matrix = np.array(ones).T

    def design(rows: NDArray[np.bool_]) -> BlockList:
        by_block = rows.T if format == "points-by-blocks" else rows
        blocks = tuple(tuple(np.flatnonzero(row).tolist()) for row in by_block)
        return BlockList(blocks, tuple(map(str, range(1, by_block.shape[1] + 1))))

    # Collections stack their matrices with no gap. A design has no more points than blocks.
    (height, width), by_points = matrix.shape, format == "points-by-blocks"
    if tables == "several" or (tables is None and by_points and height > width):
        for step in range(3, min(width, height // 2) + 1) if by_points else range(width, height // 2 + 1):
            pieces = (design(matrix[at : at + step]) for at in range(0, min(height, 20 * step), step))
            if height % step == 0 and all(covers_pairs(piece.blocks) for piece in pieces):
                check_table_count(grid.text, height // step)
                notes.append(f"read each {step} rows as a design; --tables one joins them")
                return list(map(design, np.split(matrix, height // step)))
    if tables == "several":
        notes.append("read one design, since nothing parts the rows into several")
    return [design(matrix)]
