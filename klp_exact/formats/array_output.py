"""Writing an array of symbols."""

import os
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from klp_exact._files import StrPath, replacing
from klp_exact.errors import InputError

_ROWS_AT_ONCE = 20_000


def write_array(path: StrPath, rows: NDArray[Any], *, depth: int, comment: str = "") -> None:
    """Write integer symbols: as ``.npy``, as bare ``.csv``, as a LaTeX array for ``.tex``, or else as text.

    Text and LaTeX carry the comment, and a bar between blocks of ``depth`` columns.
    """
    rows, suffix = np.asarray(rows), PurePath(path).suffix.lower()
    if suffix in (".xlsx", ".xls", ".gz", ".json"):
        raise InputError(f"cannot write {os.fspath(path)}: an array is written as text, .csv, .tex or .npy")
    blocks, notes = rows.shape[1] // depth, comment.splitlines()
    if suffix == ".csv":
        head, line, tail = "", ",".join(["%d"] * rows.shape[1]) + "\n", ""
    elif suffix == ".tex":
        columns = ("|" if depth > 1 else "").join(["c" * depth] * blocks)
        head = "".join(f"% {note}\n" for note in notes) + f"\\begin{{array}}{{{columns}}}\n"
        line, tail = " & ".join(["%d"] * rows.shape[1]) + " \\\\\n", "\\end{array}\n"
    else:
        block = " ".join([f"%{len(str(rows.max(initial=0)))}d"] * depth)
        head, tail = "".join(f"# {note}\n" for note in notes), ""
        line = (" | " if depth > 1 else " ").join([block] * blocks) + "\n"
    with replacing(path) as stream:
        if suffix == ".npy":
            np.save(stream, rows, allow_pickle=False)
            return
        stream.write(head.encode())
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            part = rows[start : start + _ROWS_AT_ONCE]
            stream.write((line * len(part) % tuple(part.ravel().tolist())).encode())
        stream.write(tail.encode())
