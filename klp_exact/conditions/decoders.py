"""Local decodability: the least c4 of a given basis φ_1, ..., φ_d of V.

c4 is the least value of max_a ‖γ_a‖₁, over all integers m ≥ 1 and all integer vectors γ_1, ..., γ_d with
⟨γ_a, φ_b⟩ = m if a = b and 0 otherwise. The possible m are the multiples of the last invariant factor. The
least m need not be the best, but c4 ≥ m·|y_a|/‖Σ y_b φ_b‖∞ for every y, so only finitely many can compete.

Decoders that are constant on the types of a window come first. Then, for each m in turn, the search keeps
shortening the longest decoder: by a linear program, whose dual gives such a y; by adding short relations; by
enumeration, which is exact; and by branch and bound. A symmetry that permutes the basis carries each gain to
other decoders. The limits below were set by trial, and only steer.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import count
from math import ceil, lcm

import numpy as np

from klp_exact.conditions.c2_symmetry.transitivity import column_permutation
from klp_exact.conditions.minima import VECTOR_COST, inverse_cost, largest_minor
from klp_exact.conditions.results import Constant, Decoders
from klp_exact.conditions.space import Space
from klp_exact.conditions.windows.growing import Points, shortest_typed
from klp_exact.conditions.windows.weights import decoder_on
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.reduction import Reduction
from klp_exact.linalg.solving import solve_rows
from klp_exact.search.budget import Budget
from klp_exact.search.enumeration import MAX_RANK, SplitBasis, ever_shorter
from klp_exact.search.linear_programs import fits_floats, least_sum_norm, roundings, short_integer_solution
from klp_exact.search.moves import LocalMoves, lll
from klp_exact.search.vectors import Norm, Vector, Vectors, moved

_norm = Norm.SUM.of
_MAX_MOVES_POINTS = 3000
_MIN_MERGED_POINTS = 100
#: Microseconds for an entry of a decoder that is held as a dictionary. It takes 100 bytes, so this is high.
_ENTRY_COST = 0.3


@dataclass(frozen=True)
class DecodingProof:
    """The coefficients y of a function of V, and ``rate`` = max_a |y_a| / ‖Σ y_b φ_b‖∞: c4 ≥ m·rate."""

    rate: Fraction
    coefficients: Dense


class DecoderSearch:
    """The search for c4, where the columns of ``space.matrix`` are the basis.

    ``merge`` gives the classes of points and of columns that a function cannot tell apart.
    """

    def __init__(
        self,
        space: Space,
        symmetries: Sequence[Indices],
        relations: Sequence[Vector],
        merge: Callable[[Block, Dense, Budget], tuple[Indices, Block] | None] | None = None,
    ) -> None:
        self._space, self._relations, self._merge = space, relations, merge
        self._symmetries = symmetries
        self._moves: LocalMoves | None = None
        self._lattice: Dense | None = None
        self.least_m = max(space.smith)
        self._best: Decoders | None = None
        # The entries of `Space.inverse` are no larger than minors. This stands until `run` does better.
        self.upper = space.dimension * largest_minor(space)
        self.proof = self._proof(np.eye(space.dimension, 1, dtype=np.int64))
        self._relaxed: dict[int, Dense | None] = {}
        #: For each m that was searched, a proven bound for decoders with that m.
        self._floors: dict[int, int] = {}
        #: For each m, the decoder that gives that bound: enumeration found none shorter for its function.
        self.shortest: dict[int, Vector] = {}

    @property
    def best(self) -> Decoders:
        """Decoders of norm at most `upper`. If `run` has made none, they are made when they are read."""
        if self._best is None:
            space = self._space
            square = Reduction(space.basis[space.points]) if space.size > space.dimension else None
            vectors = Vectors(space.dimension, lambda a: blocks.sparse_rows(space.inverse[0][[a]])[0])
            self._best = Decoders(max(square.smith()) if square else self.least_m, vectors)
        return self._best

    @cached_property
    def _actions(self) -> list[tuple[list[int], Indices]]:
        """The symmetries that permute the basis: how each moves the points, and the functions."""
        pairs = ((p, column_permutation(self._space.basis, p)) for p in self._symmetries)
        return [(p.tolist(), columns) for p, columns in pairs if columns is not None]

    def _floor(self, m: int) -> int:
        return max(ceil(m * self.proof.rate), self._floors.get(m, 1))

    @property
    def constant(self) -> Constant[Decoders]:
        untried = next(m for m in count(self.least_m, self.least_m) if m not in self._floors)
        return Constant(min(self.upper, *map(self._floor, [*self._floors, untried])), self.upper, self.best)

    def _proof(self, coefficients: Dense) -> DecodingProof:
        height = blocks.largest(blocks.multiply(self._space.basis, coefficients))
        return DecodingProof(Fraction(blocks.largest(coefficients), max(1, height)), coefficients)

    def run(self, budget: Budget) -> None:
        first = None
        with budget.share(at_least=budget.overdraft):
            first = self._first_decoders(budget)
        step = self._best.m if self._best else self.least_m
        if self._space.size >= max(_MIN_MERGED_POINTS, self._space.dimension + 1) and self._is_open:
            with budget.share(0.5, at_least=budget.overdraft):
                self._by_types(budget)
        if first is None:
            return
        least_floor, gained_at = self.upper, budget.spent
        with budget.share():
            for m in count(step, step):
                before = self.upper
                if ceil(m * self.proof.rate) >= self.upper or budget.spent - gained_at > budget.patience:
                    return
                budget.spend(200)
                self._search(blocks.scale(first, m // step), m, budget)
                least_floor = min(least_floor, self._floor(m))
                # The lower end is still rising while it is held down only by the m that are untried.
                if self.upper < before or least_floor > ceil(m * self.proof.rate):
                    gained_at = budget.spent

    @property
    def _is_open(self) -> bool:
        return self._floor(self.least_m) < self.upper

    def _by_types(self, budget: Budget) -> None:
        """Decoders that are constant on the types of a window, if every function has a short one."""
        if not fits_floats(self._space.basis):
            return
        points, count = Points(blocks.to_sparse(self._space.basis)), self._space.dimension
        vectors: list[Vector] = [{} for _ in range(count)]
        windows: dict[int, Indices] = {}
        own_m, m, rate = [0] * count, 1, Fraction(0)
        for a in range(count):
            if own_m[a]:
                continue
            # A window serves many of the functions that it touches.
            found = decoder_on(points.matrix, windows[a], a, budget) if a in windows else None
            if found is None or found.norm > rate * found.m:
                found = shortest_typed(points, a, budget)
            if found is None:
                return
            m, rate = lcm(m, found.m), max(rate, Fraction(found.norm, found.m))
            if m * rate >= self.upper:
                return
            windows |= dict.fromkeys(np.unique(found.rows.indices).tolist(), found.points)
            budget.spend(len(found.points) * _ENTRY_COST)
            vectors[a] = found.vector(found.m)
            for b in self._spread(vectors, a, [0] * count, budget):
                own_m[b] = found.m
        scaled = [{x: w * (m // k) for x, w in v.items()} for v, k in zip(vectors, own_m, strict=True)]
        self._best, self.upper = Decoders(m, scaled), int(m * rate)
        self._relax(scaled, max(range(count), key=lambda a: _norm(scaled[a])), m, budget)
        self.upper = max(map(_norm, scaled))

    def _first_decoders(self, budget: Budget) -> Block:
        """Decoders with the least m or, if those cost too much, the rows of the inverse."""
        space, dimension = self._space, self._space.dimension
        budget.spend(inverse_cost(space))
        if space.has_long_inverse:
            budget.spend(dimension**3 * (1 + space.denominator.bit_length() / 60) / 200)
        decoders, m = space.inverse
        if m != self.least_m:
            with budget.share():
                core = min(space.reduction.core_shape)
                budget.spend(core**3 / 10 + dimension**2 * (1 if core else 0.1))
                targets = blocks.scale(blocks.identity(dimension), self.least_m)
                decoders, m = solve_rows(space.matrix, targets, space.reduction), self.least_m
        norms = blocks.row_norms(decoders)
        self.upper = int(norms.max())
        if space.size == dimension:
            # Decoders are unique, and the signs of the longest are a function of V that proves its norm.
            longest = blocks.dense(decoders[[int(norms.argmax())]]).T
            self.proof = self._proof(
                blocks.dense(blocks.multiply(decoders, np.sign(longest).astype(np.int64)))
            )
        self._best = Decoders(m, Vectors(dimension, lambda a: blocks.sparse_rows(decoders[[a]])[0]))
        return decoders

    def _search(self, first: Block, m: int, budget: Budget) -> None:
        """Keep shortening the longest decoder, with each means in turn, the most costly last."""
        budget.spend(int(blocks.row_counts(first).sum()) * _ENTRY_COST)
        self._floors[m] = 1
        vectors = blocks.sparse_rows(first)
        means = [self._relax, self._enumerate, self._move, self._branch]
        tried = [0] * len(vectors)
        reached: set[int] = set()
        for a in np.argsort(blocks.row_norms(first), kind="stable").tolist():
            if a not in reached:
                reached |= self._spread(vectors, a, tried, budget)
        while True:
            a = max(range(len(vectors)), key=lambda a: _norm(vectors[a]))
            size = _norm(vectors[a])
            if size < self.upper:
                self._best, self.upper = Decoders(m, list(vectors)), size
            if self._floor(m) >= min(size, self.upper) or tried[a] == len(means):
                return
            budget.spend(100 + 5 * len(vectors) + sum(map(len, vectors)) / 30)
            with budget.share(0.5):
                means[tried[a]](vectors, a, m, budget)
            tried[a] += 1
            self._spread(vectors, a, tried, budget)

    def _spread(self, vectors: list[Vector], a: int, tried: list[int], budget: Budget) -> set[int]:
        """Carry decoder a along the symmetries that permute the basis, and return its orbit."""
        orbit, seen = [a], {a}
        for b in orbit:
            budget.spend(5 + len(self._symmetries) + len(vectors[b]))
            for points, columns in self._actions:
                if (c := int(columns[b])) not in seen:
                    seen.add(c)
                    orbit.append(c)
                    image = moved(vectors[b], points)
                    vectors[c] = min(vectors[c] or image, image, key=_norm)
                    tried[c] = max(tried[c], tried[a])
        return seen

    def _target(self, a: int, m: int) -> Dense:
        return np.asarray(blocks.scale(np.eye(1, self._space.dimension, a, dtype=np.int64), m))

    def _take(self, vectors: list[Vector], a: int, m: int, hint: Dense | None) -> None:
        """Round a real solution, and keep it if it is a shorter decoder."""
        if hint is not None:
            row = next(roundings(hint))[0].T
            if blocks.equal(blocks.multiply(row, self._space.basis), self._target(a, m)):
                vectors[a] = min(vectors[a], blocks.sparse_rows(row)[0], key=_norm)

    def _relax(self, vectors: list[Vector], a: int, m: int, budget: Budget) -> None:
        if m >= 2**40 or not fits_floats(self._space.basis):
            return
        if a not in self._relaxed:
            solution = self._least_real(a, budget)
            self._relaxed[a] = None if solution is None else solution[0]
            for numerators, _ in roundings(solution[1]) if solution else ():
                self.proof = max(self.proof, self._proof(numerators), key=lambda proof: proof.rate)
        if (hint := self._relaxed[a]) is not None:
            self._take(vectors, a, m, hint * m)

    def _least_real(self, a: int, budget: Budget) -> tuple[Dense, Dense] | None:
        """The shortest real decoder of function a with m = 1, and the dual solution.

        On the classes that the function cannot tell apart, the program is as strong and far smaller.
        """
        basis, classes = blocks.to_sparse(self._space.basis), None
        if self._merge and self._space.size >= _MIN_MERGED_POINTS:
            classes = self._merge(basis, blocks.dense(basis[:, [a]])[:, 0], budget)
        if classes is None:
            return least_sum_norm(basis, self._target(a, 1)[0], budget)
        sums = classes[1]
        budget.spend(basis.shape[0] * (2 + sums.shape[1] / 10))
        rows, kinds, counts = np.unique(
            blocks.dense(blocks.multiply(basis, sums)), axis=0, return_inverse=True, return_counts=True
        )
        solution = least_sum_norm(rows, blocks.dense(sums[[a]])[0], budget)
        return solution and ((solution[0] / counts)[kinds.ravel()], sums @ solution[1])

    def _move(self, vectors: list[Vector], a: int, m: int, budget: Budget) -> None:
        if self._space.size <= _MAX_MOVES_POINTS:
            if self._moves is None:
                budget.spend(
                    len(self._relations) * (50 if isinstance(self._relations, list) else VECTOR_COST)
                )
                self._moves = LocalMoves(list(self._relations), self._space.size, Norm.SUM)
            vectors[a] = self._moves.shorten(vectors[a], budget)

    def _enumerate(self, vectors: list[Vector], a: int, m: int, budget: Budget) -> None:
        rank = self._space.size - self._space.dimension
        if rank <= MAX_RANK:
            decoder = blocks.dense(blocks.from_sparse_rows([vectors[a]], self._space.size))
            if self._lattice is None:
                self._lattice = lll(self._space.perp_lattice, budget)
            coset = SplitBasis(blocks.stack([self._lattice, decoder]), rank)
            for shorter in ever_shorter(coset, Norm.SUM, _norm(vectors[a]), budget, last_is_one=True):
                vectors[a] = shorter
            if _norm(vectors[a]) > self._floors[m]:
                self._floors[m], self.shortest[m] = _norm(vectors[a]), vectors[a]

    def _branch(self, vectors: list[Vector], a: int, m: int, budget: Budget) -> None:
        if m < 2**40 and fits_floats(self._space.basis):
            self._take(
                vectors, a, m, short_integer_solution(self._space.basis, self._target(a, m)[0], budget)
            )
