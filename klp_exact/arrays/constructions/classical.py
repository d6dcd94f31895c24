"""The classical orthogonal arrays. Each function yields a plan if it reaches n columns of strength t."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import count
from typing import Any

import numpy as np
from flint import fmpz, fmpz_poly
from numpy.typing import NDArray

from klp_exact.arrays.constructions.plan import Plan, digits_above, vectors
from klp_exact.geometry.field import Elements, Field, prime_power

Signs = NDArray[Any]

# Longer Hadamard matrices are reached by doubling, so that no large number is factored.
_MAX_SEARCHED_BITS = 40
_ORDER_TWO = np.array([[1, 1], [1, -1]], dtype=np.int8)
_MAX_COSET_STEPS = 200_000


def rao_hamming(q: int, n: int, t: int) -> Iterator[Plan]:
    """q^m rows, (q^m − 1)/(q − 1) columns, strength 2.

    The generator's columns are distinct points of a projective space.
    """
    m = digits_above(q, n * (q - 1))

    def build() -> Elements:
        numbers = np.concatenate([q**i + np.arange(min(q**i, n)) for i in range(m)])[:n]
        return vectors(numbers, q, m).T

    if t <= 2:
        yield Plan("rao-hamming", q**m, build)


def hadamard(q: int, n: int, t: int) -> Iterator[Plan]:
    """N rows, N − 1 binary columns, strength 2.

    N is the least order above n that Paley's matrices, Sylvester's and their Kronecker products reach.
    """
    if q != 2 or t > 2:
        return
    doublings = max(0, n.bit_length() - _MAX_SEARCHED_BITS)
    order, matrix = next((k, found) for k in count((n >> doublings) + 1) if (found := _hadamard_recipe(k)))

    def build() -> Elements:
        signs = matrix()
        for _ in range(doublings):
            signs = np.kron(_ORDER_TWO, signs)
        signs = signs * signs[:1]
        return np.asarray(signs[:, 1 : n + 1] != signs[:, :1], dtype=np.int32)

    if order.bit_count() > 1:
        yield Plan("hadamard", order << doublings, build, linear=False)
    for sylvester in rao_hamming(q, n, t):
        yield replace(sylvester, name="hadamard")


@lru_cache(maxsize=4096)
def _hadamard_recipe(order: int) -> Callable[[], Signs] | None:
    if order == 2:
        return lambda: _ORDER_TWO
    if order % 4:
        return None
    if prime_power(order - 1):
        return lambda: _conference(order - 1) + np.eye(order, dtype=np.int8)
    if order % 8 == 4 and prime_power(order // 2 - 1):
        return lambda: _second_paley(order // 2 - 1)
    divisors = [1]
    for prime, exponent in fmpz(order).factor():
        divisors = [d * int(prime) ** i for d in divisors for i in range(exponent + 1)]
    for d in sorted(divisors):
        if d * d <= order and (left := _hadamard_recipe(d)) and (right := _hadamard_recipe(order // d)):
            return lambda: np.kron(left(), right())
    return None


def _conference(q: int) -> Signs:
    """The quadratic character of a − b, with a border: skew for q ≡ 3 and symmetric for q ≡ 1 modulo 4."""
    field = Field(q)
    character = np.full(q, -1, dtype=np.int8)
    character[[field.number(field.element(a) ** 2) for a in range(q)]] = 1
    character[0] = 0
    # Digit by digit, since q can be past the limit of the field's tables.
    differences = np.zeros((q, q), dtype=np.int32)
    for place in (field.p**i for i in range(field.e)):
        digit = np.arange(q, dtype=np.int32) // place
        differences += np.subtract.outer(digit, digit) % field.p * place
    matrix = np.zeros((q + 1, q + 1), dtype=np.int8)
    matrix[0, 1:], matrix[1:, 0], matrix[1:, 1:] = 1, character[field.p - 1], character[differences]
    return matrix


def _second_paley(q: int) -> Signs:
    on_diagonal = np.array([[1, -1], [-1, -1]], dtype=np.int8)
    return np.kron(_conference(q), _ORDER_TWO) + np.kron(np.eye(q + 1, dtype=np.int8), on_diagonal)


def addelman_kempthorne(q: int, n: int, t: int) -> Iterator[Plan]:
    """2q^m rows, 2(q^m − 1)/(q − 1) − 1 columns, strength 2.

    Each step sets the translates of a difference scheme beside q copies of the last array.
    """
    m = max(2, digits_above(q, (n // 2 + 1) * (q - 1)))

    def build() -> Elements:
        field, symbols = Field(q), np.arange(q, dtype=np.int32)
        array, scheme = np.tile(symbols, 2)[:, None], _difference_scheme(field)
        for step in range(m - 1):
            if step:
                sums = field.add[scheme[:, None, :, None], field.mul[None, :, None, :]]
                scheme = sums.reshape(q * len(scheme), -1)
            translates = field.add[symbols[:, None, None], scheme[:, :n]].reshape(q * len(scheme), -1)
            array = np.hstack([translates, np.tile(array, (q, 1))])[:, :n]
        return array

    if t <= 2:
        yield Plan("addelman-kempthorne", 2 * q**m, build, linear=False)


def _difference_scheme(field: Field) -> Elements:
    """A 2q × 2q matrix in which the difference of any two columns holds each element twice."""
    if field.p == 2:
        return Field(2 * field.q).mul % field.q
    add, mul = field.add, field.mul
    # Between the halves, a difference is c + x² in the upper rows and c + gx² below, for a non-square g.
    g, quarter, squares = field.primitive, field.inv[4 % field.p], mul.diagonal()
    b = mul[add[g, field.neg[1]], quarter]
    a = mul[b, field.inv[g]]
    quadratic = add[squares[:, None], mul]
    return np.block([[mul, quadratic], [add[mul, mul[a, squares]], add[mul[g, quadratic], mul[b, squares]]]])


def bush(q: int, n: int, t: int) -> Iterator[Plan]:
    """Bush's arrays of index 1 that have more than q + 1 columns.

    For even q, q + 2 columns of strength 3 or q − 1; for every q, t columns and their sum.
    """

    def systematic(rest: Elements) -> Elements:
        return np.hstack([np.eye(len(rest), dtype=np.int32), rest])[:, :n]

    def conic() -> Elements:
        """With the three unit vectors, the points (1, x, x²) for x ≠ 0 form a hyperoval."""
        x = np.arange(1, q, dtype=np.int32)
        return np.stack([np.ones_like(x), x, Field(q).mul[x, x]])

    if n <= t + 1:
        yield Plan("bush", q**t, lambda: systematic(np.ones((t, 1), dtype=np.int32)))
    elif q % 2 == 0 and n <= q + 2:
        if t <= 3:
            yield Plan("bush", q**3, lambda: systematic(conic()))
        elif t == q - 1:
            yield Plan("bush", q**t, lambda: systematic(conic().T))


def ovoid(q: int, n: int, t: int) -> Iterator[Plan]:
    """q^4 rows, q² + 1 columns, strength 3.

    No line meets the elliptic quadric, (0, 0, 0, 1) and all (1, x, y, x² + xy + cy²), in three points.
    """

    def build() -> Elements:
        field = Field(q)
        add, mul = field.add, field.mul
        # This c leaves x² + x + c without a root.
        c = np.setdiff1d(np.arange(q), field.neg[add[mul.diagonal(), np.arange(q)]])[0]
        x, y = np.divmod(np.arange(n - 1), q)
        points = np.stack([np.ones_like(x), x, y, add[mul[x, add[x, y]], mul[c, mul[y, y]]]])
        return np.column_stack([[0, 0, 0, 1], points]).astype(np.int32)

    if t <= 3 and n <= q * q + 1:
        yield Plan("ovoid", q**4, build)


def bch(q: int, n: int, t: int) -> Iterator[Plan]:
    """Duals of BCH codes over F_q, of the lengths q^k − 1, q^k and q^k + 1.

    A column holds t consecutive powers of a root of unity, so any t columns form a Vandermonde matrix.
    The power qi is a linear function of the power i, so one power from each cyclotomic coset is enough.
    """
    for excess, starts in ((-1, (0, 1)), (0, (0,)), (1, (-(t // 2),))):
        k = max(1, digits_above(q, n - excess - 1))
        if k * t > _MAX_COSET_STEPS:
            continue
        order, degree = (q**k + 1, 2 * k) if excess == 1 else (q**k - 1, k)
        for start in starts:
            # The length q^k takes the column of 0 too, where the power q^k − 1 differs from the power 0.
            if excess == 0 and t > order:
                continue
            leaders, dimension = _cosets(q, order, range(start, start + t))
            yield Plan("bch", q**dimension, partial(_bch_generator, q, n, order, degree, leaders))


def _cosets(q: int, order: int, exponents: range) -> tuple[list[int], int]:
    """One exponent from each cyclotomic coset that is met, and the total size of those cosets."""
    leaders, seen = [], set()
    for exponent in exponents:
        if (i := exponent % order) not in seen:
            leaders.append(i)
        while i not in seen:
            seen.add(i)
            i = i * q % order
    return leaders, len(seen)


def _bch_generator(q: int, n: int, order: int, degree: int, leaders: list[int]) -> Elements:
    field = Field(q)
    modulus = field.polynomial(next(field.irreducibles(degree)))
    primes = [int(prime) for prime, _ in fmpz(order).factor()]
    elements = (field.polynomial([a // q**i % q for i in range(degree)]) for a in count(1))
    roots = (element.pow_mod((q**degree - 1) // order, modulus) for element in elements)
    root = next(z for z in roots if not any(z.pow_mod(order // p, modulus).is_one() for p in primes))
    parts = []
    for exponent in leaders:
        power, step = root.pow_mod(exponent, modulus), np.zeros((degree, degree), dtype=np.int32)
        for i in range(degree):
            coefficients = (power.left_shift(i) % modulus).coeffs()
            step[i, : len(coefficients)] = [field.number(c) for c in coefficients]
        powers = np.eye(1, degree, dtype=np.int32)
        while len(powers) < n:
            powers, step = np.vstack([powers, field.matmul(powers, step)]), field.matmul(step, step)
        if exponent:
            powers[order:] = 0
        parts.append(powers[:n].T)
    return np.vstack(parts)


def kerdock(q: int, n: int, t: int) -> Iterator[Plan]:
    """4^m rows, 2^m binary columns, strength 5, for even m ≥ 4. Nordstrom–Robinson is m = 4.

    Below strength 5 the array is derived: keep the rows that start with zeros, and drop those columns.
    """
    if q != 2 or t > 5:
        return
    dropped = 5 - t
    m = 2 * max(2, digits_above(4, n + dropped - 1))

    def build() -> Elements:
        words = _kerdock_words(m - 1, n + dropped)
        return words[~words[:, :dropped].any(axis=1), dropped:].astype(np.int32)

    yield Plan("kerdock (Nordstrom-Robinson)" if m == 4 else "kerdock", 4**m >> dropped, build, linear=False)


def _kerdock_words(k: int, columns: int) -> Elements:
    """The Gray image of the code over Z_4 with the columns (1, 0) and (1, ξ^j), for ξ of order 2^k − 1.

    The first 2k + 2 binary columns fix a word, so the rows stay distinct when later columns are left out.
    """
    field = Field(2**k)
    primitive = field.element(field.primitive)
    minimal = next(f for f in Field(2).irreducibles(k) if field.polynomial(f)(primitive).is_zero())
    # Graeffe's method lifts f to the divisor h of x^(2^k − 1) − 1 over Z_4: h(x²) = −f(x)f(−x) for odd k.
    f = fmpz_poly(list(minimal))
    lifted = np.array([-int(c) % 4 for c in (f * f(fmpz_poly([0, -1]))).coeffs()[::2]])
    powers = [np.zeros(k, dtype=np.int64), np.eye(k, dtype=np.int64)[0]]
    while 2 * len(powers) < columns:
        powers.append((np.append(0, powers[-1][:-1]) - powers[-1][-1] * lifted[:k]) % 4)
    words = np.zeros((1, len(powers)), dtype=np.int8)
    for row in np.column_stack([np.ones(len(powers)), powers]).T.astype(np.int8):
        words = np.vstack([(words + multiple * row) % 4 for multiple in range(4)])
    gray = np.array([[0, 0], [0, 1], [1, 1], [1, 0]], dtype=np.int8)
    return np.asarray(gray[words].reshape(len(words), -1)[:, :columns])


PLAIN = (rao_hamming, hadamard, addelman_kempthorne, bush, ovoid, bch, kerdock)
