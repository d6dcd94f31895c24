"""The upper end of c3 without listing X.

Let Ω′ hold a basis B of the rows and its images under the generators. By induction on the length of a word,
the translates of the relations on Ω′ span V⊥. So a short basis of those relations bounds c3.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd
from typing import NamedTuple

import numpy as np

from klp_exact.conditions.bounds import Bound
from klp_exact.conditions.c5_perp_basis.upper import are_relations, straighten
from klp_exact.conditions.orbits.rows import paid_orbit
from klp_exact.conditions.orbits.spinning import Closure
from klp_exact.conditions.space import Space
from klp_exact.families.orbits.action import Action
from klp_exact.groups.elements import Program
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Indices
from klp_exact.search.budget import Budget
from klp_exact.search.elements import SmallElements
from klp_exact.search.points import Points
from klp_exact.search.short_basis import MAX_BITS_LENGTH, ShortBasis
from klp_exact.search.triangle import MODULUS
from klp_exact.search.vectors import Norm, Vector

_MAX_LISTED_PLACES = 5_000_000


@dataclass(frozen=True)
class OrbitBasis:
    """``vectors`` are a basis of the relations among the rows of Ω′, and have ℓ1 norm at most ``upper``."""

    upper: int
    #: Group elements, numbered after the generators: (a, b) is a after b, and ~a is the inverse of a.
    elements: Sequence[tuple[int, int]]
    #: words[i − 1] = (element, earlier row) gives row i. The closure's words come first.
    words: Sequence[tuple[int, int]]
    vectors: Sequence[Vector]
    #: A prime modulo which the vectors are independent; None if each has a row of its own.
    modulus: int | None
    #: The rows from low to high. Where the vectors are cubes, nearly all have different highest rows.
    order: Sequence[int]

    @classmethod
    def of(cls, best: ShortBasis, words: Sequence[tuple[int, int]]) -> "OrbitBasis":
        return cls(best.upper, (), words, best.basis, best.modulus, range(best.length))

    def bound(self, action: Action) -> Bound:
        # Points with equal rows differ by vectors of norm 2.
        value = max(self.upper, 2) if action.has_equal_rows else self.upper
        return Bound(value, "a basis of the relations among a few rows", self, checkable=True)


def _own_relations(rows: Block, names: Sequence[int]) -> list[Vector] | None:
    """A basis of the relations among the rows, if it is plainly independent modulo the cubes' prime."""
    space = Space(rows)
    others = np.delete(np.arange(space.size), space.points)
    relations = blocks.sparse_rows(space.relations(others))
    divisors = [gcd(*relation.values()) for relation in relations]
    if any(v[x] // d % MODULUS == 0 for x, v, d in zip(others.tolist(), relations, divisors, strict=True)):
        return None
    return [
        {names[x]: value // d for x, value in v.items()} for v, d in zip(relations, divisors, strict=True)
    ]


def basis_of_cubes(closure: Closure, lower: int, upper: float, budget: Budget) -> OrbitBasis | None:
    """Grow Ω by cubes until they span its relations. Solve for any that they miss among low points."""
    generators, points = closure.action.generators, Points.of_rows(closure.rows)
    small = SmallElements.of_labels(generators, budget)
    found = straighten(points, small, len(closure.basis), lower, upper, budget)
    if found is None or not are_relations(found.vectors, lambda rows: points.rows(found.points[rows])):
        return None
    vectors = blocks.sparse_rows(found.vectors)
    if len(found.free) > len(closure.basis):
        rest = _own_relations(points.rows(found.points[found.free]), found.free.tolist())
        if rest is None:
            return None
        vectors += rest
    program, words = Program(len(generators)), list(closure.words)
    made = [points.words[x - points.given] for x in found.points[points.given :].tolist()]
    makers = np.searchsorted(found.points, [maker for _, maker in made]).tolist()
    words += zip((program.number(small.elements[element]) for element, _ in made), makers, strict=True)
    longest, order = max(map(Norm.SUM.of, vectors)), np.argsort(found.heights, kind="stable")
    return OrbitBasis(longest, program.steps, words, vectors, MODULUS, order.tolist())


class Listing(NamedTuple):
    """All the distinct rows, with those of Ω first; how each generator permutes them; and their words."""

    rows: Block
    symmetries: list[Indices]
    words: list[tuple[int, int]]


def listing(closure: Closure, budget: Budget) -> Listing | None:
    most = min(MAX_BITS_LENGTH, _MAX_LISTED_PLACES // len(closure.action.row))
    if (listed := paid_orbit(closure.action, most, budget)) is None:
        return None
    images = [onto.tolist() for onto in listed.symmetries]
    order, words = [0], list(closure.words)
    for generator, earlier in words:
        order.append(images[generator][order[earlier]])
    seen = set(order)
    for earlier, x in enumerate(order):
        for generator, onto in enumerate(images):
            if onto[x] not in seen:
                seen.add(onto[x])
                order.append(onto[x])
                words.append((generator, earlier))
    numbers = np.argsort(order)
    return Listing(listed.rows[order], [numbers[onto[order]] for onto in listed.symmetries], words)
