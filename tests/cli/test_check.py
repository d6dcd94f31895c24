import json

import pytest
from support import klp

from klp_exact.arrays import counting

HALF = "0 0 0\n0 1 1\n1 0 1\n1 1 0\n"
FANO = "1 2 4\n2 3 5\n3 4 6\n4 5 7\n5 6 1\n6 7 2\n7 1 3\n"


@pytest.fixture
def check(tmp_path):
    def run(text, *flags):
        (tmp_path / "input.txt").write_text(text, encoding="utf-8")
        return klp("check", tmp_path / "input.txt", *flags)

    return run


def test_json(check):
    answer = json.loads(check(HALF, "--json").stdout)
    (array,) = answer["arrays"]
    assert answer["read"]["shapes"] == [[4, 3]]
    assert [array[key] for key in ("rows", "columns", "levels", "strength", "simple")] == [
        4,
        3,
        [2] * 3,
        2,
        True,
    ]
    assert array["witness"] == {"columns": [1, 2, 3], "tuple": ["0"] * 3, "found": 1, "needed": "1/2"}


def test_exit_status(check, monkeypatch):
    assert [check(HALF, "--strength", t).status for t in (2, 3)] == [0, 1]
    monkeypatch.setattr(counting, "MAX_WORK", 0)
    monkeypatch.setattr(counting, "MAX_WORK_ON_REQUEST", 0)
    assert check(HALF).status == check(HALF, "--strength", 2).status == 3


def test_columns_keep_their_numbers(check):
    text = "run,a,b,c\n1,0,0,0\n2,0,1,1\n3,1,0,1\n4,1,1,0\n"
    assert "columns 2, 3, 4, tuple" in check(text, "--columns", "2..4").stdout


def test_depth_and_levels(check):
    ordered = "0 0 0 0\n0 1 1 0\n1 0 0 1\n1 1 1 1\n"
    assert [check(ordered, "--strength", 2, "--depth", r).status for r in (1, 2)] == [1, 0]
    statuses = [
        check(HALF, "--strength", 1, "--levels", text).status for text in ("2", "2,2^2", "3", "2^2", "x")
    ]
    assert statuses == [0, 0, 1, 2, 2]


def test_designs(check):
    (design,) = json.loads(check(FANO, "--as", "design", "--json").stdout)["designs"]
    assert [design[key] for key in ("v", "k", "strength", "lambdas", "simple")] == [7, 3, 2, [7, 3, 1], True]
    assert check(FANO, "--as", "design", "--strength", 3).status == 1
    assert "--depth does not apply" in check(FANO, "--as", "design", "--depth", 3).stderr
