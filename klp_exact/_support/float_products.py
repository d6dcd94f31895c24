"""Products of whole numbers held in floats, which do not trust BLAS.

Floats hold whole numbers exactly up to a bound, and only floats get the speed of BLAS. But some builds of
BLAS return wrong entries on some processors. So we compare v·(A·B) with (v·A)·B for a random vector v, in
wrapping integers, which never reach BLAS. The entries of v are odd, so a column with one wrong entry is
always caught. A product that fails is computed again without BLAS.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

# With a side this short, numpy's own loops take no longer than the check would.
_THIN = 4


def float_product(left: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    """``left·right``. The caller must know that the type of the floats holds every partial sum."""
    if not len(right):
        # einsum can read an entry of an empty operand, and spread it if that memory holds a NaN.
        return np.zeros((len(left), *right.shape[1:]), np.result_type(left, right))
    if right.ndim == 1:
        return np.asarray(np.einsum("ij,j->i", left, right))
    if right.shape[1] <= _THIN:
        return np.asarray(np.einsum("ij,kj->ik", left, np.ascontiguousarray(right.T)))
    if len(left) > _THIN:
        product = _blas_product(left, right)
        if _is_product(left, right, product):
            return product
    return np.asarray(np.einsum("ij,jk->ik", left, right))


def _blas_product(left: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(left @ right)


def _is_product(left: NDArray[Any], right: NDArray[Any], product: NDArray[Any]) -> bool:
    """Whether ``product`` is right once it is rounded, which is done in place."""
    word, limit = (np.int32, 2.0**31) if product.dtype == np.float32 else (np.int64, 2.0**63)
    # The conversion to words would hide a NaN, a huge entry or a fraction.
    if not (-limit < product.min(initial=0) and product.max(initial=0) < limit):
        return False
    np.rint(product, out=product)

    def times(vector: NDArray[Any], matrix: NDArray[Any]) -> NDArray[Any]:
        # einsum converts a few entries at a time, which is quicker than a converted copy.
        return np.asarray(np.einsum("i,ij->j", vector, matrix, dtype=word, casting="unsafe"))

    probe = _odd_words(len(left).bit_length())[: len(left)].astype(word)
    return bool((times(probe, product) == times(times(probe, left), right)).all())


@cache
def _odd_words(bits: int) -> NDArray[np.int64]:
    return np.asarray(np.random.default_rng(bits).integers(0, 2**63, 2**bits) | 1)
