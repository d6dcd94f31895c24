"""Generating matrices in the dnet, .col, Joe–Kuo and digit formats, as arrays s × rows × columns."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from klp_exact._support.arguments import shown
from klp_exact.errors import LimitError
from klp_exact.formats.text.decoding import Text
from klp_exact.formats.text.delimited import COMMENT, Row, left_out, quoted

MAX_DIGITS = 2**26
SOBOL_COLUMNS = 32

_NUMBER = re.compile(r"[0-9]{1,300}")
_LABEL = re.compile(r"[^\W\d].*|[-=]{3,}")


class Matrices(NamedTuple):
    digits: NDArray[Any]
    base: int | None
    notes: list[str]
    m: int | None = None  # where the file names a size below that of its matrices
    endless: bool = False


def word_rows(text: Text) -> list[Row]:
    """The words of each line that has any outside a comment."""
    rows = [
        Row(number, re.findall(r'[^\s,;"\[\]]+', line.partition("#")[0].partition("//")[0]))
        for number, line in enumerate(text.lines, 1)
        if not COMMENT.match(line)
    ]
    return [row for row in rows if row.cells]


def is_label(row: Row) -> bool:
    return bool(_LABEL.fullmatch(row.cells[0]))


def is_joe_kuo_header(row: Row) -> bool:
    return [cell.lower() for cell in row.cells[:3]] == ["d", "s", "a"]


def read_col(text: Text, rows: list[Row]) -> Matrices:
    """A binary matrix a line and a column an integer, whose lowest bit is the top row."""
    columns = [whole_numbers(text, row, len(rows[0].cells)) for row in rows]
    height = max(1, max(map(max, columns)).bit_length())
    check_size(text, len(columns) * len(columns[0]) * height)
    return Matrices(column_digits(columns, 2, height), 2, ["the lowest bit of a column is its top row"])


def read_joe_kuo(text: Text, rows: list[Row]) -> Matrices:
    """Lines ``d s a m_1 … m_s`` of Sobol' direction numbers, from dimension 2."""
    rows = rows[is_joe_kuo_header(rows[0]) :]
    if not rows:
        raise text.error(len(text.lines), "the file ends before its first line of direction numbers")
    notes, starts = ["dimension 1 is the identity matrix"], [2]
    if rows[0].cells[:3] in (["0", "0", "0"], ["1", "0", "0"]) and set(rows[0].cells[3:]) <= {"0", "1"}:
        notes += left_out("it stands for dimension 1", [rows[0].line])
        starts, rows = [2, int(rows[0].cells[0]) + 1], rows[1:]
    check_size(text, len(rows) * SOBOL_COLUMNS**2)
    directions = [[1] * SOBOL_COLUMNS]
    for row in rows:
        numbers = whole_numbers(text, row, len(row.cells))
        if len(numbers) < 4 or len(numbers) != 3 + numbers[1]:
            raise text.error(
                row.line, f"a line must hold d, s, a and s more numbers, found {len(numbers)} in all"
            )
        d, degree, a, *initial = numbers
        if a >> (degree - 1) or any(x % 2 == 0 or x >> i for i, x in enumerate(initial, 1)):
            raise text.error(
                row.line,
                "Joe-Kuo numbers in base 2 need a < 2^(s-1) and odd m_i < 2^i, found "
                f"{shown(' '.join(row.cells))}; the file may be in another base, such as 3, for which this "
                "layout has no fixed convention, so give its generating matrices instead",
            )
        if d not in starts:
            raise text.error(row.line, f"the dimensions must come in order, with {starts[0]} next, found {d}")
        starts = [d + 1]
        directions.append(_directions(initial, a))
    shifts = np.arange(SOBOL_COLUMNS - 1, -1, -1, dtype=np.uint32)
    columns = np.array(directions, np.uint32) << shifts
    digits = np.stack([(columns >> shift & 1).astype(np.uint8) for shift in shifts], axis=1)
    return Matrices(digits, 2, notes, endless=True)


def read_digits(text: Text, rows: list[Row], base: int | None) -> Matrices:
    """Matrices row by row, with a blank line, a comment or a label between them."""
    data = [row for row in rows if not is_label(row)]
    if not data:
        raise text.error(None, "the file must hold rows of digits, found only words")
    notes = quoted("label", list(filter(is_label, rows)))
    if all(len(row.cells) == 1 for row in data) and len(data[0].cells[0]) > 1 and (base or 2) <= 10:
        data = [Row(row.line, list(row.cells[0])) for row in data]
        notes.append("each character is one digit")
    width = len(data[0].cells)
    for row in filter(is_label, rows):
        if 1 < width < len(row.cells) and "=" in row.cells and all(map(str.isdigit, row.cells[-width:])):
            raise text.error(row.line, "a label must stand on a line of its own, found digits after it")
    tables: list[list[Row]] = []
    for row in data:
        if not tables or row.line > tables[-1][-1].line + 1:
            tables.append([])
        tables[-1].append(row)
    digits = digit_matrices(text, tables, base)
    if is_label(rows[-1]) and sum(map(is_label, rows)) > 1 and re.search(r"\d", "".join(rows[-1].cells)):
        raise text.error(rows[-1].line, "a matrix must follow its label, found the end of the file")
    if digits.shape[1] == 1 < digits.shape[2]:
        raise text.error(data[0].line, "a matrix must have its rows on adjacent lines, found one row alone")
    return Matrices(digits, base, notes)


def digit_matrices(text: Text, tables: list[list[Row]], base: int | None) -> NDArray[Any]:
    """Tables of one shape, with a digit in each cell."""
    height, width, bound = len(tables[0]), len(tables[0][0].cells), min(base or 2**31, 2**31)
    matrices = [[whole_numbers(text, row, width) for row in table] for table in tables]
    for table, matrix in zip(tables, matrices, strict=True):
        for row, digits in zip(table, matrix, strict=True):
            if max(digits) >= bound:
                raise text.error(row.line, f"a digit must be below {bound}, found {max(digits)}")
        if len(table) != height:
            raise text.error(
                table[-1].line, f"a matrix must have {height} rows like the first, found {len(table)}"
            )
    return np.array(matrices)


def _directions(initial: list[int], a: int) -> list[int]:
    degree, numbers = len(initial), initial[:SOBOL_COLUMNS]
    taps = [i for i in range(1, degree) if a >> (degree - 1 - i) & 1] + [degree]
    while len(numbers) < SOBOL_COLUMNS:
        number = numbers[-degree]
        for i in taps:
            number ^= numbers[-i] << i
        numbers.append(number)
    return numbers


def whole_numbers(text: Text, row: Row, count: int) -> list[int]:
    for cell in row.cells:
        if not _NUMBER.fullmatch(cell):
            raise text.error(row.line, f"an entry must be a whole number, at least 0, found {shown(cell)}")
    if len(row.cells) != count:
        raise text.error(row.line, f"the number of entries must be {count}, found {len(row.cells)}")
    return list(map(int, row.cells))


def column_digits(columns: list[list[int]], base: int, height: int) -> NDArray[Any]:
    """Each column's digits, least significant first."""
    rest: Any = np.array(columns, np.uint64 if max(map(max, columns)) < 2**64 else object)
    digits = np.zeros((len(rest), height, rest.shape[1]), np.min_scalar_type(base - 1))
    for i in range(min(height, max(map(max, columns)).bit_length())):
        digits[:, i], rest = rest % base, rest // base
    return digits


def check_size(text: Text, digits: int) -> None:
    if digits > MAX_DIGITS:
        raise LimitError(f"{text.name}: the matrices have more than the limit of {MAX_DIGITS} digits")
