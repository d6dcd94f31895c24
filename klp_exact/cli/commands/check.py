"""``klp check``."""

import re
import reprlib
from typing import Any

import click

from klp_exact.cli.families import parse_family
from klp_exact.cli.options import default_option, file_argument, reading_option, subcommand
from klp_exact.cli.output import show
from klp_exact.cli.reading import READER_OPTIONS
from klp_exact.errors import InputError
from klp_exact.families.grid import values_of
from klp_exact.formats.arrays import reading as arrays
from klp_exact.formats.checking import check_file
from klp_exact.formats.designs import reading as designs
from klp_exact.formats.permutations import reading as permutations
from klp_exact.formats.text.layout import TABLES


def _parse_levels(text: str) -> int | list[int]:
    """``3`` for every column, or a list in which ``3^2`` stands for ``3,3``."""
    runs = [
        re.fullmatch(r"(\d{1,18})(?:\^(\d{1,5}))?", run) for run in re.split(r"\s*,\s*|\s+", text.strip())
    ]
    if not all(runs):
        raise InputError(f"--levels must be like 3, 2,3,3 or 2,3^2; found {reprlib.repr(text)}")
    levels = [int(run[1]) for run in runs if run for _ in range(int(run[2] or 1))]
    return levels[0] if text.strip().isdecimal() else levels


@subcommand("check")
@file_argument("file")
@default_option(
    "--as",
    "kind",
    type=click.Choice(["array", "design", "permutations"]),
    default="array",
    help="What FILE holds: rows of symbols, blocks of points, or permutations.",
)
@click.option(
    "--strength",
    type=click.IntRange(min=0),
    metavar="T",
    help="Exit with status 1 unless the strength is at least T.",
)
@click.option(
    "--depth",
    type=click.IntRange(min=1),
    metavar="R",
    help="Test an ordered array whose blocks have R columns each.",
)
@click.option(
    "--columns", metavar="LIST", help="The columns of FILE to use, counted from 1, as in 2..8 or 1,3,5."
)
@click.option(
    "--levels",
    metavar="LIST",
    help="The sizes of the alphabets, as in 3 or 2,3,3 or 2,3^2. By default the symbols in FILE are counted.",
)
@click.option("-v", type=int, metavar="V", help="The number of points of a design, if some are in no block.")
@click.option(
    "-n", type=int, metavar="N", help="The number of points, for permutations that are written as cycles."
)
@click.option(
    "--family", metavar="WORDS", help='Test FILE as a subset of this family, as in "own.py:f -p n=4".'
)
@reading_option(
    "--format",
    type=click.Choice(list(dict.fromkeys([*arrays.FORMATS, *designs.FORMATS, *permutations.FORMATS]))),
    help="The format of FILE, if it cannot be detected.",
)
@READER_OPTIONS["header"]
@READER_OPTIONS["row_labels"]
@READER_OPTIONS["delimiter"]
@reading_option("--sheet", metavar="NAME", help="The sheet to read from a workbook.")
@reading_option(
    "--tables", type=click.Choice(TABLES), help="Whether blank lines separate several arrays or designs."
)
def check_command(
    file: str, columns: str | None, levels: str | None, family: str | None, **options: Any
) -> int:
    """Compute the exact strength of each array, design or set of permutations in FILE.

    The result includes a witness that shows why the next strength fails. FILE may be - for standard input.

    The exit status is 1 if the strength is below --strength or the subset of a --family is not uniform, and 3
    if the answer needs more work than the limit allows.

    \b
    Examples:
      klp check L18.csv --columns 2..8 --strength 2
      klp check ordered.txt --depth 2
      klp check fano.txt --as design
      klp check group.txt --as permutations
    """
    result = check_file(
        file,
        columns=None if columns is None else values_of("--columns", columns),
        levels=None if levels is None else _parse_levels(levels),
        family=None if family is None else parse_family(family),
        **options,
    )
    show(result)
    if options["strength"] is None and result.subset is None:
        return 0 if all(part.exact for part in (*result.arrays, *result.designs, *result.sets)) else 3
    return {True: 0, False: 1, None: 3}[result.holds]
