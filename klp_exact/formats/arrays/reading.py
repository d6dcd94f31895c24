"""Telling the format of a file of arrays, and reading it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Integral

from klp_exact._runtime.files import StrPath
from klp_exact.arrays.array import Array
from klp_exact.errors import InputError
from klp_exact.formats.arrays import oapackage
from klp_exact.formats.arrays.catalogues import dataplot_table, is_dataplot, is_kuhfeld, read_kuhfeld
from klp_exact.formats.arrays.table import REMARK_NAME, are_several_arrays, array_of_grid, array_of_integers
from klp_exact.formats.tables import Choices, check_choice, open_text, read_tables
from klp_exact.formats.text.decoding import Text, read_data
from klp_exact.formats.text.delimited import Row
from klp_exact.formats.text.labels import without_remarks
from klp_exact.formats.text.latex_table import is_latex
from klp_exact.formats.text.layout import parts, refuse_sparse
from klp_exact.formats.text.table import Table, refuse_more_than_rows, tuples_in

_OWN_FORMATS = ("oapackage", "oapackage-binary", "kuhfeld", "dataplot")
FORMATS = ("text", "packed", "brackets", "latex", *_OWN_FORMATS, "xlsx", "npy")
GENERATOR_MARK = "A generator matrix, not an array"
_MAX_FILE_COLUMNS = 10**6


@dataclass(frozen=True)
class ArrayFile:
    """The arrays in a file, its format, and notes on each line or column left out."""

    name: str
    format: str
    arrays: tuple[Array, ...]
    notes: tuple[str, ...]


def read_arrays(
    path: StrPath,
    *,
    format: str | None = None,
    columns: Iterable[int] | None = None,
    header: bool | None = None,
    row_labels: bool | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    tables: str | None = None,
) -> ArrayFile:
    r"""Read the arrays of symbols in a file, or in standard input if the path is ``"-"``.

    An option left as None is worked out from the file. If the file leaves it in doubt, `InputError` names the
    option to pass.

    ``format`` takes the values of ``klp check --format``, where text covers CSV. ``columns`` lists the
    columns to keep, by their numbers in the file, from 1. ``header`` and ``row_labels`` say whether the first
    row and the first column are labels. ``delimiter`` is comma, semicolon, tab, pipe or space. ``sheet``
    names a sheet of a workbook. ``tables`` is "one" if blank lines lie inside one array, and "several" if
    they separate arrays.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "a.csv")
    ...     _ = path.write_text("run,A,B\n1,-,-\n2,-,+\n3,+,-\n4,+,+\n")
    ...     read = read_arrays(path)
    >>> read.arrays[0].shape, read.notes
    ((4, 2), ("left out line 1: header 'run A B'", "left out column 1 ('run'): row labels"))
    """
    check_choice("format", format, FORMATS)
    choices = Choices(format, header, row_labels, delimiter, sheet, tables, _column_numbers(columns))
    name, data = read_data(path)
    is_binary = oapackage.is_oapackage_binary(data)
    text = Text(name, "") if is_binary else open_text(name, data)
    if is_binary and format in (None, "oapackage"):
        format = "oapackage-binary"
    if is_binary != (format == "oapackage-binary") or (text.data and format in _OWN_FORMATS):
        found = "oapackage-binary" if is_binary else "not in that format"
        raise text.error(None, f"--format is {format}, but the file is {found}")
    if text.content.lstrip("#% ").startswith(GENERATOR_MARK):
        raise text.error(1, "this is a generator matrix, not an array; `klp construct` verified it by rank")
    if not (format := format or (None if delimiter else _own_format(text))):
        refuse_sparse(text)
        if text.suffix in (".g6", ".s6"):
            raise text.error(None, "this is graph6 or sparse6, not an array; `klp smith` reads its graphs")
    notes, found_tables = list(text.notes), list[Table]()
    if format not in _OWN_FORMATS:
        found_tables = read_tables(
            text, format=format, delimiter=choices.mark, sheet=sheet, columns=choices.columns
        )
        format = format or found_tables[0].format_of_symbols
    has_lines = format in ("text", "packed", "brackets", "xlsx")
    choices.refuse_unused(
        text, format, tables=tables and not has_lines, header=header and not has_lines and format != "latex"
    )
    if format == "dataplot":
        found_tables, choices = [dataplot_table(text)], replace(choices, tables="one")
    if found_tables:
        arrays = [array for table in found_tables for array in _arrays_in(table, choices, notes)]
    else:
        read = read_kuhfeld if format == "kuhfeld" else oapackage.read_oapackage_text
        stored = oapackage.read_oapackage_binary(text, data) if is_binary else read(text, notes)
        arrays = [array_of_integers(text, rows, choices, notes) for rows in stored]
    if not arrays:
        raise text.error(None, "the file must hold an array, found none")
    return ArrayFile(name, format, tuple(arrays), tuple(dict.fromkeys(notes)))


def _arrays_in(table: Table, choices: Choices, notes: list[str]) -> list[Array]:
    runs = [run for row in table.rows for run in tuples_in(row)] if table.constructor == "cycles" else []
    if runs and all(len(run.cells) == len(runs[0].cells) > 0 for run in runs):
        notes.append("read each tuple as a run; if they are cycles, pass --as permutations")
        table = replace(table, cells=runs, constructor=None)
    if table.constructor == "design" and table.arguments.keys() <= {"points", "t"}:
        notes.append("read only the blocks of this design, as rows; --as design reads all of it")
    else:
        refuse_more_than_rows(table, "an array")
    if table.is_sparse:
        raise table.text.error(None, "this is a sparse matrix; save it as a table")
    if table.stored is not None and table.stored.dtype.kind in "iu":
        return [array_of_integers(table.text, table.stored, choices, notes)]
    # Other headings of remarks, such as Source, may well name a factor.
    top = (cell for row in islice(table.cells, 5) if isinstance(row, Row) for cell in row.cells)
    if choices.columns is None and choices.header is not False and any(map(REMARK_NAME.fullmatch, top)):
        table = without_remarks(table, only_words=True)
    notes += table.notes
    grid = table.grid
    if choices.header is None:
        # A packed row has no room for a header.
        is_packed = table.format == "packed" and not grid.is_prose(0) and grid.filled[0] == grid.width
        choices = replace(choices, header=False if is_packed else table.header)
    has_labels = choices.row_labels is None and bool(table.row_labels)
    pieces = parts(table, choices.tables, notes, are_several_arrays)
    return [array_of_grid(piece, choices, notes, has_labels=has_labels) for piece in pieces]


def _column_numbers(columns: Iterable[int] | None) -> tuple[int, ...] | None:
    if columns is None:
        return None
    if isinstance(columns, str | bytes) or not isinstance(columns, Iterable):
        raise InputError(
            f"columns must be a sequence of numbers, found a value of type {type(columns).__name__}"
        )
    numbers = tuple(islice(columns, _MAX_FILE_COLUMNS + 1))
    if not numbers or not all(
        isinstance(n, Integral) and not isinstance(n, bool) and 1 <= int(n) <= _MAX_FILE_COLUMNS
        for n in numbers
    ):
        raise InputError(f"columns must be one or more integers from 1 to {_MAX_FILE_COLUMNS}")
    if len(set(numbers)) < len(numbers):
        raise InputError("columns must name each column once, found one twice")
    return tuple(map(int, numbers))


def _own_format(text: Text) -> str | None:
    """LaTeX may quote any of them, so it comes first."""
    for format, matches in (
        ("latex", is_latex),
        ("oapackage", oapackage.is_oapackage_text),
        ("kuhfeld", is_kuhfeld),
        ("dataplot", is_dataplot),
    ):
        if matches(text):
            return format
    return None
