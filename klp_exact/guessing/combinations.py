"""Products, sums and least common multiples of a few blocks.

Each block gets a 64-bit fingerprint of its values, such that fingerprints add when blocks are multiplied
(or added, for sums) and a constant has the fingerprint 0. Up to four blocks that make the wanted fingerprint
are then found by meeting in the middle. A fingerprint only proposes: the formula is evaluated exactly later.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, islice, permutations, product
from math import gcd, lcm, log2, prod
from operator import mul
from random import Random

import numpy as np
from flint import fmpz

from klp_exact.guessing.blocks import Block, blocks, quotient, sides_of, unused_index
from klp_exact.guessing.samples import Candidate, Point, Sample, height

_POINTS, _MATCHES, _PAIRED, _WORD = 24, 150, 1000, 1 << 64
_PRIME_WEIGHTS = {p: Random(p).getrandbits(64) for p in range(2, 128) if fmpz(p).is_prime()}


@lru_cache(maxsize=1 << 16)
def _logarithm(number: int) -> int:
    """A map that turns products into sums modulo 2^64. It sees only the sign and the small primes."""
    total = (number < 0) << 63
    for p, weight in _PRIME_WEIGHTS.items():
        while number % p == 0:
            number //= p
            total += weight
    return total


def _matches(
    usable: Sequence[Block], image: Callable[[int], int], wanted: Sequence[int], surprise: float
) -> Iterator[tuple[list[Block], list[Block], float]]:
    """Blocks to add and to subtract, whose images make ``wanted`` up to a constant; and the choice's bits."""
    random = Random(0)
    weights = [random.getrandbits(64) for _ in wanted[1:]]
    weights.append(-sum(weights))
    target = np.uint64(sum(map(mul, weights, wanted)) % _WORD)
    prints = [sum(map(mul, weights, map(image, block.values))) for block in usable]
    # Position 2i + 1 adds block i, position 2i + 2 subtracts it, and position 0 is no block.
    signed = np.array([0, *(sign * x % _WORD for x in prints for sign in (1, -1))], dtype=np.uint64)
    bits = np.log2(2 * np.arange(len(signed)) + 1)
    distinct = np.sort(np.unique(signed, return_index=True)[1])
    # A match among many pairs would be chance if the values hold few bits, so then fewer blocks are paired.
    paired = min(len(distinct) - 1, _PAIRED, 20 + int(surprise**2 / 2))
    first, second = (distinct[side + 1] for side in np.triu_indices(paired))
    first, second = np.append(np.arange(len(signed)), first), np.append(np.zeros(len(signed), int), second)
    halves, costs = signed[first] + signed[second], bits[first] + bits[second]
    order = np.lexsort((costs, halves))
    first, second, halves, costs = first[order], second[order], halves[order], costs[order]
    partner = np.searchsorted(halves, target - halves) % len(halves)
    hits = np.flatnonzero(halves[partner] == target - halves)
    for i in hits[np.argsort(costs[hits] + costs[partner[hits]], kind="stable")][:_MATCHES]:
        chosen = sorted(int(side[j]) for side in (first, second) for j in (i, partner[i]) if side[j])
        plus, minus = ([usable[(at - 1) // 2] for at in chosen if at % 2 == odd] for odd in (1, 0))
        if chosen and not {*plus} & {*minus}:
            yield plus, minus, float(costs[i] + costs[partner[i]])


def _best(candidates: set[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda found: (found.bits, found.formula))[:12]


def products(sample: Sample) -> list[Candidate]:
    """A constant times up to four blocks, each in the numerator or the denominator."""
    sample = sample.on([at for at, value in sample.values.items() if value]).thinned(_POINTS)
    if len(sample) < 2:
        return []
    values, found = [*sample.values.values()], set()
    usable = [block for block in blocks(sample) if all(block.values)]
    wanted = [_logarithm(value.numerator) - _logarithm(value.denominator) for value in values]
    for above, below, bits in _matches(usable, _logarithm, wanted, sample.surprise):
        scales = {
            value * prod(b.values[i] for b in below) / prod(b.values[i] for b in above)
            for i, value in enumerate(values)
        }
        if len(scales) == 1:
            scale = scales.pop()
            found.add(Candidate(quotient(scale, above, below), bits + height(scale)))
    return _best(found)


def _plus(formula: str, constant: Fraction) -> str:
    return f"{formula} {'-+'[constant > 0]} {abs(constant)}" if constant else formula


def shifted_products(sample: Sample) -> Iterator[Candidate]:
    """A product, plus or minus 1."""
    for shift in map(Fraction, (1, -1)):
        rest = Sample(sample.names, {at: value - shift for at, value in sample.values.items()})
        for formula, bits in products(rest)[:4]:
            yield Candidate(_plus(formula, shift), bits + 3)


def sums(sample: Sample) -> Iterator[Candidate]:
    """A constant plus or minus up to four blocks, like most multiplicities in a Smith form."""
    sample = sample.thinned(_POINTS)
    values = [*sample.values.values()]
    if len(values) < 3 or any(value.denominator > 1 for value in values):
        return
    for plus, minus, bits in islice(_matches(blocks(sample), int, [*map(int, values)], sample.surprise), 12):
        constant = values[0] - sum(b.values[0] for b in plus) + sum(b.values[0] for b in minus)
        text = " - ".join([" + ".join(b.text for b in plus) or "0", *(b.factor for b in minus)])
        yield Candidate(_plus(text, constant), bits + height(constant) + 4)


def partial_sums(sample: Sample) -> Iterator[Candidate]:
    """A sum of products whose index runs up to a parameter, found from the differences in that parameter."""
    index = unused_index(sample)
    for name in sample.varying:
        place = sample.names.index(name)
        before = {at: (*at[:place], at[place] - 1, *at[place + 1 :]) for at in sample.values}
        steps = {at: sample.values[at] - sample.values[b] for at, b in before.items() if b in sample.values}
        for term, bits in products(Sample(sample.names, steps))[:3]:
            term = re.sub(rf"\b{name}\b(?!\()", index, term)
            for start, constant in product((0, 1), map(Fraction, (0, 1))):
                formula = _plus(f"sum({term} for {index} in {start}..{name})", constant)
                yield Candidate(formula, bits + 4)


def _divisors(sample: Sample) -> Iterator[tuple[float, str, Point]]:
    """Terms a/gcd(a, b) that divide every value, each with its bits, its text and its values.

    Such a term is the numerator of a/b. Given the blocks of a/b, the best constant factor is the greatest
    common divisor of the fractions value/(a/b).
    """
    values = [*map(int, sample.values.values())]
    usable = [block for block in blocks(sample) if min(block.values) > 0 and "gcd" not in block.text]
    bits = {block.text: log2(2 * rank + 2) for rank, block in enumerate(usable)}
    shapes: list[tuple[Sequence[Block], Sequence[Block]]] = [([a], []) for a in usable[:600]]
    shapes += [(pair, []) for pair in combinations(usable[:40], 2)]
    shapes += [([a], [b]) for a, b in permutations(usable[:60], 2)]
    # A term of more bits could not be told from chance, even with the values that are held back.
    most_bits = 1.5 * sample.surprise + 4
    for above, below in shapes:
        if (cost := sum(bits[block.text] for block in (*above, *below))) > most_bits:
            continue
        numerator, denominator, parts = 0, 1, []
        for i, value in enumerate(values):
            a, b = prod(x.values[i] for x in above), prod(x.values[i] for x in below)
            common = gcd(value * b, a)
            numerator, denominator = gcd(numerator, value * b // common), lcm(denominator, a // common)
            parts.append((a, b))
            if denominator > 5040:
                break
        else:
            scale = Fraction(numerator, denominator)
            top, bottom = sides_of(scale, above, below)
            cost += height(scale)
            text = top if bottom == "1" else f"{top}/gcd({top}, {bottom})"
            if cost <= most_bits:
                fractions = ((numerator * a, denominator * b) for a, b in parts)
                yield cost, text, tuple(a // gcd(a, b) for a, b in fractions)


def least_multiples(sample: Sample) -> list[Candidate]:
    """The least N that makes up to three numbers N*b/a whole: an lcm of terms a/gcd(a, b)."""
    sample = sample.thinned(_POINTS)
    if any(value <= 0 or value.denominator > 1 for value in sample.values.values()):
        return []
    terms, values = sorted(_divisors(sample)), [*map(int, sample.values.values())]
    found = set()
    for count, most in ((1, len(terms)), (2, 120), (3, 30)):
        for chosen in combinations(terms[:most], count):
            bits, texts, columns = zip(*chosen, strict=True)
            if all(lcm(*row) == value for value, *row in zip(values, *columns, strict=True)):
                found.add(Candidate(texts[0] if count == 1 else f"lcm({', '.join(texts)})", sum(bits)))
    return _best(found)


def divisibility_conditions(sample: Sample) -> Iterator[Candidate]:
    """The lcm of a_i/gcd(a_i, b_i) for i up to a parameter, where a_i and b_i are (Gaussian) binomials."""
    i = unused_index(sample)
    kinds = [f"binomial({{}}, {i})", *(f"gaussian({{}}, {i}, {q})" for q in ("q", "p") if q in sample.names)]
    for kind, (n, k, t) in product(kinds, permutations(sorted({*sample.names} - {"q"}), 3)):
        a, b = kind.format(n), kind.format(k)
        yield Candidate(f"lcm({a}/gcd({a}, {b}) for {i} in 1..{t})", 4)
