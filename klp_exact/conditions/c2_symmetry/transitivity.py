"""(C2): whether the symmetries of V act transitively. Each is checked against V before it is used.

A permutation is a symmetry exactly when it preserves the orthogonal projector P onto V. The cheap searches
only propose symmetries, or two points to compare; a failure is always read from the exact P.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from klp_exact._support.digits import brief, decimal
from klp_exact.conditions.c2_symmetry.automorphisms import incidence_automorphisms, matrix_automorphisms
from klp_exact.conditions.naming import Names
from klp_exact.conditions.projector import ModularProjector, exact_cost, projector_rows
from klp_exact.conditions.results import Condition
from klp_exact.conditions.space import Space
from klp_exact.groups.orbits import lift, orbit_labels
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.search.budget import Budget

MAX_INCIDENCE_NONZEROS = 10_000_000
MAX_BASIS_ENTRIES = 40_000_000
MAX_PROJECTOR_POINTS = 6000
#: Microseconds that each of the two searches may take whatever the budget.
_FREE = 1e6


@dataclass(frozen=True)
class Symmetry:
    """The verdict on (C2), and the checked symmetries that it rests on.

    ``distinct_rows`` names two points whose rows of P differ on the diagonal or as multisets.
    """

    condition: Condition
    generators: Sequence[Indices]
    distinct_rows: tuple[int, int] | None = None


def column_permutation(matrix: Block, permutation: Indices) -> Indices | None:
    """σ with matrix[permutation[x], σ[a]] = matrix[x, a] for all x and a, if there is one."""
    # Random weights only match the columns up; the match is then checked in full.
    weights = np.random.default_rng(0).integers(0, 2**30, matrix.shape[0])
    hashes = blocks.multiply(np.stack([weights[permutation], weights]), matrix)
    before, after = np.argsort(hashes, kind="stable")
    if not np.array_equal(hashes[0, before], hashes[1, after]):
        return None
    columns = np.empty(matrix.shape[1], dtype=np.intp)
    columns[before] = after
    if (
        blocks.is_sparse(matrix)
        and matrix.nnz
        and np.ptp(blocks.row_counts(matrix)) == np.ptp(matrix.data) == 0
    ):
        # An incidence matrix with rows of one length is a table of column numbers, and much quicker as such.
        table = matrix.sorted_indices().indices if not matrix.has_sorted_indices else matrix.indices
        table = table.reshape(matrix.shape[0], -1)
        moved = columns.astype(table.dtype)[table]
        moved.sort(axis=1)
        return columns if np.array_equal(moved, table[permutation]) else None
    moved = blocks.spread_columns(matrix, columns, len(columns))
    return columns if blocks.equal(moved, matrix[permutation]) else None


def preserves(space: Space, permutation: Indices) -> bool:
    """Whether f∘permutation lies in V for every f in V."""
    if column_permutation(space.matrix, permutation) is not None:
        return True
    return bool(space.contains(space.basis[permutation]).all())


def decide_symmetry(
    space: Space, offered: Sequence[Indices], budget: Budget, names: Names | None = None
) -> Symmetry:
    """Check the offered symmetries, and search for more if those that pass are not transitive."""
    names = names or Names()
    arrays = [np.asarray(p) for p in offered]
    rejected = [
        i for i, p in enumerate(arrays) if not (_is_permutation(p, space.size) and preserves(space, p))
    ]
    checked = [p.astype(np.intp) for i, p in enumerate(arrays) if i not in rejected]
    result = _Search(space, checked, budget, names).run()
    if not rejected:
        return result
    condition = result.condition
    numbers = ", ".join(map(str, rejected[:10])) + (", ..." if len(rejected) > 10 else "")
    reason = f"{condition.reason}; dropped as not symmetries of V: offered {numbers} (counted from 0)"
    if _is_permutation(first := arrays[rejected[0]], space.size):
        column = space.columns[np.argmin(space.contains(space.basis[first]))]
        reason += (
            f"; the function {names.function(int(column))}, composed with number {rejected[0]}, is not in V"
        )
    witness = {**(condition.witness or {}), "rejected": rejected}
    return replace(result, condition=Condition(condition.status, reason, witness))


def _is_permutation(images: Dense, size: int) -> bool:
    return images.dtype.kind in "iu" and images.ndim == 1 and np.array_equal(np.sort(images), np.arange(size))


class _Search:
    def __init__(self, space: Space, generators: list[Indices], budget: Budget, names: Names) -> None:
        self.space, self.budget, self.names = space, budget, names
        self.offered = self.generators = generators
        self.labels = orbit_labels(generators, space.size)
        self.failure: Condition | None = None
        self.distinct_rows: tuple[int, int] | None = None
        self.obstacle = "the budget ran out in the search for more; a larger one may decide it"

    @property
    def transitive(self) -> bool:
        return not self.labels.any()

    def run(self) -> Symmetry:
        for step in (self.search_matrix, self.search_projector):
            if not self.transitive:
                with self.budget.share(0.8, at_least=_FREE):
                    step()
        if self.transitive:
            condition = Condition("holds", f"{len(self.generators)} checked symmetries have one orbit")
        else:
            reason = f"the checked symmetries have {self.labels.max() + 1} orbits, and {self.obstacle}"
            condition = self.failure or Condition("unknown", reason)
        return Symmetry(self.names.labelled(condition), self.generators, self.distinct_rows)

    def adopt(self, found: Sequence[Indices]) -> None:
        """Keep the proposals that are symmetries, if they join any orbits."""
        if all(np.array_equal(self.labels[p], self.labels) for p in found):
            return
        passed = [p for p in found if preserves(self.space, p)]
        size = self.space.size
        self.labels = orbit_labels([*self.generators, *passed], size)
        is_enough = orbit_labels([*self.offered, *passed], size).max() == self.labels.max()
        self.generators = [*(self.offered if is_enough else self.generators), *passed]

    def search_matrix(self) -> None:
        space = self.space
        if space.dimension in (0, space.size):
            self.adopt(lift(np.zeros(space.size, dtype=np.intp), []))
        elif blocks.row_counts(space.matrix).sum() <= MAX_INCIDENCE_NONZEROS:
            self.adopt(incidence_automorphisms(space.matrix, self.budget))

    def search_projector(self) -> None:
        space, size = self.space, self.space.size
        if size * space.dimension > MAX_BASIS_ENTRIES:
            self.obstacle = f"the projector is used only while |X|·dim V is at most {MAX_BASIS_ENTRIES}"
            return
        self.budget.spend(ModularProjector.cost(space))
        modular = ModularProjector.of(space)
        self.compare_rows(modular.diagonal()[:, None])
        if size > MAX_PROJECTOR_POINTS:
            self.obstacle = f"the projector's graph is searched only up to {MAX_PROJECTOR_POINTS} points"
            return
        # After a failure the symmetries are still worth having: they shorten the searches for the constants.
        if self.failure and size > 1000:
            return
        self.budget.spend(size * size * (0.15 + modular.left.shape[1] / 20_000))
        entries = modular.entries()
        self.compare_rows(np.sort(entries, axis=1))
        self.adopt(matrix_automorphisms(entries, self.budget))
        if not self.transitive and not self.failure:
            self.search_exact_projector()

    def search_exact_projector(self) -> None:
        space = self.space
        self.budget.spend(exact_cost(space, space.size) + space.size**2 / 2)
        entries, _ = projector_rows(space, np.arange(space.size))
        self.compare_rows(entries.diagonal()[:, None])
        self.compare_rows(np.sort(entries, axis=1))
        found = matrix_automorphisms(entries, self.budget)
        self.adopt(found)
        labels = orbit_labels(found, space.size)
        if labels.any() and not self.failure:
            other = int(np.argmax(labels != labels[0]))
            orbits = [np.flatnonzero(labels == label).tolist() for label in range(labels.max() + 1)]
            reason = f"{_apart(other, self.names)}: the whole group has {len(orbits)} orbits"
            self.failure = Condition("fails", reason, {"points": [0, other], "orbits": orbits})

    def compare_rows(self, invariants: Dense) -> None:
        """If some point's invariants differ from those of point 0, compare their exact rows of P."""
        others = np.flatnonzero((invariants != invariants[0]).any(axis=1))
        if self.failure or not len(others):
            return
        self.budget.spend(exact_cost(self.space, 2))
        other = int(others[0])
        self.failure = _row_difference(self.space, other, self.names)
        if self.failure:
            self.distinct_rows = (0, other)


def _apart(other: int, names: Names) -> str:
    return f"no symmetry takes point {names.point(0)} to point {names.point(other)}"


def _row_difference(space: Space, other: int, names: Names) -> Condition | None:
    rows, denominator = projector_rows(space, [0, other])
    first, second = (Fraction(int(value), denominator) for value in (rows[0, 0], rows[1, other]))
    witness: dict[str, Any] = {"points": [0, other]}
    if first != second:
        witness["diagonal"] = [decimal(first), decimal(second)]
        difference = f"the diagonal entries {brief(first)} and {brief(second)} there"
    else:
        ours, theirs = (Counter(row) for row in rows.tolist())
        if ours == theirs:
            return None
        value = min(ours - theirs)
        entry = Fraction(value, denominator)
        witness |= {"entry": decimal(entry), "counts": [ours[value], theirs[value]]}
        difference = f"the entry {brief(entry)} in their rows {ours[value]} and {theirs[value]} times"
    reason = f"{_apart(other, names)}: the projector onto V has {difference}"
    return Condition("fails", reason, witness)
