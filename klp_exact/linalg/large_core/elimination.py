"""Gauss–Jordan elimination modulo a power of a number, and the part of the Smith form that it shows."""

from dataclasses import dataclass, replace
from math import gcd

import numpy as np
from flint import fmpz

from klp_exact._runtime.limits import enforce
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.large_core.residues import FIRST_PRIME, Residues, primes_from, reduce

_PANEL = 32
_TRIAL_BITS = 16


class _CompositeError(Exception):
    """A number that was treated as a prime has shown this proper divisor."""

    def __init__(self, divisor: int) -> None:
        self.divisor = divisor


@dataclass(frozen=True)
class Echelon:
    """The pivot ``rows`` become the identity in ``columns`` and ``solved`` in the columns ``free``.

    The other rows become zero in ``columns`` and ``rest``, a multiple of the base, in the columns ``free``.
    Those that become zero throughout are left out.
    """

    rows: Indices
    columns: Indices
    free: Indices
    solved: Dense
    rest: Dense


def echelon(work: Dense, base: int, ring: Residues) -> Echelon:
    """Eliminate by units modulo a power of ``base``. Halving the rows leaves the work to matrix products."""
    if len(work) <= _PANEL or not _has_units(work, base):
        panel = _panel_echelon(work, base, ring)
        # At a low rank nearly all rows end as zero, and carrying them would be most of the work.
        return replace(panel, rest=panel.rest[(panel.rest != 0).any(axis=1)]) if len(panel.rest) else panel
    enforce()
    half = -(-len(work) // (2 * _PANEL)) * _PANEL
    top = echelon(work[:half], base, ring)
    bottom = echelon(_cleared(work[half:], top, ring), base, ring)
    return _joined(top, bottom, half + bottom.rows, top.rest, ring)


def _has_units(work: Dense, base: int) -> bool:
    return any(reduce(part.copy(), base).any() for part in (work[:4], work[4:]))


def _joined(top: Echelon, bottom: Echelon, rows: Indices, rest: Dense, ring: Residues) -> Echelon:
    """``bottom`` went on in the free columns of ``top``, with pivots in ``rows``; it never saw ``rest``."""
    return Echelon(
        np.concatenate([top.rows, rows]),
        np.concatenate([top.columns, top.free[bottom.columns]]),
        top.free[bottom.free],
        np.vstack([_cleared(top.solved, bottom, ring), bottom.solved]),
        np.vstack([_cleared(rest, bottom, ring), bottom.rest]),
    )


def _cleared(work: Dense, pivots: Echelon, ring: Residues) -> Dense:
    if not len(pivots.rows):
        return work
    kept = work.take(pivots.free, axis=1)
    if not kept.size:
        return kept
    return ring.product(work.take(pivots.columns, axis=1), pivots.solved, taken_from=kept)


def _panel_echelon(work: Dense, base: int, ring: Residues) -> Echelon:
    """Find the row operations on a few columns, then apply them to the long rows in one product."""
    enforce()
    is_unit = (work if base == ring.modulus else reduce(work.copy(), base)) != 0
    live = is_unit.any(axis=1).nonzero()[0]
    if not len(live):
        return Echelon(live, live, np.arange(work.shape[1]), work[:0], work)
    in_window = is_unit.any(axis=0)
    in_window[in_window.nonzero()[0][_PANEL + 8 :]] = False
    in_window[is_unit.argmax(axis=1)[live]] = True
    window = in_window.nonzero()[0]
    rows, places, operations = _row_operations(work.take(window, axis=1), live, base, ring.modulus)
    is_free, is_rest = np.ones(work.shape[1], dtype=bool), np.ones(len(work), dtype=bool)
    is_free[window[places]] = is_rest[rows] = False
    free, others = is_free.nonzero()[0], is_rest.nonzero()[0]
    operations = reduce(
        (operations[np.concatenate([rows, others])] % ring.modulus).astype(ring.dtype), ring.modulus
    )
    work = ring.product(operations, work.take(free, axis=1))
    top = Echelon(rows, window[places], free, work[: len(rows)], work[len(rows) :])
    if len(rows) == len(live) or not len((bottom := _panel_echelon(top.rest, base, ring)).rows):
        return top
    return _joined(top, bottom, others[bottom.rows], top.rest[:0], ring)


def _row_operations(window: Dense, live: Indices, base: int, modulus: int) -> tuple[Indices, Indices, Dense]:
    """The pivots' rows and columns, and the square that eliminates by them."""
    height, width = window.shape
    # An entry is reduced only when it is read, and gains less than the modulus squared with each pivot.
    work: Dense = np.eye(
        height, width + height, width, dtype=blocks.narrowest_type((height + 1) * modulus**2)
    )
    work[:, :width] = window if window.dtype == object else window.astype(np.int64)
    rows, columns = [], []
    # numpy would convert a Python int again at every step.
    divisor, prime = np.array(modulus, work.dtype), np.array(base, work.dtype)
    for i in live.tolist():
        row = work[i] % divisor
        units = (row if base == modulus else row % prime).nonzero()[0]
        if not len(units) or (j := units.item(0)) >= width:
            continue
        if (pivot := row.item(j)) > 1:
            if (common := gcd(pivot, base)) > 1:
                raise _CompositeError(common)
            row *= pow(pivot, -1, modulus)
            row %= divisor
        work -= (work[:, j] % divisor)[:, None] * row
        work[i] = row
        rows.append(i)
        columns.append(j)
    return np.array(rows), np.array(columns), work[:, width:]


def echelon_modulo_prime(matrix: Block, prime: int) -> Echelon:
    ring = Residues(prime, min(matrix.shape))
    return echelon(ring.of(matrix), prime, ring)


def extended(known: Echelon, matrix: Block, prime: int) -> Echelon:
    """Go on from `echelon_modulo_prime` with more rows. The new pivots' ``rows`` count within ``matrix``."""
    ring = Residues(prime, matrix.shape[1])
    known = replace(known, solved=ring.of(known.solved))
    new = echelon(_cleared(ring.of(matrix), known, ring), prime, ring)
    return _joined(known, new, new.rows, known.solved[:0], ring)


def early_rows(matrix: Block, rank: int) -> Indices:
    """Early rows that are a basis of the row space, given its dimension; not always the very first."""
    found = (echelon_modulo_prime(matrix, prime).rows for prime in primes_from(FIRST_PRIME))
    return np.sort(next(rows for rows in found if len(rows) == rank))


def inverse_modulo_prime(square: Dense, ring: Residues) -> Dense | None:
    """Eliminate in (square | I). A pivot is taken from I only if the square is singular."""
    size = len(square)
    pivots = echelon(np.hstack([square, np.eye(size, dtype=square.dtype)]), ring.modulus, ring)
    return pivots.solved[np.argsort(pivots.columns)] if (pivots.columns < size).all() else None


def _without_units(work: Dense, base: int, ring: Residues) -> tuple[int, Dense]:
    """How many invariant factors are units, and a multiple of ``base`` that has the other factors."""
    count, width = 0, len(work) + _PANEL
    if work.shape[1] > 2 * width:
        # Sums of columns lie in the lattice of the columns, so they may serve as pivots, and are far fewer.
        sums = work[:, :width].copy()
        for start in range(width, work.shape[1], width):
            part = work[:, start : start + width]
            sums[:, : part.shape[1]] += part
            reduce(sums, ring.modulus)
        pivots = echelon(blocks.transpose(sums), base, ring)
        count = len(pivots.rows)
        if count == len(work):
            return count, work[:0]
        work = ring.product(pivots.solved.T, work[pivots.columns], taken_from=work[pivots.free])
    pivots = echelon(work, base, ring)
    return count + len(pivots.rows), pivots.rest


def _valuations(matrix: Block, base: int, precision: int, rank: int) -> list[int]:
    """In order, the exponents of ``base`` in the invariant factors, where they are below ``precision``."""
    found: list[int] = []
    for level in range(precision):
        ring = Residues(base ** (precision - level), min(matrix.shape))
        count, matrix = _without_units(ring.of(matrix), base, ring)
        found += [level] * count
        matrix = matrix[(matrix != 0).any(axis=1)]
        if len(found) == rank or not len(matrix):
            break
        matrix = matrix // base if matrix.dtype == object else matrix / base
    return found


def rank_modulo_prime(matrix: Block, prime: int) -> int:
    return len(_valuations(matrix, prime, 1, min(matrix.shape)))


def _local_factors(matrix: Block, base: int, most: int, rank: int) -> list[int]:
    """The powers of ``base`` in the invariant factors, given that no exponent is above ``most``."""
    precision = 1
    while precision < most and Residues(base ** (precision + 1), min(matrix.shape)).is_direct:
        precision += 1
    while len(found := _valuations(matrix, base, precision, rank)) < rank and precision < most:
        precision = min(most, precision + 1 + precision // 2)
    return [base**exponent for exponent in found] + [base**most] * (rank - len(found))


def coprime_part(number: int, other: int) -> int:
    """The largest divisor of ``number`` that is coprime to ``other``."""
    while (other := gcd(number, other)) > 1:
        number //= other
        other *= other
    return number


def factors_dividing(matrix: Block, rank: int, multiple: int) -> list[int]:
    """The invariant factors' parts at the primes of ``multiple``, given that these parts divide it.

    If they do not, the results still divide the factors.
    A cofactor that is hard to factor is treated as a prime until a pivot shows a divisor of it.
    """
    factors = [1] * rank
    bases = [int(base) for base, _ in fmpz(multiple).factor_smooth(_TRIAL_BITS)]
    while multiple > 1:
        base = gcd(bases.pop(), multiple)
        if base == 1:
            continue
        others = coprime_part(multiple, base)
        share, most = multiple // others, 0
        while share > 1:
            share, most = share // gcd(share, base), most + 1
        try:
            # Only for a prime does the bound give the last exponents without a look at them.
            is_prime = base < 2**64 and fmpz(base).is_prime()
            local = _local_factors(matrix, base, most if is_prime else most + 1, rank)
        except _CompositeError as error:
            bases += [base // error.divisor, error.divisor]
        else:
            factors, multiple = [a * b for a, b in zip(factors, local, strict=True)], others
    return factors


def all_factors(matrix: Block, multiple: int) -> list[int]:
    """The non-zero invariant factors, given that each divides ``multiple``.

    Modulo a prime power that does not divide ``multiple``, none of them vanishes. That gives the rank.
    """
    prime, precision = next(p for p in primes_from(2) if multiple % p), 1
    for base, exponent in fmpz(multiple).factor_smooth(_TRIAL_BITS)[::-1]:
        if (
            base < 2**_TRIAL_BITS
            and base.is_prime()
            and Residues(int(base) ** (exponent + 1), min(matrix.shape)).is_direct
        ):
            prime, precision = int(base), exponent + 1
            break
    exponents = _valuations(matrix, prime, precision, min(matrix.shape))
    others = factors_dividing(matrix, len(exponents), coprime_part(multiple, prime))
    return [prime**exponent * other for exponent, other in zip(exponents, others, strict=True)]
