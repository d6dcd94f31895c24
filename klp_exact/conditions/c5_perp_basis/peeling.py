"""An upper end of c3 from many translates of a few short relations, where the rows can be listed.

A beam search finds the relations. If many symmetries fix a point, it looks only in a *window*, the rows
inside a small set of labels, and `averaging` proves that their translates span V⊥.

Otherwise we peel. A translate with a single point that is not yet *known* writes it in known points, and it
becomes known. When there is no such translate, one more point is declared known, and called *unreduced*. If
these points are few, `quotient` can prove that the translates leave only dim V of them independent.
"""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np
from scipy import sparse

from klp_exact.conditions.c5_perp_basis.averaging import MAX_ORBITS, Averaging
from klp_exact.conditions.c5_perp_basis.quotient import PRIME, translates_span
from klp_exact.conditions.orbits.rows import paid_orbit
from klp_exact.families.orbits.action import Action
from klp_exact.groups.elements import random_elements
from klp_exact.groups.rows import ListedOrbit, rows_at
from klp_exact.linalg.blocks import Block, Dense, Indices
from klp_exact.search.beam import MAX_ENTRY, MAX_NORM, Relation, as_vectors, padded, short_relations
from klp_exact.search.budget import Budget

_MAX_ROWS, _MAX_ENTRIES = 2_000_000, 25_000_000
#: Peeling, and a beam search on all the rows, reach only this far.
_MAX_PEELED_ROWS, _MAX_PEELED_ENTRIES = 100_000, 1_500_000
#: A window has this many rows, or so many for each of its labels if that is more.
_WINDOW_ROWS, _ROWS_A_LABEL = 2000, 4
_MAX_SURPLUS = 3000
_TRANSLATE_ENTRIES, _MAX_TRANSLATES_A_POINT = 2_500_000, 60


def bound_by_peeling(action: Action, rank: int, below: float, budget: Budget) -> int | None:
    """A proven upper end that is less than ``below``. ``rank`` must be the exact rank of the rows."""
    if max(map(abs, action.row.values())) > MAX_ENTRY:
        return None
    if (listed := paid_orbit(action, min(_MAX_ROWS, _MAX_ENTRIES // len(action.row)), budget)) is None:
        return None
    averaging, most = Averaging(listed, action.generators, budget), int(min(below - 1, MAX_NORM))
    if len(averaging.members) <= MAX_ORBITS:
        window = _window(listed, budget)
        rows = rows_at(listed.columns[window], listed.entries, listed.width)
        for points, signs in _so_far(short_relations(rows, most, 0.05, budget)):
            if averaging.translates_span(window[points], signs):
                return int(points.shape[1])
    elif len(listed.columns) <= _MAX_PEELED_ROWS and listed.columns.size <= _MAX_PEELED_ENTRIES:
        generators = np.array(action.generators)
        for points, signs in _so_far(short_relations(listed.rows, most, 0.15, budget)):
            rules = _rules(_translates(points, signs, listed, budget), rank + _MAX_SURPLUS, budget)
            if rules is not None and translates_span(rules, generators, listed.symmetries, rank, budget):
                return int(points.shape[1])
    return None


def _so_far(by_norm: Iterator[list[Relation]]) -> Iterator[tuple[Dense, Dense]]:
    """After each norm, the tables of all the relations up to it."""
    return map(padded, accumulate(by_norm))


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


def _translates(points: Dense, signs: Dense, listed: ListedOrbit, budget: Budget) -> Block:
    """Random translates of the relations."""
    size, length = len(listed.columns), points.shape[1]
    count = min(_TRANSLATE_ENTRIES // length, _MAX_TRANSLATES_A_POINT * size)
    budget.spend(count * length / 15 + 10 * size)
    elements = random_elements(listed.symmetries, np.random.default_rng(0), steps=10)
    while len(points) < count:
        points = np.vstack([points, next(elements)[points]])[:count]
        signs = np.vstack([signs, signs])[:count]
    return as_vectors(points, signs, size)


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
