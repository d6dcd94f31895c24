"""``klp guess``."""

from typing import Any

from klp_exact.cli.families import FAMILY_HELP, grid_words, take_grid_words
from klp_exact.cli.options import budget_option, method_option, subcommand
from klp_exact.cli.output import show
from klp_exact.conditions.solver import Method
from klp_exact.guessing.quantities import guess_named


@subcommand("guess", epilog=FAMILY_HELP)
@grid_words("FAMILY QUANTITY")
@method_option(None)
@budget_option()
def guess_command(
    words: tuple[str, ...], where: tuple[str, ...], method: Method | None, budget: float, **flags: Any
) -> int:
    """Propose a formula for a quantity, from its exact values on a grid.

    QUANTITY is dim_V, size_X, c1, c3, c4, "multiplicity(d)" or any other number that a claim can name.
    Parameters take ranges, as in claim. The formula is fitted on some instances and confirmed on at least two
    others. It is a conjecture, and comes with the claim command that tests it on larger instances.
    The exit status is 3 if nothing simple fits.

    \b
    Example:
      klp guess design dim_V -v 5..9 -k 3 -t 2
    """
    family, ranges = take_grid_words(words, flags, "guess takes FAMILY and one QUANTITY, such as dim_V")
    result = guess_named(words[0], family, words[-1], ranges, where, method, budget)
    show(result)
    return 0 if result else 3
