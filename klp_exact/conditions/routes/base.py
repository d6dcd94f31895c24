"""The shape that the three routes share: a solver, which works a quantity out when it is asked for."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from klp_exact._runtime.progress import progress
from klp_exact._support.digits import brief
from klp_exact.conditions.bounds import Bound, Bounds
from klp_exact.conditions.results import Condition, Constant
from klp_exact.families.base import Family, is_built_in
from klp_exact.families.orbits.action import has_action
from klp_exact.search.budget import Budget

Route = Literal["generic", "orbit", "structured"]
#: What a value from formulas rests on, for each `Solver.source` that has them.
FORMULAS = {"structured": "a proven formula", "given": "the family's own formula, which is not checked"}


@dataclass(eq=False, repr=False)
class Solver(ABC):
    """One instance on one route. Making it computes nothing, and nothing is computed twice.

    Its searches share ``budget``. ``wanted`` names the constants that will be asked for. They are searched
    in the route's own order, so that none is left without time by the order of the questions.
    """

    family: Family
    budget: Budget
    wanted: Collection[str] = ("c2", "c3", "c4")
    #: Whether "auto" took this route because the others cannot serve.
    is_last_resort: bool = False
    #: The values that formulas left open, and that another route has since computed.
    left_open: set[str] = field(init=False, default_factory=set)
    _searched: dict[str, Bounds] = field(init=False, default_factory=dict)

    method: ClassVar[Route]
    _SEARCH_ORDER: ClassVar[tuple[str, ...]] = ("c2", "c3", "c4")

    @property
    @abstractmethod
    def smith(self) -> Mapping[int, int]:
        """Each non-zero invariant factor, with its multiplicity."""

    @property
    @abstractmethod
    def c1(self) -> int:
        """The order of the mean row modulo the lattice of the rows."""

    @abstractmethod
    def condition(self, name: str) -> Condition:
        """The verdict on one of "C1" to "C5"."""

    @abstractmethod
    def _search(self, name: str) -> Bounds:
        """What the route proves of c2, c3 or c4."""

    @property
    def source(self) -> str:
        """Where the values come from: the route, or "given" for formulas that are not checked."""
        return self.method

    @property
    def may_search(self) -> bool:
        return True

    def is_by_formula(self, name: str) -> bool:
        """Whether a value that has been asked for came from our formulas alone."""
        return False

    @property
    def known_smith(self) -> Mapping[int, int] | None:
        """`smith`, or None where formulas leave it open."""
        return self.smith

    @property
    def size_X(self) -> int | None:
        return self.family.size

    @property
    def dim_V(self) -> int:
        return sum(self.smith.values())

    @property
    def lattice_equality(self) -> bool:
        return set(self.smith) <= {1}

    @property
    def basis_height(self) -> int:
        """The ℓ∞ norm of the basis that c4 refers to, which may be more than c2."""
        return 1

    def why_no_c4(self) -> str:
        """Why the search for c4 found no bounds, and how to get some."""
        if self.dim_V == 0:
            return "V is 0, so there is no function to decode"
        family = self.family
        dependent = (
            f"it belongs to a basis of V, and the {brief(family.function_count)} functions are dependent "
            f"(dim V = {brief(self.dim_V)})"
        )
        if has_action(family) and not is_built_in(family):
            return f"{dependent}. Pass basis= to orbit()"
        if self.method == "orbit":
            return dependent
        return f"{dependent}. Pass basis= to custom(), or keep only independent columns"

    def bounds(self, name: str, *, checkable: bool = False) -> Bounds:
        """The bounds on c1, c2, c3 or c4, with their proofs. A c4 that does not exist has none.

        With ``checkable``, only those whose proof is of a kind that a certificate can hold.
        """
        found = self._found(name)
        return found.checkable if checkable else found

    def _found(self, name: str) -> Bounds:
        if name == "c1":
            exact = Bound(self.c1, "the order of the mean row modulo the lattice", checkable=True)
            return Bounds([exact], [exact])
        for earlier in self._SEARCH_ORDER[: self._SEARCH_ORDER.index(name)]:
            if earlier in self.wanted:
                self._found(earlier)
        if name not in self._searched:
            with progress(f"search for {name}"):
                self._searched[name] = self._search(name)
        return self._searched[name]

    def constant(self, name: str) -> Constant[Any] | None:
        """The interval between the best bounds, or None if there is no such constant."""
        bounds = self.bounds(name)
        return Constant(*bounds.interval, self._witness(name)) if bounds.upper else None

    def _witness(self, name: str) -> Any:
        """What attains the upper end, or a `partial` that makes it."""
        return None
