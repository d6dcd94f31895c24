"""The list of commands, and the exit status of one run."""

import copy
import gc
import importlib
import os
import reprlib
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from types import ModuleType
from typing import TYPE_CHECKING

import click

from klp_exact._runtime.folders import keeping_home
from klp_exact._runtime.inside import is_worker
from klp_exact._runtime.limits import checked_bytes, checked_seconds, limits
from klp_exact._runtime.worker import shortage
from klp_exact._support.version import __version__
from klp_exact.cli.output import warn
from klp_exact.errors import InputError, KLPError, LimitError

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

# job: {name: (module that defines ``<name>_command``, summary)}. Late loading keeps ``klp --help`` quick.
_JOBS = {
    "Analyze a family": {
        "analyze": ("analyze", "Test the KLP conditions and compute the least constants."),
        "sweep": ("sweep", "Analyze a grid of instances and write a table."),
    },
    "Look for a proof": {
        "guess": ("guess", "Propose a formula for dim V, c1 or another quantity."),
        "decoder": ("decoder", "Show a decoder by types, or guess formulas for its weights."),
    },
    "Check a proof": {
        "lemmas": ("lemmas", "Check the paper's proof step by step on one instance."),
        "proof": ("proof", "Check what your own proof asserts on a grid of instances."),
        "claim": ("claim", "Test your own statement on a grid of instances."),
    },
    "Give evidence to a referee": {
        "certify": ("certificates", "Write a certificate: a file that proves what analyze says."),
        "verify": ("certificates", "Check certificates."),
        "export": ("export", "Write a family's matrix for PARI/GP, Sage or Matrix Market."),
    },
    "Build and count examples": {
        "construct": ("arrays", "Build an orthogonal array, ordered or not."),
        "bounds": ("arrays", "Bound the number of rows that such an array needs."),
        "find": ("find", "Search for a small array, design or other uniform subset."),
        "count": ("count", "Count the uniform subsets of a given size."),
    },
    "Check an example in a file": {
        "check": ("check", "Compute the strength of arrays, designs or permutations."),
        "net": ("net", "Compute the t-value of a digital net or a point set."),
    },
    "Compute with an integer matrix": {
        "smith": ("matrices", "Compute the rank and the Smith form."),
        "hermite": ("matrices", "Compute the row Hermite form."),
        "kernel": ("matrices", "Compute a basis of the whole integer kernel."),
    },
}
_COMMANDS = {name: entry for commands in _JOBS.values() for name, entry in commands.items()}
_SPELLINGS = {"analyse": "analyze"}

_SetCaps = Callable[[float | None, int | None], None]


def _refuse_conflicts(command: click.Command, arguments: list[str]) -> None:
    """click keeps only the last value of a repeated option, so parse once with options that keep them all."""
    twin = copy.copy(command)
    twin.params = [copy.copy(parameter) for parameter in command.params]
    single = [p for p in twin.params if isinstance(p, click.Option) and not (p.multiple or p.count)]
    for option in single:
        option.multiple = True
    context = click.Context(twin)
    try:
        given = twin.make_parser(context).parse_args(list(arguments))[0]
    except click.UsageError:
        return  # The real parse reports it.
    for option in single:
        found = given.get(option.name or "")
        if not isinstance(found, list) or len({option.type(value, option) for value in found}) < 2:
            continue
        flag = max(option.opts, key=len)
        if option.is_flag:
            flags = [f for p in single if p.name == option.name for f in (*p.opts, *p.secondary_opts)]
            raise InputError(f"{' and '.join(flags)} contradict each other; give one of them")
        values = " and ".join(map(reprlib.repr, dict.fromkeys(found)))
        raise InputError(f"{flag} is given more than once, as {values}; give it once")


def _load(name: str) -> ModuleType:
    """The module of a command. Its imports are most of a short run, so our own process cuts them short."""
    path = f"{__package__}.commands.{name}"
    if not is_worker() or path in sys.modules:
        return importlib.import_module(path)
    gc.disable()  # Imports make many objects and little garbage.
    try:
        if name in ("matrices", "analyze", "claim"):
            from klp_exact._support.deferred import defer_numpy_extras

            defer_numpy_extras()
        return importlib.import_module(path)
    finally:
        gc.freeze()
        gc.enable()


class _LazyGroup(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:  # The shell is completing a line, which may still be wrong.
            _refuse_conflicts(self, args)
        return super().parse_args(ctx, args)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        word = _SPELLINGS.get(args[0], args[0])
        if word not in _COMMANDS and not word.startswith("-") and not ctx.resilient_parsing:
            from klp_exact._support.suggestions import did_you_mean

            raise InputError(
                f"there is no command {reprlib.repr(word)}{did_you_mean(word, _COMMANDS)} "
                "`klp --help` lists the commands."
            )
        name, command, rest = super().resolve_command(ctx, [word, *args[1:]])
        if command is not None and not ctx.resilient_parsing:
            _refuse_conflicts(command, rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> object:
        words = list(ctx.args)
        try:
            return super().invoke(ctx)
        except click.UsageError:
            # click would blame the flags of a family that the command does not take, and not the family.
            if words and ctx.invoked_subcommand:
                from klp_exact.cli.families import refuse_family

                refuse_family(ctx.invoked_subcommand, words[0])
            raise
        except KeyboardInterrupt:
            raise click.Abort from None  # click would print an empty line first.
        except BaseException:
            # A user's methods and callbacks run long after their function has returned.
            if (calling := sys.modules.get("klp_exact.families.user_code.calling")) is None:
                raise
            with calling.user_errors():
                raise

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = _load(_COMMANDS[cmd_name][0])
        command: click.Command = getattr(module, f"{cmd_name}_command")
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        for job, commands in _JOBS.items():
            with formatter.section(job):
                formatter.write_dl([(name.ljust(width), summary) for name, (_, summary) in commands.items()])

    def shell_complete(self, ctx: click.Context, incomplete: str) -> "list[CompletionItem]":
        """Offer the commands from the table, since click's own method would import every one."""
        from click.shell_completion import CompletionItem

        names = [name for name in _COMMANDS if name.startswith(incomplete)]
        options = click.Command.shell_complete(self, ctx, incomplete)
        return [CompletionItem(name, help=_COMMANDS[name][1]) for name in names] + options


_EPILOG = """`klp COMMAND --help` explains one command and shows an example.

The exit status is 0 if the job is done or the statement holds, 1 if it is refuted, 2 for bad input, 3 if the
job is past a limit or undecided, 70 for a fault in klp_exact, and 130 after Ctrl-C.
"""


@click.group(cls=_LazyGroup, epilog=_EPILOG, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="klp")
@click.option("--timeout", type=float, metavar="SECONDS", help="Stop after this long, with exit status 3.")
@click.option("--memory", metavar="SIZE", help="Stop when a process uses more memory than this, such as 2G.")
@click.pass_obj
def klp(set_caps: _SetCaps, timeout: float | None, memory: str | None) -> None:
    """Exact linear algebra for the Kuperberg-Lovett-Peled (KLP) theorem.

    A family is a finite set X with a space V of functions on it. A subset of X is uniform if every function
    in V has the same average on it as on X. Orthogonal arrays and designs are examples. The theorem gives
    conditions under which small uniform subsets exist.

    \b
    Example:
      klp analyze ooa -q 2 -n 3 -r 2 -t 3
    """
    set_caps(
        None if timeout is None else checked_seconds("--timeout", timeout),
        None if memory is None else checked_bytes("--memory", memory),
    )


def run(arguments: Sequence[str] | None = None, set_caps: _SetCaps | None = None) -> int:
    """Run one command in this process and return its exit status.

    A command returns its status, or None for 0. Without ``set_caps``, this process keeps its own caps.
    """
    try:
        with keeping_home(), ExitStack() as caps:

            def keep_caps(seconds: float | None, memory: int | None) -> None:
                caps.enter_context(limits(seconds=seconds, memory=memory))

            status = klp.main(arguments, prog_name="klp", standalone_mode=False, obj=set_caps or keep_caps)
    except click.ClickException as error:
        if isinstance(error, click.NoSuchOption) and (flag := error.option_name) in ("--timeout", "--memory"):
            return _fail(f"{flag} goes before the command, as in: klp {flag} VALUE COMMAND ...", 2)
        if not (error.message.isprintable() or isinstance(error, click.exceptions.NoArgsIsHelpError)):
            return _fail(error.format_message(), 2)  # click escapes only some of the user's words
        error.show()
        return 2
    except SystemExit:
        # click's answer to a closed pipe, which only the text of --help and --version can still meet.
        return 0
    except (click.Abort, KeyboardInterrupt):
        if is_worker():
            raise KeyboardInterrupt from None  # The parent knows whether it was the user.
        return _fail("interrupted", 130)
    except KLPError as error:
        return _fail(str(error), 3 if isinstance(error, LimitError) else 2)
    except Exception as error:
        return _fail(*_explained(error))
    return int(status or 0)


def _explained(error: Exception) -> tuple[str, int]:
    """The message and status for an exception that nothing expected. A crash is never a verdict."""
    if limit := shortage(error):
        return str(limit), 3
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename!r}: {error.strerror}" if error.filename else error.strerror, 2
    import traceback

    place = traceback.extract_tb(error.__traceback__)[-1]
    fault = " ".join(f"{type(error).__name__}: {error}".split())[:300]
    return (
        f"this is a fault in klp_exact {__version__}, and no verdict. Please report it with the command that "
        f"you ran ({fault}, at {os.path.basename(place.filename)}:{place.lineno})"
    ), 70


def _fail(message: str, status: int) -> int:
    warn(message)
    return status
