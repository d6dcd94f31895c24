"""A statement in any of its three forms, and whether an instance settles it."""

import inspect
import itertools
import logging
import reprlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from klp_exact._support.digits import brief
from klp_exact.claims.evaluation import Evaluator, connective
from klp_exact.claims.parsing import from_sympy, from_text
from klp_exact.claims.terms import HIDEABLE, NUMBERS, STREAMS, TRUTHS, Term, check_names, resolved
from klp_exact.claims.values import Interval, Value, point
from klp_exact.errors import InputError, KLPError, LimitError

#: Text, a sympy expression, or a callable whose parameters are named after the values that it needs.
Statement: TypeAlias = Any
LookUp: TypeAlias = Callable[[str], Value]

MAX_CASES = 2000


@dataclass(frozen=True)
class Predicate:
    """``decide`` gives True or False if every value in the intervals does, and otherwise None."""

    text: str
    names: Collection[str]
    decide: Callable[[LookUp], bool | None]


def predicate(statement: Statement, role: str, parameters: Collection[str]) -> Predicate:
    try:
        result = _predicate(statement, parameters)
        check_names(result.names, parameters)
    except KLPError as error:
        clash = next((name for name in TRUTHS if name in parameters and name in str(statement)), None)
        hint = f"; {clash} names a condition, so rename the parameter {clash}" if clash else ""
        raise type(error)(f"{role}: {error}{hint}") from error
    return result


def condition(where: Statement | None, parameters: Collection[str]) -> Predicate | None:
    """An `open_condition` that refuses what it cannot settle, so that no instance is dropped in silence."""
    if (wanted := open_condition(where, parameters)) is None:
        return None

    def decide(look_up: LookUp) -> bool:
        if (outcome := wanted.decide(look_up)) is None:
            raise LimitError("bounds on its real numbers do not settle it; write it with integers")
        return outcome

    return replace(wanted, decide=decide)


def conditions_in(where: Statement | None) -> Sequence[Statement]:
    return where if isinstance(where, list | tuple) else [] if where is None else [where]


def open_condition(where: Statement | None, parameters: Collection[str]) -> Predicate | None:
    """One condition, or the conjunction of a list of them, which are tried in their order."""
    parts = [predicate(part, "the condition", parameters) for part in conditions_in(where)]
    if len(parts) < 2:
        return parts[0] if parts else None

    def decide(look_up: LookUp) -> bool | None:
        return connective("and", (part.decide(look_up) for part in parts))

    text = " and ".join(f"({part.text})" for part in parts)
    return Predicate(text, {name for part in parts for name in part.names}, decide)


def may_hold(where: Predicate | None, parameters: Mapping[str, int]) -> bool:
    """False only if the parameters alone break the condition, so that the instance need not be built."""
    if where is None:
        return True
    try:
        return where.decide(lambda name: point(parameters[name])) is not False
    except Exception:
        # It needs a computed quantity, or it fails here. That matters only if the instance is valid.
        return True


def warn_if_hollow(statement: Statement, names: Collection[str]) -> None:
    """A sympy statement about the parameters alone has most likely lost its quantity on the way."""
    if _is_sympy(statement) and not {*names} & {*NUMBERS, *TRUTHS, *HIDEABLE}:
        logging.getLogger(__name__).warning(
            "The statement arrived as %s, with no computed quantity. If you wrote one, sympy has simplified "
            "it away; write the statement as text.",
            statement,
        )


def _is_sympy(statement: Statement) -> bool:
    return any(base.__module__.startswith("sympy.") for base in type(statement).__mro__)


def _sympy_predicate(expression: Any, term: Term) -> Predicate:
    """It warns, once for each symbol, of a value that breaks an assumption which sympy was free to use."""
    import sympy

    assumed = {symbol.name: symbol.assumptions0 for symbol in expression.free_symbols}

    def watching(look_up: LookUp, name: str) -> Value:
        value = look_up(name)
        if name in assumed and isinstance(value, Interval) and value.is_point:
            number = sympy.Integer(int(value.low.p))
            if any(getattr(number, f"is_{fact}", None) is (not true) for fact, true in assumed[name].items()):
                del assumed[name]
                logging.getLogger(__name__).warning(
                    "%s = %s breaks what its sympy symbol assumes. sympy may have used that to simplify what "
                    "you wrote to %s; use a plain symbol.",
                    name,
                    brief(int(number)),
                    expression,
                )
        return value

    return Predicate(
        str(expression),
        term.names(),
        lambda look_up: _by_halving(term, partial(watching, look_up)),
    )


def _predicate(statement: Statement, parameters: Collection[str]) -> Predicate:
    is_sympy = _is_sympy(statement)
    if isinstance(statement, str) or is_sympy:
        term = resolved(from_sympy(statement) if is_sympy else from_text(statement), frozenset(parameters))
        if not term.is_truth:
            raise InputError("it must be true or false, such as a comparison, but it is a number")
        _try_constants(term, Evaluator())
        if is_sympy:
            return _sympy_predicate(statement, term)
        return Predicate(str(statement), term.names(), partial(_by_halving, term))
    if isinstance(statement, bool):
        raise InputError(f"it is already {statement}; with sympy, write Eq(a, b) instead of a == b")
    if not callable(statement):
        raise InputError(
            f"it must be text, a sympy expression or a callable, found {reprlib.repr(statement)}"
        )
    names = _needed_names(statement)
    text = f"{getattr(statement, '__name__', 'callable')}({', '.join(names)})"
    return Predicate(text, names, lambda look_up: _by_listing(statement, names, look_up))


def _needed_names(function: Callable[..., Any]) -> list[str]:
    rule = "a callable must take each value by name, as in lambda q, c1: ..."
    try:
        needed = [p for p in inspect.signature(function).parameters.values() if p.default is p.empty]
    except (TypeError, ValueError) as error:
        raise InputError(f"{rule}, but {reprlib.repr(function)} has no signature") from error
    for parameter in needed:
        if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            raise InputError(f"{rule}, but {parameter.name} is {parameter.kind.description}")
    return [parameter.name for parameter in needed]


def _try_constants(term: Term, evaluator: Evaluator) -> None:
    """Refuse a constant like 9**9**9 before any instance is computed."""
    if term.operation in STREAMS or term.names():
        for part in term.parts:
            _try_constants(part, evaluator)
    else:
        evaluator.value(term, lambda _: None)


def _halves(value: Value) -> list[Value]:
    if value is None:
        return [False, True]
    if not isinstance(value, Interval) or value.is_point:
        return []
    middle = ((value.low + value.high) / 2).floor()
    return [Interval(value.low, point(middle).low), Interval(point(middle + 1).low, value.high)]


def _by_halving(term: Term, look_up: LookUp) -> bool | None:
    """Interval arithmetic; where that is too coarse, split the intervals, then raise the precision."""
    outcomes, evaluator = set(), Evaluator()
    cases: list[dict[str, Value]] = [{}]
    for number, case in enumerate(cases):

        def value_of(name: str, case: dict[str, Value] = case) -> Value:
            return case[name] if name in case else case.setdefault(name, look_up(name))

        try:
            outcome = evaluator.value(term, value_of)
            is_narrowest = not any(map(_halves, case.values()))
            if outcome is None and is_narrowest:
                outcome = evaluator.refined(term, value_of)
        except KLPError:
            if number:
                return None  # the fault is at a value that the quantity may not have
            raise
        if outcome is None:
            if (name := next((name for name, value in case.items() if _halves(value)), None)) is None:
                return None
            cases += [case | {name: half} for half in _halves(case[name])]
        outcomes |= {outcome} - {None}
        if len(outcomes) > 1 or len(cases) > MAX_CASES:
            return None
    return bool(outcomes.pop())


def _by_listing(function: Callable[..., Any], names: list[str], look_up: LookUp) -> bool | None:
    """Call the function on every value that the intervals allow."""
    choices: list[Collection[int | Mapping[int, int]]] = []
    cases = 1
    for value in map(look_up, names):
        if isinstance(value, Interval):
            cases *= int(value.high.p - value.low.p) + 1
            choices.append(range(int(value.low.p), int(value.high.p) + 1))
        else:
            choices.append([False, True] if value is None else [value])
    if cases > MAX_CASES:
        return None
    outcomes, faults = set(), []
    for values in itertools.product(*choices):
        try:
            outcome = function(**dict(zip(names, values, strict=True)))
        except (ArithmeticError, LookupError, ValueError) as fault:
            faults.append(fault)  # It may be at a value that the quantity does not have.
            continue
        if not type(outcome).__name__.lower().startswith("bool"):
            raise InputError(f"the callable must return True or False, found a {type(outcome).__name__}")
        outcomes.add(bool(outcome))
    if not outcomes:
        raise faults[0]
    return outcomes.pop() if len(outcomes) == 1 and not faults else None
