"""A faulty BLAS changes no exact result."""

from collections import Counter
from itertools import count

import numpy as np
import pytest
from flint import fmpz_mat

from klp_exact._support import float_products
from klp_exact.linalg.large_core import large_smith


def spoil(monkeypatch, which, error):
    """Add an error to one entry of one product, and count the products."""
    calls, random = count(), np.random.default_rng(which or 0)

    def faulty(left, right):
        product = left @ right
        if next(calls) == which and product.size:
            product.flat[random.integers(product.size)] += error
        return product

    monkeypatch.setattr(float_products, "_blas_product", faulty)
    return calls


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("error", [0, 1, -4096, 0.5, 2.0**32, 2.0**64, np.nan, np.inf])
@pytest.mark.parametrize("shape", [(9, 7, 8), (1, 7, 8), (9, 7, 2), (9, 0, 8), (9, 7, 0)])
def test_a_product_is_right_whatever_blas_returns(monkeypatch, kind, error, shape):
    random = np.random.default_rng(0)
    left, right = random.integers(-99, 99, shape[:2]), random.integers(-99, 99, shape[1:])
    spoil(monkeypatch, 0, error)
    product = float_products.float_product(left.astype(kind), right.astype(kind))
    assert product.dtype == kind and np.array_equal(product, left @ right)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("junk", [np.nan, -np.inf, 2.0**31, -(2.0**31), 2.0**63, -(2.0**63)])
def test_wrong_entries_that_would_cancel_as_words_are_caught(monkeypatch, kind, junk):
    monkeypatch.setattr(float_products, "_blas_product", lambda left, right: np.full((8, 8), junk, kind))
    assert not float_products.float_product(np.zeros((8, 5), kind), np.ones((5, 8), kind)).any()


@pytest.mark.parametrize(("rows", "columns"), [(1, 40), (3, 40), (4, 90), (9, 2)])
def test_an_empty_sum_is_zero_whatever_the_memory_holds(rows, columns):
    junk = np.full((9, 90), np.nan, np.float32)
    for left in (junk[:rows, :0], np.ndarray((rows, 0), np.float32, junk, strides=(0, 0))):
        for right in (junk[:0, :columns], np.ndarray((0, columns), np.float32, junk, strides=(0, 0))):
            assert np.array_equal(float_products.float_product(left, right), np.zeros((rows, columns)))


def test_the_smith_form_survives_a_wrong_entry_in_any_product(monkeypatch):
    random = np.random.default_rng(1)
    core = random.integers(-3, 4, (40, 40)) @ np.diag([1, 2, 6, 12] * 10) @ random.integers(-1, 2, (40, 44))
    form = fmpz_mat(core.tolist()).snf()
    expected = Counter(int(form[i, i]) for i in range(40))
    calls = spoil(monkeypatch, None, 0)
    assert large_smith(core) == expected
    products = next(calls)
    assert products > 10
    for which in range(0, products, 1 + products // 40):
        spoil(monkeypatch, which, 1)
        assert large_smith(core) == expected
