"""Matrices of residues, held in floats where BLAS is provably exact, and as Python ints beyond."""

from collections.abc import Iterator
from itertools import count

import numpy as np
from flint import fmpz

from klp_exact._support.float_products import float_product
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense

#: Half of the range in which each type holds every integer, so that a rounded multiple is exact too.
SINGLE, DOUBLE = 2**23, 2**52
#: Short enough that a product of residues is one call of BLAS.
FIRST_PRIME = 524309
_CACHED_ENTRIES = 2**15
_STRIP_ENTRIES = 2**23


def primes_from(start: int) -> Iterator[int]:
    return (p for p in count(start) if fmpz(p).is_prime())


def reduce(values: Dense, modulus: int | Dense) -> Dense:
    """Reduce in place. A float ends at most ``modulus // 2 + 1`` in size, and a multiple ends as 0."""
    if values.dtype == object:
        values %= modulus
    elif values.size > 2 * _CACHED_ENTRIES and len(values) > 1 and values.ndim == 2:
        step = max(1, _CACHED_ENTRIES // values.shape[1])
        for start in range(0, len(values), step):
            reduce(values[start : start + step], modulus)
    else:
        multiples = values / modulus
        np.rint(multiples, out=multiples)
        multiples *= modulus
        values -= multiples
    return values


class Residues:
    """Arithmetic modulo ``modulus``, for products whose entries are sums of at most ``terms`` terms."""

    def __init__(self, modulus: int, terms: int) -> None:
        self.modulus = modulus
        size, terms = modulus // 2 + 1, terms + 2
        self.is_direct = terms * size**2 < DOUBLE
        # Where one product could round, the left factor is cut into digits of this many bits.
        self._digit = (DOUBLE // (terms * size)).bit_length() - 1
        self.dtype: type = np.float32 if terms * size**2 < SINGLE else np.float64
        if not self.is_direct and self._digit < 6:
            self.dtype = object

    def of(self, block: Block) -> Dense:
        """The residues of a matrix of whole numbers, in a new array."""
        if block.dtype == object or self.dtype is object:
            values = blocks.dense(block)
            values = (values.astype(np.int64) if values.dtype.kind == "f" else values).astype(object)
            block = values % self.modulus
            if self.dtype is object:
                return np.asarray(block)
        size = blocks.largest(block)
        if size >= (SINGLE if self.dtype is np.float32 else DOUBLE):
            block = blocks.dense(block).astype(np.int64) % self.modulus
        result = np.ascontiguousarray(blocks.dense(blocks.cast(block, self.dtype)))
        return reduce(result, self.modulus) if 2 * size > self.modulus else result

    def product(self, left: Dense, right: Dense, *, taken_from: Dense | None = None) -> Dense:
        """``left·right``, or ``taken_from − left·right``."""
        step = max(len(right), _STRIP_ENTRIES // max(1, right.shape[1]), 1)
        if len(left) <= step:
            return self._product(left, right, taken_from)
        # A product and its check need several copies of the result, so a huge one goes in strips.
        result: Dense = np.empty((len(left), right.shape[1]), dtype=self.dtype)
        for start in range(0, len(left), step):
            rows = slice(start, start + step)
            result[rows] = self._product(left[rows], right, None if taken_from is None else taken_from[rows])
        return result

    def _product(self, left: Dense, right: Dense, taken_from: Dense | None) -> Dense:
        if self.is_direct:
            result = float_product(left, right)
        elif self.dtype is object:
            is_thin = min(*left.shape, right.shape[1]) < 8
            result = left @ right if is_thin else blocks.multiply(left, right).astype(object)
        else:
            base, digits = 2.0**self._digit, []
            for _ in range(self.modulus.bit_length() // self._digit):
                higher = np.rint(left / base)
                digits.append(left - higher * base)
                left = higher
            result = float_product(left, right)
            for digit in reversed(digits):
                result = reduce(result, self.modulus) * base + float_product(digit, right)
        if taken_from is not None:
            np.subtract(taken_from, result, out=result)
        return reduce(result, self.modulus)
