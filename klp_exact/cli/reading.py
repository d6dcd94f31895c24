"""The flags of every command that reads a matrix."""

import functools
from collections.abc import Callable
from typing import Any

import click

from klp_exact.cli.output import warn
from klp_exact.formats import read_matrix
from klp_exact.formats.delimited import DELIMITERS
from klp_exact.formats.matrix import FORMATS
from klp_exact.formats.numbers import DECIMAL_MARKS

_NAMES = ("format", "delimiter", "header", "row_labels", "decimal", "as_written")
_PARAMETERS = (
    click.argument("file"),
    click.option(
        "--format", type=click.Choice(FORMATS), help="The format, where FILE leaves a doubt; text covers CSV."
    ),
    click.option(
        "--delimiter", type=click.Choice(list(DELIMITERS)), help="What separates the entries of a row."
    ),
    click.option("--header/--no-header", default=None, help="Whether the first row names the columns."),
    click.option(
        "--row-labels/--no-row-labels", default=None, help="Whether the first column names the rows."
    ),
    click.option(
        "--decimal",
        type=click.Choice(list(DECIMAL_MARKS)),
        help="The decimal mark; the other one groups thousands.",
    ),
    click.option(
        "--as-written", is_flag=True, help="Take numbers that look damaged, like 1.23E+15, as exact."
    ),
)


def matrix_argument(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add FILE and the reader's flags. Print the file's notes, and pass it on as ``matrix``."""

    @functools.wraps(command)
    def reading(*arguments: Any, file: str, **options: Any) -> Any:
        matrix = read_matrix(file, **{name: options.pop(name) for name in _NAMES})
        for note in matrix.notes:
            warn(f"{matrix.name}: {note}")
        return command(*arguments, matrix=matrix, **options)

    decorated: Callable[..., Any] = reading
    for parameter in reversed(_PARAMETERS):
        decorated = parameter(decorated)
    return decorated
