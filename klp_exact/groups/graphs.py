"""The automorphisms and isomorphisms of graphs, by igraph's BLISS."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import LazyLoader, find_spec, module_from_spec
from typing import TYPE_CHECKING, Any

import numpy as np

# A process that is started for one search imports this module, and must not wait for scipy.
if TYPE_CHECKING:
    from klp_exact.linalg.blocks import Dense, Indices

_CORE = "igraph._igraph"


def _igraph_core() -> Any:
    """igraph's compiled module, which is all that we need. The package would import matplotlib, in 0.5 s.

    That module can be loaded only once. So the package is registered too, and runs when someone uses it.
    """
    if "igraph" not in sys.modules and (spec := find_spec("igraph")) and spec.loader:
        core_spec = PathFinder.find_spec(_CORE, spec.submodule_search_locations)
        # On Windows only the package knows where its libraries are, and the plain import below takes over.
        with suppress(ImportError):
            if core_spec and core_spec.loader:
                core, package = module_from_spec(core_spec), module_from_spec(spec)
                core_spec.loader.exec_module(core)
                vars(package)["_igraph"] = core
                LazyLoader(spec.loader).exec_module(package)
                sys.modules.update({"igraph": package, _CORE: core})
    return import_module(_CORE)


@dataclass(frozen=True)
class Graph:
    """Vertices with colours, and a row of two vertices for each edge."""

    colours: Dense
    edges: Dense
    directed: bool = True

    @classmethod
    def empty(cls, colours: Dense) -> Graph:
        return cls(colours, np.zeros((0, 2), dtype=np.intp))

    def joined(self, colours: Dense, *, into: Sequence[Dense] = (), out: Sequence[Dense] = ()) -> Graph:
        """With new vertices in new colours: number i has edges from each into[·][i], to each out[·][i]."""
        new = len(self.colours) + np.arange(len(colours))
        edges = [np.stack([ends, new], 1) for ends in into] + [np.stack([new, ends], 1) for ends in out]
        colours = np.concatenate([self.colours, self.colours.max() + 1 + colours])
        return Graph(colours, np.concatenate([self.edges, *edges]), self.directed)

    def _igraph(self) -> Any:
        graph = _igraph_core().GraphBase(n=len(self.colours), directed=self.directed)
        graph.add_edges(zip(*self.edges.T.tolist(), strict=True))
        return graph

    def automorphisms(self, degree: int) -> list[Indices]:
        """Generators of the group, as they act on the first ``degree`` vertices."""
        found = self._igraph().automorphism_group(sh="fsm", color=self.colours.tolist())
        return [np.array(images[:degree], dtype=np.intp) for images in found]

    def isomorphism(self, other: Graph) -> Indices | None:
        """The vertex of ``other`` for each of ours, or None if the graphs differ."""
        if self.edges.shape != other.edges.shape or self.colours.shape != other.colours.shape:
            return None
        colours = {"color1": self.colours.tolist(), "color2": other.colours.tolist()}
        found, images, _ = self._igraph().isomorphic_bliss(other._igraph(), True, sh1="fsm", **colours)
        return np.array(images, dtype=np.intp) if found else None

    def order(self) -> int:
        return int(self._igraph().count_automorphisms(sh="fsm", color=self.colours.tolist()))
