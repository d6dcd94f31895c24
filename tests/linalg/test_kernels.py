"""Left kernels and transforms of matrices that are large enough to take every route."""

from ast import literal_eval
from itertools import combinations

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from support import gp, gp_matrix, gp_smith, needs_gp

from klp_exact import linalg
from klp_exact.errors import LimitError
from klp_exact.linalg import blocks, native
from klp_exact.linalg.hermite import hermite_rows
from klp_exact.linalg.large_core.residues import FIRST_PRIME
from klp_exact.linalg.modular import preimage_hermite
from klp_exact.linalg.relations import relations


def inclusion(v, k, t):
    subsets = list(map(set, combinations(range(v), t)))
    return np.array([[s <= set(block) for s in subsets] for block in combinations(range(v), k)], dtype=int)


def tall(kind, seed):
    random = np.random.default_rng(seed)
    rows, columns = random.integers(65, 90), random.integers(1, 30)
    entries = random.integers(-9, 10, (rows, columns))
    if kind == "design":
        return random.permutation(inclusion(9, 4, 2 + seed % 2))
    if kind == "scattered":
        return entries * (random.random(entries.shape) < 0.08)
    if kind == "deficient":
        return entries @ random.integers(-3, 4, (columns, 40))
    if kind == "many factors":
        entries[:columns] *= [6, 2**40][seed % 2]
    if kind == "unlucky":
        entries[:, 0] *= FIRST_PRIME
    return entries


KINDS = ["dense", "design", "scattered", "deficient", "many factors", "unlucky"]


def assert_whole_left_kernel(basis, matrix):
    """The right number of relations, spanning a saturated lattice."""
    assert (basis * linalg.to_flint(matrix)).is_zero()
    (rank,) = gp(f"print(matrank({gp_matrix(matrix)}))")
    assert basis.nrows() == len(matrix) - int(rank)
    assert gp_smith(basis.tolist()) == (1,) * basis.nrows()


@needs_gp
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=4, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6))
def test_the_left_kernel_is_whole(kind, seed):
    matrix = tall(kind, seed)
    assert_whole_left_kernel(linalg.integer_kernel(matrix, side="left"), matrix)


@needs_gp
def test_a_kernel_of_index_two_is_caught():
    with pytest.raises(AssertionError):
        assert_whole_left_kernel(fmpz_mat([[2, -2]]), [[1], [1]])


@needs_gp
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("turned", [False, True])
def test_the_transforms_are_unimodular(kind, turned):
    matrix = tall(kind, 1).T if turned else tall(kind, 2)
    A = linalg.to_flint(matrix)
    H, U = linalg.hermite_form_with_transform(matrix)
    assert U * A == H == A.hnf() and abs(U.det()) == 1
    D, U, V = linalg.smith_form_with_transforms(matrix)
    assert U * A * V == D and abs(U.det()) == abs(V.det()) == 1
    assert tuple(entry for entry in D.entries() if entry) == gp_smith(matrix)


def test_the_sparse_basis_is_the_dense_one():
    matrix = sparse.csr_array(tall("design", 1))
    basis = linalg.sparse_integer_kernel(matrix, side="left")
    assert isinstance(basis, sparse.csr_array) and basis.dtype == np.int64 and basis.shape == (42, 126)
    assert linalg.to_flint(basis) == linalg.integer_kernel(matrix, side="left")
    assert linalg.sparse_integer_kernel(matrix).shape == (0, 84)


def test_a_sparse_basis_never_wraps_around():
    with pytest.raises(LimitError, match="integer_kernel"):
        linalg.sparse_integer_kernel([[1, 2**70]])


def test_a_prime_that_hides_the_rank_is_replaced():
    prime = FIRST_PRIME
    (vector,) = blocks.dense(relations(np.array([[1, 0], [1, prime], [2, prime]]))).tolist()
    assert vector in ([1, 1, -1], [-1, -1, 1])


@pytest.mark.parametrize("corner", [1, 6, 10**5 + 3, 2**55 + 1])
def test_floats_do_not_decide_an_inverse(corner):
    square = np.triu(np.ones((20, 20), dtype=np.int64))
    square[-1, -1] = corner
    inverse, denominator = native.solve_square(square, blocks.identity(20))
    assert denominator == corner
    assert (square.astype(object) @ inverse == corner * np.eye(20, dtype=object)).all()


def nearly_square(kind):
    if kind == "torus":
        cycle = 2 * np.eye(12, dtype=int) - sum(np.roll(np.eye(12, dtype=int), s, axis=0) for s in (1, -1))
        return np.kron(cycle, np.eye(12, dtype=int)) + np.kron(np.eye(12, dtype=int), cycle)
    random = np.random.default_rng(0)
    shape = 135, {"square": 135, "wide": 142}[kind]
    return random.integers(-2, 3, shape) * (random.random(shape) < 0.05)


@needs_gp
@pytest.mark.parametrize("kind", ["torus", "square", "wide"])
def test_a_sparse_matrix_with_a_core_agrees_with_pari(kind):
    matrix = nearly_square(kind)
    # PARI's form is of columns, and is read from the opposite corner.
    (line,) = gp(f"H=mathnf({gp_matrix(matrix[:, ::-1])}~,4)[1]; print(vector(#H,j,H[,j]~))")
    assert linalg.hermite_form(matrix).tolist() == [row[::-1] for row in literal_eval(line)[::-1]]
    target = np.arange(len(matrix)) @ matrix
    solution = linalg.integer_solve(matrix, target, side="left")
    assert (np.array(solution, dtype=object) @ matrix == target).all()
    assert linalg.integer_solve(2 * matrix, target, side="left") is None
    assert linalg.Lattice(matrix) == linalg.Lattice(matrix[::-1]) != linalg.Lattice(matrix[:, ::-1] * 2)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6))
def test_the_hermite_form_of_a_preimage_is_flints(seed):
    random = np.random.default_rng(seed)
    size, width = random.integers(1, 30), random.integers(1, 4)
    images = random.integers(-3, 4, (size, width)) * random.choice([0, 1, 2, 4, 12], (size, 1))
    lattice = random.integers(-9, 10, (random.integers(0, 4), width))
    joined = np.block([[images, np.eye(size, dtype=int)], [lattice, np.zeros((len(lattice), size), int)]])
    form = linalg.to_flint(joined).hnf().tolist()
    expected = [row[width:] for row in form if any(row) and not any(row[:width])]
    assert preimage_hermite(images, lattice, hermite_rows).tolist() == expected
