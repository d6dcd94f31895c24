"""The strength of a set of permutations."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import factorial, perm
from typing import Any

import numpy as np

from klp_exact._support.arguments import integer
from klp_exact._support.digits import brief, decimal
from klp_exact._support.report import Table
from klp_exact.arrays.strength.counting import Face, Numbers, climb, first_failing
from klp_exact.arrays.strength.verdicts import StrengthReport, limit_notes
from klp_exact.search.budget import Allowance


@dataclass(frozen=True)
class PermutationWitness:
    """``found`` of the permutations send ``points`` to ``images``, not ``needed``."""

    points: tuple[int, ...]
    images: tuple[int, ...]
    found: int
    needed: Fraction

    def to_json(self) -> dict[str, Any]:
        counts = {"found": self.found, "needed": decimal(self.needed)}
        return {"points": list(self.points), "images": list(self.images), **counts}

    def __str__(self) -> str:
        points, images = (", ".join(map(str, part)) for part in (self.points, self.images))
        return f"sending ({points}) to ({images}): found {self.found}, needed {brief(self.needed)}"


@dataclass(frozen=True, repr=False)
class PermutationCheck(StrengthReport):
    """How uniform ``size`` permutations of ``n`` points are. The points count from ``first``."""

    n: int
    size: int
    first: int
    witness: PermutationWitness | None

    def to_json(self) -> dict[str, Any]:
        return {"n": self.n, "size": self.size, "first": self.first, **self._shared_json()}

    def _tables(self) -> Sequence[Table]:
        title = f"Permutations of {self.first}..{self.first + self.n - 1}, size {self.size}"
        return [self._table(title, {"n": self.n}, {}, "a permutation repeats")]


class ImageSearch:
    """Counts the images of each set of points. Each row is a permutation of range(n)."""

    def __init__(self, rows: Numbers) -> None:
        self._size, self._n = rows.shape
        self._columns = np.ascontiguousarray(rows.T, dtype=np.int64)
        copies = Counter(map(bytes, np.ascontiguousarray(rows, dtype=np.int32)))
        self.simple = len(copies) == self._size
        self._complete = self._n < 20 and len(copies) == factorial(self._n) and len(set(copies.values())) == 1

    def first_uneven(self, t: int, allowance: Allowance) -> Face | None:
        """The first t points whose images are not uniform."""
        if self._complete:
            return None
        index, rest = divmod(self._size, perm(self._n, t))
        if rest:
            return tuple(range(t))

        # n^t < e^t · n!/(n − t)!, and the last divides the size, so a code is far below 2^63.
        def append(codes: Numbers, added: Numbers) -> Numbers:
            longer: Numbers = codes * self._n + self._columns[added]
            return longer

        def fails(faces: Numbers, codes: Numbers) -> Numbers:
            """In order, the codes must come in runs of exactly ``index``."""
            runs = np.sort(codes, axis=1).reshape(len(faces), -1, index)
            is_short = (runs[:, :, 0] != runs[:, :, -1]).any(axis=1)
            return np.asarray(is_short | (runs[:, 1:, 0] == runs[:, :-1, 0]).any(axis=1))

        words = self._size * self._size.bit_length()
        return first_failing(self._columns, 1, t, append, fails, words, allowance)

    def witness(self, points: Face, first: int = 0) -> PermutationWitness:
        """The first wrong image of uneven points, with both counted from ``first``."""
        needed = Fraction(self._size, perm(self._n, len(points)))
        found = Counter(map(tuple, (self._columns[list(points)].T + first).tolist()))
        candidates = itertools.permutations(range(first, first + self._n), len(points))
        images = next(images for images in candidates if found[images] != needed)
        return PermutationWitness(tuple(point + first for point in points), images, found[images], needed)


def permutation_strength(rows: Numbers, strength: int | None = None) -> PermutationCheck:
    """The largest t for which the rows are t-wise uniform. All permute 0..n−1, or all permute 1..n."""
    required = None if strength is None else integer("strength", strength, at_least=0)
    (size, n), first = rows.shape, int(rows.min())
    search = ImageSearch(rows - first)
    reached, points = climb(search.first_uneven, n, required)
    exact = points is not None or reached == n
    notes = limit_notes(reached, exact, required, n, "number of points")
    witness = None if points is None else search.witness(points, first)
    return PermutationCheck(reached, exact, required, search.simple, tuple(notes), witness, n, size, first)
