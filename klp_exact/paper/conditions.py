"""Conditions (C1) to (C5) and Lemma 2, as the paper argues them."""

import numpy as np

from klp_exact.groups.orbits import orbit_labels
from klp_exact.hand_proofs.steps import Witness, require
from klp_exact.linalg import blocks, rank
from klp_exact.paper.objects import PaperObjects, as_sparse, require_equal, written


def constants(paper: PaperObjects) -> Witness:
    require_equal(paper.phi_F.sum(axis=1), len(paper.S), "Σ_a φ_a(x) = |S|", x=paper.X)
    return {"sum": len(paper.S)}


def symmetry(paper: PaperObjects) -> Witness:
    """Symmetries form a group, so the translations by unit vectors stand for all."""
    F, members, moves = paper.table(paper.F), set(paper.F), []
    for unit in np.eye(paper.n * paper.r, dtype=np.int16):
        x = np.where(unit, 1, paper.q)
        move = paper.position(paper.translated(x))
        require(len(set(move.tolist())) == len(paper.X), "π_x is a permutation", x=written(x))
        shifted = np.where(F, (F - x - 1) % paper.q + 1, 0)
        require(members.issuperset(map(tuple, shifted.tolist())), "a − x lies in F", x=written(x))
        claim = f"φ_a(x + b) = φ_(a−x)(b) for x = {x.tolist()}"
        require_equal(paper.phi_F[move], paper.phi(shifted), claim, b=paper.X, a=paper.F)
        moves.append(move)
    orbits = orbit_labels(moves, len(paper.X))
    orbit = int((orbits == orbits[0]).sum())
    require(orbit == len(paper.X), "the translations are transitive", orbit=orbit)
    return {"generators": len(moves), "orbit": orbit}


def divisibility(paper: PaperObjects) -> Witness:
    size = len(paper.X)
    scaled = paper.phi_F_prime.sum(axis=0) * paper.q**paper.sizes
    require_equal(scaled, size, "q^|T| Σ_x φ_b(x) = |X|", b=paper.F_prime)
    least = paper.assertions.solver.c1
    require(least == paper.c1, "c1 is the order of the mean of φ(x)", order=least, c1=paper.c1)
    return {"c1": least}


def bounded(paper: PaperObjects) -> Witness:
    largest = int(np.abs(paper.phi_F).max())
    require(largest <= paper.c2, "|φ_a(x)| ≤ c2", largest=largest, c2=paper.c2)
    return {"c2": largest, "dim_V": paper.dim_V}


def perp_basis(paper: PaperObjects) -> Witness:
    """Lemma 2: decoders give a short integer basis of V⊥."""
    rows = blocks.dense(blocks.stack(list(paper.assertions.relations())))
    vectors, dimension = as_sparse(rows[rows.any(axis=1)]), len(paper.X) - paper.dim_V
    products = (vectors @ as_sparse(paper.phi_F)).toarray()
    require_equal(np.abs(products).sum(axis=0), 0, "the vectors are orthogonal to φ_a", a=paper.F)
    count, independent = vectors.shape[0], rank(vectors)
    claim = "the non-zero vectors are a basis of V⊥"
    require(count == independent == dimension, claim, vectors=count, rank=independent, dim_V_perp=dimension)
    bound = 2 * paper.c2 * paper.c4 * len(paper.F_prime)
    largest = int(np.abs(rows).sum(axis=1).max(initial=0))
    found = {"dim_V_perp": dimension, "largest_norm": largest, "bound": bound}
    require(largest <= bound, "each norm is at most 2·c2·c4·|F′|", **found)
    return found


def bounded_complement(paper: PaperObjects) -> Witness:
    found = perp_basis(paper)
    require(len(paper.F_prime) <= len(paper.F), "|F′| ≤ |F|", left=len(paper.F_prime), right=len(paper.F))
    require(found["bound"] <= paper.c3, "2·c2·c4·|F′| ≤ c3", c3=paper.c3, **found)
    return {"c3": paper.c3, "largest_norm": found["largest_norm"]}
