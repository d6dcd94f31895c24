"""`analyze`, which asks a solver for the KLP quantities of a family and makes a report of them."""

import reprlib
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any

from klp_exact._support.arguments import seconds
from klp_exact._support.digits import brief
from klp_exact.conditions.routes.base import Solver
from klp_exact.conditions.routes.result import CONDITION_NAMES, CONSTANT_NAMES, Analysis
from klp_exact.conditions.solver import Method, solver_for
from klp_exact.errors import InputError, LimitError
from klp_exact.families import Family
from klp_exact.families.base import check_family
from klp_exact.search.budget import Budget

#: All that a solver is asked for, in the order of asking: what needs no search comes first.
_QUANTITIES = ("dim_V", "smith", "c1", "lattice_equality", *CONDITION_NAMES, "c2", "c3", "c4")
#: The other names that ``only`` takes, and the quantities behind each.
_DERIVED: dict[str, tuple[str, ...]] = {
    "size_X": (),
    "dim_V_perp": ("dim_V",),
    "conditions": tuple(CONDITION_NAMES),
    "existence": ("dim_V", "C1", "C2", *CONSTANT_NAMES),
    "threshold": ("dim_V", "c2", "c3"),
    "paper": (),
}
_LATTICE = ("dim_V", "smith", "c1")


def analyze(
    family: Family, *, method: Method = "auto", budget: float = 10.0, only: str | Iterable[str] | None = None
) -> Analysis:
    """Compute dim V, the Smith form, the conditions (C1)–(C5) and the least constants of a family.

    ``"generic"`` works from the matrix and checked symmetries alone, and ``"orbit"`` from one row and the
    generators of a group, without listing X. Their searches stop after ``budget`` seconds with a proven
    interval. ``"structured"`` uses the family's proven formulas and never lists X. ``"auto"`` takes the
    formulas, and for what they leave open the matrix, or the orbit route if X is too large to list.

    ``only`` names the values to compute, in a list or with commas. A value that is not computed is None.

    >>> from klp_exact.families import ooa
    >>> result = analyze(ooa(2, 3, 2, 3), method="generic")
    >>> result.dim_V, result.c3.lower, result.c3.upper, result.paper["c3"]
    (26, 8, 8, 896)
    >>> analyze(ooa(2, 3, 2, 3), method="generic", only="dim_V,c1").c1
    8
    """
    return watched_analysis(family, method, budget, only, lambda so_far: None)


def watched_analysis(
    family: Family,
    method: Method,
    budget: float,
    only: str | Iterable[str] | None,
    watch: Callable[[Callable[[], Analysis]], None],
) -> Analysis:
    """`analyze`, which hands ``watch`` the values of the lattice before it goes on to the searches."""
    check_family(family)
    names = None if only is None else _checked_names(only)
    needed = quantities_behind(names)
    solver = solver_for(family, method, Budget(seconds("budget", budget)), wanted=needed)
    early = [name for name in _LATTICE if name in needed]
    if not solver.may_search or not early or len(early) == len(needed):
        return analysis_of(solver, names)
    known = replace(analysis_of(solver, early), _is_stopped=True)
    watch(lambda: known)
    try:
        return analysis_of(solver, names)
    except LimitError as error:
        values = f"dim V = {brief(solver.dim_V)}" + (f", c1 = {known.c1!r}" if "c1" in early else "")
        raise LimitError(f"{error}. Known by then: {values}; --only {','.join(early)} stops there") from error


def _checked_names(only: str | Iterable[str]) -> list[str]:
    known = (*_QUANTITIES, *_DERIVED)
    words = only.split(",") if isinstance(only, str) else only if isinstance(only, Iterable) else [only]
    names = [word.strip() if isinstance(word, str) else word for word in words]
    for name in names or [""]:
        if not isinstance(name, str) or name not in known:
            raise InputError(f"only takes names among {', '.join(known)}; found {reprlib.repr(name)}")
    return names


def quantities_behind(names: Collection[str] | None) -> list[str]:
    """What a solver must be asked for, to give the values with these names, or with None all values."""
    needed = _QUANTITIES if names is None else {each for name in names for each in _DERIVED.get(name, [name])}
    return [name for name in _QUANTITIES if name in needed]


def analysis_of(solver: Solver, names: Collection[str] | None = None) -> Analysis:
    """A report of the values with these names, or of all values."""
    values: dict[str, Any] = dict.fromkeys(("dim_V", "smith", "lattice_equality", *CONSTANT_NAMES))
    needed, conditions, reasons = quantities_behind(names), {}, {}
    for name in needed:
        if name in CONDITION_NAMES:
            conditions[name] = solver.condition(name)
        elif name not in CONSTANT_NAMES:
            values[name] = getattr(solver, "known_smith" if name == "smith" else name)
        elif (bounds := solver.bounds(name)).upper:
            values[name] = solver.constant(name)
            reasons[name] = {"lower": bounds.best_lower.reason, "upper": bounds.best_upper.reason}
    if "c4" in needed:
        values |= {"dim_V": solver.dim_V, "_basis_height": solver.basis_height}
        if values["c4"] is None and (names is None or "c4" in names):
            values["why_no_c4"] = solver.why_no_c4()
    return Analysis(
        solver.family,
        solver.method,
        conditions=conditions,
        **values,
        _is_too_large_to_list=solver.is_last_resort,
        _rests_on=reasons,
        _source=solver.source,
        _left_open=frozenset(solver.left_open),
        _only=None if names is None else frozenset(names),
    )
