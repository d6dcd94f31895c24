import json
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from sympy.combinatorics import Permutation, PermutationGroup

from klp_exact.cli import run
from klp_exact.errors import InputError
from klp_exact.families import custom, design, permutations
from klp_exact.subsets.finding import finding
from klp_exact.subsets.finding.attempts import Attempt, Outcome
from klp_exact.subsets.finding.equations import Equations
from klp_exact.subsets.finding.finding import find
from klp_exact.subsets.finding.preparing import size_step
from klp_exact.subsets.finding.representatives import Representatives, action_on_atoms, classical_groups
from klp_exact.subsets.finding.subgroups import Subgroup

pytest.importorskip("ortools")


def test_the_classical_groups_have_their_orders():
    groups = (PermutationGroup([Permutation(g.tolist()) for g in group]) for group in classical_groups(10))
    assert [group.order() for group in groups] == [720, 504, 360, 72, 36, 18, 10, 9, 9]


@pytest.mark.parametrize("family", [design(9, 4, 3), design(8, 4, 2), permutations(5, 2)], ids=str)
def test_one_row_of_each_orbit_gives_the_sums_of_the_whole_matrix(family):
    def listed(system, kept):
        columns = map(tuple, system.matrix.toarray().T.tolist())
        return kept.tolist(), set(zip(columns, system.target.tolist(), strict=True))

    step, action = size_step(family, 1)[0], action_on_atoms(family)
    whole, short = Equations.of(family.matrix(), step), Representatives(family, step)
    for moves in classical_groups(family._symbols):
        group = Subgroup(action, map(family._renamed_atoms, moves))
        for most in (1, 3):
            reduced = short.on_orbits(group.labels, group.generators, most, 10**6)
            assert listed(*reduced) == listed(*whole.on_orbits(group.labels, most))


@pytest.mark.parametrize("family", [design(7, 3, 2), permutations(4, 2)], ids=str)
def test_listing_agrees_with_unranking(family):
    assert list(family.points()) == family.points()[:]


def test_the_command_finds_a_cyclic_plane_without_the_matrix(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(type(design(21, 5, 2)), "rows", None)
    (path := tmp_path / "group.txt").write_text(f"{(1, 3, 2, *range(4, 22))}\n")
    command = [*["find", "design", "-v", "21", "-k", "5", "-t", "2", "--json", "--group"], str(path)]
    assert run(command) == 0
    blocks = set(map(frozenset, json.loads(capsys.readouterr().out)["points"]))
    assert Counter(p for b in blocks for p in combinations(sorted(b), 2)) == Counter(
        combinations(range(21), 2)
    )
    move = [2, 3, 1, *range(4, 21), 0]
    assert {frozenset(move[x] for x in block) for block in blocks} == blocks
    assert run([*command, "-o", str(path)]) == 2
    path.write_text("(1,22)\n")
    assert run(command) == 2


def test_a_group_that_is_no_symmetry_skips_sizes_and_rules_none_out():
    family = custom([-2, -1, 0, 1, 2, 5, -5], [lambda x: x])
    group = [lambda x: {0: 1, 1: -1, -1: 0, 2: 5, 5: 2}.get(x, x)]
    result = find(family, group=group)
    assert (result.points, result.lower) == ((-1, 0, 1), 1)
    assert "a smaller Y may exist" in result.reason


def test_a_subset_that_the_group_moves_is_not_kept():
    search = finding._Run(custom([0, 1, -1], [lambda x: x]), 1, 1, 0, None)
    search.group = [np.array([1, 0, 2])]
    search.take(Attempt("0", 1, 1, 1, True), Outcome("solved", np.array([0])))
    assert search.best is None


@pytest.mark.parametrize(
    ("group", "words"),
    [
        ([lambda block: (0, 1, 2)], "must permute X"),
        ([lambda block: [x + 1 for x in block]], "must map X to X"),
        ([lambda block: None], "must map X to X"),
        ([[1, 2, 3, 4, 5, 6, 0]], "35 images"),
        (lambda block: block, "group"),
    ],
)
def test_a_map_must_permute_x(group, words):
    with pytest.raises(InputError, match=words):
        find(design(7, 3, 2), group=group)
