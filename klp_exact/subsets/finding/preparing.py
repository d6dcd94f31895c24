"""From a family to what the search needs: the sizes that Y may have, the equations and the symmetries."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from math import ceil
from typing import Any, TypeGuard

import numpy as np

from klp_exact._runtime.guard import guarded
from klp_exact._runtime.limits import limits
from klp_exact._support.arguments import items
from klp_exact._support.digits import brief
from klp_exact.arrays.size_bounds.interval import rao_bound
from klp_exact.arrays.size_bounds.lp_bound import lp_bound
from klp_exact.arrays.strength.subsets import frozen
from klp_exact.conditions.c2_symmetry.transitivity import column_permutation, decide_symmetry, preserves
from klp_exact.conditions.c3_divisibility import least_c1
from klp_exact.conditions.space import Space
from klp_exact.errors import LimitError
from klp_exact.families.base import (
    BUILT_IN,
    Family,
    defines,
    formulas_of,
    has_proven_forms,
    is_built_in,
    keeps_our_matrix,
)
from klp_exact.families.explicit import checked_permutation
from klp_exact.families.parts.incidence import SymbolFamily
from klp_exact.families.products.ooa import as_array
from klp_exact.groups.orbits import orbit_labels
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Indices
from klp_exact.search.budget import Budget
from klp_exact.subsets.finding.actions import Action, actions, by_incidence
from klp_exact.subsets.finding.attempts import Searcher
from klp_exact.subsets.finding.equations import Equations, whole_step
from klp_exact.subsets.finding.representatives import Representatives, action_on_atoms, classical_groups
from klp_exact.subsets.finding.subgroups import Subgroup

MAX_POINTS = 2_500_000
MAX_NONZEROS = 40_000_000
_QUICK_SMITH_FORM = 200
#: A smaller matrix is made whole, since it may show symmetries that the labels do not.
_SMALL_NONZEROS = 200_000

#: A map of points, or the images of their positions.
Generator = Callable[[Any], Any] | Sequence[int] | Indices


def _needs_no_matrix(family: Family) -> TypeGuard[SymbolFamily]:
    is_ours = type(family) in BUILT_IN.values() and hasattr(family, "_atoms")
    return is_ours and family.nonzeros > _SMALL_NONZEROS and family.function_count <= MAX_POINTS


def check_fits(family: Family, *, whole_matrix: bool = False) -> None:
    whole_matrix = whole_matrix or not _needs_no_matrix(family)
    if family.size > MAX_POINTS or (whole_matrix and family.nonzeros > MAX_NONZEROS):
        raise LimitError(
            f"the search lists X, and {family} has {brief(family.size)} points and {brief(family.nonzeros)} "
            f"non-zero entries; the limits are {MAX_POINTS} and {MAX_NONZEROS}"
        )


def size_step(family: Family, seconds: float) -> tuple[int, str, Space | None]:
    """A divisor of every |Y|, its name in a sentence, and V with the constants if that was computed.

    It is c1, unless the Smith form is too slow. Then it is the part of c1 that makes some counts whole.
    """
    if has_proven_forms(family) and (forms := family.closed_forms()):
        return forms.c1, f"c1 = {brief(forms.c1)}", None
    if (formulas := formulas_of(family)) and formulas.c1[0] == formulas.c1[1]:
        return formulas.c1[0], f"c1 = {brief(formulas.c1[0])}", None
    step = None
    if is_built_in(family) and family.function_count > _QUICK_SMITH_FORM:
        step = formulas.c1[0] if formulas else family._c1_divisor()
    if step is None:
        check_fits(family, whole_matrix=True)
        # Y must have the right average of the constants too, and V need not hold them.
        matrix = blocks.stack([family.matrix(), np.ones((family.size, 1), dtype=np.int64)], axis=1)
        with suppress(LimitError), limits(seconds=seconds):
            c1 = least_c1(space := Space(matrix))
            return c1, f"c1 = {brief(c1)}", space
        step = whole_step(matrix)
    return step, f"{brief(step)} (a divisor of c1)", None


def lower_bounds(family: Family, seconds: float) -> Iterator[tuple[int, str]]:
    """Proven bounds on a non-empty |Y|, with reasons, the cheap ones first. A user's family has none."""
    if not is_built_in(family):
        return
    yield from family._size_bounds()
    if array := as_array(family):
        q, n, r, t = array.q, array.n, array.r, array.t
        rao = max(rao_bound(q, n, r, t), rao_bound(q, n, 1, t) if t <= n else 0)
        yield rao, f"Rao's inequality gives |Y| ≥ {brief(rao)}"
        program = None
        with suppress(LimitError), limits(seconds=seconds):
            program = lp_bound(q, n, r, t)
        if program is not None:
            yield ceil(program.value), f"the linear programming (LP) bound gives |Y| ≥ {brief(program.value)}"


def checked_group(family: Family, points: Sequence[Hashable], group: Iterable[Generator]) -> list[Indices]:
    """A group that the user gives, as permutations of the numbers of the points."""

    def as_listed(generator: Callable[[Any], Any], point: Hashable) -> Any:
        """A block, for one, may come back as a set, or in another order."""
        image = generator(point)
        return family._member(frozen(image)) or image

    generators = items("group", group)
    if keeps_our_matrix(family) and defines(type(family), "_member"):
        generators = [partial(as_listed, g) if callable(g) else g for g in generators]
    return [checked_permutation(f"group[{i}]", g, points) for i, g in enumerate(generators)]


def searcher_for(
    family: Family, points: Sequence[Hashable], step: int, space: Space | None, given: Sequence[Indices] = ()
) -> Searcher:
    """``given`` generates a group that must keep Y."""
    labels = orbit_labels(given, family.size)
    if _needs_no_matrix(family) and (roots := _roots([action_on_atoms(family)], given)):
        groups = [] if given else classical_groups(family._symbols)
        classical = [list(map(family._renamed_atoms, generators)) for generators in groups]
        return Searcher(Representatives(family, step), labels, roots, classical)
    check_fits(family, whole_matrix=True)
    matrix = family.matrix()
    if is_built_in(family) and (geometry := family._geometry()) and (group := by_incidence(geometry[0])):
        found = [Action(blocks.to_sparse(geometry[1]), group.generators, group.graph)]
    else:
        known = matrix, _numbered(points), [np.asarray(p) for p in family.symmetries()], space
        found = guarded(
            partial(_actions, *known), seconds=0 if is_built_in(family) else family.nonzeros / 1e4
        )
    return Searcher(Equations.of(matrix, step), labels, _roots(found, given))


def _roots(found: list[Action], given: Sequence[Indices]) -> list[Subgroup]:
    """The given group, in each action that holds it."""
    lifted = ((action, action.on_features(given)) for action in found)
    return [Subgroup(action, generators) for action, generators in lifted if generators is not None]


def _actions(matrix: Block, labels: list[Any], offered: list[Indices], space: Space | None) -> list[Action]:
    def keeps_V(images: Indices) -> bool:
        return preserves(space, images) if space else column_permutation(matrix, images) is not None

    if space:
        symmetries = list(decide_symmetry(space, offered, Budget(3)).generators)
    else:
        rows = np.arange(matrix.shape[0])
        shaped = (p for p in offered if p.dtype.kind in "iu" and p.shape == rows.shape)
        symmetries = [p for p in shaped if np.array_equal(np.sort(p), rows) and keeps_V(p)]
    return actions(matrix, labels, symmetries, keeps_V)


def _numbered(points: Sequence[Hashable]) -> list[Any]:
    """The labels with numbers for their entries, so that no object of the user's has to reach a worker."""
    numbers: dict[Hashable, int] = {}
    return [
        tuple([numbers.setdefault(entry, len(numbers)) for entry in point])
        if isinstance(point, tuple | frozenset)
        else None
        for point in points
    ]
