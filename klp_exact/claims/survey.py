"""The one walk over a grid, for claims, guesses and decoders."""

from collections.abc import Callable, Collection, Mapping
from contextlib import nullcontext
from functools import partial
from math import inf
from typing import Any

from klp_exact._runtime.progress import progress
from klp_exact._support.arguments import seconds
from klp_exact.claims.instance import Instance
from klp_exact.claims.predicates import Statement, may_hold, open_condition
from klp_exact.claims.terms import FIRST_SIZES, NUMBERS, TRUTHS
from klp_exact.conditions.analysis import quantities_behind
from klp_exact.conditions.routes.base import Solver
from klp_exact.conditions.solver import Method, check_method, solver_for
from klp_exact.errors import InputError, KLPError
from klp_exact.families.base import Family, defines
from klp_exact.families.grid import Grid, Values
from klp_exact.families.registry import Source, named_family
from klp_exact.families.user_code import user_errors
from klp_exact.hand_proofs.tally import Undecided, listing
from klp_exact.search.budget import Budget


class Survey:
    """One question, put to each instance of a grid in turn, or to a single family.

    ``answers`` and ``undecided`` grow during the `walk`, and ``done`` counts the instances behind it.
    """

    def __init__(
        self,
        family: Source | Family,
        ranges: Mapping[str, Values] | None,
        where: Statement | None,
        method: Method | None,
        budget: float,
    ) -> None:
        self.family = family
        self.grid: Grid | list[dict[str, Any]]
        if isinstance(family, Family):
            if ranges:
                raise InputError(
                    "ranges go with the name of a family or a function, not with a single instance"
                )
            self.grid = [family.parameters]
            self.names = tuple(name for name, value in family.parameters.items() if type(value) is int)
        else:
            self.grid = Grid(family, ranges)
            self.names = self.grid.names
        self.where = open_condition(where, self.names)
        self.budget = seconds("budget", budget)
        self.method = None if method is None else check_method(method)
        self.wanted: Collection[str] = ()
        self.answers: list[tuple[dict[str, Any], Any]] = []
        self.undecided: list[dict[str, Any]] = []
        self.done = 0

    def start(self, names: Collection[str]) -> None:
        """Get ready for a question that uses these names."""
        used = {*names, *(self.where.names if self.where else ())}
        if clashes := sorted(used & {*self.names} & {*NUMBERS, *TRUTHS}):
            raise InputError(
                f"{clashes[0]} is both a parameter and a computed quantity; rename the parameter"
            )
        computed = ["existence" if name in FIRST_SIZES else name for name in used - {*self.names}]
        self.wanted = quantities_behind(computed)
        if isinstance(self.grid, Grid):
            self.grid.start(partial(may_hold, self.where))

    def solver(self, family: Family, most_cells: float = inf) -> Solver:
        """By default a matrix up to ``most_cells`` stands in for formulas, so that none tests itself."""
        method = self.method or "auto"
        has_formulas = defines(type(family), "closed_forms") or defines(type(family), "_formulas")
        if not self.method and has_formulas and family.size * family.function_count <= most_cells:
            method = "generic"
        return solver_for(family, method, Budget(self.budget), wanted=self.wanted)

    def walk(
        self,
        title: str,
        ask: Callable[[Instance], object],
        solver: Callable[[Family], Solver],
        is_over: Callable[[], bool] = lambda: False,
    ) -> None:
        """``ask`` gives None where the condition fails. ``is_over`` is called after each instance.

        With a ``title``, an error begins with that and the instance.
        """
        with progress("instances", len(self.grid)) as advance:
            for parameters in self.grid:
                instance = Instance(parameters, partial(named_family, self.family, parameters), solver)
                try:
                    with user_errors() if callable(self.family) else nullcontext():
                        if (answer := ask(instance)) is not None:
                            self.answers.append((parameters, answer))
                except Undecided as reason:
                    self.undecided.append({"parameters": parameters, "reason": str(reason), **reason.details})
                except KLPError as error:
                    if not title:
                        raise
                    raise type(error)(f"{title} at {listing(parameters)}: {error}") from error
                self.done += 1
                if is_over():
                    break
                advance()
        if not self.answers and not self.undecided:
            raise InputError(f"no instance of the grid meets the condition {self.where and self.where.text}")
