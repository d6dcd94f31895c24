"""The verdict on a statement, as tables and as JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from klp_exact._support.digits import decimal
from klp_exact._support.report import Report, Table
from klp_exact.conditions import Constant
from klp_exact.conditions.results import smith_json
from klp_exact.conditions.routes.result import ROUTES
from klp_exact.hand_proofs.tally import Tally, Verdict, listing, stopped_json, verdict_of


@dataclass(frozen=True, repr=False)
class ClaimResult(Tally):
    """The verdict on a statement. It counts as true only if the statement held on every instance tried.

    ``checked`` counts the instances that settled the statement, and ``undecided`` those that did not.
    ``counterexample`` holds the ``parameters`` and the ``values`` that were used.
    """

    family: str
    statement: str
    where: str | None
    routes: Sequence[str]
    checked: int
    counterexample: Mapping[str, Any] | None
    undecided_instances: Sequence[Mapping[str, Any]]
    _unbuilt: int = 0
    _is_size_unknown: bool = False
    _unreached: int = 0
    _has_given_formulas: bool = False

    def to_json(self) -> dict[str, Any]:
        case = self.counterexample and {
            "parameters": self.counterexample["parameters"],
            "values": {name: _value_json(value) for name, value in self.counterexample["values"].items()},
        }
        return {
            "family": self.family,
            "statement": self.statement,
            "where": self.where,
            "routes": list(self.routes),
            **self._verdict_json(case),
            **({"given_formulas": True} if self._has_given_formulas else {}),
        }

    def _tables(self) -> list[Table]:
        values = self.counterexample and self.counterexample["values"]
        notes = route_notes(self.routes, are_given=self._has_given_formulas)
        title = f"{self.family}: {self.statement}" + (f", where {self.where}" if self.where else "")
        return [self._verdict_table(title, [("values", listing(values))] if values else [], *notes)]


@dataclass(frozen=True, repr=False)
class ClaimResults(Report):
    """The results of named claims. The verdict is the worst of theirs."""

    claims: Mapping[str, ClaimResult]

    @property
    def verdict(self) -> Verdict:
        verdicts = {result.verdict for result in self.claims.values()}
        return verdict_of("refuted" in verdicts, "undecided" in verdicts)

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def to_json(self) -> dict[str, Any]:
        claims = {name: result.to_json() for name, result in self.claims.items()}
        return {
            "verdict": self.verdict,
            "checked": sum(result.checked for result in self.claims.values()),
            "undecided": sum(result.undecided for result in self.claims.values()),
            "counterexample": next(
                filter(None, (result["counterexample"] for result in claims.values())), None
            ),
            "claims": claims,
            **stopped_json(sum(result._unreached for result in self.claims.values())),
        }

    def _tables(self) -> list[Table]:
        tables = ((name, result._tables()[0]) for name, result in self.claims.items())
        return [Table(f"[{name}] {table.title}", (), table.rows, table.notes) for name, table in tables]


def route_notes(routes: Sequence[str], *, are_given: bool = False) -> list[str]:
    """The note, if any, on where the values came from. ``are_given`` is for a family's unchecked formulas."""
    sources = ROUTES | {"structured": ROUTES["given"] if are_given else "taken from formulas"}
    return [f"Values were {' or '.join(sources[route] for route in routes)}."] if routes else []


def _value_json(value: object) -> object:
    if isinstance(value, Mapping):
        return smith_json(value)
    return value.to_json() if isinstance(value, Constant) else decimal(value) if type(value) is int else value
