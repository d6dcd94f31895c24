"""The checker on its own: its exits, its layout, and the rules of version 3 against listed matrices."""

import hashlib
import itertools
import json
import math
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from klp_exact import analyze, checker, design, ooa, product, subspaces

GOOD = str(min((Path(__file__).parents[1] / "data" / "certificates-v1").glob("*.json*")))


@pytest.fixture(autouse=True)
def fresh_meter():
    checker.METER.steps = 0


def bare(*paths, stdout=subprocess.PIPE):
    command = [sys.executable, "-I", "-S", checker.__file__, *paths]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True, check=False)


@pytest.mark.parametrize("name", ["x" * 300, "."])
def test_a_file_that_cannot_be_opened(name):
    done = bare(name)
    assert (done.returncode, done.stdout.count("\n"), done.stderr) == (2, 1, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk():
    with open("/dev/full", "w") as full:
        done = bare(GOOD, stdout=full)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "cannot write" in done.stderr


@pytest.mark.parametrize(("last", "status"), [(GOOD, 0), ("missing.json", 2)])
def test_a_closed_pipe_is_quiet_and_keeps_the_verdict(last, status):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        done = bare(GOOD, last, stdout=pipe)
    assert (done.returncode, done.stderr) == (status, "")


def test_a_fault_of_the_checker(monkeypatch, capsys):
    monkeypatch.setattr(checker, "make_prover", lambda *_: 1 // 0)
    assert checker.run([GOOD]) == 70
    assert "please report it: ZeroDivisionError" in capsys.readouterr().err


def test_lines_end_at_100_characters():
    with open(checker.__file__, encoding="utf-8") as source:
        assert [line for line in source.read().splitlines() if len(line) > 100] == []


def test_no_kind_of_evidence_inherits_a_proof():
    kinds = checker.Prover.__subclasses__()
    assert checker.Orbit in kinds
    assert [kind for kind in kinds if kind.__subclasses__()] == []
    assert [name for name in dir(checker.Prover) if name.startswith("prove_")] == []


def test_the_steps_of_one_file_do_not_count_against_another():
    checker.check(checker.read(GOOD))
    steps = checker.METER.steps
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(checker.charge, 10**9).exception().status == checker.PAST_LIMIT
        assert checker.METER.steps == steps
        pool.submit(checker.check, checker.read(GOOD)).result()
        assert pool.submit(lambda: checker.METER.steps).result() == steps > 0


WIDE = {"lower": "0", "upper": "1000000"}
EDGES = {
    "family": "orbit",
    "parameters": {"columns": 4},
    "row": [[0, "1"], [1, "1"]],
    "generators": [[1, 0, 2, 3], [0, 2, 1, 3], [0, 1, 3, 2]],
}
# {0,1} + {0,2} − {1,2} is twice the point 0.
TRIANGLE = {"m": "2", "vectors": [[[0, "1"], [1, "1"], [2, "-1"]]], "elements": [], "words": [[1, 0], [0, 1]]}
CHAIN = [{"column": 0, "words": [[1], [2]]}, {"column": 1, "words": []}]


def check(instance, claims, version=3, **evidence):
    document = {"format": checker.FORMAT, "version": version, "instance": instance, "claims": claims}
    return checker.check(json.dumps(document | {"evidence": evidence}).encode())


def by_decoders(name, parameters, m, vectors):
    section = {"m": str(m), "vectors": [[[x, str(a)] for x, a in vector] for vector in vectors]}
    instance = {"family": name, "parameters": parameters}
    return check(instance, {"c3": WIDE}, kind="decoders", decoders=section)[2]


def cube(face):
    subsets = (part for size in range(len(face) + 1) for part in itertools.combinations(face, size))
    return [([[i, "1"] for i in part], (-1) ** (len(face) - len(part))) for part in subsets]


def plane(*rows):
    return [[[j, str(a)] for j, a in enumerate(row) if a] for row in rows]


# In the Fano plane, twice the lines through a point minus the other lines is 6 times that point.
THROUGH = [plane((1, 0, 0), x) for x in [(0, 1, 0), (0, 1, 1), (0, 0, 1)]]
MISSING = [plane((1, 0, 1), (0, 1, b)) for b in (0, 1)] + [plane((a, 1, 0), (0, 0, 1)) for a in (0, 1)]
CASES = [
    (design(6, 2, 1), "design", {"v": 6, "k": 2, "t": 1}, 2, [[([0, 1], 1), ([0, 2], 1), ([1, 2], -1)]]),
    (
        subspaces(2, 3, 2, 1),
        "subspaces",
        {"q": 2, "n": 3, "k": 2, "t": 1},
        6,
        [[(x, 2) for x in THROUGH] + [(x, -1) for x in MISSING]],
    ),
    (
        ooa(3, 2, 2, 2),
        "ooa",
        {"q": 3, "n": 2, "r": 2, "t": 2},
        1,
        [cube(face) for face in [(), (2,), (1,), (0, 1), (0, 2)]],
    ),
    (
        product([2, 3, 2], [[0, 1], [2]]),
        "product",
        {"levels": [2, 3, 2], "faces": [[1, 2], [3]]},
        1,
        [cube(face) for face in [(), (0,), (1,), (2,), (0, 1)]],
    ),
]


@pytest.mark.parametrize(("family", "name", "parameters", "m", "vectors"), CASES, ids=[c[1] for c in CASES])
def test_decoders_agree_with_the_listed_matrix(family, name, parameters, m, vectors):
    prover = by_decoders(name, parameters, m, vectors)
    truth = analyze(family, method="generic", budget=0.05)
    assert (prover.points, prover.rank) == (family.size, truth.dim_V)
    lower, upper = prover.prove("c1")
    assert upper % truth.c1 == truth.c1 % lower == 0
    assert prover.prove("c3")[1] >= truth.c3.lower
    for i, (first, *rest) in enumerate(vectors):
        others = vectors[:i] + vectors[i + 1 :]
        for wrong in (others, [*others, [(first[0], 3 * first[1]), *rest]]):
            with pytest.raises(checker.Failure, match=r"no decoder|wrong pairing"):
                by_decoders(name, parameters, m, wrong)


def test_a_chain_proves_its_bound_and_no_more():
    evidence = {"kind": "decoders", "decoders": TRIANGLE, "chain": CHAIN}
    assert check(EDGES, {"size_X_at_least": "6"}, **evidence)[1] == ["|X| ≥ 6"]
    with pytest.raises(checker.Failure, match=r"only \|X\| ≥ 6"):
        check(EDGES, {"size_X_at_least": "7"}, **evidence)
    with pytest.raises(checker.Failure, match="moves its column"):
        check(EDGES, {"size_X_at_least": "1"}, **evidence | {"chain": [{"column": 0, "words": [[0]]}]})


def test_no_chain_passes_the_number_of_rows():
    source, tight = random.Random(1), 0
    for _ in range(300):
        generators = [source.sample(range(5), 5) for _ in range(2)]
        row = [source.randrange(3) for _ in range(5)]
        rows = [tuple(row)]
        for known in rows:
            rows += {tuple(known[j] for j in g) for g in generators} - set(rows)
        b = source.randrange(5)
        words = [
            word
            for word in map(list, itertools.product(range(2), repeat=4))
            if [*itertools.accumulate(word, lambda j, i, g=generators: g[i][j], initial=b)][-1] == b
        ]
        chain = [{"column": b, "words": words}, {"column": source.randrange(5), "words": []}]
        instance = checker.Instance([{j: a for j, a in enumerate(row) if a}], 5, 0, generators)
        bound = checker.Images(instance).chain_bound(checker.Node(chain, "chain"))
        assert bound <= len(rows)
        tight += bound == len(rows)
    assert tight > 20


def test_a_reduced_height_is_the_least_over_all_shifts():
    for values in itertools.combinations(range(-4, 7), 3):
        shifted = ([a - c for a in values] for c in range(-4, 7))
        least = min(max(map(abs, each)) // math.gcd(*each) for each in shifted)
        assert checker.reduced_height(set(values), True) == least


def test_an_orbit_has_a_digest_of_its_own_from_version_3():
    instance = {"family": "orbit", "parameters": {"columns": 1}, "row": [[0, "1"]], "generators": []}
    lattice = {"factors": ["1"], "combinations": [[[0, "1"]]], "duals": [[[0, "1"]]]}
    for version, text in ((2, b"1 1\n1 1 1\n"), (3, b"orbit\n1 1\n1 1 1\n")):
        result = check(
            instance, {"dim_V": "1"}, version, kind="orbit", elements=[], words=[], lattice=lattice
        )
        assert result[2].digest == hashlib.sha256(text).hexdigest()
