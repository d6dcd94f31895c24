"""The cells of a table with a row on each line: delimited, or packed."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from klp_exact.formats.text.decoding import GROUP_SPACE, Text
from klp_exact.formats.text.delimited import COMMENT, Row, data_lines, evident_delimiter, left_out, split_line
from klp_exact.formats.text.grid import DigitRows
from klp_exact.formats.text.table import Table

_BATCH = 2000
_PACKED = re.compile(r"[-+0-9A-Za-z]+(?: *\| *[-+0-9A-Za-z]+)*")
_SIGNS = re.compile(r"[-+| ]+")
_REMARK = re.compile(r"\s+#(?:\s.*|[a-z].*)$")


def _sample(text: Text) -> list[str]:
    return [line.strip() for line in text.lines[-300:] if line.strip() and not COMMENT.match(line)]


def _characters(line: str) -> str:
    return "".join(line.replace("|", "").split())


def is_packed(text: Text) -> bool:
    """Whether most lines are unbroken strings of one length, and not one column of the numbers 0 to q - 1."""
    sample = _sample(text)
    packed = [line for line in sample if _PACKED.fullmatch(line)]
    if 2 * len(packed) < len(sample) + (len(sample) != 2):
        return False
    usual = Counter(map(len, packed)).most_common(1)[0][0]
    lines = [line for line in packed if len(line) == usual]
    if all(re.fullmatch(r"[-+]?[0-9]+", line) for line in lines) and any(line[0] in "-+" for line in lines):
        return False
    if len(set(lines)) == 1 and _SIGNS.fullmatch(lines[0]) and any(line[0] == "|" for line in sample):
        return False  # the rules of a frame, such as +--+--+
    if all("|" in line for line in lines):
        pieces = [piece.strip() for line in lines for piece in line.split("|")]
        return len(set(map(len, pieces))) == 1 < len(pieces[0]) and any(p[0] in "0+-" for p in pieces)
    if usual < 2:
        return False
    distinct = {line.strip() for line in set(text.lines) if line.strip() and not COMMENT.match(line)}
    return distinct != set(map(str, range(len(distinct))))


def packed_table(text: Text) -> Table:
    """A character is a symbol."""
    sample = _sample(text)
    if 2 * sum(bool(_SIGNS.fullmatch(line)) for line in sample) > len(sample):
        # Here a line of dashes is a row.
        numbered = list(enumerate(text.lines, 1))
        lines = [(number, line) for number, line in numbered if not COMMENT.match(line)]
        notes = left_out("comment", [number for number, line in numbered if COMMENT.match(line)])
    else:
        lines, _, notes = data_lines(text, None)
    alphabet = {c for c, uses in Counter("".join(sample)).items() if uses > 2 and c.isalpha()}
    lengths = Counter(len(_characters(line)) for line in sample)
    usual = lengths.most_common(1)[0][0] if sample else 0

    is_unspaced = 2 * sum(" " in line for line in sample) < len(sample)

    def cells(number: int, line: str) -> list[str]:
        words = line.split()
        may_be_size = number == lines[0][0] and is_unspaced and 1 < len(words) != usual
        if may_be_size and all(map(str.isdecimal, words)):
            return words
        if re.search(r"[^\W\d]", line):
            joined = _characters(line)
            fits = len(joined) == usual and (len(words) == 1 or "|" in line)
            if not fits and not (
                len(words) == 1 and (joined[0] in "0123456789+-" or set(joined) <= alphabet)
            ):
                return words
        return list("".join(words))

    rows = _Rows(_without_remarks(text, lines, notes), cells)
    return Table(text, rows, "packed", tuple(notes))


def _without_remarks(text: Text, lines: list[tuple[int, str]], notes: list[str]) -> list[tuple[int, str]]:
    if "#" not in text.content:
        return lines
    remarked = {n for n, line in lines[1:] if "#" in line and '"' not in line and _REMARK.search(line)}
    if lines and re.match(r"[-+0-9\s,;|]+\s#", lines[0][1]):
        remarked.add(lines[0][0])
    if not remarked:
        return lines
    notes += left_out("only the comment after the row", sorted(remarked))
    return [(n, _REMARK.sub("", line) if n in remarked else line) for n, line in lines]


def delimited_table(
    text: Text, delimiter: str | None, split: Mapping[int, list[str]], *, numbers: bool
) -> Table:
    """Split at ``delimiter`` (a space means any blanks), else as a ``sep=`` line says, else as is evident.

    ``split`` has the cells of some lines already, by index. A bar marks blocks where it parts no entries.
    """
    lines, delimiter, notes = data_lines(text, delimiter)
    lines = _without_remarks(text, lines, notes)
    chosen = delimiter or _delimiter([line for _, line in lines[-50:]], numbers=numbers)
    if numbers and not delimiter and chosen == " " and GROUP_SPACE in text.content:
        for number in (number for number, line in lines if GROUP_SPACE in line):
            raise text.error(
                number,
                "a non-breaking space before three digits may group thousands or separate entries; "
                "pass --delimiter space if it separates them, or remove it",
            )
    if numbers:
        notes += left_out("empty cells", [n for n, line in lines if not line.strip(f'{chosen} \t"')])
    mark = re.escape(chosen)
    bar = re.compile(rf"{mark}? *\| *{mark}?")

    def cells(number: int, line: str) -> list[str]:
        if number - 1 in split:
            return split[number - 1]
        if chosen == "|":
            line = line if numbers else line.strip().removeprefix("|")
        elif "|" in line and '"' not in line:
            line = line.replace("|", " | ") if chosen == " " else bar.sub(f"{chosen}|{chosen}", line)
        return split_line(text, number, line.removesuffix(";"), chosen)

    rows = [Row(number, cells(number, line)) for number, line in lines] if split else _Rows(lines, cells)
    return Table(text, rows, "text", tuple(notes), chosen)


def _delimiter(sample: list[str], *, numbers: bool) -> str:
    chosen = evident_delimiter(sample)
    if chosen == "|":
        pieces = [piece.strip() for piece in sample[len(sample) // 2].strip("| ").split("|")]
        may_be_grouped = numbers and any(re.search(r"[0-9][\s,][0-9]{3}\b|,", piece) for piece in pieces)
        if not may_be_grouped and sum(bool(re.search(r"[\s,;]", p)) for p in pieces) >= max(
            len(pieces) - 1, 1
        ):
            return evident_delimiter([line.replace("|", " ") for line in sample])
    return chosen


@dataclass(frozen=True)
class _Rows:
    """Splits each line, or a whole batch at once where its lines differ only in cells of one digit."""

    lines: list[tuple[int, str]]
    cells: Callable[[int, str], list[str]]

    def __iter__(self) -> Iterator[Row | DigitRows]:
        for start in range(0, len(self.lines), _BATCH):
            batch = self.lines[start : start + _BATCH]
            pattern, first = self.cells(*batch[0]), batch[0][1]
            joined = "\n".join([line for _, line in batch]) + "\n"
            plain = joined.isascii() and all(re.fullmatch(r"\s*[0-9|]?\s*", cell) for cell in pattern)
            if plain and len(joined) == len(batch) * (len(first) + 1):
                table = np.frombuffer(joined.encode(), np.uint8).reshape(len(batch), -1) - np.uint8(ord("0"))
                is_digit = table[0] < 10
                if np.where(is_digit, table < 10, table == table[0]).all():
                    yield DigitRows([number for number, _ in batch], pattern, table[:, is_digit])
                    continue
            yield from (Row(number, self.cells(number, line)) for number, line in batch)
