import itertools
import random
from collections import Counter
from math import perm

import pytest

from klp_exact.arrays import check_subset
from klp_exact.errors import InputError
from klp_exact.families import custom, permutations, product, subspaces
from klp_exact.formats import check_file
from klp_exact.formats.permutations.reading import read_permutations

SHIFTS = [[1, 2, 3], [2, 3, 1], [3, 1, 2]]


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n2 3 1\n3 1 2\n",
        "1,2,3\n2,3,1\n3,1,2\n",
        "123\n231\n312\n",
        "id,a,b,c\n1,1,2,3\n2,2,3,1\n3,3,1,2\n",
        ",0,1,2\n0,1,2,3\n1,2,3,1\n2,3,1,2\n",
        "[ [ 1 .. 3 ], [ 2, 3, 1 ],\n  [ 3, 1, 2 ] ]\n",
        "[(1, 2, 3), (2, 3, 1), (3, 1, 2)]",
        "G := [ (), (1,2,3),\n (1,3,2) ];",
        "()\n(1 2 3)\n(1 3 2)\n",
    ],
)
def test_spellings_of_one_set(saved, text):
    assert [rows.tolist() for rows in read_permutations(saved(text)).sets] == [SHIFTS]


@pytest.mark.parametrize(
    "text",
    [
        "[[[1,2],[2,1]], [[1,2,3],[2,3,1],[3,1,2]]]",
        "[ [ (), (1,2) ], [ (), (1,2,3), (1,3,2) ] ]",
        "Table 1\n0 1\n1 0\n\nTable 2\n0 1 2\n1 2 0\n2 0 1\n",
    ],
)
def test_several_sets(saved, text):
    sets = check_file(saved(text), kind="permutations").sets
    assert [(s.n, s.size, s.strength) for s in sets] == [(2, 2, 2), (3, 3, 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 2\n1 1 0\n2 0 1\n", "line 2.*each of 0..2 once"),
        ("0 1 2\n1 2 3\n2 3 1\n", "line 1.*--header"),
        ("0 1 2\n1 2 0\n2 0\n", "line 3"),
        ("(1,2,3)\n(1,3,2)\n", "--format cycles"),
        ("(1,2,3)\n(1,2)\n", "--format cycles"),
        ("()\n(1,2)(2,3)\n", "line 2.*disjoint"),
        ("()\n(12)(34)\n", "separate"),
        ("[ (), (1,2),", "cut short"),
        ("0 1\n1 0\n\n1 0\n0 1\n", "--tables"),
    ],
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_permutations(saved(text))


def test_strength_and_witness_against_counting(saved):
    draw, S4 = random.Random(2), list(itertools.permutations(range(1, 5)))
    A4 = [p for p in S4 if sum(a > b for a, b in itertools.combinations(p, 2)) % 2 == 0]
    for rows in [S4, A4, A4 * 2, A4 + S4, *(draw.choices(S4, k=k) for k in (1, 4, 4, 8, 12, 24))]:
        text = "\n".join(" ".join(map(str, row)) for row in rows)
        (result,) = check_file(saved(text), kind="permutations").sets

        def tally(points, rows=rows):
            return Counter(tuple(row[i - 1] for i in points) for row in rows)

        uniform = [
            all(
                c * perm(4, t) == len(rows)
                for s in itertools.combinations(S4[0], t)
                for c in tally(s).values()
            )
            for t in range(1, 5)
        ]
        assert result.strength == sum(uniform)
        if witness := result.witness:
            assert tally(witness.points)[witness.images] == witness.found != witness.needed
        assert (witness is None) == all(uniform)


@pytest.mark.parametrize(
    "family", [permutations(4, 1), subspaces(2, 4, 2, 1), subspaces(4, 3, 2, 2)], ids=str
)
def test_subsets_agree_with_the_matrix(family):
    X, draw = list(family.points()), random.Random(3)
    row = dict(zip(X, family.matrix().toarray().tolist(), strict=True))
    listed = custom(X, {label: lambda x, j=j: row[x][j] for j, label in enumerate(family.functions())})
    for Y in [X, *(draw.choices(X, k=k) for k in (4, 5, 20, 21) * 10)]:
        assert check_subset(family, Y) == check_subset(listed, Y)


def test_subsets_of_families_too_large_to_list():
    affine = [[(a * x + b) % 23 for x in range(23)] for a in range(1, 23) for b in range(23)]
    assert check_subset(permutations(23, 2), affine)
    assert not check_subset(permutations(23, 3), affine)
    assert check_subset(subspaces(2, 30, 2, 1), [[[1] + [0] * 29, [0] * 29 + [1]]]).witness.found == 1
    words = [[i % 2, i % 3] * 40 for i in range(6)]
    assert check_subset(product([2, 3] * 40, [[j, j + 1] for j in range(79)]), words)
