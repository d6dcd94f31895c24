"""Two catalogues of arrays.

Kuhfeld's TS-723 has arrays in fixed columns, each under a heading such as ``2^12 12^1  n=24``. A file of NIST
Dataplot has prose, column labels, a dashed rule, and then the rows.
"""

import re
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from klp_exact._support.arguments import shown
from klp_exact.formats.text.decoding import Text, check_table_count
from klp_exact.formats.text.delimited import data_lines, left_out
from klp_exact.formats.text.splitting import delimited_table
from klp_exact.formats.text.table import Table

_HEADING = re.compile(r"\s*((?:[0-9]{1,2}\^[0-9]{1,4}\s+)+)n\s*=\s*([0-9]{1,9})\s*")
_RULE = re.compile(r"\s*-{4,}\s*")
_DECLARED = re.compile(r"^\s*NUMBER OF (RUNS|OBSERVATIONS|FACTORS)\s*=\s*([0-9]{1,9})\b", re.MULTILINE)


def is_kuhfeld(text: Text) -> bool:
    return any(_HEADING.fullmatch(line) for line in text.lines[:50])


def read_kuhfeld(text: Text, notes: list[str]) -> list[NDArray[Any]]:
    lines, _, comments = data_lines(text, None)
    notes += comments
    headings = {at: found for at, (_, line) in enumerate(lines) if (found := _HEADING.fullmatch(line))}
    check_table_count(text, len(headings))
    for number, line in lines[: min(headings, default=len(lines))]:
        if not headings or not re.search(r"[^\W\d]{3}", line):
            raise text.error(number, f"expected a heading such as '2^3 n=4', found {shown(line)}")
        notes += left_out(f"title {shown(line.strip())}", [number])
    arrays = []
    for at, end in pairwise([*headings, len(lines)]):
        powers = [power.split("^") for power in headings[at][1].split()]
        levels = [int(base) for base, exponent in powers for _ in range(int(exponent))]
        edges = [0, *accumulate(1 + (level > 10) for level in levels)]
        rows = [_row(text, number, line, levels, edges) for number, line in lines[at + 1 : end]]
        if len(rows) != int(headings[at][2]) or not rows:
            raise text.error(
                lines[end - 1][0], f"line {lines[at][0]} declares {headings[at][2]} rows, found {len(rows)}"
            )
        arrays.append(np.array(rows))
    return arrays


def _row(text: Text, number: int, line: str, levels: list[int], edges: list[int]) -> list[int]:
    cells = line.split()
    if len(cells) != len(levels):
        # Only the first column may have lost or gained blanks on its left.
        aligned = line.strip().rjust(edges[-1])
        cells = [aligned[left:right].lstrip() for left, right in pairwise(edges)] * (
            len(aligned) == edges[-1]
        )
    if not cells or not all(
        re.fullmatch(r"[0-9]{1,2}", cell) and int(cell) < level
        for cell, level in zip(cells, levels, strict=True)
    ):
        raise text.error(
            number, f"a row must have {len(levels)} symbols within the heading's levels, found {shown(line)}"
        )
    return list(map(int, cells))


def _rule(text: Text) -> int:
    """The number of the last dashed line that has rows under it, or 0."""
    top = "\n".join(text.lines[:300]).rstrip().split("\n")[:-1]
    return max((number for number, line in enumerate(top, 1) if _RULE.fullmatch(line)), default=0)


def is_dataplot(text: Text) -> bool:
    return bool(_DECLARED.search("\n".join(text.lines[: _rule(text)])))


def dataplot_table(text: Text) -> Table:
    if not (rule := _rule(text)):
        raise text.error(None, "a Dataplot file must have a dashed line above its rows, found none")
    table = delimited_table(
        Text(text.name, "\n" * rule + "\n".join(text.lines[rule:])), None, {}, numbers=False
    )
    grid, notes = table.grid, [f"left out lines 1 to {rule}: description and column labels", *table.notes]
    start, stop = grid.prose_margins()
    grid.block(start, stop)  # a ragged row says more than a wrong count
    for what, count in _DECLARED.findall("\n".join(text.lines[:rule])):
        if what == "FACTORS" and int(count) != grid.width:
            notes.append(f"the file declares {count} factors, but its rows have {grid.width} entries")
        elif what != "FACTORS" and int(count) != stop - start:
            raise text.error(
                int(grid.lines[stop - 1]), f"the file declares {count} rows, found {stop - start}"
            )
    # The header is above the rule.
    header = False if not start and grid.filled[0] == grid.width else None
    return replace(table, notes=tuple(notes), header=header)
