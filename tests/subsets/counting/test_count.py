import json
import pickle
from dataclasses import replace
from itertools import combinations
from math import comb

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import klp

from klp_exact import InputError, LimitError, custom, design, matrix, oa, ooa, orbit, permutations, subspaces
from klp_exact.families import Family
from klp_exact.subsets.counting import counting, exact
from klp_exact.subsets.counting.counting import count


def brute_force(rows, size):
    totals = [size * sum(column) for column in zip(*rows, strict=True)]
    return sum(
        all(len(rows) * sum(row[j] for row in subset) == total for j, total in enumerate(totals))
        for subset in combinations(rows, size)
    )


@pytest.mark.parametrize(
    ("family", "size", "known"),
    [
        (design(7, 3, 2), 7, 30),
        (design(7, 3, 2), 28, 30),
        (design(9, 3, 2), 12, 840),
        (design(10, 4, 3), 30, 2520),
        (oa(3, 3, 2), 9, 12),
        (oa(4, 3, 2), 16, 576),
        (oa(5, 3, 2), 25, 161280),
        (permutations(4, 1), 4, 576 // 24),
        (subspaces(2, 4, 2, 1), 5, 56),
    ],
    ids=str,
)
def test_known_counts(family, size, known):
    assert count(family, size).exact == known


@pytest.mark.parametrize(
    ("n", "total", "ratio"),
    [
        (4, 648, 1.545),
        (5, 3140062, 1.349),
        (6, 503483766022188, 1.219),
        (7, 171522187398423323340476473786538, 1.136),
    ],
)
def test_the_estimates_approach_the_totals_of_the_cube(n, total, ratio):
    """The totals count the sets of vertices of the n-cube that every facet halves."""
    results = [count(oa(2, n, 1), size, budget=30 if n < 6 else 0) for size in range(0, 2**n + 1, 2)]
    assert float(sum(result.estimate for result in results[1:-1]) / total) == pytest.approx(ratio, abs=1e-3)
    if n < 6:
        assert sum(result.exact for result in results) == total


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.integers(1, 3).flatmap(
        lambda width: st.lists(
            st.lists(st.integers(-2, 2), min_size=width, max_size=width), min_size=1, max_size=5
        )
    ),
    st.sampled_from(["plain", "twice", "mirrored"]),
    st.sampled_from([1, 2**29 + 1, 2**59 + 1, 10**30]),
)
def test_random_matrices_agree_with_brute_force(rows, kind, scale):
    rows = [[scale * row[0] + row[-1], *row[1:]] for row in rows]
    rows += {"plain": [], "twice": rows, "mirrored": [[-entry for entry in row] for row in rows]}[kind]
    family = matrix(rows)
    for size in range(len(rows) + 2):
        assert count(family, size).exact == brute_force(rows, size)


def test_sums_of_several_words_agree_with_brute_force():
    half = np.random.default_rng(0).integers(-(2**20), 2**20, (6, 5))
    rows = np.concatenate([half, -half[:4], -half[4:].sum(axis=0, keepdims=True), 0 * half[:1]]).tolist()
    assert [count(matrix(rows), n).exact for n in range(13)] == [brute_force(rows, n) for n in range(13)]


def test_counts_past_64_bits_are_exact():
    result = count(custom(range(400), [lambda x: x % 2]), 200)
    assert result.exact == comb(200, 100) ** 2
    assert float(result.estimate / result.exact) == pytest.approx(1, abs=0.01)


def test_an_offered_map_that_is_no_symmetry_is_not_used():
    family = custom(range(7), [lambda x: x], [lambda x: (x + 1) % 7])
    assert count(family, 3).exact == brute_force([[x] for x in range(7)], 3) == 5


@pytest.mark.parametrize(
    ("family", "size"),
    [
        (ooa(3, 2, 2, 2), 18),
        (ooa(2, 3, 3, 4), 48),
        (ooa(3, 2, 3, 2), 9),
        (oa(4, 4, 2), 32),
        (design(8, 4, 3), 14),
        (design(9, 4, 2), 36),
    ],
    ids=str,
)
def test_the_formulas_for_the_estimate_agree_with_the_matrix(family, size, monkeypatch):
    by_formula = count(family, size, budget=0).estimate
    for dimension in (0, 1000):
        monkeypatch.setattr(counting, "_EXACT_DIMENSION", dimension)
        by_matrix = count(matrix(family.matrix()), size, budget=0).estimate
        assert float(by_matrix / by_formula) == pytest.approx(1)


def test_the_estimate_depends_only_on_V():
    first = custom(range(12), [lambda x: x, lambda x: x * x])
    second = custom(range(12), [lambda x: 6 * x + 4, lambda x: 9 * x * x + x, lambda x: 5 * x, lambda x: 2])
    assert float(count(first, 6).estimate / count(second, 6).estimate) == pytest.approx(1)


def test_huge_values_do_not_overflow():
    result = count(oa(2, 80, 1), 2**79)
    assert result.exact is None
    assert float(mpmath.log(result.estimate, 2) / 2**80) == pytest.approx(1)
    assert len(result.to_json()["estimate"].partition("e+")[2]) == 24
    assert pickle.loads(pickle.dumps(result.estimate)) == result.estimate


def test_sizes_that_need_no_search():
    family = ooa(3, 100, 4, 5)
    sizes = (0, family.size, family.size + 243, 244)
    assert [count(family, size).exact for size in sizes] == [1, 1, 0, 0]
    assert count(family, 244).estimate == 0 and "c1 = 243" in count(family, 244).reason


def test_the_budget_and_the_memory_limit_leave_the_estimate(monkeypatch):
    full = count(design(9, 3, 2), 12)
    late = count(design(9, 3, 2), 12, budget=1e-9)
    monkeypatch.setattr(exact, "MAX_TABLE_BYTES", 100)
    large = count(design(9, 3, 2), 12)
    assert (late.exact, large.exact) == (None, None)
    assert late.estimate == large.estimate == full.estimate
    assert "budget" in late.reason and "MiB" in large.reason


def test_bad_input_and_input_past_the_limits():
    for size in (-1, 2.0, True, "7"):
        with pytest.raises(InputError, match="size"):
            count(design(7, 3, 2), size)
    with pytest.raises(LimitError, match="too large"):
        count(permutations(14, 2), 182)


def test_the_command():
    fano = ["count", "design", "-v", 7, "-k", 3, "-t", 2]
    found = json.loads(klp(*fano, "--size", 7, "--json").stdout)
    assert found["exact"] == "30" and float(found["estimate"]) > 0
    assert "no proven error" in klp(*fano, "--size", 7).stdout
    outcome = klp(*fano, "--size", 7, "--budget", 0, "--json")
    assert (outcome.status, json.loads(outcome.stdout)["exact"]) == (0, None)
    assert [klp(*fano, *more).status for more in ([], ["--size", "x"], ["--size", -7])] == [2, 2, 2]


def halves(n, size):
    return orbit(range(n // 2), [lambda i: 1 - i if i < 2 else i, lambda i: (i + 1) % n], size=size)


def test_a_given_size_is_checked_where_x_is_small():
    assert count(halves(6, 20), 20).assumes is None
    with pytest.raises(InputError, match="48620 distinct images"):
        count(halves(18, 2 * comb(18, 9)), 2 * comb(18, 9))


@pytest.mark.parametrize("excess", [0, 1])
def test_a_count_says_that_it_rests_on_a_given_size(excess):
    size = 2 * comb(30, 15)
    result = count(halves(30, size), size + excess)
    assert result.to_json()["assumes"] == f"|X| = {size}"
    assert f"{1 - excess}, if |X| = {size} (as given, not verified)" in str(result)


class Miscounted(Family):
    """The points 0, 1, 2, ... with the function x, and the formulas of another family."""

    name, size, nonzeros, function_count = "miscounted", 0, 0, 1
    parameters = property(lambda self: {})

    def __init__(self, size):
        self.size = self.nonzeros = size

    def points(self):
        return range(self.size)

    def functions(self):
        return ["x"]

    def rows(self, start, stop):
        return np.arange(start, stop)[:, None]

    def closed_forms(self):
        return design(7, 3, 2).closed_forms()


def test_a_users_formula_is_used_only_past_the_limits_and_is_named():
    assert count(Miscounted(8), 2).exact == 4
    assert count(Miscounted(8), 7).exact == 0
    assert count(Miscounted(10**9), 2).assumes == "c1 = 7"


def test_a_formula_put_into_a_built_in_family_is_only_the_users_word():
    class Mistaken(type(design(7, 3, 2))):
        def closed_forms(self):
            return replace(super().closed_forms(), c1=5)

    assert count(Mistaken(7, 3, 2), 7).exact == 30
