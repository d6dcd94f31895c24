"""(C5): the least c3, the last successive minimum of V⊥ ∩ ℤ^X in ℓ1.

The upper end is the longest vector of the best basis so far. To lower it, a strategy must find short vectors
outside the span of those that are already shorter. The lower end rises with a proof that there are none:
a function outside V that is near to V, or an exhaustive search. No one strategy wins on every family, so
they take turns, cheap ones first, and try twice as hard in each round.

From above, cubes win on designs and arrays, orbit sums and circuits on subspaces and permutations, the beam
on groups of matrices, and LLL and circuits where there is no group. From below, dual bounds win with a group
or on sparse rows, enumeration at a small rank, and collisions otherwise.

The shares and limits below only steer the search, and no bound depends on them. They were set by trial on
the instances of `benchmarks/recorded.py`, which shows whether a change to them widens an interval.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import TypeAlias

from klp_exact.conditions.c5_perp_basis.lower import try_collisions, try_dual_bounds
from klp_exact.conditions.c5_perp_basis.upper import GroupSearch, first_basis, offer_beam, offer_round
from klp_exact.conditions.minima import MinimumSearch
from klp_exact.conditions.space import Space
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.search.budget import Budget
from klp_exact.search.enumeration import MAX_RANK, QUICK_RANK
from klp_exact.search.moves import lll
from klp_exact.search.short_basis import MAX_BITS_LENGTH, ShortBasis
from klp_exact.search.vectors import Norm

_MAX_LLL_POINTS = 260
_MAX_POLISH_POINTS = 3000
#: By then every step that fits in the budget has been tried.
_MAX_ROUNDS = 12

#: A strategy, and the part that it may use of the budget that is left.
_Turn: TypeAlias = tuple[Callable[[], None], float]


def search_c3(
    space: Space, symmetries: Sequence[Indices], factors: Block, budget: Budget, share: float
) -> MinimumSearch:
    """Narrow the interval until it closes, stops narrowing, or has spent its share of the budget.

    ``factors`` are functions of V whose products are worth trying in the dual argument.
    """
    usable = symmetries if space.size <= MAX_BITS_LENGTH else ()
    basis, upper, has_inverse = first_basis(space, budget)
    best = ShortBasis(basis, upper, space.size, Norm.SUM, usable)
    if not has_inverse:
        # Either V⊥ is 0, or the budget is too small for the inverse, which nearly every strategy needs.
        return MinimumSearch(best)
    # The entries of a vector orthogonal to the constants add up to 0, so its norm is even.
    search = MinimumSearch(best, step=2 if space.has_constants else 1)
    with budget.share(share):
        for strategy, part in _Strategies(space, symmetries, factors, search, budget).in_turn():
            if not search.is_open:
                break
            with budget.share(part):
                strategy()
    return search


class _Strategies:
    """The ways to narrow the interval. One that does not suit the instance does nothing."""

    def __init__(
        self,
        space: Space,
        symmetries: Sequence[Indices],
        factors: Block,
        search: MinimumSearch,
        budget: Budget,
    ) -> None:
        self.space, self.symmetries, self.factors = space, symmetries, factors
        self.search, self.best, self.budget = search, search.best, budget
        self.rank = space.size - space.dimension
        self.effort, self.orders = 1, count()
        self.group: GroupSearch | None = None
        #: A reduced basis of all the integer vectors of V⊥, if that is small.
        self.lattice: Dense | None = None

    def in_turn(self) -> Iterator[_Turn]:
        """The opening, and then ever harder rounds, until they have long gained nothing."""
        yield from self._opening()
        if self.space.size > MAX_BITS_LENGTH:
            return
        budget = self.budget
        state, gained_at = self._state, budget.spent
        for number in range(_MAX_ROUNDS):
            self.effort = 2**number
            for turn in self._round():
                budget.spend(100)
                yield turn
                if state != self._state:
                    state, gained_at = self._state, budget.spent
            if budget.spent - gained_at > budget.patience:
                return

    def _opening(self) -> Iterator[_Turn]:
        is_small = self.space.size <= MAX_BITS_LENGTH
        if len(self.symmetries) and self.rank > QUICK_RANK:
            # The lower end first: it tells the cubes what size to aim at.
            yield self.dual_bounds, 0.2
            yield self.cubes, 0.4 if is_small else 1.0
        if is_small:
            yield self.reduce_lattice, 0.3
        if is_small and self.rank <= QUICK_RANK:
            yield self.dual_bounds, 0.05
            yield self.enumerate, 0.1

    def _round(self) -> list[_Turn]:
        return [
            (self.orbit_sums, 0.5),
            (self.beam, 0.5),
            (self.translates, 0.6),
            (self.circuits, 0.7 if self.effort == 1 else 0.3),
            (self.few_collisions, 0.2),
            (self.dual_bounds, 0.5),
            (self.local_moves, 0.2),
            (self.many_collisions, 0.7),
            (self.enumerate, min(0.9, 0.1 * self.effort)),
            (self.leave_bits, 0.6),
        ]

    @property
    def _state(self) -> tuple[int, tuple[int, int]]:
        return self.search.lower, self.best.state

    def dual_bounds(self) -> None:
        try_dual_bounds(self.space, self.search, self.factors, self.budget)

    def cubes(self) -> None:
        self.group = GroupSearch(self.space, self.symmetries, self.budget)
        self.group.offer_cubes(self.best, self.search.lower, self.budget)

    def reduce_lattice(self) -> None:
        if self.space.size <= _MAX_LLL_POINTS or self.rank <= MAX_RANK:
            self.lattice = lll(self.space.perp_lattice, self.budget)
            self.best.offer(blocks.sparse_rows(self.lattice), self.budget)

    def enumerate(self) -> None:
        if self.lattice is not None and self.rank <= MAX_RANK:
            self.search.enumerate(self.lattice, self.budget)

    def orbit_sums(self) -> None:
        if self.group:
            self.group.offer_sums(self.best, 40 * min(self.effort, 16), self.budget)

    def beam(self) -> None:
        is_wide = self.best.upper > 2 * self.search.lower
        if self.group and is_wide and self.effort == 1:
            offer_beam(self.space, self.best, self.budget)

    def translates(self) -> None:
        # Vectors of nearly full rank modulo 2 often have full rank, and span a lattice of even index.
        if self.group and len(self.best.shorter) > 0.97 * self.rank:
            self.group.offer_translates(self.best, self.budget)

    def circuits(self) -> None:
        for _ in range(2 * self.effort):
            if self.search.is_open:
                offer_round(self.space, self.best, next(self.orders), self.budget)

    def few_collisions(self) -> None:
        try_collisions(self.space, self.search, self.symmetries, self.budget, at_most=3e4 * self.effort)

    def many_collisions(self) -> None:
        try_collisions(self.space, self.search, self.symmetries, self.budget, at_most=4e6 * self.effort)

    def local_moves(self) -> None:
        # The vectors of a first basis are slow to make, and far from short, if the inverse is long.
        if self.space.size <= _MAX_POLISH_POINTS and (self.best.modulus or not self.space.has_long_inverse):
            self.search.polish(self.budget)

    def leave_bits(self) -> None:
        if self.effort == 1:
            self.best.leave_bits(self.budget)
