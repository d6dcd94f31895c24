"""Records: a design's fields, rows under a known key, and the orientations of a pandas frame."""

from dataclasses import replace

from klp_exact._support.arguments import shown
from klp_exact.formats.values.calls import Marked, is_flat, marked, resolved
from klp_exact.formats.values.constructors import size
from klp_exact.formats.values.grammar import Node, Parser, Value

_SPLIT = 'save the frame with to_json(orient="split")'
_ROW_KEYS = ("matrix", "entries", "rows", "data", "hermite", "kernel")
BLOCK_KEYS = ("blocks", "Blocks", "Lines", "base_blocks")
#: The fields that change which design is meant, and their roles. GAP's autGroup only describes it.
DESIGN_KEYS = {
    "v": "points",
    "points": "points",
    "Points": "points",
    "b": "b",
    "mod": "modulus",
    "modulus": "modulus",
    "group": "group",
    "generators": "group",
}


def is_record(value: Value) -> bool:
    return isinstance(value, Node) and bool(value.keywords)


def is_frame_row(value: Value) -> bool:
    return isinstance(value, Node) and set(map(type, value.keywords.values())) == {str} and not value.items


def from_record(parser: Parser, record: Node) -> Node:
    """The list that a record holds. A note quotes the keys that are not read."""
    tokens, fields = parser.tokens, record.keywords
    if record.items:
        raise tokens.error(
            record.start, f"every entry must have a key or none, found {tokens.quote(record.start)}"
        )
    if blocks := [key for key in BLOCK_KEYS if key in fields]:
        return _design(parser, record, blocks[0])
    if all(map(is_frame_row, fields.values())):
        return _keyed_frame(parser, record)
    lists = {key: value for key, value in fields.items() if isinstance(value, Node)}
    keys = [key for key in _ROW_KEYS if key in lists] or [key for key in lists if not is_flat(lists[key])]
    if len(keys) != 1 or (keys[0] not in _ROW_KEYS and len(fields) > 1):
        raise tokens.text.error(
            None,
            f"exactly one of the keys {', '.join(_ROW_KEYS)} or blocks must hold a list of rows, "
            f"found the keys {shown(', '.join(fields))}",
        )
    rows, read = _list(parser, record, keys[0]), {keys[0], "shape"}
    if "schema" in lists and all(map(is_frame_row, rows.items)):
        index = lists["schema"].keywords.get("primaryKey")
        rows = frame(parser, rows, index.items if isinstance(index, Node) else [])
    elif "shape" in fields:
        rows = _shaped(parser, rows, _list(parser, record, "shape"))
    elif keys == ["data"] and "columns" in lists:
        if "index" in lists and len(lists["index"].items) != len(rows.items):
            raise tokens.error(record.start, f"'index' must name the {len(rows.items)} rows of 'data'")
        rows = marked(replace(rows, items=[_list(parser, record, "columns"), *rows.items]), header=True)
        read.add("columns")
    return _noted(rows, keys[0], [key for key in fields if key not in read])


def _list(parser: Parser, record: Node, key: str) -> Node:
    value = resolved(parser, record.keywords[key])
    if isinstance(value, str) or value.keywords:
        raise parser.tokens.error(record.start, f"the key {shown(key)} must hold a list")
    return value


def _noted(rows: Node, key: str, others: list[str]) -> Node:
    notes = [
        f"read the key {key!r} and left out {shown(', '.join(others[at : at + 3]))}"
        for at in range(0, min(len(others), 30), 3)
    ]
    return marked(rows, *notes) if notes else rows


def _shaped(parser: Parser, rows: Node, shape: Node) -> Marked:
    sizes = [size(item) for item in shape.items]
    widths = {len(row.items) for row in rows.items[:1] if isinstance(row, Node)}
    if len(sizes) != 2 or sizes[0] != len(rows.items) or sizes[1] is None or not widths <= {sizes[1]}:
        found = parser.tokens.quote(shape.start)
        raise parser.tokens.error(shape.start, f"'shape' must match the rows, found {found}")
    return marked(rows, shape=tuple(sizes))


def _design(parser: Parser, record: Node, key: str) -> Node:
    blocks, fields = _list(parser, record, key), record.keywords
    arguments = {role: resolved(parser, fields[name]) for name, role in DESIGN_KEYS.items() if name in fields}
    if "b" in arguments and size(arguments.pop("b")) != len(blocks.items):
        declared = fields["b"][:20] if isinstance(fields["b"], str) else "a list"
        raise parser.tokens.error(
            record.start, f"the file declares {declared} blocks, found {len(blocks.items)}"
        )
    points = arguments.get("points")
    if "v" in fields and isinstance(points, Node) and size(fields["v"]) not in (None, len(points.items)):
        raise parser.tokens.error(record.start, f"'v' must be the number of points, {len(points.items)}")
    if key == "base_blocks" and not {"modulus", "group"} & set(arguments):
        raise parser.tokens.error(record.start, "'base_blocks' needs the key 'modulus' or 'generators'")
    if any(isinstance(block, str) for block in blocks.items):
        raise parser.tokens.error(
            record.start, f"the key {key!r} must hold a list of blocks, each a list of points"
        )
    others = [name for name in fields if name != key and name not in DESIGN_KEYS]
    return _noted(marked(blocks, constructor="design", arguments=arguments), key, others)


def frame(parser: Parser, records: Node, index: list[Value]) -> Marked:
    """Records with the same keys, as rows under a header. The keys in ``index`` only label the rows."""
    rows = [record for record in records.items if isinstance(record, Node)]
    keys = rows[0].keywords.keys() if rows else {}.keys()
    names = [key for key in keys if key not in index[:10]]
    for number, row in enumerate(rows, 1):
        if row.keywords.keys() != keys or "null" in row.keywords.values():
            raise parser.tokens.error(
                row.start,
                f"JSON record {number} must have one symbol under each key of the first, and no other key; "
                "or save the array as a list of rows",
            )
    cells: list[Value] = [Node(row.start, "[", [row.keywords[name] for name in names]) for row in rows]
    return marked(Node(records.start, "[", [Node(records.start, "[", [*names]), *cells]), header=True)


def _keyed_frame(parser: Parser, record: Node) -> Marked:
    """pandas writes a record for each column, or with orient="index" one for each numbered row."""
    rows = frame(parser, Node(record.start, "[", [*record.keywords.values()]), [])
    inner, *lines = (row.items for row in rows.items if isinstance(row, Node))
    outer_count, inner_count = (
        all(size(key) is not None for key in keys) for keys in (record.keywords, inner)
    )
    if outer_count and not inner_count:
        return marked(rows, "read each outer key as the label of a row, and left it out")
    # Where the keys do not tell, the default is taken only if it gives more rows than columns.
    if outer_count == inner_count and len(lines) >= len(inner):
        raise parser.tokens.error(record.start, f"the outer keys may name the columns or the rows; {_SPLIT}")
    columns = [[key, *line] for key, line in zip(record.keywords, lines, strict=True)]
    return marked(
        replace(rows, items=[Node(record.start, "[", [*row]) for row in zip(*columns, strict=True)]),
        "read each outer key as a column, as pandas writes by default, and left out the labels of the rows; "
        f'if orient="index" wrote the file, {_SPLIT}',
        may_be_transposed=outer_count == inner_count,
    )
