"""Stages of ±1 pivots, which take most of the rank of a lattice and leave a core.

When no ±1 is left, the rest is divided by its content and the search goes on. So stage k gives basis rows
``scale_k · (I | rest)``, where each scale divides the next. Every row is reduced exactly; none is skipped.

Pivots lengthen the entries, and the modular route for a large core is quick only while they are short. So
on a large matrix pivoting stops before they grow, or when it stalls. The thresholds are measured.
"""

from dataclasses import dataclass

import numpy as np

from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Indices
from klp_exact.linalg.pivots import (
    SMALL,
    Pivots,
    eliminated_pivots,
    find_triangle,
    make_units,
    markowitz_pivots,
)

# Up to this side, no order of pivots is slow.
_SMALL_SIDE = 128
_SHORT_BITS, _MOST_BITS = 10, 20
# Pivoting ends after this many stages in a row that each take under a fiftieth of the side.
_PATIENCE = 3
#: With more columns than this to a row, the transpose is quicker to reduce.
WIDE = 1.5
_DENSE_ENTRIES = 40_000_000
_HEAVY_ENTRIES, _HEAVY_LINE = 4_000_000, 200


@dataclass(frozen=True)
class Stage:
    scale: int
    #: The input's numbers of the columns that the stage starts with.
    columns: Indices
    pivots: Pivots


class Pivoting:
    """The ``stages`` of ``matrix`` and the ``core`` they leave, divided by ``scale``.

    ``rows`` and ``columns`` are the core's numbers in the input. ``used`` marks the rows of the stages.

    With ``exhaustive``, pivoting goes on however the entries grow, for a caller who gains if no core is left.
    With ``may_transpose``, only the rank and the Smith form describe ``matrix`` if ``is_transposed``.
    The last ``recorded`` columns take part in every row operation, but are never divided and never pivots.
    With an identity matrix there, they record the operations, for `Reduction.combinations` alone.
    """

    def __init__(
        self, matrix: Block, *, exhaustive: bool = False, may_transpose: bool = False, recorded: int = 0
    ) -> None:
        self.matrix = matrix
        self._start(blocks.compact(matrix))
        self.recorded = recorded
        self.stages: list[Stage] = []
        self.scale = 1
        self.is_transposed = False
        self._may_transpose, self._is_square = may_transpose, matrix.shape[0] == matrix.shape[1]
        self._triangular_pays, self._took_wide_triangle = True, False
        if not self._drop_zero_rows() or self._looks_random():
            return
        if exhaustive or recorded:
            self._exhaust()
        else:
            self._reduce_while_short()

    def _start(self, matrix: Block) -> None:
        self.columns = np.arange(matrix.shape[1])
        self.rows = np.arange(matrix.shape[0])
        self.used = np.zeros(matrix.shape[0], dtype=bool)
        self.core = matrix

    def _exhaust(self) -> None:
        while self._drop_zero_rows() and (self._pivot() or self._divide() or self._make_unit()):
            pass

    @property
    def live(self) -> int:
        return len(self.columns) - self.recorded

    def _live_part(self) -> Block:
        return self.core[:, : self.live] if self.recorded else self.core

    def _drop_zero_rows(self) -> bool:
        keep = np.flatnonzero(blocks.row_counts(self._live_part()))
        if len(keep) < len(self.rows):
            self.core, self.rows = self.core[keep], self.rows[keep]
        return bool(len(keep))

    def _looks_random(self) -> bool:
        """Dense, with hardly a ±1: a few pivots would only lengthen the entries."""
        if blocks.is_sparse(self.core) or min(self.core.shape) < 20 or blocks.content(self.core) > 1:
            return False
        return bool(20 * np.count_nonzero(np.abs(self.core) <= 1) < self.core.size)

    def _pivot(self) -> bool:
        entries = blocks.stored(self._live_part())
        if blocks.largest(self.core) >= SMALL or not ((entries == 1).any() or (entries == -1).any()):
            return False
        pivots = None
        if self._triangular_pays and blocks.is_sparse(self.core):
            pivots = find_triangle(self.core, self.live).solve()
            self._triangular_pays = len(pivots.rows) >= 32
        if pivots is None or not len(pivots.rows):
            pivots = eliminated_pivots(self.core, self.live)
        self._apply(pivots)
        return True

    def _apply(self, pivots: Pivots) -> None:
        self.stages.append(Stage(self.scale, self.columns, pivots))
        self.used[self.rows[pivots.rows]] = True
        if (survivors := pivots.survivors(self.core)) is not None:
            self.core, self.rows = self.core[survivors], self.rows[survivors]
        self.core = pivots.clear(self.core)
        self.columns = self.columns[pivots.free]

    def _divide(self) -> bool:
        content = blocks.content(self._live_part())
        if content == 1:
            return False
        self.core = self._divide_live(self.core, content)
        self.scale *= content
        return True

    def _divide_live(self, block: Block, divisor: int) -> Block:
        if divisor == 1 or not self.recorded:
            return blocks.divide(block, divisor)
        return blocks.stack(
            [blocks.divide(block[:, : -self.recorded], divisor), block[:, -self.recorded :]], axis=1
        )

    def _make_unit(self) -> bool:
        """One step of Euclid's algorithm, in a column where it will end in ±1."""
        if blocks.largest(self.core) >= 2**12:
            return False
        work = self.core = blocks.dense(self.core).copy()
        coprime = np.flatnonzero(np.gcd.reduce(work[:, : self.live], axis=0) == 1)
        if not len(coprime):
            return False
        column = work[:, coprime[np.abs(work[:, coprime]).max(axis=0).argmin()]]
        while blocks.largest(work) < SMALL and not (np.abs(column) == 1).any():
            rows = np.flatnonzero(column)
            pivot = rows[np.lexsort([np.abs(work[rows]).sum(axis=1), np.abs(column[rows])])[0]]
            divisor = column[pivot]
            rows = rows[column[rows] % divisor != 0]
            work[rows] -= np.outer((2 * column[rows] + divisor) // (2 * divisor), work[pivot])
            self.used[self.rows[pivot]] = True
        return True

    def _reduce_while_short(self) -> None:
        if self.side > _SMALL_SIDE and blocks.is_sparse(self.core) and self._bits <= _MOST_BITS:
            self._open()
        poor_stages = 0
        while self._drop_zero_rows() and (side := self.side) > _SMALL_SIDE:
            if self._divide() or self._turn_upright():
                continue
            if poor_stages == _PATIENCE or self._is_too_heavy or not self._pivot_while_short():
                return
            poor_stages = poor_stages + 1 if 50 * (side - self.side) < side else 0
        self._exhaust()

    @property
    def side(self) -> int:
        return int(min(self.core.shape))

    @property
    def _bits(self) -> int:
        return blocks.largest(self.core).bit_length()

    def _open(self) -> None:
        """Take a large triangle, as in an incidence matrix, or else pivots that hold down the fill."""
        self._divide()
        pivots = self._best_triangle()
        survivors = pivots.survivors(self.core) if 8 * len(pivots.rows) < self.side else None
        if 8 * len(pivots.rows) >= self.side or (survivors is not None and 2 * len(survivors) < self.side):
            self._apply(pivots)
            self._took_wide_triangle = pivots.is_wide
            return
        # With no ±1 to start from, the entries must grow further before the pivots come.
        most_bits = _SHORT_BITS if len(pivots.rows) else _MOST_BITS - 4
        while self._drop_zero_rows() and not self._is_filled and self._bits < most_bits:
            pivots = markowitz_pivots(self.core)
            if len(pivots.rows):
                self._apply(pivots)
                continue
            self.core, subtracted = make_units(self.core)
            self.used[self.rows[subtracted]] = True
            if not len(subtracted):
                break
        self._triangular_pays = False

    def _best_triangle(self) -> Pivots:
        """The pivots of a triangle. The core is turned if its transpose is seen to have more."""
        triangle = find_triangle(self.core, self.live, may_be_wide=True)
        # A wide triangle is slow to solve, so the two are compared by their patterns.
        pivots = None if triangle.is_wide else triangle.solve(through_growth=True)
        if self._may_transpose and (pivots is None or (pivots.is_cut and not self._is_square)):
            flipped = blocks.transpose(self.core)
            other = find_triangle(flipped, flipped.shape[1], may_be_wide=True)
            count = len((pivots or triangle).rows)
            if len(other.rows) > count:
                turned = other.solve(through_growth=True, rival=count)
                if len(turned.rows) > count:
                    self._turn(flipped)
                    return turned
        return pivots or triangle.solve(through_growth=True)

    def _turn(self, transposed: Block) -> None:
        self._start(transposed)
        self.is_transposed = True

    def _turn_upright(self) -> bool:
        """Transpose a wide core: a stage works on a few rows, and is quick only while they are short."""
        rows, columns = self.core.shape
        if not self._may_transpose or columns <= WIDE * rows:
            return False
        self._turn(blocks.transpose(self.core))
        return True

    @property
    def _is_filled(self) -> bool:
        rows, columns = self.core.shape
        return not blocks.is_sparse(self.core) or bool(8 * self.core.nnz > rows * columns)

    @property
    def _is_too_heavy(self) -> bool:
        """A stage passes over every row, so on a tall dense core it costs more than it saves.

        So does a stage on the huge, partly filled core that a wide triangle leaves: it would make it dense.
        """
        rows, columns = self.core.shape
        if blocks.is_sparse(self.core):
            heavy = max(_HEAVY_ENTRIES, _HEAVY_LINE * max(rows, columns))
            return self._took_wide_triangle and bool(self.core.nnz > heavy)
        is_tall = rows >= 4 * columns and rows * columns > 4_000_000
        return bool(is_tall and columns <= 2000)

    def _pivot_while_short(self) -> bool:
        """One more stage, which is taken back if it leaves a large core with long entries."""
        before = self.core, self.rows, self.columns
        if self._bits > _MOST_BITS:
            return False
        size = np.prod(self.core.shape)
        if size <= min(_DENSE_ENTRIES, 16 * blocks.stored(self.core).size):
            self.core = blocks.dense(self.core)
        if not self._pivot():
            return False
        self._drop_zero_rows()
        if self.side <= _SMALL_SIDE or self._bits <= _MOST_BITS:
            return True
        self.core, self.rows, self.columns = before
        self.stages.pop()
        return False
