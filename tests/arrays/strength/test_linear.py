from itertools import product

import numpy as np
import pytest

from klp_exact.arrays.strength import linear
from klp_exact.arrays.strength.linear import linear_strength
from klp_exact.errors import LimitError
from klp_exact.geometry.field import Field


def onto(field, blocks, depths):
    """Whether the chosen rows take every tuple of values, by listing all messages."""
    rows = np.concatenate([block[:depth] for block, depth in zip(blocks, depths, strict=True)])
    messages = np.array(list(product(range(field.q), repeat=blocks.shape[2])))
    return len(set(map(tuple, field.matmul(messages, rows.T).tolist()))) == field.q ** len(rows)


@pytest.mark.parametrize("batch", [8, 2**20])
@pytest.mark.parametrize(("q", "m"), [(2, 6), (2, 8), (3, 4), (4, 3), (9, 2), (11, 2), (13, 2), (16, 2)])
def test_agrees_with_listing(q, m, batch, monkeypatch):
    monkeypatch.setattr(linear, "_RANK_BATCH_ENTRIES", batch)
    field, random = Field(q), np.random.default_rng(q)
    for n, r, at_most in [(1, 3, 9), (2, 3, 9), (3, 2, 2), (3, 3, 9), (5, 1, 9), (4, 2, 3)] * 2:
        blocks = random.integers(q, size=(n, r, m))
        choices = sorted(filter(any, product(range(r + 1), repeat=n)), key=sum)
        least = next((sum(d) for d in choices if not onto(field, blocks, d)), n * r + 1)
        strength, depths = linear_strength(field, blocks, at_most=at_most)
        assert strength == min(at_most, least - 1)
        if strength == min(at_most, n * r):
            assert depths is None
        else:
            assert sum(depths) == least
            assert not onto(field, blocks, depths)


@pytest.mark.parametrize("m", [64, 70])
def test_long_binary_rows(m):
    blocks = np.eye(m, dtype=int)[-3:, None]
    assert linear_strength(Field(2), np.concatenate([blocks, blocks.sum(0)[None]]), at_most=4) == (
        3,
        (1,) * 4,
    )


def test_limit_gives_an_interval(monkeypatch):
    monkeypatch.setattr(linear, "MAX_RANK_WORK", 10**6)
    with pytest.raises(LimitError, match=r"lie in \d+\.\.20"):
        linear_strength(Field(2), np.eye(40, dtype=int)[:, None], at_most=20)
