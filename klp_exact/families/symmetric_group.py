"""t-wise uniform permutations: S_n, and the indicators of sending a t-tuple to a t-tuple."""

import itertools
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from math import factorial, inf, lgamma, prod
from typing import Any, ClassVar

import numpy as np
from flint import fmpz

from klp_exact._support.arguments import integer, is_word
from klp_exact._support.lazy import LazySequence
from klp_exact._support.size_limits import MAX_SIZE_BITS, check_bits
from klp_exact.errors import LimitError
from klp_exact.families.base import Formulas, SizeRule
from klp_exact.families.parts.arguments import check_order
from klp_exact.families.parts.incidence import (
    Listing,
    SymbolFamily,
    adjacent_swaps,
    listing,
    rotation_and_swap,
)
from klp_exact.geometry.counts import binomial, subset_at

#: dim V is a sum over the partitions of up to t.
MAX_STRENGTH = 30


def arrangement_at(n: int, t: int, position: int) -> tuple[int, ...]:
    """Item ``position`` of ``itertools.permutations(range(n), t)``."""
    digits = []
    for base in range(n - t + 1, n + 1):
        position, digit = divmod(position, base)
        digits.append(digit)
    unused = list(range(n))
    return tuple(unused.pop(digit) for digit in reversed(digits))


def restrictions(points: Listing, t: int) -> Listing:
    """For each permutation and each t-subset, the subset followed by its image."""
    domains = listing(itertools.combinations(range(points.shape[1]), t), t)
    images = points[:, domains]
    return np.concatenate([np.broadcast_to(domains, images.shape), images], axis=2)


def _partitions(total: int, largest: int) -> Iterator[tuple[int, ...]]:
    if total == 0:
        yield ()
    for first in range(1, min(total, largest) + 1):
        yield from ((first, *rest) for rest in _partitions(total - first, first))


def _tableaux(n: int, rest: tuple[int, ...]) -> fmpz:
    """The number of standard tableaux with n boxes and the rows ``rest`` below the first, by hook lengths."""
    below, columns = sum(rest), [sum(length > j for length in rest) for j in range(max(rest, default=0))]
    hooks = prod(length - j + columns[j] - i - 1 for i, length in enumerate(rest) for j in range(length))
    hooks *= prod(n - below - j + height for j, height in enumerate(columns))
    # The hooks of the first row's other boxes cancel against n!.
    factors = below + len(columns)
    return fmpz(n - factors + 1).rising(factors) // hooks


class PermutationFamily(SymbolFamily):
    """The permutations of range(n) against their restrictions to t points. Make one with `permutations`."""

    name: ClassVar[str] = "permutations"
    _summary = "t-wise uniform permutations"
    _meanings: ClassVar = {"n": "the number of permuted points", "t": "the strength"}
    _size_rule = SizeRule(
        lambda n, t: (n,) if 1 <= t <= n else None,
        lambda n: inf if n > MAX_SIZE_BITS else lgamma(n + 1),
        lambda n: int(fmpz.fac_ui(n)),
    )
    _is_in_checker = True
    _table = "permutations"

    def __init__(self, n: int, t: int) -> None:
        self.n, self.t = integer("n", n), integer("t", t)
        check_order(t=self.t, n=self.n)
        check_bits("|X|", self.n * (self.n.bit_length() - 3))
        self._size = int(fmpz(1).rising(self.n))
        check_bits("|X|", self._size.bit_length())
        self._image_count = int(fmpz(self.n - self.t + 1).rising(self.t))
        self._ones_per_row = binomial("the number of functions", self.n, self.t)
        self._function_count = self._ones_per_row * self._image_count
        self._widths, self._symbols = (self.n, 2 * self.t), self.n

    def points(self) -> LazySequence[tuple[int, ...]]:
        in_order = partial(itertools.permutations, range(self.n))
        return LazySequence("X", self.size, partial(arrangement_at, self.n, self.n), in_order)

    def functions(self) -> LazySequence[tuple[tuple[int, ...], tuple[int, ...]]]:
        """Pairs of a domain and its image."""

        def pair(position: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
            domain, image = divmod(position, self._image_count)
            return subset_at(self.n, self.t, domain), arrangement_at(self.n, self.t, image)

        return LazySequence("the list of functions", self.function_count, pair)

    def _list_points(self) -> Listing:
        return listing(itertools.permutations(range(self.n)), self.n)

    def _list_columns(self) -> Listing:
        domains = itertools.combinations(range(self.n), self.t)
        pairs = itertools.product(domains, itertools.permutations(range(self.n), self.t))
        return listing((domain + image for domain, image in pairs), 2 * self.t)

    def _incident(self, points: Listing) -> Listing:
        return restrictions(points, self.t)

    def _images(self, points: Listing) -> Iterable[Listing]:
        moves = rotation_and_swap(self.n)
        yield from (self._renamed(points, move) for move in moves)
        yield from (points[:, move] for move in moves)
        yield np.argsort(points, axis=1)

    def _renamed(self, points: Listing, move: Listing) -> Listing:
        return np.asarray(move[points])

    def _renamed_atoms(self, move: Listing) -> Listing:
        return np.add.outer(self.n * np.arange(self.n), move).ravel()

    def _atoms(self) -> tuple[Listing, Listing, Listing]:
        """An atom is a cell of the permutation matrix, and the lines are its rows and columns."""
        cells, (domains, values) = np.arange(self.n**2).reshape(self.n, -1), np.hsplit(self._columns, 2)
        return np.vstack([cells, cells.T]), cells[np.arange(self.n), self._points], cells[domains, values]

    def _row_and_generators(self) -> tuple[dict[int, int], list[Listing]]:
        domains, values = np.hsplit(self._columns, 2)
        images = (np.hstack([domains, swap[values]]) for swap in adjacent_swaps(self, self.n))
        return self._acting(np.arange(self.n), images)

    def _known_dimension(self) -> int:
        n, t = self.n, self.t
        if t >= n - 2:
            return self.size - (t == n - 2)
        if t > MAX_STRENGTH:
            raise LimitError(f"the formula for dim V needs t <= {MAX_STRENGTH} or t >= n - 2, found t = {t}")
        # V is the sum of the isotypic parts whose diagram has a first row of n − t boxes or more.
        return int(sum(_tableaux(n, rest) ** 2 for k in range(t + 1) for rest in _partitions(k, n - k)))

    def _formulas(self) -> Formulas:
        n, t, dim_V = self.n, self.t, self._known_dimension()
        c3 = (0, 0)
        if t == n - 2:
            c3 = self.size, self.size
        elif t < n - 2:
            # The columns of the diagram with rows of n − t − 1 boxes have these two heights.
            height, taller = divmod(n, n - t - 1)
            c3 = 2 ** (t + 1), factorial(height) ** (n - t - 1) * (height + 1) ** taller
        c1 = self._image_count
        return Formulas(dim_V, c1=(c1, c1), c3=c3, c4=1 if t == n else None, smith={1: dim_V})

    def _locality(self, basis: Sequence[Hashable] | None = None) -> None:
        """The functions are dependent, so they have no decoders."""

    def _member(self, point: Any) -> tuple[int, ...] | None:
        return point if is_word(point, [self.n] * self.n) and len(set(point)) == self.n else None


def permutations(n: int, t: int) -> PermutationFamily:
    """Make the family of t-wise uniform permutations of n elements, for 1 ≤ t ≤ n.

    X is the symmetric group S_n. Each function says whether a given t-tuple goes to another given t-tuple.

    Points are in the order of ``itertools.permutations(range(n))``. Functions are sorted pairs of an
    increasing domain and its image.

    >>> family = permutations(6, 2)
    >>> family.size, family.function_count, family.functions()[31]
    (720, 450, ((0, 2), (0, 2)))
    """
    return PermutationFamily(n, t)
