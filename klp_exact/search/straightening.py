"""A basis of short relations among the rows, found by rewriting each row in terms of lower ones.

Take a point x and k commuting symmetries g_i. The vector (1 − g_1)···(1 − g_k)x has the entries ±1 at 2^k
points, so we call it a cube with k edges, and those points its corners. It is a relation if the rows cancel.
For the blocks of a t-design, t + 1 disjoint transpositions give one.

Each point has a height, which grows with its distance from point 0 (see `Points.height_weights`).

1. `_begin` tries each of the `_STRATEGIES` for choosing edges on a sample of points, and keeps the best.
2. `_reduce` looks, at each point, for a relation that is a cube with that point as its highest corner. The
   point is then reduced: its row is a sum of lower rows, with signs. Corners that are new join the table, and
   are reduced in their turn. These cubes have different highest corners, so they are independent.
3. If the unreduced points are as few as the rank of the rows, the cubes are a basis. Otherwise `_finish` adds
   further cubes, keeping those that are independent modulo 3. It has two sources: random cubes at unreduced
   points, and the images of useful cubes under a chain (`_chain_images`).

Hashes decide here whether rows cancel, so the caller checks the cubes exactly. The limits on size below come
from memory. The other constants, the weights in the scores and the costs given to the budget are empirical:
no theory gives them, and they change only whether and how soon a basis is found.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.search.budget import Budget
from klp_exact.search.elements import SmallElements
from klp_exact.search.points import Points
from klp_exact.search.triangle import MODULUS, Triangle

#: The table's places take 2 or 4 bytes each, so at most 800 MB. The elimination holds a bit for each pair of
#: a point and an unreduced point, so at most 250 MB for each table of bits.
_MAX_NEW_POINTS, _MAX_PLACES, _MAX_BITS = 400_000, 200_000_000, 2_000_000_000
#: How much each of the first tries at a point favours a long step down. If all fail, random tries follow.
_SLOPES = (-2, 4, 30)
_RANDOM_TRIES = 12
#: `_finish` gives up after this many rounds in a row that each gain under 5% of the missing rank.
_PATIENCE = 6
#: `_finish` can deal with this many unreduced points, however small the rank.
_FEW_UNREDUCED = 2000
#: If fewer points of the sample have a cube, most points would stay unreduced.
_SAMPLE, _LEAST_SUCCESSES = 100, 10
MAX_EDGES = 8
_SIGNS = [1 - 2 * (corner.bit_count() % 2) for corner in range(2**MAX_EDGES)]


class _Strategy(NamedTuple):
    """How the edges of a cube are chosen, beyond their scores."""

    #: Prefer an element that fixes the labels of the row which have not yet cancelled.
    cancel_labels: bool = False
    #: Take all edges from one factor of the group, such as the left multiplications.
    one_factor: bool = False


_STRATEGIES = (
    _Strategy(),
    _Strategy(one_factor=True),
    _Strategy(cancel_labels=True),
    _Strategy(cancel_labels=True, one_factor=True),
)


@dataclass(frozen=True)
class Straightened:
    """Relations, as the rows of ``vectors``, among ``points``.

    They are a basis of all such relations once those among the ``free`` points are added.
    """

    points: Indices
    heights: Dense
    vectors: Block
    free: Indices


def _log_ranks(values: Dense) -> Dense:
    return np.asarray(np.log1p(np.argsort(np.argsort(values, axis=1), axis=1)))


def _signed(cubes: list[list[int]], column_of: Indices, width: int) -> Block:
    lengths = np.array([len(cube) for cube in cubes], dtype=np.intp)
    starts = np.concatenate([[0], np.cumsum(lengths)])
    signs = np.array(_SIGNS)[np.arange(starts[-1]) - np.repeat(starts[:-1], lengths)]
    columns = column_of[[x for cube in cubes for x in cube]]
    return sparse.csr_array((signs, columns, starts), (len(cubes), width))


class _DependentPoints:
    """Picks out the points whose rows seem to depend on those of earlier points, and so still lack a cube."""

    def __init__(self, points: Points) -> None:
        self._points = points
        residues = (points.entries % MODULUS).astype(int)
        self._counts = residues > 0
        self._rows = Triangle({}, (3 - 2 * residues[self._counts]).tolist())
        self._is_needed: dict[int, bool] = {}

    def among(self, free: list[int], budget: Budget) -> list[int]:
        """The likeliest come first. Among listed points those are the highest."""
        if self._points.is_listed:
            return free[::-1]
        for x in free:
            if x not in self._is_needed:
                labels = self._points.places[x][self._counts].tolist()
                self._rows.admit(labels)
                self._is_needed[x] = self._rows.add(labels, budget)
        return [x for x in free if not self._is_needed[x]] or free


class Straightening:
    """The cubes found so far among ``points``, whose rows have this ``rank``. Each is a list of corners."""

    def __init__(self, points: Points, small: SmallElements, rank: int, budget: Budget) -> None:
        self.points, self.small, self.rank = points, small, rank
        self._weights = points.height_weights(small, budget)
        self._floor = self._heights(np.arange(points.given)).min()
        self._random = np.random.default_rng(0)
        self._moved_weights: list[Dense] = []
        if points.width > 1:
            self._moved_weights = [w[small.images.T].copy() for w in (self._weights, points.key_weights)]
        #: For each reduced point, the cube of which it is the highest corner.
        self._cube_of: dict[int, list[int]] = {}
        self._further: list[list[int]] = []
        self._unreduced: list[int] = []
        self._waiting: list[int] = []
        self._visited = 0
        self._strategy = _STRATEGIES[0]
        self._moves = (
            (small.images != np.arange(small.degree)).T.astype(np.int32, order="C")
            if points.width > 1
            else None
        )

    def complete(self, edges: int, budget: Budget) -> Straightened | None:
        """Go on with cubes of at most this dimension, and return them if they are of any use."""
        if not self._begin(edges, budget):
            return None
        self._reduce(edges, budget)
        if self._is_too_large or len(self._unreduced) > max(_FEW_UNREDUCED, 3 * self.rank):
            return None
        triangle, self._further = Triangle(self._cube_of, _SIGNS), []
        triangle.admit(self._lowest_first(self._unreduced).tolist())
        with budget.share():
            self._finish(triangle, edges, budget)
        return self._cubes_in_use(triangle.free)

    def closed_under(self, generators: Dense, edges: int, budget: Budget) -> Block | None:
        """Go on until the table holds the images of the unreduced points. The cube in row x reduces x."""
        if not self._begin(edges, budget):
            return None
        points, done = self.points, 0
        self._reduce(edges, budget)
        while fresh := self._unreduced[done:]:
            done = len(self._unreduced)
            if self._is_too_large or done > _FEW_UNREDUCED + 3 * self.rank:
                return None
            for part in points.parts(np.array(fresh), len(generators)):
                budget.spend(points.size / 50 + len(part) * len(generators) * (0.3 + points.width / 120))
                elements = np.tile(np.arange(len(generators)), len(part))
                points.move(np.repeat(part, len(generators)), generators, elements)
            self._reduce(edges, budget)
        return _signed(
            [self._cube_of.get(x, []) for x in range(points.size)], np.arange(points.size), points.size
        )

    def _begin(self, edges: int, budget: Budget) -> bool:
        """Choose the strategy that succeeds most often, and say whether that is often enough."""
        sample = self._random.integers(0, self.points.given, _SAMPLE)
        successes = {}
        for strategy in _STRATEGIES:
            self._strategy = strategy
            chosen = self._choose(sample, edges, 1, budget, np.ones(1, dtype=bool))
            successes[strategy] = (chosen[:, 0] >= 0).sum()
            if successes[strategy] == len(sample):
                break
        if max(successes.values()) < _LEAST_SUCCESSES:
            return False
        self._strategy = max(successes, key=successes.__getitem__)
        self._waiting, self._unreduced = self._waiting + self._unreduced, []
        return True

    @property
    def _is_too_large(self) -> bool:
        points = self.points
        new = points.size - points.given
        return new > _MAX_NEW_POINTS or new * points.width > _MAX_PLACES

    def _reduce(self, edges: int, budget: Budget) -> None:
        """Find a cube below each waiting point and each new one, lowest first, or call it unreduced."""
        points, waiting = self.points, self._waiting
        while (waiting or self._visited < points.size) and not self._is_too_large:
            waiting += range(self._visited, points.size)
            self._visited = points.size
            numbers = self._lowest_first(waiting)
            waiting[:] = numbers[::-1].tolist()
            for part in points.parts(numbers, 2**edges // 4, 500 if points.width > 1 else 4000):
                chosen = self._choose(part, edges, len(_SLOPES), budget)
                failed = np.flatnonzero(chosen[:, 0] < 0)
                chosen[failed] = self._choose(part[failed], edges, _RANDOM_TRIES, budget)
                self._cube_of.update((cube[0], cube) for cube in self._corners(part, chosen, budget))
                self._unreduced += part[chosen[:, 0] < 0].tolist()
                del waiting[-len(part) :]
                if self._is_too_large:
                    return

    def _heights(self, numbers: Indices) -> Dense:
        points = self.points
        parts = points.parts(numbers, 1)
        return np.concatenate([self._weights.take(points.places[part]) @ points.ranks for part in parts])

    def _neighbours(self, places: Dense) -> tuple[Dense, Dense]:
        """The height and the key of each point's image under each small element."""
        points = self.points
        if not self._moved_weights:
            images = self.small.images[:, places[:, 0]].T
            return self._weights[images] * points.ranks[0], points.key_weights[images] * points.values[0]
        starts = np.arange(len(places) + 1) * points.width
        heights, keys = (
            sparse.csr_array((np.tile(v, len(places)), places.ravel(), starts), (len(places), len(w))) @ w
            for v, w in zip((points.ranks, points.values), self._moved_weights, strict=True)
        )
        return heights, keys

    def _choose(
        self, numbers: Indices, edges: int, tries: int, budget: Budget, within: Dense | None = None
    ) -> Dense:
        """For each point, the elements of the best of a few random cubes at it, padded with −1.

        The point is its highest corner, unless ``within`` marks the elements that each point may use.
        """
        descend = within is None
        points, small, random = self.points, self.small, self._random
        best = np.full((len(numbers), edges), -1)
        if not len(numbers):
            return best
        # Looking a point up is slower in a table that is too large for the cache.
        slowing = 1 + min(points.size / 100_000, 0.5)
        budget.spend(100 + slowing * len(numbers) * len(small.images) * (0.04 + points.width / 1800))
        places = points.places[numbers]
        own = self._weights.take(places) @ points.ranks
        heights, keys = self._neighbours(places)
        allowed = heights < own[:, None] if within is None else (heights != own[:, None]) & within
        drops = np.abs(own[:, None] - heights).astype(float)
        drops /= np.abs(drops).max(axis=1, keepdims=True) + 1
        merit = np.zeros(allowed.shape)
        merit[allowed] = points.find(keys[allowed]) >= 0
        if not descend and points.is_listed:
            merit = (heights < own[:, None]) / 2
        costs = np.where(allowed.any(axis=1), np.inf, 0)
        for attempt in range(tries):
            active = np.flatnonzero(costs > 0)
            if not len(active):
                break
            each = len(small.images) / 50 + 2**edges * (0.1 + points.width / 200)
            budget.spend(50 * edges + slowing * len(active) * each)
            if descend and tries == len(_SLOPES):
                # Ties are broken alike at every point, so that different cubes share their corners.
                scores = _SLOPES[attempt] * drops[active] + np.linspace(0, 0.01, len(small.images))
            else:
                slope = (
                    random.uniform(-8, 8) if descend else random.uniform(-4, 1) if points.is_listed else -3
                )
                scores = slope * drops[active] + random.random(merit[active].shape)
            scores += merit[active]
            usable = allowed[active]
            if self._strategy.one_factor:
                first = np.where(usable, scores, -np.inf).argmax(axis=1)
                usable &= small.factors == small.factors[first, None]
            for rows, chosen, corners in self._cubes(places[active], keys[active], scores, usable, edges):
                at, keys_ = active[rows], points.keys(corners)
                sorted_keys = np.sort(keys_, axis=1)
                good = (sorted_keys[:, 1:] != sorted_keys[:, :-1]).all(axis=1)
                cost = (points.find(keys_) < 0).astype(float)
                if descend:
                    levels = self._weights.take(corners) @ points.ranks - self._floor
                    good &= levels[:, 1:].max(axis=1) < levels[:, 0]
                    # A new corner must be reduced in its turn, and the higher it is the longer that takes.
                    cost *= 0.01 + (levels / np.maximum(levels[:, :1], 1)) ** 2
                cost = np.where(good, cost.sum(axis=1), np.inf)
                better = cost < costs[at]
                costs[at[better]], best[at[better]] = cost[better], chosen[better]
        return best

    def _cubes(
        self, places: Dense, keys: Dense, scores: Dense, usable: Dense, edges: int
    ) -> list[tuple[Indices, Dense, Dense]]:
        """Add the best usable element until the rows cancel. Gives points, elements and corners."""
        points, small = self.points, self.small
        rows, chosen = np.arange(len(places)), np.full((len(places), edges), -1)
        corners, sums = places[:, None, :].astype(np.int32), points.hashes(places)
        found, surviving = [], np.ones(places.shape, dtype=bool)
        for edge in range(edges):
            alive = usable.any(axis=1)
            rows, corners, sums, usable = rows[alive], corners[alive], sums[alive], usable[alive]
            merit = np.where(usable, scores[rows], -np.inf)
            if edge and self._strategy.cancel_labels and self._moves is not None:
                # A label that one of the elements fixes cancels, so prefer to fix the labels that remain.
                surviving[rows] &= self._moves[places[rows], chosen[rows, edge - 1, None]] > 0
                starts = np.concatenate([[0], np.cumsum(surviving[rows].sum(axis=1))])
                arrays = (np.ones(starts[-1], dtype=np.int32), places[rows][surviving[rows]], starts)
                merit -= 100 * (sparse.csr_array(arrays, (len(rows), small.degree)) @ self._moves)
            chosen[rows, edge] = elements = merit.argmax(axis=1)
            moved = small.images.take(corners + (elements * small.degree).astype(np.int32)[:, None, None])
            sums = sums - points.hashes(moved) @ np.array(_SIGNS[: 2**edge]).astype(np.uint64)
            corners = np.concatenate([corners, moved], axis=1)
            done = sums == 0
            if done.any():
                found.append((rows[done], chosen[rows[done]], corners[done]))
            # Two elements that take the point to the same place would make corners coincide.
            differs = keys[rows] != keys[rows, elements, None]
            usable = usable & small.commute[elements] & differs & ~done[:, None]
        return found

    def _corners(self, numbers: Indices, chosen: Dense, budget: Budget) -> list[list[int]]:
        """The chosen cubes as lists of points, which join the table."""
        points, cubes = self.points, []
        budget.spend(points.size / 50 + len(numbers) * 2 ** chosen.shape[1] * (0.12 + points.width / 300))
        dimensions = (chosen >= 0).sum(axis=1)
        for dimension in np.unique(dimensions[dimensions > 0]):
            corners = numbers[dimensions == dimension, None]
            for elements in chosen[dimensions == dimension, :dimension].T:
                moved = points.move(corners.ravel(), self.small.images, np.repeat(elements, corners.shape[1]))
                corners = np.hstack([corners, moved.reshape(corners.shape)])
            cubes += corners.tolist()
        return cubes

    def _finish(self, triangle: Triangle, edges: int, budget: Budget) -> None:
        """Add cubes near unreduced points until the rank is full, or has long come no nearer to it."""
        points, random, dependent = self.points, self._random, _DependentPoints(self.points)
        unmoved: list[list[int]] = []
        least, stalls, cubes = np.inf, 0, list[list[int]]()
        while (
            stalls < _PATIENCE and not self._is_too_large and len(self._unreduced) * points.size < _MAX_BITS
        ):
            triangle.admit(self._lowest_first(self._unreduced).tolist())
            for cube in cubes:
                if triangle.add(cube, budget):
                    self._further.append(cube)
                    unmoved.append(cube)
            missing = len(self._unreduced) - len(self._further) - self.rank
            if missing <= 0:
                return
            least, stalls = min(least, missing), 0 if missing < 0.95 * least else stalls + 1
            free = dependent.among(triangle.free, budget)
            count = min(missing + 100 * 2**stalls, 4000)
            starts = np.array(free)[(len(free) * random.random(count) ** 1.5).astype(int)]
            if self._further and points.is_listed:
                recent = np.concatenate(self._further[-missing - 20 :])
                starts[::2] = random.choice(recent, len(starts[::2]))
            latest = unmoved[-(missing // 4 + 20) :]
            del unmoved[-len(latest) :]
            cubes = self._chain_images(latest, budget)
            for part in points.parts(starts, 2**edges // 4):
                within = np.ones(1, dtype=bool)
                if not points.is_listed:
                    # Here a cube far from its point would bring many new points.
                    part, within = self._local_subgroups(part, 1 + stalls // 2, budget)
                cubes += self._corners(part, self._choose(part, edges, 1, budget, within), budget)
            self._reduce(edges, budget)

    def _chain_images(self, cubes: list[list[int]], budget: Budget) -> list[list[int]]:
        """The images of the cubes under each element of the chains."""
        points = self.points
        if not cubes:
            return []
        corners, ends = np.concatenate(cubes), np.cumsum(list(map(len, cubes))).tolist()
        images = []
        for element in points.chains(self.small):
            budget.spend(points.size / 50 + len(corners) * (0.3 + points.width / 120))
            moved = points.move(corners, self.small.images, np.full(len(corners), element)).tolist()
            images += [moved[end - len(cube) : end] for cube, end in zip(cubes, ends, strict=True)]
        return images

    def _local_subgroups(self, numbers: Indices, reach: int, budget: Budget) -> tuple[Indices, Dense]:
        """For each point a small subgroup, as marks on the elements, and a point of its orbit under that.

        The subgroup holds the elements that lower the point, and a few that raise it little. Of the latter it
        prefers those that do not commute with the elements it has.
        """
        points, small, random = self.points, self.small, self._random
        budget.spend(500 + len(numbers) * len(small.images) * (0.15 + points.width / 600))
        rises = self._neighbours(points.places[numbers])[0] - self._heights(numbers)[:, None]
        nearness = _log_ranks(np.where(rises > 0, rises, np.inf))
        within, rows = rises < 0, np.arange(len(numbers))
        for _ in range(reach):
            within = small.closed(within)
            is_tied = within @ (~small.commute).astype(np.float32) > 0
            scores = random.gumbel(size=rises.shape) - 4 * nearness + 20 * is_tied - 100 * within
            within[rows, scores.argmax(axis=1)] = True
        within = small.closed(within)
        for _ in range(2):
            steps = (100 * within - 3 * _log_ranks(np.abs(rises)) + random.gumbel(size=within.shape)).argmax(
                axis=1
            )
            numbers = np.where(
                random.random(len(rows)) < 0.7, points.move(numbers, small.images, steps), numbers
            )
        return numbers, within

    def _lowest_first(self, points: list[int]) -> Indices:
        numbers = np.array(points)
        return numbers[np.argsort(self._heights(numbers), kind="stable")]

    def _cubes_in_use(self, free: list[int]) -> Straightened:
        """Keep the given points, the further cubes, and whatever reduces them or makes them."""
        points = self.points
        kept = np.arange(points.size) < points.given
        for cube in self._further:
            kept[cube] = True
        fresh = np.flatnonzero(kept)
        while len(fresh) and not kept.all():
            makers = [points.words[x - points.given][1] for x in fresh[fresh >= points.given].tolist()]
            needed = np.concatenate([makers, *(self._cube_of.get(x, ()) for x in fresh.tolist())]).astype(int)
            fresh = np.unique(needed[~kept[needed]])
            kept[fresh] = True
        numbers = np.flatnonzero(kept)
        heights = self._heights(numbers)
        cubes = [self._cube_of[x] for x in numbers[np.argsort(heights)].tolist() if x in self._cube_of]
        cubes += self._further
        renumbered = np.cumsum(kept) - 1
        vectors = _signed(cubes, renumbered, len(numbers))
        return Straightened(numbers, heights, vectors, renumbered[[x for x in free if kept[x]]])
