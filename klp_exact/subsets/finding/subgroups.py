"""Random towers of subgroups: each step adds an element of the normaliser whose order is prime."""

import random
from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property
from itertools import islice

import numpy as np
from flint import fmpz

from klp_exact.groups.elements import order_of, power, random_elements
from klp_exact.groups.orbits import orbit_labels
from klp_exact.linalg.blocks import Dense, Indices
from klp_exact.subsets.finding.actions import MAX_ARROWS, Action


class Subgroup:
    """The subgroup with these generators. Those of ``parent`` come first, and its work is used again."""

    def __init__(
        self, action: Action, generators: Iterable[Indices] = (), parent: "Subgroup | None" = None
    ) -> None:
        self.action, self.generators, self._parent = action, list(generators), parent

    @cached_property
    def labels(self) -> Indices:
        """The number of each point's orbit."""
        return orbit_labels(self._on_points, self.action.features.shape[0])

    @property
    def longest_orbit(self) -> int:
        return int(np.bincount(self.labels).max())

    @cached_property
    def _on_points(self) -> list[Indices]:
        known = self._parent._on_points if self._parent else []
        return [*known, *map(self.action.on_points, self.generators[len(known) :])]

    @cached_property
    def _elements(self) -> Dense | None:
        """All elements, if they are few."""
        found = [np.arange(self.action.degree)]
        seen = {found[0].tobytes()}
        for element in found:
            for generator in self.generators:
                if (key := (product := generator[element]).tobytes()) not in seen:
                    seen.add(key)
                    found.append(product)
            if len(found) * self.action.degree > MAX_ARROWS:
                return None
        return np.array(found)

    @cached_property
    def kind(self) -> Hashable:
        """What conjugate subgroups share, and is quick to find."""
        degree = self.action.degree
        orbits = np.sort(np.bincount(orbit_labels(self.generators, degree))).tobytes()
        if self._elements is None:
            return orbits
        return orbits, np.sort((self._elements == np.arange(degree)).sum(axis=1)).tobytes()

    @cached_property
    def _normaliser(self) -> list[Indices]:
        return self.action.normaliser(self.generators, self._elements)

    def extensions(
        self, rng: random.Random, *, noise: float = 0.6, samples: int = 12, share: float = 0.0
    ) -> list["Subgroup"]:
        """Larger subgroups in a random order, which favours elements that fix ``share`` of the features."""
        if not self._normaliser:
            return []
        identity = np.arange(self.action.degree)
        known = [identity, *self.generators] if self._elements is None else list(self._elements)
        inside = {element.tobytes() for element in known}
        pool = self._normaliser * 2 + [identity]
        elements = random_elements(pool, rng, start=identity, first_steps=20 + 6 * len(pool), steps=6)
        by_type: dict[Hashable, tuple[float, Indices]] = {}
        for element in islice(elements, samples):
            order = order_of(element)
            for factor, exponent in fmpz(order).factor():
                prime, last = int(factor), None
                part = power(element, order // prime**exponent)
                while part.tobytes() not in inside:
                    last, part = part, power(part, prime)
                if last is not None:
                    coset = np.array([last]) if self._elements is None else last[self._elements]
                    fixed = (coset == identity).sum(axis=1)
                    key = prime, tuple(sorted(Counter(fixed.tolist()).items()))
                    rank = abs(fixed / len(identity) - share).max() + noise * rng.random()
                    by_type.setdefault(key, (rank, last))
        ranked = sorted(by_type.values(), key=lambda pair: pair[0])
        return [Subgroup(self.action, [*self.generators, element], self) for _, element in ranked]
