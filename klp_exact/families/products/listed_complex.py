"""A face complex given by a list of faces. Sets are held as bit masks, and large faces are never expanded."""

from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from operator import and_, or_

from klp_exact.families.products.complexes import Face, FaceComplex, by_size
from klp_exact.geometry.counts import multiply
from klp_exact.search.budget import Allowance

MAX_COMPLEX_STEPS = 3_000_000
_MAX_RECURSION = 200
_MAX_EXPANDED = 19


def _members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def _mask(members: Iterable[int]) -> int:
    return sum(1 << member for member in members)


def _maximal_masks(masks: Iterable[int]) -> list[int]:
    kept: list[int] = []
    holders: dict[int, int] = {}
    for mask in sorted(set(masks), key=int.bit_count, reverse=True):
        if not reduce(and_, (holders.get(i, 0) for i in _members(mask)), (1 << len(kept)) - 1):
            for i in _members(mask):
                holders[i] = holders.get(i, 0) | 1 << len(kept)
            kept.append(mask)
    return sorted(kept)


def _steps(task: str) -> Allowance:
    """Both counting problems here are hard in general, so each search has a fixed allowance."""
    refusal = f"{task} takes more than the limit of {MAX_COMPLEX_STEPS} steps for these faces"
    return Allowance(MAX_COMPLEX_STEPS, refusal)


class ListedComplex(FaceComplex):
    """All subsets of the given faces. The empty set is always a face."""

    def __init__(self, levels: tuple[int, ...], faces: Iterable[Face]) -> None:
        self._levels = levels
        self._maximal = tuple(sorted(tuple(_members(m)) for m in _maximal_masks([0, *map(_mask, faces)])))
        self._masks = [_mask(face) for face in self.maximal]
        # Bit k of _holders[i] says that maximal face k holds coordinate i.
        self._holders = [0] * len(levels)
        for k, face in enumerate(self.maximal):
            for i in face:
                self._holders[i] |= 1 << k
        self._all_faces = (1 << len(self.maximal)) - 1

    @property
    def levels(self) -> tuple[int, ...]:
        return self._levels

    @property
    def maximal(self) -> tuple[Face, ...]:
        return self._maximal

    @cached_property
    def largest_minimal_nonface(self) -> int:
        # A minimal non-face never holds two coordinates that lie in the same maximal faces.
        distinct = {holders: i for i, holders in enumerate(self._holders)}.values()
        return max(map(len, self._search_nonfaces(_mask(distinct), records_only=True)), default=0)

    def is_face(self, coordinates: Face) -> bool:
        return bool(self._holding(coordinates))

    def minimal_nonfaces(self) -> tuple[Face, ...]:
        return by_size(self._search_nonfaces((1 << len(self.levels)) - 1, records_only=False))

    def completions(self, face: Face, start: int) -> int:
        tails = [self._masks[k] >> start << start for k in _members(self._holding(face))]
        if len(tails) > 100 and (used := reduce(or_, tails)).bit_count() <= _MAX_EXPANDED:
            # Many faces on few coordinates are quicker to expand.
            supports = set(tails)
            for i in _members(used):
                supports |= {support & ~(1 << i) for support in supports}
            return sum(multiply([self._levels[i] - 1 for i in _members(support)]) for support in supports)
        return self._supported_words(tails, {}, _steps("counting dim V"), 0) if tails else 0

    def _holding(self, coordinates: Face) -> int:
        return reduce(and_, (self._holders[i] for i in coordinates), self._all_faces)

    def _supported_words(
        self, masks: list[int], known: dict[tuple[int, ...], int], steps: Allowance, depth: int
    ) -> int:
        """The number of words whose support lies in one of ``masks``."""
        steps.spend(
            sum(1 + mask.bit_count() for mask in masks) if depth < _MAX_RECURSION else MAX_COMPLEX_STEPS
        )
        masks = _maximal_masks(masks)
        common = reduce(and_, masks)
        key = tuple(mask ^ common for mask in masks)
        if key not in known:
            # Each set adds its words, less those that it shares with the earlier sets.
            total = self._assignments(_members(key[0]))
            for k in range(1, len(key)):
                steps.spend(k // 20)
                shared = list(set(map(key[k].__and__, key[:k])))
                total += self._assignments(_members(key[k]))
                total -= self._supported_words(shared, known, steps, depth + 1)
            known[key] = total
        return known[key] * self._assignments(_members(common))

    def _search_nonfaces(self, allowed: int, *, records_only: bool) -> Iterator[Face]:
        """The minimal non-faces inside ``allowed``, or only those larger than all before them.

        A state is a chosen set, the maximal faces that hold it, for each chosen coordinate the maximal faces
        that miss it alone (minimality needs one), and the coordinates that may still be added.
        """
        steps = _steps("finding the minimal non-faces")
        stack: list[tuple[Face, int, list[int], int]] = [((), self._all_faces, [], allowed)]
        best = 0
        while stack and best <= self.largest_face:
            chosen, holding, reasons, candidates = stack.pop()
            if not holding:
                if len(chosen) > best:
                    best = len(chosen) if records_only else 0
                    yield tuple(sorted(chosen))
                continue
            if len(chosen) + min(holding.bit_count(), candidates.bit_count()) <= best:
                continue
            if len(chosen) < best:
                # A non-face with one more coordinate would be no larger than the best, so add only
                # coordinates that keep the chosen set a face.
                steps.spend(holding.bit_count())
                candidates &= reduce(or_, (self._masks[k] for k in _members(holding)))
            # A non-face needs a coordinate outside the first maximal face that holds the chosen set.
            for i in _members(candidates & ~self._masks[next(_members(holding))]):
                steps.spend(3 + len(chosen))
                candidates ^= 1 << i
                holders = self._holders[i]
                left = [reason & holders for reason in reasons]
                if all(left):
                    stack.append(((*chosen, i), holding & holders, [*left, holding & ~holders], candidates))
