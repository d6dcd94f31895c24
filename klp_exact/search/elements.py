"""Elements of a permutation group that move little, found from whatever generators it was given by.

Short relations come from small moves, such as transpositions, but a user may give a long cycle. A power of
prime order often moves less than the element, and so does the commutator of a small element with a conjugate,
since it moves only points near those that both move. We take the smallest that random words give in these two
ways, and then its conjugates. The constants bound memory and time, and are empirical; no proof rests on them.
"""

from collections.abc import Callable, Sequence

import numpy as np
from flint import fmpz
from scipy.sparse.csgraph import connected_components

from klp_exact.groups.elements import Element, key_places, order_of, power, random_elements
from klp_exact.linalg.blocks import Dense, Indices
from klp_exact.search.budget import Budget

_MAX_ELEMENTS = 450
_MAX_ENTRIES = 40_000_000
_MAX_CLASS, _MAX_CLASS_ENTRIES = 10_000, 12_000_000
_RANDOM_ELEMENTS = 30
_COMMUTATORS = 40
_PROBES = 400
_MAX_STEPS = 300


class SmallElements:
    """Conjugates of the elements that move least, such as all transpositions. ``moved`` measures that."""

    def __init__(self, generators: Sequence[Indices], moved: Callable[[Dense], int], budget: Budget) -> None:
        self.generators = [Element(np.asarray(g, dtype=np.int32), i) for i, g in enumerate(generators)]
        self.degree = len(generators[0])
        self._random = np.random.default_rng(0)
        self.elements: list[Element] = []
        self._first_class: Dense | None = None
        classes: list[int] = []
        seen: set[int] = set()
        room = min(_MAX_ELEMENTS, _MAX_ENTRIES // self.degree)
        for number, element in enumerate(self._candidates(moved, budget)):
            if element.key in seen:
                continue
            found = self._conjugates(element, room - len(classes) + 1, budget)
            fits = len(classes) + len(found) <= room
            # A class that is far larger than the first holds products of smaller elements.
            if not classes or (fits and len(found) <= 2 * classes.count(0)):
                self.elements += found
                classes += [number] * len(found)
            seen.update(conjugate.key for conjugate in found)
            if len(classes) >= room:
                break
        #: How many of the elements, from the start, are conjugates of the first.
        self.first_count = classes.count(0)
        #: False if the first class was too large, and only its nearest part is here.
        self.has_whole_classes = len(classes) <= room
        self.images = np.array([e.images for e in self.elements], dtype=np.int32).reshape(-1, self.degree)
        budget.spend(len(classes) ** 2 * _PROBES / 600)
        probed = self.images[:, self._random.permutation(self.degree)[:_PROBES]]
        #: Which pairs of different elements seem to commute. Nothing is proved from this.
        self.commute = np.array(
            [(g[probed] == self.images[:, probed[i]]).all(axis=1) for i, g in enumerate(self.images)],
            dtype=bool,
        ).reshape(len(classes), len(classes)) & ~np.eye(len(classes), dtype=bool)
        #: Elements in different factors commute, as left and right multiplications do.
        self.factors = connected_components(~self.commute, directed=False)[1]

    @classmethod
    def of_labels(cls, generators: Sequence[Indices], budget: Budget) -> "SmallElements":
        """Those that move the fewest labels."""
        labels = np.arange(len(generators[0]))
        return cls(generators, lambda images: int(np.count_nonzero(images != labels)), budget)

    def first_class(self, budget: Budget) -> Dense | None:
        """The images of all the smallest elements, which may be more than are kept. None if too many."""
        if self._first_class is None:
            most = min(_MAX_CLASS, _MAX_CLASS_ENTRIES // self.degree)
            found = self._conjugates(self.elements[0], most, budget) if self.elements else []
            self._first_class = np.array([g.images for g in found if len(found) < most], dtype=np.int32)
        return self._first_class if len(self._first_class) else None

    def closed(self, marked: Dense) -> Dense:
        """For each row of marks, their double centraliser: roughly the subgroup that they generate."""
        clash = (~self.commute & ~np.eye(len(self.commute), dtype=bool)).astype(np.float32)
        return np.asarray((marked @ clash == 0) @ clash == 0)

    def chains(self, stays: Dense) -> list[int]:
        """In each factor, a run of elements of which only neighbours fail to commute, like (1 2), (2 3), ….

        Those marked in ``stays`` are taken first, and then the given generators.
        """
        given = {g.key for g in self.generators}
        preference = np.lexsort(np.array([[g.key not in given for g in self.elements], ~stays]))
        chains = []
        for factor in np.unique(self.factors):
            options = left = preference[self.factors[preference] == factor]
            while len(options):
                last = options[0]
                chains.append(int(last))
                options = left[~self.commute[last, left] & (left != last)]
                left = left[self.commute[last, left]]
        return chains

    def _candidates(self, moved: Callable[[Dense], int], budget: Budget) -> list[Element]:
        """Small powers of the generators, and the smallest among powers and commutators of random words."""

        def powers(element: Element) -> list[tuple[int, Element]]:
            budget.spend(270 + self.degree / 7)
            order = order_of(element.images)
            of_prime_order = (power(element, order // int(prime)) for prime, _ in fmpz(order).factor())
            return [(size, g) for g in of_prime_order if (size := moved(g.images))]

        def least(pairs: list[tuple[int, Element]]) -> list[tuple[int, Element]]:
            return sorted(pairs, key=lambda pair: pair[0])

        given = least([pair for g in self.generators for pair in powers(g)])
        found = given[:1]
        words = random_elements(self.generators, self._random)
        with budget.share(0.15):
            # Each word holds the earlier ones in memory, so few fit when the permutations are long.
            for _ in range(min(_RANDOM_ELEMENTS, _MAX_ENTRIES // 20 // self.degree)):
                found = least([*found, *powers(next(words))])[:1]
            for _ in range(min(_COMMUTATORS, _MAX_ENTRIES // 20 // self.degree) if found else 0):
                g, word = found[0][1], self.generators[self._random.integers(len(self.generators))]
                word = word * next(words) if self._random.random() < 0.3 else word
                h = word * g * word.inverse()
                found = least([*found, *powers(g * h * (h * g).inverse())])[:1]
        return [g for _, g in least([*given, *found])]

    def _conjugates(self, element: Element, most: int, budget: Budget) -> list[Element]:
        """The class of the element and of its inverse, nearest first."""
        found = {g.key: g for g in (element.inverse(), element)}
        queue = list(found.values())
        pairs = [(g, g.inverse()) for g in self.generators]
        places = key_places(self.degree)
        for known in queue:
            for g, inverse in pairs:
                if len(queue) >= most:
                    return queue
                budget.spend(4 + len(places) / 160)
                key = hash(g.images.take(known.images.take(inverse.images.take(places))).tobytes())
                if key not in found:
                    budget.spend(self.degree / 80)
                    found[key] = g * known * inverse
                    queue.append(found[key])
        return queue


def small_generators(small: SmallElements, row: Dense, budget: Budget) -> list[Dense] | None:
    """A chain of small elements, if it is not the given set and provably has the same orbit of ``row``.

    Let N be its group. If each given generator normalises N, it permutes the orbits of N. If it also keeps
    ``row`` within its orbit under N, it fixes that orbit, which is then the whole orbit.
    """
    known = {g.tobytes() for g in small.images}
    given = [g.images for g in small.generators]
    if not known or all(g.tobytes() in known for g in given):
        return None
    chain = list(small.images[small.chains((row[small.images] == row).all(axis=1))])
    members = {g.tobytes(): g for g in chain}
    queue = list(members.values())
    for member in queue:
        budget.spend(len(chain) * (5 + small.degree / 100))
        for conjugate in (_conjugate(member, g) for g in chain):
            if (key := conjugate.tobytes()) in known and key not in members:
                members[key] = conjugate
                queue.append(conjugate)
    is_normal = all(_conjugate(member, g).tobytes() in members for member in chain for g in given)
    moves = np.array(queue)
    return chain if is_normal and all(_leads_back(row[g], row, moves, budget) for g in given) else None


def _conjugate(element: Dense, by: Dense) -> Dense:
    conjugate = np.empty_like(element)
    conjugate[by] = by[element]
    return conjugate


def _leads_back(image: Dense, row: Dense, moves: Dense, budget: Budget) -> bool:
    """Whether a walk that always takes a move to a nearest image comes to the row."""
    random = np.random.default_rng(0)
    for _ in range(_MAX_STEPS):
        if (image == row).all():
            return True
        budget.spend(20 + moves.size / 200)
        distances = np.count_nonzero(image[moves] != row, axis=1)
        image = image[moves[(distances + random.random(len(moves))).argmin()]]
    return False


def has_same_orbit(moves: Dense, row: Dense, generators: Sequence[Indices], budget: Budget) -> bool:
    """A whole class generates a normal subgroup, whose orbit is all of X if no generator leaves it."""
    labels = np.arange(len(row))
    return all(
        conjugation(moves, g, budget) is not None
        and (_leads_back(g, labels, moves, budget) or _leads_back(row[g], row, moves, budget))
        for g in generators
    )


def conjugation(moves: Dense, by: Indices, budget: Budget) -> Indices | None:
    """How an element permutes the moves by conjugation, or None if it takes one elsewhere."""
    budget.spend(2 * len(moves) + moves.size / 150)
    numbers = {move.tobytes(): i for i, move in enumerate(moves)}
    conjugates = by.astype(moves.dtype).take(moves.take(np.argsort(by), axis=1))
    found = np.array([numbers.get(move.tobytes(), -1) for move in conjugates])
    return None if (found < 0).any() else found
