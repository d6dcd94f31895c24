"""Other libraries' matrices, in and out."""

from __future__ import annotations

import logging
import numbers
import reprlib
from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from math import lcm
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat
from scipy import sparse

from klp_exact._support.arguments import check_unmasked
from klp_exact._support.digits import brief
from klp_exact.errors import InputError
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense

if TYPE_CHECKING:
    import sympy

#: A list of rows, or a numpy, scipy sparse, sympy or flint matrix, or what ``read_matrix`` returns.
MatrixLike: TypeAlias = Any
#: A sequence of numbers, or a matrix with one row or one column.
VectorLike: TypeAlias = Any

# Past 2^53 a double may be a rounded integer; a narrower float gets there sooner.
_FLOAT_RULE = "a float is taken only when it is a whole number that its type holds without rounding"


def as_block(matrix: MatrixLike, name: str = "matrix") -> Block:
    """An integer matrix in its working form. The result may share memory with the argument."""
    block = _exact_entries(matrix, name)
    if block.dtype == object and Fraction in map(type, block.flat):
        for (i, j), value in np.ndenumerate(block):
            if type(value) is not int:
                raise InputError(f"{name}[{i}][{j}] must be an integer, found {brief(value)}")
    return block


def as_scaled_columns(matrix: MatrixLike, name: str = "matrix") -> tuple[Block, list[int]]:
    """A rational matrix with each column multiplied by its least common denominator, and those factors."""
    block = _exact_entries(matrix, name)
    if block.dtype != object:
        return block, [1] * block.shape[1]
    factors = [lcm(*(value.denominator for value in column)) for column in block.T]
    scaled = np.frompyfunc(int, 1, 1)(block * np.array(factors, dtype=object))
    return blocks.narrow(scaled), factors


def as_scaled_vector(vector: VectorLike, length: int, name: str = "vector") -> tuple[Dense, int]:
    """A rational vector as one row of numerators and their least common denominator."""
    if sparse.issparse(vector):
        vector = _sparse_vector(vector, name)
    is_matrix = hasattr(vector, "nrows") or len(getattr(vector, "shape", ())) == 2
    entries = blocks.dense(_exact_entries(vector if is_matrix else [vector], name))
    if 1 not in entries.shape or entries.size != length:
        raise InputError(f"{name} must have {length} entries, found {' × '.join(map(str, entries.shape))}")
    values = entries.ravel().tolist()
    denominator = lcm(*(value.denominator for value in values))
    numerators = [value.numerator * (denominator // value.denominator) for value in values]
    return blocks.narrow(np.array([numerators], dtype=object)), denominator


def to_flint(matrix: MatrixLike) -> fmpz_mat:
    """The same integer matrix as a flint ``fmpz_mat``."""
    return blocks.to_flint(as_block(matrix))


def to_numpy(matrix: MatrixLike) -> Dense:
    """The same integer matrix as a numpy array: int64 if each entry is below 2^62, else Python ints.

    >>> to_numpy(fmpz_mat(0, 3)).shape
    (0, 3)
    """
    return blocks.dense(as_block(matrix)).copy()


def to_sympy(matrix: MatrixLike) -> sympy.Matrix:
    """The same integer matrix as a sympy ``Matrix``."""
    import sympy

    entries = blocks.dense(as_block(matrix))
    return sympy.Matrix(*entries.shape, entries.ravel().tolist())


def _exact_entries(matrix: MatrixLike, name: str) -> Block:
    """A block, except that its Python entries may be Fractions."""
    # What read_matrix returns. In a data frame, the attribute would be a column of that name.
    if not hasattr(matrix, "iloc") and not callable(entries := getattr(matrix, "entries", list)):
        matrix = entries
    if isinstance(matrix, fmpz_mat):
        return blocks.from_flint(matrix)
    if sparse.issparse(matrix):
        return _from_sparse(matrix, name)
    check_unmasked(name, matrix)
    if isinstance(matrix, np.ndarray):
        return _from_numpy(np.asarray(matrix), name)
    if isinstance(matrix, fmpq_mat):
        return _from_rows(matrix.tolist(), matrix.ncols(), name)
    if type(matrix).__module__.startswith("sympy") and len(getattr(matrix, "shape", ())) == 2:
        return _from_rows(_sympy_rows(matrix, name), int(matrix.shape[1]), name)
    if hasattr(matrix, "__array__"):
        return _from_numpy(np.asarray(matrix, dtype=object), name)
    rows = [_listed(row, f"{name}[{i}]", "numbers") for i, row in enumerate(_listed(matrix, name, "rows"))]
    return _from_rows(rows, len(rows[0]) if rows else 0, name)


def _sympy_rows(matrix: Any, name: str) -> list[list[Any]]:
    if all(isinstance(side, numbers.Integral) for side in matrix.shape):
        for method in ("to_Matrix", "as_explicit"):
            if hasattr(matrix, method):
                matrix = getattr(matrix, method)()
        if hasattr(matrix, "tolist"):
            return list(matrix.tolist())
    raise InputError(f"{name} must have explicit entries, found a sympy {type(matrix).__name__}")


def _listed(value: Any, name: str, items: str) -> list[Any]:
    if getattr(value, "ndim", None) == 1 and sparse.issparse(value):
        value = blocks.dense(_sparse_vector(value, name))[0]
    if not isinstance(value, Iterable) or isinstance(value, str | bytes | Mapping | Set):
        raise InputError(f"{name} must be a list of {items}, found a value of type {type(value).__name__}")
    return list(value)


def _sparse_vector(vector: Any, name: str) -> Block:
    return _from_sparse(vector.reshape(1, -1) if vector.ndim == 1 else vector, name)


def _from_sparse(matrix: Any, name: str) -> Block:
    if matrix.ndim != 2:
        raise InputError(f"{name} must have two dimensions, found shape {matrix.shape}")
    is_canonical = matrix.format == "csr" and matrix.dtype == np.int64 and matrix.has_canonical_format
    if is_canonical and matrix.data.all() and blocks.largest(matrix) < blocks.WORD:
        return sparse.csr_array(matrix)
    stored, places = _merged(matrix.tocoo(), name)
    values = _from_numpy(stored.reshape(1, -1), f"the stored entries of {name}")[0]
    if values.dtype == object:
        blocks.check_dense_size(*matrix.shape)
        result = np.zeros(matrix.shape, dtype=object)
        result[places] = values
        return blocks.narrow(result)
    block = sparse.csr_array((values, places), shape=matrix.shape)
    block.eliminate_zeros()
    return block


def _merged(entries: Any, name: str) -> tuple[Dense, tuple[Dense, Dense]]:
    """One value for each place. Repeats add up as in ``toarray``: in their own type, in the order stored."""
    order = np.lexsort((entries.col, entries.row))
    rows, columns, stored = entries.row[order], entries.col[order], entries.data[order]
    is_first = np.ones(len(order), dtype=bool)
    is_first[1:] = (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])
    if is_first.all():
        return stored, (rows, columns)
    starts = np.flatnonzero(is_first)
    sums = np.zeros(len(starts), dtype=stored.dtype)
    with np.errstate(all="ignore"):
        np.add.at(sums, np.cumsum(is_first) - 1, stored)
    if stored.dtype.kind in "iu":
        wide = np.int64 if blocks.largest(stored) * len(stored) < blocks.WORD else object
        exact = np.add.reduceat(stored.astype(wide), starts)
        for k in np.flatnonzero(exact != sums.astype(wide))[:1]:
            logging.getLogger(__name__).warning(
                "The repeated entries at %s add up to %d, which %s wraps around to %d. That value is taken, "
                "as in toarray(); build the matrix with a wider type to keep the sum.",
                f"{name}[{rows[starts[k]]}][{columns[starts[k]]}]",
                exact[k],
                stored.dtype,
                sums[k],
            )
    return sums, (rows[starts], columns[starts])


def _from_numpy(array: Dense, name: str) -> Block:
    if array.ndim != 2:
        raise InputError(f"{name} must have two dimensions, found shape {array.shape}")
    if array.dtype.kind in "biu":
        return array.astype(np.int64 if blocks.largest(array) < blocks.WORD else object, copy=False)
    if array.dtype.kind == "f" and _whole(array).all():
        return array.astype(np.int64)
    return _from_rows(
        array.tolist() if array.dtype == object else [list(row) for row in array], array.shape[1], name
    )


def _whole(floats: Any) -> Any:
    exact_below = 2.0 ** min(53, np.finfo(floats.dtype).nmant + 1)
    return (np.abs(floats) < exact_below) & (floats == np.floor(floats))


def _from_rows(rows: list[list[Any]], columns: int, name: str) -> Block:
    result = np.zeros((len(rows), columns), dtype=object)
    fractional = False
    for i, row in enumerate(rows):
        if len(row) != columns:
            raise InputError(f"{name}[{i}] must have {columns} entries like the first row, found {len(row)}")
        if not set(map(type, row)) <= {int}:
            row = [_exact_number(value, f"{name}[{i}][{j}]") for j, value in enumerate(row)]
            fractional = fractional or Fraction in map(type, row)
        result[i] = row
    return result if fractional else blocks.narrow(result)


def _exact_number(value: Any, place: str) -> int | Fraction:
    if type(value) is Fraction and type(value.numerator) is int and value.denominator != 1:
        return value
    if isinstance(value, np.timedelta64):  # numpy calls it an integer, but its value depends on a unit
        raise InputError(f"{place} must be an integer or a fraction, found the duration {value}")
    if isinstance(value, numbers.Integral | fmpz | np.bool_):
        return int(value)
    if isinstance(value, numbers.Rational | fmpq):
        number = Fraction(int(value.numerator), int(value.denominator))
        return number.numerator if number.denominator == 1 else number
    if isinstance(value, float | np.floating):
        if _whole(np.asarray(value)):
            return int(value)
        raise InputError(f"{place} must be exact, found {float(value)!r}: {_FLOAT_RULE}")
    raise InputError(f"{place} must be an integer or a fraction, found {reprlib.repr(value)}")
