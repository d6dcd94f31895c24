"""The exact count: the sets of rows with a given sum, by a dynamic programme that meets in the middle."""

import random
import time
from collections.abc import Sequence

import numpy as np

from klp_exact._runtime.progress import progress
from klp_exact.conditions.c2_symmetry.transitivity import decide_symmetry
from klp_exact.conditions.space import Space
from klp_exact.families import Family
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Dense
from klp_exact.search.budget import Budget

#: The bytes that one table of partial sums may take. A step holds several copies for a moment.
MAX_TABLE_BYTES = 2**27

_WORD_BITS = 62


class OutOfReach(Exception):
    """The budget or the memory limit is spent. The message says which."""


def exact_count(family: Family, space: Space, size: int, budget: float) -> int:
    """The number of subsets, for a ``space`` with a column of ones and a size in (0, |X|) that c1 divides."""
    if not budget:
        raise OutOfReach("the budget is 0")
    deadline = time.monotonic() + budget
    # The complement of such a subset is another.
    size = min(size, space.size - size)
    rows = _prepared(blocks.dense(space.matrix))
    target = (rows.sum(axis=0).astype(object) * size // space.size).astype(rows.dtype)
    if decide_symmetry(space, family.symmetries(), Budget(0)).condition.status != "holds":
        return _count_row_sets(rows, target, deadline)
    # Every point lies in equally many of the subsets.
    return _count_row_sets(rows[1:], target - rows[0], deadline) * space.size // size


def _prepared(matrix: Dense) -> Dense:
    """Non-negative rows with the same subsets of each size, in an order that finishes columns early."""
    if 4 * blocks.largest(matrix) * len(matrix) >> 62:
        matrix = matrix.astype(object)
    matrix = matrix - matrix.min(axis=0)
    # A bound on the mirror image of a column limits the chosen rows that are small in it.
    is_dense = 3 * np.count_nonzero(matrix, axis=0) > len(matrix)
    mirrors = (matrix.max(axis=0) - matrix)[:, is_dense]
    columns = dict.fromkeys(tuple(c.tolist()) for c in (*matrix.T, *mirrors.T) if c.any())
    rows = sorted(zip(*columns, [1] * len(matrix), strict=True), reverse=True)
    return np.array(rows, dtype=matrix.dtype)


class _Packing:
    """Vectors of small non-negative integers as a few words, with a clear guard bit above each entry.

    Subtracting from a word whose guards are set then compares all of its entries at once.
    """

    def __init__(self, largest: Sequence[int]) -> None:
        widths = [value.bit_length() + 1 for value in largest]
        is_narrow = max(widths) <= _WORD_BITS
        self.dtype = np.int64 if is_narrow else object
        self.entry_bytes = 8 if is_narrow else 40 + sum(widths) // 7
        starts, shifts, used = [0], [], 0
        for column, width in enumerate(widths):
            if is_narrow and used + width > _WORD_BITS:
                starts.append(column)
                used = 0
            shifts.append(used)
            used += width
        self._starts, self._shifts = starts, np.array(shifts, dtype=self.dtype)
        self.guards = self.pack(np.array([1 << width - 1 for width in widths], dtype=self.dtype))
        draw = random.Random(0)
        self.mixers = np.array([draw.getrandbits(63) | 1 for _ in starts], dtype=np.int64)

    def pack(self, vectors: Dense) -> Dense:
        return np.add.reduceat(vectors.astype(self.dtype) << self._shifts, self._starts, axis=-1)


class _Table:
    """The sums of the rows seen so far that can still reach the target, and how many sets give each."""

    def __init__(self, packing: _Packing, target: Dense, total: Dense) -> None:
        self._packing, self._target, self._unseen = packing, target, total
        self._ceiling = packing.pack(target) | packing.guards
        self.sums = np.zeros((1, len(packing.guards)), dtype=packing.dtype)
        self.ways = np.ones(1, dtype=np.int64)

    def add(self, row: Dense) -> None:
        packing, guards = self._packing, self._packing.guards
        self._unseen = self._unseen - row
        step, floor = packing.pack(row), packing.pack(np.maximum(self._target - self._unseen, 0))
        can_take, can_skip = np.ones((2, len(self.ways)), dtype=bool)
        for word in np.flatnonzero(step):
            sums, guard = self.sums[:, word], guards[word]
            can_take &= (self._ceiling[word] - step[word] - sums) & guard == guard
            can_skip &= (sums + (guard - floor[word])) & guard == guard
        taken, skipped = np.flatnonzero(can_take), np.flatnonzero(can_skip)
        way_bytes = 64 if self.ways.dtype == object else 8
        if (len(taken) + len(skipped)) * (len(step) * packing.entry_bytes + way_bytes) > MAX_TABLE_BYTES:
            raise OutOfReach(f"a table of partial sums passed {MAX_TABLE_BYTES >> 20} MiB")
        kept = np.concatenate([skipped, taken])
        self.sums, self.ways = self.sums.take(kept, axis=0), self.ways[kept]
        self.sums[len(skipped) :] += step
        if len(taken) and len(skipped):
            self._merge()

    def _merge(self) -> None:
        # The key only orders: a clash leaves equal sums unmerged, which is harmless. It is linear, so that
        # the table is a few sorted runs, which a stable sort joins quickly.
        keys = self.sums[:, 0] if self.sums.shape[1] == 1 else self.sums @ self._packing.mixers
        order = np.argsort(keys, kind="stable")
        sums, ways = self.sums.take(order, axis=0), self.ways[order]
        starts = np.flatnonzero(_starts_run(sums))
        if ways.dtype != object and int(ways.max()) * int(np.diff(starts, append=len(ways)).max()) >> 63:
            ways = ways.astype(object)
        self.sums, self.ways = sums.take(starts, axis=0), np.add.reduceat(ways, starts)


def _starts_run(sums: Dense) -> Dense:
    is_new = np.zeros(len(sums), dtype=bool)
    is_new[0] = True
    for word in sums.T:
        is_new[1:] |= word[1:] != word[:-1]
    return is_new


def _matches(left: Dense, left_ways: Dense, right: Dense, right_ways: Dense) -> int:
    """The sum of the products of the ways, over all pairs of equal sums."""
    sums = np.concatenate([left, right])
    order = np.lexsort(sums.T)
    kinds = np.empty(len(sums), dtype=np.intp)
    kinds[order] = np.cumsum(_starts_run(sums.take(order, axis=0)))
    totals = np.zeros(len(sums) + 1, dtype=object)
    np.add.at(totals, kinds[: len(left)], left_ways.astype(object))
    return int(np.dot(totals[kinds[len(left) :]], right_ways.astype(object)))


def _count_row_sets(rows: Dense, target: Dense, deadline: float) -> int:
    """The number of sets of the non-negative ``rows`` that add up to ``target``.

    ``rows`` holds Python integers, or int64 whose column sums fit. Their order decides the work. OutOfReach
    is raised once ``time.monotonic()`` passes ``deadline``, or a table grows too large.
    """
    rows = rows[(rows <= target).all(axis=1)]
    total = rows.sum(axis=0)
    if (target < 0).any() or (target > total).any():
        return 0
    packing = _Packing([2 * int(value) for value in target])
    front, back = _Table(packing, target, total), _Table(packing, target, total)
    first, last = 0, len(rows)
    with progress("counting", len(rows)) as advance:
        while first < last:
            if time.monotonic() >= deadline:
                raise OutOfReach("the budget ran out")
            # Rows are ordered to suit the front, so the back grows only while it is much the smaller.
            if len(front.ways) <= 4 * len(back.ways):
                front.add(rows[first])
                first += 1
            else:
                last -= 1
                back.add(rows[last])
            if not (len(front.ways) and len(back.ways)):
                return 0
            advance()
    return _matches(front.sums, front.ways, packing.pack(target) - back.sums, back.ways)
