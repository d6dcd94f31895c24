"""Guessing a formula for one quantity of a family, from its exact values on a grid."""

import os
import reprlib
import shlex
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import pairwise, product
from typing import Any, cast

from klp_exact._support.digits import decimal
from klp_exact._support.report import Report, Table
from klp_exact.claims.evaluation import Evaluator
from klp_exact.claims.instance import Instance
from klp_exact.claims.parsing import from_text
from klp_exact.claims.predicates import Predicate, Statement, conditions_in, may_hold, open_condition
from klp_exact.claims.result import route_notes
from klp_exact.claims.survey import Survey
from klp_exact.claims.terms import Term, check_names, resolved
from klp_exact.claims.values import Interval
from klp_exact.conditions.solver import Method
from klp_exact.errors import InputError, KLPError
from klp_exact.families import Family
from klp_exact.families.grid import Grid, Values
from klp_exact.families.registry import Source, named_family, source_name
from klp_exact.guessing.fitting import HELD_BACK, fit
from klp_exact.hand_proofs.tally import Undecided, listing

#: By default, a larger matrix is left to the method "auto".
_LISTED_CELLS = 2_000_000
_NO_COMMAND = "Test it with claim, on larger instances than these ranges and conditions allow."


@dataclass(frozen=True, repr=False)
class Guess(Report):
    """A conjecture, never a result. ``formula`` is in the language of claims, or None if nothing simple fits.

    It was found from ``fitted`` instances and is right on ``confirmed`` others. ``command`` tests it on
    larger ones. ``values`` lists the exact values, and ``skipped`` the instances that have none, and why.
    """

    family: str
    quantity: str
    formula: str | None
    fitted: int
    confirmed: int
    command: str | None
    values: Sequence[Mapping[str, Any]]
    skipped: Sequence[Mapping[str, Any]]
    routes: Sequence[str]

    def __bool__(self) -> bool:
        return self.formula is not None

    def to_json(self) -> dict[str, Any]:
        keys = ("family", "quantity", "formula", "fitted", "confirmed", "command")
        lists = {key: list(getattr(self, key)) for key in ("values", "skipped", "routes")}
        return {key: getattr(self, key) for key in keys} | lists | {"advice": self._advice}

    @property
    def _advice(self) -> str | None:
        if self:
            return None
        if len(self.values) <= HELD_BACK + 2:
            return (
                f"{HELD_BACK} values are held back to confirm a formula, so few are left. Widen the ranges."
            )
        return (
            "It may help to widen the ranges, to vary one parameter only, or to drop odd cases with --where."
        )

    def _tables(self) -> list[Table]:
        notes = route_notes(self.routes)
        if self.skipped:
            where, why = listing(self.skipped[0]["parameters"]), self.skipped[0]["reason"]
            notes.append(f"Left out {len(self.skipped)} instance(s) with no exact value. At {where}: {why}.")
        if not self:
            rows = [(listing(row["parameters"]), row["value"]) for row in self.values[:12]]
            title = (
                f"{self.family}: no simple formula fits the {len(self.values)} value(s) of {self.quantity}"
            )
            return [Table(title, (), rows, [*notes, str(self._advice)])]
        rows = [
            ("conjecture", f"{self.quantity} = {self.formula}"),
            ("fitted on", f"{self.fitted} instances" if self.fitted > 1 else "1 instance"),
            ("confirmed on", f"{self.confirmed} others, which the fit did not see"),
        ]
        further = ["Test it on larger instances:", self.command] if self.command else [_NO_COMMAND]
        return [Table(f"{self.family}: a guess, not a proof", (), rows, notes + further)]


def _term(quantity: str, names: Sequence[str]) -> Term:
    if not isinstance(quantity, str):
        raise InputError(f"the quantity must be text, such as dim_V, found {reprlib.repr(quantity)}")
    try:
        term = resolved(from_text("size_X" if quantity.strip() == "|X|" else quantity), frozenset(names))
        check_names(term.names(), names)
    except KLPError as error:
        raise type(error)(f"the quantity: {error}") from error
    if term.is_truth:
        raise InputError("the quantity must be a number, such as dim_V or multiplicity(2), not a statement")
    return term


def _exact_value(term: Term, where: Predicate | None, instance: Instance) -> tuple[Fraction, set[str]] | None:
    """The value and its sources, or None if the condition excludes the instance."""
    if (applies := where.decide(instance.look_up) if where else True) is False:
        return None
    if applies is None:
        raise Undecided("the condition is not settled")
    value = Evaluator().value(term, instance.look_up)
    if not isinstance(value, Interval) or not value.is_point:
        raise Undecided(f"only {listing(instance.values) or 'an enclosure'} is proven")
    return Fraction(int(value.low.p), int(value.low.q)), instance.sources


def _larger_ranges(
    instances: Sequence[Mapping[str, Any]], steps: int, *, grows_all: bool
) -> tuple[dict[str, str], list[str]]:
    """Ranges that go some steps past the instances, and the condition, if any, that keeps the new ones.

    Unless ``grows_all``, only the largest parameter grows, so that t, say, does not catch up with n.
    """
    columns = {name: sorted({instance[name] for instance in instances}) for name in instances[0]}
    growing = [name for name, column in columns.items() if len(column) > 1]
    if not grows_all:
        growing = [max(growing, key=lambda name: (len(columns[name]) > 2, columns[name][-1], name != "t"))]
    ranges = {}
    for name, column in columns.items():
        values = column
        if name in growing:
            gaps = {after - before for before, after in pairwise(column)}
            more = range(column[-1] + min(gaps), column[-1] + steps * max(gaps) + 1, min(gaps))
            values = [*column, *more] if grows_all else [*more]
        is_span = len(values) > 1 and values[-1] - values[0] == len(values) - 1
        ranges[name] = f"{values[0]}..{values[-1]}" if is_span else ",".join(map(str, values))
    is_new = " or ".join(f"{name} > {columns[name][-1]}" for name in growing)
    return ranges, [is_new] if grows_all else []


def _claim_command(
    family: Source,
    word: str,
    statement: str,
    instances: Sequence[Mapping[str, Any]],
    where: Sequence[str],
    method: str | None,
) -> list[str] | None:
    """The words of a claim about the next larger instances, or None if none is allowed."""
    # A user's function may list X, so it goes one step only, and is not called to look ahead.
    reaches = (1, 2, 4, 8) if callable(family) else (2, 4, 8)
    varying = [name for name in instances[0] if len({instance[name] for instance in instances}) > 1]
    # Parameters that are tied, as by v == k + 2, must grow together.
    is_tied = any(len({instance[name] for instance in instances}) == len(instances) for name in varying)
    for steps in reaches:
        ranges, beyond = _larger_ranges(instances, steps, grows_all=is_tied and len(varying) > 1)
        conditions = [*where, *beyond]
        with suppress(KLPError):
            grid = Grid(family, ranges)
            meets = partial(may_hold, open_condition(conditions, grid.names))
            if callable(family):
                if any(meets(dict(zip(grid.names, at, strict=True))) for at in product(*grid.axes)):
                    break
            elif new := [*filter(meets, grid.start())]:
                members = (named_family(family, at) for at in new)
                if not method and any(each.size * each.function_count > _LISTED_CELLS for each in members):
                    method = "auto"
                break
    else:
        return None
    words = ["klp", "claim", word, statement]
    for name, text in ranges.items():
        words += (
            ["-p", f"{name}={text}"]
            if callable(family)
            else [f"-{name}" if len(name) == 1 else f"--{name}", text]
        )
    words += [part for condition in conditions for part in ("--where", condition)]
    return words + (["--method", method] if method else [])


def _word_for(family: Source) -> str | None:
    """How the command line names the family. A function needs a file for that."""
    if isinstance(family, str):
        return family
    file = getattr(getattr(family, "__code__", None), "co_filename", "")
    is_named = os.path.isfile(file) and family.__qualname__.isidentifier()
    return f"{os.path.relpath(file)}:{family.__qualname__}" if is_named else None


def guess(
    family: Source,
    quantity: str,
    ranges: Mapping[str, Values] | None = None,
    *,
    where: Statement | None = None,
    method: Method | None = None,
    budget: float = 10.0,
) -> Guess:
    """Propose a formula for a quantity, such as ``"dim_V"`` or ``"multiplicity(2)"``, from its exact values.

    The other arguments are as in `claim`. By default a small instance is computed from its matrix, and a
    large one by the method ``"auto"``.

    >>> guess("design", "dim_V", {"v": "5..9", "k": 3, "t": 2}).formula
    'binomial(v, 2)'
    """
    return guess_named(_word_for(family), family, quantity, ranges, where, method, budget)


def guess_named(
    word: str | None,
    family: Source | Family,
    quantity: str,
    ranges: Mapping[str, Values] | None,
    where: Statement | None,
    method: Method | None,
    budget: float,
) -> Guess:
    """`guess`, where the printed command calls the family ``word``."""
    if isinstance(family, Family):
        raise InputError("a guess needs a family with ranges for its parameters, not a single instance")
    survey = Survey(family, ranges, where, method, budget)
    term = _term(quantity, survey.names)
    quantity = "size_X" if quantity.strip() == "|X|" else quantity.strip()
    if any(len(axis) > 1 and isinstance(axis[0], str) for axis in cast(Grid, survey.grid).axes):
        raise InputError("a formula cannot depend on a word, so give one kind at a time")
    survey.start(term.names())
    solver = partial(survey.solver, most_cells=_LISTED_CELLS)
    survey.walk("the guess", partial(_exact_value, term, survey.where), solver)

    points = {tuple(at[name] for name in survey.names): value for at, (value, _) in survey.answers}
    found = fit(survey.names, points, gcds=not {"c1", "smith_max"}.isdisjoint(term.names()))
    conditions, command = conditions_in(where), None
    if found and word and all(isinstance(text, str) for text in conditions):
        sides = (f"({side})" if " if " in side else side for side in (quantity, found.formula))
        instances = [at for at, _ in survey.answers]
        if words := _claim_command(family, word, " == ".join(sides), instances, conditions, survey.method):
            command = shlex.join([*words, "--budget", f"{survey.budget:g}"] if survey.budget > 10 else words)
    formula, fitted, confirmed = (found.formula, found.fitted, found.confirmed) if found else (None, 0, 0)
    values = [{"parameters": at, "value": decimal(value)} for at, (value, _) in survey.answers]
    routes = sorted({route for _, (_, sources) in survey.answers for route in sources})
    name = source_name(family)
    return Guess(name, quantity, formula, fitted, confirmed, command, values, survey.undecided, routes)
