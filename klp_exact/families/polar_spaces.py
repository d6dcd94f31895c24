"""Designs in polar spaces: isotropic k-subspaces, and the indicators of containing a t-subspace."""

from collections.abc import Iterable
from functools import partial
from typing import Any, ClassVar

import numpy as np

from klp_exact.families.base import Formulas
from klp_exact.families.grassmannian import SpaceFamily, SubspaceFamily
from klp_exact.families.parts.incidence import Listing
from klp_exact.families.parts.window import c1_divisor, window_formulas
from klp_exact.geometry.classical import KINDS, PolarSpace
from klp_exact.geometry.field import Field
from klp_exact.geometry.generators import LinearMap
from klp_exact.geometry.spaces import Subspace


class PolarFamily(SpaceFamily):
    """The isotropic k-subspaces of a polar space of rank n against its t-subspaces. Make one with `polar`."""

    name: ClassVar[str] = "polar"
    _summary = "designs in polar spaces"
    _meanings: ClassVar = {"kind": "the kind of polar space", **SubspaceFamily._meanings, "n": "the rank"}
    _words: ClassVar = {"kind": tuple(KINDS)}
    _noun = "isotropic {}-spaces"

    def __init__(self, kind: str, q: int, n: int, k: int, t: int) -> None:
        self._space = space = PolarSpace(kind, Field(q), n)
        self.kind = space.kind
        super().__init__(space.field, space.n, k, t, space.dimension)

    def _count(self, what: str, s: int) -> int:
        return self._space.count(what, s)

    def _spaces(self, s: int) -> Listing:
        return self._space.subspaces(s)

    def _maps(self, moves: Iterable[Listing]) -> Iterable[LinearMap]:
        return self._space.isometries(moves)

    def _member(self, point: Any) -> Subspace | None:
        space = super()._member(point)
        return space if space and self._space.is_isotropic(np.array(space)) else None

    def _formulas(self) -> Formulas | None:
        if self.t < self.k and self.n < self.k + self.t:
            return None
        return window_formulas(self.q, self.k, self.t, partial(self._count, "a count of subspaces"))

    def _c1_divisor(self) -> int:
        return c1_divisor(self.q, self.k, self.t, partial(self._count, "a count of subspaces"))


def polar(kind: str, q: int, n: int, k: int, t: int) -> PolarFamily:
    """Make the family of a polar space's k-subspaces, with a function "contains T" for each t-subspace T.

    The subspaces are the totally isotropic or totally singular ones, written and sorted as in `subspaces`.
    ``kind`` is "symplectic", "hyperbolic", "parabolic", "elliptic", "hermitian" (in dimension 2n) or
    "hermitian-odd". q is the order of the field, so a square for the last two, and n is the rank.
    Needs 1 ≤ t ≤ k ≤ n.

    >>> family = polar("hermitian", 4, 2, 2, 1)
    >>> family.size, family.function_count, family.points()[0]
    (27, 45, ((0, 0, 1, 0), (0, 0, 0, 1)))
    """
    return PolarFamily(kind, q, n, k, t)
