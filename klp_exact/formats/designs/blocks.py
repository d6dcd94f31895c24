"""The blocks in a table, and the signs that the table may be something else, such as an incidence matrix."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import combinations
from math import comb

from klp_exact._support.arguments import shown
from klp_exact.arrays.array import BlockList
from klp_exact.formats.tables import Choices
from klp_exact.formats.text.decoding import Text, check_table_count
from klp_exact.formats.text.delimited import Row, counts
from klp_exact.formats.text.grid import MISSING, Grid, is_numeral, value_of
from klp_exact.formats.text.labels import BLOCK_LABELS, marks_rows
from klp_exact.formats.text.layout import (
    COLUMN_NUMBERS,
    Doubt,
    body,
    enumerates,
    gives_size,
    refuse_repeated_header,
)

_LABEL_CELL = re.compile(r"b(?:lock)?[ _-]?[0-9]+|\[[0-9]+,\]", re.IGNORECASE)
_POINT_LIST = re.compile(r"[\[{(]?[0-9]+(?:[ ,]+[0-9]+)+[\]})]?")
_COUNT = re.compile(r"\b(?:has|with) ([0-9]{1,9}) blocks\b")
_NO_POINT = re.compile(
    r"[\[\]{},;]|<.*>|=|^[%:()]$|^\(?\\?[pb]?mod(?:ulo)?(?:$| )|^etc\.?$|[0-9]\.\.", re.IGNORECASE
)
_TUPLE = re.compile(r"\([^(),]+(?:,[^(),]+)+\)")
_BLOCK = re.compile(r"(?:blocks?|blk)[\W_]*(?:no|nr|number|id)?\.?", re.IGNORECASE)
_POINT = re.compile(r"point|element|trt|treat(?:ment)?s?|variety|entry|gen(?:otype)?", re.IGNORECASE)
_REPLICATE = re.compile(r"rep(?:licate|lication)?s?", re.IGNORECASE)
_MAX_PAIRS = 10**6


def blocks_in_grid(
    source: Text, grid: Grid, layout: str, choices: Choices, notes: list[str]
) -> list[BlockList]:
    """The designs in a table. ``source`` is the file with the titles that the table has lost."""
    text, format, header, tables = grid.text, choices.format, choices.header, choices.tables
    if header is not False and all(map(is_numeral, grid.typical)):
        refuse_repeated_header(grid)
    start, stop, names = body(
        grid,
        header,
        notes,
        first_block_doubt
        if format not in ("words", "blocks-as-columns") and layout != "brackets"
        else lambda *_: False,
        margins=_margins(grid, layout, header),
        sizes=lambda start, stop: _sizes(grid, start, stop),
        may_have_size=layout != "brackets",
    )
    is_alone = header is None and stop - start == 1 and layout == "text" and format != "words"
    if is_alone and is_header_alone(grid.row(start)):
        raise text.error(
            int(grid.lines[-1]), "the file ends before any block; --no-header reads this line as one"
        )
    if choices.row_labels is None and (listed := _long_form(grid, start, stop, names, notes)):
        return [block_list(text, listed, notes)]
    rows = [Row(int(grid.lines[i]), list(filter(None, grid.row(i)))) for i in range(start, stop)]
    if len(grid.row(start)) > len(rows[0].cells):
        notes.append("left out the empty cells beside the points")
    if choices.row_labels or (choices.row_labels is None and _has_labels(grid, start, names, rows)):
        notes.append(f"left out column 1: the blocks' labels, from {shown(rows[0].cells[0])}")
        rows = [Row(line, cells[1:]) for line, cells in rows]
    elif choices.row_labels is None and len(names) == 2 < len(rows) and counts([c[0] for _, c in rows], 0, 1):
        notes.append("kept column 1, though it may number the blocks; --row-labels leaves it out")
    if format is None and all(len(cells) == 1 and _POINT_LIST.fullmatch(cells[0]) for _, cells in rows):
        notes.append("read each cell as a list of points")
        rows = [Row(line, re.findall("[0-9]+", cells[0])) for line, cells in rows]
    if format == "words":
        lines = [blocks_as_words(text, row) for row in rows]
        are_whole = (covers_pairs([block.cells for block in line]) for line in lines)
        if len(lines) > 1 and (tables == "several" or (tables is None and all(are_whole))):
            check_table_count(text, len(lines))
            notes.append("read each line as a design" + "; --tables one joins them" * (not tables))
            return [block_list(text, line, notes) for line in lines]
        rows = [block for line in lines for block in line]
    elif format == "blocks-as-columns":
        grid.check_widths(start, stop)
        rows = [Row(rows[0].line, list(cells)) for cells in zip(*(row.cells for row in rows), strict=True)]
    elif format is None:
        refuse_other_readings(text, rows, layout, notes)
        if layout != "brackets":
            grid.check_widths(start, stop, "; if the blocks differ in size, pass --format " + layout)
    design = block_list(text, rows, notes)
    above = max(int(grid.lines[0]) - 4, 0) if grid.lines[0] > 100 else 0
    declared = _COUNT.findall("\n".join(source.lines[above : rows[0].line - 1]))
    if declared and int(declared[-1]) != len(rows):
        raise text.error(rows[-1].line, f"the title declares {declared[-1]} blocks, found {len(rows)}")
    return [design]


def _long_form(grid: Grid, start: int, stop: int, names: list[str], notes: list[str]) -> list[Row]:
    """The blocks of a field plan, whose rows each put one point in one block; else none."""
    names = [""] * (len(grid.row(start)) - len(names)) + names
    blocks, points = ([at for at, name in enumerate(names) if h.fullmatch(name)] for h in (_BLOCK, _POINT))
    if len(names) == 2 and len(blocks) == 1:
        points = [1 - blocks[0]]
    if len(blocks) != 1 or len(points) != 1:
        return []
    grid.check_widths(start, stop)
    # Blocks may be numbered anew in each replicate.
    keys = [at for at, name in enumerate(names) if _REPLICATE.fullmatch(name)] + blocks
    found: dict[tuple[str, ...], Row] = {}
    for at in range(start, stop):
        cells = grid.row(at)
        block = found.setdefault(tuple(cells[key] for key in keys), Row(int(grid.lines[at]), []))
        block.cells.append(cells[points[0]])
    if len(found) == stop - start:
        return []
    others = [shown(name) for at, name in enumerate(names) if name and at not in keys + points]
    notes.append(
        f"read each row as one point, under {shown(names[points[0]])}, of the block that it names; "
        + f"left out {', '.join(others)}; " * bool(others)
        + "--no-row-labels reads each row as a block"
    )
    return list(found.values())


def _margins(grid: Grid, layout: str, header: bool | None) -> tuple[int, int]:
    start, stop = (0, len(grid)) if layout == "brackets" else grid.prose_margins()
    # Among named points, a line of new names is one more block.
    is_block = header is False or (header is None and not any(map(is_numeral, grid.typical)))
    while start and grid.filled[start - 1] == grid.width and is_block:
        start -= 1
    return start, stop


def _sizes(grid: Grid, start: int, stop: int) -> list[tuple[int, ...]]:
    """A size line may give v and b in either order, or v and k."""
    v = len({cell for at in range(start, stop) for cell in grid.row(at) if cell})
    return [(v, stop - start), (stop - start, v), (v, grid.width)]


def _has_labels(grid: Grid, start: int, names: list[str], rows: list[Row]) -> bool:
    firsts = [cells[0] for _, cells in rows]
    if set(firsts) in ({"-"}, {"*"}, {"•"}) and len(rows) > 1:
        return min(len(cells) for _, cells in rows) > 1  # a list's bullets
    if len(set(firsts)) < len(firsts) or len(rows) < 2 or min(len(cells) for _, cells in rows) < 2:
        return False
    if all(map(_LABEL_CELL.fullmatch, firsts)):
        return set(firsts).isdisjoint(cell for _, cells in rows for cell in cells[1:])
    above = " ".join(grid.row(start - 1)).strip().lower() if start else ""
    if re.fullmatch(r"block (?:points|elements|treatments)", above) and "|" in grid.text.content:
        return True
    return marks_rows(names, firsts, len(grid.row(start)), BLOCK_LABELS)


def block_list(text: Text, numbered: list[Row], notes: list[str]) -> BlockList:
    lines, rows = zip(*numbered, strict=True)
    first_line: dict[str, int] = {}
    for line, row in zip(lines, rows, strict=True):
        for cell in row:
            first_line.setdefault(cell, line)
    names: dict[object, str] = {}
    same: dict[str, str] = {}
    for cell, line in first_line.items():
        if MISSING.fullmatch(cell) or (_NO_POINT.search(cell) and not _TUPLE.fullmatch(cell)):
            raise text.error(line, f"each entry must name one point, found {shown(cell)}")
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
            advice = "; if column 1 numbers the blocks, pass --row-labels" * (row[0] in row[1:])
            if len(rows) < len(row):
                advice = "; if each column is a block, pass --format blocks-as-columns"
            if row.count("-") > 1:
                advice = "; separate the points with blanks or commas, not dashes"
            if any("(" in cell for cell in row):
                advice = "; put each block on a line of its own, with no parentheses"
            raise text.error(line, f"a block must list each point once, found {shown(' '.join(row))}{advice}")
    return BlockList(blocks, tuple(points))


def covers_pairs(blocks: Sequence[Sequence[Hashable]]) -> bool:
    """Whether blocks of one size, short of all the points, join every two: the look of a whole design."""
    v, k = len({point for block in blocks for point in block}), len(blocks[0]) if blocks else 0
    if not 1 < k < v or any(not len(set(block)) == len(block) == k for block in blocks):
        return False
    if not comb(v, 2) <= len(blocks) * comb(k, 2) <= _MAX_PAIRS:
        return False
    return len({frozenset(pair) for block in blocks for pair in combinations(block, 2)}) == comb(v, 2)


def is_numbered_names(names: list[str]) -> bool:
    """Names such as P1 P2 P3."""
    return len(names) > 1 and all(re.fullmatch(r"\D+[0-9]+", name) for name in names[1:])


def is_header_alone(cells: list[str]) -> bool:
    """Whether a file's only row is names. Short words of one length may be blocks written as words."""
    names = list(filter(None, cells))
    is_words = not any(map(is_numeral, names)) and len(names) > 1
    may_be_blocks = len(set(map(len, names))) == 1 < len(names[0]) and "".join(names).isalpha()
    return is_numbered_names(cells) or (is_words and not may_be_blocks and all(n[0].isalpha() for n in names))


def first_block_doubt(grid: Grid, start: int, stop: int) -> Doubt | bool:
    """Whether the first row stands apart from the blocks below it."""
    top = list(filter(None, grid.row(start)))
    uses = Counter(cell for at in range(start + 1, stop) for cell in grid.row(at) if cell)
    new, height = sum(cell not in uses for cell in top), stop - start - 1
    if new == len(top) > 1 and any(map(BLOCK_LABELS.fullmatch, top)) and not any(map(is_numeral, top)):
        return True
    if max(uses.values()) < 2:
        return False
    # Every point of a design lies in as many blocks as any other.
    spoils_balance = len(set(uses.values())) == 1 and len(top) < len(uses) and height > 2
    if new == len(top) and not any(map(is_numeral, top)):
        return Doubt("a header", is_numbered_names(top) or (spoils_balance and new > 2))
    if len(top) > 1 and enumerates(top) and (spoils_balance or (new and counts(top, 0))):
        return Doubt(COLUMN_NUMBERS if counts(top, 0) else "a header", spoils_balance and new > 0)
    v, k = len(uses), grid.width
    if spoils_balance and gives_size(
        top, (v, height), (v, k), (height, k), (height, v), (2, v, k), (3, v, k)
    ):
        return Doubt("the design's parameters", new > 0 or len(set(top)) < len(top))
    return Doubt("a header", False) if spoils_balance and new else False


def _words(cells: list[str]) -> list[str]:
    return re.findall(r"[^\s,;]+", " ".join(cells).removesuffix("."))


def blocks_as_words(text: Text, row: Row) -> list[Row]:
    words = _words(row.cells)
    if odd := next((word for word in words if not all(c.isalnum() or c == "∞" for c in word)), None):
        raise text.error(row.line, f"a block must be letters and digits, found {shown(odd)}")
    return [Row(row.line, list(word)) for word in words]


def refuse_other_readings(text: Text, rows: list[Row], layout: str, notes: list[str]) -> None:
    """An incidence matrix, blocks as books print them (124, 235, 346) or as columns, or remarks."""
    line, lines = rows[0].line, [_words(cells) for _, cells in rows]
    words = [word for line_words in lines for word in line_words]
    distinct = set(words)
    if {cell for _, cells in rows for cell in cells[1:]} <= {"0", "1", "."} and len(words) > 2 * len(rows):
        raise text.error(
            line,
            "this looks like an incidence matrix; pass --format points-by-blocks if a row is a point, "
            "or --format blocks-by-points if it is a block",
        )
    size = max(map(len, distinct), default=0)
    is_alike = (
        size > 1 and len(distinct) > 2 and all(len(set(word)) == len(word) == size for word in distinct)
    )
    if is_alike and (2 * len(distinct) > len(words) or all(map(covers_pairs, lines))):
        raise text.error(
            line,
            f"{shown(words[0])} may be a block of {size} points or one point; pass --format words if each "
            f"word is a block, or --format {layout} if it is a point",
        )
    # One named point, ∞, is usual beside numbered ones, but not in every block.
    is_numbered = all(len(cells) > 1 and all(map(is_numeral, cells[:-1])) for _, cells in rows)
    if is_numbered and len(rows) > 2 and not any(is_numeral(cells[-1]) for _, cells in rows):
        raise text.error(
            line,
            f"the last column holds words, such as {shown(rows[0].cells[-1])}; remove it, "
            f"or pass --format {layout} if each cell is one point",
        )
    if 1 < len(rows) < len(distinct) and all(
        len(cells) == len(set(cells)) == len(distinct) for cells in lines
    ):
        advice = "pass --format blocks-as-columns if each column is a block"
        if covers_pairs(list(zip(*lines, strict=True))):
            raise text.error(
                line, f"every row holds every point; {advice}, or --format {layout} if each row is"
            )
        notes.append(f"read each row as a block, though it holds every point; {advice}")
    uses = Counter(cell for _, cells in rows for cell in cells)
    named = [cell for cell in uses if not is_numeral(cell)]
    if len(named) == 1 == uses[named[0]] and uses.total() > 2 * len(uses):
        where = next(row.line for row in rows if named[0] in row.cells)
        notes.append(
            f"read {shown(named[0])} on line {where} as a point, though it is the only word among numbers"
        )
    firsts = [cells[0] for _, cells in rows if len(cells) > 2]
    is_uneven = len(set(uses.values())) > 1
    if is_uneven and len(firsts) == len(rows) > max(len(distinct) // 2, 3) and counts(firsts, 0, 1):
        notes.append("kept column 1, though it may number the blocks; --row-labels leaves it out")
    lasts = [cells[-1] for _, cells in rows if len(cells) > 2]
    is_apart = len(lasts) == len(rows) > 3 and all(uses[cell] == 1 for cell in lasts)
    if is_uneven and (is_apart or (len(lasts) == len(rows) > 3 and counts(lasts, 0, 1))):
        notes.append(f"kept the last column, from {shown(lasts[0])}; if it labels the blocks, remove it")
