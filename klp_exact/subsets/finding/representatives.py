"""The search in a large family of symbols, whose whole matrix is never made, and the groups to try first.

The equations on the orbits of a group come from one row for each orbit. Let O be an orbit of points and C one
of columns. If one point of O has a ones in C, then all have, so each column of C sums to a·|O|/|C| over O.
"""

from collections.abc import Iterator, Sequence
from math import gcd
from typing import Any

import numpy as np
from scipy import sparse

from klp_exact.families.parts.incidence import Listing, SymbolFamily
from klp_exact.geometry.field import Field, prime_power
from klp_exact.groups.elements import power
from klp_exact.groups.orbits import orbit_labels
from klp_exact.groups.rows import rows_at
from klp_exact.linalg.blocks import Indices
from klp_exact.subsets.finding.actions import Action, by_incidence
from klp_exact.subsets.finding.equations import Equations


def _counts(table: Listing, width: int) -> Any:
    """How often each number below ``width`` stands in each row."""
    counts = rows_at(table, np.ones(table.shape[1], dtype=np.int64), width)
    counts.sum_duplicates()
    return counts


def action_on_atoms(family: SymbolFamily) -> Action:
    lines, points, _ = family._atoms()
    degree = int(lines.max()) + 1
    group = by_incidence(_counts(lines, degree))
    return Action(_counts(points, degree), group.generators if group else [], group.graph if group else None)


class Representatives:
    """Stands for the `Equations` of a family, under the subgroups of its `action_on_atoms`."""

    def __init__(self, family: SymbolFamily, step: int) -> None:
        lines, _, columns = family._atoms()
        self._family, self._columns = family, Action(_counts(columns, int(lines.max()) + 1), [], None)
        self.step = step
        self._index, rest = divmod(step * family._ones_per_row, family.function_count)
        if rest:
            raise ArithmeticError("the step between sizes must make every target whole")

    def on_orbits(
        self, labels: Indices, generators: Sequence[Indices], most: int, max_entries: int
    ) -> tuple[Equations, Indices] | None:
        """As `Equations.on_orbits`, or None if the rows to be read have more than ``max_entries`` ones."""
        family, lengths = self._family, np.bincount(labels)
        short = np.flatnonzero(lengths <= most * self.step)
        if len(short) * family._ones_per_row > max_entries:
            return None
        members = np.empty(len(lengths), dtype=np.intp)
        members[labels] = np.arange(len(labels))
        classes = orbit_labels([self._columns.on_points(g) for g in generators], family.function_count)
        widths = np.bincount(classes)
        sums = _counts(classes[family._ones_of(family._points[members[short]])], len(widths))
        sums.data = sums.data * np.repeat(lengths[short], np.diff(sums.indptr)) // widths[sums.indices]
        sums = sparse.hstack([sums, sparse.csr_array(lengths[short, None])], format="csr")
        target = np.append(np.full(len(widths), self._index, dtype=np.int64), self.step)
        system, kept = Equations(sums, target, np.zeros_like(target)).fitting(most)
        return system, short[kept]


def classical_groups(n: int) -> list[list[Indices]]:
    """The cyclic, affine and projective groups on n symbols, or on all but the last, which they fix.

    Each is a list of generators. The largest come first, since their few orbits are decided soonest.

    >>> len(classical_groups(6))  # PGL(2,5), PSL(2,5), PSL(2,4), two affine groups, two cyclic ones
    7
    """
    groups = sorted((group for m in (n, n - 1) if m > 2 for group in _groups(m)), key=lambda g: -g[0])
    return [[np.concatenate([g, np.arange(len(g), n)]) for g in generators] for _, generators in groups]


def _groups(m: int) -> Iterator[tuple[int, list[Indices]]]:
    """Transitive groups on range(m), with their orders."""
    yield m, [np.roll(np.arange(m), -1)]
    if prime_power(m):
        shifts, scaling = _affine(field := Field(m))
        for order in range(2 if field.e == 1 else 1, m):
            if (m - 1) % order == 0:
                yield m * order, [*shifts, power(scaling, (m - 1) // order)]
    if prime_power(q := m - 1):
        shifts, scaling = _affine(field := Field(q))
        # x ↦ −1/x, where q stands for infinity.
        inversion = np.array([q, *field.neg[field.inv[1:]], 0])
        for index in {1, gcd(2, q - 1)}:
            fixing = [np.append(g, q) for g in (*shifts, power(scaling, index))]
            yield (q**3 - q) // index, [*fixing, inversion]


def _affine(field: Field) -> tuple[list[Indices], Indices]:
    """Generators of the translations, and of the multiplications."""
    shifts = [field.add[field.p**i].astype(np.intp) for i in range(field.e)]
    return shifts, field.mul[field.primitive].astype(np.intp)
