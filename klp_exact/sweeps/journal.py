"""The file that holds each result from the moment it arrives."""

import codecs
import errno
import itertools
import json
import logging
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path

from klp_exact._runtime.files import check_writable, write_text, writing
from klp_exact._support.arguments import shown
from klp_exact._support.report import printable
from klp_exact.errors import InputError
from klp_exact.sweeps.records import FORMAT, Record, Subject, checked, identity, is_function

_LINE_START = f'{{"format": "{FORMAT}"'.encode()
_STRING = re.compile(rb'"(?:[^"\\]|\\.)*+"?')
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)


class Journal:
    """The records of a locked file, by instance. The file is not touched until one is added."""

    def __init__(self, path: Path, stream: FileIO, subject: Subject, method: str) -> None:
        self.records: dict[str, Record] = {}
        self._path, self._place, self._stream = path, path.absolute(), stream
        self._superseded = False
        stream.seek(0)
        data = stream.readall()
        self._size = len(data)
        if data.startswith(_WIDE_MARKS):
            raise InputError(f"{path}: a sweep's journal is UTF-8, found UTF-16 or UTF-32; save it as UTF-8")
        lines = data.rstrip(b"\0 \t\r\n").splitlines(keepends=True)
        self._end = 0
        for number, line in enumerate(lines, 1):
            if text := line.removeprefix(codecs.BOM_UTF8).strip():
                if number == len(lines) and _is_torn(text):
                    break
                self._read(text, f"{path}, line {number}", subject, method)
            self._end += len(line)
        if not lines and data.strip():
            raise InputError(f"{path}: not a sweep's journal, found zero bytes only")
        self._unended = bool(self.records) and data[self._end - 1] not in b"\r\n"
        self._torn = _is_torn(data[self._end :].strip())

    def _read(self, text: bytes, where: str, subject: Subject, method: str) -> None:
        try:
            value = json.loads(text.decode())
        except (ValueError, RecursionError):
            found = shown(text[:200].decode(errors="replace"))
            raise InputError(f"{where}: a sweep's line is one JSON object in UTF-8, found {found}") from None
        record = checked(value, where)
        _check_subject(record, subject, where)
        if (used := record["options"]["method"]) != method:
            raise InputError(
                f"{where}: made with the method {shown(used)}, not {method}; use that method or another file"
            )
        self._keep(record)

    def _keep(self, record: Record) -> None:
        self._superseded |= identity(record) in self.records
        self.records[identity(record)] = record

    def add(self, record: Record) -> None:
        """Append a record, and return once it is on the disk."""
        line = json.dumps(record).encode() + b"\n"
        if self._unended:
            line = b"\n" + line
        with writing(self._path):
            self._check_alone()
            if self._size > self._end:
                self._stream.truncate(self._end)
            written = 0
            while written < len(line):
                written += self._stream.write(line[written:])
            os.fsync(self._stream.fileno())
        self._size = self._end = self._end + len(line)
        self._unended = self._torn = False
        self._keep(record)

    def _check_alone(self) -> None:
        """A disk may have no locks, or not share them between machines. Another's lines must survive."""
        own = os.fstat(self._stream.fileno())
        if own.st_size != self._size or not os.path.samestat(own, self._place.stat()):
            raise _taken(self._path)

    def tidy(self) -> None:
        """Leave one line for each instance. This may replace the file, and so ends the lock."""
        if self._superseded or self._torn:
            with writing(self._path):
                self._check_alone()
            _let_go(self._stream)
            write_text(self._place, "".join(json.dumps(record) + "\n" for record in self.records.values()))


def _taken(path: Path) -> InputError:
    return InputError(f"another sweep is writing {path}; wait, or choose another file")


def _kind(source: Record | None) -> object:
    return source and (source.get("parameters"), is_function(source))


def _check_subject(record: Record, subject: Subject, where: str) -> None:
    source = record.get("source")
    name = source["name"] if source else record["family"]
    if name != subject.name:
        wanted = shown(subject.name) if subject.source else subject.name
        raise InputError(f"{where}: this is a sweep of {shown(name)}, not of {wanted}; choose another file")
    if _kind(source) != _kind(subject.source):
        raise InputError(
            f"{where}: this is a sweep of another family named {shown(name)}; choose another file"
        )


@contextmanager
def open_journal(path: Path, subject: Subject, method: str) -> Iterator[Journal]:
    """Lock and read a journal. One that is made here and stays empty is removed again."""
    is_new = not os.path.lexists(path)
    with _locked(path) as stream:
        try:
            journal = Journal(path, stream, subject, method)
            yield journal
            journal.tidy()
        finally:
            if is_new and not stream.closed and not os.fstat(stream.fileno()).st_size:
                _let_go(stream)
                path.unlink(missing_ok=True)


def _locked(path: Path) -> FileIO:
    """The system drops the lock when its holder dies, so a kill leaves nothing to clear away."""
    check_writable(path)
    with writing(path):
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: a journal must be an ordinary file")
        stream = FileIO(path, "a+")
        try:
            _lock_if_possible(stream, path)
            # The last holder may have replaced the file between our opening and our locking it.
            if not os.path.samestat(os.fstat(stream.fileno()), path.stat()):
                raise BlockingIOError
        except OSError as error:
            stream.close()
            if isinstance(error, BlockingIOError):
                raise _taken(path) from None
            raise
    sync_folder(path.parent)
    return stream


def _lock_if_possible(stream: FileIO, path: Path) -> None:
    try:
        _lock(stream)
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        logging.getLogger(__name__).warning(
            "The disk cannot lock %s. Run only one sweep on this file at a time.", printable(str(path))
        )


def _lock(stream: FileIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        # These locks also bar readers, so the locked byte lies far past the end.
        stream.seek(2**31 - 2)
        try:
            msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError:
            raise BlockingIOError from None
    else:
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _let_go(stream: FileIO) -> None:
    """Windows neither replaces nor removes a file that is open."""
    if sys.platform == "win32":
        stream.close()


def sync_folder(folder: Path) -> None:
    """Put the names of new files on the disk, where the file system can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _is_torn(text: bytes) -> bool:
    """Whether it is the start of a line that a sweep was writing: ASCII, its first brace still open."""
    if not text or not text.isascii() or not (text.startswith(_LINE_START) or _LINE_START.startswith(text)):
        return False
    braces = re.findall(rb"[{}]", _STRING.sub(b"", text))
    return all(itertools.accumulate(1 if brace == b"{" else -1 for brace in braces))
