"""Short relations among the rows of a listed X, proposed by the orbits of small subgroups.

There are two strategies. `signed_sums` gives the points of one orbit alternating signs, as in a determinant.
`equal_orbit_sums` subtracts one orbit from another. Hashes of the rows say when a sum seems to vanish.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from klp_exact.groups.elements import Element, order_of, power, random_elements
from klp_exact.groups.orbits import orbit_labels
from klp_exact.linalg.blocks import Dense
from klp_exact.search.budget import Budget
from klp_exact.search.elements import SmallElements
from klp_exact.search.vectors import Vector

#: 7!, so that a signed sum over S_7 fits.
_MAX_ORBIT = 5040
_ORBIT_PAIRS = 3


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


def equal_orbit_sums(
    small: SmallElements, hashes: Dense, below: int, tries: int, random: np.random.Generator, budget: Budget
) -> Iterator[Vector]:
    """Differences of two orbits of a cyclic subgroup whose rows have the same sum."""
    for word in islice(random_elements(small.generators, random), tries):
        budget.spend(500 + small.degree / 4)
        for element in _some_powers(word, below // 2, random):
            budget.spend(700 + small.degree / 2)
            labels = orbit_labels([element.images], small.degree)
            sizes = np.bincount(labels)
            sums = np.zeros(len(sizes), dtype=np.uint64)
            np.add.at(sums, labels, hashes)
            order = np.argsort(sums, kind="stable")
            pairs = np.stack([order[:-1], order[1:]], axis=1)[np.diff(sums[order]) == 0]
            norms = sizes[pairs].sum(axis=1)
            for norm in np.unique(norms[norms < below]):
                for plus, minus in random.permutation(pairs[norms == norm])[:_ORBIT_PAIRS]:
                    signs = (labels == plus).astype(int) - (labels == minus)
                    yield {int(x): int(signs[x]) for x in np.flatnonzero(signs)}


def _some_powers(element: Element, most: int, random: np.random.Generator) -> list[Element]:
    """A few powers whose orders lie between 2 and ``most``."""
    order = order_of(element.images)
    orders = [d for d in range(2, min(order, most, _MAX_ORBIT) + 1) if order % d == 0]
    return [power(element, order // orders[i]) for i in random.permutation(len(orders))[:4]]
