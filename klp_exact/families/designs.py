"""Block designs: k-subsets, and the indicators of containing a t-subset.

proofs/formulas.md proves the formulas.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import accumulate, combinations
from math import ceil, comb, gcd, inf, lcm, lgamma, log, log1p
from typing import Any, ClassVar

import numpy as np

from klp_exact._support.arguments import integer, is_word
from klp_exact._support.digits import brief
from klp_exact._support.lazy import LazySequence
from klp_exact._support.size_limits import MAX_SIZE_BITS
from klp_exact.errors import LimitError
from klp_exact.families.base import ClosedForms, PointDecoders, SizeRule, is_built_in
from klp_exact.families.parts.arguments import check_order
from klp_exact.families.parts.incidence import (
    Listing,
    SymbolFamily,
    adjacent_swaps,
    listing,
    rotation_and_swap,
)
from klp_exact.families.parts.window import placed_decoder, window_decoder
from klp_exact.geometry.counts import binomial, subset_at

MAX_DIAGONAL_VALUES = 200
MAX_DIMENSION_BITS = 8192
_MAX_DERIVATIONS = 20


def smith_of_diagonal(diagonal: Iterable[tuple[int, int]]) -> dict[int, int]:
    """The invariant factors of a diagonal matrix, from pairs of a positive entry and its multiplicity.

    >>> smith_of_diagonal([(2, 10), (3, 1)])
    {1: 1, 2: 9, 6: 1}
    """
    smith: dict[int, int] = {}
    for entry, times in diagonal:
        factors, ends = [*smith, 0], list(accumulate(smith.values()))
        smith, done = {}, 0
        # At each prime this merges `times` equal exponents into a sorted list of exponents.
        for end in sorted({times, *ends, *(end + times for end in ends)} - {0}):
            below = factors[bisect_left(ends, end - times)] if end > times else 1
            factor = lcm(below, gcd(factors[bisect_left(ends, end)], entry))
            smith[factor] = smith.get(factor, 0) + end - done
            done = end
    return smith


def _log_binomial(v: int, k: int) -> float:
    if k > MAX_SIZE_BITS:
        return inf
    if v < 10_000:
        return lgamma(v + 1) - lgamma(v - k + 1) - lgamma(k + 1)
    falling = k * log(v)
    if v < 10**30:
        # Stirling's series, since the difference of two large values of lgamma loses its digits.
        falling -= (v - k + 0.5) * log1p(-k / v) + k + k / (12 * v * (v - k))
    return falling - lgamma(k + 1)


def _fisher(v: int, k: int, t: int, whose: str) -> Iterator[tuple[int, str]]:
    """Fisher's inequality in Ray-Chaudhuri and Wilson's form, for the blocks through i given points.

    If 2s ≤ t, the inclusion matrix of s-sets in blocks has the same Gram matrix over Y as over X, up to a
    factor. If also k + s ≤ v, its rank is C(v, s).
    """
    for i in range(min(t, _MAX_DERIVATIONS)):
        if s := min((t - i) // 2, v - k):
            bound = ceil(Fraction(comb(v - i, s) * comb(v, i), comb(k, i)))
            if i:
                where = f"in the design{whose} derived at {i} of the points"
                inequality = f"asks for C({v - i},{s}) blocks {where}, so |Y| ≥ {brief(bound)}"
            else:
                inequality = f"gives |Y| ≥ C({v},{s}) = {brief(bound)}"
            yield bound, f"Fisher's inequality {inequality}"


class DesignFamily(SymbolFamily):
    """The k-subsets of range(v) against its t-subsets. Make one with `design`."""

    name: ClassVar[str] = "design"
    _summary = "t-designs"
    _meanings: ClassVar = {"v": "the number of points", "k": "the size of a block", "t": "the strength"}
    _size_rule = SizeRule(
        lambda v, k, t: (v, min(k, v - k)) if 1 <= t <= k <= v else None,
        _log_binomial,
        partial(binomial, "|X|"),
    )
    _is_in_checker = True
    _table = "design"

    def __init__(self, v: int, k: int, t: int) -> None:
        self.v, self.k, self.t = integer("v", v), integer("k", k), integer("t", t)
        check_order(t=self.t, k=self.k, v=self.v)
        self._size = binomial("|X|", self.v, self.k)
        self._function_count = binomial("the number of functions", self.v, self.t)
        self._ones_per_row = binomial("the number of functions", self.k, self.t)
        self._widths, self._symbols = (self.k, self.t), self.v

    def points(self) -> LazySequence[tuple[int, ...]]:
        in_order = partial(combinations, range(self.v), self.k)
        return LazySequence("X", self.size, partial(subset_at, self.v, self.k), in_order)

    def functions(self) -> LazySequence[tuple[int, ...]]:
        return LazySequence("the list of functions", self.function_count, partial(subset_at, self.v, self.t))

    def closed_forms(self) -> ClosedForms:
        """dim V, the Smith form, and the constants, by the formulas in docs/families.md.

        >>> design(7, 3, 2).closed_forms()
        ClosedForms(dim_V=21, smith={1: 15, 2: 5, 6: 1}, c1=7, c2=1, c3=8, c4=14)
        """
        v, k, t = self.v, self.k, self.t
        # A subclass may have a basis of its own.
        c4 = 1 if is_built_in(self) else None
        if k == t:
            return ClosedForms(dim_V=self._size, smith={1: self._size}, c1=self._size, c2=1, c3=0, c4=c4)
        # Taking complements transposes the matrix, and so Wilson's theorem also covers v < k + t.
        small, large = (t, k) if v >= k + t else (v - k, v - t)
        if small > MAX_DIAGONAL_VALUES or binomial("dim V", v, small).bit_length() > MAX_DIMENSION_BITS:
            raise LimitError(
                f"the formulas for a design need min(t, v - k) <= {MAX_DIAGONAL_VALUES} and a dim V of at "
                f"most {MAX_DIMENSION_BITS} bits, found v = {brief(v)}, k = {brief(k)}, t = {brief(t)}"
            )
        counts = [comb(v, i) for i in range(small + 1)]
        smith = smith_of_diagonal(
            (comb(large - i, small - i), count - (counts[i - 1] if i else 0))
            for i, count in enumerate(counts)
        )
        c4 = window_decoder(1, k, t).norm if c4 and v >= k + t else None
        if v <= k + t:
            return ClosedForms(dim_V=counts[-1], smith=smith, c1=counts[-1], c2=1, c3=0, c4=c4)
        c1 = lcm(*(count // gcd(count, comb(k, s)) for s, count in enumerate(counts)))
        return ClosedForms(dim_V=counts[-1], smith=smith, c1=c1, c2=1, c3=2 ** (t + 1), c4=c4)

    def _list_points(self) -> Listing:
        return listing(combinations(range(self.v), self.k), self.k)

    def _list_columns(self) -> Listing:
        return listing(combinations(range(self.v), self.t), self.t)

    def _incident(self, points: Listing) -> Listing:
        return points[:, listing(combinations(range(self.k), self.t), self.t)]

    def _images(self, points: Listing) -> Iterable[Listing]:
        return (self._renamed(points, move) for move in rotation_and_swap(self.v))

    def _renamed(self, points: Listing, move: Listing) -> Listing:
        return np.sort(move[points], axis=1)

    def _renamed_atoms(self, move: Listing) -> Listing:
        return move

    def _atoms(self) -> tuple[Listing, Listing, Listing]:
        return np.arange(self.v)[:, None], self._points, self._columns

    def _row_and_generators(self) -> tuple[dict[int, int], list[Listing]]:
        images = (self._renamed(self._columns, swap) for swap in adjacent_swaps(self, self.v))
        return self._acting(np.arange(self.k), images)

    def _known_dimension(self) -> int:
        return min(self.size, self.function_count)  # The inclusion matrix has full rank.

    def _formula_decoders(self) -> PointDecoders | None:
        k, t = self.k, self.t
        if k == t:
            return 1, [{self._first_point(): 1}]
        window = ((block, bisect_left(block, t)) for block in combinations(range(k + t), k))
        return placed_decoder(1, k, t, window) if k + t <= self.v else None

    def _member(self, point: Any) -> tuple[int, ...] | None:
        block = tuple(point) if isinstance(point, tuple | frozenset) else ()
        is_block = len(block) == self.k and is_word(block, [self.v] * self.k) and len(set(block)) == self.k
        return tuple(sorted(block)) if is_block else None

    def _size_bounds(self) -> Iterator[tuple[int, str]]:
        yield from _fisher(self.v, self.k, self.t, "")
        if self.t <= self.v - self.k:
            yield from _fisher(self.v, self.v - self.k, self.t, " of the blocks' complements")

    def _volume(self) -> Counter[int] | None:
        v, k, t = self.v, self.k, self.t
        if k > v - t:
            return None
        # The eigenvalues of φᵀφ, for the inclusion matrix φ.
        powers: Counter[int] = Counter()
        for i in range(t + 1):
            multiplicity = comb(v, i) - (comb(v, i - 1) if i else 0)
            powers[comb(k - i, t - i) * comb(v - t - i, k - t)] += multiplicity
        powers.subtract({factor: 2 * times for factor, times in self.closed_forms().smith.items()})
        return powers


def design(v: int, k: int, t: int) -> DesignFamily:
    """Make the family of t-designs with blocks of k out of v elements, for 1 ≤ t ≤ k ≤ v.

    X is the set of k-subsets of range(v). Each t-subset has a function that is 1 on those that contain it.

    Points and functions are in the order of `itertools.combinations`.

    >>> family = design(7, 3, 2)
    >>> family.size, family.function_count, family.points()[1]
    (35, 21, (0, 1, 3))
    """
    return DesignFamily(v, k, t)
