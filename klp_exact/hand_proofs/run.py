"""The steps of a `HandProof` on one instance, and their check on a list of X. local.py does without one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from math import floor
from typing import Any, NamedTuple

from klp_exact._support.digits import brief, decimal
from klp_exact.conditions.existence import Existence, existence, why_no_existence
from klp_exact.conditions.results import Condition, Constant
from klp_exact.conditions.witnesses import faults
from klp_exact.errors import LimitError
from klp_exact.families.base import is_built_in
from klp_exact.hand_proofs.assertions import Assertions, Stated
from klp_exact.hand_proofs.proof import HandProof
from klp_exact.hand_proofs.result import InstanceCheck, Slack
from klp_exact.hand_proofs.steps import Refutation, Status, Step, Witness
from klp_exact.hand_proofs.tally import Undecided
from klp_exact.linalg import blocks
from klp_exact.search.budget import Budget
from klp_exact.search.vectors import Norm

_STATEMENTS = {
    "basis": "The φ_a are a basis of V.",
    "decoding": "Σ_x γ_a(x) φ_b(x) = m·δ_ab.",
    "m": "The basis has decoders with this m.",
    "c1": "c1 is the divisibility constant.",
    "c1_divides": "This is a positive multiple of the divisibility constant.",
    "c2": "V has an integer basis with ℓ∞ norm ≤ c2.",
    "c4": "The decoders have ℓ1 norm ≤ c4.",
    "c3": "V⊥ has an integer basis with ℓ1 norm ≤ c3.",
}


class Facts(NamedTuple):
    """What the conclusion needs besides the constants. ``size`` is |X|, if that is proven."""

    dim_V: int
    size: int | None
    conditions: Mapping[str, Condition]
    #: The ℓ∞ norm of the basis that has the decoders.
    height: int


class Run(ABC):
    """Checks what the proof states. An upper bound passes only when a proof of it is at hand."""

    def __init__(self, stated: Stated) -> None:
        self._stated, self._proof, self._claimed = stated, stated.proof, stated.claimed
        self._family = stated.family
        self._steps: dict[str, Step] = {}
        self._slack: dict[str, Slack] = {}

    @abstractmethod
    def _check_basis_and_decoders(self) -> None:
        """The steps basis, decoding and m, as far as they are asserted."""

    @abstractmethod
    def _c1(self) -> int:
        """The divisibility constant."""

    @abstractmethod
    def _reached(self, name: str) -> int | None:
        """The norm of the proof's own witness for c2, c3 or c4, if it has one."""

    @abstractmethod
    def _least(self, name: str, reached: int | None) -> Constant[None]:
        """A proven interval for the least constant."""

    @abstractmethod
    def _stand_ins(self) -> dict[str, int]:
        """What the proof's own vectors yield, for the constants that it does not state."""

    @abstractmethod
    def _facts(self) -> Facts:
        """It is asked for only when there are constants to draw a conclusion from."""

    def _culprit(self, name: str) -> str:
        """A remark on a bound that is false."""
        return ""

    def check(self, parameters: Mapping[str, Any]) -> InstanceCheck:
        self._check_basis_and_decoders()
        if "c1" in self._claimed:
            self._step("c1", self._check_c1)
        if "c1_divides" in self._claimed:
            self._step("c1_divides", self._check_c1_divides)
        decoded = ("basis", "decoding") if self._proof.decoders is not None else ("basis",)
        for name, rests_on in (("c2", ()), ("c4", decoded), ("c3", ())):
            if name in self._claimed:
                self._step(name, partial(self._bound, name), *rests_on)
        check = InstanceCheck(parameters, tuple(self._steps.values()), dict(sorted(self._slack.items())))
        try:
            return replace(check, existence=self._existence())
        except (Undecided, LimitError) as reason:
            return replace(check, why_no_existence=str(reason))

    def _existence(self) -> Existence:
        """What follows from the author's constants that were checked."""
        if self._is_refuted:
            raise Undecided("a step is refuted")
        checked = {name: floor(value) for name, value in self._claimed.items() if self._holds(name)}
        if "c1_divides" in checked:
            checked.setdefault("c1", checked["c1_divides"])
        checked = self._stand_ins() | checked
        for name in ("c1", "c2", "c3"):
            if name not in checked:
                raise Undecided(f"{name} is {'undecided' if name in self._steps else 'not stated'}")
        c1, c2, c3 = checked["c1"], checked["c2"], checked["c3"]
        dimension, size, conditions, height = self._facts()
        if objection := why_no_existence(conditions, 0 if size == dimension else c3):
            raise Undecided(objection)
        # The step c2 may have passed by another basis than the one that has the decoders.
        product = max(c2, height) * checked["c4"] if "c4" in checked else None
        index = self._family._index_per_point if is_built_in(self._family) else None
        return existence(dimension, c1, c2, c3, size=size, c2_times_c4=product, index_per_point=index)

    @property
    def _is_refuted(self) -> bool:
        return any(step.status == "refuted" for step in self._steps.values())

    def _holds(self, *ids: str) -> bool:
        return all(id in self._steps and self._steps[id].status == "checked" for id in ids)

    def _step(self, id: str, check: Callable[[], Witness], *rests_on: str) -> None:
        status: Status
        try:
            if failed := [used for used in rests_on if not self._holds(used)]:
                raise Undecided(f"it rests on the step {failed[0]}, which is {self._steps[failed[0]].status}")
            status, witness = "checked", check()
        except Refutation as refutation:
            status, witness = "refuted", refutation.witness
        except (Undecided, LimitError) as reason:
            status, witness = "undecided", {"reason": str(reason)}
        self._steps[id] = Step(id, _STATEMENTS[id], status, witness, rests_on)

    def _check_c1(self) -> Witness:
        """The claimed c1 is the divisibility constant, and not just a multiple of it."""
        claimed, c1 = self._claimed["c1"], self._c1()
        self._slack["c1"] = Slack(claimed, None, Constant(c1, c1))
        if claimed != c1:
            remark = ", which is a multiple of it" if claimed > 0 and claimed % c1 == 0 else ""
            reason = f"the divisibility constant is {brief(c1)}, not {brief(claimed)}{remark}"
            raise Refutation(reason, c1=decimal(c1), claimed=decimal(claimed))
        return {"c1": decimal(c1)}

    def _check_c1_divides(self) -> Witness:
        claimed, c1 = self._claimed["c1_divides"], self._c1()
        found = {"c1": decimal(c1), "claimed": decimal(claimed)}
        if claimed <= 0 or claimed % c1:
            reason = f"{brief(claimed)} is not a positive multiple of the divisibility constant, {brief(c1)}"
            raise Refutation(reason, **found)
        return found

    def _bound(self, name: str) -> Witness:
        claimed, own = self._claimed[name], self._reached(name)
        least = self._least(name, own)
        slack = self._slack[name] = Slack(claimed, own, least)
        if claimed < least.lower:
            value = brief(least.lower) if least.exact else f"at least {brief(least.lower)}"
            reason = f"the least {name} is {value}, above the bound {brief(claimed)}"
            raise Refutation(reason + self._culprit(name), **slack.to_json())
        if claimed < least.upper:
            raise Undecided(
                f"the least {name} lies in {least}, which does not settle the bound {decimal(claimed)}; "
                "a larger --budget may narrow it"
            )
        return slack.to_json()


class ListingRun(Run):
    """X is listed. Every decoder is checked, and no formula is used."""

    def __init__(self, proof: HandProof, seconds: float) -> None:
        self._assertions = Assertions(proof, seconds)
        super().__init__(self._assertions)
        self._solver, self._space = self._assertions.solver, self._assertions.space

    def _check_basis_and_decoders(self) -> None:
        assertions = self._assertions
        if assertions.asserts_basis:
            self._step("basis", assertions.check_basis)
        if self._proof.decoders is not None:
            self._step("decoding", assertions.check_decoding)
        elif assertions.asserts_m:
            self._step("m", assertions.check_multiplier, "basis")
        if self._claimed.keys() & {"c3", "c4"}:
            # The searches work with the proof's basis, in place of the family's own.
            has_basis = self._holds("basis") and self._space.dimension
            self._solver.basis_space = assertions.basis_space if has_basis else None

    def _c1(self) -> int:
        return self._solver.c1

    def _reached(self, name: str) -> int | None:
        assertions = self._assertions
        if name == "c2":
            return blocks.largest(assertions.basis) if self._holds("basis") else None
        if not self._holds("basis", "decoding"):
            return None
        if name == "c4":
            return assertions.check_decoder_norms(floor(self._claimed["c4"]))
        # A spanning set holds a basis.
        return max(int(blocks.row_norms(batch).max()) for batch in assertions.relations())

    def _least(self, name: str, reached: int | None) -> Constant[None]:
        if self._is_refuted:
            # The verdict is settled, so nobody should wait for a search.
            self._solver.budget = Budget(0)
        bounds = self._solver.bounds(name)
        # Only c4 can have no bounds: if V is 0, there is nothing to decode.
        lower, upper = bounds.interval if bounds.upper else (0, 0)
        return Constant(lower, upper if reached is None else min(reached, upper))

    def _culprit(self, name: str) -> str:
        if name != "c2" or not self._holds("basis"):
            return ""
        basis, called = self._assertions.basis, self._assertions.function_called
        found = faults.too_long(self._family, basis, Norm.MAX, floor(self._claimed["c2"]), called)
        return "".join(f"; {fault.reason}" for fault in found)

    def _stand_ins(self) -> dict[str, int]:
        height = self._reached("c2")
        return {"c2": height} if height else {}

    def _facts(self) -> Facts:
        conditions = {name: self._solver.condition(name) for name in ("C1", "C2")}
        return Facts(self._space.dimension, self._space.size, conditions, self._reached("c2") or 0)
