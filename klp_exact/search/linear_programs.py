"""Linear programs in floating point. Their answers are hints, which callers round and then check exactly."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense
from klp_exact.search.budget import Budget

_MAX_ENTRY = 2**40
_MAX_NODES = 200


def fits_floats(block: Block) -> bool:
    return blocks.largest(block) < _MAX_ENTRY


def roundings(values: Dense) -> Iterator[tuple[Dense, int]]:
    """Ever finer rational approximations: a column of numerators, and the denominator."""
    for denominator in (1, 2, 12, 48, 5040, 2**20, 2**40):
        numerators = np.array([round(value * denominator) for value in values.tolist()], dtype=object)
        yield blocks.narrow(numerators.reshape(-1, 1)), denominator


def _solve(cost: Dense, size: int, budget: Budget, **problem: Any) -> Any:
    from scipy.optimize import linprog

    is_integer = "integrality" in problem
    budget.spend((3000 + size * (4 + size**0.5 / 40)) * (50 if is_integer else 1))
    options: Any = {"mip_max_nodes": _MAX_NODES} if is_integer else {}
    if not budget.repeatable:
        options["time_limit"] = max(0.01, budget.seconds_left)
    result = linprog(cost, options=options, **problem)
    return result if result.x is not None and np.isfinite(result.x).all() else None


def closest_in_max_norm(columns: Block, target: Dense, budget: Budget) -> Dense | None:
    """Coefficients y that nearly minimise ‖target − columns·y‖∞."""
    matrix = blocks.to_sparse(columns).astype(float)
    ones = sparse.csr_array(np.ones((matrix.shape[0], 1)))
    result = _solve(
        np.append(np.zeros(matrix.shape[1]), 1.0),
        2 * matrix.nnz,
        budget,
        A_ub=sparse.block_array([[matrix, -ones], [-matrix, -ones]]),
        b_ub=np.concatenate([target, -target]).astype(float),
        bounds=(None, None),
    )
    return None if result is None else np.asarray(result.x[:-1])


def least_sum_norm(columns: Block, target: Dense, budget: Budget) -> tuple[Dense, Dense] | None:
    """A real w with w·columns = target and nearly the least ‖w‖₁, and the dual y with ‖columns·y‖∞ ≈ 1."""
    result = _least_sum_norm(columns, target, budget)
    if result is None or result.status:
        return None
    return np.subtract(*result.x.reshape(2, -1)), np.asarray(result.eqlin.marginals)


def short_integer_solution(columns: Block, target: Dense, budget: Budget) -> Dense | None:
    """A w near to integers with w·columns = target and a small ‖w‖₁, from a short branch and bound."""
    result = _least_sum_norm(columns, target, budget, integrality=1)
    return None if result is None else np.asarray(np.subtract(*result.x.reshape(2, -1)))


def _least_sum_norm(columns: Block, target: Dense, budget: Budget, **more: Any) -> Any:
    rows = blocks.to_sparse(columns).astype(float).T
    equations = sparse.hstack([rows, -rows])
    cost = np.ones(equations.shape[1])
    return _solve(cost, equations.nnz, budget, A_eq=equations, b_eq=target.astype(float), **more)
