"""Exact arithmetic on the working form of an integer matrix.

A block is a scipy ``csr_array`` of int64 with no stored zeros, a numpy array of int64, or a numpy array of
Python ints. Every int64 entry is below 2^62 in size. A fixed-width step runs only after its bound is checked.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import product, repeat
from math import gcd
from operator import setitem
from typing import Any, TypeAlias

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray
from scipy import sparse

from klp_exact._runtime.guard import guarded
from klp_exact._runtime.limits import enforce
from klp_exact._support.digits import brief
from klp_exact._support.float_products import float_product
from klp_exact.errors import LimitError

# numpy's and scipy's stubs cannot describe one value that takes these three forms.
Block: TypeAlias = Any
Dense: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.intp]

WORD = 2**62
MAX_DENSE_ENTRIES = 200_000_000
_FLOAT_EXACT = 2**53
_FLINT_ENTRIES = 3_000_000

# glibc returns a large freed array to the system, and the next one pays for each page again, unless it has
# seen a larger one freed. This one, the largest that counts, is never touched and so costs nothing.
np.empty(2**25 - 2**16, dtype=np.uint8)


def is_sparse(block: Block) -> bool:
    return not isinstance(block, np.ndarray)


def check_dense_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_DENSE_ENTRIES:
        raise LimitError(
            f"this needs a dense {brief(rows)} × {brief(columns)} matrix; "
            f"the limit is {MAX_DENSE_ENTRIES} entries"
        )


def dense(block: Block) -> Dense:
    if isinstance(block, np.ndarray):
        return block
    check_dense_size(*block.shape)
    return np.asarray(block.toarray())


def stored(block: Block) -> Dense:
    """The stored entries, as a view."""
    return np.asarray(block.data if is_sparse(block) else block)


def largest(block: Block) -> int:
    """The largest absolute value of an entry."""
    values = stored(block)
    return max(int(values.max()), -int(values.min())) if values.size else 0


def narrowest_type(bound: int) -> type:
    """The quickest type of integers that holds every size up to ``bound``."""
    return np.int16 if bound < 2**15 else np.int32 if bound < 2**31 else np.int64 if bound <= WORD else object


def narrow(block: Block) -> Block:
    """The same matrix in int64, if it fits."""
    if block.dtype == object:
        with suppress(OverflowError):
            if largest(words := block.astype(np.int64)) < WORD:
                return words
    return block


def compact(block: Block) -> Block:
    """The same matrix, sparse if it fits int64 and at most a tenth of it is non-zero."""
    block = narrow(block)
    if is_sparse(block) or block.dtype == object or 10 * np.count_nonzero(block) > block.size:
        return block
    return to_sparse(block)


def to_sparse(block: Block) -> Block:
    """A ``csr_array`` with the entries of an int64 block."""
    if is_sparse(block):
        return block
    # Several times faster than scipy's own conversion, which goes through coordinates.
    mask = block != 0
    places = np.flatnonzero(mask)
    starts = np.concatenate([[0], np.cumsum(_row_sums(mask))])
    index = np.int32 if block.size < 2**31 else np.int64
    columns = (places % max(1, block.shape[1])).astype(index)
    return sparse.csr_array((block.ravel()[places], columns, starts.astype(index)), shape=block.shape)


def identity(size: int) -> Block:
    return sparse.eye_array(size, dtype=np.int64, format="csr")


def transpose(block: Block) -> Block:
    return block.T.tocsr() if is_sparse(block) else np.ascontiguousarray(block.T)


def row_counts(block: Block) -> Indices:
    """The number of non-zero entries in each row."""
    counts: Indices = np.diff(block.indptr) if is_sparse(block) else _row_sums(block != 0)
    return counts


def _row_sums(mask: Dense) -> Indices:
    kind = narrowest_type(mask.shape[1])
    return np.asarray(mask.view(np.int8).sum(axis=1, dtype=kind), dtype=np.intp)


def row_norms(block: Block) -> Dense:
    """The ℓ1 norm of each row."""
    return np.asarray(multiply(abs(block), np.ones((block.shape[1], 1), dtype=np.int64))[:, 0])


def divides_rows(divisor: int, block: Block) -> Dense:
    """For each row, whether ``divisor`` divides all of it."""
    if divisor == 1:
        return np.ones(block.shape[0], dtype=bool)
    entries = dense(block) if divisor < WORD else dense(block).astype(object)
    return np.asarray(row_counts(entries % divisor) == 0)


def stack(blocks: Sequence[Block], *, axis: int = 0) -> Block:
    """Blocks one below the other, or side by side for axis 1."""
    blocks = [narrow(block) for block in blocks]
    if any(map(is_sparse, blocks)) and all(block.dtype != object for block in blocks):
        join = sparse.hstack if axis else sparse.vstack
        return join([to_sparse(block) for block in blocks], format="csr")
    return np.concatenate([dense(block) for block in blocks], axis=axis)


def scale(block: Block, factor: int) -> Block:
    """``factor`` times the block, for a factor other than 0."""
    if factor == 1:
        return block
    if block.dtype != object and max(1, largest(block)) * abs(factor) < WORD:
        return block * factor
    return dense(block).astype(object) * factor


def content(block: Block) -> int:
    """The gcd of the entries."""
    values = stored(block).ravel()
    # A few entries nearly always settle it, and a remainder is far cheaper than a gcd.
    common = abs(int(np.gcd.reduce(values[:: 1 + len(values) // 256])))
    if common == 1:
        return 1
    return gcd(common, int(np.gcd.reduce(values[values // common * common != values] if common else values)))


def divide(block: Block, divisor: int) -> Block:
    """The quotient by a positive divisor of every entry."""
    if divisor == 1:
        return block
    if divisor >= WORD or not is_sparse(block):
        return narrow((dense(block).astype(object) if divisor >= WORD else block) // divisor)
    # scipy sorts a row in place, even in abs(), so two blocks must never share only some of their arrays.
    return sparse.csr_array((block.data // divisor, block.indices, block.indptr), block.shape, copy=True)


def subtract(left: Block, right: Block) -> Block:
    if object in (left.dtype, right.dtype) or largest(left) + largest(right) >= WORD:
        return narrow(dense(left).astype(object) - dense(right).astype(object))
    if is_sparse(left) and is_sparse(right):
        return left - right
    return dense(left) - dense(right)


def equal(left: Block, right: Block) -> bool:
    return left.shape == right.shape and largest(subtract(left, right)) == 0


def multiply(left: Block, right: Block) -> Block:
    """The exact product."""
    if object in (left.dtype, right.dtype):
        left, right = narrow(left), narrow(right)
    terms = int(row_counts(left).max(initial=0)) if is_sparse(left) else left.shape[1]
    # No partial sum of the product can pass this bound, in whatever order it is added up.
    bound = terms * largest(left) * largest(right)
    if bound >= WORD or object in (left.dtype, right.dtype):
        if is_sparse(left) and 30 * left.nnz < left.shape[0] * left.shape[1]:
            return _multiply_by_rows(left, dense(right).astype(object))
        if bits := _digit_bits(left, right, right.shape[1]):
            return _multiply_by_digits(left, right, bits)
        if bits := _digit_bits(right, left, left.shape[0]):
            return transpose(_multiply_by_digits(transpose(right), transpose(left), bits))
        entries, words = left.shape[0] * right.shape[1], 1 + bound.bit_length() // 60
        return guarded(
            lambda: from_flint(to_flint(left) * to_flint(right)),
            seconds=entries * (3e-7 + left.shape[1] * words**1.5 * 1e-9),
            size=8 * words * (entries + left.shape[1] * (left.shape[0] + right.shape[1])),
        )
    if is_sparse(left) and is_sparse(right):
        return left @ right
    check_dense_size(left.shape[0], right.shape[1])
    if bound >= _FLOAT_EXACT:
        return np.ascontiguousarray(left @ right)
    # Only floats get BLAS. Singles hold every integer below 2^24, and doubles every one below 2^53.
    kind = np.float32 if 0 < bound < 2**24 else np.float64
    if not is_sparse(left) and not is_sparse(right):
        return float_product(left.astype(kind), right.astype(kind)).astype(np.int64)
    if terms > 4 and min(left.shape[0], right.shape[1]) > 16:
        # scipy's own loops, too, are quicker in floats.
        left, right = cast(left, kind), cast(right, kind)
    return np.ascontiguousarray(left @ right, dtype=np.int64)


def cast(block: Block, kind: type) -> Block:
    """A copy in another type. scipy's ``astype`` would first sort each row."""
    if not is_sparse(block):
        return block.astype(kind)
    block = block.tocsr()
    return sparse.csr_array((block.data.astype(kind), block.indices.copy(), block.indptr.copy()), block.shape)


def wrapping_product_is_nonzero(matrix: Block, words: Dense) -> Dense:
    """For each row of a sparse matrix, whether its product with unsigned words is not 0 modulo 2^64."""
    unsigned = sparse.csr_array((matrix.data.view(np.uint64), matrix.indices, matrix.indptr), matrix.shape)
    rows, step = matrix.shape[0], max(1, 4_000_000 // words.shape[1])
    parts = [unsigned] if rows <= step else (unsigned[i : i + step] for i in range(0, rows, step))
    return np.concatenate([np.bitwise_or.reduce(part @ words, axis=1) != 0 for part in parts])


def digits(values: Dense, bits: int, count: int) -> Dense:
    """The lowest digits in base 2^bits of Python ints, with their signs, along a new first axis."""
    sizes = np.abs(values)
    found = np.array([(sizes >> bits * k) & (2**bits - 1) for k in range(count)], dtype=np.int64)
    return np.where(values < 0, -found, found)


def _digit_bits(short: Block, long: Block, thickness: int) -> int:
    """The digits into which to cut a thin long factor, or 0 if converting the other for FLINT is quicker."""
    bits = 0 if short.dtype == object else 52 - (max(short.shape) * largest(short)).bit_length()
    count = 1 + largest(long).bit_length() // max(1, bits)
    return bits if bits >= 8 and count * thickness * sum(short.shape) < np.prod(short.shape) else 0


def _multiply_by_digits(short: Block, long: Block, bits: int) -> Block:
    count = 1 + largest(long).bit_length() // bits
    pieces = multiply(short, np.hstack(list(digits(dense(long).astype(object), bits, count))))
    return narrow(sum(piece.astype(object) << bits * k for k, piece in enumerate(np.hsplit(pieces, count))))


def product_plus(left: Dense, right: Dense, added: Dense) -> Dense | fmpz_mat:
    """left·right + added. Long entries stay in FLINT, which makes them far faster than Python does."""
    bound = len(right) * largest(left) * largest(right)
    if bound < WORD:
        return subtract(added, multiply(-left, right)) if bound else added
    np.empty(added.size * (7 + bound.bit_length() // 60))  # As in `to_flint`.
    if added.size <= _FLINT_ENTRIES:
        return to_flint(left) * to_flint(right) + to_flint(added)
    # FLINT adds only into a new matrix, so strips spare a second copy of the whole.
    is_long = right.any(axis=0)
    result, columns = to_flint(added * ~is_long), np.flatnonzero(is_long).tolist()
    factor = to_flint(right[:, is_long])
    for start in range(0, len(left), 16):
        enforce()
        strip = to_flint(left[start : start + 16]) * factor + to_flint(added[start : start + 16, is_long])
        _assign(result, product(range(start, start + strip.nrows()), columns), strip.entries())
    return result


def _assign(matrix: Any, places: Iterable[tuple[int, int]], values: Iterable[Any]) -> None:
    deque(map(setitem, repeat(matrix), places, values), maxlen=0)


def _multiply_by_rows(left: Block, right: Dense) -> Block:
    """A very sparse matrix times long integers, where FLINT's dense product would waste its time on zeros."""
    check_dense_size(left.shape[0], right.shape[1])
    result = np.zeros((left.shape[0], right.shape[1]), dtype=object)
    for i, row in enumerate(sparse_rows(left)):
        result[i] = np.array(list(row.values()), dtype=object) @ right[list(row)]
    return narrow(result)


def to_flint(block: Block | fmpz_mat) -> fmpz_mat:
    if isinstance(block, fmpz_mat):
        return block
    rows, columns = block.shape
    check_dense_size(rows, columns)
    values, places = stored(block), None
    if is_sparse(block):
        places = block.tocoo().coords
    elif 3 * np.count_nonzero(block) < block.size:
        values = block[places := np.divmod(np.flatnonzero(block.astype(bool)), columns)]
    # numpy raises MemoryError where FLINT would abort, so let it ask for the memory first.
    words = 1 + largest(values).bit_length() // 60 if block.dtype == object else 0
    np.empty(2 * rows * columns + values.size * words)
    if places is None:
        return fmpz_mat(rows, columns, values.ravel().tolist())
    pairs = zip(places[0].tolist(), places[1].tolist(), strict=True)
    _assign(result := fmpz_mat(rows, columns), pairs, values.tolist())
    return result


def from_flint(matrix: fmpz_mat | Block) -> Dense:
    if not isinstance(matrix, fmpz_mat):
        return dense(matrix)
    values = np.array(list(map(int, matrix.entries())), dtype=object)
    return np.asarray(narrow(values.reshape(matrix.nrows(), matrix.ncols())))


def sparse_rows(block: Block) -> list[dict[int, int]]:
    """Each row as a map from column to non-zero entry, in the order of the columns."""
    if not is_sparse(block):
        return [dict(zip(np.flatnonzero(row).tolist(), row[row != 0].tolist(), strict=True)) for row in block]
    block = block.sorted_indices()
    columns, values, starts = block.indices.tolist(), block.data.tolist(), block.indptr.tolist()
    return [
        dict(zip(columns[starts[i] : starts[i + 1]], values[starts[i] : starts[i + 1]], strict=True))
        for i in range(block.shape[0])
    ]


def from_sparse_rows(rows: Sequence[dict[int, int]], columns: int) -> Block:
    """The inverse of `sparse_rows`."""
    where = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    places = np.array([column for row in rows for column in row], dtype=np.intp)
    values = narrow(np.array([value for row in rows for value in row.values()], dtype=object))
    if values.dtype != object:
        block = sparse.csr_array((values, (where, places)), shape=(len(rows), columns))
        block.eliminate_zeros()
        return block
    check_dense_size(len(rows), columns)
    result = np.zeros((len(rows), columns), dtype=object)
    result[where, places] = values
    return result


def spread_columns(block: Block, places: Indices, width: int) -> Block:
    """The block with column j moved to column ``places[j]`` of ``width`` columns; the others are zero."""
    if is_sparse(block):
        arrays = (block.data, places[block.indices], block.indptr)
        return sparse.csr_array(arrays, (block.shape[0], width), copy=True)
    check_dense_size(block.shape[0], width)
    result = np.zeros((block.shape[0], width), dtype=block.dtype)
    result[:, places] = block
    return result
