"""A user's code, or the system, must not change what a command's status, output and paths mean."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from support import klp

from klp_exact import LimitError, checker, limits
from klp_exact._runtime import files, guard
from klp_exact.cli.commands import arrays, certificates, export, net

COMMAND = [sys.executable, "-m", "klp_exact"]
HEAD = """
import atexit, os, signal, subprocess, sys, threading, time
from pprint import pprint
from klp_exact import HandProof, custom
def plain(n): return custom(range(n), {"1": lambda x: 1, "x": lambda x: x})
def decode(label): return {0: 1} if label == "1" else {0: -1, 1: 1}
"""
OA = ["oa", "-q", "2", "-n", "2", "-t", "1"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")


def own(code):
    Path("own.py").write_text(HEAD + code)
    return "own.py:f", "-p", "n=3"


@pytest.mark.parametrize(
    "error", ["GeneratorExit", "BaseException", "SystemExit(1)", "StopIteration", "Unprintable"]
)
@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("analyze", "fail()"),
        ("analyze", "def f(n): fail()"),
        ("analyze", "def f(n): return custom(range(n), [fail])"),
        ("analyze", "def f(n): return custom((fail() for _ in range(n)), [abs])"),
        ("proof", "def f(n): return HandProof(plain(n), decoders=fail)"),
    ],
    ids=["import", "function", "callback", "generator", "decoder"],
)
def test_any_exception_is_status_2_and_one_line(command, code, error):
    kind = "class Unprintable(BaseException): __str__ = None\n"
    outcome = klp(command, *own(f"{kind}def fail(*_): raise {error}\n{code}"))
    assert (outcome.status, outcome.stdout, outcome.stderr.count("\n")) == (2, "", 1)
    assert "own.py, line" in outcome.stderr


def test_a_cap_is_no_fault_of_the_code_that_it_stops():
    assert klp("--timeout", 0.1, "analyze", *own("def f(n): time.sleep(60)")).status == 3


def test_nothing_that_the_code_prints_spoils_the_json():
    words = own("""
def noisy(label):
    pprint("pprint")
    print("original", file=sys.__stdout__)
    os.write(1, b"descriptor")
    subprocess.run([sys.executable, "-S", "-c", "print('child')"])
    return decode(label)
atexit.register(pprint, "at exit")
def f(n): return HandProof(plain(n), decoders=noisy)
""")
    done = subprocess.run([*COMMAND, "proof", *words, "--json"], capture_output=True, text=True)
    assert done.returncode == 0 and json.loads(done.stdout)["verdict"] == "holds"
    assert all(word in done.stderr for word in ("pprint", "original", "descriptor", "child", "at exit"))


def test_printing_is_diverted_in_this_process_too():
    words = own("def f(n): return HandProof(plain(n), decoders=lambda a: pprint('noise') or decode(a))")
    outcome = klp("proof", *words, "--json")
    assert json.loads(outcome.stdout)["verdict"] == "holds" and "noise" in outcome.stderr


@pytest.mark.parametrize(
    "code",
    [
        "os.chdir('..')\nf = plain",
        "def f(n): os.chdir('..'); return plain(n)",
        "class Late(type(plain(1))):\n"
        "    def rows(self, *a): os.chdir(UP); return super().rows(*a)\n"
        "UP = os.path.abspath('..')\n"
        "def f(n): family = plain(n); family.__class__ = Late; return family",
    ],
    ids=["import", "function", "method"],
)
@pytest.mark.parametrize("command", ["certify", "export", "find"])
def test_a_change_of_folder_moves_no_path(tmp_path, code, command):
    if command == "find":
        pytest.importorskip("ortools")
    name = "out.mtx" if command == "export" else "out.json"
    assert klp(command, *own(code), "-o", name).status == 0
    assert os.listdir(tmp_path) == ["here"] and os.path.isfile(name)
    if command == "find":
        assert klp("check", name, "--family", "own.py:f -p n=3").status == 0


def test_a_function_runs_in_the_folder_that_its_file_chose():
    Path("data").mkdir()
    Path("data/size").write_text("5")
    words = own("os.chdir('data')\ndef f(n):\n with open('size') as file: return plain(int(file.read()))")
    assert json.loads(klp("analyze", *words, "--json").stdout)["size_X"] == "5"


@on_linux
def test_sigterm_ends_the_children_and_orphans_of_the_code():
    words = own("""
def f(n):
    child = subprocess.Popen(["sleep", "60"], start_new_session=True)
    os.system(f"sleep 60 & echo $! {child.pid} > draft; mv draft pids")
    time.sleep(60)
""")
    with subprocess.Popen([*COMMAND, "analyze", *words]) as process:
        while not os.path.exists("pids"):
            assert process.poll() is None
            time.sleep(0.02)
        children = [psutil.Process(int(pid)) for pid in Path("pids").read_text().split()]
        process.terminate()
    assert process.returncode == -signal.SIGTERM and len(children) == 2
    deadline = time.monotonic() + 20
    for child in children:
        with suppress(psutil.NoSuchProcess):
            while child.status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < deadline
                time.sleep(0.02)


@on_linux
@pytest.mark.parametrize("closed", [1, 2])
def test_a_closed_stream_changes_no_status(closed):
    words = [*COMMAND, "smith", "-"]
    done = subprocess.run(words, input=b"[2,0;0,3]", capture_output=True, preexec_fn=lambda: os.close(closed))
    assert done.returncode == 0
    assert (b"rank" in done.stdout, b"read a" in done.stderr) == (closed == 2, closed == 1)


def test_a_thread_that_cannot_start_is_a_limit(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert klp("analyze", *own("def f(n): threading.Thread().start()")).status == 3
    with pytest.raises(LimitError, match="cannot start"), limits(seconds=9):
        pass


def test_a_worker_that_cannot_wait_still_gives_its_answer(monkeypatch):
    def refuse(timer):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Timer, "start", refuse)
    assert not psutil.pid_exists(guard.guarded(os.getpid, seconds=99))


@on_linux
def test_the_signal_that_openblas_sends_itself_is_no_ctrl_c():
    words = own("""
os.write(2, b"OpenBLAS blas_thread_init: pthread_create failed for thread 1 of 2")
signal.raise_signal(signal.SIGINT)
""")
    done = subprocess.run(
        [*COMMAND, "analyze", *words],
        capture_output=True,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert done.returncode == 3 and re.fullmatch("klp: cannot start a thread.*\n", done.stderr)


def test_no_parameter_declares_the_encoding_of_a_sage_script():
    own("def f(encoding): return plain(3)")
    assert klp("export", "own.py:f", "-p", "encoding=2", "-o", "a.sage").status == 0
    script = Path("a.sage").read_bytes()
    assert b"encoding=2" in script and compile(script, "a.sage", "exec")


@on_linux
@pytest.mark.parametrize(
    ("module", "work", "words"),
    [
        (certificates, "certify", ["certify", *OA, "-o"]),
        (export, "export", ["export", *OA, "-o"]),
        (arrays, "construct", ["construct", *OA, "-o"]),
        (arrays, "bounds", ["bounds", *OA, "--certificate"]),
        (net, "net_file", ["net", "in", "--to-array"]),
        (net, "read_arrays", ["net", "in", "--from-array", "--to-points"]),
    ],
)
def test_an_unwritable_folder_is_refused_before_the_work(monkeypatch, module, work, words):
    monkeypatch.delattr(module, work)
    outcome = klp(*words, "/proc/out.gp")  # Even root can make no file there.
    assert outcome.status == 2 and "cannot write /proc/out.gp" in outcome.stderr


def test_the_null_device_of_windows_is_not_standard_output(monkeypatch):
    unnumbered = os.stat_result((0o20666,) + (0,) * 9)
    with open("stdout", "wb") as stdout, monkeypatch.context() as windows:
        windows.setitem(files.diverted, 1, stdout.fileno())
        windows.setattr(os, "stat", lambda path: unnumbered)
        windows.setattr(os, "fstat", lambda descriptor: unnumbered)
        files.write_text(os.devnull, "text")
    assert Path("stdout").read_bytes() == b""


def test_patterns_are_expanded_on_windows_only(monkeypatch, capsys):
    for name in ("a1.json", "a[1].json"):
        assert klp("certify", *OA, "-o", name).status == 0

    def verified(pattern):
        status, outcome = checker.run([pattern]), klp("verify", pattern)
        names = [set(re.findall(r"a\S+json", text)) for text in (capsys.readouterr().out, outcome.stdout)]
        assert status == outcome.status and names[0] == names[1]
        return status, names[0]

    monkeypatch.setattr(sys, "platform", "linux")
    assert verified("*.json")[0] == 2
    monkeypatch.setattr(sys, "platform", "win32")
    assert verified("*.json") == (0, {"a1.json", "a[1].json"})
    assert verified("a[1].json") == (0, {"a[1].json"})
    assert verified("b*.json")[0] == 2
