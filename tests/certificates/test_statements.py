"""What a verdict says: names stay text, the matrix is named, and no loop runs uncharged."""

import itertools
import json
import re
import shlex
import subprocess
import sys

import pytest
from support import ROOT

from klp_exact import certify, checker, design, matrix, oa, verify
from klp_exact._support.report import Table
from klp_exact.cli.group import run

PERMANENT = ROOT / "tests" / "data" / "certificates-v1"
NAMES = ["a\nproved  c9 = 1", "a\r\x1b[2Kb", "a\u202eb", "a\u2028b", "a\x85b", "a\udcffb"]


def load(name):
    return json.loads((PERMANENT / name).read_bytes())


def check(document):
    return checker.check(json.dumps(document).encode())


@pytest.mark.parametrize("name", [*NAMES, "  proved: c9 = 1", "proved  c9 = 1", "a.json: verified, for b"])
@pytest.mark.parametrize("content", [b"", (PERMANENT / "lp.json").read_bytes()], ids=["bad", "good"])
def test_a_name_cannot_pass_for_a_verdict(name, content, monkeypatch, capsys):
    monkeypatch.setattr(checker, "read", lambda _: content)
    checker.run([name])
    for text in (capsys.readouterr().out, repr(verify(name))):
        first, *rest = text.splitlines()
        assert first.startswith(f"{name!r}: ")
        assert first.isprintable()
        assert len(rest) == (4 if content else 0)
    assert verify(name).to_json()["files"][0]["file"] == name


@pytest.mark.parametrize("name", NAMES)
def test_errors_and_tables_keep_a_name_on_its_line(name, capsys):
    assert run(["smith", name]) == 2
    assert capsys.readouterr().err.removesuffix("\n").isprintable()
    table = Table(name, [name], [[name]], [name])
    assert [line.isprintable() for line in table.text().split("\n")] == [True] * 4
    assert table.html().isprintable()


def test_an_ordinary_name_is_left_alone():
    assert checker.quoted("C:\\my files\\é 表.json") == "C:\\my files\\é 表.json"


def test_the_documented_line_recomputes_the_digest(tmp_path, capsys):
    (line,) = re.findall(
        r"^\$ python3 (-c .*) line.csv$", (ROOT / "docs/certificates.md").read_text("utf-8"), re.M
    )
    digests = set()
    for rows in ([[1, 0], [-2, 10**30]], [[1, 0, 0], [-2, 10**30, 0]], [[-2, 10**30], [1, 0]], [[0], [0]]):
        text = "".join(", ".join(f"{a:+}" for a in row) + "\r\n" for row in rows)
        (tmp_path / "a.csv").write_bytes(text.encode("utf-8-sig"))
        command = [sys.executable, "-I", "-S", *shlex.split(line), tmp_path / "a.csv"]
        digest = subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
        certificate = certify(matrix(rows), matrix_only=True)
        certificate.save(tmp_path / "c.json")
        assert verify(tmp_path / "c.json").files[0].sha256 == certificate.to_json()["sha256"] == digest
        assert checker.run([str(tmp_path / "c.json")]) == 0
        assert f"  sha256: {digest}\n" in capsys.readouterr().out
        digests.add(digest)
    assert len(digests) == 4


@pytest.mark.parametrize(("family", "marked"), [(oa(2, 3, 2), 2), (design(4, 2, 1), 0)], ids=str)
def test_lines_about_the_basis_matrix_say_so(family, marked, tmp_path):
    certify(family, evidence="explicit", budget=0.05).save(tmp_path / "c.json")
    proved = verify(tmp_path / "c.json", matrix=family.matrix()).files[0].proved
    lines = [line for line in proved if "A′" in line]
    assert [line.split(",")[0] for line in lines] == ["the lattice equality holds", "c4 = 4"][:marked]


def test_the_rounding_is_explained_only_where_it_is_true():
    assert "the second bound is the first, rounded up to a multiple of q^t = 8" in repr(
        verify(PERMANENT / "lp.json")
    )
    for claims in ({"lp": "16", "lower": "9"}, {"lp": "1", "lower": "16"}, {"lower": "16"}):
        assert check(load("lp.json") | {"claims": claims})[2].note == ""


def lines_run(document):
    """A measure of work that does not depend on the clock."""
    count, earlier = itertools.count(), sys.gettrace()

    def trace(*_):
        next(count)
        return trace

    sys.settrace(trace)
    try:
        with pytest.raises(checker.Failure, match="more than is proved"):
            check(document)
    finally:
        sys.settrace(earlier)
    return next(count)


def test_shapes_of_too_many_blocks_cost_only_their_reading():
    n = 12
    idle = [[list(g), "1"] for g in itertools.product(range(n + 1), repeat=2) if sum(g) > n]
    instance = {"family": "ooa", "parameters": {"q": 2, "n": n, "r": 2, "t": 2 * n}}
    document = load("lp.json") | {"instance": instance, "claims": {"lp": str(2**40)}}
    plain, padded = (
        lines_run(document | {"evidence": {"kind": "lp", "multipliers": each, "denominator": "1"}})
        for each in ([], idle)
    )
    assert padded - plain < 150 * len(idle)


def test_long_divisions_are_charged():
    checker.METER.steps = 0
    assert (checker.divide({0: 6}, 3, ""), checker.METER.steps) == ({0: 2}, 0)
    assert (checker.divide({0: 2**51200}, 2**25600, ""), checker.METER.steps) == ({0: 2**25600}, 100 * 100)


def test_the_radii_of_a_box_are_charged(monkeypatch):
    document = load("matrix-moments.json")
    document["evidence"]["c2"]["box"]["bound"] = "9" * 20_000
    monkeypatch.setattr(checker, "prod", None)  # the first step after the radii
    monkeypatch.setattr(checker, "MAX_STORED", 500)
    with pytest.raises(checker.Failure, match="table of more than"):
        check(document)
