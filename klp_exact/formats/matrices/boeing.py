"""Rutherford–Boeing and Harwell–Boeing files, read without floating point.

Four lines give a title, counts of lines, the type with the sizes, and Fortran formats. Then come where each
column starts, the row of each entry, and the values.
"""

import re
from collections.abc import Sequence

import numpy as np

from klp_exact._support.arguments import shown
from klp_exact.formats.matrices.coordinates import Entries, from_entries, number_table
from klp_exact.formats.matrices.result import MatrixFile
from klp_exact.formats.text.decoding import Text, check_shape
from klp_exact.formats.text.delimited import left_out
from klp_exact.formats.text.numbers import Number, NumberReader

_HEADER = re.compile(
    r"(?P<title>.*)\n(?: *[0-9]+\b){4}(?: +(?P<right_sides>[0-9]{1,14}))? *\n"
    r" *(?P<type>[rcipq][suhzr][ae])(?P<sizes>(?: +[0-9]{1,14}){3})(?: +[0-9]+)? *\n(?P<formats> *\(.*)",
    re.IGNORECASE,
)
_FORMAT = re.compile(
    r"\((?:(?P<scale>-?[0-9])P,?)?(?P<repeat>[1-9][0-9]{0,3})?\(?(?P<kind>ES|[IEDFG])(?P<width>[1-9][0-9]{0,3})"
    r"(?:\.(?P<decimals>[0-9]{1,4}))?(?:E[0-9])?\)?\)"
)
_MIRRORS = {"u": 0, "r": 0, "s": 1, "h": 1, "z": -1}


def is_boeing(text: Text) -> bool:
    return bool(_HEADER.match(text.content))


def read_boeing(numbers: NumberReader) -> MatrixFile:

    text = numbers.text
    if not (header := _HEADER.match(text.content)):
        raise text.error(
            1, "a Rutherford-Boeing file must start with lines for a title, counts, the type and formats"
        )
    field, symmetry, layout = list(header["type"].lower())
    if field in "cq" or layout == "e":
        raise text.error(
            3,
            "a Rutherford-Boeing matrix must be assembled, and integer, real or a pattern, "
            f"found the type {shown(header['type'])}",
        )
    height, width, count = map(int, header["sizes"].split())
    check_shape(text, height, width, dense=False)
    if _MIRRORS[symmetry] and height != width:
        raise text.error(3, f"a symmetric or skew matrix must be square, found {height} × {width}")
    written = header["formats"].upper().replace(" ", "")
    formats = list(_FORMAT.finditer(written))
    if _FORMAT.sub("", written) or len(formats) < 2 + (field != "p"):
        raise text.error(4, f"expected Fortran formats such as (16I5), found {shown(header['formats'])}")
    right_sides = int(header["right_sides"] or 0)
    starts, _, end = _section(numbers, 4 + bool(right_sides), width + 1, formats[0])
    if starts[0] != 1 or starts[-1] != count + 1 or starts != sorted(starts):
        raise text.error(end, f"the starts of the columns must rise from 1 to {count + 1}")
    rows, lines, end = _section(numbers, end, count, formats[1])
    if not all(isinstance(place, int) for place in (*starts, *rows)):
        raise text.error(end, "the starts of the columns and the rows of the entries must be integers")
    values: list[Number] = [1] * count
    if field != "p":
        values, _, end = _section(numbers, end, count, formats[2])
    notes = left_out(f"title {shown(' '.join(header['title'].split()))}", [1])
    rest = [number for number, line in enumerate(text.lines[end:], end + 1) if line.strip()]
    if len(rest) > right_sides:
        line = rest[right_sides]
        raise text.error(line, f"expected the end of the matrix, found {shown(text.lines[line - 1])}")
    notes += left_out("right-hand sides", [5, *rest] if right_sides else [])
    if not rest and text.content[-1].isdigit():
        notes.append(f"line {end} has no line end; check that its last number is whole")
    columns = np.repeat(np.arange(1, width + 1), np.diff(np.array(starts))).tolist()
    table = number_table([x for entry in zip(rows, columns, values, strict=True) for x in entry], 3)
    entries = Entries(text, table, [lines])
    return from_entries(entries, "rutherford-boeing", (height, width), notes, mirror=_MIRRORS[symmetry])


def _section(
    numbers: NumberReader, line: int, count: int, form: re.Match[str]
) -> tuple[list[Number], list[int], int]:
    """The ``count`` numbers after this line, the line of each, and the last line."""
    text, repeat, width = numbers.text, int(form["repeat"] or 1), int(form["width"])
    values: list[Number] = []
    lines: list[int] = []
    while expected := min(repeat, count - len(values)):
        if line >= len(text.lines):
            raise text.error(line, f"the file is cut short: {count - len(values)} more numbers must follow")
        content = re.sub("(?<=[EeDd]) ", "+", text.lines[line].rstrip())
        line += 1
        # Full fields touch, and some writers, such as scipy, make them narrower than they declare.
        if len(cells := content.split()) != expected:
            cells = [content[at : at + width].strip() for at in range(0, len(content), width)]
            if len(content) != expected * width:
                raise text.error(line, f"expected {expected} numbers as {form[0]}, found {shown(content)}")
        if form["kind"] != "I":
            _refuse_scaled(text, line, cells, form)
        values += numbers.row(cells, line)
        lines += [line] * expected
    return values, lines, line


def _refuse_scaled(text: Text, line: int, cells: Sequence[str], form: re.Match[str]) -> None:
    """Fortran shifts a number that has no point, or no exponent under a scale; other readers do not."""
    for cell in cells:
        lacks_point = int(form["decimals"] or 0) and "." not in cell
        lacks_exponent = int(form["scale"] or 0) and not re.search("[EeDd]", cell)
        if (lacks_point or lacks_exponent) and cell.strip("+-0."):
            raise text.error(
                line, f"{form[0]} may scale {shown(cell)} by a power of 10; write its point and its exponent"
            )
