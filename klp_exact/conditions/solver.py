"""The choice of route. Every command gets its values from `solver_for`, and asks only for what it needs."""

import reprlib
from collections.abc import Collection
from typing import Literal

from klp_exact.conditions.orbits.limits import MAX_DIMENSION
from klp_exact.conditions.routes.base import Route, Solver
from klp_exact.conditions.routes.limits import check_fits
from klp_exact.conditions.routes.structured import FormulaSolver
from klp_exact.errors import InputError, LimitError
from klp_exact.families import Family
from klp_exact.families.base import defines, formulas_of, is_built_in
from klp_exact.families.orbits.action import has_action
from klp_exact.search.budget import Budget

Method = Literal["auto", "generic", "orbit", "structured", "explicit", "rules"]
#: The word for each route's evidence in a certificate. `method` and `evidence` take either word.
EVIDENCE_OF = {"auto": "auto", "generic": "explicit", "orbit": "orbit", "structured": "rules"}
METHODS: dict[str, Route | Literal["auto"]] = {
    "auto": "auto",
    "generic": "generic",
    "orbit": "orbit",
    "structured": "structured",
    "explicit": "generic",
    "rules": "structured",
}


def check_method(word: object, argument: str = "method") -> Route | Literal["auto"]:
    """The route that a word for a method or for evidence names."""
    if not isinstance(word, str) or word not in METHODS:
        words = EVIDENCE_OF.values() if argument == "evidence" else EVIDENCE_OF
        raise InputError(f"{argument} must be one of {', '.join(words)}, found {reprlib.repr(word)}")
    return METHODS[word]


def solver_for(
    family: Family,
    method: Method,
    budget: Budget,
    *,
    wanted: Collection[str] = ("c2", "c3", "c4"),
    use_formulas: bool = True,
) -> Solver:
    """A solver that has computed nothing yet. For ``budget`` and ``wanted``, see `Solver`.

    "auto" takes the family's formulas if it has any and ``use_formulas`` allows it. For the rest it takes
    the matrix, or the orbit route if X is too large to list.
    """
    route = check_method(method)
    if route == "structured" or (route == "auto" and use_formulas):
        if solver := _formula_solver(family, budget, may_compute=route == "auto"):
            return solver
        if route == "structured":
            others = "generic or orbit" if has_action(family) else "generic"
            raise InputError(f"no proven formulas are known for {family}; use --method {others}")
    # The other two routes load scipy, which formulas do without.
    if route == "generic" or (route == "auto" and not _prefers_orbit(family)):
        from klp_exact.conditions.routes.generic import ListingSolver

        return ListingSolver(family, budget, wanted)
    if not has_action(family):
        raise InputError(
            f"the orbit route needs a group that permutes the functions, and {family} gives none; "
            "make the family with orbit(row, generators), or use --method generic"
        )
    from klp_exact.conditions.routes.orbit import OrbitSolver
    from klp_exact.conditions.routes.orbit_basis import OrbitBasisSolver

    # The basis of a built-in family is settled by a formula.
    has_own_basis = defines(type(family), "basis_matrix") and not is_built_in(family)
    kind = OrbitBasisSolver if has_own_basis else OrbitSolver
    return kind(family, budget, wanted, is_last_resort=route == "auto" and use_formulas)


def _formula_solver(family: Family, budget: Budget, *, may_compute: bool) -> FormulaSolver | None:
    if (forms := family.closed_forms()) is not None:
        return FormulaSolver(family, budget, forms=forms)
    other = None
    try:
        if (formulas := formulas_of(family)) is None:
            return None
        if may_compute and (formulas.dim_V <= MAX_DIMENSION or not _prefers_orbit(family)):
            # With ``wanted`` empty, it searches for a constant only when asked for it.
            other = solver_for(family, "auto", budget, wanted=(), use_formulas=False)
    except LimitError:
        if may_compute:
            return None
        raise
    return FormulaSolver(family, budget, forms=formulas, other=other)


def _prefers_orbit(family: Family) -> bool:
    """Whether the family has a group to work with, and X is too large to list."""
    if not family._is_small():
        return True
    try:
        check_fits(family)
    except LimitError:
        return has_action(family)
    return False
