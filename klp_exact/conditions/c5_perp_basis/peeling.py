"""An upper end of c3 from many translates of a few short relations, where the rows can be listed.

A beam search adds and subtracts rows, and keeps the shortest sums, until some are 0. If many symmetries fix a
point, it looks in a window, and `averaging` proves that the translates of its relations span V⊥.

Otherwise we peel. A translate with a single point that is not yet *known* writes it in known points, and it
becomes known. When there is no such translate, a point is declared known, and stays unreduced. Few do, and
`quotient` proves that the translates leave only dim V of them independent.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from klp_exact.conditions.c5_perp_basis.averaging import MAX_ORBITS, Averaging
from klp_exact.conditions.c5_perp_basis.quotient import PRIME, translates_span
from klp_exact.conditions.orbits.rows import paid_orbit
from klp_exact.families.orbits.action import Action
from klp_exact.groups.elements import random_elements
from klp_exact.groups.rows import ListedOrbit, rows_at
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.search.budget import Budget

_MAX_ROWS, _MAX_ENTRIES, _MAX_ENTRY = 2_000_000, 25_000_000, 100
#: Peeling, and a beam search on all the rows, reach only this far.
_MAX_PEELED_ROWS, _MAX_PEELED_ENTRIES = 100_000, 1_500_000
#: A window has this many rows, or so many for each of its labels if that is more.
_WINDOW_ROWS, _ROWS_A_LABEL = 2000, 4
_MAX_NORM, _MAX_SURPLUS, _COPIES = 32, 3000, 300
#: The beam holds about this many products of a sum with a row, and each sum has this many successors.
_BEAM_PRODUCTS, _SUCCESSORS = 1_500_000, 12
_TRANSLATE_ENTRIES, _MAX_TRANSLATES_A_POINT = 2_500_000, 60


def bound_by_peeling(action: Action, rank: int, below: float, budget: Budget) -> int | None:
    """A proven upper end that is less than ``below``. ``rank`` must be the exact rank of the rows."""
    if max(map(abs, action.row.values())) > _MAX_ENTRY:
        return None
    if (listed := paid_orbit(action, min(_MAX_ROWS, _MAX_ENTRIES // len(action.row)), budget)) is None:
        return None
    averaging, most = Averaging(listed, action.generators, budget), int(min(below - 1, _MAX_NORM))
    if len(averaging.members) <= MAX_ORBITS:
        return _by_averaging(listed, averaging, most, budget)
    if len(listed.columns) <= _MAX_PEELED_ROWS and listed.columns.size <= _MAX_PEELED_ENTRIES:
        return _by_peeling(listed, np.array(action.generators), rank, most, budget)
    return None


def _by_averaging(listed: ListedOrbit, averaging: Averaging, most: int, budget: Budget) -> int | None:
    window, relations = _window(listed, budget), list[tuple[Dense, Dense]]()
    rows, random = rows_at(listed.columns[window], listed.entries, listed.width), np.random.default_rng(0)
    for points, signs in _short_relations(rows, most, random, budget):
        relations += zip(window[points], signs, strict=True)
        with budget.share(0.05):
            relations.extend(
                (window[copy], same) for copy, same in _congruent(rows, points, signs, random, budget)
            )
        if averaging.translates_span(*_padded(relations)):
            return int(points.shape[1])
    return None


def _window(listed: ListedOrbit, budget: Budget) -> Indices:
    """The rows inside a set of labels, which grows by the row that adds fewest, and so fills a subspace."""
    size, length = listed.columns.shape
    budget.spend(1000 + listed.columns.size / 30)
    arrays = np.ones(size * length, dtype=bool), listed.columns.ravel(), np.arange(size + 1) * length
    holders = sparse.csr_array(arrays, (size, listed.width)).tocsc()
    missing, is_inside, x = np.full(size, length, dtype=np.uint32), np.zeros(listed.width, dtype=bool), 0
    while True:
        budget.spend(30 + size / 700)
        for j in listed.columns[x][~is_inside[listed.columns[x]]].tolist():
            missing[holders.indices[holders.indptr[j] : holders.indptr[j + 1]]] -= 1
            is_inside[j] = True
        count, enough = size - np.count_nonzero(missing), max(_WINDOW_ROWS, _ROWS_A_LABEL * is_inside.sum())
        if count >= min(size, enough):
            return np.flatnonzero(missing == 0)[: _ROWS_A_LABEL * enough]
        # Subtracting 1 wraps around, so the rows that are inside come last.
        x = int((missing - 1).argmin())


def _by_peeling(listed: ListedOrbit, generators: Dense, rank: int, most: int, budget: Budget) -> int | None:
    relations: list[tuple[Dense, Dense]] = []
    random = np.random.default_rng(0)
    for points, signs in _short_relations(listed.rows, most, random, budget):
        relations += zip(points, signs, strict=True)
        with budget.share(0.15):
            relations.extend(_congruent(listed.rows, points, signs, random, budget))
        rules = _rules(_translates(*_padded(relations), listed, budget), rank + _MAX_SURPLUS, budget)
        if rules is not None and translates_span(rules, generators, listed.symmetries, rank, budget):
            return int(points.shape[1])
    return None


def _short_relations(
    rows: Block, most: int, random: np.random.Generator, budget: Budget
) -> Iterator[tuple[Dense, Dense]]:
    """For each norm at which some are found, relations as lists of points and lists of their signs."""
    size = rows.shape[0]
    width, floats = int(np.clip(_BEAM_PRODUCTS // size, 30, 400)), rows.astype(np.float32)
    points, signs, sums = (
        np.zeros((1, 1), dtype=np.intp),
        np.ones((1, 1), dtype=np.int64),
        blocks.dense(rows[:1]),
    )
    by_column = sparse.csr_array(rows.T)
    for _ in range(1, most):
        budget.spend(500 + len(sums) * (60 + size / 150 + rows.nnz / 3000))
        products = np.ascontiguousarray((floats @ sums.T.astype(np.float32)).T)
        # Sums in one orbit have the same products with the rows, in another order.
        squares = products * products
        moments = np.column_stack(
            [(squares * a).sum(axis=1, dtype=float) for a in (squares, np.abs(products))]
        )
        kinds = np.unique(np.column_stack([(sums**2).sum(axis=1), moments]), axis=0, return_index=True)[1]
        steps = []
        for i in [*kinds, *random.permutation(np.delete(np.arange(len(sums)), kinds))][:width]:
            # Some row must cancel this entry.
            column = random.choice(np.flatnonzero(sums[i]))
            part = slice(*by_column.indptr[column : column + 2])
            others, sign = by_column.indices[part], -np.sign(by_column.data[part] * sums[i, column])
            undoes = np.isin(others * 2 + (sign < 0), points[i] * 2 + (signs[i] > 0))
            others, sign = others[~undoes], sign[~undoes]
            norms = sums[i] @ sums[i] + 2 * sign * products[i, others] + random.random(len(others))
            order = np.argsort(norms)
            # Equal norms are often one orbit, which must not crowd out the rest.
            whole = np.floor(norms[order])
            order = order[np.arange(len(order)) - np.searchsorted(whole, whole) < _SUCCESSORS // 2]
            steps += [(norms[k], i, others[k], sign[k]) for k in order[:_SUCCESSORS]]
        if not steps:
            return
        _, parents, others, sign = map(np.array, zip(*sorted(steps)[: 3 * width], strict=True))
        points, signs = np.column_stack([points[parents], others]), np.column_stack([signs[parents], sign])
        sums = sums[parents] + sign[:, None] * blocks.dense(rows[others])
        is_open = sums.any(axis=1)
        if not is_open.all():
            yield points[~is_open], signs[~is_open]
        if not is_open.any():
            return
        points, signs, sums = points[is_open], signs[is_open], sums[is_open]


def _congruent(
    rows: Block, points: Dense, signs: Dense, random: np.random.Generator, budget: Budget
) -> Iterator[tuple[Dense, Dense]]:
    """Other points with the same inner products, which must satisfy the same relation.

    They make up for the symmetries that the given group lacks.
    """
    for i in random.integers(len(points), size=_COPIES).tolist():
        own = blocks.dense(rows[points[i]])
        wanted, copy = own @ own.T, [0]
        options = [np.arange(rows.shape[0])] * len(own)
        for k in range(1, len(own)):
            budget.spend(150 + rows.nnz / 1000)
            products = rows @ blocks.dense(rows[copy[-1:]])[0]
            options[k:] = [xs[products[xs] == wanted[k - 1, j]] for j, xs in enumerate(options[k:], k)]
            if not all(map(len, options)):
                break
            copy.append(int(random.choice(options[k])))
        else:
            yield np.array(copy), signs[i]


def _padded(relations: list[tuple[Dense, Dense]]) -> tuple[Dense, Dense]:
    """A table of the points and one of the signs. The last relation is the longest."""
    length = len(relations[-1][0])
    points, signs = (
        np.array([np.pad(a, (0, length - len(a))) for a in each]) for each in zip(*relations, strict=True)
    )
    return points, signs


def _translates(points: Dense, signs: Dense, listed: ListedOrbit, budget: Budget) -> Block:
    """Random translates of the relations."""
    size, length = len(listed.columns), points.shape[1]
    count = min(_TRANSLATE_ENTRIES // length, _MAX_TRANSLATES_A_POINT * size)
    budget.spend(count * length / 15 + 10 * size)
    elements = random_elements(listed.symmetries, np.random.default_rng(0), steps=10)
    while len(points) < count:
        points = np.vstack([points, next(elements)[points]])[:count]
        signs = np.vstack([signs, signs])[:count]
    arrays = (signs.ravel(), points.ravel(), np.arange(len(points) + 1) * length)
    translates = sparse.csr_array(arrays, (len(points), size))
    translates.sum_duplicates()
    translates.eliminate_zeros()
    return translates


def _rules(translates: Block, most_unreduced: int, budget: Budget) -> Block | None:
    """Row x writes point x in points that were known before it, modulo `PRIME`, or else is empty."""
    size, holders = translates.shape[1], sparse.csr_array(translates.T)
    unknown, is_known = np.diff(translates.indptr).astype(np.uint8), np.zeros(size, dtype=bool)
    # The sum of a translate's unknown points names the last of them.
    totals = (translates != 0) @ np.arange(size)
    sources, ready = np.full(size, -1), np.flatnonzero(unknown == 1)
    while not is_known.all():
        if len(ready):
            new, first = np.unique(totals[ready], return_index=True)
            sources[new] = ready[first]
        elif (most_unreduced := most_unreduced - 1) < 0:
            return None
        else:
            budget.spend(150 + len(unknown) / 5000)
            # Subtracting 1 wraps around, so translates with no unknown point come last.
            nearest = np.flatnonzero(unknown == (unknown - 1).min().item() + 1)
            votes = np.bincount(translates[nearest[:300]].indices, minlength=size) + 1
            new = np.array([(votes * ~is_known).argmax()])
        is_known[new] = True
        parts = [holders.indices[holders.indptr[x] : holders.indptr[x + 1]] for x in new.tolist()]
        touched = np.concatenate(parts)
        budget.spend(40 + len(touched) / 25)
        np.subtract.at(unknown, touched, np.uint8(1))
        np.subtract.at(totals, touched, np.repeat(new, list(map(len, parts))))
        ready = touched[unknown[touched] == 1]
    chosen = translates[np.maximum(sources, 0)]
    own = (chosen.diagonal() * (sources >= 0)).tolist()
    scales = sparse.diags_array(np.array([a and pow(-a, -1, PRIME) for a in own]), dtype=np.int64)
    rules = sparse.csr_array(scales @ (chosen - sparse.diags_array(chosen.diagonal(), dtype=np.int64)))
    rules.data %= PRIME
    rules.eliminate_zeros()
    return rules
