"""Counting tuples on many sets of columns at once, in integers alone.

A face is a set of columns that takes the first few of each block of ``depth``; with depth 1, any set.
It is balanced when every tuple of symbols occurs on it equally often.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from math import comb, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from klp_exact._runtime.progress import progress
from klp_exact.search.budget import Allowance, OutOfWork

Numbers = NDArray[Any]
Face = tuple[int, ...]

#: Work is counted in machine words, so that an answer never depends on the clock.
MAX_COUNTING_WORK = 5_000_000_000
MAX_WORK_ON_REQUEST = 50_000_000_000
GLANCE_WORK = 20_000_000

_BATCH_WORDS = 1 << 16
_FACE_OVERHEAD = 16
_MAX_SETS_PER_FACE = 81


def face_count(columns: int, depth: int, size: int) -> int:
    """The number of faces of this size."""
    if depth == 1:
        return comb(columns, size)
    n = columns // depth
    overfull = range(min(n, size // (depth + 1)) + 1)
    return sum((-1) ** i * comb(n, i) * comb(size - i * (depth + 1) + n - 1, n - 1) for i in overfull)


def walk_faces(
    items: Numbers,
    depth: int,
    size: int,
    combine: Callable[[Numbers, Numbers], Numbers],
    words: int,
    allowance: Allowance,
) -> Iterator[tuple[Numbers, Numbers]]:
    """Batches of faces in lexicographic order, each with ``combine`` folded over its columns' items.

    ``combine`` takes the states of some faces and one more column for each. A state fits in ``words``.
    """
    columns, batch = len(items), max(1, _BATCH_WORDS // (words + size))

    def extend(faces: Numbers, states: Numbers) -> Iterator[tuple[Numbers, Numbers]]:
        # The next column follows the last, or starts a later block; it must leave room for the rest.
        follower = faces[:, -1] + 1
        block = follower // depth
        counts = (columns - size + faces.shape[1]) // depth - block + 1
        ends = np.cumsum(counts)
        for start in range(0, int(ends[-1]), batch):
            positions = np.arange(start, min(start + batch, ends[-1]))
            parents = np.searchsorted(ends, positions, side="right")
            added = np.maximum((positions + (block + counts - ends)[parents]) * depth, follower[parents])
            yield np.column_stack((faces[parents], added)), combine(states.take(parents, axis=0), added)

    firsts = np.arange(0, columns - size + 1, depth)
    starts = (firsts[i : i + batch] for i in range(0, len(firsts), batch))
    stack: list[Iterator[tuple[Numbers, Numbers]]] = [((part[:, None], items[part]) for part in starts)]
    while stack:
        if (step := next(stack[-1], None)) is None:
            stack.pop()
        elif len(stack) < size:
            stack.append(extend(*step))
        else:
            allowance.spend(len(step[0]) * (words + _FACE_OVERHEAD))
            yield step


def first_failing(
    items: Numbers,
    depth: int,
    size: int,
    combine: Callable[[Numbers, Numbers], Numbers],
    fails: Callable[[Numbers, Numbers], Numbers],
    words: int,
    allowance: Allowance,
) -> Face | None:
    """The first face of `walk_faces` that ``fails`` flags, given a batch of faces and their states."""
    total = face_count(len(items), depth, size)
    if not allowance.allows(total * (words + _FACE_OVERHEAD)):
        # The search cannot finish, so keep only enough to meet an early failure.
        allowance.left = min(allowance.left, 10 * GLANCE_WORK)
    with progress(f"sets of size {size}", total) as advance:
        for faces, states in walk_faces(items, depth, size, combine, words, allowance):
            advance(len(faces))
            if (wrong := fails(faces, states)).any():
                return tuple(faces[wrong.argmax()].tolist())
    return None


def _bit_sets(flags: Numbers) -> Numbers:
    """Pack the last axis of a boolean array into 64-bit words."""
    packed = np.packbits(flags, axis=-1)
    padded = np.zeros((*packed.shape[:-1], -(-packed.shape[-1] // 8) * 8), np.uint8)
    padded[..., : packed.shape[-1]] = packed
    return padded.view(np.uint64)


def set_sizes(sets: Numbers) -> Numbers:
    """The number of bits in each set along the last axis."""
    sizes: Numbers = np.einsum("...i->...", np.bitwise_count(sets), dtype=np.int64)
    return sizes


def _tuple_numbers(codes: Numbers, levels: Sequence[int], face: Iterable[int]) -> Numbers:
    """Each row's tuple on ``face`` as one number, which must fit 63 bits."""
    numbers = np.zeros(len(codes), np.int64)
    for j in face:
        numbers *= levels[j]
        numbers += codes[:, j].astype(np.int64)
    return numbers


def uneven_tuple(codes: Numbers, levels: Sequence[int], face: Face) -> tuple[Face, int, Fraction] | None:
    """The first tuple on ``face`` whose count is wrong, with the counts found and needed."""
    sizes = [levels[j] for j in face]
    needed = Fraction(len(codes), prod(sizes))
    if needed.denominator > 1:
        return (0,) * len(face), int(np.count_nonzero(~codes[:, list(face)].any(axis=1))), needed
    counts = np.bincount(_tuple_numbers(codes, levels, face), minlength=prod(sizes))
    if not len(wrong := np.flatnonzero(counts != int(needed))):
        return None
    cell, symbols = int(wrong[0]), []
    for size in reversed(sizes):
        cell, symbol = divmod(cell, size)
        symbols.append(symbol)
    return tuple(reversed(symbols)), int(counts[wrong[0]]), needed


def distinct_rows(codes: Numbers, levels: Sequence[int]) -> int:
    """The number of different rows."""
    if prod(levels[:64]) >= 1 << 63 or len(levels) > 64:
        rows = np.ascontiguousarray(codes)
        return len(set(rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()))
    keys = np.sort(_tuple_numbers(codes, levels, range(len(levels))))
    return 1 + int(np.count_nonzero(keys[1:] != keys[:-1]))


class FaceSearch:
    """Looks for an unbalanced face. Levels are below 2^31, so a level times a row count fits 64 bits."""

    def __init__(self, codes: Numbers, levels: Sequence[int], depth: int) -> None:
        self._rows, self._depth = len(codes), depth
        self._columns = np.ascontiguousarray(codes.T, dtype=np.min_scalar_type(max(levels)))
        self._levels = np.array(levels, np.int64)
        # Where every smaller set of columns is balanced, the tuples without symbol 0 fix the other counts.
        self._skipped = int(depth == 1 and min(levels) > 1)
        self._symbols = max(levels) - self._skipped

    def first_unbalanced(self, size: int, allowance: Allowance) -> Face | None:
        """The first unbalanced face of this size, given that all smaller faces are balanced."""
        sets = self._symbols**size
        if sets <= _MAX_SETS_PER_FACE and self._symbols <= 8:
            # For few tuples it is quickest to keep the rows that have each as a set of bits.
            items, combine, fails = self._sets, self._intersect, self._test_sets
            words = sets * -(-self._rows // 64)
        else:
            items, combine, fails, words = self._columns, self._append, self._test_cells, 2 * self._rows
        return first_failing(items, self._depth, size, combine, fails, words, allowance)

    @cached_property
    def _sets(self) -> Numbers:
        symbols = range(self._skipped, self._skipped + self._symbols)
        return np.stack([_bit_sets(self._columns == symbol) for symbol in symbols], axis=1)

    def _intersect(self, states: Numbers, added: Numbers) -> Numbers:
        both: Numbers = states[:, :, None] & self._sets.take(added, axis=0)[:, None]
        return both.reshape(len(both), -1, both.shape[-1])

    def _test_sets(self, faces: Numbers, states: Numbers) -> Numbers:
        # A symbol that a column lacks gives an empty set, so count the sets of the right size.
        levels = self._levels.take(faces.T)
        right = set_sizes(states) * levels.prod(axis=0)[:, None] == self._rows
        wrong: Numbers = right.sum(axis=1) != (levels - self._skipped).prod(axis=0)
        return wrong

    def _append(self, states: Numbers, added: Numbers) -> Numbers:
        cells: Numbers = states * self._levels[added, None]
        cells += self._columns[added]
        return cells

    def _test_cells(self, faces: Numbers, states: Numbers) -> Numbers:
        cells = self._levels.take(faces.T).prod(axis=0)
        wrong: Numbers = self._rows % cells != 0
        stop = int(wrong.argmax()) if wrong.any() else len(wrong)
        if stop:
            cells = cells[:stop]
            offsets = np.cumsum(cells) - cells
            keys = states[0] if stop == 1 else (states[:stop] + offsets[:, None]).ravel()
            counts = np.bincount(keys, minlength=int(cells.sum()))
            wrong[:stop] = np.maximum.reduceat(counts, offsets) * cells != self._rows
        return wrong


def climb(
    first_failure: Callable[[int, Allowance], Face | None], top: int, required: int | None
) -> tuple[int, Face | None]:
    """The largest size up to ``top`` proven free of failures, and the first failure above it, if found."""
    allowance = Allowance(MAX_COUNTING_WORK if required is None else MAX_WORK_ON_REQUEST)
    with progress("strength"):
        for size in range(1, top + 1):
            if size - 1 == required:
                allowance = Allowance(GLANCE_WORK)
            try:
                if (face := first_failure(size, allowance)) is not None:
                    return size - 1, face
            except OutOfWork:
                return size - 1, None
    return top, None


def array_strength(
    codes: Numbers, levels: Sequence[int], depth: int, required: int | None
) -> tuple[int, Face | None]:
    """A proven strength, and the first unbalanced face above it, if found."""
    everything = tuple(range(len(levels)))
    varying = [j for j in everything if levels[j] > 1]
    if len(varying) < len(codes).bit_length() and uneven_tuple(codes, levels, everything) is None:
        return len(levels), None
    if depth == 1 and len(varying) < len(levels):  # a smallest unbalanced set has no column of one level
        strength, face = array_strength(codes[:, varying], [levels[j] for j in varying], 1, required)
        return strength, None if face is None else tuple(varying[j] for j in face)
    return climb(FaceSearch(codes, levels, depth).first_unbalanced, len(levels), required)
