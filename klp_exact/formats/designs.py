"""Reading a list of blocks."""

import re
from dataclasses import dataclass

from klp_exact._arguments import shown
from klp_exact._files import StrPath
from klp_exact.arrays.array import BlockList
from klp_exact.formats.delimited import left_out
from klp_exact.formats.grid import MISSING, Grid, is_numeral, value_of
from klp_exact.formats.grid_text import bracket_grid, delimited_grid, is_packed, opening_line, packed_grid
from klp_exact.formats.matrix import check_choice
from klp_exact.formats.text import Text, read_text

FORMATS = ("text", "packed", "brackets")
_LABEL = re.compile(r"^ *(?:[Bb](?:lock)?[ _]?)?[0-9]+ *(?::|[.)](?= ))(?=.*\w)", re.MULTILINE)
_COUNT = re.compile(r"\b(?:has|with) ([0-9]{1,9}) blocks\b")


@dataclass(frozen=True)
class DesignFile:
    """The lists of blocks in a file, its format, and notes on what was left out."""

    name: str
    format: str
    designs: tuple[BlockList, ...]
    notes: tuple[str, ...]


def read_designs(path: StrPath, *, format: str | None = None) -> DesignFile:
    r"""The blocks in a file, or in standard input for ``"-"``. The points are those that occur in a block.

    ``format`` is text (a block on each line), packed (a character for each point) or brackets. Bare
    lines of different lengths are taken for damage, unless ``format`` is given.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "a.txt")
    ...     _ = path.write_text("[[1, 2], [1, 3], [2, 3]]")
    ...     read_designs(path).designs
    (BlockList(blocks=((0, 1), (0, 2), (1, 2)), points=('1', '2', '3')),)
    """
    check_choice("format", format, FORMATS)
    text = read_text(path)
    notes, stated = list(text.notes), format is not None
    unlabelled, labels = _LABEL.subn("", text.content)
    if labels > 1:
        text = Text(text.name, unlabelled)
        notes.append(f"left out the block's number at the start of {labels} lines")
    format = format or (
        "brackets" if opening_line(text) is not None else "packed" if is_packed(text) else "text"
    )
    if format == "text":
        grid, more = delimited_grid(text, None)
    else:
        grid, more = (packed_grid if format == "packed" else bracket_grid)(text)
    start, stop = (0, len(grid)) if format == "brackets" else grid.prose_margins()
    # Among named points, a line of new names is one more block.
    while start and grid.filled[start - 1] == grid.width and not any(map(is_numeral, grid.typical)):
        start -= 1
    notes += more + [grid.note(i, "title or header") for i in range(start)]
    notes += [grid.note(i, "text after the blocks") for i in range(stop, len(grid))]
    notes += left_out("empty cells", grid.blank_lines)
    if not stated and format != "brackets":
        grid.check_widths(start, stop, "; if the blocks differ in size, pass --format " + format)
    design = _blocks(grid, start, stop, notes)
    declared = _COUNT.search("\n".join(text.lines[: grid.lines[start] - 1]))
    if declared and int(declared[1]) != stop - start:
        raise text.error(
            int(grid.lines[stop - 1]), f"the title declares {declared[1]} blocks, found {stop - start}"
        )
    return DesignFile(text.name, format, (design,), tuple(notes))


def _blocks(grid: Grid, start: int, stop: int, notes: list[str]) -> BlockList:
    rows = [[cell for cell in grid.row(index) if cell] for index in range(start, stop)]
    lines = grid.lines[start:stop].tolist()
    first_line: dict[str, int] = {}
    for line, row in zip(lines, rows, strict=True):
        for cell in row:
            first_line.setdefault(cell, line)
    names: dict[object, str] = {}
    same: dict[str, str] = {}
    for cell, line in first_line.items():
        if MISSING.fullmatch(cell) or re.search(r"[\[\]{},;]", cell):
            raise grid.text.error(line, f"each entry must name one point, found {shown(cell)}")
        value = value_of(cell)
        same[cell] = names.setdefault(cell.casefold() if value is None else value, cell)
        if same[cell] != cell and value is None:
            same[cell] = cell
            notes.append(f"read {shown(names[cell.casefold()])} and {shown(cell)} as different points")
        elif same[cell] != cell:
            notes.append(f"read {shown(same[cell])} and {shown(cell)} as one point")
    points = sorted(set(same.values()), key=lambda p: (1, 0, p) if (v := value_of(p)) is None else (0, v, ""))
    index = {point: number for number, point in enumerate(points)}
    blocks = tuple(tuple(sorted(index[same[cell]] for cell in row)) for row in rows)
    for line, row, block in zip(lines, rows, blocks, strict=True):
        if len(set(block)) < len(block):
            raise grid.text.error(line, f"a block must list each point once, found {shown(' '.join(row))}")
    return BlockList(blocks, tuple(points))
