"""The row Hermite form of a dense block."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
from flint import fmpz_mat

from klp_exact.linalg import blocks, native
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.large_core import large_rank, large_smith
from klp_exact.linalg.modular import leading_columns, modular_hermite, reduce_by_form, triangular_inverse
from klp_exact.linalg.pivots import SMALL

# Each round at least halves a column's least entry, so only long entries need more: FLINT's gcd is for those.
_MAX_ROUNDS = 32
# One modular form costs about as much as Euclid's algorithm does to rewrite each entry this often, and then
# this many entries more.
_MAX_PASSES, _FREE_ENTRIES = 4, 1_000_000
# What it has done is kept if no more pivots than this are missing.
_FEW_LEFT = 96
# In a full matrix with larger entries than this, they grow at once.
_TAME_ENTRY = 8
# Up to this side, FLINT is done before numpy has started.
_TAME_SIDE = 32


def hermite_rows(matrix: Block) -> Dense:
    """The non-zero rows of the Hermite form."""
    return blocks.from_flint(unconverted_hermite(matrix))


def unconverted_hermite(matrix: Block, otherwise: Callable[[], Block] | None = None) -> Block | fmpz_mat:
    """`hermite_rows`, in whichever form it was made.

    Euclid's algorithm column by column is quick while the matrix stays sparse and its entries small, which is
    where FLINT can be very slow (twice a large identity matrix). After that, `modular_hermite` takes over,
    or the caller's own way ``otherwise``.
    """
    matrix = blocks.narrow(matrix)
    size, entries, filled = blocks.largest(matrix), prod(matrix.shape), int(blocks.row_counts(matrix).sum())
    allowed = _MAX_PASSES * entries + _FREE_ENTRIES
    # A step rewrites about as many entries as a row and a column have, multiplied.
    is_wild = otherwise is not None and min(matrix.shape) * filled**2 > allowed * entries
    is_wild = is_wild or (4 * filled > 3 * entries and size > _TAME_ENTRY)
    otherwise = otherwise or (lambda: _after_growth(blocks.dense(matrix)))
    if is_wild or (min(matrix.shape) <= _TAME_SIDE and native.is_small(matrix)):
        return otherwise()
    if size < SMALL:
        work, limit = np.ascontiguousarray(blocks.dense(blocks.cast(matrix, np.int32))), SMALL
    else:
        work, limit = blocks.dense(matrix).astype(object, order="C"), size**2 << 32
    rank, column = _euclid(work, limit, allowed)
    if column == work.shape[1]:
        return work[:rank] if size >= SMALL else blocks.cast(blocks.compact(work[:rank]), np.int64)
    if 2 * rank < min(work.shape) or min(work.shape) - rank > _FEW_LEFT:
        return otherwise()
    lower = blocks.narrow(work[rank:, column:].astype(object))
    lower = hermite_rows(lower[blocks.row_counts(lower) > 0])
    lower = blocks.spread_columns(lower, np.arange(column, work.shape[1]), work.shape[1])
    upper = work[:rank].astype(object)
    reduce_by_form(upper, lower)
    return np.asarray(blocks.stack([upper, lower]))


def is_tame(matrix: Block) -> bool:
    """Whether elimination may well beat FLINT even on a small matrix, as it does on a Hadamard matrix."""
    return bool(min(matrix.shape) > _TAME_SIDE and blocks.largest(matrix) <= _TAME_ENTRY)


def _after_growth(matrix: Dense) -> Dense | fmpz_mat:
    if native.is_small(matrix):
        return native.small_hermite(matrix)
    rank = min(matrix.shape) if native.has_full_corner(matrix) else large_rank(matrix, matrix)
    return modular_hermite(matrix, rank, lambda tall: large_smith(tall, tall))


def _euclid(work: Dense, limit: int, allowed: int) -> tuple[int, int]:
    """Bring leading columns to Hermite form in place, while entries stay within ``limit``.

    It may rewrite ``allowed`` entries. Returns the number of finished rows and columns. Below those rows,
    those columns are zero.
    """
    rank, wide = 0, np.result_type(work, np.int64)
    weights, entries = blocks.row_counts(work), work.reshape(-1)

    def reduce_by(pivot: int, j: int, rows: Indices, quotients: Dense) -> bool:
        nonlocal allowed
        if not len(rows):
            return True
        places = j + work[pivot, j:].nonzero()[0]
        area = rows[:, None] * work.shape[1] + places
        before = entries.take(area)
        after = before - quotients[:, None] * work[pivot, places].astype(wide)
        if (allowed := allowed - after.size) < 0 or blocks.largest(after) > limit:
            return False
        entries[area] = after
        if rows[0] >= rank:
            weights[rows] += blocks.row_counts(after) - blocks.row_counts(before)
        return True

    for j in range(work.shape[1]):
        if rank == len(work):
            break
        rows = rank + work[rank:, j].nonzero()[0]
        rounds = 0
        while len(rows) > 1:
            if (rounds := rounds + 1) > _MAX_ROUNDS:
                return rank, j
            sizes = np.abs(work[rows, j])
            smallest = rows[sizes == sizes.min()]
            pivot = int(smallest[weights[smallest].argmin()])
            others = rows[rows != pivot]
            divisor = int(work[pivot, j])
            if not reduce_by(pivot, j, others, (2 * work[others, j].astype(wide) + divisor) // (2 * divisor)):
                return rank, j
            rows = rows[work[rows, j] != 0]
        if len(rows):
            pivot = int(rows[0])
            row = work[pivot] * (1 if work[pivot, j] > 0 else -1)
            work[pivot], work[rank] = work[rank], row
            weights[pivot] = weights[rank]
            above = work[:rank, j].nonzero()[0]
            quotients = work[above, j] // work[rank, j]
            if not reduce_by(rank, j, above[quotients != 0], quotients[quotients != 0]):
                return rank, j
            rank += 1
    return rank, work.shape[1]


@dataclass(frozen=True)
class HermiteBasis:
    """The Hermite form of a lattice, and the input rows that are enough to generate it."""

    rows: Dense
    generators: Indices

    @classmethod
    def of(cls, matrix: Block) -> "HermiteBasis":
        """Take a sample of rows to Hermite form, test the others for membership, and repeat."""
        basis = cls(np.zeros((0, matrix.shape[1]), dtype=np.int64), np.zeros(0, dtype=np.intp))
        outside = np.flatnonzero(blocks.row_counts(matrix))
        random = np.random.default_rng(0)
        while len(outside):
            taken = np.sort(random.permutation(len(outside))[: 2 * matrix.shape[1] + 8])
            sample, outside = outside[taken], np.delete(outside, taken)
            rows = hermite_rows(blocks.stack([basis.rows, blocks.dense(matrix[sample])]))
            basis = cls(rows, np.concatenate([basis.generators, sample]))
            if len(rows) == matrix.shape[1] and (rows.diagonal() == 1).all():
                break
            if len(outside):
                outside = outside[~basis.contains(matrix[outside])]
        return basis

    @cached_property
    def columns(self) -> Indices:
        return leading_columns(self.rows)

    @cached_property
    def inverse(self) -> tuple[Dense, int]:
        """The inverse of the pivot columns, as numerators and a denominator."""
        return triangular_inverse(self.rows[:, self.columns])

    def coordinates(self, matrix: Block) -> tuple[Dense, int, Block]:
        """(C, d, R) with C/d the coordinates read off the pivot columns. R is 0 on rows in the span."""
        inverse, denominator = self.inverse
        numerators = blocks.dense(blocks.multiply(matrix[:, self.columns], inverse))
        others = np.delete(np.arange(self.rows.shape[1]), self.columns)
        spanned = blocks.multiply(numerators, self.rows[:, others])
        return numerators, denominator, blocks.subtract(blocks.scale(matrix[:, others], denominator), spanned)

    def contains(self, matrix: Block, scale: int = 1) -> Dense:
        """For each row, whether it is in ``scale`` times the lattice."""
        numerators, denominator, residue = self.coordinates(matrix)
        is_whole = blocks.divides_rows(denominator * scale, numerators)
        return np.asarray(is_whole & (blocks.row_counts(residue) == 0))


def saturation(rows: Dense) -> Dense:
    """A basis of the integer vectors in the span of independent rows.

    It is the coordinates of the columns in a basis of the lattice that the columns span.
    """
    if not len(rows):
        return rows
    columns = blocks.transpose(rows)
    numerators, denominator, _ = HermiteBasis.of(columns).coordinates(columns)
    return np.asarray(blocks.divide(numerators.T, denominator))
