"""Solutions and determinants of a square that is invertible modulo a prime."""

from collections.abc import Iterator
from functools import cached_property
from math import gcd, isqrt, lcm, prod

import numpy as np
from flint import fmpz

from klp_exact._runtime.limits import enforce
from klp_exact._support.float_products import float_product
from klp_exact.linalg import blocks, native
from klp_exact.linalg.blocks import Dense
from klp_exact.linalg.large_core.elimination import factors_dividing, inverse_modulo_prime
from klp_exact.linalg.large_core.residues import DOUBLE, Residues, primes_from, reduce

_SPARE_BITS = 16
# From here on, FLINT multiplies and divides faster than Python.
_LONG = 2**1000
# Eliminating at one base takes as long as finding this many bits of a determinant by remainders.
_BITS_A_BASE = 200


class _UnsolvableError(Exception):
    """A system with more equations than unknowns has no solution."""


class Solver:
    """Dixon's lifting: one inverse modulo a prime gives the p-adic digits of every solution."""

    def __init__(self, square: Dense) -> None:
        self.square, size = square, len(square)
        self._norm = size * blocks.largest(square)
        self._least_prime = min(_direct_prime(size), DOUBLE // (2 * self._norm))

    @cached_property
    def _inverse(self) -> tuple[Dense, Residues]:
        size = len(self.square)
        for prime in primes_from(self._least_prime):
            ring = Residues(prime, size)
            if (inverse := inverse_modulo_prime(ring.of(self.square), ring)) is not None:
                return inverse, ring
        raise AssertionError("only finitely many primes are unlucky")

    def _can_lift(self, rows: Dense, right: Dense, multiple: int) -> bool:
        """Whether no float can round in `_digits`."""
        if self._least_prime < 2**8:
            return False
        prime = self._inverse[1].modulus
        added = min(multiple, prime) * blocks.largest(right)
        return len(self.square) * blocks.largest(rows) * prime + 2 * added < DOUBLE

    def _digits(self, rows: Dense, right: Dense, multiple: int, *, transposed: bool) -> Iterator[Dense]:
        """The p-adic digits of the X with rows·X = multiple·right, lowest first. They end if X is whole.

        ``rows`` begin with the square, or its transpose, which determines each digit. _UnsolvableError is
        raised when one of the other rows refuses it.
        """
        inverse, ring = self._inverse
        inverse, size, prime = inverse.T if transposed else inverse, len(inverse), ring.modulus
        floats, residual = blocks.compact(rows).astype(np.float64), np.zeros(right.shape)
        while multiple or residual.any():
            enforce()
            multiple, lowest = divmod(multiple, prime)
            if lowest:
                residual += right.astype(np.float64) * lowest
            digit = ring.product(inverse, ring.of(residual[:size]))
            residual -= floats @ digit if blocks.is_sparse(floats) else float_product(floats, digit)
            if len(residual) > size and reduce(residual[size:].copy(), prime).any():
                raise _UnsolvableError
            residual /= prime
            yield digit.astype(np.int32)

    def solve(self, right: Dense, *, transposed: bool = False) -> tuple[Dense, int]:
        """(Y, d) with square·Y = d·right and d ≥ 1 least, for the square or its transpose."""
        square, size = self.square.T if transposed else self.square, blocks.largest(right)
        if not self._can_lift(square, right, 1):
            return native.solve_square(square, right)
        prime = self._inverse[1].modulus
        digits, sample, modulus, next_try = [], 0, 1, 2
        weights = np.random.default_rng(0).integers(1, 2**8, right.size)
        for digit in self._digits(square, right, 1, transposed=transposed):
            digits.append(digit)
            sample += modulus * int(digit.ravel() @ weights)
            modulus *= prime
            if len(digits) < next_try:
                continue
            next_try += 1 + next_try // 8
            if not (denominator := _denominator(sample, modulus)):
                continue
            numerators, denominator = _fractions(_assembled(digits, prime).ravel(), modulus, denominator)
            # The equation holds modulo ``modulus``, and both of its sides are too small to differ by that.
            if denominator and self._norm * blocks.largest(numerators) + denominator * size < modulus:
                common = gcd(denominator, *numerators.tolist())
                return blocks.narrow((numerators // common).reshape(right.shape)), denominator // common
        return _assembled(digits, prime), 1

    def solve_modulo(self, right: Dense) -> tuple[Dense, int]:
        """(Y, p) with square·Y ≡ right modulo the prime p."""
        inverse, ring = self._inverse
        return ring.product(inverse, ring.of(right)).astype(np.int64), ring.modulus

    def spans(self, basis: Dense, others: Dense, denominator: int = 1) -> bool | None:
        """Whether the rows ``others`` depend on the rows ``basis``, which begin with the square.

        If the lifting clears whole rows modulo a number, it divides each minor that borders the square. Past
        Hadamard's bound, they are 0. No long fraction is ever formed. None if a float might round.

        The rows are multiplied by ``denominator``, which must divide the square's determinant. If that
        clears every fraction, nothing is left of the rows long before the bound, and that proves it too.
        """
        if not self._can_lift(basis, others, denominator):
            return None
        entry = max(blocks.largest(basis), blocks.largest(others))
        squares = (self.square.astype(object) ** 2).sum(axis=1) + entry**2
        bound = isqrt(prod(squares.tolist()) * (len(basis) + 1)) * entry + entry
        modulus = 1
        try:
            for _ in self._digits(basis.T, blocks.transpose(others), denominator, transposed=True):
                if (modulus := modulus * self._inverse[1].modulus) > bound:
                    break
        except _UnsolvableError:
            return False
        return True


def _direct_prime(size: int) -> int:
    """Nearly the largest modulus at which a product of this size needs one call of BLAS."""
    return isqrt(DOUBLE // (size + 2)) * 19 // 10


def _denominator(residue: int, modulus: int) -> int:
    """The denominator of a short fraction with this residue, or 0 if there is none."""
    limit = isqrt(modulus >> _SPARE_BITS)
    a, b, u, v = modulus, residue % modulus, 0, 1
    while b > limit:
        quotient, remainder = divmod(a, b)
        a, b, u, v = b, remainder, v, u - quotient * v
    return abs(v) if abs(v) <= limit else 0


def _assembled(digits: list[Dense], base: int) -> Dense:
    """The numbers with these digits, lowest first."""
    values = np.array(digits, dtype=np.int64)
    while len(values) > 1:
        enforce()
        if base**2 >= blocks.WORD:
            values = values.astype(object, copy=False)
        pairs = values[::2].copy()
        pairs[: len(values) // 2] += values[1::2] * base
        values, base = pairs, base**2
    return np.asarray(blocks.narrow(values[0]))


def _fractions(residues: Dense, modulus: int, denominator: int) -> tuple[Dense, int]:
    """Short numerators over a multiple of ``denominator``, which is returned as 0 if there are none."""
    limit, half, long_modulus = isqrt(modulus), modulus // 2, fmpz(modulus)
    numerators: list[int] = []
    for residue in residues.tolist():
        if modulus < _LONG:
            numerator = (residue * denominator + half) % modulus - half
        else:
            enforce()
            numerator = int((fmpz(residue) * denominator + half) % long_modulus) - half
        if abs(numerator) > limit:
            factor = _denominator(numerator, modulus)
            if not 0 < factor * denominator <= limit:
                return residues, 0
            numerators, denominator = [factor * value for value in numerators], factor * denominator
            numerator = (numerator * factor + half) % modulus - half
        numerators.append(numerator)
    return np.array(numerators, dtype=object), denominator


def determinant_bound(square: Dense) -> int:
    """Hadamard's bound for square·V, over det V. Floats only choose the triangle V, to make it tight."""
    size = len(square)
    room = DOUBLE // (size * blocks.largest(square))
    triangle = np.eye(size)
    with np.errstate(all="ignore"):
        upper = np.asarray(np.linalg.qr(square.astype(np.float64), mode="r"))
        if upper.diagonal().all():
            inverse = np.triu(np.linalg.inv(upper))
            inverse *= room / np.abs(inverse).max(axis=0)
            if np.isfinite(inverse).all():
                triangle = np.rint(inverse)
    np.fill_diagonal(triangle, np.where(triangle.diagonal() == 0, 1, triangle.diagonal()))
    whole = triangle.astype(np.int64)
    product = np.abs(blocks.multiply(square, whole))
    # Each column is rounded up to 20 bits, so that its squares add up within a word.
    units = (product.max(axis=0) >> 20) + 1
    squares = ((-(-product // units)) ** 2).sum(axis=0)
    volume = (isqrt(prod(squares.tolist())) + 1) * prod(units.tolist())
    return int(volume // abs(prod(whole.diagonal().tolist())))


def _with_repeated_primes(square: Dense, divisor: int, missing_bits: int) -> int:
    """A larger divisor of the determinant, if eliminating at the primes of this one seems the quicker way."""
    if missing_bits < _BITS_A_BASE:
        return divisor
    powers = [int(base**exponent) for base, exponent in fmpz(divisor).factor_smooth(16) if base < 2**128]
    if missing_bits < _BITS_A_BASE * len(powers):
        return divisor
    return lcm(divisor, prod(factors_dividing(square, len(square), prod(powers))))


def determinant(square: Dense, divisor: int) -> int:
    """The size of the determinant, given a divisor of it."""
    if len(square) * blocks.largest(square) >= DOUBLE >> 8:
        return abs(native.determinant(square))
    volume_bound = determinant_bound(square)
    divisor = _with_repeated_primes(square, divisor, (volume_bound // divisor).bit_length())
    bound = volume_bound // divisor
    if bound == 1:
        return divisor
    return divisor * native.determinant_over(square, divisor, bound)
