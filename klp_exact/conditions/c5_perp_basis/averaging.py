"""A proof that the translates of some relations span V⊥, where many symmetries fix a point.

Let U be the functions on X that every translate annihilates. It holds V, and the group keeps it, so it is V
plus a complement that the group keeps too. The group is transitive, so a complement other than 0 has a
function that is not 0 at point 0. Neither is the average of that function over a subgroup K that fixes point
0. So U = V if both have equally many independent functions that are constant on the orbits of K.

That is one unknown for each orbit, and a large K has few: the stabiliser of a k-subspace has k + 1 orbits on
the k-subspaces. Any K and any translates give a sound test. Ranks modulo a prime are at most the true ones,
so they can only make it fail.
"""

from collections.abc import Sequence
from itertools import islice

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from klp_exact.conditions.c5_perp_basis.quotient import PRIME
from klp_exact.groups.elements import random_elements
from klp_exact.groups.orbits import orbit_incidence, paths_to
from klp_exact.groups.rows import ListedOrbit, rows_at
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Dense, Indices
from klp_exact.linalg.large_core.elimination import echelon_modulo_prime, extended, rank_modulo_prime
from klp_exact.search.budget import Budget

#: Past this many orbits the equations are too many.
MAX_ORBITS = 1500
_MAX_ELEMENTS, _MIXING_STEPS = 12, 25
#: A round takes this many translates in all, and at least a few at each orbit.
_TRANSLATES, _LEAST_COPIES = 2000, 2


class Averaging:
    """The orbits of some random elements that fix point 0. ``generators`` act on the labels."""

    def __init__(self, listed: ListedOrbit, generators: Sequence[Indices], budget: Budget) -> None:
        self._listed, self._budget, self._random = listed, budget, np.random.default_rng(0)
        size = len(listed.columns)
        steps = _MIXING_STEPS + 3 * len(generators)
        budget.spend(1000 + (len(generators) + steps / 20) * size / 5)
        # Each permutation moves the points and, numbered after them, the labels.
        self._moves = np.hstack([listed.symmetries, np.add(generators, size)], dtype=np.int32)
        self._towards = paths_to(0, list(self._moves))
        self._elements: list[Indices] = []
        count = size + listed.width
        self._orbit_of: Dense = np.arange(count)
        for element in islice(
            random_elements(list(self._moves), self._random, first_steps=steps), _MAX_ELEMENTS
        ):
            budget.spend(500 + size / 10)
            while element[0]:
                budget.spend(20 + size / 300)
                element = self._moves[self._towards[element[0]]].take(element)
            self._elements.append(element)
            links = np.ones(len(element), dtype=bool), (self._orbit_of, self._orbit_of[element])
            before = count
            count, joined = connected_components(sparse.coo_array(links, (count, count)), directed=False)
            self._orbit_of = joined[self._orbit_of]
            if count == before and len(self._elements) > 3:
                break
        #: A point of each orbit on X; and for each point, the number of its orbit.
        _, self.members, self._orbit_of_point = np.unique(
            self._orbit_of[:size], return_index=True, return_inverse=True
        )

    def translates_span(self, points: Dense, signs: Dense) -> bool:
        """True is a proof. Each row of the two tables is a relation."""
        count, listed = len(self.members), self._listed
        # The sum of the functions in an orbit of labels is constant on each orbit of points.
        rows = rows_at(listed.columns[self.members], listed.entries, listed.width)
        label_orbits = np.unique(self._orbit_of[-listed.width :], return_inverse=True)[1]
        sums = blocks.multiply(rows, blocks.transpose(orbit_incidence(label_orbits)))
        self._budget.spend(1000 + count * min(sums.shape) ** 2 / 10_000)
        wanted, rank = count - rank_modulo_prime(sums, PRIME), -1
        equations = echelon_modulo_prime(np.zeros((1, count), dtype=np.int64), PRIME)
        while rank < len(equations.rows) < wanted:
            rank = len(equations.rows)
            equations = extended(equations, self._equations(points, signs), PRIME)
        return len(equations.rows) == wanted

    def _equations(self, points: Dense, signs: Dense) -> Dense:
        """The sums over the orbits of some translates, which lie in every position to point 0."""
        count, random = len(self.members), self._random
        starts = np.repeat(self.members, max(_LEAST_COPIES, _TRANSLATES // count))
        self._budget.spend(3000 + len(starts) * (points.shape[1] + count / 50 + count**2 / 30_000))
        chosen = random.integers(len(points), size=len(starts))
        moved = points[chosen]
        for element in self._elements * _MIXING_STEPS:
            is_moved = random.random(len(moved)) < 0.5
            moved[is_moved] = element[moved[is_moved]]
        while len(away := np.flatnonzero(starts)):
            letters = self._towards[starts[away]]
            starts[away] = self._moves[letters, starts[away]]
            moved[away] = self._moves[letters[:, None], moved[away]]
        equations = np.zeros((len(moved), count), dtype=np.int64)
        np.add.at(equations, (np.arange(len(moved))[:, None], self._orbit_of_point[moved]), signs[chosen])
        return equations
