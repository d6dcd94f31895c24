"""What the commands share: the layout of their help, and the options that several of them take."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import click
from click.shell_completion import CompletionItem

from klp_exact._runtime.files import check_writable
from klp_exact.cli.output import WANTS_JSON, reserving_stdout

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

_OWN, _FAMILY, _READING = _HEADINGS = "Options", "Parameters of the family", "Options for reading a file"


class _HeadedOption(click.Option):
    def __init__(self, *arguments: Any, heading: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.heading = heading


class _Subcommand(click.Command):
    """It takes --json, which `show` obeys, and its help has a section for each kind of option."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        description = "Print the result as one JSON object."
        self.params.append(click.Option(["--json", "as_json"], is_flag=True, help=description))

    def invoke(self, ctx: click.Context) -> Any:
        ctx.meta[WANTS_JSON] = ctx.params.pop("as_json")
        with reserving_stdout():
            return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {heading: [] for heading in _HEADINGS}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                sections[getattr(parameter, "heading", _OWN)].append(row)
        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)


def complete_file(context: click.Context, parameter: click.Parameter, typed: str) -> list[CompletionItem]:
    return [CompletionItem(typed, type="file")]


subcommand = functools.partial(click.command, cls=_Subcommand)
family_option = functools.partial(click.option, cls=_HeadedOption, heading=_FAMILY)
reading_option = functools.partial(click.option, cls=_HeadedOption, heading=_READING)
file_argument = functools.partial(click.argument, shell_complete=complete_file)
file_option = functools.partial(click.option, metavar="FILE", shell_complete=complete_file)
default_option = functools.partial(click.option, show_default=True)


def decorated(command: Command, parameters: Iterable[Decorator]) -> Command:
    for parameter in reversed(list(parameters)):
        command = parameter(command)
    return command


def output_option(description: str, *, name: str = "--output", required: bool = True) -> Decorator:
    """``-o FILE``. An output that cannot be written is refused before the work, not after it."""

    def check(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
        if path is not None and not context.resilient_parsing:
            check_writable(path)
        return path

    return file_option("-o", name, required=required, callback=check, help=description)


def budget_option(
    default: float = 10.0,
    description: str = "The work for the searches, in estimated seconds. A constant that they do not settle "
    "is shown as a proven interval.",
) -> Decorator:
    return default_option("--budget", type=float, default=default, metavar="SECONDS", help=description)


def method_option(default: str | None) -> Decorator:
    from klp_exact.conditions.solver import METHODS

    return click.option(
        "--method",
        type=click.Choice(list(METHODS)),
        metavar="[auto|generic|orbit|structured]",
        default=default,
        show_default=default is not None,
        help="How the values are obtained. generic computes them from the whole matrix. orbit computes them "
        "from one row and the symmetries, without listing X. structured takes them from proven formulas. "
        "auto takes formulas, and for what they leave open generic, or orbit for a large X. "
        "explicit is another word for generic, and rules for structured.",
    )
