"""The quantities of one instance, and what they say of a statement."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from functools import cache, cached_property
from math import ceil
from typing import Any

from flint import fmpq

from klp_exact._support.digits import brief, decimal
from klp_exact._support.enclosures import log_bounds
from klp_exact.claims.predicates import Predicate
from klp_exact.claims.reals import PRECISIONS
from klp_exact.claims.terms import FIRST_SIZES, HIDEABLE, NUMBERS, TRUTHS
from klp_exact.claims.values import Interval, Value, point
from klp_exact.conditions import Analysis, Constant
from klp_exact.conditions.analysis import analysis_of
from klp_exact.conditions.existence import existence
from klp_exact.conditions.routes.base import Solver
from klp_exact.conditions.routes.result import CONDITION_NAMES, CONSTANT_NAMES
from klp_exact.conditions.threshold import threshold
from klp_exact.errors import InputError, KLPError, LimitError
from klp_exact.families import Family
from klp_exact.families.base import defines
from klp_exact.hand_proofs.tally import Undecided, listing

_SIZES = ("size_X", "dim_V_perp")


def _threshold(analysis: Analysis) -> Constant[None] | None:
    """The ceiling of the threshold at the least constants, which rises with c2 and c3."""
    dim_V, c2, c3 = analysis.dim_V, analysis.c2, analysis.c3
    if (upper := threshold(dim_V, c2.upper, c3.upper)) is None:
        return None
    log, _ = log_bounds(max(1, 2 * c3.lower * dim_V), min(upper.bit_length() + 256, PRECISIONS[-1]))
    return Constant(ceil(c2.lower * c3.lower**2 * dim_V**6 * log**6), upper)


def _first_size(analysis: Analysis, name: str) -> Constant[None]:
    """``distinct_from`` or ``repeats_from`` at the least constants. Both rise with c2, c3 and c4."""
    if analysis.existence is None:
        raise Undecided(f"{name} has no value here: {analysis._why_no_existence}")
    family, c1, c4 = analysis.family, analysis.c1, analysis.c4
    c2_times_c4 = None if c4 is None else analysis._basis_height * c4.lower
    has_own_basis = defines(type(family), "basis_matrix")
    may_have_basis = has_own_basis or family.function_count == analysis.dim_V
    if c4 is None and analysis.method != "generic" and may_have_basis:
        # The generic route may find decoders that this one knows nothing of.
        c2_times_c4 = 1
    step = c1.upper if c1.exact else 1
    least = existence(analysis.dim_V, step, analysis.c2.lower, analysis.c3.lower, c2_times_c4=c2_times_c4)
    return Constant(getattr(least, name), getattr(analysis.existence, name))


class _Unsettled(Undecided):
    """Every quantity is at hand, but some is known too roughly."""


class Instance:
    """Works a quantity out when a statement first asks for it, and remembers which were asked for."""

    def __init__(
        self, parameters: Mapping[str, Any], family: Callable[[], Family], solver: Callable[[Family], Solver]
    ) -> None:
        self.parameters, self.family, self._make_solver = parameters, cache(family), solver
        self.values: dict[str, Any] = {}
        self.sources: set[str] = set()
        self._is_size_asserted = self._trusts_size = False
        self._fault: KLPError | None = None

    @cached_property
    def _solver(self) -> Solver:
        return self._make_solver(self.family())

    def _count(self, name: str) -> int | Constant[None]:
        """|X| or dim V⊥. Where the size is only asserted, this is the interval that is proven without it."""
        family = self.family()
        if family._known_size is None and self._solver.size_X is None:
            raise Undecided(f"{name} is unknown, since X is not listed; pass size= to orbit()")
        self._is_size_asserted = family._is_size_asserted()
        less = self._solved("dim_V") if name == "dim_V_perp" else 0
        if self._is_size_asserted and not self._trusts_size:
            least, most = family._proven_sizes()
            return Constant(max(0, least - less), most - less)
        return family.size - less

    def _quantity(self, name: str) -> Any:
        if name == "size_F":
            return self.family().function_count
        if name in _SIZES:
            return self._count(name)
        value = self._solved(name)
        if name in CONDITION_NAMES:
            return {"holds": True, "fails": False}.get(value.status)
        if value is None:
            raise Undecided(f"{name} has no value here")
        return value

    def _solved(self, name: str) -> Any:
        solver = self._solver
        value: Any
        if name in CONDITION_NAMES:
            value = solver.condition(name)
        elif name in CONSTANT_NAMES:
            bounds = solver.bounds(name)
            value = Constant(*bounds.interval) if bounds.upper else None
        elif name == "threshold":
            value = _threshold(analysis_of(solver, [name]))
        elif name in FIRST_SIZES:
            value = analysis_of(solver, ["existence"])
        elif name == "smith":
            value = dict(solver.smith)
        elif name == "smith_max":
            value = max(solver.smith, default=None)
        else:
            value = getattr(solver, name)
        self.sources.add(solver.source)
        if solver.is_by_formula("dim_V"):
            self.sources.add("structured")
        return _first_size(value, name) if name in FIRST_SIZES else value

    def look_up(self, name: str) -> Value:
        if name not in (*NUMBERS, *TRUTHS) and type(self.parameters.get(name)) is int:
            return point(self.parameters[name])
        name = HIDEABLE.get(name, name)
        if name not in self.values:
            try:
                self.values[name] = self._quantity(name)
            except LimitError as error:
                raise Undecided(str(error)) from error
            except KLPError as error:
                self._fault = error
                raise
        value = self.values[name]
        if isinstance(value, Constant):
            return Interval(fmpq(value.lower), fmpq(value.upper))
        return point(value) if type(value) is int else value

    def outcome(self, statement: Predicate, where: Predicate | None) -> bool | None:
        """Whether the statement holds; None if the instance does not meet the condition.

        It is `Undecided` if the answer rests on a size that is only asserted.
        """
        try:
            return self._decide(statement, where)
        except (_Unsettled, KLPError):
            if self._fault or not self._is_size_asserted:
                raise
        self._trusts_size = True
        self.values = {name: value for name, value in self.values.items() if name not in _SIZES}
        outcome = self._decide(statement, where)
        verdict = {True: "holds", False: "refuted", None: "excluded"}[outcome]
        words = {True: "it holds", False: "it is false", None: "the condition excludes it"}[outcome]
        size = self.family().size
        raise Undecided(
            f"{words} if the given size {brief(size)} is right, but X is too large to verify that by listing",
            given_size=decimal(size),
            if_size_is_right=verdict,
        )

    def _decide(self, statement: Predicate, where: Predicate | None) -> bool | None:
        applies = where.decide(self.look_up) if where else True
        outcome = None
        # The condition may be there to keep the statement from a division by zero.
        with suppress(InputError) if applies is None else nullcontext():
            outcome = None if applies is False else statement.decide(self.look_up)
        if self._fault:
            raise self._fault
        if applies is not False and (outcome is None or (applies is None and not outcome)):
            raise _Unsettled(f"not settled by {listing(self.values) or 'the parameters'}; {self._cause()}")
        # A true statement is settled even where the condition is not.
        return outcome

    def _cause(self) -> str:
        is_open = any(v is None or (isinstance(v, Constant) and not v.exact) for v in self.values.values())
        if is_open and self.sources & {"generic", "orbit"}:
            return "a larger --budget may settle it"
        if is_open and "structured" in self.sources:
            return "the formulas give only an interval"
        return f"real numbers are only enclosed, to {PRECISIONS[-1]} bits at most"
