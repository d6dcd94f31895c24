"""The steps about arrays: the example, averaging, the count of S, and the estimates for Theorem 1."""

from collections import Counter
from collections.abc import Sequence
from itertools import product

import numpy as np

from klp_exact._support.digits import decimal
from klp_exact._support.enclosures import e_bounds
from klp_exact.conditions.threshold import threshold
from klp_exact.hand_proofs.steps import Witness, require
from klp_exact.paper import symbolic
from klp_exact.paper.objects import Domain, PaperObjects
from klp_exact.paper.symbolic import links_witness

_POWERS = "x^y grows with x > 0 for y > 0, and with y for x ≥ 1"


def missing_pairs(rows: Sequence[Sequence[int]], columns: Domain) -> list[list[int]]:
    """The binary tuples that no row shows in these columns."""
    seen = {tuple(row[i] for i in columns) for row in rows}
    return [list(pair) for pair in product((0, 1), repeat=len(columns)) if pair not in seen]


def example(paper: PaperObjects) -> Witness:
    selections = type(paper)(2, 2, 2, 2).S
    for S in selections:
        counts = Counter(tuple(row[i] for i in S) for row in paper.example)
        once = dict.fromkeys(product((0, 1), repeat=2), 1)
        require(counts == once, "each pair occurs once", columns=[i + 1 for i in S])
    missing = missing_pairs(paper.example, (1, 3))
    require(missing == [[0, 1], [1, 0]], "columns 2 and 4 miss 01 and 10", missing=missing)
    return {"balanced": [[i + 1 for i in S] for S in selections], "columns": [2, 4], "missing": missing}


def averaging(paper: PaperObjects) -> Witness:
    """Both sides are linear equations in the indicator of Y, so equal equations settle every Y at once."""
    blocks = paper.X.reshape(len(paper.X), paper.n, paper.r)
    counters: set[bytes] = set()
    for depths in paper.depths:
        subarray = np.hstack([blocks[:, block, :depth] for block, depth in enumerate(depths)])
        shown = np.ravel_multi_index(tuple(subarray.T - 1), (paper.q,) * paper.t)
        counters.update(map(bytes, (np.arange(paper.q**paper.t)[:, None] == shown).astype(np.int8)))
    functions = set(map(bytes, paper.phi_F.T.astype(np.int8, order="C")))
    require(
        counters == functions,
        "the φ_a count exactly the tuples in the subarrays of the definition",
        tuples_not_counted=len(counters - functions),
        other_functions=len(functions - counters),
    )
    require((paper.phi_F.sum(axis=0) * paper.q**paper.t == len(paper.X)).all(), "each φ_a has mean 1/q^t")
    return {"equations": len(functions), "mean": f"1/{paper.q**paper.t}"}


def count_S(paper: PaperObjects) -> Witness:
    size, bound = len(set(paper.S)), paper.value(paper.formulas.size_S_bound)
    found = {"size_S": size, "binomial": bound, "size_F": len(paper.F), "dim_V": paper.dim_V}
    require(size == len(paper.depths), "|S| counts the (t_1, ..., t_n)", tuples=len(paper.depths), **found)
    require(size <= bound, "|S| ≤ C(n+t−1, t)", **found)
    size_F = paper.value(paper.formulas.size_F)
    require(paper.dim_V <= len(paper.F) == size_F, "dim V ≤ |F| = q^t |S|", **found)
    return found


def binomial_bound(paper: PaperObjects) -> Witness:
    n, t, formulas = paper.n, paper.t, paper.formulas
    binomial = paper.value(formulas.size_S_bound)
    require(binomial <= (formulas.base * (n + t) / t) ** t, "C(n+t−1, t) ≤ (e(n+t)/t)^t", binomial=binomial)
    return links_witness(symbolic.binomial_bound(formulas), "induction on k")


def theorem1(paper: PaperObjects) -> Witness:
    formulas = paper.formulas
    q, n, t, power = paper.q, paper.n, paper.t, formulas.exponent
    for name in ("c1", "c2", "c3"):
        checked, used = getattr(paper, name), paper.value(getattr(formulas, name))
        require(checked == used, f"the chain uses the {name} that was checked", checked=checked, used=used)
    theta = threshold(paper.dim_V, paper.c2, paper.c3) or 0
    rows = 2 * theta + paper.c1
    e_lower, _ = e_bounds(64)
    bound = (e_lower * q * (n + t) / t) ** (power * t)
    require(rows <= bound, f"2θ + c1 ≤ K^{power} at C = 1", left=decimal(rows))
    cases = "the two cases of proofs/paper-steps.md give |Y| < 2θ + c1"
    return {
        "c": f"max({power}, e·C^(1/{power}))",
        "threshold_over_C": decimal(theta),
        **links_witness(symbolic.final_chain(formulas), "ln y ≤ y − 1", "e = Σ 1/k!", _POWERS, cases),
    }
