"""A family as the orbit route sees it: one row, and permutations of the columns that carry it to the rest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from klp_exact._support.digits import brief
from klp_exact.errors import LimitError
from klp_exact.families.base import Family
from klp_exact.families.orbits.label_closure import MAX_LABELS

if TYPE_CHECKING:
    from klp_exact.linalg.blocks import Indices


@dataclass(frozen=True)
class Action:
    """The distinct rows of the matrix are the images of ``row`` under the group of ``generators``.

    ``row`` maps a column to its non-zero value at point 0. A generator g lists the images of the columns,
    and (g·row)[g[j]] = row[j]. ``size`` is |X|, if known. With ``has_equal_rows``, each distinct row
    belongs to the same number of points, two or more, and ``size`` counts them all.
    """

    labels: Sequence[Hashable]
    row: Mapping[int, int]
    generators: Sequence[Indices]
    size: int | None = None
    has_equal_rows: bool = False

    @cached_property
    def orbit_of(self) -> list[int]:
        """For each column, the number of its orbit."""
        from klp_exact.groups.orbits import orbit_labels

        return list(orbit_labels(self.generators, len(self.labels)).tolist())

    @cached_property
    def shares(self) -> list[dict[int, Fraction]]:
        """For each orbit, the non-zero values of its functions, and the share of X at which they take each.

        That is also the share of the orbit at which the row takes the value.
        """
        lengths = Counter(self.orbit_of)
        shares: list[dict[int, Fraction]] = [{} for _ in lengths]
        for (orbit, value), times in Counter((self.orbit_of[j], v) for j, v in self.row.items()).items():
            shares[orbit][value] = Fraction(times, lengths[orbit])
        return shares


def has_action(family: Family) -> bool:
    """Whether it is made by `orbit`, or is built in and gives a group. Nothing is computed."""
    return family._has_action()


def action_of(family: Family) -> Action | None:
    """The family's action, with the columns of ``functions()``, or None if it has none.

    >>> from klp_exact.families import design
    >>> action = action_of(design(4, 2, 1))
    >>> action.row, [g.tolist() for g in action.generators]
    ({0: 1, 1: 1}, [[1, 0, 2, 3], [0, 2, 1, 3], [0, 1, 3, 2]])
    """
    if not has_action(family):
        return None
    if family.function_count > MAX_LABELS:
        raise LimitError(
            f"{family} has {brief(family.function_count)} functions; the orbit route's limit is {MAX_LABELS}"
        )
    family._check_given_size()
    row, generators = family._row_and_generators()
    return Action(family.functions(), row, generators, family._known_size, family._has_equal_rows())
