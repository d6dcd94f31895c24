"""Building an ordered orthogonal array, and verifying it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from klp_exact._runtime.progress import progress
from klp_exact._support.arguments import one_of
from klp_exact._support.digits import brief, decimal
from klp_exact._support.report import Report, Table
from klp_exact.arrays.constructions.algebraic import shift_register_blocks
from klp_exact.arrays.constructions.choosing import plans, prime_power_factors
from klp_exact.arrays.constructions.greedy import greedy
from klp_exact.arrays.constructions.plan import Plan
from klp_exact.arrays.strength.arrays import check_array
from klp_exact.arrays.strength.counting import face_count
from klp_exact.arrays.strength.linear import MAX_RANK_WORK, linear_array, linear_strength
from klp_exact.errors import InputError, KLPError, LimitError
from klp_exact.families import ooa
from klp_exact.geometry.field import MAX_TABLE_ORDER, Elements, Field

Method = Literal[
    "auto",
    "rosenbloom-tsfasman",
    "shift-register",
    "niederreiter",
    "rao-hamming",
    "hadamard",
    "addelman-kempthorne",
    "bush",
    "ovoid",
    "bch",
    "kerdock",
    "fold-over",
    "greedy",
    "random",
    "product",
]
METHODS: tuple[str, ...] = get_args(Method)

MAX_BUILT_ENTRIES = 20_000_000
MAX_BUILT_COLUMNS = 100_000
MAX_STRENGTH = 200
_MAX_COUNTING = 200_000_000
_MAX_NONLINEAR_COUNTING = 10**10

_NEEDS = {
    "rao-hamming": "t ≤ 2",
    "hadamard": "q = 2 and t ≤ 2",
    "addelman-kempthorne": "t ≤ 2",
    "bush": "at most t + 1 plain columns, or an even q, at most q + 2 plain columns, and t ≤ 3 or t = q − 1",
    "ovoid": "t ≤ 3 and at most q² + 1 plain columns",
    "kerdock": "q = 2 and t ≤ 5",
    "fold-over": "q = 2 and an odd t ≥ 3",
}


@dataclass(frozen=True)
class Factor:
    """An array on a prime power q of symbols. If it is ``linear``, its rows are the span of ``generator``."""

    q: int
    construction: str
    linear: bool
    #: The generator matrix of a linear array, and the rows of any other.
    _matrix: Elements
    _n_r_t: tuple[int, int, int]

    @property
    def rows(self) -> int:
        return int(self.q ** len(self._matrix)) if self.linear else len(self._matrix)

    @property
    def array(self) -> Elements:
        return linear_array(Field(self.q), self._matrix[::-1]) if self.linear else self._matrix

    @cached_property
    def generator(self) -> Elements:
        """If it is not linear, that of the smallest linear array with its parameters, which has more rows."""
        return (
            self._matrix if self.linear else construct(self.q, *self._n_r_t, linear=True).factors[0]._matrix
        )


@dataclass(frozen=True, repr=False)
class Construction(Report):
    """An ordered orthogonal array that `construct` built and verified.

    It is the product of its ``factors``, which hold one array for each prime power in q. ``rows`` is the
    number of rows, and ``array`` lists them.
    """

    q: int
    n: int
    r: int
    t: int
    factors: Sequence[Factor]
    _notes: Sequence[str] = ()

    @property
    def rows(self) -> int:
        return prod(factor.rows for factor in self.factors)

    @property
    def construction(self) -> str:
        return self.factors[0].construction if len(self.factors) == 1 else "product"

    @property
    def _is_listable(self) -> bool:
        return self.rows * self.n * self.r <= MAX_BUILT_ENTRIES

    @property
    def _is_counted(self) -> bool:
        """Whether the tuples are few enough to be counted too, as a second check."""
        subarrays = face_count(self.n * self.r, self.r, self.t)
        return self._is_listable and subarrays * (self.rows + 2000) <= _MAX_COUNTING

    @cached_property
    def array(self) -> NDArray[np.int32]:
        """The rows, on the symbols 0 to q − 1. Past 20 million entries this is a `LimitError`."""
        if not self._is_listable:
            raise LimitError(
                f"the array has {brief(self.rows)} rows of {self.n * self.r} symbols; "
                f"the limit for listing it is {MAX_BUILT_ENTRIES} entries"
            )
        width = self.n * self.r
        result = np.zeros((1, width), dtype=np.int32)
        for factor in self.factors:
            result = (result[:, None] * factor.q + factor.array).reshape(-1, width)
        result.flags.writeable = False
        return result

    def to_json(self) -> dict[str, Any]:
        factors = [
            {
                "q": f.q,
                "construction": f.construction,
                "dimension": len(f.generator),
                "linear": f.linear,
                "rows": decimal(f.rows),
            }
            for f in self.factors
        ]
        return {
            "parameters": {"q": self.q, "n": self.n, "r": self.r, "t": self.t},
            "rows": decimal(self.rows),
            "index": decimal(self.rows // self.q**self.t),
            "construction": self.construction,
            "factors": factors,
            "notes": list(self._notes),
        }

    def _tables(self) -> list[Table]:
        parts = " × ".join(
            f"{f.construction} over GF({f.q}), "
            + (f"{f.q}^{len(f.generator)} rows" if f.linear else f"{f.rows} rows, not linear")
            for f in self.factors
        )
        verified = "by rank, and by counting the tuples" if self._is_counted else "by rank"
        if not all(f.linear for f in self.factors):
            has_ranks = any(f.linear for f in self.factors)
            verified = "by counting the tuples, and by rank" if has_ranks else "by counting the tuples"
        index = self.rows // self.q**self.t
        rows = [
            ("rows", brief(self.rows) + (" (the least possible)" if index == 1 else "")),
            ("index", brief(index)),
            ("construction", parts if len(self.factors) == 1 else f"product: {parts}"),
            ("verified", verified),
        ]
        title = f"Ordered orthogonal array with q = {self.q}, n = {self.n}, r = {self.r}, t = {self.t}"
        return [Table(title, (), rows, self._notes)]


def construct(
    q: int, n: int, r: int, t: int, *, method: Method = "auto", linear: bool = False
) -> Construction:
    """Build an ordered orthogonal array with q symbols, n blocks of r columns and strength t.

    The construction with the fewest rows is used, unless ``method`` names one. Only linear arrays are
    considered if ``linear`` is true, or if the rows are too many to list and count. The strength is verified
    before the array is returned. `klp_exact.formats.write_construction` saves it.

    >>> built = construct(3, 4, 2, 2)
    >>> built.rows, built.construction, built.array[-1].tolist()
    (9, 'rosenbloom-tsfasman', [2, 2, 2, 2, 1, 2, 0, 2])
    """
    family = ooa(q, n, r, t)
    q, n, r, t = family.q, family.n, family.r, family.t
    one_of("method", method, METHODS)
    orders = prime_power_factors(q)
    if method == "product" and len(orders) == 1:
        raise InputError(f"product needs a q with at least two prime factors, found {q}")
    if method not in ("auto", "product") and len(orders) > 1:
        raise InputError(f"{method} needs a prime power q, found {q}; use product")
    if n * r > MAX_BUILT_COLUMNS or t > MAX_STRENGTH or max(orders) > MAX_TABLE_ORDER:
        raise LimitError(
            f"the limits are {MAX_BUILT_COLUMNS} columns, strength {MAX_STRENGTH} and fields of order "
            f"{MAX_TABLE_ORDER}; found {n * r}, {t} and {max(orders)}"
        )
    subarrays = _sets_to_verify(q, n, min(r, t), t)
    if method in ("random", "niederreiter"):  # these need not hold their rows' complements
        subarrays = face_count(n * r, r, t)
    if subarrays > MAX_RANK_WORK:
        raise LimitError(
            f"an array is verified before it is given out, and this one has {brief(subarrays)} sets of "
            f"columns to verify; the limit is {MAX_RANK_WORK} steps. `klp bounds` still bounds its size"
        )
    with progress("constructing"):
        chosen, notes = _choose(orders, n, r, t, method, linear)
        factors = (_factor(Field(order), plan, n, r, t, method) for order, plan in chosen.items())
        result = Construction(q, n, r, t, tuple(factors), notes)
    if result._is_counted and not check_array(result.array, depth=r, strength=t, levels=q):
        raise KLPError(f"a fault in klp_exact: the array built does not have strength {t}")
    return result


def _sets_to_verify(q: int, n: int, r: int, t: int) -> int:
    """The sets of columns to check, if a plain binary array of odd strength holds its rows' complements."""
    return face_count(n * r, r, t - 1 if _may_fold(q, r, t) else t)


def _may_fold(q: int, r: int, t: int) -> bool:
    """Whether complementing the rows applies: where it keeps the array, every odd character sum is zero."""
    return q == 2 and r == 1 and t % 2 == 1 and t > 1


def _choose(
    orders: list[int], n: int, r: int, t: int, method: Method, linear: bool
) -> tuple[dict[int, Plan], tuple[str, ...]]:
    """A plan for each prime power, and a note if a smaller array had to be passed over."""
    depth = min(r, t)
    options = {q: _options(q, n, depth, t, method) for q in orders}
    smallest = {q: found[0] for q, found in options.items()}
    chosen = {
        q: next((p for p in found if p.linear or (not linear and _is_countable(q, n, depth, t, p))), found[0])
        for q, found in options.items()
    }
    if prod(plan.rows for plan in chosen.values()) * n * r > MAX_BUILT_ENTRIES:
        chosen = {q: next((p for p in found if p.linear), found[0]) for q, found in options.items()}
    rows = prod(plan.rows for plan in smallest.values())
    for q, plan in chosen.items():
        if not plan.linear and linear:
            raise InputError(f"{method} gives no linear array, so it has no generator matrix; use auto")
        if not plan.linear and (rows * n * r > MAX_BUILT_ENTRIES or not _is_countable(q, n, depth, t, plan)):
            raise LimitError(
                f"{method} gives {brief(rows)} rows and no generator matrix; the limits are "
                f"{MAX_BUILT_ENTRIES} entries and {_MAX_NONLINEAR_COUNTING} steps to count its tuples"
            )
    if chosen == smallest:
        return chosen, ()
    names = " × ".join(plan.name for plan in smallest.values())
    reason = "is not linear" if linear else "is not linear, and is too large to write or to count"
    return chosen, (f"The array from {names} has only {brief(rows)} rows, but it {reason}.",)


def _options(q: int, n: int, r: int, t: int, method: Method) -> list[Plan]:
    if method == "greedy":
        return [greedy(q, n, r, t)]
    automatic = method in ("auto", "product")
    found = plans(q, n, r, t, search=automatic or method == "fold-over")
    if found := [plan for plan in found if automatic or plan.method == method]:
        return found
    if method in _NEEDS:
        raise InputError(f"{method} needs {_NEEDS[method]}, found q = {q}, n = {n}, r = {r} and t = {t}")
    most = shift_register_blocks(q, t) if method == "shift-register" else q + 1
    raise InputError(f"{method} needs n ≤ {most} at q = {q} and t = {t}, found n = {n}")


def _is_countable(q: int, n: int, r: int, t: int, plan: Plan) -> bool:
    """Whether counting is within its limit, at 64 rows a step for a plain binary array."""
    steps = plan.rows // 64 + 16 if q == 2 and r == 1 else plan.rows
    return _sets_to_verify(q, n, r, t) * steps <= _MAX_NONLINEAR_COUNTING


def _factor(field: Field, plan: Plan, n: int, r: int, t: int, method: Method) -> Factor:
    q, depth, matrix = field.q, min(r, t), plan.build()
    may_fold = _may_fold(q, depth, t)
    if not plan.linear:
        is_folded = may_fold and Counter(map(bytes, matrix)) == Counter(map(bytes, 1 - matrix))
        if not check_array(matrix, depth=depth, strength=t - 1 if is_folded else t, levels=q):
            raise KLPError(f"a fault in klp_exact: the array from {plan.name} does not have strength {t}")
    else:
        if method != "random":
            matrix = matrix[_independent_rows(field, matrix)]
        with_ones = np.vstack([matrix, np.ones_like(matrix[:1])])
        is_folded = may_fold and len(matrix) not in _independent_rows(field, with_ones)
        _, depths = linear_strength(field, matrix.T.reshape(n, depth, -1), at_most=t - 1 if is_folded else t)
        if depths is not None:
            raise KLPError(
                f"a fault in klp_exact: the generator from {plan.name} is dependent at the depths {depths}"
            )
    # Columns deeper than t meet no condition. Repeating earlier ones keeps every symbol in them.
    columns = (np.arange(n)[:, None] * depth + np.arange(r) % depth).ravel()
    return Factor(q, plan.name, plan.linear, matrix.take(columns, axis=1), (n, r, t))


def _independent_rows(field: Field, matrix: Elements) -> list[int]:
    """The rows outside the span of those before them. They give each row of the array once."""
    matrix, kept = matrix.copy(), []
    for i, row in enumerate(matrix):
        if row.any():
            kept.append(i)
            place = (row != 0).argmax()
            multiples = field.mul[field.neg[field.inv[row[place]]], matrix[i + 1 :, place]]
            matrix[i + 1 :] = field.add[matrix[i + 1 :], field.mul[multiples[:, None], row]]
    return kept
