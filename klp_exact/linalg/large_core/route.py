"""Choose how to prove the rank and the primes of a core. Chance changes only the time."""

from collections import Counter
from math import gcd

import numpy as np

from klp_exact.linalg import blocks, native
from klp_exact.linalg.blocks import Block, Dense
from klp_exact.linalg.large_core.elimination import (
    Echelon,
    all_factors,
    echelon_modulo_prime,
    factors_dividing,
    rank_modulo_prime,
)
from klp_exact.linalg.large_core.identities import proven_multiple
from klp_exact.linalg.large_core.minors import Minor, confirmed_minor, invariant_factors, largest_minor
from klp_exact.linalg.large_core.residues import FIRST_PRIME

# A core of this size often has a low rank, which makes a minor the quicker proof. So its rank is found first,
# unless an identity costs little more than that. The seconds are for each multiplication of the elimination.
_HUGE_ENTRIES, _RANK_SECONDS = 10_000_000, 2e-10
# Up to this side, two of FLINT's determinants take less time than one lifting.
_FLINT_SIDE = 64


def large_smith(core: Block, original: Block | None = None) -> dict[int, int]:
    """Each non-zero invariant factor of ``core``, in increasing order, with its multiplicity.

    ``original`` is the matrix that exact pivots and divisions by the content have reduced to ``core``.
    """
    work, random = _wide(core), np.random.default_rng(0)
    if not work.size:
        return {}
    if (
        (side := len(work)) <= _FLINT_SIDE
        and work.shape[1] > side + 1
        and 10 * np.count_nonzero(work) > 9 * work.size
    ):
        # Each factor divides every largest minor, and two of those seldom have much in common.
        common = gcd(native.determinant(work[:, :side]), native.determinant(work[:, -side:]))
        if 0 < common < 2**20:
            return dict(Counter(factors_dividing(work, side, common)))

    def multiple_within(seconds: float) -> int | None:
        return None if original is None else proven_multiple(original, seconds, random)

    pivots = None
    if work.size <= _HUGE_ENTRIES:
        multiple = multiple_within(_minor_seconds(work, len(work)))
    elif not (multiple := multiple_within(_RANK_SECONDS * len(work) * work.size)):
        pivots = echelon_modulo_prime(work, FIRST_PRIME)
        multiple = multiple_within(_minor_seconds(work, len(pivots.rows)))
    if multiple:
        return dict(Counter(all_factors(work, multiple)))
    minor = _minor(work, pivots or echelon_modulo_prime(work, FIRST_PRIME), random)
    return dict(Counter(invariant_factors(work, minor, random)))


def large_rank(core: Block, original: Block | None = None) -> int:
    """The rank of ``core``; ``original`` is as in `large_smith`."""
    work, random = _wide(core), np.random.default_rng(0)
    if not work.size:
        return 0
    prime = FIRST_PRIME
    if work.shape[1] > 2 * len(work) and rank_modulo_prime(work, prime) == len(work):
        return len(work)
    pivots = echelon_modulo_prime(work, prime)
    # Each missing row has a relation to check, so many of them make an identity the cheaper proof.
    seconds = _minor_seconds(work, len(pivots.rows)) * (len(work) - len(pivots.rows)) / len(work)
    multiple = proven_multiple(original, seconds, random) if original is not None and seconds > 0.02 else None
    if multiple and multiple % prime:
        return len(pivots.rows)
    return len(_minor(work, pivots, random).rows)


def _minor(work: Dense, pivots: Echelon, random: np.random.Generator) -> Minor:
    """A largest minor, given the pivots modulo the first prime."""
    return confirmed_minor(work, pivots, random) or largest_minor(work, FIRST_PRIME + 1, random)


def _wide(core: Block) -> Dense:
    """A matrix with the same invariant factors, no zero row or column, and no more rows than columns."""
    core = core[np.flatnonzero(blocks.row_counts(core))]
    used = np.unique(core.indices) if blocks.is_sparse(core) else np.flatnonzero((core != 0).any(axis=0))
    if len(used) < core.shape[1]:
        core = core[:, used]
    if core.shape[0] * core.shape[1] > _HUGE_ENTRIES and core.dtype != object:
        core = _without_repeats(blocks.transpose(_without_repeats(core)))
    return blocks.dense(blocks.narrow(blocks.transpose(core) if core.shape[0] > core.shape[1] else core))


def _without_repeats(core: Block) -> Block:
    """Without rows that are ± an earlier one. A hash, which may wrap, only proposes the pairs."""
    hashes = core @ np.random.default_rng(0).integers(0, blocks.WORD, core.shape[1])
    _, firsts, kinds = np.unique(np.abs(hashes), return_index=True, return_inverse=True)
    later = np.delete(np.arange(core.shape[0]), firsts)
    rows, models = core[later], core[firsts[kinds[later]]]
    repeats = later[(blocks.row_counts(rows - models) == 0) | (blocks.row_counts(rows + models) == 0)]
    return core[np.delete(np.arange(core.shape[0]), repeats)]


def _minor_seconds(work: Dense, rank: int) -> float:
    """A rough time for the route by a minor, when the matrix has structure."""
    return 1e-4 * rank + 1e-8 * len(work) * rank**2
