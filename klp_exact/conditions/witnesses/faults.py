"""The checks of a basis and of decoders. Each test yields its first fault, and the earliest is reported."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from klp_exact._support.arguments import integer
from klp_exact._support.digits import brief
from klp_exact.conditions.results import Decoders
from klp_exact.conditions.routes.limits import check_fits
from klp_exact.conditions.space import Space
from klp_exact.conditions.witnesses.given_vectors import as_rows
from klp_exact.conditions.witnesses.result import WitnessCheck
from klp_exact.errors import InputError
from klp_exact.families.base import Family, check_family
from klp_exact.families.labels import are_numbered, basis_labels, function_text, point_text, vector_text
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block
from klp_exact.linalg.reduction import Reduction
from klp_exact.search.vectors import Norm

#: A matrix with a row for each vector, or a sequence of lists or of dicts keyed by point or row number.
VectorsLike: TypeAlias = Any
#: How a sentence calls the vector with this number.
Naming = Callable[[int], str]
_numbered: Naming = "vector {}".format


def check_perp_basis(family: Family, vectors: VectorsLike, *, bound: int | None = None) -> WitnessCheck:
    """Whether integer vectors are a basis of V⊥ over ℚ, each of ℓ1 norm at most ``bound``.

    >>> from klp_exact.families import oa
    >>> check_perp_basis(oa(2, 2, 1), [[1, -1, -1, 1]], bound=4)
    yes: a basis of V⊥ with 1 vector(s) and ℓ1 norm at most 4
    """
    bound, space = _checked_bound(bound), _space(family)
    rows = as_rows(family, vectors, "vectors")
    faults = []
    for i in np.flatnonzero(~space.annihilates(rows))[:1].tolist():
        a, value = min(blocks.sparse_rows(blocks.multiply(rows[i : i + 1], space.matrix))[0].items())
        function = function_text(family.functions()[a])
        reason = f"vector {i} is not in V⊥: its pairing with the function {function} is {brief(value)}"
        faults.append(WitnessCheck(reason, "not_in_V_perp", i, {"function": a, "pairing": value}))
    faults += too_long(family, rows, Norm.SUM, bound, _numbered)
    return _basis_verdict(rows, faults, "V⊥", space.size - space.dimension, Norm.SUM, _numbered)


def check_basis(family: Family, functions: VectorsLike, *, bound: int | None = None) -> WitnessCheck:
    """Whether integer functions, one to a row, are a basis of V over ℚ, each of ℓ∞ norm at most ``bound``.

    >>> from klp_exact.families import oa
    >>> check_basis(oa(2, 2, 1), [[1, 1, 1, 1], [0, 0, 1, 1], [1, 1, 0, 0]])
    no: vector 2 is a linear combination of the earlier ones
    """
    bound, space = _checked_bound(bound), _space(family)
    return in_space_verdict(family, space, as_rows(family, functions, "functions"), bound)


def check_decoders(
    family: Family,
    decoders: VectorsLike,
    *,
    m: int | None = None,
    bound: int | None = None,
    basis: VectorsLike | None = None,
) -> WitnessCheck:
    """Whether Σ_x γ_a(x) φ_b(x) is m ≠ 0 for a = b and 0 otherwise, with each ℓ1 norm at most ``bound``.

    The φ_b are the rows of ``basis``; by default the columns of ``family.basis_matrix()``, or else the
    defining functions. Without ``m``, the first decoder sets it. ``decoders`` may be the witness of c4.

    >>> from klp_exact.families import oa
    >>> family = oa(2, 2, 1)
    >>> check_decoders(family, [family.gamma(b) for b in family.basis_functions()])
    yes: 3 decoder(s) with m = 1 and ℓ1 norm at most 2
    """
    m, bound = None if m is None else integer("m", m), _checked_bound(bound)
    functions, labels = _decoded_basis(family, basis)
    if isinstance(decoders, Decoders):
        m = decoders.m if m is None else m
        rows = as_rows(family, decoders.vectors, "decoders", numbered=True)
    else:
        rows = as_rows(family, decoders, "decoders")
    count, needed = rows.shape[0], functions.shape[1]
    if m is None:
        m = int(blocks.multiply(rows[:1], functions)[0, 0]) if count and needed else 1
    if m == 0:
        first = f"the decoder of {labels(0)} must pair with that function" if needed else "decoders must pair"
        return WitnessCheck(f"m is 0, but {first} to m ≠ 0", "zero_m", 0, {"m": 0})
    faults = [
        *wrong_pairing(rows[:needed], functions, m, labels),
        *too_long(family, rows[:needed], Norm.SUM, bound, lambda i: f"the decoder of {labels(i)}"),
    ]
    if count > needed:
        reason = f"vector {needed} is one too many: the basis has {needed} function(s)"
        faults.append(WitnessCheck(reason, "too_many", needed, {"needed": needed}))
    if count < needed:
        faults += _too_few(count, needed, f"; the function {labels(count)} has no decoder")
    norm = largest_norm(rows, Norm.SUM)
    reason = f"{count} decoder(s) with m = {brief(m)} and ℓ1 norm at most {brief(norm)}"
    return _earliest(faults, WitnessCheck(reason, values={"norm": norm, "m": m}))


def wrong_pairing(decoders: Block, functions: Block, m: int, labels: Naming) -> Iterator[WitnessCheck]:
    """The first pair of a row of ``decoders`` and a column of ``functions`` that does not give m·δ_ab."""
    for a, row in enumerate(blocks.sparse_rows(blocks.multiply(decoders, functions))):
        if row != {a: m}:
            b = min(b for b in {a, *row} if row.get(b, 0) != m * (b == a))
            values = {"function": b, "pairing": row.get(b, 0), "expected": m * (b == a)}
            reason = (
                f"the decoder of {labels(a)} pairs with the function {labels(b)} to "
                f"{brief(values['pairing'])}, not {brief(values['expected'])}"
            )
            yield WitnessCheck(reason, "pairing", a, values)
            return


def naming(labels: Sequence[Hashable]) -> Naming:
    return lambda a: function_text(labels[a])


def _checked_bound(bound: int | None) -> int | None:
    return None if bound is None else integer("bound", bound, at_least=0)


def _space(family: Family) -> Space:
    check_family(family)
    check_fits(family)
    return Space(family.matrix())


def _decoded_basis(family: Family, basis: Any) -> tuple[Block, Naming]:
    space = _space(family)
    labels: Naming
    if basis is not None:
        name, rows, labels = "basis", as_rows(family, basis, "basis"), "basis[{}]".format
    elif (own := family.basis_matrix()) is not None:
        name, rows = f"the basis_matrix() of {family}", blocks.transpose(own)
        labels = naming(basis_labels(family))
    elif space.dimension == space.matrix.shape[1]:
        return space.matrix, naming(family.functions())
    else:
        raise InputError(
            f"basis must be given: the {space.matrix.shape[1]} defining functions of {family} are dependent, "
            f"with rank {space.dimension}"
        )
    verdict = in_space_verdict(family, space, rows, None)
    if not verdict:
        raise InputError(f"{name} must be a basis of V, but {verdict.reason}")
    return blocks.transpose(rows), labels


def in_space_verdict(
    family: Family, space: Space, rows: Block, bound: int | None, called: Naming = _numbered
) -> WitnessCheck:
    """Whether the rows are a basis of V within the bound."""
    faults = []
    for i in np.flatnonzero(~space.contains(blocks.transpose(rows)))[:1].tolist():
        relation = space.perp_vector(blocks.dense(rows[i : i + 1]).T) or {}
        reason = f"{called(i)} is not in V: it is not orthogonal to {vector_text(relation, family.points())}"
        faults.append(WitnessCheck(f"{reason}, which lies in V⊥", "not_in_V", i))
    faults += too_long(family, rows, Norm.MAX, bound, called)
    return _basis_verdict(rows, faults, "V", space.dimension, Norm.MAX, called)


def _basis_verdict(
    rows: Block, faults: list[WitnessCheck], name: str, dimension: int, norm: Norm, called: Naming
) -> WitnessCheck:
    count = rows.shape[0]
    faults = [*faults, *_too_few(count, dimension)]
    faults += _dependent(rows[: min([count, *(fault.index or 0 for fault in faults)])], called)
    largest = largest_norm(rows, norm)
    reason = f"a basis of {name} with {count} vector(s) and {norm.value} norm at most {brief(largest)}"
    return _earliest(faults, WitnessCheck(reason, values={"norm": largest}))


def largest_norm(rows: Block, norm: Norm) -> int:
    return max(map(norm.of, blocks.sparse_rows(rows)), default=0)


def too_long(
    family: Family, rows: Block, norm: Norm, bound: int | None, called: Naming
) -> Iterator[WitnessCheck]:
    """The first row whose norm passes the bound."""
    if bound is None:
        return
    for i, row in enumerate(blocks.sparse_rows(rows)):
        if (length := norm.of(row)) > bound:
            reason = f"{called(i)} has {norm.value} norm {brief(length)}, above the bound {brief(bound)}"
            if row and norm is Norm.MAX and not are_numbered(points := family.points()):
                x = min(x for x, value in row.items() if abs(value) == length)
                reason += f", at the point {point_text(points[x])}"
            yield WitnessCheck(reason, "too_long", i, {"norm": length, "bound": bound})
            return


def _too_few(count: int, needed: int, remark: str = "") -> Iterator[WitnessCheck]:
    if count < needed:
        reason = f"there are too few vectors: {count} of {needed}{remark}"
        yield WitnessCheck(reason, "too_few", count, {"needed": needed})


def _dependent(rows: Block, called: Naming) -> Iterator[WitnessCheck]:
    def ends_dependent_list(i: int) -> bool:
        return Reduction(rows[: i + 1]).rank <= i

    # Vectors that each end at a different point are triangular, which spares the elimination.
    count, entries = rows.shape[0], blocks.sparse_rows(rows)
    if len({max(row) for row in entries if row}) < count and ends_dependent_list(count - 1):
        i = bisect_left(range(count - 1), True, key=ends_dependent_list)
        what = "a linear combination of the earlier ones" if entries[i] else "zero"
        yield WitnessCheck(f"{called(i)} is {what}", "dependent", i)


def _earliest(faults: list[WitnessCheck], success: WitnessCheck) -> WitnessCheck:
    return min(faults, key=lambda fault: fault.index or 0, default=success)
