"""What the checks of arrays, designs and permutations share: a strength, and whether it is enough."""

from dataclasses import dataclass
from typing import Any

from klp_exact._support.digits import brief
from klp_exact._support.report import Report, Table


@dataclass(frozen=True, repr=False)
class StrengthReport(Report):
    """``strength`` is always proven, and is the largest when ``exact``. ``required`` was asked for."""

    strength: int
    exact: bool
    required: int | None
    simple: bool
    notes: tuple[str, ...]
    witness: Any

    @property
    def holds(self) -> bool | None:
        """Whether the required strength is reached; None if none was asked for, or the work ran out."""
        if self.required is None or (self.strength < self.required and not self.exact):
            return None
        return self.strength >= self.required

    def __bool__(self) -> bool:
        """Whether the required strength is proven; with none required, whether strength 1 is."""
        return self.strength >= (1 if self.required is None else self.required)

    def _shared_json(self) -> dict[str, Any]:
        return {
            "strength": self.strength,
            "exact": self.exact,
            "holds": self.holds,
            "simple": self.simple,
            "notes": list(self.notes),
            "witness": self.witness.to_json() if self.witness else None,
        }

    def _table(self, title: str, sizes: dict[str, object], counts: dict[str, object], repeat: str) -> Table:
        """The strength stands between ``sizes`` and ``counts``. ``repeat`` says why it is not simple."""
        rows = sizes | {"strength": self.strength if self.exact else f"at least {self.strength}"}
        if self.required is not None:
            verdict = {True: "holds", False: "fails", None: "undecided"}[self.holds]
            rows["required"] = f"strength {brief(self.required)} {verdict}"
        rows |= counts | {"simple": "yes" if self.simple else f"no: {repeat}"}
        if self.witness:
            rows[f"not {self.strength + 1}"] = self.witness
        return Table(title, (), [(name, str(value)) for name, value in rows.items()], self.notes)


def limit_notes(strength: int, exact: bool, required: int | None, top: int, top_name: str) -> list[str]:
    """Why the strength is not known, or the required one is out of reach. None is above ``top``."""
    notes = []
    if not exact and (required is None or strength < required):
        advice = "; --strength T asks for strength T alone, and allows more work" if required is None else ""
        notes.append(f"Deciding strength {strength + 1} is past the limit of work{advice}.")
    if required is not None and required > top:
        notes.append(f"The strength cannot exceed the {top_name}, {top}.")
    return notes
