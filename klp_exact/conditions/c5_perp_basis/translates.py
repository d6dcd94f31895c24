"""Upper ends of c3 from a few relations whose translates span V⊥."""

from collections.abc import Iterator, Mapping
from math import inf

import numpy as np
from scipy import sparse

from klp_exact.conditions.bounds import Bound
from klp_exact.conditions.c5_perp_basis.descent import Descent
from klp_exact.conditions.c5_perp_basis.orbit_upper import OrbitBasis
from klp_exact.conditions.c5_perp_basis.quotient import translates_span
from klp_exact.conditions.c5_perp_basis.upper import are_relations
from klp_exact.conditions.orbits.spinning import Closure
from klp_exact.groups.elements import Program
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense
from klp_exact.search.budget import Budget
from klp_exact.search.elements import SmallElements, small_generators
from klp_exact.search.points import Points
from klp_exact.search.straightening import MAX_EDGES, Straightening
from klp_exact.search.vectors import Norm

#: It exceeds every coefficient that the descent can find, so the relations stay independent modulo it.
_PRIME = 2**31 - 1


class Translates:
    """Cubes and the descent. Both start from small elements, and generators among them if there are any.

    Each ``by_`` method gives the largest norm of its relations, or None if it has proved nothing.
    """

    def __init__(self, closure: Closure, budget: Budget) -> None:
        action, self._closure, self._budget = closure.action, closure, budget
        labels = self._places = np.arange(len(action.labels))
        self.small = SmallElements.of_labels(action.generators, budget)
        classes = {value: number for number, value in enumerate(set(action.row.values()), 1)}
        row = np.zeros(len(labels), dtype=np.int32)
        row[list(action.row)] = [classes[value] for value in action.row.values()]
        self._chain = small_generators(self.small, row, budget)
        self.generators = self._chain or list(action.generators)

    def _descent(self) -> Descent | None:
        closure, order = self._closure, np.arange(len(self._places))
        row, rank = closure.action.row, len(closure.basis)
        if not Descent.fits(row, len(order), rank):
            return None
        if self._chain:
            order = np.argsort(Points.of_rows(closure.rows[:1]).height_weights(self.small, self._budget))
        places = self._places = np.argsort(order)
        return Descent(self._placed(row), [places[g[order]] for g in self.generators], rank)

    def _placed(self, row: Mapping[int, int]) -> dict[int, int]:
        return {int(self._places[j]): value for j, value in row.items()}

    def by_cubes(self, lower: int, below: float = inf) -> int | None:
        # With only part of a conjugacy class of small elements, most points would get no cube.
        if not self.small.elements or not self.small.has_whole_classes:
            return None
        budget, generators = self._budget, np.array(self.generators)
        points, rank = Points.of_rows(self._closure.rows[:1]), len(self._closure.basis)
        straightening = Straightening(points, self.small, rank, budget)
        for edges in range((max(lower, 2) - 1).bit_length(), MAX_EDGES + 1):
            if 2**edges >= below:
                break
            cubes = straightening.closed_under(generators, edges, budget)
            if cubes is not None and _cubes_span(cubes, points, generators, rank, budget):
                return int(blocks.row_norms(cubes).max())
        return None

    def by_descent(self, below: float) -> int | None:
        descent = self._descent()
        return descent.bound(self._budget, below) if descent else None

    def bounds(self) -> Iterator[Bound]:
        """The descent's bound, and then that of a whole basis of relations, which a checker can read."""
        closure, budget, descent = self._closure, self._budget, self._descent()
        if descent is None or (bound := descent.bound(budget)) is None:
            return
        yield Bound(max(bound, 2), "relations whose translates span V⊥")
        if found := descent.basis(list(map(self._placed, blocks.sparse_rows(closure.rows))), budget):
            words, vectors, order = found
            named = {
                g.images.astype(np.intp).tobytes(): g for g in (*self.small.elements, *self.small.generators)
            }
            elements = [named[g.astype(np.intp).tobytes()] for g in self.generators]
            # In this order, the inverse of element i stands at ~i.
            elements += [g.inverse() for g in reversed(elements)]
            program = Program(len(closure.action.generators))
            words = [*closure.words, *((program.number(elements[i]), x) for i, x in words)]
            upper = max([2, *map(Norm.SUM.of, vectors)])
            yield OrbitBasis(upper, program.steps, words, vectors, _PRIME, order).bound(closure.action)


def _cubes_span(cubes: Block, points: Points, generators: Dense, rank: int, budget: Budget) -> bool:
    """Whether the cubes are relations whose translates span V⊥. The cube in row x reduces point x."""
    everything = np.arange(points.size)
    budget.spend((cubes.nnz + 3 * len(generators) * points.size) * points.width / 100)
    rows, parts = points.rows(everything), points.parts(everything, 1)
    images = [
        np.concatenate([points.find(points.keys(g[points.places[part]])) for part in parts])
        for g in generators
    ]
    # Keys and hashes have only proposed the images and the cubes.
    is_exact = are_relations(cubes, rows.__getitem__) and all(
        blocks.equal(rows[onto[onto >= 0]][:, g], rows[np.flatnonzero(onto >= 0)])
        for g, onto in zip(generators, images, strict=True)
    )
    rules = sparse.csr_array(sparse.diags_array(cubes.diagonal(), dtype=np.int64) - cubes)
    rules.eliminate_zeros()
    return is_exact and translates_span(rules, generators, images, rank, budget)
