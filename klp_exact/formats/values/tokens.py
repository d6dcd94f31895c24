"""The one tokenizer. Whatever it passes over is a blank, a prompt, or a comment that a note names."""

import json
import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from klp_exact._support.arguments import shown
from klp_exact.errors import InputError
from klp_exact.formats.text.decoding import Text

# After a value, % and // are operators, so they start a comment only where no value stands before them.
_LINE_COMMENT = r"(?:%(?![0-9]+\s*=)|//|\\\\|-- ).*"
COMMENT = rf"""
    (?<!\w)\#(?!N/A|[A-Z/0]+[!?]).* | (?:^|(?<=[,;]))[ \t]*{_LINE_COMMENT.replace(" ", "[ ]")}
    | /\*(?s:.*?)(?:\*/|\Z) | \(\*(?![,)])(?s:.*?)(?:\*\)|\Z)"""
_TOKEN = re.compile(
    rf"""(?P<comment>{COMMENT})
    | (?P<spacer>^[ \t]*\[[ ]{{3,}}\](?=[ ]*\n[ \t]*\[))     # between the rows that Maxima and sympy draw
    | (?P<rule>(?<=\]\n)[ ]*\[-+(?:\+-+)*\](?=[ ]*\n[ ]*\[))   # between the blocks of a matrix in Sage
    | (?P<blank>^[ \t]*(?:>(?=[ \t])|\.\.\.\.:) | [ \t]+ | \n | //[ ]*(?:Matrix|Table)Form\b)
    | (?P<omission>\.\.\.+ | […⋮⋯⋱] | \\[lcvd]?dots | <<[ ]*[0-9]+[ ]*>> | etc\b)
    | (?P<title>^[\w(), -]{{1,80}}[ ]with[ ](?P<count>[0-9]+)[ ](?:blocks|lines)(?=\s*Points:))
    | (?P<mark>:= | <- | \.\. | \{{@ | @\}} | \\\[ | (?<=\])' | [][(){{}}<>,;:=|!~$])
    | (?P<string>"(?:[^"\\\n]|\\.)*" | '[^'\n]*' | `[^`\n]*`)
    | (?P<word>
        %[0-9]+ | Out\[[0-9]+\](?://\w+)?                  # the name of a result
        | Permutation[ ]Group[ ]with[ ]generators          # Sage's print, which is a call in all but name
        | (?:0\*)?Z\([0-9^]+\)(?:\^[0-9]+)?                # an element of a finite field in GAP
        | [A-Z]\w*\{{[\w{{}}, ]{{1,80}}\}}(?=[\[(])        # a type in Julia
        | (?:(?<=,)|(?<=,[ ]))-[ ][0-9][0-9/]* | -[ ][0-9][0-9/]*(?=,)
        | (?<=\[)-[ ][0-9]+(?=\]) | [-+]?[0-9]+[ ]/[ ][0-9]+
        | (?:[^][\s(){{}}<>,;:=|!~$"'`%@.\\…] | \.(?!\.) | \\(?=[A-Za-z]))+ '* (?:%(?=[],}}]))?)
    | (?P<other>.) | (?P<end>\Z)""",
    re.VERBOSE | re.MULTILINE,
)
_OMITTING_COMMENT = re.compile(r"[#%/\\(* -]*.{0,12}?[0-9] more rows")
_PLAIN_RUN = re.compile(r"[-+0-9A-Za-z./,\s]*")
_PLAIN_LIST = re.compile(
    rf"(?:(\[)|(\{{)|\()(?P<words>{_PLAIN_RUN.pattern})(?(1)\]|(?(2)\}}|\)))"
    r"(?:(?P<comma>,)\s*(?=[\[{(])|\s*(?=\[[^-]|\[-[0-9]))"
)
_NOT_PLAIN = ("..", "//", "- ", "+ ", "--", "etc")
_R_INTEGER = re.compile(r"(?<![\w.])([0-9]+)L\b")


class Tokens:
    """A cursor on a text. ``kind``, ``word`` and ``start`` describe the next token."""

    def __init__(self, text: Text) -> None:
        self.text = text
        pieces = _continued(text.content)
        self.source = "".join(pieces)
        self._line_starts = list(accumulate(map(len, pieces[:-1]), initial=0))
        self.comments: dict[int, None] = {}
        #: Whether this is Maxima's drawing, where a blank follows each minus sign.
        self.is_drawn = bool(re.search(r"\] *\n *\[ {3,}\] *\n", self.source))
        self.kind = self.word = ""
        self.start = self.end = self.last_end = 0
        self.advance()

    def advance(self) -> str:
        """Move to the next token, and give the word of this one."""
        word, self.last_end = self.word, self.end
        for token in _TOKEN.finditer(self.source, self.end):
            self.kind, self.word = token.lastgroup or "", token[0]
            self.start, self.end = token.span()
            if self.kind == "omission" or (self.kind == "comment" and _OMITTING_COMMENT.match(self.word)):
                raise self.error(
                    self.start, f"the table is shortened with {shown(self.word)}; print it whole"
                )
            if self.kind == "comment":
                if self.word[:2] in ("/*", "(*") and not self.word.endswith(("*/", "*)")):
                    raise self.error(self.start, f"the comment {shown(self.word)} is never closed")
                self.comments[self.line(self.start)] = None
            elif self.kind not in ("blank", "spacer", "rule"):
                break
        return word

    def take(self, *marks: str) -> str:
        """Pass the next token if it is one of these."""
        return self.advance() if self.word in marks else ""

    def atom(self) -> str:
        """Pass a word or a string, and give it as a cell."""
        if self.kind not in ("word", "string"):
            raise self.unexpected("a value")
        if (
            self.is_drawn
            and self.word == "-"
            and re.fullmatch(" [0-9]", self.source[self.end : self.end + 2])
        ):
            return self.advance() + self.advance()
        if self.kind == "word":
            return _plain(self.advance().replace(" ", ""))
        try:
            cell: str = (
                json.loads(self.word) if self.word[0] == '"' and "\\" in self.word else self.word[1:-1]
            )
            cell.encode()
        except ValueError:
            raise self.unexpected("a string with the escapes of JSON") from None
        self.advance()
        return cell.strip()

    def plain_run(self) -> tuple[list[str], str] | None:
        """Pass the words up to the end of a row in one step, if there is nothing but one kind of separator.

        This gives them and their separator. It only saves time: the grammar reads the same, word by word.
        """
        run = _PLAIN_RUN.match(self.source, self.start)
        if not run or not self.source.startswith((";", "]", "}", ")"), run.end()):
            return None
        if words := _split(run[0]):
            self.end = self.start + len(run[0].rstrip())
            self.advance()
        return words

    def plain_lists(self) -> Iterator[tuple[re.Match[str], list[Any], str]]:
        """Pass in the same way each plain list that another one follows, and give it with its words."""
        if self.is_drawn:
            return
        at = self.start
        while (found := _PLAIN_LIST.match(self.source, at)) and (words := _split(found["words"])):
            yield found, *words
            at = self.end = found.end()
        if at > self.start:
            self.advance()

    @property
    def on_new_line(self) -> bool:
        return self.source.find("\n", self.last_end, self.start) >= 0

    def line(self, position: int) -> int:
        return bisect_right(self._line_starts, position)

    def quote(self, position: int) -> str:
        return shown(self.source[position : position + 200].partition("\n")[0].strip())

    def error(self, position: int, message: str) -> InputError:
        return self.text.error(self.line(position), message)

    def unexpected(self, expected: str) -> InputError:
        if self.kind == "end":
            return self.error(
                self.last_end, f"expected {expected}, found the end of the file; is it cut short?"
            )
        return self.error(self.start, f"expected {expected}, found {self.quote(self.start)}")


def _split(run: str) -> tuple[list[str], str] | None:
    if any(map(run.__contains__, _NOT_PLAIN)):
        return None
    separator = "," if "," in run else " "
    cells = list(map(str.strip, _plain(run).split(","))) if separator == "," else _plain(run).split()
    if "" in cells or len("".join(cells).split()) != 1:
        return None
    return cells, separator if len(cells) > 1 else ""


def _plain(words: str) -> str:
    """Julia writes 1//2 and R writes 1L."""
    return (_R_INTEGER.sub(r"\1", words) if "L" in words else words).replace("//", "/")


def _continued(content: str) -> list[str]:
    """Each line with its end. GAP and Mathematica break a line with a backslash, even in a number."""
    pieces, is_continued = [], False
    for line in content.split("\n"):
        if is_continued and not line.strip():
            pieces.append("")
            continue
        is_comment = not is_continued and line.lstrip().startswith(("#", "//", "\\\\", "% "))
        piece = re.sub(r"^>\s+", "", line) if is_continued else line
        is_continued = not is_comment and piece.rstrip().endswith("\\")
        pieces.append(piece.rstrip()[:-1] if is_continued else piece + "\n")
    return pieces
