from itertools import combinations

import numpy as np
import pytest
from flint import fmpz_mat

from klp_exact import analyze, orbit
from klp_exact.conditions.c5_perp_basis import peeling
from klp_exact.conditions.c5_perp_basis.differences import bound_by_differences
from klp_exact.conditions.c5_perp_basis.on_orbit import c3_on_orbit
from klp_exact.conditions.c5_perp_basis.translates import Translates
from klp_exact.conditions.orbits.rows import whole_orbit
from klp_exact.conditions.orbits.spinning import spin
from klp_exact.families.orbits.action import action_of
from klp_exact.search.budget import Budget


def symmetric_group(n):
    return [lambda i: 1 - i if i < 2 else i, lambda i: (i + 1) % n]


def graphs(edges, n):
    return orbit(map(frozenset, edges), [lambda e, g=g: frozenset(map(g, e)) for g in symmetric_group(n)])


def cycles(n):
    return graphs([(i, (i + 1) % n) for i in range(n)], n)


def by_differences(family):
    closure, budget = spin(action_of(family)), Budget(60)
    return bound_by_differences(closure, Translates(closure, budget).small, budget)


def by_peeling(family, below):
    closure = spin(action_of(family))
    return peeling.bound_by_peeling(closure.action, len(closure.basis), below, Budget(60))


@pytest.mark.parametrize(
    "family", [cycles(6), orbit(range(3), symmetric_group(7))], ids=["cycles", "triples"]
)
def test_both_strategies_respect_the_generic_route(family):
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


def test_peeling_refuses_relations_that_do_not_span():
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
    assert bounds.best_upper.reason == "differences of near points"
    assert budget.spent <= 0.5e6
