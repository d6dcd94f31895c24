"""A multiple of every invariant factor, from a polynomial identity of low degree.

Let G be AᵀA, or A itself if it is square. If G·g(G) = 0 and m = g(0) is not 0, then A·g(G) = 0, which reads
A·B·A = m·A for an integer matrix B. In the bases of the Smith form, this says that each factor divides m.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from math import prod

import numpy as np
from flint import fmpz_mod_poly_ctx, fmpz_poly

from klp_exact._runtime.limits import enforce
from klp_exact._support.float_products import float_product
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense
from klp_exact.linalg.large_core.residues import DOUBLE, SINGLE, primes_from, reduce

_MAX_DEGREE = 40
_MAX_NORM = 2**30
_SPARE_TERMS = 4
_DENSE_ENTRIES = 20_000_000
_DENSE_WIDTH, _SPARSE_WIDTH = 512, 64
# Rough multiplications a second. They only choose between routes.
_SPARSE_SPEED, _DENSE_SPEED, _STEP_SECONDS = 2e9, 3e10, 1e-4


class _Operator:
    """The square matrix G, given as [G], or as [A, Aᵀ] for AᵀA. The factors are sparse or dense."""

    def __init__(self, factors: list[Block]) -> None:
        self.size: int = factors[0].shape[1]
        #: No partial sum in G·X passes this multiple of the largest entry of X.
        self.norm = prod(int(blocks.row_norms(factor).max()) for factor in factors)
        sparse_cost = sum(int(blocks.row_counts(factor).sum()) for factor in factors) / _SPARSE_SPEED
        dense_cost = self.size**2 / _DENSE_SPEED
        self.seconds = _STEP_SECONDS + self.size * min(sparse_cost, dense_cost)
        self.is_dense = dense_cost < sparse_cost
        self._given = factors

    @cached_property
    def _factors(self) -> dict[type, list[Block]]:
        first, *others = self._given
        if not self.is_dense:
            factors = list(map(blocks.to_sparse, self._given))
        elif not others:
            factors = [blocks.dense(first)]
        elif prod(first.shape) > _DENSE_ENTRIES or 16 * blocks.stored(first).size < prod(first.shape):
            factors = [blocks.dense(blocks.multiply(others[0], first))]
        else:
            floats = blocks.dense(blocks.cast(first, np.float32 if self.norm < SINGLE else np.float64))
            factors = [float_product(floats.T, floats)]
        return {kind: [blocks.cast(factor, kind) for factor in factors] for kind in (np.float32, np.float64)}

    def times(self, vectors: Dense) -> Dense:
        enforce()
        for factor in self._factors[vectors.dtype.type]:
            vectors = factor @ vectors if blocks.is_sparse(factor) else float_product(factor, vectors)
        return vectors

    def guess(self, vector: Dense) -> Dense:
        """G·vector with no check of BLAS, for what is only proposed."""
        enforce()
        for factor in self._factors[np.float64]:
            vector = factor @ vector
        return vector

    def columns(self, start: int, stop: int) -> Dense:
        first, *others = self._factors[np.float64]
        part = first[:, start:stop]
        return np.array(blocks.dense(others[0] @ part if others else part), order="C")


def proven_multiple(matrix: Block, seconds: float, random: np.random.Generator) -> int | None:
    """A multiple of every invariant factor, or None if no identity can be proved in about that time."""
    if matrix.dtype == object or blocks.largest(matrix) >= _MAX_NORM:
        return None
    for operator in _operators(matrix):
        degree = int(min(_MAX_DEGREE, 1 + seconds / operator.seconds))
        if operator.norm >= _MAX_NORM or degree < 2:
            continue
        polynomial = _propose(operator, degree, seconds, random)
        if polynomial and any(polynomial[:2]) and _annihilates(polynomial, operator):
            return abs(polynomial[0] or polynomial[1])
    return None


def _operators(matrix: Block) -> Iterator[_Operator]:
    if matrix.shape[0] == matrix.shape[1]:
        yield _Operator([matrix])
    pair = [matrix, blocks.transpose(matrix)]
    yield _Operator(pair if matrix.shape[0] >= matrix.shape[1] else pair[::-1])


def _propose(
    operator: _Operator, degree: int, seconds: float, random: np.random.Generator
) -> list[int] | None:
    """The likely minimal polynomial, constant term first, from the recurrences of Krylov sequences."""
    coefficients: list[int] = []
    modulus = 1
    for prime in primes_from(2**20):
        vector, probe = random.integers(0, 2**10, (2, operator.size)).astype(np.float64)
        terms, ring = [], fmpz_mod_poly_ctx(prime)
        for length in range(1, 2 * degree + _SPARE_TERMS + 3):
            terms.append(int(probe @ vector) % prime)
            if length % 4 == 0 and 2 * (recurrence := ring.minpoly(terms)).degree() + _SPARE_TERMS <= length:
                break
            vector = reduce(operator.guess(vector), prime)
        else:
            return None
        residues = list(map(int, recurrence.coeffs()))
        coefficients = coefficients or [0] * len(residues)
        if len(residues) != len(coefficients) or len(residues) < 2:
            return None
        inverse, half = pow(modulus, -1, prime), prime // 2
        steps = [
            ((r - c) * inverse + half) % prime - half for r, c in zip(residues, coefficients, strict=True)
        ]
        if not any(steps) or modulus > (1 + operator.norm) ** degree:
            break
        coefficients = [c + step * modulus for c, step in zip(coefficients, steps, strict=True)]
        modulus *= prime
        # Long coefficients would need the check once for each of several primes.
        if modulus.bit_length() // 60 * (len(residues) - 2) * operator.seconds > seconds:
            return None
    return coefficients if coefficients[-1] == 1 else None


def _annihilates(polynomial: list[int], operator: _Operator) -> bool:
    """Whether a monic polynomial vanishes at G, checked exactly on every column."""
    sums = operator.times(np.ones(operator.size))
    if len(polynomial) > 2 and (sums == sums[0]).all():
        # G − λ kills constant columns, where λ is the common row sum. That spares one product.
        quotient, remainder = divmod(fmpz_poly(polynomial), fmpz_poly([-int(sums[0]), 1]))
        values = _values(list(map(int, quotient.coeffs())), operator)
        if remainder.degree() < 0 and all((value == value[0]).all() for value in values):
            return True
    return not any(value.any() for value in _values(polynomial, operator))


def _values(polynomial: list[int], operator: _Operator) -> Iterator[Dense]:
    """The polynomial at G, in groups of columns: exactly, or modulo enough primes to tell entries apart."""
    width = _DENSE_WIDTH if operator.is_dense else _SPARSE_WIDTH
    bound = 2 * sum(abs(c) * operator.norm**i for i, c in enumerate(polynomial))
    least = DOUBLE // (4 * operator.norm + 4)
    primes: list[int] = []
    for start in range(0, operator.size, width):
        columns = operator.columns(start, start + width)
        if not primes:
            try:
                yield _evaluate(polynomial, operator, columns.copy(), start)
            except OverflowError:
                primes = list(islice(primes_from(least), 1 + bound.bit_length() // (least.bit_length() - 1)))
        for prime in primes:
            yield _evaluate(polynomial, operator, columns.copy(), start, prime).astype(np.int64) % prime


def _evaluate(polynomial: list[int], operator: _Operator, value: Dense, start: int, prime: int = 0) -> Dense:
    """Horner's rule, from the columns of G that begin at ``start``."""
    places = np.arange(value.shape[1])
    for step, coefficient in enumerate(reversed(polynomial[:-1])):
        coefficient = coefficient % prime if prime else coefficient
        bound = blocks.largest(value) * (operator.norm if step else 1) + abs(coefficient)
        if bound >= DOUBLE:
            raise OverflowError("a float might round")
        value = value.astype(np.float32 if bound < SINGLE and not prime else np.float64, copy=False)
        if step:
            value = operator.times(value)
        value[start + places, places] += coefficient
        if prime:
            reduce(value, prime)
    return value
