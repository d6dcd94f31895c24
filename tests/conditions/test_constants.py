"""The least constants of any matrix: against brute force, the reference values and their own witnesses."""

import ast
import os
import re

import brute_force
import numpy as np
import pytest
import sympy
from support import reference_values

from klp_exact import analyze, families
from klp_exact.conditions import analyze_lattice
from klp_exact.linalg import to_numpy

SEEDS = range(int(os.environ.get("KLP_FUZZ_SEEDS", 40)))


def family_of(case):
    name, arguments = re.fullmatch(r"(\w+)(\(.*\))", case).groups()
    arguments = ast.literal_eval(arguments)
    if name == "moments":
        return families.matrix([[x**i for i in range(arguments[1] + 1)] for x in range(arguments[0])])
    return getattr(families, name)(*arguments)


def disguised(family):
    """The bare matrix, with its rows shuffled and redundant columns added."""
    random = np.random.default_rng(1)
    entries = random.permutation(to_numpy(family.matrix()))
    extra = entries[:, random.integers(0, entries.shape[1], (3, 3))] @ np.array([1, -1, 2])
    return families.matrix(np.hstack([extra, entries]))


def check_witnesses(result):
    """Each upper end is attained by its witness."""
    matrix = to_numpy(result.family.matrix()).astype(object)
    size = len(matrix)
    (combination,) = brute_force.as_rows([result.c1.witness], size)
    assert (size * (combination @ matrix) == result.c1.upper * matrix.sum(axis=0)).all()
    basis, perp = (brute_force.as_rows(c.witness, size) for c in (result.c2, result.c3))
    assert len(basis) == brute_force.rank(basis) == brute_force.rank([*basis, *matrix.T]) == result.dim_V
    assert np.abs(basis).max(initial=1) == result.c2.upper
    assert len(perp) == brute_force.rank(perp) == size - brute_force.rank(matrix)
    assert not (perp @ matrix).any()
    assert np.abs(perp).sum(axis=1).max(initial=0) == result.c3.upper
    if result.c4 is not None:
        decoded = matrix if result.family.basis_matrix() is None else to_numpy(result.family.basis_matrix())
        decoders, m = brute_force.as_rows(result.c4.witness.vectors, size), result.c4.witness.m
        assert m > 0
        assert (decoders @ decoded == m * np.eye(result.dim_V, dtype=object)).all()
        assert np.abs(decoders).sum(axis=1).max() == result.c4.upper


@pytest.mark.parametrize("disguise", [False, True])
@pytest.mark.parametrize("facts", reference_values(), ids=lambda facts: facts["case"])
def test_reference_values(facts, disguise):
    family = family_of(facts["case"])
    # A search that is expected to close stops by itself; the others are not waited for.
    budget = 300 if "c3" in facts else 0.5
    result = analyze(disguised(family) if disguise else family, method="generic", budget=budget)
    assert (result.size_X, result.dim_V) == (facts["size_X"], facts["dim_V"])
    assert result.smith == {int(factor): times for factor, times in facts["smith"].items()}
    for name in {"c1", "c2", "c3"} & facts.keys():
        assert (getattr(result, name).lower, getattr(result, name).upper) == (facts[name], facts[name])
    if result.size_X <= 100:
        check_witnesses(result)


@pytest.mark.parametrize("facts", reference_values(), ids=lambda facts: facts["case"])
def test_reference_values_in_many_batches(facts, monkeypatch):
    family = family_of(facts["case"])
    monkeypatch.setattr(families.base, "_BATCH_NONZEROS", family.nonzeros // 5)
    result = analyze_lattice(family).to_json()
    assert result["smith"] == {factor: str(times) for factor, times in facts["smith"].items()}
    assert result["c1"] == dict.fromkeys(("lower", "upper"), str(facts["c1"]))


def tiny_matrix(seed):
    random = np.random.default_rng(seed)
    size, top = random.integers(1, 7), random.integers(1, 4)
    entries = random.integers(-top * (seed % 2), top + 1, (size, random.integers(1, 5)))
    if seed % 3 == 0:
        entries[:, 0] = 1
    return entries.tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_against_brute_force(seed):
    entries = tiny_matrix(seed)
    result = analyze(families.matrix(entries), budget=300)
    check_witnesses(result)
    assert result.c1.lower == result.c1.upper == brute_force.c1(entries)
    assert (result.c4 is None) == (result.dim_V < len(entries[0]))
    for name, reach in (("c2", 3), ("c3", 14), ("c4", 14)):
        if constant := getattr(result, name):
            assert constant.exact
            assert getattr(brute_force, name)(entries, reach) == (
                constant.upper if constant.upper <= reach else None
            )
    with_ones = [[1, *row] for row in entries]
    condition = result.conditions["C1"]
    assert (condition.status == "holds") == (brute_force.rank(with_ones) == result.dim_V)
    if condition.status == "fails":
        vector = brute_force.as_rows(
            [{x: int(value) for x, value in condition.witness["vector"]}], len(entries)
        )
        total, *pairings = (vector @ np.array(with_ones))[0]
        assert total != 0
        assert not any(pairings)


@pytest.mark.parametrize("budget", [0, 0.003, 0.02])
@pytest.mark.parametrize("case", ["moments(12,3)", "design(7,3,2)", "subspaces(2,4,2,1)"])
def test_a_search_cut_short_gives_a_true_interval(case, budget):
    (facts,) = reference_values(case)
    result = analyze(family_of(case), method="generic", budget=budget)
    check_witnesses(result)
    assert result.c2.lower <= facts["c2"] <= result.c2.upper
    assert result.c3.lower <= facts["c3"] <= result.c3.upper


def test_the_least_m_need_not_give_the_least_c4():
    """Decoding (7, 11) to m = 1 takes 5 in ℓ1, as in 2·11 − 3·7; to m = 7 it takes a point mass."""
    c4 = analyze(families.matrix([[7], [11]]), budget=300).c4
    assert (c4.lower, c4.upper, c4.witness.m) == (1, 1, 7)


def test_huge_entries():
    a, b = sympy.nextprime(10**60), sympy.nextprime(10**61)
    result = analyze(families.matrix([[a, 1], [b, 1], [0, 1]]), budget=1)
    check_witnesses(result)
    # V⊥ is spanned by (b, −a, a − b).
    assert result.c3.lower == result.c3.upper == 2 * b


@pytest.mark.parametrize("entries", [[[0, 0], [0, 0]], np.zeros((3, 0), dtype=int)])
def test_zero_space(entries):
    result = analyze(families.matrix(entries))
    assert (result.dim_V, result.c1.upper, result.c3.lower, result.c3.upper, result.c4) == (0, 1, 1, 1, None)
    assert result.conditions["C1"].status == "fails"
    assert result.to_json()["threshold"] == {}
