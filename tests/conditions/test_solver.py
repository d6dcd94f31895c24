"""The solver computes what is asked for and no more, and says what each end rests on."""

import json
import pickle
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import klp

from klp_exact import InputError, LimitError, analyze, claim, design, matrix, ooa, orbit
from klp_exact.conditions.solver import solver_for
from klp_exact.search.budget import Budget
from klp_exact.sweeps.refining import narrowed

CONDITIONS, ORBIT = "klp_exact.conditions", "klp_exact.conditions.routes.orbit"
SEARCHES = ["c2_symmetry.transitivity.decide_symmetry", "c4_bounded_basis.search_c2"]
SEARCHES += ["c5_perp_basis.least.search_c3", "decoders.DecoderSearch", "routes.generic.c1_witness"]
ROUTES = ("generic", "orbit", "structured")
KEYS = ["size_X", "dim_V", "dim_V_perp", "smith", "lattice_equality", "conditions"]
KEYS += ["c1", "c2", "c3", "c4", "existence", "threshold", "paper"]
FANO = ["analyze", "design", "-v", 7, "-k", 3, "-t", 2]


@pytest.fixture
def no_searches(monkeypatch):
    for name in ("c2_on_orbit", "c3_on_orbit", "c4_of_functions"):
        monkeypatch.setattr(f"{ORBIT}.{name}", lambda *_, **__: pytest.fail("nobody asked for this"))
    for name in SEARCHES:
        monkeypatch.setattr(f"{CONDITIONS}.{name}", lambda *_: pytest.fail("nobody asked for this"))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.sampled_from(ROUTES), st.sets(st.sampled_from(KEYS), min_size=1, max_size=3))
def test_only_gives_the_named_part_of_the_whole(method, names):
    family = ooa(2, 3, 1, 2)
    whole, part = analyze(family, method=method).to_json(), analyze(family, method=method, only=names)
    assert {key: value for key, value in part.to_json().items() if key in KEYS} == {
        key: whole[key] for key in names
    }
    assert repr(part).startswith(f"{family}: {method} route")


@pytest.mark.parametrize("method", ROUTES)
def test_the_lattice_needs_no_search(method, no_searches):
    result = analyze(design(7, 3, 2), method=method, only="dim_V, smith,c1,C1")
    assert (result.dim_V, result.smith, result.c1) == (21, {1: 15, 2: 5, 6: 1}, 7)
    assert (result.c3, result.existence, result.why_no_c4, [*result.conditions]) == (None, None, None, ["C1"])
    assert claim(design(7, 3, 2), "c1 == 7 and smith_max == 6 and dim_V_perp == 14", method=method)


def test_the_lattice_loads_no_search():
    script = """
import sys
from klp_exact import analyze, claim, matrix
family = matrix([[1, 0], [1, 2], [1, 5]])
assert analyze(family, only="dim_V,smith,c1").c1 == 3 and claim(family, "dim_V == 2")
assert not {"scipy.linalg", "igraph", "klp_exact.search.moves"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], text=True, capture_output=True)
    assert done.returncode == 0, done.stderr


def test_the_order_of_the_questions_does_not_change_the_bounds():
    def intervals(names):
        solver = solver_for(matrix([[1, x, x**2, x**3] for x in range(14)]), "generic", Budget(0.01))
        return {name: solver.bounds(name).interval for name in names}

    assert intervals(["c4", "c3", "c2"]) == intervals(["c2", "c3", "c4"])


def test_the_witness_of_c1_is_made_on_demand_and_survives_a_pickle():
    family = design(7, 3, 2)
    witness = pickle.loads(pickle.dumps(analyze(family, method="generic", only="c1").c1)).witness
    rows = family.matrix().toarray()
    assert sum(n * rows[x] for x, n in witness.items()).tolist() == [1] * 21


@pytest.mark.parametrize("only", ["c5", "", "dim_V,", [], [1], 7, [["c1"]]])
def test_an_unknown_name_is_refused(only):
    with pytest.raises(InputError, match="only takes names among dim_V, smith, c1"):
        analyze(design(7, 3, 2), only=only)


def test_a_wrong_size_is_refused_without_a_search(no_searches):
    generators = [lambda i: (i + 1) % 30, lambda i: {0: 1, 1: 0}.get(i, i)]
    with pytest.raises(InputError, match="size must be"):
        analyze(orbit(range(10), generators, size=30_045_016), method="orbit", only="c1")


def test_each_end_says_what_it_rests_on():
    reasons = analyze(design(7, 3, 2), method="generic").to_json()["rests_on"]
    assert [*reasons] == ["c1", "c2", "c3", "c4"]
    assert reasons["c3"] == {"lower": "a function outside V that is near to V", "upper": "a basis of V⊥"}
    assert analyze(design(7, 3, 2)).to_json()["rests_on"]["c3"]["lower"] == "a proven formula"


def test_a_refined_row_keeps_the_reason_of_each_end_that_it_keeps():
    good, rough = (analyze(design(7, 3, 2), method="generic", budget=b).to_json() for b in (10, 0))
    assert rough["rests_on"] != good["rests_on"]
    assert narrowed(good, rough)["rests_on"]["c3"] == good["rests_on"]["c3"]
    del good["rests_on"]
    assert narrowed(good, rough)["rests_on"]["c3"]["lower"] == "an earlier run"


def test_a_late_refusal_gives_what_was_known(monkeypatch):
    def refuse(*_):
        raise LimitError("too large")

    monkeypatch.setattr(f"{CONDITIONS}.c5_perp_basis.least.search_c3", refuse)
    with pytest.raises(LimitError, match=r"too large.*dim V = 21, c1 = 7; --only dim_V,smith,c1"):
        analyze(design(7, 3, 2), method="generic")
    _, stdout, _ = klp(*FANO, "--method", "generic", "--json")
    assert json.loads(stdout).items() >= {"dim_V": "21", "stopped": True}.items()


@pytest.mark.parametrize(("word", "route"), [("explicit", "generic"), ("rules", "structured")])
def test_the_command_takes_only_and_the_words_for_evidence(word, route):
    status, stdout, _ = klp(*FANO, "--method", word, "--only", "dim_V", "--only", "c1", "--json")
    result = json.loads(stdout)
    assert (status, result["method"], [key for key in result if key in KEYS]) == (0, route, ["dim_V", "c1"])
