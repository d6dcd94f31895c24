"""Integer relations among the rows of a matrix, through a non-singular square of them.

Every other row is a rational combination of the square. A few of them, the helpers, are enough to cancel the
denominators, and a few columns are enough to tell how. Both sets grow until the division is exact.
"""

import numpy as np

from klp_exact.linalg import blocks, native
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.large_core.elimination import echelon_modulo_prime
from klp_exact.linalg.large_core.howell import hermite_modulo
from klp_exact.linalg.large_core.residues import FIRST_PRIME, primes_from
from klp_exact.linalg.pivots import SMALL

_FIRST_CHOICE = 6
# LLL only shortens a basis that is already correct, so it is left out where it would dominate the time.
_MAX_LLL_RANK = 60


def orthogonal_basis(matrix: Block) -> Block:
    """A basis, as rows, of the integer vectors that are orthogonal to the rows."""
    columns = blocks.transpose(matrix)
    is_used = blocks.row_counts(columns) > 0
    used, unused = np.flatnonzero(is_used), np.flatnonzero(~is_used)
    vectors = shortened(relations(columns[used])) if len(used) else np.zeros((0, 0), dtype=np.int64)
    width = len(is_used)
    units = blocks.spread_columns(blocks.identity(len(unused)), unused, width)
    return blocks.stack([blocks.spread_columns(vectors, used, width), units])


def shortened(basis: Block) -> Block:
    return native.lll(basis) if 1 < basis.shape[0] <= _MAX_LLL_RANK else basis


def relations(matrix: Block) -> Block:
    """A basis of the left kernel. A prime proposes early independent rows; a product confirms them."""
    for prime in primes_from(FIRST_PRIME):
        pivots = echelon_modulo_prime(matrix, prime)
        square = np.sort(pivots.rows)
        if len(square) == matrix.shape[0]:
            return np.zeros((0, len(square)), dtype=np.int64)
        if not len(square):
            continue
        is_full = len(square) == matrix.shape[1]
        tall = matrix if is_full else matrix[:, np.sort(pivots.columns)]
        order = np.append(square, np.delete(np.arange(matrix.shape[0]), square))
        vectors = blocks.spread_columns(solve_through_square(tall[order], tall[:0])[1], order, len(order))
        if is_full or not blocks.largest(blocks.multiply(vectors, matrix)):
            return vectors
    raise AssertionError("only finitely many primes are unlucky")


def solve_through_square(matrix: Block, targets: Block) -> tuple[Block, Block]:
    """(X, K) with X·matrix = targets, which must be in the lattice, and K a basis of the left kernel.

    The first rows of the matrix are the square.
    """
    size, rank = matrix.shape
    spare = size - rank
    right = blocks.transpose(blocks.stack([matrix[rank:], -targets]))
    numerators, denominator = native.solve_square(blocks.transpose(matrix[:rank]), right)
    helpers, weights, sums = _cancel_denominator(blocks.transpose(numerators), spare, denominator)
    others = np.delete(np.arange(spare), helpers)
    rows = blocks.stack([-blocks.divide(sums, denominator), weights], axis=1)
    if rows.dtype != object and size > 2 * rows.shape[1]:
        rows = blocks.to_sparse(rows)
    rows = blocks.spread_columns(rows, np.append(np.arange(rank), rank + helpers), size)
    return rows[spare:], add_units(rows[:spare], others, rank + others)


def add_units(block: Block, rows: Indices, columns: Indices) -> Block:
    """The block with a 1 at each of these places, where it is 0. It may be overwritten."""
    if not blocks.is_sparse(block):
        block[rows, columns] = 1
        return block
    return block + type(block)((np.ones(len(rows), dtype=np.int64), (rows, columns)), shape=block.shape)


def _cancel_denominator(values: Dense, spare: int, modulus: int) -> tuple[Indices, Dense, Dense]:
    """(helpers, W, S) with S = values + W·values[helpers] ≡ 0 modulo the values' least denominator.

    The helpers are among the first ``spare`` rows. In their own rows, W is instead a basis of their
    relations, and S = W·values[helpers].
    """
    if modulus == 1:
        return np.zeros(0, dtype=np.intp), np.zeros((len(values), 0), dtype=np.int64), values
    if modulus >= SMALL:
        values = values.astype(object)
    random = np.random.default_rng(0)

    def more(chosen: Indices, wanting: Indices) -> Indices:
        return np.append(chosen, random.permutation(wanting)[: max(_FIRST_CHOICE, len(chosen))])

    none = np.zeros(0, dtype=np.intp)
    helpers, columns = more(none, np.arange(spare)), more(none, np.arange(values.shape[1]))
    while True:
        residues, weights = _cancel_columns(values[:, columns], helpers, modulus)
        if len(unreached := np.flatnonzero(blocks.row_counts(residues[:spare]))):
            helpers = more(helpers, unreached)
            continue
        if blocks.largest(residues):
            raise AssertionError("a target is outside the lattice")
        start = values.copy()
        start[helpers] = 0
        sums = blocks.subtract(start, blocks.multiply(-weights, values[helpers]))
        if not len(failing := np.flatnonzero(~blocks.divides_rows(modulus, sums.T))):
            return helpers, weights, sums
        columns = more(columns, failing)


def _cancel_columns(values: Dense, helpers: Indices, modulus: int) -> tuple[Dense, Dense]:
    """What the helpers leave of each row modulo ``modulus``, and their weights in it."""
    width = values.shape[1]
    work = np.zeros((len(values), width + len(helpers)), dtype=np.int64 if modulus < SMALL else object)
    work[:, :width] = values % modulus
    recorded = work[helpers]
    recorded[np.arange(len(helpers)), width + np.arange(len(helpers))] = 1
    form = hermite_modulo(recorded, modulus).astype(work.dtype)
    for j, row in enumerate(form):
        # Rounding to the nearest multiple keeps the weights small.
        quotients = (work[:, j] + row[j] // 2) // row[j]
        area = np.ix_(np.flatnonzero(quotients), np.flatnonzero(row))
        work[area] = (work[area] - quotients[area[0]] * row[area[1]] + modulus // 2) % modulus - modulus // 2
    work[helpers, width:] = form[width:, width:]
    return work[:, :width], blocks.narrow(work[:, width:])
