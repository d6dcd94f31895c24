"""A long table of plain integers, read in batches.

The general reader settles the layout from the first lines and the last. The lines between must be so plain
that they could not have changed its mind; where one is not, the general reader gets the whole file.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from klp_exact.errors import InputError
from klp_exact.formats.matrices.integer_lines import batches, integer_lines
from klp_exact.formats.matrices.result import MatrixFile
from klp_exact.formats.text.decoding import Text, check_shape

LONG_TABLE_CHARACTERS = 2**17
_SAMPLE_ROWS = 60
_FEWEST_SAMPLE_ROWS = 4
_SHARED_VALUES = 2**17

_ENDS_LIKE_A_ROW = re.compile(r'(?:^|[,;|\s])"?[-+]?[0-9]+(?:\.0)?"?[,;|\s]*$')
_NO_VALUE = r"(?!(?i:na|n/a|nan|inf|infinity|none|null|true|false)\b)"


def read_long_table(
    text: Text, read_sample: Callable[[Text], MatrixFile], *, any_labels: bool, decimal_comma: bool
) -> MatrixFile | None:
    """What ``read_sample`` would make of the whole text, or None if that is not certain."""
    content = text.content
    end = len(content.rstrip("\n"))
    if end < LONG_TABLE_CHARACTERS or not (split := _end_of_head(content, end)):
        return None
    last = content[content.rfind("\n", 0, end) + 1 : end]
    form = _line_form(last, any_labels=any_labels, decimal_comma=decimal_comma)
    # The head's last row is read both ways, to see that the two readers agree.
    start = content.rfind("\n", 0, split - 1) + 1
    tables = []
    for batch in batches(content, start, end):
        if (table := form.read(batch)) is None:
            return None
        tables.append(table)
    height = sum(map(len, tables))
    counts = not form.label and _counts(tables)
    if not form.label and not counts and tables[-1][-1, 0] == int(tables[0][0, 0]) + 1:
        return None  # the sample's first column would count, though the file's does not
    try:
        sample = read_sample(replace(text, content=content[:split] + ("" if counts else last + "\n")))
    except InputError:
        return None
    kept, width = sample.shape[0] - (1 if counts else 2), sample.shape[1]
    dropped = form.width - width
    if (
        sample.format != "text"
        or not isinstance(sample.entries, fmpz_mat)
        or kept < 1
        or dropped not in (0, 1)
    ):
        return None
    head = sample.entries.entries()
    if head[kept * width : (kept + 1) * width] != tables[0][0, dropped:].tolist():
        return None
    if _may_give_sizes(head, width, (sample.shape[0], kept + height)) or (dropped and form.label):
        return None
    shape = kept + height, width
    check_shape(text, *shape)
    tables = [table[:, dropped:] for table in tables]
    return replace(sample, entries=_matrix(shape, head[: kept * width], tables), shape=shape)


def _matrix(shape: tuple[int, int], head: list[Any], tables: list[NDArray[Any]]) -> fmpz_mat:
    """Most of the time goes in handing entries to FLINT, so zeros are skipped where they are many."""

    if sum(map(np.count_nonzero, tables)) > 0.6 * shape[0] * shape[1]:
        values: Any = chain(head, chain.from_iterable(_values(tables)))
        return fmpz_mat(*shape, values)
    matrix, top = fmpz_mat(*shape), 0
    for table in (np.array(head, dtype=object).reshape(-1, shape[1]), *tables):
        i, j = table.nonzero()
        for place, value in zip(
            zip((i + top).tolist(), j.tolist(), strict=True), table[i, j].tolist(), strict=True
        ):
            matrix[place] = value
        top += len(table)
    return matrix


def _end_of_head(content: str, end: int) -> int | None:
    """Where the sample's first part ends: after any titles, and enough rows to show the layout."""
    position = rows = 0
    for _ in range(1000):
        if (stop := content.find("\n", position, end)) < 0:
            break
        rows += bool(_ENDS_LIKE_A_ROW.search(content[max(position, stop - 100) : stop]))
        position = stop + 1
        if rows >= _SAMPLE_ROWS or (rows >= _FEWEST_SAMPLE_ROWS and position > LONG_TABLE_CHARACTERS):
            return position
    return None


def _may_give_sizes(head: list[Any], width: int, heights: tuple[int, int]) -> bool:
    """Whether the first entries could be the sizes of the sample or of the file, which differ."""
    if width == 1:
        return head[0] * head[1] + 2 in heights
    return (head[0] + 1 in heights and head[1] == width) or (width == 3 and head[2] + 1 in heights)


def _counts(tables: list[NDArray[Any]]) -> bool:

    first = np.concatenate([table[:, 0] for table in tables])
    return bool((np.diff(first.astype(np.result_type(first, np.int64))) == 1).all())


def _values(tables: list[NDArray[Any]]) -> Iterator[list[int]]:
    """The entries in order. Equal ones share an object, and each table is freed as it is used."""

    low, high = min(int(table.min()) for table in tables), max(int(table.max()) for table in tables)
    shared = np.array(range(low, high + 1), dtype=object) if high - low < _SHARED_VALUES > abs(low) else None
    tables.reverse()
    while tables:
        flat = tables.pop().ravel()
        yield (flat if shared is None else shared[flat.astype(np.int64) - low]).tolist()


@dataclass(frozen=True)
class _LineForm:
    """The form of every line. ``width`` counts the numbers, and ``label`` finds what precedes them."""

    delimiter: str
    width: int
    label: re.Pattern[str] | None
    opening: str
    closing: str
    decimal_comma: bool

    def read(self, batch: str) -> NDArray[Any] | None:

        mark, height = self.delimiter, batch.count("\n") + 1
        batch = f"\n{batch}\n"
        if self.opening or self.closing:
            border = f"{self.closing}\n{self.opening}"
            batch = f"{self.closing}{batch}{self.opening}"
            if batch.count(border) != height + 1:
                return None
            batch = batch.replace(border, "\n")
        if self.label:
            batch, labels = self.label.subn("\n", batch)
            if labels != height:
                return None
        if '"' in batch:
            batch = _unquoted(batch, mark, height, self.width)
        if "." in batch and not self.decimal_comma:
            batch = batch.replace(f".0{mark}", mark).replace(".0\n", "\n")
        if _has_leading_zero(batch) or (mark == " " and "\t" in batch):
            return None
        if (table := integer_lines(batch[1:-1], self.width, mark)) is None:
            return self._long_integers(batch[1:-1])
        return table.astype(np.min_scalar_type(-int(np.abs(table).max()) - 1))

    def _long_integers(self, batch: str) -> NDArray[Any] | None:

        if not re.fullmatch(rf"[-+0-9 \n{self.delimiter}]*", batch) or re.search(
            "(?<![0-9])[0-9]{600}", batch
        ):
            return None
        mark = None if self.delimiter == " " else self.delimiter
        try:
            rows = [list(map(int, line.split(mark))) for line in batch.split("\n")]
        except ValueError:
            return None
        return np.array(rows, dtype=object) if all(len(row) == self.width for row in rows) else None


def _unquoted(batch: str, mark: str, height: int, width: int) -> str:
    """The batch without quotes, if they stand around every cell or around each first cell."""
    if batch.count('"') == 2 * height * width and batch.startswith('\n"') and batch.endswith('"\n'):
        inner = batch[2:-2]
        if inner.count(f'"{mark}"') + inner.count('"\n"') == height * width - 1:
            return "\n" + inner.replace(f'"{mark}"', mark).replace('"\n"', "\n") + "\n"
    if len(re.findall(rf'\n"[0-9]+"[{mark}]', batch)) * 2 == batch.count('"'):
        return batch.replace('"', "")
    return batch


def _has_leading_zero(batch: str) -> bool:

    codes = np.frombuffer(batch.encode(), dtype=np.uint8)
    digit = codes - np.uint8(ord("0")) < 10
    return bool((~digit[:-2] & (codes[1:-1] == ord("0")) & digit[2:]).any())


def _line_form(line: str, *, any_labels: bool, decimal_comma: bool) -> _LineForm:
    bare = re.sub(r'"[^"]*"', "x", line)
    mark = next((mark for mark in "\t;|," if mark in bare), " ")
    opening, closing = (mark * (mark != " " and end == mark) for end in (line[0], line[-1]))
    cells = bare.removeprefix(opening).removesuffix(closing).split(None if mark == " " else mark)
    label = None
    if not re.match(rf' *"?[-+]?[0-9]+(?:\.0)?"? *(?:[{mark}]|$)', line.removeprefix(opening)):
        # A word, as the general reader takes it, with no other delimiter outside its quotes.
        first = r"[\w({]" if any_labels else rf"\(?{_NO_VALUE}[^\W\d]"
        rest = rf'[^\n",;|\t{mark}]*'
        label = re.compile(rf'\n *(?:"{first}[^\n"]*"|{first}{rest})[{mark}]')
    return _LineForm(mark, len(cells) - bool(label), label, opening, closing, decimal_comma)
