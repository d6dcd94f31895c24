"""The faces of an ordered orthogonal array, counted by generating functions."""

from collections.abc import Iterator
from functools import cached_property

from flint import fmpz, fmpz_poly

from klp_exact._support.digits import brief
from klp_exact._support.lazy import check_listable
from klp_exact.errors import LimitError
from klp_exact.families.products.complexes import Face, FaceComplex, by_size

MAX_SERIES_BITS = 60_000_000


class OrderedComplex(FaceComplex):
    """n blocks of r coordinates. A set is a face when its depths, one for each block, add up to at most t."""

    def __init__(self, q: int, n: int, r: int, t: int) -> None:
        self.q, self.n, self.r, self.t = q, n, r, t

    @cached_property
    def levels(self) -> tuple[int, ...]:
        return (self.q,) * (self.n * self.r)

    @cached_property
    def maximal(self) -> tuple[Face, ...]:
        check_listable("S", self.maximal_count * self.t)
        return tuple(
            sorted(
                tuple(i for last in deepest for i in range(last - last % self.r, last + 1))
                for deepest in self._deepest_coordinates(self.t, 1)
            )
        )

    @cached_property
    def maximal_count(self) -> int:
        self._check_series()
        return int(fmpz_poly([1] * (min(self.r, self.t) + 1)).pow_trunc(self.n, self.t + 1)[self.t])

    @cached_property
    def assignment_count(self) -> int:
        return self.maximal_count * self.assignment_lcm

    @cached_property
    def assignment_lcm(self) -> int:
        return int(fmpz(self.q) ** self.t)

    @cached_property
    def largest_face(self) -> int:
        return self.t

    @property
    def largest_minimal_nonface(self) -> int:
        return min(self.n, self.t + 1) if self.t < self.n * self.r else 0

    def is_face(self, coordinates: Face) -> bool:
        return self._weight(coordinates) <= self.t

    def minimal_nonfaces(self) -> tuple[Face, ...]:
        # Depths that pass t by some excess are minimal when none of them is below the excess.
        found: list[Face] = []
        for excess in range(1, min(self.r, self.n * self.r - self.t) + 1):
            for nonface in self._deepest_coordinates(self.t + excess, excess):
                found.append(nonface)
                check_listable("the minimal non-faces", len(found) * (self.largest_minimal_nonface + 20))
        return by_size(found)

    def words(self, start: int) -> int:
        return int(fmpz(self.q) ** (self.n * self.r - start))

    def completions(self, face: Face, start: int) -> int:
        spare = self.t - self._weight(face)
        if spare < 0 or start == self.n * self.r:
            return int(spare >= 0)
        self._check_series()
        block, done = divmod(start, self.r)
        depth = face[-1] % self.r + 1 if face and face[-1] // self.r == block else 0
        later = self._block_series(0, 0, spare).pow_trunc(self.n - block - 1, spare + 1)
        return int(self._block_series(done, depth, spare).mul_low(later, spare + 1)(1))

    def _block_series(self, done: int, depth: int, spare: int) -> fmpz_poly:
        """The endings of a block whose first ``done`` symbols have ``depth``, by the depth that they add."""
        coefficients = [fmpz(1)] + [fmpz(0)] * min(self.r - depth, spare)
        count = fmpz(self.q - 1)
        for added in range(done + 1 - depth, len(coefficients)):
            coefficients[added] = count
            count *= self.q
        return fmpz_poly(coefficients)

    def _weight(self, coordinates: Face) -> int:
        return sum({i // self.r: i % self.r + 1 for i in coordinates}.values())

    def _check_series(self) -> None:
        # A coefficient is at most q^t C(n + t, t), and C(a + b, a) <= (e (a + b) / a)^a.
        fewer = min(self.n, self.t)
        binomial_bits = fewer * (((self.n + self.t) // fewer).bit_length() + 2)
        bits = self.t * (self.t * (self.q - 1).bit_length() + binomial_bits)
        if bits > MAX_SERIES_BITS:
            raise LimitError(
                f"t = {self.t} is too large: counting the faces takes a polynomial of about {brief(bits)} "
                f"bits; the limit is {MAX_SERIES_BITS}"
            )

    def _deepest_coordinates(self, total: int, least: int) -> Iterator[Face]:
        """The sets of at most one coordinate a block, with depths from ``least`` up that sum to ``total``."""

        def extensions(chosen: Face, left: int) -> Iterator[tuple[Face, int]]:
            first = chosen[-1] // self.r + 1 if chosen else 0
            for depth in range(least, min(self.r, left) + 1):
                needed = -(-(left - depth) // self.r)
                if needed * least <= left - depth:
                    for block in range(first, self.n - needed):
                        yield (*chosen, block * self.r + depth - 1), left - depth

        stack = [extensions((), total)]
        while stack:
            state = next(stack[-1], None)
            if state is None:
                stack.pop()
            elif state[1]:
                stack.append(extensions(*state))
            else:
                yield state[0]
