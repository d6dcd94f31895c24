"""The steps of the proof in order, what each rests on, and the run through them."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from klp_exact._runtime.progress import progress
from klp_exact.conditions.existence import Existence, existence
from klp_exact.hand_proofs.steps import Refutation, Status, Step, Witness, require
from klp_exact.paper import arrays, basis, conditions
from klp_exact.paper.objects import PaperObjects

# id: (its check, or None for the KLP theorem; the statement; the steps it rests on)
OUTLINE: dict[str, tuple[Callable[[PaperObjects], Witness] | None, str, str]] = {
    "example": (
        arrays.example,
        "The 4 × 4 array is an ordered array of strength 2, but not a plain one.",
        "",
    ),
    "averaging": (
        arrays.averaging,
        "Y is an ordered array exactly when each φ_a has the same mean on Y as on X.",
        "",
    ),
    "C1": (conditions.constants, "The φ_a add up to the constant |S|.", ""),
    "C2": (conditions.symmetry, "Translations permute the φ_a and are transitive on X.", ""),
    "C4": (conditions.bounded, "V is spanned by integer functions bounded by c2 = 1.", ""),
    "lemma2": (
        conditions.perp_basis,
        "The non-zero e_x − Σ φ_b(x) γ_b are a basis of V⊥, of norm ≤ 2·c2·c4·|F′|.",
        "C4 lemma4-decoding lemma4-basis lemma4-norm",
    ),
    "lemma3-inside": (basis.inside, "Each φ_b over F′ is a sum of φ_a over F.", ""),
    "lemma3-spans": (basis.spans, "Each φ_a over F is a combination of the φ_b over F′.", ""),
    "lemma4-order": (basis.order, "⪯ is a partial order on F′.", ""),
    "lemma4-zeta": (basis.zeta, "φ_a(x^b) = [a ⪯ b].", "lemma4-order"),
    "lemma4-sums": (
        basis.sums,
        "Σ_x γ_b(x) φ_a(x) = [a ⪯ b] Σ_k (−1)^k C(|T|−|R|, k), line by line.",
        "lemma4-zeta",
    ),
    "lemma4-binomial": (basis.alternating_sum, "Σ_k (−1)^k C(d, k) = [d = 0].", ""),
    "lemma4-decoding": (basis.decoding, "Σ_x γ_b(x) φ_a(x) = δ_ab.", "lemma4-sums lemma4-binomial"),
    "lemma4-basis": (
        basis.basis,
        "The φ_b over F′ are a basis of V.",
        "lemma3-inside lemma3-spans lemma4-decoding",
    ),
    "lemma4-norm": (basis.norm, "‖γ_b‖₁ = 2^|T| ≤ 2^t.", "lemma4-order"),
    "lemma4-lattice": (basis.lattice, "The φ(x) span the lattice ℤ^F′.", "lemma4-decoding"),
    "C5": (
        conditions.bounded_complement,
        "V⊥ has an integer basis of norm ≤ c3 = 2^(t+1) |F|.",
        "lemma2 lemma4-basis",
    ),
    "C3": (conditions.divisibility, "The divisibility constant is c1 = q^t.", "lemma4-basis lemma4-lattice"),
    "count-S": (arrays.count_S, "|S| ≤ C(n+t−1, t), and dim V ≤ |F| = q^t |S|.", ""),
    "bound-S": (arrays.binomial_bound, "C(n+t−1, t) ≤ (e(n+t)/t)^t.", ""),
    "klp": (None, "The KLP theorem applies to (X, V).", "C1 C2 C3 C4 C5"),
    "theorem1": (
        arrays.theorem1,
        "These constants give |Y| ≤ (cq(n+t)/t)^(ct) with c = max(19, e·C^(1/19)).",
        "averaging count-S bound-S klp",
    ),
}


def check_steps(paper: PaperObjects) -> tuple[Step, ...]:
    """Run every check. Each stands alone, except that the KLP theorem needs its hypotheses."""
    done: dict[str, Step] = {}
    with progress("steps", len(OUTLINE)) as advance:
        for id, (check, statement, used) in OUTLINE.items():
            rests_on = tuple(used.split())
            status: Status
            try:
                if check:
                    witness = check(paper)
                    # An argument for all parameters lists the links that sympy left open.
                    status = "proved" if witness.get("open") == [] else "checked"
                else:
                    failed = [name for name in rests_on if done[name].status == "refuted"]
                    require(not failed, "the theorem's hypotheses hold", conditions=failed)
                    source = "Kuperberg, Lovett and Peled, Theorem 2.4"
                    status, witness = "proved", {"source": source, "proof": "proofs/existence.md"}
            except Refutation as refutation:
                status, witness = "refuted", refutation.witness
            done[id] = Step(id, statement, status, witness, rests_on)
            advance()
    return tuple(done.values())


def conclusion(paper: PaperObjects, steps: Sequence[Step]) -> Existence | None:
    """The sizes that the paper's constants yield. Its basis over F′ has both the bounds c2 and c4."""
    if any(step.status == "refuted" for step in steps) or paper.dim_V == len(paper.X):
        return None
    return existence(
        paper.dim_V,
        paper.c1,
        paper.c2,
        paper.c3,
        size=len(paper.X),
        c2_times_c4=paper.c2 * paper.c4,
        index_per_point=Fraction(1, paper.c1),
    )
