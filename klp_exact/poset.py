"""Finite partial orders on networkx. ``family.poset()`` gives the order ⪯ on F′."""

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

import networkx as nx
from flint import fmpz_mat

from klp_exact.errors import InputError, LimitError

__all__ = ["Poset"]

MAX_MATRIX_ELEMENTS = 4000

Element = TypeVar("Element", bound=Hashable)


class Poset(Generic[Element]):
    """The order on ``elements`` that the pairs (a, b), each meaning a ≺ b, generate.

    ``hasse`` is its Hasse diagram, a frozen networkx graph with an edge from each element to those that cover
    it. Every method works from that graph alone. Lists and matrices follow the order of ``elements``.

    >>> divisors = Poset([1, 2, 3, 4, 6, 12], [(1, 2), (1, 3), (2, 4), (2, 6), (3, 6), (4, 12), (6, 12)])
    >>> divisors.interval(2, 12), divisors.ideal(6), divisors.rank(12)
    ((2, 4, 6, 12), (1, 2, 3, 6), 3)
    >>> [divisors.moebius(1, d) for d in divisors.elements]
    [1, -1, -1, 0, 1, 0]
    """

    def __init__(self, elements: Iterable[Element], relations: Iterable[tuple[Element, Element]]) -> None:
        try:
            self.elements = tuple(elements)
            self._numbers = {element: number for number, element in enumerate(self.elements)}
        except TypeError as error:
            raise InputError(f"elements must be a list of hashable values, like tuples: {error}") from error
        if None in self._numbers:
            raise InputError("elements must not hold None, which networkx does not take as a node")
        try:
            pairs = [(a, b) for a, b in relations]
        except (TypeError, ValueError) as error:
            raise InputError(f"relations must be a list of pairs (a, b): {error}") from error
        if len(self._numbers) < len(self.elements):
            repeated = next(a for number, a in enumerate(self.elements) if self._numbers[a] != number)
            raise InputError(f"elements must be distinct, found {repeated!r} twice")
        graph: nx.DiGraph[Element] = nx.DiGraph()
        graph.add_nodes_from(self.elements)
        graph.add_edges_from((self._known(a), self._known(b)) for a, b in pairs)
        if not nx.is_directed_acyclic_graph(graph):
            raise InputError(f"relations must have no cycle, found {nx.find_cycle(graph)}")
        self._ranks = {a: rank for rank, layer in enumerate(nx.topological_generations(graph)) for a in layer}
        # An edge between neighbouring ranks is a cover, so a graded diagram skips the costly reduction.
        if any(self._ranks[b] > self._ranks[a] + 1 for a, b in graph.edges):
            graph = nx.transitive_reduction(graph)
        self.hasse: nx.DiGraph[Element] = nx.freeze(graph)

    def precedes(self, a: Element, b: Element) -> bool:
        """Whether a ⪯ b."""
        return self._known(a) in self._below(b)

    def rank(self, a: Element) -> int:
        """The number of steps in the longest chain that ends at a."""
        return self._ranks[self._known(a)]

    def ideal(self, *generators: Element) -> tuple[Element, ...]:
        """The elements that are ⪯ one of the generators."""
        return self._listed({a for b in generators for a in self._below(b)})

    def interval(self, a: Element, b: Element) -> tuple[Element, ...]:
        """The c with a ⪯ c ⪯ b; empty unless a ⪯ b."""
        below = self._below(b)
        if self._known(a) not in below:
            return ()
        return self._listed({a} | nx.descendants(self.hasse.subgraph(below), a))

    def moebius(self, a: Element, b: Element) -> int:
        """μ(a, b): 1 for a = b, 0 unless a ⪯ b, and otherwise such that Σ μ(c, b) = 0 over a ⪯ c ⪯ b."""
        return self._moebius_up_to(self.interval(a, b)).get(a, 0)

    def zeta_matrix(self) -> fmpz_mat:
        """The matrix with 1 in row a and column b when a ⪯ b, and 0 elsewhere.

        >>> Poset("abc", [("a", "b"), ("b", "c")]).zeta_matrix().tolist()
        [[1, 1, 1], [0, 1, 1], [0, 0, 1]]
        """
        matrix = self._zero_matrix()
        for column, b in enumerate(self.elements):
            for a in self._below(b):
                matrix[self._numbers[a], column] = 1
        return matrix

    def moebius_matrix(self) -> fmpz_mat:
        """The matrix with μ(a, b) in row a and column b. It is the inverse of the zeta matrix.

        >>> Poset("abc", [("a", "b"), ("b", "c")]).moebius_matrix().tolist()
        [[1, -1, 0], [0, 1, -1], [0, 0, 1]]
        """
        matrix = self._zero_matrix()
        for column, b in enumerate(self.elements):
            for a, value in self._moebius_up_to(self._below(b)).items():
                matrix[self._numbers[a], column] = value
        return matrix

    def _moebius_up_to(self, members: Iterable[Element]) -> dict[Element, int]:
        """μ(c, top) for each c in an interval or a principal ideal."""
        downward = sorted(members, key=self._ranks.__getitem__, reverse=True)
        values = dict.fromkeys(downward, 0)
        values.update(dict.fromkeys(downward[:1], 1))
        for c in downward:
            if values[c]:
                for lower in nx.ancestors(self.hasse, c) & values.keys():
                    values[lower] -= values[c]
        return values

    def _below(self, b: Element) -> set[Element]:
        return {self._known(b)} | nx.ancestors(self.hasse, b)

    def _listed(self, members: Iterable[Element]) -> tuple[Element, ...]:
        return tuple(sorted(members, key=self._numbers.__getitem__))

    def _known(self, a: Element) -> Element:
        if a not in self:
            raise InputError(f"expected an element of the poset, as .elements writes it, found {a!r}")
        return a

    def _zero_matrix(self) -> fmpz_mat:
        if len(self) > MAX_MATRIX_ELEMENTS:
            raise LimitError(
                f"the poset has {len(self)} elements; its matrices stop at {MAX_MATRIX_ELEMENTS}"
            )
        return fmpz_mat(len(self), len(self))

    def __contains__(self, a: object) -> bool:
        try:
            return a in self._numbers
        except TypeError:  # unhashable
            return False

    def __len__(self) -> int:
        return len(self.elements)

    def __repr__(self) -> str:
        return f"<Poset: {len(self)} elements, {self.hasse.number_of_edges()} covers>"
