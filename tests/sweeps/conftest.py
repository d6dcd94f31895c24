import json
import os
import subprocess
import sys
import time

import psutil
import pytest

# Every interpreter that a test starts loads this. It logs each analysis, and obeys a file named after n.
HOOK = """
import os, pathlib, time
import klp_exact.conditions.analysis as analysis

folder, real = pathlib.Path(__file__).parent, analysis.analyze

def analyze(family, **options):
    n = family.parameters["n"]
    with open(folder / "started", "a") as log:
        log.write(f"{n} {os.getpid()} {os.environ.get('OPENBLAS_NUM_THREADS')}\\n")
    order = folder / str(n)
    action = order.read_text() if order.exists() else ""
    if action == "raise":
        raise RuntimeError("a & b | 100% <i>")
    if action == "crash":
        os.kill(os.getpid(), 9)
    if action == "flint":
        import flint
        flint.fmpz((2**521 - 1) * (2**607 - 1)).factor()
    while action == "hold" and order.exists():
        time.sleep(0.02)
    return real(family, **options)

analysis.analyze = analyze
"""


class Rig:
    """Real processes, whose instances oa(2, n, 1) can be made to wait or to fail."""

    def __init__(self, folder):
        self.folder = folder
        self.file = folder.parent / "out.jsonl"
        self.processes = []

    def order(self, n, action):
        (self.folder / str(n)).write_text(action)

    def release(self, n):
        (self.folder / str(n)).unlink()

    def started(self):
        log = self.folder / "started"
        return (
            [tuple(map(int, line.split())) for line in log.read_text().splitlines()] if log.exists() else []
        )

    def runs(self):
        return sorted(n for n, *_ in self.started())

    def records(self):
        lines = self.file.read_text().split("\n")[:-1] if self.file.exists() else []
        return [json.loads(line) for line in lines]

    def saved(self):
        return sorted((record["parameters"]["n"], record["status"]) for record in self.records())

    def words(self, n, *more):
        return ["sweep", "oa", "-q", "2", "-n", n, "-t", "1", "-o", str(self.file), *map(str, more)]

    def start(self, *arguments, **options):
        self.processes.append(subprocess.Popen([sys.executable, *map(str, arguments)], **options))
        return self.processes[-1]

    def until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, "the condition never came true"
            time.sleep(0.02)

    def until_gone(self, processes):
        def is_gone(process):
            try:
                return process.status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        assert processes
        self.until(lambda: all(map(is_gone, processes)))


@pytest.fixture
def rig(tmp_path, monkeypatch):
    rig = Rig(tmp_path / "rig")
    rig.folder.mkdir()
    (rig.folder / "sitecustomize.py").write_text(HOOK)
    monkeypatch.setenv("PYTHONPATH", str(rig.folder), prepend=os.pathsep)
    yield rig
    for process in rig.processes:
        process.kill()
        process.communicate()
