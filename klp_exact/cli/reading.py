"""The flags of every command that reads a matrix. The readers are loaded only when they are needed."""

import functools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from klp_exact.cli.options import Command, Decorator, decorated, file_argument, reading_option
from klp_exact.cli.output import warn

if TYPE_CHECKING:
    from klp_exact.formats import MatrixFile


class _ReadersChoice(click.Choice[str]):
    def __init__(self, flag: str) -> None:
        self._flag, self.case_sensitive = flag, True

    @functools.cached_property
    def choices(self) -> tuple[str, ...]:  # type: ignore[override]
        from klp_exact.formats.matrices.graphs import GRAPH_MATRICES
        from klp_exact.formats.matrices.reading import FORMATS
        from klp_exact.formats.text.delimited import DELIMITERS
        from klp_exact.formats.text.numbers import DECIMAL_MARKS

        words = {
            "format": FORMATS,
            "delimiter": DELIMITERS,
            "decimal": DECIMAL_MARKS,
            "graph": GRAPH_MATRICES,
        }
        return tuple(words[self._flag])


def _choice(flag: str, description: str) -> Decorator:
    return reading_option(f"--{flag}", type=_ReadersChoice(flag), help=description)


def _yes_or_no(flag: str, description: str) -> Decorator:
    return reading_option(f"--{flag}/--no-{flag}", default=None, help=description)


#: The option for each keyword of `read_matrix`. One that is not given has the value None.
READER_OPTIONS = {
    "format": _choice("format", "The format of FILE, if it cannot be detected. For CSV, choose text."),
    "delimiter": _choice("delimiter", "What separates the entries of a row."),
    "header": _yes_or_no("header", "Whether the first row names the columns."),
    "row_labels": _yes_or_no("row-labels", "Whether the first column names the rows."),
    "decimal": _choice(
        "decimal", "The decimal mark. The other mark is then read as a separator of thousands."
    ),
    "as_written": reading_option(
        "--as-written",
        is_flag=True,
        default=None,
        help="Accept numbers that a spreadsheet may have rounded, such as 1.23E+15, as exact.",
    ),
    "part": reading_option(
        "--part", type=click.IntRange(1), metavar="N", help="Read only the Nth matrix in FILE."
    ),
    "graph": _choice("graph", "Which matrix of the graph in FILE to take. The default is adjacency."),
    "sheet": reading_option("--sheet", metavar="NAME", help="The sheet to read, if FILE is a workbook."),
}


def reader_options(command: Command) -> Command:
    return decorated(command, READER_OPTIONS.values())


def take_reader_flags(options: dict[str, Any]) -> dict[str, Any]:
    """Remove the reader's flags from ``options``, and return those that were given."""
    return {name: value for name in READER_OPTIONS if (value := options.pop(name)) is not None}


def read_aloud(file: str, flags: Mapping[str, Any]) -> "MatrixFile":
    """Read a matrix, and say what was read and what was left out."""
    from klp_exact.formats import read_matrix

    matrix = read_matrix(file, **flags)
    warn(f"{matrix.name}: read a {matrix.shape[0]} × {matrix.shape[1]} matrix, format {matrix.format}")
    for note in matrix.notes:
        warn(f"{matrix.name}: {note}")
    return matrix


def matrix_argument(command: Command) -> Command:
    """Add FILE and the reader's flags. Say what was read, and pass it on as ``matrix``."""

    @functools.wraps(command)
    def reading(file: str, **options: Any) -> Any:
        matrix = read_aloud(file, take_reader_flags(options))
        return command(matrix=matrix, **options)

    return decorated(reading, [file_argument("file"), reader_options])
