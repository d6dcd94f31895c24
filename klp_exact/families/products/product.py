"""Products of alphabets, with the indicators of the assignments to chosen faces."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, groupby
from math import log2, prod
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from klp_exact._support.arguments import integer, is_word, items, ordered_items
from klp_exact._support.digits import brief
from klp_exact._support.size_limits import MAX_SIZE_BITS, check_entries
from klp_exact.errors import InputError, LimitError
from klp_exact.families.base import ClosedForms, Family, PointDecoders, keeps_our_matrix
from klp_exact.families.labels import word_json
from klp_exact.families.locality import Locality, check_decoder_entries
from klp_exact.families.parts.arguments import coordinates, row_range
from klp_exact.families.parts.incidence import adjacent_swaps
from klp_exact.families.products.listed_complex import ListedComplex
from klp_exact.families.products.objects import Assignment, PaperObjects
from klp_exact.families.products.ordered_complex import OrderedComplex

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from klp_exact.families.products.matrices import RowBuilder
    from klp_exact.linalg.blocks import Block, Indices


class ProductFamily(PaperObjects, Family):
    """X is a product of alphabets, and F the assignments to the maximal faces. Make one with `product`."""

    name: ClassVar[str] = "product"
    _summary = "arrays that are uniform on the given faces"
    _is_in_checker = True
    _table = "array"

    @classmethod
    def _from_parameters(cls, parameters: Mapping[str, Any]) -> Family:
        if cls._meanings:
            return super()._from_parameters(parameters)
        return product(parameters["levels"], [[i - 1 for i in face] for face in parameters["faces"]])

    @property
    def parameters(self) -> dict[str, Any]:
        """The levels and the maximal faces. Here alone coordinates count from 1, as on the command line."""
        return {
            "levels": list(self.levels),
            "faces": [[i + 1 for i in face] for face in self.maximal_faces()],
        }

    @property
    def function_count(self) -> int:
        return self._complex.assignment_count

    @property
    def nonzeros(self) -> int:
        return self.size * self._complex.maximal_count

    def rows(self, start: int, stop: int) -> Block:
        start, stop = row_range(start, stop, self.size)
        check_entries("these rows", (stop - start) * self._complex.maximal_count)
        return self._row_builder.rows(start, stop)

    def symmetries(self) -> Sequence[NDArray[np.int64]]:
        """First x ↦ x + e_i for each coordinate i, which generate a transitive group; then a few more."""
        from klp_exact.families.products.matrices import symmetries

        check_entries("the symmetries", self.size * len(self.levels))
        return symmetries(self.levels, self._reorderings())

    def basis_matrix(self) -> Block:
        """The sparse X × F′ matrix of the values φ_b(x)."""
        from klp_exact.families.products.matrices import basis_matrix

        check_entries("the X × F′ matrix", self.size)
        return basis_matrix(self.levels, self.faces())

    def _basis_labels(self) -> Sequence[Hashable]:
        return self.basis_functions()

    def closed_forms(self) -> ClosedForms:
        """dim V, the Smith form and the least constants, by the formulas in docs/families.md.

        >>> product([2, 3, 4], [[0, 1], [1, 2], [0, 2]]).closed_forms()
        ClosedForms(dim_V=18, smith={1: 18}, c1=24, c2=1, c3=8, c4=4)
        """
        dim_V = self._complex.completions((), 0)
        nonface = self._complex.largest_minimal_nonface
        return ClosedForms(
            dim_V=dim_V,
            smith={1: dim_V},
            c1=self._complex.assignment_lcm,
            c2=1,
            c3=1 << nonface if nonface else 0,
            c4=1 << self._complex.largest_face,
        )

    def _reorderings(self) -> list[list[int]]:
        """Permutations of the coordinates that keep the alphabets and the faces."""
        return []

    def _column_grids(self) -> dict[tuple[int, ...], Indices]:
        """The numbers of the columns of each maximal face, with an axis for each of its coordinates."""
        faces = self.maximal_faces()
        shapes = [[self.levels[i] for i in face] for face in faces]
        starts = [0, *accumulate(map(prod, shapes))]
        return {
            face: np.arange(starts[k], starts[k + 1], dtype=np.int64).reshape(shapes[k])
            for k, face in enumerate(faces)
        }

    def _renamings(self, moves: Iterable[tuple[int, Indices]]) -> list[Indices]:
        """The images of the columns under each permutation of the symbols at one coordinate."""
        grids, generators = self._column_grids(), []
        for i, symbols in moves:
            images = np.arange(self.function_count, dtype=np.int64)
            for face, grid in grids.items():
                if i in face:
                    images[grid] = grid.take(symbols, axis=face.index(i))
            generators.append(images)
        return generators

    def _swapped_coordinates(self) -> Sequence[int]:
        return sorted({i for face in self.maximal_faces() for i in face})

    def _row_and_generators(self) -> tuple[dict[int, int], list[Indices]]:
        """Swaps of adjacent symbols at each coordinate that lies in a face."""
        moved, levels = self._swapped_coordinates(), self.levels
        check_entries(f"the generators of {self}", sum(levels[i] - 1 for i in moved) * self.function_count)
        row = {int(grid.flat[0]): 1 for grid in self._column_grids().values()}
        return row, self._renamings((i, swap) for i in moved for swap in adjacent_swaps(self, levels[i]))

    def _has_equal_rows(self) -> bool:
        return len(self._swapped_coordinates()) < len(self.levels)

    def _known_dimension(self) -> int:
        return len(self.basis_functions())

    def _checker_generators(self, ours: Sequence[Indices]) -> Sequence[Indices]:
        """x ↦ x + e_i for each coordinate i. One that lies in no face moves no column."""
        check_entries(f"the generators of {self}", len(self.levels) * self.function_count)
        shifts = (np.roll(np.arange(min(q, self.function_count)), -1) for q in self.levels)
        return self._renamings(enumerate(shifts))

    def _checker_point(self, point: Any) -> list[Any]:
        return word_json(point)

    def _formula_decoders(self) -> PointDecoders:
        labels: list[Any] = list(_ProductLocality(self).means)
        check_decoder_entries(sum(4 ** len(b) for b in labels))
        return 1, list(map(self.gamma, labels))

    def _locality(self, basis: Sequence[Hashable] | None = None) -> Locality | None:
        return _ProductLocality(self) if basis is None else None

    def _member(self, point: Any) -> tuple[int, ...] | None:
        return point if is_word(point, self.levels) else None

    @cached_property
    def _row_builder(self) -> RowBuilder:
        from klp_exact.families.products.matrices import MAX_INDEXED_COLUMNS, RowBuilder

        if self.function_count > MAX_INDEXED_COLUMNS:
            raise LimitError(
                f"the matrix has {brief(self.function_count)} columns; the limit is {MAX_INDEXED_COLUMNS}"
            )
        return RowBuilder(self.levels, self.maximal_faces())

    def __repr__(self) -> str:
        # A call that rebuilds the family, so coordinates count from 0.
        return f"product([{', '.join(map(brief, self.levels))}], {[list(f) for f in self.maximal_faces()]})"


class _ProductLocality(Locality):
    """The basis F′, one point at a time.

    Renaming the symbols other than 0 permutes F′, so each face is one orbit of labels. In an ordered array
    the blocks may be reordered too.
    """

    def __init__(self, family: ProductFamily) -> None:
        self._family, whole = family, family._complex
        self.count = whole.completions((), 0)
        # A row has at most one entry, 1, for each face.
        if isinstance(whole, OrderedComplex):
            self._block = whole.r
            faces = OrderedComplex(2, min(whole.n, whole.t), whole.r, whole.t).faces()
            self.row_norm = OrderedComplex(2, whole.n, whole.r, whole.t).completions((), 0)
        else:
            self._block, faces = len(family.levels), family.faces()
            self.row_norm = len(faces)
        labels = (self.representative([(i, 1) for i in face]) for face in faces)
        self.means = {label: Fraction(1, prod(family.levels[i] for i, _ in label)) for label in labels}

    def member(self, point: Any) -> Hashable | None:
        return tuple(map(int, point)) if is_word(point, self._family.levels) else None

    def row(self, point: Any) -> dict[Any, int]:
        return self._family.phi_vector(point)

    def representative(self, label: Any) -> Assignment:
        r = self._block
        blocks = groupby((int(i) for i, _ in label), lambda i: i // r)
        patterns = sorted([i % r for i in inside] for _, inside in blocks)
        return tuple((block * r + i, 1) for block, pattern in enumerate(patterns) for i in pattern)


def as_product(family: Family) -> ProductFamily | None:
    """The family, if it has the faces, the basis F′ and the other objects of the paper's proof."""
    return family if isinstance(family, ProductFamily) and keeps_our_matrix(family) else None


def product(levels: Iterable[int], faces: Iterable[Iterable[int]]) -> ProductFamily:
    """The words with ``levels[i]`` symbols at coordinate i, and the indicators of the assignments to faces.

    Coordinates count from 0. Subsets of faces are faces, so only the maximal ones are kept; with no face at
    all, V is the constants. In ``parameters`` the coordinates count from 1, as on the command line.

    >>> family = product([2, 3, 4], [[1, 0], [2], [0]])
    >>> family.size, family.function_count, family.parameters
    (24, 10, {'levels': [2, 3, 4], 'faces': [[1, 2], [3]]})
    """
    sizes = tuple(integer("each level", level, at_least=2) for level in ordered_items("levels", levels))
    if not sizes:
        raise InputError("levels must hold at least one alphabet size, found none")
    if (bits := sum(map(log2, sizes))) > MAX_SIZE_BITS:
        raise LimitError(f"|X| has about {round(bits)} bits; the limit is {MAX_SIZE_BITS}")
    checked = [coordinates(f"faces[{k}]", face, len(sizes)) for k, face in enumerate(items("faces", faces))]
    return ProductFamily(ListedComplex(sizes, checked))
