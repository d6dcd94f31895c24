"""The paper's slips. proofs/errata.md explains each, with its repair."""

from collections.abc import Callable
from copy import deepcopy
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import comb

import numpy as np

from klp_exact._support.digits import decimal
from klp_exact.conditions.threshold import threshold
from klp_exact.hand_proofs.steps import Step, Witness
from klp_exact.paper.arrays import missing_pairs
from klp_exact.paper.objects import Array, PaperObjects, written

Search = Callable[[PaperObjects], Witness | None]


def _gamma_outside_V(paper: PaperObjects) -> Witness | None:
    if paper.dim_V == len(paper.X):
        return None
    gamma = paper.gamma[:, :1]
    joint = paper.rank_with_V(gamma)
    support = paper.X[np.flatnonzero(gamma)].tolist()
    found = {
        "b": written(paper.F_prime[0]),
        "support": support,
        "dim_V": paper.dim_V,
        "rank_with_gamma": joint,
    }
    return found if joint > paper.dim_V else None


def _zero_multiplier(paper: PaperObjects) -> Witness | None:
    """With m = 0, the decoders γ = 0 have bound c4 = 0, and so Lemma 2 promises c3 = 0."""
    dimension = len(paper.X) - paper.dim_V
    return {"m": 0, "c4": 0, "c3": 0, "dim_V_perp": dimension} if dimension else None


def _consecutive_positions(paper: PaperObjects) -> Witness | None:
    if tuple(paper.parameters.values()) != (2, 2, 2, 2):
        return None
    # In a block of two, every set of positions is consecutive.
    for columns in combinations(range(4), 2):
        if missing := missing_pairs(paper.example, columns):
            return {"columns": [i + 1 for i in columns], "missing": missing}
    return None


def _partitions(paper: PaperObjects) -> Witness | None:
    partitions = len({tuple(sorted(depths)) for depths in paper.depths})
    return {"size_S": len(paper.S), "partitions": partitions} if partitions != len(paper.S) else None


def _too_few_columns(paper: PaperObjects) -> Witness | None:
    first_columns = paper.X[:, :: paper.r]
    distinct, needed = len(set(map(tuple, first_columns.tolist()))), paper.q**paper.t
    found = {"columns": first_columns.shape[1], "distinct_rows": distinct, "tuples_needed": needed}
    return found if distinct < needed else None


def _large_threshold(paper: PaperObjects) -> Witness | None:
    ceiling = threshold(paper.dim_V, paper.c2, paper.c3) or 0
    found = {"C": 1, "threshold": decimal(ceiling), "size_X": len(paper.X)}
    return found if 2 * ceiling > len(paper.X) else None


def _has_strength_3(rows: Array) -> bool:
    """A binary array does when the signs in any one, two or three distinct columns multiply to mean 0."""
    signs = 1 - 2 * rows
    i, j, k = np.array(list(combinations(range(rows.shape[1]), 3))).T
    products = (signs, signs[:, i] * signs[:, j], signs[:, i] * signs[:, k], signs[:, j] * signs[:, k])
    return not any(p.sum(axis=0).any() for p in (*products, products[1] * signs[:, k]))


@cache
def _odd_strength() -> Witness | None:
    """The affine functions on F_2^m are 2n rows for n = 2^m, and (2cn/3)³ ≤ (2n)² forces c³ ≤ 27/(2n)."""
    lengths, sizes, cubes = (4, 8, 16, 32), [], []
    for n in lengths:
        rows = np.array([[((a & x).bit_count() + b) % 2 for x in range(n)] for a in range(n) for b in (0, 1)])
        if not _has_strength_3(rows):
            return None
        sizes.append(len(rows))
        cubes.append(str(len(rows) ** 2 * Fraction(3, 2 * n) ** 3))
    instance = {"q": 2, "n": lengths[-1], "r": 1, "t": 3}
    return {"instance": instance, "n": list(lengths), "rows": sizes, "c_cubed_at_most": cubes}


@cache
def _factor_over_rao() -> Witness | None:
    """At t = n and r = 1 an array has at least q^n rows, which passes Rao's bound by (5/4)^n for q = 5."""
    lengths = (10, 20, 40, 80)
    factors = [5**n // sum(comb(n, i) * 4**i for i in range(n // 2 + 1)) for n in lengths]
    if any(factor < Fraction(5, 4) ** n for n, factor in zip(lengths, factors, strict=True)):
        return None
    instance = {"q": 5, "n": lengths[-1], "r": 1, "t": lengths[-1]}
    return {"instance": instance, "n": list(lengths), "factor_at_least": list(map(decimal, factors))}


def _asymptotic_slip(id: str, statement: str, witness: Witness | None) -> Step:
    """No one instance refutes it, so the witness is the start of a sequence that does."""
    return Step(id, statement, "refuted" if witness else "checked", deepcopy(witness))


@cache
def _small_instances() -> list[PaperObjects]:
    """The binary instances with |X| ≤ 16, by |X| and then by (n, r, t)."""
    grid = sorted((n * r, n, r, t) for n, r, t in product(range(1, 5), repeat=3) if t <= n * r <= 4)
    return [PaperObjects(2, n, r, t) for _, n, r, t in grid]


def _slip(paper: PaperObjects, id: str, statement: str, search: Search) -> Step:
    for instance in (paper, *_small_instances()):
        if (witness := search(instance)) is not None:
            return Step(id, statement, "refuted", {"instance": dict(instance.parameters), **witness})
    return Step(id, statement, "checked", None)


def errata(paper: PaperObjects) -> tuple[Step, ...]:
    """Each slip, with a witness on this instance or else on the smallest that has one."""
    return (
        _slip(paper, "gamma-basis", "The decoders γ_a are a basis of V.", _gamma_outside_V),
        _slip(paper, "zero-multiplier", "Lemma 2 holds for every integer m, even 0.", _zero_multiplier),
        _slip(paper, "first-positions", "S may take any t_i consecutive positions.", _consecutive_positions),
        Step("union", "S′ is printed as a union of sets, for the family of those sets.", "misprint", None),
        _slip(paper, "partitions", "|S| counts partitions of t.", _partitions),
        _slip(
            paper, "strength-above-n", "The first columns have strength t, even if t > n.", _too_few_columns
        ),
        _slip(paper, "large-threshold", "Some N always meets the KLP theorem's bound.", _large_threshold),
        Step("misprints", "r blocks of size n; t_r for t_n; F for F′ in Lemma 4.", "misprint", None),
        _asymptotic_slip(
            "odd-strength", "N ≥ (cqn/t)^(t/2) for one c > 0, even if t is odd.", _odd_strength()
        ),
        _asymptotic_slip(
            "rao-factor", "Some array is within a polynomial factor of Rao's bound.", _factor_over_rao()
        ),
    )
