"""The values of the certificate format, and its bytes."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from math import gcd, lcm
from typing import Any

from klp_exact._support.digits import decimal
from klp_exact.conditions.results import vector_json
from klp_exact.families.base import Family, family_name
from klp_exact.families.labels import label_text

Json = dict[str, Any]
NEWEST_VERSION = 3
#: What both explicit and orbit evidence claim as the solver gives it.
VALUES = ("size_X", "dim_V", "dim_V_perp", "smith", "lattice_equality", "C1", "C2", "C3", "C4", "c1")


@dataclass
class Draft:
    """Claims, the evidence for them, and a note for each thing that `analyze` says and they do not."""

    instance: Json
    claims: Json
    evidence: Json
    notes: list[str] = field(default_factory=list)

    @property
    def version(self) -> int:
        """The oldest version that has every key, so that a referee's older checker reads what it can."""
        kind, sections = self.evidence["kind"], self.evidence.keys()
        if "labels" in self.instance or "chain" in sections or kind == "decoders":
            return 3
        if kind == "orbit":
            return 3 if sections & {"decoders", "c2"} else 2
        return (
            2 if "cosets" in self.evidence.get("c4", ()) or self.instance.keys() & {"label", "basis"} else 1
        )

    def encode(self) -> bytes:
        """Compact JSON, with a line for each claim and each section of the evidence."""

        def lines(section: Json) -> str:
            members = (
                f'  "{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in section.items()
            )
            return "{\n" + ",\n".join(members) + "\n }"

        sections = {"instance": self.instance, "claims": self.claims, "evidence": self.evidence}
        body = ",\n".join(f' "{name}": {lines(section)}' for name, section in sections.items())
        return f'{{\n "format": "klp-certificate",\n "version": {self.version},\n{body}\n}}\n'.encode()


def interval_json(lower: int, upper: int) -> Json:
    return {"lower": decimal(lower), "upper": decimal(upper)}


def label_json(family: Family) -> Json:
    """The name and parameters as text, which is all that a checker does with them."""
    pairs = [[str(key), v if isinstance(v, str) else label_text(v)] for key, v in family.parameters.items()]
    return {"name": family_name(family), "parameters": pairs}


def vectors_json(vectors: Iterable[Mapping[int, int]]) -> list[list[list[Any]]]:
    return [vector_json(vector) for vector in vectors]


def function_json(coefficients: Mapping[int, int], denominator: int) -> Json:
    """A function of V, as a rational combination of the columns in lowest terms."""
    common = gcd(denominator, *coefficients.values())
    reduced = {j: value // common for j, value in coefficients.items() if value}
    return {"coefficients": vector_json(reduced), "denominator": decimal(denominator // common)}


def combination_of_full_order(fractions: Sequence[Fraction]) -> dict[int, int]:
    """Integers k_i for which the denominator of Σ k_i·fractions[i] is the lcm of all the denominators."""
    weights, total = {}, Fraction(0)
    for i, fraction in sorted(enumerate(fractions), key=lambda item: -item[1].denominator):
        goal = lcm(total.denominator, fraction.denominator)
        if goal > total.denominator:
            weights[i] = next(k for k in count(1) if (total + k * fraction).denominator == goal)
            total += weights[i] * fraction
    return weights
