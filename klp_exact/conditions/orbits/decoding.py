"""Intervals for c4: of independent functions that the group permutes, and of a product's basis F′."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, lcm

import numpy as np

from klp_exact.conditions.bounds import Bound, Bounds
from klp_exact.conditions.decoders import DecoderSearch
from klp_exact.conditions.minima import inverse_cost
from klp_exact.conditions.orbits.means import LabelOrbit
from klp_exact.conditions.orbits.rows import whole_orbit
from klp_exact.conditions.orbits.spinning import Closure
from klp_exact.conditions.orbits.windows import decoding_rate, points_of
from klp_exact.conditions.space import Space
from klp_exact.conditions.windows.growing import shortest_typed
from klp_exact.families.products.product import ProductFamily
from klp_exact.groups.rows import ListedOrbit
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Indices
from klp_exact.linalg.reduction import Reduction
from klp_exact.linalg.solving import solve_rows
from klp_exact.search.budget import Budget
from klp_exact.search.linear_programs import fits_floats
from klp_exact.search.vectors import Norm, Vector, primitive_rows

_norm = Norm.SUM.of
_MAX_RELATION_POINTS = 3000
_MAX_QUICK_INVERSE = 200
#: Decoders are tried for this many labels of an orbit, and with at most this many entries in all.
_SAMPLE, _SAMPLE_ENTRIES = 500, 3_000_000
_FEW_ORBITS = 4
_MAX_FLOAT_ENTRY = 2**50
_MAX_FLOAT_RANK = 6000


@dataclass(frozen=True)
class OrbitDecoders:
    """A decoder for each orbit of labels, as weights on ``rows``."""

    m: int
    rows: Block
    vectors: Sequence[Vector]

    def bound(self, reason: str) -> Bound:
        return Bound(max(map(_norm, self.vectors)), reason, self, checkable=True)


def c4_of_functions(closure: Closure, orbits: list[LabelOrbit], budget: Budget) -> Bounds:
    """A translate of a decoder is a decoder of the same norm, so each orbit of labels needs only one."""
    m, width = max(closure.smith), closure.rows.shape[1]
    if closure.rows.shape[0] == width:
        # Equal rows may share a weight, but that shortens nothing.
        only = OrbitDecoders(m, closure.rows, _only_decoders(closure, orbits, m)).bound(
            "the only decoders, as the distinct rows are independent"
        )
        return Bounds([replace(only, checkable=False)], [only])
    lower = max(-(-m // max(map(abs, orbit.values))) for orbit in orbits)
    bounds = Bounds([Bound(lower, "the last invariant factor over the height of a function")])
    if fits_floats(closure.rows):
        with budget.share(0.3, at_least=budget.overdraft):
            for orbit in orbits:
                lower = ceil(m * decoding_rate(closure.action, orbit.columns, budget))
                bounds.lower.append(Bound(lower, "a large coefficient of a low function of V"))
        with budget.share(0.3, at_least=budget.overdraft):
            if typed := _typed_decoders(closure, orbits, budget):
                bounds.upper.append(typed.bound("a decoder on a window for each orbit of the functions"))
    if not bounds.upper or (bounds.is_open and width <= _MAX_QUICK_INVERSE):
        samples = [
            _sample(orbit.columns, min(_SAMPLE, _SAMPLE_ENTRIES // width // len(orbits))) for orbit in orbits
        ]
        found = combinations_for(closure, blocks.scale(blocks.identity(width)[np.concatenate(samples)], m))
        norms = blocks.row_norms(found)
        parts = np.split(np.arange(len(norms)), np.cumsum(list(map(len, samples)))[:-1])
        whole = blocks.sparse_rows(found[[part[norms[part].argmin()] for part in parts]])
        bounds.upper.append(
            OrbitDecoders(m, closure.rows, whole).bound("a decoder for each orbit of the functions")
        )
    search = listed = None
    with budget.share(0.4, at_least=budget.overdraft):
        # The listed rows have the same rank, so this much is spent on their inverse at the least.
        if bounds.is_open and budget.allows(width**2 / 20) and (listed := whole_orbit(closure.action)):
            search = _search_listed(listed, budget)
    if search and listed:
        bounds.lower.append(Bound(search.constant.lower, "the search on a list of all the rows", search))
        if search.upper < bounds.best_upper.value:
            best = [dict(search.best.vectors[int(orbit.columns[0])]) for orbit in orbits]
            decoders = OrbitDecoders(search.best.m, listed.rows, best)
            bounds.upper.append(decoders.bound("decoders on a list of all the rows"))
    return bounds


def _typed_decoders(closure: Closure, orbits: list[LabelOrbit], budget: Budget) -> OrbitDecoders | None:
    points, found = points_of(closure, budget), []
    for orbit in orbits:
        # A function that is not 0 on the first row, where the known rows are.
        column = min(closure.action.row.keys() & set(orbit.columns.tolist()))
        if (decoder := shortest_typed(points, column, budget)) is None:
            return None
        found.append(decoder)
    m = lcm(*(decoder.m for decoder in found))
    return OrbitDecoders(m, points.matrix, [decoder.vector(m) for decoder in found])


def _only_decoders(closure: Closure, orbits: list[LabelOrbit], m: int) -> list[Vector]:
    """Where the rows are a square that is invertible."""
    units = blocks.identity(closure.rows.shape[1])[np.array([orbit.columns[0] for orbit in orbits])]
    if closure.reduction.has_large_core or len(orbits) > _FEW_ORBITS:
        return blocks.sparse_rows(combinations_for(closure, blocks.scale(units, m)))
    # A relation of the rows with one unit vector is a decoder, and needs no inverse, which may be dense.
    tall = (blocks.stack([closure.rows, units[[k]]]) for k in range(len(orbits)))
    relations = (blocks.dense(Reduction(blocks.transpose(rows)).kernel())[0].tolist() for rows in tall)
    return [{x: -a * m // last for x, a in enumerate(weights) if a} for *weights, last in relations]


def _sample(labels: Indices, count: int) -> Indices:
    return labels[:: 1 + len(labels) // max(1, count)]


def _search_listed(listed: ListedOrbit, budget: Budget) -> DecoderSearch:
    space, relations = Space(listed.rows), []
    if space.dimension < space.size <= _MAX_RELATION_POINTS:
        budget.spend(inverse_cost(space) + space.size * space.dimension / 10)
        others = np.setdiff1d(np.arange(space.size), space.points)
        relations = blocks.sparse_rows(primitive_rows(space.relations(others)))
    search = DecoderSearch(space, listed.symmetries, relations)
    search.run(budget)
    return search


def c4_of_product(family: ProductFamily, dimension: int) -> Bounds:
    """Invert F′ on the points x^b over ℤ, which also proves the lattice equality.

    The sign (−1)^(non-zero symbols on b's face) is a function of V of height 1. Its coefficient at b is its
    product with the decoder of b, and bounds c4 from below.
    """
    labels = list(family.basis_functions())
    column = {b: j for j, b in enumerate(labels)}
    rows = [
        {column[a]: value for a, value in family.phi_vector(family.padded_point(b)).items()} for b in labels
    ]
    inverse = solve_rows(blocks.from_sparse_rows(rows, len(labels)), blocks.identity(len(labels)))
    if inverse is None or len(labels) != dimension:
        raise ArithmeticError("F′ must be a basis of V, with an integer inverse on the points x^b")
    faces = [{i for i, _ in b} for b in labels]
    lower = max(
        abs(sum(value * (-1) ** len(face & faces[x]) for x, value in decoder.items()))
        for face, decoder in zip(faces, blocks.sparse_rows(inverse), strict=True)
    )
    return Bounds(
        [Bound(lower, "a coefficient of a function of V of height 1")],
        [Bound(int(blocks.row_norms(inverse).max()), "the integer inverse of the basis F′", inverse)],
    )


def combinations_for(closure: Closure, targets: Block) -> Block:
    """An integer X with X·rows = targets, for a few targets in the lattice."""
    proposed = _rounded_solution(closure, targets)
    if proposed is not None and blocks.equal(blocks.multiply(proposed, closure.rows), targets):
        return proposed
    return solve_rows(closure.rows, targets, closure.reduction)


def _rounded_solution(closure: Closure, targets: Block) -> Block | None:
    """Where the spanning rows are independent the solution is unique, so floats can propose it."""
    too_long = max(blocks.largest(closure.rows), blocks.largest(targets)) >= _MAX_FLOAT_ENTRY
    if too_long or not 0 < len(closure.basis) == len(closure.spanning) <= _MAX_FLOAT_RANK:
        return None
    columns = closure.reduction.pivot_columns()
    square = blocks.dense(closure.rows[closure.basis][:, columns]).astype(np.float64)
    try:
        solution = np.linalg.solve(square.T, blocks.dense(targets[:, columns]).T.astype(np.float64))
    except np.linalg.LinAlgError:
        return None
    if not (np.abs(solution) < _MAX_FLOAT_ENTRY).all():
        return None
    rounded = blocks.to_sparse(np.rint(solution.T).astype(np.int64))
    return blocks.spread_columns(rounded, closure.basis, closure.rows.shape[0])
