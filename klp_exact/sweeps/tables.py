"""A sweep as a CSV, Markdown or LaTeX table."""

import csv
import hashlib
import io
import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from klp_exact._runtime.files import write_text
from klp_exact._support.arguments import shown
from klp_exact._support.report import printable
from klp_exact.errors import InputError
from klp_exact.families.registry import FAMILIES
from klp_exact.sweeps.columns import ENDS, chosen_columns, parameter_columns, sheet
from klp_exact.sweeps.notation import Latex, Markdown, latex_text, markdown_text
from klp_exact.sweeps.pages import latex_page, markdown_page, rules
from klp_exact.sweeps.records import CONDITIONS, CONSTANTS, COUNTS, STATUSES, Record, Subject, smith_factors

Rows = Sequence[Sequence[str]]

_ALL = ("all",)
_SEALS = {".md": "<!-- {} -->", ".tex": "% {}"}


class Output:
    """The file that the user names: a journal, or a table with its ``journal`` beside it."""

    def __init__(
        self, path: Path, subject: Subject, columns: str | Sequence[str] | None, booktabs: bool
    ) -> None:
        self._path, self._subject, self._booktabs = path, subject, booktabs
        self._suffix = suffix = path.suffix.lower()
        if suffix not in (".jsonl", ".csv", *_SEALS):
            raise InputError(
                f"a sweep's file must end in .jsonl, .csv, .md or .tex, found {shown(path.name)}"
            )
        self.is_table = suffix != ".jsonl"
        self.journal = path.with_name(f"{path.name}.jsonl") if self.is_table else path
        chosen = () if columns is None else chosen_columns(columns, subject)
        if booktabs and suffix != ".tex":
            raise InputError(f"booktabs is for a .tex table, not for {path.name}")
        if suffix not in _SEALS and chosen not in ((), _ALL):
            raise InputError(
                f"columns are chosen for a .md or .tex table; {path.name} always has all of them"
            )
        # With none chosen, a table has the usual ones.
        self._columns = chosen if suffix in _SEALS else _ALL

    def write_table(self, records: Iterable[Record]) -> None:
        subject, ordered = self._subject, _in_order(self._subject, list(records))
        if self._columns == _ALL:
            text = _every_column(subject, ordered, self._suffix, booktabs=self._booktabs)
        elif self._suffix == ".tex":
            text = latex_page(sheet(subject, ordered, self._columns, Latex()), self._booktabs)
        else:
            text = markdown_page(sheet(subject, ordered, self._columns, Markdown()))
        if self._columns != _ALL or self._booktabs:
            text += _seal([text], self._suffix) + "\n"
        write_text(self._path, text)

    def check_table(self, *, has_records: bool) -> None:
        """Refuse to write over a file, unless it is the table of this journal."""
        path, subject, journal, suffix = self._path, self._subject, self.journal, self._suffix
        try:
            if path.exists() and not path.is_file():
                raise InputError(f"cannot write {path}: a table must be an ordinary file")
            if not path.exists() or not path.stat().st_size:
                return
            if not has_records:
                raise InputError(
                    f"{path} exists, but no journal {journal} shows that it is a sweep's; choose another file"
                )
            lines = path.read_text(encoding="utf-8-sig", errors="replace").strip().splitlines()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from error
        if lines and suffix in _SEALS and lines[-1] == _seal(lines[:-1], suffix):
            return
        bare = _every_column(subject, [], suffix).splitlines()
        head = bare[:3]
        rows = lines[len(head) : len(lines) - len(bare) + len(head)]
        # A user's function may name each family differently, so its rows are known by their status.
        mark = rf".*[,|&] ?(?:{'|'.join(STATUSES)}) ?[,|&]" if subject.source else rf"[| ]*{subject.name}"
        if lines != [*head, *rows, *bare[3:]] or not all(re.match(mark, row) for row in rows):
            raise InputError(
                f"{path} is not the table that a sweep of {printable(subject.name)} writes, or it was "
                f"edited; move it away, and the table is made again from {journal}"
            )


def _in_order(subject: Subject, records: list[Record]) -> list[Record]:
    """Those of a grid in the order of their parameters, and any others as they were saved."""
    names = [name for name in subject.parameters if name != "matrix_sha256"]
    words = FAMILIES[subject.name]._words if subject.name in FAMILIES and not subject.source else {}
    types = {name: str if name in words else int for name in names}
    is_grid = all(type(record["parameters"].get(name)) is types[name] for record in records for name in names)
    if is_grid and (subject.source or subject.name != "matrix"):
        return sorted(records, key=lambda record: [record["parameters"][name] for name in names])
    return records


def _header(subject: Subject) -> list[str]:
    values = ["method", *COUNTS, "smith", "lattice_equality", *CONDITIONS, *ENDS]
    return ["family", *parameter_columns(subject), "status", *values, "reason"]


def _row(record: Record, subject: Subject) -> list[str]:
    cells = {key: value for key, value in record.items() if value is not None}
    if "dim_V" in record:
        cells["smith"] = " ".join(f"{factor}^{times}" for factor, times in smith_factors(record))
        cells |= record["conditions"]
        cells |= {f"{name}_{end}": value for name in CONSTANTS for end, value in record.get(name, {}).items()}
    given = {"matrix_sha256": record.get("matrix_sha256", "")} | record["parameters"]
    cells |= {column: given.get(name, "") for column, name in parameter_columns(subject).items()}
    values = (cells.get(name, "") for name in _header(subject))
    return [" ".join((value if isinstance(value, str) else json.dumps(value)).split()) for value in values]


def _csv(rows: Rows) -> str:
    stream = io.StringIO()
    # A spreadsheet would run a cell that starts like a formula.
    inert = ([re.sub(r"^(?=[=+@]|-(?![0-9]+$))", "'", cell) for cell in row] for row in rows)
    csv.writer(stream, lineterminator="\n").writerows(inert)
    return stream.getvalue()


def _markdown(rows: Rows) -> str:
    escaped = [list(map(markdown_text, row)) for row in rows]
    escaped.insert(1, ["---"] * len(rows[0]))
    return "".join(f"| {' | '.join(row)} |\n" for row in escaped)


def _latex(rows: Rows, booktabs: bool) -> str:
    head, *body = (" & ".join(map(latex_text, row)) + r" \\" for row in rows)
    top, middle, bottom = rules(booktabs)
    lines = [top, head, middle, *body, bottom] if booktabs else [head, middle, *body]
    return "\n".join([rf"\begin{{tabular}}{{{'l' * len(rows[0])}}}", *lines, r"\end{tabular}", ""])


def _every_column(subject: Subject, records: list[Record], suffix: str, *, booktabs: bool = False) -> str:
    cells = [_header(subject), *(_row(record, subject) for record in records)]
    rows = [list(map(printable, row)) for row in cells]
    if suffix == ".tex":
        return _latex(rows, booktabs)
    return _csv(rows) if suffix == ".csv" else _markdown(rows)


def _seal(lines: Sequence[str], suffix: str) -> str:
    """A comment by which a later sweep knows a table of any columns as its own, and as not edited."""
    digest = hashlib.sha256("".join("".join(lines).split()).encode()).hexdigest()
    return _SEALS[suffix].format(f"Written by klp sweep; edit a copy. Checksum {digest[:16]}")
