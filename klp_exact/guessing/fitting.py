"""The one fitting engine: exact values in, a confirmed formula or nothing out.

The last points are held back. Each strategy proposes formulas from the others, and a proposal stands only if
`claim`'s own evaluator finds it right at every point. A wide search would fit anything, so the values must
also hold more bits than the search had to choose from. The simplest formula that stands wins. If none does,
the points are split, by a threshold or by residue class, and each part is fitted in the same way.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations

from klp_exact._support.digits import decimal
from klp_exact.guessing import combinations, interpolation
from klp_exact.guessing.samples import Candidate, Point, Sample

#: The least number of points that confirm a formula.
HELD_BACK = 2
#: The bits by which the values must outweigh a search.
_MARGIN = 4.5
#: No strategy would improve on a formula with so few characters.
_BRIEF = 8


@dataclass(frozen=True)
class Fit:
    """A formula in the language of claims, found from ``fitted`` points and right on ``confirmed`` more."""

    formula: str
    fitted: int
    confirmed: int


def constants(sample: Sample) -> Iterator[Candidate]:
    yield Candidate(decimal(next(iter(sample.values.values()))), 0)


Strategy = Callable[[Sample], Iterable[Candidate]]
#: These have nothing to tune, so the first that succeeds ends the search.
FIRST: tuple[Strategy, ...] = (constants, combinations.divisibility_conditions)
#: These compete for the simplest formula.
STRATEGIES: tuple[Strategy, ...] = (
    interpolation.rational_functions,
    combinations.products,
    combinations.sums,
)
#: These are slower, and their formulas are longer. The first that succeeds ends the search.
RESERVES: tuple[Strategy, ...] = (
    interpolation.rational_functions_of_powers,
    combinations.shifted_products,
    combinations.partial_sums,
    interpolation.rational_functions_by_parity,
)


def _length(formula: str) -> int:
    return len(formula.replace("binomial", "C").replace("gaussian", "G").replace(" ", ""))


def _whole(sample: Sample, reserves: Sequence[Strategy], margin: float = _MARGIN) -> Fit | None:
    """One formula for all the points."""
    fitted = len(sample) - max(HELD_BACK, len(sample) // 5)
    if fitted < 1:
        return None
    seen, spare_bits = sample.on([*sample.values][:fitted]), sample.surprise - margin
    standing: list[tuple[float, str]] = []
    first = FIRST if combinations.least_multiples in reserves else FIRST[:1]
    for strategy in (*first, *STRATEGIES, *reserves):
        if standing and strategy not in STRATEGIES[1:]:
            break
        for formula, bits in strategy(seen):
            if (not bits or bits <= spare_bits) and sample.obeys(formula):
                standing.append((_length(formula) + bits / 2, formula))
        if standing and min(standing)[0] <= _BRIEF:
            break
    return Fit(min(standing)[1], fitted, len(sample) - fitted) if standing else None


def _listed(sample: Sample, names: Sequence[str]) -> str:
    """The values of a few exceptional points, one by one."""
    *others, last = sample.values
    text = decimal(sample.values[last])
    for at in others:
        if sample.values[at] != sample.values[last]:
            here = " and ".join(f"{name} == {at[sample.names.index(name)]}" for name in names)
            text = f"{decimal(sample.values[at])} if {here} else {text}"
    return text


def _from_some_point_on(sample: Sample, reserves: Sequence[Strategy]) -> Fit | None:
    """A formula that holds under a condition such as n >= 4, and another or a short list for the rest."""
    varying = sample.varying
    conditions = [f"{x} >= {least}" for x in varying for least in sorted({*sample.column(x)})[1:4]]
    conditions += [f"{x} > {y}" for x, y in permutations(varying, 2)]
    conditions += [f"{x} >= 2*{y}" for x, y in permutations(varying, 2)]
    splits: dict[tuple[Point, ...], str] = {}
    for condition in conditions:
        splits.setdefault(tuple(at for at in sample.values if sample.evaluate(condition, at)), condition)
    larger = [kept for kept in splits if max(4, 0.6 * len(sample)) <= len(kept) < len(sample)]
    for kept in sorted(larger, key=len, reverse=True)[:6]:
        if main := _whole(sample.on(kept), reserves, 2 * _MARGIN):
            rest = sample.on([at for at in sample.values if at not in kept])
            other = _whole(rest, ()) if len(rest) > 3 else None
            if other or len(rest) <= 6:
                otherwise = other.formula if other else _listed(rest, varying)
                confirmed = main.confirmed + (other.confirmed if other else 0)
                return Fit(
                    f"{main.formula} if {splits[kept]} else {otherwise}", len(sample) - confirmed, confirmed
                )
    return None


def _by_residue_class(sample: Sample, reserves: Sequence[Strategy]) -> Fit | None:
    """A formula for each class of one parameter. Each is confirmed within its own class."""
    for modulus in (2, 3, 4, 5, 6):
        for name in sample.varying:
            place, fits = sample.names.index(name), list[Fit]()
            if len({*sample.column(name)}) < 2 * modulus:
                continue
            for residue in range(modulus):
                part = sample.on([at for at in sample.values if at[place] % modulus == residue])
                if not (found := _whole(part, reserves, 2 * _MARGIN)):
                    break
                fits.append(found)
            else:
                last = fits[-1].formula
                cases = [
                    f"{f.formula} if {name} % {modulus} == {r} else "
                    for r, f in enumerate(fits)
                    if f.formula != last
                ]
                return Fit("".join(cases) + last, sum(f.fitted for f in fits), sum(f.confirmed for f in fits))
    return None


def fit(names: Sequence[str], values: Mapping[Point, int | Fraction], *, gcds: bool = False) -> Fit | None:
    """The simplest formula found that is right at every point, or None.

    ``values`` maps values of the parameters ``names`` to exact numbers. ``gcds`` adds the shapes of c1.

    >>> fit(["n"], {(n,): 3**n for n in range(1, 6)})
    Fit(formula='3^n', fitted=3, confirmed=2)
    """
    # The largest points come last, so that a formula is confirmed by reaching beyond what it saw.
    points = sorted(values, key=lambda at: (sum(at), at))
    sample = Sample(tuple(names), {at: Fraction(values[at]) for at in points})
    for_c1 = (combinations.least_multiples,) if gcds else ()
    reserves = for_c1 + RESERVES
    for attempt in (_whole, _from_some_point_on, _by_residue_class):
        if (found := attempt(sample, reserves)) and sample.obeys(found.formula):
            return found
        reserves = for_c1 + RESERVES[:1]
    return None
