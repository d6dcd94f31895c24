"""The strength of a plain, mixed-level or ordered array."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import Any

import numpy as np

from klp_exact._support.arguments import integer, ordered_items, shown
from klp_exact._support.digits import brief, decimal, parse_integer
from klp_exact._support.report import Table
from klp_exact.arrays.array import Array
from klp_exact.arrays.strength.counting import Face, array_strength, distinct_rows, uneven_tuple
from klp_exact.arrays.strength.verdicts import StrengthReport, limit_notes
from klp_exact.errors import InputError, LimitError

MAX_LEVEL = 2**31 - 1
_SIGNS = ({"+", "-"}, {"1", "-1"}, {"+1", "-1"}, {"1.0", "-1.0"})


@dataclass(frozen=True)
class ArrayWitness:
    """A tuple that occurs ``found`` times on ``columns``, not ``needed``. None is an unseen symbol."""

    columns: tuple[int, ...]
    symbols: tuple[str | None, ...]
    found: int
    needed: Fraction

    def to_json(self) -> dict[str, Any]:
        return {
            "columns": list(self.columns),
            "tuple": list(self.symbols),
            "found": self.found,
            "needed": decimal(self.needed),
        }

    def __str__(self) -> str:
        symbols = ", ".join("an unseen symbol" if symbol is None else symbol for symbol in self.symbols)
        columns = _columns(self.columns, most=len(self.columns))
        return f"{columns}, tuple ({symbols}): found {self.found}, needed {brief(self.needed)}"


@dataclass(frozen=True, repr=False)
class ArrayCheck(StrengthReport):
    """The strength of an array, as `check_array` found it.

    ``index`` is how often each tuple occurs on ``strength`` columns. It is None if the columns have different
    numbers of symbols. ``simple`` says that no row repeats, and ``witness`` shows where the next strength
    fails.
    """

    rows: int
    columns: int
    depth: int
    levels: tuple[int, ...]
    index: int | None
    distinct_rows: int
    witness: ArrayWitness | None

    def to_json(self) -> dict[str, Any]:
        return {
            "rows": self.rows,
            "columns": self.columns,
            "depth": self.depth,
            "levels": list(self.levels),
            "index": self.index,
            "distinct_rows": self.distinct_rows,
            **self._shared_json(),
        }

    def _tables(self) -> Sequence[Table]:
        title = f"Array, {self.rows} × {self.columns}"
        if self.depth > 1:
            title += f", in blocks of {self.depth}"
        powers = " ".join(f"{level}^{len(list(run))}" for level, run in groupby(self.levels))
        index: dict[str, object] = {} if self.index is None else {"index": self.index}
        repeat = f"{self.distinct_rows} of the rows are distinct"
        return [self._table(title, {"levels": powers}, index, repeat)]


def check_array(
    rows: Any,
    *,
    depth: int | None = None,
    strength: int | None = None,
    levels: int | Iterable[int] | None = None,
) -> ArrayCheck:
    """The strength of an array: the largest t such that, on any t columns, all tuples occur equally often.

    ``rows`` is an `Array` or any table of hashable symbols. With ``depth`` r the array is an ordered one: its
    columns form blocks of r, and only the sets that take the first few columns of each block are tested. A
    column is assumed to have only the symbols seen in it, unless ``levels`` gives their number.

    If you pass ``strength``, the result is true only if that strength is proven, and little work is spent on
    higher ones. If the search stops early, the result's ``exact`` is false and its ``strength`` is a lower
    bound.

    >>> result = check_array(["000", "011", "101", "110"])
    >>> result.strength, result.index, result.simple
    (2, 1, True)
    >>> print(result.witness)
    columns 1, 2, 3, tuple (0, 0, 0): found 1, needed 1/2
    >>> bool(check_array(["000", "011", "101", "110"], strength=3))
    False
    """
    required = None if strength is None else integer("strength", strength, at_least=0)
    array = rows if isinstance(rows, Array) else Array.of(rows)
    height, width = array.shape
    if not height or not width:
        raise InputError(f"the array must have a row and a column, found the shape {array.shape}")
    marked = 1 if array.depth is None else array.depth
    depth = integer("depth", marked if depth is None else depth, at_least=1)
    if width % depth:
        raise InputError(f"depth must divide the number of columns, {width}, found {brief(depth)}")
    sizes = _levels(array, levels)
    reached, face = array_strength(array.codes, sizes, depth, required)
    exact = face is not None or reached == width
    distinct = distinct_rows(array.codes, sizes)
    notes = limit_notes(reached, exact, required, width, "number of columns")
    if levels is None:
        notes += (_stray_notes(array) if reached == 0 else []) or _level_notes(array)
    if depth == 1 and _is_hadamard(array):
        notes.append(
            "This is a Hadamard matrix, checked as stored. Scaling each row to start with + and dropping the "
            f"first column gives a {height} × {width - 1} array of strength 2."
        )
    return ArrayCheck(
        strength=reached,
        exact=exact,
        required=required,
        simple=distinct == height,
        notes=tuple(notes),
        rows=height,
        columns=width,
        depth=depth,
        levels=sizes,
        index=height // sizes[0] ** reached if len(set(sizes)) == 1 else None,
        distinct_rows=distinct,
        witness=None if face is None else _witness(array, sizes, face),
    )


def _levels(array: Array, levels: int | Iterable[int] | None) -> tuple[int, ...]:
    seen = tuple(map(len, array.symbols))
    if levels is None:
        return seen
    stated = list(ordered_items("levels", levels)) if isinstance(levels, Iterable) else [levels] * len(seen)
    if len(stated) != len(seen):
        raise InputError(
            f"levels must be one number, or one for each of {len(seen)} columns, found {len(stated)}"
        )
    sizes = tuple(integer("each level", level, at_least=1) for level in stated)
    for number, size, count in zip(array.columns, sizes, seen, strict=True):
        if size < count:
            raise InputError(f"levels must allow the {count} symbols in column {number}, found {size}")
        if size > MAX_LEVEL:
            raise LimitError(f"column {number} has {brief(size)} levels; the limit is {MAX_LEVEL}")
    return sizes


def _witness(array: Array, levels: Sequence[int], face: Face) -> ArrayWitness:
    uneven = uneven_tuple(array.codes, levels, face)
    if uneven is None:
        raise RuntimeError(f"two counts of the columns {face} disagree")
    codes, found, needed = uneven
    names = [
        array.symbols[j][c] if c < len(array.symbols[j]) else None for j, c in zip(face, codes, strict=True)
    ]
    return ArrayWitness(tuple(array.columns[j] for j in face), tuple(names), found, needed)


def _stray_notes(array: Array) -> list[str]:
    """A symbol that occurs once among others that repeat is more often a slip than a level."""
    notes = []
    for number, symbols, codes in zip(array.columns, array.symbols, array.codes.T, strict=True):
        counts = np.bincount(codes)
        if len(strays := np.flatnonzero(counts == 1)) == 1 and len(counts) > 2:
            row = int(np.argmax(codes == strays[0])) + 1
            notes.append(
                f"In column {number}, {shown(symbols[strays[0]])} occurs only in row {row}. It counts as a "
                "level of its own, so correct it if it is a slip."
            )
    return notes[:5]


def _level_notes(array: Array) -> list[str]:
    """Where the symbols seen may not be the whole alphabet."""
    most = max(map(len, array.symbols))
    gapped = {symbols for symbols in set(array.symbols) if _has_gap(symbols)}
    pairs = list(zip(array.columns, array.symbols, strict=True))
    notes = []
    if constant := [number for number, symbols in pairs if len(symbols) == 1]:
        notes.append(
            f"Only one symbol occurs in {_columns(constant)}, which counts as one level. With a "
            "larger alphabet the strength can be lower; --levels states the sizes."
        )
    if short := [number for number, symbols in pairs if 1 < len(symbols) < most or symbols in gapped]:
        notes.append(
            "Each column is taken to have only the symbols seen in it. If one is missing from "
            f"{_columns(short)}, give --levels."
        )
    return notes


def _columns(numbers: Sequence[int], most: int = 12) -> str:
    """As in "column 3" or "columns 1, 2", cut short after ``most``."""
    noun = "column" if len(numbers) == 1 else "columns"
    more = f" and {len(numbers) - most} more" if len(numbers) > most else ""
    return f"{noun} {', '.join(map(str, numbers[:most]))}{more}"


def _has_gap(symbols: Sequence[str]) -> bool:
    """Whether these are small counting numbers with one or two left out, such as 0, 1, 3."""
    numbers = [number for symbol in symbols if (number := parse_integer(symbol)) is not None]
    return (
        len(numbers) == len(symbols)
        and min(numbers) >= 0
        and 0 < max(numbers) - min(1, *numbers) + 1 - len(numbers) <= 2
    )


def _is_hadamard(array: Array) -> bool:
    order = array.shape[0]
    seen = set().union(*array.symbols)
    if array.shape[1] != order or order % 4 or seen not in _SIGNS:
        return False
    positive = [np.array([not symbol.startswith("-") for symbol in symbols]) for symbols in array.symbols]
    plus = np.array([flags[column] for flags, column in zip(positive, array.codes.T, strict=True)])
    normalised = (plus[1:] ^ plus[0]).T.astype(np.uint8)
    return array_strength(normalised, (2,) * (order - 1), 1, 2)[0] >= 2
