"""Polynomials and rational functions, in the parameters or in powers such as q^n.

P/Q takes the value y at a point if P - y*Q vanishes there, which is linear in the coefficients. So each
choice of monomials costs one kernel.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product
from math import gcd, prod
from typing import Any

from flint import fmpz_mat, fmpz_mpoly_ctx

from klp_exact.guessing.blocks import MAX_ARGUMENT, Block, quotient
from klp_exact.guessing.samples import Candidate, Point, Sample

MAX_DEGREE, MAX_UNKNOWNS, MAX_VARIABLES, MAX_SHAPES = 12, 40, 4, 150


def _free(sample: Sample) -> dict[str, Point]:
    """The parameters that vary, without those that are affine in later ones, as v is where v = k + 2."""
    free: dict[str, Point] = {}
    for name in reversed(sample.varying):
        if fmpz_mat([[1] * len(sample), *free.values(), sample.column(name)]).rank() == len(free) + 2:
            free = {name: sample.column(name)} | free
    return free


def _shapes(caps: Sequence[int], most: int) -> list[tuple[list[Point], list[Point]]]:
    """The exponents in a numerator and in a denominator, with the fewest unknowns first."""
    every = [powers for powers in product(*(range(cap + 1) for cap in caps)) if sum(powers) <= MAX_DEGREE]
    by_degree = [[powers for powers in every if sum(powers) <= degree] for degree in range(MAX_DEGREE + 1)]
    corners = [corner for corner in every if prod(power + 1 for power in corner) <= most]
    boxes = [[*product(*(range(power + 1) for power in corner))] for corner in corners]
    supports = sorted({tuple(support) for support in by_degree + boxes})
    shapes = [([*top], [*bottom]) for top in supports for bottom in supports if len(top + bottom) <= most + 1]
    # A denominator counts twice, so that the many rational shapes do not crowd out the polynomials.
    return sorted(shapes, key=lambda shape: (len(shape[0]) + 2 * len(shape[1])) * min(2, len(shape[1])))


def _factored(polynomial: Any) -> Any:
    try:
        return polynomial.factor()
    except OverflowError:
        # python-flint 0.9 sorts the factors by coefficients that it takes for machine integers.
        return 1, [(polynomial, 1)]


def _written(names: Sequence[str], top: Mapping[Point, int], bottom: Mapping[Point, int]) -> str:
    """The quotient, in lowest terms and factored. flint does that far faster than sympy."""
    ring = fmpz_mpoly_ctx.get(("x", len(names)))
    sides = [ring.from_dict(dict(side)) for side in (top, bottom)]
    (above, upper), (below, lower) = (_factored(side / sides[0].gcd(sides[1])) for side in sides)
    scale = Fraction(int(above), int(below))

    def factors(pairs: Any) -> list[Block]:
        texts = [
            (f"({base})" if len(base) > 1 else str(base)) + (f"^{n}" if n > 1 else "") for base, n in pairs
        ]
        return [Block(0, text, ()) for text in sorted(texts, key=lambda text: (len(text), text))]

    text = quotient(scale, factors(upper), factors(lower))
    if scale == 1 and not lower and len(upper) == 1 and upper[0][1] == 1:
        text = str(upper[0][0])
    text = re.sub(r"x(\d+)", lambda match: names[int(match[1])], text)
    return re.sub(r"\((\w+\^\w+)\)(?!\^)", r"\1", text)


def _interpolants(sample: Sample, variables: Mapping[str, Point], bits: float) -> Iterator[Candidate]:
    if not 0 < len(variables) <= MAX_VARIABLES:
        return
    counts = [len({*column}) for column in variables.values()]
    rows = [*zip(zip(*variables.values(), strict=True), sample.values.values(), strict=True)]
    caps = [min(count - 1, MAX_DEGREE // len(counts) + 2) for count in counts]
    for top, bottom in _shapes(caps, min(len(sample), MAX_UNKNOWNS))[:MAX_SHAPES]:
        equations = [
            [prod(map(pow, at, powers)) * value.denominator for powers in top]
            + [prod(map(pow, at, powers)) * -value.numerator for powers in bottom]
            for at, value in rows
        ]
        kernel, nullity = fmpz_mat(equations).nullspace()
        solution = [int(kernel[i, 0]) for i in range(kernel.nrows())]
        above = {powers: c for powers, c in zip(top, solution, strict=False) if c}
        below = {powers: c for powers, c in zip(bottom, solution[len(top) :], strict=True) if c}
        if nullity != 1 or not above or not below:
            continue
        text = _written([*variables], above, below)
        # Degree d fits any d + 1 values of a variable, so such a formula is kept only if it is short.
        degrees = [max(a[i] for a in above) + max(b[i] for b in below) for i in range(len(counts))]
        used_up = [count for degree, count in zip(degrees, counts, strict=True) if degree >= count - 1]
        if len(counts) == 1 or all(len(text) <= 22 * (count - 1) for count in used_up):
            is_plain = not bits and len(bottom) == 1
            yield Candidate(text, 0 if is_plain else bits + 2 * (len(above) + len(below)))
        if len(top) + len(bottom) <= len(sample) and sample.obeys(text):
            return


def rational_functions(sample: Sample) -> Iterator[Candidate]:
    sample = sample.thinned(2 * MAX_UNKNOWNS)
    return _interpolants(sample, _free(sample), 0)


def rational_functions_of_powers(sample: Sample) -> Iterator[Candidate]:
    """The power b^n takes the place of n, or stands beside it. The base is a number or another parameter."""
    sample = sample.thinned(MAX_UNKNOWNS)
    free = _free(sample)
    bases = {str(base): (base,) * len(sample) for base in sorted({2, 3, *sample.fixed})}
    for name, column in free.items():
        others = {other: free[other] for other in free if other != name}
        if min(column) >= 0 and max(column) <= MAX_ARGUMENT and len(free) <= 2:
            for base, numbers in (others | bases).items():
                power = {f"({base}^{name})": tuple(map(pow, numbers, column))}
                yield from _interpolants(sample, others | power, 1)
                if not others:
                    yield from _interpolants(sample, free | power, 3)


def rational_functions_by_parity(sample: Sample) -> Iterator[Candidate]:
    """A rational function that is halved at every other value of a parameter."""
    for name, shift in product(_free(sample), (0, 1)):
        place, argument = sample.names.index(name), f"{name} + 1" if shift else name
        doubled = {at: value * gcd(at[place] + shift, 2) for at, value in sample.values.items()}
        for formula, bits in islice(rational_functions(Sample(sample.names, doubled)), 2):
            yield Candidate(f"({formula})/gcd({argument}, 2)", bits + 8)
