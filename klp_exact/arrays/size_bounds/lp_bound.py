"""Delsarte's linear programming bound for ordered orthogonal arrays, in exact arithmetic."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement
from math import comb
from typing import Any, TypeAlias

from flint import fmpz_mpoly_ctx

from klp_exact.arrays.size_bounds.simplex import maximise_sum
from klp_exact.errors import LimitError

#: For each weight 1 to r, the number of blocks that have it. The other blocks are zero.
Shape: TypeAlias = tuple[int, ...]

MAX_SHAPES = 500
MAX_SIMPLEX_WORK = 20_000_000


@dataclass(frozen=True)
class LinearProgram:
    """The bound N ≥ ``value``, and the non-zero multipliers y_g of the dual solution that proves it."""

    value: Fraction
    multipliers: Mapping[Shape, Fraction]


def shapes(n: int, r: int) -> list[Shape]:
    weights = combinations_with_replacement(range(r + 1), n)
    return [tuple(map(blocks.count, range(1, r + 1))) for blocks in weights]


def krawtchouk(q: int, n: int, r: int) -> Any:
    """The function from a shape f to the map g ↦ K_g(f reversed), without its zeros."""
    context = fmpz_mpoly_ctx.get(("z", r), "lex")
    z = context.gens()

    def factor(weight: int) -> Any:
        # Read backwards, a block of this weight is first non-zero at position r + 1 − weight.
        terms = ((q - 1 if i < r - weight else -1) * q**i * z[i] for i in range(min(r, r + 1 - weight)))
        return 1 + sum(terms)

    power = cache(lambda weight, count: factor(weight) ** count)

    def values(f: Shape) -> dict[Shape, int]:
        polynomial = power(0, n - sum(f))
        for weight, count in enumerate(f, start=1):
            polynomial = polynomial * power(weight, count)
        return {tuple(map(int, g)): int(value) for g, value in polynomial.to_dict().items()}

    return values


def lp_bound(q: int, n: int, r: int, t: int) -> LinearProgram:
    """q^(nr)/B, where B is the most words that Delsarte's inequalities allow a code of distance over t."""
    # Columns deeper than t meet no condition, so they change nothing about N.
    r = min(r, t)
    if min(n, r) > MAX_SHAPES or comb(n + r, r) > MAX_SHAPES:
        raise LimitError(f"it has a variable for each of C({n + r}, {r}) shapes; the limit is {MAX_SHAPES}")
    K = krawtchouk(q, n, r)
    zero, *others = shapes(n, r)
    sizes = K(zero)
    heavy = [f for f in others if sum(weight * count for weight, count in enumerate(f, start=1)) > t]
    columns = list(map(K, heavy))
    rows = [[-column.get(g, 0) for column in columns] for g in others]
    x, y = maximise_sum(
        rows, [sizes[g] for g in others], [sizes[f] for f in heavy], max_work=MAX_SIMPLEX_WORK
    )
    multipliers = {g: value for g, value in zip(others, y, strict=True) if value}
    return LinearProgram(q ** (n * r) / (1 + sum(x, Fraction(0))), multipliers)
