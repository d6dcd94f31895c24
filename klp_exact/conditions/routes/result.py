"""What a route finds, as tables and as JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from klp_exact._support.digits import brief, decimal, rounded_up
from klp_exact._support.report import Report, Table
from klp_exact.conditions.existence import Existence, existence, why_no_existence
from klp_exact.conditions.naming import instance_json
from klp_exact.conditions.results import Condition, Constant, Decoders, smith_json, smith_text
from klp_exact.conditions.threshold import threshold
from klp_exact.families import Family
from klp_exact.families.base import is_built_in
from klp_exact.families.orbits.action import has_action

CONDITION_NAMES = {
    "C1": "constants",
    "C2": "symmetry",
    "C3": "divisibility",
    "C4": "bounded V",
    "C5": "bounded V⊥",
}
#: Where each route's values come from.
ROUTES = {
    "generic": "computed from the matrix",
    "orbit": "computed from one row and the generators",
    "structured": "from proven formulas",
    "given": "given by the family's own formulas, and not checked",
}
CONSTANT_NAMES = ("c1", "c2", "c3", "c4")
_SIZES = ("size_X", "dim_V_perp")
_TOO_LARGE = "There are no formulas and X is too large to list, so the orbit route was taken."
_FACTS = {
    "size_X": "|X|",
    "dim_V": "dim V",
    "dim_V_perp": "dim V⊥",
    "smith": "Smith form",
    "lattice_equality": "lattice equality",
}
_MEANINGS = {
    "c1": "divisibility",
    "c2": "ℓ∞ of a basis of V",
    "c3": "ℓ1 of a basis of V⊥",
    "c4": "ℓ1 of decoders",
}


@dataclass(frozen=True, repr=False)
class Analysis(Report):
    """What `analyze` finds. ``smith`` maps each non-zero invariant factor to its multiplicity.

    The witnesses are: for c1 a vector n with Σ n_x φ(x) = c1 · mean, for c2 a basis of V, for c3 a basis
    of V⊥, and for c4 the decoders. If ``c4`` is None, ``why_no_c4`` gives the reason. On the orbit
    route, ``size_X`` and ``dim_V_perp`` are None if the family does not give |X|. After
    ``analyze(only=)``, a value that was not needed is None, and ``conditions`` has only those that were.
    ``smith`` is also None where only formulas reach the instance, and none gives it.
    """

    family: Family
    method: Literal["generic", "orbit", "structured"]
    dim_V: int
    smith: Mapping[int, int]
    lattice_equality: bool
    conditions: Mapping[str, Condition]
    c1: Constant[Mapping[int, int]]
    c2: Constant[Sequence[Mapping[int, int]]]
    c3: Constant[Sequence[Mapping[int, int]]]
    c4: Constant[Decoders] | None
    #: Why there is no c4, and how to get one.
    why_no_c4: str | None = None
    #: The key of `ROUTES` that says where the values come from.
    _source: str = "generic"
    _is_too_large_to_list: bool = False
    #: The ℓ∞ norm of the basis that c4 refers to, which may be more than c2.
    _basis_height: int = 1
    #: For each constant, what its "lower" and its "upper" end rest on.
    _rests_on: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)
    #: If there are any, these values were computed because formulas, which gave the rest, left them open.
    _left_open: frozenset[str] = field(default=frozenset(), compare=False)
    #: The names that were asked for, or None for all.
    _only: frozenset[str] | None = None
    #: Whether this is what a run had found when it was stopped.
    _is_stopped: bool = False

    def _shows(self, name: str) -> bool:
        if self._only is None or name in self._only:
            return True
        if name == "conditions":
            return not self._only.isdisjoint(CONDITION_NAMES)
        return name in CONDITION_NAMES and "conditions" in self._only

    @property
    def size_X(self) -> int | None:
        return self.family._known_size if self.method == "orbit" else self.family.size

    @property
    def dim_V_perp(self) -> int | None:
        return None if self.size_X is None or self.dim_V is None else self.size_X - self.dim_V

    @property
    def _is_size_given(self) -> bool:
        """Whether |X| is the user's word, which no listing has confirmed."""
        return self.family._is_size_asserted()

    @property
    def paper(self) -> Mapping[str, int] | None:
        """The constants that Schmidt and Weiß give, where they treat the family."""
        return self.family.paper_constants()

    @property
    def threshold(self) -> Mapping[str, int]:
        """Upper bounds on the KLP threshold divided by C, for the ``least`` constants and the ``paper``'s."""
        if not self._shows("threshold"):
            return {}
        values = {"least": threshold(self.dim_V, self.c2.upper, self.c3.upper)}
        if paper := self.paper:
            values["paper"] = threshold(self.dim_V, paper["c2"], paper["c3"])
        return {name: value for name, value in values.items() if value is not None}

    @property
    def _why_no_existence(self) -> str | None:
        if self._source == "given":
            return "the formulas are the family's own, and are not checked; use --method generic"
        return why_no_existence(self.conditions, self.c3.upper)

    @cached_property
    def existence(self) -> Existence | None:
        """The sizes for which a Y is proved to exist. None unless (C1) and (C2) hold and V⊥ is not 0."""
        if not self._shows("existence") or self._why_no_existence:
            return None
        size = None if self._is_size_given else self.size_X
        return existence(
            self.dim_V,
            self.c1.upper,
            self.c2.upper,
            self.c3.upper,
            size=size,
            least_size=size or self.family._proven_sizes()[0],
            c2_times_c4=None if self.c4 is None else self._basis_height * self.c4.upper,
            index_per_point=self.family._index_per_point if is_built_in(self.family) else None,
        )

    def _constants(self) -> dict[str, Constant[object]]:
        constants = {name: getattr(self, name) for name in CONSTANT_NAMES if self._shows(name)}
        return {name: constant for name, constant in constants.items() if constant is not None}

    def _conditions(self) -> dict[str, Condition]:
        return {name: condition for name, condition in self.conditions.items() if self._shows(name)}

    def _values_json(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name in filter(self._shows, ("size_X", "dim_V", "dim_V_perp")):
            values[name] = None if (count := getattr(self, name)) is None else decimal(count)
        if self._shows("smith"):
            values["smith"] = None if self.smith is None else smith_json(self.smith)
        if self._shows("lattice_equality"):
            values["lattice_equality"] = self.lattice_equality
        if self._shows("conditions"):
            values["conditions"] = {name: each.status for name, each in self._conditions().items()}
        return values | {name: constant.to_json() for name, constant in self._constants().items()}

    def _source_of(self, name: str) -> str:
        if name == "smith" and self.smith is None:
            return "unknown"
        if self._left_open:
            return "computed" if name in self._left_open else "formula"
        if name in _SIZES:
            if self.size_X is None:
                return "unknown"
            if self._is_size_given:
                return "given"
            if self.method == "orbit" and is_built_in(self.family):
                return "formula"
        return {"structured": "formula", "given": "given"}.get(self._source, "computed")

    def to_json(self) -> dict[str, Any]:
        values = self._values_json()
        sources = {name: self._source_of(name) for name in values}
        if self._shows("paper") and (paper := self.paper):
            values["paper"], sources["paper"] = _decimals(paper), "cited"
        if self.existence is not None:
            values["existence"] = self.existence.to_json()
            if index := self.existence.index:
                values["existence_lambda"] = _decimals(index)
        elif self._shows("existence"):
            values |= {"existence": None, "why_no_existence": self._why_no_existence}
        if self._shows("threshold"):
            values["threshold"] = _decimals(self.threshold)
        remarks = {
            "why_no_c4": self.why_no_c4,
            "stopped": self._is_stopped,
            "why_orbit": self._is_too_large_to_list and _TOO_LARGE,
        }
        return {
            **instance_json(self.family),
            "method": self.method,
            **values,
            "sources": sources,
            "rests_on": {name: dict(ends) for name, ends in self._rests_on.items() if self._shows(name)},
            "witnesses": {name: c.witness for name, c in self._conditions().items() if c.witness is not None},
            **{key: remark for key, remark in remarks.items() if remark},
        }

    def _fact_text(self, name: str) -> str:
        value = getattr(self, name)
        if name == "smith":
            return "unknown: no formula gives it" if value is None else smith_text(value)
        if name == "lattice_equality":
            return "holds" if value else "fails"
        if value is None:
            return "unknown"
        is_given = name in _SIZES and self._is_size_given
        return f"{brief(value)} (from the given size)" if is_given else brief(value)

    def _tables(self) -> list[Table]:
        others = (self._constant_table(), self._conclusion())
        return [self._fact_table(), *(table for table in others if table.rows or table.notes)]

    def _fact_table(self) -> Table:
        facts = [(label, self._fact_text(name)) for name, label in _FACTS.items() if self._shows(name)]
        for name, condition in self._conditions().items():
            is_plain = condition.status == "holds" and not condition.witness
            verdict = "holds" if is_plain else f"{condition.status}: {condition.reason}"
            facts.append((f"({name}) {CONDITION_NAMES[name]}", verdict))
        notes = [_TOO_LARGE] if self._is_too_large_to_list else []
        if self._is_stopped:
            notes.append("The run was stopped after these values; --only asks for no more.")
        origin = f"every value {ROUTES[self._source]}"
        if self._left_open:
            names = ", ".join(sorted(self._left_open)).replace("smith", "Smith form")
            origin = f"{names} {ROUTES[self.method]}, and the rest {ROUTES['structured']}"
        elif self._is_size_given and any(map(self._shows, _SIZES)):
            origin = f"every value but |X| and dim V⊥ {ROUTES[self._source]}"
            notes.append("The given size is not verified. No other value rests on it.")
        return Table(f"{self.family}: {self.method} route, {origin}", (), facts, notes)

    def _conclusion(self) -> Table:
        lines, thresholds = [], self.threshold
        if self.existence is not None:
            lines = self.existence._sentences()
        elif self._shows("existence"):
            return Table("", (), [], [f"No size is proved to exist: {self._why_no_existence}."])
        if "least" in thresholds:
            published = f"{'For comparison, the' if lines else 'The'} published KLP threshold is "
            published += f"{rounded_up(thresholds['least'])} · C"
            if "paper" in thresholds:
                published += f", or {rounded_up(thresholds['paper'])} · C with the paper's constants"
            lines.append(f"{published}.")
        elif self._shows("threshold"):
            lines.append("There is no threshold, since V or V⊥ is 0.")
        return Table("", (), [], lines)

    def _constant_table(self) -> Table:
        paper, least = (self._shows("paper") and self.paper) or {}, self._constants()
        rows = [
            (f"{name}  {meaning}", repr(least[name]) if name in least else "", brief(paper.get(name, 0)))
            for name, meaning in _MEANINGS.items()
            if name in least or (self._only and name in paper)
        ]
        notes = []
        if not all(constant.exact for constant in self._constants().values()):
            advice = "" if self.method == "structured" else "; a larger budget may narrow it"
            notes.append(f"[a, b] is a proven interval{advice}.")
        is_wide = "c3" in least and least["c3"].upper > 2 * least["c3"].lower
        if is_wide and self.method == "generic" and has_action(self.family):
            notes.append("--method orbit has other proofs for c3, and may give a smaller upper end.")
        if "c1" in least and not self.c1.exact:
            notes.append("c1 is a multiple of its lower end, and divides its upper end.")
        if self.why_no_c4:
            notes.append(f"There is no c4: {self.why_no_c4}.")
        width = 3 if paper else 2
        header = ("constant", "least", "paper (cited)")[:width] if rows else ()
        return Table("", header, [row[:width] for row in rows], notes)


def _decimals(numbers: Mapping[str, int]) -> dict[str, str]:
    return {name: decimal(value) for name, value in numbers.items()}
