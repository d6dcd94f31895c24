"""Short relations of any shape whose translates span V⊥, found by going through rows in a term order.

A row that is independent of those before it is *standard*, and its images under the generators are visited.
Each other row gets a relation in which the rest are standard or lower, and these are visited too. Nearly
always a neighbour's relation, moved by a generator, will do. Otherwise a linear program finds a new one.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from math import inf, lcm
from random import Random
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from klp_exact.linalg.blocks import Dense, Indices
from klp_exact.linalg.large_core.span import Span
from klp_exact.search.budget import Budget
from klp_exact.search.vectors import Vector

_PRIME = 32_749
_MAX_ECHELON_ENTRIES = 100_000_000
_MAX_PLACES = 30_000_000
_MAX_ENTRY = 2**16
_MAX_DENOMINATOR = 1000
_CANDIDATES = 300
_RETRIES = 20

#: Points, and their coefficients. The first is the point that the relation reduces.
_Relation: TypeAlias = tuple[list[bytes], list[int]]


def _norm(relation: _Relation) -> int:
    return sum(map(abs, relation[1]))


class Descent:
    """A point is the list of its labels, by their values and falling within each value. Lists compare."""

    def __init__(self, row: Mapping[int, int], generators: Sequence[Indices], rank: int) -> None:
        labels = sorted(row, key=row.__getitem__)
        self._values = np.array([row[j] for j in labels], dtype=np.int64)
        self._offsets = np.unique(self._values, return_inverse=True)[1].astype(np.int64) << 32
        signed = [
            pair for i, h in enumerate(generators) for pair in ((i, h.astype(np.intp)), (~i, np.argsort(h)))
        ]
        moves = {g.tobytes(): (name, g) for name, g in signed}
        #: The generator of each move, where ~i is the inverse of generator i.
        self._names = [name for name, _ in moves.values()]
        self._moves = np.array([g for _, g in moves.values()])
        self._inverses = np.argsort(self._moves, axis=1)
        self._degree = self._moves.shape[1]
        self._waiting = self._keys(np.array([labels]))
        #: For each point, a generator and the earlier point that it takes there; None if the point is given.
        self._seen: dict[bytes, tuple[int, bytes] | None] = {self._waiting[0]: None}
        self._standard: dict[bytes, None] = {}
        self._relations: dict[bytes, _Relation] = {}
        self._span = Span(rank, self._degree, _PRIME, records=True)
        self._visited: list[bytes] = []
        #: The points of a finished descent. Their relations use no others, so they count as low.
        self._settled: set[bytes] = set()
        self._reached = 0
        self._table = np.zeros((0, len(labels)), dtype=np.intp)

    @staticmethod
    def fits(row: Mapping[int, int], degree: int, rank: int) -> bool:
        return (
            rank * (degree + rank) <= _MAX_ECHELON_ENTRIES and 0 < max(map(abs, row.values())) <= _MAX_ENTRY
        )

    def bound(self, budget: Budget, below: float = inf) -> int | None:
        """The largest norm of the relations, whose translates write every point in terms of standard ones.

        It gives up at a relation whose norm is not under ``below``.
        """
        while self._waiting:
            if len(self._seen) * len(self._values) > _MAX_PLACES:
                return None
            budget.spend(40 + len(self._moves) * len(self._values) / 20)
            x = heappop(self._waiting)
            labels = self._labels([x])[0]
            neighbours = self._keys(self._moves.take(labels, axis=1))
            relation = self._inherited(x, neighbours)
            unseen = (y for y in neighbours if y < x and y not in self._seen)
            if relation is None and self._settled and (low := min(unseen, default=None)):
                # A given point may lie far from the rest. Treat a lower neighbour first, to reuse its
                # relation.
                self._meet(self._names[neighbours.index(low)], x, low)
                heappush(self._waiting, x)
                continue
            if (
                relation is None
                and (needed := self._span.add(labels, self._values, budget.spend)) is not None
            ):
                standard = list(self._standard)
                relation = self._new_relation(x, [standard[i] for i in needed], budget)
                if relation is None or _norm(relation) >= below:
                    return None
            if relation:
                self._relations[x] = relation
            else:
                self._standard[x] = None
            self._visited.append(x)
            for name, y in () if relation else zip(self._names, neighbours, strict=True):
                self._meet(name, x, y)
        return max(map(_norm, self._relations.values()), default=0)

    def _meet(self, generator: int, earlier: bytes, y: bytes) -> None:
        if y not in self._seen:
            self._seen[y] = generator, earlier
            heappush(self._waiting, y)

    def basis(
        self, rows: Sequence[Mapping[int, int]], budget: Budget
    ) -> tuple[list[tuple[int, int]], list[Vector], list[int]] | None:
        """After `bound`: go on until these rows have relations too. They begin with the first row.

        Gives the words for the other points, which are numbered after the rows; a basis of the relations;
        and an order of the points in which each relation has its own last one.
        """
        given = self._keys(np.array([sorted(row, key=row.__getitem__) for row in rows]))
        self._settled, self._reached = set(self._seen), max(map(_norm, self._relations.values()), default=0)
        for x in given:
            if x not in self._seen:
                self._seen[x] = None
                heappush(self._waiting, x)
        if self.bound(budget) is None:
            return None
        numbers = {x: i for i, x in enumerate(dict.fromkeys([*given, *self._seen]))}
        made = [word for x in list(numbers)[len(given) :] if (word := self._seen[x])]
        vectors = [
            dict(zip(map(numbers.__getitem__, xs), a, strict=True)) for xs, a in self._relations.values()
        ]
        reduced = sorted(self._relations, key=lambda x: (x not in self._settled, x))
        order = [numbers[x] for x in (*self._standard, *reduced)]
        return [(generator, numbers[x]) for generator, x in made], vectors, order

    def _is_below(self, y: bytes, x: bytes) -> bool:
        """Whether the relation of x may hold y."""
        return y <= x or y in self._standard or y in self._settled

    def _keys(self, labels: Dense) -> list[bytes]:
        falling = self._offsets - np.sort(self._offsets - labels, axis=1)
        return list(falling.astype(">u4", order="C").view(f"V{4 * falling.shape[1]}").ravel().tolist())

    def _labels(self, keys: Sequence[bytes]) -> Dense:
        return np.frombuffer(b"".join(keys), dtype=">u4").reshape(-1, len(self._values)).astype(np.intp)

    def _inherited(self, x: bytes, neighbours: list[bytes]) -> _Relation | None:
        """A neighbour's relation that reduces x once it is moved there, with the fewest new points."""
        best, least = None, np.inf
        for name, back, y in zip(self._names, self._inverses, neighbours, strict=True):
            if least and (relation := self._relations.get(y)):
                moved = self._keys(back.take(self._labels(relation[0])))
                new = sum(z not in self._seen for z in moved)
                if new < least and all(self._is_below(z, x) for z in moved):
                    best, least = (~name, relation, moved), new
        if best is None:
            return None
        name, relation, moved = best
        for earlier, z in zip(relation[0], moved, strict=True):
            self._meet(name, earlier, z)
        return moved, relation[1]

    def _new_relation(self, x: bytes, circuit: list[bytes], budget: Budget) -> _Relation | None:
        """A short relation of x with the circuit's points and the lower ones that have no further labels."""
        budget.spend(100 + len(self._visited) * len(self._values) / 300)
        self._table = np.vstack([self._table, self._labels(self._visited[len(self._table) :])])
        marks = np.zeros(self._degree, dtype=np.int8)
        marks[self._labels(circuit)] = 1
        marks[self._labels([x])] = 2
        inside = np.flatnonzero(marks.take(self._table).all(axis=1))
        inside = inside[np.argsort(-marks[self._table[inside]].sum(axis=1), kind="stable")]
        near = [y for i in inside.tolist() if self._is_below(y := self._visited[i], x)]
        lower = [y for y in near if y < x or y in self._standard]
        best = self._shortest([x, *circuit, *lower[:_CANDIDATES]], budget)
        # The shortest real relation may have a large denominator, so other samples can do better.
        random = Random(0)
        for _ in range(_RETRIES if self._settled else 0):
            if best is None or _norm(best) <= self._reached:
                break
            pool = near[: 2 * _CANDIDATES]
            other = self._shortest([x, *circuit, *random.sample(pool, len(pool) // 2)], budget)
            best = min(best, other or best, key=_norm)
        return best

    def _shortest(self, points: list[bytes], budget: Budget) -> _Relation | None:
        """A relation that holds the first point. Floats only propose it."""
        points = list(dict.fromkeys(points))
        labels = self._labels(points)
        places = np.unique(labels, return_inverse=True)[1].ravel()
        starts = np.arange(len(points) + 1) * len(self._values)
        columns = sparse.csc_array((np.tile(self._values, len(points)), places, starts))
        if len(points) == 1:
            return None
        budget.spend(3000 + 2 * labels.size)
        others = columns[:, 1:]
        # Uneven costs choose a vertex among equally short relations.
        costs = np.tile(1 + np.linspace(0, 0.01, len(points) - 1), 2)
        result = linprog(  # type: ignore[call-overload]  # The stubs omit sparse matrices.
            costs,
            A_eq=sparse.hstack([others, -others]),
            b_eq=-columns[:, [0]].toarray().ravel(),
            options={"maxiter": 20 * len(points)},
        )
        if not result.success:
            return None
        solution = np.append(1, np.subtract(*np.split(result.x, 2)))
        used = np.flatnonzero(np.abs(solution) > 1e-7)
        scale = lcm(*(Fraction(a).limit_denominator(_MAX_DENOMINATOR).denominator for a in solution[used]))
        if scale > _MAX_DENOMINATOR or np.abs(solution).sum() > _MAX_ENTRY:
            return None
        vector = np.rint(scale * solution[used]).astype(np.int64)
        if (columns[:, used] @ vector).any():
            return None
        return [points[i] for i in used[vector != 0]], vector[vector != 0].tolist()
