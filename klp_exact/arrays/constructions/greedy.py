"""Generator matrices for any number of blocks, chosen column by column as Gilbert and Varshamov do."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpz_poly
from numpy.typing import NDArray

from klp_exact._runtime.progress import progress
from klp_exact.arrays.constructions.plan import Plan, digits_above, vectors
from klp_exact.arrays.strength.linear import linear_strength
from klp_exact.errors import LimitError
from klp_exact.geometry.field import Elements, Field
from klp_exact.geometry.spaces import all_vectors

MAX_GREEDY_TABLE = 2**24
MAX_GREEDY_WORK = 4 * 10**9
_MAX_DRAWS = 200


def ball(q: int, depths: Sequence[tuple[int, int]], radius: int) -> int:
    """The number of words of weight at most ``radius``, on blocks given as pairs (depth, how many).

    A block's weight is its last non-zero position, and a word's is the sum over its blocks.
    """
    series = fmpz_poly([1])
    for depth, count in depths:
        block = fmpz_poly([1, *((q - 1) * q**i for i in range(min(depth, radius)))])
        series = series.mul_low(block.pow_trunc(count, radius + 1), radius + 1)
    return int(series(1))


def guaranteed(q: int, n: int, r: int, t: int) -> Plan:
    """A size q^m at which the greedy choice cannot get stuck: fewer than q^m vectors are ever forbidden."""
    # A word of weight at most t − d on the others, with any d − 1 symbols, has weight under t on all blocks.
    others = fmpz_poly([1, *((q - 1) * q**i for i in range(r))]).pow_trunc(n - 1, t).coeffs()
    totals = np.cumsum(np.array([*map(int, others), *[0] * t], dtype=object))
    m = digits_above(q, max(q ** (d - 1) * totals[t - d] for d in range(1, r + 1)))
    return Plan("greedy, at the size that counting guarantees", q**m, lambda: greedy(q, n, r, t).build())


def greedy(
    q: int, n: int, r: int, t: int, max_work: int = MAX_GREEDY_WORK, max_rows: int = MAX_GREEDY_TABLE
) -> Plan:
    """Take each vector as the first one outside every span that would break the strength.

    A vector is its number in base q. ``weights[v]`` is the least weight of a word on the finished blocks that
    gives v. The space grows by a dimension only when no vector is left.
    """
    field, far, max_rows = Field(q), t + 1, min(max_rows, MAX_GREEDY_TABLE)
    weights: NDArray[Any] = np.zeros(1, dtype=np.min_scalar_type(2 * far))
    numbers, work = [], 0
    with progress("blocks", n) as advance:
        for _ in range(n):
            # The least weight in each coset of the span of this block's vectors so far.
            nearest = weights
            for depth in range(1, r + 1):
                number = int((nearest > t - depth).argmax()) or len(weights)
                size = len(weights) * (q if number == len(weights) else 1)
                work += field.e * field.p.bit_length() * (size + 20_000)
                if size > max_rows or max(work, 20_000 * n * r) > max_work:
                    raise LimitError(
                        f"the greedy construction keeps a table as long as the array, and is limited to "
                        f"{max_rows} rows and {max_work} steps"
                    )
                weights, nearest = (
                    np.pad(a, (0, size - len(a)), constant_values=far) for a in (weights, nearest)
                )
                numbers.append(number)
                nearest = _least_along(field, nearest, number)
                weights = np.minimum(weights, nearest + depth)
            advance()
    return Plan("greedy", len(weights), lambda: vectors(numbers, q, digits_above(q, len(weights) - 1)).T)


def _least_along(field: Field, table: NDArray[Any], number: int) -> NDArray[Any]:
    """For each vector, the least entry of the table on the line through it in the direction ``number``."""
    q = field.q
    m = digits_above(q, len(table) - 1)

    def translation(step: Elements) -> NDArray[Any]:
        moved = field.add[all_vectors(q, len(step)), step]
        return np.asarray(moved @ q ** np.arange(len(step)))

    square = table.reshape(-1, q ** (m // 2))
    for i in range(field.e):
        step = field.mul[field.p**i, vectors(number, q, m)]
        # Doubling the step covers all p multiples in log p passes.
        for _ in range((field.p - 1).bit_length()):
            shifted = square[translation(step[m // 2 :])].take(translation(step[: m // 2]), axis=1)
            square, step = np.minimum(square, shifted), field.add[step, step]
    return square.ravel()


def at_random(q: int, n: int, r: int, t: int) -> Plan:
    """Seeded random vectors, redrawn where they are dependent. It needs no list of the rows."""
    # At this dimension a draw has, on average, less than one dependency up to scalars.
    m = min(n * r, digits_above(q, (ball(q, [(r, n)], t) - 1) // (q - 1)))

    def build() -> Elements:
        if m == n * r:
            return np.eye(m, dtype=np.int32)
        field, random = Field(q), np.random.default_rng(0)
        blocks = random.integers(0, q, (n, r, m), dtype=np.int32)
        for _ in range(_MAX_DRAWS):
            _, depths = linear_strength(field, blocks, at_most=t)
            if depths is None:
                return blocks.reshape(n * r, m).T
            for block in np.flatnonzero(depths):
                blocks[block] = random.integers(0, q, (r, m))
        raise LimitError(f"no random generator of dimension {m} had strength {t} in {_MAX_DRAWS} draws")

    return Plan("random", q**m, build)
