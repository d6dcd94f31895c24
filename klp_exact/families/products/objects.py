"""The objects of Schmidt and Weiß's proof, for any alphabets and faces."""

from __future__ import annotations

import itertools
import reprlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from flint import fmpz

from klp_exact._support.arguments import integer, items, ordered_items
from klp_exact._support.digits import brief
from klp_exact._support.lazy import LazySequence, check_listable
from klp_exact.errors import InputError
from klp_exact.families.parts.arguments import coordinates
from klp_exact.families.products.complexes import Face, FaceComplex
from klp_exact.geometry.counts import multiply

if TYPE_CHECKING:
    from klp_exact.poset import Poset

Point = tuple[int, ...]
Assignment = tuple[tuple[int, int], ...]
AssignmentLike = Mapping[int, int] | Iterable[tuple[int, int]]


def _word(number: int | fmpz, levels: Sequence[int]) -> Point:
    """The word of the given lexicographic rank."""
    if len(levels) > 64:
        half = len(levels) // 2
        head, tail = divmod(fmpz(number), fmpz(multiply(levels[half:])))
        return _word(head, levels[:half]) + _word(tail, levels[half:])
    rest, symbols = int(number), []
    for level in reversed(levels):
        rest, symbol = divmod(rest, level)
        symbols.append(symbol)
    return tuple(reversed(symbols))


def _support(x: Point) -> Face:
    return tuple(i for i, symbol in enumerate(x) if symbol)


def _resets(x: Point, face: Face) -> Iterator[tuple[Point, int]]:
    """x with each subset of the coordinates reset to 0, and the parity of the subset as a sign."""
    check_listable("this vector", len(x) << len(face))
    for count in range(len(face) + 1):
        for subset in itertools.combinations(face, count):
            y = list(x)
            for i in subset:
                y[i] = 0
            yield tuple(y), (-1) ** count


class PaperObjects:
    """X, S, S′, F, F′ and the vectors built from them.

    Coordinates count from 0. Symbols are 0..q−1: 0 is the paper's q, and every other symbol is the paper's
    own. An assignment is a tuple of (coordinate, symbol) pairs; a dict is accepted wherever one is asked for.
    A sparse vector is a dict of its non-zero coefficients.
    """

    def __init__(self, faces: FaceComplex) -> None:
        self._complex = faces

    @property
    def levels(self) -> tuple[int, ...]:
        """The size of each coordinate's alphabet."""
        return self._complex.levels

    @cached_property
    def size(self) -> int:
        """|X|."""
        return self._complex.words(0)

    def points(self) -> LazySequence[Point]:
        """X, in lexicographic order.

        >>> from klp_exact.families import product
        >>> product([2, 3], [[0], [1]]).points()[:4]
        [(0, 0), (0, 1), (0, 2), (1, 0)]
        """
        return LazySequence("X", self.size, lambda number: _word(number, self.levels))

    def maximal_faces(self) -> tuple[Face, ...]:
        """S, in lexicographic order.

        >>> from klp_exact.families import ooa
        >>> ooa(2, 2, 2, 2).maximal_faces()
        ((0, 1), (0, 2), (2, 3))
        """
        return self._complex.maximal

    def faces(self) -> tuple[Face, ...]:
        """S′, all subsets of members of S, by size and then lexicographically.

        >>> from klp_exact.families import ooa
        >>> ooa(2, 2, 2, 1).faces()
        ((), (0,), (2,))
        """
        check_listable("S′", max(1 << self._complex.largest_face, self._complex.maximal_count))
        return self._complex.faces()

    def minimal_nonfaces(self) -> tuple[Face, ...]:
        """The sets outside S′ whose proper subsets are all in S′, by size and then lexicographically.

        >>> from klp_exact.families import ooa
        >>> ooa(2, 2, 2, 1).minimal_nonfaces()
        ((1,), (3,), (0, 2))
        """
        return self._complex.minimal_nonfaces()

    def functions(self) -> LazySequence[Assignment]:
        """F, the assignments to the members of S, by S and then by their symbols.

        >>> from klp_exact.families import oa
        >>> list(oa(2, 2, 1).functions())
        [((0, 0),), ((0, 1),), ((1, 0),), ((1, 1),)]
        """
        return self._assignments("F", self.maximal_faces(), 0)

    def basis_functions(self) -> LazySequence[Assignment]:
        """F′, the assignments of non-zero symbols to the members of S′, by S′ and then by their symbols.

        >>> from klp_exact.families import oa
        >>> list(oa(2, 2, 1).basis_functions())
        [(), ((0, 1),), ((1, 1),)]
        """
        return self._assignments("F′", self.faces(), 1)

    def phi(self, a: AssignmentLike, x: Iterable[int]) -> int:
        """φ_a(x): 1 if the point x agrees with a, which assigns symbols to a face, and 0 otherwise.

        >>> from klp_exact.families import oa
        >>> oa(3, 3, 2).phi({0: 2, 2: 0}, (2, 1, 0))
        1
        """
        point = self._point(x)
        return int(all(point[i] == symbol for i, symbol in self._assignment("a", a, 0)))

    def phi_vector(self, x: Iterable[int]) -> dict[Assignment, int]:
        """φ(x), as a sparse vector over F′.

        >>> from klp_exact.families import oa
        >>> oa(3, 3, 1).phi_vector((2, 0, 1))
        {(): 1, ((0, 2),): 1, ((2, 1),): 1}
        """
        point = self._point(x)
        return {tuple((i, point[i]) for i in face): 1 for face in self._complex.faces_within(_support(point))}

    def padded_point(self, b: AssignmentLike) -> Point:
        """x^b: the point that agrees with b in F′, and is 0 elsewhere.

        >>> from klp_exact.families import oa
        >>> oa(3, 3, 2).padded_point({1: 2})
        (0, 2, 0)
        """
        point = [0] * len(self.levels)
        for i, symbol in self._assignment("b", b, 1):
            point[i] = symbol
        return tuple(point)

    def gamma(self, b: AssignmentLike) -> dict[Point, int]:
        """γ_b, the decoder of b in F′: its inner product with φ_a is 1 for a = b, and 0 on the rest of F′.

        >>> from klp_exact.families import oa
        >>> oa(3, 3, 2).gamma({1: 2})
        {(0, 2, 0): 1, (0, 0, 0): -1}
        """
        point = self.padded_point(b)
        return dict(_resets(point, _support(point)))

    def rewrite(self, a: AssignmentLike) -> dict[Assignment, int]:
        """Lemma 3: the coefficients of φ_a in the basis F′, for an assignment a to any face.

        >>> from klp_exact.families import oa
        >>> oa(3, 2, 1).rewrite({0: 0})
        {(): 1, ((0, 1),): -1, ((0, 2),): -1}
        """
        pairs = self._assignment("a", a, 0)
        # "x_i is 0" is 1 less the sum of "x_i is s" over the other symbols; 0 below marks the term 1.
        check_listable("the terms", len(pairs) * multiply([self.levels[i] for i, s in pairs if not s]))
        choices = [[symbol] if symbol else range(self.levels[i]) for i, symbol in pairs]
        given = sum(1 for _, symbol in pairs if symbol)
        terms = (
            tuple((i, symbol) for (i, _), symbol in zip(pairs, symbols, strict=True) if symbol)
            for symbols in itertools.product(*choices)
        )
        return {b: (-1) ** (len(b) - given) for b in terms}

    def perp_spanning_set(self) -> LazySequence[dict[Point, int]]:
        """The spanning set of V⊥ behind Lemma 2: e_x − Σ_b φ_b(x) γ_b for each x, in the order of X.

        The vector is zero, an empty dict, at the points x^b.

        >>> from klp_exact.families import oa
        >>> list(oa(2, 2, 1).perp_spanning_set())
        [{}, {}, {}, {(1, 1): 1, (0, 0): 1, (1, 0): -1, (0, 1): -1}]
        """
        return LazySequence("Lemma 2's spanning set", self.size, self._spanning_vector)

    def perp_basis(self) -> LazySequence[dict[Point, int]]:
        """A basis of the lattice V⊥ ∩ ℤ^X whose largest ℓ1 norm is the least c3.

        There is one vector for each point x whose support is no face, in the order of X: the alternating sum
        of the points got from x by resetting subsets of a minimal non-face in its support to 0.

        >>> from klp_exact.families import ooa
        >>> ooa(2, 2, 2, 1).perp_basis()[0]
        {(0, 0, 0, 1): 1, (0, 0, 0, 0): -1}
        """
        return LazySequence(
            "the short basis of V⊥", self.size - self._complex.completions((), 0), self._basis_vector
        )

    def poset(self) -> Poset[Assignment]:
        """(F′, ⪯), where a ⪯ b when b extends a.

        >>> from klp_exact.families import oa
        >>> oa(2, 3, 2).poset().moebius((), ((0, 1), (2, 1)))
        1
        """
        from klp_exact.poset import Poset

        # A node or an edge of a graph takes the room of some twenty numbers.
        check_listable("the poset", 20 * self._complex.completions((), 0) * (1 + self._complex.largest_face))
        elements = list(self.basis_functions())
        return Poset(elements, [(b[:k] + b[k + 1 :], b) for b in elements for k in range(len(b))])

    def _spanning_vector(self, number: int) -> dict[Point, int]:
        x = _word(number, self.levels)
        if self._complex.is_face(_support(x)):
            return {}
        below = self.phi_vector(x)
        check_listable("this vector", len(x) * sum(1 << len(b) for b in below))
        vector = {x: 1}
        for b in below:
            for y, sign in self.gamma(b).items():
                vector[y] = vector.get(y, 0) - sign
        return {y: coefficient for y, coefficient in vector.items() if coefficient}

    def _basis_vector(self, number: int) -> dict[Point, int]:
        x = self._nonface_point(number)
        return dict(_resets(x, self._complex.nonface_within(_support(x))))

    def _nonface_point(self, number: int) -> Point:
        """The point of the given rank among those whose support is no face."""
        head: list[int] = []
        support: Face = ()

        def endings(start: int) -> int:
            return self._complex.words(start) - self._complex.completions(support, start)

        while self._complex.is_face(support):
            check_listable("this vector", len(self.levels) * len(support))
            # Endings that begin with more zeros come first, so bisection finds the next non-zero symbol.
            after = len(head) + 1
            if endings(after) > number:
                after = bisect_left(range(len(self.levels)), True, after, key=lambda i: endings(i) <= number)
            number -= endings(after)
            support += (after - 1,)
            symbol, number = map(int, divmod(fmpz(number), fmpz(endings(after))))
            head += [0] * (after - 1 - len(head)) + [symbol + 1]
        return (*head, *_word(number, self.levels[len(head) :]))

    def _assignments(self, what: str, faces: Sequence[Face], least: int) -> LazySequence[Assignment]:
        alphabets = [[self.levels[i] - least for i in face] for face in faces]
        offsets = [0, *itertools.accumulate(map(multiply, alphabets))]

        def assignment(number: int) -> Assignment:
            k = bisect_right(offsets, number) - 1
            symbols = _word(number - offsets[k], alphabets[k])
            return tuple((i, symbol + least) for i, symbol in zip(faces[k], symbols, strict=True))

        return LazySequence(what, offsets[-1], assignment)

    def _symbol(self, name: str, i: int, value: object, least: int) -> int:
        symbol = integer(f"the symbol of {name} at coordinate {i}", value)
        if not least <= symbol < self.levels[i]:
            raise InputError(
                f"the symbol of {name} at coordinate {i} must be in {least}..{brief(self.levels[i] - 1)}, "
                f"found {brief(symbol)}"
            )
        return symbol

    def _point(self, x: Iterable[int]) -> Point:
        symbols = ordered_items("x", x)
        if len(symbols) != len(self.levels):
            raise InputError(f"x must have {len(self.levels)} symbols, found {len(symbols)}")
        return tuple(self._symbol("x", i, symbol, 0) for i, symbol in enumerate(symbols))

    def _assignment(self, name: str, given: AssignmentLike, least: int) -> Assignment:
        listed = items(name, given.items() if isinstance(given, Mapping) else given)
        pairs = [ordered_items(f"each (coordinate, symbol) pair of {name}", pair) for pair in listed]
        for pair in pairs:
            if len(pair) != 2:
                raise InputError(f"{name} must hold (coordinate, symbol) pairs, found {len(pair)} numbers")
        domain = coordinates(name, [pair[0] for pair in pairs], len(self.levels))
        if not self._complex.is_face(tuple(sorted(domain))):
            raise InputError(f"the domain of {name} must be a face, found {reprlib.repr(domain)}")
        symbols = [self._symbol(name, i, pair[1], least) for i, pair in zip(domain, pairs, strict=True)]
        return tuple(sorted(zip(domain, symbols, strict=True)))
