"""The lower end of c3 on the orbit route, where X is not listed.

A *seed* σ is a small set of labels, and the integer function f is 1 where all of them take the row's peak
value. Let N be the incidence matrix of the orbit of σ against the labels. NᵀN commutes with the group, so
each statistic x ↦ ⟨σ, (NᵀN)^k φ(x)⟩ is in V, and its value at g·x0 is ⟨g⁻¹σ, (NᵀN)^k φ(x0)⟩. One pass over
the orbit of σ therefore gives every pattern of values that f and the statistics take on X. The patterns are
unions of orbits of the stabiliser of σ, and the linear program of `DualProof` runs on them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest
from math import inf
from typing import cast

import numpy as np
from scipy import sparse

from klp_exact.conditions.bounds import Bound
from klp_exact.conditions.c5_perp_basis.nearest import dual_bound, nearest
from klp_exact.conditions.orbits.spinning import Closure
from klp_exact.groups.elements import random_elements
from klp_exact.groups.orbits import orbit_incidence, orbit_labels
from klp_exact.groups.rows import orbit_of_set
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.reduction import Reduction
from klp_exact.linalg.solving import scaled_echelon, solve_columns
from klp_exact.search.budget import Budget
from klp_exact.search.linear_programs import fits_floats
from klp_exact.search.vectors import primitive_rows

# These limits only steer the choice of seeds. They were set by trial on the built-in families.
_SAMPLE_ROWS = 16_000
_SAMPLE_ENTRIES = 2_000_000
_FIRST_LABELS = 24
_SECOND_LABELS = 200
_SEED_KINDS = 12
_POWERS = 12
_PARTS = 8
_TRANSLATES = 200
_PATIENCE = 500_000
_MAX_PATTERNS = 5000
_MAX_ORBIT_ENTRIES = 20_000_000
#: The labels in all the images of a seed that the checker can list within its limits.
_MAX_CHECKED_ENTRIES = 600_000


@dataclass(frozen=True)
class SeedProof:
    """f is outside V, even on Ω, and ⌈1/‖f − h‖∞⌉ = ``bound``.

    Here h(x) = (constant + Σ_k ⟨σ, (NᵀN)^k (weights[k] ∘ φ(x))⟩)/denominator.
    """

    bound: int
    #: The seed σ, and the value that f asks of each of its labels.
    labels: tuple[int, ...]
    value: int
    #: Each orbit of labels has one weight, under its least label. An absent weight is 0.
    weights: tuple[dict[int, int], ...]
    constant: int
    denominator: int


def _incidence(sets: Dense, count: int) -> Block:
    starts = np.arange(0, sets.size + 1, sets.shape[1])
    return sparse.csr_array((np.ones(sets.size, dtype=np.int64), sets.ravel(), starts), (len(sets), count))


class SeedSearch:
    """``bounds`` holds ever better lower bounds on c3. All but the first have a `SeedProof`."""

    def __init__(self, closure: Closure, budget: Budget, *, checkable: bool = False) -> None:
        self.closure, self.budget = closure, budget
        self.most_entries = _MAX_CHECKED_ENTRIES if checkable else _MAX_ORBIT_ENTRIES
        self.row = blocks.dense(closure.rows[[0]])[0]
        self.random = np.random.default_rng(0)
        self._tried: list[Dense] = []
        self.is_settled = not closure.action.row or closure.rows.shape[0] == len(closure.basis)
        if self.is_settled:
            # V is 0, or the distinct rows are independent and differences of equal ones span V⊥.
            least = 2 * closure.action.has_equal_rows if closure.action.row else 1
            self.bounds = [Bound(least, "the least norm of a vector of V⊥", checkable=True)]
            return
        orbits = orbit_incidence(orbit_labels(closure.action.generators, len(self.row)))
        self.orbit_of: Indices = blocks.transpose(orbits).indices
        self.peak = int(self.row[np.abs(self.row).argmax()])
        # The mean of a function of V is in V, so V has the constants just when some mean is not 0.
        self.has_constants = blocks.largest(blocks.multiply(orbits, self.row[:, None])) > 0
        # With the constants in V norms are even, and vectors of norm 2 only join points with equal rows.
        least = 4 if self.has_constants else 2
        self.bounds = [Bound(least, "the least norm of a relation among distinct rows", checkable=True)]

    @property
    def lower(self) -> int:
        return self.bounds[-1].value

    def search(self, target: int | None) -> None:
        """Raise `lower` to ``target``, or with None until soon after the last gain."""
        goal = inf if target is None else target
        if self.is_settled or self.lower >= goal or not fits_floats(self.row):
            return
        room, used, before = self.most_entries, 0, self.lower
        self.random = np.random.default_rng(0)
        with self.budget.share():
            for seed in filter(self._is_new, self.candidates()):
                with self.budget.share(0.95):
                    generators = self.closure.action.generators
                    sets = orbit_of_set(seed, generators, len(self.row), room, self.budget.spend)
                    used += room if sets is None else sets.size
                    if sets is not None and self._try(sets) and target is None:
                        room = min(self.most_entries, _PATIENCE + used)
                if self.lower >= goal or (target is None and self.lower > before and used > 2 * room):
                    break

    def candidates(self) -> Iterator[Indices]:
        """For two labels at which φ(x0) peaks, all the labels that seem to peak whenever those two do.

        Small seeds come first. A sample of rows decides, since any seed gives a valid bound.
        """
        peaks = np.flatnonzero(self.row == self.peak)
        sample = self._sample(peaks)
        kinds: dict[tuple[int, ...], dict[tuple[int, ...], None]] = {}
        orbit_sizes = np.bincount(self.orbit_of)[self.orbit_of]
        # A rare orbit of labels gets its turn as often as a common one.
        shuffled = self.random.permutation(len(peaks))
        by_orbit = [shuffled[self.orbit_of[peaks[shuffled]] == k] for k in np.unique(self.orbit_of[peaks])]
        firsts = [a for turn in zip_longest(*by_orbit) for a in turn if a is not None]
        if len(peaks) < len(self.closure.action.row):
            # With entries of several sizes, even the f of one label may be outside V.
            yield from (peaks[part[:1]] for part in by_orbit[:_SEED_KINDS])
        for first in firsts[:_FIRST_LABELS]:
            rows = sample[sample[:, first]]
            rows = rows[self.random.permutation(len(rows))[:1000]].astype(np.float32)
            seconds = self.random.permutation(len(peaks))[:_SECOND_LABELS]
            self.budget.spend(1000 + rows.size * (1 + len(seconds) / 100) / 400)
            implied = rows[:, seconds].T @ (1 - rows) == 0
            sizes = implied.sum(axis=1)
            for k in np.argsort(sizes, kind="stable"):
                # Otherwise the first label alone implies the second, and f is no new function.
                if not rows[:, seconds[k]].all():
                    seed = peaks[implied[k]]
                    kind = (len(seed), *np.sort(orbit_sizes[seed]).tolist())
                    kinds.setdefault(kind, {})[tuple(seed.tolist())] = None
        for seeds in list(zip_longest(*(kinds[kind] for kind in sorted(kinds)[:_SEED_KINDS])))[:4]:
            yield from (np.array(seed) for seed in seeds if seed is not None)

    def _sample(self, peaks: Indices) -> Dense:
        """Which of ``peaks`` are peaks of each row, for some rows of Ω, near x0, and for random rows."""
        generators, known = self.closure.action.generators, self.closure.rows
        count = max(2, min(_SAMPLE_ROWS, _SAMPLE_ENTRIES // len(peaks)))
        self.budget.spend(count * len(peaks) / 20 + len(generators) * len(self.row) / 5)
        near = known[np.sort(self.random.permutation(known.shape[0])[: 4 * count])][:, peaks] == self.peak
        pool, identity = [*generators, *generators], np.arange(len(self.row))
        elements = random_elements(pool, self.random, start=identity, first_steps=5 * len(pool), steps=20)
        sets = peaks[None, :]
        while len(sets) < count:
            sets = np.concatenate([sets, next(elements)[sets]])
        far = _incidence(sets, len(self.row))[:, peaks].astype(bool)
        return np.concatenate([blocks.dense(near), blocks.dense(far)])

    def _is_new(self, seed: Indices) -> bool:
        return not any(
            sets.shape[1] == len(seed) and (sets == seed).all(axis=1).any() for sets in self._tried
        )

    def _try(self, sets: Dense) -> bool:
        """Say whether the seed with these images raises `lower`."""
        if found := self._proof(sets):
            value = found.bound + found.bound % 2 * self.has_constants
            reason = "a function outside V that is near to V"
            self.bounds.append(Bound(value, reason, found, checkable=sets.size <= _MAX_CHECKED_ENTRIES))
        self._tried.append(sets)
        while sum(known.size for known in self._tried) > self.most_entries:
            del self._tried[0]
        return found is not None

    def _proof(self, sets: Dense) -> SeedProof | None:
        """The bound from the images of one seed, if it beats `lower`."""
        labels = [int(np.argmax(self.orbit_of == k)) for k in np.unique(self.orbit_of[sets[0]])]
        proofs = [self._program(sets, [labels])]
        # Each orbit of labels may be weighted by itself, as that commutes with the group too.
        if 1 < len(labels) <= _PARTS:
            with self.budget.share(0.5):
                proofs.append(self._program(sets, [[label] for label in labels]))
        best = max((proof for proof in proofs if proof), key=lambda proof: proof.bound, default=None)
        if best is None or (outside := self._outside(sets)) is None:
            return None
        return replace(best, labels=tuple(outside.tolist()))

    def _program(self, sets: Dense, parts: list[list[int]]) -> SeedProof | None:
        """The nearest h that weights the orbits of each part alike. The proof holds if f is outside V."""
        function, patterns = self._patterns(sets, parts)
        if len(patterns) > _MAX_PATTERNS:
            return None
        self.budget.spend(1000 + patterns.size * patterns.shape[1])
        # The same span with short entries, which floats can hold.
        statistics = blocks.dense(primitive_rows(scaled_echelon(patterns.T)[0])).T
        found = nearest(statistics, function, self.budget) if fits_floats(statistics) else None
        if not found or found.bound <= self.lower:
            return None
        target = blocks.multiply(statistics, found.numerators)
        numerators, scale = cast(tuple[Dense, int], solve_columns(patterns, target))
        denominator = scale * found.denominator
        bound = dual_bound(function, blocks.multiply(patterns, numerators), denominator)
        by_power = numerators[1:].reshape(-1, len(parts)).tolist()
        weights = tuple(
            {a: c for part, c in zip(parts, row, strict=True) if c for a in part} for row in by_power
        )
        return SeedProof(
            bound, tuple(sets[0].tolist()), self.peak, weights, int(numerators[0, 0]), denominator
        )

    def _patterns(self, sets: Dense, parts: list[list[int]]) -> tuple[Dense, Dense]:
        """The patterns on X: of f, and of the constant and the statistics, by power and then part."""
        incidence = _incidence(sets, len(self.row))
        growth = int(np.bincount(sets.ravel()).max()) * sets.shape[1]
        powers = [np.column_stack([self.row * np.isin(self.orbit_of, self.orbit_of[part]) for part in parts])]
        rank = 0
        while True:
            values, colours = _distinct_rows(np.column_stack([self.row == self.peak, *powers]))
            if len(values) > _MAX_PATTERNS:
                break
            before, rank = rank, blocks.to_flint(values[:, 1:]).rank()
            is_last = len(powers) > _POWERS or blocks.largest(powers[-1]) * growth >= 2**63
            if is_last or rank in (before, len(values)):
                break
            self.budget.spend(300 + sets.size * len(parts) / 300 + values.size * values.shape[1] / 15)
            powers.append(incidence.T @ (incidence @ powers[-1]))
        self.budget.spend(sets.size / 30)
        # The statistics of a set depend only on the colours of its labels.
        kinds, _ = _distinct_rows(np.sort(colours[sets], axis=1))
        table = _distinct_rows(blocks.dense(blocks.multiply(_incidence(kinds, len(values)), values)))[0]
        function = (table[:, 0] == sets.shape[1]).astype(np.int64)
        table[:, 0] = int(self.has_constants)
        return function, table

    def _outside(self, sets: Dense) -> Indices | None:
        """An image of the seed whose f is, on Ω, no combination of the columns."""
        rows, basis = self.closure.rows, np.asarray(self.closure.basis)
        size, count = rows.shape
        self.budget.spend(1000 + sets.size / 30 + int(blocks.row_counts(rows).sum()) / 50)
        chosen = [self.random.integers(0, len(sets), _TRANSLATES)]
        for at_peak in blocks.dense(rows[[0, np.delete(np.arange(size), basis)[-1]]]) == self.peak:
            chosen.append(self.random.permutation(np.flatnonzero(at_peak[sets].all(axis=1)))[:_TRANSLATES])
        sets = sets[np.unique(np.concatenate(chosen))]
        sums = blocks.multiply(rows, blocks.transpose(_incidence(sets, count)))
        # No entry is larger than the peak, so only peaks add up to this.
        translates = blocks.compact((sums == self.peak * sets.shape[1]).astype(np.int64))

        def seen(values: Block) -> Dense:
            return blocks.row_counts(blocks.transpose(values)) > 0

        # A function of V that is 0 on the basis is 0 everywhere.
        outside, length = seen(translates) & ~seen(translates[basis]), 0
        # The first rows are near each other, so their relations are cheap to find.
        while not outside.any() and length < size:
            length = min(size, 2 * length + 200)
            self.budget.spend(1000 + length * (20 + len(self.closure.action.row) + min(length, count) / 20))
            relations = Reduction(blocks.transpose(rows[:length])).kernel()
            outside = seen(blocks.multiply(relations, translates[:length]))
        return np.asarray(sets[outside.argmax()]) if outside.any() else None


def _distinct_rows(table: Dense) -> tuple[Dense, Indices]:
    """The distinct rows of a table, and the number of each row among them."""
    numbers = np.zeros(len(table), dtype=np.intp)
    for column in table.T:
        values = np.unique(column)
        keys = numbers * len(values) + np.searchsorted(values, column)
        numbers = np.searchsorted(np.unique(keys), keys)
    first = np.zeros(numbers.max() + 1, dtype=np.intp)
    first[numbers] = np.arange(len(table))
    return table[first], numbers
