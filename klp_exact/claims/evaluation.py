"""Exact evaluation of a term, where a quantity may be known only to lie in an interval."""

import operator
from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from itertools import product
from typing import Any

from flint import fmpq, fmpz

from klp_exact.claims.reals import PRECISIONS, Reals
from klp_exact.claims.terms import FOLDS, LOOPS, Term
from klp_exact.claims.values import Interval, Value, bits_of, check_bits, nonzero, point, whole
from klp_exact.errors import InputError, LimitError

MAX_EVALUATION_STEPS = 300_000
MAX_PRIME_BITS = 64


def _power(base: fmpq, exponent: fmpq) -> fmpq:
    n = whole(exponent, "an exponent")
    if n < 0:
        base, n = 1 / nonzero(base), -n
    if base in (-1, 0, 1):
        return fmpq(1) if n == 0 else base if n % 2 else abs(base)
    check_bits(n * (bits_of(base) - 2))
    return fmpq(base ** int(n))


def _factorial(value: fmpq) -> fmpz:
    n = whole(value, "the argument of factorial")
    if n < 0:
        raise InputError("the argument of factorial must not be negative")
    check_bits(n * (n.bit_length() - 1))
    return fmpz.fac_ui(n)


def _binomial(top: fmpq, bottom: fmpq) -> fmpz:
    """n(n − 1)...(n − k + 1)/k!, and 0 for k < 0."""
    n, k = (whole(value, "an argument of binomial") for value in (top, bottom))
    k = min(k, n - k) if n >= 0 else k
    if k < 0:
        return fmpz(0)
    check_bits(k * (abs(n) + k).bit_length())
    return (n - k + 1).rising(int(k)) // fmpz.fac_ui(k)


def _double_factorial(value: fmpq) -> fmpz:
    n = whole(value, "the argument of !!")
    if n < -1:
        raise InputError("the argument of !! must be at least -1")
    half = (n + 1) // 2
    even = _factorial(fmpq(half)) << int(half)
    return _factorial(fmpq(n + 1)) // even if n % 2 else even


def _gaussian(top: fmpq, bottom: fmpq, base: fmpq) -> fmpz:
    """The Gaussian binomial, as a polynomial in q; 0 unless 0 ≤ k ≤ n."""
    n, k, q = (whole(value, "an argument of gaussian") for value in (top, bottom, base))
    if n < 0 <= k:
        raise InputError("in gaussian(n, k, q), n must not be negative")
    k = min(k, n - k)
    if k <= 0 or q == 0:
        return fmpz(int(k >= 0))
    if q == 1:
        return _binomial(top, bottom)
    if q == -1:
        return fmpz(0) if k % 2 > n % 2 else _binomial(fmpq(n // 2), fmpq(k // 2))
    check_bits(k * n * (abs(q) - 1).bit_length())

    def factors(first: int, last: int) -> fmpz:
        middle = (first + last) // 2
        return q**first - 1 if first == last else factors(first, middle) * factors(middle + 1, last)

    return factors(int(n - k + 1), int(n)) // factors(1, int(k))


def _is_prime(value: fmpq) -> bool:
    n = whole(value, "a prime")
    if n.bit_length() > MAX_PRIME_BITS:
        raise LimitError(f"a prime in it would pass the limit of {MAX_PRIME_BITS} bits")
    return bool(n > 1 and n.is_prime())


def _from_smith(operation: str, argument: fmpq, smith: Mapping[int, int]) -> int:
    n = int(whole(argument, f"the argument of {operation}"))
    if operation == "multiplicity":
        if n < 1:
            raise InputError("the argument of multiplicity must be positive")
        return smith.get(n, 0)
    if not _is_prime(argument):
        raise InputError(f"rank_mod needs a prime, found {n}; a condition such as is_prime(q) skips the rest")
    return sum(times for factor, times in smith.items() if factor % n)


def _divides(a: fmpq, b: fmpq) -> bool:
    divisor, multiple = (whole(value, "each side of a divisibility") for value in (a, b))
    return bool(multiple % divisor == 0 if divisor else multiple == 0)


def _folding(name: str) -> Callable[..., fmpz]:
    return lambda *values: reduce(
        getattr(fmpz, name), (whole(v, f"an argument of {name}") for v in values), fmpz(name == "lcm")
    )


ON_POINTS: dict[str, Callable[..., Any]] = {
    "/": lambda a, b: a / nonzero(b),
    "//": lambda a, b: (a / nonzero(b)).floor(),
    "%": lambda a, b: a - b * (a / nonzero(b)).floor(),
    "**": _power,
    "factorial2": _double_factorial,
    "gaussian": _gaussian,
    "is_prime": _is_prime,
    "factorial": _factorial,
    "binomial": _binomial,
    "divides": _divides,
    "gcd": _folding("gcd"),
    "lcm": _folding("lcm"),
    "==": operator.eq,
    "!=": operator.ne,
}
_OF_INTEGERS = {*ON_POINTS} - {"/", "//", "%", "**", "==", "!="}
#: Monotone in each argument while the others are fixed, so the extremes lie at corners.
_BY_CORNERS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "min": min,
    "max": max,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "floor": lambda a: a.floor(),
    "ceil": lambda a: a.ceil(),
}


def _on_intervals(operation: str, sides: list[Interval]) -> Value:
    if operation == "abs":
        ((low, high),) = sides
        return Interval(max(low, -high, fmpq(0)), max(-low, high))
    function = _BY_CORNERS.get(operation) or ON_POINTS[operation]
    if operation in ON_POINTS and not all(side.is_point for side in sides):
        first, last = sides[0], sides[-1]
        if operation in ("==", "!=") and (first.high < last.low or last.high < first.low):
            return operation == "!="
        if operation == "%" and isinstance(quotient := _on_intervals("//", sides), Interval):
            multiples = [quotient.low * end for end in last]
            remainder = Interval(first.low - max(multiples), first.high - min(multiples))
            return remainder if quotient.is_point else None
        is_power = operation == "**" and last.is_point
        if is_power and last.low > 0 and first.low <= 0 <= first.high:
            powers = [fmpq(0), *(_power(end, last.low) for end in first)]
            return Interval(min(powers), max(powers))
        is_monotone = (operation in ("/", "//") and last.low * last.high > 0) or (
            is_power and first.low * first.high > 0
        )
        if not is_monotone:
            return None
    results = [function(*corner) for corner in product(*({side.low, side.high} for side in sides))]
    if isinstance(results[0], bool):
        return results[0] if len(set(results)) == 1 else None
    return Interval(fmpq(min(results)), fmpq(max(results)))


def connective(operation: str, values: Iterator[Value]) -> bool | None:
    """``and`` or ``or``, which reads no further than it must."""
    decisive, unknown = operation == "or", False
    try:
        for value in values:
            if value is decisive:
                return decisive
            unknown = unknown or value is None
    except InputError:
        # A part that is still unknown may be the guard against this fault.
        if not unknown:
            raise
    return None if unknown else not decisive


class Evaluator:
    """Evaluates terms in three-valued logic. All its calls share one allowance of steps."""

    def __init__(self) -> None:
        self._steps = 0
        self._reals = Reals(PRECISIONS[0], self._charge)

    def refined(self, term: Term, look_up: Callable[[str], Value]) -> Value:
        """The value of a term that was left open, at the first higher precision that settles it."""
        coarse, value = self._reals, None
        try:
            for bits in PRECISIONS[1:]:
                if value is None and self._reals.is_used:
                    self._reals = Reals(bits, self._charge)
                    value = self.value(term, look_up)
        except LimitError:
            return None
        finally:
            self._reals = coarse
        return value

    def _charge(self, steps: Any) -> None:
        self._steps += steps
        if self._steps > MAX_EVALUATION_STEPS:
            raise LimitError(f"it needs more than the limit of {MAX_EVALUATION_STEPS} steps")

    def value(self, term: Term, look_up: Callable[[str], Value]) -> Value:
        self._charge(1)
        operation, parts = term.operation, term.parts
        if term.value is not None:
            return point(term.value)
        if operation == "name":
            return look_up(term.name)
        if operation in ("and", "or"):
            return connective(operation, (self.value(part, look_up) for part in parts))
        if operation in ("not", "if"):
            if (value := self.value(parts[0], look_up)) is None:
                return None
            return not value if operation == "not" else self.value(parts[1 if value else 2], look_up)
        if operation == "fold":
            return self._fold(term, look_up)
        values = [self.value(part, look_up) for part in parts]
        if isinstance(smith := values[-1], Mapping):
            self._charge(10 + len(smith))
            argument = self._integer(values[0], f"the argument of {operation}")
            return None if argument is None else point(_from_smith(operation, fmpq(argument), smith))
        if operation in ("+", "*", "min", "max"):
            return reduce(lambda a, b: self._apply(operation, [a, b]), values)
        return self._apply(operation, values)

    def _apply(self, operation: str, values: list[Value]) -> Value:
        sides = [value for value in values if isinstance(value, Interval)]
        if len(sides) < len(values):
            return None
        if operation == "lcm":
            check_bits(sum(bits_of(side.high) for side in sides))
        if operation in _OF_INTEGERS and self._reals.is_used:
            for side in sides:
                self._integer(side, f"an argument of {operation}")
        result = self._on_numbers(operation, sides)
        if self._reals.is_used and isinstance(result, Interval):
            result = self._reals.widened(result)
        bits = [bits_of(end) for side in (*sides, result) if isinstance(side, Interval) for end in side]
        check_bits(max(bits) // 2)
        self._charge(max(bits) // 500)
        return result

    def _on_numbers(self, operation: str, sides: list[Interval]) -> Value:
        if operation in ("sqrt", "exp", "log"):
            result: Value = getattr(self._reals, operation)(*sides)
            return result
        if operation == "**":
            base, exponent = sides
            # The exact power of an enclosure's ends would be far longer than its precision warrants.
            is_long = self._reals.is_used and not base.is_point and base.low > 0 and abs(exponent.low) > 64
            if is_long or not exponent.is_point or exponent.low.q != 1:
                return self._real_power(base, exponent)
        result = _on_intervals(operation, sides)
        if operation in ("gaussian", "factorial2") and isinstance(result, Interval):
            self._charge(bits_of(result.low) // 100)
        return result

    def _real_power(self, base: Interval, exponent: Interval) -> Value:
        if exponent == point(fmpq(1, 2)):
            return self._reals.sqrt(base)
        if not exponent.is_point and exponent.low.q == exponent.high.q == 1:
            return None  # most likely a quantity's interval, which halving settles exactly
        return self._reals.power(base, exponent)

    def _integer(self, value: Value, what: str) -> fmpz | None:
        if not isinstance(value, Interval):
            return None
        if value.is_point:
            return whole(value.low, what)
        if self._reals.is_used and value.low.ceil() > value.high:
            raise InputError(f"{what} must be an integer; use floor or ceil")
        return None

    def _fold(self, term: Term, look_up: Callable[[str], Value]) -> Value:
        operation = FOLDS[term.name]
        values = self._stream(term.parts[0], look_up, may_stop=term.is_truth)
        if term.is_truth:
            return connective(operation, values)
        total: Value = point(int(operation in ("*", "lcm")))
        if operation in ("min", "max") and (total := next(values, False)) is False:
            raise InputError(f"it takes the {operation} of an empty range")
        for value in values:
            total = self._apply(operation, [total, value])
        return total

    def _stream(self, term: Term, look_up: Callable[[str], Value], *, may_stop: bool) -> Iterator[Value]:
        """The values in a fold. One None stands for any number of unknown values, or none."""
        if term.operation == "filter":
            if (is_kept := self.value(term.parts[1], look_up)) is None:
                yield None
            elif is_kept:
                yield from self._stream(term.parts[0], look_up, may_stop=may_stop)
        elif term.operation not in LOOPS:
            yield self.value(term, look_up)
        elif (indices := self._indices(term, look_up, may_stop=may_stop)) is None:
            yield None
        else:
            for index in indices:

                def with_index(name: str, index: Value = index) -> Value:
                    return index if name == term.name else look_up(name)

                yield from self._stream(term.parts[0], with_index, may_stop=may_stop)

    def _indices(
        self, term: Term, look_up: Callable[[str], Value], *, may_stop: bool
    ) -> Iterator[Value] | None:
        values = [self.value(limit, look_up) for limit in term.parts[1:]]
        if term.operation == "for list":
            self._charge(1)
            return iter(values)
        limits = [self._integer(value, "a limit of a range") for value in values]
        known = [int(limit) for limit in limits if limit is not None]
        if len(known) < len(limits):
            return None
        if known[2:] == [0]:
            raise InputError("the step of a range must not be zero")
        if term.operation == "for ends":
            known[1] += 1
        length = max(limit.bit_length() for limit in known)
        # Building a range divides its ends, which Python does in quadratic time.
        self._charge((length // 3000) ** 2 if len(known) == 3 else 0)
        indices = range(*known)
        if not may_stop:
            self._charge(max(0, len(indices[: MAX_EVALUATION_STEPS + 2]) - 1))

        def metered(index: int) -> Value:
            self._charge(int(may_stop) + length // 5000)
            return point(index)

        return map(metered, indices)
