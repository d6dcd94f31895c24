"""All columns of a Hermite form H, from its pivot columns T.

Let M be independent rows of the lattice, and A their pivot columns. Then H = T·A⁻¹·M, and C·H = M for the
short integer matrix C = A·T⁻¹.

If a pivot is long then so is nearly every entry of H, but only through a term of low rank. The reduced
echelon form X = A⁻¹·M is small as a real matrix, so H is near to the sum of T[:, k]·X[k] over the few long
pivots k. Cutting each T[k, k]·X[k] into digits V turns that sum into Q·V, where only the thin Q is long.
Floats propose the short rest S = H − Q·V, and the equation C·S = M − (C·Q)·V decides.
"""

from itertools import accumulate
from typing import Any

import numpy as np
from flint import fmpz_mat

from klp_exact._runtime.limits import enforce
from klp_exact.linalg import blocks, native
from klp_exact.linalg.blocks import Dense, Indices
from klp_exact.linalg.large_core.lifting import Solver

_LONG_PIVOT, _LONG_ENTRY = 2**20, 2**30
# So few columns are lifted one by one, and so few rows are multiplied by the whole of T·A⁻¹.
_FEW_COLUMNS, _FEW_ROWS = 8, 32
_FRACTION_BITS = 52
_STRIP_ENTRIES = 2_000_000


def completed(triangle: Dense, rows: Dense, columns: Indices, solver: Solver) -> Dense | fmpz_mat | None:
    """H, or None if it is not in echelon form. ``solver`` has the square ``rows[:, columns]``."""
    rank, width = rows.shape
    others = np.delete(np.arange(width), columns)
    form: Dense | fmpz_mat
    if width >= 2 * rank and (rank <= _FEW_ROWS or blocks.largest(rows) > _LONG_ENTRY):
        form = native.with_columns(rows, columns, triangle)
    elif len(others) > _FEW_COLUMNS and (weights := _weights(triangle, solver.square)) is not None:
        form = blocks.product_plus(*_split(triangle, rows, columns, solver, weights))
    else:
        numerators, denominator = solver.solve(rows[:, others])
        # Only where a pivot is above 1 does T differ from the identity.
        wide = np.flatnonzero(triangle.diagonal() > 1)
        lack = blocks.compact(blocks.subtract(blocks.identity(rank)[:, wide], triangle[:, wide]))
        rest = blocks.divide(
            blocks.subtract(numerators, blocks.multiply(lack, numerators[wide])), denominator
        )
        form = blocks.stack([triangle, rest], axis=1).take(np.argsort(np.append(columns, others)), axis=1)
    firsts = np.searchsorted(columns, others).tolist()
    below = ((i, j) for j, first in zip(others.tolist(), firsts, strict=True) for i in range(first, rank))
    return None if any(map(form.__getitem__, below)) else form


@np.errstate(all="ignore")
def _weights(triangle: Dense, square: Dense) -> Dense | None:
    """C, or None if floats do not find it. Where a pivot is 1, its column is that of the square."""
    if square.dtype == object:
        return None
    wide = np.flatnonzero(triangle.diagonal() > 1)
    pivots, weights = triangle.diagonal()[wide], square.copy()
    upper, given = ((part[:, wide] / pivots).astype(np.float64) for part in (triangle, square))
    weights[:, wide] = 0
    weights[:, wide] = _rounded(np.linalg.solve(upper[wide].T, (given - weights @ upper).T).T)
    groups = wide[pivots < _LONG_PIVOT], wide[pivots >= _LONG_PIVOT]
    is_right = all(blocks.equal(blocks.multiply(weights, triangle[:, k]), square[:, k]) for k in groups)
    return weights if is_right else None


@np.errstate(all="ignore")
def _split(triangle: Dense, rows: Dense, columns: Indices, solver: Solver, weights: Dense) -> tuple[Any, ...]:
    """(Q, V, S). The first two cannot be wrong, since S is solved for."""
    is_long = np.asarray(triangle.diagonal() >= _LONG_PIVOT)
    unknown = np.delete(np.arange(rows.shape[1]), columns[~is_long])
    # Digits of this length keep C·S within floats.
    bits = min(26, max(12, 47 - (len(rows) * blocks.largest(weights)).bit_length()))
    thin, fractions, moved, digits = _long_part(triangle, rows, is_long, solver, weights, bits)
    used = digits.any(axis=1)
    moved = blocks.narrow(moved[:, used])
    kept = blocks.narrow(triangle * ~is_long)
    inverse = native.float_inverse(solver.square)
    estimate = np.zeros(kept.shape) if inverse is None else blocks.compact(kept) @ inverse
    short = blocks.spread_columns(kept, columns, rows.shape[1])
    # Two digits share a word, which halves the long work. What that leaves out of Q·V is short.
    carried = blocks.subtract(thin[:, 1::2], blocks.scale(thin[:, ::2], 2**bits))
    mender = Solver(weights)
    for part in np.array_split(unknown, 1 + len(rows) * len(unknown) // _STRIP_ENTRIES):
        enforce()
        given, low = rows.take(part, axis=1), digits[:, part]
        guess = _rounded(estimate @ given.astype(np.float64) + fractions @ low.astype(np.float64))
        target = blocks.subtract(given, blocks.multiply(moved, low[used]))
        if not np.array_equal(reached := blocks.multiply(weights, guess), target):
            guess = blocks.subtract(guess, mender.solve(blocks.subtract(reached, target))[0])
        guess = blocks.subtract(guess, blocks.multiply(-carried, low[1::2]))
        short = short.astype(object, copy=False) if guess.dtype == object else short
        short[:, part] = guess
    return thin[:, ::2], digits[::2] + (digits[1::2] << bits), short


def _long_part(
    triangle: Dense, rows: Dense, is_long: Dense, solver: Solver, weights: Dense, bits: int
) -> tuple[Dense, Dense, Dense, Dense]:
    """Q, the fractions that were rounded off it, C·Q and V. Each pivot has an even number of digits."""
    size, long = len(triangle), np.flatnonzero(is_long)
    scaled, moved, digits = (
        [np.zeros((size, 0), object)],
        [np.zeros((size, 0), object)],
        [rows[:0].astype(np.int64)],
    )
    if len(long):
        inverse, denominator = solver.solve(blocks.dense(blocks.identity(size)[:, long]), transposed=True)
        for k, row in zip(long, blocks.multiply(inverse.T, rows).astype(object), strict=True):
            pivot = int(triangle[k, k])
            row = row * pivot // denominator
            count = 2 + blocks.largest(row).bit_length() // (2 * bits) * 2
            digits.append(blocks.digits(row, bits, count))
            last = (triangle[:, [k]].astype(object) << bits * (count - 1) + _FRACTION_BITS) // pivot
            scaled.append(last >> bits * np.arange(count)[::-1].astype(object))
            # Each column of Q is the one before it and one more digit, so C multiplies only the digits.
            steps = scaled[-1] >> _FRACTION_BITS
            steps[:, 1:] -= steps[:, :-1] << bits
            products = blocks.multiply(weights, steps).astype(object).T
            moved.append(np.array(list(accumulate(products, lambda high, low: (high << bits) + low))).T)
    whole = np.hstack(scaled)
    fractions = (whole & (2**_FRACTION_BITS - 1)).astype(np.float64) / 2**_FRACTION_BITS
    return blocks.narrow(whole >> _FRACTION_BITS), fractions, np.hstack(moved), np.vstack(digits)


def _rounded(floats: Dense) -> Dense:
    """The nearest words, or zeros if the floats are too large to know them."""
    is_sane = np.abs(floats).max(initial=0) < 2**53
    return np.rint(floats).astype(np.int64) if is_sane else np.zeros(floats.shape, dtype=np.int64)
