"""A user's orbit, one point at a time. A point is its own row, so the hard part is whether it lies in X."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from klp_exact.errors import LimitError
from klp_exact.families.explicit import basis_columns
from klp_exact.families.labels import label_text
from klp_exact.families.locality import Locality
from klp_exact.families.orbits.action import Action
from klp_exact.families.orbits.membership import Membership


class RowLocality(Locality):
    """Where the labels are too many to find. Only the values of a point can be tested."""

    def __init__(self, action: Action) -> None:
        row = {action.labels[j]: value for j, value in action.row.items()}
        self._first, self._values = row, Counter(row.values())
        self.count, self.means = None, {min(row, key=label_text): Fraction()}
        self.row_norm, self.height = sum(map(abs, row.values())), max(map(abs, row.values()))

    def _entries(self, point: Any) -> dict[Hashable, int]:
        return dict.fromkeys(point, 1) if set(self._values) == {1} else {a: int(v) for a, v in point}

    def member(self, point: Any) -> Hashable | None:
        if not isinstance(point, frozenset) or len(point) != len(self._first):
            return None
        if set(self._values) != {1} and not all(
            isinstance(pair, tuple) and len(pair) == 2 and pair[1] in self._values for pair in point
        ):
            return None
        row = self._entries(point)
        holds = Counter(row.values()) == self._values and (row == self._first or self._holds(row))
        self.unproven += holds is None
        return None if holds is False else point

    def _holds(self, row: Mapping[Hashable, int]) -> bool | None:
        return None

    def row(self, point: Any) -> Mapping[Hashable, int]:
        return self._entries(point)


class OrbitLocality(RowLocality):
    """``is_listed`` looks a row up among all of X, or raises `LimitError`."""

    def __init__(
        self, action: Action, basis: Sequence[Hashable] | None, is_listed: Callable[[Mapping[int, int]], bool]
    ) -> None:
        super().__init__(action)
        labels, orbits = action.labels, action.orbit_of
        self._numbers = {label: j for j, label in enumerate(labels)}
        self._membership, self._is_listed = Membership(action), is_listed
        columns = self._numbers if basis is None else basis_columns(basis, labels)
        self.count = len(columns)
        self.chosen = tuple(columns) if self.count < len(labels) else None
        # If the group does not permute the chosen labels, each of them needs its own decoder.
        met = {orbits[j] for j in columns.values()}
        is_permuted = sum(orbit in met for orbit in orbits) == self.count
        first: dict[int, Hashable] = {}
        self._representatives = {
            label: first.setdefault(orbits[j] if is_permuted else j, label) for label, j in columns.items()
        }
        means = [sum((value * share for value, share in each.items()), Fraction()) for each in action.shares]
        self.means = {label: means[orbits[columns[label]]] for label in first.values()}

    def _holds(self, row: Mapping[Hashable, int]) -> bool | None:
        if not row.keys() <= self._numbers.keys():
            return False
        numbered = {self._numbers[label]: value for label, value in row.items()}
        holds = self._membership.holds(numbered)
        if holds is None:
            with suppress(LimitError):
                return self._is_listed(numbered)
        return holds

    def row(self, point: Any) -> Mapping[Hashable, int]:
        return {a: value for a, value in self._entries(point).items() if a in self._representatives}

    def representative(self, label: Any) -> Hashable:
        return self._representatives[label]
