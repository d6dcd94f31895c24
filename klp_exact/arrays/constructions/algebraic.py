"""Algebraic generators of linear ordered arrays. All but Niederreiter's have q^t rows.

A generator has a column for each block and depth, and the rows of the array are the combinations of its rows.
It has strength t when the first t_i columns of block i, taken together, are independent whenever the t_i add
up to t. Here r is at most t. Each construction yields a plan if it reaches n blocks.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, count, islice, product

import numpy as np

from klp_exact.arrays.constructions.plan import Plan
from klp_exact.geometry.field import Elements, Field


def rosenbloom_tsfasman(q: int, n: int, r: int, t: int) -> Iterator[Plan]:
    """Rosenbloom, Tsfasman and Skriganov: polynomials of degree below t.

    A block holds the Hasse derivatives at a point β, which are the digits in the base x − β.
    """

    def build() -> Elements:
        field = Field(q)
        return _expansions(field, [(int(minus_beta), 1) for minus_beta in field.neg[: n - 1]], t, r)

    if n <= q + 1:
        yield Plan("rosenbloom-tsfasman", q**t, build)


def shift_register_blocks(q: int, t: int) -> int:
    """How many blocks `shift_register` reaches. A polynomial of degree 1 has a root."""
    return q + 1 if t > 1 else q


def shift_register(q: int, n: int, r: int, t: int) -> Iterator[Plan]:
    if n <= shift_register_blocks(q, t):
        yield Plan("shift-register", q**t, lambda: _shift_register_generator(Field(q), n, r, t))


def _shift_register_generator(field: Field, n: int, r: int, t: int) -> Elements:
    """Shift registers (Castoldi, Moura, Panario, Stevens; Panario, Saaltink, Stevens, Wevrick).

    In F_q[x]/(f) the blocks are (x^(t−1), ..., 1), (x^t, ..., x^(2t−1)), and x^t/(x − β)^j for j = 1, ..., t
    for each β ≠ 0 with f(β) ≠ 0. f is the first monic polynomial with f(0) ≠ 0 and the fewest roots.
    """
    add, mul, neg = field.add, field.mul, field.neg

    def horner(polynomial: Elements, points: Elements) -> Elements:
        """For each point β, the coefficients of the quotient by x − β, after the value at β."""
        steps = np.zeros((len(points), polynomial.shape[-1] + 1), dtype=np.int32)
        for i in reversed(range(polynomial.shape[-1])):
            steps[:, i] = add[mul[steps[:, i + 1], points], polynomial[..., i]]
        return steps[:, :-1]

    elements = np.arange(field.q, dtype=np.int32)
    monic = (np.array([*tail[::-1], 1], dtype=np.int32) for tail in product(range(field.q), repeat=t))
    f = next(f for f in monic if f[0] and (t == 1 or horner(f, elements)[:, 0].all()))
    values = horner(f, elements)[:, 0]
    betas = elements[1:][values[1:] != 0][: max(0, n - 2)]
    generator = np.zeros((max(n, 2), r, t), dtype=np.int32)
    generator[0] = np.eye(t, dtype=np.int32)[::-1][:r]
    x_to_t = neg[f[:t]]
    power, quotients = x_to_t, np.tile(x_to_t, (len(betas), 1))
    for j in range(r):
        generator[1, j] = power
        power = add[np.append(0, power[:-1]), mul[power[-1], x_to_t]]
        # Subtract the multiple of f that makes β a root, and divide by x − β.
        multiples = neg[mul[horner(quotients, betas)[:, 0], field.inv[values[betas]]]]
        shifted = add[np.pad(quotients, ((0, 0), (0, 1))), mul[multiples[:, None], f]]
        generator[2:, j] = quotients = horner(shifted, betas)[:, 1:]
    return generator[:n].reshape(n * r, t).T


def niederreiter(q: int, n: int, r: int, t: int) -> Iterator[Plan]:
    """Niederreiter's sequences as ordered arrays. The rows are the polynomials of degree below m.

    Each block but the first holds their digits in the base of an irreducible polynomial p. By the Chinese
    remainder theorem, it wastes at most deg p − 1 dimensions if it is used, and at most t are used at once.
    """
    m = t + _waste(q, n - 1, t)

    def build() -> Elements:
        field = Field(q)
        return _expansions(field, islice(chain.from_iterable(map(field.irreducibles, count(1))), n - 1), m, r)

    yield Plan("niederreiter", q**m, build)


def _waste(q: int, polynomials: int, used: int) -> int:
    """The sum of deg p − 1 over the last ``used`` of the first irreducible polynomials."""
    counts: dict[int, int] = {}
    waste = before = 0
    while before < polynomials:
        degree = len(counts) + 1
        counts[degree] = (q**degree - sum(d * c for d, c in counts.items() if degree % d == 0)) // degree
        after = min(polynomials, before + counts[degree])
        waste += (degree - 1) * max(0, after - max(before, polynomials - used))
        before = after
    return waste


def _expansions(field: Field, bases: Iterable[tuple[int, ...]], m: int, r: int) -> Elements:
    """For the polynomials of degree below m: a block of leading coefficients, and one for each base."""
    leading = np.eye(m, dtype=np.int32)[::-1, :r]
    return np.hstack([leading, *(_digits_of_powers(field, base, m, r) for base in bases)])


def _digits_of_powers(field: Field, base: tuple[int, ...], m: int, r: int) -> Elements:
    """For each of 1, x, ..., x^(m−1), the first r coefficients of its digits in this base."""
    degree = len(base) - 1
    lower = field.neg[list(base[:-1])]
    powers = np.zeros((m, -(-r // degree) * degree), dtype=np.int32)
    powers[0, 0] = 1
    for i in range(1, m):
        # The shift carries each digit's top coefficient into the next digit, as x^deg = base + lower.
        carried = powers[i - 1, degree - 1 :: degree]
        powers[i] = field.add[np.append(0, powers[i - 1, :-1]), field.mul[carried[:, None], lower].ravel()]
    return powers[:, :r]
