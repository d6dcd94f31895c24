"""The strength of a list of blocks."""

import reprlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from math import comb
from typing import Any

import numpy as np

from klp_exact._support.arguments import integer
from klp_exact._support.digits import brief, decimal
from klp_exact._support.report import Table
from klp_exact.arrays.array import BlockList, number_symbols
from klp_exact.arrays.strength.counting import GLANCE_WORK, Face, Numbers, climb, first_failing, set_sizes
from klp_exact.arrays.strength.verdicts import StrengthReport, limit_notes
from klp_exact.errors import InputError, LimitError
from klp_exact.search.budget import Allowance, OutOfWork

MAX_INCIDENCES = 4_000_000_000


@dataclass(frozen=True)
class DesignWitness:
    """``points`` lie in ``found`` blocks, not ``needed``; None is a point in no block.

    Where ``block`` is set, they are that block (from 1), which has ``found`` points and not ``needed``.
    """

    points: tuple[str | None, ...]
    found: int
    needed: Fraction
    block: int | None = None

    def to_json(self) -> dict[str, Any]:
        needed = decimal(self.needed)
        return {"points": list(self.points), "found": self.found, "needed": needed, "block": self.block}

    def __str__(self) -> str:
        if self.block is not None:
            return f"size of block {self.block}: found {self.found}, needed {self.needed}"
        points = ", ".join("an unseen point" if point is None else point for point in self.points)
        return f"blocks through {{{points}}}: found {self.found}, needed {brief(self.needed)}"


@dataclass(frozen=True, repr=False)
class DesignCheck(StrengthReport):
    """The strength of a list of blocks, as `check_design` found it.

    For s up to the strength, any s points lie in ``lambdas[s]`` blocks. ``k`` is the size of the blocks, or
    None if their sizes differ.
    """

    v: int
    k: int | None
    lambdas: tuple[int, ...]
    witness: DesignWitness | None

    def to_json(self) -> dict[str, Any]:
        sizes = {"v": self.v, "k": self.k, "blocks": self.lambdas[0], "lambdas": list(self.lambdas)}
        return sizes | self._shared_json()

    def _tables(self) -> Sequence[Table]:
        title, lambdas = f"Block list, b = {self.lambdas[0]}", ", ".join(map(str, self.lambdas))
        k = "varies" if self.k is None else self.k
        return [self._table(title, {"v": self.v, "k": k}, {"lambdas": lambdas}, "a block repeats")]


class SubsetSearch:
    """Counts the blocks through each set of points. The blocks are subsets of range(v), all of size k."""

    def __init__(self, blocks: Sequence[Sequence[int]], v: int) -> None:
        self._b, self._k, self._v = len(blocks), len(blocks[0]), v
        words = -(-self._b // 64)
        if v * words * 64 > MAX_INCIDENCES:
            raise LimitError(
                f"the incidence matrix of {brief(v)} points and {self._b} blocks needs more than "
                f"the limit of {MAX_INCIDENCES} bits"
            )
        self._sets = np.zeros((v, words), np.uint64)
        word, bit = np.divmod(np.arange(self._b)[:, None], 64)
        np.bitwise_or.at(self._sets, (np.array(blocks, np.intp), word), np.uint64(1) << bit.astype(np.uint64))
        multiplicities = Counter(map(frozenset, blocks))
        self._complete = len(multiplicities) == comb(v, self._k) and len(set(multiplicities.values())) == 1

    def needed(self, size: int) -> Fraction:
        return Fraction(self._b * comb(self._k, size), comb(self._v, size))

    def found(self, points: Face) -> int:
        return int(set_sizes(np.bitwise_and.reduce(self._sets[list(points)])))

    def first_uneven(self, size: int, allowance: Allowance) -> Face | None:
        if self._complete:
            return None
        if (needed := self.needed(size)).denominator > 1:
            return tuple(range(size))
        return self._first(size, lambda _, shared: set_sizes(shared) != int(needed), allowance)

    def covers(self, size: int) -> bool:
        """Whether a short search proves that every set of this size lies in a block."""
        try:
            return (
                self._first(size, lambda _, shared: set_sizes(shared) == 0, Allowance(10 * GLANCE_WORK))
                is None
            )
        except OutOfWork:
            return False

    def _first(self, size: int, fails: Callable[[Numbers, Numbers], Numbers], work: Allowance) -> Face | None:
        sets = self._sets
        return first_failing(sets, 1, size, lambda shared, j: shared & sets[j], fails, sets.shape[1], work)


def check_design(blocks: Any, *, strength: int | None = None, v: int | None = None) -> DesignCheck:
    """The largest t ≤ k such that every t points lie in the same number of blocks, all of size k.

    ``blocks`` is a `BlockList`, or any collections of hashable points. The points are those seen, unless
    ``v`` says that there are more. Blocks of unequal sizes have strength 0. ``strength`` is as in
    `check_array`.

    >>> fano = check_design([{i, (i + 1) % 7, (i + 3) % 7} for i in range(7)])
    >>> fano.v, fano.k, fano.strength, fano.lambdas
    (7, 3, 2, (7, 3, 1))
    >>> print(fano.witness)
    blocks through {0, 1, 2}: found 0, needed 1/5
    """
    required = None if strength is None else integer("strength", strength, at_least=0)
    design = blocks if isinstance(blocks, BlockList) else _block_list(blocks)
    _check_blocks(design)
    names = design.points
    v = len(names) if v is None else integer("v", v, at_least=len(names))
    simple = len(set(map(frozenset, design.blocks))) == len(design.blocks)
    sizes = Counter(map(len, design.blocks))
    k = sizes.most_common(1)[0][0]
    if len(sizes) > 1:
        number, block = next((i, block) for i, block in enumerate(design.blocks, 1) if len(block) != k)
        odd = DesignWitness(tuple(names[point] for point in block), len(block), Fraction(k), number)
        note = f"A t-design has blocks of one size; these have {', '.join(map(str, sorted(sizes)))} points."
        return DesignCheck(0, True, required, simple, (note,), odd, v, None, (len(design.blocks),))
    search = SubsetSearch(design.blocks, v)
    reached, subset = climb(search.first_uneven, k, required)
    exact = subset is not None or reached == k
    notes, witness = [], None
    if subset is not None:
        points = tuple(names[point] if point < len(names) else None for point in subset)
        witness = DesignWitness(points, search.found(subset), search.needed(len(subset)))
        covered = max(reached, 1)
        while covered < k and search.covers(covered + 1):
            covered += 1
        if covered > max(reached, 1):
            notes.append(f"It is a covering: every {covered} points lie in at least one block.")
    notes += limit_notes(reached, exact, required, k, "block size")
    lambdas = tuple(int(search.needed(size)) for size in range(reached + 1))
    return DesignCheck(reached, exact, required, simple, tuple(notes), witness, v, k, lambdas)


def _block_list(blocks: Any) -> BlockList:
    if isinstance(blocks, str | bytes):
        raise InputError("blocks must be a list of blocks, found a string; check_file reads a file")
    try:
        listed = [tuple(block) for block in blocks]
        seen = dict.fromkeys(chain.from_iterable(listed))
    except TypeError:
        raise InputError(
            f"blocks must be collections of hashable points, found {reprlib.repr(blocks)}"
        ) from None
    code = number_symbols(seen, "the blocks")
    return BlockList(tuple(tuple(map(code.__getitem__, block)) for block in listed), tuple(map(str, code)))


def _check_blocks(design: BlockList) -> None:
    if not design.blocks:
        raise InputError("blocks must hold at least one block, found none")
    for number, block in enumerate(design.blocks, 1):
        if not block or min(block) < 0 or max(block) >= len(design.points):
            raise InputError(
                f"block {number} must hold one or more of the points, found {reprlib.repr(block)}"
            )
        if len(set(block)) < len(block):
            repeated = design.points[Counter(block).most_common(1)[0][0]]
            raise InputError(f"block {number} must hold distinct points, found {repeated} more than once")
