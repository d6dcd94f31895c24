"""One instance of a sweep, the work that it asks for, and the processes of this machine that do it."""

import importlib
import os
import threading
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

from klp_exact._runtime import inside
from klp_exact._runtime.worker import INTERVAL, Worker
from klp_exact.conditions.analysis import analyze
from klp_exact.conditions.solver import Method
from klp_exact.errors import KLPError, LimitError
from klp_exact.families import Family
from klp_exact.families.base import BUILT_IN, defines
from klp_exact.families.registry import named_family
from klp_exact.families.user_code import UserCodeError, user_errors
from klp_exact.sweeps.digests import Definition
from klp_exact.sweeps.shipping import unpacked

Status = Literal["ok", "limit", "timeout", "crashed", "error"]
_MAX_REASON = 1000


@dataclass(frozen=True)
class Task:
    """``instance`` holds the keys that identify it. ``known`` is an analysis that need not be made again.

    ``family`` is the instance itself, a built-in name, or a user's function as `packed` gives it.
    If it ``is_confirmed``, the journal has a row of this very family, whose digest is ``saved_digest``.
    """

    instance: dict[str, Any]
    family: Family | str | bytes
    method: Method
    budget: float
    timeout: float | None
    certify: bool
    known: dict[str, Any] = field(default_factory=dict)
    needs_digest: bool = False
    is_confirmed: bool = False
    saved_digest: str | None = None


@dataclass(frozen=True)
class Outcome:
    """How a task ended. An analysis is kept even if its certificate fails.

    A fault in the user's code is no result: it ends the sweep, and is not saved.
    """

    status: Status = "ok"
    reason: str = ""
    analysis: dict[str, Any] = field(default_factory=dict)
    certificate: bytes | None = None
    is_users_fault: bool = False
    digest: str | None = None


#: Each task once, in the order in which they end. A task is taken only when there is room for it. A fault of
#: one task is its outcome, and any other is raised. Closing the generator stops whatever still runs.
Outcomes = Generator[tuple[Task, Outcome], None, None]


def failure(status: Status, reason: str, reached: Outcome) -> Outcome:
    line = " ".join(reason.split())[:_MAX_REASON]
    return replace(reached, status=status, reason=f"no certificate: {line}" if reached.analysis else line)


def _load_libraries(task: Task) -> None:
    """Import the slow libraries that a task will use: once for each worker, and off the task's clock."""
    has_formulas = defines(BUILT_IN.get(task.instance["family"], Family), "closed_forms")
    if task.method != "structured" and not (task.method == "auto" and has_formulas):
        importlib.import_module("klp_exact.conditions.routes.generic")
        importlib.import_module("klp_exact.conditions.routes.orbit")
    if task.certify:
        importlib.import_module("klp_exact.certificates.certification")


def submit(worker: Worker, task: Task) -> None:
    worker.submit(partial(perform, task))


def collect(worker: Worker, task: Task) -> Outcome:
    """Wait for the task. After a timeout or a crash the worker is closed."""
    try:
        outcome: Outcome = worker.result()
    except Exception as error:
        reached = worker.kept or Outcome(analysis=task.known)
        if worker.is_late:
            return failure("timeout", f"not done after {task.timeout:g} s", reached)
        return failure("crashed" if worker.closed else "error", str(error), reached)
    return outcome


def _built(task: Task) -> Family:
    try:
        source = unpacked(task.family) if isinstance(task.family, bytes) else task.family
    except (ImportError, AttributeError) as error:
        raise UserCodeError(f"a worker lacks what {task.instance['family']} uses: {error}") from error
    return named_family(source, task.instance["parameters"])


def perform(task: Task) -> Outcome:
    """Do the work in this process."""
    _load_libraries(task)
    inside.tell("caps", (task.timeout, None))
    outcome = Outcome(analysis=task.known)
    try:
        with user_errors():
            family = _built(task)
            if task.needs_digest:
                # It is taken here, so that it is of the very family that is analysed.
                digest = Definition(family).instance_digest(task.method)
                outcome = Outcome(analysis=task.known if digest == task.saved_digest else {}, digest=digest)
                inside.keep(outcome)
            if not outcome.analysis:
                analysis = analyze(family, method=task.method, budget=task.budget)
                outcome = replace(outcome, analysis=analysis.to_json())
            if task.certify:
                from klp_exact.certificates.certification import certify

                inside.keep(outcome)
                outcome = replace(outcome, certificate=certify(family, budget=task.budget).data)
    except UserCodeError as error:
        outcome = Outcome("error", str(error), is_users_fault=True)
    except MemoryError:
        outcome = failure("limit", "out of memory", outcome)
    except KLPError as error:
        outcome = failure("limit" if isinstance(error, LimitError) else "error", str(error), outcome)
    except Exception as error:
        outcome = failure("error", f"{type(error).__name__}: {error}", outcome)
    return outcome


def run_locally(tasks: Iterator[Task], jobs: int | None) -> Outcomes:
    """On up to ``jobs`` workers; by default, one for each processor that this process may use."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    jobs = jobs or usable or 1
    busy: dict[Worker, Task] = {}
    bell = threading.Event()

    def give(worker: Worker, task: Task) -> None:
        busy[worker] = task
        submit(worker, task)

    try:
        while True:
            # Making a task may take a while, so results are looked for after each one.
            if len(busy) < jobs and (following := next(tasks, None)):
                give(Worker(bell=bell), following)
            elif busy:
                bell.wait(INTERVAL)
            else:
                return
            bell.clear()
            for worker in [worker for worker in busy if worker.is_done(0)]:
                yield busy[worker], collect(worker, busy[worker])
                if not worker.closed and (following := next(tasks, None)):
                    give(worker, following)
                else:
                    worker.close()
                    del busy[worker]
    finally:
        for worker in busy:
            worker.close()
