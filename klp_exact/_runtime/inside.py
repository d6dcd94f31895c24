"""A worker as it is seen from inside: its loop, and what a call can tell the parent."""

import os
import pickle
import signal
import sys
from contextlib import suppress
from io import BufferedIOBase

from klp_exact.errors import KLPError, LimitError

_PR_SET_CHILD_SUBREAPER = 36
#: Standard descriptors that now lead to the parent, each with the descriptor that has the user's file.
diverted: dict[int, int] = {}
_replies: BufferedIOBase | None = None


def is_worker() -> bool:
    return _replies is not None


def keep(value: object) -> None:
    """Leave a value with the parent, in case this call is stopped."""
    tell("keep", value)


def tell(kind: str, value: object = None) -> None:
    """Send ``("draft", path)`` or ``("caps", (seconds, bytes))``. Outside a worker, this does nothing."""
    if _replies is not None:
        send(_replies, pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))


def send(stream: BufferedIOBase, message: bytes) -> None:
    stream.write(len(message).to_bytes(8) + message)
    stream.flush()


def receive(stream: BufferedIOBase) -> bytes:
    """The next message, or nothing once the other side has gone."""
    message = stream.read(size := int.from_bytes(stream.read(8)))
    return message if len(message) == size else b""


def serve(requests: str, replies: str, noise: str) -> None:
    global _replies
    if noise:
        _divert(_inherited(noise))
    else:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    _adopt_orphans()
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with open(_inherited(requests), "rb") as stream, open(_inherited(replies), "wb") as _replies:
        while request := receive(stream):
            try:
                call = pickle.loads(request)
                tell("begun")
                tell("value", call())
            except BaseException as error:
                tell("error", _portable(error))


def _adopt_orphans() -> None:
    """On Linux, keep a process among our descendants after its parent ends, as with ``sh -c "job &"``."""
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError, MemoryError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))


def _inherited(number: str) -> int:
    descriptor = int(number)
    if sys.platform == "win32":
        import msvcrt

        descriptor = msvcrt.open_osfhandle(descriptor, 0)
    os.set_inheritable(descriptor, False)
    return descriptor


def open_null() -> int:
    """The null device. It also fills each closed standard stream, whose number no other file must take."""
    while (null := os.open(os.devnull, os.O_RDWR)) < 3:
        pass
    return null


def _divert(noise: int) -> None:
    """Python's streams keep the user's files. What native code prints goes to the parent."""
    null = open_null()
    for name, descriptor in (("stdout", 1), ("stderr", 2)):
        # What is written to a stream that the user has closed is dropped.
        old = getattr(sys, name) or open(null, "w", closefd=False)  # noqa: SIM115
        buffering = 1 if old.line_buffering or old.write_through else -1
        # The paper's symbols must not crash a terminal that cannot show them.
        new = open(os.dup(old.fileno()), "w", buffering, old.encoding, "backslashreplace")  # noqa: SIM115
        setattr(sys, name, new)
        setattr(sys, f"__{name}__", new)
        diverted[descriptor] = new.fileno()
        os.dup2(noise, descriptor)


def _portable(error: BaseException) -> BaseException:
    import traceback

    if isinstance(error, MemoryError):
        return LimitError("out of memory")
    if not isinstance(error, KLPError):
        error.add_note("In the worker process:\n" + "".join(traceback.format_tb(error.__traceback__)))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError("".join(traceback.format_exception(error)))
    return error
