"""Ordered and plain orthogonal arrays, as product families."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from math import log2
from typing import Any, ClassVar

import numpy as np
from flint import fmpz_poly

from klp_exact._support.arguments import integer, ordered_items
from klp_exact._support.digits import brief
from klp_exact._support.size_limits import MAX_SIZE_BITS
from klp_exact.errors import InputError, LimitError
from klp_exact.families.base import Family, SizeRule, keeps_our_matrix, log_power
from klp_exact.families.parts.incidence import Listing, adjacent_swaps
from klp_exact.families.products.ordered_complex import OrderedComplex
from klp_exact.families.products.product import ProductFamily, product

MAX_MIXED_FACE_ENTRIES = 200_000


def _shape(q: int, n: int, r: int, t: int) -> tuple[int, int] | None:
    return (q, n * r) if q >= 2 and n >= 1 and 1 <= t <= n * r else None


class OOAFamily(ProductFamily):
    """The pair (X, V) of ordered orthogonal arrays. Make one with `ooa`."""

    name: ClassVar[str] = "ooa"
    _summary = "ordered orthogonal arrays"
    _meanings: ClassVar = {
        "q": "the number of symbols",
        "n": "the number of blocks",
        "r": "the number of columns in a block",
        "t": "the strength",
    }
    _size_rule = SizeRule(_shape, log_power, pow)
    _is_in_checker = True
    _length: ClassVar[str] = "nr"

    def __init__(self, q: int, n: int, r: int, t: int) -> None:
        self.q = integer("q", q, at_least=2)
        self.n = integer("n", n, at_least=1)
        self.r = integer("r", r, at_least=1)
        self.t = integer("t", t, at_least=1)
        length = self.n * self.r
        if self.t > length:
            raise InputError(f"t must be at most {self._length} = {brief(length)}, found {brief(self.t)}")
        if length > MAX_SIZE_BITS / log2(self.q):
            raise LimitError(
                f"|X| = {brief(self.q)}^{brief(length)} passes the limit of {MAX_SIZE_BITS} bits, "
                "about 1.2 million digits"
            )
        super().__init__(OrderedComplex(self.q, self.n, self.r, self.t))

    @property
    def parameters(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in self._meanings}

    def _definition(self) -> tuple[str, dict[str, Any]]:
        return OOAFamily.name, self.parameters | {"r": self.r}

    @property
    def _index_per_point(self) -> Fraction:
        return Fraction(1, self.q**self.t)

    def paper_constants(self) -> dict[str, int]:
        """The paper's c1 = q^t, c2 = 1, c3 = 2^(t+1) |F| and c4 = 2^t.

        >>> ooa(2, 3, 2, 3).paper_constants()
        {'c1': 8, 'c2': 1, 'c3': 896, 'c4': 8}
        """
        c3 = self.function_count << (self.t + 1)
        return {"c1": self._complex.assignment_lcm, "c2": 1, "c3": c3, "c4": 1 << self.t}

    def _reorderings(self) -> list[list[int]]:
        swap, cycle = [1, 0, *range(2, self.n)], [*range(1, self.n), 0]
        # One block has no reordering, and for two the cycle is the swap.
        orders = [swap, cycle][: self.n - 1]
        return [[block * self.r + i for block in order for i in range(self.r)] for order in orders]

    def _swapped_coordinates(self) -> Sequence[int]:
        return range(min(self.r, self.t))

    def _row_and_generators(self) -> tuple[dict[int, int], list[Listing]]:
        """Swaps of adjacent symbols in the first block only, and then the swaps of adjacent blocks."""
        row, generators = super()._row_and_generators()
        grids, r = self._column_grids(), self.r
        for swap in adjacent_swaps(self, self.n):
            images, blocks = np.arange(self.function_count, dtype=np.int64), swap.tolist()
            for face, grid in grids.items():
                image = tuple(blocks[i // r] * r + i % r for i in face)
                if image != face:
                    images[grid.transpose(np.argsort(image))] = grids[tuple(sorted(image))]
            generators.append(images)
        return row, generators

    def _has_equal_rows(self) -> bool:
        return self.r > self.t

    def _volume(self) -> dict[int, int]:
        q, n, r, t = self.q, self.n, self.r, self.t
        # Gram–Schmidt leaves each member of F′ on the face S a factor |X|·q^(−|S|·q/(q−1)), on average.
        # By depth, `block` counts the members within one block, and `sizes` adds their |S|·q/(q−1).
        depths = range(1, min(r, t) + 1)
        block = fmpz_poly([1, *((q - 1) * q ** (i - 1) for i in depths)])
        sizes = fmpz_poly([0, *(q**i + (i - 1) * (q - 1) * q ** (i - 1) for i in depths)])
        total = sum(map(int, sizes.mul_low(block.pow_trunc(n - 1, t + 1), t + 1).coeffs()))
        return {q: n * r * self.closed_forms().dim_V - n * total}

    # By its parameters, not by its faces as a general product.
    __repr__ = Family.__repr__


class OAFamily(OOAFamily):
    """The case r = 1. Make one with `oa`."""

    name: ClassVar[str] = "oa"
    _summary = "orthogonal arrays"
    _meanings: ClassVar = {"q": "the number of symbols", "n": "the number of columns", "t": "the strength"}
    _size_rule = SizeRule(lambda q, n, t: _shape(q, n, 1, t), log_power, pow)
    _is_in_checker = True
    _length: ClassVar[str] = "n"

    def __init__(self, q: int, n: int, t: int) -> None:
        super().__init__(q, n, 1, t)


def as_array(family: Family) -> OOAFamily | None:
    """The family, if the bounds, constructions and tests for ordered arrays apply to it."""
    return family if isinstance(family, OOAFamily) and keeps_our_matrix(family) else None


def ooa(q: int, n: int, r: int, t: int) -> OOAFamily:
    """Ordered orthogonal arrays of strength t, on q symbols and n blocks of r coordinates.

    A maximal face takes the first t_i coordinates of block i, where the t_i add up to t. Block i is the
    coordinates ir to ir + r − 1. The rules are q ≥ 2 and 1 ≤ t ≤ nr; q need not be a prime power.

    >>> ooa(2, 3, 2, 3).closed_forms()
    ClosedForms(dim_V=26, smith={1: 26}, c1=8, c2=1, c3=8, c4=8)
    """
    return OOAFamily(q, n, r, t)


def oa(q: int, n: int, t: int) -> OOAFamily:
    """Orthogonal arrays of strength t, on q symbols and n coordinates: every t-set is a maximal face.

    >>> oa(6, 4, 2).closed_forms().dim_V
    171
    """
    return OAFamily(q, n, t)


def mixed_ooa(levels: Iterable[int], depths: Iterable[int], t: int) -> ProductFamily:
    """Ordered arrays of strength t in which block i has ``depths[i]`` coordinates on ``levels[i]`` symbols.

    The blocks follow one another. A maximal face takes the first t_i coordinates of block i, where the t_i
    add up to t. The result is a `product`, with all its formulas and certificates.

    >>> mixed_ooa([2, 3], [2, 1], 2)
    product([2, 2, 3], [[0, 1], [0, 2]])
    """
    sizes = [integer("each level", q, at_least=2) for q in ordered_items("levels", levels)]
    lengths = [integer("each depth", r, at_least=1) for r in ordered_items("depths", depths)]
    if len(sizes) != len(lengths) or not sizes:
        raise InputError(
            f"levels and depths need one number for each block, found {len(sizes)} and {len(lengths)}"
        )
    t, total = integer("t", t, at_least=1), sum(lengths)
    if t > total:
        raise InputError(f"t must be at most the sum of the depths, {brief(total)}, found {brief(t)}")
    too_many = LimitError(
        f"the coordinates, or the maximal faces laid end to end, pass the limit of {MAX_MIXED_FACE_ENTRIES}"
    )
    if total > MAX_MIXED_FACE_ENTRIES:
        raise too_many
    faces: list[tuple[int, ...]] = []
    partial: list[tuple[int, ...]] = [()]
    for stop, r in zip(accumulate(lengths), lengths, strict=True):
        earlier, partial = partial, []
        for face in earlier:
            # Take enough here that the later blocks can still fill the face.
            for taken in range(max(0, t - len(face) - (total - stop)), min(r, t - len(face)) + 1):
                longer = (*face, *range(stop - r, stop - r + taken))
                (faces if len(longer) == t else partial).append(longer)
                if (len(faces) + len(partial)) * t > MAX_MIXED_FACE_ENTRIES:
                    raise too_many
    return product([q for q, r in zip(sizes, lengths, strict=True) for _ in range(r)], faces)
