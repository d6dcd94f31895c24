"""A decoder as a table of types, and the formulas that were guessed for its weights."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from klp_exact._support.digits import brief, decimal
from klp_exact._support.report import Report, Table
from klp_exact.errors import InputError
from klp_exact.families.labels import function_text, label_text, point_text
from klp_exact.guessing.fitting import Fit, fit
from klp_exact.guessing.samples import Sample
from klp_exact.hand_proofs.tally import listing

#: The text shows this many members of a list. The JSON has them all.
_SHOWN = 24


def _some(texts: Sequence[str], separator: str = ", ") -> str:
    more = [f"and {len(texts) - _SHOWN} more, which the JSON lists"] if len(texts) > _SHOWN else []
    return separator.join([*texts[:_SHOWN], *more])


@dataclass(frozen=True)
class PointType:
    """``count`` points that have the same weight. ``value`` is that of the decoded function at ``example``.

    ``name`` is what the user's function calls the type, if one was given.
    """

    weight: int
    count: int
    example: Hashable
    value: int
    name: Hashable | None = None

    def to_json(self) -> dict[str, Any]:
        numbers = {key: decimal(getattr(self, key)) for key in ("weight", "count", "value")}
        name = {} if self.name is None else {"name": label_text(self.name)}
        return numbers | {"example": label_json(self.example)} | name


def label_json(label: object) -> Any:
    """A label as JSON: a tuple or a set becomes a list, and anything unusual becomes its text."""
    if isinstance(label, tuple | list):
        return list(map(label_json, label))
    if isinstance(label, frozenset):
        return list(map(label_json, sorted(label, key=lambda part: (len(text := label_text(part)), text))))
    is_plain = isinstance(label, str) or (type(label) is int and abs(label) < 2**53)
    return label if is_plain else label_text(label)


@dataclass(frozen=True, repr=False)
class Decoder(Report):
    """A decoder of the function ``label``, which has been checked exactly.

    ``weights`` maps each of its points to its weight, as a `HandProof` takes it. ``other_labels`` has one
    label from each other orbit. ``basis`` is the proposed basis if the functions are dependent, or else None.
    """

    family: str
    parameters: Mapping[str, Any]
    label: Hashable
    m: int
    types: Sequence[PointType]
    weights: Mapping[Hashable, int]
    other_labels: Sequence[Hashable]
    basis: Sequence[Hashable] | None

    @property
    def norm(self) -> int:
        return sum(abs(each.weight) * each.count for each in self.types)

    def to_json(self) -> dict[str, Any]:
        return {
            "family": self.family,
            "parameters": dict(self.parameters),
            "label": label_json(self.label),
            "m": decimal(self.m),
            "norm": decimal(self.norm),
            "types": [each.to_json() for each in self.types],
            "other_labels": list(map(label_json, self.other_labels)),
            "basis": None if self.basis is None else list(map(label_json, self.basis)),
        }

    def _tables(self) -> list[Table]:
        tables = []
        if self.basis is not None:
            notes = [
                f"These {len(self.basis)} are a basis of V, and the decoder below refers to them:",
                f"basis=[{_some(list(map(function_text, self.basis)))}]",
            ]
            tables.append(Table("The functions are dependent, so they have no decoders.", (), [], notes))
        notes = [f"m = {brief(self.m)} and the norm is {brief(self.norm)}. The decoder was checked exactly."]
        if len(self.types) > _SHOWN:
            notes.append(f"{len(self.types) - _SHOWN} more types are left out, which the JSON lists.")
        if self.other_labels:
            others = _some(list(map(function_text, self.other_labels)), " or ")
            notes.append(
                f"The labels fall into {len(self.other_labels) + 1} orbits under the symmetries found. "
                f"For the others, ask for the label {others}."
            )
        rows = [
            (self._type_name(i), brief(each.weight), brief(each.count), point_text(each.example))
            for i, each in enumerate(self.types[:_SHOWN])
        ]
        instance = ", ".join(f"{key}={value}" for key, value in self.parameters.items())
        title = f"{self.family}({instance}): a decoder of the function {function_text(self.label)}"
        return [*tables, Table(title, ("type", "weight", "points", "example"), rows, notes)]

    def _type_name(self, index: int) -> str:
        name = self.types[index].name
        return str(index + 1) if name is None else point_text(name)


@dataclass(frozen=True, repr=False)
class DecoderFormulas(Report):
    """Conjectures for weight/m, one for each type of ``largest``, the last decoder that they were fitted to.

    Instances with other types were kept out of the fit. ``agreeing`` has the parameters of those whose
    weights the formulas give all the same, and ``left_out`` has the rest, each with its ``reason``.
    """

    largest: Decoder
    fits: Sequence[Fit | None]
    instances: int
    agreeing: Sequence[Mapping[str, Any]]
    left_out: Sequence[Mapping[str, Any]]

    @property
    def formulas(self) -> list[str | None]:
        """In the language of claims, with None where nothing simple fits."""
        return [fit.formula if fit else None for fit in self.fits]

    def to_json(self) -> dict[str, Any]:
        return self.largest.to_json() | {
            "formulas": self.formulas,
            "fitted": [fit.fitted if fit else 0 for fit in self.fits],
            "confirmed": [fit.confirmed if fit else 0 for fit in self.fits],
            "agreeing": list(self.agreeing),
            "left_out": list(self.left_out),
        }

    def _tables(self) -> list[Table]:
        rows = [
            (self.largest._type_name(i), fit.formula, str(fit.fitted), str(fit.confirmed))
            if fit
            else (self.largest._type_name(i), "nothing simple fits", "-", "-")
            for i, fit in enumerate(self.fits[:_SHOWN])
        ]
        advice = "These are guesses. To test them further, write them in a HandProof and run `klp proof`."
        notes = [advice] if any(self.fits) else []
        if not all(self.fits):
            notes.append(f"{self.instances} instance(s) have these types. Wider ranges may give a formula.")
        if self.agreeing:
            cases = _some(list(map(listing, self.agreeing)), "; ")
            notes.append(f"They also give the weights where types merge or vanish: {cases}.")
        reasons: dict[str, list[str]] = {}
        for case in self.left_out:
            reasons.setdefault(case["reason"], []).append(listing(case["parameters"]))
        notes += [f"Left out, since {reason}: {_some(cases, '; ')}." for reason, cases in reasons.items()]
        header = ("type", "weight/m", "fitted", "confirmed")
        return [*self.largest._tables(), Table("Conjectures", header, rows, notes)]


#: The parameters of an instance in the grid, and its decoder.
Case = tuple[Mapping[str, Any], Decoder]


def _shares(found: Decoder) -> dict[Hashable, Fraction]:
    """weight/m for each type, under a key that is the same in the instances that match."""
    shares: dict[Hashable, Fraction] = {}
    for i, each in enumerate(found.types):
        sign = (each.value > 0) - (each.value < 0)
        shares[(i, sign) if each.name is None else each.name] = Fraction(each.weight, found.m)
    return shares


def fitted_weights(
    names: Sequence[str], cases: Sequence[Case], left_out: Sequence[Mapping[str, Any]]
) -> DecoderFormulas:
    """The fit on the largest set of ``cases`` that match. ``names`` are the integer parameters.

    Types come in an order that does not depend on the size of the instance. So two decoders match type by
    type if their function has the same signs on them. In a small instance a type may be empty, have the
    weight 0 or merge with another. Such an instance is kept out of the fit, and is compared with it later.
    """
    groups: dict[frozenset[Hashable], list[Case]] = {}
    for case in cases:
        groups.setdefault(frozenset(_shares(case[1])), []).append(case)
    keys = max(groups, key=lambda keys: (len(groups[keys]), len(keys)))
    matched = groups.pop(keys)
    shares = {tuple(parameters[name] for name in names): _shares(found) for parameters, found in matched}
    if len(shares) < len(matched):
        word = next(key for key in matched[0][0] if key not in names)
        raise InputError(f"a formula cannot depend on {word}, so give it one value")
    largest = matched[-1][1]
    fits = [fit(names, {at: found[key] for at, found in shares.items()}) for key in _shares(largest)]
    agreeing, left_out = [], list(left_out)
    for parameters, found in (case for group in groups.values() for case in group):
        if all(fits) and _gives(names, [each.formula for each in fits if each], parameters, found):
            agreeing.append(parameters)
        else:
            left_out.append({"parameters": parameters, "reason": "its decoder has other types"})
    return DecoderFormulas(largest, fits, len(matched), agreeing, left_out)


def _gives(names: Sequence[str], formulas: list[str], parameters: Mapping[str, Any], found: Decoder) -> bool:
    """Whether each weight of the decoder is the value of one of the formulas."""
    at = tuple(parameters[name] for name in names)
    return all(any(map(Sample(names, {at: share}).obeys, formulas)) for share in _shares(found).values())
