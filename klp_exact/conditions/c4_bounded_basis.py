"""(C4): the least c2, the last successive minimum of V ∩ ℤ^X in ℓ∞."""

from collections.abc import Sequence

import numpy as np

from klp_exact.conditions.minima import MinimumSearch
from klp_exact.conditions.space import Space
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Indices
from klp_exact.linalg.reduction import Reduction
from klp_exact.search.budget import Budget
from klp_exact.search.enumeration import MAX_RANK
from klp_exact.search.moves import lll
from klp_exact.search.short_basis import ShortBasis
from klp_exact.search.vectors import Norm, Vectors, primitive_rows


def search_c2(space: Space, symmetries: Sequence[Indices], budget: Budget) -> MinimumSearch:
    """Start from the columns; then LLL, local moves and orbits from above, and enumeration from below."""
    functions = blocks.transpose(_first_basis(space))
    basis = Vectors(space.dimension, lambda i: blocks.sparse_rows(functions[[i]])[0])
    search = MinimumSearch(
        ShortBasis(basis, max(1, blocks.largest(functions)), space.size, Norm.MAX, symmetries)
    )
    if not search.is_open:
        return search
    with budget.share(0.4):
        budget.spend(space.size * space.matrix.shape[1] / 3)
        search.best.offer(blocks.sparse_rows(primitive_rows(blocks.transpose(space.matrix))), budget)
        # Do not make the lattice if LLL cannot afford it even with the smallest entries.
        if search.is_open and budget.allows(space.dimension**2 * space.size / 20):
            lattice = lll(Reduction(functions).saturation(), budget)
            search.best.offer(blocks.sparse_rows(lattice), budget)
            with budget.share(0.3):
                search.polish(budget)
            if space.dimension <= MAX_RANK:
                search.enumerate(lattice, budget)
    return search


def _first_basis(space: Space) -> Block:
    """Columns that are a basis of V; if those with entries 0 and ±1 hold one, then such a one."""
    if blocks.largest(space.basis) > 1:
        small = space.matrix[:, np.flatnonzero(np.asarray((abs(space.matrix) > 1).sum(axis=0)) == 0)]
        reduction = Reduction(small)
        if reduction.rank == space.dimension:
            return small[:, np.sort(reduction.pivot_columns())]
    return space.basis
