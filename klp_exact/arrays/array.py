"""An array of symbols, and a list of blocks."""

from __future__ import annotations

import reprlib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from klp_exact.errors import InputError

_MAX_TABULATED_RANGE = 1 << 16


@dataclass(frozen=True, eq=False, repr=False)
class Array:
    """An N × k table of symbols.

    ``codes[i, j]`` numbers the symbol in row i and column j from 0, and ``symbols[j]`` lists that column's
    symbols as they were written. ``columns`` holds each column's number in its file, from 1. ``depth`` is
    the number of columns in a block, or None where no blocks are marked.

    >>> array = Array.of([["low", 1], ["high", -1]])
    >>> array.symbols, array.codes.tolist()
    ((('high', 'low'), ('-1', '1')), [[1, 1], [0, 0]])
    """

    codes: NDArray[np.integer[Any]]
    symbols: tuple[tuple[str, ...], ...]
    columns: tuple[int, ...]
    depth: int | None = None

    @classmethod
    def of(cls, rows: Any, *, columns: Iterable[int] | None = None, depth: int | None = None) -> Array:
        """The array with these rows of hashable symbols. ``columns`` gives the columns their numbers."""
        if hasattr(rows, "to_numpy"):  # iterating over a data frame gives its headings
            rows = rows.to_numpy()
        if isinstance(rows, np.ndarray) and rows.ndim != 2:
            raise InputError(f"rows must be a table with 2 axes, found the shape {rows.shape}")
        if type(rows) is np.ndarray and rows.dtype.kind in "iu" and rows.size:
            coded = [_code_integers(np.ascontiguousarray(column)) for column in rows.T]
        else:
            coded = [_code_symbols(column, j) for j, column in enumerate(_transpose(rows), 1)]
        numbers = tuple(range(1, len(coded) + 1) if columns is None else columns)
        if len(numbers) != len(coded):
            raise InputError(f"columns must number all {len(coded)} columns, found {len(numbers)} numbers")
        codes = np.array([codes for codes, _ in coded]).T
        codes.flags.writeable = False
        return cls(codes, tuple(symbols for _, symbols in coded), numbers, depth)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self.codes.shape[0], self.codes.shape[1]

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Array)
            and (self.symbols, self.columns, self.depth) == (other.symbols, other.columns, other.depth)
            and np.array_equal(self.codes, other.codes)
        )

    def __hash__(self) -> int:
        return hash((self.shape, self.symbols, self.columns, self.depth))

    def __repr__(self) -> str:
        return f"<Array of {self.shape[0]} rows and {self.shape[1]} columns>"


@dataclass(frozen=True)
class BlockList:
    """Blocks as tuples of indices into ``points``, which holds the points' names.

    >>> BlockList(((0, 1), (1, 2)), ("a", "b", "c")).points
    ('a', 'b', 'c')
    """

    blocks: tuple[tuple[int, ...], ...]
    points: tuple[str, ...]


def number_symbols(distinct: Iterable[Hashable], where: str) -> dict[Hashable, int]:
    """Number symbols from 0: numbers by size, then words alphabetically."""

    def order(symbol: Any) -> tuple[int, Any, str]:
        if isinstance(symbol, Real):
            return 0, symbol, ""
        try:
            return 0, int(str(symbol)), str(symbol)
        except ValueError:
            return 1, 0, str(symbol)

    symbols = list(distinct)
    for symbol in symbols:
        if symbol is None or str(symbol != symbol) != "False":  # NaN, or the NA of pandas, which is no bool
            raise InputError(f"{where} must have no missing value, found {symbol}")
    if len(set(map(str, symbols))) < len(symbols):
        raise InputError(f"{where} must not hold two symbols that are written alike, such as 1 and '1'")
    return {symbol: code for code, symbol in enumerate(sorted(symbols, key=order))}


def _transpose(rows: Any) -> list[tuple[Any, ...]]:
    if isinstance(rows, str | bytes):
        raise InputError("rows must be a table, found a string; check_file reads a file")
    try:
        table = rows.tolist() if isinstance(rows, np.ndarray) else [tuple(row) for row in rows]
    except TypeError:
        raise InputError(f"rows must be a sequence of rows, found {reprlib.repr(rows)}") from None
    if not table or not table[0]:
        raise InputError("rows must have at least one row and one column, found none")
    for number, row in enumerate(table, 1):
        if len(row) != len(table[0]):
            raise InputError(f"row {number} must have {len(table[0])} entries like row 1, found {len(row)}")
    return list(zip(*table, strict=True))


def _code_symbols(column: Sequence[Any], number: int) -> tuple[NDArray[Any], tuple[str, ...]]:
    try:
        distinct = dict.fromkeys(column)
    except TypeError as error:
        raise InputError(f"column {number} must hold hashable symbols, found an {error}") from None
    code = number_symbols(distinct, f"column {number}")
    codes = np.fromiter(map(code.__getitem__, column), np.min_scalar_type(len(code) - 1), len(column))
    return codes, tuple(map(str, code))


def _code_integers(column: NDArray[Any]) -> tuple[NDArray[Any], tuple[str, ...]]:
    low, high = int(column.min()), int(column.max())
    if max(-low, high) > _MAX_TABULATED_RANGE:
        values, codes = np.unique(column, return_inverse=True)
        return codes.astype(np.min_scalar_type(len(values) - 1)), tuple(map(str, values.tolist()))
    offsets = column.astype(np.intp) - low
    seen = np.bincount(offsets).nonzero()[0]
    code = np.zeros(high - low + 1, np.min_scalar_type(len(seen) - 1))
    code[seen] = np.arange(len(seen))
    return code[offsets], tuple([str(low + offset) for offset in seen.tolist()])
