"""Symmetries of a matrix, as the automorphisms of a graph with coloured edges.

BLISS is slow on dense graphs and on large symmetric groups, so the graph is first made smaller in two ways.
Twins, which are vertices that can be swapped with nothing else moved, are merged into one. Then the edges of
the rare colours are tried alone, and their group is kept if it preserves the other colours too. The costs and
thresholds are empirical, and affect only the time.
"""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from klp_exact.groups.graphs import Graph
from klp_exact.groups.orbits import few_generators, lift
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.search.budget import Budget

#: Microseconds for each edge.
_EDGE_COST = 1.5
#: A search that may take these seconds gets a process of its own, which starts in these microseconds.
_LONG, _PROCESS_COST = 0.5, 2e5
#: The rare colours together give a vertex at most this many neighbours, on average.
_SPARSE_DEGREE = 100


def incidence_automorphisms(matrix: Block, budget: Budget) -> list[Indices]:
    """Permutations of the rows that only permute the distinct columns."""
    budget.spend(int(blocks.row_counts(matrix).sum()) * _EDGE_COST + 3 * sum(matrix.shape))
    if matrix.dtype == object:
        matrix = np.where(matrix == 0, 0, 1 + _labels(matrix))
    matrix = blocks.transpose(blocks.to_sparse(matrix))
    matrix = blocks.transpose(matrix[_equal_rows(matrix)[1]])
    classes, firsts = _equal_rows(matrix)
    entries = matrix[firsts].tocoo()
    rows, columns = entries.shape
    # Columns with at most two entries may be permuted freely, and BLISS then searches one level for each.
    thin = int((np.bincount(entries.col, minlength=columns) <= 2).sum())
    budget.spend(min(thin, rows) ** 2 * (1 + rows / 500))
    kinds = np.concatenate([np.bincount(classes), np.zeros(columns, dtype=np.intp)])
    found = _layered_automorphisms(kinds, entries.row, rows + entries.col, entries.data, budget)
    return lift(classes, few_generators([g[:rows] for g in found], rows))


def matrix_automorphisms(entries: Dense, budget: Budget) -> list[Indices]:
    """Permutations g with entries[g[x], g[y]] = entries[x, y], of a symmetric matrix, with all its orbits."""
    colours = _labels(entries)
    kinds = colours.diagonal().copy()
    np.fill_diagonal(colours, 0)
    return _graph_automorphisms(colours, kinds, budget)


def _graph_automorphisms(colours: Dense, kinds: Indices, budget: Budget) -> list[Indices]:
    size = len(kinds)
    if len(np.unique(kinds)) == size:
        return []
    classes, firsts, inner = _twins(colours, kinds)
    if len(firsts) <= 0.9 * size:
        traits = np.stack([kinds[firsts], np.bincount(classes), inner], axis=1)
        merged = np.unique(traits, axis=0, return_inverse=True)[1].ravel()
        quotient = _graph_automorphisms(colours[np.ix_(firsts, firsts)], merged, budget)
        return few_generators(lift(classes, quotient), size)
    counts = np.bincount(colours.ravel())
    counts[0] -= size
    order = np.argsort(counts, kind="stable")[:-1]
    # The rare colours alone often have the same group, on a far smaller graph.
    rare = order[np.cumsum(counts[order]) <= _SPARSE_DEGREE * size]
    if 0 < len(rare) < len(order):
        edges = _edges(colours, rare)
        graph = sparse.coo_array((np.ones(len(edges[0])), edges), shape=(size, size))
        if connected_components(graph, directed=False)[0] == 1:
            found = _coloured_automorphisms(colours, kinds, edges, budget)
            if all(np.array_equal(colours[np.ix_(g, g)], colours) for g in found):
                return found
    return _coloured_automorphisms(colours, kinds, _edges(colours, order), budget)


def _edges(colours: Dense, chosen: Indices) -> tuple[Indices, Indices]:
    sources, targets = np.nonzero(np.triu(np.isin(colours, chosen), 1))
    return sources, targets


def _coloured_automorphisms(
    colours: Dense, kinds: Indices, edges: tuple[Indices, Indices], budget: Budget
) -> list[Indices]:
    values = colours[edges]
    budget.spend(len(values) * _EDGE_COST * max(1, len(np.unique(values)).bit_length() / 2))
    return few_generators(_layered_automorphisms(kinds, *edges, values, budget), len(kinds))


def _twins(colours: Dense, kinds: Indices) -> tuple[Indices, Indices, Indices]:
    """Classes of vertices that can be swapped: each one's class, each class's first vertex and colour."""
    size = len(kinds)
    weights = np.random.default_rng(0).integers(0, 2**20, size)
    sums = colours @ weights
    classes = np.full(size, -1)
    firsts: list[int] = []
    inner = []
    for x in range(size):
        if classes[x] >= 0:
            continue
        classes[x], row, colour = len(firsts), colours[x], -1
        # Every twin passes this test of the weighted sums; the rows are then compared in full.
        likely = (classes < 0) & (kinds == kinds[x]) & (sums + weights * row == sums[x] + weights[x] * row)
        for y in np.flatnonzero(likely):
            differs = colours[y] != row
            differs[[x, y]] = False
            if not differs.any():
                classes[y], colour = classes[x], row[y]
        firsts.append(x)
        inner.append(colour)
    return classes, np.array(firsts), np.array(inner)


def _layered_automorphisms(
    kinds: Indices, sources: Indices, targets: Indices, colours: Dense, budget: Budget
) -> list[Indices]:
    """BLISS colours only vertices, so layer k of a stack of copies has the edges whose code has bit k."""
    size, labels = len(kinds), _labels(colours)
    counts = np.bincount(labels)
    layers = max(1, len(counts).bit_length())
    codes = np.arange(1, 2**layers)
    codes = codes[np.argsort(np.bitwise_count(codes), kind="stable")]
    edge_codes = codes[np.argsort(np.argsort(-counts, kind="stable"))][labels]
    pairs = np.stack([sources, targets], axis=1).astype(np.int64)
    below = np.arange((layers - 1) * size)
    edges = [pairs[edge_codes >> k & 1 == 1] + k * size for k in range(layers)]
    edges.append(np.stack([below, below + size], axis=1))
    graph = Graph((_labels(kinds) + size * np.arange(layers)[:, None]).ravel(), np.concatenate(edges), False)
    search = partial(graph.automorphisms, size)
    # BLISS has no useful bound on its time, so only a small graph is searched in place.
    seconds = (len(pairs) + size) * layers / 1e5
    if seconds >= _LONG:
        budget.spend(_PROCESS_COST)
    return budget.call(search, seconds=seconds, size=200 * len(pairs) * layers, library=Graph.__module__)


def _labels(values: Dense) -> Indices:
    """The same array with its distinct values numbered from 0."""
    if values.dtype != object and values.size and values.min() >= 0 and values.max() < 2**21:
        return np.asarray((np.cumsum(np.bincount(values.ravel()) > 0) - 1)[values])
    return np.asarray(np.unique(values, return_inverse=True)[1].reshape(values.shape), dtype=np.intp)


def _equal_rows(matrix: Block) -> tuple[Indices, Indices]:
    """The class of each row of a sparse block, and the first row of each class."""
    matrix = matrix.sorted_indices()
    starts = matrix.indptr.tolist()
    seen: dict[tuple[bytes, bytes], int] = {}
    keys = (
        (matrix.indices[part].tobytes(), matrix.data[part].tobytes())
        for part in map(slice, starts, starts[1:])
    )
    classes = np.array([seen.setdefault(key, len(seen)) for key in keys], dtype=np.intp)
    return classes, np.unique(classes, return_index=True)[1]
