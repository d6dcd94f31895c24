"""The generic route: every value from the matrix, and from symmetries that have been checked.

Each search is imported where it is run. Together they take longer to load than most lattices to compute.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, partial
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np

from klp_exact._runtime.progress import progress
from klp_exact._support.digits import brief
from klp_exact.conditions.bounds import Bound, Bounds
from klp_exact.conditions.c3_divisibility import c1_witness, least_c1
from klp_exact.conditions.naming import Names
from klp_exact.conditions.results import Condition, vector_json
from klp_exact.conditions.routes.base import Solver
from klp_exact.conditions.routes.limits import check_fits
from klp_exact.conditions.space import Space
from klp_exact.errors import InputError
from klp_exact.families.labels import basis_labels, function_text, vector_text
from klp_exact.linalg import blocks

if TYPE_CHECKING:
    from klp_exact.conditions.c2_symmetry.transitivity import Symmetry
    from klp_exact.conditions.decoders import DecoderSearch
    from klp_exact.conditions.minima import MinimumSearch

#: The part of the budget that c3 may use, if c4 is still to come.
_C3_SHARE = 0.7


def _minimum_bounds(search: MinimumSearch, space: str) -> Bounds:
    """The bounds of a search for c2 or c3. Each lower one is rounded up to a norm that can occur."""
    from klp_exact.conditions.minima import CollisionProof, DualProof, EnumerationProof

    reasons = {
        DualProof: "a function outside V that is near to V",
        CollisionProof: "a table of sums of rows",
        EnumerationProof: "an enumeration of the lattice",
    }
    step, upper = search.step, search.best.upper
    least = f"the least norm of a non-zero integer vector of {space}" if upper else f"{space} is 0"
    lower = [Bound(min(step, upper), least, checkable=True)]
    for proof in search.proofs:
        value = min(proof.bound + -proof.bound % step, upper)
        lower.append(Bound(value, reasons[type(proof)], proof, checkable=True))
    return Bounds(lower, [Bound(upper, f"a basis of {space}", search.best, checkable=True)])


def _decoder_bounds(search: DecoderSearch) -> Bounds:
    value = min(ceil(search.least_m * search.proof.rate), search.upper)
    lower = [Bound(value, "a large coefficient of a low function of V", search.proof, checkable=True)]
    if (value := search.constant.lower) > lower[0].value:
        lower.append(Bound(value, "an enumeration of the decoders", search, checkable=True))
    return Bounds(lower, [Bound(search.upper, "a decoder for each function", search.best, checkable=True)])


class ListingSolver(Solver):
    """It keeps each search whole, since a certificate needs more of it than its bounds."""

    method = "generic"

    @cached_property
    def space(self) -> Space:
        check_fits(self.family)
        with progress("the matrix"):
            return Space(self.family.matrix())

    @cached_property
    def basis_space(self) -> Space | None:
        """V again, on the basis in use: the family's own, or the defining functions if they are one."""
        space = self.space
        with progress("the basis in use"):
            if (matrix := self.family.basis_matrix()) is None:
                return space if 0 < space.dimension == space.matrix.shape[1] else None
            basis = Space(matrix)
            if fault := self._basis_fault(basis):
                raise InputError(f"the basis of {self.family} must be a basis of V, but {fault}")
        return basis

    def _basis_fault(self, basis: Space) -> str | None:
        def named(column: int) -> str:
            return f"its function {function_text(basis_labels(self.family)[column])}"

        space, count = self.space, basis.matrix.shape[1]
        if basis.size != space.size:
            return f"it has values at {basis.size} points, not {space.size}"
        if not (inside := space.contains(basis.matrix)).all():
            return f"{named(int(np.argmin(inside)))} is not in V"
        if basis.dimension < count:
            spare = min(set(range(count)).difference(basis.columns.tolist()))
            return f"{named(spare)} is a combination of the others"
        if count < space.dimension:
            missed = Names(self.family).function(
                int(np.argmin(basis.contains(space.matrix))) if count else int(space.columns[0])
            )
            return f"its {count} function(s) do not span the function {missed}"
        return None

    @property
    def lattice_equality(self) -> bool:
        return set((self.basis_space or self.space).smith) <= {1}

    @property
    def basis_height(self) -> int:
        return blocks.largest((self.basis_space or self.space).matrix)

    @cached_property
    def smith(self) -> Mapping[int, int]:
        space = self.space
        with progress("the Smith form"):
            return space.smith

    @cached_property
    def c1(self) -> int:
        space = self.space
        with progress("c1"):
            return least_c1(space)

    @cached_property
    def _constants(self) -> Condition:
        """(C1) fails exactly when some vector of V⊥ has a non-zero sum."""
        space, names = self.space, Names(self.family)
        vector = None if space.has_constants else space.perp_vector(np.ones((space.size, 1), dtype=np.int64))
        if vector is None:
            return Condition("holds", "the constant function is a combination of the columns")
        reason = f"a vector of V⊥ on {len(vector)} point(s) has the sum {brief(sum(vector.values()))}, not 0"
        reason += f": {vector_text(vector, range(space.size) if names.points is None else names.points)}"
        return names.labelled(Condition("fails", reason, {"vector": vector_json(vector)}))

    @cached_property
    def symmetry(self) -> Symmetry:
        from klp_exact.conditions.c2_symmetry.transitivity import decide_symmetry

        space = self.space
        with progress("symmetry"):
            return decide_symmetry(space, self.family.symmetries(), self.budget, Names(self.family))

    def condition(self, name: str) -> Condition:
        if name == "C1":
            return self._constants
        return self.symmetry.condition if name == "C2" else Condition("holds", "its constant has a witness")

    @cached_property
    def c2_search(self) -> MinimumSearch:
        from klp_exact.conditions.c4_bounded_basis import search_c2

        return search_c2(self.space, self.symmetry.generators, self.budget)

    @cached_property
    def c3_search(self) -> MinimumSearch:
        from klp_exact.conditions.c5_perp_basis.least import search_c3

        space, basis = self.space, self.basis_space
        share = _C3_SHARE if basis and "c4" in self.wanted else 1.0
        return search_c3(space, self.symmetry.generators, (basis or space).matrix, self.budget, share)

    @cached_property
    def c4_search(self) -> DecoderSearch | None:
        """It needs the search for c3, whose short relations are its moves."""
        from klp_exact.conditions.c5_perp_basis.merging import merge
        from klp_exact.conditions.decoders import DecoderSearch
        from klp_exact.search.short_basis import MAX_BITS_LENGTH

        if (basis := self.basis_space) is None:
            return None
        symmetries = self.symmetry.generators if basis.size <= MAX_BITS_LENGTH else ()
        search = DecoderSearch(basis, symmetries, self.c3_search.best.basis, merge)
        search.run(self.budget)
        return search

    def _search(self, name: str) -> Bounds:
        if name == "c4":
            return _decoder_bounds(self.c4_search) if self.c4_search else Bounds()
        return _minimum_bounds(self.c2_search, "V") if name == "c2" else _minimum_bounds(self.c3_search, "V⊥")

    def _witness(self, name: str) -> Any:
        if name == "c1":
            return partial(c1_witness, self.space, self.c1)
        if name == "c4":
            return self.c4_search and self.c4_search.best
        return (self.c2_search if name == "c2" else self.c3_search).best.basis
