"""The upper end of c3: each basis is replayed and ranked apart from the search that found it."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from flint import fmpz_mat, nmod_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from klp_exact import design, ooa, orbit, permutations, subspaces
from klp_exact.conditions.c5_perp_basis.on_orbit import c3_on_orbit
from klp_exact.conditions.c5_perp_basis.orbit_upper import basis_of_cubes, listing
from klp_exact.conditions.c5_perp_basis.upper import GroupSearch, are_relations, first_basis
from klp_exact.conditions.orbits.spinning import spin
from klp_exact.conditions.space import Space
from klp_exact.families.orbits.action import action_of
from klp_exact.linalg import blocks
from klp_exact.search.budget import Budget
from klp_exact.search.short_basis import ShortBasis
from klp_exact.search.triangle import Triangle
from klp_exact.search.vectors import Norm


def assert_is_basis(vectors, rows, upper, modulus):
    dense = blocks.dense(blocks.from_sparse_rows(list(vectors), len(rows)))
    assert not (dense @ rows).any()
    assert np.abs(dense).sum(axis=1).max() <= upper
    rank = nmod_mat(dense.tolist(), modulus or 1_000_003).rank()
    assert rank == len(dense) == len(rows) - fmpz_mat(rows.tolist()).rank()


def replayed_rows(action, found):
    elements = list(action.generators)
    for step in found.elements:
        last, first = (elements[k] if k >= 0 else np.argsort(elements[~k]) for k in step)
        elements.append(last[first])
    rows = np.zeros((len(found.words) + 1, len(action.labels)), dtype=np.int64)
    rows[0, list(action.row)] = list(action.row.values())
    for i, (element, earlier) in enumerate(found.words, 1):
        assert earlier < i
        rows[i, elements[element]] = rows[earlier]
    return rows


def triples_by_a_swap_and_a_cycle():
    moves = [[1, 0, *range(2, 9)], [*range(1, 9), 0]]
    generators = [lambda pair, g=g: frozenset(g[i] for i in pair) for g in moves]
    return orbit(map(frozenset, combinations(range(3), 2)), generators)


@pytest.mark.parametrize(
    ("family", "c3"),
    [
        (permutations(9, 1), 4),
        (design(12, 5, 2), 8),
        (ooa(2, 4, 2, 2), 8),
        (subspaces(2, 5, 2, 1), 6),
        (triples_by_a_swap_and_a_cycle(), 8),
    ],
    ids=str,
)
def test_the_orbit_route_gives_a_basis_of_the_least_norm(family, c3):
    action = action_of(family)
    found = c3_on_orbit(spin(action), None, Budget(10), checkable=True).checkable.best_upper.proof
    assert found.upper == c3
    assert_is_basis(found.vectors, replayed_rows(action, found), c3, found.modulus)


@pytest.mark.parametrize("seconds", [0, 0.2, 0.3, 0.45])
def test_a_search_cut_short_still_gives_a_basis(seconds):
    action = action_of(permutations(9, 1))
    bounds = c3_on_orbit(spin(action), None, Budget(seconds), checkable=True)
    found = bounds.best_upper.proof
    assert bounds.best_lower.value <= 4 <= found.upper
    assert_is_basis(found.vectors, replayed_rows(action, found), found.upper, found.modulus)


def listed(family):
    space = Space(family.matrix())
    best = ShortBasis(*first_basis(space, Budget(10))[:2], space.size, Norm.SUM, family.symmetries())
    budget = Budget(20)
    return space, best, GroupSearch(space, family.symmetries(), budget), budget


@pytest.mark.parametrize(("family", "c3"), [(permutations(5, 1), 4), (design(10, 4, 2), 8)], ids=str)
def test_cubes_give_a_basis_of_a_listed_family(family, c3):
    space, best, group, budget = listed(family)
    group.offer_cubes(best, 2, budget)
    assert best.upper == c3
    assert_is_basis(best.basis, blocks.dense(space.matrix), c3, best.modulus)


def test_signed_sums_find_relations_that_are_not_cubes():
    space, best, group, budget = listed(permutations(5, 2))
    group.offer_sums(best, 20, budget)
    assert best.upper == 12
    assert_is_basis(best.basis, blocks.dense(space.matrix), 12, best.modulus)


def test_translates_complete_a_span_that_is_nearly_full():
    space, best, group, budget = listed(permutations(5, 1))
    _, other, _, _ = listed(permutations(5, 1))
    group.offer_cubes(other, 2, budget)
    best.shorter = list(other.basis)[1:]
    group.offer_translates(best, budget)
    assert best.upper == 4
    assert_is_basis(best.basis, blocks.dense(space.matrix), 4, best.modulus)


def test_a_vector_that_is_no_relation_is_refused():
    rows = np.array([[1, 0], [0, 1], [1, 1]])
    for last, holds in ((-1, True), (1, False)):
        vectors = blocks.to_sparse(np.array([[1, 1, last]]))
        assert are_relations(vectors, lambda points: rows[points]) == holds


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.integers(0, 9), min_size=1, max_size=4, unique=True), min_size=1, max_size=14))
def test_the_triangle_has_the_rank_that_flint_finds(vectors):
    signs = [1, -1, -1, 1]
    topped = {v[0]: v for v in vectors if v[0] == max(v)}
    triangle = Triangle(topped, signs)
    triangle.admit([x for x in range(10) if x not in topped])
    added = sum(triangle.add(v, Budget(1)) for v in vectors)
    rows = [[dict(zip(v, signs, strict=False)).get(x, 0) for x in range(10)] for v in vectors]
    assert len(topped) + added == nmod_mat(rows, 3).rank()


def test_relations_that_the_cubes_miss_are_solved_for(monkeypatch):
    monkeypatch.setattr("klp_exact.search.straightening._PATIENCE", 0)
    action = action_of(permutations(7, 1))
    found = basis_of_cubes(spin(action), 4, 100, Budget(10))
    assert found.upper > 4
    assert_is_basis(found.vectors, replayed_rows(action, found), found.upper, found.modulus)


def test_a_listing_begins_with_omega_and_its_words_make_it():
    action = action_of(triples_by_a_swap_and_a_cycle())
    closure = spin(action)
    rows, symmetries, words = listing(closure, Budget(1))
    rows = blocks.dense(rows)
    assert len(np.unique(rows, axis=0)) == len(rows) == 84
    assert (rows[: closure.rows.shape[0]] == blocks.dense(closure.rows)).all()
    assert (replayed_rows(action, SimpleNamespace(elements=(), words=words)) == rows).all()
    for g, onto in zip(action.generators, symmetries, strict=True):
        assert (rows[onto][:, g] == rows).all()
