"""Decoders by types, against the definition of a decoder and the known weights."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import klp

from klp_exact import HandProof, KLPError, check_proof, custom, decoder, design, oa, orbit, subspaces
from klp_exact.claims.predicates import predicate
from klp_exact.claims.values import point
from klp_exact.errors import InputError, LimitError
from klp_exact.guessing import decoders


def is_value(formula, value, **parameters):
    return predicate(f"({formula}) == {value}", "", parameters).decide(lambda name: point(parameters[name]))


def test_the_table_of_subspaces():
    found = json.loads(
        klp(*["decoder", "subspaces", "-q", "2", "-n", "5", "-k", "3", "-t", "2", "--json"]).stdout
    )
    assert (found["m"], found["norm"], found["basis"], found["other_labels"]) == ("168", "696", None, [])
    assert {(each["weight"], each["count"]) for each in found["types"]} == {
        ("24", "7"),
        ("-4", "84"),
        ("3", "64"),
    }


@settings(max_examples=10, deadline=None, derandomize=True, database=None)
@given(st.integers(2, 4), st.integers(0, 2), st.integers(0, 14))
def test_a_decoder_meets_the_definition(k, spare, position):
    pairs = list(combinations(range(k + 2 + spare), 2))
    label = pairs[position % len(pairs)]
    found = decoder(design(k + 2 + spare, k, 2), label=json.dumps(label))
    for pair in pairs:
        total = sum(weight for block, weight in found.weights.items() if {*pair} <= {*block})
        assert total == found.m * (pair == label)
    assert found.norm == sum(map(abs, found.weights.values()))


@pytest.mark.parametrize(
    "family",
    [
        design(9, 3, 2),
        subspaces(3, 4, 3, 1),
        subspaces(2, 5, 3, 2),
        orbit({0: 2, 1: 1}, [lambda i: (i + 1) % 5]),
    ],
)
def test_the_orbit_route_gives_the_points_of_the_family(family):
    found = decoder(family, method="orbit")
    assert set(found.weights) <= set(family.points())
    assert check_proof(HandProof(family, decoders={found.label: found.weights}, m=found.m))


def test_wrong_weights_are_not_shown(monkeypatch):
    honest = decoders.typed_decoder
    monkeypatch.setattr(decoders, "typed_decoder", lambda *given: replace(honest(*given), m=5))
    with pytest.raises(KLPError, match="not a decoder"):
        decoder(design(5, 3, 2))


def test_formulas_hold_on_a_larger_design_and_where_weights_vanish():
    result = decoder("design", {"v": "4..10", "k": "2..8", "t": 2}, where="v == k + 2")
    known = [Fraction(2, 40 * 39), Fraction(-38, 40 * 39), Fraction(38, 40)]
    assert all(is_value(*pair, v=42, k=40, t=2) for pair in zip(result.formulas, known, strict=True))
    assert (result.agreeing, result.left_out) == ([{"v": 4, "k": 2, "t": 2}], [])


def test_an_instance_with_other_types_is_left_out():
    result = decoder(
        "design", {"v": "3..9", "k": "2..8", "t": "1..2"}, where="v == k + t and (t < 2 or k == 3)"
    )
    assert is_value(result.formulas[1], Fraction(-19, 20), v=21, k=20, t=1)
    assert [case["parameters"] for case in result.left_out] == [{"v": 5, "k": 3, "t": 2}]


def test_a_basis_of_its_own_needs_a_list():
    with pytest.raises(LimitError, match="take a smaller instance"):
        decoder(oa(2, 40, 2))


def test_too_few_instances_get_no_formula():
    outcome = klp(*["decoder", "design", "-v", "5..6", "-k", "3", "-t", "2", "--json"])
    assert (outcome.status, json.loads(outcome.stdout)["formulas"]) == (3, [None] * 3)


def test_dependent_functions_get_a_basis_with_the_chosen_label():
    functions = {"low": lambda x: x < 2, "high": lambda x: x >= 2, "one": lambda x: 1}
    found = decoder(custom(range(4), functions), label="one")
    assert found.basis == ["low", "one"]
    assert "dependent" in repr(found)
    assert check_proof(HandProof(custom(range(4), functions, basis=found.basis)))
    sums = [sum(w * functions[b](x) for x, w in found.weights.items()) for b in found.basis]
    assert sums == [0, found.m]


def test_other_orbits_are_named():
    found = decoder(oa(3, 3, 2))
    assert [len(label) for label in found.other_labels] == [1, 2]
    assert "ask for the label" in repr(found) and "--label" not in repr(found)


def test_a_user_names_the_types(tmp_path):
    (file := tmp_path / "mine.py").write_text(
        "def meet(x, a):\n    return len({*x} & {*a}) if max(x) < 5 else None\n"
        "def slip(x, a):\n    return x[9]\n"
    )
    words = ["decoder", "design", "-v", "7", "-k", "3", "-t", "2", "--json", "--types"]
    found = json.loads(klp(*words, f"{file}:meet").stdout)
    assert {each["name"]: each["weight"] for each in found["types"]} == {"2": "2", "1": "-1", "0": "2"}
    outcome = klp(*words, f"{file}:slip")
    assert outcome.status == 2
    assert "line 4: IndexError" in outcome.stderr


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"label": (0, 9)}, InputError, "label must name"),
        ({"label": "(("}, InputError, "label must name"),
        ({"types": len}, InputError, "two arguments"),
        ({"types": lambda x, a: [1]}, InputError, "must return a name"),
        ({"types": lambda x, a: 1}, LimitError, "constant on your types"),
        ({"method": "structured"}, InputError, "method must be"),
        ({"where": "v > 5"}, InputError, "no instance"),
    ],
)
def test_bad_input(keywords, error, words):
    with pytest.raises(error, match=words):
        decoder("design", {"v": 5, "k": 3, "t": 2}, **keywords)
