"""``klp sweep``."""

from typing import Any

import click

from klp_exact.cli.families import FAMILY_HELP, grid_argument
from klp_exact.cli.options import budget_option, file_option, method_option, output_option, subcommand
from klp_exact.cli.output import show
from klp_exact.sweeps import sweep


@subcommand("sweep", epilog=FAMILY_HELP)
@grid_argument
@output_option("The file to write: .jsonl for the full results, or .csv, .md or .tex for a table.")
@click.option(
    "--jobs", type=int, metavar="J", help="How many instances run at once.  [default: one for each processor]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
@method_option("auto")
@budget_option()
@click.option("--timeout", type=float, metavar="SECONDS", help="Stop an instance after this time.")
@file_option("--certificates", metavar="FOLDER", help="Write a certificate for each instance here.")
@click.option("--retry-failed", is_flag=True, help="Run the instances that failed before again.")
@click.option(
    "--refine",
    is_flag=True,
    help="Run an instance again if a constant is still an interval. Give a larger --budget with it.",
)
@click.option(
    "--columns", metavar="LIST", help="The columns of a .md or .tex table, as in n,dim_V,c3; or all."
)
@click.option("--booktabs", is_flag=True, help="Use the rules of the booktabs package in a .tex table.")
def sweep_command(**options: Any) -> int:
    """Analyze each instance of a grid, and write the results to one file.

    Parameters take ranges, such as 1..4 or 2,3,5, and the grid has an instance for each combination of their
    values. A repeated parameter takes the union of its ranges. --where may use the parameters only.

    Each result is saved as it arrives, and the same command resumes a sweep that was stopped. An instance
    that fails is recorded and the rest go on; the exit status is then 3.

    \b
    Examples:
      klp sweep ooa -q 2..3 -n 1..3 -r 2 -t 1..3 -o ooa.csv
      klp sweep mine.py:matchings -p n=2..4 -p t=1..2 -o matchings.tex
    """
    result = sweep(**options)
    show(result)
    return 3 if result.failures else 0
