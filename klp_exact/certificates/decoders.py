"""The section `decoders`: one decoder for each orbit of labels, which a checker tests on its support."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from klp_exact._support.digits import decimal
from klp_exact.certificates.encoding import Json
from klp_exact.certificates.words import Words
from klp_exact.conditions.c2_symmetry.transitivity import column_permutation
from klp_exact.conditions.orbits.decoding import OrbitDecoders
from klp_exact.families import Family
from klp_exact.families.base import PointDecoders, checker_knows, is_built_in
from klp_exact.families.locality import Locality, check_decoder_entries
from klp_exact.families.orbits.action import Action
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Indices
from klp_exact.search.vectors import Vector, moved


@dataclass(frozen=True)
class DecoderEvidence:
    """The section, and the upper ends that a checker derives from it."""

    section: Json
    c3: int
    c4: int


def _evidence(
    m: int, decoders: Iterable[Iterable[tuple[Any, int]]], row_norm: int, words: Words | None = None
) -> DecoderEvidence:
    """The format has m > 0. A point is in the format's own form or, with ``words``, a row."""
    sign, place = 1 if m > 0 else -1, words.number if words else lambda point: point
    vectors = [[(place(point), sign * weight) for point, weight in decoder] for decoder in decoders]
    c4 = max(sum(abs(weight) for _, weight in vector) for vector in vectors)
    section = {"m": decimal(abs(m)), "vectors": [[[x, decimal(a)] for x, a in vector] for vector in vectors]}
    return DecoderEvidence(section | (words.section() if words else {}), abs(m) + c4 * row_norm, c4)


def on_points(
    family: Family,
    m: int,
    decoders: Iterable[Mapping[Any, int]],
    action: Action | None,
    basis: Sequence[Hashable] | None = None,
) -> DecoderEvidence:
    """For decoders on the family's own points. ``action`` is needed unless the checker knows the family."""
    if action is None or checker_knows(family):
        pairs = ([(family._checker_point(x), a) for x, a in decoder.items()] for decoder in decoders)
        return _evidence(m, pairs, cast(Locality, family._locality()).row_norm)
    # The whole row is needed, even where the basis is a part of the functions.
    whole = cast(Locality, family._locality(None if is_built_in(family) else action.labels))
    column = {label: j for j, label in enumerate(action.labels)}
    rows = (
        [({column[b]: value for b, value in whole.row(x).items()}, a) for x, a in decoder.items()]
        for decoder in decoders
    )
    found = _evidence(m, rows, sum(map(abs, action.row.values())), Words(action))
    if basis is not None:
        found.section["basis"] = sorted(map(column.__getitem__, basis))
    return found


def on_rows(found: OrbitDecoders, action: Action, known: Sequence[tuple[int, int]]) -> DecoderEvidence:
    """For what a search on the orbit route has found. ``known`` are the words of its closure."""
    vectors = list(found.vectors)
    check_decoder_entries(sum(map(len, vectors)) * len(action.row))
    rows = (zip(blocks.sparse_rows(found.rows[list(v)]), v.values(), strict=True) for v in vectors)
    return _evidence(found.m, rows, sum(map(abs, action.row.values())), Words(action, known))


def by_formula(family: Family) -> PointDecoders | None:
    """m, and the paper's decoders for a product or the window decoder. None if the family has neither."""
    return family._formula_decoders() if is_built_in(family) else None


def translates(basis: Block, symmetries: Sequence[Indices], given: Iterable[Vector]) -> list[Vector] | None:
    """A decoder for each column, where X is listed. None if the symmetries do not reach every column."""
    pairs = ((g, column_permutation(basis, g)) for g in symmetries)
    actions = [(g.tolist(), columns.tolist()) for g, columns in pairs if columns is not None]
    vectors = list(given)
    pairings = blocks.sparse_rows(blocks.multiply(blocks.from_sparse_rows(vectors, basis.shape[0]), basis))
    decoders = {min(pairing): vector for pairing, vector in zip(pairings, vectors, strict=True)}
    queue = list(decoders)
    for a in queue:
        for points, columns in actions:
            if columns[a] not in decoders:
                decoders[columns[a]] = moved(decoders[a], points)
                queue.append(columns[a])
    return [decoders[a] for a in sorted(decoders)] if len(decoders) == basis.shape[1] else None
