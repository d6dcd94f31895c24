"""The images of one row under a group that permutes the columns.

All the images have the same entries, so a row is stored as the columns that hold them. `RowTable` numbers the
images, one at a time or all at once, and knows where each generator takes each of them. `orbit_of_set` only
collects the images of a row of zeros and ones, so it needs no Python object for each, and reaches millions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from klp_exact.errors import LimitError

# Making a family imports this module, and must not wait for scipy.
if TYPE_CHECKING:
    from klp_exact.linalg.blocks import Block, Dense, Indices

MAX_ROWS = 1_000_000
MAX_ENTRIES = 30_000_000
_BATCH_ENTRIES = 500_000
_IMAGES_AT_ONCE = 4_000_000


def rows_at(columns: Dense, entries: Dense, width: int) -> Block:
    """Row x has ``entries[k]`` in column ``columns[x, k]``."""
    from scipy import sparse

    from klp_exact.linalg.blocks import check_dense_size

    count = len(columns)
    if entries.dtype == object:
        check_dense_size(count, width)
        rows = np.zeros((count, width), dtype=object)
        rows[np.arange(count)[:, None], columns] = entries
        return rows
    starts = np.arange(count + 1, dtype=np.int32 if columns.size < 2**31 else np.int64) * len(entries)
    arrays: Any = (np.tile(entries, count), columns.astype(np.int32).ravel(), starts)
    matrix = sparse.csr_array(arrays, (count, width))
    matrix.sort_indices()
    return matrix


@dataclass(frozen=True)
class ListedOrbit:
    """All the distinct rows, as `rows_at` takes them, and how each generator permutes them."""

    columns: Dense
    entries: Dense
    width: int
    symmetries: list[Indices]

    @cached_property
    def rows(self) -> Block:
        return rows_at(self.columns, self.entries, self.width)


class RowTable:
    """The distinct images of ``row`` that have been met, itself first. It maps a column to its entry."""

    def __init__(self, row: Mapping[int, int], generators: Sequence[Indices], width: int) -> None:
        self.width, self._generators = width, generators
        first = sorted(row, key=row.__getitem__)
        is_large = any(abs(value) >= 2**62 for value in row.values())
        self.entries: Dense = np.array([row[j] for j in first], dtype=object if is_large else np.int64)
        # Sorting the columns of equal entries makes the stored form unique.
        self._offsets = np.unique(self.entries, return_inverse=True)[1].astype(np.int64) * self.width
        self._keys: list[bytes] = []
        self._numbers: dict[bytes, int] = {}
        self._images: dict[tuple[int, int], int] = {}
        #: words[i − 1] = (generator, earlier row) gives row i.
        self.words: list[tuple[int, int]] = []
        self._number(np.array(first, dtype=np.intp))

    def __len__(self) -> int:
        return len(self._keys)

    def _stored(self, columns: Dense) -> Dense:
        return np.asarray(np.sort(columns + self._offsets) - self._offsets, dtype=np.int32)

    def _unpacked(self, keys: list[bytes]) -> Dense:
        return np.frombuffer(b"".join(keys), dtype=np.int32).reshape(len(keys), len(self.entries))

    def _number(self, columns: Indices) -> int:
        key = self._stored(columns).tobytes()
        number = self._numbers.setdefault(key, len(self._keys))
        if number == len(self._keys):
            if number >= MAX_ROWS or number * len(columns) > MAX_ENTRIES:
                raise LimitError(
                    f"the lattice is incomplete after {number} rows with {len(columns)} non-zero entries "
                    f"each. The orbit route's limits are {MAX_ROWS} rows and {MAX_ENTRIES} non-zero entries"
                )
            self._keys.append(key)
        return number

    def columns(self, row: int) -> Indices:
        """Where the row has its `entries`."""
        return np.frombuffer(self._keys[row], dtype=np.int32)

    def image(self, row: int, generator: int) -> int:
        """The number of the image, which joins the table if it is new."""
        word = generator, row
        if word not in self._images:
            self._images[word] = self._number(self._generators[generator][self.columns(row)])
            if len(self.words) + 1 < len(self):
                self.words.append(word)
        return self._images[word]

    def images(self, row: int) -> list[int]:
        return [self.image(row, generator) for generator in range(len(self._generators))]

    def block(self, rows: Iterable[int]) -> Block:
        return rows_at(self._unpacked([self._keys[row] for row in rows]), self.entries, self.width)

    def listed(self, most: int) -> ListedOrbit | None:
        """The whole orbit, breadth first, or None past ``most`` rows. The table is unchanged."""
        keys, length = self._keys[:1], len(self.entries)
        numbers = {keys[0]: 0}
        images: list[list[int]] = [[] for _ in self._generators]
        done, step = 0, max(1, _BATCH_ENTRIES // max(1, length))
        while done < len(keys):
            batch = self._unpacked(keys[done : done + step])
            done += len(batch)
            for generator, found in zip(self._generators, images, strict=True):
                moved = self._stored(generator[batch])
                for key in moved.view(f"V{4 * length}").ravel().tolist() if length else [b""]:
                    found.append(numbers.setdefault(key, len(keys)))
                    if len(numbers) > len(keys):
                        keys.append(key)
                if len(keys) > most:
                    return None
        return ListedOrbit(self._unpacked(keys), self.entries, self.width, list(np.array(images, np.intp)))


def orbit_of_set(
    seed: Indices,
    generators: Sequence[Indices],
    degree: int,
    most_entries: int,
    spend: Callable[[float], None],
) -> Dense | None:
    """Each image once, as an increasing row, with ``seed`` first. None past ``most_entries`` in all.

    ``spend`` is told the cost of each step, in microseconds.
    """
    both_ways = [move for g in generators for move in (g, np.argsort(g))]
    moves = list({move.tobytes(): move for move in (move.astype(np.int32) for move in both_ways)}.values())
    identity = np.arange(degree)
    moved = [move != identity for move in moves]
    levels = [np.sort(seed).astype(np.int32)[None, :]]
    # With the inverses among the moves, an image lies in the next level, in this one or in the one before.
    previous = current = _keys(levels[0], degree)
    held = 0
    while len(level := levels[-1]):
        held += level.size
        if held > most_entries:
            return None
        columns = np.ascontiguousarray(level.T).astype(np.intp)
        found, waiting = [current[:0]], 0
        for move, is_moved in zip(moves, moved, strict=True):
            spend(30 + level.size / 300)
            images = move[level[is_moved[columns].any(axis=0)]]
            spend(images.size / 22)  # mostly for sorting them among the others
            images.sort(axis=1)
            found.append(_keys(images, degree))
            if (waiting := waiting + images.size) > _IMAGES_AT_ONCE:
                found, waiting = [_new(found, previous, current)], 0
                if held + len(found[0]) * len(seed) > most_entries:
                    return None
        previous, current = current, _new(found, previous, current)
        levels.append(_sets(current, degree, len(seed)))
    return np.concatenate(levels)


def _new(found: list[Dense], *known: Dense) -> Dense:
    keys = np.sort(np.concatenate(found))
    keys = np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])
    for old in known:
        keys = keys[old[np.minimum(np.searchsorted(old, keys), len(old) - 1)] != keys]
    return keys


def _keys(sets: Dense, degree: int) -> Dense:
    """A sortable value from which `_sets` gets each row back: a number if that fits, or its bytes."""
    size = sets.shape[1]
    if degree**size < 2**63:
        return np.asarray(sets @ degree ** np.arange(size, dtype=np.int64))
    return np.ascontiguousarray(sets).view(f"V{4 * size}")[:, 0]


def _sets(keys: Dense, degree: int, size: int) -> Dense:
    if keys.dtype == np.int64:
        return np.asarray(keys[:, None] // degree ** np.arange(size, dtype=np.int64) % degree, dtype=np.int32)
    return keys.view(np.int32).reshape(-1, size)
