"""The protocol behind every pair (X, V).

The public members are for anyone's subclass. The private ones are how a family of the package tells the rest
of the code all that is known of it, so that no other file needs to ask which family it has. Each has a
default that claims nothing. docs/architecture.md says how to add a family.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import inf, log
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

from klp_exact._support.digits import brief
from klp_exact._support.report import printable
from klp_exact._support.size_limits import MAX_MATRIX_NONZEROS, MAX_SIZE_BITS
from klp_exact.errors import InputError, LimitError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from klp_exact.families.locality import Locality
    from klp_exact.groups.chain import Chain
    from klp_exact.linalg.blocks import Block, Indices

_BATCH_NONZEROS = 1_000_000

#: The class of each built-in name. registry.py fills it.
BUILT_IN: dict[str, type[Family]] = {}

#: A function, its sum over Y, and the sum that its average over X asks for.
Uneven = tuple[Hashable, Fraction, Fraction]
#: m, and a decoder for each orbit of labels, as a weight for each point.
PointDecoders = tuple[int, list[Mapping[Any, int]]]


class SizeRule(NamedTuple):
    """|X| without an instance, since a grid has up to 100,000 points and |X| can have a million digits.

    ``shape`` takes the parameters, and gives None if they are invalid. Otherwise it gives the numbers that
    fix |X|, which grows with each. The other two take those numbers.
    """

    shape: Callable[..., tuple[Any, ...] | None]
    log_size: Callable[..., float]
    size: Callable[..., int]


def log_power(q: int, length: int) -> float:
    return inf if length > MAX_SIZE_BITS else length * log(q)


@dataclass(frozen=True)
class ClosedForms:
    """What a family's proven formulas give. Such a family meets (C1)–(C5), and each constant is the least."""

    dim_V: int
    smith: Mapping[int, int]
    c1: int
    c2: int
    c3: int
    c4: int | None = None


@dataclass(frozen=True)
class Formulas:
    """What our formulas prove of a family for which they may leave values open.

    It meets (C1)–(C5), and c2 is 1.
    """

    dim_V: int
    #: A divisor and a multiple of c1.
    c1: tuple[int, int]
    #: A lower and an upper bound.
    c3: tuple[int, int]
    #: That of the defining functions, or None if they are dependent.
    c4: int | None = None
    #: None where it is not known. It must be given if it is all ones.
    smith: Mapping[int, int] | None = None


class Family(ABC):
    """A finite set X and defining functions that span V, as a matrix with a row for each point.

    Making a family, and reading its counts and closed forms, never lists X.
    """

    name: ClassVar[str]

    #: A few words for ``--help``.
    _summary: ClassVar[str]
    #: The meaning of each argument of the constructor, in order. They are its flags and its grids' axes.
    _meanings: ClassVar[Mapping[str, str]] = {}
    #: The values of each parameter that is a word. The others are integers.
    _words: ClassVar[Mapping[str, Sequence[str]]] = {}
    #: Without one, a grid builds each instance to learn whether it is valid, and how large.
    _size_rule: ClassVar[SizeRule | None] = None
    #: Whether checker.py rebuilds the matrix from the name and parameters. Ask `checker_knows`.
    _is_in_checker: ClassVar[bool] = False
    #: What a table of points is called in the field, if the readers and the tests of strength know it.
    _table: ClassVar[Literal["array", "design", "permutations"] | None] = None
    #: What defines a user's family, where that is data and not code.
    _given_as: ClassVar[Literal["matrix", "orbit"] | None] = None

    @classmethod
    def _from_parameters(cls, parameters: Mapping[str, Any]) -> Family:
        """The inverse of `parameters`, for a built-in family."""
        return cls(*(parameters[key] for key in cls._meanings))

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The JSON values that identify the instance."""

    @property
    @abstractmethod
    def size(self) -> int:
        """|X|."""

    @property
    @abstractmethod
    def function_count(self) -> int:
        """The number of defining functions."""

    @property
    @abstractmethod
    def nonzeros(self) -> int:
        """The number of non-zero entries of the matrix."""

    @abstractmethod
    def points(self) -> Sequence[Hashable]:
        """The points, in the order of the rows."""

    @abstractmethod
    def functions(self) -> Sequence[Hashable]:
        """A label for each defining function, in the order of the columns."""

    @abstractmethod
    def rows(self, start: int, stop: int) -> Block:
        """Rows ``start`` to ``stop - 1``: a scipy ``csr_array`` of int64, or a numpy array of Python ints."""

    @property
    def _known_size(self) -> int | None:
        """|X|, or None if only a listing would tell."""
        return self.size

    def _is_size_asserted(self) -> bool:
        """Whether |X| is only the user's word. A given size is first checked by listing, where X is small.

        Whatever rests on such a size must say so. One that is shown to be wrong raises `InputError`.
        """
        return False

    def _check_given_size(self) -> None:
        """The quick part of `_is_size_asserted`."""
        return

    def _is_small(self) -> bool:
        """False if X is known only as an orbit, and a quick listing does not reach its end."""
        return True

    def _proven_sizes(self) -> tuple[int, int]:
        """Bounds on |X| that rest on no asserted size."""
        return self.size, self.size

    def _outnumbers(self, other: Family) -> bool:
        """Whether X is shown to be larger than the other's by listing only a part of it."""
        return False

    def _without_given_size(self) -> Family:
        """The same family, with no word of the user's about |X|."""
        return self

    def _cells_built(self) -> int:
        """The number of values that were worked out to make it. Of a formula for |X|, its bits count."""
        return int(self.size).bit_length()

    def _wrong_size(self, reason: str) -> InputError:
        return InputError(f"size must be |X| for {self}, found {brief(self._known_size or 0)}, but {reason}")

    def symmetries(self) -> Sequence[NDArray[np.int64]]:
        """Offered symmetries, each an array of the images of the row numbers. They are checked before use."""
        return ()

    def basis_matrix(self) -> Block | None:
        """The basis of V that c4 refers to, as columns, where it differs from the defining functions."""
        return None

    def _basis_labels(self) -> Sequence[Hashable] | None:
        """A label for each column of `basis_matrix`, where the family has them."""
        return None

    def _basis_columns(self) -> list[int] | None:
        """The numbers of the functions that were chosen as that basis, if it is known without a list of X."""
        return None

    def _take_label(self, name: str, parameters: dict[str, Any]) -> None:
        """Fill in what the family did not give. A subclass always gives its parameters."""
        if not hasattr(self, "name"):
            vars(self)["name"] = name

    def closed_forms(self) -> ClosedForms | None:
        """The values that proven formulas give, if the family has any."""
        return None

    def _formulas(self) -> Formulas | None:
        """For a built-in family without `closed_forms`: formulas that may be partial. Ask `formulas_of`."""
        return None

    def paper_constants(self) -> dict[str, int] | None:
        """The paper's values of c1, c2, c3 and c4, where the paper treats the family."""
        return None

    @property
    def _index_per_point(self) -> Fraction | None:
        """λ/|Y|, where each function counts the same number λ of points of a Y, as in a design or array."""
        return None

    # The group. Ask `action_of`, which knows when these can be trusted.

    def _has_action(self) -> bool:
        return is_built_in(self) and defines(type(self), "_row_and_generators")

    def _row_and_generators(self) -> tuple[Mapping[int, int], Sequence[Indices]]:
        """The non-zero entries of row 0, and permutations of the columns that carry it to every other row.

        Small moves are best: rows that short words reach then differ little, which keeps the pivots ±1.
        """
        raise NotImplementedError

    @cached_property
    def _chain(self) -> Chain:
        """It proves a lower bound on |X|."""
        from klp_exact.groups.chain import find_chain

        return find_chain(*self._row_and_generators(), self.function_count)

    def _has_equal_rows(self) -> bool:
        """Whether distinct points share a row."""
        return False

    def _known_dimension(self) -> int:
        """A lower bound on dim V. It serves only to refuse the orbit route before the work."""
        return 0

    def _locality(self, basis: Sequence[Hashable] | None = None) -> Locality | None:
        """How to check decoders of these labels, or of its own basis, without listing X; None if it can't."""
        return None

    def _formula_decoders(self) -> PointDecoders | None:
        """The decoders that a formula gives for a built-in family, or `LimitError` if they are too long."""
        return None

    # What the format of certificates fixes for a family that the checker knows.

    def _checker_generators(self, ours: Sequence[Indices]) -> Sequence[Indices]:
        return ours

    def _checker_point(self, point: Any) -> list[Any]:
        return list(point)

    def _definition(self) -> tuple[str, Mapping[str, Any]]:
        """The name and parameters, in one form for families that have two."""
        return self.name, self.parameters

    # Subsets Y with the averages of X. These hold only if the family `keeps_our_matrix`.

    def _member(self, point: Any) -> Hashable | None:
        """The point as `points` gives it, or None if it is not in X. Without this, X is listed."""
        raise NotImplementedError

    def _first_point(self) -> Hashable:
        return self.points()[0]

    def _uneven_function(self, Y: Sequence[Any]) -> Uneven | None:
        """The first function whose average over Y is wrong. Without this or a `_table`, X is listed."""
        raise NotImplementedError

    def _size_bounds(self) -> Iterable[tuple[int, str]]:
        """Proven lower bounds on a non-empty |Y|, each with its reason."""
        return ()

    def _c1_divisor(self) -> int | None:
        """A divisor of c1, to use where the Smith form is slow and there are no `_formulas`."""
        return None

    def _geometry(self) -> tuple[Block, Block] | None:
        """Lines × atoms and X × atoms, if the lines' automorphisms act on X and the labels do not show it."""
        return None

    def _volume(self) -> Mapping[int, int] | None:
        """det(φᵀφ)/(det L)² as bases with their exponents, for the main term of the count of the sets Y."""
        return None

    def row_batches(self) -> Iterator[Block]:
        """The matrix in consecutive pieces of bounded size."""
        step = max(1, _BATCH_NONZEROS * self.size // max(1, self.nonzeros))
        for start in range(0, self.size, step):
            yield self.rows(start, min(start + step, self.size))

    def matrix(self) -> Block:
        """The whole matrix, points × defining functions."""
        if self.nonzeros > MAX_MATRIX_NONZEROS:
            raise LimitError(
                f"the matrix of {self} is {brief(self.size)} × {brief(self.function_count)} with "
                f"{brief(self.nonzeros)} non-zero entries; the limit is {MAX_MATRIX_NONZEROS}"
            )
        block = self.rows(0, self.size)
        if (shape := getattr(block, "shape", None)) not in (None, (self.size, self.function_count)):
            raise InputError(
                f"{self} gives size = {brief(self.size)} and function_count = {brief(self.function_count)}, "
                f"but its rows have the shape {shape}"
            )
        return block

    def __repr__(self) -> str:
        pairs = (f"{key}={brief(v) if type(v) is int else v}" for key, v in self.parameters.items())
        name = family_name(self)
        own = "own " if name in BUILT_IN and not is_built_in(self) else ""
        return printable(f"{own}{name}({', '.join(pairs)})")


def family_name(family: Family) -> str:
    """Its name, or that of its class if a subclass gives none."""
    return str(getattr(family, "name", type(family).__name__))


def _is_ours_in(family: Family, *parts: str) -> bool:
    """Whether it descends from a built-in class, and no class of the user's replaces these members."""
    classes = type(family).__mro__
    ours = next((cls for cls in classes if cls in BUILT_IN.values()), None)
    return ours is not None and not any(
        part in vars(cls) for cls in classes if cls not in ours.__mro__ for part in parts
    )


def is_built_in(family: Family) -> bool:
    """Whether the name and parameters define the matrix, by our code. A user's name alone never does."""
    return _is_ours_in(family, "name", "parameters", "size", "rows", "matrix", "basis_matrix")


def keeps_our_matrix(family: Family) -> bool:
    """Whether it has the points and rows of a built-in family, perhaps under another name."""
    return is_built_in(family) or _is_ours_in(family, "size", "points", "rows", "matrix")


def checker_knows(family: Family) -> bool:
    """Whether a certificate may just name it. Any other family is certified as a user's is."""
    # Not inherited: a new family may extend one that the checker knows.
    return is_built_in(family) and bool(vars(BUILT_IN[family.name]).get("_is_in_checker"))


def defines(cls: type[Family], member: str) -> bool:
    """Whether the class has its own version of an optional member of `Family`."""
    return getattr(cls, member) is not getattr(Family, member)


def has_proven_forms(family: Family) -> bool:
    """Whether `closed_forms` are our formulas for our matrix, and not a user's word."""
    return is_built_in(family) and family.closed_forms.__module__.startswith("klp_exact.")


def formulas_of(family: Family) -> Formulas | None:
    """The partial formulas, if they are about this matrix and the user has put none in their place."""
    return family._formulas() if has_proven_forms(family) else None


def is_labelled(family: Family) -> bool:
    """Whether the name and parameters are a user's words: it is no built-in family or bare matrix."""
    bare = ("matrix", {"rows": family._known_size, "columns": family.function_count})
    return not is_built_in(family) and (family_name(family), family.parameters) != bare


def check_family(family: object) -> None:
    if not isinstance(family, Family):
        raise InputError(
            f"family must be a Family, such as ooa(2, 3, 2, 3), found a value of type {type(family).__name__}"
        )
