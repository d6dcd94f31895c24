"""The orbit route against routes that list X or use formulas, and against sympy on a plain listing."""

from itertools import combinations, count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import ZZ, Matrix
from sympy.matrices.normalforms import invariant_factors

from klp_exact import analyze, orbit
from klp_exact.certificates.lattice import LatticeEvidence
from klp_exact.conditions.orbits import spinning
from klp_exact.conditions.orbits.bounded_basis import c2_on_orbit
from klp_exact.conditions.orbits.decoding import c4_of_functions
from klp_exact.conditions.orbits.means import Divisibility, has_constants, label_orbits
from klp_exact.conditions.orbits.spinning import small_moves, spin
from klp_exact.errors import LimitError
from klp_exact.families import custom, design, oa, ooa, permutations, product, subspaces
from klp_exact.families.orbits.action import Action, action_of
from klp_exact.groups import rows as row_table
from klp_exact.linalg import blocks
from klp_exact.search.budget import Budget


def action(row, generators):
    values = {j: value for j, value in enumerate(row) if value}
    return Action(range(len(row)), values, [np.array(g) for g in generators], None, False)


def moved(row, generator):
    return tuple(value for _, value in sorted(zip(generator, row, strict=True)))


def listing(row, generators):
    rows = [tuple(row)]
    seen = set(rows)
    for earlier in rows:
        new = {moved(earlier, g) for g in generators} - seen
        rows += sorted(new)
        seen |= new
    return rows


def as_family(rows):
    return custom(rows, {j: lambda x, j=j: x[j] for j in range(len(rows[0]))})


def factors(rows):
    # sympy 1.13.0 can leave a factor negative.
    return [abs(int(f)) for f in invariant_factors(Matrix(rows), domain=ZZ) if f]


def overlap(one, other):
    return max(one.lower, other.lower) <= min(one.upper, other.upper)


def check_closure(closure):
    """Replay the words, and find the images of the spanning rows in Ω."""
    rows, generators = list(map(tuple, blocks.dense(closure.rows).tolist())), closure.action.generators
    assert {j: value for j, value in enumerate(rows[0]) if value} == closure.action.row
    assert len(set(rows)) == len(rows) == len(closure.words) + 1
    for i, (g, earlier) in enumerate(closure.words, 1):
        assert earlier < i
        assert rows[i] == moved(rows[earlier], generators[g])
    assert {moved(rows[x], g) for x in closure.spanning for g in generators} <= set(rows)
    assert set(closure.basis) <= set(closure.spanning)
    return rows


SMALL = [
    *(design(v, k, t) for v in range(1, 7) for k in range(1, v + 1) for t in range(1, k + 1)),
    *(permutations(n, t) for n in range(1, 5) for t in range(1, n + 1)),
    *(subspaces(*p) for p in [(2, 3, 2, 1), (2, 4, 2, 1), (2, 4, 3, 2), (3, 3, 2, 1), (4, 3, 2, 1)]),
    *(ooa(2, n, r, t) for n in (1, 2) for r in (1, 2, 3) for t in range(1, min(3, n * r) + 1)),
    oa(3, 3, 2),
    product([2, 3, 2], [[0, 1], [1, 2]]),
    product([2, 3, 4], [[0], [1]]),
    product([2, 3], []),
]


@pytest.mark.parametrize("family", SMALL, ids=repr)
def test_built_in_families_agree_with_the_other_routes(family):
    found = analyze(family, method="orbit", budget=0.02)
    for method in ["generic", *["structured"] * (family.closed_forms() is not None)]:
        other = analyze(family, method=method, budget=0.02)
        assert (found.dim_V, found.smith, found.c1, found.c2) == (
            other.dim_V,
            other.smith,
            other.c1,
            other.c2,
        )
        assert found.lattice_equality == other.lattice_equality
        assert {c.status for c in found.conditions.values()} == {"holds"}
        assert overlap(found.c3, other.c3)
        assert other.c4 is None or overlap(found.c4, other.c4)


@st.composite
def rows_and_groups(draw):
    width = draw(st.integers(1, 5))
    entries = st.integers(-3, 4) | st.sampled_from([0, 0, 6, 2**70])
    row = draw(st.lists(entries, min_size=width, max_size=width).filter(any))
    return row, draw(st.lists(st.permutations(range(width)), max_size=2))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(rows_and_groups())
def test_lattice_and_mean_agree_with_a_listing(case):
    closure, whole = spin(action(*case)), listing(*case)
    rows, expected = check_closure(closure), factors(whole)
    assert [f for f, times in closure.smith.items() for _ in range(times)] == expected
    assert factors([rows[x] for x in closure.spanning]) == expected
    assert len(factors([rows[x] for x in closure.basis])) == len(closure.basis) == len(expected)
    orbits = label_orbits(closure.action)
    assert has_constants(orbits) == (len(factors([(*row, 1) for row in whole])) == len(expected))
    sums, c1 = [sum(column) for column in zip(*whole, strict=True)], Divisibility(closure, orbits)
    integral = (k for k in count(1) if not any(k * total % len(whole) for total in sums))
    assert c1.value == next(
        k for k in integral if factors([*whole, [k * total // len(whole) for total in sums]]) == expected
    )
    witness = LatticeEvidence(closure.rows, closure.reduction, closure.spanning).combination(
        c1.least_multiple
    )
    for j, total in enumerate(sums):
        assert len(whole) * sum(n * rows[x][j] for x, n in witness.items()) == c1.value * total


@pytest.mark.parametrize("most_listed", [0, 1000])
@settings(max_examples=20, derandomize=True, deadline=None)
@given(rows_and_groups())
def test_intervals_meet_those_of_a_listing(most_listed, case):
    other = analyze(as_family(listing(*case)), method="generic", budget=0.03)
    closure = spin(action(*case))
    orbits = label_orbits(closure.action)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("klp_exact.conditions.orbits.rows._MAX_LISTED_ROWS", most_listed)
        pairs = [(c2_on_orbit(closure, orbits, Budget(0.03)).interval, other.c2)]
        if other.c4 is not None:
            pairs.append((c4_of_functions(closure, orbits, Budget(0.03)).interval, other.c4))
    for (lower, upper), constant in pairs:
        assert max(lower, constant.lower) <= min(upper, constant.upper)


def rotation(n):
    return [(i + 1) % n for i in range(n)]


def on_pairs(points, generators):
    return orbit(
        map(frozenset, combinations(points, 2)),
        [lambda pair, g=g: frozenset(g[i] for i in pair) for g in generators],
    )


# (1 2 ... 11) and (3 7 11 8)(4 10 5 6), counted from 0.
M11 = [rotation(11), [0, 1, 6, 9, 5, 3, 10, 2, 8, 4, 7]]
FAR_FROM_SYMMETRIC = {
    "cyclic": lambda: orbit({0: 1, 1: 2, 5: -1}, [rotation(24).__getitem__]),
    "cyclic, mean 0": lambda: orbit({0: 1, 3: -1}, [rotation(12).__getitem__]),
    "cyclic, small 2-rank": lambda: orbit(
        [i for i in range(40) if i % 2 or i == 0], [rotation(40).__getitem__]
    ),
    "affine": lambda: on_pairs([0, 1, 3], [rotation(11), [2 * i % 11 for i in range(11)]]),
    "Mathieu": lambda: on_pairs([0, 1, 2, 3, 4], M11),
}


@pytest.mark.parametrize("name", FAR_FROM_SYMMETRIC)
def test_other_groups_agree_with_the_generic_route(name):
    family = FAR_FROM_SYMMETRIC[name]()
    found, other = (analyze(family, method=method, budget=0.05) for method in ("orbit", "generic"))
    assert (found.dim_V, found.smith, found.c1) == (other.dim_V, other.smith, other.c1)
    assert [c.status for c in found.conditions.values()] == [c.status for c in other.conditions.values()]
    assert overlap(found.c2, other.c2)
    assert overlap(found.c3, other.c3)


@pytest.mark.parametrize("row", [(1, 3, 9), (0, 2, 7), (1, 4, 9, 16), (0, 3, 5, 10)])
def test_rows_that_close_over_the_rationals_first(row):
    generators = [[1, 0, *range(2, len(row))], rotation(len(row))]
    whole = listing(row, generators)
    first = next(whole[:k] for k in count(1) if len(factors(whole[:k])) == len(row))
    assert factors(first) != factors(whole)
    closure = spin(action(row, generators))
    rows = check_closure(closure)
    assert factors([rows[x] for x in closure.spanning]) == factors(whole)


def test_small_moves_are_their_words():
    generators = [np.array([1, 0, 2, 3, 4]), np.array(rotation(5))]
    moves = small_moves(generators)
    assert [np.flatnonzero(move != np.arange(5)).tolist() for move, _ in moves] == [
        [i, i + 1] for i in range(4)
    ]
    for move, word in moves:
        images = np.arange(5)
        for g in word:
            images = generators[g][images]
        assert images.tolist() == move.tolist()


def test_spinning_with_small_moves_gives_the_same_lattice():
    given = action_of(on_pairs(range(4), [[1, 0, *range(2, 9)], rotation(9)]))
    table, chosen = spinning._spin_with_moves(given, small_moves(given.generators), lambda: None)
    assert (
        spinning._reduce(table, chosen).smith()
        == analyze(design(9, 4, 2), method="generic", budget=0.01).smith
    )


def test_limits_are_refused(monkeypatch):
    action = action_of(permutations(6, 1))
    with pytest.raises(LimitError, match="dim V is"):
        spin(action, max_dimension=10)
    monkeypatch.setattr(row_table, "MAX_ROWS", 10)
    with pytest.raises(LimitError, match="lattice is incomplete"):
        spin(action)


@pytest.mark.parametrize("family", [design(7, 3, 2), subspaces(2, 4, 2, 1)], ids=repr)
def test_c3_from_decoders_holds_the_least_value(monkeypatch, family):
    other = analyze(family, method="generic", budget=0.1).c3
    monkeypatch.setattr("klp_exact.conditions.c5_perp_basis.on_orbit._MAX_INVERTED", 0)
    assert overlap(analyze(family, method="orbit", budget=0.05).c3, other)
