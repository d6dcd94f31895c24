"""A subset Y of any family as JSON, and the line that settles how a written table is read.

A file names its family only as data: built-in ones are rebuilt from their parameters, and no code is loaded.
"""

import json
import re
import reprlib
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np

from klp_exact._support.arguments import shown
from klp_exact.errors import InputError
from klp_exact.families.base import BUILT_IN, Family, family_name, is_built_in
from klp_exact.families.grassmannian import SpaceFamily
from klp_exact.formats.tables import read_tables
from klp_exact.formats.text.decoding import Text
from klp_exact.formats.text.layout import breaks
from klp_exact.formats.text.table import tuples_in
from klp_exact.geometry import Field, span
from klp_exact.geometry.spaces import is_echelon

FORMAT = "klp-subset"
SUBSET_MARK = re.compile(rf'"format"\s*:\s*"{FORMAT}"'.encode())
TABLE_MARK = re.compile(
    rb"(?:\xef\xbb\xbf)?# klp: (?P<kind>array|design|permutations), no header"
    rb"(?:, levels (?P<levels>[0-9]{1,10}(?: [0-9]{1,10})*), depth (?P<depth>[0-9]{1,9})"
    rb"|, v (?P<v>[0-9]{1,9}))?"
    rb"(?= *\r?\n)"
)


def subset_json(family: Family, points: Sequence[Hashable]) -> str:
    """Y by its points; or by its row numbers, where JSON cannot tell the points of X apart."""
    if is_built_in(family) or _by_text(family):
        key, members = "points", [json.dumps(_plain(point)) for point in points]
    else:
        numbers = {point: number for number, point in enumerate(family.points())}
        key, members = "rows", [str(numbers[point]) for point in points]
    head = {
        "format": FORMAT,
        "version": 1,
        "family": family_name(family),
        "parameters": family.parameters,
        "built_in": is_built_in(family),
        "size": len(points),
    }
    return f'{json.dumps(head)[:-1]},\n "{key}": [\n  ' + ",\n  ".join(members) + "\n ]}\n"


def read_subset(text: Text, family: Family | None) -> tuple[Family, list[Any]]:
    """The family, which the file gives unless the caller does, and the members of Y."""
    record = _load_json(text)
    record = record if isinstance(record, dict) else {"points": record}
    if record.get("version", 1) != 1:
        raise text.error(None, f"the version must be 1, found {reprlib.repr(record['version'])}")
    members = record.get("points", record.get("rows"))
    if not isinstance(members, list):
        raise text.error(None, f"the key 'points' must hold a list, found {reprlib.repr(members)}")
    if str(record.get("size", len(members))) != str(len(members)):
        raise text.error(None, f"the file declares size {reprlib.repr(record['size'])}, found {len(members)}")
    family = _own_family(text, record) if family is None else family
    if "points" in record and is_built_in(family):
        return family, members
    X = family.points()
    known = _by_text(family) if "points" in record else {str(row): point for row, point in enumerate(X)}
    try:
        return family, [known[json.dumps(member)] for member in members]
    except KeyError as error:
        raise text.error(
            None, f"Y must hold points of {family}, found {reprlib.repr(error.args[0])}"
        ) from None


def _load_json(text: Text) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if repeated := [key for key, uses in Counter(key for key, _ in pairs).items() if uses > 1]:
            raise text.error(None, f"a key must appear once, found {shown(repeated[0])} twice")
        return dict(pairs)

    try:
        return json.loads(text.content, object_pairs_hook=unique)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"not valid JSON at column {error.colno}: {error.msg}") from None
    except (ValueError, RecursionError):
        raise text.error(
            None, "a number in the JSON is too long, or its lists are nested too deeply"
        ) from None


def read_bases(text: Text) -> tuple[str, tuple[str, ...], list[Any]]:
    """The format, notes, and the vectors of each subspace: a list of tuples, a table, or a part of one."""
    tables, bases = read_tables(text), []
    for table in tables:
        if table.arguments or table.header or table.row_labels:
            raise text.error(None, "the file must hold the vectors alone, with no labels or arguments")
        rows = table.rows
        if all(listed := list(map(tuples_in, rows))):
            bases += listed
        else:
            cuts = [] if table.is_listed else breaks(table.text, [row.line for row in rows])
            bases += [rows[start:stop] for start, stop in pairwise([0, *cuts, len(rows)])]
    for line, cells in chain.from_iterable(bases):
        if odd := [cell for cell in cells if not re.fullmatch("[0-9]{1,18}", cell)]:
            raise text.error(line, f"a vector must hold the integers 0..q-1, found {shown(odd[0])}")
    notes = dict.fromkeys(note for table in tables for note in table.notes)
    return tables[0].format, tuple(notes), [[list(map(int, row.cells)) for row in basis] for basis in bases]


def with_echelon_bases(text: Text, family: Family, members: list[Any], notes: list[str]) -> list[Any]:
    """Each subspace in the form that the family has, from any vectors that span it."""
    if not isinstance(family, SpaceFamily):
        return members
    n = len(family._first_point()[0])
    if all(isinstance(m, list) and is_echelon(tuple(map(_as_tuple, m)), family.q, n) for m in members):
        return members
    field, spaces = Field(family.q), []
    for number, vectors in enumerate(members, 1):
        try:
            spaces.append(span(field, vectors))
        except InputError as error:
            raise text.error(None, f"subspace {number}: {error}") from None
        if len(spaces[-1]) != family.k:
            raise text.error(
                None,
                f"the vectors of subspace {number} must span {family.k} dimensions, found {len(spaces[-1])}",
            )
    notes.append("read each list of vectors as the subspace that it spans")
    return spaces


def _as_tuple(vector: Any) -> Any:
    return tuple(vector) if isinstance(vector, list) else vector


def _own_family(text: Text, record: dict[str, Any]) -> Family:
    name, values = record.get("family"), record.get("parameters")
    if record.get("built_in") is not True or name not in list(BUILT_IN):
        raise text.error(
            None,
            "this subset is not of a built-in family; name the family as you did for klp find, "
            'as in --family "matrix FILE" or --family "FILE.py:FUNCTION -p n=4"',
        )
    try:
        return BUILT_IN[str(name)]._from_parameters(values or {})
    except InputError as error:
        raise text.error(None, str(error)) from None
    except (KeyError, TypeError):
        raise text.error(None, f"these are not the parameters of {name}: {reprlib.repr(values)}") from None


def _plain(point: Any) -> Any:
    if isinstance(point, tuple):
        return list(map(_plain, point))
    if isinstance(point, frozenset):
        return sorted(map(_plain, point), key=json.dumps)
    if isinstance(point, np.integer):
        return int(point)
    return point


def _by_text(family: Family) -> dict[str, Hashable]:
    """Each point under its JSON, or nothing if some point has no JSON of its own."""
    try:
        known = {json.dumps(_plain(point)): point for point in family.points()}
    except TypeError:
        return {}
    return known if len(known) == family.size else {}
