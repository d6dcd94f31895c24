"""Exact solutions of: maximise Σ x subject to x ≥ 0 and rows·x ≤ limits, where every limit is positive.

The simplex method runs in floating point, with more bits at each attempt, only to propose a basis. The answer
is solved from that basis in rationals, and kept only if it and its dual pass an exact check.
"""

from collections.abc import Iterator
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal, localcontext
from fractions import Fraction
from math import ceil, lcm, log10
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from klp_exact._runtime.guard import guarded
from klp_exact.errors import LimitError

Solution = list[Fraction]
#: The columns that are non-zero, and the rows that are tight.
Basis = tuple[list[int], list[int]]


def maximise_sum(
    rows: list[list[int]], limits: list[int], weights: list[int], *, max_work: int
) -> tuple[Solution, Solution]:
    """An optimal x and an optimal dual y. ``weights`` give the expected size of each x², for scaling."""
    for columns, tight in _proposals(rows, limits, weights, max_work):
        try:
            x = _solve(
                [rows[i][j] for i in tight for j in columns],
                [limits[i] for i in tight],
                columns,
                len(weights),
            )
            y = _solve([rows[i][j] for j in columns for i in tight], [1] * len(columns), tight, len(rows))
        except ZeroDivisionError:
            continue
        if is_optimal(rows, limits, x, y):
            return x, y
    raise LimitError(f"the simplex method needs more than {max_work} steps")


def is_optimal(rows: list[list[int]], limits: list[int], x: Solution, y: Solution) -> bool:
    """Both solutions are feasible and their values agree, so that each proves the other optimal."""

    def times(matrix: fmpz_mat, solution: Solution) -> Solution:
        scale = lcm(*(value.denominator for value in solution))
        product = matrix * fmpz_mat(len(solution), 1, [int(value * scale) for value in solution])
        return [Fraction(int(value), scale) for value in product.entries()]

    matrix = fmpz_mat(len(rows), len(x), [entry for row in rows for entry in row])
    return (
        min([*x, *y]) >= 0
        and all(value <= limit for value, limit in zip(times(matrix, x), limits, strict=True))
        and all(value >= 1 for value in times(matrix.transpose(), y))
        and times(fmpz_mat([limits]), y) == [sum(x)]
    )


def _solve(entries: list[int], right: list[int], places: list[int], length: int) -> Solution:
    """The solution of the square system with these entries, put at ``places`` among zeros."""

    def solve() -> dict[int, Fraction]:
        matrix = fmpz_mat(len(right), len(right), entries)
        solution: Any = matrix.solve(fmpz_mat(len(right), 1, right)).entries() if right else []
        return {k: Fraction(int(value.p), int(value.q)) for k, value in zip(places, solution, strict=True)}

    words = 1 + max(map(int.bit_length, entries), default=0) // 64
    values = guarded(solve, seconds=len(right) ** 3 * words**2 / 1e8, size=64 * len(right) ** 2 * words)
    return [values.get(k, Fraction(0)) for k in range(length)]


def _proposals(
    rows: list[list[int]], limits: list[int], weights: list[int], max_work: int
) -> Iterator[Basis]:
    if not weights:
        yield [], []
        return
    cells = len(rows) * len(weights)
    # Doubles first. After that, enough bits for the range of the entries, and then twice as many each time.
    bits, work = 53, 0
    while True:
        cost = 1 + cells // 50 if bits == 53 else (100 + cells) * (1 + bits // 512)
        pivots = min(20 * len(rows), (max_work - work) // cost)
        if pivots <= len(rows) // 2:
            return
        with localcontext(_context(bits)), np.errstate(all="ignore"):
            tableau = np.array(_scaled_tableau(rows, limits, weights), dtype=float if bits == 53 else object)
            basis, used = _simplex(tableau, 1e-12 if bits == 53 else Decimal(2) ** -(3 * bits // 4), pivots)
        yield basis
        work, bits = work + (used + 10) * cost, max(2 * bits, 128 + max(limits).bit_length())


def _context(bits: int) -> Context:
    """Decimals, because their precision belongs to one thread and FLINT's to the whole process."""
    return Context(ceil(bits * log10(2)) + 2, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, clamp=0, traps=[])


def _scaled_tableau(rows: list[list[int]], limits: list[int], weights: list[int]) -> list[list[Decimal]]:
    """Divide each row by the root of its limit and multiply each column by the root of its weight."""
    down, up = ([Decimal(value).sqrt() for value in values] for values in (limits, weights))
    body = [
        [entry * u / d for entry, u in zip(row, up, strict=True)] for row, d in zip(rows, down, strict=True)
    ]
    top = max(abs(entry) for row in body for entry in row)
    widest, heaviest = max(down), max(up)
    tableau = [[*(entry / top for entry in row), d / widest] for row, d in zip(body, down, strict=True)]
    return [*tableau, [*(-u / heaviest for u in up), Decimal(0)]]


def _subtract(tableau: NDArray[Any], column: list[Any], row: list[Any]) -> None:
    tableau -= np.outer(column, row)


def _simplex(tableau: NDArray[Any], tiny: Any, pivots: int) -> tuple[Basis, int]:
    """Dantzig's rule, for at most ``pivots`` steps. Variables below ``width`` are x; the rest, slacks."""
    width, height = tableau.shape[1] - 1, tableau.shape[0] - 1
    free, basic = list(range(width)), list(range(width, width + height))
    used = 0
    while used < pivots:
        costs, right = tableau[-1].tolist(), tableau[:, -1].tolist()
        j = min(range(width), key=costs.__getitem__)
        column = tableau[:, j].tolist()
        blocking = [i for i in range(height) if column[i] > tiny]
        if not costs[j] < -tiny or not blocking:
            break
        # Among rows that are tight already, this prefers the largest pivot.
        i = min(blocking, key=lambda i: (abs(right[i]) + tiny) / column[i])
        row, pivot = tableau[i].tolist(), column[i]
        # With these two changes, one rank-one update also rewrites the pivot's row and column.
        column[i], row[j] = pivot - 1, pivot + 1
        _subtract(tableau, column, [entry / pivot for entry in row])
        free[j], basic[i], used = basic[i], free[j], used + 1
    return ([k for k in basic if k < width], [k - width for k in free if k >= width]), used
