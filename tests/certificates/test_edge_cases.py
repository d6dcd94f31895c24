"""The checker's lower ends against brute force, and its rules on degenerate products."""

import itertools
import json
import random
from fractions import Fraction

import pytest
from flint import fmpz_mat

from klp_exact import certify, checker, matrix, ooa, product


def status(document):
    try:
        checker.check(json.dumps(document).encode())
    except checker.Failure as failure:
        return failure.status
    return 0


def sparse(row):
    return [[j, str(value)] for j, value in enumerate(row) if value]


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def norm(vector):
    return sum(map(abs, vector))


@pytest.mark.parametrize("seed", range(24))
def test_a_search_passes_exactly_up_to_the_shortest_vector_that_it_sees(seed):
    generator = random.Random(seed)
    # Four rows from so few values often repeat, vanish or cancel.
    rows = [[1 if seed % 2 else generator.randint(-1, 1), generator.randint(-2, 2)] for _ in range(4)]
    columns, limit = list(zip(*rows, strict=True)), 6
    short = [v for v in itertools.product(range(1 - limit, limit), repeat=4) if norm(v) < limit]
    short = [v for v in short if not any(dot(v, column) for column in columns)]
    prover = checker.check(certify(matrix(rows), matrix_only=True).data)[2]
    for f in itertools.product((0, 1), repeat=4):
        outside = fmpz_mat([*columns, f]).rank() > fmpz_mat(columns).rank()
        least = min((norm(v) for v in short if dot(v, f)), default=limit) if outside else 0
        for bound in range(1, limit + 1):
            node = checker.Node({"outside": sparse(f), "bound": str(bound)}, "search")
            if bound <= least:
                assert prover.search(node, prover.prove("C1")) == bound
            else:
                with pytest.raises(checker.Failure, match="search finds" if outside else "lies in V"):
                    prover.search(node, prover.prove("C1"))


@pytest.mark.parametrize("modulus", [2, 3, 4, 6, 9])
def test_no_modulus_shows_dependent_vectors_independent(modulus):
    generator, checker.METER.steps = random.Random(modulus), 0
    for _ in range(300):
        rows = [[generator.randint(-3, 3) for _ in range(4)] for _ in range(2)]
        weights = [generator.randint(-3, 3) for _ in rows]
        rows.append([dot(weights, column) for column in zip(*rows, strict=True)])
        generator.shuffle(rows)
        vectors = [{j: value for j, value in enumerate(row) if value} for row in rows]
        assert not checker.independent(vectors, modulus)


@pytest.mark.parametrize(
    ("family", "constants"),
    [
        (product([2, 3], []), (1, 1, 2, 1)),
        (product([2, 3], [[1]]), (3, 1, 2, 2)),
        (product([2, 2, 2], [[0, 1], [2]]), (4, 1, 4, 4)),
        (ooa(2, 1, 3, 2), (4, 1, 2, 4)),
        (ooa(2, 1, 2, 2), (4, 1, 0, 4)),
    ],
    ids=["no face", "a free coordinate", "two sizes of face", "one block", "t = nr"],
)
@pytest.mark.parametrize("evidence", ["rules", "explicit"])
def test_degenerate_products(family, constants, evidence):
    document = json.loads(certify(family, evidence=evidence, budget=0.05).data)
    for key, value in zip(checker.CONSTANTS, constants, strict=True):
        ends = document["claims"][key]
        assert int(ends["lower"]) <= value <= int(ends["upper"])
        assert status(document | {"claims": {key: {"lower": str(value + 1), "upper": "99"}}}) == 1
        if value:
            assert status(document | {"claims": {key: {"lower": "0", "upper": str(value - 1)}}}) == 1


@pytest.mark.parametrize("columns", [0, 2])
def test_the_zero_space(columns):
    document = {
        "format": "klp-certificate",
        "version": 1,
        "instance": {"family": "matrix", "parameters": {"rows": 2, "columns": columns}, "matrix": [[], []]},
        "evidence": {
            "kind": "explicit",
            "lattice": {"factors": [], "combinations": [], "duals": []},
            "C2": {"symmetries": [[1, 0]]},
            "c2": {"basis": [], "modulus": 2},
            "c3": {"basis": [sparse([1, 0]), sparse([0, 1])], "modulus": 2},
            "c4": {"m": "1", "decoders": [], "coefficients": []},
        },
    }
    one, two = ({"lower": end, "upper": end} for end in "12")
    true = {"dim_V": "0", "smith": {}, "hermite": [], "lattice_equality": True, "c2": one, "c3": one}
    assert status(document | {"claims": true | {"conditions": {"C1": "fails", "C2": "holds"}}}) == 0
    for claims in ({"conditions": {"C1": "holds"}}, {"hermite": [[]]}, {"c2": two}, {"c3": two}, {"c4": one}):
        assert status(document | {"claims": claims}) == 1


@pytest.mark.parametrize(("n", "r", "t", "rows"), [(3, 1, 2, 4), (2, 2, 2, 4), (1, 3, 2, 4), (2, 1, 2, 4)])
def test_no_multipliers_rule_out_an_array_that_exists(n, r, t, rows):
    # The zero shape, and shapes of more than n blocks, are allowed too.
    shapes = list(itertools.product(range(n + 1), repeat=min(r, t)))
    generator, accepted = random.Random(n), 0
    for _ in range(200):
        multipliers = [[g, str(generator.randint(1, 3))] for g in shapes if generator.random() < 0.7]
        document = {
            "format": "klp-certificate",
            "version": 1,
            "instance": {"family": "ooa", "parameters": {"q": 2, "n": n, "r": r, "t": t}},
            "evidence": {"kind": "lp", "multipliers": multipliers, "denominator": "1"},
        }
        accepted += status(document | {"claims": {"lower": "1"}}) == 0
        assert status(document | {"claims": {"lp": str(rows + Fraction(1, 1000))}}) == 1
    assert accepted
