"""(C2): symmetries of V, checked one by one, and whether they act transitively."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from klp_exact.conditions.results import Condition
from klp_exact.conditions.space import Space
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Indices
from klp_exact.search.budget import Budget
from klp_exact.search.vectors import orbit_labels


@dataclass(frozen=True)
class Symmetry:
    """The verdict on (C2), and the checked symmetries that it rests on."""

    condition: Condition
    generators: Sequence[Indices]


def column_permutation(matrix: Block, permutation: Indices) -> Indices | None:
    """σ with matrix[permutation[x], σ[a]] = matrix[x, a] for all x and a, if there is one."""
    image = matrix[permutation]
    # Random weights only match the columns up; the match is then checked in full.
    weights = np.random.default_rng(0).integers(0, 2**30, (1, matrix.shape[0]))
    before, after = (np.argsort(blocks.multiply(weights, m)[0], kind="stable") for m in (matrix, image))
    columns = np.empty(matrix.shape[1], dtype=np.intp)
    columns[before] = after
    return columns if blocks.equal(blocks.spread_columns(matrix, columns, len(columns)), image) else None


def preserves(space: Space, permutation: Indices) -> bool:
    """Whether f∘permutation lies in V for every f in V."""
    if column_permutation(space.matrix, permutation) is not None:
        return True
    return bool(space.contains(space.basis[permutation]).all())


def decide_symmetry(space: Space, offered: Sequence[Indices], budget: Budget) -> Symmetry:
    generators = [np.asarray(p, dtype=np.intp) for p in offered if preserves(space, p)]
    if orbit_labels(generators, space.size).max() == 0:
        reason = f"{len(generators)} checked symmetries have one orbit"
        return Symmetry(Condition("holds", reason), generators)
    return Symmetry(Condition("unknown", "the checked symmetries are not transitive"), generators)
