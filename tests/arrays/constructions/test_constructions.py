import itertools
import json
from collections import Counter

import numpy as np
import pytest
from support import klp

from klp_exact import InputError, KLPError, LimitError, construct
from klp_exact.arrays.constructions import algebraic
from klp_exact.arrays.constructions.greedy import greedy, guaranteed

PRIME_POWERS = [2, 3, 4, 5, 7, 8, 9]


def has_strength(rows, q, n, r, t):
    """From the definition."""
    rows = np.asarray(rows)
    for blocks in itertools.combinations_with_replacement(range(n), t):
        depths = Counter(blocks)
        if max(depths.values()) <= r:
            columns = [block * r + i for block, depth in depths.items() for i in range(depth)]
            counts = np.bincount(rows[:, columns] @ q ** np.arange(t), minlength=q**t)
            if len(counts) != q**t or len(set(counts)) > 1:
                return False
    return rows.shape[1] == n * r and rows.max() == q - 1


def test_the_definition_rejects_a_changed_symbol():
    rows = construct(3, 4, 2, 2).array.copy()
    rows[0, 3] = 1
    assert not has_strength(rows, 3, 4, 2, 2)


@pytest.mark.parametrize("method", ["auto", "rosenbloom-tsfasman", "shift-register"])
@pytest.mark.parametrize("q", PRIME_POWERS)
def test_optimal_arrays_with_q_plus_one_blocks(q, method):
    for r, t in [(2, 2), (1, 3), (3, 3), (4, 2), (4, 4)] + [(6, 6)] * (q <= 3):
        built = construct(q, q + 1, r, t, method=method)
        assert built.rows == len(built.array) == q**t
        assert has_strength(built.array, q, q + 1, r, t)


@pytest.mark.parametrize("method", ["auto", "greedy", "random"])
@pytest.mark.parametrize("q", [2, 3, 4, 5])
def test_any_number_of_blocks(q, method):
    for n, r, t in itertools.product([1, 2, 7], [1, 2, 3], [1, 2, 3]):
        if t <= n * r:
            built = construct(q, n, r, t, method=method)
            assert has_strength(built.array, q, n, r, t)
            assert len(np.unique(built.array, axis=0)) == built.rows or method == "random"


@pytest.mark.parametrize(
    ("parameters", "name"), [((2, 20, 3, 4), "greedy"), ((6, 5, 2, 3), "product"), ((12, 3, 2, 2), "product")]
)
def test_larger_cases(parameters, name):
    built = construct(*parameters)
    assert built.construction == name
    assert has_strength(built.array, *parameters)


def test_greedy_finds_the_hamming_and_golay_parameters():
    assert [construct(*p, method="greedy").rows for p in [(2, 15, 1, 2), (3, 13, 1, 2), (2, 23, 1, 6)]] == [
        16,
        27,
        2048,
    ]


@pytest.mark.parametrize("q", [2, 3, 4])
def test_greedy_stays_within_its_guarantee(q):
    for n, r, t in itertools.product([1, 5, 9], [1, 2, 3], [3, 4]):
        if t <= n * r:
            assert q**t <= q ** len(greedy(q, n, r, t).build()) <= guaranteed(q, n, r, t).rows


def test_a_wrong_generator_is_never_written(monkeypatch, tmp_path):
    monkeypatch.setattr(algebraic, "_expansions", lambda field, bases, m, r: np.ones((m, 8), dtype=np.int32))
    with pytest.raises(KLPError, match="dependent"):
        construct(3, 4, 2, 2)
    assert klp("construct", *["-q", "3", "-n", "4", "-r", "2", "-t", "2", "-o"], tmp_path / "a.txt").status
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", ["txt", "csv", "tex", "npy"])
@pytest.mark.parametrize(("q", "n", "r", "t"), [(3, 4, 2, 3), (11, 3, 1, 2), (2, 1, 2, 1), (3, 2, 1, 1)])
def test_files_read_back(tmp_path, ending, q, n, r, t):
    path = tmp_path / f"array.{ending}"
    result = json.loads(klp("construct", "-q", q, "-n", n, "-r", r, "-t", t, "-o", path, "--json").stdout)
    assert (result["rows"], result["written"]) == (str(q**t), "array")
    hints = ["--no-header", "--no-row-labels"] if t == 1 and ending != "npy" else []
    (array,) = json.loads(klp("check", path, "--depth", r, "--json", *hints).stdout)["arrays"]
    assert (array["rows"], array["columns"], array["strength"]) == (q**t, n * r, t)


def test_a_large_array_is_written_as_its_generator(tmp_path):
    status, stdout, _ = klp(
        "construct", *["-q", "9", "-n", "6", "-r", "3", "-t", "9", "--json", "-o"], tmp_path / "g.npy"
    )
    assert (status, json.loads(stdout)["rows"], json.loads(stdout)["written"]) == (0, str(9**9), "generator")
    assert np.load(tmp_path / "g.npy").shape == (9, 18)


@pytest.mark.parametrize(
    ("parameters", "method", "error", "message"),
    [
        ((3, 5, 2, 2), "rosenbloom-tsfasman", InputError, "n ≤ 4"),
        ((3, 4, 2, 1), "shift-register", InputError, "n ≤ 3"),
        ((6, 3, 2, 2), "greedy", InputError, "prime power"),
        ((5, 3, 2, 2), "product", InputError, "two prime factors"),
        ((5, 3, 2, 2), "best", InputError, "method must be"),
        ((5, 3, 2, 7), "auto", InputError, "at most nr"),
        ((2, 10**6, 1, 2), "auto", LimitError, "columns"),
    ],
)
def test_refusals(parameters, method, error, message):
    with pytest.raises(error, match=message):
        construct(*parameters, method=method)


def test_an_array_that_cannot_be_verified_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr("klp_exact.arrays.constructions.building._factor", None)
    with pytest.raises(LimitError, match="sets of columns to verify"):
        construct(2, 200, 3, 10)
