"""``klp count``."""

import click

from klp_exact.cli.families import FAMILY_HELP, family_argument, whole_number
from klp_exact.cli.options import budget_option, subcommand
from klp_exact.cli.output import show
from klp_exact.families import Family
from klp_exact.subsets.counting.counting import count


@subcommand("count", epilog=FAMILY_HELP)
@family_argument
@click.option("--size", required=True, metavar="N", help="The number of points in a subset.")
@budget_option(30.0, "The time for the exact count. With 0, only the estimate is given.")
def count_command(family: Family, size: str, budget: float) -> None:
    """Count the subsets of N points on which every function in V has the same average as on X.

    The count is exact if it can be finished in time. The result also gives the main term of KLP's counting
    theorem, which is an estimate with no proven bound on its error.

    \b
    Example:
      klp count design -v 9 -k 3 -t 2 --size 12
    """
    show(count(family, whole_number("--size", size), budget=budget))
