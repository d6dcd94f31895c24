"""The verdict on a `HandProof`, instance by instance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from klp_exact._support.digits import brief, decimal
from klp_exact._support.report import Table
from klp_exact.conditions.existence import Existence
from klp_exact.conditions.results import Constant
from klp_exact.conditions.witnesses.local_decoders import LocalDecoders
from klp_exact.hand_proofs.steps import Step
from klp_exact.hand_proofs.tally import Tally, Verdict, listing, verdict_of


@dataclass(frozen=True)
class Slack:
    """A claimed constant, the norm that the proof's own vectors reach, and the least possible value."""

    claimed: Fraction
    reached: int | None
    least: Constant[None]

    def to_json(self) -> dict[str, Any]:
        reached = None if self.reached is None else decimal(self.reached)
        return {"claimed": decimal(self.claimed), "reached": reached, "least": self.least.to_json()}


@dataclass(frozen=True)
class InstanceCheck:
    """The steps on one instance. ``limit`` says why there are none, when the instance is too large.

    ``existence`` has the sizes that the checked constants yield, or else ``why_no_existence`` has the reason.
    ``assumptions`` lists what could not be checked, and ``local`` holds decoders checked on their supports.
    """

    parameters: Mapping[str, Any]
    steps: Sequence[Step]
    slack: Mapping[str, Slack]
    limit: str | None = None
    existence: Existence | None = None
    why_no_existence: str | None = None
    assumptions: Sequence[str] = ()
    local: LocalDecoders | None = None

    @property
    def verdict(self) -> Verdict:
        statuses = {step.status for step in self.steps}
        return verdict_of("refuted" in statuses, self.limit or self.assumptions or "undecided" in statuses)

    @property
    def reason(self) -> str | None:
        """Why the verdict is not ``"holds"``."""
        key = "fails" if self.verdict == "refuted" else "reason"
        reasons = ((step.witness or {})[key] for step in self.steps if step.status == self.verdict)
        return next(
            reasons, f"it is assumed that {'; '.join(self.assumptions)}" if self.assumptions else self.limit
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "parameters": dict(self.parameters),
            "verdict": self.verdict,
            "reason": self.reason,
            "steps": [step.to_json() for step in self.steps],
            "slack": {name: slack.to_json() for name, slack in self.slack.items()},
            "assumptions": list(self.assumptions),
            "local": self.local and self.local.to_json(),
            **self._existence_json(),
        }

    def _existence_json(self) -> dict[str, Any]:
        if self.existence is None:
            return {"existence": None, "why_no_existence": self.why_no_existence or self.limit}
        return {"existence": self.existence.to_json()}

    def _conclusion(self) -> Table:
        lines = [f"No size is proved to exist: {self.why_no_existence or self.limit}."]
        title = f"What these constants yield at {listing(self.parameters)}"
        return Table(title, (), [], self.existence._sentences() if self.existence else lines)


@dataclass(frozen=True, repr=False)
class ProofResult(Tally):
    """The result of `check_proof`. It counts as true only if every assertion held on every instance tried.

    ``instances`` runs from the smallest |X| up to the first counterexample. ``checked`` counts those that
    were settled, and ``undecided`` the others.
    """

    name: str
    instances: Sequence[InstanceCheck]
    _unbuilt: int = 0
    _is_size_unknown: bool = False
    _unreached: int = 0

    def _with(self, verdict: Verdict) -> list[InstanceCheck]:
        return [instance for instance in self.instances if instance.verdict == verdict]

    @property
    def undecided_instances(self) -> list[dict[str, Any]]:  # type: ignore[override]
        return [{"parameters": dict(i.parameters), "reason": i.reason} for i in self._with("undecided")]

    @property
    def checked(self) -> int:  # type: ignore[override]
        return len(self.instances) - self.undecided

    @property
    def _shown(self) -> InstanceCheck:
        unsettled = sorted(self._with("undecided"), key=lambda instance: not instance.steps)
        return (*self._with("refuted"), *unsettled, self.instances[-1])[0]

    @property
    def steps(self) -> Sequence[Step]:
        """The steps on the counterexample; or else on the first undecided instance; or on the largest."""
        return self._shown.steps

    @property
    def existence(self) -> Existence | None:
        """The sizes that the proof's own constants yield, on the instance of `steps`."""
        return self._shown.existence

    @property
    def assumptions(self) -> list[str]:
        """What could not be checked, on any instance. With any, the verdict is not ``"holds"``."""
        return list(dict.fromkeys(each for instance in self.instances for each in instance.assumptions))

    @property
    def counterexample(self) -> dict[str, Any] | None:  # type: ignore[override]
        """The ``parameters``, and the first refuted ``step`` with its ``reason`` and its ``values``."""
        for step in self.steps:
            if step.status == "refuted":
                values = dict(step.witness or {})
                where = {"parameters": dict(self._shown.parameters), "step": step.id}
                return {**where, "reason": values.pop("fails"), "values": values}
        return None

    def to_json(self) -> dict[str, Any]:
        return {
            "proof": self.name,
            **self._verdict_json(self.counterexample),
            "steps": [step.to_json() for step in self.steps],
            "assumptions": self.assumptions,
            **self._shown._existence_json(),
            "instances": [instance.to_json() for instance in self.instances],
        }

    def _tables(self) -> list[Table]:
        shown = self._shown
        faults = [(s.id, (s.witness or {})["fails"]) for s in self.steps if s.status == "refuted"]
        source = f"{self.name}()" if self.name.isidentifier() else self.name
        tables = [self._verdict_table(f"What {source} asserts", faults)]
        if self.steps:
            steps = [(step.id, step.status, step.statement) for step in self.steps]
            tables.append(
                Table(f"Steps at {listing(shown.parameters)}", ("step", "status", "statement"), steps)
            )
        if self.verdict == "refuted" or not self.steps:
            return tables
        if shown.local and shown.local.decoders:
            proviso = ", if the assumptions hold" if shown.assumptions else ""
            tables.append(shown.local._table(f"What the decoders yield{proviso}"))
        return [*tables, *self._slack_tables(), shown._conclusion()]

    def _slack_tables(self) -> list[Table]:
        rows, notes = [], set()
        for instance in self.instances:
            for i, (name, slack) in enumerate(instance.slack.items()):
                reached = "-" if slack.reached is None else brief(slack.reached)
                where = "" if i else listing(instance.parameters)
                rows.append((where, name, brief(slack.claimed), reached, repr(slack.least)))
                if slack.least.upper <= slack.claimed < (slack.reached or 0):
                    notes.add(
                        f"The bound on {name} holds, but the proof's own vectors do not always meet it."
                    )
        key = "The column 'reached' has the norms of the proof's basis, its decoders and Lemma 2's vectors."
        if any(instance.local for instance in self.instances):
            notes.add("After a local check, c3 has there the bound m + c4 times the ℓ1 norm of a row.")
        header = ("instance", "constant", "claimed", "reached", "least")
        return [Table("Slack", header, rows, [key, *sorted(notes)])] if rows else []
