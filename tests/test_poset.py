import itertools

import pytest
import sympy
from flint import fmpz_mat

from klp_exact.errors import InputError, LimitError
from klp_exact.families import oa, ooa, product
from klp_exact.poset import Poset

FAMILIES = [
    ooa(2, 3, 2, 3),
    ooa(3, 2, 2, 2),
    oa(2, 3, 3),
    product([2, 3, 4], [(0, 1), (2,)]),
    product([2], []),
]


@pytest.mark.parametrize("family", FAMILIES, ids=repr)
def test_zeta_is_phi_and_its_inverse_is_gamma(family):
    poset = family.poset()
    elements, points = poset.elements, [family.padded_point(b) for b in poset.elements]
    assert poset.zeta_matrix() == fmpz_mat([[family.phi(a, x) for x in points] for a in elements])
    gamma = fmpz_mat([[family.gamma(b).get(x, 0) for b in elements] for x in points])
    assert (poset.zeta_matrix() * gamma).is_one()
    assert poset.moebius_matrix() == gamma
    assert [[poset.moebius(a, b) for b in elements] for a in elements] == gamma.tolist()


@pytest.mark.parametrize("family", FAMILIES, ids=repr)
def test_the_order_is_extension(family):
    poset = family.poset()
    for a, b in itertools.product(poset.elements, repeat=2):
        assert poset.precedes(a, b) == (set(a) <= set(b))
        assert poset.hasse.has_edge(a, b) == (set(a) < set(b) and len(b) == len(a) + 1)
        assert poset.interval(a, b) == tuple(c for c in poset.elements if set(a) <= set(c) <= set(b))
        assert poset.ideal(a, b) == tuple(c for c in poset.elements if set(c) <= set(a) or set(c) <= set(b))
        assert poset.rank(a) == len(a)


def test_divisibility_gives_the_classical_moebius_function():
    numbers = range(60, 0, -1)
    poset = Poset(numbers, [(a, b) for a in numbers for b in numbers if a < b and b % a == 0])
    assert [poset.moebius(1, n) for n in numbers] == [sympy.mobius(n) for n in numbers]
    assert all(sympy.isprime(b // a) for a, b in poset.hasse.edges)
    assert (poset.zeta_matrix() * poset.moebius_matrix()).is_one()


def test_moebius_beyond_signs():
    assert Poset("0abc1", [*(("0", m) for m in "abc"), *((m, "1") for m in "abc")]).moebius("0", "1") == 2


@pytest.mark.parametrize(
    ("elements", "relations", "message"),
    [
        ("aa", [], "distinct"),
        ("ab", ["ab", "ba"], "no cycle"),
        ("ab", ["ac"], "found 'c'"),
        ([[1]], [], "hashable"),
        (3, [], "list"),
        ([None], [], "None"),
        ("abc", ["abc"], "pairs"),
        ([1, 2], [1, 2], "pairs"),
        ("a", None, "pairs"),
    ],
)
def test_bad_posets(elements, relations, message):
    with pytest.raises(InputError, match=message):
        Poset(elements, relations)


def test_unknown_elements_and_large_matrices():
    with pytest.raises(InputError, match="element of the poset"):
        oa(2, 2, 1).poset().rank({0: 1})
    with pytest.raises(LimitError, match="5000 elements"):
        Poset(range(5000), []).zeta_matrix()
