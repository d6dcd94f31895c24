"""Graphs in nauty's graph6 and sparse6, one on each line, and the Laplacian of any graph."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from math import comb
from typing import Any

import numpy as np
from flint import fmpz_mat

from klp_exact._support.arguments import shown
from klp_exact.errors import InputError, LimitError
from klp_exact.formats.matrices.coordinates import Entries, from_entries, number_table
from klp_exact.formats.matrices.result import MatrixFile, chosen_part
from klp_exact.formats.text.decoding import Text, check_shape
from klp_exact.formats.text.delimited import filled_lines, left_out

GRAPH_FORMATS = ("graph6", "sparse6")
GRAPH_MATRICES = ("adjacency", "laplacian")
# networkx spends some hundred bytes on each.
MAX_GRAPH_VERTICES = 10**6
MAX_GRAPH_EDGES = 2 * 10**6

_GRAPH = re.compile(r"(?:>>(?:graph|sparse)6<<)?(?P<code>(?P<sparse>:?)(?P<size>~~.{6}|~.{3}|[^~])[?-~]*)")
_CODE = re.compile(r":?[?-~]+")
_COMMENT = re.compile("#")  # the other marks of a comment may start a graph
_SUFFIXES = {".g6": "graph6", ".graph6": "graph6", ".s6": "sparse6", ".sparse6": "sparse6", ".d6": "graph6"}


def graph_format(text: Text) -> str | None:
    """The format that the header or the file's name gives, or that the first line fits exactly."""
    line = next((line.content for line in filled_lines(text, [], _COMMENT)), "")
    if header := re.match(r">>(?:di)?(graph6|sparse6)<<", line):
        return header[1]
    # A title may be such a line too, but then numbers follow.
    if (
        len(line) > 1
        and _parsed(line)
        and not re.search(r"^[^#\n]*[0-9]", text.content[: 10**5], re.MULTILINE)
    ):
        return "sparse6" if line.startswith(":") else "graph6"
    return _SUFFIXES.get(text.suffix) if not line[:1].isdigit() else None


def _parsed(line: str) -> tuple[str, int] | None:
    """The code without its header, and the number of vertices. None if the line is no whole graph."""
    if not (found := _GRAPH.fullmatch(line)) or not _CODE.fullmatch(code := found["code"]):
        return None
    size = found["size"]
    digits = size[{1: 0, 4: 1, 8: 2}[len(size)] :]
    order = sum((ord(digit) - 63) << 6 * place for place, digit in enumerate(reversed(digits)))
    if found["sparse"]:
        return code, order
    padding = 6 * (len(code) - len(size)) - comb(order, 2)
    return (code, order) if 0 <= padding < 6 and (ord(code[-1]) - 63) % 2**padding == 0 else None


def read_graph(text: Text, part: int | None) -> MatrixFile:
    """The adjacency matrix of one graph. An entry counts the edges, of which sparse6 may hold several."""
    import networkx as nx

    graphs, comments = [], list[int]()
    for number, line, _ in filled_lines(text, comments, _COMMENT):
        if graph := _parsed(line):
            graphs.append((number, *graph))
        elif line not in (">>graph6<<", ">>sparse6<<"):
            raise text.error(
                number,
                f"expected a whole graph in graph6 or sparse6, found {shown(line)}; "
                "digraph6 and incremental sparse6 are not read",
            )
    notes = left_out("comment", comments)
    number, code, order = chosen_part(text, graphs, part, "graphs", notes)
    is_sparse = code.startswith(":")
    if is_sparse:
        edges = 6 * len(code) // (max(order - 1, 1).bit_length() + 1)
    else:
        check_shape(text, order, order)
        edges = sum((ord(letter) - 63).bit_count() * count for letter, count in Counter(code).items())
    if order > MAX_GRAPH_VERTICES or edges > MAX_GRAPH_EDGES:
        raise LimitError(
            f"{text.name}: the graph passes the limit of {MAX_GRAPH_VERTICES} vertices "
            f"or {MAX_GRAPH_EDGES} edges; save it as Matrix Market"
        )
    decode: Callable[..., Any] = nx.from_sparse6_bytes if is_sparse else nx.from_graph6_bytes
    counts = Counter((min(edge) + 1, max(edge) + 1) for edge in decode(code.encode()).edges())
    table = number_table([value for edge, count in counts.items() for value in (*edge, count)], 3)
    entries = Entries(text, table, [[number] * len(table)])
    return from_entries(entries, GRAPH_FORMATS[is_sparse], (order, order), notes, mirror=1)


def laplacian(matrix: MatrixFile) -> MatrixFile:
    """The degrees on the diagonal, less the adjacency matrix. A loop cancels."""
    from scipy.sparse import diags_array, issparse

    entries, (order, width) = matrix.entries, matrix.shape
    is_sparse = issparse(entries)
    if is_sparse:
        is_graph = order == width and not (entries != entries.T).nnz and not (entries.data < 0).any()
    else:
        is_graph = entries == entries.transpose() and all(entry >= 0 for entry in entries.entries())
    if not is_graph:
        raise InputError(
            f"{matrix.name}: --graph laplacian needs an adjacency matrix, "
            "which is square and symmetric and has no negative entry"
        )
    if is_sparse and int(entries.data.max(initial=0)) * order < 2**63:
        result = (diags_array(entries.sum(axis=1), shape=matrix.shape, dtype=np.int64) - entries).tocsr()
    else:
        check_shape(Text(matrix.name, ""), order, order)
        result = -(fmpz_mat(entries.toarray().tolist()) if is_sparse else entries)
        for i, row in enumerate(result.tolist()):
            result[i, i] -= sum(row)
    return replace(matrix, entries=result, notes=(*matrix.notes, "took the Laplacian of the graph"))
