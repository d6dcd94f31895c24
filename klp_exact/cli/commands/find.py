"""``klp find``."""

import os
from functools import partial
from typing import Any

import click

from klp_exact.cli.families import FAMILY_HELP, family_argument, whole_number
from klp_exact.cli.options import budget_option, default_option, file_option, output_option, subcommand
from klp_exact.cli.output import protect_input, show, warn
from klp_exact.families import Family
from klp_exact.families.base import is_built_in
from klp_exact.families.parts.incidence import SymbolFamily
from klp_exact.formats.output.subsets import write_subset
from klp_exact.formats.permutations.reading import read_generators
from klp_exact.linalg.blocks import Indices
from klp_exact.subsets.finding.finding import find
from klp_exact.subsets.finding.preparing import check_fits

_STATUS = {"found": 0, "impossible": 1, "unknown": 3}


def _read_group(family: Family, path: str) -> list[Indices]:
    """The generators, as permutations of the numbers of the points."""
    check_fits(family)
    symbolic = family if isinstance(family, SymbolFamily) and is_built_in(family) else None
    generators, notes = read_generators(path, symbolic._symbols if symbolic else family.size)
    for note in notes:
        warn(f"{path}: {note}")
    if symbolic is None:
        warn(f"{path}: the generators permute the {family.size} points of X, numbered in their order")
        return list(generators)
    return list(map(symbolic._renamed_rows, generators))


def _is_file(path: str) -> bool:
    return not path.startswith("/dev/") and (os.path.isfile(path) or not os.path.exists(path))


@subcommand("find", epilog=FAMILY_HELP)
@family_argument
@click.option("--size", metavar="N", help="The number of points in Y.  [default: the least that is found]")
@file_option(
    "--group",
    help="Look only for a Y that this group keeps. FILE has generators in cycle notation, one a line: on "
    "1..v for designs, on the values 1..n for permutations, and otherwise on the points of X, "
    "numbered 1..|X|.",
)
@budget_option(60.0, "The time for the search.")
@default_option("--seed", type=int, default=0, metavar="S", help="The seed of the random search.")
@default_option("--jobs", type=int, default=1, metavar="J", help="The number of processes.")
@click.option(
    "--constructions/--no-constructions",
    default=True,
    help="Whether to try the known constructions of arrays before searching.",
)
@output_option("Write Y here, in a form that `klp check` reads.", required=False)
def find_command(
    family: Family, size: str | None, group: str | None, output: str | None, **options: Any
) -> int:
    """Find a small subset Y of X on which every function in V has the same average as on X.

    Each Y is checked exactly. The exit status is 0 if one is found, 1 if none can exist, and 3 if the search
    ends without an answer. After Ctrl-C the best Y so far is shown, and the status is 130.

    \b
    Examples:
      klp find design -v 13 -k 3 -t 2 -o triples.txt
      klp find oa -q 3 -n 5 -t 3 --size 54 --jobs 2
    """
    protect_input(group, output)
    write = None if output is None else partial(write_subset, family, path=output)
    wanted = None if size is None else whole_number("--size", size)
    generators = None if group is None else _read_group(family, group)
    # A file always holds the best Y so far, even if the command is killed. A pipe gets only the last.
    result = find(
        family, wanted, group=generators, on_found=write if output and _is_file(output) else None, **options
    )
    if write and result.points:
        write(result.points)
    show(result, note=f"Wrote Y to {output}." if result and output else "")
    return 130 if result.interrupted else _STATUS[result.status]
