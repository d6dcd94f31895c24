"""The left kernel, and the solutions and transforms that come with it, by the route that suits the matrix."""

import numpy as np

from klp_exact.linalg import blocks, native
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.modular import leading_columns
from klp_exact.linalg.reduction import Reduction
from klp_exact.linalg.relations import add_units, relations, shortened, solve_through_square
from klp_exact.linalg.solving import first_rows, growing_order, solve_rows

# Up to this many rows, eliminating columns is quick whatever the shape, and small bases come out shorter.
_FEW_ROWS = 64
# It is also quick on a nearly square matrix with this many entries in a row, such as a boundary matrix.
_SHORT_ROW = 10
# How many rows `fitted_to_words` gives to LLL, in turn.
_LLL_RANKS = (24, 48, 96)


def left_kernel(matrix: Block) -> Block:
    """A basis, as rows, of all integer x with x·matrix = 0.

    Eliminating columns fills a matrix as wide as the input is tall. So where the kernel is large, each row is
    instead written over a few rows that generate them all, which also keeps the basis sparse.
    """
    matrix = blocks.compact(matrix)
    size, width = matrix.shape
    entries = blocks.row_counts(matrix).sum()
    fills_little = 2 * size <= 3 * width and entries <= _SHORT_ROW * size
    if size <= _FEW_ROWS or 2 * size <= width or fills_little or not entries:
        return Reduction(blocks.transpose(matrix)).kernel()
    reduction = Reduction(matrix, exhaustive=True)
    if not reduction.has_core:
        return _over_generators(matrix, reduction)
    if 4 * size <= 5 * width and not reduction.is_mostly_core:
        return Reduction(blocks.transpose(matrix)).kernel()
    order = _good_order(matrix)
    return blocks.spread_columns(shortened(relations(matrix[order])), order, size)


def fitted_to_words(basis: Block) -> Block:
    """A basis of the same lattice in int64, if one is found, and otherwise one in Python ints.

    In a long kernel basis, nearly every row has a column to itself, and the rest of it lies in columns that
    all share. LLL shortens a few rows, which then cancel what is long in the others (Babai's rounding).
    """
    for count in _LLL_RANKS:
        if (basis := blocks.narrow(basis)).dtype != object:
            break
        is_used = basis != 0
        order = np.argsort(is_used[:, is_used.sum(axis=0) == 1].any(axis=1), kind="stable")
        few, others = order[:count], order[count:]
        columns = np.flatnonzero(is_used[few].any(axis=0))
        basis = basis.copy()
        basis[np.ix_(few, columns)] = short = native.lll(basis[np.ix_(few, columns)])
        if not len(others):
            break
        long = basis[np.ix_(others, columns)]
        weights, d = native.solve_square(blocks.multiply(short, short.T), blocks.multiply(short, long.T))
        nearest = (2 * weights.T.astype(object) + d) // (2 * d)
        basis[np.ix_(others, columns)] = blocks.subtract(long, blocks.multiply(nearest, short))
    return blocks.narrow(basis)


def solve_row(matrix: Block, target: Dense) -> Block | None:
    """`solve_rows` for one target. Where the kernel is likely to be small, it needs no Hermite form."""
    reduction = Reduction(matrix, exhaustive=True)
    if not reduction.has_core or 4 * matrix.shape[0] > 5 * matrix.shape[1]:
        return solve_rows(matrix, target, reduction)
    # A solution is a relation among the rows and the target in which the target has weight -1.
    basis = left_kernel(blocks.stack([matrix, target]))
    weights = solve_rows(basis[:, -1:], np.array([[-1]]))
    return None if weights is None else blocks.multiply(weights, basis[:, :-1])


def unimodular_transform(matrix: Block, form: Dense, reduction: Reduction) -> Block:
    """Preimages of the rows of the Hermite form, then a basis of the kernel: a basis of the whole space."""
    size = matrix.shape[0]
    if not len(form):
        return blocks.identity(size)
    if not reduction.has_core:
        return blocks.stack([solve_rows(matrix, form, reduction), _over_generators(matrix, reduction)])
    columns, order = leading_columns(form), _good_order(matrix)
    tall = matrix[:, columns]
    if size > len(form):
        square = first_rows(tall[order], len(form))
        order = np.append(order[square], np.delete(order, square))
    preimages, kernel = solve_through_square(tall[order], form[:, columns])
    kernel = shortened(kernel) if size <= _FEW_ROWS // 2 else kernel
    return blocks.spread_columns(blocks.stack([preimages, kernel]), order, size)


def _good_order(matrix: Block) -> Indices:
    """An order whose first independent rows are likely to have a small inverse."""
    size, width = matrix.shape
    return growing_order(matrix) if 3 * blocks.row_counts(matrix).sum() < size * width else np.arange(size)


def _over_generators(matrix: Block, reduction: Reduction) -> Block:
    size, generators = matrix.shape[0], reduction.generators()
    others = np.delete(np.arange(size), generators)
    vectors = solve_rows(matrix, -matrix[others], reduction)
    vectors = add_units(vectors, np.arange(len(others)), others)
    if len(generators) == reduction.rank:
        return vectors
    among = shortened(relations(matrix[generators][:, reduction.pivot_columns()]))
    return blocks.stack([blocks.spread_columns(among, generators, size), vectors])
