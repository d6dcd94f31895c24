"""The symmetries as permutations of a small set, on which BLISS finds normalisers quickly.

The set holds features of the points: the entries of their labels, or else the columns of the matrix.
Everything here only proposes, since Y is checked at the end.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from klp_exact.conditions.c2_symmetry.transitivity import column_permutation
from klp_exact.groups.graphs import Graph
from klp_exact.groups.orbits import orbit_labels
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.search.hashes import random_words, row_hashes

_MAX_FEATURES = 200
_MAX_GRAPH_EDGES = 200_000
_SMALL_GRAPH_EDGES = 30_000
#: For a normaliser, each element g of the subgroup adds the arrows x → g(x) to the graph, up to this many.
MAX_ARROWS = 12_000


class Action:
    """A group that permutes the columns of ``features``. ``graph``, if known, has it as its automorphisms.

    The features are the first vertices of the graph.
    """

    def __init__(self, features: Any, generators: list[Indices], graph: Graph | None) -> None:
        self.features, self.generators, self.graph = features, generators, graph
        self.degree: int = features.shape[1]
        #: The subgroup that keeps each part of a disconnected graph. For an array, it only renames symbols.
        self.translations: Action | None = None
        self._weights = random_words(self.degree)
        self._order = np.argsort(row_hashes(features, self._weights), kind="stable")

    def on_points(self, element: Indices) -> Indices:
        images = np.empty_like(self._order)
        images[np.argsort(row_hashes(self.features, self._weights[element]), kind="stable")] = self._order
        return images

    def on_features(self, group: Sequence[Indices]) -> list[Indices] | None:
        """The inverse of `on_points` for each generator, or None unless all have one."""
        found = []
        for images in group:
            element = column_permutation(self.features, images)
            if element is None or not np.array_equal(self.on_points(element), images):
                return None
            found.append(element)
        return found

    def normaliser(self, generators: list[Indices], elements: Dense | None) -> list[Indices]:
        """Generators of a group that contains the subgroup's normaliser, and equals it given ``elements``."""
        if self.graph is None or not generators:
            return self.generators
        first, features = len(self.graph.colours), np.arange(self.degree)
        if elements is None:
            labels = orbit_labels(generators, self.degree)
            graph = self.graph.joined(np.bincount(labels)).joined(0 * labels, into=[first + labels, features])
        else:
            owners, tails = np.nonzero(elements != features)
            graph = self.graph.joined(np.bincount(owners, minlength=len(elements)))
            graph = graph.joined(0 * tails, into=[first + owners, tails], out=[elements[owners, tails]])
        return graph.automorphisms(self.degree)


def actions(
    matrix: Block, points: Iterable[Hashable], symmetries: list[Indices], keeps_V: Callable[[Indices], bool]
) -> list[Action]:
    """The actions to draw subgroups from: none if no symmetry is known."""
    size = matrix.shape[0]
    symmetries = [p for p in symmetries if (p != np.arange(size)).any()]
    if not symmetries:
        return []
    edges = blocks.row_counts(matrix).sum()
    for features in _label_features(list(points)):
        if (small := _by_orbitals(features, symmetries, keeps_V)) and small.graph:
            # The labels may hide symmetries, as they do for ordered arrays.
            other = by_incidence(matrix) if edges <= _SMALL_GRAPH_EDGES else None
            is_larger = other and other.graph and other.graph.order() > small.graph.order()
            return [small, other] if other and is_larger else [small]
    found = [other] if edges <= _MAX_GRAPH_EDGES and (other := by_incidence(matrix)) else []
    if not found or any(column_permutation(matrix, p) is None for p in symmetries):
        itself = blocks.identity(size)
        found.append(_by_orbitals(itself, symmetries, keeps_V) or Action(itself, symmetries, None))
    return found


def _label_features(points: list[Any]) -> Iterator[Any]:
    """Points × features, where a feature is an entry of a label, and then an entry at its place."""
    if not all(isinstance(point, tuple | frozenset) for point in points):
        return
    starts = np.cumsum([0, *map(len, points)])
    for read in (iter, enumerate):
        numbers: dict[Hashable, int] = {}
        columns = [numbers.setdefault(entry, len(numbers)) for point in points for entry in read(point)]
        if 0 < len(numbers) <= _MAX_FEATURES:
            features = sparse.csr_array((np.ones(len(columns), dtype=np.int64), columns, starts.copy()))
            features.sum_duplicates()
            if len(np.unique(row_hashes(features))) == len(points):
                yield features


def _by_orbitals(
    features: Any, symmetries: list[Indices], keeps_V: Callable[[Indices], bool]
) -> Action | None:
    """The group of all permutations that keep each orbit on pairs of features, if those are symmetries."""
    degree = features.shape[1]
    if degree > _MAX_FEATURES:
        return None
    generators = [g for p in symmetries if (g := column_permutation(features, p)) is not None]
    if len(generators) < len(symmetries):
        return None
    orbits = orbit_labels(generators, degree)
    orbitals = orbit_labels([(g[:, None] * degree + g).ravel() for g in generators], degree**2)
    tails, heads = np.divmod(np.arange(degree**2), degree)
    # Between two orbits, the largest orbital is whatever the others leave.
    by_size = np.lexsort((orbitals, -np.bincount(orbitals)[orbitals], tails == heads))
    largest = by_size[np.unique((orbits[tails] * degree + orbits[heads])[by_size], return_index=True)[1]]
    drawn = (tails != heads) & ~np.isin(orbitals, orbitals[largest])
    graph = Graph.empty(orbits).joined(orbitals[drawn], into=[tails[drawn]], out=[heads[drawn]])
    action = Action(features, graph.automorphisms(degree), graph)
    links = sparse.coo_array((drawn[drawn], (tails[drawn], heads[drawn])), shape=(degree, degree))
    count, parts = connected_components(links, directed=False)
    if 1 < count < degree:
        fixed = graph.joined(parts, out=[np.arange(degree)])
        if renamings := fixed.automorphisms(degree):
            action.translations = Action(features, renamings, fixed)
    lifted = ((g, action.on_points(g)) for g in action.generators)
    is_sound = all(blocks.equal(features[p][:, g], features) and keeps_V(p) for g, p in lifted)
    return action if is_sound else None


def by_incidence(matrix: Block) -> Action | None:
    """The group that permutes the distinct columns, and with them the rows."""
    if matrix.dtype == object:
        codes = np.unique(matrix, return_inverse=True)[1].reshape(matrix.shape)
        matrix = np.where(matrix == 0, 0, 1 + codes).astype(np.int64)
    columns = blocks.transpose(blocks.to_sparse(matrix))
    distinct = np.unique(row_hashes(columns), return_index=True)[1]
    features = blocks.to_sparse(blocks.transpose(columns[np.sort(distinct)]))
    degree = features.shape[1]
    _, rows, repeats = np.unique(row_hashes(features), return_index=True, return_counts=True)
    entries = features[rows].tocoo()
    graph = Graph.empty(np.zeros(degree, dtype=np.intp)).joined(repeats)
    values, kinds = np.unique(entries.data, return_inverse=True)
    if len(values) > 1:
        graph = graph.joined(kinds, into=[degree + entries.row], out=[entries.col])
    else:
        graph = Graph(graph.colours, np.stack([degree + entries.row, entries.col], 1))
    generators = graph.automorphisms(degree)
    return Action(features, generators, graph) if generators else None
