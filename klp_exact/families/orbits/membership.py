"""Whether a row is an image of the first one, without listing the images.

Move one of its columns onto a column of the first row. Then move another, with elements that fix the first,
and so on, turning back when the two rows differ in what they hold on some orbit of the elements still in use.
Those elements are random, so they may be too few: a success is a proof, and a failure is not.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from random import Random

import numpy as np

from klp_exact.families.orbits.action import Action
from klp_exact.groups.elements import random_elements
from klp_exact.groups.orbits import orbit_labels, paths_to
from klp_exact.linalg.blocks import Indices

_ELEMENTS = 12
_MAX_TRIES = 20_000
_MAX_HELD_ENTRIES = 60_000_000
_MAX_PAIRS = 20_000_000


class _Level:
    """A group, its orbits, and a way to bring any column of the orbit of ``base`` to it."""

    def __init__(self, generators: Sequence[Indices], columns: Indices, colours: Indices, width: int) -> None:
        self.orbits = orbit_labels(generators, width)
        self._colours = colours * width
        self.tally = self.tally_of(columns)
        # A colour that fills an orbit stays in place. With no other left, equal tallies mean equal rows.
        _, kind, times = np.unique(
            self.orbits[columns] + self._colours, return_inverse=True, return_counts=True
        )
        loose = np.flatnonzero(times[kind] < np.bincount(self.orbits)[self.orbits[columns]])
        self.place = int(loose[0]) if len(loose) else None
        if self.place is not None:
            self.base = int(columns[self.place])
            steps = 30 + 4 * len(generators)
            mixed = random_elements(
                generators, Random(0), start=np.arange(width), first_steps=steps, steps=10
            )
            self._moves = [*generators, *islice(mixed, _ELEMENTS)]
            self._towards = paths_to(self.base, self._moves)

    def tally_of(self, columns: Indices) -> bytes:
        return np.sort(self.orbits[columns] + self._colours).tobytes()

    def to_base(self, columns: Indices, place: int) -> Indices:
        while columns[place] != self.base:
            columns = self._moves[self._towards[columns[place]]][columns]
        return columns

    def stabiliser(self) -> list[Indices]:
        return [self.to_base(element, self.base) for element in self._moves[-_ELEMENTS:]]

    def choices(self, columns: Indices) -> Iterator[Indices]:
        fits = (self._towards[columns] >= 0) & (self._colours == self._colours[self.place])
        return (self.to_base(columns, place) for place in np.flatnonzero(fits).tolist())


class Membership:
    def __init__(self, action: Action) -> None:
        row, generators, width = action.row, action.generators, len(action.labels)
        self._generators, self._width, self._first = generators, width, self._columns(row)
        number = {value: i for i, value in enumerate(sorted(set(row.values())))}
        self._colours = np.array([number[value] for value in sorted(row.values())])
        self._levels = [_Level(generators, self._first, self._colours, width)]

    @staticmethod
    def _columns(row: Mapping[int, int]) -> Indices:
        return np.array(sorted(row, key=row.__getitem__), dtype=np.intp)

    def holds(self, row: Mapping[int, int]) -> bool | None:
        """For a row with the same values as the first. None if neither answer is proved."""
        columns = self._columns(row)
        if self._levels[0].tally_of(columns) != self._levels[0].tally:
            return False
        if self._is_reached(columns):
            return True
        has_few_pairs = self._width**2 * len(self._generators) <= _MAX_PAIRS
        return False if has_few_pairs and self._pairs(columns) != self._pairs(self._first) else None

    def _is_reached(self, columns: Indices) -> bool:
        levels, branches = self._levels, [iter([columns])]
        for _ in range(_MAX_TRIES):
            if not branches or 2 * _ELEMENTS * self._width * len(branches) > _MAX_HELD_ENTRIES:
                break
            if len(branches) > len(levels):
                levels.append(_Level(levels[-1].stabiliser(), self._first, self._colours, self._width))
            level, moved = levels[len(branches) - 1], next(branches[-1], None)
            if moved is None:
                branches.pop()
            elif level.tally_of(moved) == level.tally:
                if level.place is None:
                    return True
                branches.append(level.choices(moved))
        return False

    @cached_property
    def _pair_orbits(self) -> Indices:
        moves = [(g[:, None] * self._width + g).ravel() for g in self._generators]
        return orbit_labels(moves, self._width**2).reshape(self._width, self._width)

    def _pairs(self, columns: Indices) -> bytes:
        """How often each pair of values stands on each orbit of pairs of columns. Every image agrees."""
        colours = self._colours[:, None] * len(columns) + self._colours
        return np.sort(self._pair_orbits[np.ix_(columns, columns)] + colours * self._width**2, None).tobytes()
