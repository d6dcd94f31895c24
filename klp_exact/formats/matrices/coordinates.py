"""Lines of a row, a column and a value, and the one routine that makes a sparse matrix of them."""

import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from klp_exact._support.arguments import shown
from klp_exact.formats.matrices.integer_lines import batches, integer_lines
from klp_exact.formats.matrices.result import MatrixFile, from_values
from klp_exact.formats.text.decoding import Text, check_shape
from klp_exact.formats.text.delimited import Line, split_line
from klp_exact.formats.text.numbers import Number, NumberReader

COMMENT = re.compile("[%#]")
# What a writer of floats puts after a whole number: 1.0, or 1.000000e+00.
_ZERO_FRACTION = re.compile(r"\.(?<=[0-9]\.)0*(?:[eE][+-]?0+)?$", re.MULTILINE)


@dataclass(frozen=True, repr=False)
class Entries:
    """The numbers of each line: int64 where all fit, with their negatives, and Python numbers otherwise."""

    text: Text
    table: NDArray[Any]
    #: The line number of each entry, batch by batch.
    lines: list[Sequence[int]]

    def refuse(self, bad: NDArray[Any], rule: str) -> None:
        if bad.any():
            line = next(islice(chain.from_iterable(self.lines), int(bad.argmax()), None))
            raise self.text.error(line, f"{rule}, found {shown(self.text.lines[line - 1].strip())}")


def read_entries(
    numbers: NumberReader, after: Line, end: int, fields: int, comments: list[int], delimiter: str = " "
) -> Entries:
    """The lines from ``after`` to the position ``end``. Those that are comments are added to ``comments``."""

    content = numbers.text.content
    # Room for the most entries that fit, since a field takes two characters. Unused pages cost nothing.
    most = min(content.count("\n", after.end, end), max(0, end - after.end) // (2 * fields)) + 1
    whole = np.zeros((most, fields), dtype=np.int64, order="F")
    lines: list[Sequence[int]] = []
    first, count = after.number + 1, 0
    for batch in batches(content, after.end, end):
        batch_lines = batch.removesuffix("\n")
        if (table := _at_once(batch_lines, fields, delimiter)) is not None:
            lines.append(range(first, first + len(table)))
            first += len(table) + batch.endswith("\n")
        else:
            kept = []
            for number, line in enumerate(map(str.strip, batch_lines.split("\n")), first):
                if COMMENT.match(line):
                    comments.append(number)
                elif line:
                    kept.append((number, line))
            table = _one_by_one(numbers, kept, fields, delimiter)
            lines.append(array("q", [number for number, _ in kept]))
            first += batch.count("\n") + 1
        if table.dtype == object:
            whole = whole.astype(object, copy=False)
        whole[count : count + len(table)] = table
        count += len(table)
    return Entries(numbers.text, whole[:count], lines)


def _at_once(batch: str, fields: int, delimiter: str) -> NDArray[Any] | None:
    if "." not in batch:
        return integer_lines(batch, fields, delimiter)
    table = integer_lines(_ZERO_FRACTION.sub("", batch), fields, delimiter)
    # A longer float may have been rounded, which the slow route reports.
    return table if table is not None and abs(table).max() <= 2**53 else None


def _one_by_one(
    numbers: NumberReader, lines: list[tuple[int, str]], fields: int, delimiter: str
) -> NDArray[Any]:
    values: list[Number] = []
    for line, content in lines:
        cells = split_line(numbers.text, line, content, delimiter) if fields > 1 else [content]
        if len(cells) != fields:
            raise numbers.text.error(line, f"an entry must have {fields} fields, found {shown(content)}")
        row = numbers.row(cells, line)
        if fields > 1 and not all(isinstance(index, int) for index in row[:2]):
            raise numbers.text.error(
                line, f"a position must be two integers, found {shown(' '.join(cells[:2]))}"
            )
        values += row
    return number_table(values, fields)


def number_table(values: Sequence[Number], fields: int) -> NDArray[Any]:
    """The table of `Entries` that holds these numbers, line after line."""

    fits = all(isinstance(value, int) and abs(value) < 2**63 for value in values)
    return np.array(values, dtype=np.int64 if fits else object).reshape(-1, fields)


def from_entries(
    entries: Entries, format: str, shape: tuple[int, int], notes: Sequence[str], *, mirror: int = 0
) -> MatrixFile:
    """The matrix. ``mirror`` is the factor between an entry and its mirror image, or 0 if there is none."""

    text, table, (height, width) = entries.text, entries.table, shape
    i, j = table[:, 0], table[:, 1]
    entries.refuse(
        (i < 1) | (i > height) | (j < 1) | (j > width), f"a position must lie in 1..{height} × 1..{width}"
    )
    i, j = i.astype(np.int32), j.astype(np.int32)  # no side is longer than MAX_SIDE
    i -= 1
    j -= 1
    values = table[:, 2] if table.shape[1] > 2 else np.ones(len(table), dtype=np.int64)

    def refuse_repeats(i: NDArray[Any] = i, j: NDArray[Any] = j) -> None:
        # Some programs add repeated entries and others keep the last.
        i = i.astype(np.int64)
        places = np.maximum(i, j) * width + np.minimum(i, j) if mirror else i * width + j
        repeated = np.ones(len(table), dtype=bool)
        repeated[np.unique(places, return_index=True)[1]] = False
        entries.refuse(repeated, f"a position{' or its mirror image' * abs(mirror)} must be given only once")

    if mirror < 0:
        entries.refuse((i == j) & (values != 0), "a skew-symmetric matrix must have a zero diagonal")
    if mirror:
        off = i != j
        i, j, values = np.r_[i, j[off]], np.r_[j, i[off]], np.r_[values, mirror * values[off]]
    if values.dtype == object:
        refuse_repeats()
        check_shape(text, height, width)
        dense = np.zeros(shape, dtype=object)
        dense[i, j] = values
        return from_values(text, format, shape, dense.ravel().tolist(), notes)
    from scipy.sparse import csr_array

    if ((i[:-1] < i[1:]) | ((i[:-1] == i[1:]) & (j[:-1] < j[1:]))).all():
        # Row after row with no repeat, as most programs write: nothing needs sorting.
        starts = i.searchsorted(np.arange(height + 1, dtype=np.int32)).astype(np.int32)
        matrix = csr_array((values.copy(), j, starts), shape=shape)
    else:
        matrix = csr_array((values, (i, j)), shape=shape)
        if matrix.nnz < len(values):
            refuse_repeats()
    matrix.eliminate_zeros()
    return MatrixFile(text.name, matrix, shape, format, (*text.notes, *notes))
