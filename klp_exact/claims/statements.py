"""Testing a user's statement on a grid of instances."""

import logging
from collections.abc import Mapping
from typing import Any

from klp_exact.claims.instance import Instance
from klp_exact.claims.predicates import Statement, predicate, warn_if_hollow
from klp_exact.claims.result import ClaimResult
from klp_exact.claims.survey import Survey
from klp_exact.conditions.routes.base import Solver
from klp_exact.conditions.routes.limits import check_fits, has_formulas
from klp_exact.conditions.solver import Method
from klp_exact.families import Family
from klp_exact.families.grid import Grid, Values
from klp_exact.families.registry import Source, source_name
from klp_exact.hand_proofs.tally import Watch, unwatched

#: What the generic route gives at the cost of a Smith form.
_QUICK = {"dim_V", "smith", "c1", "lattice_equality", "C3", "C4", "C5"}
#: For the rest, a matrix with more cells takes it a second or more, whatever the budget.
_SLOW_CELLS = 10_000_000


def _warn_of_size(family: Family) -> None:
    # A refusal comes at once, and names the way out itself.
    check_fits(family)
    way_out = "a smaller instance is quicker"
    if has_formulas(family):
        way_out = "--method structured answers at once, from formulas"
    logging.getLogger(__name__).warning(
        "The matrix of %s is %d × %d. From this size on the generic route is slow, whatever the budget; %s.",
        family,
        family.size,
        family.function_count,
        way_out,
    )


class Claim:
    """A claim whose arguments have all been checked, ready to be run."""

    def __init__(
        self,
        family: Source | Family,
        statement: Statement,
        ranges: Mapping[str, Values] | None,
        where: Statement | None,
        method: Method | None,
        budget: float,
    ) -> None:
        self._survey = Survey(family, ranges, where, method, budget)
        self._statement = predicate(statement, "the statement", self._survey.names)
        warn_if_hollow(statement, self._statement.names)
        self._survey.start(self._statement.names)
        self._has_warned = self._is_size_unknown = False
        self._counterexample: dict[str, Any] | None = None
        self._sources: set[str] = set()

    def run(self, watch: Watch = unwatched) -> ClaimResult:
        def is_refuted() -> bool:
            watch(self.so_far)
            return self._counterexample is not None

        self._survey.walk("the claim", self._test, self._solver, is_refuted)
        return self.so_far()

    def _solver(self, family: Family) -> Solver:
        survey = self._survey
        solver = survey.solver(family)
        is_listed = solver.method == "generic" and survey.method != "auto"
        is_large = is_listed and family.size * family.function_count > _SLOW_CELLS
        if is_large and not self._has_warned and not _QUICK.issuperset(survey.wanted):
            _warn_of_size(family)
            self._has_warned = True
        return solver

    def _test(self, instance: Instance) -> bool | None:
        try:
            outcome = instance.outcome(self._statement, self._survey.where)
        finally:
            self._sources |= instance.sources
        if outcome is False:
            self._is_size_unknown = self._is_place_unsure(instance)
            self._counterexample = {"parameters": instance.parameters, "values": instance.values}
        return outcome

    def _is_place_unsure(self, instance: Instance) -> bool:
        """Whether the grid put the instance in its place without a verified size."""
        grid = self._survey.grid
        if not (isinstance(grid, Grid) and callable(self._survey.family)):
            return False
        return not grid.knows_size(instance.parameters) or instance.family()._is_size_asserted()

    def so_far(self) -> ClaimResult:
        """The result on the instances that have been tried."""
        survey, is_refuted = self._survey, self._counterexample is not None
        return ClaimResult(
            survey.family.name if isinstance(survey.family, Family) else source_name(survey.family),
            self._statement.text,
            survey.where.text if survey.where else None,
            sorted({"structured" if source == "given" else source for source in self._sources}),
            len(survey.answers),
            self._counterexample,
            list(survey.undecided),
            _unbuilt=survey.grid.unbuilt if is_refuted and isinstance(survey.grid, Grid) else 0,
            _is_size_unknown=self._is_size_unknown,
            _unreached=0 if is_refuted else len(survey.grid) - survey.done,
            _has_given_formulas="given" in self._sources,
        )


def claim(
    family: Source | Family,
    statement: Statement,
    ranges: Mapping[str, Values] | None = None,
    *,
    where: Statement | None = None,
    method: Method | None = None,
    budget: float = 10.0,
) -> ClaimResult:
    """Test a statement on each valid instance of a grid, smallest |X| first, up to the first counterexample.

    ``family`` is a name, or a function that returns a family, with ``ranges`` for its parameters; or it is
    one `Family`. The statement and the condition ``where`` are text, sympy expressions or callables; an
    instance must meet every condition in a list. ``budget`` is in seconds for each instance. ``method`` is
    as in `analyze`; by default it is ``"generic"``, or ``"auto"`` for a family made by `orbit`.

    >>> claim("oa", "c1 == q^t", {"q": [2, 3], "n": "1..3", "t": range(1, 4)}).verdict
    'holds'
    """
    return Claim(family, statement, ranges, where, method, budget).run()
