"""An author's decoders as evidence, and what orbit evidence proves of c2, c3 and c4."""

import json
import subprocess
import sys
from itertools import combinations

import pytest

from klp_exact import HandProof, analyze, certify, custom, design, ooa, orbit, permutations, polar, subspaces
from klp_exact.certificates.decoders import by_formula
from klp_exact.certificates.words import Words
from klp_exact.conditions.c5_perp_basis.translates import Translates
from klp_exact.conditions.orbits.spinning import spin
from klp_exact.errors import InputError
from klp_exact.families.base import BUILT_IN
from klp_exact.families.designs import DesignFamily
from klp_exact.families.orbits.action import action_of
from klp_exact.linalg import blocks
from klp_exact.search.budget import Budget

TRIPLES = {x: (2, -1, 2)[len({0, 1} & set(x))] for x in combinations(range(5), 3)}


def ends(certificate, name):
    claim = json.loads(certificate.data)["claims"][name]
    return int(claim["lower"]), int(claim["upper"])


def triangles(v, **options):
    """The triples of v points against pairs, by a rotation and a swap."""
    maps = [lambda i: (i + 1) % v, lambda i: {0: 1, 1: 0}.get(i, i)]
    moves = [lambda pair, g=g: tuple(sorted(map(g, pair))) for g in maps]
    return orbit(combinations(range(3), 2), moves, **options)


def window_proof(family):
    m, (decoder,) = by_formula(family)
    label = family._first_point()[-family.t :]
    return HandProof(family, decoders={label: decoder}, m=m)


@pytest.mark.parametrize("sign", [1, -1])
def test_one_decoder_certifies_a_design_of_any_size(sign):
    gamma = {x: sign * a for x, a in TRIPLES.items()}
    made = certify(HandProof(design(10**9, 3, 2), decoders={(0, 1): gamma}, m=6 * sign))
    assert made.evidence == "decoders" and len(made.data) < 2000
    assert (ends(made, "c3")[1], ends(made, "c4")[1]) == (48, 14)
    assert made.existence.multiple_of % analyze(design(10**9, 3, 2)).c1.upper == 0


def test_the_symplectic_space_has_a_small_certificate():
    made = certify(window_proof(polar("symplectic", 2, 5, 3, 1)))
    assert ends(made, "c3")[1] == 392 and "dim V = 1023" in made.proved and len(made.data) < 200_000


@pytest.mark.parametrize("family", [subspaces(2, 5, 2, 1), subspaces(4, 3, 2, 1), ooa(3, 2, 2, 2)], ids=str)
def test_the_intervals_hold_what_the_matrix_gives(family):
    proof = HandProof(family, decoders=family.gamma) if family.name == "ooa" else window_proof(family)
    made, listed = certify(proof), analyze(family, method="generic", budget=0.2)
    assert made.evidence == "decoders" and f"dim V = {listed.dim_V}" in made.proved
    assert ends(made, "c1")[1] % listed.c1.upper == 0 == listed.c1.upper % ends(made, "c1")[0]
    assert ends(made, "c3")[1] >= listed.c3.lower and ends(made, "c4")[1] >= listed.c4.lower


def test_the_points_of_an_orbit_are_words():
    far = {0: 3, 1: 17, 2: 9, 3: 25, 4: 31}
    gamma = {frozenset(combinations(sorted(map(far.get, x)), 2)): a for x, a in TRIPLES.items()}
    made = certify(HandProof(triangles(40), decoders={(3, 17): gamma}, m=6))
    assert made.evidence == "decoders" and ends(made, "c3")[1] == 48


def test_words_are_found_in_a_huge_orbit():
    action = action_of(orbit(range(30), [lambda i: (i + 1) % 90, lambda i: {0: 1, 1: 0}.get(i, i)]))
    assert Words(action).number(dict.fromkeys(range(0, 90, 3), 1)) > 0


def test_a_basis_of_callables_is_stored():
    family = custom(range(3), {"a": lambda x: x == 0, "b": lambda x: x > 0, "one": lambda x: 1})
    basis = {"one": lambda x: 1, "a": lambda x: x == 0}
    made = certify(HandProof(family, basis=basis, decoders={"one": {1: 1}, "a": {0: 1, 1: -1}}))
    assert "basis" in json.loads(made.data)["instance"] and ends(made, "c4") == (2, 2)


@pytest.mark.parametrize("wrong", [{"m": 5}, {"m": 6, "c4": 13}, {"m": 6, "c1": 1}])
def test_a_refuted_proof_gets_no_certificate(wrong):
    with pytest.raises(InputError, match=r"refuted at the step .* no certificate"):
        certify(HandProof(design(50, 3, 2), decoders={(0, 1): TRIPLES}, **wrong))


def test_the_command_keeps_the_claims_about_the_family(tmp_path):
    (tmp_path / "own.py").write_text(
        "from klp_exact import *\ndef proof(m):\n"
        f"    return HandProof(design(7, 3, 2), decoders={{(0, 1): {TRIPLES}}}, m=m)\n"
    )
    for m, status in ((5, 1), (6, 0)):
        words = ["certify", "own.py:proof", "-p", f"m={m}", "-o", "c.json", "--budget", "0.1"]
        done = subprocess.run([sys.executable, "-m", "klp_exact", *words], cwd=tmp_path, check=False)
        assert done.returncode == status and (tmp_path / "c.json").exists() == (status == 0)
    claims = json.loads((tmp_path / "c.json").read_text())["claims"]
    assert "smith" in claims and claims["c4"]["upper"] == "14"


@pytest.mark.parametrize("family", [design(9, 3, 2), triangles(7), triangles(5), ooa(2, 2, 2, 2)], ids=str)
def test_orbit_evidence_proves_c4(family):
    made = certify(family, evidence="orbit", budget=0.3)
    assert ends(made, "c4")[1] == analyze(family, method="generic", budget=0.3).c4.lower
    assert (
        "c4" not in json.loads(certify(family, evidence="orbit", budget=0, format_version=2).data)["claims"]
    )


def test_orbit_evidence_proves_c4_of_a_chosen_basis():
    row = {("point", 0): 1, ("point", 1): 1, ("all", 0): 1}
    maps = [lambda i: (i + 1) % 5, lambda i: {0: 1, 1: 0}.get(i, i)]
    moves = [lambda a, g=g: (a[0], g(a[1])) if a[0] == "point" else a for g in maps]
    family = orbit(row, moves, basis=[("point", i) for i in range(5)])
    assert (
        ends(certify(family, evidence="orbit", budget=0.2), "c4")[1] >= analyze(family, budget=0.2).c4.lower
    )


@pytest.mark.parametrize("row", [{0: 7, 1: 7, 2: 4, 3: 4}, {0: 1, 1: 1, 4: 5, 5: 5, 6: 2, 7: 2}])
def test_orbit_evidence_shifts_and_chooses_columns_for_c2(row):
    maps = [lambda i: (i + 1) % 4, lambda i: {0: 1, 1: 0}.get(i, i)]
    row = row | ({8: 1, 9: 1, 10: 9, 11: 9} if 4 in row else {})
    family = orbit(row, [lambda i, g=g: i - i % 4 + g(i % 4) for g in maps])
    assert ends(certify(family, evidence="orbit", budget=0.1), "c2") == (1, 1)


def test_orbit_evidence_leaves_out_high_columns():
    row = {0: 1, 1: 3, 2: 9, 3: 1}
    family = orbit(row, [lambda i: i - i % 3 + (i + 1) % 3])
    made = certify(family, evidence="orbit", budget=0.1)
    assert ends(made, "c2") == (1, 1) and "columns" in json.loads(made.data)["evidence"]["c2"]


def test_a_descent_gives_a_whole_basis_of_relations():
    closure = spin(action_of(subspaces(2, 5, 2, 1)))
    found = list(Translates(closure, Budget(10)).bounds())[-1].proof
    vectors = blocks.from_sparse_rows(found.vectors, len(found.words) + 1)
    assert blocks.to_flint(vectors).rank() == len(found.vectors) == len(found.words) + 1 - 31


def test_a_small_budget_still_reaches_the_cubes():
    assert ends(certify(permutations(6, 2), budget=0.3), "c3") == (8, 8)


def test_a_gap_names_both_numbers():
    notes = certify(design(12, 5, 3), evidence="orbit", budget=0.1).notes
    assert any("c4 is certified only within [30, 147]: `klp analyze` gives 147" in note for note in notes)


def test_a_new_built_in_family_needs_no_parameter_named_k_or_t(monkeypatch):
    class Triples(DesignFamily):
        name = "triples"
        parameters = property(lambda self: {"points": self.v})

    monkeypatch.setitem(BUILT_IN, "triples", Triples)
    certificate = certify(Triples(6, 3, 2), evidence="orbit", budget=0.1)
    assert ends(certificate, "c4")[1] == sum(map(abs, TRIPLES.values()))
