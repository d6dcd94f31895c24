"""FLINT's dense routines on blocks. A long call runs where it can be stopped."""

import itertools
from collections.abc import Callable
from fractions import Fraction
from math import gcd, prod
from typing import Any, TypeVar

import numpy as np
from flint import fmpz, fmpz_mat, nmod_mat

from klp_exact._runtime.guard import guarded
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices

T = TypeVar("T")

_MANY_COLUMNS = 16
# The limits of `is_small`, all measured. The last counts products of words.
_SMALL_SIDE, _SMALL_ENTRIES, _SMALL_WORK = 48, 20_000, 6e7
_SPARE_ROWS, _CORNER_PRIME, _MAX_CORNER = 10, 2**31 - 1, 600
# LAPACK cannot be interrupted, so it gets only what it finishes in seconds.
_MAX_FLOAT_SIDE = 4000


def _call(routine: Callable[[fmpz_mat], T], matrix: Block, *, passes: float, right_sides: int = 0) -> T:
    """``passes`` eliminations for each word of a determinant, on the matrix and its ``right_sides``."""
    rows, columns = matrix.shape
    side, entries = min(rows, columns), rows * (columns + right_sides)
    words = 1 + side * (blocks.largest(matrix).bit_length() + side.bit_length() // 2) // 60
    seconds = entries * (2e-7 + side * words * passes * 3e-10 + words**2 * passes * 1e-9)
    return guarded(lambda: routine(blocks.to_flint(matrix)), seconds=seconds, size=8 * entries * words)


def determinant(square: Block) -> int:
    return _call(lambda matrix: int(matrix.det()), square, passes=0.5)


def determinant_over(square: Block, divisor: int, bound: int) -> int:
    """The size of the determinant over a divisor of it, given a bound for that, from its remainders."""
    bits = min(60, max(20, bound.bit_length() + 1))

    def routine() -> int:
        matrix, quotient, modulus = blocks.to_flint(square), 0, 1
        primes = (p for p in itertools.count(2**bits) if fmpz(p).is_prime() and divisor % p)
        while modulus <= 2 * bound:
            prime = next(primes)
            residue = int(nmod_mat(matrix, prime).det()) * pow(divisor, -1, prime)
            quotient += modulus * ((residue - quotient) * pow(modulus, -1, prime) % prime)
            modulus *= prime
        return min(quotient, modulus - quotient)

    side, count = square.shape[0], 1 + bound.bit_length() // bits
    return guarded(routine, seconds=side**2 * (1e-7 + count * side * 1e-10), size=24 * side**2)


def rank(matrix: Block) -> int:
    return _call(lambda matrix: int(matrix.rank()), matrix, passes=0.5)


def is_small(matrix: Block) -> bool:
    """Whether FLINT's Hermite form takes less time than our own would."""
    side, entries = min(matrix.shape), matrix.shape[0] * matrix.shape[1]
    if side > _SMALL_SIDE or max(entries, *matrix.shape) > _SMALL_ENTRIES:
        return False
    return bool(
        _work(matrix) <= _SMALL_WORK or (matrix.dtype == object and entries <= side * (side + _SPARE_ROWS))
    )


def _work(matrix: Block) -> float:
    side = min(matrix.shape)
    return float(prod(matrix.shape) * side * (1 + side * blocks.largest(matrix).bit_length() // 60) ** 1.5)


def has_full_corner(matrix: Block) -> bool:
    """Whether the first rows and columns of a well filled matrix quickly prove a full rank."""
    side = min(matrix.shape)
    if not 0 < side <= _MAX_CORNER or 8 * blocks.stored(matrix).size < prod(matrix.shape):
        return False
    corner = blocks.dense(matrix[: side + 2, : side + 2])
    if side <= _SMALL_SIDE or (corner.dtype == object and side <= 2 * _SMALL_SIDE):
        return bool(nmod_mat(fmpz_mat((corner % _CORNER_PRIME).tolist()), _CORNER_PRIME).rank() == side)
    # Floats propose an inverse. If the exact product has a dominant diagonal, it is not singular.
    estimate = float_inverse(square := corner[:side, :side])
    if estimate is None or not 0 < (top := np.abs(estimate).max()) < np.inf:
        return False
    room = 2**52 // (side * blocks.largest(square))
    sizes = np.abs(blocks.multiply(square, (estimate * (room / top)).astype(np.int64)))
    return bool((2 * sizes.diagonal() > sizes.sum(axis=1)).all())


def small_hermite(matrix: Block) -> fmpz_mat:
    """The non-zero rows of the Hermite form of a matrix that `is_small`."""
    height, width = matrix.shape
    # The first rows often generate all integer vectors, which spares converting the others.
    if height > 4 * (width + _SPARE_ROWS):
        form = _nonzero_rows(blocks.to_flint(matrix[: width + _SPARE_ROWS]).hnf())
        if form.is_square() and form.is_one():
            return form
    return _run_small(lambda: _nonzero_rows(blocks.to_flint(matrix).hnf()), matrix)


def wide_hermite(matrix: Block) -> fmpz_mat | None:
    """The Hermite form of a few long rows from that of their first square, if that is not singular."""
    height, width = matrix.shape
    if not 0 < height <= _SMALL_SIDE or width <= 2 * height + 4 * _SPARE_ROWS:
        return None
    if not has_full_corner(square := blocks.dense(matrix[:, :height])) or not is_small(square):
        return None
    return with_columns(blocks.dense(matrix), np.arange(height), small_hermite(square))


def _run_small(routine: Callable[[], fmpz_mat], matrix: Block) -> fmpz_mat:
    """In a worker only if long entries make it slow. FLINT's own matrices cannot come back from one."""
    if matrix.dtype != object or _work(matrix) <= 8 * _SMALL_WORK:
        return routine()
    return blocks.to_flint(guarded(lambda: blocks.from_flint(routine()), seconds=1e-9 * _work(matrix)))


def with_columns(rows: Dense, columns: Indices, wanted: Block | fmpz_mat) -> fmpz_mat:
    """The combinations of ``rows`` that are ``wanted`` in these columns. They must exist and be whole."""
    turned = blocks.transpose(blocks.from_flint(wanted))

    def routine(square: fmpz_mat) -> tuple[Dense, int]:
        solution: Any = square.transpose().solve(blocks.to_flint(turned))
        numerators, denominator = solution.numer_denom()
        return blocks.from_flint(numerators.transpose()), int(denominator)

    weights, denominator = _call(routine, rows[:, columns], passes=5)
    form = blocks.to_flint(blocks.product_plus(weights, rows, np.zeros(rows.shape, dtype=np.int64)))
    return form if denominator == 1 else form / denominator


def _nonzero_rows(form: fmpz_mat) -> fmpz_mat:
    width = form.ncols()
    rank = min(form.nrows(), width)
    while rank and not any(form[rank - 1, j] for j in reversed(range(width))):
        rank -= 1
    if rank == form.nrows():
        return form
    return fmpz_mat(rank, width, [form[i, j] for i in range(rank) for j in range(width)])


def small_factors(matrix: Block) -> list[int]:
    """The non-zero invariant factors of a matrix that `is_small`.

    FLINT's Smith form promises no bound on its entries, so it gets only a diagonal, which Hermite forms of
    the transposes reach (Kannan and Bachem's method).
    """

    def routine() -> fmpz_mat:
        form = small_hermite(matrix if matrix.shape[0] >= matrix.shape[1] else blocks.transpose(matrix))
        while not form.is_square() or not form.is_diagonal():
            form = _nonzero_rows(form.transpose().hnf())
        return form.snf()

    diagonal = _run_small(routine, matrix)
    return [int(diagonal[i, i]) for i in range(diagonal.nrows())]


def lll(rows: Block) -> Dense:
    return _call(lambda matrix: blocks.from_flint(matrix.lll()), rows, passes=500)


def solve_square(square: Block, right: Block) -> tuple[Dense, int]:
    """(Y, d) with square·Y = d·right and d ≥ 1 least."""
    size, count = right.shape
    known = small_inverse(square) if min(size, count) >= _MANY_COLUMNS else None
    if known or count > 2 * size > 0:
        inverse, denominator = known or solve_square(square, blocks.identity(size))
        numerators = blocks.dense(blocks.multiply(inverse, right))
        common = gcd(denominator, blocks.content(numerators))
        return blocks.divide(numerators, common), denominator // common

    def routine(matrix: fmpz_mat) -> tuple[Dense, int]:
        solution: Any = matrix.solve(blocks.to_flint(right))
        numerators, denominator = solution.numer_denom()
        return blocks.from_flint(numerators), int(denominator)

    share = min(1.0, (1 + right.shape[1]) / (1 + square.shape[0]))
    longer = 1 + blocks.largest(right).bit_length() / 1000
    return _call(routine, square, passes=(0.5 + 20 * share) * longer**2, right_sides=right.shape[1])


def float_inverse(square: Block) -> Dense | None:
    """An estimate that proves nothing, or None if floats give none in a few seconds."""
    if square.dtype == object or square.shape[0] > _MAX_FLOAT_SIDE:
        return None
    try:
        return np.linalg.inv(blocks.dense(square).astype(np.float64))
    except np.linalg.LinAlgError:
        return None


def small_inverse(square: Block) -> tuple[Dense, int] | None:
    """(Y, d) with square·Y = d·I, if d is small. Floats only propose it; an exact product decides."""
    if (estimate := float_inverse(square)) is None:
        return None
    denominator, top = 1, float(np.abs(estimate).max())
    while denominator * max(top, 1.0) < 2**36:
        scaled = estimate * denominator
        errors = np.abs(scaled - np.rint(scaled))
        if (worst := float(errors.max())) < 2e-4:
            inverse = np.rint(scaled).astype(np.int64)
            unit = blocks.scale(blocks.identity(len(inverse)), denominator)
            return (inverse, denominator) if blocks.equal(blocks.multiply(square, inverse), unit) else None
        denominator *= Fraction(worst).limit_denominator(10_000).denominator
    return None


def rank_profile(matrix: Block, prime: int) -> Indices:
    """The first columns that are a basis of the column space modulo ``prime``."""

    def routine() -> Indices:
        echelon, found = nmod_mat(blocks.to_flint(matrix), prime).rref()
        columns, j = [], 0
        for i in range(found):
            while not echelon[i, j]:
                j += 1
            columns.append(j)
        return np.array(columns, dtype=np.intp)

    entries = matrix.shape[0] * matrix.shape[1]
    return guarded(routine, seconds=entries * (2e-7 + min(matrix.shape) * 5e-10), size=24 * entries)
