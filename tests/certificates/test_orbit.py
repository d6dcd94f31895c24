"""Orbit evidence, against the whole matrix. The files in data/certificates-v2 are never remade."""

import json
import random

import pytest
from certificates.test_mutations import (
    DROP,
    assert_true,
    changed,
    dense,
    function,
    is_number,
    lattice,
    places,
    replacements,
    rows_of,
    vectors,
    verdict,
)
from certificates.test_spec import VALIDATOR
from certificates.test_version_2 import PERMANENT, load
from flint import fmpz_mat

from klp_exact import (
    InputError,
    certify,
    checker,
    design,
    matrix,
    ooa,
    orbit,
    permutations,
    product,
    subspaces,
    verify,
)
from klp_exact.certificates import explicit
from klp_exact.certificates.words import words_json
from klp_exact.families.orbits.action import action_of

NAMES = sorted(path.name for path in PERMANENT.glob("orbit-*.json"))


def images(row, generators):
    rows = [tuple(row)]
    for known in rows:
        for g in generators:
            if (new := tuple(known[g.index(j)] for j in range(len(g)))) not in rows:
                rows.append(new)
    return rows


def assert_true_of_every_row(document):
    instance = document["instance"]
    if instance["family"] == "orbit":
        width = instance["parameters"]["columns"]
        rows = images(dense([instance["row"]], width)[0], instance["generators"])
        shape = {"rows": len(rows), "columns": width}
        instance = {"family": "matrix", "parameters": shape, "matrix": vectors(*rows)}
    assert_true({"instance": instance, "claims": document["claims"]})


def test_the_fixtures_use_every_field():
    keys = {path[-1] for name in NAMES for path, value in places(load(name)) if value}
    assert keys >= {"row", "generators", "label", "elements", "words", "order", "seed", "labels", "weights"}


@pytest.mark.parametrize("name", NAMES)
def test_an_accepted_mutant_is_true(name):
    document = load(name)
    assert_true_of_every_row(document)
    for path, value in places(document):
        if {"lattice", "hermite"} & set(path[:-1]):  # as in version 1, and mutated there
            continue
        for other in [*replacements(value), *["orbit"] * isinstance(value, str)]:
            mutant = changed(document, path, other)
            if verdict(mutant)[0] == 0 and path[0] != "evidence":
                assert_true_of_every_row(mutant)
        if (type(value) is int or is_number(value)) and "label" not in path:
            assert verdict(changed(document, path, 1.5))[0] == 2, path


@pytest.mark.parametrize("name", NAMES)
def test_no_change_to_the_evidence_proves_a_false_c3(name):
    document = load(name)
    low, high = (int(document["claims"]["c3"][end]) for end in ("lower", "upper"))
    for lower, upper in [(high + 1, 10**9), *[(0, low - 1)] * (low > 0)]:
        false = changed(document, ("claims",), {"c3": {"lower": str(lower), "upper": str(upper)}})
        assert verdict(false)[0] == 1
        for path, value in places(false["evidence"]):
            if path[0] in ("c3", "words", "elements"):
                for other in replacements(value):
                    assert verdict(changed(false, ("evidence", *path), other))[0] != 0, path


@pytest.mark.parametrize(
    ("name", "place", "value"),
    [
        ("design", "version", 1),
        ("own", "version", 1),
        ("own", "instance.row", DROP),
        ("own", "instance.generators", [["0"]]),
        ("own", "instance.basis", []),
        ("own", "evidence", {"kind": "explicit", "lattice": lattice("", [], [])}),
        ("design", "instance", {"family": "matrix", "parameters": {"rows": 1, "columns": 0}, "matrix": [[]]}),
        ("design", "instance.generators", []),
        ("design", "evidence.elements", [[0]]),
        ("design", "evidence.words", DROP),
        ("design", "evidence.c4", {}),
        ("design", "evidence.c3.order", DROP),
        ("design", "evidence.c3.dual", {}),
        ("design", "evidence.c3.seed.denominator", "0"),
        ("design", "evidence.c3.seed.labels", [-1]),
    ],
)
def test_schema_and_checker_both_refuse(name, place, value):
    mutant = changed(load(f"orbit-{name}.json"), place.split("."), value)
    assert (VALIDATOR.is_valid(mutant), verdict(mutant)[0]) == (False, 2)


def by_hand(row, generators, words, claims, **sections):
    own = {"parameters": {"columns": len(row)}, "row": vectors(row)[0], "generators": generators}
    evidence = {"kind": "orbit", "elements": [], "words": words, **sections}
    head = {"format": "klp-certificate", "version": 2}
    return head | {"instance": {"family": "orbit", **own}, "claims": claims, "evidence": evidence}


def signs(claims, **sections):
    """The rows (1, −1) and (−1, 1), whose V has no constants."""
    return by_hand([1, -1], [[1, 0]], [[0, 0]], claims, lattice=lattice("1", [[1]], [[1]]), **sections)


RANK, FIRST = {"dim_V": "1"}, lattice("1", [[1]], [[1]])
C3 = {"c3": {"lower": "2", "upper": "2"}}
SUM = {"basis": vectors([1, 1]), "modulus": 2, "order": [0, 1]}
SEED = {"labels": [0], "value": "1", "weights": vectors([1]), "constant": "0", "denominator": "2"}
C1 = {"multiple": "1", "combination": [[0, "1"]], "functional": function(0)}
FORGERIES = [
    ("out of Ω", by_hand([1, 0], [[1, 0]], [], RANK, lattice=FIRST)),
    ("same row", by_hand([1, 1], [[1, 0]], [[0, 0]], RANK, lattice=FIRST)),
    ("not a permutation", by_hand([1, 0], [[0, 0]], [], RANK, lattice=FIRST)),
    ("do not prove |X|", signs({"size_X": "2"})),
    ("do not prove dim V⊥", signs({"dim_V_perp": "-1"})),
    ("no evidence for decoders", signs({"c4": C3["c3"]})),
    ("(C1) is not", signs({"conditions": {"C1": "holds"}})),
    ("times the mean", signs({"c1": {"lower": "1", "upper": "1"}}, c1=C1)),
    ("not in V⊥", signs(C3, c3=SUM | {"basis": vectors([1, -1])})),
    ("1 vectors, not 0", signs(C3, c3=SUM | {"basis": []})),
    ("not a permutation", signs(C3, c3=SUM | {"order": [0, 0]})),
    ("has a constant", signs(C3, c3=SUM | {"seed": SEED | {"constant": "1"}})),
    ("lies in V", signs(C3, c3=SUM | {"seed": SEED | {"value": "7"}})),
]


@pytest.mark.parametrize(("reason", "document"), FORGERIES)
def test_forged_evidence(reason, document):
    status, message = verdict(document)
    assert (status, reason in message) == (1, True), message


def test_files_by_hand():
    assert verdict(signs(C3, c3=SUM | {"seed": SEED})) == (0, "")
    zero = {"lattice": lattice("", [], []), "c3": {"basis": vectors([1]), "modulus": 2, "order": [0]}}
    claims = {key: {"lower": "1", "upper": "1"} for key in ("c2", "c3")}
    assert verdict(by_hand([0], [], [], claims, **zero)) == (0, "")


def test_a_span_that_is_closed_over_the_rationals_only_is_rejected():
    """(2, 0, 1) and its two turns span ℚ³, but a swap leaves their lattice."""
    turn = orbit({0: 2, 2: 1}, [lambda i: (i + 1) % 3])
    document = json.loads(certify(turn, evidence="orbit", matrix_only=True).data)
    document["instance"]["generators"].append([1, 0, 2])
    assert "out of Ω" in verdict(document)[1]


FAMILIES = [
    *(design(6, 3, 2), design(3, 3, 1), permutations(4, 2), ooa(3, 2, 2, 1), product([2, 3, 2], [[0], [1]])),
    *(subspaces(2, 4, 3, 2), subspaces(3, 3, 2, 2), subspaces(4, 3, 2, 1), subspaces(9, 2, 1, 1)),
]


@pytest.mark.parametrize("family", FAMILIES, ids=str)
def test_the_checkers_generators_reach_exactly_the_rows_of_the_package(family):
    rows, ours = (
        rows_of(family),
        [g.tolist() for g in family._checker_generators(action_of(family).generators)],
    )
    prover = checker.check(certify(family, evidence="orbit", matrix_only=True).data)[2]
    assert set(images(rows[0], prover.generators)) == set(map(tuple, rows))
    assert prover.generators == ours or family.size == 1
    assert (dense(prover.A[:1], prover.width), prover.points) == (rows[:1], len(rows))


@pytest.mark.parametrize("seed", range(12))
def test_random_groups_and_rows(seed):
    generator = random.Random(seed)
    row = [generator.choice([0, 1, 1, 2, -3, 10**20]) for _ in range(3)] + [generator.choice([1, -1, 2])]
    generators = [generator.sample(range(4), 4) for _ in range(1 + seed % 2)]
    family = orbit(dict(enumerate(row)), [g.__getitem__ for g in generators])
    document = json.loads(certify(family, evidence="orbit", budget=0.02).data)
    VALIDATOR.validate(document)
    H = fmpz_mat([list(each) for each in images(row, generators)]).hnf()
    assert dense(document["claims"]["hermite"], 4) == [each for each in H.tolist() if any(each)]
    whole = json.loads(certify(family, evidence="explicit", budget=0.02).data)["claims"]
    for key in ("smith", "lattice_equality", "conditions", "c1"):
        assert document["claims"][key] == whole[key]
    for key in ("c2", "c3"):
        ends = [document["claims"][key], whole[key]]
        assert max(int(each["lower"]) for each in ends) <= min(int(each["upper"]) for each in ends)


def test_products_of_elements_become_quotients():
    a, b = [1, 2, 3, 0], [0, 2, 1, 3]
    section = words_json([(0, 1), (~2, 1), (1, ~0)], [(element, 0) for element in range(5)], 2)
    pairs, numbers = section["elements"], [element for element, _ in section["words"]]
    elements = [a, b]
    for x, y in pairs:
        elements.append([elements[x][elements[y].index(j)] for j in range(4)])
    ab = [a[j] for j in b]
    expected = [a, b, ab, [ab.index(j) for j in b], [b[a.index(j)] for j in range(4)]]
    assert [elements[number] for number in numbers] == expected


def test_certify_chooses_orbit_evidence_only_when_it_must():
    large = certify(design(40, 20, 1), budget=0.05)
    assert (large.evidence, large.proved[0], "c1 = 2" in large.proved) == (
        "orbit",
        "|X| = 137846528820",
        True,
    )
    assert json.loads(certify(design(5, 2, 1), matrix_only=True).data)["version"] == 1
    assert certify(ooa(2, 20, 2, 1)).evidence == "rules"
    halves = certify(orbit(range(20), [lambda i: (i + 1) % 40, lambda i: 1 - i if i < 2 else i]), budget=0.05)
    assert halves.evidence == "orbit" and "dim V = 40" in halves.proved
    with pytest.raises(InputError, match="orbit evidence is for"):
        certify(matrix([[1]]), evidence="orbit")


def test_certify_takes_orbit_evidence_where_it_proves_more(monkeypatch):
    assert certify(permutations(4, 1), budget=0.5).evidence == "explicit"
    monkeypatch.setattr(explicit, "MAX_BASIS_POINTS", 10)
    certificate = certify(permutations(4, 1), budget=0.5)
    assert (certificate.evidence, certificate.proved[-1]) == ("orbit", "c3 = 4")
    assert certify(design(6, 3, 1), budget=0.05).evidence == "explicit"  # it proves more of c4


def test_the_lattice_evidence_keeps_to_rows_whose_images_are_known():
    """Under the Mathieu group M12 this row leaves a core, for which other rows of Ω would be handier."""
    generators = [
        [*range(1, 11), 0, 11],
        [0, 1, 6, 9, 5, 3, 10, 2, 8, 4, 7, 11],
        [11, 10, 5, 7, 8, 2, 9, 3, 4, 6, 1, 0],
    ]
    family = orbit({i: i + 1 for i in range(5)}, [g.__getitem__ for g in generators])
    assert certify(family, evidence="orbit", matrix_only=True).proved[0] == "dim V = 12"


def test_a_few_rows_do_not_pass_for_a_matrix():
    path = PERMANENT / "orbit-own.json"
    prover = checker.check(path.read_bytes())[2]
    assert "not explicit" in verify(path, matrix=dense(prover.A, prover.width)).files[0].reason


def test_past_the_checkers_limits_c3_is_left_out(monkeypatch):
    monkeypatch.setattr(checker.Orbit, "prove_c3", lambda _: checker.charge(10**9))
    certificate = certify(design(6, 3, 2), evidence="orbit", budget=0.05)
    assert "c3" not in json.loads(certificate.data)["claims"]
    assert "c3 and (C5) are left out" in certificate.notes[-1]


@pytest.mark.parametrize(
    "instance",
    [
        {"family": "design", "parameters": {"v": 3000, "k": 3, "t": 1}},
        {"family": "permutations", "parameters": {"n": 300, "t": 1}},
        {"family": "subspaces", "parameters": {"q": 101, "n": 5, "k": 5, "t": 5}},
        {"family": "oa", "parameters": {"q": 600, "n": 100, "t": 1}},
        {"family": "orbit", "parameters": {"columns": 10**9}, "row": [], "generators": []},
    ],
    ids=lambda instance: instance["family"],
)
def test_large_generators_are_refused_before_the_work(instance):
    assert verdict(load("orbit-design.json") | {"instance": instance})[0] == 3
