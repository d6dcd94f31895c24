"""The lattice that the rows of a matrix span, as stages of ±1 pivots and a core.

The rank, the Smith form, pivot columns and the order of a vector take a large core by the modular route of
`large_core`. A basis, generators and membership need a Hermite form of the core, which is made on demand.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm, prod

import numpy as np

from klp_exact.linalg import blocks, native
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.hermite import HermiteBasis, saturation
from klp_exact.linalg.large_core import large_rank, large_smith
from klp_exact.linalg.large_core.elimination import coprime_part, early_rows, factors_dividing
from klp_exact.linalg.pivoting import WIDE, Pivoting
from klp_exact.linalg.relations import orthogonal_basis

# Up to this side, a Hermite form of the core is quicker than the modular route.
_HERMITE_SIDE = 96
# The same for the rank and the Smith form, which need no more than the modular route gives.
_FLINT_SIDE = 32


class Reduction(Pivoting):
    """The lattice of the rows of a matrix: what its stages and its core say of it."""

    @cached_property
    def _core_form(self) -> HermiteBasis:
        return HermiteBasis.of(self.core)

    @property
    def _staged_rank(self) -> int:
        return sum(len(stage.pivots.rows) for stage in self.stages)

    @cached_property
    def rank(self) -> int:
        return self._staged_rank + self._core_rank()

    def _core_rank(self) -> int:
        rows, columns = self.core_shape
        if "_core_form" in vars(self) or not rows:
            return len(self._core_form.rows)
        if "_core_factors" in vars(self):
            return len(self._core_factors)
        if min(rows, columns) > _FLINT_SIDE:
            return large_rank(self.core, self.matrix)
        return native.rank(self.core) if rows <= 2 * columns else len(self._core_form.rows)

    @property
    def has_large_core(self) -> bool:
        """Whether `generators`, `basis`, `contains` and the like would wait for a slow Hermite form."""
        return self.side > _HERMITE_SIDE

    @property
    def has_core(self) -> bool:
        return bool(len(self.rows))

    @property
    def core_shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def is_mostly_core(self) -> bool:
        """Whether the pivots did little but inflate the entries, as in a dense random matrix."""
        return bool(4 * self._staged_rank < self.side)

    def generators(self) -> Indices:
        """Rows of the input that generate the whole lattice; seldom many more than its rank."""
        return np.union1d(np.flatnonzero(self.used), self.rows[self._core_form.generators])

    def spanning_rows(self) -> Indices:
        """Rows of the input that span the lattice over the rationals; seldom many more than its rank."""
        if not self.has_large_core:
            return self.generators()
        in_core = early_rows(self.core, self.rank - self._staged_rank)
        return np.union1d(np.flatnonzero(self.used), self.rows[in_core])

    def pivot_columns(self) -> Indices:
        """Columns of the input that are a basis of its column space."""
        staged = [stage.columns[stage.pivots.columns] for stage in self.stages]
        if self.has_large_core:
            in_core = early_rows(blocks.transpose(self.core), self.rank - self._staged_rank)
        else:
            in_core = self._core_form.columns
        return np.concatenate([*staged, self.columns[in_core]])

    def smith(self) -> dict[int, int]:
        """Each non-zero invariant factor, in increasing order, with its multiplicity."""
        factors: Counter[int] = Counter()
        for stage in self.stages:
            factors[stage.scale] += len(stage.pivots.rows)
        factors.update(self.scale * factor for factor in self._core_factors)
        return dict(sorted(factors.items()))

    @cached_property
    def _core_factors(self) -> list[int]:
        if self.side > _FLINT_SIDE:
            return list(Counter(large_smith(self.core, self.matrix)).elements())
        # A tall core has few rows in its Hermite form; a wide one would only get long entries from it.
        rows = self._core_form.rows if len(self.columns) <= _FLINT_SIDE else self.core
        if native.is_small(rows):
            return native.small_factors(rows)
        return list(Counter(large_smith(rows)).elements())

    def basis(self) -> Block:
        """A basis of the lattice."""
        scales = [*(stage.scale for stage in self.stages), self.scale]
        return blocks.stack(list(map(blocks.scale, self._unscaled_rows(self._core_form.rows), scales)))

    def saturation(self) -> Block:
        """A basis of the integer vectors in the rational span of the lattice."""
        return blocks.stack(self._unscaled_rows(saturation(self._core_form.rows)))

    def _unscaled_rows(self, core_rows: Dense) -> list[Block]:
        pieces = []
        for stage in self.stages:
            pivots = stage.pivots
            rows = blocks.stack([blocks.identity(len(pivots.rows)), pivots.rest], axis=1)
            places = stage.columns[np.concatenate([pivots.columns, pivots.free])]
            pieces.append(blocks.spread_columns(rows, places, self.matrix.shape[1]))
        return [*pieces, blocks.spread_columns(core_rows, self.columns, self.matrix.shape[1])]

    def kernel(self) -> Block:
        """A basis, as rows, of all integer vectors that are orthogonal to the lattice."""
        vectors = orthogonal_basis(self.core) if self.has_core else blocks.identity(len(self.columns))
        for stage in reversed(self.stages):
            pivots = stage.pivots
            forced = -blocks.multiply(vectors, blocks.transpose(pivots.rest))
            places = np.concatenate([pivots.columns, pivots.free])
            vectors = blocks.stack([forced, vectors], axis=1)
            vectors = blocks.compact(blocks.spread_columns(vectors, places, len(places)))
        return vectors

    def contains(self, matrix: Block) -> Dense:
        """For each row of ``matrix``, whether it is in the lattice."""
        if self.stages and self.stages[0].scale == 1:
            survivors = self.stages[0].pivots.survivors(matrix)
            if survivors is not None:
                inside = np.ones(matrix.shape[0], dtype=bool)
                inside[survivors] = self._contains(matrix[survivors])
                return inside
        return self._contains(matrix)

    def _contains(self, matrix: Block) -> Dense:
        inside = np.ones(matrix.shape[0], dtype=bool)
        for stage in self.stages:
            if stage.scale > 1:
                inside &= blocks.divides_rows(stage.scale, matrix[:, stage.pivots.columns])
            matrix = stage.pivots.clear(matrix)
        if not self.has_core:
            return np.asarray(inside & (blocks.row_counts(matrix) == 0))
        return np.asarray(inside & self._core_form.contains(matrix, self.scale))

    def order(self, numerators: Dense, denominator: int, *, dividing: int = 0) -> int | None:
        """The least k ≥ 1 with k times the row ``numerators / denominator`` in the lattice, or None.

        A caller who knows some such k gives it as ``dividing``, which spares the proof that there is one.
        """
        coordinates = []
        for stage in self.stages:
            content = int(np.gcd.reduce(numerators[0, stage.pivots.columns]))
            coordinates.append(Fraction(content, stage.scale * denominator))
            numerators = blocks.dense(stage.pivots.clear(numerators))
        if self.has_large_core:
            last = self._order_by_index(numerators, self.scale * denominator, dividing)
        else:
            last = self._order_by_coordinates(numerators, self.scale * denominator)
        return last and lcm(last, *(value.denominator for value in coordinates))

    def _order_by_coordinates(self, numerators: Dense, denominator: int) -> int | None:
        coordinates, divisor, residue = self._core_form.coordinates(numerators)
        if blocks.largest(residue):
            return None
        return divisor * denominator // gcd(divisor * denominator, *coordinates[0].tolist())

    def _order_by_index(self, numerators: Dense, denominator: int, dividing: int) -> int | None:
        """The order of an integer vector is the index of the lattice in the one that the vector enlarges."""
        common = gcd(denominator, *numerators[0].tolist())
        factors, denominator = self._core_factors, denominator // common
        enlarged = blocks.stack([blocks.dense(self.core), blocks.divide(numerators, common)])
        if not dividing and len(factors) < enlarged.shape[1] and large_rank(enlarged) > len(factors):
            return None
        # The enlarged lattice has the same span, so its factors divide the last of ours. They can differ
        # from ours only at the primes of the order.
        part = factors[-1] // coprime_part(factors[-1], dividing // denominator)
        smaller = factors_dividing(blocks.transpose(enlarged), len(factors), part)
        return denominator * prod(gcd(factor, part) for factor in factors) // prod(smaller)

    def combinations(self, targets: Block) -> Block | None:
        """The recorded columns of a lattice vector for each row of ``targets``; None if a core is left."""
        if self.has_core:
            return None
        zeros = blocks.from_sparse_rows([{}] * targets.shape[0], self.recorded)
        left, scale = blocks.stack([blocks.compact(targets), zeros], axis=1), 1
        for stage in self.stages:
            left, scale = stage.pivots.clear(self._divide_live(left, stage.scale // scale)), stage.scale
        return -left[:, self.live :]


def reduce_either_side(matrix: Block) -> Reduction:
    """A reduction of the matrix or of its transpose, which have the same rank and Smith form."""
    rows, columns = matrix.shape
    if columns <= WIDE * rows:
        return Reduction(matrix, may_transpose=True)
    reduction = Reduction(blocks.transpose(matrix), may_transpose=True)
    reduction.is_transposed = True
    return reduction


def reduce_batches(batches: Iterable[Block], width: int) -> Reduction:
    """Reduce a matrix that comes in pieces, holding only one piece and rows that generate those before."""
    rows = np.zeros((0, width), dtype=np.int64)
    reduction = Reduction(rows)
    for batch in batches:
        new = np.flatnonzero(~reduction.contains(batch)) if rows.shape[0] else np.arange(batch.shape[0])
        if len(new):
            rows = blocks.stack([rows, batch[new]])
            reduction = Reduction(rows, exhaustive=True)
            rows = rows[reduction.generators()]
    return reduction
