"""A `HandProof` as evidence: the author's own basis and decoders."""

from math import lcm

from klp_exact._support.digits import decimal
from klp_exact.certificates.decoders import DecoderEvidence, on_points
from klp_exact.certificates.encoding import Draft, Json, interval_json
from klp_exact.certificates.words import orbit_instance
from klp_exact.conditions.witnesses.local_decoders import LocalDecoders
from klp_exact.errors import InputError
from klp_exact.families.base import checker_knows
from klp_exact.families.orbits.action import Action, action_of
from klp_exact.hand_proofs import HandProof, check_proof
from klp_exact.hand_proofs.assertions import Stated
from klp_exact.hand_proofs.choosing import is_partial, locality_of
from klp_exact.hand_proofs.local import check_locally

#: The part of the budget that may go to refuting a constant that the proof states.
_CHECK_SHARE = 0.2


class RefutedProofError(InputError):
    """The proof is wrong, so it gets no certificate."""


class Author:
    """A proof that is not refuted. With ``with_analysis``, it only adds to the family's own certificate."""

    def __init__(self, proof: HandProof, seconds: float, *, with_analysis: bool) -> None:
        self.proof, self.family, self.with_analysis = proof, proof.family, with_analysis
        (check,) = check_proof(proof, budget=_CHECK_SHARE * seconds).instances
        if check.verdict == "refuted":
            step = next(step.id for step in check.steps if step.status == "refuted")
            raise RefutedProofError(
                f"the proof is refuted at the step {step}, so it gets no certificate: {check.reason}"
            )
        self.notes = [] if check.verdict == "holds" else [f"The proof itself is undecided: {check.reason}."]
        stated = Stated(proof)
        self._locality = None if proof.decoders is None else locality_of(stated)
        self.is_partial = is_partial(proof, self._locality)
        self.local: LocalDecoders | None = check.local
        if self._locality and not self.local:
            self.local = check_locally(stated, self._locality)

    @property
    def can_stand_alone(self) -> bool:
        """Decoders of only some of the functions do not show that those span V."""
        return self.local is not None and self.local.basis is None

    def decoders(self, action: Action | None) -> DecoderEvidence | None:
        if (local := self.local) is None:
            return None
        return on_points(self.family, local.m, local.decoders.values(), action, local.basis)

    def draft(self) -> Draft:
        """The decoders alone, with all that a checker derives from them."""
        family, local, locality = self.family, self.local, self._locality
        action = None if checker_knows(family) else action_of(family)
        found = self.decoders(action)
        if not (local and locality and found and local.dim_V):
            raise ArithmeticError("only a proof that can stand alone has this draft")
        means = locality.means.values()
        # A checker knows |X| only for a family that it knows.
        multiple = lcm(*((mean / local.m).denominator for mean in means)) if action else local.c1_multiple
        conditions = {"C1": "holds" if any(means) else "fails"} | dict.fromkeys(
            ("C2", "C3", "C4", "C5"), "holds"
        )
        claims: Json = {"dim_V": decimal(local.dim_V), "conditions": conditions}
        if not action:
            claims = {
                "size_X": decimal(family.size),
                "dim_V_perp": decimal(family.size - local.dim_V),
            } | claims
        ends = {
            "c1": (lcm(*(mean.denominator for mean in means)), multiple or 0),
            "c2": (1, local.c2),
            "c3": (0, 0 if claims.get("dim_V_perp") == "0" else found.c3),
            "c4": (1, found.c4),
        }
        claims |= {name: interval_json(*interval) for name, interval in ends.items()}
        note = (
            "The evidence is the proof's decoders alone. Within the limits of the orbit route, "
            "--evidence orbit adds the Smith form, the exact c1 and the results of the searches."
        )
        return Draft(
            orbit_instance(family, action), claims, {"kind": "decoders", "decoders": found.section}, [note]
        )
