"""The certificates in proofs/, and the version 1 files that every release must accept.

Never remake or edit a file in data/certificates-v1: add new ones.
"""

import gzip
import json
import re
import subprocess
import sys

import pytest
from support import ROOT, klp

from klp_exact import checker, verify

FOLDER = ROOT / "proofs" / "certificates"
PROOFS = sorted(FOLDER.glob("*.json"))
PERMANENT = ROOT / "tests" / "data" / "certificates-v1"
PINNED = {
    name: lines
    for name, *lines in map(str.splitlines, (PERMANENT / "statements.txt").read_text("utf-8").split("\n\n"))
}


def test_the_bare_checker_accepts_every_proof():
    command = [sys.executable, "-I", "-S", checker.__file__, *PROOFS]
    done = subprocess.run(command, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout
    assert done.stdout.count(b": verified, for ") == len(PROOFS) > 0


def test_the_makefile_remakes_exactly_these_proofs():
    made = re.findall(r"(?:-o|--certificate) \$\(PROOFS\)/(\S+)", (ROOT / "Makefile").read_text())
    assert sorted(made) == [path.name for path in PROOFS]


def test_the_moments_proof_is_about_its_csv():
    assert klp("verify", FOLDER / "moments.json", "--matrix", FOLDER / "moments.csv").status == 0
    assert klp("verify", FOLDER / "oa-3-3-2.json", "--matrix", FOLDER / "moments.csv").status == 1


@pytest.mark.parametrize("name", PINNED)
def test_a_version_1_file_proves_what_it_always_did(name):
    (file,) = verify(PERMANENT / name).files
    assert file.verdict == "verified", file.reason
    assert [file.instance, *file.proved, *(f"by rule: {rule}" for rule in file.rules)] == PINNED[name]


def test_the_version_1_files_use_every_family_and_every_sort_of_evidence():
    paths = sorted(PERMANENT.glob("*.json*"))
    assert [path.name for path in paths] == sorted(PINNED)
    families, used = set(), set()
    for path in paths:
        data = path.read_bytes()
        certificate = json.loads(gzip.decompress(data) if path.suffix == ".gz" else data)
        families.add(certificate["instance"]["family"])
        evidence = certificate["evidence"]
        for section in ("C2", "c1", "c2", "c3", "c4"):
            used |= {f"{evidence['kind']} {section}.{key}" for key in evidence.get(section, ())}
    explicit = "C2.symmetries C2.projections c1.functional c2.box c3.dual c3.search c3.box c4.decoders"
    assert used >= {f"explicit {name}" for name in explicit.split()}
    assert used >= {"rules c1.functional", "rules c3.nonface", "rules c4.face"}
    assert families == {"ooa", "oa", "product", "design", "permutations", "subspaces", "matrix"}
