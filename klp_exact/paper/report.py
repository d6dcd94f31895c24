"""Checking the paper on one instance: the entry point and its report."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from klp_exact._runtime.progress import progress
from klp_exact._support.arguments import integer
from klp_exact._support.digits import brief
from klp_exact._support.report import Report, Table
from klp_exact.conditions.existence import Existence
from klp_exact.errors import InputError, LimitError
from klp_exact.hand_proofs.steps import Step, witness_text

if TYPE_CHECKING:
    import networkx as nx

MAX_STEP_POINTS = 1024

# The theorem of proofs/coq that proves a step for all parameters, and how it differs from the step.
# A step that is absent has none.
FORMAL_PROOFS: dict[str, tuple[str, str]] = {
    "example": ("paper_array", "it is an ordered array; that it is not a plain one is not stated"),
    "averaging": ("ooa_averages", ""),
    "C1": ("ooa_conditions", "V holds the constants; the sum of the φ_a is not stated"),
    "C2": ("ooa_conditions", "the symmetries of V are transitive; which ones they are is not stated"),
    "C4": ("ooa_conditions", ""),
    "lemma2": ("lemma2", "some basis of V⊥ has this bound; its vectors are not stated"),
    "lemma3-inside": ("product_basis", "an integer combination, in place of a sum"),
    "lemma3-spans": ("lemma3", ""),
    "lemma4-decoding": ("lemma4", ""),
    "lemma4-basis": ("lemma4", ""),
    "lemma4-norm": ("lemma4", "the norm is 2^|T|; ooa_c4 gives decoders of norm at most 2^t"),
    "lemma4-lattice": ("lemma4", ""),
    "C5": ("ooa_conditions", ""),
    "C3": ("ooa_conditions", ""),
    "count-S": ("ooa_sizes", ""),
    "bound-S": ("ooa_sizes", "with 3 in place of e"),
    "klp": ("klp_theorem", "with C = 1, and ⌊log₂ m⌋ + 1 for log m"),
    "theorem1": ("small_arrays", "with c = 5 and no hypothesis"),
}


def _formal(step: Step) -> dict[str, str | None]:
    theorem, difference = FORMAL_PROOFS.get(step.id, (None, ""))
    return {"theorem": theorem, "difference": difference or None}


@dataclass(frozen=True, repr=False)
class LemmaReport(Report):
    """The steps of the proof and, apart from them, the paper's slips. True unless a step is refuted.

    ``existence`` has the sizes that the paper's constants yield. It is None if a step is refuted or t = nr.

    >>> from klp_exact.paper import lemmas
    >>> report = lemmas(2, 2, 2, 2)
    >>> bool(report), len(report.steps), len(report.errata)
    (True, 22, 10)
    """

    parameters: dict[str, int] = field(hash=False)
    steps: tuple[Step, ...]
    errata: tuple[Step, ...]
    existence: Existence | None = None

    def __bool__(self) -> bool:
        return all(step.status != "refuted" for step in self.steps)

    def step(self, id: str) -> Step:
        """The step or erratum with this id."""
        for step in self.steps + self.errata:
            if step.id == id:
                return step
        known = ", ".join(step.id for step in self.steps + self.errata)
        raise InputError(f"id must be one of {known}, found {reprlib.repr(id)}")

    def graph(self) -> nx.DiGraph[str]:
        """The steps, with an edge u → v when v rests on u.

        A node has a ``status``, its Coq ``theorem`` or None, and that theorem's ``difference`` from the step.
        """
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph()
        for step in self.steps:
            graph.add_node(step.id, status=step.status, **_formal(step))
        graph.add_edges_from((used, step.id) for step in self.steps for used in step.rests_on)
        return graph

    def to_json(self) -> dict[str, Any]:
        return {
            "parameters": dict(self.parameters),
            "verdict": "holds" if self else "refuted",
            "steps": [{**step.to_json(), **_formal(step)} for step in self.steps],
            "errata": [step.to_json() for step in self.errata],
            "existence": self.existence and self.existence.to_json(),
        }

    def _tables(self) -> Sequence[Table]:
        def witnesses(steps: Sequence[Step]) -> list[str]:
            return [f"{step.id}: {witness_text(step.witness)}" for step in steps if step.status == "refuted"]

        rows, differences = [], []
        for step in self.steps:
            theorem, difference = FORMAL_PROOFS.get(step.id, ("none", ""))
            rows.append((step.id, step.status, f"{theorem}*" if difference else theorem, step.statement))
            if difference:
                differences.append(f"* {step.id}, in Coq: {difference}.")
        notes = [
            *witnesses(self.steps),
            "checked: on this instance. proved: for all parameters, given the steps it rests on.",
            "Coq theorem: a formal proof for all parameters, checked by `make proofs` in the source tree.",
            *differences,
            "No step is refuted." if self else "A step is refuted.",
        ]
        if self.existence:
            notes += ["The paper's constants give these sizes.", *self.existence._sentences()]
        slips = [(slip.id, slip.status, slip.statement) for slip in self.errata]
        title = f"The paper's proof at {witness_text(self.parameters)}"
        slips_title = "Slips in the text, which leave Theorem 1 intact"
        return [
            Table(title, ("step", "status", "Coq theorem", "statement"), rows, notes),
            Table(slips_title, ("slip", "status", "statement"), slips, witnesses(self.errata)),
        ]


def lemmas(q: int, n: int, r: int, t: int) -> LemmaReport:
    """Check each step of the paper's proof for t-(q, n, r, λ) ordered orthogonal arrays, with |X| ≤ 1024.

    A step is ``checked`` on this instance, ``proved`` for all parameters by sympy or Coq, or ``refuted``.

    >>> report = lemmas(2, 3, 2, 3)
    >>> bool(report), report.step("lemma4-basis").witness["dim_V"], report.step("bound-S").status
    (True, 26, 'proved')
    """
    q, n = integer("q", q, at_least=2), integer("n", n, at_least=1)
    r, t = integer("r", r, at_least=1), integer("t", t, at_least=1)
    if t > n * r:
        raise InputError(f"t must be at most nr = {brief(n * r)}, found {brief(t)}")
    if q > MAX_STEP_POINTS or n * r > MAX_STEP_POINTS.bit_length() or q ** (n * r) > MAX_STEP_POINTS:
        raise LimitError(
            f"the steps list all of X, so |X| = q^(nr) must be at most {MAX_STEP_POINTS}, "
            f"found {brief(q)}^{brief(n * r)}"
        )
    with progress("the paper's proof"):
        # These load sympy and scipy, which a refusal should not wait for.
        from klp_exact.paper.errata import errata
        from klp_exact.paper.objects import PaperObjects
        from klp_exact.paper.steps import check_steps, conclusion

        paper = PaperObjects(q, n, r, t)
        steps = check_steps(paper)
        return LemmaReport(paper.parameters, steps, errata(paper), conclusion(paper, steps))
