"""Both ends of c3 on the orbit route, each with its proof.

The lower end comes from a seed (`orbit_lower`), or from the search on X if that is small enough to list. The
upper end comes from decoders, from a few relations whose translates span V⊥ (`translates`, `tuples`,
`differences` and `peeling`), or from a whole basis of the relations near Ω (`orbit_upper`). The checker can
read only seeds and bases.

Cubes are best for arrays and permutations; tuples for graphs and weighted rows under a symmetric group;
differences for orders; peeling for groups of matrices and geometries; and the descent for subspaces that are
too many to list.
"""

from collections.abc import Callable
from functools import cached_property
from math import inf
from typing import NamedTuple

from klp_exact.conditions.bounds import Bound, Bounds
from klp_exact.conditions.c5_perp_basis.differences import bound_by_differences
from klp_exact.conditions.c5_perp_basis.least import search_c3
from klp_exact.conditions.c5_perp_basis.orbit_lower import SeedSearch
from klp_exact.conditions.c5_perp_basis.orbit_upper import OrbitBasis, basis_of_cubes, listing
from klp_exact.conditions.c5_perp_basis.peeling import bound_by_peeling
from klp_exact.conditions.c5_perp_basis.translates import Translates
from klp_exact.conditions.c5_perp_basis.tuples import bound_on_tuples
from klp_exact.conditions.orbits.spinning import Closure
from klp_exact.conditions.space import Space
from klp_exact.search.budget import Budget

# Up to the first dimension a whole basis of the relations is cheap, so it is sought at once. Past the second
# it is a last resort. Past the third, the exact inverse behind it can take minutes.
_SMALL_DIMENSION, _LARGE_DIMENSION, _MAX_INVERTED = 250, 750, 2500


class _Turn(NamedTuple):
    strategy: Callable[[], None]
    #: The part that it may use of the budget that is left.
    part: float
    #: It is tried only while the upper end is more than this many times the lower end.
    gap: int = 1


def c3_on_orbit(closure: Closure, c4: int | None, budget: Budget, *, checkable: bool = False) -> Bounds:
    """``c4`` bounds decoders of the defining functions, where those are independent.

    A checkable lower bound has a `SeedProof` or needs none, and a checkable upper bound has an `OrbitBasis`.
    With ``checkable`` the budget goes to those alone, and there is no upper bound if a basis is out of reach.
    """
    search = _Strategies(closure, c4 is not None, budget, checkable)
    for strategy, part, gap in search.in_turn():
        if search.upper > gap * search.lower:
            with budget.share(part):
                strategy()
    bounds = Bounds([*search.seeds.bounds, *search.by_listing], search.uppers)
    if c4 is not None:
        # The vectors m·δ_x − Σ φ_a(x) γ_a span V⊥, and m ≤ c4·max |φ_a(x)|.
        sizes = list(map(abs, closure.action.row.values()))
        bounds.upper.append(Bound(c4 * (max(sizes) + sum(sizes)), "the decoders that bound c4"))
    return bounds


class _Strategies:
    """The ways to narrow the interval. One that does not suit the instance does nothing."""

    def __init__(self, closure: Closure, has_c4: bool, budget: Budget, checkable: bool) -> None:
        self.closure, self.budget, self.checkable = closure, budget, checkable
        self.dimension = len(closure.basis)
        self.has_decoders = self.dimension == closure.rows.shape[1] if checkable else has_c4
        self.seeds = SeedSearch(closure, budget, checkable=checkable)
        self.by_listing: list[Bound] = []
        self.uppers: list[Bound] = []

    @property
    def lower(self) -> int:
        return (
            self.seeds.lower
            if self.checkable
            else max([self.seeds.lower, *(b.value for b in self.by_listing)])
        )

    @property
    def upper(self) -> float:
        return min((b.value for b in self.uppers if b.checkable or not self.checkable), default=inf)

    def in_turn(self) -> list[_Turn]:
        """The lower end comes first: it tells the cubes what size to aim at."""
        if self.seeds.is_settled:
            return [_Turn(self.search_on_omega, 1.0)]
        if self.checkable:
            return [
                _Turn(self.first_seeds, 0.4),
                _Turn(self.basis_of_cubes, 0.75),
                _Turn(self.search_on_all_rows, 0.8),
                _Turn(self.basis_by_descent, 1.0, gap=2),
                _Turn(self.search_on_omega, 0.8, gap=2),
                _Turn(self.more_seeds, 1.0),
            ]
        if self.dimension <= _SMALL_DIMENSION:
            return [
                _Turn(self.first_seeds, 0.4),
                _Turn(self.tuples, 0.5),
                _Turn(self.basis_of_cubes, 0.5),
                _Turn(self.search_on_all_rows, 0.8),
                _Turn(self.differences, 0.7),
                _Turn(self.peeling, 0.8, gap=2),
                _Turn(self.search_on_omega, 0.5, gap=2),
                _Turn(self.descent, 0.9, gap=2),
                _Turn(self.more_seeds, 1.0),
            ]
        return [
            _Turn(self.first_seeds, 0.3),
            _Turn(self.tuples, 0.9),
            _Turn(self.translates_of_cubes, 0.9),
            _Turn(self.differences, 0.6),
            _Turn(self.peeling, 0.8, gap=2),
            _Turn(self.descent, 0.9, gap=2),
            _Turn(self.more_seeds, 0.5),
            _Turn(self.basis_of_cubes, 0.75, gap=2),
            _Turn(self.search_on_all_rows, 0.8, gap=2),
            _Turn(self.search_on_omega, 1.0, gap=2),
        ]

    @cached_property
    def translates(self) -> Translates:
        return Translates(self.closure, self.budget)

    @property
    def wants_basis(self) -> bool:
        """Whether a whole basis of relations is worth its cost."""
        if self.has_decoders and _MAX_INVERTED < self.dimension < self.closure.rows.shape[0]:
            return False
        return self.dimension <= _LARGE_DIMENSION or self.upper == inf

    def first_seeds(self) -> None:
        self.seeds.search(None)

    def more_seeds(self) -> None:
        self.seeds.search(None if self.upper == inf else int(self.upper))

    def translates_of_cubes(self) -> None:
        self._keep(self.translates.by_cubes(self.lower, self.upper), "cubes whose translates span V⊥")

    def tuples(self) -> None:
        norm = bound_on_tuples(self.closure, self.translates.small, self.upper, self.budget)
        self._keep(norm, "cubes, and relations that leave no other solution on tuples")

    def differences(self) -> None:
        norm = bound_by_differences(self.closure, self.translates.small, self.upper, self.budget)
        self._keep(norm, "differences of near points")

    def peeling(self) -> None:
        norm = bound_by_peeling(self.closure.action, self.dimension, self.upper, self.budget)
        self._keep(norm, "short relations whose translates span V⊥")

    def descent(self) -> None:
        self._keep(self.translates.by_descent(self.upper), "relations whose translates span V⊥")

    def basis_by_descent(self) -> None:
        if self.wants_basis and not self.by_listing:
            self.uppers.extend(self.translates.bounds())

    def basis_of_cubes(self) -> None:
        if self.wants_basis:
            self._keep_basis(basis_of_cubes(self.closure, self.lower, self.upper, self.budget))

    def search_on_all_rows(self) -> None:
        """The search of the generic route, if the distinct rows are few."""
        if self.wants_basis and (listed := listing(self.closure, self.budget)):
            space = Space(listed.rows)
            search = search_c3(space, listed.symmetries, space.matrix, self.budget, 1.0)
            self.by_listing.append(Bound(search.lower, "the search on a list of all the rows", search))
            self._keep_basis(OrbitBasis.of(search.best, listed.words))

    def search_on_omega(self) -> None:
        """The same search on Ω. It always gives a bound, though often a poor one."""
        # A large core makes the inverse on Ω slow, and its relations far longer than those of decoders.
        is_slow = self.dimension > _LARGE_DIMENSION and self.closure.reduction.has_large_core
        if is_slow and self.has_decoders and not self.checkable and not self.seeds.is_settled:
            return
        if self.wants_basis and not self.by_listing:
            space = Space(self.closure.rows)
            search = search_c3(space, (), space.matrix, self.budget, 1.0)
            self._keep_basis(OrbitBasis.of(search.best, self.closure.words))

    def _keep(self, norm: int | None, reason: str) -> None:
        if norm:
            # Points with equal rows differ by vectors of norm 2.
            self.uppers.append(Bound(max(norm, 2), reason))

    def _keep_basis(self, basis: OrbitBasis | None) -> None:
        if basis:
            self.uppers.append(basis.bound(self.closure.action))
