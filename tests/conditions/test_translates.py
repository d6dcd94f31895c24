from itertools import combinations

import numpy as np
import pytest
from scipy import sparse

from klp_exact import analyze, orbit
from klp_exact.conditions.c5_perp_basis.descent import Descent
from klp_exact.conditions.c5_perp_basis.quotient import translates_span
from klp_exact.conditions.c5_perp_basis.translates import Translates
from klp_exact.conditions.orbits.spinning import spin
from klp_exact.families import design, permutations, subspaces
from klp_exact.families.orbits.action import action_of
from klp_exact.search.budget import Budget


def plenty():
    return Budget(60)


@pytest.mark.parametrize(("family", "c3"), [(design(10, 4, 2), 8), (permutations(7, 2), 8)], ids=str)
def test_cubes_reach_c3_and_never_pass_it(family, c3):
    assert Translates(spin(action_of(family)), plenty()).by_cubes(2) == c3


def test_a_swap_and_a_long_cycle_serve_as_well_as_small_moves():
    def moved_by(image):
        return lambda pair: frozenset(map(image, pair))

    moves = [moved_by(lambda v: 1 - v if v < 2 else v), moved_by(lambda v: (v + 1) % 12)]
    cliques = orbit(map(frozenset, combinations(range(5), 2)), moves)
    assert Translates(spin(action_of(cliques)), plenty()).by_cubes(2) == 8


def test_descent_lies_above_the_lower_end_of_the_generic_route():
    family = subspaces(2, 5, 2, 1)
    action = action_of(family)
    bound = Descent(action.row, action.generators, 31).bound(plenty())
    assert analyze(family, method="generic", budget=1).c3.lower <= bound <= 24
    assert Descent(action.row, action.generators, 31).bound(plenty(), below=bound) is None


@pytest.mark.parametrize(("distance", "spans"), [(1, True), (2, False), (5, True), (3, False)])
def test_differences_round_a_cycle_span_only_if_their_step_generates_it(distance, spans):
    # Twelve points with equal rows, and the one rule that the last point is the one at this distance.
    turn = np.roll(np.arange(12), -1)
    rules = sparse.csr_array(([1], ([11], [11 - distance])), (12, 12))
    assert translates_span(rules, turn[None], [turn], 1, plenty()) == spans


def test_rules_that_go_in_a_circle_prove_nothing():
    turn = np.array([1, 2, 0])
    rules = sparse.csr_array(([1, 1], ([1, 2], [2, 1])), (3, 3))
    assert not translates_span(rules, turn[None], [turn], 1, plenty())


def test_entries_that_vanish_modulo_a_machine_word():
    turn, swap = (lambda i: (i + 1) % 5), (lambda i: 1 - i if i < 2 else i)
    family = orbit({0: 10**40, 1: -3, 2: 2**63}, [turn, swap])
    by_orbit, listed = (analyze(family, method=method, budget=0.5) for method in ("orbit", "generic"))
    assert (by_orbit.smith, by_orbit.c1) == (listed.smith, listed.c1)
    assert max(by_orbit.c3.lower, listed.c3.lower) <= min(by_orbit.c3.upper, listed.c3.upper)
