"""The structured route: values from the family's formulas, and another route for what they leave open."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from klp_exact.conditions.bounds import Bound, Bounds
from klp_exact.conditions.results import Condition
from klp_exact.conditions.routes.base import FORMULAS, Route, Solver
from klp_exact.errors import LimitError
from klp_exact.families.base import ClosedForms, Formulas, has_proven_forms, is_built_in


@dataclass(eq=False, repr=False)
class FormulaSolver(Solver):
    """``other`` is asked only for what is open. If it refuses, the formulas' answer stands."""

    forms: ClosedForms | Formulas = field(kw_only=True)
    other: Solver | None = field(kw_only=True, default=None)

    @property
    def method(self) -> Route:  # type: ignore[override]
        """The other route, once a value has come from it."""
        return self.other.method if self.other and self.left_open else "structured"

    @property
    def source(self) -> str:
        return self.method if has_proven_forms(self.family) else "given"

    @property
    def may_search(self) -> bool:
        return self.other is not None

    def is_by_formula(self, name: str) -> bool:
        return self.source != "given" and name not in self.left_open

    @property
    def dim_V(self) -> int:
        return self.forms.dim_V

    @cached_property
    def known_smith(self) -> Mapping[int, int] | None:
        smith = self.forms.smith
        if smith is None and self.other:
            with suppress(LimitError):
                smith = self.other.smith
                self.left_open.add("smith")
        return smith

    @property
    def smith(self) -> Mapping[int, int]:
        if self.known_smith is None:
            raise LimitError(f"no formula gives the Smith form of {self.family}")
        return self.known_smith

    @property
    def lattice_equality(self) -> bool:
        return self.forms.smith is not None and set(self.forms.smith) <= {1}

    @property
    def c1(self) -> int:
        if (bounds := self._found("c1")).is_open:
            raise LimitError(f"the formulas give only a divisor and a multiple of c1 for {self.family}")
        return bounds.best_upper.value

    def condition(self, name: str) -> Condition:
        reason = "the family asserts it" if self.source == "given" else "proven for the whole family"
        return Condition("holds", reason)

    def why_no_c4(self) -> str:
        is_independent = self.family.function_count == self.dim_V
        if not self.dim_V or (is_built_in(self.family) and not is_independent):
            return super().why_no_c4()
        proviso = "" if is_independent else ", if the family has a basis"
        return f"no formula for it is proven; --method generic searches for it{proviso}"

    def _found(self, name: str) -> Bounds:
        if name not in self._searched:
            self._searched[name] = self._search(name)
        return self._searched[name]

    def _search(self, name: str) -> Bounds:
        bounds = self._by_formula(name)
        if bounds.upper and bounds.is_open and self.other:
            with suppress(LimitError):
                found = self.other.bounds(name)
                self.left_open.add(name)
                return Bounds(found.lower + bounds.lower, found.upper + bounds.upper)
        return bounds

    def _by_formula(self, name: str) -> Bounds:
        forms, is_given = self.forms, self.source == "given"
        value = 1 if name == "c2" and isinstance(forms, Formulas) else getattr(forms, name)
        if value is None:
            return Bounds()
        lower, upper = value if isinstance(value, tuple) else (value, value)
        reason = FORMULAS["given" if is_given else "structured"]
        if name == "c1" and lower < upper:
            divisor, multiple = f"{reason} for a divisor of c1", f"{reason} for a multiple of c1"
            return Bounds([Bound(lower, divisor)], [Bound(upper, multiple)])
        checkable = isinstance(forms, ClosedForms) and not is_given
        return Bounds([Bound(lower, reason, None, checkable)], [Bound(upper, reason, None, checkable)])

    def _witness(self, name: str) -> Any:
        # A formula has no vectors, but the matrix can still give them to whoever reads the witness.
        if self.other is None or self.other.method != "generic":
            return None
        return partial(_found_witness, self.other, name, self.bounds(name).best_upper.value)


def _found_witness(solver: Solver, name: str, upper: int) -> Any:
    constant = solver.constant(name)
    return constant.witness if constant is not None and constant.upper == upper else None
