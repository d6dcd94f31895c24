"""The rank and the invariant factors of any core, from one largest minor that is not zero."""

from dataclasses import dataclass
from functools import partial
from math import gcd, lcm

import numpy as np

from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Dense, Indices
from klp_exact.linalg.large_core.elimination import (
    Echelon,
    coprime_part,
    echelon_modulo_prime,
    factors_dividing,
)
from klp_exact.linalg.large_core.lifting import Solver, determinant
from klp_exact.linalg.large_core.residues import primes_from

_BATCH = 128
_FEW = 4
# With more entries than this to check, many samples are worth their time: they seldom miss a prime.
_MANY_ENTRIES, _MANY_SAMPLES = 1_000_000, 16


@dataclass(frozen=True)
class Minor:
    """An invertible square whose rows span all rows."""

    rows: Indices
    columns: Indices
    solver: Solver
    #: The least denominator with which its rows give the others, or only a sum of them if ``is_sampled``.
    row_denominator: int
    is_sampled: bool = False


def largest_minor(core: Dense, first_prime: int, random: np.random.Generator) -> Minor:
    """A prime proposes the minor. It is kept once every other row is proved to depend on its rows."""
    for prime in primes_from(first_prime):
        if minor := confirmed_minor(core, echelon_modulo_prime(core, prime), random):
            return minor
    raise AssertionError("only finitely many primes are unlucky")


def confirmed_minor(core: Dense, pivots: Echelon, random: np.random.Generator) -> Minor | None:
    """The minor of the pivots, or None if their prime was unlucky. The core is not zero."""
    if not len(pivots.rows):
        return None
    rank, solver = len(pivots.rows), Solver(core[np.ix_(pivots.rows, pivots.columns)])
    found = partial(Minor, pivots.rows, pivots.columns, solver)
    if rank == len(core):
        return found(1)
    # The rows of a Laplacian add up to 0, and so do those of its core.
    if rank == len(core) - 1 and not blocks.multiply(np.ones((1, len(core)), dtype=np.int64), core).any():
        return found(1)
    core = core.take(np.concatenate([pivots.columns, pivots.free]), axis=1)
    basis, others = core[pivots.rows], np.delete(core, pivots.rows, axis=0)
    if len(others) > _FEW:
        count = _MANY_SAMPLES if others.size > _MANY_ENTRIES and rank < len(others) else 1
        sample = blocks.multiply(random.integers(-99, 100, (count, len(others))), others[:, :rank])
        denominator = solver.solve(sample.T, transposed=True)[1]
        if denominator >= blocks.WORD and (spans := solver.spans(basis, others, denominator)) is not None:
            return found(denominator, is_sampled=True) if spans else None
    common = 1
    for start in range(0, len(others), _BATCH):
        batch = others[start : start + _BATCH]
        weights, denominator = solver.solve(blocks.transpose(batch[:, :rank]), transposed=True)
        spanned = blocks.multiply(weights.T, basis[:, rank:])
        if not blocks.equal(spanned, blocks.scale(batch[:, rank:], denominator)):
            return None
        common = lcm(common, denominator)
    return found(common)


def invariant_factors(core: Dense, minor: Minor, random: np.random.Generator) -> list[int]:
    """The product of the factors is the minor over two indices: of its rows in all rows, and of its columns.

    Each index is a multiple of the denominator with which the minor gives the other rows, or columns. At a
    prime where the minor's own cokernel is cyclic, the two are equal, and only the last factor is not 1.
    """
    rank, solver = len(minor.rows), minor.solver
    others = np.delete(core[minor.rows], minor.columns, axis=1)
    # y/d is a character of that cokernel. Its order on the other columns divides their denominator, and is
    # equal to it at a prime where d is all of the minor.
    y, d = solver.solve(random.integers(-999, 1000, (rank, 1)), transposed=True)
    column_denominator = d // gcd(d, *blocks.multiply(y.T, others)[0].tolist())
    volume = determinant(solver.square, lcm(d, minor.row_denominator))
    multiple = volume // (column_denominator * minor.row_denominator)
    cyclic = 1 if minor.is_sampled else coprime_part(multiple, volume // d)
    factors = factors_dividing(core, rank, multiple // cyclic)
    factors[-1] *= cyclic
    return factors
