"""The array inside a table. A header, run numbers or responses are left out only on clear evidence."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from klp_exact._support.arguments import shown
from klp_exact.arrays.array import Array
from klp_exact.errors import InputError
from klp_exact.formats.tables import Choices
from klp_exact.formats.text.decoding import Text
from klp_exact.formats.text.delimited import counts
from klp_exact.formats.text.grid import BAR, EMPTY, MISSING, Grid, is_numeral, value_of
from klp_exact.formats.text.labels import ARRAY_LABELS
from klp_exact.formats.text.layout import Doubt, body, enumerates, gives_size, refuse_repeated_header

REMARK_NAME = re.compile(r"(?:remark|comment|note)s?", re.IGNORECASE)
_RESPONSE_NAME = re.compile(r"(?:response|result|yield|output|outcome|measure)", re.IGNORECASE)


def chosen_columns(text: Text, present: Sequence[int], choices: Choices, notes: list[str]) -> list[int]:
    """The columns, of those present, that --columns and --row-labels keep."""
    kept = list(present[bool(choices.row_labels) :] if choices.columns is None else choices.columns)
    if absent := set(kept) - set(present):
        raise text.error(
            None, f"--columns must lie in {present[0]}..{present[-1]} and hold data, found {min(absent)}"
        )
    if not kept:
        raise text.error(None, "--row-labels leaves no column")
    if rest := sorted(set(present) - set(kept)):
        flag = "--row-labels" if choices.columns is None else "--columns"
        notes.append(f"left out column{'s' * (len(rest) > 1)} {', '.join(map(str, rest))}: as {flag} asks")
    return kept


def array_of_integers(text: Text, rows: NDArray[Any], choices: Choices, notes: list[str]) -> Array:
    """The array in a format that has neither headers nor run numbers."""
    kept = chosen_columns(text, range(1, rows.shape[1] + 1), choices, notes)
    return Array.of(rows[:, [column - 1 for column in kept]], columns=kept)


def array_of_grid(grid: Grid, choices: Choices, notes: list[str], *, has_labels: bool = False) -> Array:
    """``has_labels`` says that the file itself marks its first column as labels."""
    if choices.header is not False:
        refuse_repeated_header(grid)
    start, stop, names = body(grid, choices.header, notes, _is_header)
    only_names = choices.header is None and stop - start == 1 and not any(map(is_numeral, grid.row(start)))
    if only_names and len(set(grid.typical)) == grid.width:
        raise grid.text.error(int(grid.lines[start]), "the file ends before any row of symbols")
    ids, lines = grid.block(start, stop).T.copy(), grid.lines[start:stop]
    bars = (ids == BAR).all(axis=1)
    if (stray := (ids[~bars] == BAR).any(axis=0)).any():
        odd = ((ids == BAR) != (2 * (ids == BAR).sum(axis=1, keepdims=True) > len(stray))).any(axis=0)
        raise grid.text.error(int(lines[odd.argmax()]), "every row must have its bars in the same places")
    block_of, ids = np.cumsum(bars)[~bars], ids[~bars]
    cells = {number: column for number, column in enumerate(ids, 1) if column.any()}
    if len(names) == max(cells) - 1:
        names = ["", *names]
    named = dict(enumerate(names, 1)) if len(names) >= max(cells) else {}
    for number in sorted({*range(1, len(ids) + 1), *(n for n in named if named[n])} - set(cells)):
        notes.append(f"left out column {number}: it is empty")
    kept = chosen_columns(grid.text, list(cells), choices, notes)
    if has_labels and choices.columns is None and len(kept) > 1:
        notes.append(f"left out column {kept.pop(0)}: row labels")
        choices = replace(choices, row_labels=False)
    advice = _advice_on_blocks([cells[number] for number in kept])
    if choices.columns is None:
        try:
            kept = _factors(grid, {n: cells[n] for n in kept}, named, choices.row_labels, lines, notes)
        except InputError as error:
            raise InputError("; ".join([str(error), *advice])) from None
    notes += advice
    for number in kept if choices.columns is None else ():
        if REMARK_NAME.fullmatch(named.get(number, "")):
            notes.append(
                f"kept column {number} ({shown(named[number])}) as a factor; --columns leaves it out"
            )
    coded = [code_column(grid, cells[number], lines, number, notes) for number in kept]
    if len(cells) == 1 and choices.columns is None:
        _refuse_unsplit_rows(grid.text, coded[0][1])
    codes = np.array([codes for codes, _ in coded]).T
    codes.flags.writeable = False
    notes += [advice for _, symbols in coded for advice in _advice_on_packing(symbols)][:1]
    notes += _advice_on_transposing(ids if len(kept) == len(ids) else ids[:0])
    depth = _depth([int(block_of[number - 1]) for number in kept], notes)
    return Array(codes, tuple(symbols for _, symbols in coded), tuple(kept), depth)


def _refuse_unsplit_rows(text: Text, symbols: Sequence[str]) -> None:
    """A stray line can hide a table's frame, so that each row becomes the one symbol of its line."""
    rows = [symbol for symbol in symbols if " " in symbol and all(map(is_numeral, symbol.split()))]
    if rows and (stray := set(symbols) - set(rows)):
        raise text.error(
            None,
            f"{shown(min(stray))} stands among rows such as {shown(rows[0])}; "
            "remove it, or pass --columns 1 if each line is one symbol",
        )


def _advice_on_blocks(columns: list[NDArray[Any]]) -> list[str]:
    """Blocks repeat no point, and unlike a table of permutations they leave some out."""
    sample = np.sort(np.array([column[:500] for column in columns]), axis=0)
    symbols = len(np.unique(sample))
    is_shared = symbols < sum(len(np.unique(column[:500])) for column in columns)
    if is_shared and symbols > len(columns) and sample.shape[1] > 2 and (sample[1:] != sample[:-1]).all():
        return ["if the rows are the blocks of a design, pass --as design"]
    return []


def _advice_on_packing(symbols: Sequence[str]) -> list[str]:
    """Signs, or digits of one length with a 0 in front of some, are seldom single symbols."""
    padded = next((symbol for symbol in symbols if re.fullmatch("0[0-9]+|[-+]{2,}", symbol)), "")
    if padded and all(
        re.fullmatch("[0-9]+|[-+]+", symbol) and len(symbol) == len(padded) for symbol in symbols
    ):
        return [
            f"read {shown(padded)} as one symbol; if each digit is one, put each run alone on a line "
            "and pass --format packed"
        ]
    return []


def _advice_on_transposing(columns: NDArray[Any]) -> list[str]:
    def is_balanced(line: NDArray[Any]) -> bool:
        tally = np.unique(line, return_counts=True)[1]
        return len(tally) > 1 and tally.min() == tally.max() > 1

    is_wide = len(columns) > columns.shape[1] > 1
    if is_wide and all(map(is_balanced, columns.T)) and not all(map(is_balanced, columns)):
        return ["only the rows are balanced; if the runs are the columns, transpose the table"]
    return []


def _depth(block_of: list[int], notes: list[str]) -> int | None:
    sizes = [len(list(block)) for _, block in groupby(block_of)]
    if len(set(sizes)) > 1:
        notes.append(f"ignored the bars: they mark unequal blocks, of {', '.join(map(str, sizes))} columns")
        return None
    return sizes[0] if len(sizes) > 1 and sizes[0] > 1 else None


def are_several_arrays(pieces: list[Grid]) -> bool | None:
    """Parts that each show every pair of symbols may as well be arrays as the halves of one."""
    for piece in pieces[:20]:
        rows = [list(filter(None, piece.row(at))) for at in range(*piece.prose_margins())]
        if piece.width < 2 or any(len(row) != piece.width for row in rows):
            return False
        columns = list(zip(*rows, strict=True))
        for left, right in pairwise(columns):
            levels = len(set(left)), len(set(right))
            if min(levels) < 2 or len(set(zip(left, right, strict=True))) < levels[0] * levels[1]:
                return False
    return None


def _is_header(grid: Grid, start: int, stop: int) -> Doubt | bool:
    """Whether a first row that could be data is a header."""
    top = grid.row(start)
    while not top[-1]:
        top.pop()
    entries = [cell for cell in top if cell]
    counting = len(entries) > 1 and enumerates(entries)
    cornered = len(entries) > 2 and not is_numeral(entries[0]) and enumerates(entries[1:])
    if len(set(entries)) < 2 and is_numeral(entries[0]):
        return False
    if grid.filled[start] not in (grid.width, grid.width - counting):
        return False
    below = [column for column in grid.block(start + 1, stop).T if column[0] > BAR]
    if len(below) - len(entries) not in (0, counting):
        return False
    if (
        counting
        and not top[0]
        and len(below) > len(entries)
        and len(np.unique(below[0])) == len(below[0]) > 2
    ):
        return True  # an empty corner over row labels
    tallies = [np.bincount(column, minlength=len(grid.words)) for column in below[-len(entries) :]]
    # A name is new to a column whose own symbols all repeat.
    new = sum(
        tally[grid.numbering[cell]] == 0 and tally[tally > 0].min() > 1
        for cell, tally in zip(entries, tallies, strict=True)
    )
    if (counting or cornered) and new > 1:
        return True
    balanced = stop - start > 4 and all(len(set(tally[tally > 0])) == 1 for tally in tallies)
    if new > 1 or ((counting or cornered) and (new or balanced)):
        return Doubt("a header", True)
    if new and gives_size(entries, (stop - start - 1, grid.width), (grid.width, stop - start - 1)):
        return Doubt("the size", balanced)
    return False


def _factors(
    grid: Grid,
    cells: dict[int, NDArray[Any]],
    names: dict[int, str],
    row_labels: bool | None,
    lines: NDArray[Any],
    notes: list[str],
) -> list[int]:
    """The columns that hold neither run numbers nor responses."""
    first, height, line = min(cells), len(lines), int(lines[0])
    used = {number: np.flatnonzero(np.bincount(column)) for number, column in cells.items()}
    # Where no column repeats its symbols, one that does not is nothing special.
    if height < 3 or all(2 * len(ids) > height or len(ids) == 1 for ids in used.values()):
        is_named = row_labels is None and first in names and min(height, len(cells)) > 1
        if is_named and counts([grid.words[word] for word in cells[first]], 0, 1):
            notes.append(f"kept column {first}, though it counts the rows; --row-labels leaves it out")
        return list(cells)
    kept = []
    for number, ids in used.items():
        name = names.get(number)
        called = f"column {number}" + (f" ({shown(name)})" if name else "")
        distinct, many = len(ids) == height, 2 * len(ids) > height
        fractional = many and any(
            (v := value_of(grid.words[i])) is not None and v != v.to_integral_value() for i in ids
        )
        response = name is not None and _RESPONSE_NAME.match(name)
        gaps = ids[0] == EMPTY
        if number == first and row_labels is False:
            kept.append(number)
        elif distinct and name is not None and ARRAY_LABELS.fullmatch(name) and (name or number == first):
            notes.append(f"left out {called}: row labels")
        elif many and not gaps and name and ARRAY_LABELS.fullmatch(name) and 4 * len(ids) > 3 * height:
            again = np.setdiff1d(np.arange(height), np.unique(cells[number], return_index=True)[1])[0]
            raise grid.text.error(
                int(lines[again]),
                f"{called} seems to number the runs, but {shown(grid.words[cells[number][again]])} comes "
                "again here; remove the line if it is a copy, or name the array's columns with --columns",
            )
        elif (many or gaps) and (response or (fractional and re.fullmatch(r"[yY]_?[0-9]*", name or ""))):
            notes.append(f"left out {called}: its name and its values suggest responses")
        elif number == first and row_labels is None and (distinct or (many and height > 7)):
            raise grid.text.error(
                line,
                f"{called} has {len(ids)} symbols in {height} rows, so it may label the runs; "
                "pass --row-labels or --no-row-labels",
            )
        elif distinct or fractional or response or (many and height > 7):
            raise grid.text.error(
                line,
                f"{called} has {len(ids)} symbols in {height} rows, and may hold responses or run numbers; "
                "name the columns of the array with --columns",
            )
        else:
            kept.append(number)
    if not kept:
        raise grid.text.error(
            line, "no column looks like a factor; name the columns of the array with --columns"
        )
    return kept


def code_column(
    grid: Grid, ids: NDArray[Any], lines: NDArray[Any], column: int, notes: list[str]
) -> tuple[NDArray[Any], tuple[str, ...]]:
    """The codes from 0 and the symbols. Equal numbers are one level; other near misses are refused."""
    tally = np.bincount(ids)
    counts = {grid.words[word]: int(tally[word]) for word in np.flatnonzero(tally)}

    def error(symbol: str, message: str) -> InputError:
        line = int(lines[np.argmax(ids == grid.numbering[symbol])])
        return grid.text.error(line, f"column {column} {message}")

    numerals = [count for symbol, count in counts.items() if is_numeral(symbol)]
    repeated_numbers = 2 * sum(numerals) > len(ids) and min(numerals) + max(numerals) > 2
    spellings: dict[Hashable, list[str]] = {}
    for symbol in sorted(counts, key=lambda symbol: (-counts[symbol], len(symbol))):
        if MISSING.fullmatch(symbol):
            raise error(
                symbol, f"must have a symbol in every row, found {shown(symbol) if symbol else 'none'}"
            )
        is_open = len(symbol) > 1 and sum(map(symbol.count, "([{")) > sum(map(symbol.count, ")]}"))
        if is_open and not re.search(r"\S\t+\S", grid.text.content):  # a tab cuts no list in two
            raise error(
                symbol, f"holds {shown(symbol)}, whose bracket does not close; is this code or a list?"
            )
        value = value_of(symbol)
        if (
            value is None
            and counts[symbol] == 1
            and repeated_numbers
            and not _is_sign_among_signs(symbol, counts)
        ):
            raise error(symbol, f"holds numbers, but found {shown(symbol)}, and only here")
        spellings.setdefault(" ".join(symbol.casefold().split()) if value is None else value, []).append(
            symbol
        )
    for sign in "+-":
        if sign in counts and (same := spellings.get(value_of(sign + "1"))):
            raise error(sign, f"holds both {sign!r} and {shown(same[0])}; write each level in one way")
    levels: list[list[str]] = []
    for key, alike in spellings.items():
        if len(alike) > 1 and isinstance(key, str):
            both = f"{shown(alike[0])} and {shown(alike[1])}"
            if len(key) > 1 or len(set(counts.values())) > 1:
                raise error(alike[1], f"holds both {both}; write each level in one way")
            notes.append(f"column {column}: read {both} as different levels")
            levels += [[symbol] for symbol in alike]
            continue
        if len(alike) > 1:
            notes.append(f"column {column}: read {' and '.join(map(shown, alike[:5]))} as one level")
        levels.append(alike)
    levels.sort(key=lambda alike: (1, 0, alike[0]) if (v := value_of(alike[0])) is None else (0, v, ""))
    code = np.zeros(len(tally), np.min_scalar_type(len(levels) - 1))
    for number, alike in enumerate(levels):
        for symbol in alike:
            code[grid.numbering[symbol]] = number
    return code[ids], tuple(alike[0] for alike in levels)


def _is_sign_among_signs(symbol: str, counts: dict[str, int]) -> bool:
    return symbol in ("+", "-") and set(counts) <= {"+", "-", "0"}
