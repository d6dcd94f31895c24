"""The one way from a file to tables, so that what is read does not depend on the command.

Binary files and markup go to their own readers. From other text the rules of `prints` take off what a
terminal put there. What is left is a value for the grammar, or else a row on each line.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from klp_exact._support.arguments import shown
from klp_exact.errors import InputError
from klp_exact.formats.text.decoding import Text, as_text, check_declared
from klp_exact.formats.text.delimited import COMMENT, DELIMITERS, Row
from klp_exact.formats.text.grid import value_of
from klp_exact.formats.text.latex_table import is_latex, latex_tables
from klp_exact.formats.text.layout import TABLES
from klp_exact.formats.text.npy import NPY_MARK, npy_tables
from klp_exact.formats.text.prints.markup import html_tables, take_off_markdown
from klp_exact.formats.text.prints.page import Page
from klp_exact.formats.text.prints.rules import row_numbers, take_off_decoration
from klp_exact.formats.text.splitting import delimited_table, is_packed, packed_table
from klp_exact.formats.text.table import Table
from klp_exact.formats.text.workbook import workbook_table
from klp_exact.formats.values import is_value, value_tables

_BINARY_MARKS = {"xlsx": b"PK\x03\x04", "npy": NPY_MARK}
_OPENS_LIST = re.compile(
    r"\s*(?:(?:[\w%\[\]]+\s*:?=\s*)?(?:[\w.]+\(\s*(?:\w+,\s*)?)?[\[{](?!,\d+\]|\d+,\])"
    r"|\((?![A-Za-z]+ [A-Za-z])[^()]*,)"
)


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    if value is not None and value not in list(choices):
        raise InputError(f"{name} must be one of {', '.join(map(str, choices))}, found {value!r}")


@dataclass(frozen=True)
class Choices:
    """What the user has settled. None goes by the evidence."""

    format: str | None = None
    header: bool | None = None
    row_labels: bool | None = None
    delimiter: str | None = None
    sheet: str | None = None
    tables: str | None = None
    columns: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        check_choice("delimiter", self.delimiter, DELIMITERS)
        check_choice("header", self.header, (True, False))
        check_choice("row_labels", self.row_labels, (True, False))
        check_choice("tables", self.tables, TABLES)
        if not isinstance(self.sheet, str | None):
            raise InputError(
                f"sheet must be a sheet's name, found a value of type {type(self.sheet).__name__}"
            )

    @property
    def mark(self) -> str | None:
        """The delimiter as a character."""
        return DELIMITERS.get(self.delimiter or "")

    def under(self, table: Table) -> "Choices":
        """These choices, and where they are silent, the labels that the file itself marks."""
        header = table.header if self.header is None else self.header
        row_labels = table.row_labels if self.row_labels is None else self.row_labels
        return replace(self, header=header, row_labels=row_labels)

    def refuse_unused(self, text: Text, format: str, called: str | None = None, **unused: object) -> None:
        """Refuse each flag that is true in ``unused``, and those that are only for another format."""
        sheet, delimiter = self.sheet is not None and format != "xlsx", self.delimiter and format != "text"
        for name, is_unused in {"sheet": sheet, "delimiter": delimiter, **unused}.items():
            if is_unused:
                flag = "--" + name.replace("_", "-")
                raise text.error(None, f"{flag} does not apply to the format {called or format}")


def open_text(name: str, data: bytes) -> Text:
    """The text of a file. That of a workbook or a .npy file is empty, and keeps the bytes."""
    return Text(name, "", data=data) if data.startswith((*_BINARY_MARKS.values(),)) else as_text(name, data)


def read_tables(
    text: Text,
    *,
    format: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    columns: Collection[int] | None = None,
    numbers: bool = False,
) -> list[Table]:
    """The tables in a file, of which there is at least one.

    ``format`` is text, packed, brackets, latex, xlsx or npy. ``columns`` are the only ones that will be used.
    ``numbers`` says that the cells will be read as numbers, so that 110 is one of them.
    """
    binary = next((kind for kind, mark in _BINARY_MARKS.items() if text.data.startswith(mark)), None)
    if format and format != binary and (binary or format in _BINARY_MARKS):
        raise text.error(None, f"--format is {format}, but the file is {binary or 'not in that format'}")
    if binary:
        return npy_tables(text) if binary == "npy" else [workbook_table(text, sheet, columns)]
    if format == "latex" or (not (format or delimiter) and is_latex(text)):
        return latex_tables(text)
    if tables := html_tables(text):
        return tables
    page = Page(text)
    take_off_markdown(page)
    take_off_decoration(page)
    if format != "text" and not (delimiter or columns):
        row_numbers(page)
    tables = _split(page, format or ("text" if delimiter else None), delimiter, numbers=numbers)
    return [_marked(table, page, numbers=numbers) for table in tables]


def _split(page: Page, format: str | None, delimiter: str | None, *, numbers: bool) -> list[Table]:
    text = page.text
    if page.sizes and not text.content.strip():
        line, shape = page.sizes.pop()
        if 0 not in shape:
            raise text.error(line, "this describes a matrix but holds no entries; in Sage, print A.str()")
        return [Table(text, [], "text" if page.system else "brackets", shape=shape)]
    if page.cells:
        return [delimited_table(text, delimiter or " ", page.cells, numbers=numbers)]
    if format == "text" and page.find(r"\s*(?:\w+\s*:?=\s*)?[Mm]atrix\(.*\[") and is_value(text):
        return value_tables(text)  # its commas part arguments, and not only cells
    if format in (None, "brackets") and (_opens_value(page) or format):
        # The titles stay in sight, since one may count the rows.
        return [replace(table, text=text) for table in value_tables(page.text)]
    if format == "packed" or (format is None and not numbers and is_packed(text)):
        return [packed_table(text)]
    return [delimited_table(text, delimiter, {}, numbers=numbers)]


def _opens_value(page: Page) -> bool:
    """Whether the lines hold a value. Titles above it are set aside."""
    lines = page.lines
    if not page.marked:
        return False
    if is_value(page.text):
        return True
    for at, line in enumerate(lines[:100]):
        if _OPENS_LIST.match(line):
            closed = re.search(r"[\]})][\s,;]*(?:#.*)?$|[\[{,]\s*$", line)
            rest = "".join(lines[at + 1 : at + 6]).strip()
            if not closed and rest and not re.search(r"[\]})]", rest):
                return False
            for above, title in enumerate(lines[:at]):
                if not COMMENT.match(title) and re.fullmatch(r"[^(\[{]*[\]})][\s,]*", title):
                    raise page.source.error(
                        above + 1, f"a row must have both its brackets, found {shown(title)}"
                    )
                page.erase(f"title or comment {shown(title.strip())}", [above])
            return True
        if not COMMENT.match(line) and re.match(r"\s*[-+0-9]", line) and not re.search(r"[^\W\d]{3}", line):
            break
    return False


def _marked(table: Table, page: Page, *, numbers: bool) -> Table:
    """The table with what its decoration said, which must be true."""
    table = replace(
        table,
        notes=(*page.notes, *table.notes),
        rings=(*page.rings, *table.rings),
        system=page.system or table.system,
        header=table.header if page.header is None else page.header,
        row_labels=table.row_labels if page.row_labels is None else page.row_labels,
    )
    for line, shape in page.sizes:
        # A frame's size leaves out its header and its labels.
        margin, rows = int(bool(table.row_labels)), table.rows
        found = (len(rows) - margin, len(rows[-1].cells) - margin) if rows else table.shape or (0, 0)
        check_declared(table.text, line, shape, found)
    if numbers and table.system == "tibble":
        for line, cells in table.rows[1:]:
            if rounded := [cell for cell in cells if "." in cell]:
                raise table.text.error(
                    line, f"a tibble shows three digits, so {shown(rounded[0])} may be rounded; use write.csv"
                )
    return _with_zeros(table)


def _with_zeros(table: Table) -> Table:
    """GAP, Sage and R may print a dot for 0. Elsewhere it is a missing value, so no 0 may be in sight."""
    content = table.text.content
    if not re.search(r" \.(?![^\s\]])", content[:100_000]) or table.delimiter != " ":
        return table
    margin = int(bool(table.row_labels) and table.rows[0].cells[1] == "[,1]")  # R, whose gaps are NA
    cells = [cell for row in table.rows[margin:] for cell in row.cells[margin:]]
    symbols = set(cells) - {"."}
    if "." not in cells or not all(map(value_of, symbols)):
        return table
    rings = table.rings
    if table.format != "brackets" and not margin:
        # GAP indents its rows, and there 0 is about as common as any other element.
        is_indented = all(table.text.lines[line - 1].startswith(" ") for line, _ in table.rows)
        is_common = 2 * (len(symbols) + 1) * cells.count(".") >= len(cells)
        if not (is_indented and is_common and all(map(str.isdecimal, symbols))):
            return table
        rings += ((table.rows[0].line, "GAP's dots of a finite field"),)
    rows = [Row(line, ["0" if cell == "." else cell for cell in cells]) for line, cells in table.rows]
    return replace(table, cells=rows, rings=rings, notes=(*table.notes, "read each dot as 0"))
