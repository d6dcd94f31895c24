import json
import os
import signal
import subprocess

import psutil
import pytest
from support import klp

from klp_exact import InputError, LimitError, analyze, matrix, oa, verify
from klp_exact.sweeps import sweep, tasks


def test_lines_are_analyses_and_a_wider_grid_extends_the_file(rig, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    assert klp(*rig.words("1..2", "--jobs", 2)).status == 0
    first = rig.file.read_bytes()
    summary = json.loads(klp(*rig.words("1..4", "--json", "--jobs", 1)).stdout)
    assert (summary["instances"], summary["computed"], summary["resumed"]) == (4, 2, 2)
    assert rig.file.read_bytes().startswith(first)
    assert rig.runs() == [1, 2, 3, 4]
    assert {threads for *_, threads in rig.started()} == {1}
    for record in rig.records():
        assert record.items() >= analyze(oa(**record["parameters"])).to_json().items()


def test_failures_are_recorded_and_run_again_only_when_asked(rig):
    rig.order(1, "raise")
    rig.order(2, "crash")
    assert klp(*rig.words("1..3", "--jobs", 1)).status == 3
    assert rig.saved() == [(1, "error"), (2, "crashed"), (3, "ok")]
    assert "RuntimeError: a & b" in rig.records()[0]["reason"]
    assert "signal 9" in rig.records()[1]["reason"]
    rig.release(1)
    rig.release(2)
    assert klp(*rig.words("1..3")).status == 3
    assert rig.runs() == [1, 2, 3]
    assert klp(*rig.words("1..3", "--retry-failed", "--jobs", 1)).status == 0
    assert rig.saved() == [(1, "ok"), (2, "ok"), (3, "ok")]
    assert rig.runs() == [1, 1, 2, 2, 3]


def test_a_timeout_inside_flint_spares_the_rest(rig):
    rig.order(1, "flint")
    assert klp(*rig.words("1..2", "--jobs", 1, "--timeout", 2)).status == 3
    assert rig.saved() == [(1, "timeout"), (2, "ok")]
    assert not psutil.pid_exists(rig.started()[0][1])


@pytest.mark.parametrize(("number", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_sweep_leaves_no_process_and_resumes(rig, number, status):
    rig.order(3, "flint")
    words = rig.words("1..4", "--jobs", 1)
    process = rig.start(
        "-m", "klp_exact", *words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    rig.until(lambda: 3 in rig.runs())
    second = klp(*words)
    assert second.status == 2 and "another sweep is writing" in second.stderr
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(number)
    assert process.wait(60) == status
    rig.until_gone(children)
    finished = rig.file.read_bytes()
    assert rig.saved() == [(1, "ok"), (2, "ok")]
    rig.file.write_bytes(finished + finished[:90])
    rig.release(3)
    assert klp(*words).status == 0
    assert rig.file.read_bytes().startswith(finished)
    assert rig.saved() == [(n, "ok") for n in (1, 2, 3, 4)]
    assert rig.runs() == [1, 2, 3, 3, 4]


def test_a_script_needs_no_main_guard(rig, tmp_path):
    (tmp_path / "script.py").write_text(
        "from klp_exact.sweeps import sweep\n"
        "print('begin')\n"
        "print(sweep('oa', {'q': 2, 'n': [1, 2], 't': 1}, output='out.md', jobs=1).computed)\n"
    )
    process = rig.start("script.py", cwd=tmp_path, stdout=subprocess.PIPE, text=True)
    assert process.communicate(timeout=120)[0] == "begin\n2\n"


def test_certificates_are_added_without_a_second_analysis(rig, tmp_path):
    klp(*rig.words("2"))
    assert klp(*rig.words("2", "--certificates", tmp_path / "proofs")).status == 0
    assert rig.runs() == [2]
    (record,) = rig.records()
    assert os.listdir(tmp_path / "proofs") == [record["certificate"]] == ["oa-q2-n2-t1.json"]
    assert verify(tmp_path / "proofs" / record["certificate"]).verdict == "verified"


def test_an_analysis_outlives_a_certificate_that_fails(monkeypatch):
    def refuse(family, budget):
        raise LimitError("too large")

    monkeypatch.setattr("klp_exact.certificates.certification.certify", refuse)
    outcome = tasks.perform(
        tasks.Task({"family": "oa", "parameters": {}}, oa(2, 3, 1), "auto", 1, None, True)
    )
    assert (outcome.status, outcome.reason) == ("limit", "no certificate: too large")
    assert outcome.analysis["dim_V"] == "4"


def test_an_instance_past_a_limit_is_recorded(tmp_path):
    result = sweep("oa", {"q": 2, "n": [2, 10**12], "t": 1}, output=tmp_path / "out.csv", jobs=1)
    assert [record["status"] for record in result.records] == ["ok", "limit"]


def test_matrices_of_one_shape_are_told_apart(tmp_path):
    file = tmp_path / "out.csv"
    sweep(matrix([[1], [2]]), output=file, method="structured")
    assert sweep(matrix([[1], [2]]), output=file, method="structured").computed == 0
    assert sweep(matrix([[1], [2**70]]), output=file, method="structured").computed == 1


@pytest.mark.parametrize(
    "options",
    [{"jobs": 0}, {"timeout": 0}, {"timeout": -1}, {"method": "x"}, {"scheduler": ""}, {"output": "a.txt"}],
    ids=str,
)
def test_bad_options_make_no_file(tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError):
        sweep("oa", {"q": 2, "n": 1, "t": 1}, **({"output": "a.csv"} | options))
    assert os.listdir() == []
