"""Evidence for the lower ends of c2, c3 and c4, cut down to what a checker can repeat."""

from collections.abc import Callable
from contextlib import suppress
from math import ceil, comb, gcd, prod

import numpy as np

from klp_exact._support.digits import decimal
from klp_exact.certificates.encoding import Draft, Json, function_json, interval_json, vectors_json
from klp_exact.conditions.bounds import Bounds
from klp_exact.conditions.decoders import DecoderSearch
from klp_exact.conditions.minima import CollisionProof, DualProof, EnumerationProof
from klp_exact.conditions.results import Constant, vector_json
from klp_exact.conditions.solver import solver_for
from klp_exact.conditions.space import Space
from klp_exact.errors import InputError, LimitError
from klp_exact.families.base import Family, has_proven_forms
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense
from klp_exact.linalg.native import lll, solve_square
from klp_exact.linalg.solving import solve_rows
from klp_exact.search.budget import Budget
from klp_exact.search.vectors import Norm, Vector

_MAX_TABLE = 1_500_000
_MAX_STEPS = 40_000_000
_MAX_LISTED = 2_500_000


def claim_bounds(draft: Draft, family: Family, name: str, lower: int, upper: int, found: Bounds) -> None:
    """Claim what the evidence proves. A note names what the search or a formula of `analyze` adds to it."""
    draft.claims[name] = interval_json(lower, upper)
    best = searched = _narrowed(lower, upper, found)
    with suppress(InputError, LimitError):
        if lower < upper and has_proven_forms(family):
            best = _narrowed(*searched, solver_for(family, "structured", Budget(0)).bounds(name))
    within = f"only within {Constant(lower, upper)}"
    if best != searched:
        why = f"`klp analyze` gives {Constant(*best)} with a formula, for which the file has no evidence"
        draft.notes.append(f"{name} is certified {within}: {why}.")
    elif searched != (lower, upper):
        why = f"the search gives {Constant(*searched)}, but a checker cannot repeat it"
        draft.notes.append(f"{name} is certified {within}: {why}.")
    elif lower < upper:
        draft.notes.append(f"{name} is known {within}; a larger budget may narrow it.")
        if name == "c3" and upper > 2 * lower and draft.evidence["kind"] == "orbit":
            draft.notes.append("`klp analyze` may narrow c3 further, by proofs that a checker cannot repeat.")


def _narrowed(lower: int, upper: int, found: Bounds) -> tuple[int, int]:
    return max([lower, *(b.value for b in found.lower)]), min([upper, *(b.value for b in found.upper)])


def in_columns(space: Space, coefficients: Block, denominator: int) -> list[Json]:
    """Functions of V, from their columns of coefficients over ``space.basis``."""
    rows = blocks.spread_columns(blocks.transpose(coefficients), space.columns, space.matrix.shape[1])
    return [function_json(row, denominator) for row in blocks.sparse_rows(rows)]


def lower_evidence(space: Space, bounds: Bounds, norm: Norm) -> tuple[int, Json]:
    """The best lower bound that can be certified, and its evidence: a dual bound, a search or a box."""
    options: list[tuple[int, Json]] = [(1, {})]
    kinds = (DualProof, CollisionProof, EnumerationProof)
    proofs = [bound.proof for bound in bounds.lower if isinstance(bound.proof, kinds)]
    proofs.sort(key=lambda proof: -proof.bound)
    if dual := next((proof for proof in proofs if isinstance(proof, DualProof)), None):
        (inside,) = in_columns(space, dual.numerators, dual.denominator)
        options.append((dual.bound, {"dual": {"outside": vector_json(dual.function), "inside": inside}}))
    for proof in proofs:
        if isinstance(proof, CollisionProof):
            options.append(_search(space, proof.bound, proof.function))
        elif isinstance(proof, EnumerationProof):
            rows = proof.basis.rows
            duals = blocks.sparse_rows(solve_rows(blocks.transpose(rows), blocks.identity(len(rows))))
            options.append(_box(proof, duals, norm))
            if norm is Norm.SUM:
                options.append(_search(space, proof.bound, duals[-1]))
    step = 2 if norm is Norm.SUM and space.has_constants else 1
    rounded = [(bound + -bound % step, evidence) for bound, evidence in options]
    bound, evidence = max(rounded, key=lambda option: option[0])
    return min(bound, bounds.best_upper.value), evidence


def _largest(fits: Callable[[int], bool], top: int) -> int:
    low = 1
    while low < top:
        middle = (low + top + 1) // 2
        low, top = (middle, top) if fits(middle) else (low, middle - 1)
    return low


def _search(space: Space, proven: int, function: Vector) -> tuple[int, Json]:
    def fits(bound: int) -> bool:
        half, items = (
            ((bound - 1) // 2, space.size) if space.has_constants else (bound // 2, 2 * space.size + 1)
        )
        table = comb(items + half - 1, half)
        return table <= _MAX_TABLE and 2 * (8 + half) * table <= _MAX_STEPS

    bound = _largest(fits, min(proven, 1000))
    return bound, {"search": {"outside": vector_json(function), "bound": decimal(bound)}}


def _box(proof: EnumerationProof, integer_duals: list[Vector], norm: Norm) -> tuple[int, Json]:
    rows, inner = proof.basis.rows, proof.basis.inner
    numerators, denominator = solve_square(blocks.multiply(rows, blocks.transpose(rows)), rows)
    short_duals = blocks.sparse_rows(numerators)
    weight = 10 + 2 * rows.size * (1 + blocks.largest(rows).bit_length() // 256)

    def fits(bound: int) -> bool:
        radii = [(bound - 1) * norm.dual.of(vector) // denominator for vector in short_duals]
        return not any(radii[inner:]) or weight * prod(2 * radius + 1 for radius in radii) <= _MAX_STEPS

    bound = _largest(fits, proof.bound)
    box = {
        "bound": decimal(bound),
        "basis": vectors_json(blocks.sparse_rows(rows)),
        "inner": inner,
        "integer_duals": vectors_json(integer_duals),
        "short_duals": vectors_json(short_duals),
        "denominator": decimal(denominator),
    }
    return bound, {"box": box}


def decoding_evidence(space: Space, search: DecoderSearch) -> tuple[int, Json]:
    """The best lower bound on c4 that can be certified: from the coefficients alone, or with ``cosets``."""
    least_m, rate = search.least_m, search.proof.rate
    plain, proven = ceil(least_m * rate), search.constant.lower
    if proven <= plain:
        return plain, {}

    def starts(bound: int) -> list[Vector]:
        """A decoder for each m that the coefficients do not rule out."""
        return [search.shortest[m] for m in range(least_m, (bound - 1) // rate + 1, least_m)]

    basis = lll(space.perp_lattice) if space.size > space.dimension else np.zeros((0, space.size), np.int64)
    orthogonal = _orthogonalised(basis)

    def fits(bound: int) -> bool:
        vectors = blocks.dense(blocks.from_sparse_rows(starts(bound), space.size))
        return _cosets_fit(vectors, basis, orthogonal, bound)

    if (bound := proven if fits(proven) else _largest(fits, proven - 1)) <= plain:
        return plain, {}
    duals = solve_rows(blocks.transpose(basis), blocks.identity(len(basis))) if len(basis) else basis
    matrices = {"basis": basis, "duals": duals, "slabs": orthogonal}
    cosets = {key: vectors_json(blocks.sparse_rows(rows)) for key, rows in matrices.items()}
    return bound, {"cosets": {"bound": decimal(bound), "starts": vectors_json(starts(bound)), **cosets}}


def _orthogonalised(basis: Dense) -> Dense:
    """The Gram–Schmidt vectors of the rows, each scaled to a primitive integer vector."""
    orthogonal = basis.astype(object)
    for k, direction in enumerate(orthogonal):
        for earlier in orthogonal[:k]:
            direction[:] = earlier.dot(earlier) * direction - earlier.dot(direction) * earlier
            direction //= gcd(*direction)
    return orthogonal


def _cosets_fit(vectors: Dense, basis: Dense, orthogonal: Dense, bound: int) -> bool:
    """Whether the checker's search of the cosets stays within its limits.

    For each Gram–Schmidt vector S, it lists the v with |⟨v, S⟩| ≤ (bound − 1)·‖S‖∞. We make the same lists.
    """
    steps = 0
    for row, direction in zip(basis[::-1, None], orthogonal[::-1, :, None], strict=True):
        reach, step = (bound - 1) * blocks.largest(direction), int(blocks.multiply(row, direction)[0, 0])
        words = 1 + max(reach, step).bit_length() // 256
        most = len(vectors) * (2 * reach // step + 1)
        if 4 * words * most > 2 * _MAX_LISTED:
            return False
        offsets = blocks.multiply(vectors, direction)[:, 0].astype(object)
        lowest = -((reach + offsets) // step)
        counts = ((reach - offsets) // step + 1 - lowest).astype(np.intp)
        entries = int(counts.sum()) * vectors.shape[1]
        steps += words**2 * (20 * most + 4 * entries + 3 * vectors.size)
        if steps > _MAX_STEPS or entries > _MAX_LISTED:
            return False
        parents = np.repeat(np.arange(len(vectors)), counts)
        factors = (lowest - (np.cumsum(counts) - counts))[parents] + np.arange(len(parents))
        vectors = blocks.subtract(vectors[parents], blocks.multiply(blocks.narrow(-factors[:, None]), row))
    return True
