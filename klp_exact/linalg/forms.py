"""Rank, and the Hermite and Smith forms with their transforms."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from math import gcd
from typing import Any

import numpy as np
from flint import fmpz_mat
from scipy import sparse

from klp_exact._support.digits import brief, decimal
from klp_exact._support.report import Report, Table
from klp_exact.linalg import blocks, native
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.hermite import HermiteBasis, hermite_rows, is_tame, unconverted_hermite
from klp_exact.linalg.kernels import unimodular_transform
from klp_exact.linalg.matrices import MatrixLike, as_block
from klp_exact.linalg.modular import full_rank_hermite, leading_columns, modular_hermite, preimage_hermite
from klp_exact.linalg.pivots import SMALL
from klp_exact.linalg.reduction import Reduction, reduce_either_side

# Above this side, the modular route is quicker than Euclid's algorithm on a core.
_MODULAR_SIDE = 32
_MAX_DIAMETER = 64
_SUMMAND_ROWS = 10
# A basis is kept in place of the input if the pivots have lengthened the entries by no more than this factor.
_SHORT_BASIS = 2**10


@dataclass(frozen=True, repr=False)
class SmithForm(Report):
    """The Smith form of a matrix of the given shape: each non-zero invariant factor and its multiplicity."""

    shape: tuple[int, int]
    multiplicities: Mapping[int, int]

    @property
    def rank(self) -> int:
        return sum(self.multiplicities.values())

    @property
    def invariant_factors(self) -> tuple[int, ...]:
        """The non-zero diagonal entries; each divides the next."""
        return tuple(factor for factor, times in self.multiplicities.items() for _ in range(times))

    def to_json(self) -> dict[str, Any]:
        smith = {decimal(factor): str(times) for factor, times in self.multiplicities.items()}
        return {"rank": self.rank, "smith": smith}

    def _tables(self) -> list[Table]:
        title = f"Smith form of a {self.shape[0]} × {self.shape[1]} matrix of rank {self.rank}"
        rows = [(brief(factor, width=2000), str(times)) for factor, times in self.multiplicities.items()]
        return [Table(title, ("invariant factor", "multiplicity"), rows)]


def rank(matrix: MatrixLike) -> int:
    """The rank over the rationals.

    >>> rank([[1, 2], [2, 4]])
    1
    """
    block = as_block(matrix)
    if min(block.shape) > _MODULAR_SIDE and _is_connected_laplacian(block):
        return int(block.shape[0] - 1)
    if native.has_full_corner(block):
        return int(min(block.shape))
    return native.rank(block) if native.is_small(block) else reduce_either_side(block).rank


def _is_connected_laplacian(block: Block) -> bool:
    """Whether a few steps show it. Then, by the matrix-tree theorem, the rank is one short of full."""
    if block.shape[0] != block.shape[1] or block.dtype == object or not _sums_to_zero(block):
        return False
    if np.count_nonzero(blocks.stored(block) > 0) > np.count_nonzero(block.diagonal() > 0):
        return False
    edges, reached = block != 0, np.arange(block.shape[0]) == 0
    return any((reached := reached | (edges @ reached)).all() for _ in range(_MAX_DIAMETER))


def _sums_to_zero(block: Block) -> bool:
    """Whether the last column is minus the sum of the others, as in a Laplacian."""
    return not blocks.multiply(block, np.ones((block.shape[1], 1), dtype=np.int64)).any()


def smith_form(matrix: MatrixLike) -> SmithForm:
    """The Smith form: the diagonal d_1 | d_2 | ... reached by invertible integer row and column operations.

    >>> smith_form([[2, 0, 68], [0, 4, 36], [0, 0, 97]]).invariant_factors
    (1, 2, 388)
    """
    block = as_block(matrix)
    if native.is_small(block) and not is_tame(block):
        return SmithForm(block.shape, dict(Counter(native.small_factors(block))))
    return SmithForm(block.shape, reduce_either_side(block).smith())


def hermite_form(matrix: MatrixLike) -> fmpz_mat:
    """The non-zero rows of the row Hermite form: pivots are positive, and entries above lie in [0, pivot).

    >>> hermite_form([[4, 6, 2], [0, 0, 10], [0, 5, 3]]).tolist()
    [[4, 1, 9], [0, 5, 3], [0, 0, 10]]
    """
    block = as_block(matrix)
    if (form := native.wide_hermite(block)) is not None:
        return form
    if native.is_small(block):
        return native.small_hermite(block)
    reduction = Reduction(block)
    is_costly = reduction.side > _MODULAR_SIDE or 2 * blocks.row_counts(block).sum() < block.shape[1]
    if not (is_costly and (parts := _direct_summands(block))):
        return blocks.to_flint(_hermite(block, reduction))
    # The rows of the summands' forms, in the order of their pivots, are the form of the whole.
    rows = [
        [(int(columns[j]), entry) for j, entry in enumerate(row) if entry]
        for own_rows, columns in parts
        for row in hermite_form(block[own_rows][:, columns]).tolist()
    ]
    blocks.check_dense_size(len(rows), block.shape[1])
    form = fmpz_mat(len(rows), block.shape[1])
    for i, row in enumerate(sorted(rows)):
        for j, entry in row:
            form[i, j] = entry
    return form


def _direct_summands(block: Block) -> list[tuple[Indices, Indices]]:
    """The rows and columns of parts that share neither, if those are much smaller than the whole.

    Parts with few rows are joined, since each has a fixed cost. Columns of zeros are in none.
    """
    from scipy.sparse.csgraph import connected_components

    height, width = block.shape
    if 2 * blocks.row_counts(block).sum() > height * width:
        return []
    pattern = sparse.csr_array(block != 0)
    starts = np.pad(pattern.indptr, (0, width), mode="edge")
    graph = sparse.csr_array((pattern.data, pattern.indices + height, starts), (height + width,) * 2)
    part = connected_components(graph, directed=False)[1]
    sizes = np.bincount(part[:height], minlength=part.max() + 1)
    part = np.where(sizes > 0, np.cumsum(sizes) // _SUMMAND_ROWS, -1)[part]
    rows, columns = part[:height], part[height:]
    found = [(np.flatnonzero(rows == k), np.flatnonzero(columns == k)) for k in np.unique(rows)]
    return found if 2 * max(len(i) * len(j) for i, j in found) <= height * width else []


def hermite_form_with_transform(matrix: MatrixLike) -> tuple[fmpz_mat, fmpz_mat]:
    """(H, U) with U·matrix = H and U unimodular. H has the matrix's shape: the Hermite form, then zero rows.

    >>> H, U = hermite_form_with_transform([[2, 4], [3, 6]])
    >>> H.tolist(), U * fmpz_mat([[2, 4], [3, 6]]) == H
    ([[1, 2], [0, 0]], True)
    """
    block = as_block(matrix)
    rows, columns = block.shape
    blocks.check_dense_size(rows, rows)
    form, U = _form_and_transform(block)
    zeros = np.zeros((rows - len(form), columns), dtype=np.int64)
    return blocks.to_flint(blocks.stack([form, zeros])), blocks.to_flint(U)


def smith_form_with_transforms(matrix: MatrixLike) -> tuple[fmpz_mat, fmpz_mat, fmpz_mat]:
    """(D, U, V) with U·matrix·V = D in Smith form, and U and V unimodular.

    >>> D, U, V = smith_form_with_transforms([[0, 3], [4, 0]])
    >>> D.tolist(), U * fmpz_mat([[0, 3], [4, 0]]) * V == D
    ([[1, 0], [0, 12]], True)
    """
    D, U, V = smith_blocks(as_block(matrix))
    return blocks.to_flint(D), blocks.to_flint(U), blocks.to_flint(V)


def hermite_block(block: Block, reduction: Reduction) -> Dense:
    return blocks.from_flint(_hermite(block, reduction))


def _hermite(block: Block, reduction: Reduction) -> Block | fmpz_mat:
    # Pivots gain little if they leave a quarter of the columns.
    if reduction.has_large_core or (
        reduction.side > _MODULAR_SIDE and 4 * reduction.side >= min(block.shape)
    ):
        if reduction.rank == block.shape[1]:
            return full_rank_hermite(block, reduction.smith())
        if reduction.rank == block.shape[1] - 1 and _sums_to_zero(block):
            # The last column adds no factor.
            form = full_rank_hermite(block[:, :-1], reduction.smith())
            return blocks.stack([form, blocks.multiply(form, np.full((len(form), 1), -1))], axis=1)
        return modular_hermite(block, reduction.rank, _smith)
    if reduction.is_mostly_core:
        return HermiteBasis.of(block).rows if block.shape[0] > block.shape[1] else unconverted_hermite(block)
    width = block.shape[1]
    if reduction.rank == width and max(reduction.smith(), default=1) < SMALL:
        return full_rank_hermite(reduction.basis(), reduction.smith())
    units = [stage for stage in reduction.stages if stage.scale == 1]
    count = sum(len(stage.pivots.rows) for stage in units)
    if not reduction.has_core or 4 * count < 3 * width:
        if reduction.side > _MODULAR_SIDE or 8 * reduction.side > reduction.rank > _MODULAR_SIDE:
            return modular_hermite(block, reduction.rank, _smith)
        if native.is_small(basis := reduction.basis()):
            return unconverted_hermite(basis)
        shorter = basis if blocks.largest(basis) <= _SHORT_BASIS * blocks.largest(block) else block
        return unconverted_hermite(basis, lambda: modular_hermite(shorter, reduction.rank, _smith))
    # The ±1 pivots map the space onto a few columns, and the lattice is the preimage of what is left there.
    images = blocks.identity(width)
    for stage in units:
        images = stage.pivots.clear(images)
    lattice = reduction.basis()[count:][:, units[-1].columns[units[-1].pivots.free]]
    return preimage_hermite(blocks.dense(images), blocks.dense(blocks.narrow(lattice)), hermite_rows)


def _smith(block: Block) -> dict[int, int]:
    return Reduction(block).smith()


def _form_and_transform(block: Block) -> tuple[Dense, Block]:
    reduction = Reduction(block)
    form = hermite_block(block, reduction)
    return form, unimodular_transform(block, form, reduction)


def smith_blocks(block: Block) -> tuple[Block, Block, Block]:
    """Kannan and Bachem's method: row and column Hermite forms in turn, then gcds along the diagonal."""
    blocks.check_dense_size(max(block.shape), max(block.shape))
    diagonal, U, V = _diagonalize(block)
    left, right = blocks.sparse_rows(U), blocks.sparse_rows(V)
    _chain_diagonal(diagonal, left, right)
    rows = [{i: entry} for i, entry in enumerate(diagonal)] + [{}] * (block.shape[0] - len(diagonal))
    D = blocks.from_sparse_rows(rows, block.shape[1])
    V = blocks.from_sparse_rows(right, len(right))
    return D, blocks.from_sparse_rows(left, len(left)), blocks.transpose(V)


def _diagonalize(block: Block) -> tuple[list[int], Block, Block]:
    """(d, U, V) with U·block·Vᵀ zero but for d on its diagonal. A finished pivot leaves the work at once."""
    diagonal: list[int] = []
    # For each side: the rows of its transform that are finished, at work, and in the kernel.
    finished: tuple[list[Block], list[Block]] = [], []
    active = [blocks.identity(length) for length in block.shape]
    null: tuple[list[Block], list[Block]] = [], []
    side = 0
    while True:
        form, transform = _form_and_transform(block)
        rows = blocks.multiply(transform, active[side])
        columns, splits = leading_columns(form), _splitting_rows(form)
        done, kept = np.flatnonzero(splits), np.flatnonzero(~splits)
        pivots, free = form[done, columns[done]], np.delete(np.arange(form.shape[1]), columns[done])
        diagonal += pivots.tolist()
        finished[side].append(rows[done])
        null[side].append(rows[len(form) :])
        active[side], side = rows[kept], 1 - side
        finished[side].append(active[side][columns[done]])
        quotients = blocks.compact(blocks.transpose(form[done][:, free] // pivots[:, None]))
        active[side] = blocks.subtract(active[side][free], blocks.multiply(quotients, finished[side][-1]))
        if not len(kept):
            U, V = (blocks.stack([*finished[k], active[k], *null[k]]) for k in (0, 1))
            return diagonal, U, V
        block = blocks.transpose(form[kept][:, free])


def _splitting_rows(form: Dense) -> Dense:
    """Whether each pivot is alone in its column and divides its row, so that column operations isolate it."""
    columns = leading_columns(form)
    pivots = form[np.arange(len(form)), columns]
    alone = np.count_nonzero(form[:, columns], axis=0) == 1
    return np.asarray(alone & (blocks.row_counts(form % pivots[:, None]) == 0))


def _chain_diagonal(diagonal: list[int], left: list[dict[int, int]], right: list[dict[int, int]]) -> None:
    """Make each entry divide the next, and record it in the rows of U and the columns of V."""
    order = sorted(range(len(diagonal)), key=diagonal.__getitem__)
    left[: len(order)], right[: len(order)] = [left[i] for i in order], [right[i] for i in order]
    diagonal.sort()
    for i in range(diagonal.count(1), len(diagonal)):
        for j in range(i + 1, len(diagonal)):
            if diagonal[j] % diagonal[i] == 0:
                continue
            common = gcd(diagonal[i], diagonal[j])
            a, b = diagonal[i] // common, diagonal[j] // common
            x = pow(a, -1, b)
            y = (1 - x * a) // b
            left[i], left[j] = _combine(x, left[i], y, left[j]), _combine(-b, left[i], a, left[j])
            right[i], right[j] = (
                _combine(1, right[i], 1, right[j]),
                _combine(-y * b, right[i], x * a, right[j]),
            )
            diagonal[i], diagonal[j] = common, common * a * b


def _combine(a: int, u: dict[int, int], b: int, v: dict[int, int]) -> dict[int, int]:
    return {k: a * u.get(k, 0) + b * v.get(k, 0) for k in u.keys() | v.keys()}
