"""The t-value of a net, with its witness."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from klp_exact._support.arguments import integer
from klp_exact._support.digits import brief
from klp_exact._support.report import Report, Table
from klp_exact.errors import InputError


@dataclass(frozen=True)
class NetWitness:
    """Why t is no smaller. ``depths`` d_1, …, d_s add up to m − t + 1.

    For a digital net, the first d_i rows of the matrices are dependent. For points, the box with sides
    [a_i / b^d_i, (a_i + 1) / b^d_i), where a is ``box``, holds ``found`` points in place of ``needed``.
    """

    depths: tuple[int, ...]
    box: tuple[int, ...] | None = None
    found: int | None = None
    needed: int | None = None

    def _json(self) -> dict[str, Any]:
        if self.box is None:
            return {"depths": list(self.depths)}
        return {
            "depths": list(self.depths),
            "box": list(self.box),
            "found": self.found,
            "needed": self.needed,
        }


@dataclass(frozen=True, repr=False)
class Net(Report):
    """The t-value of a net: the least t for which its points form a (t, m, s)-net in ``base``.

    ``witness`` shows that t − 1 fails, and is None when t is 0. ``notes`` say how the input was read.
    """

    t: int
    m: int
    s: int
    base: int
    witness: NetWitness | None
    notes: tuple[str, ...]
    # Generating matrices, s × m × m, or each point's first m digits as integers, b^m × s.
    _source: NDArray[Any] = field(compare=False)

    def to_json(self) -> dict[str, Any]:
        sizes = {"t": self.t, "m": self.m, "s": self.s, "base": self.base}
        return sizes | {"witness": self.witness._json() if self.witness else None, "notes": list(self.notes)}

    def _tables(self) -> Sequence[Table]:
        rows = [
            ("t", f"{self.t}, computed {'by rank' if self._source.ndim == 3 else 'from the points'}"),
            ("m", f"{self.m}, so {self.base}^{self.m} points"),
            ("s", str(self.s)),
        ]
        if self.witness:
            rows.append((f"not t = {self.t - 1}", self._reason(self.witness)))
        return [Table(f"A ({self.t},{self.m},{self.s})-net in base {self.base}", (), rows, self.notes)]

    def _reason(self, witness: NetWitness) -> str:
        used = [(i, depth) for i, depth in enumerate(witness.depths) if depth]
        if witness.box is None:
            parts = [f"row{f's 1..{depth}' if depth > 1 else ' 1'} of C{i + 1}" for i, depth in used]
            return f"dependent rows: {', '.join(parts)}"
        sides = [
            f"{witness.box[i]}/{self.base**depth} <= x{i + 1} < {witness.box[i] + 1}/{self.base**depth}"
            for i, depth in used
        ]
        return f"the box {', '.join(sides)} holds {witness.found} points and needs {witness.needed}"


def leading(name: str, asked: int | None, available: int, what: str) -> int:
    """How many of the ``available`` things to take: all of them, unless fewer are asked for."""
    if asked is None:
        return available
    asked = integer(name, asked, at_least=1)
    if asked > available:
        raise InputError(f"{name} must be at most {available}, the number of {what}, found {brief(asked)}")
    return asked
