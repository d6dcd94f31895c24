"""What designs, permutations and subspaces share: a 0/1 matrix with the same number of ones in each row."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from klp_exact._support.size_limits import check_entries
from klp_exact.families.base import Family, defines
from klp_exact.families.locality import Locality
from klp_exact.families.parts.arguments import row_range
from klp_exact.geometry.generators import rotation_and_swap as rotation_and_swap
from klp_exact.groups.rows import rows_at

if TYPE_CHECKING:
    from klp_exact.linalg.blocks import Block, Indices

#: Objects along the first axis, each an array of numbers that are not negative.
Listing = NDArray[Any]

_BATCH_ENTRIES = 2_000_000


def listing(tuples: Iterable[Iterable[int]], width: int) -> Listing:
    return np.fromiter(chain.from_iterable(tuples), dtype=np.int32).reshape(-1, width)


class Index:
    """Finds objects in a listing that is in lexicographic order."""

    def __init__(self, objects: Listing) -> None:
        self._width = objects[0].size
        self._base = int(objects.max()) + 1
        self._keys = self._encode(objects)

    def positions(self, objects: Listing) -> NDArray[np.int64]:
        """The position of each object, in one flat array. Each must be in the listing."""
        return np.searchsorted(self._keys, self._encode(objects)).astype(np.int64)

    def _encode(self, objects: Listing) -> Listing:
        flat = objects.reshape(-1, self._width)
        if self._width < 63 and self._base**self._width < 2**63:
            return np.asarray(flat @ self._base ** np.arange(self._width - 1, -1, -1, dtype=np.int64))
        # Big-endian bytes compare as the tuples do.
        return np.ascontiguousarray(flat, dtype=">u4").view(f"S{4 * self._width}").ravel()


def adjacent_swaps(family: Family, n: int) -> Iterator[Indices]:
    """(0 1), (1 2), ..., (n − 2 n − 1), unless that many generators of the family would not fit."""
    check_entries(f"the generators of {family}", (n - 1) * family.function_count)
    for i in range(n - 1):
        swap = np.arange(n)
        swap[[i, i + 1]] = i + 1, i
        yield swap


class IncidenceFamily(Family):
    """A family whose points and columns are sorted listings, and whose entries say which are incident.

    Its group must be transitive on the columns too.
    """

    _size: int
    _function_count: int
    _ones_per_row: int
    #: How many numbers describe a point, and a column.
    _widths: tuple[int, int]

    @abstractmethod
    def _list_points(self) -> Listing: ...

    @abstractmethod
    def _list_columns(self) -> Listing: ...

    @abstractmethod
    def _incident(self, points: Listing) -> Listing:
        """For each point, the columns where it has a one."""

    @abstractmethod
    def _images(self, points: Listing) -> Iterable[Listing]:
        """The images of the points under each generator of a transitive group of symmetries."""

    @property
    def parameters(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in self._meanings}

    @property
    def size(self) -> int:
        return self._size

    @property
    def function_count(self) -> int:
        return self._function_count

    @property
    def nonzeros(self) -> int:
        return self.size * self._ones_per_row

    @property
    def _index_per_point(self) -> Fraction:
        return Fraction(self._ones_per_row, self.function_count)

    def rows(self, start: int, stop: int) -> Block:
        start, stop = row_range(start, stop, self.size)
        check_entries("these rows", (stop - start) * self._ones_per_row)
        columns = self._ones_of(self._points[start:stop])
        columns.sort(axis=1)
        return rows_at(columns, np.ones(self._ones_per_row, dtype=np.int64), self.function_count)

    def _ones_of(self, points: Listing) -> Listing:
        """For each point, the numbers of the columns where it has a one."""
        index, ones = self._column_index, self._ones_per_row
        columns = np.empty((len(points), ones), dtype=np.int32)
        step = max(1, _BATCH_ENTRIES // (ones * self._widths[1]))
        for i in range(0, len(points), step):
            columns[i : i + step] = index.positions(self._incident(points[i : i + step])).reshape(-1, ones)
        return columns

    def symmetries(self) -> Sequence[NDArray[np.int64]]:
        """Generators of a transitive group."""
        index = Index(self._points)
        return [index.positions(images) for images in self._images(self._points)]

    def _acting(self, first: Listing, images: Iterable[Listing]) -> tuple[dict[int, int], list[Indices]]:
        """`_row_and_generators`, from point 0 and the images of the columns under each generator."""
        if self.function_count == 1:
            return {0: 1}, []
        index = self._column_index
        ones = sorted(index.positions(self._incident(first[None])).tolist())
        return dict.fromkeys(ones, 1), list(map(index.positions, images))

    def _locality(self, basis: Sequence[Hashable] | None = None) -> Locality | None:
        return _IncidenceLocality(self) if basis is None and defines(type(self), "_member") else None

    @cached_property
    def _points(self) -> Listing:
        check_entries(f"the points of {self}", self.size * self._widths[0])
        return self._list_points()

    @cached_property
    def _columns(self) -> Listing:
        check_entries(f"the functions of {self}", self.function_count * self._widths[1])
        return self._list_columns()

    @cached_property
    def _column_index(self) -> Index:
        return Index(self._columns)


class SymbolFamily(IncidenceFamily):
    """Its points are made of symbols, which may be renamed at will. Points and columns are sets of atoms."""

    #: How many there are.
    _symbols: int

    @abstractmethod
    def _renamed(self, points: Listing, move: Listing) -> Listing:
        """The points, with each symbol s replaced by ``move[s]``."""

    @abstractmethod
    def _renamed_atoms(self, move: Listing) -> Listing:
        """The same renaming, as a permutation of the atoms."""

    @abstractmethod
    def _atoms(self) -> tuple[Listing, Listing, Listing]:
        """The atoms of some lines, whose automorphisms are symmetries; of each point; and of each column."""

    def _renamed_rows(self, move: Listing) -> NDArray[np.int64]:
        return Index(self._points).positions(self._renamed(self._points, move))


def _as_tuples(part: Any) -> Hashable:
    return tuple(map(_as_tuples, part)) if isinstance(part[0], list) else tuple(part)


class _IncidenceLocality(Locality):
    def __init__(self, family: IncidenceFamily) -> None:
        self._family, self.count, self.row_norm = family, family.function_count, family._ones_per_row
        check_entries(f"a row of {family}", self.row_norm * family._widths[1])
        self.means = {next(iter(self.row(family._first_point()))): family._index_per_point}

    def member(self, point: Any) -> Hashable | None:
        return self._family._member(point)

    def row(self, point: Any) -> dict[Hashable, int]:
        try:
            points = np.array([point], dtype=np.int64)
        except OverflowError:
            points = np.array([point], dtype=object)
        columns = self._family._incident(points)
        return dict.fromkeys(
            map(_as_tuples, columns.reshape(self.row_norm, -1, *points.shape[2:]).tolist()), 1
        )

    def point(self, row: Mapping[Any, int]) -> Hashable:
        parts = sorted({part for label in row for part in label})
        if not parts or not isinstance(parts[0], tuple):
            return tuple(parts)
        # The labels hold the rows of the reduced echelon form: the vectors that are 0 at the other pivots.
        pivots = {vector.index(1) for vector in parts}
        return tuple(vector for vector in reversed(parts) if sum(vector[i] != 0 for i in pivots) == 1)
