"""``klp lemmas``."""

from klp_exact.cli.families import ARRAY_FAMILY_HELP, array_parameters
from klp_exact.cli.options import subcommand
from klp_exact.cli.output import show
from klp_exact.paper import lemmas


@subcommand("lemmas", epilog=ARRAY_FAMILY_HELP)
@array_parameters
def lemmas_command(**parameters: int) -> int:
    """Check each step of Schmidt and Weiß's proof on one instance.

    The steps list all q^(nr) points of X, so that number must be at most 1024. The exit status is 1 if a step
    is refuted. The known slips in the paper's text are listed separately and do not change the status.

    \b
    Example:
      klp lemmas ooa -q 2 -n 3 -r 2 -t 3
    """
    report = lemmas(**parameters)
    show(report)
    return 0 if report else 1
