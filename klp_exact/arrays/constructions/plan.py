"""A construction whose size is known before it is carried out, and two ways to make one from another."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from klp_exact.geometry.field import Elements


@dataclass(frozen=True)
class Plan:
    """``build`` gives exactly the columns asked for: of a generator matrix if ``linear``, else of the array.

    A generator's rows may be dependent, and the array then has fewer than ``rows`` distinct rows.
    """

    name: str
    rows: int
    build: Callable[[], Elements]
    linear: bool = True

    @property
    def method(self) -> str:
        """The name's first word, as `construct` takes it."""
        return self.name.split()[0].rstrip(",")


def digits_above(q: int, count: int) -> int:
    """The least m with q^m > count."""
    m = max(0, count.bit_length() - 1) // q.bit_length()
    while q**m <= count:
        m += 1
    return m


def vectors(numbers: ArrayLike, q: int, m: int) -> Elements:
    """The m digits of each number in base q, lowest first, on a new last axis."""
    return np.asarray(np.asarray(numbers)[..., None] // q ** np.arange(m) % q, dtype=np.int32)


def plain_columns(n: int, r: int, t: int) -> int:
    """How many plain columns give n blocks of depth r ≤ t."""
    if n == 1 or r == 1:
        return n * r
    return n * min(r, t // 2) + (t % 2 == 1 and r > t // 2)


def in_blocks(plain: Plan, n: int, r: int, t: int) -> Plan:
    """An ordered array from a plain one of the same strength, with about t/2 plain columns for each block.

    A block owns its columns to depth t/2. For odd t all share the next, since only one can reach it.
    At a greater depth d a block borrows column t − d + 1 of the next block, which cannot then be in use.
    """
    if n == 1 or r == 1:
        return plain
    own = min(r, t // 2)

    def column(block: int, depth: int) -> int:
        if depth <= own:
            return block * own + depth - 1
        return n * own if 2 * depth == t + 1 else (block + 1) % n * own + t - depth

    return replace(
        plain, build=lambda: plain.build()[:, [column(i, d) for i in range(n) for d in range(1, r + 1)]]
    )


def fold_over(half: Plan) -> Plan:
    """Stack a binary array of even strength on its complement, which adds a column and 1 to the strength."""

    def build() -> Elements:
        top = np.pad(half.build(), ((0, 0), (1, 0)))
        return np.vstack([top, np.ones_like(top[:1]) if half.linear else 1 - top])

    return Plan(f"fold-over of {half.name}", 2 * half.rows, build, half.linear)
