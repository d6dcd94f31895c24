"""What a table for a paper says: its columns, and the lines below it."""

import json
import reprlib
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from klp_exact._support.arguments import shown
from klp_exact._support.digits import decimal, rounded_up
from klp_exact.conditions.routes.result import ROUTES
from klp_exact.errors import InputError
from klp_exact.sweeps.notation import Notation
from klp_exact.sweeps.records import (
    CONDITIONS,
    CONSTANTS,
    COUNTS,
    Record,
    Subject,
    existence_in,
    has_given_size,
    is_open,
    least_threshold,
    smith_factors,
)

#: The lines of a cell. It has none where the row has no such value.
Cell = tuple[str, ...]

ENDS = tuple(f"{name}_{end}" for name in CONSTANTS for end in ("lower", "upper"))
_DEFAULT = ("size_X", "dim_V", *CONSTANTS, "smith", "lattice_equality", "conditions")
_WORDS = ("lattice_equality", "conditions", *CONDITIONS, "family", "method", "status", "reason")
_VALUES = (*COUNTS, *CONSTANTS, *ENDS, "threshold", "smith", *_WORDS)
#: A parameter with one of these names hides the value, and so keeps its column in a CSV file.
_FIRST_SIZES = {"distinct_from": "distinct from", "repeats_from": "repeats from"}
_HEADINGS = {"smith": "Smith form", "lattice_equality": "lattice equality", **_FIRST_SIZES}
_LINE_LETTERS, _MAX_LINES, _MAX_FACTORS = 36, 8, 30
_FAILURES = {"limit": "past a limit", "timeout": "out of time", "crashed": "crashed", "error": "error"}


@dataclass(frozen=True)
class Column:
    """If it ``flows``, as many lines of a cell as there is room for may be joined."""

    heading: str
    cells: Sequence[Cell]
    is_numeric: bool
    is_parameter: bool
    flows: bool = False


@dataclass(frozen=True)
class Sheet:
    """``notes`` are the sentences below the table. All text is already in the table's notation."""

    columns: Sequence[Column]
    notes: Sequence[str]


def parameter_columns(subject: Subject) -> dict[str, str]:
    """The parameter in each column. One that is named like a value, such as c1, gets a prefix."""
    return {f"parameter_{name}" if name in _VALUES else name: name for name in subject.parameters}


def chosen_columns(columns: str | Sequence[str], subject: Subject) -> tuple[str, ...]:
    names = columns.replace(",", " ").split() if isinstance(columns, str) else columns
    if not isinstance(names, Sequence) or not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"columns must be all, or names such as dim_V,c3; found {reprlib.repr(columns)}")
    known = [*parameter_columns(subject), *_VALUES, *_FIRST_SIZES]
    if list(names) != ["all"] and (unknown := [name for name in names if name not in known]):
        raise InputError(f"columns must be all, or some of {', '.join(known)}; found {shown(unknown[0])}")
    return tuple(dict.fromkeys(names))


def sheet(subject: Subject, records: Sequence[Record], chosen: Sequence[str], notation: Notation) -> Sheet:
    """The ``chosen`` columns as they are, or else the usual ones, less those that never vary."""
    parameters = parameter_columns(subject) if chosen else _usual_parameters(subject, records)
    analysed = [record for record in records if "dim_V" in record]
    names = list(dict.fromkeys(record["family"] for record in analysed)) or [subject.name]
    usual = [*parameters, "family", *_DEFAULT] if len(names) > 1 else [*parameters, *_DEFAULT]
    columns = {key: _column(key, parameters.get(key), records, notation) for key in chosen or usual}
    notes = [f"Family: {notation.text(names[0] if len(names) == 1 else subject.name)}."]
    if not chosen and (common := _take_common(columns, records, analysed, notation)):
        scope = "every computed row" if 0 < len(analysed) < len(records) else "every row"
        notes.append(f"In {scope}: {'; '.join(common)}.")
    if not chosen and len(analysed) < len(records):
        cells = [("" if "dim_V" in record else _FAILURES[record["status"]],) for record in records]
        columns["status"] = Column("not computed", cells, False, False)
    values = [key for key in columns if key not in parameters]
    return Sheet(list(columns.values()), notes + _legend(values, analysed, notation))


def _usual_parameters(subject: Subject, records: Sequence[Record]) -> dict[str, str]:
    """A digest only where the parameters do not tell the rows apart, and what a function's family adds."""
    parameters = parameter_columns(subject)
    if len({json.dumps(record["parameters"], sort_keys=True) for record in records}) == len(records):
        parameters.pop("matrix_sha256", None)
    given = (name for record in records for name in _family_parameters(record))
    return parameters | {f"family {name}": name for name in given if name not in subject.parameters}


def _column(key: str, parameter: str | None, records: Sequence[Record], notation: Notation) -> Column:
    if parameter is None:
        heading, cells = _heading(key, notation), [_value(record, key, notation) for record in records]
    else:
        heading = notation.math(notation.variable(parameter))
        cells = [_parameter(record, parameter, notation) for record in records]
    return Column(heading, cells, key not in (*_WORDS, "smith"), parameter is not None, key == "smith")


def _take_common(
    columns: dict[str, Column], records: Sequence[Record], analysed: Sequence[Record], notation: Notation
) -> list[str]:
    """Remove the columns that are empty or never vary, and return what the latter say."""
    common = []
    for key, column in list(columns.items()):
        cells = zip(column.cells, records, strict=True)
        found = {cell for cell, record in cells if column.is_parameter or "dim_V" in record}
        # In a single row nothing varies, and its numbers stay in the table all the same.
        may_move = len(records) > 1 if column.is_parameter else len(analysed) > 1 or key in _WORDS
        if not any(found):
            del columns[key]
        elif key == "smith" and may_move and all(list(r["smith"] or ()) == ["1"] for r in analysed):
            common.append("every invariant factor is 1")
            del columns[key]
        elif len(found) == 1 and may_move:
            common.append(_statement(key, column.heading, found.pop(), notation))
            del columns[key]
    return common


def _statement(key: str, heading: str, cell: Cell, notation: Notation) -> str:
    value = " ".join(cell)
    if key == "conditions":
        return "(C1) to (C5) hold" if value == "all hold" else value
    if key in _WORDS:
        return f"{heading} {value}"
    if key == "smith":
        return f"the Smith form is {value}"
    if key in CONSTANTS and "[" in value:
        return f"{heading} lies in {value}"
    return heading + (" is " if notation.signs["about"] in value else notation.signs["equals"]) + value


def _legend(keys: Sequence[str], analysed: Sequence[Record], notation: Notation) -> list[str]:
    notes = []
    if any(map(is_open, analysed)):
        notes.append(f"{notation.math('[a, b]')} is a proven interval.")
    if "c4" in keys and not all("c4" in record for record in analysed):
        notes.append(f"{_heading('c4', notation)} needs a basis, and has a dash where none is known.")
    if "smith" in keys:
        example = notation.math(notation.power("2", "5"))
        notes.append(f"In a Smith form, {example} is the invariant factor 2, five times.")
    c1, size = _heading("c1", notation), _heading("size_X", notation)
    if any(record["c1"]["lower"] != record["c1"]["upper"] for record in analysed):
        c1 = f"the upper end of {c1}"
    if "distinct_from" in keys:
        notes.append(
            f"A subset exists for each multiple of {c1} that is at least (distinct from) "
            f"and leaves out as many of the {size} points; there may be no such multiple."
        )
    if "repeats_from" in keys:
        notes.append(f"A multiset exists for each multiple of {c1} that is at least (repeats from).")
    if "threshold" in keys:
        notes.append(f"The threshold is the published one, which gives no value for {notation.math('C')}.")
    if notation.has_rounded:
        notes.append("Long numbers are rounded, and the ends of an interval outwards.")
    if {"size_X", "dim_V_perp"} & {*keys}:
        if any(record["size_X"] is None for record in analysed):
            notes.append(f"There is a dash where {_heading('size_X', notation)} is unknown.")
        if any(map(has_given_size, analysed)):
            notes.append(f"A large {_heading('size_X', notation)} is as the family gives it.")
    if used := [text for method, text in ROUTES.items() if any(r["method"] == method for r in analysed)]:
        notes.append(f"Values are {' or '.join(used)}.")
    return notes


def _heading(key: str, notation: Notation) -> str:
    if key in COUNTS:
        return notation.math(notation.signs[key])
    if key in CONSTANTS or key in ENDS:
        name, _, end = key.partition("_")
        return f"{notation.math(notation.variable(name))} {end}".strip()
    if key == "threshold":
        return f"threshold/{notation.math('C')}"
    return f"({key})" if key in CONDITIONS else _HEADINGS.get(key, key)


def _words(text: str, notation: Notation) -> Cell:
    return tuple(map(notation.text, textwrap.wrap(text, _LINE_LETTERS, max_lines=_MAX_LINES)))


def _family_parameters(record: Record) -> Record:
    given = record.get("family_parameters")
    return given if isinstance(given, dict) else {}


def _parameter(record: Record, name: str, notation: Notation) -> Cell:
    if name == "matrix_sha256":
        return _words(str(record.get(name, ""))[:8], notation)
    value = (_family_parameters(record) | record["parameters"]).get(name, "")
    if type(value) is int:
        return (notation.math(str(value)),)
    return _words(value if isinstance(value, str) else json.dumps(value), notation)


def _value(record: Record, key: str, notation: Notation) -> Cell:
    if key in ("family", "status", "reason"):
        return _words(record.get(key, ""), notation) or ("",)
    if "dim_V" not in record:
        return ()
    if key == "smith":
        return _words("unknown", notation) if record["smith"] is None else _smith(record, notation)
    if key in _WORDS:
        return _words(_verdict(record, key), notation)
    formula = _formula(record, key, notation)
    return (notation.math(formula),) if formula else ()


def _verdict(record: Record, key: str) -> str:
    conditions = record["conditions"]
    if key == "conditions":
        faults = [f"({name}) {conditions[name]}" for name in CONDITIONS if conditions[name] != "holds"]
        return ", ".join(faults) or "all hold"
    if key == "lattice_equality":
        return "holds" if record[key] else "fails"
    return str(conditions[key] if key in CONDITIONS else record[key])


def _formula(record: Record, key: str, notation: Notation) -> str:
    if key in COUNTS:
        return "" if record[key] is None else notation.number(record[key])
    if key in _FIRST_SIZES:
        sizes = existence_in(record)
        return notation.number(decimal(getattr(sizes, key)), "up") if sizes else ""
    if key == "threshold":
        if not (bound := least_threshold(record)):
            return ""
        head, _, exponent = rounded_up(bound).partition("e")
        scale = notation.signs["times"] + notation.power("10", exponent) if exponent else ""
        return notation.signs["at most"] + head + scale
    name, _, end = key.partition("_")
    if name not in record:
        return ""
    if end:
        return notation.number(record[name][end], "down" if end == "lower" else "up")
    return notation.interval(record[name]["lower"], record[name]["upper"])


def _smith(record: Record, notation: Notation) -> Cell:
    factors = []
    for factor, multiplicity in smith_factors(record):
        base, times = notation.number(factor), notation.number(multiplicity)
        factors.append(notation.power(base if base.isascii() and base.isdigit() else f"({base})", times))
    if len(factors) > _MAX_FACTORS:
        factors[_MAX_FACTORS - 2 : -1] = [notation.signs["dots"]]
    return tuple(map(notation.math, factors))
