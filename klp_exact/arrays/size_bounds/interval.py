"""Bounds on N(q, n, r, t), the fewest rows of an ordered orthogonal array."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import Any

from klp_exact._runtime.progress import progress
from klp_exact._support.digits import brief, decimal, rounded_up
from klp_exact._support.report import Report, Table
from klp_exact.arrays.constructions.choosing import smallest_known
from klp_exact.arrays.constructions.greedy import ball
from klp_exact.arrays.size_bounds.lp_bound import LinearProgram, lp_bound
from klp_exact.conditions import Existence, analyze
from klp_exact.errors import LimitError
from klp_exact.families import ooa


@dataclass(frozen=True, repr=False)
class Bounds(Report):
    """Bounds ``lower`` ≤ N ≤ ``upper`` on the fewest rows N of an ordered orthogonal array.

    The other fields hold the bounds that these two come from. ``rao`` is Martin and Stinson's form of Rao's
    bound, and ``lp`` is the linear programming bound. ``plain_rao`` is Rao's lower bound for a plain array
    with n columns, if t ≤ n, and ``plain_upper`` is an upper bound for one with nr columns. Both also bound
    N, by the paper's inequalities (1). ``existence`` has the larger sizes that are all proved to occur; it
    is None if t = nr.
    """

    q: int
    n: int
    r: int
    t: int
    rao: int
    plain_rao: int | None
    _program: LinearProgram | None
    constructed: int
    construction: str
    plain_upper: int
    threshold: Mapping[str, int]
    notes: Sequence[str]
    existence: Existence | None = None

    @property
    def trivial(self) -> int:
        """q^t, which is also c1 and so divides N."""
        return int(self.q**self.t)

    @property
    def lp(self) -> Fraction | None:
        """The linear programming bound, or None if the program is past the limits."""
        return self._program.value if self._program else None

    @property
    def lower(self) -> int:
        return ceil(Fraction(max(self.rao, self.plain_rao or 0, self.lp or 0), self.trivial)) * self.trivial

    @property
    def upper(self) -> int:
        return min(self.constructed, self.plain_upper)

    def to_json(self) -> dict[str, Any]:
        keys = ("trivial", "plain_rao", "rao", "lp", "lower", "constructed", "plain_upper", "upper")
        return {
            "parameters": {"q": self.q, "n": self.n, "r": self.r, "t": self.t},
            **{key: None if (value := getattr(self, key)) is None else decimal(value) for key in keys},
            "construction": self.construction,
            "exact": self.lower == self.upper,
            "existence": self.existence and self.existence.to_json(),
            "threshold": {name: decimal(value) for name, value in self.threshold.items()},
            "notes": list(self.notes),
        }

    def _tables(self) -> list[Table]:
        lines: list[tuple[str, int | Fraction | None, str]] = [
            ("N ≥", self.trivial, "q^t, which divides N"),
            ("N ≥", self.plain_rao, "Rao's formula for N(q,n,t), by the paper's (1)"),
            ("N ≥", self.rao, "Rao's formula as extended by Martin and Stinson"),
            ("N ≥", self.lp, "linear programming, computed and checked exactly"),
            ("N ≤", self.constructed, self.construction),
            ("N ≤", self.plain_upper, "the best construction for N(q,nr,t), by the paper's (1)"),
        ]
        rows = [(side, brief(value), source) for side, value, source in lines if value is not None]
        if self.lower == self.upper:
            summary = f"The bounds meet: N = {brief(self.lower)}."
        else:
            summary = f"Rounded up to a multiple of q^t: {brief(self.lower)} ≤ N ≤ {brief(self.upper)}."
        notes = [summary, *self.notes]
        if self.existence:
            notes += self.existence._sentences()
        if "least" in self.threshold:
            least, paper = (rounded_up(self.threshold[name]) for name in ("least", "paper"))
            notes.append(
                f"For comparison, the published KLP threshold is {least} · C, "
                f"or {paper} · C with the paper's constants."
            )
        title = f"The fewest rows N for q = {brief(self.q)}, n = {self.n}, r = {self.r}, t = {self.t}"
        return [Table(title, (), rows, notes)]


def rao_bound(q: int, n: int, r: int, t: int) -> int:
    """The ball of radius t/2. For odd t, the rows with a fixed first symbol have strength t − 1."""
    return q * ball(q, [(r, n - 1), (r - 1, 1)], t // 2) if t % 2 else ball(q, [(r, n)], t // 2)


def bounds(q: int, n: int, r: int, t: int) -> Bounds:
    """Lower and upper bounds on the fewest rows of an ordered orthogonal array.

    The array has q symbols, n blocks of r columns and strength t, and its rows may repeat.

    >>> result = bounds(2, 9, 1, 4)
    >>> result.rao, result.lp, result.lower, result.upper
    (46, Fraction(256, 3), 96, 128)
    """
    family = ooa(q, n, r, t)
    q, n, r, t = family.q, family.n, family.r, family.t
    analysis = analyze(family, method="structured")
    constructed, construction = smallest_known(q, n, r, t)
    program, notes = None, []
    try:
        with progress("the linear program"):
            program = lp_bound(q, n, r, t)
    except LimitError as error:
        notes.append(f"The linear program is left out: {error}.")
    return Bounds(
        q,
        n,
        r,
        t,
        rao=rao_bound(q, n, r, t),
        plain_rao=rao_bound(q, n, 1, t) if t <= n else None,
        _program=program,
        constructed=constructed,
        construction=construction,
        plain_upper=smallest_known(q, n * r, 1, t)[0] if r > 1 else constructed,
        threshold=analysis.threshold,
        notes=tuple(notes),
        existence=analysis.existence,
    )
