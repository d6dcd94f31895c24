"""``klp smith``, ``klp hermite`` and ``klp kernel``."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import PurePath
from typing import Any, Literal

import click
import numpy as np
from flint import fmpq_mat

from klp_exact import linalg
from klp_exact._support.digits import brief, decimal
from klp_exact._support.report import Report, Table
from klp_exact.cli.options import default_option, output_option, subcommand
from klp_exact.cli.output import protect_input, show
from klp_exact.cli.reading import matrix_argument
from klp_exact.errors import InputError, LimitError
from klp_exact.formats import MatrixFile
from klp_exact.formats.output.matrices import Export, write_matrix_market
from klp_exact.formats.text.decoding import MAX_TABLE_CELLS
from klp_exact.linalg import blocks
from klp_exact.linalg.kernels import left_kernel
from klp_exact.linalg.matrices import as_block

_MAX_PRINTED_ZERO_COLUMNS = 10**6
_ROWS_AT_ONCE = 1000


@dataclass(frozen=True, repr=False)
class _Rows(Report):
    """A matrix under a comment, in a form that `read_matrix` reads back."""

    key: str
    title: str
    rank: int
    matrix: blocks.Block

    def _cells(self, widths: list[int]) -> Iterator[list[str]]:
        """The rows, with each column padded to its width. Only the non-zero entries cost a step."""
        zeros = ["0".rjust(width) for width in widths]
        for start in range(0, self.matrix.shape[0], _ROWS_AT_ONCE):
            for row in blocks.sparse_rows(self.matrix[start : start + _ROWS_AT_ONCE]):
                cells = zeros.copy()
                for j, value in row.items():
                    cells[j] = decimal(value).rjust(widths[j])
                yield cells

    def _widths(self) -> list[int]:
        ends = self.matrix.min(axis=0), self.matrix.max(axis=0)
        least, most = (np.ravel(end.toarray() if blocks.is_sparse(end) else end).tolist() for end in ends)
        return [max(len(decimal(low)), len(decimal(high))) for low, high in zip(least, most, strict=True)]

    def to_json(self) -> dict[str, Any]:
        height, width = self.matrix.shape
        cells = list(self._cells([1] * width)) if height else []
        return {"rank": self.rank, "shape": [height, width], self.key: cells}

    def _tables(self) -> Sequence[Table]:
        height, width = self.matrix.shape
        lines = [f"[{' '.join(row)}]" for row in self._cells(self._widths())] if height else []
        return [Table(f"# {self.title}", (), (), lines or [f"matrix(0,{width})"])]


def _source(matrix: MatrixFile) -> dict[str, Any]:
    return {"read": {"format": matrix.format, "shape": list(matrix.shape), "notes": list(matrix.notes)}}


def _show_rows(rows: _Rows, source: MatrixFile) -> None:
    show(rows, more=_source(source), fit=False)  # Fitting it to a terminal would break long numbers.


def _integer_entries(matrix: MatrixFile) -> Any:
    if isinstance(matrix.entries, fmpq_mat):
        index, entry = next(
            (index, entry) for index, entry in enumerate(matrix.entries.entries()) if entry.q != 1
        )
        row, column = divmod(index, matrix.shape[1])
        raise InputError(
            f"{matrix.name}: the entry in row {row + 1}, column {column + 1} must be an integer, "
            f"found {brief(Fraction(int(entry.p), int(entry.q)))}"
        )
    return matrix.entries


@subcommand("smith")
@matrix_argument
def smith_command(matrix: MatrixFile) -> None:
    """Compute the rank and the Smith form of the integer matrix in FILE.

    FILE may be - for standard input.

    \b
    Example:
      echo "[2,0,68; 0,4,36; 0,0,97]" | klp smith -
    """
    show(linalg.smith_form(_integer_entries(matrix)), more=_source(matrix))


@subcommand("hermite")
@matrix_argument
def hermite_command(matrix: MatrixFile) -> None:
    """Compute the row Hermite form of the integer matrix in FILE, and print its non-zero rows.

    FILE may be - for standard input.

    \b
    Example:
      echo "[4,6,2; 0,0,10; 0,5,3]" | klp hermite -
    """
    stored = getattr(matrix.entries, "nnz", 0)
    if stored and matrix.shape[1] - stored > _MAX_PRINTED_ZERO_COLUMNS:
        raise LimitError(
            f"the form would print more than the limit of {_MAX_PRINTED_ZERO_COLUMNS} columns of zeros; "
            "check the sizes that the file declares"
        )
    form = blocks.from_flint(linalg.hermite_form(_integer_entries(matrix)))
    rank = len(form)
    _show_rows(_Rows("hermite", f"Row Hermite form, rank {rank}", rank, form), matrix)


@subcommand("kernel")
@matrix_argument
@default_option(
    "--side",
    type=click.Choice(["right", "left"]),
    default="right",
    help="Solve A x = 0 (right) or x A = 0 (left).",
)
@output_option("Write the basis to this sparse Matrix Market file, instead of printing it.", required=False)
def kernel_command(matrix: MatrixFile, side: Literal["right", "left"], output: str | None) -> None:
    """Compute a basis of the whole integer kernel of the matrix in FILE.

    Each row of the output is one vector of the basis. FILE may be - for standard input.

    \b
    Example:
      echo "[2,1,1]" | klp kernel -
    """
    protect_input("-" if matrix.name == "standard input" else matrix.name, output)
    if output is not None and PurePath(output).suffix.lower() not in ("", ".mtx", ".mm"):
        raise InputError(f"the basis is written as Matrix Market, so name the file NAME.mtx, found {output}")
    length = matrix.shape[side == "right"]
    # Each column of zeros, or row for the left kernel, gives a vector of the basis.
    if output is None and (length - getattr(matrix.entries, "nnz", length)) * length > MAX_TABLE_CELLS:
        raise LimitError(
            f"the basis would print more than the limit of {MAX_TABLE_CELLS} entries; "
            "check the sizes that the file declares, or write a sparse file with -o"
        )
    block = as_block(_integer_entries(matrix))
    if output is None:
        blocks.check_dense_size(max(0, length - min(matrix.shape)), length)
    basis = left_kernel(block if side == "left" else blocks.transpose(block))
    dimension = basis.shape[0]
    title = f"Basis of the {side} integer kernel, dimension {dimension}"
    if output is None:
        blocks.check_dense_size(dimension, length)
        _show_rows(_Rows("kernel", title, length - dimension, basis), matrix)
        return
    write_matrix_market(basis, output, f"{title}: a vector a row.")
    written = Export(output, "mtx", dimension, length)
    show(written, more={"rank": length - dimension} | _source(matrix))
