"""``klp export``."""

import click

from klp_exact.cli.families import FAMILY_HELP, family_argument
from klp_exact.cli.options import output_option, subcommand
from klp_exact.cli.output import show
from klp_exact.families import Family
from klp_exact.formats.output.matrices import TARGETS, Target, export


@subcommand("export", epilog=FAMILY_HELP)
@family_argument
@output_option("The file to write.")
@click.option(
    "--to",
    type=click.Choice(list(TARGETS)),
    help="The format to write. By default the ending of the output's name decides.",
)
def export_command(family: Family, output: str, to: Target | None) -> None:
    """Write a family's matrix, so that another system can repeat the computation.

    The output is a Matrix Market file, or a PARI/GP or Sage script that prints the rank, Smith form and c1.

    \b
    Example:
      klp export ooa -q 2 -n 3 -r 2 -t 3 -o ooa.gp
    """
    show(export(family, output, to=to))
