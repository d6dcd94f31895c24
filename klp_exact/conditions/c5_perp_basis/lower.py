"""Proofs that no basis of V⊥ is shorter: the lower end of c3.

Every basis of V⊥ has a vector that is not orthogonal to a given function f outside V. So it is enough to show
that all such vectors are long. A *dual bound* does so by finding a function of V that is very near to f. A
search for *collisions* lists all the sums of a few rows, since a short relation is two sums that are equal.
"""

from collections.abc import Iterator, Sequence
from math import gcd

import numpy as np

from klp_exact.conditions.c5_perp_basis.merging import merge, one_of_each_kind, products
from klp_exact.conditions.c5_perp_basis.nearest import dual_bound, nearest
from klp_exact.conditions.minima import CollisionProof, DualProof, MinimumSearch
from klp_exact.conditions.space import Space
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.reduction import Reduction
from klp_exact.search.budget import Budget
from klp_exact.search.collisions import CollisionSearch
from klp_exact.search.linear_programs import fits_floats, roundings
from klp_exact.search.vectors import primitive_rows

#: Least squares ranks this many functions, and the best few get a linear program. Both were set by trial.
_CANDIDATES = 300
_PROGRAMS = 3


def annihilator(shorter: Block, budget: Budget) -> Block:
    """Columns that span the functions orthogonal to the given rows: V, and at least one more."""
    rank, length = shorter.shape
    budget.spend(1000 + rank * (100 + length / 4))
    reduction = Reduction(shorter, exhaustive=True)
    rows, columns = reduction.core_shape
    budget.spend(min(rows, columns) * columns**2 / 2)
    functions = blocks.transpose(reduction.kernel())
    # Long entries make every product with these functions a hundred times slower.
    budget.spend(30 * length * functions.shape[1] if blocks.largest(functions) > 2**40 else 0)
    return functions


def try_dual_bounds(space: Space, search: MinimumSearch, factors: Block, budget: Budget) -> None:
    """Look for an integer function outside V that is very near to V. See `DualProof`.

    The candidates are products of two defining functions or of two of the columns ``factors``, and
    functions orthogonal to the shorter vectors. A linear program finds the nearest function of V: for each
    product whose symmetry makes the program small, and then on all of X for the few candidates that least
    squares ranks best.
    """
    if not fits_floats(space.matrix):
        return
    random = np.random.default_rng(len(search.proofs))
    pairs = []
    for functions in [space.matrix] if factors is space.matrix else [space.matrix, factors]:
        with budget.share(0.9):
            pairs.append(products(functions, random, budget))
            _try_merged(space, search, pairs[-1], budget)
        if not search.is_open:
            return
    if not budget.allows(_ranking_cost(space, _CANDIDATES)):
        return
    shorter = blocks.from_sparse_rows(search.best.shorter, space.size)
    for candidates in _candidates(shorter, pairs, random, budget):
        for function in _most_promising(
            space, candidates[:, ~space.contains(candidates)], search.lower, budget
        ):
            if found := nearest(space.basis, function, budget):
                _record(space, search, function, found.numerators, found.denominator)
                vectors = blocks.stack([numerators.T for numerators, _ in roundings(found.vector)])
                search.best.offer(
                    blocks.sparse_rows(primitive_rows(vectors[space.annihilates(vectors)])), budget
                )
            if not search.is_open:
                return


def _try_merged(space: Space, search: MinimumSearch, pairs: Block, budget: Budget) -> None:
    matrix = blocks.to_sparse(space.matrix)
    # With a long inverse, the coefficients of each function of V are found by lifting.
    lifting = space.dimension**2 / 10 if space.has_long_inverse else 0
    for function in one_of_each_kind(matrix, pairs, budget):
        if not search.is_open:
            return
        budget.spend(500 + matrix.nnz / 200 + lifting / 10)
        if space.contains(function[:, None])[0] or not (classes := merge(matrix, function, budget)):
            continue
        points, sums = classes
        found = nearest(blocks.multiply(matrix[points], sums), function[points], budget)
        if found and found.bound > search.lower:
            budget.spend(lifting)
            nearby = blocks.multiply(matrix, blocks.multiply(sums, found.numerators))
            numerators, m = blocks.dense(space.coefficients(nearby)[0]), space.denominator
            common = gcd(blocks.content(numerators), m * found.denominator)
            _record(
                space, search, function, blocks.divide(numerators, common), m * found.denominator // common
            )


def _record(
    space: Space, search: MinimumSearch, function: Dense, numerators: Dense, denominator: int
) -> None:
    """Measure the distance exactly and on all of X, whatever led to the two functions."""
    bound = dual_bound(function, blocks.multiply(space.basis, numerators), denominator)
    if bound > search.lower:
        search.proofs.append(
            DualProof(bound, blocks.sparse_rows(function[None, :])[0], numerators, denominator)
        )


def _candidates(
    shorter: Block, pairs: list[Block], random: np.random.Generator, budget: Budget
) -> Iterator[Dense]:
    if pairs:
        functions = blocks.transpose(blocks.stack(pairs))
        # A function proves at most the norm of any shorter vector that is not orthogonal to it.
        unseen = np.flatnonzero(blocks.row_counts(blocks.transpose(blocks.multiply(shorter, functions))) == 0)
        yield blocks.dense(functions[:, unseen[:_CANDIDATES]])
    yield _orthogonal_functions(shorter, random, budget)


def _ranking_cost(space: Space, candidates: int) -> float:
    return space.size * (space.dimension + candidates) * (10 + space.dimension / 4) / 1000


def _orthogonal_functions(shorter: Block, random: np.random.Generator, budget: Budget) -> Dense:
    functions = annihilator(shorter, budget)
    chosen = blocks.dense(functions[:, np.sort(random.permutation(functions.shape[1])[:_CANDIDATES])])
    return np.asarray(blocks.narrow(chosen[:, np.abs(chosen).max(axis=0) < 2**30]))


def _most_promising(space: Space, candidates: Dense, lower: int, budget: Budget) -> list[Dense]:
    if not candidates.shape[1]:
        return []
    budget.spend(_ranking_cost(space, candidates.shape[1]))
    frame, _ = np.linalg.qr(blocks.dense(space.basis).astype(float))
    residues = candidates - frame @ (frame.T @ candidates)
    # No bound from f passes ‖r‖₁/‖r‖₂² for its residue r. Rounding keeps the choice stable across machines.
    hopes = np.round(np.abs(residues).sum(axis=0) / np.maximum((residues**2).sum(axis=0), 1e-30), 4)
    values, first = np.unique(hopes, return_index=True)
    return [candidates[:, j] for j in first[values > lower][::-1][:_PROGRAMS]]


def try_collisions(
    space: Space, search: MinimumSearch, symmetries: Sequence[Indices], budget: Budget, *, at_most: float
) -> None:
    """Settle one norm after another by meeting in the middle, while a step costs ``at_most`` microseconds."""
    best = search.best
    random = np.random.default_rng(len(search.proofs))
    # Functions outside V that are orthogonal to all shorter vectors. They are slow to find, so they are
    # sought only after a collision.
    functions: Block | None = None
    usable = symmetries
    while search.is_open:
        bound, before = search.lower, best.state
        collisions = CollisionSearch(space.basis, bound, balanced=space.has_constants, symmetries=usable)
        if collisions.cost > at_most or not budget.allows(collisions.cost):
            return
        for vectors in collisions.candidates(random, budget):
            if functions is None:
                shorter = blocks.from_sparse_rows(best.shorter, space.size)
                functions = annihilator(shorter, budget)
                functions = functions[:, np.flatnonzero(~space.contains(functions))]
                # Symmetry may cut the search only if the span of the shorter vectors is invariant.
                if any(blocks.largest(blocks.multiply(shorter, functions[p])) for p in usable):
                    usable = ()
                    break
            budget.spend(vectors.nnz * (1 + functions.shape[1]) / 300)
            outside = vectors[np.flatnonzero(blocks.row_counts(blocks.multiply(vectors, functions)))]
            if outside.shape[0]:
                found = outside[np.flatnonzero(space.annihilates(outside))]
                best.offer(blocks.sparse_rows(found[: 4 * space.size]), budget)
                if best.state == before:
                    return
                functions, usable = None, symmetries
                break
        else:
            # With no collision at all, any function outside V will do, such as a mass off the basis points.
            function = {int(np.delete(np.arange(space.size), space.points)[0]): 1}
            if functions is not None:
                function = blocks.sparse_rows(blocks.transpose(functions[:, [0]]))[0]
            search.proofs.append(CollisionProof(bound + search.step, function))
