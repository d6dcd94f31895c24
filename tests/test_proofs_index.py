"""proofs/README.md says the truth, and every link in the docs leads somewhere."""

import json
import re

import pytest
from support import ROOT

from klp_exact import lemmas, verify

PROOFS = ROOT / "proofs"
LINES = (PROOFS / "README.md").read_text(encoding="utf-8").splitlines()
ROWS = [re.split(r"(?<!\\)\|", line)[1:-1] for line in LINES if line.startswith("| ")][1:]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("proofs/**/*.md"))]


def names(cell):
    return re.findall(r"`(.*?)`", cell)


def links(text):
    return re.findall(r"\]\((?!https?:)([^)#\s]+\.\w+|[^)#\s]+/)(?:#[\w-]*)?\)", text)


def test_each_step_is_listed_once():
    listed = [step for row in ROWS for step in names(row[1])]
    assert sorted(listed) == sorted(step.id for step in lemmas(2, 2, 2, 2).steps)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: names(row[1])[0])
def test_the_notebook_runs_the_steps_and_the_certificate_proves_the_claims(row):
    _, steps, notebook, certificate = row
    cells = json.loads((PROOFS / links(notebook)[0]).read_text(encoding="utf-8"))["cells"]
    code = "".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    assert all(f'"{step}"' in code for step in names(steps))
    for path in links(certificate):
        assert verify(PROOFS / path)
        document = json.loads((PROOFS / path).read_text(encoding="utf-8"))
        assert set(names(certificate)) <= {*document["claims"], *document["claims"]["conditions"]}
        assert f"[ooa({','.join(map(str, document['instance']['parameters'].values()))})]" in certificate


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    assert [
        link for link in links(page.read_text(encoding="utf-8")) if not (page.parent / link).exists()
    ] == []
