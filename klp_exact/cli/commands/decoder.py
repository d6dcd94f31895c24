"""``klp decoder``."""

from typing import Any

import click

from klp_exact.cli.families import FAMILY_HELP, grid_argument
from klp_exact.cli.options import budget_option, file_option, method_option, subcommand
from klp_exact.cli.output import show
from klp_exact.errors import InputError
from klp_exact.families.user_code.loading import load_function
from klp_exact.guessing.decoder_results import DecoderFormulas
from klp_exact.guessing.decoders import decoder


@subcommand("decoder", epilog=FAMILY_HELP)
@grid_argument
@click.option(
    "--label",
    metavar="LABEL",
    help='The function to decode, as the output writes it, such as "(0, 1)". The default is the first.',
)
@file_option(
    "--types",
    metavar="FILE.py:FUNCTION",
    help="Your own function of a point and the label, which names the type of the point.",
)
@method_option("auto")
@budget_option()
def decoder_command(types: str | None, **options: Any) -> int:
    """Show a decoder as a short table of types, and guess formulas for its weights.

    The points of one type meet the label in the same way, and have the same weight. The decoder is checked
    exactly. If the functions are dependent, a basis is proposed, and the decoder refers to that.

    If parameters take ranges, such as 2..9, the types are matched across the instances, and a formula is
    guessed for each weight divided by m. The exit status is then 3 if some type gets no formula.

    \b
    Examples:
      klp decoder subspaces -q 2 -n 5 -k 3 -t 2
      klp decoder design -v 5..12 -k 3..10 -t 2 --where "v == k + 2"
    """
    if types is not None and ".py:" not in types.lower():
        raise InputError(f"--types takes FILE.py:FUNCTION, found {types!r}")
    result = decoder(types=None if types is None else load_function(types), **options)
    show(result)
    return 3 if isinstance(result, DecoderFormulas) and not all(result.fits) else 0
