"""An upper end of c3 from the differences of near points, which are sparse where the rows are not.

Let the rows have a sum other than 0, so that the entries of each relation add up to 0. Let D be the orbit of
one difference of two rows, and join two points if they differ by a sum of at most k vectors of ±D. If that
graph is connected, every relation is a sum of edges. Fix one edge for each vector of D. Any edge differs from
a sum of k fixed ones by a relation of norm at most 2k + 2. What is left is a relation of D, with two points
for each term. So c3 ≤ max(2k + 2, 2·c3(D)).

The graph is connected if elements that take the first row to a neighbour, or fix it, generate a transitive
group. We show that their group holds a whole conjugacy class, and that the class is transitive.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from klp_exact.conditions.c5_perp_basis.descent import Descent
from klp_exact.conditions.c5_perp_basis.peeling import bound_by_peeling
from klp_exact.conditions.orbits.spinning import Closure
from klp_exact.families.orbits.action import Action
from klp_exact.groups.orbits import orbit_labels
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Dense, Indices
from klp_exact.search.budget import Budget
from klp_exact.search.elements import SmallElements, conjugation, has_same_orbit

_MAX_STEPS, _STEPS_A_SIGN, _MAX_TERMS = 3000, 300, 4


def bound_by_differences(closure: Closure, small: SmallElements, below: float, budget: Budget) -> int | None:
    action, rank = closure.action, len(closure.basis)
    if not sum(action.row.values()) or not Descent.fits(action.row, len(action.labels), rank):
        return None
    if (moves := small.first_class(budget)) is None:
        return None
    row = blocks.dense(closure.rows[[0]])[0]
    differences = row[moves] - row
    sizes = np.abs(differences).sum(axis=1)
    if not sizes.any() or (least := sizes[sizes > 0].min()) > np.abs(row).sum():
        return None
    first = differences[(sizes == least).argmax()]
    near = np.argsort(sizes, kind="stable")[: np.count_nonzero(sizes <= _MAX_TERMS * least)].tolist()
    if (chosen := _generating(moves, near, budget)) is None:
        return None
    if not has_same_orbit(moves, row, action.generators, budget):
        return None
    if not all(_is_sum(step, first, moves, budget) for step in differences[chosen]):
        return None
    terms = int(sizes[chosen].max() // least)
    if 2 * terms + 2 >= below:
        return None
    bound = _bound_on_differences(closure, first, moves[chosen], terms + 1, below / 2, budget)
    return None if bound is None else max(2 * terms + 2, 2 * bound)


def _bound_on_differences(
    closure: Closure, first: Dense, moves: Dense, enough: int, below: float, budget: Budget
) -> int | None:
    """An upper end of c3(D), where D is the orbit of ``first``. It aims between ``enough`` and ``below``."""
    action, rank = closure.action, len(closure.basis)
    row = {j: int(first[j]) for j in np.flatnonzero(first).tolist()}
    places = _places(first, moves, budget)
    placed = {int(places[j]): value for j, value in row.items()}
    bound = Descent(placed, list(places[moves[:, np.argsort(places)]]), rank).bound(budget, below)
    if bound is None or bound > enough:
        # As the graph is connected, D spans the vectors of the rows' span whose sum is 0.
        on_D = Action(action.labels, row, action.generators, None, False)
        with budget.share():
            bound = bound_by_peeling(on_D, rank - 1, bound or below, budget) or bound
    return bound


def _is_sum(vector: Dense, first: Dense, moves: Dense, budget: Budget) -> bool:
    """Whether a walk finds images of ±``first`` that add up to the vector, with no cancellation."""
    rest, support, random = vector.copy(), np.flatnonzero(first), np.random.default_rng(0)
    values = first[support]
    for step in range(1, _MAX_STEPS):
        if not rest.any():
            return True
        budget.spend(40 + len(moves) * len(values) / 60)
        images = moves[:, support]
        fits = (rest[images] * values >= values**2).sum(axis=1)
        support = images[best := (fits + random.random(len(moves))).argmax()]
        if fits[best] == len(values):
            rest[support] -= values
        elif step % _STEPS_A_SIGN == 0:
            values = -values
    return False


def _places(difference: Dense, generators: Dense, budget: Budget) -> Indices:
    """A term order: the labels by their distance from one that is as far as possible from the others."""
    budget.spend(1000 + generators.size / 10)
    degree = len(difference)
    starts = np.tile(np.arange(degree), len(generators))
    # Older versions of scipy's dijkstra take only 32-bit indices.
    ends = starts.astype(np.int32), generators.ravel().astype(np.int32)
    graph = sparse.csr_array((np.ones(len(starts)), ends), (degree, degree))
    distances = np.abs(difference)
    for _ in range(2):
        distances = dijkstra(graph, directed=False, indices=[int(distances.argmax())], unweighted=True)[0]
    return np.argsort(np.argsort(distances, kind="stable"))


def _generating(moves: Dense, candidates: list[int], budget: Budget) -> list[int] | None:
    """Some of the candidates, whose conjugates in their own group are all the moves."""
    chosen, conjugations, is_reached = [], [], np.zeros(len(moves), dtype=bool)
    for i in candidates:
        if not is_reached[i]:
            if (onto := conjugation(moves, moves[i], budget)) is None:
                return None
            chosen.append(i)
            conjugations.append(onto)
            orbits = orbit_labels(conjugations, len(moves))
            is_reached = np.isin(orbits, orbits[chosen])
    return chosen if is_reached.all() else None
