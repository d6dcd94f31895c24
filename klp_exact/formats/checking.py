"""Checking the arrays, designs, permutations or other subset in a file."""

import os
import re
import reprlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from klp_exact._runtime.progress import progress
from klp_exact._support.report import Report, Table
from klp_exact.arrays.strength.arrays import ArrayCheck, check_array
from klp_exact.arrays.strength.designs import DesignCheck, check_design
from klp_exact.arrays.strength.permutations import PermutationCheck, permutation_strength
from klp_exact.arrays.strength.subsets import SubsetCheck, check_subset
from klp_exact.errors import InputError
from klp_exact.families.base import Family, check_family, is_built_in
from klp_exact.families.grassmannian import SpaceFamily
from klp_exact.families.products.product import as_product
from klp_exact.formats.arrays.reading import read_arrays
from klp_exact.formats.designs.reading import read_designs
from klp_exact.formats.permutations.reading import read_permutations
from klp_exact.formats.subset_files import (
    SUBSET_MARK,
    TABLE_MARK,
    read_bases,
    read_subset,
    with_echelon_bases,
)
from klp_exact.formats.tables import open_text
from klp_exact.formats.text.decoding import Loaded, Text, as_text, read_data

# An object, or a list that is not plainly another language's.
_JSON = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\{\s*".*|\[(?:.*".*|[^();]*))', re.DOTALL)


@dataclass(frozen=True, repr=False)
class FileCheck(Report):
    """The result of `check_file`: how the file was read, and a result for each object in it."""

    name: str
    format: str
    notes: tuple[str, ...]
    arrays: tuple[ArrayCheck, ...] = ()
    designs: tuple[DesignCheck, ...] = ()
    sets: tuple[PermutationCheck, ...] = ()
    subset: SubsetCheck | None = None
    family: str | None = None

    @property
    def holds(self) -> bool | None:
        """Whether all reach the required strength; None if none was asked for, or the work ran out."""
        if self.subset is not None:
            return self.subset.holds
        verdicts = {result.holds for result in self._results}
        return False if False in verdicts else None if None in verdicts else True

    def __bool__(self) -> bool:
        return all(self._results) if self.subset is None else self.subset.holds

    @property
    def _results(self) -> Sequence[ArrayCheck | DesignCheck | PermutationCheck]:
        return (*self.arrays, *self.designs, *self.sets)

    def _shapes(self) -> list[list[int]]:
        """Rows and columns of each array, or the members and points of each design or set."""
        lists = [[d.lambdas[0], d.v] for d in self.designs] + [[s.size, s.n] for s in self.sets]
        return [[a.rows, a.columns] for a in self.arrays] + lists

    def _wording(self) -> tuple[str, str, str]:
        """The JSON key of the results, the noun for one, and the pattern of its shape."""
        if self.arrays:
            return "arrays", "array", "{} × {}"
        if self.designs:
            return "designs", "block list", "{} blocks on {} points"
        return "sets", "set", "{} permutations of {} points"

    def to_json(self) -> dict[str, Any]:
        read = {"file": self.name, "format": self.format, "shapes": self._shapes(), "notes": list(self.notes)}
        results = (
            {self._wording()[0]: [result.to_json() for result in self._results]} if self._results else {}
        )
        subset = {} if self.subset is None else {"subset": {"family": self.family, **self.subset.to_json()}}
        return {"read": read, "holds": self.holds, **results, **subset}

    def _tables(self) -> Sequence[Table]:
        sums = () if self.subset is None else self.subset._tables()
        verdict = [replace(table, title=f"{table.title} in {self.family}") for table in sums]
        if not self._results:
            return [Table(f"Read {self.name} as {self.format}", (), (), self.notes), *verdict]
        count, (_, noun, pattern) = len(self._results), self._wording()
        shapes = list(dict.fromkeys(pattern.format(*shape) for shape in self._shapes()))
        shape = ", ".join(shapes[:4]) + (f" and {len(shapes) - 4} more shapes" if len(shapes) > 4 else "")
        title = f"Read {self.name} as {self.format}: {count} {noun}{'s' * (count > 1)}, {shape}"
        tables = [table for result in self._results for table in result._tables()]
        if count > 1:
            tables = [replace(table, title=f"{i}. {table.title}") for i, table in enumerate(tables, 1)]
        return [Table(title, (), (), self.notes), *tables, *verdict]


def check_file(
    path: str | os.PathLike[str],
    *,
    kind: Literal["array", "design", "permutations"] = "array",
    strength: int | None = None,
    depth: int | None = None,
    levels: int | Iterable[int] | None = None,
    v: int | None = None,
    format: str | None = None,
    columns: Iterable[int] | None = None,
    header: bool | None = None,
    row_labels: bool | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    tables: str | None = None,
    n: int | None = None,
    family: Family | None = None,
) -> FileCheck:
    r"""Find the strength of each array, design or set of permutations in a file, as ``klp check`` does.

    By default the file holds arrays, which go to `check_array`. With ``kind="design"`` it holds lists of
    blocks, which go to `check_design`. With ``kind="permutations"`` it holds sets of permutations of ``n``
    points. A JSON file from `write_subset` goes to `check_subset`, and needs ``family`` unless its family is
    built in.

    The options from ``format`` to ``tables`` are those of `read_arrays`. The result is true if the result for
    each object in the file is true.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "half.txt")
    ...     _ = path.write_text("0 0 0\n0 1 1\n1 0 1\n1 1 0\n")
    ...     check_file(path).arrays[0].strength
    2
    """
    if kind not in ("array", "design", "permutations"):
        raise InputError(f"kind must be 'array' or 'design' or 'permutations', found {reprlib.repr(kind)}")
    layout: dict[str, Any] = {
        "header": header,
        "row_labels": row_labels,
        "delimiter": delimiter,
        "tables": tables,
    }
    shape = {"depth": depth, "levels": levels, "columns": columns, "sheet": sheet, "v": v, "n": n}
    used = {
        "array": ("depth", "levels", "columns", "sheet"),
        "design": ("v", "sheet"),
        "permutations": ("n", "sheet"),
    }
    _refuse({key: value for key, value in shape.items() if key not in used[kind]}, f"with --as {kind}")
    path = Loaded(*read_data(path))
    if family is not None or SUBSET_MARK.search(path.data):
        _refuse({**layout, **shape, "depth": None, "format": format}, "to a subset of a named family")
        return _subset_file(path, family, strength, depth)
    if mark := TABLE_MARK.match(path.data):
        path, kind = Loaded(path.name, path.data[mark.end() :]), mark["kind"].decode()  # type: ignore[assignment]
        format, layout["header"], layout["row_labels"] = format or "text", bool(header), bool(row_labels)
        v = int(mark["v"]) if v is None and mark["v"] else v
        if mark["levels"] and columns is None:
            declared = list(map(int, mark["levels"].split()))
            levels, depth = declared if levels is None else levels, depth or int(mark["depth"])
            columns = range(1, len(declared) + 1)
    kept = _omissions if mark else tuple
    if kind == "permutations":
        read = read_permutations(path, n=n, format=format, sheet=sheet, **layout)
        sets = tuple(permutation_strength(rows, strength) for rows in read.sets)
        return FileCheck(read.name, read.format, kept(read.notes), sets=sets)
    if kind == "design":
        lists = read_designs(path, format=format, sheet=sheet, **layout)
        designs = tuple(check_design(design, strength=strength, v=v) for design in lists.designs)
        return FileCheck(lists.name, lists.format, kept(lists.notes), designs=designs)
    with progress("reading"):
        file = read_arrays(path, format=format, columns=columns, sheet=sheet, **layout)
    if isinstance(levels, Iterable) and iter(levels) is levels:  # every array needs them
        levels = tuple(levels)
    arrays = []
    with progress("arrays", len(file.arrays) if len(file.arrays) > 1 else None) as advance:
        for number, array in enumerate(file.arrays, 1):
            try:
                arrays.append(check_array(array, depth=depth, strength=strength, levels=levels))
            except InputError as error:
                where = f"{file.name}, array {number}" if len(file.arrays) > 1 else file.name
                raise InputError(f"{where}: {error}") from None
            advance()
    return FileCheck(file.name, file.format, kept(file.notes), arrays=tuple(arrays))


def _omissions(notes: Iterable[str]) -> tuple[str, ...]:
    """Where it is known what a table holds, advice on other readings is idle."""
    return tuple(note for note in notes if note.startswith("left out"))


def _refuse(options: dict[str, Any], where: str) -> None:
    for option, value in options.items():
        if value is not None:
            flag = f"-{option}" if len(option) == 1 else "--" + option.replace("_", "-")
            raise InputError(f"{flag} does not apply {where}, found {reprlib.repr(value)}")


def _subset_file(file: Loaded, family: Family | None, strength: int | None, depth: int | None) -> FileCheck:
    """Whether Y has the averages of X, and its strength where its field has one."""
    if family is not None:
        check_family(family)
    if family is None or _JSON.fullmatch(file.data):
        result = FileCheck(file.name, "json", ())
        family, Y = read_subset(as_text(file.name, file.data), family)
    elif isinstance(family, SpaceFamily):
        found, more, Y = read_bases(open_text(file.name, file.data))
        result = FileCheck(file.name, found, more)
    else:
        result, Y = _table_of_points(file)
    notes = list(result.notes)
    Y = with_echelon_bases(Text(file.name, ""), family, Y, notes)
    result = replace(result, notes=tuple(notes))
    table = family._table if is_built_in(family) else None
    has_strength = is_built_in(family) and "t" in family._meanings
    if has_strength and strength:
        family = family._from_parameters({**family.parameters, "t": strength})
    elif not has_strength and not table:
        _refuse({"strength": strength}, "to this family")
    try:
        result = replace(result, subset=check_subset(family, Y), family=str(family))
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    if table and (product := as_product(family)):
        depth = depth or family.parameters.get("r")
        array = check_array(Y, depth=depth, strength=strength, levels=product.levels)
        is_own_question = not has_strength and strength is not None
        return replace(result, arrays=(array,), subset=None if is_own_question else result.subset)
    _refuse({"depth": depth}, "to this family")
    if table == "design":
        return replace(result, designs=(check_design(Y, strength=strength, v=family.parameters["v"]),))
    if table == "permutations":
        return replace(result, sets=(permutation_strength(np.array(Y, dtype=np.int64), strength),))
    return result


def _table_of_points(file: Loaded) -> tuple[FileCheck, list[Any]]:
    """Each row is a point, as it is written."""
    table = read_arrays(file, header=False, row_labels=False)
    array = table.arrays[0]
    if len(table.arrays) > 1 or not all(s.isdecimal() and len(s) < 19 for c in array.symbols for s in c):
        raise InputError(f"{file.name}: with --family, the file must be JSON or one table of whole numbers")
    rows = [
        [int(column[code]) for column, code in zip(array.symbols, row, strict=True)] for row in array.codes
    ]
    return FileCheck(file.name, table.format, _omissions(table.notes)), rows
