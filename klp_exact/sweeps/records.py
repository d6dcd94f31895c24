"""The lines of a journal. docs/methods.md specifies them, and every later release must read them."""

import hashlib
import json
import re
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from klp_exact._support.digits import parse_integer
from klp_exact._support.version import __version__
from klp_exact.conditions.existence import Existence, existence
from klp_exact.conditions.routes.result import ROUTES
from klp_exact.conditions.threshold import threshold
from klp_exact.errors import InputError
from klp_exact.families.registry import FAMILIES, are_parameters_of, parameter_names
from klp_exact.sweeps.tasks import Outcome, Task

Record = dict[str, Any]

FORMAT = "klp-sweep"
VERSION = 3
DIGEST = "instance_sha256"
STATUSES = ("ok", "limit", "timeout", "crashed", "error")
CONSTANTS = ("c1", "c2", "c3", "c4")
CONDITIONS = ("C1", "C2", "C3", "C4", "C5")
COUNTS = ("size_X", "dim_V", "dim_V_perp")
_OWN_KEYS = ("format", "version", "status", "reason", "certificate", "options", "klp_exact", DIGEST)
_NUMBER = re.compile(r"[0-9]+")


@dataclass(frozen=True)
class Subject:
    """What one journal is a sweep of. ``source`` is the key of that name, which a user's own family has."""

    name: str
    parameters: tuple[str, ...]
    source: Record | None = None


def identity(record: Mapping[str, Any]) -> str:
    return json.dumps([record["parameters"], record.get("matrix_sha256")], sort_keys=True)


def is_function(source: Mapping[str, Any]) -> bool:
    """Version 2 marked a function by a digest of its code, which is no longer compared."""
    return "sha256" in source or source.get("kind") == "function"


def label(record: Mapping[str, Any]) -> str:
    """A name for the instance that is also a file name, such as ``oa-q2-n3-t2``."""
    family, parameters = record["family"], record["parameters"]
    if source := record.get("source"):
        family = re.sub(r"\W", "_", source["name"])[:40]
        words = "-".join([family, *(f"{key}={value}" for key, value in parameters.items())])
        if is_function(source) and re.fullmatch(r"[\w=-]+", words) and len(words.encode()) <= 200:
            # n1=2 keeps its sign, which tells it from n=12.
            return re.sub(r"(?<![0-9])=", "", words)
    elif family in FAMILIES:
        return "-".join([family, *(f"{key}{parameters[key]}" for key in parameter_names(family))])
    return f"{family}-{hashlib.sha256(identity(record).encode()).hexdigest()[:16]}"


def _oldest_version(task: Task, analysis: Mapping[str, Any]) -> int:
    """Older readers need a Smith form, which a formula may not give."""
    if task.needs_digest or (analysis and analysis["smith"] is None):
        return 3
    return 2 if "source" in task.instance or analysis.get("method") == "orbit" else 1


def new_record(task: Task, outcome: Outcome, certificate: str | None) -> Record:
    is_own = "source" in task.instance
    digest = outcome.digest or task.saved_digest
    return {
        "format": FORMAT,
        "version": _oldest_version(task, outcome.analysis),
        "status": outcome.status,
        **task.instance,
        **({DIGEST: digest} if digest else {}),
        **outcome.analysis,
        **(_own_parameters(task.instance, outcome.analysis) if is_own else {}),
        **({"reason": outcome.reason} if outcome.reason else {}),
        **({"certificate": certificate} if certificate else {}),
        "options": {"method": task.method, "budget": task.budget, "timeout": task.timeout},
        "klp_exact": __version__,
    }


def _own_parameters(instance: Record, analysis: Record) -> Record:
    """The arguments of a function identify a row, whatever parameters its family gives itself."""
    arguments = instance["parameters"]
    given = analysis.get("parameters", arguments)
    return {"parameters": arguments} | ({"family_parameters": given} if given != arguments else {})


def whole(digits: str) -> int:
    """The value of a number in a record."""
    return parse_integer(digits) or 0


def smith_factors(record: Record) -> list[tuple[str, str]]:
    """Each invariant factor with its multiplicity, smallest first."""
    return sorted((record["smith"] or {}).items(), key=lambda item: (len(item[0]), item[0]))


def is_open(record: Mapping[str, Any]) -> bool:
    """Whether a constant is still an interval."""
    ends = (record[name] for name in CONSTANTS if "dim_V" in record and name in record)
    return any(end["lower"] != end["upper"] for end in ends)


def has_given_size(record: Record) -> bool:
    sources = record.get("sources")
    return isinstance(sources, dict) and sources.get("size_X") == "given"


def least_threshold(record: Record) -> int | None:
    return threshold(whole(record["dim_V"]), whole(record["c2"]["upper"]), whole(record["c3"]["upper"]))


def existence_in(record: Record, *others: Record) -> Existence | None:
    """What the constants of ``record`` yield, whichever release wrote it. ``others`` share its instance.

    A line does not hold the norm of the basis that its c4 belongs to. So Theorem A′ serves only for a
    built-in family, whose basis has entries 0 and 1, or through a ``repeats_from`` that a line states.
    """
    stated = [size for line in (record, *others) if (size := stated_size(line, "existence", "repeats_from"))]
    is_built_in = record["family"] in FAMILIES and not {"source", "matrix_sha256"} & {*record}
    is_checked = record["method"] in ("generic", "orbit") or is_built_in or stated
    dim_V = whole(record["dim_V"])
    c1, c2, c3 = (whole(record[name]["upper"]) for name in ("c1", "c2", "c3"))
    holds = all(record["conditions"][name] == "holds" for name in ("C1", "C2"))
    if not (is_checked and holds and dim_V and c1 and c2 and c3):
        return None
    size = None if record["size_X"] is None or has_given_size(record) else whole(record["size_X"])
    c4 = whole(record["c4"]["upper"]) if is_built_in and "c4" in record else None
    sizes = existence(dim_V, c1, c2, c3, size=size, c2_times_c4=c4)
    return replace(sizes, repeats_from=min([sizes.repeats_from, *(N + -N % c1 for N in stated)]))


def stated_size(line: Record, key: str, name: str) -> int | None:
    digits = line[key].get(name) if isinstance(line.get(key), dict) else None
    return parse_integer(digits) if isinstance(digits, str) and digits.isdigit() else None


def analysis_in(record: Record) -> Record:
    """What `analyze` said, or nothing if it did not finish."""
    return {key: record[key] for key in record if key not in _OWN_KEYS} if "dim_V" in record else {}


def checked(value: object, where: str) -> Record:
    """``value`` as a record, with every key that a sweep reads in its right form."""
    if not isinstance(value, dict) or value.get("format") != FORMAT:
        raise InputError(f'{where}: not a sweep\'s line, which has "format": "{FORMAT}"')
    version = value.get("version")
    if type(version) is int and version > VERSION:
        raise InputError(
            f"{where}: the sweep has version {version}, but this klp_exact reads up to {VERSION}; upgrade it"
        )
    family, options = value.get("family"), value.get("options")
    if version == 1:
        # The key means nothing in version 1, whose readers ignore what they do not know.
        value.pop("source", None)
    if version in (1, 2):
        value.pop(DIGEST, None)
    source = value.get("source")
    sound = {
        "source": version not in (2, 3)
        or (isinstance(source, dict) and isinstance(source.get("name"), str))
        or ("source" not in value and (version == 3 or value.get("method") == "orbit")),
        DIGEST: isinstance(value.get(DIGEST, ""), str),
        "version": type(version) is int and version >= 1,
        "status": value.get("status") in STATUSES,
        "family": isinstance(family, str),
        "parameters": _are_parameters(None if source else family, value.get("parameters")),
        "options": isinstance(options, dict) and isinstance(options.get("method"), str),
        "reason": isinstance(value.get("reason", "" if value.get("status") == "ok" else None), str),
    }
    if value.get("status") == "ok" or "dim_V" in value:
        sound |= _sound_analysis(value)
    for key, is_sound in sound.items():
        if not is_sound:
            found = reprlib.repr(value[key]) if key in value else "nothing"
            raise InputError(f'{where}: "{key}" must be as a sweep writes it, found {found}')
    return value


def _are_parameters(family: object, parameters: object) -> bool:
    if not isinstance(parameters, dict):
        return False
    if not isinstance(family, str) or family not in FAMILIES:
        return True
    return are_parameters_of(family, parameters)


def _sound_analysis(record: Record) -> dict[str, bool]:
    def numbers(*texts: object) -> bool:
        return all(isinstance(text, str) and _NUMBER.fullmatch(text) for text in texts)

    def interval(ends: object) -> bool:
        return isinstance(ends, dict) and numbers(ends.get("lower"), ends.get("upper"))

    smith, conditions = record.get("smith"), record.get("conditions")
    sizes = ("size_X", "dim_V_perp")
    is_unlisted = record.get("method") == "orbit" and all(record.get(key, "") is None for key in sizes)
    return {
        "method": record.get("method") in tuple(ROUTES),
        **{key: numbers(record.get(key)) or (is_unlisted and key in sizes) for key in COUNTS},
        "smith": (isinstance(smith, dict) and numbers(*smith, *smith.values()))
        or (smith is None and "smith" in record and record.get("method") == "structured"),
        "lattice_equality": isinstance(record.get("lattice_equality"), bool),
        "conditions": isinstance(conditions, dict)
        and all(conditions.get(name) in ("holds", "fails", "unknown") for name in CONDITIONS),
        **{key: interval(record.get(key)) for key in CONSTANTS if key != "c4" or key in record},
    }
