"""Finding ±1 pivots, which shrink a lattice problem without division.

Where a search takes ``live``, only that many first columns may hold pivots; the others record the steps.

Markowitz's pivots keep a sparse matrix sparse. A pivot adds at most (entries in its row − 1)·(entries in its
column − 1) new entries. Each round takes many cheap pivots that do not meet one another, so that one sparse
product applies them all.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import isqrt

import numpy as np
from scipy import sparse

from klp_exact._runtime.limits import enforce
from klp_exact._support.float_products import float_product
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices

#: Entries below this size can be multiplied and added in int64.
SMALL = 2**30
# A stage ends when its entries have grown by this factor, so that the next one chooses among all rows again.
_GROWTH = 16
_WORKSPACE = 30_000_000
_LONG_WORKSPACE = 3_000_000
_SPARSE_WORKSPACE = 40_000_000
_CACHED_ENTRIES = 2**17
_TIME_BITS = 36
# A round of Markowitz pivots considers this share of the rows, and any within twice the least cost.
_SHARE = 0.1
_PAIR_SHARE = 0.5


@dataclass(frozen=True)
class Pivots:
    """Integer combinations of the rows ``rows`` that span the same lattice as they do.

    Combination i has a 1 in column ``columns[i]``, 0 in the other pivot columns, and ``rest[i]`` in ``free``.
    """

    rows: Indices
    columns: Indices
    free: Indices
    rest: Block
    #: Whether a larger triangle was found, and cut short because its entries grew.
    is_cut: bool = False
    #: Whether they are a triangle that was too wide for a dense array.
    is_wide: bool = False

    @cached_property
    def _quotient(self) -> Block:
        """The matrix that sends a row to what `clear` leaves of it."""
        width, count = len(self.columns) + len(self.free), len(self.free)
        if not blocks.is_sparse(self.rest):
            quotient = np.zeros((width, count), dtype=self.rest.dtype)
            quotient[self.columns], quotient[self.free, np.arange(count)] = -self.rest, 1
            return quotient
        order = np.empty(width, dtype=np.intp)
        order[self.columns], order[self.free] = np.split(np.arange(width), [len(self.columns)])
        return blocks.stack([-self.rest, blocks.identity(count)])[order]

    def clear(self, matrix: Block) -> Block:
        """What is left of ``matrix`` in the free columns once the combinations have cleared the others."""
        if not matrix.shape[0]:
            return np.zeros((0, len(self.free)), dtype=np.int64)
        rest = self.rest
        # A dense quotient is then mostly the zeros of an identity matrix.
        is_wasteful = not blocks.is_sparse(rest) and len(self.free) > max(256, len(self.columns))
        if blocks.is_sparse(matrix) and len(self.free) * matrix.shape[1] < _WORKSPACE and not is_wasteful:
            return blocks.multiply(matrix, self._quotient)
        if blocks.is_sparse(rest) and not blocks.is_sparse(matrix) and rest.nnz * 100 > np.prod(rest.shape):
            rest = blocks.dense(rest)
        if not blocks.is_sparse(matrix) and not blocks.is_sparse(rest) and matrix.size > _CACHED_ENTRIES:
            bound = (1 + len(self.columns) * max(1, blocks.largest(rest))) * max(1, blocks.largest(matrix))
            if bound < 2**53:
                return self._clear_in_floats(matrix, rest.astype(np.float32 if bound < 2**24 else np.float64))
        return blocks.subtract(matrix[:, self.free], blocks.multiply(matrix[:, self.columns], rest))

    def _clear_in_floats(self, matrix: Dense, rest: Dense) -> Dense:
        """`clear` by BLAS, in strips that fit the cache. The type of ``rest`` must hold each partial sum."""
        result = np.empty((len(matrix), len(self.free)), dtype=np.int64)
        step = max(128, _CACHED_ENTRIES // matrix.shape[1])
        for start in range(0, len(matrix), step):
            strip = matrix[start : start + step].astype(rest.dtype)
            left = strip.take(self.free, axis=1)
            left -= float_product(strip.take(self.columns, axis=1), rest)
            result[start : start + step] = left
        return result

    def survivors(self, matrix: Block) -> Indices | None:
        """The rows that `clear` does not make zero, if there is a quicker way to tell than clearing them.

        Each free column gets just enough bits for its largest possible result, and many share a word. A sum
        of such digits is 0 modulo 2^64 only if every digit is 0, so this test is exact.
        """
        if not blocks.is_sparse(matrix) or matrix.nnz < 10_000 or not len(self.free):
            return None
        if blocks.largest(self.rest) >= SMALL:
            return None
        size, rest = blocks.largest(matrix), blocks.to_sparse(self.rest)
        by_rows = int(blocks.row_counts(matrix).max()) * max(1, blocks.largest(rest))
        if size * by_rows >= SMALL:
            return None
        sums = np.ones(len(self.free), dtype=np.int64)
        np.add.at(sums, rest.indices, np.abs(rest.data))
        bits = np.searchsorted(2 ** np.arange(31), size * np.minimum(sums, by_rows), side="right")
        words, shifts = np.divmod(np.cumsum(bits) - bits, 65 - bits.max())
        if words[-1] * matrix.shape[1] > min(_WORKSPACE, 40 * (rest.nnz + len(self.free))):
            return None
        digits = np.uint64(1) << shifts.astype(np.uint64)
        packed = np.zeros((matrix.shape[1], words[-1] + 1), dtype=np.uint64)
        packed[self.free, words] = digits
        places = np.repeat(self.columns, np.diff(rest.indptr)) * packed.shape[1] + words[rest.indices]
        np.subtract.at(packed.ravel(), places, rest.data.view(np.uint64) * digits[rest.indices])
        return np.flatnonzero(blocks.wrapping_product_is_nonzero(matrix, packed))


@dataclass(frozen=True)
class Triangle:
    """Row ``rows[i]`` of ``matrix`` has a ±1 in column ``columns[i]``, and 0 in the later ones."""

    matrix: Block
    rows: Indices
    columns: Indices
    #: How many of the first pivots can be solved in a dense array.
    fitting: int

    @property
    def is_wide(self) -> bool:
        return self.fitting < len(self.rows)

    def solve(self, *, through_growth: bool = False, rival: int = 0) -> Pivots:
        """The pivots, as far as their entries stay small.

        With ``through_growth``, a triangle that leaves few columns is kept whole, however long its entries
        get. That is the case for a mesh, where any other order leaves a far larger core.
        Pivots that are no more than a ``rival`` has may be left out.
        """
        matrix = self.matrix
        if self.is_wide and (whole := self._solve_sparsely()):
            return whole
        rows, columns = self.rows[: self.fitting], self.columns[: self.fitting]
        left = matrix.shape[1] - len(rows)
        is_thin = 4 * left <= len(rows) and left * len(rows) <= _LONG_WORKSPACE
        pivots = _substitute(matrix, rows, columns, 0 if through_growth and is_thin else rival)
        if through_growth and is_thin and 2 * len(pivots.rows) < len(rows):
            return _substitute_long(matrix, rows, columns)
        return pivots

    def _solve_sparsely(self) -> Pivots | None:
        chosen = self.matrix[self.rows]
        solution = solve_by_depth(chosen, self.columns, blocks.largest(chosen) * _GROWTH**4)
        if solution is None:
            return None
        order, rest = solution
        free = np.delete(np.arange(chosen.shape[1]), self.columns)
        return Pivots(self.rows[order], self.columns[order], free, rest, is_wide=True)


def find_triangle(matrix: Block, live: int, *, may_be_wide: bool = False) -> Triangle:
    """Pivots of a sparse matrix that are triangular as they stand, found with no arithmetic.

    A row with a ±1 in a column that no earlier choice touches is a pivot. Taking the row with the fewest
    such columns leaves the most for later, and finds neighbouring points in whatever order they come.
    Among equals, the row with the oldest columns keeps the inverse of the triangle small.
    """
    pattern = matrix if live == matrix.shape[1] else matrix[:, :live]
    # Only the positions are transposed, which is much quicker than the values.
    marks = np.ones(pattern.nnz, dtype=bool)
    by_column = sparse.csr_array((marks, pattern.indices, pattern.indptr), shape=pattern.shape).tocsc()
    row_starts, column_starts = pattern.indptr, by_column.indptr.tolist()
    # High bits: the count of untouched columns, less one, so that read as unsigned an exhausted row sorts
    # last. Low bits: the sum of the times at which the other columns were touched.
    waiting = (np.diff(pattern.indptr).astype(np.int64) - 1) << _TIME_BITS
    all_units = blocks.largest(pattern) == 1
    if not all_units:
        filled = np.flatnonzero(waiting >= 0)
        waiting[filled[~np.logical_or.reduceat(np.abs(pattern.data) == 1, pattern.indptr[filled])]] = -1
    priority = waiting.view(np.uint64)
    untouched = np.ones(live, dtype=bool)
    rows: list[int] = []
    columns: list[int] = []
    width, fitting = matrix.shape[1] - live, 0
    while priority[row := int(priority.argmin())] < 2**63:
        fits = len(rows) * width < _WORKSPACE
        if not (fits or may_be_wide):
            break
        span = slice(row_starts[row], row_starts[row + 1])
        places = pattern.indices[span]
        is_new = untouched.take(places)
        new = places[is_new].tolist()
        units = new if all_units else places[is_new & (np.abs(pattern.data[span]) == 1)].tolist()
        if not units:
            waiting[row] = -1
            continue
        rows.append(row)
        columns.append(min(units))
        width, fitting = width + len(new) - 1, fitting + fits
        step = np.int64(2**_TIME_BITS - len(rows))
        for j in new:
            untouched[j] = False
            np.subtract.at(waiting, by_column.indices[column_starts[j] : column_starts[j + 1]], step)
    # If half of the triangle fits, later stages take the rest sooner than a sparse solution would.
    count = fitting if 2 * fitting >= len(rows) else len(rows)
    return Triangle(matrix, np.array(rows[:count], np.intp), np.array(columns[:count], np.intp), fitting)


def _substitute_long(matrix: Block, rows: Indices, columns: Indices) -> Pivots:
    """Forward substitution in a whole triangle, in Python's integers."""
    free = np.delete(np.arange(matrix.shape[1]), columns)
    images = np.zeros((matrix.shape[1], len(free)), dtype=object)
    images[free, np.arange(len(free))] = 1
    for row, column in zip(blocks.sparse_rows(matrix[rows]), columns.tolist(), strict=True):
        sign = row.pop(column)
        if row:
            images[column] = np.array([-sign * value for value in row.values()], object) @ images[list(row)]
    return Pivots(rows, columns, free, blocks.narrow(-images[columns]))


def _substitute(matrix: Block, rows: Indices, columns: Indices, rival: int) -> Pivots:
    """Forward substitution in a triangle with ±1 on its diagonal, for as long as the entries stay small."""
    chosen = matrix[rows]
    others = np.zeros(matrix.shape[1], dtype=bool)
    others[chosen.indices] = True
    others[columns] = False
    touched = np.flatnonzero(others)
    norm = int(blocks.row_norms(chosen).max(initial=1))
    # Stopping early leaves a wide matrix dense, which costs far more than longer entries do.
    growth = 4 * _GROWTH if len(touched) < 2000 else _GROWTH**5
    limit = min(blocks.largest(chosen) * growth, blocks.WORD // norm)
    # The narrowest type in which a row is exact if all before it are within the limit. Nothing else is kept.
    kind = blocks.narrowest_type(norm * limit)
    position = np.zeros(matrix.shape[1], dtype=np.intp)
    position[touched], position[columns] = np.arange(len(touched)), np.arange(len(columns))
    owners, places = np.repeat(np.arange(len(rows)), np.diff(chosen.indptr)), position[chosen.indices]
    is_other = others[chosen.indices]
    is_earlier = ~is_other & (places < owners)
    values = (chosen.data * chosen.data[~is_other & ~is_earlier][owners]).astype(kind)
    rest: Dense = np.zeros((len(rows), len(touched)), dtype=kind)
    rest[owners[is_other], places[is_other]] = values[is_other]
    starts = np.searchsorted(owners[is_earlier], np.arange(len(rows) + 1)).tolist()
    places, values = places[is_earlier], values[is_earlier, None]
    all_ones = bool((values == 1).all())
    for row, start, stop in zip(rest, starts, starts[1:], strict=False):
        earlier = rest.take(places[start:stop], axis=0)
        row -= np.add.reduce(earlier if all_ones else earlier * values[start:stop], axis=0, dtype=kind)
    too_large = (rest.max(axis=1, initial=0) > limit) | (rest.min(axis=1, initial=0) < -limit)
    count = int(too_large.argmax()) if too_large.any() else len(rows)
    count *= count > rival
    pivots = _pivots(rows[:count], columns[:count], rest[:count], touched, matrix.shape[1])
    return replace(pivots, is_cut=count < len(rows))


def solve_by_depth(chosen: Block, columns: Indices, limit: int) -> tuple[Indices, Block] | None:
    """An order of the rows, and what is outside ``columns`` once those are the identity in that order.

    Row i of ``chosen`` has a ±1 in ``columns[i]`` and 0 in the later ones. The result is None if an
    entry passes ``limit``, or if the solution does not stay sparse.

    The depth of a pivot is the length of the longest chain of pivots that it depends on. Pivots of one depth
    do not depend on one another, so one sparse product solves them all. The triangle of a boundary matrix has
    tens of thousands of pivots, but only some dozens or hundreds of depths, and its solution stays sparse.
    """
    depths = _depths(chosen, columns)
    order = np.argsort(depths, kind="stable")
    chosen, columns = chosen[order], columns[order]
    triangle = chosen[:, columns]
    signs = sparse.diags_array(triangle.diagonal(), dtype=np.int64, format="csr")
    earlier = signs @ triangle - blocks.identity(len(order))
    given = signs @ chosen[:, np.delete(np.arange(chosen.shape[1]), columns)]
    # With entries within the limit, no sum in the next product leaves a word.
    limit = min(limit, (blocks.WORD - 1) // int(blocks.row_norms(chosen).max()))
    # The solution grows in place: stacking it again at every depth would be quadratic.
    values, places = np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int32)
    starts, count = np.zeros(len(order) + 1, dtype=np.int32), 0

    def solved() -> Block:
        size, width = starts[count], given.shape[1]
        return sparse.csr_array((values[:size], places[:size], starts[: count + 1]), shape=(count, width))

    for stop in np.cumsum(np.bincount(depths)).tolist():
        enforce()
        step, size = earlier[count:stop, :count], int(starts[count])
        if size + int(np.diff(starts[: count + 1])[step.indices].sum()) > _SPARSE_WORKSPACE:
            return None
        new = given[count:stop] - step @ solved()
        if blocks.largest(new) > limit:
            return None
        if (end := size + new.nnz) > len(values):
            values, places = np.pad(values, (0, end)), np.pad(places, (0, end))
        values[size:end], places[size:end] = new.data, new.indices
        starts[count : stop + 1], count = size + new.indptr, stop
    return order, solved()


def _depths(chosen: Block, columns: Indices) -> Indices:
    depth, starts = np.full(chosen.shape[1], -1), chosen.indptr.tolist()
    for column, start, stop in zip(columns.tolist(), starts, starts[1:], strict=False):
        depth[column] = 1 + depth.take(chosen.indices[start:stop]).max()
    return depth[columns]


def eliminated_pivots(matrix: Block, live: int) -> Pivots:
    """Pivots by Gauss–Jordan elimination on a sample of the rows, always taking the lightest row."""
    pattern = abs(matrix if live == matrix.shape[1] else matrix[:, :live])
    candidates = np.flatnonzero(blocks.row_counts(pattern == 1))
    lightest = np.argsort(np.asarray(pattern.sum(axis=1))[candidates], kind="stable")
    # The sample's own cost, quadratic in its rows, is balanced against one pass over the whole matrix.
    affordable = max(60_000 // max(1, live), 3 * isqrt(matrix.shape[0]))
    rows = candidates[lightest[: max(16, min(3 * live // 2, affordable))]]
    sample = matrix[rows]
    touched = np.unique(sample.indices) if blocks.is_sparse(sample) else np.flatnonzero(sample.any(axis=0))
    work = blocks.dense(sample[:, touched])
    allowed = int(np.searchsorted(touched, live))
    weights = np.abs(work[:, :allowed]).sum(axis=1)
    unused = np.ones(len(rows), dtype=bool)
    limit = min(SMALL, _GROWTH * blocks.largest(work))
    work = work.astype(blocks.narrowest_type(limit * (limit + 1)), copy=False)
    counter, total = (
        np.min_scalar_type(len(rows)),
        np.result_type(work, blocks.narrowest_type(limit * allowed)),
    )
    chosen: list[int] = []
    columns: list[int] = []
    while len(rows) and weights[i := int(weights.argmin())] < blocks.WORD:
        weights[i] = blocks.WORD
        units = (np.abs(work[i, :allowed]) == 1).nonzero()[0]
        if not len(units):
            continue
        # Gathering an entry costs as much as reading ten in order.
        is_few = 10 * len(units) < len(touched)
        counts = ((work.take(units, axis=1) if is_few else work) != 0).view(np.uint8).sum(0, counter)
        j = int(units[(counts if is_few else counts[units]).argmin()])
        pivot = work[i] * work[i, j]
        work[i] = 0
        changed = work[:, j].nonzero()[0]
        updated = work.take(changed, axis=0)
        updated -= updated[:, j, None] * pivot
        work[changed] = updated
        work[i] = pivot
        unused[i] = False
        chosen.append(i)
        columns.append(j)
        np.abs(updated, out=updated)
        if updated.max(initial=0) > limit:
            break
        sums = np.einsum("ij->i", updated[:, :allowed], dtype=total).astype(np.int64)
        weights[changed] = np.where(unused[changed] & (sums > 0), sums, blocks.WORD)
    others = np.delete(np.arange(len(touched)), columns)
    return _pivots(rows[chosen], touched[columns], work[chosen][:, others], touched[others], matrix.shape[1])


def _pivots(rows: Indices, columns: Indices, rest: Block, places: Indices, width: int) -> Pivots:
    free = np.delete(np.arange(width), columns)
    if len(free) > 128:
        rest = blocks.compact(rest) if len(free) < 4 * len(places) else blocks.to_sparse(rest)
    if len(places) < len(free):
        rest = blocks.spread_columns(rest, np.searchsorted(free, places), len(free))
    return Pivots(rows, columns, free, blocks.cast(rest, np.int64))


def markowitz_pivots(matrix: Block) -> Pivots:
    """One round of pivots, perhaps none, of a sparse matrix with no zero row."""
    rows, columns, signs = _cheap_pivots(matrix)
    free = np.delete(np.arange(matrix.shape[1]), columns)
    rest = matrix[rows][:, free]
    rest.data *= np.repeat(signs, np.diff(rest.indptr))
    return Pivots(rows, columns, free, rest)


def make_units(matrix: Block) -> tuple[Block, Indices]:
    """Subtract multiples of some rows from others to leave a ±1. Also returns the rows subtracted."""
    by_column = matrix.tocsc()
    columns = np.repeat(np.arange(matrix.shape[1]), np.diff(by_column.indptr))
    order = np.lexsort([np.abs(by_column.data), columns])
    rows, values = by_column.indices[order], by_column.data[order]
    quotients = (2 * values[1:] + values[:-1]) // (2 * values[:-1])
    pairs = np.flatnonzero(
        (columns[1:] == columns[:-1]) & (np.abs(values[1:] - quotients * values[:-1]) == 1)
    )
    weights = np.add.reduceat(np.abs(matrix.data), matrix.indptr[:-1], dtype=float)
    costs = weights[rows[pairs + 1]] + np.abs(quotients[pairs]) * weights[rows[pairs]]
    pairs = pairs[np.argsort(costs * np.diff(by_column.indptr)[columns[pairs]], kind="stable")]
    pairs = pairs[: max(8, int(_PAIR_SHARE * len(pairs)))]
    # No row is in two pairs, so the operations are unimodular together.
    first = np.full(matrix.shape[0], len(pairs))
    for members in (rows[pairs], rows[pairs + 1]):
        np.minimum.at(first, members, np.arange(len(pairs)))
    pairs = pairs[np.minimum(first[rows[pairs]], first[rows[pairs + 1]]) == np.arange(len(pairs))]
    steps = sparse.csr_array((quotients[pairs], (rows[pairs + 1], rows[pairs])), shape=(matrix.shape[0],) * 2)
    return blocks.subtract(matrix, blocks.multiply(steps, matrix)), rows[pairs]


def _cheap_pivots(matrix: Block) -> tuple[Indices, Indices, Indices]:
    """The rows, columns and signs of ±1 entries that form a diagonal submatrix."""
    sizes = np.abs(matrix.data)
    units = np.flatnonzero(sizes == 1)
    if not len(units):
        return units, units, units
    # Entries count with their size, which holds back growth as well as fill. Floats only rank the choices.
    row_weights = np.add.reduceat(sizes, matrix.indptr[:-1], dtype=float) - 1
    column_weights = np.bincount(matrix.indices, sizes) - 1
    rows, columns = (
        np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))[units],
        matrix.indices[units],
    )
    costs = row_weights[rows] * column_weights[columns]
    # Ties in the order of the rows would let each pivot of a path lose to its neighbour.
    costs += np.random.default_rng(0).random(len(costs))
    least = np.full(matrix.shape[1], np.inf)
    np.minimum.at(least, columns, costs)
    best = np.flatnonzero(costs == least[columns])
    best = best[np.argsort(costs[best])]
    best = best[np.sort(np.unique(rows[best], return_index=True)[1])]
    best = best[: max(8, int(_SHARE * len(best)), np.searchsorted(costs[best], 2 * costs[best[0]] + 1))]
    # Two costs in one column can be equal.
    best = best[np.sort(np.unique(columns[best], return_index=True)[1])]
    best = best[_independent(matrix[rows[best]][:, columns[best]])]
    return rows[best], columns[best], matrix.data[units[best]]


def _independent(square: Block) -> Indices:
    """Positions on the diagonal that no entry joins, with a preference for the first."""
    entries = square.tocoo()
    apart = entries.row != entries.col
    first, second = np.minimum(entries.row, entries.col)[apart], np.maximum(entries.row, entries.col)[apart]
    undecided, taken = np.ones(square.shape[0], dtype=bool), np.zeros(square.shape[0], dtype=bool)
    for _ in range(4):
        winners = undecided.copy()
        winners[second] = False
        taken |= winners
        undecided &= ~winners
        undecided[second[winners[first]]] = False
        open_pairs = undecided[first] & undecided[second]
        first, second = first[open_pairs], second[open_pairs]
    return np.flatnonzero(taken)
