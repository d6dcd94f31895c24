"""Alphabets with a family of coordinate sets, the faces, that is closed under subsets."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations
from math import lcm

from klp_exact._support.lazy import check_listable
from klp_exact.geometry.counts import multiply

Face = tuple[int, ...]


def by_size(sets: Iterable[Face]) -> tuple[Face, ...]:
    """Sorted by size, then lexicographically."""
    return tuple(sorted(sets, key=lambda face: (len(face), face)))


class FaceComplex(ABC):
    """The alphabet sizes and the faces. Every set of coordinates is an increasing tuple.

    By default the counts come from the list of the maximal faces.
    """

    @property
    @abstractmethod
    def levels(self) -> tuple[int, ...]:
        """The size of each coordinate's alphabet."""

    @property
    @abstractmethod
    def maximal(self) -> tuple[Face, ...]:
        """The maximal faces, in lexicographic order."""

    @cached_property
    def maximal_count(self) -> int:
        return len(self.maximal)

    @cached_property
    def assignment_count(self) -> int:
        """The number of assignments of symbols to a maximal face."""
        return sum(map(self._assignments, self.maximal))

    @cached_property
    def assignment_lcm(self) -> int:
        """The lcm, over the faces, of the number of assignments to the face."""
        return lcm(*map(self._assignments, self.maximal))

    @cached_property
    def largest_face(self) -> int:
        return max(map(len, self.maximal))

    @property
    @abstractmethod
    def largest_minimal_nonface(self) -> int:
        """The size of the largest minimal non-face, or 0 when every set is a face."""

    @abstractmethod
    def is_face(self, coordinates: Face) -> bool: ...

    @abstractmethod
    def minimal_nonfaces(self) -> tuple[Face, ...]:
        """By size, then lexicographically."""

    @abstractmethod
    def completions(self, face: Face, start: int) -> int:
        """How many words on the coordinates from ``start`` on have a support that extends ``face`` to a face.

        ``face`` lies before ``start``. With the empty face and 0 this is dim V.
        """

    def _assignments(self, coordinates: Iterable[int]) -> int:
        return multiply([self.levels[i] for i in coordinates])

    def words(self, start: int) -> int:
        """The number of words on the coordinates from ``start`` on."""
        return multiply(self.levels[start:])

    def faces(self) -> tuple[Face, ...]:
        """All faces, by size, then lexicographically."""
        found: list[Face] = []
        layers: list[set[Face]] = [set() for _ in range(self.largest_face + 1)]
        for face in self.maximal:
            layers[len(face)].add(face)
        entries = 0
        while layers:
            layer = layers.pop()
            size = len(layers)
            entries += len(layer) * size
            check_listable("S′", entries)
            for face in layer if size else ():
                layers[-1].update(combinations(face, size - 1))
                check_listable("S′", entries + len(layers[-1]) * (size - 1))
            found += layer
        return by_size(found)

    def faces_within(self, coordinates: Sequence[int]) -> tuple[Face, ...]:
        """The faces inside an increasing list of coordinates, by size, then lexicographically."""
        found: list[Face] = [()]
        layer: list[tuple[Face, Sequence[int]]] = [((), coordinates)]
        work = 0
        while layer:
            following: list[tuple[Face, Sequence[int]]] = []
            for face, candidates in layer:
                work += len(candidates) * (len(face) + 10)
                check_listable("the faces", work)
                extensions = [i for i in candidates if self.is_face((*face, i))]
                work += len(extensions) ** 2 // 2
                check_listable("the faces", work)
                following += [((*face, i), extensions[k + 1 :]) for k, i in enumerate(extensions)]
            layer = following
            found += [face for face, _ in layer]
        return tuple(found)

    def nonface_within(self, nonface: Face) -> Face:
        """A minimal non-face inside a non-face, got by dropping the last coordinates first."""
        # The shortest prefix that is no face ends in a needed coordinate; all later ones are dropped.
        length = next(k for k in range(1, len(nonface) + 1) if not self.is_face(nonface[:k]))
        kept = nonface[:length]
        for position in reversed(range(length - 1)):
            smaller = kept[:position] + kept[position + 1 :]
            if not self.is_face(smaller):
                kept = smaller
        return kept
