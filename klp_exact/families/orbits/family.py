"""A user's own pair (X, V), from one row and generators of a group that permutes the functions."""

from __future__ import annotations

import copy
import reprlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import islice
from math import lcm
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from flint import fmpz

from klp_exact._support.arguments import integer, ordered_items
from klp_exact._support.digits import brief
from klp_exact._support.lazy import LazySequence
from klp_exact._support.size_limits import MAX_MATRIX_NONZEROS, check_bits, check_entries
from klp_exact.errors import InputError, LimitError
from klp_exact.families.base import Family
from klp_exact.families.explicit import basis_columns, check_callables, custom
from klp_exact.families.labels import checked_name, checked_parameters, function_text
from klp_exact.families.locality import Locality
from klp_exact.families.orbits.action import Action
from klp_exact.families.orbits.label_closure import MAX_LABELS, close_labels
from klp_exact.families.parts.arguments import row_range
from klp_exact.groups.rows import ListedOrbit, RowTable, rows_at

if TYPE_CHECKING:
    from klp_exact.linalg.blocks import Block, Indices

MAX_LISTED_POINTS = 2_500_000
# A listing that nobody asked for, to check a size or to choose a route, stops at these.
QUICK_POINTS = 20_000
_QUICK_ENTRIES = 20_000_000
# A given size within these is checked by a whole listing, which takes a second or two.
_CHECKED_POINTS = 500_000
_CHECKED_ENTRIES = 40_000_000


class OrbitFamily(Family):
    """X is the distinct images of one row under a group. Make one with `orbit`.

    ``points``, ``rows`` and, unless it was given, ``size`` list X, and raise `LimitError` if it is too large.
    A point is the frozenset of the labels that are 1 there or, if the row has other values, the frozenset
    of the pairs of a label and its non-zero value.
    """

    name: ClassVar[str] = "orbit"
    _given_as = "orbit"

    def __init__(self, action: Action, size: int | None = None, *, unclosed: str = "") -> None:
        """``unclosed`` names the limit that the labels passed. The action then has only those of the row."""
        self._found, self._given_size, self._unclosed = action, size, unclosed
        self._given_parameters: dict[str, Any] | None = None
        self._listed: ListedOrbit | None = None
        self._exceeds = 0

    @property
    def _action(self) -> Action:
        if self._unclosed:
            raise LimitError(self._unclosed)
        return self._found

    @property
    def parameters(self) -> dict[str, Any]:
        return copy.deepcopy(self._given_parameters or {})

    def _take_label(self, name: str | None, parameters: dict[str, Any] | None) -> None:
        if name is not None:
            vars(self).setdefault("name", name)
        if self._given_parameters is None:
            self._given_parameters = parameters

    @property
    def _known_size(self) -> int | None:
        return self._given_size

    def _is_size_asserted(self) -> bool:
        given = self._given_size
        if given is None:
            return False
        if given <= min(_CHECKED_POINTS, _CHECKED_ENTRIES // self._entries_per_point):
            self._listing_within(given)
        self._check_given_size()
        return self._listed is None

    def _proven_sizes(self) -> tuple[int, int]:
        """Bounds on |X| that use no given size: from a listing or a chain, and the places for the row."""
        if self._listed is not None:
            return len(self._listed.columns), len(self._listed.columns)
        if self._given_size is not None and self._given_size < self._chain.bound:
            raise self._wrong_size(f"the row has at least {brief(self._chain.bound)} distinct images")
        most = 1 << (len(self._action.row) * self.function_count.bit_length())
        return max(self._exceeds + 1, self._chain.bound), most

    def _outnumbers(self, other: Family) -> bool:
        if self._proven_sizes()[0] > other.size:
            return True
        return other.nonzeros <= MAX_MATRIX_NONZEROS and self._listing_within(other.size) is None

    def _without_given_size(self) -> Family:
        return OrbitFamily(self._action)

    @property
    def size(self) -> int:
        if self._given_size is None:
            return len(self._listing().columns)
        self._check_given_size()
        return self._given_size

    @property
    def function_count(self) -> int:
        return len(self._action.labels)

    @property
    def nonzeros(self) -> int:
        return self.size * len(self._action.row)

    def points(self) -> LazySequence[frozenset[Hashable]]:
        listed = self._listing()
        values, functions = listed.entries.tolist(), self.functions()
        are_ones = set(values) == {1}

        def point(x: int) -> frozenset[Hashable]:
            labels = (functions[j] for j in listed.columns[x].tolist())
            return frozenset(labels if are_ones else zip(labels, values, strict=True))

        return LazySequence("X", len(listed.columns), point)

    def functions(self) -> Sequence[Hashable]:
        return self._action.labels

    def rows(self, start: int, stop: int) -> Block:
        listed = self._listing()
        start, stop = row_range(start, stop, len(listed.columns))
        if listed.entries.dtype == object:
            check_entries("these rows", (stop - start) * self.function_count)
        return rows_at(listed.columns[start:stop], listed.entries, self.function_count)

    def symmetries(self) -> Sequence[Indices]:
        return [symmetry.copy() for symmetry in self._listing().symmetries]

    def _has_action(self) -> bool:
        return True

    def _row_and_generators(self) -> tuple[Mapping[int, int], Sequence[Indices]]:
        return dict(self._action.row), self._action.generators

    def _locality(self, basis: Sequence[Hashable] | None = None) -> Locality | None:
        from klp_exact.families.orbits.locality import OrbitLocality, RowLocality

        if self._unclosed:
            return RowLocality(self._found) if basis is None else None
        self._check_given_size()
        return OrbitLocality(self._action, basis, self._is_listed)

    def _is_listed(self, row: Mapping[int, int]) -> bool:
        """Whether a row with the values of the first is among all those of X."""
        return bool((self._listing().columns == sorted(row, key=lambda j: (row[j], j))).all(axis=1).any())

    def _cells_built(self) -> int:
        return self.function_count * len(self._action.generators)

    @property
    def _entries_per_point(self) -> int:
        """The work of listing one point."""
        return max(1, len(self._action.row)) * max(1, len(self._action.generators))

    def _is_small(self) -> bool:
        """Whether a quick listing reaches the end of X."""
        most = max(1, min(QUICK_POINTS, _QUICK_ENTRIES // self._entries_per_point))
        listed = self._listing_within(most)
        return listed is not None and len(listed.columns) <= most

    def _listing(self) -> ListedOrbit:
        most = min(
            MAX_LISTED_POINTS, MAX_MATRIX_NONZEROS // max(len(self._action.row), len(self._action.generators))
        )
        listed = self._listing_within(most) if (self._given_size or 0) <= most else None
        if listed is None:
            raise LimitError(
                f"{self} has more than {most} points, which is the limit for listing it; "
                "--method orbit does not list X"
            )
        return listed

    def _listing_within(self, most: int) -> ListedOrbit | None:
        given = self._given_size
        most = min(most, given or most)
        if self._listed is None and self._exceeds < most:
            self._listed = RowTable(self._action.row, self._action.generators, self.function_count).listed(
                most
            )
            self._exceeds = most if self._listed is None else 0
        if self._listed is not None and given not in (None, len(self._listed.columns)):
            raise self._wrong_size(f"the row has {len(self._listed.columns)} distinct images")
        if given is not None and self._exceeds >= given:
            raise self._wrong_size("the row has more distinct images than that")
        return self._listed

    def _check_given_size(self) -> None:
        """Count X if it is small. Otherwise test what the length of any orbit must satisfy."""
        if self._given_size is None or self._is_small():
            return
        step = lcm(*(share.denominator for shares in self._action.shares for share in shares.values()))
        if self._given_size % step:
            raise self._wrong_size(f"the number of images of the row is a multiple of {brief(step)}")
        # |X| divides the order of the group, and so the product of the factorials of the orbits' lengths.
        rest = fmpz(self._given_size)
        for length in Counter(self._action.orbit_of).values():
            rest //= rest.gcd(fmpz(1).rising(length))
        if rest != 1:
            raise self._wrong_size("that does not divide the order of the group")


class OrbitFamilyWithBasis(OrbitFamily):
    """It also has the basis that c4 refers to: some of its labels, or new labels with callables."""

    _basis: tuple[Hashable, ...] | dict[Hashable, Callable[[Any], Any]]

    def _take_basis(self, basis: Iterable[Hashable] | Mapping[Any, Callable[[Any], Any]]) -> None:
        if isinstance(basis, Mapping):
            self._basis = dict(basis)
            check_callables("basis", basis)
        else:
            self._basis = tuple(ordered_items("basis", basis))
            if not self._unclosed:
                self._basis_columns()  # It refuses an unknown label.

    def _basis_labels(self) -> Sequence[Hashable]:
        return tuple(self._basis)

    def _basis_columns(self) -> list[int] | None:
        if isinstance(self._basis, dict):
            return None  # Only a list of X can test callables.
        return list(basis_columns(self._basis, self.functions()).values())

    def basis_matrix(self) -> Block:
        if isinstance(self._basis, dict):
            return self._tabulated.matrix()
        return self.matrix()[:, np.array(self._basis_columns(), dtype=np.intp)]

    @cached_property
    def _tabulated(self) -> Family:
        return custom(self.points(), self._basis)  # type: ignore[arg-type]

    def _locality(self, basis: Sequence[Hashable] | None = None) -> Locality | None:
        if isinstance(self._basis, dict):
            return None
        return super()._locality(self._basis if basis is None else basis)


def orbit(
    row: Iterable[Hashable] | Mapping[Any, int],
    generators: Iterable[Callable[[Any], Any]],
    size: int | None = None,
    *,
    name: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    basis: Iterable[Hashable] | Mapping[Any, Callable[[Any], Any]] | None = None,
) -> OrbitFamily:
    """Make a family from one row of its matrix and the generators of a group, without listing X.

    X is the set of distinct images of ``row``, and there is a function for each label that the group reaches.

    ``row`` is φ at one point: the labels of the functions that are 1 there, or a mapping from label to
    integer. A label is any hashable value, and a generator is a callable that permutes the labels. ``size``
    is |X|, if known; it is checked where X is small, and is otherwise reported as given. ``name`` and
    ``parameters`` label the results, and ``basis`` is as in `custom`. If the labels are too many to find,
    the family serves only for a `HandProof` with decoders, and any other use raises `LimitError`.

    >>> fano = orbit({0, 1, 3}, [lambda i: (i + 1) % 7])
    >>> fano.functions(), fano.size, sorted(fano.points()[1])
    ((0, 1, 2, 3, 4, 5, 6), 7, [1, 2, 4])
    """
    name = None if name is None else checked_name(name)
    parameters = None if parameters is None else checked_parameters(parameters)
    if size is not None:
        size = integer("size", size, at_least=1)
        check_bits("size", size.bit_length())
    values = _values(row)
    moves: list[Any] = ordered_items("generators", generators)
    for i, move in enumerate(moves):
        if not callable(move):
            raise InputError(f"generators[{i}] must be a callable on labels, found {reprlib.repr(move)}")
    try:
        (labels, permutations), unclosed = close_labels(values, moves), ""
    except LimitError as error:
        labels, permutations, unclosed = tuple(values), [], str(error)
    columns = {j: values[label] for j, label in enumerate(labels) if values.get(label)}
    action = Action(labels, columns, permutations)
    if basis is None:
        family = OrbitFamily(action, size, unclosed=unclosed)
    else:
        family = OrbitFamilyWithBasis(action, size, unclosed=unclosed)
        family._take_basis(basis)
    family._take_label(name, parameters)
    return family


def _values(row: object) -> dict[Hashable, int]:
    if isinstance(row, str | bytes) or not isinstance(row, Iterable):
        raise InputError(
            f"row must list labels, or map labels to integers, found a value of type {type(row).__name__}"
        )
    values: dict[Hashable, int] = {}
    for count, label in enumerate(islice(row, MAX_LABELS + 1)):
        if count == MAX_LABELS:
            raise LimitError(f"row has more than {MAX_LABELS} labels, which is the limit")
        value = row[label] if isinstance(row, Mapping) else 1
        if type(value) is not int:
            is_flag = isinstance(value, bool | np.bool_)
            value = int(value) if is_flag else integer(f"row[{function_text(label)}]", value)
        try:
            values[label] = value
        except TypeError:
            raise InputError(
                f"each label must be hashable, like a tuple or a frozenset, found {reprlib.repr(label)}"
            ) from None
    if not any(values.values()):
        raise InputError("row must hold at least one label whose value is not 0, found none")
    return values
