"""Orbits on points, and generators that have given orbits."""

from collections.abc import Sequence
from random import Random

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from klp_exact.groups.elements import random_elements
from klp_exact.linalg.blocks import Block, Indices

_FEW = 4


def orbit_labels(permutations: Sequence[Indices], size: int) -> Indices:
    """For each point, the number of its orbit under the group that the permutations generate."""
    sources = np.tile(np.arange(size), len(permutations))
    targets = np.concatenate([np.zeros(0, dtype=np.intp), *permutations])
    graph = sparse.csr_array((np.ones(len(sources), dtype=bool), (sources, targets)), shape=(size, size))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.intp)


def orbit_incidence(labels: Indices) -> Block:
    """From `orbit_labels`, a row of zeros and ones for each orbit."""
    return sparse.csr_array((np.ones(len(labels), dtype=np.int64), (labels, np.arange(len(labels)))))


def orbit_representatives(permutations: Sequence[Indices], size: int) -> Indices:
    return np.asarray(np.unique(orbit_labels(permutations, size), return_index=True)[1], dtype=np.intp)


def paths_to(base: int, moves: Sequence[Indices]) -> Indices:
    """For each point of the orbit of ``base``, a move that takes it nearer to that; for the others, -1."""
    towards, layer = np.full(len(moves[0]), -1), np.array([base])
    towards[layer] = 0
    inverses = [np.argsort(move) for move in moves]
    while len(layer):
        found = []
        for i, inverse in enumerate(inverses):
            sources = inverse[layer]
            found.append(sources[towards[sources] < 0])
            towards[found[-1]] = i
        layer = np.concatenate(found)
    return towards


def few_generators(generators: Sequence[Indices], size: int) -> list[Indices]:
    """A few elements of the group, with the same orbits; the same ones in every run."""
    if len(generators) <= _FEW:
        return list(generators)
    orbits, steps = orbit_labels(generators, size).max(), 20 + 4 * len(generators)
    elements = random_elements(generators, Random(0), start=np.arange(size), first_steps=steps, steps=steps)
    chosen: list[Indices] = []
    while len(chosen) < _FEW or orbit_labels(chosen, size).max() > orbits:
        if len(chosen) == len(generators):
            return list(generators)
        chosen.append(next(elements))
    return chosen


def lift(classes: Indices, generators: Sequence[Indices]) -> list[Indices]:
    """Permutations of the points from those of their classes, in which any two points may be swapped."""
    sizes = np.bincount(classes)
    members, starts = np.argsort(classes, kind="stable"), np.cumsum(sizes) - sizes
    place = np.argsort(members) - starts[classes]
    lifted = [members[starts[generator[classes]] + place] for generator in generators]
    # The others of an orbit are reached by conjugation.
    is_first = np.isin(classes, orbit_representatives(generators, len(sizes)))
    for lengths in (sizes, np.where(sizes > 2, 2, 0)):
        moves = is_first & (place < lengths[classes]) & (lengths[classes] > 1)
        if moves.any():
            shifted = np.where(moves, (place + 1) % np.maximum(1, lengths[classes]), place)
            lifted.append(members[starts[classes] + shifted])
    return lifted
