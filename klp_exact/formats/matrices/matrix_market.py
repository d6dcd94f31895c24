"""Matrix Market files, read without floating point."""

import re

from klp_exact._support.arguments import shown
from klp_exact._support.digits import brief, parse_integer
from klp_exact.formats.matrices.coordinates import COMMENT, from_entries, read_entries
from klp_exact.formats.matrices.result import MatrixFile, from_values
from klp_exact.formats.text.decoding import Text, check_shape
from klp_exact.formats.text.delimited import Line, filled_lines, left_out
from klp_exact.formats.text.numbers import Number, NumberReader

_FORMAT = "matrix-market"
# The factor between an entry and its mirror image; 0 where there is none.
_MIRRORS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_FIELD = re.compile(r"integer|real|double|rational|unsigned(?:[-_]integer)?")


def is_matrix_market(text: Text) -> bool:
    """By its name too, since without its banner the file would pass for three columns."""
    banner = re.compile(r"\A\s*%+\s*MatrixMarket|^\s*%%MatrixMarket", re.IGNORECASE | re.MULTILINE)
    return text.suffix == ".mtx" or bool(banner.search(text.content.lstrip()[:2000]))


def read_matrix_market(numbers: NumberReader) -> MatrixFile:
    text, comments = numbers.text, list[int]()
    banner = next(filled_lines(text, [], comment=None))
    layout, field, mirror = _banner(text, banner)
    if not (sizes := next(filled_lines(text, comments, COMMENT), None)):
        raise text.error(len(text.lines), "the file ends before the line of sizes")
    comments = [number for number in comments if number != banner.number]
    height, width, *declared = _sizes(text, sizes, 3 if layout == "coordinate" else 2)
    check_shape(text, height, width, dense=layout == "array")
    if mirror and height != width:
        raise text.error(sizes.number, f"a symmetric or skew matrix must be square, found {height} × {width}")
    count = declared[0] if declared else height * (height + mirror) // 2 if mirror else height * width
    shape, unsigned = (height, width), field.startswith("unsigned")
    if unsigned and mirror < 0:
        # Its writer's mirror images wrap around at a power of two that the file does not give.
        raise text.error(sizes.number, "an unsigned matrix cannot be skew-symmetric; save it as general")
    fields = 1 if layout == "array" else 2 if field == "pattern" else 3
    entries = read_entries(numbers, sizes, len(text.content), fields, comments)
    if len(entries.table) != count:
        raise text.error(
            text.content.rstrip().count("\n") + 1,
            f"line {sizes.number} declares {brief(count)} entries, one a line, found {len(entries.table)}",
        )
    if unsigned:
        entries.refuse(entries.table[:, -1] < 0, "an entry of an unsigned matrix must not be negative")
    notes = left_out("comment", comments)
    if layout == "array":
        return from_values(text, _FORMAT, shape, _array(entries.table[:, 0].tolist(), shape, mirror), notes)
    return from_entries(entries, _FORMAT, shape, notes, mirror=mirror)


def _banner(text: Text, line: Line) -> tuple[str, str, int]:
    match line.content.lower().lstrip("% \t").split():
        case ["matrixmarket", "matrix", "coordinate" | "array" as layout, field, symmetry] if (
            symmetry in _MIRRORS and (_FIELD.fullmatch(field) or (layout, field) == ("coordinate", "pattern"))
        ):
            return layout, field, _MIRRORS[symmetry]
    raise text.error(
        line.number,
        "the banner must be '%%MatrixMarket matrix coordinate|array integer|unsigned-integer|real|pattern "
        f"general|symmetric|skew-symmetric', found {shown(line.content.removeprefix('%%MatrixMarket '))}",
    )


def _sizes(text: Text, line: Line, count: int) -> list[int]:
    cells = line.content.split()
    sizes = [size for size in map(parse_integer, cells) if size is not None and size >= 0]
    if not len(cells) == len(sizes) == count:
        raise text.error(line.number, f"the sizes must be {count} integers ≥ 0, found {shown(line.content)}")
    return sizes


def _array(given: list[Number], shape: tuple[int, int], mirror: int) -> list[Number]:
    """Row after row, from column after column of the whole matrix or of its lower triangle."""
    height, width = shape
    if not mirror:
        return [value for i in range(height) for value in given[i::height]]
    values: list[Number] = [0] * (height * width)
    places = ((i, j) for j in range(width) for i in range(j + (mirror < 0), height))
    for (i, j), value in zip(places, given, strict=True):
        values[i * width + j], values[j * width + i] = value, mirror * value
    return values
