"""The main job beside the Smith form: what dim V and c1 cost, and whether `analyze` keeps its budget.

python benchmarks/main_job.py [TEXT]    # only the matrices whose names hold TEXT

The columns are processor seconds of whole commands, with their child processes, on a matrix in a file. The
aims are that ``--only`` and ``claim`` take at most twice the time of ``smith``, and that ``analyze`` ends
within 1.3 times its budget plus the time of ``--only``. A time that misses its aim is marked.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from matrices import MATRICES, named, symplectic_quadrangle
from recipes import ENVIRONMENT
from scipy.io import mmwrite

BUDGETS = (1, 5)
NAMES = ("design(12,5,3)", "permutations(6,2)", "ooa(2,4,3,4)", "subspaces(2,6,3,2)", "subspaces(3,5,3,2)")
CASES = {name: MATRICES[name] for name in (*NAMES, "paley(401)")} | dict([named(symplectic_quadrangle, 13)])


def seconds(*words):
    before = os.times()
    command = [sys.executable, "-m", "klp_exact", *map(str, words)]
    subprocess.run(command, check=True, env=ENVIRONMENT, capture_output=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def cell(value, aim):
    return f"{value:.2f}" if value <= aim else f"{value:.2f} (aim {aim:.2f})"


def main(text=""):
    budgets = " | ".join(f"`--budget {budget}`" for budget in BUDGETS)
    print(
        f"| matrix | `smith` | `analyze --only` | `claim` | {budgets} |\n" + "|---" * (4 + len(BUDGETS)) + "|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for name in (name for name in CASES if text in name):
            mmwrite(path := Path(folder, "matrix.mtx"), CASES[name]())
            times = [
                seconds("smith", path),
                seconds("analyze", "matrix", path, "--only", "dim_V,smith,c1"),
                seconds("claim", "matrix", path, "dim_V > 0 and c1 > 0"),
                *(seconds("analyze", "matrix", path, "--budget", budget) for budget in BUDGETS),
            ]
            smith, lattice = times[:2]
            aims = [smith, 2 * smith, 2 * smith, *(1.3 * budget + lattice for budget in BUDGETS)]
            print(f"| {name} | " + " | ".join(map(cell, times, aims)) + " |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
