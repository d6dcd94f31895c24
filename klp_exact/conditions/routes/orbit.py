"""The orbit route: every value from one row and the generators of a transitive group."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from klp_exact._runtime.progress import progress
from klp_exact._support.digits import brief
from klp_exact.conditions.bounds import Bounds
from klp_exact.conditions.c5_perp_basis.on_orbit import c3_on_orbit
from klp_exact.conditions.orbits.bounded_basis import c2_on_orbit
from klp_exact.conditions.orbits.decoding import c4_of_functions, c4_of_product
from klp_exact.conditions.orbits.limits import MAX_DIMENSION
from klp_exact.conditions.orbits.means import Divisibility, LabelOrbit, decide_constants, label_orbits
from klp_exact.conditions.orbits.spinning import Closure, check_dimension, spin
from klp_exact.conditions.orbits.windows import points_of
from klp_exact.conditions.results import Condition
from klp_exact.conditions.routes.base import Solver
from klp_exact.conditions.routes.limits import can_stream
from klp_exact.conditions.windows.growing import Points
from klp_exact.errors import InputError, LimitError
from klp_exact.families.base import is_built_in
from klp_exact.families.orbits.action import Action, action_of
from klp_exact.families.products.product import as_product


@dataclass(eq=False, repr=False)
class OrbitSolver(Solver):
    """Its proofs number the rows of Ω and not the family's points, so its constants have no witness.

    A certificate may set `action` and ``max_dimension`` before it asks for anything.
    """

    max_dimension: int = MAX_DIMENSION

    method = "orbit"
    # Decoders bound c3.
    _SEARCH_ORDER = ("c2", "c4", "c3")

    @cached_property
    def action(self) -> Action:
        self.family._is_size_asserted()  # A wrong size is refused before the work.
        if (action := action_of(self.family)) is None:
            raise InputError(f"{self.family} gives no group that permutes the functions")
        return action

    @cached_property
    def closure(self) -> Closure:
        family = self.family
        try:
            action = self.action
            if is_built_in(family):
                check_dimension(family._known_dimension(), self.max_dimension)
            closure = spin(action, self.max_dimension)
        except LimitError as error:
            if not self.is_last_resort:
                raise
            streams = is_built_in(family) and can_stream(family)
            way_out = "; --lattice-only gives the Smith form and c1" if streams else ""
            raise LimitError(
                f"there are no formulas, X is too large to list, and {error}{way_out}"
            ) from error
        dimension = len(closure.basis)
        # Ω holds the images of its basis, so it holds every row if it holds nothing else.
        is_larger = closure.rows.shape[0] > dimension
        self._check_size(
            lambda size: size > dimension if is_larger else size == dimension,
            f"|X| is {'more than' if is_larger else 'equal to'} dim V = {brief(dimension)}",
        )
        return closure

    def _check_size(self, is_possible: Callable[[int], bool], fact: str) -> None:
        family, size = self.family, self.action.size
        if size is not None and not is_built_in(family) and not is_possible(size):
            raise family._wrong_size(fact)

    @cached_property
    def orbits(self) -> list[LabelOrbit]:
        return label_orbits(self.action)

    def points_near(self, column: int) -> Points:
        """The rows from which a window around this function is made."""
        return points_of(self.closure, self.budget, column)

    @property
    def size_X(self) -> int | None:
        return self.family._known_size

    @property
    def smith(self) -> Mapping[int, int]:
        return self.closure.smith

    @property
    def lattice_equality(self) -> bool:
        # For a product the equality is about the basis F′, and the integer inverse of F′ proves it.
        return bool(self._product_c4) or super().lattice_equality

    @property
    def basis_height(self) -> int:
        return max(map(abs, self.action.row.values()), default=0)

    @cached_property
    def divisibility(self) -> Divisibility:
        closure = self.closure
        with progress("c1"):
            found = Divisibility(closure, self.orbits)
        self._check_size(
            lambda size: size % found.value == 0, f"|X| is a multiple of c1 = {brief(found.value)}"
        )
        return found

    @property
    def c1(self) -> int:
        return self.divisibility.value

    def condition(self, name: str) -> Condition:
        if name == "C1":
            return decide_constants(self.orbits)
        if name == "C2":
            return Condition("holds", "the group permutes the functions, and the rows are one orbit")
        return Condition("holds", "its constant has a proven bound")

    @cached_property
    def _product_c4(self) -> Bounds | None:
        return c4_of_product(product, self.dim_V) if (product := as_product(self.family)) else None

    @property
    def _is_independent(self) -> bool:
        return 0 < self.dim_V == len(self.action.labels)

    def _search(self, name: str) -> Bounds:
        if name == "c2":
            return c2_on_orbit(self.closure, self.orbits, self.budget)
        if name == "c3":
            c4 = self.bounds("c4").best_upper.value if self._is_independent else None
            return c3_on_orbit(self.closure, c4, self.budget)
        if self._product_c4 is None and self._is_independent:
            return c4_of_functions(self.closure, self.orbits, self.budget)
        return self._product_c4 or Bounds()

    def bounds(self, name: str, *, checkable: bool = False) -> Bounds:
        """With ``checkable``, c2 and c3 are searched only for what a certificate can hold."""
        known = self._searched.get(name, Bounds())
        if checkable and name == "c2" and not known.upper:
            return c2_on_orbit(self.closure, self.orbits, self.budget, checkable=True).checkable
        if checkable and name == "c3" and not known.checkable.upper:
            with progress("search for c3"):
                found = c3_on_orbit(self.closure, None, self.budget, checkable=True)
            self._searched[name] = Bounds(known.lower + found.lower, known.upper + found.upper)
        return super().bounds(name, checkable=checkable)
