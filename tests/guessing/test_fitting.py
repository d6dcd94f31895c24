"""The engine finds this field's shapes from few values, and finds none in noise."""

import os
from fractions import Fraction
from itertools import product
from math import comb, factorial, gcd, lcm, prod
from random import Random

import pytest
import sympy

from klp_exact.guessing.fitting import fit
from klp_exact.guessing.samples import Sample


def gaussian(n, k, q):
    return prod(q ** (n - i) - 1 for i in range(k)) // prod(q ** (i + 1) - 1 for i in range(k))


def c1_of_triples(v):
    return lcm(v // gcd(v, 3), comb(v, 2) // gcd(comb(v, 2), 3))


SHAPES = {
    "polynomial": ("n", [range(2, 7)], lambda n: n * n - 2 * n + 2),
    "rational": ("k", [range(3, 9)], lambda k: Fraction(2 - k, k * (k - 1))),
    "power": ("t", [range(1, 5)], lambda t: 2 ** (t + 1)),
    "in a power": ("n", [range(1, 7)], lambda n: 5 * 9**n - 7 * 3**n + 11),
    "cycles": ("n", [range(4, 9)], lambda n: factorial(n - 1) // 2),
    "matchings": ("n", [range(2, 6)], lambda n: prod(range(1, 2 * n, 2))),
    "gaussian": ("qnk", [range(2, 4), range(3, 6), range(1, 3)], lambda q, n, k: gaussian(n, k, q)),
    "difference": ("vt", [range(7, 11), range(1, 4)], lambda v, t: comb(v, t) - comb(v, t - 1)),
    "sum": ("nt", [range(5, 9), range(1, 5)], lambda n, t: sum(comb(n, i) * 2**i for i in range(t + 1))),
    "from 5 on": ("n", [range(3, 10)], lambda n: comb(n - 1, 2) if n > 4 else 1),
    "classes": ("n", [range(3, 11)], lambda n: n if n % 2 else 3 * n + 1),
    "gcd": ("vk", [range(5, 10), range(2, 5)], lambda v, k: v // gcd(v, k)),
    "triples": ("v", [range(5, 13)], c1_of_triples),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_formula_is_right_far_beyond_its_points(shape):
    names, axes, truth = SHAPES[shape]
    values = {at: truth(*at) for at in product(*axes)}
    found = fit(names, values, gcds=shape in ("gcd", "triples"))
    assert found.confirmed >= 2 and found.fitted + found.confirmed == len(values)
    wider = product(*(range(axis.start, axis.stop + 6 // len(axes)) for axis in axes))
    assert Sample(names, {at: Fraction(truth(*at)) for at in wider}).obeys(found.formula)


def test_a_value_that_was_held_back_can_refute():
    values = {(n,): n * n + 3 for n in range(1, 6)}
    assert fit("n", values).formula == "n^2 + 3"
    assert fit("n", values | {(5,): 29}) is None
    assert fit("n", {(1,): 7, (2,): 7}) is None
    assert fit("n", {}) is None


def test_factors_with_long_coefficients():
    values = {(n,): (n + 2**70) * (n + 2**71) for n in range(1, 7)}
    assert Sample("n", {(40,): Fraction((40 + 2**70) * (40 + 2**71))}).obeys(fit("n", values).formula)


def noise(seed):
    random = Random(seed)
    length, start = random.randint(5, 10), random.randint(1, 40)
    return [
        [sympy.prime(start + i) for i in range(length)],
        [random.randint(1, 20) for _ in range(length)],
        sorted(random.sample(range(1, 1000), length)),
        [prod(p ** random.randint(0, 3) for p in (2, 3, 5)) for _ in range(length)],
    ][seed % 4]


def test_the_rate_of_false_proposals():
    trials = int(os.environ.get("KLP_GUESS_TRIALS", "4"))
    sequences = ({(n,): x for n, x in enumerate(noise(seed), 2)} for seed in range(trials))
    proposals = [(values, found) for values in sequences if (found := fit("n", values, gcds=True))]
    print(f"{len(proposals)} false proposals in {trials} sequences", proposals)
    assert len(proposals) <= trials // 100
