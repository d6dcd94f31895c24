"""Short relations among the rows of a listed X, proposed by the orbits of small subgroups.

The points of one orbit get alternating signs, as in a determinant. Hashes of the rows say when such a sum
seems to vanish.
"""

from collections.abc import Iterator

import numpy as np

from klp_exact.linalg.blocks import Dense
from klp_exact.search.budget import Budget
from klp_exact.search.elements import SmallElements
from klp_exact.search.vectors import Vector

#: 7!, so that a signed sum over S_7 fits.
_MAX_ORBIT = 5040


def signed_sums(
    small: SmallElements, hashes: Dense, below: int, tries: int, random: np.random.Generator, budget: Budget
) -> Iterator[Vector]:
    """Sums Σ ±hx over subgroups that grow by small elements of sign −1 until the rows cancel."""
    most = min(below - 1, _MAX_ORBIT)
    for _ in range(tries if small.elements else 0):
        choices = random.permutation(len(small.elements))
        if random.random() < 0.5:
            choices = choices[small.factors[choices] == small.factors[choices[0]]]
        vector, chosen = {int(random.integers(small.degree)): 1}, list[int]()
        # Commuting elements only double the orbit, so some of the others are tried as well.
        skip_chance = random.random()
        for element in choices[:60].tolist():
            if not small.commute[element, chosen].all() and random.random() < skip_chance:
                continue
            larger = _signed_orbit(vector, small.images[[*chosen, element]], most, budget)
            if len(larger) > len(vector):
                vector, chosen = larger, [*chosen, element]
                if not hashes[list(vector)] @ np.array(list(vector.values())).astype(np.uint64):
                    most = len(vector)
                    yield vector
                    break


def _signed_orbit(start: Vector, permutations: Dense, most: int, budget: Budget) -> Vector:
    """The orbit with alternating signs; empty if they clash or it has more than ``most`` points."""
    budget.spend(20 + permutations.size / 2000 + min(most, 4 * len(start)) * len(permutations) / 2)
    signs, queue = dict(start), list(start)
    for x in queue:
        for y in permutations[:, x].tolist():
            if y not in signs:
                signs[y] = -signs[x]
                queue.append(y)
            if signs[y] == signs[x] or len(signs) > most:
                return {}
    return signs
