"""Finding ±1 pivots, which shrink a lattice problem without division.

Both searches take a matrix whose first ``live`` columns may hold pivots; the other columns only ride along.
"""

from dataclasses import dataclass

import numpy as np

from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Indices

#: Entries below this size can be multiplied and added in int64.
SMALL = 2**30
# A stage ends when its entries have grown by this factor, so that the next one chooses among all rows again.
_GROWTH = 16
_WORKSPACE = 30_000_000
_NEVER = np.iinfo(np.int32).max


@dataclass(frozen=True)
class Pivots:
    """Integer combinations of the rows ``rows`` that span the same lattice as they do.

    Combination i has a 1 in column ``columns[i]``, 0 in the other pivot columns, and ``rest[i]`` in ``free``.
    """

    rows: Indices
    columns: Indices
    free: Indices
    rest: Block

    def clear(self, matrix: Block) -> Block:
        """What is left of ``matrix`` in the free columns once the combinations have cleared the others."""
        rest = self.rest
        if blocks.is_sparse(rest) and not blocks.is_sparse(matrix) and rest.nnz * 100 > np.prod(rest.shape):
            rest = blocks.dense(rest)
        return blocks.subtract(matrix[:, self.free], blocks.multiply(matrix[:, self.columns], rest))


def triangular_pivots(matrix: Block, live: int) -> Pivots:
    """Pivots of a sparse matrix that are triangular as they stand, found with no arithmetic.

    A row with a ±1 in a column that no earlier choice touches is a pivot. Taking the row with the fewest
    such columns leaves the most for later, and finds neighbouring points in whatever order they come.
    """
    pattern = matrix if live == matrix.shape[1] else matrix[:, :live]
    by_column = pattern.tocsc()
    row_starts, column_starts = pattern.indptr.tolist(), by_column.indptr.tolist()
    # The count of untouched columns, less one: read as unsigned, an exhausted row sorts last.
    waiting = (np.diff(pattern.indptr) - 1).astype(np.int32)
    has_unit = np.zeros(len(waiting), dtype=bool)
    filled = np.flatnonzero(waiting >= 0)
    has_unit[filled] = np.logical_or.reduceat(np.abs(pattern.data) == 1, pattern.indptr[filled])
    waiting[~has_unit] = -1
    priority = waiting.view(np.uint32)
    untouched = np.ones(live, dtype=bool)
    rows: list[int] = []
    columns: list[int] = []
    width = matrix.shape[1] - live
    while priority[row := int(priority.argmin())] < _NEVER and len(rows) * width < _WORKSPACE:
        span = slice(row_starts[row], row_starts[row + 1])
        places = pattern.indices[span]
        is_new = untouched[places]
        new = places[is_new].tolist()
        units = [
            j for j, value in zip(new, pattern.data[span][is_new].tolist(), strict=True) if abs(value) == 1
        ]
        if not units:
            waiting[row] = -1
            continue
        rows.append(row)
        columns.append(min(units))
        width += len(new) - 1
        for j in new:
            untouched[j] = False
            waiting[by_column.indices[column_starts[j] : column_starts[j + 1]]] -= 1
    return _substitute(matrix, np.array(rows, dtype=np.intp), np.array(columns, dtype=np.intp))


def _substitute(matrix: Block, rows: Indices, columns: Indices) -> Pivots:
    """Forward substitution in a triangle with ±1 on its diagonal, for as long as the entries stay small."""
    chosen = matrix[rows]
    others = np.zeros(matrix.shape[1], dtype=bool)
    others[chosen.indices] = True
    others[columns] = False
    touched = np.flatnonzero(others)
    triangle = chosen[:, columns]
    triangle.sort_indices()
    rest = chosen[:, touched].toarray()
    starts = triangle.indptr.tolist()
    for i in range(len(rows)):
        diagonal = starts[i + 1] - 1
        if diagonal > starts[i]:
            rest[i] -= triangle.data[starts[i] : diagonal] @ rest[triangle.indices[starts[i] : diagonal]]
        if triangle.data[diagonal] < 0:
            rest[i] *= -1
    # A row is exact if all before it are within the limit, so nothing that wrapped around is kept.
    norm = int(blocks.row_norms(chosen).max(initial=1))
    limit = min(blocks.largest(chosen) * _GROWTH, blocks.WORD // norm)
    too_large = (rest.max(axis=1, initial=0) > limit) | (rest.min(axis=1, initial=0) < -limit)
    count = int(too_large.argmax()) if too_large.any() else len(rows)
    return _pivots(rows[:count], columns[:count], rest[:count], touched, matrix.shape[1])


def eliminated_pivots(matrix: Block, live: int) -> Pivots:
    """Pivots by Gauss–Jordan elimination on a sample of the rows, always taking the lightest row."""
    pattern = abs(matrix[:, :live])
    candidates = np.flatnonzero(np.asarray((pattern == 1).sum(axis=1)))
    lightest = np.argsort(np.asarray(pattern.sum(axis=1))[candidates], kind="stable")
    rows = candidates[lightest[: max(16, min(3 * live // 2, 60_000 // max(1, live)))]]
    sample = matrix[rows]
    touched = np.unique(sample.indices) if blocks.is_sparse(sample) else np.flatnonzero(sample.any(axis=0))
    work = blocks.dense(sample[:, touched])
    allowed = int(np.searchsorted(touched, live))
    weights = np.abs(work[:, :allowed]).sum(axis=1)
    unused = np.ones(len(rows), dtype=bool)
    limit = min(SMALL, _GROWTH * blocks.largest(work))
    chosen: list[int] = []
    columns: list[int] = []
    while len(rows) and weights[i := int(weights.argmin())] < blocks.WORD:
        weights[i] = blocks.WORD
        units = (np.abs(work[i, :allowed]) == 1).nonzero()[0]
        if not len(units):
            continue
        j = int(units[(work[:, units] != 0).sum(axis=0).argmin()])
        pivot = work[i] * work[i, j]
        work[i] = 0
        changed = work[:, j].nonzero()[0]
        updated = work[changed]
        updated -= updated[:, j, None] * pivot
        work[changed] = updated
        work[i] = pivot
        unused[i] = False
        chosen.append(i)
        columns.append(j)
        np.abs(updated, out=updated)
        if updated.max(initial=0) > limit:
            break
        sums = updated[:, :allowed].sum(axis=1)
        weights[changed] = np.where(unused[changed] & (sums > 0), sums, blocks.WORD)
    others = np.delete(np.arange(len(touched)), columns)
    return _pivots(rows[chosen], touched[columns], work[chosen][:, others], touched[others], matrix.shape[1])


def _pivots(rows: Indices, columns: Indices, rest: Block, places: Indices, width: int) -> Pivots:
    free = np.delete(np.arange(width), columns)
    if len(free) > 128:
        rest = blocks.compact(rest) if len(free) < 4 * len(places) else blocks.to_sparse(rest)
    return Pivots(rows, columns, free, blocks.spread_columns(rest, np.searchsorted(free, places), len(free)))
