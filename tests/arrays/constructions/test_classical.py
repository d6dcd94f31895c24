import itertools
import json

import numpy as np
import pytest
from support import klp

from klp_exact import InputError, KLPError, LimitError, bounds, check_array, construct
from klp_exact.arrays.constructions import choosing
from klp_exact.arrays.constructions.choosing import plans, smallest_known
from klp_exact.arrays.constructions.plan import Plan
from klp_exact.formats import write_construction

KNOWN = {
    (2, 11, 1, 2): 12,
    (2, 67, 1, 2): 68,
    (2, 12, 1, 3): 24,
    (2, 4096, 1, 3): 8192,
    (3, 7, 1, 2): 18,
    (5, 11, 1, 2): 50,
    (8, 10, 1, 3): 512,
    (8, 10, 1, 7): 8**7,
    (3, 10, 1, 3): 81,
    (5, 26, 1, 3): 625,
    (2, 31, 1, 4): 1024,
    (2, 127, 1, 4): 16384,
    (2, 15, 1, 4): 128,
    (2, 64, 1, 5): 4096,
    (2, 5, 10, 10): 2**13,
    (2, 5, 20, 20): 2**23,
    (6, 7, 1, 2): 8 * 18,
    (2, 11, 3, 2): 12,
}


@pytest.mark.parametrize(("parameters", "rows"), KNOWN.items())
def test_the_sizes_known(parameters, rows):
    assert construct(*parameters).rows == smallest_known(*parameters)[0] == rows


def counted(q, n, r, t, method):
    built = construct(q, n, r, t, method=method)
    check = check_array(built.array, depth=r, strength=t, levels=q)
    assert check, (q, n, r, t)
    assert built.array.shape == (built.rows, n * r)
    return check


def test_hadamard_orders():
    # 28 needs GF(27), 52 and 100 Paley's second matrix over GF(25) and GF(49), and 40 a product.
    for order in range(4, 113, 4):
        assert counted(2, order - 1, 1, 2, "hadamard").rows == (96 if order == 92 else order)


@pytest.mark.parametrize(("q", "m"), [*((q, 2) for q in (2, 3, 4, 5, 7, 8, 9, 11)), (3, 3), (4, 3), (3, 4)])
def test_addelman_kempthorne(q, m):
    points = (q**m - 1) // (q - 1)
    for n in (points + 1, 2 * points - 1):
        check = counted(q, n, 1, 2, "addelman-kempthorne")
        assert (check.rows, check.simple) == (2 * q**m, True)


@pytest.mark.parametrize("q", [2, 3, 4, 5, 7, 8, 9])
def test_projective_arrays(q):
    assert construct(q, q * q + 1, 1, 3, method="ovoid").rows == q**4
    assert counted(q, q * q + q + 1, 1, 2, "rao-hamming").rows == q**3
    assert counted(q, 5, 1, 4, "bush").rows == q**4
    if q % 2 == 0:
        assert counted(q, q + 2, 1, 3, "bush").rows == q**3


@pytest.mark.parametrize(
    ("n", "t", "rows"), [(16, 5, 256), (13, 4, 128), (14, 3, 64), (33, 5, 4096), (32, 4, 2048)]
)
def test_kerdock_and_its_derived_arrays(n, t, rows):
    check = counted(2, n, 1, t, "kerdock")
    assert (check.rows, check.simple) == (rows, True)


@pytest.mark.parametrize("q", [2, 3, 4])
def test_every_plan_over_a_range(q):
    for n, r, t in itertools.product([1, 2, q * q - 1, q * q, q * q + 1], [1, 3], [1, 2, 3, 5]):
        if t <= n * r:
            for plan in plans(q, n, min(r, t), t, search=False):
                if plan.rows <= 1024 and plan.method != "random":
                    assert counted(q, n, r, t, plan.method).rows <= plan.rows


@pytest.mark.parametrize("method", ["bch", "niederreiter"])
def test_larger_generators_by_rank(method):
    for q, n, t in [(2, 33, 5), (2, 32, 6), (3, 27, 4), (4, 17, 5), (5, 24, 4), (9, 12, 4)]:
        size = min(plan.rows for plan in plans(q, n, 1, t, search=False) if plan.method == method)
        assert construct(q, n, 1, t, method=method).rows <= size


def test_auto_is_simple():
    for q, n, t in [*itertools.product([2], range(5, 21, 3), [2, 3, 4, 5]), (3, 5, 2), (6, 9, 2), (4, 6, 2)]:
        assert counted(q, n, 1, t, "auto").simple


def test_a_generator_comes_from_the_smallest_linear_array(tmp_path):
    path = tmp_path / "g.npy"
    done = klp("construct", "-q", 2, "-n", 11, "-r", 1, "-t", 2, "--generator", "--json", "-o", path)
    result = json.loads(done.stdout)
    assert (result["rows"], result["factors"][0]["dimension"], np.load(path).shape) == ("16", 4, (4, 11))
    assert "only 12 rows" in result["notes"][0]
    assert write_construction(construct(3, 7, 1, 2), path, generator=True) == "generator"
    assert np.load(path).shape == (3, 7)


def test_too_large_to_list_is_linear():
    assert construct(2, 4500, 1, 2).factors[0].generator.shape == (13, 4500)
    with pytest.raises(LimitError, match="no generator matrix"):
        construct(2, 5000, 1, 2, method="addelman-kempthorne")
    with pytest.raises(InputError, match="no linear array"):
        construct(2, 15, 1, 4, method="kerdock", linear=True)
    with pytest.raises(InputError, match="needs q = 2"):
        construct(3, 7, 1, 2, method="hadamard")


@pytest.mark.parametrize("linear", [False, True])
def test_odd_strength_is_not_assumed(monkeypatch, linear):
    half = construct(2, 7, 1, 2)
    wrong = Plan("bush", 8, lambda: half.factors[0].generator if linear else half.array, linear)
    monkeypatch.setattr(choosing, "PLAIN", [lambda q, n, t: [wrong]])
    with pytest.raises(KLPError, match="a fault"):
        construct(2, 7, 1, 3, method="bush")


def test_bounds_for_huge_parameters():
    assert bounds(2, 2**15 - 1, 1, 6).upper == 2**45
    assert 10**30 < smallest_known(2, 10**30, 1, 2)[0] < 10**30 + 10**22


def test_a_factor_that_is_not_linear_still_offers_a_generator():
    built = construct(2, 11, 1, 2)
    (factor,) = built.factors
    assert (built.rows, factor.linear, built.to_json()["factors"][0]["dimension"]) == (12, False, 4)
    spanned = np.array([[a >> i & 1 for i in range(4)] for a in range(16)]) @ factor.generator % 2
    assert check_array(spanned).strength == 2
