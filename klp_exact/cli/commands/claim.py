"""``klp claim``."""

from typing import Any

import click

from klp_exact.claims import ClaimResult, ClaimResults
from klp_exact.claims.statements import Claim
from klp_exact.cli.families import FAMILY_HELP, grid_words, take_grid_words
from klp_exact.cli.options import budget_option, file_option, method_option, subcommand
from klp_exact.cli.output import VERDICT_STATUS, settled_if_stopped, show
from klp_exact.errors import InputError


@subcommand("claim", epilog=FAMILY_HELP)
@grid_words('FAMILY "STATEMENT"')
@file_option("--file", help="Test the named claims in this TOML file instead.")
@click.option(
    "--allow-code",
    is_flag=True,
    help="Allow the claims in --file to name a FILE.py:FUNCTION, whose code is then run.",
)
@method_option(None)
@budget_option()
def claim_command(words: tuple[str, ...], file: str | None, allow_code: bool, **options: Any) -> int:
    """Test a statement on a grid of instances.

    Parameters take ranges, such as 1..4 or 2,3,5, and the grid has an instance for each combination of their
    values. The exit status is 1 if an instance refutes the statement, and 3 if one is left undecided.
    A repeated parameter takes the union of its ranges.

    \b
    A statement may use:
      names       the parameters, size_X, size_F, dim_V, dim_V_perp, c1 to c4,
                  C1 to C5, lattice_equality, threshold, smith_max,
                  distinct_from, repeats_from, multiplicity(d) and rank_mod(p)
      operators   exact arithmetic, comparisons, and, or, not,
                  and a | b for "a divides b"
      functions   min, max, gcd, lcm, binomial, gaussian(n, k, q), n!, floor,
                  ceil, abs, sqrt, log, exp and the number e
      ranges      sum(term for i in 1..n), and likewise prod, min, max, gcd,
                  lcm, all and any

    The default method builds each instance's matrix, which is slow for a large X; --method orbit does not,
    and --method structured takes the values from formulas. For a family made by orbit(), the default is auto.

    \b
    Example:
      klp claim ooa "c1 == q^t" -q 2..3 -n 1..3 -r 1..2 -t 1..3
    """
    result: ClaimResult | ClaimResults
    if file is not None:
        from klp_exact.formats.claim_files import run_claim_file

        sources = map(click.get_current_context().get_parameter_source, options)
        if words or click.core.ParameterSource.COMMANDLINE in sources:
            raise InputError(
                "--file takes no other argument but --json and --allow-code: each claim has its own"
            )
        with settled_if_stopped() as watch:
            result = run_claim_file(file, watch, allow_code=allow_code)
    elif allow_code:
        raise InputError("--allow-code goes with --file; a FILE.py on the command line needs no flag")
    else:
        usage = 'claim takes FAMILY and one "STATEMENT" in quotes, or --file'
        family, ranges = take_grid_words(words, options, usage)
        claim = Claim(family, words[-1], ranges, options["where"], options["method"], options["budget"])
        with settled_if_stopped() as watch:
            result = claim.run(watch)
    show(result)
    return VERDICT_STATUS[result.verdict]
