"""A decoder in the family's own labels, on one instance or on a grid."""

import ast
import reprlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, cast

import numpy as np

from klp_exact._support.arguments import seconds
from klp_exact.claims.instance import Instance
from klp_exact.claims.predicates import Statement
from klp_exact.claims.survey import Survey
from klp_exact.conditions.c2_symmetry.automorphisms import incidence_automorphisms
from klp_exact.conditions.c2_symmetry.transitivity import column_permutation
from klp_exact.conditions.routes.generic import ListingSolver
from klp_exact.conditions.routes.limits import check_fits
from klp_exact.conditions.routes.orbit import OrbitSolver
from klp_exact.conditions.solver import Method, check_method, solver_for
from klp_exact.conditions.space import Space
from klp_exact.conditions.windows.typed import typed_decoder
from klp_exact.errors import InputError, KLPError, LimitError
from klp_exact.families import Family
from klp_exact.families.base import defines, family_name
from klp_exact.families.explicit import MatrixFamily
from klp_exact.families.grid import Values
from klp_exact.families.labels import basis_labels, function_text, label_text
from klp_exact.families.locality import Locality
from klp_exact.families.registry import Source
from klp_exact.families.user_code import user_errors
from klp_exact.families.user_code.calling import check_arguments
from klp_exact.groups.orbits import orbit_labels
from klp_exact.guessing.decoder_results import (
    Case,
    Decoder,
    DecoderFormulas,
    PointType,
    fitted_weights,
    label_json,
)
from klp_exact.hand_proofs.tally import Undecided, listing
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block
from klp_exact.linalg.solving import first_rows
from klp_exact.search.budget import Budget

#: It takes a point and the label, and gives the name of the point's type, or None for the weight 0.
Namer = Callable[[Any, Any], Hashable]


class UnknownLabel(InputError):
    """A grid leaves such an instance out, since a small one may lack the label."""


def _column_of(labels: Sequence[Hashable], label: object) -> int:
    """The position of a label, which may be given as its text or its JSON. None stands for the first."""
    if label is None:
        return 0
    readings, as_written = [label], []
    if isinstance(label, str):
        as_written.append(label)
        with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            readings.append(ast.literal_eval(label.strip()))
    wanted = [*map(label_text, readings), *as_written]
    for written in (labels, map(label_json, labels)):
        texts = list(map(label_text, written))
        if found := [texts.index(text) for text in wanted if text in texts]:
            return found[0]
    raise UnknownLabel(
        f"label must name a function of the basis, such as {function_text(labels[-1])}, "
        f"found {function_text(readings[-1])}"
    )


def _proposed_basis(space: Space, first: int) -> list[int]:
    """Column ``first``, and then each column that is independent of those before it."""
    order = np.array([first, *(j for j in range(space.matrix.shape[1]) if j != first)])
    columns = blocks.transpose(space.matrix[space.points][:, order])
    return sorted(order[first_rows(columns, space.dimension)].tolist())


def _other_orbits(basis: Block, column: int, budget: Budget) -> list[int]:
    """The first column of each orbit but that of ``column``, under the automorphisms of the matrix."""
    moves = []
    with budget.share():
        moves = [column_permutation(basis, g) for g in incidence_automorphisms(basis, budget)]
    orbits = orbit_labels([move for move in moves if move is not None], basis.shape[1])
    return sorted(j for j in np.unique(orbits, return_index=True)[1].tolist() if orbits[j] != orbits[column])


def _solver(family: Family, method: Method, budget: float) -> ListingSolver | OrbitSolver:
    """Formulas know no points, and only a list of X shows a basis other than the defining functions."""
    if defines(type(family), "basis_matrix"):
        method = "generic"
        try:
            check_fits(family)
        except LimitError:
            raise LimitError(
                f"the basis of {family} needs a list of X, which is too large; take a smaller instance"
            ) from None
    solver = solver_for(family, method, Budget(budget), wanted=(), use_formulas=False)
    return cast(ListingSolver | OrbitSolver, solver)


def _on_a_basis(
    solver: ListingSolver | OrbitSolver, label: object
) -> tuple[ListingSolver | OrbitSolver, Sequence[Hashable] | None]:
    """The solver itself, or one for the basis that is proposed, with the labels of that basis."""
    family = solver.family
    if not solver.dim_V:
        raise InputError(f"{family} has V = 0, so there is no function to decode")
    if solver.basis_space if isinstance(solver, ListingSolver) else solver.dim_V == family.function_count:
        return solver, None
    space = solver.space if isinstance(solver, ListingSolver) else Space(solver.closure.rows)
    functions = family.functions()
    columns = _proposed_basis(space, _column_of(functions, label))
    labels = [functions[j] for j in columns]
    if isinstance(solver, OrbitSolver):
        raise LimitError(
            f"the functions of {family} are dependent, and a decoder for some of them needs a list of X. "
            f"These {len(labels)} are a basis: {', '.join(map(function_text, labels))}"
        )
    narrowed = MatrixFamily(space.matrix[:, columns], points=family.points(), functions=labels)
    return ListingSolver(narrowed, solver.budget, ()), labels


def _point_maker(solver: ListingSolver | OrbitSolver) -> Callable[[Any], Hashable]:
    """From a row number, or on the orbit route from a row, to the family's own point."""
    if isinstance(solver, ListingSolver):
        return solver.family.points().__getitem__
    locality, labels = cast(Locality, solver.family._locality()), solver.action.labels
    if solver.action.has_equal_rows:
        raise InputError(f"distinct points of {solver.family} share a row, so use --method generic")
    return lambda row: locality.point({labels[j]: value for j, value in row.items()})


def _type_name(types: Namer, point: Hashable, label: Hashable) -> Hashable:
    name = types(point, label)
    try:
        hash(name)
    except TypeError:
        raise InputError(f"types must return a name like 2 or (1, 0), found {reprlib.repr(name)}") from None
    return name


def _decoder_of(family: Family, label: object, types: Namer | None, method: Method, budget: float) -> Decoder:
    solver, basis = _on_a_basis(_solver(family, method, budget), label)
    labels, point_of = basis_labels(solver.family), _point_maker(solver)
    column = _column_of(labels, label)
    found = typed_decoder(
        solver, column, types and (lambda x: _type_name(types, point_of(x), labels[column]))
    )
    if found is None:
        kind = "is constant on your types" if types else "has few types"
        raise LimitError(
            f"found no decoder of {function_text(labels[column])} that {kind}; "
            f"try {'finer types' if types else 'a smaller instance'}, or a larger --budget"
        )
    if isinstance(solver, ListingSolver):
        matrix = (solver.basis_space or solver.space).matrix
        rows, points = matrix[found.points], list(map(point_of, found.points.tolist()))
        others = _other_orbits(matrix, column, Budget(budget))
    else:
        rows, points = found.rows, list(map(point_of, blocks.sparse_rows(found.rows)))
        others = [int(orbit.columns[0]) for orbit in solver.orbits if column not in orbit.columns]
    weights = {points[x]: each.weight for each in found.types for x in each.members.tolist()}
    vector = blocks.narrow(np.array([[weights.get(x, 0) for x in points]], dtype=object))
    if not found.m or blocks.sparse_rows(blocks.multiply(vector, rows)) != [{column: found.m}]:
        raise KLPError(f"the weights found for {family} are not a decoder; this is a fault in klp_exact")
    values = blocks.dense(rows[:, [column]])[:, 0]
    table = [
        PointType(each.weight, each.count, points[x], int(values[x]), each.key if types else None)
        for each in found.types
        for x in each.members[:1].tolist()
    ]
    other_labels = [labels[j] for j in others]
    return Decoder(
        family_name(family), family.parameters, labels[column], found.m, table, weights, other_labels, basis
    )


def decoder(
    family: Source | Family,
    ranges: Mapping[str, Values] | None = None,
    *,
    where: Statement | None = None,
    label: Hashable | None = None,
    types: Namer | None = None,
    method: Method = "auto",
    budget: float = 10.0,
) -> Decoder | DecoderFormulas:
    """Find a decoder of one function as a table of types, or guess formulas for its weights over a grid.

    ``family``, ``ranges`` and ``where`` are as in `claim`. If a parameter has several values, the result is
    a `DecoderFormulas`. ``label`` names the function, by default the first of the basis. ``types(point,
    label)`` may name the type of each point, or give None for the weight 0. ``budget`` is for each instance.

    >>> found = decoder("subspaces", {"q": 2, "n": 5, "k": 3, "t": 2})
    >>> found.m, [(each.weight, each.count) for each in found.types]
    (168, [(24, 7), (-4, 84), (3, 64)])
    """
    if check_method(method) == "structured":
        raise InputError("a decoder is found on points, so method must be auto, generic or orbit")
    if types is not None:
        check_arguments(types, "types", "a point", "the label")
    budget = seconds("budget", budget)
    find = partial(_decoder_of, label=label, types=types, method=method, budget=budget)
    if isinstance(family, Family):
        if ranges or where:
            raise InputError("ranges and conditions go with a name or a function, not with a single instance")
        with user_errors():
            return find(family)
    survey = Survey(family, ranges, where, method, budget)
    is_single, condition = len(survey.grid) == 1, survey.where
    causes: list[Exception] = []

    def ask(instance: Instance) -> Decoder | None:
        try:
            applies = condition is None or instance.outcome(condition, condition)
            return find(instance.family()) if applies else None
        except (LimitError, UnknownLabel, Undecided) as error:
            if is_single and isinstance(error, KLPError):
                raise
            causes.append(error)
            raise Undecided(str(error)) from error

    survey.start(())
    with user_errors():
        survey.walk("", ask, partial(_solver, method=method, budget=budget))
    cases: Sequence[Case] = survey.answers
    if not cases:
        kind = InputError if isinstance(causes[-1], UnknownLabel) else LimitError
        last = listing(survey.undecided[-1]["parameters"])
        raise kind(f"no instance gives a decoder; at {last}, {causes[-1]}")
    return cases[0][1] if is_single else fitted_weights(survey.names, cases, survey.undecided)
