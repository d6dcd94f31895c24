"""The building blocks of a formula: linear forms, and factorials, powers and binomials of them."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import permutations, product
from math import gcd, prod
from typing import Any, NamedTuple

from flint import fmpq

from klp_exact.claims.evaluation import ON_POINTS
from klp_exact.errors import KLPError
from klp_exact.guessing.samples import Point, Sample

#: Nothing larger is put in an exponent or a factorial.
MAX_ARGUMENT = 400
MAX_BLOCKS, MAX_COST = 2500, 11


class Block(NamedTuple):
    """``cost`` ranks the blocks by how usual they are. ``values`` has one for each point of the sample."""

    cost: float
    text: str
    values: Point

    @property
    def factor(self) -> str:
        """The text, in brackets if a product needs them."""
        depth = 0
        for letter in self.text:
            depth += (letter == "(") - (letter == ")")
            if letter == " " and not depth:
                return f"({self.text})"
        return self.text

    @property
    def operand(self) -> str:
        """The text, in brackets if a power or a factorial needs them."""
        return self.text if self.text.isidentifier() or self.text.isdigit() else f"({self.text})"


def sides_of(scale: Fraction, above: Sequence[Block], below: Sequence[Block]) -> tuple[str, str]:
    """The numerator and the denominator, as text."""

    def side(number: int, factors: Sequence[Block]) -> str:
        texts = [f"({b.factor})" if "//" in b.text else b.factor for b in factors]
        return "*".join(texts if number == 1 and texts else [str(number), *texts]).replace("-1*", "-")

    return side(scale.numerator, above), side(scale.denominator, below)


def quotient(scale: Fraction, above: Sequence[Block], below: Sequence[Block]) -> str:
    top, bottom = sides_of(scale, above, below)
    if len(below) + (scale.denominator > 1) > 1:
        return f"{top}/({bottom})"
    return top if bottom == "1" else f"{top}/{bottom}"


def _forms(sample: Sample) -> list[Block]:
    """The arguments of a block, such as n, 2*n - 1 and n - k + 1."""
    single = [Block(1, name, sample.column(name)) for name in sample.varying]
    stems = [*single]
    for _, x, xs in single:
        stems += [Block(m + 0.5, f"{m}*{x}", tuple(m * a for a in xs)) for m in (2, 3, 4)]
    for (_, x, xs), (_, y, ys) in permutations(single, 2):
        pairs = [*zip(xs, ys, strict=True)]
        stems.append(Block(2.5, f"{x} - {y}", tuple(a - b for a, b in pairs)))
        stems.append(Block(3.5, f"2*{x} - 2*{y}", tuple(2 * (a - b) for a, b in pairs)))
        stems.append(Block(4, f"min({x}, {y} + 1)", tuple(min(a, b + 1) for a, b in pairs)))
        if x < y:
            stems.append(Block(3, f"{x} + {y}", tuple(a + b for a, b in pairs)))
            stems.append(Block(2.5, f"{x}*{y}", tuple(a * b for a, b in pairs)))
            stems.append(Block(3.5, f"min({x}, {y})", tuple(map(min, pairs))))
    shifted = [
        Block(cost + 0.5 + abs(c) / 2, f"{text} {'-+'[c > 0]} {abs(c)}", tuple(a + c for a in values))
        for cost, text, values in stems
        for size in range(1, 8)
        for c in (-size, size)
    ]
    return sorted((form for form in stems + shifted if min(form.values) >= -1), key=lambda form: form.cost)


@lru_cache(maxsize=1 << 16)
def _apply(operation: str, *arguments: int) -> int:
    return int(ON_POINTS[operation](*map(fmpq, arguments)))


def _power(base: int, exponent: int) -> int:
    if not 0 <= exponent <= MAX_ARGUMENT:
        raise OverflowError
    return int(base**exponent)


def _recipes(sample: Sample) -> Iterator[tuple[float, str, Callable[..., int], tuple[Block, ...]]]:
    """The cost of a kind of block, its text, its function and the arguments."""

    def number(value: int, cost: float) -> Block:
        return Block(cost, str(value), (value,) * len(sample))

    forms = _forms(sample)[:90]
    small = [form for form in forms if max(form.values) <= MAX_ARGUMENT]
    numbers = [number(c, 1 if c in sample.fixed else c / 2) for c in sorted({*range(2, 7), *sample.fixed})]
    fields = [number(c, 1 if c in sample.fixed else c) for c in sorted({2, 3, *sample.fixed})]
    fields += [Block(1 if x == "q" else 3, x, sample.column(x)) for x in sample.varying]
    fields = [q for q in fields if min(q.values) > 1]
    lower = [k for k in numbers + small[:25] if max(k.values) <= MAX_ARGUMENT]
    for x in forms:
        yield 0, x.text, int, (x,)
        yield 4, f"{x.factor}//2", lambda a: a // 2, (x,)
        for m in numbers[:5]:
            yield 4, f"gcd({x.text}, {m.text})", gcd, (x, m)
        for k in lower:
            yield 1, f"binomial({x.text}, {k.text})", lambda *a: _apply("binomial", *a), (x, k)
            yield 1, f"{x.operand}^{k.operand}", _power, (x, k)
    for x in small:
        yield 1, f"{x.operand}!", lambda a: _apply("factorial", a), (x,)
        yield 1.5, f"{x.operand}!!", lambda a: _apply("factorial2", a), (x,)
        for base in (*numbers, number(-1, 2)):
            yield 0.5, f"{base.operand}^{x.operand}", _power, (base, x)
        for q in fields:
            power = f"{q.text}^{x.operand}"
            yield 1.5, f"{power} - 1", lambda b, a: _power(b, a) - 1, (q, x)
            yield 2, f"{power} + 1", lambda b, a: _power(b, a) + 1, (q, x)
            yield 3, f"{q.text}^binomial({x.text}, 2)", lambda b, a: _power(b, a * (a - 1) // 2), (q, x)
            for sign in (1, -1):
                index = unused_index(sample)
                text = f"prod({q.text}^{index} {'-+'[sign > 0]} 1 for {index} in 1..{x.operand})"
                yield 3, text, lambda b, a, s=sign: prod(b**i + s for i in range(1, a + 1)), (q, x)
    for x, k, q in product(small[:30], [number(1, 1), *lower], fields):
        yield 0.5, f"gaussian({x.text}, {k.text}, {q.text})", lambda *a: _apply("gaussian", *a), (x, k, q)
    for x, k, q in product(small[:20], lower, fields):
        yield 2, f"{q.text}^({k.factor}*{x.factor})", lambda a, c, b: _power(b, a * c), (x, k, q)


def unused_index(sample: Sample) -> str:
    return next(
        index for length in range(1, len(sample.names) + 2) if (index := "i" * length) not in sample.names
    )


def blocks(sample: Sample) -> tuple[Block, ...]:
    """The cheapest blocks with distinct values at the sample's points, cheapest first."""
    return _blocks(tuple(sample.names), tuple(sample.values))


@lru_cache(maxsize=8)
def _blocks(names: tuple[str, ...], points: tuple[Point, ...]) -> tuple[Block, ...]:
    unknown: dict[Point, Any] = dict.fromkeys(points)
    recipes = [
        (cost + sum(argument.cost for argument in arguments), text, function, arguments)
        for cost, text, function, arguments in _recipes(Sample(names, unknown))
    ]
    found: dict[Point, Block] = {}
    for cost, text, function, arguments in sorted(recipes, key=lambda recipe: recipe[0]):
        if cost > MAX_COST or len(found) == MAX_BLOCKS:
            break
        try:
            values = tuple(map(function, *(argument.values for argument in arguments)))
        except (KLPError, OverflowError):
            continue
        if len({*values}) > 1:
            found.setdefault(values, Block(cost, text, values))
    return tuple(found.values())
