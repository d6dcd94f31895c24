import json
import shutil
import signal
import socket
import subprocess

import psutil
import pytest
from support import klp

from klp_exact import verify

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")

# Dask opens an HTTP port for its health checks even without a dashboard; that stays on loopback too.
NODE = """
import asyncio, sys
from distributed import Scheduler, Worker

async def main():
    loopback = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    node = Worker(sys.argv[1], nthreads=1, **loopback) if sys.argv[1:] else Scheduler(port=0, **loopback)
    async with node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(main())
"""


def start_node(rig, *arguments):
    node = rig.start("-c", NODE, *arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    node.address = node.stdout.readline().strip()
    assert node.address.startswith("tcp://127.0.0.1:")
    return node


def start_sweep(rig, address, n, *more):
    return rig.start(
        *("-m", "klp_exact", *rig.words(n, "--scheduler", address, "--json", *more)),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def computing(rig, n):
    rig.until(lambda: n in rig.runs())
    return psutil.Process(next(pid for m, pid, _ in rig.started() if m == n))


def test_a_sweep_outlives_a_worker(rig, tmp_path):
    address = start_node(rig).address
    workers = {node.pid: node for node in (start_node(rig, address), start_node(rig, address))}
    rig.order(3, "hold")
    rig.order(4, "crash")
    process = start_sweep(rig, address, "1..4", "--certificates", tmp_path / "proofs", "--jobs", 2)
    held = computing(rig, 3)
    rig.until(lambda: len(rig.saved()) == 3)
    workers[held.ppid()].kill()
    rig.until_gone([held])
    rig.release(3)
    assert json.loads(process.communicate(timeout=120)[0])["computed"] == 4
    assert process.returncode == 3
    assert rig.saved() == [(1, "ok"), (2, "ok"), (3, "ok"), (4, "crashed")]
    assert rig.runs() == [1, 2, 3, 3, 4]
    assert verify(tmp_path / "proofs" / "oa-q2-n3-t1.json").verdict == "verified"


def test_faults_of_a_cluster(rig):
    scheduler = start_node(rig)
    start_node(rig, scheduler.address)
    words = rig.words("1", "--scheduler", scheduler.address)
    with distributed.Client(scheduler.address, set_as_default=False) as client:
        for change, message in [
            ("import klp_exact; klp_exact.__version__ = '0.0.1'", "has klp_exact 0.0.1"),
            ("import sys; sys.modules['klp_exact'] = None", "cannot import klp_exact"),
        ]:
            client.run(exec, change, {})
            outcome = klp(*words)
            assert outcome.status == 2 and message in outcome.stderr
            assert not rig.file.exists()
        client.run(exec, "import sys; [sys.modules.pop(m) for m in list(sys.modules) if 'klp_' in m]", {})

    rig.order(1, "flint")
    process = start_sweep(rig, scheduler.address, "1")
    busy = computing(rig, 1)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    rig.until_gone([busy])

    rig.order(2, "flint")
    process = start_sweep(rig, scheduler.address, "2")
    busy = computing(rig, 2)
    scheduler.kill()
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 2 and "lost the Dask scheduler" in errors and "Traceback" not in errors
    assert rig.saved() == []
    rig.until_gone([busy])


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "tpc://127.0.0.1:{}", "127.0.0.1:{}x"])
def test_a_scheduler_that_cannot_be_reached(rig, monkeypatch, form):
    with socket.socket() as spare:
        spare.bind(("127.0.0.1", 0))
        address = form.format(spare.getsockname()[1])
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "0.3s")
    process = start_sweep(rig, address, "1")
    (message,) = process.communicate(timeout=120)[1].splitlines()
    assert process.returncode == 2 and f"cannot reach a Dask scheduler at '{address}'" in message
    assert not rig.file.exists()


def test_workers_need_no_copy_of_the_users_files(rig, tmp_path):
    (folder := tmp_path / "private").mkdir()
    (folder / "sizes.py").write_text("Q = 3\n")
    (folder / "mine.py").write_text(
        "import sizes\nfrom klp_exact.families import oa\ndef mine(n):\n    return oa(sizes.Q, n, 1)\n"
    )
    address = start_node(rig).address
    words = ["sweep", f"{folder}/mine.py:mine", "-p", "n=2", "-o", rig.file, "--scheduler", address]
    process = rig.start("-m", "klp_exact", *words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert "Waiting for workers" in process.stderr.readline()
    shutil.rmtree(folder)
    start_node(rig, address)
    assert process.wait(120) == 0
    assert [(r["size_X"], r["dim_V"]) for r in rig.records()] == [("9", "5")]
