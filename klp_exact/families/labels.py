"""What a user calls their family, its points and its functions. A label is text: it proves nothing."""

from __future__ import annotations

import copy
import math
import reprlib
from collections.abc import Hashable, Mapping, Sequence, Set
from fractions import Fraction
from numbers import Integral
from typing import Any

from klp_exact._support.digits import brief, decimal
from klp_exact._support.report import printable
from klp_exact.errors import InputError
from klp_exact.families.base import Family, check_family, is_built_in

MAX_NAME_LENGTH = 200
_SHOWN_LENGTH, _SHOWN_ENTRIES = 120, 6
_MAX_PARAMETER_DEPTH = 8


def label_text(label: object) -> str:
    """A label in full, on one line. Sets are sorted, so that each run gives the same text.

    >>> label_text((frozenset({10, 2}), "a", (1,)))
    "({2, 10}, 'a', (1,))"
    """
    if isinstance(label, Set):
        members = sorted(map(label_text, label), key=lambda text: (len(text), text))
        return "{" + ", ".join(members) + "}"
    if type(label) is tuple:
        return "(" + ", ".join(map(label_text, label)) + (",)" if len(label) == 1 else ")")
    if type(label) is list:
        return "[" + ", ".join(map(label_text, label)) + "]"
    if type(label).__module__ == "numpy" and getattr(label, "ndim", None) == 0:
        label = label.item()  # type: ignore[attr-defined]
    if type(label) is int or type(label) is Fraction:
        return decimal(label)
    return printable(repr(label))


def point_text(label: object) -> str:
    """A label for a sentence: `label_text`, with the middle of a long one left out."""
    text, half = label_text(label), _SHOWN_LENGTH // 2
    return text if len(text) <= _SHOWN_LENGTH else f"{text[:half]}...{text[-half:]}"


function_text = point_text


def vector_text(vector: Mapping[int, int], points: Sequence[Hashable]) -> str:
    """A vector on the row numbers, as a mapping from the points' labels."""
    entries = [f"{point_text(points[x])}: {brief(vector[x])}" for x in sorted(vector)[:_SHOWN_ENTRIES]]
    rest = ["..."] if len(vector) > _SHOWN_ENTRIES else []
    return "{" + ", ".join(entries + rest) + "}"


def word_json(word: Sequence[int]) -> list[Any]:
    """Its non-zero entries, as a certificate writes a vector."""
    return [[i, decimal(entry)] for i, entry in enumerate(word) if entry]


def are_numbered(labels: Sequence[Hashable]) -> bool:
    """Whether the labels are just the row or column numbers, as those of `matrix` are."""
    return isinstance(labels, range) and labels == range(len(labels))


def basis_labels(family: Family) -> Sequence[Hashable]:
    """The labels of the columns of ``family.basis_matrix()``, or of the functions if there is none."""
    if (labels := family._basis_labels()) is not None:
        return labels
    basis = family.basis_matrix()
    return family.functions() if basis is None else range(basis.shape[1])


def checked_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip() or len(name) > MAX_NAME_LENGTH:
        raise InputError(
            f"name must be text of 1 to {MAX_NAME_LENGTH} characters, found {reprlib.repr(name)}"
        )
    return str(name)


def checked_parameters(parameters: object) -> dict[str, Any]:
    """A copy made of JSON values. A tuple becomes a list, and a fraction becomes the text ``p/q``."""
    if not isinstance(parameters, Mapping) or not all(isinstance(key, str) and key for key in parameters):
        raise InputError(
            f"parameters must map names to values, like {{'n': 3}}, found {reprlib.repr(parameters)}"
        )

    def plain(key: str, value: object, depth: int) -> Any:
        if value is None or isinstance(value, bool | str):
            return value
        if isinstance(value, Integral):
            return int(value)
        if isinstance(value, Fraction):
            return decimal(value)
        if isinstance(value, float) and math.isfinite(value):
            return float(value)
        if isinstance(value, list | tuple) and depth < _MAX_PARAMETER_DEPTH:
            return [plain(key, member, depth + 1) for member in value]
        raise InputError(
            f"parameters[{key!r}] must be a number, text, or a list of those, found {reprlib.repr(value)}"
        )

    return {key: plain(key, value, 0) for key, value in parameters.items()}


def with_default_label(family: Family, name: str, parameters: Mapping[str, Any]) -> Family:
    """The family, or a copy with this name and these parameters where it gave none of its own.

    The name may be that of a built-in family, so ask `is_built_in`, and never decide by ``family.name``.
    """
    check_family(family)
    if is_built_in(family):
        return family
    labelled = copy.copy(family)
    labelled._take_label(checked_name(name[:MAX_NAME_LENGTH]), checked_parameters(parameters))
    return labelled
