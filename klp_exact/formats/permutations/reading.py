"""Reading sets of permutations: the images of the points in order, cycles, or generators of a group."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from klp_exact._runtime.files import StrPath
from klp_exact._support.arguments import integer
from klp_exact.formats.permutations.cycles import MAX_IMAGES, has_cycles, images, products
from klp_exact.formats.permutations.groups import Images, generated, too_large
from klp_exact.formats.tables import Choices, check_choice, open_text, read_tables
from klp_exact.formats.text.decoding import Text, check_table_count, read_data
from klp_exact.formats.text.delimited import Row, counts
from klp_exact.formats.text.grid import BAR, Grid, value_of
from klp_exact.formats.text.labels import PERMUTATION_LABELS, are_row_numbers, marks_rows, without_remarks
from klp_exact.formats.text.layout import body, breaks, parts, refuse_sparse
from klp_exact.formats.text.table import Table

FORMATS = ("text", "packed", "brackets", "cycles", "generators", "latex", "xlsx", "npy")
_GENERATORS_ADVICE = "--format generators reads the group that they generate"
_CYCLES_ADVICE = f"; if these are cycles, pass --format cycles, or {_GENERATORS_ADVICE}"
_MAX_LIKELY_GENERATORS = 20
_NAME = re.compile(r"[^\W\d]+_?[0-9]+:?")


@dataclass(frozen=True)
class PermutationFile:
    """The sets in a file, each with a row for each permutation, counted from 0 or 1 as the file does."""

    name: str
    format: str
    sets: tuple[Images, ...]
    notes: tuple[str, ...]


def read_permutations(
    path: StrPath,
    *,
    n: int | None = None,
    format: str | None = None,
    header: bool | None = None,
    row_labels: bool | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    tables: str | None = None,
) -> PermutationFile:
    """The sets of permutations of ``n`` points in a file. The other options are as in `read_arrays`."""
    check_choice("format", format, FORMATS)
    choices = Choices(format, header, row_labels, delimiter, sheet, tables)
    n = None if n is None else integer("n", n, at_least=1)
    text = open_text(*read_data(path))
    if format is None and not delimiter:
        refuse_sparse(text)
    layout = {"cycles": "brackets", "generators": None}.get(format or "", format)
    found = read_tables(text, format=layout, delimiter=choices.mark, sheet=sheet)
    notes = [*text.notes, *(note for table in found for note in table.notes)]
    is_group = format == "generators" or any(table.constructor == "group" for table in found)
    is_cycles = format == "cycles" or any(_holds_cycles(table, is_group) for table in found)
    if format is None or format == "brackets":
        format = "generators" if is_group else "cycles" if is_cycles else format
    has_no_header = is_cycles or found[0].format == "npy"
    choices.refuse_unused(
        text, found[0].format, format, header=header and has_no_header, row_labels=row_labels and is_cycles
    )
    for table in found:
        n = _declared_degree(table, n)
    if is_cycles:
        sets = _cycle_sets(text, found, n, tables, notes)
    else:
        choices = replace(choices, format=format)
        if tables == "one" and len(found) > 1:
            raise text.error(None, "the file marks its own sets, which --tables one does not join")
        sets = [rows for table in found for rows in _image_sets(table, choices, notes)]
    if other := [rows.shape[1] for rows in sets if n not in (None, rows.shape[1])]:
        raise text.error(None, f"-n is {n}, but the rows permute {other[0]} points")
    if is_group:
        sets = [_group(text, rows, notes) for rows in sets]
    elif any(_may_be_generators(rows, is_cycles) for rows in sets):
        notes.append(f"read the permutations as they stand, though they are no group; {_GENERATORS_ADVICE}")
    return PermutationFile(
        text.name, format or found[0].format_of_symbols, tuple(sets), tuple(dict.fromkeys(notes))
    )


def read_generators(path: StrPath, n: int | None = None) -> tuple[Images, list[str]]:
    """The generators in a file, as they stand and on the points 0..n−1; and notes.

    They are cycles, one permutation on each line or in a list or ``Group(...)``, or else rows of images.
    """
    text = open_text(*read_data(path))
    table, *others = read_tables(text)
    if others:
        raise text.error(None, f"the file must hold one list of generators, found {len(others) + 1}")
    notes = [*text.notes, *table.notes]
    rows = generators_in(table, n, notes)
    return rows - rows.min(), notes


def generators_in(table: Table, n: int | None, notes: list[str]) -> Images:
    """A row for each, counted from 0 or 1 as the file does."""
    n = _declared_degree(table, n)
    if _holds_cycles(table, is_group=True):
        return images(table.text, products(table), n, notes)
    (rows,) = _image_sets(table, Choices("generators", tables="one"), notes)
    if n not in (None, rows.shape[1]):
        raise table.text.error(None, f"the generators must permute {n} points, found {rows.shape[1]}")
    return rows


def _holds_cycles(table: Table, is_group: bool) -> bool:
    return has_cycles(table) or (is_group and table.brackets == "(")


def _declared_degree(table: Table, n: int | None) -> int | None:
    """Magma's ``sub<Sym(n) | ...>`` gives it. No other argument has a meaning here."""
    if unused := [name for name in table.arguments if name != "points"]:
        raise table.text.error(None, f"a set of permutations takes no argument, found its {unused[0]}")
    if table.constructor == "design":
        raise table.text.error(None, "the file holds a design; pass --as design")
    degree = table.arguments.get("points", n)
    if n not in (None, degree) or not isinstance(degree, int | None):
        raise table.text.error(None, f"the file declares the points {degree}, which are not 1..{n or 'n'}")
    return degree


def _group(text: Text, generators: Images, notes: list[str]) -> Images:
    first = int(generators.min())
    if (elements := generated(generators - first)) is None:
        raise too_large(text.name, "the generators give")
    count = f"{len(generators)} generator{'s' * (len(generators) > 1)}"
    notes.append(f"developed {count} into their group of {len(elements)} permutations")
    return elements + first


def _may_be_generators(rows: Images, is_cycles: bool) -> bool:
    """A few that are not closed. Rows of images are seldom generators, unless too few to be transitive."""
    if len(rows) > _MAX_LIKELY_GENERATORS or (not is_cycles and len(rows) >= rows.shape[1]):
        return False
    return generated(rows - rows.min(), most=len(np.unique(rows, axis=0))) is None


def _cycle_sets(
    text: Text, found: list[Table], n: int | None, tables: str | None, notes: list[str]
) -> list[Images]:
    lists = list(map(products, found))
    if not all(lists):
        raise text.error(None, "each set must hold a permutation, found none")
    if len(lists) == 1 and "[" not in text.content and found[0].constructor != "group":
        cuts = breaks(text, [product.line for product in lists[0]])
        if cuts and tables is None:
            raise text.error(
                lists[0][cuts[0]].line,
                "the gap above may separate two sets or lie in one; pass --tables several or --tables one",
            )
        lists = [lists[0][start:stop] for start, stop in pairwise([0, *cuts, len(lists[0])])]
    if tables == "one":
        lists = [[product for listed in lists for product in listed]]
    check_table_count(text, len(lists))
    sets, room = [], MAX_IMAGES
    for listed in lists:
        sets.append(images(text, listed, n, notes, room))
        room -= sets[-1].size
    return sets


def _image_sets(table: Table, choices: Choices, notes: list[str]) -> list[Images]:
    if choices.header is not False:
        table = without_remarks(table, PERMUTATION_LABELS)
    table = _with_fixed_ends(table)
    notes += table.notes
    may_be_cycles = choices.format is None and table.brackets == "("
    # Bare parts of one shape may as well be sets as the cosets in one.
    grids = parts(table, choices.tables, notes, lambda _: None)
    sets = [_rows(grid, choices.under(table), _CYCLES_ADVICE * may_be_cycles, notes) for grid in grids]
    # (1,2,3) is the identity to Python and a cycle to GAP, which starts each cycle at its least point.
    if may_be_cycles and any(rows.shape[1] > 1 and (rows[:, 0] == rows.min()).all() for rows in sets):
        raise table.text.error(
            None,
            "the parentheses may hold cycles or images; pass --format cycles or --format brackets, "
            f"or {_GENERATORS_ADVICE}",
        )
    if may_be_cycles:
        notes.append(f"read each row in parentheses as the images of the points{_CYCLES_ADVICE}")
    return sets


def _with_fixed_ends(table: Table) -> Table:
    """GAP's ListPerm stops at the last point that moves."""
    if table.format != "brackets" or table.brackets == "(":
        return table
    rows = [row for row in table.cells if isinstance(row, Row)]
    n = max((len(cells) for _, cells in rows), default=0)
    if all(len(cells) == n for _, cells in rows) or any(cells[-1:] == [str(len(cells))] for _, cells in rows):
        return table
    if n * len(rows) > MAX_IMAGES:
        return table
    full = [Row(line, [*cells, *map(str, range(len(cells) + 1, n + 1))]) for line, cells in rows]
    return replace(table, cells=full, notes=(*table.notes, "read a short row as fixing the points after it"))


def _rows(grid: Grid, choices: Choices, advice: str, notes: list[str]) -> Images:
    header, row_labels = choices.header, choices.row_labels
    start, stop, names = body(grid, header, notes, _is_pandas_header)
    grid.check_widths(start, stop, advice)
    ids = grid.block(start, stop)
    ids = ids[ids > BAR].reshape(stop - start, grid.width)
    if row_labels is None:
        row_labels = grid.width > 1 and _are_labels(
            [grid.words[word] for word in ids[:, 0]], names, grid.width
        )
    if row_labels:
        if grid.width == 1:
            raise grid.text.error(None, "--row-labels leaves no column")
        notes.append("left out column 1: row labels")
        ids = ids[:, 1:]
    n = ids.shape[1]
    values = map(value_of, grid.words)
    rows = np.array([int(v) if v is not None and 0 <= v <= n and v == int(v) else -1 for v in values])[ids]
    ordered = np.sort(rows, axis=1)
    fits = [(ordered == np.arange(first, first + n)).all(axis=1) for first in (0, 1)]
    first = int(fits[1].sum() > fits[0].sum() or (fits[1].sum() == fits[0].sum() and 0 not in rows[0]))
    if not fits[first].all():
        at = int(fits[first].argmin())
        if at == 0 and counts(list(filter(None, grid.row(start))), 0, 1):
            advice += "; if it is a header, pass --header"
        elif not row_labels and len(ids) > 1 and counts([grid.words[word] for word in ids[:, 0]], 0, 1):
            advice += "; if column 1 numbers the rows, pass --row-labels"
        raise grid.text.error(
            int(grid.lines[start + at]),
            f"a permutation must hold each of {first}..{first + n - 1} once, "
            f"found {grid.quoted(start + at)}{advice}",
        )
    is_identity = (rows == ordered).all(axis=1)
    if header is None and not names and is_identity[0] and is_identity[1:].any():
        notes.append(
            f"kept line {grid.lines[start]} as the identity, though it comes again; --header leaves it out"
        )
    return np.asarray(rows, dtype=np.int64)


def _is_pandas_header(grid: Grid, start: int, stop: int) -> bool:
    """A first row that counts the columns is the identity, unless it is the only row that comes again."""
    top = grid.row(start)
    if stop - start < 4 or not counts(top, 0) or not (grid.filled[start:stop] == grid.width).all():
        return False
    if grid.text.lines[grid.lines[start] - 1 :][:1] == [" ".join(top)]:  # pandas prints wider gaps
        return False
    rows = grid.block(start, stop)
    return int((rows == rows[0]).all(axis=1).sum()) == 2 and len(np.unique(rows, axis=0)) == len(rows) - 1


def _are_labels(firsts: list[str], names: list[str], width: int) -> bool:
    # A column of images cannot count past the number of points.
    is_count = len(firsts) > width + 1 and (counts(firsts, 0, 1) or are_row_numbers(firsts))
    are_names = len(set(firsts)) == len(firsts) > 1 and all(map(_NAME.fullmatch, firsts))
    return is_count or are_names or marks_rows(names, firsts, width, PERMUTATION_LABELS)
