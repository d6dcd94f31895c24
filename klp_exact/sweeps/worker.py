"""A worker process: a watchman that forks a child for each task.

FLINT cannot be interrupted, so the process that computes can neither watch the clock nor see its parent die.
The watchman does both. It leads a process group, and one signal to that group ends all that it started.
"""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait

from klp_exact.errors import KLPError
from klp_exact.sweeps.tasks import Outcome, Task, failure, load_libraries, stages

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
# A fresh interpreter, rather than multiprocessing's, never imports the caller's __main__.
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from klp_exact.sweeps.worker import serve; serve(int(sys.argv[1]))"
)


class Worker:
    """The caller's end of a worker process, which takes one task at a time."""

    def __init__(self) -> None:
        try:
            self.connection, theirs = Pipe()
            with theirs:
                self._process = subprocess.Popen(
                    [sys.executable, "-c", _START, str(theirs.fileno()), *map(str, sys.path)],
                    pass_fds=[theirs.fileno()],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | dict.fromkeys(_THREAD_COUNTS, "1"),
                    start_new_session=True,
                )
        except OSError as error:
            raise KLPError(f"cannot start a worker process: {error.strerror or error}") from error

    @property
    def closed(self) -> bool:
        return self.connection.closed

    def submit(self, task: Task) -> None:
        self.task = task
        with suppress(OSError):  # `outcome` reports a dead worker.
            self.connection.send(task)

    def outcome(self) -> Outcome:
        """Wait for the task. After a timeout or a crash the worker is closed."""
        try:
            outcome: Outcome = self.connection.recv()
        except (EOFError, OSError):
            self.close()
            return failure("crashed", _ending(self._process.wait()), self.task.known)
        if outcome.status in ("timeout", "crashed"):
            self.close()
        return outcome

    def close(self) -> None:
        if not self.closed:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self.connection.close()
            self._process.wait()


def serve(descriptor: int) -> None:
    """Answer tasks until the caller hangs up or dies, then end the whole process group."""
    caller = Connection(descriptor)
    try:
        while True:
            task = caller.recv()
            load_libraries(task)
            caller.send(_watch(task, caller))
    finally:
        os.killpg(os.getpid(), signal.SIGKILL)


def _watch(task: Task, caller: Connection) -> Outcome:
    answers, theirs = Pipe(duplex=False)
    if not (child := os.fork()):
        try:
            caller.close()
            for stage in stages(task):
                theirs.send(stage)
            os._exit(0)
        finally:
            os._exit(1)
    theirs.close()
    start = time.monotonic()
    final, outcome = False, Outcome(analysis=task.known)
    with answers:
        while not final:
            left = None if task.timeout is None else max(0, start + task.timeout - time.monotonic())
            # A long wait is made in pieces, since poll counts milliseconds in 32 bits.
            ready = wait([answers, caller], None if left is None else min(left, 3600))
            if caller in ready:
                raise EOFError("the caller is gone")
            if ready:
                try:
                    final, outcome = answers.recv()
                except (EOFError, OSError):
                    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
                    return failure("crashed", _ending(code), outcome.analysis)
            elif left == 0:
                os.kill(child, signal.SIGKILL)
                outcome = failure("timeout", f"not done after {task.timeout:g} s", outcome.analysis)
                break
    os.waitpid(child, 0)
    return outcome


def _ending(code: int) -> str:
    if code >= 0:
        return f"the process ended with status {code}"
    hint = ", perhaps for lack of memory" if -code in (signal.SIGKILL, signal.SIGABRT) else ""
    return f"the process was ended by signal {-code}{hint}"
