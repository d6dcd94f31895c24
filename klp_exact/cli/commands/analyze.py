"""``klp analyze``."""

import click

from klp_exact.cli.families import FAMILY_HELP, family_argument
from klp_exact.cli.options import budget_option, method_option, subcommand
from klp_exact.cli.output import settled_if_stopped, show
from klp_exact.conditions.analysis import watched_analysis
from klp_exact.conditions.lattice_only import analyze_lattice
from klp_exact.conditions.solver import Method, check_method
from klp_exact.errors import InputError
from klp_exact.families import Family


@subcommand("analyze", epilog=FAMILY_HELP)
@family_argument
@method_option("auto")
@budget_option()
@click.option(
    "--only",
    metavar="LIST",
    multiple=True,
    help="Compute only these values, as in dim_V,c1. The names are the keys of the JSON, and C1 to C5.",
)
@click.option(
    "--lattice-only",
    is_flag=True,
    help="Compute only dim V, the Smith form and c1, from the matrix. The memory needed does not "
    "grow with X.",
)
def analyze_command(
    family: Family, method: Method, budget: float, only: tuple[str, ...], lattice_only: bool
) -> None:
    """Test the conditions (C1) to (C5) of the KLP theorem for a family, and compute its least constants.

    The result also gives dim V, and the Smith form of the matrix that has a row for each point of
    X and a column for each defining function. The spelling `klp analyse` works too.

    \b
    Example:
      klp analyze ooa -q 2 -n 3 -r 2 -t 3 --method generic
    """
    if not lattice_only:
        with settled_if_stopped() as watch:
            result = watched_analysis(family, method, budget, ",".join(only) if only else None, watch)
        show(result)
    elif only:
        raise InputError("--lattice-only is a choice of values itself, so it does not go with --only")
    elif check_method(method) in ("orbit", "structured"):
        raise InputError(f"--lattice-only works from the matrix, so it does not go with --method {method}")
    else:
        show(analyze_lattice(family))
