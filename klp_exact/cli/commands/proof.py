"""``klp proof``."""

from klp_exact.cli.families import parameter_option, ranges_from, refuse_family
from klp_exact.cli.options import budget_option, file_argument, method_option, subcommand
from klp_exact.cli.output import VERDICT_STATUS, settled_if_stopped, show
from klp_exact.conditions.solver import Method
from klp_exact.families.user_code import load_function
from klp_exact.hand_proofs.grids import run_proof


@subcommand("proof")
@file_argument("function", metavar="FILE.py:FUNCTION")
@parameter_option
@method_option("auto")
@budget_option()
def proof_command(function: str, p_values: tuple[str, ...], method: Method, budget: float) -> int:
    """Check what your proof asserts on a grid of instances, smallest first.

    FUNCTION takes integers by keyword and returns a HandProof: a family with a basis, decoders, m, c1 or
    c1_divides, and bounds c2, c3 and c4. Parameters take ranges, such as 1..4 or 2,3,5. If every assertion
    holds, each claimed bound is shown beside the least possible value, and then the sizes that your constants
    prove to exist.

    Here auto lists X where it can. If X is too large, or with orbit or structured, one decoder for each orbit
    of labels is checked on its support alone.

    The exit status is 1 if an assertion is refuted, and 3 if one is left undecided.

    \b
    Example:
      klp proof mine.py:proof -p n=2..5 -p t=1..2
    """
    refuse_family("proof", function)
    with settled_if_stopped() as watch:
        result = run_proof(load_function(function), ranges_from(p_values), budget, watch, method)
    show(result)
    return VERDICT_STATUS[result.verdict]
