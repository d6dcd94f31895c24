"""A linear ordered array: its rows, and its strength from ranks alone."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from klp_exact._runtime.progress import progress
from klp_exact._support.digits import brief
from klp_exact.errors import LimitError
from klp_exact.geometry.field import Field
from klp_exact.search.budget import Allowance, OutOfWork

MAX_RANK_WORK = 10**10
MAX_PRIME = 2**31
_RANK_BATCH_ENTRIES = 2**20
_STEP_COST = 10_000  # the overhead of one step, in entries


class _Batch(NamedTuple):
    """Choices of depths in the first blocks, each with the later blocks reduced modulo its rows."""

    depths: NDArray[Any]
    blocks: NDArray[Any]


def linear_array(field: Field, generator: NDArray[Any], dtype: DTypeLike = np.int32) -> NDArray[Any]:
    """Every combination of the generator's rows. The first row's coefficient changes fastest."""
    add, rows = field.add.astype(dtype), np.zeros((1, generator.shape[1]), dtype)
    for vector in generator.astype(np.intp):
        rows = add[rows, field.mul[:, None, vector]].reshape(-1, len(vector))
    return rows


def linear_strength(
    field: Field, blocks: NDArray[Any], *, at_most: int
) -> tuple[int, tuple[int, ...] | None]:
    """The largest t ≤ ``at_most`` such that, whenever d_1 + … + d_n = t, the first d_i rows of the blocks are
    independent; and depths of sum t + 1 with dependent rows, or None if t is ``at_most`` or all n·r rows.

    ``blocks`` holds n × r × m elements of the field. LimitError comes after ``MAX_RANK_WORK`` operations.

    >>> linear_strength(Field(2), np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]]]), at_most=4)
    (2, (1, 2))
    """
    if field.q > MAX_PRIME:
        raise LimitError(f"the field may have at most {MAX_PRIME} elements, found {brief(field.q)}")
    search = _Search(field, blocks, min(at_most, blocks.shape[0] * blocks.shape[1]), Allowance(MAX_RANK_WORK))
    if search.run():
        return search.limit, search.dependent
    lower, work = 0, Allowance(MAX_RANK_WORK // 10)
    while lower < search.limit:
        shallow = _Search(field, blocks, lower + 1, work)
        if not shallow.run():
            raise LimitError(
                f"the search passed its limit of {MAX_RANK_WORK} operations; "
                f"the strength is proven to lie in {lower}..{search.limit}"
            )
        if shallow.dependent:
            return shallow.limit, shallow.dependent
        lower += 1
    return search.limit, search.dependent


class _Search:
    """Branch and bound, a block at a time: each dependent choice lowers ``limit`` to below its sum."""

    def __init__(self, field: Field, blocks: NDArray[Any], limit: int, work: Allowance) -> None:
        self.field, self.limit, self.work = field, limit, work
        self.dependent: tuple[int, ...] | None = None
        self.n, _, m = blocks.shape
        self.packed = field.q == 2 and m <= 64
        blocks = blocks[:, :limit]
        if self.packed:
            word = np.min_scalar_type(2**m - 1)
            self.blocks = (blocks.astype(word) << np.arange(m, dtype=word)).sum(2, word, keepdims=True)
        else:
            self.blocks = blocks.astype(np.min_scalar_type(-field.q * field.q))

    def run(self) -> bool:
        """Whether the search ended within its work."""
        pending = [{0: _Batch(np.zeros((1, 0), np.uint16), self.blocks[None])}] if self.limit else []
        try:
            with progress("independence of the generators"):
                while pending:
                    merged = self._next_block(pending.pop())
                    if sum(batch.blocks.size for batch in merged.values()) <= _RANK_BATCH_ENTRIES:
                        if merged:
                            pending.append(merged)
                        continue
                    for total, (depths, blocks) in merged.items():
                        step = max(1, _RANK_BATCH_ENTRIES // (4 * blocks[0].size))
                        pending += [
                            {total: _Batch(depths[i : i + step], blocks[i : i + step])}
                            for i in range(0, len(blocks), step)
                        ]
        except OutOfWork:
            return False
        return True

    def _next_block(self, batches: dict[int, _Batch]) -> dict[int, _Batch]:
        """Extend choices, grouped by their sum, by every depth in the next block."""
        extended: dict[int, list[_Batch]] = defaultdict(list)
        for total, (depths, blocks) in batches.items():
            head, rest = blocks[:, :1], blocks[:, 1:]
            for depth in range(blocks.shape[2] + 1):
                room = self.limit - total - depth
                if room < 0:
                    break
                rest = rest[:, :, :room]
                if depth:
                    pivot, head = head[:, :, :1], head[:, :, 1 : room + 1]
                    if self._has_zero(pivot, depths, total + depth, (), depth) or not room:
                        break
                    head, rest = self._reduce(head, pivot), self._reduce(rest, pivot)
                if rest.size and room == 1:
                    self._has_zero(rest, depths, total + depth + 1, (depth,), 1)
                elif rest.size:
                    column = np.full((len(depths), 1), depth, depths.dtype)
                    extended[total + depth].append(_Batch(np.hstack([depths, column]), rest))
        return {
            total: _Batch(
                np.concatenate([part.depths for part in parts]),
                np.concatenate([part.blocks[:, :, : self.limit - total] for part in parts]),
            )
            for total, parts in extended.items()
            if total < self.limit
        }

    def _has_zero(
        self, rows: NDArray[Any], depths: NDArray[Any], total: int, between: tuple[int, ...], depth: int
    ) -> bool:
        """Record a dependent choice if one of the reduced rows, one for each block, vanishes."""
        self._spend(rows.size)
        alive = rows[:, :, 0, 0] if self.packed else rows[:, :, 0].any(axis=2)
        if alive.all():
            return False
        choice, skipped = np.argwhere(alive == 0)[0].tolist()
        found = (*depths[choice].tolist(), *between, *[0] * skipped, depth)
        self.dependent, self.limit = found + (0,) * (self.n - len(found)), total - 1
        return True

    def _reduce(self, rows: NDArray[Any], pivot: NDArray[Any]) -> Any:
        """Clear the pivot's first non-zero place. Scaling the rows on the way changes no rank."""
        if not rows.size:
            return rows
        self._spend(rows.size)
        if self.packed:
            return rows ^ ((rows & (pivot & -pivot)) != 0) * pivot
        field, place = self.field, (pivot != 0).argmax(axis=3)[..., None]
        lead, entry = np.take_along_axis(pivot, place, 3), np.take_along_axis(rows, place, 3)
        if field.e == 1:
            combined = rows * lead - entry * pivot
            return combined - combined // field.p * field.p
        self._spend(4 * rows.size)
        multiple = field.mul.take(entry * field.q + field.mul[field.neg[field.inv[lead]], pivot])
        return rows ^ multiple if field.p == 2 else field.add.take(rows * field.q + multiple)

    def _spend(self, entries: int) -> None:
        self.work.spend(entries + _STEP_COST)
