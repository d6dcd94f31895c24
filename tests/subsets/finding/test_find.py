import json
import random
import sys
from collections import Counter
from fractions import Fraction
from itertools import combinations
from math import comb

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from klp_exact.cli import run
from klp_exact.errors import InputError, LimitError, MissingExtraError
from klp_exact.families import custom, design, matrix, oa, ooa, orbit, permutations, subspaces
from klp_exact.subsets.finding import finding
from klp_exact.subsets.finding.attempts import Attempt
from klp_exact.subsets.finding.equations import Equations, whole_step
from klp_exact.subsets.finding.finding import find
from klp_exact.subsets.finding.preparing import lower_bounds, searcher_for, size_step
from klp_exact.subsets.finding.subgroups import Subgroup

pytest.importorskip("ortools")


def searcher_and_step(family):
    step, _, space = size_step(family, 60)
    return searcher_for(family, list(family.points()), step, space), step


def has_the_averages(rows, chosen):
    return all(sum(c[i] for i in chosen) * len(rows) == sum(c) * len(chosen) for c in zip(*rows, strict=True))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.lists(st.integers(-1, 2), min_size=2, max_size=2), min_size=2, max_size=8),
    st.sampled_from([1, Fraction(1, 3), 2**40, 2**70 + 1]),
)
def test_the_solver_agrees_with_brute_force(entries, scale):
    rows = [[a * scale + b, b] for a, b in entries]
    searcher, step = searcher_and_step(matrix(rows))
    for size in range(1, len(rows)):
        exists = any(has_the_averages(rows, chosen) for chosen in combinations(range(len(rows)), size))
        if size % step:
            assert not exists
            continue
        outcome = searcher.run(Attempt("0", size // step, size // step, 10, uses_group=False))
        assert outcome.verdict == ("solved" if exists else "infeasible")
        assert not exists or (len(outcome.rows) == size and has_the_averages(rows, outcome.rows))


@pytest.mark.parametrize(
    ("family", "size"),
    [(oa(3, 4, 2), 9), (ooa(2, 3, 2, 2), 4), (permutations(4, 2), 12), (subspaces(2, 4, 2, 1), 5)],
)
def test_a_subgroup_gives_a_subset(family, size):
    searcher, step = searcher_and_step(family)
    outcomes = (searcher.run(Attempt(str(i), size // step, size // step, 1, True)) for i in range(50))
    chosen = next(outcome.rows for outcome in outcomes if outcome.verdict == "solved")
    assert len(chosen) == size
    assert has_the_averages(family.matrix().toarray().tolist(), chosen)


def test_a_tower_reaches_a_frobenius_group():
    action = searcher_and_step(design(7, 3, 2))[0]._roots[0].action
    cyclic = Subgroup(action, [np.roll(np.arange(7), 1)])
    assert {len(group._elements) for group in cyclic.extensions(random.Random(0))} == {14, 21}


def test_failing_under_subgroups_proves_nothing():
    searcher, _ = searcher_and_step(oa(2, 4, 2))
    assert {searcher.run(Attempt(str(i), 1, 1, 1, True)).verdict for i in range(5)} == {"undecided"}


@pytest.mark.parametrize(
    ("family", "size", "words"),
    [
        (design(7, 3, 2), 8, "c1 = 7"),
        (design(7, 3, 2), 42, "only 35"),
        (design(16, 6, 2), 8, "C(16,1) = 16"),
        (design(16, 6, 2), 8000, "complement"),
        (oa(2, 100, 2), 100, "Rao's inequality gives |Y| ≥ 101"),
        (oa(2, 9, 4), 80, "256/3"),
        (subspaces(2, 7, 3, 2), 127, "381"),
    ],
)
def test_impossible_has_its_numbers(family, size, words):
    result = find(family, size)
    assert (result.status, result.points) == ("impossible", None)
    assert words in result.reason


def test_fisher_is_tight_on_the_witt_designs_and_never_passes_x():
    assert max(lower_bounds(design(23, 7, 4), 1))[0] == 253
    assert max(lower_bounds(design(24, 8, 5), 1))[0] == 759
    for t, k, v in combinations(range(1, 13), 3):
        for family in (design(v, k, t), design(k, k, t), design(v, t, t)):
            assert all(bound <= family.size for bound, _ in lower_bounds(family, 1))


def test_sizes_go_up_past_what_the_solver_rules_out():
    values = [0, 0, 0, 1, 7, 10, 10]  # The mean is 4, and only 1 and 7 are a pair with it.
    result = find(custom(range(7), [values.__getitem__]))
    assert (result.points, result.lower) == ((3, 4), 2)
    assert "solver's word" in result.reason


def test_constructions_their_translates_and_complements_need_no_solver(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    for size in (9, 18, 72, 81):
        rows = find(oa(3, 4, 2), size).points
        assert len(set(rows)) == size
        assert Counter(row[1:3] for row in rows) == {(a, b): size // 9 for a in range(3) for b in range(3)}
    with pytest.raises(MissingExtraError, match=r"pip install .*\[find\]"):
        find(oa(3, 4, 2), constructions=False)


def test_a_wrong_proposal_is_not_kept():
    search = finding._Run(design(7, 3, 2), None, 1, 0, None)
    search.offer(list(combinations(range(7), 3))[:7], "")
    assert search.best is None


def test_an_interruption_keeps_the_best(monkeypatch):
    def interrupt(self, jobs):
        raise KeyboardInterrupt

    monkeypatch.setattr(finding._Run, "search", interrupt)
    result = find(oa(6, 4, 2))
    assert (result.status, result.lower, result.interrupted) == ("found", 36, True)


def test_no_budget_bad_input_and_limits():
    assert find(design(13, 3, 2), budget=0).status == "unknown"
    for arguments in ({"size": 0}, {"size": 7.0}, {"jobs": 0}, {"budget": -1}):
        with pytest.raises(InputError):
            find(design(7, 3, 2), **arguments)
    with pytest.raises(LimitError, match="lists X"):
        find(design(100, 10, 2))


def test_the_command_writes_what_check_reads(tmp_path, capsys):
    path = str(tmp_path / "Y.txt")
    command = "find design -v 9 -k 3 -t 2 --jobs 2 --json -o"
    assert run([*command.split(), path]) == 0
    result = json.loads(capsys.readouterr().out)
    pairs = [pair for block in result["points"] for pair in combinations(block, 2)]
    assert sorted(pairs) == list(combinations(range(9), 2))
    assert (result["size"], result["lower"]) == ("12", "12")
    assert run(["check", path, "--as", "design"]) == 0


def test_a_target_is_never_rounded():
    rows = matrix([[2**40, 1], [0, -1]]).matrix()
    assert whole_step(rows) == 2
    with pytest.raises(ArithmeticError, match="whole"):
        Equations.of(rows, 1)


@pytest.mark.parametrize("without_presolve", ["solved", "undecided"])
def test_presolve_alone_rules_nothing_out(without_presolve, monkeypatch):
    def solve(self, least, most, cp_model_presolve=True, **parameters):
        return "infeasible" if cp_model_presolve else without_presolve, np.arange(2)

    monkeypatch.setattr(Equations, "solve", solve)
    searcher, _ = searcher_and_step(matrix([[1], [-1], [2], [-2]]))
    assert searcher.run(Attempt("0", 2, 2, 1, uses_group=False)).verdict == without_presolve


@pytest.mark.parametrize("family", [design(100, 10, 2), permutations(12, 2)], ids=str)
def test_a_limit_on_listing_is_not_blamed_on_the_budget(family):
    result = find(family, budget=0)
    assert result.status == "unknown"
    assert "lists X" in result.reason
    assert "budget" not in result.reason


def test_a_given_size_rules_nothing_out():
    size = comb(40, 20) // 2
    family = orbit(range(20), [lambda i: 1 - i if i < 2 else i, lambda i: (i + 1) % 40], size=size)
    assert find(family, 2 * size, budget=0).status == "unknown"
    with pytest.raises(LimitError, match="lists X"):
        find(family, 2 * size)
