"""Printing a result. Standard output is for the result alone, which may be JSON."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

import click

from klp_exact._runtime.folders import go_home
from klp_exact._runtime.inside import is_worker, keep
from klp_exact._support.report import Report, Table, printable
from klp_exact.errors import InputError, LimitError

#: The key of click's ``Context.meta`` that says whether --json was given.
WANTS_JSON = "klp.json"
VERDICT_STATUS = {"holds": 0, "refuted": 1, "undecided": 3}
# Copies of a result so far may take this long, and then this share of the run. On a huge grid they can lag.
_FREE_SECONDS = 0.2
_SHARE = 0.05

_reserved: list[TextIO | None] = []


@contextmanager
def reserving_stdout() -> Iterator[None]:
    """Keep standard output as the stream for results. What any other code prints goes to standard error."""
    _reserved.append(sys.stdout)
    if is_worker():
        # For good, since a user's threads and exit functions outlast the command. The worker has already
        # diverted descriptor 1. The stream is a new one, which the user's code may close or wrap.
        spare = open(os.dup(sys.stderr.fileno()), "w", 1, sys.stderr.encoding, "backslashreplace")  # noqa: SIM115
        vars(sys).update(stdout=spare, __stdout__=spare)
        yield
        return
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _reserved.pop()


def _result_stream() -> TextIO | None:
    return _reserved[-1] if _reserved else sys.stdout


def protect_input(source: str | None, *outputs: str | None) -> None:
    """Refuse an output that would replace the file being read, under whatever name."""
    go_home()
    if source is None:
        return
    for output in filter(None, outputs):
        with suppress(OSError):
            read = os.fstat(0) if source == "-" else os.stat(source)
            if os.path.isfile(output) and os.path.samestat(read, os.stat(output)):
                raise InputError(f"cannot write {output}: it is the input, which would be lost")


def echo(text: str, *, err: bool = False) -> None:
    """Print a line. A reader that stops early, such as ``head``, must not change the exit status."""
    stream = sys.stderr if err else _result_stream()
    if stream is None or getattr(stream, "closed", False):
        return
    try:
        click.echo(text, stream)
    except OSError as error:
        # What is left in the buffer would fail again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if not err and not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write to standard output: {error.strerror}") from None


def _as_text(report: Report, more: dict[str, Any] | None = None) -> str:
    return json.dumps(report.to_json() | (more or {})) if _wants_json() else repr(report)


def _wants_json() -> bool:
    return bool(click.get_current_context().meta[WANTS_JSON])


def show(report: Report, *, more: dict[str, Any] | None = None, note: str = "", fit: bool = True) -> None:
    """Print JSON, or tables: ``fit`` to a terminal, and with one unbroken line a row anywhere else.

    ``more`` adds keys to the JSON, and ``note`` says the same under the tables.
    """
    if fit and not _wants_json() and (stream := _result_stream()) and stream.isatty():
        for number, table in enumerate(report._tables()):
            if number:
                echo("")
            _show_on_terminal(table)
    else:
        echo(_as_text(report, more))
    if note and not _wants_json():
        echo(printable(note))


def warn(message: str) -> None:
    """Tell the user something beside the result, on one line of standard error."""
    echo(f"klp: {printable(message)}", err=True)


def _show_on_terminal(table: Table) -> None:
    import rich.console
    import rich.table

    console = rich.console.Console(file=_result_stream(), markup=False, highlight=False, emoji=False)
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


@contextmanager
def settled_if_stopped() -> Iterator[Callable[[Callable[[], Report]], None]]:
    """Show the result so far after an interrupt or a limit. The parent keeps a copy, in case of a kill."""
    latest: Callable[[], Report] | None = None
    spent, started = 0.0, time.monotonic()

    def watch(so_far: Callable[[], Report]) -> None:
        nonlocal latest, spent
        latest, now = so_far, time.monotonic()
        if is_worker() and spent <= _FREE_SECONDS + _SHARE * (now - started):
            keep(_as_text(so_far()))
            spent += time.monotonic() - now

    try:
        yield watch
    except BaseException as error:
        keep(None)
        is_stop = isinstance(error, LimitError | MemoryError) or not isinstance(error, Exception)
        if latest and is_stop:
            show(latest())
        raise
    keep(None)
