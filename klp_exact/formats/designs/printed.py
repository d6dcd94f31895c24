"""Designs in forms that hold nothing else: DesignTheory.org's XML and LaTeX's sets."""

import re
from xml.parsers import expat

from klp_exact._support.arguments import shown
from klp_exact.formats.text.decoding import Text, check_table_count
from klp_exact.formats.text.delimited import COMMENT, Row
from klp_exact.formats.text.table import Table

_LATEX_SPACING = re.compile(
    r"(?<!\\)%.*|\\\\|\\(?:begin|end)\{[a-z*]+\}(?:\{[lcr| ]+\})?"
    r"|\\(?:left|right|[Bb]igg?[lr]?|q?quad|hline)\b"
    r"|\\[][(),;:! ]|[$&~]"
)
_LATEX_SET = re.compile(r"\\\{((?:[\w\s,]|\\infty)+)\\\}")
_AROUND_SETS = re.compile(r"(?:[\w\\{}]+=)?(?:@+|\\\{@+\\\})\.?")


def is_design_xml(text: Text) -> bool:
    return text.content.lstrip().startswith("<") and bool(
        re.search(r"<(?:\w+:)?block_design\b", text.content)
    )


def xml_designs(text: Text) -> list[Table]:
    """The ``blocks`` of each ``block_design``, held to the numbers that the file declares."""
    parser, notes = expat.ParserCreate("utf-8"), ("read each design's blocks and v, and nothing else",)
    designs: list[Table] = []
    blocks: list[Row] = []
    path: list[tuple[str, dict[str, str]]] = []

    def is_at(*names: str) -> bool:
        return tuple(name for name, _ in path[-len(names) :]) == names

    def start(name: str, attributes: dict[str, str]) -> None:
        path.append((name.rpartition(":")[2], attributes))
        if is_at("block_design", "blocks", "block"):
            blocks.append(Row(parser.CurrentLineNumber, []))
        elif is_at("block_design", "blocks", "block", "z"):
            blocks[-1].cells.append("")

    def characters(data: str) -> None:
        if is_at("block_design", "blocks", "block", "z"):
            blocks[-1].cells[-1] += data.strip()
        elif is_at("block") and data.strip():
            raise text.error(parser.CurrentLineNumber, f"a point must be inside <z>, found {shown(data)}")

    def end(_: str) -> None:
        name, attributes = path.pop()
        key, found = ("b", len(blocks)) if name == "block_design" else ("no_designs", len(designs))
        if _number(attributes.get(key)) not in (None, found):
            raise text.error(
                parser.CurrentLineNumber, f"the file declares {key}={attributes[key]}, found {found}"
            )
        if name == "block_design":
            check_table_count(text, len(designs) + 1)
            arguments = {"points": _number(attributes.get("v"))}
            designs.append(
                Table(text, blocks.copy(), "xml", notes, constructor="design", arguments=arguments)
            )
            blocks.clear()

    def refuse_entity(*_: object) -> None:
        raise text.error(parser.CurrentLineNumber, "the XML must declare no entity")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, refuse_entity
    try:
        parser.Parse(text.content.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise text.error(error.lineno, "the XML is damaged or cut short") from None
    if not designs:
        raise text.error(None, "the file must hold a design, found none")
    return designs


def has_latex_sets(text: Text) -> bool:
    return "\\{" in text.content and any("\\{" in line and not COMMENT.match(line) for line in text.lines)


def latex_sets(text: Text) -> Table:
    """Sets with nothing else around them, since a set in a sentence may be the points or a base block."""
    source = _LATEX_SPACING.sub(" ", text.content)
    if not _AROUND_SETS.fullmatch(re.sub(r"[\s,;]", "", _LATEX_SET.sub("@", source))):
        raise text.error(None, r"LaTeX must list every block, like \{1, 2, 4\}, with no other text or dots")
    rows, line, counted = [], 1, 0
    for found in _LATEX_SET.finditer(source):
        line, counted = line + source.count("\n", counted, found.start()), found.start()
        rows.append(Row(line, found[1].replace(",", " ").split()))
    if all(len(row.cells) == 1 for row in rows):
        raise text.error(rows[0].line, "commas must separate the points of each block")
    return Table(
        text, rows, "brackets", ("read each set in LaTeX's braces as a block",), constructor="design"
    )


def _number(word: object) -> int | None:
    return int(word) if isinstance(word, str) and re.fullmatch(r"[0-9]{1,18}", word) else None
