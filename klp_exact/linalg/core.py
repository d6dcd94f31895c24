"""Invariant factors, saturation and kernel of the small dense core, given in Hermite form."""

from math import gcd

import numpy as np

from klp_exact.linalg import blocks, native
from klp_exact.linalg.blocks import Block, Dense
from klp_exact.linalg.hermite import HermiteBasis
from klp_exact.linalg.modular import leading_columns

# LLL is only a courtesy here, so it is left out where it would dominate the time.
_MAX_LLL_RANK = 60


def invariant_factors(form: Dense) -> list[int]:
    """Kannan and Bachem's method: Hermite forms of the transposes, until the matrix is diagonal."""
    diagonal: list[int] = []
    while len(form):
        columns = leading_columns(form)
        pivots = form[np.arange(len(form)), columns]
        # A pivot that is alone in its column and divides its row splits off by column operations.
        alone = np.count_nonzero(form[:, columns], axis=0) == 1
        splits = alone & (blocks.row_counts(form % pivots[:, None]) == 0)
        diagonal += pivots[splits].tolist()
        form = HermiteBasis.of(blocks.transpose(form[~splits])).rows
    diagonal.sort()
    for i in range(diagonal.count(1), len(diagonal)):
        for j in range(i + 1, len(diagonal)):
            if diagonal[j] % diagonal[i]:
                common = gcd(diagonal[i], diagonal[j])
                diagonal[i], diagonal[j] = common, diagonal[i] // common * diagonal[j]
    return diagonal


def saturation(rows: Dense) -> Dense:
    """A basis of the integer vectors in the span of independent rows.

    It is the coordinates of the columns in a basis of the lattice that the columns span.
    """
    if not len(rows):
        return rows
    columns = blocks.transpose(rows)
    numerators, denominator, _ = HermiteBasis.of(columns).coordinates(columns)
    return np.asarray(blocks.divide(numerators.T, denominator))


def kernel(form: Dense) -> Block:
    """A basis, as rows, of the integer vectors that are orthogonal to independent rows."""
    width = form.shape[1]
    is_used = (form != 0).any(axis=0)
    used, unused = np.flatnonzero(is_used), np.flatnonzero(~is_used)
    spanning = native.null_space(form[:, used])
    vectors = saturation(spanning // np.abs(np.gcd.reduce(spanning, axis=1, keepdims=True)))
    if 1 < len(vectors) <= _MAX_LLL_RANK:
        vectors = native.lll(vectors)
    units = blocks.spread_columns(blocks.identity(len(unused)), unused, width)
    return blocks.stack([blocks.spread_columns(vectors, used, width), units])
