"""A statement as a tree that is checked as it is built. Nothing is ever passed to ``eval``."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from flint import fmpq

from klp_exact.errors import InputError

NUMBERS = ("size_X", "size_F", "dim_V", "dim_V_perp", "c1", "c2", "c3", "c4")
TRUTHS = ("C1", "C2", "C3", "C4", "C5", "lattice_equality")

#: Functions of numbers, with how many arguments they take; None for one or more.
FUNCTIONS: dict[str, int | None] = {
    **dict.fromkeys(("min", "max", "gcd", "lcm")),
    **dict.fromkeys(("abs", "floor", "ceil", "factorial"), 1),
    **dict.fromkeys(("binomial", "divides"), 2),
}
RELATIONS = ("==", "!=", "<", "<=", ">", ">=", "divides")
CONNECTIVES = ("and", "or", "not")


@dataclass(frozen=True)
class Term:
    """An operation on ``parts``. ``name`` is that of a variable, or of the index of a sum or product."""

    operation: str
    parts: tuple[Term, ...] = ()
    name: str = ""
    value: fmpq | None = None

    @property
    def is_truth(self) -> bool:
        if self.operation == "if":
            return self.parts[1].is_truth
        return self.operation in (*RELATIONS, *CONNECTIVES) or (
            self.operation == "name" and self.name in TRUTHS
        )

    def names(self) -> set[str]:
        """The free variables."""
        if self.operation in ("sum", "prod"):
            body, *limits = self.parts
            return (body.names() - {self.name}).union(*(limit.names() for limit in limits))
        return (
            {self.name} if self.operation == "name" else set().union(*(part.names() for part in self.parts))
        )


def number(numerator: int, denominator: int = 1) -> Term:
    return Term("number", value=fmpq(numerator, denominator))


def truth(value: bool) -> Term:
    return apply("==" if value else "!=", number(0), number(0))


def apply(operation: str, *parts: Term, index: str = "") -> Term:
    """The term, if each part is a number or a truth value as the operation needs."""
    needed = [operation in CONNECTIVES] * len(parts)
    if operation == "if":
        needed = [True, parts[1].is_truth, parts[1].is_truth]
    for part, needs_truth in zip(parts, needed, strict=True):
        if part.is_truth != needs_truth:
            kinds = ("a number", "a comparison or a condition")
            raise InputError(f"{operation} needs {kinds[needs_truth]}, found {kinds[part.is_truth]}")
    if operation in FUNCTIONS and (not parts or FUNCTIONS[operation] not in (None, len(parts))):
        raise InputError(
            f"{operation} takes {FUNCTIONS[operation] or 'one or more'} argument(s), found {len(parts)}"
        )
    if index in (*NUMBERS, *TRUTHS):
        raise InputError(f"the index of a {operation} must not be a computed quantity, found {index}")
    return Term(operation, parts, index)


def check_names(names: Collection[str], parameters: Collection[str]) -> None:
    known = [*parameters, *NUMBERS, *TRUTHS]
    if unknown := sorted(set(names) - set(known)):
        hint = "; write products with *" if set(unknown[0]) <= set(parameters) else ""
        raise InputError(f"the name {unknown[0][:40]!r} is unknown{hint}. The names are {', '.join(known)}")
