"""The ``klp`` command: arguments and rendering, no mathematics."""

import importlib
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from klp_exact import __version__
from klp_exact.errors import KLPError, LimitError

# name: (module that defines ``<name>_command``, summary). Loading on demand keeps ``klp --help`` quick.
_COMMANDS = {
    "analyze": ("analyze", "Every KLP quantity of a family, with the least constants."),
    "certify": ("certificates", "Write a file that proves what analyze says."),
    "verify": ("certificates", "Check certificates."),
    "lemmas": ("lemmas", "Check the paper step by step on an instance."),
    "claim": ("claim", "Test your own statement on a grid of instances."),
    "sweep": ("sweep", "Analyse a grid of instances, resumably, on many cores or machines."),
    "check": ("check", "The exact strength of the arrays or designs in a file."),
    "net": ("net", "The exact t-value of a digital net or a point set."),
    "construct": ("arrays", "Build an ordered orthogonal array."),
    "bounds": ("arrays", "Bounds on the fewest rows of an ordered orthogonal array."),
    "export": ("export", "Write a family's matrix for PARI/GP, Sage or Matrix Market."),
    "smith": ("matrices", "The rank and Smith form of a matrix."),
    "hermite": ("matrices", "The row Hermite form of a matrix."),
    "kernel": ("matrices", "A basis of the whole integer kernel of a matrix."),
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = importlib.import_module(f"{__name__}.{_COMMANDS[cmd_name][0]}")
        command: click.Command = getattr(module, f"{cmd_name}_command")
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in _COMMANDS.items()])


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="klp")
def klp() -> None:
    """Exact linear algebra for the Kuperberg-Lovett-Peled theorem.

    \b
    Example:
      klp analyze ooa -q 2 -n 3 -r 2 -t 3

    Exit status: 0 done or holds, 1 refuted, 2 bad input, 3 past a limit or undecided, 130 interrupted.
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status. A command returns its status, or None for 0."""
    try:
        status = klp.main(arguments, prog_name="klp", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        return 2
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", 130)
    except MemoryError:
        return _fail("out of memory", 3)
    except KLPError as error:
        return _fail(str(error), 3 if isinstance(error, LimitError) else 2)
    return int(status or 0)


def _fail(message: str, status: int) -> int:
    click.echo(f"klp: {message}", err=True)
    return status


def main() -> NoReturn:
    """The console script."""
    for stream in (sys.stdout, sys.stderr):
        # The paper's symbols must not crash a terminal that cannot show them.
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        status = run()
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    sys.exit(status)
