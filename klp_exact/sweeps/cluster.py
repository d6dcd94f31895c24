"""Running tasks on an existing Dask cluster. Tasks and outcomes travel as bytes."""

import logging
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing
from types import ModuleType
from typing import Any

import cloudpickle

from klp_exact._runtime.worker import Worker
from klp_exact._support.arguments import shown
from klp_exact._support.extras import require
from klp_exact._support.version import __version__
from klp_exact.errors import InputError, KLPError
from klp_exact.sweeps.tasks import Outcome, Outcomes, Task, collect, failure, submit

_MAX_SUBMITTED = 2000


def run_on_cluster(tasks: Iterator[Task], jobs: int | None, address: str) -> Outcomes:
    """Keep up to ``jobs`` tasks with the scheduler."""
    client = _connect(address)
    try:
        answers = client.run(_remote_function(), __version__, None, on_error="ignore")
        if not answers:
            logging.getLogger(__name__).warning("Waiting for workers to join %s.", shown(address))
        for worker, answer in answers.items():
            _check_answer(answer, f"the Dask worker {worker}")
        yield from _outcomes(client, tasks, jobs or _MAX_SUBMITTED)
    except (OSError, CancelledError, _distributed().client.ClosedClientError) as error:
        raise KLPError(
            f"lost the Dask scheduler at {shown(address)}; the same command resumes the sweep"
        ) from error
    finally:
        _close(client)


def _connect(address: str) -> Any:
    try:
        # A client that is given a malformed address hangs when it is collected.
        host, port = _distributed().comm.get_address_host_port(address)
        if not host or not 0 < port < 2**16:
            raise ValueError("an address needs a host, and a port from 1 to 65535")
        return _distributed().Client(address, set_as_default=False, name="klp-sweep")
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {shown(address)}: {error}") from error


def _outcomes(client: Any, tasks: Iterator[Task], jobs: int) -> Outcomes:
    remote, waiting = _remote_function(), enumerate(tasks)
    ended = _distributed().as_completed(loop=client.loop)
    submitted: dict[Any, Task] = {}

    def send() -> None:
        while len(submitted) < jobs and (following := next(waiting, None)):
            number, task = following
            payload = cloudpickle.dumps(task)
            future = client.submit(remote, __version__, payload, pure=False, priority=-number)
            submitted[future] = task
            ended.add(future)
            # Making a task may take a while, and a result must not wait for that.
            if ended.has_ready():
                return

    send()
    for future in ended:
        task = submitted.pop(future)
        outcome = _outcome(future, task)
        # A result that is still wanted would be computed again if its worker died.
        future.release()
        yield task, outcome
        send()


def _close(client: Any) -> None:
    # A client that is closed while it tries to reconnect logs a traceback, which says nothing new.
    def has_no_traceback(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger = logging.getLogger("distributed.client")
    logger.addFilter(has_no_traceback)
    try:
        client.close()
    finally:
        logger.removeFilter(has_no_traceback)


def _distributed() -> ModuleType:
    return require("distributed", extra="dask", purpose="a sweep on a scheduler")


def _outcome(future: Any, task: Task) -> Outcome:
    try:
        answer = future.result()
    except _distributed().KilledWorker:
        return failure("crashed", "each Dask worker that took it died", Outcome(analysis=task.known))
    _check_answer(answer, "a Dask worker")
    outcome: Outcome = pickle.loads(answer)
    return outcome


def _check_answer(answer: bytes | str, worker: str) -> None:
    if isinstance(answer, str):
        raise InputError(f"{worker} {answer}; install klp_exact {__version__} on every worker")


def _remote_function() -> Callable[[str, bytes | None], bytes | str]:
    """A nested function travels by value, so it also runs where klp_exact is missing, and can say so."""

    def klp_sweep(version: str, payload: bytes | None) -> bytes | str:
        from importlib import import_module

        try:
            installed = import_module("klp_exact")
        except ImportError as error:
            return f"cannot import klp_exact ({error})"
        if (found := getattr(installed, "__version__", "of no known version")) != version:
            return f"has klp_exact {found}"
        if payload is None:
            return b""
        from klp_exact.sweeps.cluster import run_on_worker

        return run_on_worker(payload)

    return klp_sweep


def run_on_worker(payload: bytes) -> bytes:
    """Run a task in a process of its own, so that a crash or a timeout spares the Dask worker."""
    host = _distributed().get_worker()
    state = host.state.tasks[host.get_current_task()]
    task = pickle.loads(payload)
    with closing(Worker()) as worker:
        submit(worker, task)
        while not worker.is_done():
            # A worker that is closing, as after the loss of its scheduler, would wait 30 s for the task.
            if host.status.name == "closing":
                raise _distributed().Reschedule
            # Dask cannot stop a running task; it only marks one that nobody waits for.
            if state.state == "cancelled":
                return pickle.dumps(
                    failure("error", "cancelled by the scheduler", Outcome(analysis=task.known))
                )
        return pickle.dumps(collect(worker, task))
