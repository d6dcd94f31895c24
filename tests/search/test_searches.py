"""Each exhaustive search on its own, against listing every vector."""

import brute_force
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from klp_exact import ooa
from klp_exact.linalg import blocks, integer_kernel, to_numpy
from klp_exact.search import short_basis
from klp_exact.search.budget import Budget
from klp_exact.search.collisions import CollisionSearch
from klp_exact.search.enumeration import SplitBasis, ever_shorter
from klp_exact.search.short_basis import ShortBasis
from klp_exact.search.vectors import Norm

matrices = st.integers(1, 3).flatmap(
    lambda width: st.lists(
        st.lists(st.integers(-3, 3), min_size=width, max_size=width), min_size=5, max_size=6
    )
)


def ample():
    return Budget(1e6)


def relations(matrix, bound):
    vectors = np.vstack([brute_force.sphere(len(matrix), norm) for norm in range(bound + 1)])
    return vectors[~(vectors @ matrix).any(axis=1)]


def collisions(matrix, bound, **options):
    batches = CollisionSearch(matrix, bound, **options).candidates(np.random.default_rng(0), ample())
    return np.vstack([np.zeros((1, len(matrix)), dtype=int), *map(blocks.dense, batches)])


@given(matrices, st.integers(1, 7), st.booleans())
def test_collisions_span_every_short_relation(rows, bound, balanced):
    matrix = np.array([[1, *row[1:]] if balanced else row for row in rows])
    found, expected = collisions(matrix, bound, balanced=balanced, symmetries=()), relations(matrix, bound)
    assert np.abs(found).sum(axis=1).max() <= bound
    assert not (found @ matrix).any()
    assert brute_force.rank(found.T @ found) == brute_force.rank(expected.T @ expected)


@pytest.mark.parametrize(("t", "bound"), [(2, 6), (2, 8), (1, 6)])
def test_symmetry_loses_no_relation(t, bound):
    family = ooa(2, 5, 1, t)
    matrix, symmetries = to_numpy(family.matrix()), family.symmetries()
    cut = CollisionSearch(matrix, bound, balanced=True, symmetries=symmetries)
    assert cut.cost < CollisionSearch(matrix, bound, balanced=True, symmetries=()).cost
    found, whole = (collisions(matrix, bound, balanced=True, symmetries=s) for s in (symmetries, ()))
    gram = found.T @ found
    for permutation in 3 * list(symmetries):
        gram = gram.astype(object) + gram[np.ix_(permutation, permutation)]
    assert brute_force.rank(gram) == brute_force.rank(whole.T @ whole)


@given(matrices, st.sampled_from(Norm), st.integers(0, 1))
def test_enumeration_finds_the_shortest_vector_outside_a_subspace(rows, norm, inner):
    matrix = np.array(rows)
    lattice = to_numpy(integer_kernel(matrix, side="left"))
    basis = SplitBasis.of(lattice, lattice[:inner], ample())
    reach = 8 if norm is Norm.SUM else 2
    box = np.indices([5] * len(matrix)).reshape(len(matrix), -1).T - 2
    vectors = relations(matrix, reach) if norm is Norm.SUM else box[~(box @ matrix).any(axis=1)]
    outside = vectors[(vectors @ to_numpy(integer_kernel(lattice[:inner])).T).any(axis=1)]
    found = [norm.of(vector) for vector in ever_shorter(basis, norm, reach + 1, ample())]
    assert found[-1:] == sorted(map(norm.of_entries, outside.tolist()))[:1]


@pytest.mark.parametrize("dense_limit", [0, 10**6])
def test_one_vector_brings_its_orbit(monkeypatch, dense_limit):
    monkeypatch.setattr(short_basis, "_MAX_DENSE_ECHELON", dense_limit)
    size = 150
    long_basis = [{0: 3, x: -3} for x in range(1, size)]
    best = ShortBasis(long_basis, 6, size, Norm.SUM, [np.roll(np.arange(size), 1)])
    best.offer([{0: 1, 2: -1}], ample())
    assert best.state == (6, size - 2)
    best.offer([{0: 1, 1: -1, 2: 1, 4: -1}], ample())
    assert best.state == (4, size - 2)
    assert brute_force.rank(brute_force.as_rows(best.basis, size)) == size - 1


def test_a_sublattice_of_even_index_is_found_after_leaving_bits(monkeypatch):
    monkeypatch.setattr(short_basis, "_MAX_DENSE_ECHELON", 0)
    best, diagonals = ShortBasis([{0: 3}, {1: 3}], 3, 2, Norm.SUM, ()), [{0: 1, 1: 1}, {0: 1, 1: -1}]
    best.offer(diagonals, ample())
    assert best.upper == 3
    best.leave_bits(ample())
    best.offer(diagonals, ample())
    assert best.upper == 2


def test_a_share_ends_without_ending_the_budget():
    budget, steps = Budget(10), []
    with budget.share(0.5):
        while True:
            budget.spend(2_000_000)
            steps.append(budget.seconds_left)
    assert len(steps) == 2
    assert budget.seconds_left == pytest.approx(6)
