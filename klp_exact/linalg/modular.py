"""The Hermite form of a lattice L, by way of its Smith form.

Let L have full rank, and let e be its last invariant factor, so that L contains e·ℤⁿ. Split e into coprime
parts s and D, where s has the primes that divide many factors. Then L is the intersection of two lattices:

- L + s·ℤⁿ, whose Hermite form is an elimination modulo s, which is nearly always a short number;
- L + D·ℤⁿ, which a few congruences describe. They come from solving a square of the rows, and the index that
  the Smith form gives proves that none is missing.

A lattice of lower rank is first cut down to its pivot columns, from which `completion` finds the others.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import islice
from math import factorial, gcd, prod

import numpy as np
from flint import fmpz_mat

from klp_exact._runtime.limits import enforce
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.linalg.completion import completed
from klp_exact.linalg.large_core.elimination import coprime_part, early_rows
from klp_exact.linalg.large_core.howell import hermite_modulo, pivot_rows
from klp_exact.linalg.large_core.lifting import Solver
from klp_exact.linalg.large_core.residues import primes_from
from klp_exact.linalg.pivots import SMALL

# A prime that divides more invariant factors than this is cheaper by elimination than by congruences.
_CONGRUENCES = 8
# Short enough for an elimination in single precision.
_PROFILE_PRIME = 541


def leading_columns(echelon: Dense) -> Indices:
    """The column of each row's first non-zero entry."""
    return np.asarray((echelon != 0).argmax(axis=1)) if echelon.size else np.zeros(0, dtype=np.intp)


def triangular_inverse(triangle: Dense) -> tuple[Dense, int]:
    """(Y, d) with triangle·Y = d·I and d ≥ 1 least, for an upper triangle with a positive diagonal."""
    size = len(triangle)
    inverse: Dense = np.zeros((size, size), dtype=triangle.dtype)
    denominator, top = 1, 1
    headroom = (size + 1) * blocks.largest(triangle)
    for i in reversed(range(size)):
        if top * headroom >= blocks.WORD and inverse.dtype != object:
            inverse, triangle = inverse.astype(object), triangle.astype(object)
        later = i + 1 + triangle[i, i + 1 :].nonzero()[0]
        row = -(triangle[i, later] @ inverse[later, i:])
        row[0] = denominator
        common = gcd(int(triangle[i, i]), *row.tolist())
        if (factor := int(triangle[i, i]) // common) > 1:
            inverse[i + 1 :] *= factor
            denominator, top = denominator * factor, top * factor
        inverse[i, i:] = row // common
        top = max(top, blocks.largest(inverse[i]))
    return inverse, denominator


def large_primes() -> Iterator[int]:
    return primes_from(2**31 - 1)


def modular_hermite(
    matrix: Block, rank: int, smith: Callable[[Block], Mapping[int, int]]
) -> Dense | fmpz_mat:
    """The non-zero rows of the Hermite form, given the rank and a way to find Smith forms.

    A prime only proposes the pivot columns. They are kept if the result is in echelon form.
    """
    if not rank:
        return np.zeros((0, matrix.shape[1]), dtype=np.int64)
    if rank == matrix.shape[1]:
        return full_rank_hermite(matrix, smith(matrix))
    for prime in primes_from(_PROFILE_PRIME):
        # The pivots are often the first columns, or nearly.
        for part in matrix[:, : rank + rank // 16 + 8], matrix:
            if len(places := [(i, j) for i, j, _, _ in islice(pivot_rows(part, prime), rank)]) == rank:
                break
        else:
            continue
        rows, columns = np.array(places).T
        tall, rows = matrix[:, columns], np.sort(rows)
        solver = Solver(blocks.dense(blocks.narrow(tall[rows])))
        triangle = full_rank_hermite(tall, smith(tall), solver)
        form = completed(triangle, blocks.dense(blocks.narrow(matrix[rows])), columns, solver)
        if form is not None:
            return form
    raise AssertionError("only finitely many primes are unlucky")


def full_rank_hermite(matrix: Block, factors: Mapping[int, int], solver: Solver | None = None) -> Dense:
    """The Hermite form of a matrix of full column rank, given its invariant factors with multiplicities.

    ``solver``, if the caller has one, is for a square of the rows.
    """
    if (content := min(factors, default=1)) > 1:
        smaller = {factor // content: times for factor, times in factors.items()}
        return np.asarray(blocks.scale(full_rank_hermite(blocks.divide(matrix, content), smaller), content))
    chain = [factor for factor, times in sorted(factors.items()) for _ in range(times)]
    exponent = chain[-1] if chain else 1
    if exponent == 1:
        return np.eye(len(chain), dtype=np.int64)
    if exponent < SMALL or len(chain) <= _CONGRUENCES:
        return hermite_modulo(matrix, exponent)
    rare = coprime_part(exponent, chain[-_CONGRUENCES - 1])
    if rare == 1:
        return hermite_modulo(matrix, exponent)
    outer = (
        hermite_modulo(matrix, exponent // rare) if rare < exponent else np.eye(len(chain), dtype=np.int64)
    )
    parts = [part for factor in chain[-_CONGRUENCES:] if (part := gcd(factor, rare)) > 1]
    for congruences in _congruences(matrix, rare, len(parts), solver):
        images = blocks.multiply(blocks.compact(outer), congruences).astype(object) % rare
        inner = preimage_hermite(images, images[:0], partial(hermite_modulo, modulus=rare))
        if prod(inner.diagonal().tolist()) == prod(parts):
            break
    return _triangle_product(inner, outer)


def _congruences(matrix: Block, modulus: int, count: int, solver: Solver | None) -> Iterator[Dense]:
    """Ever more columns Y with matrix·Y ≡ 0 modulo ``modulus``, which in the end generate them all."""
    size, random = matrix.shape[1], np.random.default_rng(0)
    if solver is None:
        rows = early_rows(matrix, size) if matrix.shape[0] > size else np.arange(size)
        solver = Solver(blocks.dense(blocks.narrow(matrix[rows])))
    # A small prime is easily missed by chance, and a further column costs less than a second attempt.
    count += 2 if gcd(modulus, factorial(20)) > 1 else 0
    while True:
        solutions, denominator = solver.solve(random.integers(-999, 1000, (size, count)))
        share = denominator // coprime_part(denominator, modulus)
        solutions = solutions.astype(object) % share
        if matrix.shape[0] > size:
            # Keep the combinations of the solutions that the other rows accept as well.
            values = blocks.multiply(matrix, solutions).astype(object)
            accepted, least = triangular_inverse(hermite_modulo(values, share))
            solutions = blocks.multiply(solutions, accepted).astype(object) * (share // least) % share
        yield solutions * modulus // share
        count *= 2


def _triangle_product(inner: Dense, outer: Dense) -> Dense:
    """The Hermite form of the product of two square Hermite forms, where the first has few pivots above 1."""
    tail = np.flatnonzero(inner.diagonal() > 1)
    # A column is a unit vector if it is one in both, and no row of the tail reaches those before it.
    wide = np.union1d(tail, tail[0] + np.flatnonzero(outer.diagonal()[tail[0] :] > 1))
    work = outer[:, wide].astype(object)
    work[tail] = 0
    work += blocks.multiply(inner[:, tail], outer[np.ix_(tail, wide)])
    for k, j in enumerate(wide):
        reduce_by_form(work[:j, k:], work[j, None, k:])
    form = outer.astype(object)
    form[:, wide] = work
    return np.asarray(blocks.narrow(form))


def reduce_by_form(work: Dense, form: Dense) -> None:
    """Bring rows of Python ints into [0, pivot) at each pivot of a Hermite form, in place."""
    leading = leading_columns(form)
    is_unit = form[np.arange(len(form)), leading] == 1
    if is_unit.sum() > _CONGRUENCES:
        # A pivot 1 is alone in its column, so one product applies them all.
        work -= blocks.multiply(work[:, leading[is_unit]], form[is_unit])
        form, leading = form[~is_unit], leading[~is_unit]
    for row, j in zip(form.astype(object), leading, strict=True):
        enforce()
        quotients = work[:, j] // row[j]
        changed = np.ix_(np.flatnonzero(quotients), np.flatnonzero(row))
        work[changed] -= np.outer(quotients[quotients != 0], row[row != 0])


def preimage_hermite(images: Dense, lattice: Dense, hermite: Callable[[Dense], Dense]) -> Dense:
    """The Hermite form of the x with x·images in the lattice, for images with few columns.

    A row of ``images`` that the later ones generate gives a pivot 1. So only the few other rows, the tail, go
    through a Hermite form, which ``hermite`` finds, and which then reduces the rest.
    """
    size, width = images.shape
    tail, unreached = np.zeros(0, dtype=np.intp), np.arange(size)
    while len(unreached):
        tail = np.union1d(tail, unreached[-max(width + 4, len(tail)) :])
        recorded = np.hstack([images[tail], np.eye(len(tail), dtype=np.int64)])
        form = hermite(
            np.vstack([blocks.spread_columns(lattice, np.arange(width), width + len(tail)), recorded])
        )
        head = np.delete(np.arange(size), tail)
        work = np.hstack([images[head].astype(object), np.zeros((len(head), len(tail)), dtype=object)])
        reduce_by_form(work, form)
        unreached = head[blocks.row_counts(work[:, :width]) > 0]
        relations = form[leading_columns(form) >= width, width:]
        if len(unreached):
            leading = leading_columns(relations)
            tail = np.delete(tail, leading[relations[np.arange(len(leading)), leading] == 1])
    rows = blocks.spread_columns(blocks.stack([work[:, width:], relations]), tail, size)
    rows[np.arange(len(head)), head] = 1
    return np.asarray(rows[np.argsort(np.append(head, tail[leading_columns(relations)]))])
