"""``klp construct`` and ``klp bounds``."""

import click

from klp_exact.arrays.constructions.building import METHODS, Method, construct
from klp_exact.arrays.size_bounds.interval import bounds
from klp_exact.cli.families import ARRAY_FAMILY_HELP, array_parameters
from klp_exact.cli.options import default_option, output_option, subcommand
from klp_exact.cli.output import show
from klp_exact.formats.output.arrays import write_construction


@subcommand("construct", epilog=ARRAY_FAMILY_HELP)
@array_parameters
@output_option("The file to write. It is plain text unless its name ends in .csv, .tex or .npy.")
@default_option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    help="The construction to use. auto takes the one with the fewest rows.",
)
@click.option(
    "--generator",
    is_flag=True,
    help="Take the smallest linear array and write only its generator matrix, whose row space is the array.",
)
def construct_command(output: str, method: Method, generator: bool, **parameters: int) -> None:
    """Build an orthogonal array, ordered or not, verify its strength, and write it to a file.

    \b
    Examples:
      klp construct ooa -q 3 -n 4 -r 2 -t 3 -o array.txt
      klp construct oa -q 2 -n 7 -t 2 -o array.csv
    """
    built = construct(**parameters, method=method, linear=generator)
    written = write_construction(built, output, generator=generator)
    what = "the array" if written == "array" else "the generator matrix, whose row space is the array,"
    note = f"Wrote {what} to {output}."
    if written == "array" and built.r > 1 and output.lower().endswith((".csv", ".npy")):
        note += f" This format does not mark the blocks, so `klp check` needs --depth {built.r}."
    show(built, more={"written": written}, note=note)


@subcommand("bounds", epilog=ARRAY_FAMILY_HELP)
@array_parameters
@output_option("Write a certificate of the linear programming bound.", name="--certificate", required=False)
def bounds_command(certificate: str | None, **parameters: int) -> None:
    """Give lower and upper bounds on the number of rows that an orthogonal array, ordered or not, needs.

    The lower bounds include Rao's bound and the linear programming bound.

    \b
    Examples:
      klp bounds ooa -q 3 -n 8 -r 2 -t 8
      klp bounds oa -q 2 -n 9 -t 4
    """
    result = bounds(**parameters)
    if certificate is not None:
        from klp_exact.certificates import certify_lower_bound

        certify_lower_bound(result).save(certificate)
    show(result)
