"""From the statements of a file to its tables."""

import gc
import re
from dataclasses import replace
from typing import Any

from klp_exact._support.arguments import shown
from klp_exact.errors import InputError
from klp_exact.formats.text.decoding import Text, check_table_count
from klp_exact.formats.text.delimited import Row, left_out
from klp_exact.formats.text.numbers import NUMBER_RING
from klp_exact.formats.text.table import Table
from klp_exact.formats.values.calls import Marked, is_flat, marked, resolved
from klp_exact.formats.values.constructors import CONSTRUCTORS, size
from klp_exact.formats.values.grammar import PRODUCT, Node, Parser, Statement, Value
from klp_exact.formats.values.records import (
    BLOCK_KEYS,
    DESIGN_KEYS,
    frame,
    from_record,
    is_frame_row,
    is_record,
)
from klp_exact.formats.values.tokens import COMMENT, Tokens

_SKIPPED = re.compile(rf"{COMMENT} | \n | [ \t]+", re.VERBOSE | re.MULTILINE)
_OPENING = re.compile(
    r"""(?:(?:%[0-9]+|Out\[[0-9]+\](?://\w+)?|[A-Za-z_][\w.]*)[ ]*(?::?=|<-|:)\s*|return\b\s*|>[ ])*
    (?:(?:\w+\.)?(?P<call>[A-Za-z][\w.]*)(?:\{[\w{}, ]*\}(?=[\[(]))?(?P<gap>[ ]*))?
    (?P<bracket>[\[{(]|(?<=\w)<)(?P<flat>[^][{}()<>]*[]})>](?P<after>.*))?""",
    re.VERBOSE,
)
_R_LABEL = re.compile(r"\[,[0-9]+\]|\[[0-9]+,\]|\[\[[0-9]+\]\]\s*\[1\]")
# Words with parentheses above a line of bare numbers, or a title such as "Design (7,3,1)" above anything.
_HEADING = re.compile(
    r"(?=.*[A-Za-z])[^][{}<\n]*\n\s*[-+0-9][^][(){}\n]*(?:\n|\Z)|\w+ +\([0-9, ]*\) *\n\s*\S"
)
_MAGMA_DESIGN = re.compile(r"(?:.* with [0-9]+ (?:blocks|lines)\s*)?Points: *\{")
_CLOSED = re.compile(r"[])}>][;$~'\s]*(?:(?:#|//|%).*$\s*)*\Z", re.MULTILINE)
_JSON = re.compile(r'\s*(?:(?:\[\s*)?\{\s*"|\[[-+0-9.,\s\[\]]*")')
_MAX_PHRASE_NOTES = 20
_IDENTITY = ("e", "id", "Id")


def is_value(text: Text) -> bool:
    """Whether the text opens a value, and not a title or a row's label that has brackets."""
    content, at = text.content, 0
    while skipped := _SKIPPED.match(content, at):
        at = skipped.end()
    head = content[at : at + 2000]
    if _MAGMA_DESIGN.match(head) or re.match(
        r"(?:e|id),?\s+\(|Permutation Group with gen|\w+ *:= *[0-9]+;", head
    ):
        return True
    if _R_LABEL.match(head) or not (opening := _OPENING.match(head)):
        return False
    after = (opening["after"] or "").strip()
    if re.match(r"(?!mod\b)[-+\w|:]|[,;]\s*[-+\w]+(?![\w(])(?! *:?=)", after):
        return False
    if _HEADING.match(head) and head.partition("\n")[0].count("(") == head.partition("\n")[0].count(")"):
        return False
    if not opening["call"]:
        return True
    if opening["call"] in CONSTRUCTORS:
        return bool(_CLOSED.search(content[-500:])) or not opening["flat"]
    return (
        after.startswith(";") if opening["flat"] else not opening["gap"] and head[opening.end() :][:1] in "[{"
    )


def value_tables(text: Text) -> list[Table]:
    """The tables of a text that holds only values. Whatever is not understood is refused, and quoted."""
    # The tree has no cycles, and the collector's passes over a long one would double the time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        parser = Parser(Tokens(text))
        whole = _whole(parser, parser.statements())
        notes = left_out("comment", list(parser.tokens.comments))
        notes += [f"read {shown(phrase)} as one entry" for phrase in list(parser.phrases)[:_MAX_PHRASE_NOTES]]
        system = "json" if text.suffix == ".json" or _JSON.match(text.content) else None
        return _tables(parser, whole, Table(text, [], "brackets", tuple(notes), system=system))
    finally:
        if was_collecting:
            gc.enable()


def _whole(parser: Parser, statements: list[Statement]) -> Node:
    """The file as one value: its only one, or a list of its rows, its tables or its designs."""
    tokens = parser.tokens
    if not statements:
        raise tokens.text.error(None, "the file must hold a table, found none")
    names = [statement.name for statement in statements]
    if len(names) > 1 and set(names) & set(BLOCK_KEYS) and set(names) <= {*BLOCK_KEYS, *DESIGN_KEYS}:
        return _fields(statements)
    values = [(start, resolved(parser, value)) for start, _, listed in statements for value in listed]
    items = [Node(start, PRODUCT) if value in _IDENTITY else value for start, value in values]
    first, has_rows = items[0], _is_row(items[0])
    # Rows that have names are one table only if the names count them, as in B1, B2.
    stems = [name and re.sub(r"[0-9]+", "", name) for name in names]
    for (start, _), item in zip(values, items, strict=True):
        if isinstance(item, str) or _is_row(item) != has_rows:
            raise _further(parser, start)
    if isinstance(first, Node) and len(items) == 1:
        if first.bracket == "[" and is_flat(first):
            parser.check_one_line(first)
        return first
    whole = Node(values[0][0], "", items)
    if has_rows:
        for statement, stem in zip(statements[1:], stems[1:], strict=True):
            if statement.name and (stem != stems[0] or stem == statement.name):
                raise _further(parser, statement.start)
        if all(len(statement.values) == 1 for statement in statements):
            parser.check_blanks(whole)
    return whole


def _further(parser: Parser, start: int) -> InputError:
    found = parser.tokens.quote(start)
    return parser.tokens.error(
        start, f"expected one matrix or list of rows and no other statement, found {found}"
    )


def _fields(statements: list[Statement]) -> Node:
    """Statements such as Magma's ``Points:`` and ``Blocks:`` as records, a new one when a name comes back."""
    records: list[Node] = []
    for start, name, values in statements:
        if not records or name in records[-1].keywords:
            records.append(Node(start, "{"))
        is_bare = len(values) > 1 or (name in BLOCK_KEYS and is_flat(values[0]))
        records[-1].keywords[name] = Node(start, "[", values) if is_bare else values[0]
    return Node(statements[0].start, "", [*records])


def _is_tuple(value: Value) -> bool:
    return isinstance(value, Node) and value.bracket in "(<" and is_flat(value)


def _is_permutation(value: Value) -> bool:
    """Whether it is what no row of numbers is: ``()``, or one cycle straight after another."""
    return isinstance(value, Node) and (value.bracket == PRODUCT or (_is_tuple(value) and not value.items))


def _is_row(value: Value) -> bool:
    """A tuple in a list is one cell, such as a point of a plane."""
    if isinstance(value, str | Marked) or value.keywords:
        return False
    if value.bracket == PRODUCT or is_flat(value):
        return True
    return value.bracket != "(" and all(
        isinstance(item, str) or (_is_tuple(item) and item.items) for item in value.items
    )


def _tables(parser: Parser, node: Node, blank: Table) -> list[Table]:
    """The one table of a list of rows, or those of a list of such lists."""
    if node.keywords:
        node = from_record(parser, node) if not is_frame_row(node) else Node(node.start, "[", [node])
    if node.items and all(map(is_frame_row, node.items)):
        node = marked(frame(parser, node, []), *(node.notes if isinstance(node, Marked) else ()))
    if node.bracket == PRODUCT or (is_flat(node) and (node.items or node.bracket == "(")):
        node = replace(node, bracket="[", items=[Node(node.start, node.bracket, node.items)])
    if all(_is_row(item) or item in _IDENTITY for item in node.items):
        return [_table(parser, node, blank)]
    parts = [item for item in node.items if isinstance(item, Node) and not (item.items and is_flat(item))]
    if blank.is_listed or len(parts) < len(node.items) or (isinstance(node, Marked) and node.marks):
        odd = next((item for item in node.items if _is_row(item) != _is_row(node.items[0])), node)
        start = odd.start if isinstance(odd, Node) else node.start
        raise parser.tokens.error(
            start,
            "every row must be a list of entries at the same depth, in a list nested 2 deep for one table "
            f"or 3 for several, found {parser.tokens.quote(start)}",
        )
    check_table_count(blank.text, len(parts))
    notes = blank.notes + (node.notes if isinstance(node, Marked) else ())
    listed = replace(blank, notes=notes, is_listed=True)
    return [table for part in parts for table in _tables(parser, part, listed)]


def _table(parser: Parser, node: Node, blank: Table) -> Table:
    tokens = parser.tokens
    marks = dict(node.marks) if isinstance(node, Marked) else {}
    notes = [*blank.notes, *(node.notes if isinstance(node, Marked) else ())]
    items = [item if isinstance(item, Node) else Node(node.start, PRODUCT) for item in node.items]
    in_cycles = marks.get("constructor") == "group" or any(map(_is_permutation, items))
    if in_cycles and marks.setdefault("constructor", "cycles") not in ("cycles", "group"):
        raise tokens.error(node.start, "commas must separate the rows, found cycles such as (1,2)(3,4) or ()")
    if in_cycles and len(items) == 1 and node.bracket == "[" and len(_lines(parser, items[0])) > 1:
        raise tokens.error(node.start, "commas must separate the permutations inside brackets")
    rows = [Row(tokens.line(item.start), _cells(parser, item, in_cycles)) for item in items]
    empty = [number for number, row in enumerate(rows, 1) if not row.cells]
    if len(empty) == len(rows):
        marks.setdefault("shape", (len(rows), 0))
        rows = []
    elif empty:
        notes.append(f"row {empty[0]} is empty, '[]'")
    for _, ring in marks.get("rings", ()):
        if not NUMBER_RING.fullmatch(ring):
            notes.append(f"read the entries as they are written, not as elements of {shown(ring)}")
    arguments = marks.pop("arguments", {})
    return replace(
        blank,
        cells=rows,
        notes=tuple(notes),
        brackets="(" if items and all(map(_is_tuple, items)) else "[",
        arguments={role: _argument(parser, node, role, value) for role, value in arguments.items()},
        **marks,
    )


def _lines(parser: Parser, product: Node) -> set[int]:
    return {parser.tokens.line(cycle.start) for cycle in product.items if isinstance(cycle, Node)}


def _cells(parser: Parser, row: Node, in_cycles: bool = False) -> list[str]:
    if in_cycles and _is_tuple(row):
        return [_cell(parser, row)]
    if row.bracket == PRODUCT:
        return [_cell(parser, cycle if isinstance(cycle, Node) else row) for cycle in row.items] or ["()"]
    cells: list[Any] = row.items
    return cells if is_flat(row) else [_cell(parser, item) for item in row.items]


def _cell(parser: Parser, value: Value) -> str:
    if isinstance(value, str):
        return value
    if not is_flat(value):
        raise parser.tokens.error(value.start, f"expected an entry, found {parser.tokens.quote(value.start)}")
    return f"({','.join(map(str, value.items))})"


def _argument(parser: Parser, design: Node, role: str, value: Value) -> object:
    """A number, the points, or a table of a group's generators."""
    if role != "group" and (number := size(value)) is not None:
        return number
    if role == "points" and isinstance(value, Node) and _is_row(value):
        return _cells(parser, value)
    if role == "group" and isinstance(value, Node) and not is_record(value):
        kind = value.marks.get("constructor") if isinstance(value, Marked) else "group"
        if kind == "group" and all(_is_row(item) or item in _IDENTITY for item in value.items):
            return _table(
                parser, marked(value, constructor="group"), Table(parser.tokens.text, [], "brackets")
            )
    found = shown(value) if isinstance(value, str) else parser.tokens.quote(value.start)
    wanted = {"points": "the points or their number", "group": "a list of generators"}.get(role, "a number")
    raise parser.tokens.error(design.start, f"{role!r} must be {wanted}, found {found}")
