"""Bases of V⊥: the upper end of c3."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from klp_exact.conditions.minima import inverse_cost, largest_minor
from klp_exact.conditions.space import Space
from klp_exact.groups.elements import random_elements
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.large_core.elimination import echelon_modulo_prime
from klp_exact.search.beam import MAX_ENTRY, MAX_NORM, as_vectors, padded, short_relations
from klp_exact.search.budget import Budget
from klp_exact.search.elements import SmallElements
from klp_exact.search.moves import circuits, similar_rows_together, window_relations
from klp_exact.search.points import Points
from klp_exact.search.short_basis import ShortBasis
from klp_exact.search.straightening import MAX_EDGES, Straightened, Straightening
from klp_exact.search.subgroups import equal_orbit_sums, signed_sums
from klp_exact.search.triangle import MODULUS
from klp_exact.search.vectors import Vector, Vectors, moved

_TRANSLATES_PRIME = 251
_MAX_WINDOW_RANK = 120
_MAX_LISTED_ENTRIES = 30_000_000


def first_basis(space: Space, budget: Budget) -> tuple[Sequence[Vector], int, bool]:
    """A basis of V⊥, a bound on its ℓ1 norms, and whether the budget paid for the inverse behind it.

    The vectors are each other point's relation with dim V independent points, and are made on request. By
    Cramer's rule no entry passes the largest minor, which stands in if the true norms cost too much.
    """
    count, upper, has_inverse = space.size - space.dimension, None, False

    @cache
    def others() -> Indices:
        return np.delete(np.arange(space.size), space.points)

    def relation(index: int) -> Vector:
        return blocks.sparse_rows(space.relations(others()[index : index + 1]))[0]

    if not count:
        return Vectors(0, relation), 0, False
    with budget.share(at_least=budget.overdraft):
        budget.spend(inverse_cost(space))
        has_inverse = True
        if space.has_long_inverse:
            budget.spend(space.dimension**3 / 1500)
        entries = int(blocks.row_counts(space.matrix).sum()) * count / space.size
        budget.spend(space.dimension * min(entries, count * 20) / 1000)
        upper = space.longest_relation(others())
    return Vectors(count, relation), upper or (space.dimension + 1) * largest_minor(space), has_inverse


def offer_round(space: Space, best: ShortBasis, number: int, budget: Budget) -> None:
    """Offer circuits and LLL-reduced relations: in round 0 for the given order of points, then for others."""
    order = np.arange(space.size)
    if number:
        budget.spend(space.size * 20)
        order = similar_rows_together(space.matrix, np.random.default_rng(number))
    found: list[Vector] = []
    with budget.share(0.6):
        found += circuits(space.basis, order, best.upper, budget)
        if space.dimension <= _MAX_WINDOW_RANK and (number % 4 == 1 or blocks.largest(space.basis) > 1):
            found.extend(window_relations(space.basis, order, budget))
    best.offer(found, budget)


def straighten(
    points: Points, small: SmallElements, rank: int, lower: int, upper: float, budget: Budget
) -> Straightened | None:
    """The smallest cubes with norms in range(lower, upper) that give a basis, or come nearest to one."""
    sizes = [edges for edges in range(1, MAX_EDGES + 1) if lower <= 2**edges < upper]
    best = None
    if sizes and small.elements:
        with budget.share():
            straightening = Straightening(points, small, rank, budget)
            for edges in sizes:
                found = straightening.complete(edges, budget)
                if found is None:
                    continue
                # Larger cubes that gain nothing show that what is missing has another shape.
                if best and len(found.free) >= len(best.free):
                    break
                best = found
                if len(best.free) <= rank:
                    break
    return best


def are_relations(vectors: Block, rows: Callable[[Indices], Block]) -> bool:
    """The exact check of what hashes have proposed. ``rows`` gives the rows of some points."""
    entries = int(blocks.row_counts(rows(np.arange(1)))[0] * blocks.row_counts(vectors).max(initial=0))
    step = max(1, _MAX_LISTED_ENTRIES // 4 // max(1, entries))
    for start in range(0, vectors.shape[0], step):
        part = vectors[start : start + step]
        used = np.unique(part.indices)
        if blocks.largest(blocks.multiply(part[:, used], rows(used))):
            return False
    return True


class GroupSearch:
    """What symmetries of a listed X offer towards a short basis."""

    def __init__(self, space: Space, symmetries: Sequence[Indices], budget: Budget) -> None:
        self._space, self._points = space, Points.listed(space.matrix)
        self._random = np.random.default_rng(0)
        self._translated: tuple[int, int] | None = None
        sample = self._random.integers(0, space.size, 24)
        rows = blocks.dense(space.matrix[sample])

        def change(images: Dense) -> int:
            # A regular group moves every point, so it is the change in the rows that counts.
            changes = np.count_nonzero(blocks.dense(space.matrix[images[sample]]) != rows)
            return int(changes) * space.size + int(np.count_nonzero(images != np.arange(space.size)))

        self._small = SmallElements(symmetries, change, budget)

    def offer_cubes(self, best: ShortBasis, lower: int, budget: Budget) -> None:
        found = straighten(self._points, self._small, self._space.dimension, lower, best.upper, budget)
        is_basis = found is not None and found.vectors.shape[0] == len(best.basis)
        if found and is_basis and are_relations(found.vectors, lambda points: self._space.matrix[points]):
            best.adopt(Vectors.of_rows(found.vectors), int(blocks.row_counts(found.vectors).max()), MODULUS)

    def offer_translates(self, best: ShortBasis, budget: Budget) -> None:
        """Complete the shorter vectors by some of their translates, in one elimination modulo a prime."""
        vectors, rank = sorted(best.shorter, key=best.norm.of), len(best.basis)
        if best.state == self._translated:
            return
        self._translated, cost = best.state, rank**2 / 10 + rank**3 / 25_000
        budget.spend(cost + (rank - len(vectors) + 30) * best.length / 10)
        words = random_elements(self._small.generators, self._random)
        for k in self._random.integers(len(vectors), size=rank - len(vectors) + 30).tolist():
            vectors.append(moved(vectors[k], next(words).images.tolist()))
        vectors.sort(key=best.norm.of)
        # A vector of V⊥ is known by its entries outside dim V independent points.
        others = np.delete(np.arange(best.length), self._space.points)
        rows = blocks.from_sparse_rows(vectors, best.length)[:, others]
        chosen = budget.call(
            lambda: np.sort(echelon_modulo_prime(rows, _TRANSLATES_PRIME).rows),
            seconds=cost / 1e6,
            size=32 * rank**2,
        )
        if len(chosen) == rank:
            best.adopt([vectors[k] for k in chosen], best.norm.of(vectors[chosen[-1]]), _TRANSLATES_PRIME)

    def offer_sums(self, best: ShortBasis, tries: int, budget: Budget) -> None:
        found: list[Vector] = []
        for source, count in ((signed_sums, 10 * tries), (equal_orbit_sums, tries)):
            with budget.share(0.15):
                found.extend(
                    source(self._small, self._points.hash_weights, best.upper, count, self._random, budget)
                )
        exact = self._space.annihilates(blocks.from_sparse_rows(found, self._space.size))
        best.offer([vector for vector, holds in zip(found, exact, strict=True) if holds], budget)


def offer_beam(space: Space, best: ShortBasis, budget: Budget) -> None:
    """Offer the shortest relations through point 0. The symmetries carry them to the other points."""
    if not blocks.largest(space.matrix[:1]) or blocks.largest(space.matrix) > MAX_ENTRY:
        return
    for found in short_relations(blocks.to_sparse(space.matrix), min(best.upper - 1, MAX_NORM), 0.15, budget):
        points, signs = padded(found)
        best.offer(blocks.sparse_rows(as_vectors(points, signs, space.size)), budget)
        if best.upper <= points.shape[1] + 2:
            return
