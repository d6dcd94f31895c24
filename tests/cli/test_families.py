import json
import subprocess
import sys

import pytest
from support import klp, reference_values


@pytest.mark.parametrize(
    ("words", "case"),
    [
        ("design -v 7 -k 3 -t 2", "design(7,3,2)"),
        ("permutations -n 4 -t 1", "permutations(4,1)"),
        ("subspaces -q 2 -n 4 -k 2 -t 1", "subspaces(2,4,2,1)"),
    ],
)
def test_named_families(words, case):
    (facts,) = reference_values(case)
    result = json.loads(klp("analyze", *words.split(), "--budget", 0.3, "--json").stdout)
    assert result["smith"] == {factor: str(times) for factor, times in facts["smith"].items()}
    assert (result["c1"]["upper"], result["conditions"]["C2"]) == (str(facts["c1"]), "holds")


def test_a_rational_file_with_the_readers_flags(tmp_path):
    (file := tmp_path / "m.csv").write_text("1,2\n1,0\n1,1/2\n1,1\n")
    status, stdout, stderr = klp("analyze", "matrix", file, "--header", "--budget", 0.3, "--json")
    result = json.loads(stdout)
    assert (status, result["parameters"], result["smith"]) == (0, {"rows": 3, "columns": 2}, {"1": "2"})
    assert "least common denominator" in " ".join(stderr.split())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("matrix", "takes FILE"),
        ("matrix m.csv -t 2", "but not -t"),
        ("design -v 7 -k 3", "-t is missing"),
        ("design m.csv -v 7 -k 3 -t 2", "takes a FILE"),
        ("design -v 7 -k 3 -t 2 --no-row-labels", "--no-row-labels"),
        ("subspaces -q 6 -n 4 -k 2 -t 1", "prime power"),
    ],
)
def test_bad_usage(words, message):
    status, stdout, stderr = klp("analyze", *words.split())
    assert (status, stdout) == (2, "")
    assert message in stderr


def test_a_structured_design_loads_no_heavy_library():
    script = (
        "import sys; from klp_exact import cli; status = cli.run('analyze design -v 99 -k 9 -t 4'.split());"
        "print(status, sorted({'scipy', 'sympy', 'networkx'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert done.stdout.splitlines()[-1] == "0 []"
