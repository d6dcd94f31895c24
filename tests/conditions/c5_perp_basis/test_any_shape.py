from itertools import combinations, combinations_with_replacement, product
from math import inf

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from klp_exact import analyze, orbit
from klp_exact.conditions.c5_perp_basis import peeling
from klp_exact.conditions.c5_perp_basis.averaging import Averaging
from klp_exact.conditions.c5_perp_basis.differences import bound_by_differences
from klp_exact.conditions.c5_perp_basis.on_orbit import c3_on_orbit
from klp_exact.conditions.c5_perp_basis.translates import Translates
from klp_exact.conditions.c5_perp_basis.tuples import bound_on_tuples
from klp_exact.conditions.c5_perp_basis.upper import first_basis, offer_beam
from klp_exact.conditions.orbits.rows import whole_orbit
from klp_exact.conditions.orbits.spinning import spin
from klp_exact.conditions.space import Space
from klp_exact.families.orbits.action import action_of
from klp_exact.linalg import blocks
from klp_exact.search.budget import Budget
from klp_exact.search.short_basis import ShortBasis
from klp_exact.search.vectors import Norm


def symmetric_group(n):
    return [lambda i: 1 - i if i < 2 else i, lambda i: (i + 1) % n]


def graphs(edges, n):
    return orbit(map(frozenset, edges), [lambda e, g=g: frozenset(map(g, e)) for g in symmetric_group(n)])


def cycles(n):
    return graphs([(i, (i + 1) % n) for i in range(n)], n)


def by_differences(family):
    closure, budget = spin(action_of(family)), Budget(60)
    return bound_by_differences(closure, Translates(closure, budget).small, inf, budget)


def on_tuples(family, below=inf):
    closure, budget = spin(action_of(family)), Budget(60)
    return bound_on_tuples(closure, Translates(closure, budget).small, below, budget)


def flats(q, n, k):
    """The k-subspaces as sets of vectors, under a transvection and a rotation."""
    moves = [lambda v: ((v[0] + v[1]) % q, *v[1:]), lambda v: (*v[1:], v[0])]
    return orbit([v + (0,) * (n - k) for v in product(range(q), repeat=k) if any(v)], moves)


@pytest.fixture(params=["averaging", "peeling"])
def either_proof(request, monkeypatch):
    if request.param == "peeling":
        monkeypatch.setattr(peeling, "MAX_ORBITS", 0)


def by_peeling(family, below):
    closure = spin(action_of(family))
    return peeling.bound_by_peeling(closure.action, len(closure.basis), below, Budget(60))


@pytest.mark.parametrize(
    "family", [cycles(6), orbit(range(3), symmetric_group(7))], ids=["cycles", "triples"]
)
def test_both_strategies_respect_the_generic_route(family, either_proof):
    lower = analyze(family, method="generic", budget=1, only="c3").c3.lower
    assert lower <= by_differences(family) <= 3 * lower
    assert lower <= by_peeling(family, 20) <= 2 * lower
    assert by_peeling(family, lower) is None


def test_a_long_step_counts_for_its_terms():
    family = orbit({0: 4, 1: 1}, symmetric_group(4))
    lower = analyze(family, method="generic", budget=1, only="c3").c3.lower
    assert 6 < lower <= by_differences(family) == 8


def test_the_bound_by_differences_does_not_grow():
    assert by_differences(cycles(11)) == by_differences(cycles(8)) == 6


@pytest.mark.parametrize(
    "family",
    [
        orbit({0: 3, 1: 1000}, symmetric_group(6)),
        orbit({0: 1, 1: -1}, symmetric_group(6)),
        orbit(range(3), [lambda i: (i + 1) % 12]),
    ],
    ids=["the nearest pairs do not connect X", "the rows add up to 0", "a cyclic group"],
)
def test_differences_prove_nothing_without_their_hypotheses(family):
    assert by_differences(family) is None


def test_peeling_refuses_relations_that_do_not_span(either_proof):
    family = orbit({0: 3, 1: 1}, symmetric_group(4))
    rows = whole_orbit(action_of(family)).rows.toarray()
    size, sums = len(rows), {}
    for pair in [*combinations(range(size), 2), *zip(range(size), range(size), strict=True)]:
        sums.setdefault(tuple(rows[list(pair)].sum(axis=0)), []).append(np.bincount(pair, minlength=size))
    short = [(a - b).tolist() for equal in sums.values() for a, b in combinations(equal, 2)]
    assert 0 < fmpz_mat(short).rank() < size - 4
    assert by_peeling(family, 5) is None
    assert by_peeling(family, 20) > 4


def test_a_search_that_stays_open_keeps_to_its_budget():
    budget = Budget(0.5)
    bounds = c3_on_orbit(spin(action_of(cycles(12))), None, budget)
    assert bounds.is_open
    assert bounds.best_upper.value <= 8
    assert budget.spent <= 0.5e6


@pytest.mark.parametrize(("q", "n", "k"), [(2, 6, 3), (3, 5, 2)])
def test_averaging_reaches_the_regulus(q, n, k):
    assert by_peeling(flats(q, n, k), inf) == 2 * (q + 1)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.integers(-4, 6), min_size=4, max_size=5), st.randoms(use_true_random=False))
def test_averaging_never_accepts_translates_of_too_small_a_rank(weights, random):
    action = action_of(orbit({**dict(enumerate(weights)), 0: 7}, symmetric_group(len(weights))))
    listed = whole_orbit(action)
    rows = listed.rows.toarray()
    kernel, nullity = fmpz_mat(rows.T.tolist()).nullspace()
    if not nullity:
        return
    column = random.randrange(nullity)
    relation = np.array([int(kernel[x, column]) for x in range(len(rows))])
    translates, queue = {relation.tobytes()}, [relation]
    for vector in queue:
        for moved in (vector[g] for g in listed.symmetries):
            if moved.tobytes() not in translates:
                translates.add(moved.tobytes())
                queue.append(moved)
    points = np.flatnonzero(relation)[None]
    spans = Averaging(listed, action.generators, Budget(60)).translates_span(points, relation[points])
    assert spans == (fmpz_mat(np.array(queue).tolist()).rank() == nullity)


def short_relations_span(family, norm):
    """By brute force, for rows whose sum is not 0: compare all the sums of norm/2 rows."""
    listed = whole_orbit(action_of(family))
    rows, sums = listed.rows.toarray(), {}
    for chosen in combinations_with_replacement(range(len(rows)), norm // 2):
        sums.setdefault(rows[list(chosen)].sum(axis=0).tobytes(), []).append(chosen)
    counts = [[np.bincount(chosen, minlength=len(rows)) for chosen in equal] for equal in sums.values()]
    short = np.array([np.zeros(len(rows), dtype=int), *(b - a for a, *others in counts for b in others)])
    return fmpz_mat((short.T @ short).tolist()).rank() == len(rows) - fmpz_mat(rows.tolist()).rank()


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 7), min_size=2, max_size=3))
def test_the_bound_on_tuples_is_attained(weights):
    family = orbit(dict(enumerate(weights)), symmetric_group(7 - len(weights)))
    if norm := on_tuples(family, below=9):
        assert short_relations_span(family, norm)


def test_tuples_find_the_least_bound_of_a_weighted_row():
    family = orbit({0: 3, 1: 1}, symmetric_group(4))
    assert on_tuples(family) == 6
    assert not short_relations_span(family, 4)
    assert on_tuples(family, below=6) is None


@pytest.mark.parametrize("n", [8, 11, 17])
def test_the_bound_on_tuples_does_not_grow(n):
    assert on_tuples(cycles(n)) == on_tuples(graphs([(i // 2, i) for i in range(1, n)], n)) == 8


@pytest.mark.parametrize(
    "family",
    [
        orbit({0: 3, 1: 1000}, symmetric_group(6)),
        flats(2, 4, 2),
        orbit(
            {0: 1, 1: 2, 5: 1},
            [
                *(lambda i, g=g: g(i) if i < 5 else i for g in symmetric_group(5)),
                lambda i: i if i < 5 else 5 + (i - 4) % 7,
            ],
        ),
        cycles(5),
    ],
    ids=[
        "no short relation",
        "another group",
        "a further factor moves the row",
        "too few letters for a cube",
    ],
)
def test_tuples_prove_nothing_without_their_hypotheses(family):
    assert on_tuples(family) is None


def test_the_beam_gives_the_generic_route_a_short_basis():
    matrix = whole_orbit(action_of(family := flats(2, 5, 2)))
    space, budget = Space(matrix.rows), Budget(60)
    best = ShortBasis(*first_basis(space, budget)[:2], space.size, Norm.SUM, matrix.symmetries)
    assert best.upper > 8
    offer_beam(space, best, budget)
    basis = blocks.from_sparse_rows(best.basis, space.size).toarray()
    assert np.abs(basis).sum(axis=1).max() == best.upper <= 8
    assert not (basis @ matrix.rows).any()
    assert fmpz_mat(basis.tolist()).rank() == family.size - family.function_count


def test_a_wide_interval_from_the_matrix_points_to_the_orbit_route():
    family = orbit({0: 3, 1: -1, 2: 2, 3: 2}, symmetric_group(9))
    assert "--method orbit" in repr(analyze(family, budget=0, only="c3"))
    assert "--method orbit" not in repr(analyze(cycles(6), budget=1, only="c3"))
