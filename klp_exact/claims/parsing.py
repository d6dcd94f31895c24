"""Terms from text, through Python's parser, and from sympy expressions."""

import ast
import re
import reprlib
from collections.abc import Callable, Sequence
from typing import Any

from klp_exact._support.quiet import ignoring_warnings
from klp_exact._support.suggestions import did_you_mean
from klp_exact.claims.terms import (
    FOLDS,
    FUNCTION_SPELLINGS,
    FUNCTIONS,
    Term,
    apply,
    call,
    fold,
    loop,
    number,
    truth,
)
from klp_exact.errors import InputError, LimitError

MAX_LENGTH = 2000
MAX_DEPTH = 100
MAX_CLAUSES = 10

_SPELLINGS = str.maketrans(
    {"^": "**", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "·": "*", "×": "*", "∣": "|"}
)
#: Python's parser reads n! as an attribute, which binds as tightly, and a..b as a shift.
_POSTFIXES = {"!": "_factorial", "!!": "_factorial2"}
_OPERATORS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Pow: "**",
    ast.BitOr: "divides",
    ast.And: "and",
    ast.Or: "or",
    ast.Not: "not",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}
_SYMPY_OPERATIONS = {"Add": "+", "Mul": "*", "Pow": "**", "Mod": "%", "And": "and", "Or": "or", "Not": "not"}
_SYMPY_FUNCTIONS = FUNCTION_SPELLINGS | {"Min": "min", "Max": "max", "Abs": "abs"}


def from_text(text: str) -> Term:
    if len(text) > MAX_LENGTH:
        raise LimitError(f"it has {len(text)} characters; the limit is {MAX_LENGTH}")
    # Replacing ^ before parsing gives it the precedence of a power.
    source = re.sub(r"(?<![=!<>])=(?!=)", "==", " ".join(text.translate(_SPELLINGS).split()))
    if "#" in source:
        raise InputError("# is not allowed: it would hide the rest")
    if "!==" in source:
        raise InputError('!= always means "not equal"; for a factorial, leave a space, as in n! == 6')
    if "<<" in source or "!!!" in source.replace("!=", ""):
        raise InputError("only exact arithmetic, comparisons and logic are allowed, found << or !!!")
    source = re.sub(r"!!?(?!=)", lambda mark: f" .{_POSTFIXES[mark[0]]} ", source).replace("..", " << ")
    try:
        with ignoring_warnings():
            tree = ast.parse(source, mode="eval")
    except (SyntaxError, ValueError) as error:
        raise InputError(
            f"it cannot be read ({getattr(error, 'msg', error)}); write products with *"
        ) from error
    except (RecursionError, MemoryError) as error:
        raise _too_deep() from error
    return _from_node(tree.body, 0)


def _too_deep() -> LimitError:
    return LimitError(f"it nests deeper than the limit of {MAX_DEPTH}")


def _are_exact(operators: Sequence[ast.AST]) -> bool:
    return all(type(operator) in _OPERATORS for operator in operators)


def _from_node(node: ast.expr, depth: int) -> Term:
    if depth > MAX_DEPTH:
        raise _too_deep()

    def terms(*nodes: ast.expr) -> list[Term]:
        return [_from_node(child, depth + 1) for child in nodes]

    match node:
        case ast.Constant(value=bool(value)):
            return truth(value)
        case ast.Constant(value=int(value)):
            return number(value)
        case ast.Constant(value=float(value)):
            raise InputError(f"numbers must be exact, as in 1/2 or 10**6, found {value!r}")
        case ast.Name(id=name):
            return Term("name", name=name)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return apply("-" if isinstance(sign, ast.USub) else "+", number(0), *terms(operand))
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return apply("not", *terms(operand))
        case ast.BinOp(left=left, op=operator, right=right) if _are_exact([operator]):
            return apply(_OPERATORS[type(operator)], *terms(left, right))
        case ast.BoolOp(op=connective, values=values):
            return apply(_OPERATORS[type(connective)], *terms(*values))
        case ast.Compare(left=left, ops=relations, comparators=rest) if _are_exact(relations):
            sides = terms(left, *rest)
            return apply(
                "and", *(apply(_OPERATORS[type(r)], *sides[i : i + 2]) for i, r in enumerate(relations))
            )
        case ast.IfExp(test=test, body=body, orelse=otherwise):
            return apply("if", *terms(test, body, otherwise))
        case ast.Attribute(value=operand, attr=postfix) if postfix in _POSTFIXES.values():
            return call(postfix[1:], *terms(operand))
        case ast.Subscript(value=ast.Name(id="smith"), slice=factor):
            return call("multiplicity", *terms(factor))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _from_call(FUNCTION_SPELLINGS.get(name, name), arguments, terms)
        case ast.Call(keywords=[]):
            raise InputError(
                "only exact arithmetic, comparisons and logic are allowed; write products with *"
            )
    raise InputError(
        f"only exact arithmetic, comparisons and logic are allowed, found a {type(node).__name__}"
    )


def _from_call(name: str, arguments: list[ast.expr], terms: Callable[..., list[Term]]) -> Term:
    if name not in FOLDS and name not in FUNCTIONS:
        known = FUNCTIONS | FOLDS
        hint = f"; for a product, write {name}*(...)" if len(name) == 1 else ""
        raise InputError(
            f"the function {name!r} is unknown{did_you_mean(name, known)} There are {', '.join(known)}{hint}"
        )
    match arguments if name in FOLDS else None:
        case [ast.GeneratorExp(elt=body, generators=clauses) | ast.ListComp(elt=body, generators=clauses)]:
            if sum(1 + len(clause.ifs) for clause in clauses) > MAX_CLAUSES:
                raise LimitError(f"a range in it has more than the limit of {MAX_CLAUSES} clauses")
            (stream,) = terms(body)
            for clause in reversed(clauses):
                stream = _from_clause(clause, stream, terms)
            return fold(name, stream)
        case [body, ast.Tuple(elts=[ast.Name(id=index), first, last])]:
            return fold(name, loop("for ends", index, *terms(body, first, last)))
        case [body, ast.Name(id=index), first, last] if name not in FUNCTIONS:
            return fold(name, loop("for ends", index, *terms(body, first, last)))
        case [ast.List(elts=[_, *_] as values) | ast.Tuple(elts=[_, *_] as values)]:
            return apply(FOLDS[name], *terms(*values))
    if name not in FUNCTIONS:
        raise InputError(f"write {name}(term, i, first, last) or {name}(term for i in range(first, end))")
    return call(name, *terms(*arguments))


def _from_clause(clause: ast.comprehension, body: Term, terms: Callable[..., list[Term]]) -> Term:
    if clause.ifs:
        body = apply("filter", body, apply("and", *terms(*clause.ifs)))
    if isinstance(clause.target, ast.Name) and not clause.is_async:
        match clause.iter:
            case ast.Call(func=ast.Name(id="range"), args=[_] | [_, _] | [_, _, _] as limits, keywords=[]):
                return loop("for range", clause.target.id, body, *terms(*limits))
            case ast.BinOp(left=first, op=ast.LShift(), right=last):
                return loop("for ends", clause.target.id, body, *terms(first, last))
            case ast.List(elts=values) | ast.Tuple(elts=values):
                return loop("for list", clause.target.id, body, *terms(*values))
    raise InputError("write for i in range(first, end), for i in first..last, or for i in (2, 3, 5)")


def from_sympy(expression: Any, depth: int = 0) -> Term:
    """The same term from a sympy expression. Symbols are matched by their names."""
    if depth > MAX_DEPTH:
        raise _too_deep()

    def terms(*children: Any) -> list[Term]:
        return [from_sympy(child, depth + 1) for child in children]

    kind = type(expression).__name__
    if getattr(expression, "is_Rational", False):
        return number(int(expression.p), int(expression.q))
    if getattr(expression, "is_Symbol", False):
        return Term("name", name=expression.name)
    if kind in ("BooleanTrue", "BooleanFalse") or (
        getattr(expression, "is_Relational", False) and not expression.free_symbols
    ):
        raise InputError(
            f"{'a part of it' if depth else 'it'} has collapsed to the constant {str(expression)[:40]}, "
            "which says nothing about an instance. sympy simplifies as it builds: it takes symbols for "
            "polynomials, so gcd(c1, q) is 1, and it uses what a symbol assumes. Write it as text, or use "
            'plain symbols and sympy.Function("gcd")'
        )
    if getattr(expression, "is_Relational", False):
        return apply(expression.rel_op, *terms(*expression.args))
    if kind == "Implies":
        premise, conclusion = terms(*expression.args)
        return apply("or", apply("not", premise), conclusion)
    if kind in ("Sum", "Product") and all(len(limit) == 3 for limit in expression.limits):
        (term,) = terms(expression.function)
        for index, *ends in expression.limits:
            term = fold("sum" if kind == "Sum" else "prod", loop("for ends", index.name, term, *terms(*ends)))
        return term
    if kind == "Exp1":
        return call("exp", number(1))
    name = _SYMPY_FUNCTIONS.get(kind, kind)
    if name in FOLDS and expression.args:
        body, *limits = expression.args
        is_tuple = len(limits) == 1 and type(limits[0]).__name__ == "Tuple"
        limits = list(limits[0]) if is_tuple else limits
        if (is_tuple or name not in FUNCTIONS) and len(limits) == 3 and limits[0].is_Symbol:
            return fold(name, loop("for ends", limits[0].name, *terms(body, *limits[1:])))
    if name in FUNCTIONS:
        return call(name, *terms(*expression.args))
    if kind not in _SYMPY_OPERATIONS:
        raise InputError(f"sympy's {reprlib.repr(kind)} has no exact rule here; pass a callable instead")
    if kind in ("Mod", "Pow") and len(expression.args) != 2:
        raise InputError(f"{kind} takes 2 arguments, found {len(expression.args)}")
    return apply(_SYMPY_OPERATIONS[kind], *terms(*expression.args))
