"""The Hermite form through the Smith form, forced on small matrices, against FLINT and PARI."""

from ast import literal_eval

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag
from support import gp, gp_matrix, gp_smith, needs_gp

from klp_exact import linalg
from klp_exact.linalg import blocks, completion, forms, modular, native
from klp_exact.linalg.large_core import howell, large_smith
from klp_exact.linalg.large_core.residues import FIRST_PRIME
from klp_exact.linalg.matrices import as_block

FACTORS = [1, 1, 1, 1, 2, 2, 3, 4, 6, 9, 35, 2**11, 2**33, FIRST_PRIME, 2**61 - 1, 10**30 + 57]


def with_factors(seed):
    """A product of any shape and rank, with chosen numbers in its invariant factors."""
    random = np.random.default_rng(seed)
    rank = int(random.integers(1, 13))
    height, width = rank + random.choice([0, 0, 1, 5], 2)
    top = int(random.choice([1, 3, 1000]))
    left, right = (
        random.integers(-top, top + 1, shape).astype(object) for shape in [(height, rank), (rank, width)]
    )
    choices = FACTORS[: random.integers(4, len(FACTORS) + 1)]
    matrix = (left * np.array([choices[k] for k in random.integers(0, len(choices), rank)], object)) @ right
    matrix[:, random.integers(width)] *= int(random.choice([0, 1, 1, 2, FIRST_PRIME]))
    return blocks.narrow(matrix)


def flints(matrix):
    return [row for row in fmpz_mat(matrix.tolist()).hnf().tolist() if any(row)]


def through_smith(matrix, congruences):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(howell, "_PANEL", 5)
        patch.setattr(modular, "_CONGRUENCES", congruences)
        return modular.modular_hermite(blocks.compact(matrix), linalg.rank(matrix), large_smith).tolist()


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([1, 3, 8]))
def test_the_route_through_the_smith_form_agrees_with_flint(seed, congruences):
    matrix = with_factors(seed)
    assert through_smith(matrix, congruences) == flints(matrix)


@needs_gp
def test_both_routes_agree_with_pari():
    matrices = [with_factors(seed) for seed in range(12)]
    script = [f"H=mathnf({gp_matrix(A[:, ::-1].T)});print(vector(#H,j,H[,j]~))" for A in matrices]
    for matrix, line in zip(matrices, gp("\n".join(script)), strict=True):
        expected = [row[::-1] for row in literal_eval(line)[::-1]]
        assert through_smith(matrix, 3) == expected == linalg.hermite_form(matrix).tolist()
        assert linalg.smith_form(matrix).invariant_factors == gp_smith(matrix)


@pytest.mark.parametrize("modulus", [1, 360, 2**23 - 2, 6**11, 2**34 + 2, 30**20])
def test_every_length_of_modulus_across_panels(modulus, monkeypatch):
    monkeypatch.setattr(howell, "_PANEL", 4)
    random = np.random.default_rng(0)
    matrix = random.integers(-(2**40), 2**40, (9, 11)) * random.choice([2, 3, 5, 6], (9, 1))
    expected = flints(np.vstack([matrix, modulus * np.eye(11, dtype=object)]))
    assert howell.hermite_modulo(matrix, modulus).tolist() == expected


@pytest.mark.parametrize("shape", [(60, 60), (70, 52), (52, 70), (100, 100), (100, 104)], ids=str)
def test_the_public_form_past_the_small_sizes(shape):
    matrix = np.random.default_rng(0).integers(-4, 5, shape)
    matrix[:20] *= 2
    matrix[-1] = matrix[0] + matrix[1] * (shape[0] != shape[1]) + matrix[-1] * (shape[0] == shape[1])
    assert not native.is_small(matrix)
    assert linalg.hermite_form(matrix).tolist() == flints(matrix)


@pytest.mark.parametrize("floats", ["sound", "absent", "wrong"])
@pytest.mark.parametrize("seed", range(12))
def test_the_other_columns_do_not_rest_on_floats(seed, floats, monkeypatch):
    monkeypatch.setattr(completion, "_FEW_ROWS", 0)
    monkeypatch.setattr(blocks, "_FLINT_ENTRIES", seed % 2 * 10**6)
    if floats != "sound":
        monkeypatch.setattr(native, "float_inverse", lambda A: None if floats == "absent" else A / 7)
    if floats == "wrong" and seed % 3 == 0:
        monkeypatch.setattr(np.linalg, "solve", lambda A, B: B)
    random = np.random.default_rng(seed)
    rows = random.integers(-99, 100, (18, 40)) * random.choice([1, 1, 1, 2, 6, 2**21 + 1], (18, 1))
    # The first prime proposes the wrong pivot columns.
    rows[:, 3] *= modular._PROFILE_PRIME
    rows[:, 5] = 2 * rows[:, 4]
    matrix = random.integers(-2, 3, (21, 18)) @ rows if seed % 4 == 0 else rows
    assert through_smith(matrix, 3) == flints(matrix)


@pytest.mark.parametrize("top", [9, 2**70])
@pytest.mark.parametrize("first", [0, 1])
def test_a_few_long_rows(top, first):
    matrix = np.random.default_rng(0).integers(-9, 10, (4, 90)).astype(object) * top + np.arange(90) % 7
    matrix[:, 0] *= first
    assert linalg.hermite_form(matrix).tolist() == flints(matrix)


def test_a_thin_long_factor_is_multiplied_by_digits():
    random = np.random.default_rng(0)
    short = random.integers(-9, 10, (90, 80)) * (random.random((90, 80)) < 0.08)
    long = random.integers(-99, 100, (80, 2)).astype(object) ** 21
    for form in short, blocks.to_sparse(short):
        assert blocks._digit_bits(form, long, 2)
        assert np.array_equal(blocks.multiply(form, long), short @ long)
        assert np.array_equal(blocks.multiply(long.T, blocks.transpose(form)), (short @ long).T)


@pytest.mark.parametrize("seed", range(16))
def test_the_quick_proofs_of_a_rank_accept_nothing_less(seed):
    random = np.random.default_rng(seed)
    matrix = random.integers(-(10 ** (seed % 8)), 10 ** (seed % 8) + 1, (60, 60))
    if seed < 8:
        assert native.has_full_corner(matrix)
        matrix[7] = 3 * matrix[8] - matrix[9]
    else:
        # Rows that add up to 0: directed or not, with weights of one sign or both, in one piece or several.
        matrix = (matrix if seed % 2 else -np.abs(matrix)) * (random.random((60, 60)) < 0.03 * (seed - 7))
        matrix[:30, 30:] *= seed % 3
        matrix[30:, :30] *= seed % 4 // 2
        matrix -= np.diag(matrix.sum(axis=1))
    assert linalg.rank(matrix) == linalg.rank(blocks.to_sparse(matrix)) == fmpz_mat(matrix.tolist()).rank()


def test_rows_that_add_up_to_zero():
    matrix = np.random.default_rng(0).integers(2, 9, (100, 100))
    matrix[:, -1] -= matrix.sum(axis=1)
    assert linalg.hermite_form(matrix).tolist() == flints(matrix)


@pytest.mark.parametrize("head", [0, 1, 2])
def test_the_first_rows_of_a_thin_matrix_decide_only_when_they_prove_it(head):
    matrix = np.random.default_rng(0).integers(-9, 10, (200, 3))
    matrix[:100] *= head
    assert linalg.rank(matrix) == linalg.rank(matrix.T) == 3
    assert linalg.hermite_form(matrix).tolist() == flints(matrix)
    assert linalg.smith_form(matrix.T).invariant_factors == (1, 1, 1)


def test_a_kernel_with_long_entries_is_shortened_to_fit():
    matrix = np.random.default_rng(0).integers(-999, 1000, (80, 12))
    long = linalg.integer_kernel(matrix, side="left")
    assert linalg.to_numpy(long).dtype == object
    assert linalg.to_flint(linalg.sparse_integer_kernel(matrix, side="left")).hnf() == long.hnf()


@pytest.mark.parametrize("seed", range(6))
def test_the_form_of_a_shuffled_direct_sum_is_flints(seed, monkeypatch):
    monkeypatch.setattr(forms, "_MODULAR_SIDE", 4)
    random = np.random.default_rng(seed)
    parts = [random.integers(-9, 10, random.integers(1, 6, 2)) for _ in range(12)]
    whole = block_diag(*parts, np.zeros((2, 3), dtype=np.int64)).astype(object) * 10 ** (25 * (seed % 2))
    whole = random.permutation(random.permutation(whole), axis=1)
    assert len(forms._direct_summands(as_block(whole))) > 1
    expected = [row for row in fmpz_mat(whole.tolist()).hnf().tolist() if any(row)]
    assert forms.hermite_form(whole).tolist() == expected
