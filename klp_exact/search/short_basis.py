"""The shortest basis that the vectors found so far contain."""

from collections.abc import Iterable, Sequence

import numpy as np

from klp_exact.linalg.blocks import Indices
from klp_exact.search.budget import Budget
from klp_exact.search.vectors import Norm, Vector, moved

PRIME = 1_048_573
_MAX_DENSE_ENTRIES = 1_500_000


class _SpanModPrime:
    """A reduced echelon form. Vectors that are independent modulo a prime are independent."""

    def __init__(self, rank: int, length: int) -> None:
        self._rows = np.zeros((rank, length), dtype=np.int64)
        self._row_of: dict[int, int] = {}

    def add(self, vector: Vector, budget: Budget) -> bool:
        rows, count = self._rows, len(self._row_of)
        known = [x for x in vector if x in self._row_of]
        budget.spend(30 + (4 + len(known)) * rows.shape[1] / 400)
        rest = np.zeros(rows.shape[1], dtype=np.int64)
        rest[list(vector)] = [value % PRIME for value in vector.values()]
        rest = (rest - rest[known] @ rows[[self._row_of[x] for x in known]]) % PRIME
        places = rest.nonzero()[0]
        if not len(places):
            return False
        pivot = int(places[-1])
        changed = rows[:count, pivot].nonzero()[0]
        budget.spend(30 + len(changed) * len(places) / 70)
        rows[count] = rest = rest * pow(int(rest[pivot]), -1, PRIME) % PRIME
        area = (changed[:, None], places)
        rows[area] = (rows[area] - rows[changed, pivot, None] * rest[places]) % PRIME
        self._row_of[pivot] = count
        return True


class _SpanModTwo:
    """The same on bits: far faster, though blind to a sublattice of even index."""

    def __init__(self, rank: int, length: int) -> None:
        self._rows = np.zeros((rank, (length + 63) // 64), dtype=np.uint64)
        self._row_of: dict[int, int] = {}

    def add(self, vector: Vector, budget: Budget) -> bool:
        rows, count = self._rows, len(self._row_of)
        budget.spend(15 + len(vector) * (1 + rows.shape[1] / 200))
        odd = [x for x, value in vector.items() if value & 1]
        rest = np.bitwise_xor.reduce(rows[[self._row_of[x] for x in odd if x in self._row_of]], axis=0)
        places = np.array(odd, dtype=np.uint64)
        np.bitwise_xor.at(rest, places >> 6, np.uint64(1) << (places & np.uint64(63)))
        words = rest.nonzero()[0]
        if not len(words):
            return False
        word = int(words[-1])
        bit = int(rest[word]).bit_length() - 1
        changed = (rows[:count, word] & np.uint64(1 << bit)).nonzero()[0]
        budget.spend(10 + count / 100 + len(changed) * rows.shape[1] / 300)
        rows[changed] ^= rest
        rows[count] = rest
        self._row_of[64 * word + bit] = count
        return True


class ShortBasis:
    """A basis of a subspace made of integer vectors, which gets shorter as vectors are offered.

    ``upper`` is its largest norm. ``shorter`` holds independent vectors of smaller norm that span less than
    everything. The bound falls only with vectors from outside their span, so that is where searches look.
    """

    def __init__(
        self, basis: Sequence[Vector], upper: int, length: int, norm: Norm, symmetries: Sequence[Indices]
    ) -> None:
        self.basis, self.upper, self.length, self.norm = basis, upper, length, norm
        self._symmetries = [permutation.tolist() for permutation in symmetries]
        self._seeds: list[Vector] = []
        self._restart()

    def _restart(self) -> None:
        small = len(self.basis) * self.length <= _MAX_DENSE_ENTRIES
        self._kind = _SpanModPrime if small else _SpanModTwo
        self._span: _SpanModPrime | _SpanModTwo | None = None
        self.shorter: list[Vector] = []

    @property
    def state(self) -> tuple[int, int]:
        """Changes whenever an offer helps."""
        return self.upper, len(self.shorter)

    def offer(self, vectors: Iterable[Vector], budget: Budget) -> None:
        """Take in vectors of the subspace, shortest first, each with its orbit."""
        offered = sorted((v for v in vectors if 0 < self.norm.of(v) < self.upper), key=self.norm.of)
        while self._extend(offered, budget):
            self.basis, self.upper = self.shorter, max(map(self.norm.of, self.shorter))
            # Seeds first: among equals, they bring a whole orbit at once.
            known = [*self._seeds, *offered, *self.basis]
            offered = sorted((v for v in known if self.norm.of(v) < self.upper), key=self.norm.of)
            self._seeds = []
            self._restart()

    def _extend(self, offered: list[Vector], budget: Budget) -> bool:
        """Add to ``shorter``, and say whether it now spans everything."""
        for seed in offered:
            position = len(self.shorter)
            if self._add(seed, budget):
                self._seeds.append(seed)
            while position < len(self.shorter) < len(self.basis):
                for permutation in self._symmetries:
                    self._add(moved(self.shorter[position], permutation), budget)
                position += 1
            if len(self.shorter) == len(self.basis):
                return True
        return False

    def _add(self, vector: Vector, budget: Budget) -> bool:
        self._span = self._span or self._kind(len(self.basis), self.length)
        is_new = len(self.shorter) < len(self.basis) and self._span.add(vector, budget)
        if is_new:
            self.shorter.append(vector)
        return is_new
