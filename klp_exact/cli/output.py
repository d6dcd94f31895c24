"""Printing a result."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from klp_exact._report import Report, Table
from klp_exact.errors import InputError

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def output_option(
    description: str, *, name: str = "--output", required: bool = True
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """``-o FILE``. A folder that is not there is refused before the work, not after it."""

    def check(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
        if path is not None and Path(path).is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path is not None and not Path(path).parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
        return path

    return click.option("-o", name, required=required, metavar="FILE", callback=check, help=description)


def show(report: Report, *, as_json: bool, more: dict[str, Any] | None = None, note: str = "") -> None:
    """Print JSON, or tables: fitted to a terminal, and with one unbroken line a row anywhere else.

    ``more`` adds keys to the JSON, and ``note`` says the same under the tables.
    """
    if as_json:
        click.echo(json.dumps(report.to_json() | (more or {})))
        return
    if sys.stdout.isatty():
        for number, table in enumerate(report._tables()):
            if number:
                click.echo()
            _show_on_terminal(table)
    else:
        click.echo(repr(report))
    if note:
        click.echo(note)


def warn(message: str) -> None:
    """Tell the user something beside the result, on standard error."""
    click.echo(f"klp: {message}", err=True)


def _show_on_terminal(table: Table) -> None:
    import rich.console
    import rich.table

    console = rich.console.Console(markup=False, highlight=False, emoji=False)
    if table.title:
        console.print(table.title, style="bold")
    if table.rows:
        grid = rich.table.Table(box=None, pad_edge=False, show_header=bool(table.header))
        for heading in table.header or [""] * len(table.rows[0]):
            grid.add_column(heading, overflow="fold")
        for row in table.rows:
            grid.add_row(*row)
        console.print(grid)
    for note in table.notes:
        console.print(note)
