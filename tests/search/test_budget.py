"""A budget counts work. Its clock, which these tests move, is only a backstop."""

import time
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from klp_exact import analyze, matrix, orbit
from klp_exact.errors import LimitError
from klp_exact.search import budget as budgets
from klp_exact.search.budget import Allowance, Budget, OutOfWork


def steps_taken(monkeypatch, *, wall, processor):
    """How many steps of a counted 20 ms fit in two seconds, if each takes these seconds."""
    steps, budget = [], Budget(2)
    clock = SimpleNamespace(monotonic=lambda: wall * len(steps), thread_time=lambda: processor * len(steps))
    monkeypatch.setattr(budgets, "time", clock)
    with budget.share():
        while True:
            budget.spend(20_000)
            steps.append(1)
    return len(steps)


def test_a_loaded_machine_takes_the_same_steps(monkeypatch):
    assert steps_taken(monkeypatch, wall=0, processor=0) == 100
    assert steps_taken(monkeypatch, wall=100, processor=0.03) == 100


def test_the_clock_stops_a_search_whose_cost_was_misjudged(monkeypatch):
    assert steps_taken(monkeypatch, wall=1, processor=1) == 8


def test_an_overdraft_is_charged_to_later_searches():
    budget = Budget(10)
    with budget.share(0.1, at_least=12e6):
        budget.spend(11e6)
    assert (budget.spent, budget.left) == (11e6, 0)


@pytest.mark.parametrize(("seconds", "total"), [(0, 1), (0.4, 1), (1, 1), (2, 2.3), (10, 12.7)])
@pytest.mark.parametrize("is_nested", [False, True])
def test_overdrafts_have_a_common_bound(seconds, total, is_nested):
    budget = Budget(seconds)
    with budget.share() if is_nested else nullcontext():
        for _ in range(20):
            with budget.share(0.5, at_least=budget.overdraft):
                while True:
                    budget.spend(10_000)
    assert budget.spent == pytest.approx(total * 1e6, abs=10_000)


def test_an_allowance_ends_quietly_or_with_its_refusal():
    with pytest.raises(OutOfWork):
        Allowance(3).spend(4)
    with pytest.raises(LimitError, match="too long"):
        Allowance(3, "too long").spend(4)


def test_a_call_that_outlasts_its_share_is_stopped(monkeypatch):
    monkeypatch.setattr(budgets, "_GRACE", 0.01)
    budget, ended = Budget(0.01), []
    with budget.share():
        ended.append(budget.call(lambda: time.sleep(60), seconds=0, size=0))
    assert not ended


@pytest.mark.parametrize("rows", [[[1, x, x * x] for x in range(9)], [[7, 1], [-9, 4], [2, 30], [0, 0]]])
def test_bounds_that_stand_in_have_witnesses_on_request(monkeypatch, rows):
    searched = analyze(matrix(rows))
    monkeypatch.setattr(budgets, "_LEAST_OVERDRAFT", 0)
    result, columns = analyze(matrix(rows), budget=0), range(len(rows[0]))

    def pairings(vector):
        return [sum(value * rows[x][a] for x, value in vector.items()) for a in columns]

    assert result.c3.upper > searched.c3.upper
    assert len(result.c3.witness) == len(rows) - len(columns)
    for vector in result.c3.witness:
        assert not any(pairings(vector))
        assert 0 < sum(map(abs, vector.values())) <= result.c3.upper
    assert result.c4.upper > searched.c4.upper
    for a, vector in enumerate(result.c4.witness.vectors):
        assert pairings(vector) == [result.c4.witness.m * (a == b) for b in columns]
        assert sum(map(abs, vector.values())) <= result.c4.upper


@pytest.mark.parametrize("method", ["generic", "orbit"])
def test_unique_decoders_need_no_search(method):
    # Twice a vertex of an odd cycle is the alternating sum of all its edges.
    assert analyze(orbit({0, 1}, [lambda i: (i + 1) % 31]), method=method, budget=0).c4 == 31


def test_a_lack_of_memory_is_not_taken_for_the_end_of_the_budget():
    def fail():
        raise MemoryError

    budget = Budget(600)
    with pytest.raises(LimitError, match="out of memory"), budget.share():
        budget.call(fail, seconds=0, size=0)
