"""A condition's verdict and a constant's interval, with their witnesses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from klp_exact._digits import brief, decimal

Witness = TypeVar("Witness", covariant=True)
Status = Literal["holds", "fails", "unknown"]


@dataclass(frozen=True, repr=False)
class Constant(Generic[Witness]):
    """The least value that meets a definition lies in [lower, upper]; both ends are proven.

    ``witness`` attains ``upper``. It is None where a formula gave the value. Its vectors map the number of
    a point, which is its row and its place in ``family.points()``, to a non-zero integer.
    """

    lower: int
    upper: int
    witness: Witness | None = None

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    def to_json(self) -> dict[str, str]:
        return {"lower": decimal(self.lower), "upper": decimal(self.upper)}

    def __repr__(self) -> str:
        return brief(self.upper) if self.exact else f"[{brief(self.lower)}, {brief(self.upper)}]"


@dataclass(frozen=True, repr=False)
class Decoders:
    """Vectors γ_a with Σ_x γ_a(x) φ_b(x) equal to m if a = b and to 0 otherwise."""

    m: int
    vectors: Sequence[Mapping[int, int]]

    def __repr__(self) -> str:
        return f"<{len(self.vectors)} decoders with m = {brief(self.m)}>"


@dataclass(frozen=True)
class Condition:
    """Whether one of (C1)–(C5) holds, and why. A failure has a witness, made of JSON values."""

    status: Status
    reason: str
    witness: Mapping[str, Any] | None = None


def vector_json(vector: Mapping[int, int]) -> list[list[Any]]:
    """Pairs of a point's number and an entry."""
    return [[x, decimal(value)] for x, value in sorted(vector.items())]


def smith_json(smith: Mapping[int, int]) -> dict[str, str]:
    return {decimal(factor): decimal(times) for factor, times in smith.items()}


def smith_text(smith: Mapping[int, int]) -> str:
    return " ".join(f"{brief(factor)}^{brief(times)}" for factor, times in smith.items()) or "zero"
