"""The route for large cores, forced on small matrices, against PARI/GP."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import gp_smith, needs_gp

from klp_exact.linalg import blocks
from klp_exact.linalg.large_core import elimination, identities, large_rank, large_smith, lifting, minors
from klp_exact.linalg.large_core.residues import Residues, primes_from

FIRST_PRIME = next(primes_from(2**19))
P, Q = 2**61 - 1, 2**89 - 1
SMALL_FACTORS = [0, 1, 1, 1, 2, 3, 4, 6, 27, 1024]
HARD_FACTORS = [*SMALL_FACTORS, 2**70, 3**19, FIRST_PRIME, 1000003**2, 2**31 - 1, P, P * Q, P * P * Q]
quick = settings(max_examples=40, deadline=None, derandomize=True)


@st.composite
def matrices(draw, factors, side):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    rows, inner = random.integers(1, side + 1, 2)
    columns = draw(st.sampled_from([rows, rows + 1, inner, 3 * rows + 70]))
    chosen = np.array([1, *draw(st.lists(st.sampled_from(factors), min_size=1, max_size=4))], dtype=object)
    left = random.integers(-2, 3, (rows, inner)).astype(object) * random.choice(chosen, inner)
    return blocks.multiply(left, random.integers(-2, 3, (inner, columns)))


def by_minor(A, first_prime, random):
    return tuple(minors.invariant_factors(A, minors.largest_minor(A, first_prime, random), random))


class Zeros:
    """The unluckiest source of chance."""

    def integers(self, low, high, shape):
        return np.zeros(shape, dtype=np.int64)


@needs_gp
@quick
@given(matrices(HARD_FACTORS, 7) | matrices(SMALL_FACTORS, 40))
def test_smith_form_and_rank(A):
    expected = gp_smith(A)
    assert list(large_smith(A).items()) == sorted(Counter(expected).items())
    assert large_smith(blocks.compact(A.T), A.T) == Counter(expected)
    assert large_rank(A) == large_rank(A, A) == len(expected)


@needs_gp
@quick
@given(matrices(HARD_FACTORS, 6).filter(np.any))
def test_unlucky_primes_and_probes(A):
    assert by_minor(A, 2, Zeros()) == gp_smith(A)


@needs_gp
@quick
@given(matrices(HARD_FACTORS, 6).filter(np.any), st.sampled_from([1, 2**40, P * Q, Q**3]))
def test_any_multiple_of_the_factors_serves(A, surplus):
    expected = gp_smith(A)
    assert tuple(elimination.all_factors(A, expected[-1] * surplus)) == expected


@needs_gp
def test_a_square_that_is_singular_modulo_the_prime_of_the_lifting(monkeypatch):
    monkeypatch.setattr(lifting, "_direct_prime", lambda size: 257)
    A = np.random.default_rng(0).integers(-3, 4, (40, 40))
    A[0] = 0
    A[0, 0] = 257
    assert by_minor(A, FIRST_PRIME, np.random.default_rng(0)) == gp_smith(A)


def inclusion(v, k, t):
    return np.array(
        [[set(T) <= set(K) for T in combinations(range(v), t)] for K in combinations(range(v), k)], int
    )


def cube_laplacian(n):
    points = np.arange(2**n)
    return n * np.eye(2**n, dtype=int) - np.isin(points[:, None] ^ points, 2 ** np.arange(n))


@needs_gp
@pytest.mark.parametrize(
    "A", [inclusion(9, 4, 2), inclusion(8, 3, 2).T, cube_laplacian(6), 1001 * cube_laplacian(6)]
)
def test_an_identity_gives_a_multiple(A):
    multiple, expected = identities.proven_multiple(A, 10, np.random.default_rng(0)), gp_smith(A)
    assert multiple % expected[-1] == 0
    assert tuple(elimination.all_factors(A, multiple)) == expected


@pytest.mark.parametrize("scale", [1, 10**8])
def test_an_identity_that_fails_in_one_column_is_refused(scale):
    diagonal = np.array([1, 2] * 300) * scale
    polynomial = [0, 2 * scale**2, -3 * scale, 1]
    assert identities._annihilates(polynomial, identities._Operator([np.diag(diagonal)]))
    diagonal[-1] += 1
    assert not identities._annihilates(polynomial, identities._Operator([np.diag(diagonal)]))


def test_an_unlucky_krylov_sequence_or_a_nilpotent_part_proves_nothing_false():
    assert identities.proven_multiple(cube_laplacian(3), 10, Zeros()) is None
    assert identities.proven_multiple(np.array([[0, 7], [0, 0]]), 10, np.random.default_rng(0)) % 7 == 0


@pytest.mark.parametrize("size", [1, 5, 70])
def test_the_determinant_and_its_bound(size):
    A = np.random.default_rng(size).integers(-9, 10, (size, size)) * np.random.default_rng(0).integers(
        1, 3, size
    )
    exact = abs(int(blocks.to_flint(A).det()))
    assert exact <= lifting.determinant_bound(A) < 2 * exact
    assert lifting.determinant(A, 1) == exact


@pytest.mark.parametrize("modulus", [2, 577, 2**23 + 9, 2**24 + 1, 3**19, 2**40 + 1, 2**45 + 1, P])
def test_products_of_the_largest_residues(modulus):
    ring = Residues(modulus, 99)
    entry = modulus // 2 - 1
    A = ring.of(np.full((99, 99), entry))
    assert {int(x) % modulus for x in ring.product(A, A).ravel()} == {99 * entry**2 % modulus}


@needs_gp
@pytest.mark.parametrize("hidden", [0, FIRST_PRIME])
def test_many_long_relations_and_a_rank_that_the_first_prime_hides(hidden):
    random = np.random.default_rng(1)
    A = random.integers(-9, 10, (40, 25)) @ random.integers(-9, 10, (25, 45))
    A[-1, -1] += hidden
    assert large_rank(A, A) == 25 + bool(hidden)
    assert large_smith(A) == Counter(gp_smith(A))


def test_a_relation_that_holds_only_modulo_a_high_power_is_refused(monkeypatch):
    monkeypatch.setattr(lifting, "_direct_prime", lambda size: 257)
    # The determinant is 257^4, near Hadamard's bound.
    solver = lifting.Solver(np.array([[257**2 - 1]]))
    assert solver.spans(np.array([[257**2 - 1, -1]]), np.array([[1, 257**2 + 1]])) is False
    assert solver.spans(np.array([[257**2 - 1, 2]]), np.array([[(257**2 - 1) // 2, 1]])) is True


@needs_gp
def test_a_laplacian_with_repeated_factors_and_no_identity():
    assert large_smith(cube_laplacian(6)) == Counter(gp_smith(cube_laplacian(6)))


def test_a_wrong_polynomial_is_refused_when_the_row_sums_are_equal():
    operator = identities._Operator([cube_laplacian(2)])
    assert identities._annihilates([0, 8, -6, 1], operator)
    assert not identities._annihilates([0, -2, 1], operator)
    assert not identities._annihilates([-8, 14, -7, 1], operator)


@quick
@given(st.integers(0, 10**6), st.sampled_from([2, 3, 257]), st.sampled_from([0.03, 0.2, 1]))
def test_an_inverse_modulo_a_prime_is_found_exactly_when_there_is_one(seed, prime, density):
    random = np.random.default_rng(seed)
    size = int(random.integers(1, 100))
    A = random.integers(0, prime, (size, size)) * (random.random((size, size)) < density)
    if seed % 2:
        A = random.permutation(random.permutation(np.triu(A, 1) + np.eye(size, dtype=int)).T)
    ring = Residues(prime, size)
    inverse = elimination.inverse_modulo_prime(ring.of(A), ring)
    assert (inverse is None) == (blocks.to_flint(A).det() % prime == 0)
    assert inverse is None or np.array_equal(A @ inverse.astype(int) % prime, np.eye(size))


@pytest.mark.parametrize("bits", [0, 20, 27, 28, 29, 30, 50, 51, 70])
@pytest.mark.parametrize("density", [0.04, 1])
def test_lifting_is_exact_on_both_sides_of_what_floats_hold(bits, density):
    random = np.random.default_rng(bits)
    square = random.integers(-9, 10, (40, 40)) * (random.random((40, 40)) < density)
    np.fill_diagonal(square, 11)
    right = blocks.narrow(random.choice([-1, 1], (40, 6)).astype(object) * (2**bits + 1))
    exact = blocks.to_flint(square).solve(blocks.to_flint(right))
    solver = lifting.Solver(square)
    numerators, denominator = solver.solve(right)
    assert (blocks.to_flint(numerators), denominator) == exact.numer_denom()
