"""An upper end of c3 under a symmetric group, from linear algebra on the t-tuples of its n letters.

Let the product of (1 − τ) over t + 1 disjoint transpositions annihilate every label, as it does with t = 2
for the edges of a graph. At each point it gives a *cube*, a relation of norm 2^(t+1). This product is
non-zero in every irreducible representation of S_n except those that occur among the functions on t-tuples.
So the cubes span all of V⊥ but its parts of those few types, and the tuples show whether further relations
span them.

A relation is a sum of images g(row) with whole coefficients c, and says Σ c·g(row) = 0. It gives the
equations Σ c·g(f) = 0 for an unknown function f on the tuples. Some solutions come from the row itself
(`own_solutions`). If there is no other, the translates of the cubes and the relations span V⊥.

The further relations are sums of a few *terms*. A term of order d is a point times (1 − τ) for each of the
first d transpositions (0 1), (2 3), …, so it has 2^d points.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise, permutations, product
from math import comb, perm

import numpy as np
from scipy import sparse

from klp_exact.conditions.c5_perp_basis.quotient import PRIME
from klp_exact.conditions.orbits.spinning import Closure
from klp_exact.groups.elements import order_of
from klp_exact.groups.orbits import orbit_incidence, orbit_labels
from klp_exact.groups.rows import rows_at
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.large_core.elimination import echelon_modulo_prime, extended, rank_modulo_prime
from klp_exact.search.beam import as_vectors
from klp_exact.search.budget import Budget
from klp_exact.search.elements import SmallElements, has_same_orbit

_MAX_TUPLES, _MAX_ENTRY, _MAX_TERMS = 10_000, 2**16, 6
_SAMPLE = 30
#: A round at the top order tries one sum for each tuple, and at least this many.
_TOP_TRIES = 1000
#: For each letter: the sums that are tried in a round below the top order, and the steps that each may take.
_TRIES, _STEPS = 3, 2


def bound_on_tuples(closure: Closure, small: SmallElements, below: float, budget: Budget) -> int | None:
    """A proven upper end that is less than ``below``, if the smallest elements are all the transpositions."""
    action = closure.action
    if max(map(abs, action.row.values())) > _MAX_ENTRY or not _look_like_transpositions(small):
        return None
    if (moves := small.first_class(budget)) is None or (swaps := _transpositions(moves, budget)) is None:
        return None
    n, cubes = len(swaps), _cubes(swaps)
    t = len(cubes) - 2
    if cubes[-1].nnz or t < 1 or 2 ** (t + 1) >= below:
        return None
    # The eliminations take about this long, and a part of them proves nothing.
    if (size := perm(n, t)) > _MAX_TUPLES or not budget.allows(size**3 / 8000):
        return None
    if not has_same_orbit(moves, blocks.dense(closure.rows[[0]])[0], action.generators, budget):
        return None
    terms = _Terms(swaps, cubes, np.array(list(action.row)), np.array(list(action.row.values())), budget)
    wanted = size - rank_modulo_prime(terms.own_solutions(), PRIME)
    equations = echelon_modulo_prime(np.zeros((1, size), dtype=np.int64), PRIME)
    for norm, kinds in _kinds_by_norm(t).items():
        rank = -1
        while norm < below and rank < len(equations.rows):
            rank = len(equations.rows)
            for order, count in kinds:
                more = terms.equations(order, count)
                budget.spend(more.shape[0] * size * (1 / 80 + len(equations.free) / 25_000))
                equations = extended(equations, more, PRIME) if more.shape[0] else equations
                if len(equations.rows) == wanted:
                    return norm
    return None


def _kinds_by_norm(t: int) -> dict[int, list[tuple[int, int]]]:
    """The order and the number of terms of each kind of relation, under the bound that it would give."""
    kinds = defaultdict(list)
    for order in range(t, -1, -1):
        for count in range(1 if order == t else 2, _MAX_TERMS + 1):
            kinds[max(count * 2**order, 2 ** (t + 1))].append((order, count))
    return dict(sorted(kinds.items()))


def _look_like_transpositions(small: SmallElements) -> bool:
    """A quick test, before their class is listed: two transpositions have a product of order 1, 2 or 3."""
    sample = small.images[: small.first_count : small.first_count // _SAMPLE + 1]
    return all(order_of(sample[0][g]) <= 3 for g in sample)


def _transpositions(moves: Dense, budget: Budget) -> Dense | None:
    """The moves as a table with (i j) at [i, j], if they are the transpositions of a symmetric group.

    A chain of involutions in which neighbours have a product of order 3, and all others commute, satisfies
    the defining relations of the adjacent transpositions.
    """
    identity, chain = np.arange(moves.shape[1]), list[Dense]()
    options = rest = moves
    while len(options):
        budget.spend(50 + rest.size / 100)
        chain.append(last := options[0])
        commutes = (rest[:, last] == last[rest]).all(axis=1)
        options, rest = rest[~commutes], rest[commutes & (rest != last).any(axis=1)]
    n = len(chain) + 1
    are_braided = all((a[b[a]] == b[a[b]]).all() for a, b in pairwise(chain))
    if len(moves) != comb(n, 2) or not are_braided or any((s[s] != identity).any() for s in chain):
        return None
    swaps = np.tile(identity.astype(moves.dtype), (n, n, 1))
    for i, j in combinations(range(n), 2):
        step = chain[j - 1]
        swaps[i, j] = swaps[j, i] = step if j == i + 1 else step[swaps[i, j - 1][step]]
    return swaps if set(map(bytes, swaps[np.triu_indices(n, 1)])) == set(map(bytes, moves)) else None


def _cubes(swaps: Dense) -> list[Block]:
    """The product of (1 − τ) over the first d transpositions, for each d until it is 0 or they run out."""
    cubes = [blocks.identity(swaps.shape[2])]
    for first in range(0, len(swaps) - 1, 2):
        if cubes[-1].nnz:
            cubes.append(cubes[-1] - cubes[-1][swaps[first, first + 1]])
    return cubes


class _Terms:
    """Finds relations among terms. A point g(row) is held as the ``places`` of its entries, and as g⁻¹."""

    def __init__(
        self, swaps: Dense, cubes: Sequence[Block], places: Indices, values: Dense, budget: Budget
    ) -> None:
        self._swaps, self._cubes, self._places, self._values = swaps, cubes, places, values
        self._budget, self._random = budget, np.random.default_rng(0)
        self.n, self.t, self._degree = len(swaps), len(cubes) - 2, swaps.shape[2]
        self._tuples = np.array(list(permutations(range(self.n), self.t)))
        self._number = np.full((self.n,) * self.t, -1)
        self._number[tuple(self._tuples.T)] = np.arange(len(self._tuples))

    def own_solutions(self) -> Block:
        """A column for each orbit of labels under the elements that fix the first t letters.

        Its value at a tuple is the sum of the row over that orbit, once the tuple is moved to the front.
        """
        orbits = self._orbits_beyond(self.t)
        rows = rows_at(self._points(self._tuples)[0], self._values, self._degree)
        return blocks.multiply(rows, blocks.transpose(orbit_incidence(orbits)))

    def equations(self, order: int, count: int) -> Block:
        """The equations of some random relations, each a sum of ``count`` terms of this order."""
        is_top = order == self.t
        tries = max(len(self._tuples), _TOP_TRIES) if is_top else _TRIES * self.n
        places, letters, signs = self._balanced_sums(order, count, tries)
        for at in () if is_top else range(len(signs)):
            self._align(places[at], letters[at], signs[at], order)
        # So far hashes and a search have only proposed the relations.
        self._budget.spend(500 + places.size * 2**order / 30)
        is_relation = blocks.row_counts(self._sums(places, signs) @ self._cubes[order]) == 0
        copies = 1 if is_top else 2 * self.t
        letters, signs = (np.repeat(each[is_relation], copies, axis=0) for each in (letters, signs))
        # A term vanishes at a tuple unless that holds a letter of each of its transpositions.
        spare = self._random_tuples(len(signs), self.t - order, first=2 * order)
        shuffles = self._random.random((len(signs), self.t)).argsort(axis=1)
        owners = np.arange(len(signs))[:, None]
        matrix: Block = sparse.csr_array((len(signs), len(self._tuples)), dtype=np.int64)
        for corner, term in product(product((0, 1), repeat=order), range(count)):
            front = np.tile(2 * np.arange(order) + np.array(corner, dtype=int), (len(signs), 1))
            tuples = letters[owners, term, np.hstack([front, spare])[owners, shuffles]]
            entries = (-1) ** sum(corner) * signs[:, term], (owners[:, 0], self._number[tuple(tuples.T)])
            matrix = matrix + sparse.csr_array(entries, matrix.shape)
        return matrix

    def _balanced_sums(self, order: int, count: int, tries: int) -> tuple[Dense, Dense, Dense]:
        """Signed terms whose sums cancel on each orbit of the elements that fix the terms' letters.

        At the top order those elements fix the terms too, so these are relations. Below it they may be.
        """
        random = self._random
        places, letters = self._points(self._random_tuples(2 * max(tries, _TOP_TRIES), 2 * order))
        of_orbits = np.take(random.integers(2**20, size=self._degree), self._orbits_beyond(2 * order))
        weights: Dense = np.asarray(self._cubes[order] @ of_orbits)
        hashes = weights[places] @ self._values
        # Terms with hashes of one size are alike, and rare kinds are chosen as often as common ones.
        by_size = np.argsort(np.abs(hashes), kind="stable")
        sizes, starts, lengths = np.unique(np.abs(hashes[by_size]), return_index=True, return_counts=True)
        kinds = random.integers(len(sizes), size=(count**2 * tries, count))
        signs = random.choice([-1, 1], kinds.shape)
        rest = (signs * sizes[kinds])[:, 1:].sum(axis=1)
        kinds[:, 0], signs[:, 0] = (
            np.searchsorted(sizes, np.abs(rest)) % len(sizes),
            np.where(rest > 0, -1, 1),
        )
        found = np.flatnonzero(sizes[kinds[:, 0]] == np.abs(rest))[:tries]
        chosen = by_size[starts[kinds[found]] + random.integers(lengths[kinds[found]])]
        return places[chosen], letters[chosen], signs[found] * np.where(hashes[chosen] < 0, -1, 1)

    def _align(self, places: Dense, letters: Dense, signs: Dense, order: int) -> None:
        """Swap other letters of one term after another, each time so that the sum shrinks most."""
        cube, pairs = self._cubes[order], np.array(np.triu_indices(self.n, 0))
        first, second = pairs[:, pairs[0] >= 2 * order]
        is_seen = blocks.row_counts(cube) > 0
        total = np.zeros(self._degree, dtype=np.int64)
        np.add.at(total, places, signs[:, None] * self._values)
        for step in range(_STEPS * self.n):
            if not (cube @ total).any():
                return
            term = step % len(signs)
            own, values = places[term], signs[term] * self._values
            seen = is_seen[own]
            self._budget.spend(70 + len(first) * seen.sum() / 100)
            total[own] -= values
            overlaps = (cube @ total)[self._swaps[first[:, None], second[:, None], own[seen]]] @ values[seen]
            best = (overlaps + self._random.random(len(first))).argmin()
            i, j = first[best], second[best]
            places[term], letters[term, [i, j]] = self._swaps[i, j, own], letters[term, [j, i]]
            total[places[term]] += values

    def _sums(self, places: Dense, signs: Dense) -> Block:
        shape = len(signs), signs.shape[1] * len(self._values)
        entries = signs[:, :, None] * self._values
        return as_vectors(places.reshape(shape), entries.reshape(shape), self._degree)

    def _points(self, fronts: Dense) -> tuple[Dense, Dense]:
        """For each list of letters, a point in which they have moved to the front."""
        self._budget.spend(200 + (fronts.shape[1] + 1) * len(fronts) * (len(self._values) + self.n) / 60)
        places, letters = (np.tile(each, (len(fronts), 1)) for each in (self._places, np.arange(self.n)))
        every = np.arange(len(fronts))
        for i, wanted in enumerate(fronts.T):
            j = (letters == wanted[:, None]).argmax(axis=1)
            places = self._swaps[i, j[:, None], places]
            letters[every, j], letters[:, i] = letters[:, i].copy(), wanted
        return places, letters

    def _random_tuples(self, count: int, length: int, first: int = 0) -> Dense:
        return np.asarray(first + self._random.random((count, self.n - first)).argsort(axis=1)[:, :length])

    def _orbits_beyond(self, fixed: int) -> Indices:
        return orbit_labels([self._swaps[i, i + 1] for i in range(fixed, self.n - 1)], self._degree)
