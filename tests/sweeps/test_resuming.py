"""A saved row counts only while the function returns the family that was analysed."""

import csv
import errno
import json
import os
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest
from scipy import sparse

from klp_exact import InputError, claim, custom, design, matrix, ooa, orbit, sweep
from klp_exact.families import OOAFamily, grid
from klp_exact.sweeps import instances, journal, running, tasks
from klp_exact.sweeps.digests import Definition, _entries

# Written by release 0.2.0 for `line`. Never change it: it stands for the files that users keep.
V2 = (Path(__file__).parents[1] / "data" / "sweeps-v2" / "line.jsonl").read_bytes()
GRAPH = nx.cycle_graph(5)


def edges(n):
    return custom(list(GRAPH.edges), {v: lambda e, v=v: v in e for v in GRAPH})


def line(n):
    return custom(range(n), {"1": lambda x: 1, "x": lambda x: x})


def in_process(waiting, jobs):
    return ((task, tasks.perform(task)) for task in waiting)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """A sweep into out.csv that starts no process."""
    monkeypatch.setattr(running, "run_locally", in_process)
    monkeypatch.setattr(running, "packed", lambda function: function)

    def run(family, n=None, **options):
        return sweep(family, n and {"n": n}, output=tmp_path / "out.csv", **{"budget": 0} | options)

    def column(name):
        return [row[name] for row in csv.DictReader((tmp_path / "out.csv").read_text().splitlines())]

    run.column, run.journal = column, tmp_path / "out.csv.jsonl"
    return run


def test_a_graph_at_module_level(run, monkeypatch):
    assert [run(edges, 1).computed, run(edges, 1).computed, run.column("size_X")] == [1, 0, ["5"]]
    monkeypatch.setitem(globals(), "GRAPH", nx.petersen_graph())
    assert [run(edges, 1).computed, run.column("size_X")] == [1, ["15"]]
    assert len(run.journal.read_text().splitlines()) == 1


def test_the_names_of_keywords(run):
    run(lambda n: ooa(q=2, n=n, r=1, t=2), 3)
    assert run(lambda n: ooa(2, n, 1, 2), 3).computed == 0
    assert run(lambda n: ooa(q=2, n=n, t=1, r=2), 3).computed == 1
    assert (run.column("size_X"), run.column("dim_V")) == (["64"], ["4"])


def test_only_what_changed_runs_and_no_stale_row_is_shown(run, caplog):
    run(lambda n: ooa(2, n, 1, 1), "1..4")

    def changed(n):
        return ooa(2 + n % 2, n, 1, 1)

    changed.__name__ = "<lambda>"
    assert run(changed, "1..2").computed == 1
    assert run.column("size_X") == ["3", "4", "16"]
    assert "leaves out 1 saved row" in caplog.text and len(run.journal.read_text().splitlines()) == 4
    assert run(changed, "1..4").computed == 1
    assert run.column("size_X") == ["3", "4", "27", "16"]


def test_a_changed_family_gets_a_new_certificate(run, tmp_path):
    run(lambda n: ooa(2, n, 1, 1), 2, certificates=tmp_path / "c")
    (file,) = (tmp_path / "c").iterdir()
    before = file.read_bytes()
    run(lambda n: ooa(3, n, 1, 1), 2)
    assert run(lambda n: ooa(3, n, 1, 1), 2, certificates=tmp_path / "c").computed == 1
    assert file.read_bytes() != before


class Doubled(OOAFamily):
    def closed_forms(self):
        return replace(super().closed_forms(), c3=100)


def test_a_subclass_is_not_the_built_in_family(run):
    counts = [run(family(2, 3, 1, 1)).computed for family in (ooa, Doubled, Doubled, ooa)]
    assert counts == [1, 1, 0, 1]


def test_the_digests_that_journals_hold_stay_the_same():
    stored = [
        (orbit({0, 1}, [lambda i: (i + 1) % 5], 5, basis=range(5)), "cfca8b843343ab54", "a885e7481455c526"),
        (matrix([[1], [2]], symmetries=[[1, 0]]), "7b37c9a12fdcce97", "a6e2b7a040683432"),
        (design(5, 3, 2), "4d6b81a4eafd94fe", "e75de6ad512452f3"),
    ]
    for family, of_instance, of_matrix in stored:
        assert Definition(family).instance_digest("auto").startswith(of_instance)
        assert Definition(family).matrix_digest().startswith(of_matrix)


def test_each_part_of_a_family_counts():
    def scaled(factor):
        class Scaled(OOAFamily):
            def rows(self, start, stop):
                return factor * super().rows(start, stop)

        return Scaled(2, 3, 1, 1)

    def families():
        functions = {"1": lambda x: 1, "x": lambda x: x}
        return [
            *(
                matrix(rows)
                for rows in ([[1], [2]], [[2], [1]], [[1, 2]], [[1, 0], [2, 0]], [[1], [9**9999]])
            ),
            matrix([[1], [2]], symmetries=[[1, 0]]),
            *(custom(range(3), functions, basis=basis) for basis in (None, {"1": abs, "2": lambda x: 2})),
            custom(range(3), functions, name="mine"),
            *(custom(points, [len]) for points in (["a", "b"], ["c", "d"])),
            *(orbit({0}, [lambda i: (i + 1) % 5], size) for size in (None, 5)),
            *(orbit(row, [lambda i: (i + 1) % 5]) for row in ({0, 1}, {0: 1, 1: 2})),
            *(ooa(2, 3, 1, 1), Doubled(2, 3, 1, 1), Doubled(2, 500, 1, 1), scaled(2), scaled(3)),
        ]

    first, second = ([Definition(family).instance_digest("auto") for family in families()] for _ in range(2))
    assert first == second and len(set(first)) == len(first)


def test_storage_and_batches_do_not_count():
    block = sparse.csr_array([[0, 1], [2, -3], [0, 0]])
    assert _entries([block]) == _entries([block[:1], block[1:].toarray().astype(object)])


def test_version_2_opens_whole_and_is_computed_once(run):
    run.journal.write_bytes(V2)
    assert run(line, 2).computed == 1
    assert run.column("size_X") == ["2", "3", "4"]
    assert run.journal.read_bytes().splitlines()[1:] == V2.splitlines()[1:]
    assert run(line, "2..4").computed == 2
    result = run(line, "2..4")
    assert result.computed == 0
    for old, new in zip(map(json.loads, V2.splitlines()), result.records, strict=True):
        assert (new["version"], new["c3"], new["smith"]) == (3, old["c3"], old["smith"])


def test_an_old_row_outlives_a_run_that_is_cut_short(run, monkeypatch):
    run.journal.write_bytes(V2)
    monkeypatch.setattr(tasks, "perform", lambda task: tasks.Outcome("timeout", "not done"))
    assert len(run(line, "2..4").failures) == 3
    assert run.journal.read_bytes() == V2


def test_the_first_result_of_a_huge_grid_comes_first(run, monkeypatch):
    calls = []

    def huge(n):
        if run.journal.exists() and run.journal.read_text():
            raise KeyboardInterrupt
        calls.append(n)
        return design(n, 100_000, 1)

    with pytest.raises(KeyboardInterrupt):
        run(huge, "200000..299999")
    assert set(calls) == {200_000} and run.column("n") == ["200000"]


def test_a_slow_function_gives_its_instances_one_by_one(run, monkeypatch):
    monkeypatch.setattr(instances, "_ROUND_SECONDS", -1)
    result = run(lambda n: ooa(2, 4 - n, 1, 1), "1..9")
    assert [json.loads(text)["size_X"] for text in run.journal.read_text().splitlines()] == ["8", "4", "2"]
    assert [record["size_X"] for record in result.records] == ["2", "4", "8"]


def test_a_claim_on_many_small_matrices_does_not_build_them_all(monkeypatch):
    monkeypatch.setattr(grid, "_ROUND_CELLS", 20)
    assert claim(line, "size_X < 2", {"n": "1..100000"}).to_json()["unbuilt"] == 99_995
    assert claim(line, "size_X == n", {"n": "1..12"}).checked == 12


@pytest.mark.parametrize("suffix", [".csv", ".md", ".tex"])
@pytest.mark.parametrize("columns", ["all", None])
def test_control_characters_are_escaped(run, tmp_path, suffix, columns):
    text = "a\x1b[2J\x00\u202e\x9b\ud800z"

    def odd(**parameters):
        family = ooa(2, 2, 1, 1)
        vars(family)["name"] = text
        return family

    odd.__name__ = text
    for _ in range(2):
        result = sweep(odd, {text: 1}, output=tmp_path / f"t{suffix}", columns=columns)
    for written in ((tmp_path / f"t{suffix}").read_text("utf-8"), str(result), result._repr_html_()):
        assert written.replace("\n", "").isprintable() and "u202e" in written


def test_a_disk_without_locks(run, monkeypatch, caplog):
    def refuse(stream):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr(journal, "_lock", refuse)
    (record,) = run(line, 2).records
    assert "cannot lock" in caplog.text
    with journal.open_journal(run.journal, instances.subject_of(line, None), "auto") as first:
        run(line, 3)
        before = run.journal.read_bytes()
        with pytest.raises(InputError, match="another sweep is writing"):
            first.add(record)
    assert run.journal.read_bytes() == before


def test_a_line_with_no_smith_form_is_version_3_and_resumes(tmp_path):
    ranges, options = {"q": 2, "n": [4, 30], "k": 3, "t": 1}, {"output": tmp_path / "s.jsonl", "jobs": 1}
    first = sweep("subspaces", ranges, **options)
    assert [(row["version"], row["smith"] is None) for row in first.records] == [(1, False), (3, True)]
    assert sweep("subspaces", ranges, **options).computed == 0
