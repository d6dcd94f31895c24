"""Spinning over ℤ: the least lattice that holds one row and is closed under the generators."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from klp_exact._runtime.progress import Advance, progress
from klp_exact.conditions.orbits.limits import MAX_DIMENSION
from klp_exact.errors import LimitError
from klp_exact.families.orbits.action import Action
from klp_exact.groups.rows import RowTable
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Indices
from klp_exact.linalg.large_core.elimination import echelon_modulo_prime, extended
from klp_exact.linalg.large_core.residues import FIRST_PRIME
from klp_exact.linalg.reduction import Reduction
from klp_exact.linalg.solving import independent_rows

_LARGE_CORE = 150
_MOST_ROWS_A_DIMENSION = 12
_MAX_ORDER = 128
_MAX_GENERATORS = 4


@dataclass(frozen=True, eq=False)
class Closure:
    """A set Ω of distinct rows that spans the lattice of all the rows. Row 0 is the action's own."""

    action: Action
    rows: Block
    #: words[i − 1] = (generator, earlier row) gives row i.
    words: Sequence[tuple[int, int]]
    #: Rows that span the lattice over ℤ. Their images under every generator are in Ω.
    spanning: Indices
    #: Those of ``spanning`` that are a basis over ℚ.
    basis: Indices
    smith: Mapping[int, int]
    #: Of the lattice. Its row numbers are those of ``rows``.
    reduction: Reduction = field(repr=False)


def spin(action: Action, max_dimension: int = MAX_DIMENSION) -> Closure:
    """Propose rows cheaply, then add images until exact arithmetic finds none outside the lattice."""
    table = RowTable(action.row, action.generators, len(action.labels))
    with progress("independent rows") as advance:
        proposed = _spin_modulo_two(table, advance, max_dimension)
    with progress("closing the lattice") as advance:
        # The proposed rows often suffice, and then Ω needs no further row.
        chosen = set(proposed)
        reduction = _reduce(table, chosen)
        if reduction.has_core or not reduction.contains(table.block(range(len(table)))).all():
            chosen = set(range(len(table)))
            reduction = _reduce(table, chosen)
        if min(reduction.core_shape) > _LARGE_CORE and (moves := small_moves(action.generators)):
            near_table, near = _spin_with_moves(action, moves, advance)
            if min((better := _reduce(near_table, near)).core_shape) < min(reduction.core_shape):
                table, chosen, reduction = near_table, near, better
        reduction, spanning = _close(table, chosen, reduction, advance)
    check_dimension(reduction.rank, max_dimension)
    rows = table.block(range(len(table)))
    square = rows[spanning][:, reduction.pivot_columns()]
    basis = spanning[independent_rows(square, np.arange(len(spanning)))]
    return Closure(action, rows, table.words, spanning, basis, reduction.smith(), reduction)


def check_dimension(at_least: int, limit: int = MAX_DIMENSION) -> None:
    if at_least > limit:
        raise LimitError(f"dim V is {at_least} or more; the orbit route's limit is {limit}")


def _spin_modulo_two(table: RowTable, advance: Advance, max_dimension: int = MAX_DIMENSION) -> list[int]:
    """Take the images of each row that is independent of the earlier ones modulo 2. Rows are bit sets."""
    is_odd = blocks.divide(table.entries, blocks.content(table.entries) or 1) % 2 == 1
    pivots: dict[int, int] = {}
    row, independent = 0, []
    while row < len(table):
        marks = np.zeros(table.width, dtype=bool)
        marks[table.columns(row)[is_odd]] = True
        bits = int.from_bytes(np.packbits(marks, bitorder="little").tobytes(), "little")
        while bits and (pivot := pivots.get(bits.bit_length())):
            bits ^= pivot
        if bits:
            pivots[bits.bit_length()] = bits
            check_dimension(len(pivots), max_dimension)
            table.images(row)
            independent.append(row)
            advance()
        row += 1
    return independent


def _spin_modulo_prime(table: RowTable, chosen: set[int]) -> set[int]:
    """Add the images of independent rows to the chosen ones, until they span no more modulo a prime."""
    chosen = chosen | {0}
    span, rows = (
        echelon_modulo_prime(table.block([0]), FIRST_PRIME),
        sorted(chosen - {0} | {*table.images(0)}),
    )
    while rows:
        rank, chosen = len(span.rows), chosen.union(rows)
        span = extended(span, table.block(rows), FIRST_PRIME)
        check_dimension(len(span.rows))
        rows = sorted({image for i in span.rows[rank:] for image in table.images(rows[i])} - chosen)
    return chosen


def _look_ahead(table: RowTable, queue: list[int], count: int) -> None:
    """Take the images of ``count`` rows, breadth first from the queue."""
    for done, row in enumerate(queue):
        if done == count:
            return
        known = len(table)
        table.images(row)
        queue.extend(range(known, len(table)))


def _reduce(table: RowTable, chosen: set[int], *, exhaustive: bool = True) -> Reduction:
    """The lattice of the chosen rows. The others count as zero, so that the rows keep their numbers."""
    rows = np.array(sorted(chosen), dtype=np.intp)
    placing = blocks.transpose(blocks.identity(len(table))[rows])
    return Reduction(blocks.multiply(placing, table.block(rows.tolist())), exhaustive=exhaustive)


def _close(
    table: RowTable, chosen: set[int], reduction: Reduction, advance: Advance
) -> tuple[Reduction, Indices]:
    """Choose more rows until their lattice holds row 0, and the images of the rows that span it."""
    reach, has_compared = 0, False
    while True:
        if min(reduction.core_shape) > _LARGE_CORE and not has_compared:
            has_compared = True
            if closed := _close_by_smith_forms(table, _spin_modulo_prime(table, chosen), advance):
                return closed
            reduction = _reduce(table, chosen)
        if table.width > MAX_DIMENSION:
            check_dimension(reduction.rank)
        known, spanning = len(table), reduction.generators()
        unchecked = sorted({0}.union(*map(table.images, spanning.tolist())) - chosen)
        outside = np.array(unchecked, dtype=np.intp)[~reduction.contains(table.block(unchecked))]
        if not len(outside):
            return reduction, spanning
        # A round is slow, so each looks twice as far ahead as the one before.
        reach = min(max(2 * reach, 2 * len(outside), len(chosen) // 8), 2 * table.width)
        _look_ahead(table, outside.tolist(), reach)
        chosen = chosen.union(unchecked, range(known, len(table)))
        reduction = _reduce(table, chosen)
        advance()


def _close_by_smith_forms(
    table: RowTable, chosen: set[int], advance: Advance
) -> tuple[Reduction, Indices] | None:
    """`_close` with no Hermite form: a lattice equals a larger one if their Smith forms agree.

    It takes the images of all chosen rows, so it gives up, with None, once those are too many.
    """
    reduction = _reduce(table, chosen, exhaustive=False)
    while len(chosen) <= _MOST_ROWS_A_DIMENSION * sum((smith := reduction.smith()).values()):
        larger = chosen.union(*map(table.images, sorted(chosen)))
        enlarged = _reduce(table, larger, exhaustive=False)
        if enlarged.smith() == smith:
            return reduction, np.array(sorted(chosen), dtype=np.intp)
        # Rows near the first one enlarge the lattice slowly, and far ones quickly.
        chosen = larger | _random_walk(table, max(larger), enlarged.rank)
        reduction = _reduce(table, chosen, exhaustive=False)
        advance()
    return None


def _random_walk(table: RowTable, row: int, length: int) -> set[int]:
    random, visited = np.random.default_rng(row), set()
    for _ in range(length):
        visited.add(row := int(random.choice(table.images(row))))
    return visited


def _spin_with_moves(
    action: Action, moves: list[tuple[Indices, list[int]]], advance: Advance
) -> tuple[RowTable, set[int]]:
    """Rows that span the lattice of the moves' group, each reached by the action's own generators."""
    draft = RowTable(action.row, [move for move, _ in moves], len(action.labels))
    _spin_modulo_two(draft, advance)
    chosen = set(range(len(draft)))
    needed = {0, *_close(draft, chosen, _reduce(draft, chosen), advance)[1].tolist()}
    for row in reversed(range(1, len(draft))):
        if row in needed:
            needed.add(draft.words[row - 1][1])
    table, numbers = RowTable(action.row, action.generators, len(action.labels)), {0: 0}
    for row in sorted(needed)[1:]:
        move, earlier = draft.words[row - 1]
        numbers[row] = reduce(table.image, moves[move][1], numbers[earlier])
    return table, set(numbers.values())


def small_moves(generators: Sequence[Indices]) -> list[tuple[Indices, list[int]]]:
    """Each move as a permutation, and as the generators to apply in turn. Empty where this cannot help.

    The moves are conjugates of the generator that moves the fewest labels. A swap and a rotation generate the
    symmetric group, but short words in them reach rows that are far apart, and those leave few ±1 pivots. The
    swap's conjugates by the rotation are the adjacent swaps, which do better.
    """
    if not 2 <= len(generators) <= _MAX_GENERATORS:
        return []
    identity = np.arange(len(generators[0]))
    moved = [int(np.count_nonzero(g != identity)) or len(identity) + 1 for g in generators]
    small = moved.index(min(moved))
    moves = {generators[small].astype(np.intp).tobytes(): (generators[small], [small])}
    for index, generator in enumerate(generators):
        powers = [identity]
        while len(powers) <= _MAX_ORDER and not np.array_equal(power := generator[powers[-1]], identity):
            powers.append(power)
        # The last conjugate would close the chain of adjacent swaps into a ring.
        for k in range(1, len(powers) - 1) if len(powers) <= _MAX_ORDER else ():
            move = powers[k][generators[small][powers[-k]]]
            word = [index] * (len(powers) - k) + [small] + [index] * k
            moves.setdefault(move.astype(np.intp).tobytes(), (move, word))
    return list(moves.values()) if len(moves) > len(generators) else []
