"""Writes the table of limits in docs/command-line.md from the constants in the code.

Run ``python docs/_site/limits_table.py`` after changing a limit.
"""

import re
from importlib import import_module
from pathlib import Path

PAGE = Path(__file__).parent.parent / "command-line.md"
HEADER = "| where | at most |\n|---|---|\n"

# `{module:NAME}` stands for that constant of klp_exact. A later `{NAME}` in the row is from the same module.
ROWS = {
    "any family": r"{_support.size_limits:MAX_SIZE_BITS} bits in \|X\|; {MAX_MATRIX_NONZEROS} non-zero "
    "entries in a listed matrix",
    "the generic route": "{conditions.routes.limits:MAX_POINTS} points; {MAX_DIMENSION} on the matrix's "
    "shorter side",
    "`--lattice-only`": "{conditions.routes.limits:MAX_STREAMED_NONZEROS} non-zero entries; {MAX_FUNCTIONS} "
    "functions; {MAX_STREAMED_DIMENSION} on the shorter side",
    "the orbit route": "dim V = {conditions.orbits.limits:MAX_DIMENSION}; "
    "{families.orbits.label_closure:MAX_LABELS} functions; {groups.rows:MAX_ROWS} rows reached, with "
    "{MAX_ENTRIES} non-zero entries",
    "formulas for designs": "min(t, v − k) = {families.designs:MAX_DIAGONAL_VALUES}; {MAX_DIMENSION_BITS} "
    "bits in dim V",
    "`mixed_ooa`": "{families.products.ooa:MAX_MIXED_FACE_ENTRIES} coordinates, or entries of maximal faces",
    "a grid": "{families.grid:MAX_GRID} instances",
    "`claim`": "{claims.parsing:MAX_LENGTH} characters; {MAX_CLAUSES} clauses; "
    "{claims.values:MAX_BITS} bits in a value; {claims.evaluation:MAX_PRIME_BITS} bits in a prime; "
    "{MAX_EVALUATION_STEPS} steps for an instance",
    "`lemmas`": "{paper.report:MAX_STEP_POINTS} points",
    "`certify`, explicit": "{certificates.explicit:MAX_LISTED_NUMBERS} non-zero entries; {MAX_BASIS_POINTS} "
    "points for c3 and (C5)",
    "`certify`, orbit": "dim V = {certificates.orbit:_MAX_DIMENSION}",
    "`certify`, rules": "dim V = {certificates.rules:MAX_PRODUCT_DIMENSION}; {MAX_DECODER_ENTRIES} entries "
    "in decoders; {MAX_EXTENSIONS} pairs of a face and a coordinate",
    "`verify`": "{checker:MAX_BYTES}; {MAX_STEPS} steps",
    "`check`": "{arrays.strength.counting:MAX_COUNTING_WORK} steps, or {MAX_WORK_ON_REQUEST} with "
    "`--strength`",
    "`net`": "{arrays.strength.linear:MAX_RANK_WORK} steps for ranks; {arrays.nets.points:MAX_BOX_WORK} for "
    "boxes",
    "`construct`": "{arrays.constructions.building:MAX_BUILT_COLUMNS} columns; strength {MAX_STRENGTH}; "
    "{MAX_BUILT_ENTRIES} entries written as rows; fields of order {geometry.field:MAX_TABLE_ORDER}; "
    "{arrays.strength.linear:MAX_RANK_WORK} steps to verify; "
    "{arrays.constructions.greedy:MAX_GREEDY_TABLE} rows for `greedy`",
    "`bounds`": "{arrays.size_bounds.lp_bound:MAX_SHAPES} variables in the linear program",
    "`find`": "{subsets.finding.preparing:MAX_POINTS} points; {MAX_NONZEROS} non-zero entries, except for "
    "designs and permutations",
    "`count`": "{subsets.counting.counting:MAX_ENTRIES} entries; "
    "{subsets.counting.exact:MAX_TABLE_BYTES} in a table of sums; "
    "dim V = {subsets.counting.counting:MAX_DIMENSION} for an estimate from the matrix",
    "`export`": "{formats.output.matrices:MAX_WRITTEN_ENTRIES} rows, columns or non-zero entries",
    "linear algebra": "{linalg.blocks:MAX_DENSE_ENTRIES} entries in a dense step",
    "a file": "{formats.text.decoding:MAX_FILE_BYTES} unpacked; {MAX_FILE_TABLES} tables; {MAX_SIDE} rows or "
    "columns; {MAX_TABLE_CELLS} entries in a dense table",
    "a value in a file": "{formats.values.grammar:MAX_NESTING} nested brackets; {MAX_RANGE_ENTRIES} entries "
    "in a range; the exponent {formats.text.numbers:MAX_EXPONENT}",
    "a graph": "{formats.matrices.graphs:MAX_GRAPH_VERTICES} vertices; {MAX_GRAPH_EDGES} edges",
    "developed blocks, generated groups": "{formats.permutations.groups:MAX_MEMBERS} members; {MAX_ENTRIES} "
    "entries",
}


def in_words(name: str, value: int) -> str:
    units = [(2**20, "MiB")] if name.endswith("BYTES") else [(10**9, "billion"), (10**6, "million")]
    for unit, word in units:
        if value >= unit and 10 * value % unit == 0:
            return f"{value / unit:g} {word}"
    return f"{value:,}"


def filled(row: str) -> str:
    module = ""

    def constant(found: re.Match[str]) -> str:
        nonlocal module
        module = found[1] or module
        return in_words(found[2], getattr(import_module(f"klp_exact.{module}"), found[2]))

    return re.sub(r"\{(?:([\w.]+):)?(\w+)\}", constant, row)


def updated(page: str) -> str:
    """The page with its table of limits as the code has them."""
    before, rest = page.split(HEADER)
    table = "".join(f"| {where} | {filled(row)} |\n" for where, row in ROWS.items())
    return before + HEADER + table + re.sub(r"\A(\|.*\n)*", "", rest)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
