"""Integer solutions of X·A = B."""

from math import gcd

import numpy as np

from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.large_core.elimination import early_rows
from klp_exact.linalg.modular import large_primes
from klp_exact.linalg.native import rank_profile
from klp_exact.linalg.reduction import Reduction
from klp_exact.linalg.relations import solve_through_square

_MAX_SORTED_ENTRIES = 5_000_000
# Up to this rank FLINT is quick too, and it finds the very first rows.
_FLINT_PROFILE_RANK = 500


def growing_order(matrix: Block) -> Indices:
    """The rows, each with as few new columns as possible; among equals, the one with the oldest columns.

    In an incidence structure this fills one substructure after another, whatever order the rows came in.
    """
    rows = blocks.to_sparse(matrix != 0)
    columns = blocks.transpose(rows)
    new, youth = blocks.row_counts(rows).astype(float), np.zeros(rows.shape[0])
    is_old = np.zeros(rows.shape[1], dtype=bool)
    order: list[int] = []
    age = 0
    while len(order) < rows.shape[0]:
        fewest = np.flatnonzero(new == new.min())
        chosen = fewest[np.argsort(youth[fewest], kind="stable")][: 1 if new[fewest[0]] else None]
        order += chosen.tolist()
        new[chosen] = np.inf
        support = rows.indices[rows.indptr[chosen[0]] : rows.indptr[chosen[0] + 1]]
        for column in np.sort(support[~is_old[support]]):
            is_old[column], age = True, age + 1
            met = columns.indices[columns.indptr[column] : columns.indptr[column + 1]]
            new[met] -= 1
            youth[met] += age
    return np.array(order, dtype=np.intp)


def independent_rows(matrix: Block, spanning: Indices) -> Indices:
    """A basis among the rows of a matrix of full column rank, given ``spanning`` rows among them.

    The first independent rows in lexicographic order are near to a triangle, so their inverse is small.
    """
    rank = matrix.shape[1]
    if len(spanning) == rank:
        return spanning
    candidates = np.arange(matrix.shape[0]) if matrix.shape[0] * rank <= _MAX_SORTED_ENTRIES else spanning
    columns = blocks.dense(blocks.transpose(matrix[candidates]))
    order = np.lexsort(-columns[::-1]) if columns.dtype != object else np.arange(len(candidates))
    return np.sort(candidates[order[first_rows(matrix[candidates[order]], rank)]])


def first_rows(matrix: Block, rank: int) -> Indices:
    """Early rows that are a basis of the row space, given its dimension."""
    if rank > _FLINT_PROFILE_RANK:
        return early_rows(matrix, rank)
    profiles = (rank_profile(blocks.transpose(matrix), prime) for prime in large_primes())
    return next(profile for profile in profiles if len(profile) == rank)


def solve_rows(matrix: Block, targets: Block, reduction: Reduction | None = None) -> Block | None:
    """An integer X with X·matrix = targets, or None if there is none."""
    reduction = reduction or Reduction(matrix, exhaustive=True)
    if not reduction.contains(targets).all():
        return None
    # Inside the row space, the pivot columns determine a vector.
    rows, columns = reduction.generators(), reduction.pivot_columns()
    matrix, targets = matrix[:, columns], targets[:, columns]
    solution = None
    if not reduction.has_core:
        recorded = blocks.stack([matrix[rows], blocks.identity(len(rows))], axis=1)
        solution = Reduction(recorded, recorded=len(rows)).combinations(targets)
    if solution is None:
        square = independent_rows(matrix, rows)
        rows = np.concatenate([square, np.setdiff1d(rows, square)])
        solution = solve_through_square(matrix[rows], targets)[0]
    return blocks.spread_columns(blocks.compact(solution), rows, matrix.shape[0])


def solve_columns(columns: Dense, target: Block) -> tuple[Dense, int] | None:
    """A column y and m ≥ 1 with columns·y = m·target and no common factor, for a small matrix; or None."""
    echelon, m = scaled_echelon(blocks.stack([columns, blocks.dense(target)], axis=1))
    pivots = (echelon != 0).argmax(axis=1)
    if columns.shape[1] in pivots:
        return None
    solution = np.zeros((columns.shape[1], 1), dtype=object)
    solution[pivots, 0] = echelon[:, -1].tolist()
    common = gcd(m, *solution[:, 0]) * (1 if m > 0 else -1)
    return blocks.narrow(solution // common), m // common


def scaled_echelon(matrix: Dense) -> tuple[Dense, int]:
    """m times the non-zero rows of the reduced echelon form, and m."""
    echelon, m, rank = blocks.to_flint(matrix).rref()
    return blocks.from_flint(echelon)[:rank], int(m)
