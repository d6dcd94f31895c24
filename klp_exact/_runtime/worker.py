"""The one way to run work that may have to be stopped: in a fresh interpreter, which can be killed.

FLINT ignores Ctrl-C, and aborts its process when memory runs out. Commands, long native calls and sweeps all
use a `Worker`. Nothing forks, so other threads cannot harm it, and the caller's ``__main__`` is not imported.
"""

import errno
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from klp_exact._runtime.inside import open_null, receive, send
from klp_exact.errors import LimitError

INTERVAL = 0.05
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
_MEMORY_WORDS = ("memory", "alloc", "mmap", "failed to map")
_SERVE = (
    "import sys; sys.path[:] = sys.argv[4:]; import klp_exact._runtime.inside as i; i.serve(*sys.argv[1:4])"
)
# A worker inside FLINT cannot see its parent die. This process can: its standard input ends.
_WATCH = (
    "import os, signal, sys; signal.signal(2, signal.SIG_IGN); os.read(0, 1); os.kill(int(sys.argv[1]), 9)"
)
_starting = threading.Lock()


def past_time(seconds: float) -> LimitError:
    return LimitError(f"stopped at the time limit of {seconds:g} s")


def past_memory(size: int) -> LimitError:
    return LimitError(f"stopped at the memory limit of {size / 2**20:g} MiB")


def shortage(error: BaseException) -> LimitError | None:
    """The limit behind an exception, if it says that the system refused memory, a thread or a process."""
    words = " ".join(word for word in error.args if isinstance(word, str))
    number = error.errno if isinstance(error, OSError) else None
    # Under a cap on the address space, the loader is often the first to be refused.
    if isinstance(error, MemoryError) or number == errno.ENOMEM or "failed to map segment" in words:
        return LimitError("out of memory")
    if number == errno.EAGAIN or (isinstance(error, RuntimeError) and "can't start new thread" in words):
        return no_thread()
    return None


def no_thread() -> LimitError:
    return LimitError("cannot start a thread or a process: out of memory, or at the limit on processes")


def resident_memory(pid: int | None = None) -> int:
    """The bytes held by this process, or by the largest of ``pid`` and its descendants."""
    import psutil

    with suppress(psutil.Error):
        root = psutil.Process(pid)
        return max(one.memory_info().rss for one in [root, *(root.children(recursive=True) if pid else ())])
    return 0


class Worker:
    """A process that runs one call at a time, and ends when it is closed or its parent dies.

    With ``terminal``, it has the user's streams and feels Ctrl-C. ``bell`` rings when there is news.
    """

    def __init__(self, *, terminal: bool = False, bell: threading.Event | None = None) -> None:
        self._terminal, self._bell = terminal, bell or threading.Event()
        self._messages: deque[bytes] = deque()
        self._drafts: list[str] = []
        self._processes: list[subprocess.Popen[bytes]] = []
        self.noise, self.closed = b"", False
        self._outcome: tuple[str, Any] | None = ("value", None)
        try:
            with _starting:
                self._start()
        except (OSError, RuntimeError) as error:
            self.close()
            raise LimitError(f"cannot start a process: {getattr(error, 'strerror', None) or error}") from None
        except BaseException:
            self.close()
            raise

    def _start(self) -> None:
        spare = open_null()
        (requests, ours), (replies, reply_end), (noise, noise_end) = os.pipe(), os.pipe(), os.pipe()
        self._requests = open(ours, "wb")  # noqa: SIM115
        try:
            self._listeners = [_thread(self._take_replies, replies), _thread(self._take_noise, noise)]
            ends = [_shared(requests), _shared(reply_end), _shared(noise_end) if self._terminal else ""]
            flags = subprocess._args_from_interpreter_flags()  # type: ignore[attr-defined]
            quiet = {
                "stdin": spare,
                "stdout": noise_end,
                "stderr": noise_end,
                "env": os.environ | _ONE_THREAD,
            }
            self._spawn(*flags, "-c", _SERVE, *ends, *map(str, sys.path), **({} if self._terminal else quiet))
            self.pid = self._processes[0].pid
            for descriptor in (requests, reply_end, noise_end):
                os.set_inheritable(descriptor, False)
            self._spawn("-IS", "-c", _WATCH, str(self.pid), stdin=subprocess.PIPE, stdout=spare, stderr=spare)
        finally:
            for descriptor in (spare, requests, reply_end, noise_end):
                os.close(descriptor)

    def _spawn(self, *arguments: str, **streams: Any) -> None:
        # Descriptors stay open for names such as /dev/fd/63. It also makes Python use posix_spawn.
        self._processes.append(subprocess.Popen([sys.executable, *arguments], close_fds=False, **streams))

    def _take_replies(self, descriptor: int) -> None:
        with open(descriptor, "rb") as stream:
            try:
                while message := receive(stream):
                    self._messages.append(message)
                    self._bell.set()
            except MemoryError:
                self._messages.append(pickle.dumps(("error", LimitError("out of memory"))))
        self._bell.set()

    def _take_noise(self, descriptor: int) -> None:
        while data := os.read(descriptor, 2**16):
            self.noise = (self.noise + data)[-(2**16) :]
        os.close(descriptor)

    @property
    def is_alive(self) -> bool:
        return self._processes[0].poll() is None

    def submit(self, call: Callable[[], object]) -> None:
        """Start ``call()``. Lambdas, and what a script or notebook defines, travel by value."""
        if self._terminal:
            payload = pickle.dumps(call)
        else:
            import cloudpickle

            payload = cloudpickle.dumps(call)
        self._outcome = None
        self._deadline, self._seconds, self._memory = math.inf, math.inf, 0
        self.has_begun = self.is_late = False
        #: The last value that the call passed to `inside.keep`.
        self.kept: Any = None
        with suppress(OSError):  # `is_done` reports a dead worker.
            send(self._requests, payload)

    def is_done(self, wait: float = INTERVAL) -> bool:
        """Whether the call has ended, after waiting for news. A passed cap or a crash closes the worker."""
        self._bell.wait(wait)
        if wait:
            self._bell.clear()
        if has_died := not self.is_alive:
            self._listeners[0].join(INTERVAL)
        self._read()
        if self._outcome is None:
            if time.monotonic() > self._deadline:
                self._outcome, self.is_late = ("error", past_time(self._seconds)), True
            elif self._memory and resident_memory(self.pid) > self._memory:
                self._outcome = "error", past_memory(self._memory)
            elif not has_died:
                return False
            self.close()
            self._outcome = self._outcome or ("error", LimitError(self._cause_of_death()))
        return True

    def _read(self) -> None:
        while self._messages:
            kind, value = pickle.loads(self._messages.popleft())
            if kind == "begun":
                self.has_begun = True
            elif kind == "keep":
                self.kept = value
            elif kind == "draft":
                self._drafts.append(value)
            elif kind == "caps":
                self._seconds, self._memory = value[0] or math.inf, value[1] or 0
                self._deadline = time.monotonic() + self._seconds
            else:
                self._outcome = kind, value

    def result(self) -> Any:
        """Wait for the call, and return its value or raise its exception."""
        while self._outcome is None:
            self.is_done()
        if self._outcome[0] == "error":
            raise self._outcome[1]
        return self._outcome[1]

    def close(self, *, stopped: bool = False) -> None:
        """Kill the process, and remove the drafts of files that it had not finished.

        If its call was ``stopped``, failed or is still running, the processes that it started are killed too.
        """
        if self.closed:
            return
        self.closed = True
        if (stopped or self._outcome is None or self._outcome[0] == "error") and self.is_alive:
            _kill_descendants(self.pid)
        for process in reversed(self._processes):
            process.kill()
        for process in self._processes:
            process.wait()
        for stream in (getattr(self, "_requests", None), *(process.stdin for process in self._processes)):
            with suppress(OSError, AttributeError):
                stream.close()  # type: ignore[union-attr]
        for listener in getattr(self, "_listeners", ()):
            listener.join(INTERVAL)
        self._read()
        for draft in self._drafts:
            with suppress(OSError):
                os.unlink(draft)

    def _cause_of_death(self) -> str:
        code, text = self._processes[0].returncode, " ".join(self.noise.decode(errors="replace").split())
        if any(word in text[-400:].lower() for word in _MEMORY_WORDS):
            return "out of memory"
        if code == -9:
            return "the computation was killed by signal 9, most likely by the system for lack of memory"
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        return f"the computation stopped inside a native library ({how})" + (text and f": {text[-200:]}")


def _kill_descendants(pid: int) -> None:
    """Leave the process suspended, so that it starts no more, and kill all that it has started.

    A process group would not do: a worker must stay in the terminal's, to read from it and to feel Ctrl-Z.
    """
    # Short of memory, the caller must still get to kill the process itself.
    with suppress(ImportError, OSError, MemoryError):
        import psutil

        with suppress(psutil.Error):
            root = psutil.Process(pid)
            root.suspend()
            killed: set[psutil.Process] = set()
            while found := set(root.children(recursive=True)) - killed:
                for process in found:
                    with suppress(psutil.Error):
                        process.kill()
                killed |= found


def _thread(target: Callable[[int], None], descriptor: int) -> threading.Thread:
    thread = threading.Thread(target=target, args=(descriptor,), name="klp worker", daemon=True)
    thread.start()
    return thread


def _shared(descriptor: int) -> str:
    """The number by which a child knows this descriptor."""
    os.set_inheritable(descriptor, True)
    if sys.platform == "win32":
        import msvcrt

        descriptor = msvcrt.get_osfhandle(descriptor)
    return str(descriptor)
