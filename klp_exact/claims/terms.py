"""A statement as a tree that is checked as it is built. Nothing is ever passed to ``eval``."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpq

from klp_exact._support.suggestions import did_you_mean
from klp_exact.errors import InputError, LimitError

NUMBERS = ("size_X", "size_F", "dim_V", "dim_V_perp", "c1", "c2", "c3", "c4")
TRUTHS = ("C1", "C2", "C3", "C4", "C5", "lattice_equality")
#: Names that no parameter or index can have, for the Smith form and its largest factor.
SMITH, LARGEST_FACTOR = "the Smith form", "the largest Smith factor"
#: The least sizes from which a structure is proved to exist.
FIRST_SIZES = ("distinct_from", "repeats_from")
#: Further quantities under each of their spellings. A parameter or an index of the same name hides one.
HIDEABLE = {
    **{name: name for name in ("threshold", *FIRST_SIZES)},
    **dict.fromkeys(("smith", SMITH), "smith"),
    **dict.fromkeys(("smith_max", "max_smith", "smith_largest", "largest_factor"), "smith_max"),
    **dict.fromkeys(("largest_smith_factor", "largest_invariant_factor", LARGEST_FACTOR), "smith_max"),
}

#: Functions of numbers, with the counts of arguments that they take; None for one or more.
FUNCTIONS: dict[str, tuple[int, ...] | None] = {
    **dict.fromkeys(("min", "max", "gcd", "lcm")),
    **dict.fromkeys(("abs", "floor", "ceil", "factorial", "factorial2", "sqrt", "exp"), (1,)),
    **dict.fromkeys(("multiplicity", "rank_mod", "is_prime", "log2", "log10"), (1,)),
    **dict.fromkeys(("binomial", "divides"), (2,)),
    "gaussian": (3,),
    "log": (1, 2),
}
FUNCTION_SPELLINGS = {
    **dict.fromkeys(("qbinomial", "q_binomial", "qbinom", "gauss", "gbinom"), "gaussian"),
    **dict.fromkeys(("gaussian_binomial", "gauss_binomial", "GaussianBinomial", "QBinomial"), "gaussian"),
    **dict.fromkeys(("smith", "smith_multiplicity", "smith_mult", "mult"), "multiplicity"),
    **dict.fromkeys(("rank", "rank_p", "p_rank", "prank", "rank_mod_p", "smith_rank"), "rank_mod"),
    **dict.fromkeys(("binom", "comb", "choose"), "binomial"),
    "double_factorial": "factorial2",
    "isprime": "is_prime",
    "ceiling": "ceil",
    "ln": "log",
    "product": "prod",
    "forall": "all",
    "exists": "any",
}
#: What can be taken over a range, with the operation that joins two values.
FOLDS = {"sum": "+", "prod": "*", "all": "and", "any": "or"} | {n: n for n in ("min", "max", "gcd", "lcm")}
#: The first part of a loop is its body. The others are both ends, the arguments of a range, or the values.
LOOPS = ("for ends", "for range", "for list")
#: The part of a fold that yields its values. A filter has a body and a condition.
STREAMS = (*LOOPS, "filter")
RELATIONS = ("==", "!=", "<", "<=", ">", ">=", "divides", "is_prime")
CONNECTIVES = ("and", "or", "not")
MAX_TERM_SIZE = 50_000


@dataclass(frozen=True)
class Term:
    """An operation on ``parts``. ``name`` is that of a variable, of a loop's index, or of a fold."""

    operation: str
    parts: tuple[Term, ...] = ()
    name: str = ""
    value: fmpq | None = None

    @cached_property
    def size(self) -> int:
        return 1 + sum(part.size for part in self.parts)

    @property
    def is_truth(self) -> bool:
        if self.operation in ("if", "fold", *STREAMS):
            return self.parts[1 if self.operation == "if" else 0].is_truth
        return self.operation in (*RELATIONS, *CONNECTIVES) or (
            self.operation == "name" and self.name in TRUTHS
        )

    def names(self) -> set[str]:
        """The free variables."""
        if self.operation in LOOPS:
            body, *limits = self.parts
            return (body.names() - {self.name}).union(*(limit.names() for limit in limits))
        return (
            {self.name} if self.operation == "name" else set().union(*(part.names() for part in self.parts))
        )


def number(numerator: int, denominator: int = 1) -> Term:
    return Term("number", value=fmpq(numerator, denominator))


def truth(value: bool) -> Term:
    return apply("==" if value else "!=", number(0), number(0))


def _check_kind(operation: str, part: Term, *, needs_truth: bool) -> None:
    if part.is_truth != needs_truth:
        kinds = ("a number", "a comparison or a condition")
        raise InputError(f"{operation} needs {kinds[needs_truth]}, found {kinds[part.is_truth]}")


def apply(operation: str, *parts: Term) -> Term:
    """The term, if each part is a number or a truth value as the operation needs."""
    needed = [operation in CONNECTIVES] * len(parts)
    if operation == "if":
        needed = [True, parts[1].is_truth, parts[1].is_truth]
    if operation == "filter":
        needed = [parts[0].is_truth, True]
    for part, needs_truth in zip(parts, needed, strict=True):
        _check_kind(operation.replace("filter", "if"), part, needs_truth=needs_truth)
    term = Term(operation, parts)
    # A chain of comparisons holds its middle twice, so nested chains double at each level.
    if term.size > MAX_TERM_SIZE:
        raise LimitError(f"written out, it has more than the limit of {MAX_TERM_SIZE} parts")
    return term


def call(name: str, *parts: Term) -> Term:
    """A function of `FUNCTIONS` at these arguments."""
    name = "gaussian" if name == "binomial" and len(parts) == 3 else name
    counts = FUNCTIONS[name]
    if not parts or (counts and len(parts) not in counts):
        wanted = " or ".join(map(str, counts or ("one", "more")))
        usage = ", as in gaussian(n, k, q)" if name == "gaussian" else ""
        raise InputError(f"{name} takes {wanted} argument(s){usage}, found {len(parts)}")
    if name in ("log2", "log10"):
        return apply("log", *parts, number(int(name[3:])))
    if name in ("multiplicity", "rank_mod"):
        return apply(name, *parts, Term("name", name=SMITH))
    return apply(name, *parts)


def loop(kind: str, index: str, body: Term, *limits: Term) -> Term:
    if index in (*NUMBERS, *TRUTHS):
        raise InputError(f"the index of a range must not be a computed quantity, found {index}")
    for limit in limits:
        _check_kind("a range", limit, needs_truth=False)
    return Term(kind, (body, *limits), index)


def fold(name: str, stream: Term) -> Term:
    _check_kind(name, stream, needs_truth=name in ("all", "any"))
    return Term("fold", (stream,), name)


def resolved(term: Term, bound: frozenset[str]) -> Term:
    """The term with its names settled. The ``bound`` ones are the parameters and the indices."""
    operation, parts = term.operation, term.parts

    def is_free(part: Term) -> bool:
        return part.operation == "name" and part.name not in {*bound, *NUMBERS, *TRUTHS}

    if is_free(term) and term.name == "e":
        return apply("exp", number(1))
    if operation == "max" and len(parts) == 1 and is_free(parts[0]) and parts[0].name == "smith":
        return Term("name", name=LARGEST_FACTOR)
    if is_free(term) and term.name == "smith":
        raise InputError("smith is not a number; use smith_max, multiplicity(d) or rank_mod(p)")
    if operation in FOLDS and len(parts) == 4 and is_free(parts[1]):
        # max(term, i, first, last) is a range only where it cannot be the largest of four numbers.
        body, index, *ends = parts
        if index.name in body.names() - {*HIDEABLE}:
            return resolved(fold(operation, loop("for ends", index.name, body, *ends)), bound)
    inner = bound | {term.name} if operation in LOOPS else bound
    return _simplified(
        replace(term, parts=tuple(resolved(part, bound if i else inner) for i, part in enumerate(parts)))
    )


def _simplified(term: Term) -> Term:
    """Forms in which a rational value is seen exactly, such as log(8, 2) for log(8)/log(2)."""
    match term:
        case Term("**", (Term("exp", (x,)), y)):
            return apply("exp", apply("*", x, y))
        case Term("log", (Term("exp", (x,)),)):
            return x
        case Term("log", (x, Term("exp", (Term(value=1),)))):
            return _simplified(apply("log", x))
        case Term("**", (Term("sqrt", (x,)), Term("number") as y)):
            # The root is still taken if x is negative, so that it is refused.
            power = apply("**", x, apply("/", y, number(2)))
            return apply("if", apply("<", x, number(0)), term, power)
        case Term("/", (Term("*", factors), Term("log", (base,)))) if product := _to_base(factors, base):
            return product
        case Term("/", (Term("log", (x,)), Term("log", (base,)))):
            return apply("log", x, base)
        case Term("*", factors):
            for i, factor in enumerate(factors):
                match factor:
                    case Term("**", (Term("log", (base,)), Term(value=-1))):
                        return _to_base(factors[:i] + factors[i + 1 :], base) or term
    return term


def _to_base(factors: tuple[Term, ...], base: Term) -> Term | None:
    """The product divided by log(base), if one of its factors is a natural logarithm."""
    for i, factor in enumerate(factors):
        if factor.operation == "log" and len(factor.parts) == 1:
            return apply("*", *factors[:i], apply("log", *factor.parts, base), *factors[i + 1 :])
    return None


def check_names(names: Collection[str], parameters: Collection[str]) -> None:
    if unknown := sorted(set(names) - {*parameters, *NUMBERS, *TRUTHS, *HIDEABLE}):
        known = dict.fromkeys([*parameters, *NUMBERS, "smith_max", "threshold", *FIRST_SIZES, *TRUTHS])
        is_product = set(unknown[0]) <= set(parameters)
        hint = "; write products with *." if is_product else did_you_mean(unknown[0], known)
        raise InputError(f"the name {unknown[0][:40]!r} is unknown{hint} The names are {', '.join(known)}")
