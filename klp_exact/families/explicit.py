"""A user's own pair (X, V): from a matrix, from points and functions, or from a permutation group."""

from __future__ import annotations

import copy
import logging
import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from math import comb
from types import FunctionType
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from klp_exact._support.arguments import integer, items, ordered_items
from klp_exact._support.digits import brief
from klp_exact._support.lazy import check_listable
from klp_exact._support.size_limits import check_entries
from klp_exact.errors import InputError, LimitError
from klp_exact.families.base import Family
from klp_exact.families.labels import checked_name, checked_parameters, function_text, point_text
from klp_exact.families.parts.arguments import check_order, row_range
from klp_exact.families.parts.incidence import Index
from klp_exact.families.symmetric_group import restrictions
from klp_exact.groups.rows import rows_at

if TYPE_CHECKING:
    from sympy.combinatorics import PermutationGroup

    from klp_exact.linalg.blocks import Block
    from klp_exact.linalg.matrices import MatrixLike

#: A map from points to points, or the list of the images of the row numbers.
OfferedSymmetry = Callable[[Any], Any] | Iterable[int]

MAX_GROUP_ORDER = 1_000_000


class MatrixFamily(Family):
    """A family held as its matrix. Make one with `matrix`, `custom` or `permutation_group`.

    ``scales`` holds the factor by which each column was multiplied to clear its denominators.
    """

    name: ClassVar[str] = "matrix"
    _given_as = "matrix"
    _given_name: str | None = None
    _given_parameters: dict[str, Any] | None = None
    _basis: MatrixFamily | None = None

    def __init__(
        self,
        entries: MatrixLike,
        symmetries: Iterable[OfferedSymmetry] = (),
        *,
        points: Sequence[Hashable] | None = None,
        functions: Sequence[Hashable] | None = None,
    ) -> None:
        from klp_exact.linalg import blocks
        from klp_exact.linalg.matrices import as_scaled_columns

        block, scales = as_scaled_columns(entries, "entries" if points is None else "the table of values")
        if block.shape[0] == 0:
            raise InputError("entries must have at least one row, found none")
        self.scales = tuple(scales)
        self._block = block.copy() if block.dtype == object else blocks.to_sparse(block).copy()
        self._points = range(block.shape[0]) if points is None else points
        self._functions = range(block.shape[1]) if functions is None else functions
        if (self.size, self.function_count) != block.shape:
            raise InputError(
                f"points and functions must label the {block.shape[0]} × {block.shape[1]} entries, "
                f"found {self.size} point(s) and {self.function_count} function(s)"
            )
        self._symmetries = [
            checked_permutation(f"symmetries[{i}]", symmetry, self._points)
            for i, symmetry in enumerate(items("symmetries", symmetries))
        ]

    @property
    def parameters(self) -> dict[str, Any]:
        if self._given_name is None and self._given_parameters is None:
            return {"rows": self.size, "columns": self.function_count}
        return copy.deepcopy(self._given_parameters or {})

    def _take_label(self, name: str | None, parameters: dict[str, Any] | None) -> None:
        if self._given_parameters is None:
            self._given_parameters = parameters
        if type(self).name != "matrix":
            return  # A subclass keeps the name that it gives.
        self._given_name = self._given_name or name
        if self._given_name or self._given_parameters is not None:
            vars(self)["name"] = self._given_name or "custom"

    @property
    def size(self) -> int:
        return len(self._points)

    @property
    def function_count(self) -> int:
        return len(self._functions)

    @property
    def nonzeros(self) -> int:
        return int(np.count_nonzero(self._block) if self._block.dtype == object else self._block.nnz)

    def _cells_built(self) -> int:
        return self.size * self.function_count

    def points(self) -> Sequence[Hashable]:
        return self._points

    def functions(self) -> Sequence[Hashable]:
        return self._functions

    def rows(self, start: int, stop: int) -> Block:
        start, stop = row_range(start, stop, self.size)
        return self._block[start:stop].copy()

    def symmetries(self) -> Sequence[NDArray[np.int64]]:
        return [symmetry.copy() for symmetry in self._symmetries]

    def basis_matrix(self) -> Block | None:
        return None if self._basis is None else self._basis.matrix()

    def _basis_labels(self) -> Sequence[Hashable] | None:
        return None if self._basis is None else self._basis.functions()


def checked_permutation(name: str, symmetry: Any, points: Sequence[Hashable]) -> NDArray[np.int64]:
    size = len(points)
    if callable(symmetry):
        numbers, images = {point: i for i, point in enumerate(points)}, []
        for point in points:
            image = symmetry(point)
            try:
                images.append(numbers[image])
            except (KeyError, TypeError):
                raise InputError(
                    f"{name} must map X to X, but sends {point_text(point)} to {point_text(image)}"
                ) from None
    else:
        listed = ordered_items(name, symmetry.tolist() if isinstance(symmetry, np.ndarray) else symmetry)
        images = [i if type(i) is int else integer(f"each entry of {name}", i) for i in listed]
        if len(images) != size:
            raise InputError(f"{name} must list {size} images, one for each point, found {len(images)}")
        if outside := [image for image in images if not 0 <= image < size]:
            raise InputError(f"{name} must hold row numbers from 0 to {size - 1}, found {brief(outside[0])}")
    if missed := set(range(size)).difference(images):
        raise InputError(f"{name} must permute X, but sends no point to {point_text(points[min(missed)])}")
    return np.array(images, dtype=np.int64)


def matrix(entries: MatrixLike, *, symmetries: Iterable[OfferedSymmetry] = ()) -> MatrixFamily:
    """Make a family whose points are the rows of a matrix. The columns span V, and may be dependent.

    Each column is multiplied by its least common denominator. That keeps V, c1, c2 and c3; the Smith form
    and c4 are those of the scaled matrix. A symmetry lists the images of the row numbers, from 0.

    >>> from fractions import Fraction
    >>> family = matrix([[1, Fraction(1, 2)], [1, Fraction(1, 3)]], symmetries=[[1, 0]])
    >>> family.matrix().toarray().tolist(), family.scales
    ([[1, 3], [1, 2]], (1, 6))
    """
    return MatrixFamily(entries, symmetries)


def custom(
    points: Iterable[Hashable],
    functions: Iterable[Callable[[Any], Any]] | Mapping[Any, Callable[[Any], Any]],
    symmetries: Iterable[OfferedSymmetry] = (),
    *,
    name: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    basis: Iterable[Hashable] | Mapping[Any, Callable[[Any], Any]] | None = None,
) -> MatrixFamily:
    """Make a family from ``points`` and ``functions``, a list of callables or a map from labels to them.

    Values are integers, booleans or fractions, scaled as in `matrix`. A symmetry is a callable on points,
    or lists the images of their positions. ``name`` and ``parameters`` label the results. ``basis`` is the
    basis of V for c4 and the lattice equality: a list of labels of ``functions``, or a map from new labels
    to callables. It is checked when it is used.

    >>> family = custom(range(4), {"one": lambda x: 1, "x": lambda x: x}, symmetries=[lambda x: 3 - x])
    >>> family.functions(), family.symmetries()[0].tolist()
    (('one', 'x'), [3, 2, 1, 0])
    """
    name = None if name is None else checked_name(name)
    parameters = None if parameters is None else checked_parameters(parameters)
    listed: tuple[Any, ...] = tuple(items("points", points))
    if not listed:
        raise InputError("points must hold at least one point, found none")
    seen: set[Hashable] = set()
    for point in listed:
        try:
            repeated = point in seen
            seen.add(point)
        except TypeError:
            raise InputError(
                f"each point must be hashable, like a tuple, found {reprlib.repr(point)}"
            ) from None
        if repeated:
            raise InputError(f"points must be distinct, found {point_text(point)} twice")
    named: dict[Any, Any] = dict(
        functions.items()
        if isinstance(functions, Mapping)
        else enumerate(ordered_items("functions", functions))
    )
    family = MatrixFamily(
        _values("functions", named, listed), symmetries, points=listed, functions=tuple(named)
    )
    family._take_label(name, parameters)
    if isinstance(basis, Mapping):
        family._basis = MatrixFamily(_values("basis", basis, listed), points=listed, functions=tuple(basis))
    elif basis is not None:
        columns = basis_columns(ordered_items("basis", basis), tuple(named))
        family._basis = MatrixFamily(
            family._block[:, list(columns.values())], points=listed, functions=tuple(columns)
        )
    return family


def check_callables(name: str, functions: Mapping[Any, Any]) -> None:
    for label, function in functions.items():
        if not callable(function):
            raise InputError(
                f"{name}[{function_text(label)}] must be callable, found {reprlib.repr(function)}"
            )


def _values(name: str, functions: Mapping[Any, Any], points: Sequence[Hashable]) -> list[list[Any]]:
    check_callables(name, functions)
    check_listable("the values of the functions", len(points) * len(functions))
    _warn_of_shared_variables(name, functions)
    return [[function(point) for function in functions.values()] for point in points]


def _warn_of_shared_variables(name: str, functions: Mapping[Any, Any]) -> None:
    """Lambdas made in a loop all see the loop's last value, which silently gives another V."""
    first: dict[tuple[int, ...], Any] = {}
    for label, function in functions.items():
        if not isinstance(function, FunctionType) or not function.__closure__:
            continue
        defaults = (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values())
        other = first.setdefault(tuple(map(id, (function.__code__, *function.__closure__, *defaults))), label)
        if functions[other] is not function:
            logging.getLogger(__name__).warning(
                f"{name}[{function_text(other)}] and {name}[{function_text(label)}] are the same function, "
                "since both read a loop's variable after the loop has ended. If they should differ, give "
                "each its own value, as in 'lambda x, i=i: ...'."
            )
            return


def basis_columns(basis: Sequence[Any], functions: Sequence[Hashable]) -> dict[Hashable, int]:
    numbers = {label: j for j, label in enumerate(functions)}
    columns: dict[Hashable, int] = {}
    for label in basis:
        try:
            column = numbers[label]
        except (KeyError, TypeError):
            example = f", such as {function_text(functions[0])}" if functions else ""
            raise InputError(
                f"basis must list labels of functions{example}, or map new labels to callables; "
                f"found {function_text(label)}"
            ) from None
        if label in columns:
            raise InputError(f"basis must list each function once, found {function_text(label)} twice")
        columns[label] = column
    return columns


def permutation_group(group: PermutationGroup, t: int) -> MatrixFamily:
    """X is a sympy permutation group, with those functions of `permutations` that are not zero on it.

    Points are the sorted tuples of images. Left multiplication by each generator is offered as a symmetry.

    >>> from sympy.combinatorics import DihedralGroup
    >>> permutation_group(DihedralGroup(5), 1)
    matrix(rows=10, columns=25)
    """
    from sympy.combinatorics import PermutationGroup

    if not isinstance(group, PermutationGroup):
        raise InputError(
            f"group must be a sympy PermutationGroup, found a value of type {type(group).__name__}"
        )
    t, degree = integer("t", t), int(group.degree)
    check_order(t=t, degree=degree)
    order, ones = int(group.order()), comb(degree, t)
    if order > MAX_GROUP_ORDER:
        raise LimitError(f"the group has order {brief(order)}; the limit is {MAX_GROUP_ORDER}")
    check_entries("the functions on the group", order * ones * 2 * t)
    points = tuple(sorted(map(tuple, group.generate(af=True))))
    elements = np.array(points, dtype=np.int32)
    pairs, columns = np.unique(restrictions(elements, t).reshape(-1, 2 * t), axis=0, return_inverse=True)
    index = Index(elements)
    return MatrixFamily(
        rows_at(columns.reshape(order, ones), np.ones(ones, dtype=np.int64), len(pairs)),
        [index.positions(np.array(g.array_form)[elements]).tolist() for g in group.generators],
        points=points,
        functions=tuple((tuple(pair[:t]), tuple(pair[t:])) for pair in pairs.tolist()),
    )
