"""Decoders checked on their supports, against the check on a list of X and against brute force."""

import json
from dataclasses import replace
from itertools import combinations, permutations
from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import klp

import klp_exact
from klp_exact import HandProof, InputError, analyze, check_proof, design, oa, ooa, orbit, product, subspaces
from klp_exact.families.orbits import label_closure


def pairs(block):
    return frozenset(map(frozenset, combinations(block, 2)))


def symmetric(v):
    moves = [lambda i: (i + 1) % v, lambda i: {0: 1, 1: 0}.get(i, i)]
    return [lambda label, move=move: frozenset(map(move, label)) for move in moves]


def triples(pair, v=7, weights=(2, -1, 2)):
    """The decoder of a pair by triples, with m = 6."""
    window = sorted([*pair, *[i for i in range(min(v, 9)) if i not in pair][:3]])
    return {x: weights[len(set(x) & set(pair))] for x in combinations(window, 3)}


def own_triples(v, **changes):
    decoder = {pairs(x): weight for x, weight in triples((0, 1)).items()} | changes.pop("extra", {})
    family = orbit(pairs(range(3)), symmetric(v))
    return HandProof(family, decoders={frozenset({0, 1}): decoder}, m=6, **changes)


def checked(proof, method="auto", **changes):
    result = check_proof(replace(proof, **changes), budget=0.2, method=method)
    json.dumps(result.to_json())
    assert result.verdict in repr(result)
    return result


SMALL = HandProof(design(7, 3, 2), decoders={(2, 5): triples((2, 5))}, m=6)


@pytest.mark.parametrize(
    "proof",
    [
        HandProof(design(7, 3, 2), decoders=triples, m=6),
        *(
            HandProof(f, decoders=f.gamma)
            for f in (ooa(3, 2, 2, 2), oa(2, 4, 2), product([2, 3, 4], [[0, 1], [2]]))
        ),
    ],
)
def test_what_the_decoders_yield_agrees_with_the_matrix(proof):
    local, truth = (
        checked(proof, "orbit").instances[0].local,
        analyze(proof.family, method="generic", budget=0),
    )
    assert local.dim_V == truth.dim_V and local.c1_multiple % truth.c1.upper == 0
    listed = checked(proof, "generic", c3=local.c3, c4=local.c4).instances[0]
    assert listed.local is None and listed.verdict == "holds"
    assert listed.slack["c4"].reached == local.c4 and listed.slack["c3"].reached <= local.c3


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.tuples(*[st.integers(-1, 1)] * 3), st.integers(1, 2))
def test_both_checks_give_one_verdict(error, scale):
    weights = [scale * w + e for w, e in zip((2, -1, 2), error, strict=True)]
    proof = HandProof(design(6, 3, 2), decoders=lambda a: triples(a, 6, weights), m=6 * scale)
    assert checked(proof, "orbit").verdict == checked(proof, "generic").verdict


def test_a_design_at_size():
    result = checked(SMALL, family=design(10**20, 3, 2), decoders=triples, c3=8)
    local = result.instances[0].local
    assert result and not result.assumptions and "Only the decoder of (0, 1) was checked" in repr(result)
    assert (local.dim_V, local.c4, local.c3) == (comb(10**20, 2), 14, 6 + 3 * 14)
    assert result.existence.multiple_of == local.c1_multiple


def test_subspaces_at_size_and_a_slip():
    def proof(weight):
        padded = [tuple(row + (0,) * 26 for row in x) for x in subspaces(2, 4, 3, 1).points()]
        line = ((1,) + (0,) * 29,)
        return HandProof(
            subspaces(2, 30, 3, 1),
            decoders={line: {x: weight if x[:1] == line else -3 for x in padded}},
            m=28,
        )

    assert checked(proof(4), c4=52).instances[0].local.dim_V == 2**30 - 1
    assert checked(proof(8)).counterexample["values"]["pairing"] == "56"


@pytest.mark.parametrize(
    ("changes", "step", "reason"),
    [
        ({"m": 3}, "decoding", "the function (2, 5) to 6, not 3"),
        ({"m": 0}, "decoding", "m is 0"),
        ({"decoders": {}}, "decoding", "has no decoder"),
        ({"decoders": {(5, 2): triples((2, 5))}}, "decoding", "no point of it has that label"),
        ({"decoders": {(0, 1): {(0, 1, 2): 6}}}, "decoding", "the function (0, 2) to 6, not 0"),
        ({"decoders": {(0, 1): {(0, 1, 1000): 6}}}, "decoding", "not a point of X"),
        ({"c4": 13}, "c4", "ℓ1 norm 14"),
        ({"c3": 7}, "c3", "the least c3 is 8"),
        ({"c2": 0}, "c2", "the least c2 is 1"),
        ({"c1": 1}, "c1", "not 1"),
        ({"c1_divides": 166500}, "c1_divides", "multiple"),
        ({"c1_divides": 0}, "c1_divides", "multiple"),
    ],
)
def test_each_false_assertion_is_refuted_at_size(changes, step, reason):
    found = checked(SMALL, family=design(1000, 3, 2), **changes).counterexample
    assert found["step"] == step and reason in found["reason"]


def test_each_orbit_of_an_arrays_labels_needs_a_decoder():
    family = ooa(3, 50, 2, 2)
    labels = [(), ((4, 2),), ((9, 1),), ((2, 1), (3, 2)), ((2, 2), (8, 1))]
    assert checked(HandProof(family, decoders={b: family.gamma(b) for b in labels}, c1=9))
    for left_out in labels:
        decoders = {b: family.gamma(b) for b in labels if b != left_out}
        assert "has no decoder" in checked(HandProof(family, decoders=decoders)).counterexample["reason"]


@pytest.mark.parametrize("method", ["auto", "generic", "orbit", "structured"])
def test_a_route_settles_what_the_decoders_do_not(method):
    for proof in (SMALL, HandProof(SMALL.family, m=6)):
        assert checked(proof, method, c1=7, c1_divides=7, c3=60)
        assert checked(proof, method, c1=14).verdict == checked(proof, method, m=4).verdict == "refuted"
    assert checked(HandProof(klp_exact.permutations(4, 1)), method).counterexample["step"] == "basis"


def test_a_users_orbit_is_checked_whole_within_the_limits():
    result = checked(own_triples(60))
    assert result and result.existence.covers_distinct is None
    path = frozenset(map(frozenset, [(0, 1), (1, 2), (2, 3)]))
    assert "not a point of X" in checked(own_triples(60, extra={path: 1})).counterexample["reason"]
    two_orbits = orbit({0: 1, "a": 0}, [{0: 1, 1: 0, "a": "a"}.get])
    assert (
        "'a' has no decoder"
        in checked(HandProof(two_orbits, decoders={0: {frozenset({0}): 1}})).counterexample["reason"]
    )


def test_past_the_limits_the_assumptions_are_listed(monkeypatch):
    monkeypatch.setattr(label_closure, "MAX_LABELS", 100)
    result = checked(own_triples(60, c4=14))
    assert (result.verdict, len(result.to_json()["assumptions"]), result.existence) == ("undecided", 3, None)
    assert {step.status for step in result.steps} == {"checked"}
    assert checked(own_triples(60, c3=5)).verdict == "undecided"
    assert checked(own_triples(60), m=5).verdict == "refuted"
    assert checked(own_triples(60, extra={pairs((0, 1)): 1})).verdict == "refuted"


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.permutations(range(6)), max_size=2), st.lists(st.integers(0, 2), min_size=5, max_size=5))
def test_membership_agrees_with_the_list(generators, values):
    values = [2, *values]
    family = orbit(dict(enumerate(values)), [g.__getitem__ for g in generators])
    locality, points = family._locality(), set(family.points())
    for other in set(permutations(values)):
        point = frozenset((a, value) for a, value in enumerate(other) if value)
        assert (locality.member(point) is not None) == (point in points)


def test_a_basis_among_the_labels():
    # X is the four unit vectors, and "sum" is the sum of the other functions.
    family = orbit([0, "sum"], [lambda a: a if a == "sum" else (a + 1) % 4], basis=[0, 1, 2, 3])
    proof = HandProof(family, decoders={2: {frozenset({2, "sum"}): 1}})
    assert checked(proof).instances[0].local.basis == (0, 1, 2, 3)
    assert "has no decoder" in checked(proof, basis=[0, 1, 2]).counterexample["reason"]
    short = {"sum": {frozenset({2, "sum"}): 1}}
    assert checked(proof, "orbit", basis=["sum"], decoders=short).counterexample["step"] == "basis"
    assert analyze(family, method="generic").c4 == 1
    for basis in (["nothing"], [0, 0], {"f": 1}, 3):
        with pytest.raises(InputError, match="basis"):
            orbit([0], [], basis=basis)


def test_the_command_takes_a_method(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text(
        "from klp_exact import *\ndef proof(n):\n    return HandProof(oa(2, n, 2), c1_divides=8)\n"
    )
    runs = [
        klp("proof", f"{file}:proof", "-p", "n=90", "--method", m, "--json")
        for m in ("structured", "generic")
    ]
    assert [run.status for run in runs] == [0, 3]
    assert json.loads(runs[0].stdout)["assumptions"] == []


@pytest.mark.parametrize("v", [5, 500])
def test_a_callback_with_two_parameters_is_the_users_slip(v):
    with pytest.raises(InputError, match="decoders must be a function of one argument"):
        check_proof(HandProof(design(v, 3, 2), decoders=lambda a, b: {}))
    with pytest.raises(InputError, match="must be a function of one argument, the whole point"):
        check_proof(HandProof(design(5, 2, 1), basis={0: lambda a, b: 1}))


def test_an_orbit_past_the_quick_listing_may_hold_every_function(monkeypatch):
    monkeypatch.setattr("klp_exact.families.orbits.family.QUICK_POINTS", 2)
    proof = HandProof(orbit({0}, [lambda i: (i + 1) % 5]), decoders={0: {frozenset({0}): 1}})
    (check,) = check_proof(proof, method="orbit").instances
    assert check.why_no_existence == "V holds every function on X, so the only Y is X itself"
