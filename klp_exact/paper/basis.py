"""Lemma 3: the φ_b over F′ lie in V and span it. Lemma 4: the γ_b decode them, so they are a basis."""

from math import comb

import numpy as np

from klp_exact.hand_proofs.steps import Witness, require
from klp_exact.linalg import Lattice
from klp_exact.paper import symbolic
from klp_exact.paper.objects import PaperObjects, as_sparse, domain, extends, require_equal, written
from klp_exact.paper.symbolic import links_witness


def inside(paper: PaperObjects) -> Witness:
    number = {S: k for k, S in enumerate(paper.S)}
    domains = [domain(b) for b in paper.F_prime]
    chosen = {T: next((number[S] for S in paper.S if set(T) <= set(S)), None) for T in domains}
    for T, k in chosen.items():
        require(k is not None, "T lies in a member of S", T=[i + 1 for i in T])
    on_chosen = np.equal.outer(
        [number.get(domain(a), -1) for a in paper.F], [chosen[T] or 0 for T in domains]
    )
    M = extends(paper.table(paper.F), paper.table(paper.F_prime)) & on_chosen
    sums = (as_sparse(paper.phi_F) @ as_sparse(M)).toarray()
    require_equal(paper.phi_F_prime, sums, "φ_b = Σ_{a∈M} φ_a", x=paper.X, b=paper.F_prime)
    return {"identities": len(paper.F_prime)}


def spans(paper: PaperObjects) -> Witness:
    """The induction, with every choice of i_0, and then its conclusion by a rank."""
    q, members, identities = paper.q, set(paper.F_prime), 0
    phi = {}
    for T in sorted(paper.S_prime, key=len):
        for b in paper.maps(T, q - 1):
            if b not in members:
                require(False, "a map that avoids q lies in F′", a=written(b))
        values = paper.phi(paper.table(paper.maps(T, q)))
        # X comes last, so that the sums below run over long contiguous rows.
        phi[T] = np.ascontiguousarray(values.T).reshape(*[q] * len(T), len(paper.X))
        for axis, i0 in enumerate(T):
            rest, where = T[:axis] + T[axis + 1 :], {"T": [i + 1 for i in T], "i0": i0 + 1}
            require(rest in phi, "T without i_0 lies in S′", **where)
            by_symbol = np.moveaxis(phi[T], axis, 0)
            right = phi[rest] - by_symbol[:-1].sum(axis=0, dtype=np.int16)
            require((by_symbol[-1] == right).all(), "φ_a = φ_a′ − Σ_k φ_(a^k)", **where)
            identities += q ** len(rest)
    own, joint = paper.lattice_F_prime.rank, paper.rank_with_V(paper.phi_F_prime)
    require(own == joint, "F adds nothing to the span of F′", rank=own, rank_with_F=joint)
    return {"identities": identities, "rank": own}


def order(paper: PaperObjects) -> Witness:
    below, F = paper.order, paper.F_prime
    require_equal(below & below.T, np.eye(len(F), dtype=bool), "a ⪯ b ⪯ a exactly when a = b", a=F, b=F)
    steps = as_sparse(below)
    require_equal((steps @ steps).toarray() > 0, below, "a ⪯ c ⪯ b gives a ⪯ b", a=F, b=F)
    return {"size_F_prime": len(F), "comparable_pairs": int(below.sum())}


def zeta(paper: PaperObjects) -> Witness:
    F = paper.F_prime
    require_equal(paper.phi_F_prime[paper.padded_positions].T, paper.order, "φ_a(x^b) = [a ⪯ b]", a=F, b=F)
    points = len(set(paper.padded_positions.tolist()))
    require(points == len(F), "the x^b are distinct", points=points, size_F_prime=len(F))
    return {"pairs": len(F) ** 2}


def sums(paper: PaperObjects) -> Witness:
    """Each line of the display, as a matrix over (a, b), against Σ_x γ_b(x) φ_a(x)."""
    F, below, at = paper.F_prime, paper.order, paper.padded_positions
    steps, terms = as_sparse(below), as_sparse(paper.gamma[at] * below)
    over_interval = (steps @ terms).toarray()
    a, b = np.nonzero(below)
    gaps = np.abs(paper.sizes[b] - paper.sizes[a])
    depth = range(int(paper.sizes.max()) + 1)
    binomials = np.array([[comb(d, k) for k in depth] for d in depth])
    alternating = np.zeros_like(over_interval)
    alternating[a, b] = (binomials @ (-1) ** np.array(depth))[gaps]
    lines = {
        "Σ_{c⪯b} γ_b(x^c) φ_a(x^c)": (as_sparse(paper.phi_F_prime[at].T) @ terms).toarray(),
        "Σ_{c⪯b} γ_b(x^c) [a ⪯ c]": over_interval,
        "[a ⪯ b] Σ_{a⪯c⪯b} γ_b(x^c)": below * over_interval,
        "[a ⪯ b] Σ_k (−1)^k C(|T|−|R|, k)": alternating,
    }
    for line, values in lines.items():
        require_equal(paper.decoded, values, f"Σ_x γ_b(x) φ_a(x) = {line}", a=F, b=F)
    for size in depth:
        layer = np.flatnonzero(paper.sizes == size)
        between = (steps[:, layer] @ steps[layer]).toarray()[a, b]
        k = paper.sizes[b] - size
        claim = "C(|T|−|R|, k) maps between a and b have |T| − k coordinates"
        require((between == np.where(k < 0, 0, binomials[gaps, k])).all(), claim, coordinates=size)
    return {"lines": len(lines), "intervals": len(a)}


def alternating_sum(paper: PaperObjects) -> Witness:
    formulas = paper.formulas
    for d in range(paper.t + 1):
        total = sum(formulas.sign**k * comb(d, k) for k in range(d + 1))
        require(total == (d == 0), "Σ_k (−1)^k C(d, k) = [d = 0]", d=d, sum=total)
    return links_witness(symbolic.alternating_sum(formulas.sign), "induction on k")


def decoding(paper: PaperObjects) -> Witness:
    return {"m": int(paper.assertions.check_decoding()["m"])}


def basis(paper: PaperObjects) -> Witness:
    found = paper.assertions.check_basis()
    return {"size_F_prime": found["functions"], "rank": paper.lattice_F_prime.rank, "dim_V": found["dim_V"]}


def norm(paper: PaperObjects) -> Witness:
    norms = np.abs(paper.gamma).sum(axis=0)
    require_equal(norms, 2**paper.sizes, "‖γ_b‖₁ = 2^|T|", b=paper.F_prime)
    return {"largest_norm": paper.assertions.check_decoder_norms(paper.c4), "c4": paper.c4}


def lattice(paper: PaperObjects) -> Witness:
    """The paper's combinations, and then the equality again without γ."""
    paper.assertions.check_decoding()
    units = np.eye(len(paper.F_prime), dtype=bool)
    index = paper.lattice_F_prime.index_in(Lattice(as_sparse(units)))
    require(index == 1, "the φ(x) span ℤ^F′", index=index)
    return {"rank": paper.lattice_F_prime.rank, "index": index}
