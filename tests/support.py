"""What the tests share: PARI/GP, the reference values and an in-process ``klp``."""

import ast
import contextlib
import io
import json
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

from klp_exact import cli

ROOT = Path(__file__).resolve().parent.parent

needs_gp = pytest.mark.skipif(shutil.which("gp") is None, reason="PARI/GP (gp) is not installed")


def gp(script):
    """The lines that a GP script prints. Any GP error fails the test."""
    command = ["gp", "-q", "-f", "-D", "parisizemax=2G", "-D", "debugmem=0"]
    done = subprocess.run(command, input=script + "\n", capture_output=True, text=True, timeout=300)
    if done.returncode or done.stderr.strip():
        raise RuntimeError(f"gp failed: {done.stderr}")
    return done.stdout.splitlines()


def gp_matrix(rows, columns=None):
    """A list of rows in GP's syntax. Give ``columns`` if there may be no rows."""
    rows = [[int(entry) for entry in row] for row in rows]
    if not rows or not rows[0]:
        return f"matrix({len(rows)},{columns or 0})"
    return "Mat([" + ";".join(",".join(map(hex, row)) for row in rows) + "])"


def gp_smith(rows):
    """The non-zero invariant factors by PARI's ``matsnf``, smallest first."""
    (line,) = gp(f"print(matsnf({gp_matrix(rows)}))")
    return tuple(sorted(factor for factor in ast.literal_eval(line) if factor))


def reference_values(prefix=""):
    """The lines of data/values.jsonl (from PARI/GP and brute force) whose case starts with ``prefix``."""
    lines = (ROOT / "tests" / "data" / "values.jsonl").read_text(encoding="utf-8").splitlines()
    return [facts for facts in map(json.loads, lines) if facts["case"].startswith(prefix)]


class Outcome(NamedTuple):
    status: int
    stdout: str
    stderr: str


def klp(*arguments):
    """Run one command in this process."""
    stdout, stderr = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(stdout), contextlib.redirect_stderr(stderr):
        status = cli.run([str(argument) for argument in arguments])
    return Outcome(status, stdout.getvalue(), stderr.getvalue())
