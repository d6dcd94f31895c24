import numpy as np
import pytest
from scipy import sparse

from klp_exact.linalg import blocks


@pytest.mark.parametrize(
    "derive",
    [lambda block: blocks.divide(block, 2), lambda block: blocks.spread_columns(block, np.arange(2), 2)],
)
def test_sorting_a_derived_block_leaves_its_source_alone(derive):
    unsorted = sparse.csr_array(([4, 2], [1, 0], [0, 2]), shape=(1, 2))
    derive(unsorted).sort_indices()
    assert unsorted.toarray().tolist() == [[2, 4]]


@pytest.mark.parametrize("bits", [11, 12, 13, 25, 26, 27, 30, 31, 32, 61])
@pytest.mark.parametrize("form", [np.asarray, blocks.to_sparse])
def test_products_are_exact_around_each_bound(bits, form):
    entry = 2**bits - 1
    block = form(np.full((3, 3), entry))
    assert blocks.dense(blocks.multiply(block, block)).tolist() == [[3 * entry**2] * 3] * 3
