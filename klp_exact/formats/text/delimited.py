"""Splitting lines into cells, before anything decides what the cells mean."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from klp_exact._support.arguments import shown
from klp_exact.formats.text.decoding import Text

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}

# A spreadsheet's error values start with # too, and are data.
COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?]|#+\s*[,;\t])|%|//|\\\\)")
#: The prompts that no row of symbols starts with.
PROMPT = r"(?:sage:|julia>|gap>|gp >|octave:[0-9]+>|>>>?|i+[0-9]+ :|\(%i[0-9]+\)|In ?\[[0-9]+\]:=?)"
MACAULAY2_TYPE = re.compile(r"o+[0-9]+ : (?:(?:Mutable)?Matrix\b *(?P<ring>.*?) *(?:<-+.*)?|.*)")
_FILLED_LINE = re.compile(r"^[^\S\n]*(\S.*)", re.MULTILINE)
_QUOTED = r'"(?:[^"]|"")*"'
_DECLARATION = re.compile(r'"?sep=(.)"?[,; ]*', re.IGNORECASE)
# Two numbers that cannot be one with grouped thousands.
_SPACED_NUMBERS = re.compile(r" *[-+0-9/.]+ +(?![0-9]{3}\b)[-+0-9/.][-+0-9/. ]*")
_RULE = re.compile(r"[-=+|: \t]*(?:---|===)[-=+|: \t]*")


class Row(NamedTuple):
    line: int
    cells: list[str]


def left_out(what: str, lines: list[int]) -> list[str]:
    """One note for all the lines of a kind, or none."""
    listed = ", ".join(map(str, lines[:8])) + (f" and {len(lines) - 8} more" if len(lines) > 8 else "")
    return [f"left out line{'s' * (len(lines) > 1)} {listed}: {what}"] if lines else []


def quoted(what: str, rows: list[Row]) -> list[str]:
    """Notes on rows that were left out, which quote the first few."""
    notes = [f"left out line {line}: {what} {shown(' '.join(cells).strip())}" for line, cells in rows[:8]]
    return notes + left_out(what, [row.line for row in rows[8:]])


def text_around(pieces: Iterable[str]) -> list[str]:
    """A note that quotes the text outside a document's tables, or none."""
    words = " ".join(pieces).split()
    return [f"left out the text around the table: {shown(' '.join(words[:50]))}"] if words else []


def counts(cells: Sequence[str], *firsts: int) -> bool:
    """Whether the cells count up from one of ``firsts``."""
    return any(all(cell == str(n) for n, cell in enumerate(cells, first)) for first in firsts)


def data_lines(text: Text, delimiter: str | None) -> tuple[list[tuple[int, str]], str | None, list[str]]:
    """The numbered lines that are no comments or rules, the given or declared delimiter, and notes."""
    kept: list[tuple[int, str]] = []
    comments, rules, notes = [], [], []
    for number, line in enumerate(text.lines, 1):
        if not line or line.isspace():
            continue
        if COMMENT.match(line):
            comments.append(number)
        elif _RULE.fullmatch(line):
            rules.append(number)
        elif not kept and (declared := _DECLARATION.fullmatch(line)):
            delimiter = delimiter or declared[1]
            notes += left_out("it declares the delimiter", [number])
        else:
            kept.append((number, line))
    return kept, delimiter, notes + left_out("comment", comments) + left_out("ruled line", rules)


def evident_delimiter(lines: list[str]) -> str:
    # Quoted text and R's labels [1,] hold commas that separate nothing.
    bare = [re.sub(rf"{_QUOTED}|\[,\d+\]|\[\d+,\]", "x", line).strip(" ") for line in lines]
    bare = [re.sub(r"(?<=[,;|])\t+|(?<!\t)\t+(?=[,;|])|;$", "", line) for line in bare]
    if not any("," in line or ";" in line for line in bare):
        bare = [line.strip() if " " in line.strip() else line for line in bare]
        if any(_SPACED_NUMBERS.fullmatch(cell) for line in bare for cell in line.split("\t")):
            return " "
    for candidate in "\t;|,":
        # A title may hold any character, so the last line breaks a tie.
        if bare and 2 * sum(candidate in line for line in bare) + (candidate in bare[-1]) > len(bare):
            return candidate
    return " "


def split_line(text: Text, number: int, line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.rstrip().removesuffix(";")
    if '"' not in line:
        if delimiter == " " or line.split(None, 1) != [line]:
            return line.split() if delimiter == " " else list(map(str.strip, line.split(delimiter)))
        return line.split(delimiter)
    # The csv module refuses long cells, and its limit is shared with our callers.
    if delimiter == " ":
        cells = re.findall(rf"{_QUOTED}(?!\S)|\S+", line)
    else:
        mark = re.escape(delimiter)
        cells = re.findall(rf"( *{_QUOTED} *|[^{mark}]*){mark}", line + delimiter)
    return [_unquote(text, number, cell.strip()) for cell in cells]


def _unquote(text: Text, number: int, cell: str) -> str:
    if not cell.startswith('"'):
        return cell
    if len(cell) < 2 or not cell.endswith('"'):
        raise text.error(number, f"a quote must close at the end of its cell, found {shown(cell)}")
    return cell[1:-1].replace('""', '"').strip()


class Line(NamedTuple):
    """A line's number and trimmed content, and where the next line starts in the text."""

    number: int
    content: str
    end: int


def filled_lines(
    text: Text, comments: list[int], comment: re.Pattern[str] | None = COMMENT
) -> Iterator[Line]:
    """The lines that hold anything, found only as they are asked for. ``comments`` gets the others."""
    number, position = 1, 0
    for found in _FILLED_LINE.finditer(text.content):
        number += text.content.count("\n", position, found.start())
        position = found.start()
        if comment and comment.match(found[1]):
            comments.append(number)
        else:
            yield Line(number, found[1].rstrip(), found.end() + 1)
