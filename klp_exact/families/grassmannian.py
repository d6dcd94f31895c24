"""q-analogs of designs: k-subspaces, and the indicators of containing a t-subspace.

`SpaceFamily` is what they share with the designs in polar spaces.
"""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from math import inf, log1p
from typing import Any, ClassVar

import numpy as np
from flint import fmpz

from klp_exact._support.arguments import integer
from klp_exact._support.digits import brief
from klp_exact._support.lazy import LazySequence
from klp_exact._support.size_limits import check_entries
from klp_exact.families.base import BUILT_IN, Family, Formulas, PointDecoders, SizeRule, Uneven, log_power
from klp_exact.families.labels import word_json
from klp_exact.families.parts.arguments import check_order
from klp_exact.families.parts.incidence import IncidenceFamily, Listing, adjacent_swaps
from klp_exact.families.parts.window import placed_decoder, window_formulas
from klp_exact.geometry import gaussian_binomial
from klp_exact.geometry.counts import count_subspaces
from klp_exact.geometry.field import MAX_ORDER_BITS, Field, prime_power
from klp_exact.geometry.generators import LinearMap, linear_maps, rotation_and_swap
from klp_exact.geometry.spaces import Subspace, as_subspace, echelon_matrices, is_echelon, meet, subspaces_of

# With more lines, finding their automorphisms takes longer than it saves.
_MAX_LINES = 20_000


def _log_gaussian(q: int, n: int, k: int) -> float:
    total = log_power(q, k * (n - k))
    if total < inf:
        # The later factors differ from 1 by less than a double shows.
        for i in range(1, min(k, 64 // (q.bit_length() - 1)) + 1):
            total += log1p(-((1 / q) ** (n - k + i))) - log1p(-((1 / q) ** i))
    return total


@lru_cache(maxsize=1)
def _may_be_prime_power(q: int) -> bool:
    """False is certain. The instance proves a prime, or refuses a q past the limit, when it is built."""
    if q < 2 or q.bit_length() > MAX_ORDER_BITS:
        return q >= 2
    return bool(fmpz(q).is_probable_prime() or (fmpz(q).is_perfect_power() and prime_power(q)))


def _last_units(n: int, k: int) -> Subspace:
    """The first k-subspace. In a polar space it is isotropic, if k is at most the rank."""
    return tuple((0,) * j + (1,) + (0,) * (n - j - 1) for j in range(n - k, n))


class SpaceFamily(IncidenceFamily):
    """The k-spaces of a geometry against its t-spaces. The largest spaces have dimension n.

    A space is a subspace of F_q^d, as its reduced echelon matrix, and all its subspaces are spaces too.
    """

    #: What the s-spaces are called.
    _noun: ClassVar[str]

    def __init__(self, field: Field, n: int, k: int, t: int, d: int) -> None:
        self._field, self._d = field, d
        self.q, self.n, self.k, self.t = field.q, n, integer("k", k), integer("t", t)
        check_order(t=self.t, k=self.k, n=self.n)
        self._size = self._count("|X|", self.k)
        self._function_count = self._count("the number of functions", self.t)
        self._ones_per_row = count_subspaces("the number of functions", self.q, self.k, self.t)
        self._widths = self.k * d, self.t * d

    @abstractmethod
    def _count(self, what: str, s: int) -> int:
        """The number of s-spaces. A refusal calls it ``what``."""

    @abstractmethod
    def _spaces(self, s: int) -> Listing:
        """The s-spaces, sorted."""

    @abstractmethod
    def _maps(self, moves: Iterable[Listing]) -> Iterable[LinearMap]:
        """Generators of the geometry's group, given ``moves`` that generate S_n."""

    def points(self) -> LazySequence[Subspace]:
        return LazySequence("X", self.size, lambda i: as_subspace(self._points[i]))

    def functions(self) -> LazySequence[Subspace]:
        return LazySequence(
            "the list of functions", self.function_count, lambda i: as_subspace(self._columns[i])
        )

    def _list_points(self) -> Listing:
        return self._spaces(self.k)

    def _list_columns(self) -> Listing:
        return self._spaces(self.t)

    @cached_property
    def _coefficients(self) -> Listing:
        return echelon_matrices(self.q, self.k, self.t)

    def _incident(self, points: Listing) -> Listing:
        if self.k == self.t:
            return points
        # A product of reduced echelon matrices is one too.
        return self._field.matmul(self._coefficients[None], points[:, None])

    def _images(self, points: Listing) -> Iterable[Listing]:
        if self.size == 1:
            return ()
        return (g.images(points) for g in self._maps(rotation_and_swap(self.n)))

    def _row_and_generators(self) -> tuple[dict[int, int], list[Listing]]:
        images = (g.images(self._columns) for g in self._maps(adjacent_swaps(self, self.n)))
        return self._acting(np.array(self._first_point(), dtype=np.int32), images)

    def _known_dimension(self) -> int:
        # V holds the indicators for each s ≤ t, and they are independent if s has a window.
        return self._count("dim V", self.t if self.k == self.t else min(self.t, self.n - self.k))

    def _formula_decoders(self) -> PointDecoders | None:
        k, t = self.k, self.t
        if k == t:
            return 1, [{self._first_point(): 1}]
        return placed_decoder(self.q, k, t, self._window()) if k + t <= self.n else None

    def _window(self) -> Iterator[tuple[Subspace, int]]:
        units = _last_units(self._d, self.k + self.t)
        for space in subspaces_of(self._field, units, self.k):
            yield space, len(meet(self._field, units[-self.t :], space))

    def _member(self, point: Any) -> Subspace | None:
        return point if is_echelon(point, self.q, self._d) and len(point) == self.k else None

    def _first_point(self) -> Subspace:
        return _last_units(self._d, self.k)

    def _uneven_function(self, Y: Sequence[Any]) -> Uneven | None:
        incidences = len(Y) * self._ones_per_row
        needed, first = Fraction(incidences, self.function_count), _last_units(self._d, self.t)
        # An echelon matrix spans the last t unit vectors only if they are its last rows.
        if (through_first := sum(space[-self.t :] == first for space in Y)) != needed:
            return first, Fraction(through_first), needed
        # Now ``needed`` is a positive integer, so there are no more functions than incidences.
        check_entries("the subspaces inside the members of Y", incidences * self._widths[1])
        inside = self._incident(np.array(Y, dtype=np.int32).reshape(-1, self.k, self._d))
        found = Counter(map(bytes, np.ascontiguousarray(inside, dtype=np.int32).reshape(-1, self._widths[1])))
        if len(found) == self.function_count and len(set(found.values())) == 1:
            return None
        counts = ((T, found[T.tobytes()]) for T in self._list_columns().astype(np.int32))
        return next(((as_subspace(T), Fraction(n), needed) for T, n in counts if n != needed), None)

    def _size_bounds(self) -> Iterator[tuple[int, str]]:
        if s := min(self.t // 2, self.n - self.k):
            bound = self._count("the bound", s)
            yield (
                bound,
                f"Fisher's inequality gives |Y| ≥ {brief(bound)}, the number of {self._noun.format(s)}",
            )

    def _geometry(self) -> tuple[Any, Any] | None:
        """The atoms are the 1-spaces."""

        def against_atoms(k: int) -> Family:
            return BUILT_IN[self.name]._from_parameters(self.parameters | {"k": k, "t": 1})

        if self.n < 2 or not 1 < (lines := against_atoms(2)).size <= _MAX_LINES:
            return None
        return lines.matrix(), against_atoms(self.k).matrix()


class SubspaceFamily(SpaceFamily):
    """The k-subspaces of F_q^n against its t-subspaces. Make one with `subspaces`."""

    name: ClassVar[str] = "subspaces"
    _summary = "q-analogs of designs"
    _meanings: ClassVar = {
        "q": "the size of the field",
        "n": "the dimension of the whole space",
        "k": "the dimension of a subspace",
        "t": "the strength",
    }
    _size_rule = SizeRule(
        lambda q, n, k, t: (q, n, min(k, n - k)) if 1 <= t <= k <= n and _may_be_prime_power(q) else None,
        _log_gaussian,
        partial(count_subspaces, "|X|"),
    )
    _is_in_checker = True
    _noun = "{}-subspaces"

    def __init__(self, q: int, n: int, k: int, t: int) -> None:
        field, n = Field(q), integer("n", n)
        super().__init__(field, n, k, t, n)

    def _count(self, what: str, s: int) -> int:
        return count_subspaces(what, self.q, self.n, s)

    def _spaces(self, s: int) -> Listing:
        return echelon_matrices(self.q, self.n, s)

    def _maps(self, moves: Iterable[Listing]) -> Iterable[LinearMap]:
        return linear_maps(self._field, self.n, moves)

    def _formulas(self) -> Formulas:
        q, n, k, t = self.q, self.n, self.k, self.t
        if k > t and n < k + t:
            # The rows are independent. At k = n there is one, of ones.
            smith = {1: 1} if k == n else None
            return Formulas(self.size, c1=(self.size, self.size), c3=(0, 0), smith=smith)
        forms = window_formulas(q, k, t, partial(gaussian_binomial, q, n))
        # Here both lower ends are attained.
        return replace(forms, c1=(forms.c1[0],) * 2, c3=(forms.c3[0],) * 2)

    def _checker_generators(self, ours: Sequence[Listing]) -> Sequence[Listing]:
        """Our swaps, and a shear by each power of the characteristic, as an element's number."""
        if not ours:
            return ours
        field, forms, generators = self._field, self._columns, list(ours[: self.n - 1])
        for c in range(1, self.q):
            if self.q % c == 0:
                shear = LinearMap(field, self.n, {0: {0: 1, 1: c}})
                generators.append(self._column_index.positions(shear.images(forms)))
        return generators

    def _checker_point(self, point: Any) -> list[Any]:
        return list(map(word_json, point))


def subspaces(q: int, n: int, k: int, t: int) -> SubspaceFamily:
    """Make the family of the k-subspaces of F_q^n, with a function "contains T" for each t-subspace T.

    Needs a prime power q and 1 ≤ t ≤ k ≤ n. A subspace is its reduced row echelon matrix, as a tuple of rows
    of element numbers (docs/families.md), and points and functions are sorted as such tuples.

    >>> family = subspaces(4, 3, 2, 1)
    >>> family.size, family.points()[2]
    (21, ((1, 0, 0), (0, 1, 0)))
    """
    return SubspaceFamily(q, n, k, t)
