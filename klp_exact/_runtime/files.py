"""Output files, written whole or not at all."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from klp_exact._runtime.folders import go_home
from klp_exact._runtime.inside import diverted, tell
from klp_exact.errors import InputError

StrPath = str | os.PathLike[str]


def check_writable(path: StrPath) -> None:
    """Refuse an output that cannot be written, or that its owner has made read-only."""
    with writing(path):
        if (target := _target(path)) is not None:
            # Only a trial tells: permission bits know nothing of root, access lists or read-only disks.
            with _draft(target) as draft:
                draft.touch(exist_ok=False)


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """A binary stream that becomes the file ``path`` only if the block ends without an error."""
    with writing(path):
        if (target := _target(path)) is None:
            with open(_undiverted(path), "wb") as stream:
                yield stream
            return
        with _draft(target) as draft:
            with open(draft, "xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if mode := _mode(target):
                draft.chmod(stat.S_IMODE(mode))
            draft.replace(target)


@contextmanager
def writing(path: StrPath) -> Iterator[None]:
    """A block in which an error of the system is reported as a file that cannot be written."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from error


def _mode(path: StrPath) -> int:
    """0 if nothing is there. Other errors are raised, which `Path.is_dir` does only before Python 3.14."""
    try:
        return os.stat(path).st_mode
    except (FileNotFoundError, NotADirectoryError):
        return 0


def _target(path: StrPath) -> Path | None:
    """The file to replace, or None for a device or a pipe, which must not be renamed over."""
    go_home()
    mode = _mode(Path(path))
    if stat.S_ISDIR(mode):
        raise OSError("it is a folder")
    if mode and not stat.S_ISREG(mode):
        return None
    if not stat.S_ISDIR(_mode(Path(path).parent)):
        raise OSError(f"there is no folder {Path(path).parent}")
    # Renaming over a file asks only for the folder's permission, and root is refused nothing.
    if mode and not (os.access(path, os.W_OK) and mode & 0o222):
        raise OSError("it is read-only")
    return Path(path).resolve()


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    """A fresh name beside the target. No file of that name outlives the block, or a worker that is killed."""
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    tell("draft", str(draft))
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def _undiverted(path: StrPath) -> StrPath | int:
    """``/dev/stdout`` must mean the user's standard output."""
    found = os.stat(path)
    for descriptor, real in diverted.items():
        # Windows numbers every device and pipe 0, so NUL would pass for standard output.
        if found.st_ino and os.path.samestat(found, os.fstat(descriptor)):
            return os.dup(real)
    return path


def write_text(path: StrPath, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with replacing(path) as stream:
        stream.write(text.encode())
