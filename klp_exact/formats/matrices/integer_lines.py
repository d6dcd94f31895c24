"""Many lines of plain integers, read at once."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

_BATCH_CHARACTERS = 2**18
_MAX_DIGITS = 18
# So that a step back from the first number stays inside the batch.
_MARGIN = b" " * 24


def batches(content: str, start: int, end: int) -> Iterator[str]:
    """Whole lines of ``content[start:end]``, a few at a time, without their last line break."""
    while start < end:
        stop = content.find("\n", start + _BATCH_CHARACTERS, end)
        stop = end if stop < 0 else stop
        yield content[start:stop]
        start = stop + 1


def integer_lines(batch: str, width: int, delimiter: str = " ") -> NDArray[Any] | None:
    """A row for each line, or None unless every line holds ``width`` integers of at most 18 digits."""

    # numpy's and scipy's readers are slower, or take 1.5 for an integer, or ignore the rest of a line.
    codes = np.frombuffer(_MARGIN + batch.encode() + b"\n", dtype=np.uint8)
    is_digit = codes - np.uint8(ord("0")) < 10
    is_break, is_minus = codes == ord("\n"), codes == ord("-")
    is_sign = is_minus | (codes == ord("+"))
    is_gap = is_break | (codes == ord(" ")) | (codes == ord("\t")) | (codes == ord(delimiter))
    if not (is_digit | is_sign | is_gap).all() or (is_sign[1:-1] & ~(is_gap[:-2] & is_digit[2:])).any():
        return None
    ends, breaks = np.flatnonzero(is_digit[:-1] > is_digit[1:]), np.flatnonzero(is_break)
    if len(ends) != width * len(breaks):
        return None
    grid = ends.reshape(-1, width)
    if not _alternate(grid[:, -1], breaks, grid[1:, 0]):
        return None
    if delimiter != " ":
        marks = np.flatnonzero(codes == ord(delimiter))
        if not _alternate(grid[:, :-1].ravel(), marks, grid[:, 1:].ravel()):
            return None
    if (values := _magnitudes(codes, is_digit, ends)) is None:
        return None
    values[ends.searchsorted(np.flatnonzero(is_minus))] *= -1
    return values.reshape(-1, width)


def _alternate(before: NDArray[Any], marks: NDArray[Any], after: NDArray[Any]) -> bool:
    """Whether there is one mark for each position ``before``, past it and short of the matching ``after``."""
    return len(marks) == len(before) and bool((before < marks).all() and (marks[: len(after)] < after).all())


def _magnitudes(codes: NDArray[Any], is_digit: NDArray[Any], ends: NDArray[Any]) -> NDArray[Any] | None:
    """The values of the runs of digits that stop at ``ends``, or None if a run is too long."""

    # At each position: the value of the last 1, then 2, then 4 digits of its run, and if it has so many.
    tails, is_full = (codes - np.uint8(ord("0"))) * is_digit, is_digit.copy()
    for span, dtype in ((1, np.uint8), (2, np.uint16)):
        tails = tails.astype(dtype, copy=False)
        tails[span:] += tails[:-span] * is_full[span:] * dtype(10**span)
        is_full[span:] = is_full[span:] & is_full[:-span]
    values: NDArray[Any] = tails.take(ends).astype(np.int64)
    goes_on = np.zeros_like(is_full)
    goes_on[4:] = is_full[4:] & is_digit[:-4]
    longer = np.flatnonzero(goes_on.take(ends))
    for done in range(4, _MAX_DIGITS, 4):
        places = ends.take(longer) - done
        if done + 4 > _MAX_DIGITS and (is_digit[places - 1] & is_digit[places - 2]).any():
            return None
        values[longer] += tails.take(places).astype(np.int64) * 10**done
        longer = longer[goes_on.take(places)]
    return values
