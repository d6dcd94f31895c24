"""The verdict over a grid of instances, for claims and proofs alike, even if the run is stopped."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

from klp_exact._support.digits import brief
from klp_exact._support.report import Report, Table
from klp_exact.conditions.results import smith_text

Verdict = Literal["holds", "refuted", "undecided"]
#: A run calls this after each instance, with a function that gives its result up to there.
Watch: TypeAlias = Callable[[Callable[[], Report]], None]

_SHOWN_UNDECIDED = 10


def unwatched(so_far: Callable[[], Report]) -> None:
    """The watch of a run that nobody follows."""


def verdict_of(is_refuted: object, is_open: object) -> Verdict:
    return "refuted" if is_refuted else "undecided" if is_open else "holds"


def stopped_json(unreached: int) -> dict[str, Any]:
    return {"stopped": True, "unreached": unreached} if unreached else {}


def listing(values: Mapping[str, Any]) -> str:
    def text(name: str, value: Any) -> object:
        if name == "smith" and isinstance(value, Mapping):
            return smith_text(value)
        return brief(value) if type(value) is int else value

    return ", ".join(f"{name} = {text(name, value)}" for name, value in values.items()) or "the one instance"


class Undecided(Exception):
    """Why nothing that was computed settles a step or an instance. ``details`` are keys for its JSON."""

    def __init__(self, reason: str, **details: Any) -> None:
        super().__init__(reason)
        self.details = details


class Tally(Report):
    """What a run has settled. A case has its ``parameters``, and a ``reason`` if it is undecided."""

    checked: int
    counterexample: Mapping[str, Any] | None
    undecided_instances: Sequence[Mapping[str, Any]]
    #: Points that were never built, so that their sizes are not known.
    _unbuilt: int
    #: Whether the counterexample took its place in the grid without a verified size.
    _is_size_unknown: bool
    #: Points that were left when the run was stopped.
    _unreached: int

    @property
    def undecided(self) -> int:
        return len(self.undecided_instances)

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.counterexample, self.undecided or self._unreached)

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def _verdict_json(self, counterexample: Mapping[str, Any] | None) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "checked": self.checked,
            "undecided": self.undecided,
            "counterexample": counterexample,
            "undecided_instances": list(self.undecided_instances),
            **({"unbuilt": self._unbuilt} if self._unbuilt else {}),
            **stopped_json(self._unreached),
        }

    def _verdict_table(self, title: str, faults: Sequence[tuple[str, str]], *notes: str) -> Table:
        """``faults`` are the rows that explain a counterexample."""
        rows = [("verdict", self._in_words())]
        if self.counterexample:
            # It is called the smallest only if no instance that was left open could be smaller.
            is_smallest = not (self.undecided or self._unbuilt or self._is_size_unknown)
            heading = "smallest counterexample" if is_smallest else "counterexample"
            rows += [(heading, listing(self.counterexample["parameters"])), *faults]
        for case in self.undecided_instances[:_SHOWN_UNDECIDED]:
            rows.append(("undecided", f"{listing(case['parameters'])}: {case['reason']}"))
        stop = (
            f"The search stopped before building {self._unbuilt} point(s) of the grid with larger parameters."
        )
        return Table(title, (), rows, [*notes, stop] if self._unbuilt else notes)

    def _in_words(self) -> str:
        checked, undecided = self.checked, self.undecided
        if self.counterexample:
            return "refuted"
        if self._unreached:
            stopped = f"undecided: stopped with {self._unreached} point(s) to go"
            left_open = f", and is undecided on {undecided}" if undecided else ""
            return f"{stopped}; holds on {checked} instance(s){left_open}"
        if undecided:
            return f"undecided on {undecided} instance(s); holds on the other {checked}"
        return f"holds on these {checked} instances" if checked != 1 else "holds on this 1 instance"
