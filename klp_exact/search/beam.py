"""Short relations of any shape, by a beam search.

It starts from row 0, adds or subtracts one row at a time, and keeps the sums of least Euclidean length,
until some are 0. The constants are empirical, and change only what is found: each sum is exact.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense
from klp_exact.search.budget import Budget

#: Larger entries seldom cancel, and floats would rank their sums badly.
MAX_ENTRY, MAX_NORM = 100, 32
#: The beam holds about this many products of a sum with a row, and each sum has this many successors.
_BEAM_PRODUCTS, _SUCCESSORS = 1_500_000, 12
_COPIES = 300

#: Points, and their signs. The norm is the number of points.
Relation = tuple[Dense, Dense]


def short_relations(rows: Block, most: int, part: float, budget: Budget) -> Iterator[list[Relation]]:
    """For each ℓ1 norm up to ``most``, some relations. Their congruent copies get this part of the budget."""
    random = np.random.default_rng(0)
    for points, signs in _beam(rows, most, random, budget):
        found = list(zip(points, signs, strict=True))
        with budget.share(part):
            found.extend(_congruent(rows, points, signs, random, budget))
        yield found


def _beam(
    rows: Block, most: int, random: np.random.Generator, budget: Budget
) -> Iterator[tuple[Dense, Dense]]:
    """For each ℓ1 norm at which some are found, relations as lists of points and lists of their signs."""
    size = rows.shape[0]
    width, floats = int(np.clip(_BEAM_PRODUCTS // size, 30, 400)), rows.astype(np.float32)
    points, signs, sums = (
        np.zeros((1, 1), dtype=np.intp),
        np.ones((1, 1), dtype=np.int64),
        blocks.dense(rows[:1]),
    )
    by_column = sparse.csr_array(rows.T)
    for _ in range(1, most):
        budget.spend(500 + len(sums) * (60 + size / 150 + rows.nnz / 3000))
        products = np.ascontiguousarray((floats @ sums.T.astype(np.float32)).T)
        # Sums in one orbit have the same products with the rows, in another order.
        squares = products * products
        moments = np.column_stack(
            [(squares * a).sum(axis=1, dtype=float) for a in (squares, np.abs(products))]
        )
        kinds = np.unique(np.column_stack([(sums**2).sum(axis=1), moments]), axis=0, return_index=True)[1]
        steps = []
        for i in [*kinds, *random.permutation(np.delete(np.arange(len(sums)), kinds))][:width]:
            # Some row must cancel this entry.
            column = random.choice(np.flatnonzero(sums[i]))
            part = slice(*by_column.indptr[column : column + 2])
            others, sign = by_column.indices[part], -np.sign(by_column.data[part] * sums[i, column])
            undoes = np.isin(others * 2 + (sign < 0), points[i] * 2 + (signs[i] > 0))
            others, sign = others[~undoes], sign[~undoes]
            norms = sums[i] @ sums[i] + 2 * sign * products[i, others] + random.random(len(others))
            order = np.argsort(norms)
            # Equal norms are often one orbit, which must not crowd out the rest.
            whole = np.floor(norms[order])
            order = order[np.arange(len(order)) - np.searchsorted(whole, whole) < _SUCCESSORS // 2]
            steps += [(norms[k], i, others[k], sign[k]) for k in order[:_SUCCESSORS]]
        if not steps:
            return
        _, parents, others, sign = map(np.array, zip(*sorted(steps)[: 3 * width], strict=True))
        points, signs = np.column_stack([points[parents], others]), np.column_stack([signs[parents], sign])
        sums = sums[parents] + sign[:, None] * blocks.dense(rows[others])
        is_open = sums.any(axis=1)
        if not is_open.all():
            yield points[~is_open], signs[~is_open]
        if not is_open.any():
            return
        points, signs, sums = points[is_open], signs[is_open], sums[is_open]


def _congruent(
    rows: Block, points: Dense, signs: Dense, random: np.random.Generator, budget: Budget
) -> Iterator[tuple[Dense, Dense]]:
    """Other points with the same inner products, which must satisfy the same relation.

    They make up for the symmetries that the given group lacks.
    """
    for i in random.integers(len(points), size=_COPIES).tolist():
        own = blocks.dense(rows[points[i]])
        wanted, copy = own @ own.T, [0]
        options = [np.arange(rows.shape[0])] * len(own)
        for k in range(1, len(own)):
            budget.spend(150 + rows.nnz / 1000)
            products = rows @ blocks.dense(rows[copy[-1:]])[0]
            options[k:] = [xs[products[xs] == wanted[k - 1, j]] for j, xs in enumerate(options[k:], k)]
            if not all(map(len, options)):
                break
            copy.append(int(random.choice(options[k])))
        else:
            yield np.array(copy), signs[i]


def padded(relations: list[Relation]) -> tuple[Dense, Dense]:
    """A table of the points and one of the signs. The last relation is the longest."""
    length = len(relations[-1][0])
    points, signs = (
        np.array([np.pad(a, (0, length - len(a))) for a in each]) for each in zip(*relations, strict=True)
    )
    return points, signs


def as_vectors(points: Dense, signs: Dense, size: int) -> Block:
    """A row for each relation, with an entry for each of the ``size`` points."""
    starts = np.arange(len(points) + 1) * points.shape[1]
    vectors = sparse.csr_array((signs.ravel(), points.ravel(), starts), (len(points), size))
    vectors.sum_duplicates()
    vectors.eliminate_zeros()
    return vectors
