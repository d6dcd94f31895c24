"""Whether a subset Y of X gives every function in V the same average as X does."""

import reprlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from klp_exact._support.arguments import integer, items
from klp_exact._support.digits import brief, decimal
from klp_exact._support.lazy import check_listable
from klp_exact._support.report import Report, Table
from klp_exact._support.size_limits import MAX_MATRIX_NONZEROS
from klp_exact.arrays.strength import counting
from klp_exact.arrays.strength.arrays import MAX_LEVEL
from klp_exact.arrays.strength.designs import SubsetSearch
from klp_exact.arrays.strength.permutations import ImageSearch
from klp_exact.errors import InputError, LimitError
from klp_exact.families.base import Family, Uneven, check_family, defines, keeps_our_matrix
from klp_exact.families.products.ooa import as_array
from klp_exact.families.products.product import ProductFamily, as_product
from klp_exact.search.budget import Allowance, OutOfWork


@dataclass(frozen=True)
class SubsetWitness:
    """A defining function whose sum over Y is ``found``, where its average over X asks for ``needed``."""

    function: Hashable
    found: Fraction
    needed: Fraction


@dataclass(frozen=True, repr=False)
class SubsetCheck(Report):
    """The result of `check_subset`, which is true if every function in V has the same average on Y as on X.

    Otherwise ``witness`` names a function that fails. ``simple`` says that Y repeats no point.
    """

    size: int
    simple: bool
    witness: SubsetWitness | None

    @property
    def holds(self) -> bool:
        return self.witness is None

    def __bool__(self) -> bool:
        return self.holds

    def to_json(self) -> dict[str, Any]:
        witness = self.witness and {
            "function": str(self.witness.function),
            "found": decimal(self.witness.found),
            "needed": decimal(self.witness.needed),
        }
        return {"size": self.size, "holds": self.holds, "simple": self.simple, "witness": witness}

    def _tables(self) -> Sequence[Table]:
        rows = [("|Y|", str(self.size)), ("simple", "yes" if self.simple else "no: a point repeats")]
        if witness := self.witness:
            sums = f"found {brief(witness.found)}, needed {brief(witness.needed)}"
            rows.append(("witness", f"sum of the function {witness.function}: {sums}"))
        return [Table(f"The averaging condition {'holds' if self else 'fails'}", (), rows)]


def check_subset(family: Family, Y: Iterable[Any]) -> SubsetCheck:
    """Whether every function in V has the same average over Y as over X.

    Y holds points in the form that ``family.points()`` gives them. To repeat a point, list it again or pass a
    `collections.Counter`. For a built-in family the test does not list X, so X may be huge.

    >>> from klp_exact.families import permutations
    >>> shifts = [(0, 1, 2), (1, 2, 0), (2, 0, 1)]
    >>> bool(check_subset(permutations(3, 1), shifts)), bool(check_subset(permutations(3, 2), shifts))
    (True, False)
    """
    listed = members(family, Y)
    test: Callable[[Any, list[Any]], Uneven | None] = _matrix_witness
    if keeps_our_matrix(family) and defines(type(family), "_uneven_function"):
        test = type(family)._uneven_function
    elif keeps_our_matrix(family) and family._table:
        test = _TESTS_OF_TABLES[family._table]
    try:
        uneven = test(family, listed)
    except OutOfWork:
        limit = counting.MAX_WORK_ON_REQUEST
        raise LimitError(f"testing Y in {family} is past the limit of {limit} steps") from None
    witness = None if uneven is None else SubsetWitness(*uneven)
    return SubsetCheck(len(listed), len(set(listed)) == len(listed), witness)


def members(family: Family, Y: Iterable[Any]) -> list[Any]:
    """Y as a list of points, each in the form that ``family.points()`` gives and checked to lie in X."""
    check_family(family)
    if isinstance(Y, Mapping):
        counts = {point: integer("each multiplicity", count, at_least=0) for point, count in Y.items()}
        check_listable("Y", sum(counts.values()))
        Y = Counter(counts).elements()
    listed = [frozen(point) for point in items("Y", Y)]
    if not listed:
        raise InputError("Y must hold at least one point, found none")
    member = _membership(family)
    try:
        found = list(map(member, listed))
    except TypeError as error:
        raise InputError(f"Y must hold hashable points, found an {error}") from None
    for point, known in zip(listed, found, strict=True):
        # A user's X may hold None itself.
        if known is None and (point is not None or keeps_our_matrix(family) or None not in family.points()):
            example = reprlib.repr(family._first_point() if keeps_our_matrix(family) else family.points()[0])
            raise InputError(
                f"Y must hold points of {family}, such as {example}, found {reprlib.repr(point)}"
            )
    return found


def _membership(family: Family) -> Callable[[Any], Hashable | None]:
    if (product := as_product(family)) and (most := max(product.levels)) > MAX_LEVEL:
        raise LimitError(f"an alphabet has {brief(most)} symbols; the limit is {MAX_LEVEL}")
    if keeps_our_matrix(family) and defines(type(family), "_member"):
        return family._member
    if family.nonzeros > MAX_MATRIX_NONZEROS:
        raise LimitError(
            f"testing Y reads the {brief(family.nonzeros)} non-zero entries of the matrix of {family}; "
            f"the limit is {MAX_MATRIX_NONZEROS}"
        )
    X = set(family.points())
    return lambda point: point if point in X else None


def frozen(point: Any) -> Any:
    """The point with tuples for its lists and arrays, and frozensets for its sets."""
    if isinstance(point, np.ndarray):
        point = point.tolist()
    if isinstance(point, list) or type(point) is tuple:
        return tuple(entry if type(entry) is int else frozen(entry) for entry in point)
    return frozenset(point) if isinstance(point, set) else point


def _design_witness(family: Any, blocks: list[Any]) -> Uneven | None:
    search = SubsetSearch(blocks, family.v)
    subset = search.first_uneven(family.t, Allowance(counting.MAX_WORK_ON_REQUEST))
    return None if subset is None else (subset, Fraction(search.found(subset)), search.needed(family.t))


def _permutation_witness(family: Any, rows: list[Any]) -> Uneven | None:
    search = ImageSearch(np.array(rows, dtype=np.int64))
    points = search.first_uneven(family.t, Allowance(counting.MAX_WORK_ON_REQUEST))
    if points is None:
        return None
    wrong = search.witness(points)
    return (points, wrong.images), Fraction(wrong.found), wrong.needed


def _product_witness(family: ProductFamily, words: list[Any]) -> Uneven | None:
    levels = family.levels
    codes = np.array(words, dtype=np.int64)
    for face in _suspect_faces(family, codes):
        if uneven := counting.uneven_tuple(codes, levels, face):
            symbols, found, needed = uneven
            return tuple(zip(face, symbols, strict=True)), Fraction(found), needed
    return None


_TESTS_OF_TABLES: dict[str, Callable[[Any, list[Any]], Uneven | None]] = {
    "array": _product_witness,
    "design": _design_witness,
    "permutations": _permutation_witness,
}


def _suspect_faces(family: ProductFamily, codes: counting.Numbers) -> Sequence[counting.Face]:
    """Maximal faces, among which is an unbalanced one if there is any."""
    if (array := as_array(family)) is None:
        return family.maximal_faces()
    reached, face = counting.array_strength(codes, family.levels, array.r, array.t)
    if reached >= array.t:
        return []
    if face is None:
        raise OutOfWork
    others = [j for j in range(len(family.levels)) if j not in face]
    return [tuple(sorted([*face, *others[: array.t - len(face)]]))]


def _matrix_witness(family: Family, listed: list[Any]) -> Uneven | None:
    copies = Counter(listed)
    weights = np.array([copies.pop(point, 0) for point in family.points()], dtype=object)
    over_X, over_Y = np.zeros((2, family.function_count), dtype=object)
    start = 0
    for block in family.row_batches():
        if isinstance(block, np.ndarray):
            rows, columns = block.nonzero()
            values = block[rows, columns].astype(object)
        else:
            entries = block.tocoo()
            rows, columns, values = entries.row, entries.col, entries.data.astype(object)
        np.add.at(over_X, columns, values)
        np.add.at(over_Y, columns, values * weights[start:][rows])
        start += block.shape[0]
    if not len(wrong := np.flatnonzero(over_Y * family.size != over_X * len(listed))):
        return None
    j = int(wrong[0])
    scale = family.scales[j] if hasattr(family, "scales") else 1  # give the sums of the user's own function
    needed = Fraction(over_X[j] * len(listed), family.size * scale)
    return family.functions()[j], Fraction(over_Y[j], scale), needed
