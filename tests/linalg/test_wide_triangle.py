"""The steps that only huge sparse matrices take, forced on small ones."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from klp_exact.linalg import blocks, pivoting, pivots, reduction
from klp_exact.linalg.large_core import large_rank, large_smith, residues, route
from klp_exact.linalg.large_core.lifting import Solver
from klp_exact.linalg.pivots import solve_by_depth
from klp_exact.linalg.reduction import Reduction, reduce_either_side


def flint_smith(matrix):
    form = fmpz_mat(matrix.tolist()).snf()
    return Counter(filter(None, (int(form[i, i]) for i in range(min(matrix.shape)))))


def matching_boundary(n, size):
    def matchings(k):
        faces = combinations(combinations(range(n), 2), k)
        return [face for face in faces if len(set(sum(face, ()))) == 2 * k]

    faces, smaller = matchings(size), matchings(size - 1)
    matrix = np.zeros((len(faces), len(smaller)), dtype=np.int64)
    for row, face in zip(matrix, faces, strict=True):
        for i in range(size):
            row[smaller.index(face[:i] + face[i + 1 :])] = (-1) ** i
    return matrix


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_the_solution_satisfies_the_triangle(seed):
    random = np.random.default_rng(seed)
    size, extra = random.integers(1, 20), random.integers(0, 6)
    entries = random.integers(-3, 4, (size, size + extra)) * (random.random((size, size + extra)) < 0.3)
    entries[:, :size] = np.tril(entries[:, :size], -1) + np.diag(random.choice([1, -1], size))
    columns = random.permutation(size + extra)
    chosen = entries[:, np.argsort(columns)]
    order, rest = solve_by_depth(sparse.csr_array(chosen), columns[:size], 2**50)
    assert np.array_equal(chosen[:, columns[order]] @ rest.toarray(), np.delete(chosen, columns[:size], 1))


def test_growth_and_fill_are_declined(monkeypatch):
    def chain(factor):
        return sparse.csr_array(np.eye(70, 71, 1, dtype=np.int64) - factor * np.eye(70, 71, dtype=np.int64))

    assert solve_by_depth(chain(2), np.arange(1, 71), 2**100) is None
    assert blocks.largest(solve_by_depth(chain(1), np.arange(1, 71), 1)[1]) == 1
    monkeypatch.setattr(pivots, "_SPARSE_WORKSPACE", 20)
    assert solve_by_depth(chain(1), np.arange(1, 71), 1) is None


@pytest.mark.parametrize("seed", range(4))
def test_a_shuffled_boundary_matrix_keeps_its_lattice(seed, monkeypatch):
    monkeypatch.setattr(pivots, "_WORKSPACE", 10)
    monkeypatch.setattr(pivoting, "_SMALL_SIDE", 0)
    monkeypatch.setattr(reduction, "_HERMITE_SIDE", 0)
    monkeypatch.setattr(reduction, "_FLINT_SIDE", 0)
    random = np.random.default_rng(seed)
    matrix = random.permutation(random.permutation(matching_boundary(7, 3)).T)
    block = sparse.csr_array(matrix.T if seed % 2 else matrix)
    assert pivots.find_triangle(block, block.shape[1], may_be_wide=True).is_wide
    assert reduce_either_side(block).smith() == flint_smith(matrix) == {1: 84, 3: 1}
    basis = blocks.dense(Reduction(block).basis())
    assert fmpz_mat(basis.tolist()).hnf().tolist() == fmpz_mat(block.toarray().tolist()).hnf().tolist()[:85]


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_a_huge_core_of_low_rank_with_repeats(form, monkeypatch):
    monkeypatch.setattr(route, "_HUGE_ENTRIES", 0)
    monkeypatch.setattr(residues, "_STRIP_ENTRIES", 1)
    random = np.random.default_rng(0)
    core = random.integers(-3, 4, (70, 6)) * [1, 1, 2, 6, 6, 36] @ random.integers(-3, 4, (6, 45))
    repeated = np.vstack([core, -core[:9], core[:5]])
    repeated = form(np.hstack([repeated, -repeated[:, :7]]))
    assert route._wide(repeated).shape == (45, 70)
    assert large_smith(repeated) == flint_smith(core)
    assert large_rank(repeated) == 6


def test_rows_that_only_share_a_hash_are_kept():
    # Modulo 2^64, the hashes of these rows take at most eight values.
    rows = np.array(list(np.ndindex(2, 2, 2, 2))[1:]) * 2**61
    assert len(route._without_repeats(rows)) == len(rows)


@pytest.mark.parametrize("denominator", [1, 3**20, 3**40])
def test_a_denominator_changes_no_verdict_on_a_span(denominator):
    random = np.random.default_rng(0)
    # The square has determinant 3^40, and the basis has index 3^40 in the lattice of these generators.
    generators = np.hstack([np.eye(40, dtype=np.int64), random.integers(-9, 10, (40, 5))])
    basis = (3 * np.eye(40, dtype=np.int64) + np.eye(40, k=1, dtype=np.int64)) @ generators
    others, solver = random.integers(-9, 10, (7, 40)) @ generators, Solver(basis[:, :40])
    assert solver.spans(basis, others, denominator) is True
    others[3, -1] += 1
    assert solver.spans(basis, others, denominator) is False
