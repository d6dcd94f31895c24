import itertools
import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from klp_exact.conditions.c2_symmetry import transitivity as symmetry
from klp_exact.conditions.c2_symmetry.automorphisms import matrix_automorphisms
from klp_exact.conditions.c2_symmetry.transitivity import decide_symmetry
from klp_exact.conditions.projector import projector_coefficients
from klp_exact.conditions.space import Space
from klp_exact.groups.orbits import orbit_labels
from klp_exact.linalg.matrices import as_block
from klp_exact.search.budget import Budget


def decide(matrix, offered=(), seconds=0):
    result = decide_symmetry(Space(as_block(matrix)), offered, Budget(seconds))
    json.dumps(result.condition.witness)
    return result


def projector(matrix):
    columns = sympy.Matrix(matrix).columnspace()
    if not columns:
        return np.zeros((len(matrix), len(matrix)), dtype=object)
    basis = sympy.Matrix.hstack(*columns)
    return np.array((basis * (basis.T * basis).inv() * basis.T).tolist())


def all_automorphisms(entries):
    labels = np.unique(entries.astype(str), return_inverse=True)[1].reshape(entries.shape)
    everything = np.array(list(itertools.permutations(range(len(entries)))))
    return everything[(labels[everything[:, :, None], everything[:, None, :]] == labels).all(axis=(1, 2))]


def design_matrix(v, k, t):
    subsets = [set(s) for s in itertools.combinations(range(v), t)]
    return np.array([[s <= set(b) for s in subsets] for b in itertools.combinations(range(v), k)], dtype=int)


def disguised(matrix):
    rng = np.random.default_rng(1)
    return rng.permutation(np.hstack([matrix @ rng.integers(-2, 3, (matrix.shape[1], 3)), matrix]))


def check_by_brute_force(matrix):
    result, entries = decide(matrix), projector(matrix)
    group = all_automorphisms(entries)
    assert result.condition.status == ("holds" if len(set(group[:, 0])) == len(matrix) else "fails")
    assert all((group == g).all(axis=1).any() for g in result.generators)
    if result.condition.status == "fails":
        witness = result.condition.witness
        x, y = witness["points"]
        assert y not in group[:, x]
        assert result.distinct_rows == (None if "orbits" in witness else (x, y))
        if "diagonal" in witness:
            assert list(map(Fraction, witness["diagonal"])) == [entries[x, x], entries[y, y]]
        if "entry" in witness:
            assert [list(entries[z]).count(sympy.Rational(witness["entry"])) for z in (x, y)] == witness[
                "counts"
            ]
    return result


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(1, 6), st.integers(1, 4), st.sampled_from([(0, 1), (-1, 1), (-1, 0, 1, 2**70)]), st.data())
def test_tiny_matrices_agree_with_brute_force(rows, columns, values, data):
    row = st.lists(st.sampled_from(values), min_size=columns, max_size=columns)
    check_by_brute_force(data.draw(st.lists(row, min_size=rows, max_size=rows)))


@pytest.mark.parametrize("seed", range(60))
def test_graph_orbits_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.integers(0, 2 + seed % 2, (6, 6)), 1)
    chosen = rng.integers(0, 4, 6) if seed % 3 == 0 else np.arange(6)
    entries = (upper + upper.T)[np.ix_(chosen, chosen)]
    labels = orbit_labels(matrix_automorphisms(entries, Budget(1000)), 6)
    group = all_automorphisms(entries)
    assert all(set(group[:, x]) == set(np.flatnonzero(labels == labels[x])) for x in range(6))


def test_equal_row_multisets_without_a_transitive_group():
    # The Shrikhande graph and the 4 × 4 rook graph: the same parameters, but not isomorphic.
    shifts = [(0, 1), (1, 0), (1, 1)], [(0, 1), (0, 2), (1, 0), (2, 0)]
    cells = list(itertools.product(range(4), repeat=2))
    parts = []
    for steps in shifts:
        near = {(s * a % 4, s * b % 4) for a, b in steps for s in (1, -1)}
        graph = np.array(
            [[((a - c) % 4, (b - d) % 4) in near for a, b in cells] for c, d in cells], dtype=int
        )
        parts.append(graph + 2 * np.eye(16, dtype=int))
    result = decide(np.block([[parts[0], 0 * parts[0]], [0 * parts[0], parts[1]]]))
    assert result.condition.status == "fails"
    assert result.distinct_rows is None
    assert result.condition.witness["orbits"] == [list(range(16)), list(range(16, 32))]


def test_equal_diagonals_with_different_rows():
    assert "entry" in check_by_brute_force([[1], [1], [-1]]).condition.witness


def test_an_unlucky_prime_decides_nothing():
    assert "diagonal" in check_by_brute_force([[1], [1 + 1048573]]).condition.witness


@pytest.mark.parametrize("shape", [(7, 3, 2), (12, 5, 3)])
def test_bare_designs_hold(shape):
    matrix = design_matrix(*shape)
    for variant in (matrix, np.random.default_rng(0).permutation(matrix), disguised(matrix)):
        result = decide(variant)
        assert result.condition.status == "holds"
        assert len(result.generators) <= 8
    assert np.array_equal(result.generators, decide(variant).generators)


def test_moments_fail():
    matrix = [[1, x, x * x] for x in range(8)]
    result = check_by_brute_force(matrix)
    assert result.condition.status == "fails"
    assert [g.tolist() for g in result.generators] == [list(range(7, -1, -1))]


@pytest.mark.parametrize(("classes", "copies"), [(1, 2000), (1000, 1), (200, 3)])
def test_huge_groups(classes, copies):
    result = decide(disguised(np.repeat(np.eye(classes, dtype=int), copies, axis=0)))
    assert result.condition.status == "holds"
    assert len(result.generators) <= 8


def test_wrong_offers_are_dropped_and_reported():
    result = decide([[1, 0], [1, 0], [0, 1], [0, 1]], [[1, 0, 2, 3], [1, 2, 3, 0], [0, 0, 2, 2], [0]])
    assert result.condition.status == "holds"
    assert result.condition.witness == {"rejected": [1, 2, 3]}
    assert "offered 1, 2, 3" in result.condition.reason
    assert decide([[1], [2]], [[1, 0]]).condition.status == "fails"


def test_unknown_says_why(monkeypatch):
    matrix = disguised(design_matrix(7, 3, 2))
    monkeypatch.setattr(symmetry, "_FREE", 0)
    assert (decide(matrix).condition.status, decide(matrix, seconds=5).condition.status) == (
        "unknown",
        "holds",
    )
    monkeypatch.setattr(symmetry, "MAX_PROJECTOR_POINTS", 10)
    assert "up to 10 points" in decide(matrix, seconds=5).condition.reason


def test_projector_coefficients():
    matrix = [[1, x, x * x, 1 + x] for x in range(6)]
    space = Space(as_block(matrix))
    coefficients, d = projector_coefficients(space, [4, 1])
    assert (space.basis @ coefficients == d * projector(matrix)[:, [4, 1]]).all()
