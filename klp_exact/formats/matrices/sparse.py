"""The sparse formats that are a row, a column and a value on each line.

SMS, the format of LinBox and SpaSM, has ``rows columns M`` above them and ``0 0 0`` below. Bare triplets have
no sizes, so only a note can tell them from three columns.
"""

import re

from klp_exact._support.arguments import shown
from klp_exact._support.digits import parse_integer
from klp_exact.formats.matrices.coordinates import COMMENT, from_entries, read_entries
from klp_exact.formats.matrices.result import MatrixFile
from klp_exact.formats.text.decoding import Text, check_shape
from klp_exact.formats.text.delimited import Line, filled_lines, left_out
from klp_exact.formats.text.numbers import NumberReader

# LinBox takes each of these letters, and reads the same entries after it.
_HEADER = re.compile(r"([0-9]+)\s+([0-9]+)(?:\s*[MIRP]|\s+(?P<number>[0-9]+))", re.IGNORECASE)
_CLOSING = re.compile(r"\n[ \t]*0[ \t]+0[ \t]+0(?:\.0*)?[ \t]*(?=\n|\Z)")
_SAMPLE_ROWS = 500


def _first_line(text: Text, comments: list[int]) -> Line:
    return next(filled_lines(text, comments, COMMENT), Line(1, "", 0))


def is_sms(text: Text) -> bool:
    """Whether the first line is a header. One of three numbers also needs the file's name to say so."""
    header = _HEADER.fullmatch(_first_line(text, []).content)
    return header is not None and (not header["number"] or text.suffix == ".sms")


def sparse_note(text: Text, matrix: MatrixFile) -> tuple[str, ...]:
    """A warning for a table of three columns that also reads as sizes followed by entries."""
    first = _first_line(text, [])
    height, width = matrix.shape
    if width != 3 or height < 3 or not (header := _HEADER.fullmatch(re.sub("[,;] *", " ", first.content))):
        return ()
    rows, columns, count = (parse_integer(size or "") or 0 for size in header.groups())
    entries = matrix.entries
    closed = all(entries[height - 1, j] == 0 for j in range(3))
    if (closed or count == height - 1) and all(
        0 <= entries[k, 0] <= rows and 0 <= entries[k, 1] <= columns for k in range(1, height - closed)
    ):
        return (
            f"kept line {first.number} as a row; if it gives the sizes of a sparse matrix, "
            "and each later line a row, a column and a value, pass --format sms",
        )
    return ()


def read_sms(numbers: NumberReader) -> MatrixFile:
    text, comments = numbers.text, list[int]()
    first = _first_line(text, comments)
    if not (header := _HEADER.fullmatch(first.content)):
        raise text.error(
            first.number, f"an SMS file must start with 'ROWS COLUMNS M', found {shown(first.content)}"
        )
    height, width, number = (parse_integer(size or "") for size in header.groups())
    shape = height or 0, width or 0
    check_shape(text, *shape, dense=False)
    closing = _closing(text, first)
    entries = read_entries(numbers, first, closing.start() if closing else len(text.content), 3, comments)
    counted = number == len(entries.table)
    if not closing and not counted:
        raise text.error(
            len(text.lines), "an SMS file must end with the line '0 0 0'; this one may be cut short"
        )
    notes = left_out("comment", comments) + (_after_closing(text, closing.end()) if closing else [])
    if number is not None and not counted:
        notes.append(
            f"left out {shown(header['number'])} on line {first.number}, which does not count the entries; "
            "if it is a modulus, the entries are still read as integers"
        )
    return from_entries(entries, "sms", shape, notes)


def _closing(text: Text, first: Line) -> re.Match[str] | None:
    # An earlier closing line is refused as a position, so the end of the file is searched first.
    near_end = max(first.end - 1, len(text.content) - 4096)
    return _CLOSING.search(text.content, near_end) or _CLOSING.search(text.content, first.end - 1)


def _after_closing(text: Text, position: int) -> list[str]:
    """Remarks may follow the matrix, but more numbers may not."""
    if not (rest := text.content[position:]).strip():
        return []
    remarks = []
    for number, line in enumerate(rest.split("\n"), text.content.count("\n", 0, position) + 1):
        if re.match(r"\s*[-+]?[0-9]", line):
            raise text.error(
                number, f"the line '0 0 0' must end the file's one matrix, found {shown(line)} after it"
            )
        if line.strip():
            remarks.append(number)
    return left_out("text after the closing 0 0 0", remarks)


def triplets_note(matrix: MatrixFile) -> tuple[str, ...]:
    """A warning where two of three columns list positions, each once, that are in order or few."""
    height, width = matrix.shape
    if width != 3 or height < 4:
        return ()
    places = [(matrix.entries[k, 0], matrix.entries[k, 1]) for k in range(min(height, _SAMPLE_ROWS))]
    indices = [index for place in places for index in place]
    if len(set(places)) < len(places) or any(index < 0 or index.denominator != 1 for index in indices):
        return ()
    in_order = places in (sorted(places), sorted(places, key=lambda place: place[::-1]))
    if not in_order and (height < 5 or max(indices) > height):
        return ()
    origin = ", counted from 0" * (0 in indices)
    return (
        f"read three columns; if they are triplets of a row, a column and a value{origin}, "
        "pass --format triplets",
    )


def read_triplets(numbers: NumberReader) -> MatrixFile:
    """The smallest matrix that holds the positions. They count from 1, unless one is 0."""
    text, comments = numbers.text, list[int]()
    delimiter = "," if re.search(r"^[ 0-9]+,", text.content[:10_000], re.MULTILINE) else " "
    entries = read_entries(numbers, Line(0, "", 0), len(text.content), 3, comments, delimiter)
    places = entries.table[:, :2]
    if not len(places):
        raise text.error(None, "the file must hold lines of a row, a column and a value, found none")
    entries.refuse((places[:, 0] < 0) | (places[:, 1] < 0), "a position must not be negative")
    origin = int(places.min() > 0)
    height, width = (int(last) + 1 - origin for last in places.max(axis=0))
    check_shape(text, height, width, dense=False)
    places += 1 - origin
    notes = [f"counted rows and columns from {origin}, and took the last of each for the size"]
    return from_entries(entries, "triplets", (height, width), left_out("comment", comments) + notes)
