"""The words and flags that name a family."""

import functools
import os
import re
import reprlib
import shlex
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import click
from click.shell_completion import CompletionItem

from klp_exact._runtime.inside import is_worker
from klp_exact._support.arguments import one_of
from klp_exact._support.deferred import defer_numpy_extras
from klp_exact._support.digits import brief, parse_integer
from klp_exact._support.suggestions import did_you_mean
from klp_exact.cli.options import Command, Decorator, complete_file, decorated, family_option, file_argument
from klp_exact.cli.output import protect_input, warn
from klp_exact.cli.reading import read_aloud, reader_options, take_reader_flags
from klp_exact.errors import InputError
from klp_exact.families import Family, matrix, product
from klp_exact.families.base import BUILT_IN
from klp_exact.families.registry import FAMILIES, Source, family_and_result, parameter_names
from klp_exact.families.user_code.calling import with_defaults
from klp_exact.families.user_code.loading import load_function, names_a_file

_WORDS = (*BUILT_IN, "matrix")
_ARRAY_WORDS = ("ooa", "oa")

_ONLY_ARRAYS = "takes only the families ooa and oa"
_EXPORT_FIRST = "To write a family's matrix to a file, use `klp export FAMILY -o FILE.mtx`."
#: For each command that does not take every family: what it takes, and what to use instead.
_RESTRICTED = {
    "bounds": (_ONLY_ARRAYS, "For any family, `klp find` gives a lower bound and searches for an example."),
    "construct": (_ONLY_ARRAYS, "For any family, `klp find` searches for a small example."),
    "lemmas": (_ONLY_ARRAYS, "For any family, `klp analyze` tests the conditions of the KLP theorem."),
    "proof": ("takes FILE.py:FUNCTION", "To check the paper's proof for ooa or oa, use `klp lemmas`."),
    "verify": ("takes the files of certificates", "To write one, use `klp certify FAMILY -o FILE`."),
    "check": ("takes a FILE", 'To test the file as a subset of a family, add --family "FAMILY ...".'),
    "net": ("takes a FILE", "To write an array that --from-array reads, use `klp construct`."),
    **dict.fromkeys(("smith", "hermite", "kernel"), ("takes a FILE", _EXPORT_FIRST)),
}


def _flag(key: str) -> str:
    return f"-{key}" if len(key) == 1 else f"--{key.replace('_', '-')}"


def _keys(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(key for name in names for key in parameter_names(name)))


def _help_line(name: str) -> str:
    flags = " ".join(f"{_flag(key)} {key.upper()}" for key in BUILT_IN[name]._meanings)
    usage = f"  {name} " + (flags or '--levels 2,3,4 --faces "1,2 2,3 1,3"')
    return (usage.ljust(32) if len(usage) < 32 else f"{usage}\n{'':32}") + f"{BUILT_IN[name]._summary}\n"


FAMILY_HELP = f"""\b
Families:
{"".join(map(_help_line, BUILT_IN))}\
  matrix FILE                   rows are points, columns span V; each column
                                is scaled by its least common denominator
  FILE.py:FUNCTION -p NAME=VALUE ...
                                your own function, which returns a family
"""


ARRAY_FAMILY_HELP = """\b
Families:
  ooa -q Q -n N -r R -t T   ordered orthogonal arrays (the default)
  oa -q Q -n N -t T         orthogonal arrays, which are the case r = 1
"""


def _complete_family(context: click.Context, parameter: click.Parameter, typed: str) -> list[CompletionItem]:
    """The families that start with ``typed``, or else files: a shell does not offer both at once."""
    has_family = parameter.nargs == -1 and context.params.get(parameter.name or "")
    names = [CompletionItem(word) for word in _WORDS if word.startswith(typed) and not has_family]
    return names or complete_file(context, parameter, typed)


def refuse_family(command: str, word: str) -> None:
    """If ``word`` names a family that ``command`` cannot take, say so and name a command that can."""
    if command not in _RESTRICTED:
        return
    takes, advice = _RESTRICTED[command]
    if takes == _ONLY_ARRAYS:
        is_refused = word not in _ARRAY_WORDS and (word in _WORDS or names_a_file(word))
    else:
        is_refused = word in _WORDS and not os.path.isfile(word)
    if is_refused:
        raise InputError(f"{command} {takes}, found the family {reprlib.repr(word)}. {advice}")


def whole_number(flag: str, text: str) -> int:
    number = parse_integer(text.strip())
    if number is None:
        raise InputError(f"{flag} must be an integer, found {reprlib.repr(text)}")
    return number


def _check_flags(name: str, needed: Sequence[str], given: Collection[str]) -> None:
    """Exactly the flags ``needed`` must be given."""
    takes = f"{name} takes {' '.join(map(_flag, needed))}"
    if missing := [_flag(key) for key in needed if key not in given]:
        raise InputError(
            f"{takes}, but {' and '.join(missing)} {'is' if len(missing) == 1 else 'are'} missing"
        )
    if extra := [_flag(key) for key in given if key not in needed]:
        raise InputError(f"{takes}, but not {' or '.join(extra)}")


def _product(levels: str, faces: str) -> Family:
    sizes = [whole_number("each of --levels", word) for word in re.split(r"\s*,\s*|\s+", levels.strip())]
    words = re.sub(r"\s*,\s*", ",", faces).replace(";", " ").split()
    listed = [[whole_number("each coordinate in --faces", i) for i in word.split(",")] for word in words]
    for face in listed:
        if outside := [i for i in face if not 1 <= i <= len(sizes)]:
            raise InputError(f"--faces counts coordinates from 1 to {len(sizes)}, found {brief(outside[0])}")
        if len(set(face)) < len(face):
            raise InputError(f"a face in --faces must not repeat a coordinate, found {reprlib.repr(face)}")
    return product(sizes, [[i - 1 for i in face] for face in listed])


def _matrix(file: str | None, given: Mapping[str, str], reader: Mapping[str, Any]) -> Family:
    if file is None:
        raise InputError("matrix takes FILE, but it is missing")
    if given:
        raise InputError(f"matrix takes FILE, but not {' or '.join(map(_flag, given))}")
    if is_worker():
        defer_numpy_extras()
    source = read_aloud(file, reader)
    family = matrix(source.entries)
    if scaled := sum(scale != 1 for scale in family.scales):
        warn(
            f"{source.name}: {scaled} column(s) hold fractions, and each is multiplied by its least common "
            "denominator; the Smith form and c4 are those of the scaled matrix"
        )
    return family


def _refuse_file(name: str, file: str | None, reader: Mapping[str, object]) -> None:
    if file is not None:
        raise InputError(f"only the family matrix takes a FILE, found {reprlib.repr(file)} after {name}")
    if flags := [_flag(f"no-{key}" if value is False else key) for key, value in reader.items()]:
        raise InputError(f"only the family matrix takes {flags[0]}, not {name}")


parameter_option = family_option(
    "-p",
    "--parameter",
    "p_values",
    metavar="NAME=VALUE",
    multiple=True,
    help="A parameter of any family, by its name. Give one -p for each parameter.",
)


def ranges_from(p_values: Sequence[str]) -> dict[str, str]:
    """The text of each parameter. One that is repeated takes the union of its ranges."""
    texts: dict[str, list[str]] = {}
    for word in p_values:
        name, _, text = (part.strip() for part in word.partition("="))
        if not name.isidentifier() or not text or "=" in text:
            raise InputError(f"each -p takes one NAME=VALUE, as in -p n=4 -p t=2; found {reprlib.repr(word)}")
        texts.setdefault(name, []).append(text)
    return {name: ",".join(dict.fromkeys(parts)) for name, parts in texts.items()}


def _own_function(word: str, ranges: dict[str, str]) -> Source:
    function = load_function(word)
    try:
        with_defaults(function, ranges)
    except InputError as error:
        raise InputError(f"{error}; each parameter is given as -p NAME=VALUE") from None
    return function


def _parameter_flags(names: Collection[str], **settings: Any) -> Iterator[Decorator]:
    """A flag for each parameter of these families, whose help says what it means in each."""
    for key in _keys(names):
        users: dict[str, list[str]] = {}
        for name in names:
            if meaning := FAMILIES[name]._meanings.get(key):
                users.setdefault(meaning, []).append(name)
        is_common = [*users.values()] == [[*names]]
        text = "; ".join(m if is_common else f"{m} ({', '.join(them)})" for m, them in users.items())
        if words := [*dict.fromkeys(word for name in names for word in FAMILIES[name]._words.get(key, ()))]:
            text += f": {', '.join(words)}"
        yield family_option(
            _flag(key),
            metavar=key.upper(),
            help=f"{text[0].upper()}{text[1:]}.",
            shell_complete=functools.partial(_complete_word, words),
            **settings,
        )


def _complete_word(words: Sequence[str], context: click.Context, parameter: object, typed: str) -> list[str]:
    return [word for word in words if word.startswith(typed)]


def _take_parameters(
    name: str, keys: Sequence[str], flags: dict[str, Any], ranges: Mapping[str, str]
) -> dict[str, str]:
    """Remove ``keys`` from ``flags``. Return the text of each that a flag gives, or -p, or both."""
    if unknown := [key for key in ranges if key not in keys]:
        raise InputError(f"{name} has no parameter {unknown[0]}; --help lists those of each family")
    given = {key: flags.pop(key) for key in keys}
    given |= {key: ",".join(dict.fromkeys([given[key] or text, text])) for key, text in ranges.items()}
    return {key: text for key, text in given.items() if text is not None}


def _value(source: Source | Family, key: str, text: str) -> int | str:
    if not isinstance(source, str):
        return whole_number(f"-p {key}", text)
    words = FAMILIES[source]._words.get(key)
    return one_of(_flag(key), text, words) if words else whole_number(_flag(key), text)


def _family_flags(**settings: Any) -> list[Decorator]:
    faces = 'The sets of coordinates, counted from 1, as in "1,2 2,3".'
    return [
        *_parameter_flags(FAMILIES, **settings),
        family_option("--levels", metavar="LIST", help="The size of each alphabet, as in 2,3,4."),
        family_option("--faces", metavar="LISTS", help=faces),
        parameter_option,
        reader_options,
    ]


def _union(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> str | None:
    """A parameter that is repeated takes the union of its ranges."""
    return ",".join(texts) if texts else None


_FAMILY_WORDS = (
    click.argument("family", shell_complete=_complete_family),
    file_argument("matrix_file", required=False, metavar="[FILE]"),
)
_GRID_FLAGS = (
    *_family_flags(multiple=True, callback=_union),
    click.option(
        "--where",
        metavar="CONDITION",
        multiple=True,
        help="Take only the instances that meet this condition. If you give several, all must hold.",
    ),
)


def _take_grid(name: str, file: str | None, flags: dict[str, Any]) -> tuple[Source | Family, dict[str, str]]:
    """A name or a function with the text of each parameter, or one instance. Its flags leave ``flags``."""
    if name not in _WORDS and not names_a_file(name):
        raise InputError(
            f"FAMILY must be one of {', '.join(_WORDS)}, or FILE.py:FUNCTION, found {reprlib.repr(name)}"
            f"{did_you_mean(name, _WORDS)}"
        )
    keys = [*_keys(FAMILIES), "levels", "faces"]
    reader = take_reader_flags(flags)
    ranges = ranges_from(flags.pop("p_values"))
    if name not in _WORDS:
        if file is not None and "=" in file:
            raise InputError(f"each parameter needs its own -p, found {reprlib.repr(file)} without one")
        _refuse_file(name, file, reader)
        if key := next(iter(_take_parameters(name, keys, flags, {})), None):
            raise InputError(f"FILE.py:FUNCTION takes its parameters as -p {key}=VALUE, not as {_flag(key)}")
        protect_input(name.rpartition(":")[0], flags.get("output"))
        return _own_function(name, ranges), ranges
    given = _take_parameters(name, keys, flags, ranges)
    if name == "matrix":
        protect_input(file, flags.get("output"))
        return _matrix(file, given, reader), {}
    _refuse_file(name, file, reader)
    if name not in FAMILIES:
        _check_flags(name, ("levels", "faces"), given)
        return _product(given["levels"], given["faces"]), {}
    _check_flags(name, parameter_names(name), given)
    return name, {key: given[key] for key in parameter_names(name)}


def grid_argument(command: Command) -> Command:
    """Add FAMILY, the flags of every family and --where. Pass the grid on as ``family`` and ``ranges``."""

    @functools.wraps(command)
    def reading(family: str, matrix_file: str | None, **options: Any) -> Any:
        named, ranges = _take_grid(family, matrix_file, options)
        return command(family=named, ranges=ranges, **options)

    return decorated(reading, [*_FAMILY_WORDS, *_GRID_FLAGS])


def grid_words(metavar: str) -> Decorator:
    """Like `grid_argument`, with a word after the family. The command calls `take_grid_words`."""
    words = click.argument("words", nargs=-1, metavar=metavar, shell_complete=_complete_family)
    return lambda command: decorated(command, [words, *_GRID_FLAGS])


def take_grid_words(
    words: Sequence[str], flags: dict[str, Any], usage: str
) -> tuple[Source | Family, dict[str, str]]:
    """The grid that all but the last word name. Its flags leave ``flags``."""
    has_file = "matrix" in words[:1]
    if len(words) != (3 if has_file else 2):
        raise InputError(f"{usage}; found {len(words)} word(s)")
    return _take_grid(words[0], words[1] if has_file else None, flags)


def family_argument(command: Command, *, with_result: bool = False) -> Command:
    """Add FAMILY and the flags of every family, and pass the instance on as ``family``.

    ``with_result`` also passes what a function of the user returned, as ``result``.
    """

    @functools.wraps(command)
    def building(family: str, matrix_file: str | None, **options: Any) -> Any:
        named, texts = _take_grid(family, matrix_file, options)
        values = {key: _value(named, key, text) for key, text in texts.items()}
        instance, result = family_and_result(named, values)
        if with_result:
            options["result"] = result
        return command(family=instance, **options)

    return decorated(building, [*_FAMILY_WORDS, *_family_flags()])


@click.command(add_help_option=False)
@family_argument
def _family_words(family: Family) -> Family:
    return family


def parse_family(text: str) -> Family:
    """The words that name a family in any other command."""
    try:
        words = shlex.split(text)
    except ValueError:
        raise InputError(f"--family must close its quotes, found {reprlib.repr(text)}") from None
    try:
        with _family_words.make_context("--family", words) as context:
            family: Family = _family_words.invoke(context)
    except click.UsageError as error:
        raise InputError(f"--family: {error.format_message()}") from None
    except InputError as error:
        if len(words) > 1 or "-p NAME=VALUE" not in str(error):
            raise
        raise InputError(f'{error}, inside the quotes, as in --family "own.py:f -p n=4"') from None
    return family


def array_parameters(command: Command) -> Command:
    """Add the families ooa, which is the default, and oa. Pass the instance on as q, n, r and t."""

    @functools.wraps(command)
    def reading(family: str, **options: Any) -> Any:
        refuse_family(click.get_current_context().command.name or "", family)
        if family not in _ARRAY_WORDS:
            raise InputError(
                f"FAMILY must be ooa or oa, found {reprlib.repr(family)}{did_you_mean(family, _ARRAY_WORDS)}"
            )
        given = _take_parameters(family, _keys(_ARRAY_WORDS), options, ranges_from(options.pop("p_values")))
        needed = parameter_names(family)
        try:
            _check_flags(family, needed, given)
        except InputError as error:
            if [key for key in needed if key not in given] != ["r"]:
                raise
            raise InputError(f"{error}; for an array without blocks, name the family oa") from None
        parameters = {"r": 1} | {key: whole_number(f"-{key}", given[key]) for key in needed}
        return command(**parameters, **options)

    name = click.argument(
        "family",
        default="ooa",
        metavar="[FAMILY]",
        shell_complete=functools.partial(_complete_word, _ARRAY_WORDS),
    )
    return decorated(reading, [name, *_parameter_flags(_ARRAY_WORDS), parameter_option])
