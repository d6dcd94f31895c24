"""The columns that hold no data: labels of the rows, headed "Run no." or "id", and remarks.

Every reader shares one grammar and the words that can only name a row. Each adds the words for its own rows,
which may be data elsewhere: a block is a factor in an array, and a point is an entry in a list of blocks.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from klp_exact._support.arguments import shown
from klp_exact.formats.text.delimited import Row, counts
from klp_exact.formats.text.grid import is_numeral
from klp_exact.formats.text.table import Table

#: What programs write above their own row numbers.
INDEX_NAMES = frozenset({"id", "index", "row", "no", "no.", "nr", "#", "unnamed: 0"})

_ROW_WORDS = "row|run|trial|test|case|experiment|obs|observation"
_COUNTERS = "no|nr|num|number|id|idx|index"
_REMARKS = re.compile(r"(?:remark|comment|note|description|label|name|source|status)s?", re.IGNORECASE)
_NUMBERED = re.compile(r"[^\W\d]\D*[0-9]+")
_MAX_TITLES = 5


def _heading(row_words: str, *others: str) -> re.Pattern[str]:
    named = rf"(?:{_ROW_WORDS}|{row_words})s?[\W_]*(?:{_COUNTERS}|order)?\W*"
    bare = [rf"(?:{_COUNTERS})\.?", *map(re.escape, sorted(INDEX_NAMES))]
    return re.compile("|".join([named, *bare, *others]), re.IGNORECASE)


MATRIX_LABELS = _heading("point|pt|block|vertex|element|item|line|label|name")
# Taguchi's tables have their name, such as L8, in the corner.
ARRAY_LABELS = _heading("point|exp|expt|std|standard", "l_?[0-9]{1,3}", "")
BLOCK_LABELS = _heading("block|line", "")
PERMUTATION_LABELS = _heading("perm|permutation|element|label|name", "")


def marks_rows(names: Sequence[str], firsts: Sequence[str], width: int, heading: re.Pattern[str]) -> bool:
    """Whether a first column, ``firsts``, clearly labels rows of ``width`` cells under the header ``names``.

    ``heading`` matches the names that such a column may have in the caller's kind of table.
    """
    if min(width, len(firsts)) < 2 or len(set(firsts)) < len(firsts):
        return False
    # numpy ends a whole float with a point.
    if (are_row_numbers(firsts) and not firsts[0].endswith(".")) or firsts[0] == "[1,]":
        return True
    if len(names) == width - 1:  # pandas and R print no corner, but other words may be a title
        is_named = count_stems(firsts) == 1 and all(map(_NUMBERED.fullmatch, firsts))
        return (is_named or counts(firsts, 0, 1)) and are_alike(names)
    return len(names) == width and bool(not names[0] or heading.fullmatch(names[0]))


def are_alike(names: Sequence[str]) -> bool:
    return count_stems(names) == 1 or max(map(len, names)) < 3


def count_stems(names: Sequence[str]) -> int:
    return len({re.sub(r"\d+", "", name) for name in names})


def are_row_numbers(cells: Sequence[str]) -> bool:
    """Whether cells count the rows with a mark that no entry has: ``1.``, ``1:``, ``1)`` or ``(1)``."""
    marked = [re.fullmatch(r"\(?([0-9]+)[.:)]", cell) for cell in cells]
    return len(cells) > 1 and counts([found[1] if found else "" for found in marked], 0, 1)


def without_remarks(
    table: Table, heading: re.Pattern[str] | None = None, *, only_words: bool = False
) -> Table:
    """Leave out each column after the first that is headed Remarks or the like.

    With ``heading``, the names of labels, those go too, and so does one odd name among such as P1, P2, P3.
    With ``only_words`` they stay if they are full of numbers, which may be data.
    """
    for top in islice(table.cells, _MAX_TITLES):
        if not isinstance(top, Row) or all(map(is_numeral, top.cells[-1:])):
            break
        marked = [at for at, name in enumerate(top.cells) if at and _REMARKS.fullmatch(name)]
        marked += [at for at in _label_columns(table, top, heading) if at not in marked] if heading else []
        below = [row.cells for row in table.rows if row.line > top.line] if marked else []
        # In a title, the words do not stand above the columns.
        if below and _stands_above(top.cells, sorted(marked), below, table.delimiter):
            cells = (
                cell for row in below for at, cell in enumerate(row) if at in marked or at >= len(top.cells)
            )
            return table if only_words and all(map(is_numeral, cells)) else _without(table, top, marked)
    return table


def _label_columns(table: Table, top: Row, heading: re.Pattern[str]) -> list[int]:
    names = {at: name for at, name in enumerate(top.cells) if name and (at or not heading.fullmatch(name))}
    numbered = {name for name in names.values() if _NUMBERED.fullmatch(name)}
    odd = [at for at, name in names.items() if name not in numbered]
    if len({name.rstrip("0123456789") for name in numbered}) == len(odd) == 1 < len(numbered) and odd[0]:
        return odd if all(numbered.isdisjoint(row.cells) for row in table.rows if row.line > top.line) else []
    labels = [at for at in odd if heading.fullmatch(names[at])]
    if not labels or len(names) - len(labels) < 2:
        return []
    below = [row.cells for row in table.rows if row.line > top.line]
    return [at for at in labels if len({tuple(cells[at : at + 1]) for cells in below}) == len(below)]


def _stands_above(names: list[str], marked: list[int], below: list[list[str]], delimiter: str) -> bool:
    if any(names[at] in cells for at in marked for cells in below):
        return False
    widths = set(map(len, below))
    if delimiter != " ":
        return max(widths) == len(names)
    if names[-1].endswith((".", ":")):  # a sentence
        return False
    # Between blanks, a last remark may have several words or none.
    is_last = marked[-1] == len(names) - 1
    rest = [cells[marked[-1]] for cells in below if len(cells) > marked[-1]]
    if is_last and rest and not any(map(is_numeral, rest)):
        return min(widths) >= marked[-1]
    is_numbered = all(re.fullmatch(r"\D*[0-9]+", name) for at, name in enumerate(names) if at not in marked)
    return widths == {len(names)} and is_numbered


def _without(table: Table, top: Row, marked: list[int]) -> Table:
    def kept(cells: list[str]) -> list[str]:
        return [cell for at, cell in enumerate(cells[: len(top.cells)]) if at not in marked]

    rows = [Row(line, kept(cells) if line >= top.line else cells) for line, cells in table.rows]
    notes = [f"left out column {at + 1}: it is headed {shown(top.cells[at])}" for at in marked]
    return replace(table, cells=rows, header=True, notes=(*table.notes, *notes))
