"""``klp certify`` and ``klp verify``."""

import sys
from dataclasses import replace
from functools import partial
from glob import glob
from typing import Any

import click

from klp_exact import checker
from klp_exact.certificates import certify, verify
from klp_exact.certificates.hand_proof import RefutedProofError
from klp_exact.cli.families import FAMILY_HELP, family_argument, parse_family
from klp_exact.cli.options import (
    budget_option,
    default_option,
    file_argument,
    file_option,
    output_option,
    subcommand,
)
from klp_exact.cli.output import show, warn
from klp_exact.cli.reading import read_aloud, reader_options, take_reader_flags
from klp_exact.conditions.solver import METHODS
from klp_exact.families import Family
from klp_exact.hand_proofs import HandProof


@subcommand("certify", epilog=FAMILY_HELP)
@partial(family_argument, with_result=True)
@output_option("The file to write. It is compressed if its name ends in .gz.")
@default_option(
    "--evidence",
    type=click.Choice(list(METHODS)),
    metavar="[auto|explicit|orbit|rules]",
    default="auto",
    help="The kind of proof. explicit evidence is about the whole matrix. rules covers product families, and "
    "orbit starts from one row and the symmetries; neither of these lists X. "
    "generic is another word for explicit, and structured for rules.",
)
@click.option("--matrix-only", is_flag=True, help="Claim only the rank and the Smith and Hermite forms.")
@budget_option(
    10.0,
    "The work allowed for the searches. It is estimated and not timed, so that every run "
    "writes the same file.",
)
@click.option(
    "--format-version",
    type=int,
    metavar="N",
    help="Leave out whatever a checker of this version of the format would not read.",
)
def certify_command(family: Family, result: object, output: str, **options: Any) -> int:
    """Write a certificate: a file that proves what `klp analyze` says.

    A reader can check it with `klp verify`, and need not trust the program that wrote it. If
    FILE.py:FUNCTION returns a HandProof, its decoders are evidence, and a refuted one gets status 1.

    \b
    Example:
      klp certify ooa -q 2 -n 3 -r 2 -t 3 -o ooa.json
    """
    subject = replace(result, family=family) if isinstance(result, HandProof) else family
    try:
        certificate = certify(subject, with_analysis=True, **options)
    except RefutedProofError as error:
        warn(str(error))
        return 1
    certificate.save(output)
    show(certificate)
    return 0


@subcommand("verify")
@file_argument("files", nargs=-1, required=True, metavar="FILE...")
@file_option("--matrix", help="Also check that the certificate is about this matrix.")
@click.option(
    "--family",
    metavar="WORDS",
    help='Also check that the certificate is about this family, as in "own.py:f -p n=4".',
)
@click.option("--up-to-order", is_flag=True, help="Allow the rows and columns to stand in any order.")
@reader_options
def verify_command(
    files: tuple[str, ...], matrix: str | None, family: str | None, up_to_order: bool, **reader: Any
) -> int:
    """Check certificates that klp wrote.

    The command `python -I -S klp_exact/checker.py FILE` does the same with nothing installed, but has no
    --matrix or --family. The options for reading a file apply to the file of --matrix.

    \b
    Example:
      klp verify ooa.json
    """
    if sys.platform == "win32":  # Its shells leave * and ? to the program. A bracket is part of a name.
        files = tuple(name for file in files for name in sorted(glob(file.replace("[", "[[]"))) or [file])
    entries = None if matrix is None else read_aloud(matrix, take_reader_flags(reader)).entries
    expected = None if family is None else parse_family(family)
    result = verify(*files, matrix=entries, family=expected, up_to_order=up_to_order)
    show(result)
    return checker.VERDICTS.index(result.verdict)
