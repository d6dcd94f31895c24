"""Matrices with a character for each entry, as in Spence's lists: 0110 or +--+, with titles between them."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from statistics import multimode

from klp_exact.formats.matrices.result import chosen_part
from klp_exact.formats.text.decoding import Text, check_declared
from klp_exact.formats.text.delimited import Row, quoted
from klp_exact.formats.text.layout import ONE_MATRIX_ADVICE, read_as_one
from klp_exact.formats.text.table import Table

_ROW = re.compile(r"^ *(?:[0-9]+[.:)] +)?([01]{3,}|[-+0]{3,})[ \t]*$", re.MULTILINE)
_OTHER_NUMBERS = re.compile(r"^[ \t]*[-+0-9][-+0-9.,;/ \t]*$", re.MULTILINE)
_SAMPLE_CHARACTERS = 2**17


def is_packed(text: Text) -> bool | None:
    """Whether the rows are packed, with None where they may as well be one column of numbers."""
    sample = text.content[:_SAMPLE_CHARACTERS]
    rows = _ROW.findall(sample[: sample.rfind("\n")] if len(sample) < len(text.content) else sample)
    if len(rows) < 2:
        return False
    width, height = Counter(map(len, rows)).most_common(1)[0]
    rows = [row for row in rows if len(row) == width]
    are_rules = not "".join(rows).strip("-") or (len(set(rows)) == 1 and "|" in sample)  # ---- or +--+--+
    if height < 2 or are_rules or 3 * height < 2 * len(_OTHER_NUMBERS.findall(sample)):
        return False
    return any(row[0] != "1" for row in rows) or width > 7 or height == width > 3 or None


def packed_part(table: Table, part: int | None) -> Table:
    """One of the matrices that gaps or titles part. Unless ``part`` says so, only square ones are several."""
    text, runs, titles = table.text, list[list[Row]](), list[int]()
    rows = table.rows
    width = max(multimode(len(row.cells) for row in rows), default=0)
    is_double_spaced = all(below.line - above.line > 1 for above, below in pairwise(rows))
    for row in rows:
        is_next = bool(runs) and row.line - runs[-1][-1].line <= 1 + is_double_spaced
        if _is_title(row, text.lines[row.line - 1], width, None if is_next else len(runs) + 1):
            titles.append(row.line)
        elif is_next:
            runs[-1].append(row)
        else:
            runs.append([row])
    notes = [*table.notes, *quoted("title", [Row(line, [text.lines[line - 1]]) for line in titles])]
    if len(runs) > 1 and not part and any(len(run) != len(run[0].cells) for run in runs):
        notes.append(read_as_one(runs[1][0].line, ONE_MATRIX_ADVICE))
        runs = [[row for run in runs for row in run]]
    chosen = chosen_part(text, runs, part, "matrices", notes)
    _check_size(text, titles, chosen)
    notes.append("read each character as an entry; --format text reads each line as one number")
    return replace(table, cells=chosen, notes=tuple(notes), header=False, row_labels=False)


def _is_title(row: Row, line: str, width: int, number: int | None) -> bool:
    """Words, or before a matrix its ``number`` or parameters; never a row with a word beside it."""
    words = line.split()
    if any(len(word) == width and _ROW.fullmatch(word) for word in words):
        return False
    if re.search(r"[^\W\d]", line):
        return row.cells == words
    are_parameters = len(words) > 1 and len(row.cells) != width and all(map(str.isdecimal, words))
    return number is not None and (line.strip(" .:)") == str(number) or are_parameters)


def _check_size(text: Text, titles: list[int], rows: list[Row]) -> None:
    """Two numbers just above a matrix are its height and its width."""
    line = max((line for line in titles if line < rows[0].line), default=0)
    above = "\n".join(text.lines[line - 1 : rows[0].line - 1]) if line else ""
    if size := re.fullmatch(r"\s*([0-9]{1,9}) +([0-9]{1,9})\s*", above):
        check_declared(text, line, (int(size[1]), int(size[2])), (len(rows), len(rows[0].cells)))
