"""Seeded hard matrices against PARI/GP and plain FLINT. KLP_FUZZ_SEEDS=5000 makes it a long search."""

import os
import random
from fractions import Fraction
from itertools import combinations
from math import lcm, prod

import numpy as np
import pytest
from flint import fmpz_mat
from support import gp, gp_matrix, needs_gp

from klp_exact import linalg
from klp_exact.linalg import blocks
from klp_exact.linalg.forms import hermite_block
from klp_exact.linalg.large_core import large_smith
from klp_exact.linalg.large_core.howell import hermite_modulo
from klp_exact.linalg.modular import modular_hermite
from klp_exact.linalg.reduction import Reduction, reduce_batches
from klp_exact.linalg.solving import solve_rows

SEEDS = range(int(os.environ.get("KLP_FUZZ_SEEDS", "96")))
# The first primes that the modular Hermite form tries.
UNLUCKY = [2147483647, 2147483659, 2147483647 * 2147483659]
EDGES = [2**12, 2**15, 2**30, 2**31, 2**53, 2**61, 2**62, 2**63, 2**64]


def table(m, n, entry):
    return np.array([entry() for _ in range(m * n)], dtype=object).reshape(m, n)


def small(rng, m, n):
    size = rng.choice([1, 1, 2, 9, 1000])
    return table(m, n, lambda: rng.randint(-size, size))


def scattered(rng, m, n):
    values = rng.choice([[1], [1, -1], [1, -1, 2, 3], [2, 3, 6], [1, 1, 1, -1, 2**12, 2**29]])
    density = rng.choice([1, 2, 4]) / (n + 1)
    return table(m, n, lambda: rng.choice(values) * (rng.random() < density))


def deficient(rng, m, n):
    k = rng.randint(0, min(m, n))
    return small(rng, m, k) @ rng.choice([small, scattered])(rng, k, n)


def scaled(rng, m, n):
    return rng.choice([small, scattered, deficient])(rng, m, n) * rng.choice([0, 2, 6, *EDGES, *UNLUCKY])


def near_word_size(rng, m, n):
    edge, density = rng.choice(EDGES), rng.choice([0.05, 0.3, 1])
    large = table(m, n, lambda: rng.choice([1, -1]) * edge * (rng.random() < density))
    return large + rng.choice([scattered, small])(rng, m, n)


def thousand_digits(rng, m, n):
    return table(min(m, 4), min(n, 4), lambda: rng.choice([0, 1, rng.randint(-(10**1000), 10**1000)]))


def unlucky(rng, m, n):
    rows = rng.choice([small, deficient])(rng, m, n)
    if rng.random() < 0.5:
        return deficient(rng, m, n) + rng.choice(UNLUCKY) * rows
    return rows * table(1, n, lambda: rng.choice([1, *UNLUCKY]))


def planted(rng, m, n):
    rows, factor = table(m, n, int), 1
    steps = rng.choice([[2], [2, 3], [4, 27, 5], [997, 1009], [2**20, 3], [2, 3, 5, 7, 11, 13]])
    for i in range(max(0, min(m, n) - rng.choice([0, 0, 1, 3]))):
        rows[i, i] = factor = factor * (rng.choice(steps) if rng.random() < 4 / (n + 4) else 1)
    size = rng.choice([1, 3, 50])
    for view in (rows, rows.T):
        for _ in range(rng.choice([1, 3, 8]) * len(view) if len(view) > 1 else 0):
            i, j = rng.sample(range(len(view)), 2)
            view[i] += rng.randint(-size, size) * view[j]
    return rows


def triangle(rng, m, n):
    """Forward substitution in it grows exponentially."""
    rows, size = table(m, n, int), rng.choice([1, 2, 1000, 2**29])
    for i in range(min(m, n - 1)):
        rows[i, i], rows[i, i + 1] = rng.randint(-size, size), rng.choice([1, -1])
    return rows


def incidence(rng, m, n):
    v = rng.randint(3, 6 if max(m, n) < 20 else 9)
    sets = [list(map(set, combinations(range(v), rng.randint(1, v - 1)))) for _ in range(2)]
    for family in sets:
        rng.shuffle(family)
    return np.array([[int(a <= b or b <= a) for a in sets[0]] for b in sets[1]], dtype=object)


KINDS = [small, scattered, deficient, scaled, near_word_size, thousand_digits, unlucky, planted]
KINDS += [triangle, incidence, planted, scattered]


def draw(seed):
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    top = rng.choice([3, 6, 12, 24, *([150] if kind in (scattered, triangle) else [])])
    m, n = rng.randint(0, top), rng.randint(0, top)
    if top <= 6 and rng.random() < 0.4:
        m, n = rng.choice([(10 * m, n), (m, 10 * n)])
    return rng, kind(rng, m, n)


def flint(rows):
    return fmpz_mat(*rows.shape, [int(entry) for entry in rows.ravel()])


def entries(matrix):
    if isinstance(matrix, fmpz_mat):
        return np.array(list(map(int, matrix.entries())), dtype=object).reshape(
            matrix.nrows(), matrix.ncols()
        )
    return blocks.dense(matrix).astype(object)


def pari(A):
    """The row Hermite form, the invariant factors and the rank. PARI's form is ours turned half round."""
    lines = gp(
        f"H = mathnf({gp_matrix(A[:, ::-1].T, len(A))}, 4)[1];\n"
        'foreach(matsnf(H), d, if(d, printf("%x ", d))); print();\n'
        'for(j = 1, #H, foreach(H[, j], e, printf("%s%x ", if(e < 0, "-", ""), abs(e)))); print()'
    )
    factors, form = ([int(word, 16) for word in line.split()] for line in lines)
    return np.array(form[::-1], dtype=object).reshape(len(factors), A.shape[1]), sorted(factors)


def order_by_substitution(H, vector):
    left, order = vector * Fraction(1), 1
    for row in H:
        j = np.flatnonzero(row)[0]
        coordinate = left[j] / row[j]
        left, order = left - coordinate * row, lcm(order, coordinate.denominator)
    return None if left.any() else order


def is_saturated(rows):
    """Independent rows are saturated exactly when the columns generate all of the space."""
    return pari(rows.T)[0].tolist() == np.eye(len(rows), dtype=int).tolist()


@needs_gp
@pytest.mark.parametrize("seed", SEEDS)
def test_every_answer(seed):
    rng, A = draw(seed)
    (m, n), M = A.shape, flint(A)
    H, factors = pari(A)
    r = len(factors)
    given = blocks.narrow(A.copy())
    if given.dtype != object and rng.random() < 0.5:
        given = blocks.to_sparse(given)

    assert linalg.rank(given) == r
    assert linalg.smith_form(given).invariant_factors == tuple(factors)
    assert linalg.hermite_form(given) == flint(H)
    if max(m, n) <= 30:
        assert blocks.to_flint(modular_hermite(blocks.narrow(A), len(H), large_smith)) == flint(H)
    full, U = linalg.hermite_form_with_transform(given)
    assert U * M == full == flint(np.vstack([H, table(m - r, n, int)])) and abs(U.det()) == 1
    D, U, V = linalg.smith_form_with_transforms(given)
    diagonal = table(m, n, int)
    diagonal[range(r), range(r)] = factors
    assert U * M * V == D == flint(diagonal) and abs(U.det()) == abs(V.det()) == 1

    for side, B in (("right", M), ("left", M.transpose())):
        K = linalg.integer_kernel(given, side=side)
        assert K.nrows() == B.ncols() - r and not any((B * K.transpose()).entries())
        assert is_saturated(entries(K))
    columns = linalg.column_space_basis(given)
    assert columns.nrows() == columns.rank() == r and all(c in A.T.tolist() for c in columns.tolist())

    reduction = Reduction(given)
    saturation = entries(reduction.saturation())
    assert len(saturation) == r == flint(np.vstack([saturation, H])).rank() and is_saturated(saturation)
    assert len(entries(reduction.basis())) == r and linalg.hermite_form(reduction.basis()) == flint(H)
    assert flint(hermite_block(given, reduction)) == flint(H)
    assert linalg.hermite_form(A[reduction.generators()]) == flint(H)
    assert flint(A[:, reduction.pivot_columns()]).rank() == r == len(reduction.pivot_columns())
    step = rng.randint(1 + m // 5, 1 + m)
    found = reduce_batches((given[i : i + step] for i in range(0, m, step)), n)
    assert linalg.hermite_form(found.basis()) == flint(H)

    lattice = linalg.Lattice(given)
    assert lattice == linalg.Lattice(H) and lattice.index_in(lattice.saturation()) == prod(factors)
    inside = np.vstack([small(rng, 1, m) @ A, near_word_size(rng, 1, m) @ A])
    vectors = np.vstack([inside, small(rng, 2, r) @ saturation, near_word_size(rng, 1, n)])
    orders = [order_by_substitution(H, vector) for vector in vectors]
    assert reduction.contains(blocks.compact(vectors)).tolist() == [order == 1 for order in orders]
    assert flint(entries(solve_rows(given, blocks.narrow(inside)))) * M == flint(inside)
    for vector, order in zip(vectors, orders, strict=True):
        assert lattice.order(vector) == order
        part = vector * Fraction(1, rng.choice([2, 6, 2**63]))
        assert lattice.order(part) == order_by_substitution(H, part)
    for vector, order in zip(vectors[1:3], orders[1:3], strict=True):
        x = linalg.integer_solve(given, vector, side="left")
        assert (x is not None) == (order == 1)
        assert x is None or (np.array(x, dtype=object) @ A).tolist() == vector.tolist()
    assert flint(entries(given)) == M, "the input was changed"


@pytest.mark.parametrize("seed", SEEDS)
def test_hermite_modulo_a_number(seed):
    rng = random.Random(seed)
    modulus = rng.choice([1, 2, 12, 360, 30030, 2**29, 2**30 - 1, 6**11, 30**40])
    m, n = rng.randint(1, 7), rng.randint(1, 6)
    A = table(m, n, lambda: rng.randrange(modulus) * rng.choice([0, 1, 2, 3, 4, 5, 6, 9]) % modulus)
    expected = flint(np.vstack([A, modulus * np.eye(n, dtype=object)])).hnf().tolist()[:n]
    assert hermite_modulo(blocks.narrow(A) if modulus < 2**30 else A, modulus).tolist() == expected
