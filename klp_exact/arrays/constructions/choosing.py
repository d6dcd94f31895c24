"""Every construction that applies to some parameters, and the smallest of them."""

from collections.abc import Iterator
from contextlib import suppress
from math import prod

from flint import fmpz

from klp_exact._support.digits import brief
from klp_exact.arrays.constructions.algebraic import niederreiter, rosenbloom_tsfasman, shift_register
from klp_exact.arrays.constructions.classical import PLAIN
from klp_exact.arrays.constructions.greedy import MAX_GREEDY_WORK, at_random, greedy, guaranteed
from klp_exact.arrays.constructions.plan import Plan, fold_over, in_blocks, plain_columns
from klp_exact.errors import LimitError

_QUICK_GREEDY_WORK = 200_000_000


def prime_power_factors(q: int) -> list[int]:
    """The prime powers whose product is q. Past 2^64 this would need a long factorisation."""
    if q.bit_length() > 64:
        raise LimitError(f"q must be below 2^64 to be factored, found {brief(q)}")
    return [int(p) ** e for p, e in fmpz(q).factor()]


def plans(q: int, n: int, r: int, t: int, *, search: bool = True, size_only: bool = False) -> list[Plan]:
    """The constructions over F_q for r ≤ t, fewest rows first, and linear ones first among equals.

    Only running the greedy one tells its size, so it is left out without ``search``, or once it passes
    another linear one. With ``size_only`` that run is short, and the size that counting guarantees replaces
    the random construction.
    """
    found = [*_closed_forms(q, n, r, t), guaranteed(q, n, r, t) if size_only else at_random(q, n, r, t)]
    columns = plain_columns(n, r, t)
    if q == 2 and t % 2 and t > 1:
        halves = plans(q, columns - 1, 1, t - 1, search=search, size_only=size_only)
        found += [in_blocks(fold_over(half), n, r, t) for half in halves]
    if search and n > q + 1:
        most = min(plan.rows for plan in found if plan.linear)
        with suppress(LimitError):
            found.insert(0, greedy(q, n, r, t, _QUICK_GREEDY_WORK if size_only else MAX_GREEDY_WORK, most))
    return sorted(found, key=lambda plan: (plan.rows, not plan.linear))


def smallest_known(q: int, n: int, r: int, t: int) -> tuple[int, str]:
    """The fewest rows that a construction is proven to reach, for any q, and its name. It is quick."""
    best = {
        order: next(_closed_forms(order, n, min(r, t), t))
        if n <= order + 1
        else plans(order, n, min(r, t), t, size_only=True)[0]
        for order in prime_power_factors(q)
    }
    names = " × ".join(f"GF({order}): {plan.name}" for order, plan in best.items())
    return prod(plan.rows for plan in best.values()), names


def _closed_forms(q: int, n: int, r: int, t: int) -> Iterator[Plan]:
    yield from rosenbloom_tsfasman(q, n, r, t)
    yield from shift_register(q, n, r, t)
    for construction in PLAIN:
        for plain in construction(q, plain_columns(n, r, t), t):
            yield in_blocks(plain, n, r, t)
    yield from niederreiter(q, n, r, t)
