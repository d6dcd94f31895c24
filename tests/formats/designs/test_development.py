"""Base blocks and generators, against direct counts and sympy."""

import random
from collections import Counter

import pytest
from sympy.combinatorics import Permutation, PermutationGroup

from klp_exact.errors import InputError, LimitError
from klp_exact.families import polar, subspaces
from klp_exact.formats import check_file, read_designs
from klp_exact.formats.permutations import groups
from klp_exact.formats.permutations.reading import read_generators, read_permutations


@pytest.mark.parametrize(
    ("content", "lambdas"),
    [
        ("0 1 3 9 mod 13\n", (13, 4, 1)),
        ("0,1,3,mod,7\n", (7, 3, 1)),
        ("{1, 2, 4} (mod 7).", (7, 3, 1)),
        (r"$\{0,1,3\} \pmod{7}$", (7, 3, 1)),
        ("Base blocks: {0,1,4}, {0,2,7} mod 13", (26, 6, 1)),
        ("0 1 4; 0 2 7 mod 13", (26, 6, 1)),
        ("STS(13)\n0 1 4\n0 2 7 mod 13", (26, 6, 1)),
        ("(0,1,4) (0,2,7) mod 13", (26, 6, 1)),
        ("0 1 4 mod 13\n0 2 7 mod 13\n", (26, 6, 1)),
        ("The base blocks, mod 13\n0 1 4\n0 2 7\n", (26, 6, 1)),
        ("[[0,1,4],[0,2,8],[0,5,10]] mod 15", (35, 7, 1)),
        ("∞ 0 1\n0 1 3\nmod 5\n", (10, 5, 2)),
        ("{inf, 0, 4}, {0, 1, 3} mod 8", (12, 4, 1)),
        ("0_0 0_1 0_2\n0_0 1_0 2_1\n0_1 1_1 2_2\n0_2 1_2 2_0 mod 3\n", (12, 4, 1)),
        ("[[(0,0),(0,1),(0,2),(1,0),(2,1),(3,2)]] mod (4,4)", None),
        ("1 2 4\n2 3 5\n3 4 6\n4 5 0\n5 6 1\n6 0 2\n0 1 3 mod 7\n", (7, 3, 1)),
        ("BlockDesign(7, [[1,2,4]], Group((1,2,3,4,5,6,7), (2,3,5)(4,7,6)));", (7, 3, 1)),
        ("BlockDesign(7, [[1,2,4], [2,3,5]], Group((1,2,3,4,5,6,7)));", (14, 6, 2)),
    ],
)
def test_base_blocks(saved, content, lambdas):
    result = check_file(saved(content), kind="design")
    (design,) = result.designs
    assert design.lambdas == lambdas if lambdas else design.lambdas[:2] == (16, 6)
    assert any("developed" in note for note in result.notes)


def test_orbits_against_translation(saved):
    draw = random.Random(1)
    for _ in range(30):
        n = draw.randint(4, 12)
        base = [draw.sample(range(n), draw.randint(2, 4)) for _ in range(2)]
        orbits = [{frozenset((x + i) % n for x in block) for i in range(n)} for block in base]
        if sum(map(len, orbits)) > 4:
            (design,) = read_designs(saved(f"{base} mod {n}")).designs
            assert Counter(map(frozenset, design.blocks)) == Counter(b for orbit in orbits for b in orbit)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1 3 mod 7\n0 1 4 mod 13\n", "one modulus"),
        ("0 1 3 mod 7\n0 2 3\n", "every base block"),
        ("0 1 9 mod 7\n", "found '9'"),
        ("0 1 7 mod 7\n", "each point once"),
        ("0 1 x mod 7\n", "found 'x'"),
        ("0 1 3 mod n\n", "found 'mod'"),
        ("BlockDesign(3, [[1,2]], Group((1,2,3,4)))", "4 points"),
        ("first,second,third\n", "ends before any block"),
    ],
)
def test_refusals(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_designs(saved(content))


def test_a_modulus_in_a_comment_is_quoted_and_not_used(saved):
    file = read_designs(saved("# mod 7\n0 1 3\n1 2 4\n"))
    assert len(file.designs[0].blocks) == 2
    assert "'mod 7'" in file.notes[0]


def test_limits(saved, monkeypatch):
    with pytest.raises(LimitError, match="limit"):
        read_designs(saved("0 1 3 mod 999999999"))
    monkeypatch.setattr(groups, "MAX_ENTRIES", 100)
    with pytest.raises(LimitError, match="limit"):
        read_permutations(saved("Group((1,2,3,4,5), (1,2))"))


@pytest.mark.parametrize(
    "content",
    [
        "P1,P2,Remarks\n1,2,\n1,3,not checked\n2,3,\n",
        "P1 P2 Notes\n1 2 seen twice\n1 3\n2 3 ok\n",
        "P1,P2,Block\n1,2,1\n1,3,2\n2,3,3\n",
        "P1,P2,Day\n1,2,1\n1,3,1\n2,3,2\n",
        "block,trt\n1,1\n1,2\n2,1\n2,3\n3,2\n3,3\n",
        "plots,trt,block\n101,1,1\n102,2,1\n201,1,2\n202,3,2\n301,2,3\n302,3,3\n",
    ],
)
def test_labels_and_remarks_are_no_points(saved, content):
    assert read_designs(saved(content)).designs[0].blocks == ((0, 1), (0, 2), (1, 2))


def test_groups_against_sympy(saved):
    draw = random.Random(2)
    for _ in range(15):
        generators = [Permutation(draw.sample(range(6), 6)) for _ in range(2)]
        words = ["".join(str(tuple(x + 1 for x in c)) for c in g.cyclic_form) or "()" for g in generators]
        elements = sorted(g.array_form for g in PermutationGroup(generators).elements)
        (rows,) = read_permutations(saved(f"Group([ {', '.join(words)} ])"), n=6).sets
        assert sorted((rows - 1).tolist()) == elements
        path = saved("\n".join(words))
        assert len(read_permutations(path, n=6, format="generators").sets[0]) == len(elements)
        assert read_generators(path, 6)[0].tolist() == [g.array_form for g in generators]


def test_a_list_that_is_not_closed_is_kept_with_a_note(saved):
    file = read_permutations(saved("[ (1,2)(3,4), (2,3,4) ]"))
    assert len(file.sets[0]) == 2
    assert "--format generators" in file.notes[-1]
    assert "--format generators" not in " ".join(read_permutations(saved("[ (), (1,2) ]")).notes)


@pytest.mark.parametrize("family", [subspaces(3, 3, 2, 1), polar("symplectic", 3, 2, 2, 1)], ids=str)
def test_subspaces_by_any_basis(saved, family):
    bases = [[list(w), [(2 * a + b) % 3 for a, b in zip(u, w, strict=True)]] for u, w in family.points()]
    plain = "\n\n".join("\n".join(" ".join(map(str, vector)) for vector in basis) for basis in bases)
    for content in (
        str(bases),
        f"spaces := {bases};",
        str([list(map(tuple, basis)) for basis in bases]),
        plain,
    ):
        assert check_file(saved(content), family=family).holds
    assert not check_file(saved(str(bases[1:])), family=family).holds
    with pytest.raises(InputError, match="must span 2 dimensions, found 1"):
        check_file(saved(str([[bases[0][0]] * 2])), family=family)


def test_stacked_incidence_matrices(saved):
    path = saved("110\n101\n011\n" * 3)
    assert len(read_designs(path, format="points-by-blocks").designs) == 3
    assert len(read_designs(path, format="points-by-blocks", tables="one").designs[0].points) == 9
