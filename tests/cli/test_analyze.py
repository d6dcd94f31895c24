import json
import subprocess
import sys

import pytest
from support import klp

MAIN_JOB = ["analyze", "ooa", "-q", "2", "-n", "3", "-r", "2", "-t", "3"]


@pytest.mark.parametrize(
    ("method", "used", "source"), [("auto", "structured", "formula"), ("generic", "generic", "computed")]
)
def test_json_of_the_main_job(method, used, source):
    status, stdout, stderr = klp(*MAIN_JOB, "--method", method, "--budget", 120, "--json")
    result = json.loads(stdout)
    assert (status, stderr) == (0, "")
    assert (
        result.items()
        >= {
            "family": "ooa",
            "parameters": {"q": 2, "n": 3, "r": 2, "t": 3},
            "method": used,
            "size_X": "64",
            "dim_V": "26",
            "dim_V_perp": "38",
            "smith": {"1": "26"},
            "lattice_equality": True,
            "conditions": dict.fromkeys(["C1", "C2", "C3", "C4", "C5"], "holds"),
            "c1": {"lower": "8", "upper": "8"},
            "c2": {"lower": "1", "upper": "1"},
            "c3": {"lower": "8", "upper": "8"},
            "c4": {"lower": "8", "upper": "8"},
            "paper": {"c1": "8", "c2": "1", "c3": "896", "c4": "8"},
        }.items()
    )
    assert (result["sources"]["c3"], result["sources"]["paper"]) == (source, "cited")


def test_faces_count_from_one():
    result = json.loads(
        klp("analyze", "product", "--levels", "2,3,4", "--faces", "1,2 2, 3 1,3", "--json").stdout
    )
    assert (result["dim_V"], result["parameters"]["faces"]) == ("18", [[1, 2], [1, 3], [2, 3]])


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("ooa -q 1 -n 3 -r 2 -t 3", 2, "q must be at least 2, found 1"),
        ("ooa -q 2 -n 3 -r 2 -t 7", 2, "t must be at most nr = 6, found 7"),
        ("ooa -q 2 -n 3 -r 2 -t 0", 2, "t must be at least 1, found 0"),
        ("ooa -q 2.5 -n 3 -r 2 -t 1", 2, "-q must be an integer, found '2.5'"),
        ("ooa -q 2 -n 3 -t 1", 2, "-r is missing"),
        ("oa -q 2 -n 3 -r 2 -t 1", 2, "but not -r"),
        ("oa -q 2 -n 3 -t 1 --budget nan", 2, "budget must be"),
        ("product --levels 2,2 --faces 0,1", 2, "from 1 to 2, found 0"),
        ("ooa -q 3 -n 1000 -r 12 -t 10 --method generic", 3, "--method structured"),
        ("ooa -q 3 -n 999999999999 -r 12 -t 10", 3, "limit"),
    ],
)
def test_refusals(words, status, message):
    outcome = klp("analyze", *words.split())
    assert (outcome.status, outcome.stdout) == (status, "")
    assert message in outcome.stderr


@pytest.mark.parametrize("words", [["--help"], ["--version"], MAIN_JOB])
def test_quick_commands_load_no_slow_library(words):
    script = (
        "import sys; from klp_exact.cli import run; status = run(sys.argv[1:]); "
        "print(status, sorted({'scipy', 'sympy', 'networkx', 'igraph'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "0 []"
