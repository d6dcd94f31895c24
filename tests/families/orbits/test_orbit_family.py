"""`orbit`: its labels, its listing of X, and what it refuses."""

import os
import pickle
import subprocess
import sys
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, count
from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.combinatorics import Permutation, PermutationGroup

from klp_exact import InputError, LimitError, analyze, design, orbit
from klp_exact.families.orbits import label_closure
from klp_exact.families.orbits.action import action_of
from klp_exact.linalg import blocks


def symmetric(v):
    return [lambda i: 1 - i if i < 2 else i, lambda i: (i + 1) % v]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from([-2, 0, 1, 3, 2**70]), min_size=5, max_size=5).filter(any),
    st.lists(st.permutations(range(5)), min_size=1, max_size=2),
)
def test_the_rows_are_the_images_under_sympys_group(values, generators):
    family = orbit(dict(enumerate(values)), [g.__getitem__ for g in generators])
    group = PermutationGroup([Permutation(g) for g in generators])
    rows = blocks.dense(family.matrix()).tolist()
    assert sorted(map(tuple, rows)) == sorted({tuple(values[i] for i in g) for g in group.generate(af=True)})
    assert rows[0] == values
    assert len(set(family.points())) == family.size == len(rows)
    for g, symmetry in zip(generators, family.symmetries(), strict=True):
        assert all([rows[y][j] for j in g] == rows[x] for x, y in enumerate(symmetry))


def test_a_listed_orbit_has_the_values_of_the_design():
    moves = [lambda pair, g=g: frozenset(map(g, pair)) for g in symmetric(7)]
    family = orbit(map(frozenset, combinations(range(3), 2)), moves, 35)
    found, known = analyze(pickle.loads(pickle.dumps(family)), budget=0), analyze(design(7, 3, 2))
    assert (found.method, found.size_X, found.smith, found.c1) == ("generic", 35, known.smith, known.c1)


def test_a_point_is_named_by_its_row():
    assert list(orbit(["a", "b"], [{"a": "b", "b": "c", "c": "a"}.get]).points())[1] == {"b", "c"}
    assert list(orbit({0: 2, 1: 0}, [lambda i: 1 - i]).points()) == [{(0, 2)}, {(1, 2)}]
    assert orbit([5], []).size == 1


def test_the_columns_do_not_depend_on_hashes():
    code = (
        "from klp_exact import orbit\n"
        "turn = dict(zip('abcde', 'bcdea')).get\n"
        "f = orbit({frozenset('ab'), frozenset('ac'), frozenset('d')}, [lambda s: frozenset(map(turn, s))])\n"
        "print([sorted(s) for s in f.functions()], *f._row_and_generators())"
    )
    environments = (os.environ | {"PYTHONHASHSEED": seed} for seed in "12")
    assert len({subprocess.check_output([sys.executable, "-c", code], env=env) for env in environments}) == 1


def test_labels_of_mixed_types_are_sorted():
    @dataclass(frozen=True)
    class Cell:
        members: frozenset

    labels = [Fraction(1, 2), 3, "x", (1, "a"), ("a", 1), frozenset({2}), Cell(frozenset({1})), None]
    assert list(orbit(reversed(labels), []).functions()) == labels


@pytest.mark.parametrize(
    ("row", "generators", "message"),
    [
        ([1], [lambda i: i // 2], r"generators\[0\] must permute the labels, but sends both 1 and 0 to 0"),
        ([1], [lambda i: i, lambda i: None], r"generators\[1\].*return missing"),
        ([0], [{0: 1}.__getitem__], "on 1 it raised KeyError"),
        ([0], [lambda i: [i]], "hashable"),
        ([[0]], [], "hashable"),
        ([0], [[1, 0]], "callable"),
        ([0], lambda i: i, "list"),
        ("ab", [], "row must list labels"),
        ([], [], "found none"),
        ({0: 0}, [], "found none"),
        ({0: 0.5}, [], r"row\[0\]"),
        ([2], [lambda i: i * i], "without end"),
        ([Fraction(1, 2)], [lambda i: i * i], "without end"),
        (["a"], [lambda s: s + s], "without end"),
        ([0], [lambda x: (x,)], "without end"),
        ([0], [lambda x: (x, x)], "without end"),
        ([()], [lambda x: (*x, 0)], "without end"),
    ],
)
def test_bad_arguments(row, generators, message):
    with pytest.raises(InputError, match=message):
        orbit(row, generators)


def test_endless_labels_stop_at_the_limit(monkeypatch):
    with pytest.raises(LimitError, match="row has more than"):
        orbit(count(), [])
    monkeypatch.setattr(label_closure, "MAX_LABELS", 1000)
    with pytest.raises(LimitError, match="no end in sight"):
        analyze(orbit([0], [lambda i: i + 1]))


@pytest.mark.parametrize(
    ("v", "size", "message"),
    [
        (6, 19, "more distinct images"),
        (6, 40, "has 20 distinct images"),
        (6, 10**30, "has 20 distinct images"),
        (40, 100, "more distinct images"),
        (40, comb(40, 20) + 1, "multiple of 2"),
        (40, comb(40, 20) * 41, "order of the group"),
    ],
)
def test_a_wrong_size_is_refused(v, size, message):
    family = orbit(range(v // 2), symmetric(v), size)
    for use in (action_of, analyze, lambda family: family.size):
        with pytest.raises(InputError, match=message):
            use(family)


def test_a_large_orbit_is_not_listed():
    family = orbit(range(20), symmetric(40), comb(40, 20))
    assert action_of(family).size == comb(40, 20)
    with pytest.raises(LimitError, match="--method orbit"):
        family.points()
