"""A row, a column and a value on each line, with no sizes: only a note can tell them from three columns."""

import re

from klp_exact.formats.matrices.coordinates import from_entries, read_entries
from klp_exact.formats.matrices.result import MatrixFile
from klp_exact.formats.text.decoding import check_shape
from klp_exact.formats.text.delimited import Line, left_out
from klp_exact.formats.text.numbers import NumberReader

_SAMPLE_ROWS = 500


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
