"""The main term of KLP's counting theorem. It is an estimate, and decides nothing."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import mpmath
import numpy as np

from klp_exact.conditions.space import Space
from klp_exact.errors import LimitError
from klp_exact.linalg import blocks
from klp_exact.linalg.native import determinant
from klp_exact.linalg.reduction import Reduction

MAX_BITS = 10_000
MAX_DIMENSION = 5000
_EXACT_DIMENSION = 200
_MAX_CONDITION = 1e8


@dataclass(frozen=True)
class Volume:
    """dim V, and det(φᵀφ)/(det L)² as bases with their exponents. Neither depends on the basis φ of V."""

    dimension: int
    powers: Mapping[float, int]


def volume_of(space: Space) -> Volume:
    if space.dimension > MAX_DIMENSION:
        raise LimitError(f"dim V is {space.dimension}; the limit is {MAX_DIMENSION}")
    smith = space.smith if space.basis is space.matrix else Reduction(space.basis).smith()
    powers: Counter[float] = Counter({factor: -2 * times for factor, times in smith.items()})
    gram = blocks.dense(blocks.multiply(blocks.transpose(space.basis), space.basis))
    if space.dimension > _EXACT_DIMENSION and blocks.largest(gram) < 2**53:
        eigenvalues = np.linalg.eigvalsh(gram.astype(float))
        if eigenvalues[0] * _MAX_CONDITION > eigenvalues[-1]:
            powers.update(eigenvalues.tolist())
            return Volume(space.dimension, powers)
    powers[determinant(gram)] += 1
    return Volume(space.dimension, powers)


def main_term(volume: Volume, points: int, size: int) -> mpmath.mpf:
    """The estimate for 0 < size < points, as a float whose exponent has no bound."""
    size = min(size, points - size)
    bits = max(size, volume.dimension).bit_length()
    if bits > MAX_BITS:
        raise LimitError(f"the size or dim V has {bits} bits; the limit is {MAX_BITS}")
    # A context of our own, since the user's code shares the precision of the global one.
    real = mpmath.MPContext()
    real.prec = bits + 128
    p = real.mpf(size) / points
    log = -size * real.log(p) - (points - size) * real.log1p(-p)
    log -= volume.dimension * real.log(2 * real.pi * p * (1 - p)) / 2
    log -= real.fsum(exponent * real.log(base) for base, exponent in volume.powers.items()) / 2
    return mpmath.mpf(real.exp(log), prec=53)
