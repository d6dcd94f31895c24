"""The one model of a table: rows of cells with their line numbers, and what the file says about them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from klp_exact.formats.text.decoding import Text
from klp_exact.formats.text.delimited import Row
from klp_exact.formats.text.grid import DigitRows, Grid

_SIZED_LIST = re.compile(r"atrix\(.*[0-9],\s*[0-9]+,\s*\[\s*[-0-9]")


@dataclass(frozen=True, repr=False)
class Table:
    """Rows may differ in length, and titles that no rule could tell from data are still among them."""

    text: Text
    #: The rows as they were split. A large file is split anew each time that this is iterated.
    cells: Iterable[Row | DigitRows]
    #: text, packed, brackets, latex, xlsx or npy.
    format: str = "text"
    notes: tuple[str, ...] = ()
    delimiter: str = " "
    #: True where the file marks the first row, or the first column, as labels; False where it has none.
    header: bool | None = None
    row_labels: bool | None = None
    #: Each ring that the file names, with its line. Symbols may lie in any; a matrix's entries may not.
    rings: tuple[tuple[int, str], ...] = ()
    #: julia, macaulay2 or json, where its marks were found.
    system: str | None = None
    #: The declared height and width, already checked. Only an empty or a sparse table needs them.
    shape: tuple[int, int] | None = None
    #: Whether each row is a row number, a column number and a value, with the numbers counted from 1.
    is_sparse: bool = False
    #: "(" if every row was a tuple, which may also be a cycle; "[" for other rows in brackets.
    brackets: str = ""
    #: Whether only its being taller than wide chose the rows over the columns, which for a matrix is no sign.
    may_be_transposed: bool = False
    #: Whether the table was one in a list of tables.
    is_listed: bool = False
    #: The numpy array of a .npy file, which is quicker to use than its cells.
    stored: Any = None
    #: The call that held the rows, and its other arguments. An interpreter refuses any that it does not use.
    constructor: str | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def rows(self) -> list[Row]:
        """The rows that hold anything, without the bars that mark blocks."""
        rows: list[Row] = []
        for batch in self.cells:
            rows += batch.rows() if isinstance(batch, DigitRows) else [batch]
        if self.format == "latex" or (self.format != "brackets" and "|" in self.text.content):
            rows = [Row(line, [cell for cell in cells if cell != "|"]) for line, cells in rows]
        return [row for row in rows if any(row.cells)]

    @cached_property
    def grid(self) -> Grid:
        """The same rows with each distinct cell numbered, for those who compare symbols."""
        return Grid(self.text, self.cells)

    @property
    def format_of_symbols(self) -> str:
        """JSON records count as text, and so does one list that a matrix's two sizes cut into rows."""
        is_cut = self.constructor == "matrix" and _SIZED_LIST.search(self.text.content[:1000])
        return "text" if is_cut or (self.system == "json" and self.header) else self.format


def tuples_in(row: Row) -> list[Row]:
    """A row for each cell such as ``(1,0,2)``, if every cell is one; else none."""
    if not all(cell.startswith("(") and cell.endswith(")") for cell in row.cells):
        return []
    return [Row(row.line, cell[1:-1].replace(",", " ").split()) for cell in row.cells]


def refuse_more_than_rows(table: Table, kind: str) -> None:
    """A group, a modulus or an empty row has no place in ``kind``, such as "a matrix"."""
    if table.constructor in ("group", "cycles"):
        raise table.text.error(
            None, f"these are permutations, not {kind}; klp check --as permutations reads them"
        )
    if table.arguments:
        raise table.text.error(
            None,
            f"{kind} has no use for the {' or the '.join(table.arguments)} given with these rows; "
            "klp check --as design reads a design",
        )
    if table.format == "brackets" and table.rows:
        for number, row in enumerate(table.cells, 1):
            if isinstance(row, Row) and not any(row.cells):
                width = len(table.rows[0].cells)
                raise table.text.error(row.line, f"row {number} must have {width} entries, found 0")
