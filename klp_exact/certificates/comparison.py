"""Whether a verified certificate is about a given matrix or family. The bare checker has no part in this.

Two families are the same object if they have the same rows, as often, once their columns are paired. Small
ones are listed. Two large orbits are the same if they share a row and each one's generators keep the other.
Either answer is proved; where neither is, `LimitError` is raised.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from random import Random
from typing import cast

import numpy as np

from klp_exact._runtime.guard import guarded
from klp_exact._support.digits import brief
from klp_exact.certificates.encoding import Json
from klp_exact.certificates.subjects import label_texts, stored_family
from klp_exact.errors import LimitError
from klp_exact.families.base import Family, check_family, checker_knows, is_built_in
from klp_exact.families.explicit import MatrixFamily
from klp_exact.families.orbits.action import Action, has_action
from klp_exact.families.orbits.family import MAX_LISTED_POINTS, OrbitFamily
from klp_exact.families.orbits.label_closure import MAX_LABELS
from klp_exact.families.orbits.membership import Membership
from klp_exact.families.products.product import as_product
from klp_exact.groups.elements import random_elements
from klp_exact.groups.graphs import Graph
from klp_exact.hand_proofs.proof import HandProof
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Indices
from klp_exact.linalg.matrices import MatrixLike

Row = Mapping[int, int]
# These two statements are about a basis of V, which need not be the columns of the matrix.
_ABOUT_BASIS = re.compile(r"\bc4\b|lattice equality")
_SAMPLED_ROWS = 4


class OtherObject(Exception):
    """The certificate is shown to be about something else. The text says how they differ."""


@dataclass(frozen=True)
class Subject:
    """What a referee expects. ``is_matrix`` says that it was given as a bare matrix."""

    family: Family
    is_matrix: bool
    up_to_order: bool
    #: Whether that matrix had denominators.
    is_scaled: bool = False

    @classmethod
    def of(cls, matrix: MatrixLike | None, family: Family | HandProof | None, up_to_order: bool) -> "Subject":
        if matrix is not None:
            bare = MatrixFamily(matrix)
            return cls(bare, True, up_to_order, any(scale != 1 for scale in bare.scales))
        given = family.family if isinstance(family, HandProof) else family
        check_family(given)
        return cls(cast(Family, given), False, up_to_order)

    def tie(self, certificate: Json, proved: Sequence[str]) -> list[str]:
        """The statements, each qualified as this subject needs, and one that says it is the same."""
        instance, given = certificate["instance"], self.family
        stored = stored_family(instance)
        if self.is_matrix:
            columns, statement = self._tie_matrix(stored)
        elif checker_knows(given) and given._definition() == stored._definition():
            return [*proved, f"the family is the one given, {given}"]
        else:
            columns, statement = self._tie_family(stored, instance.get("labels", {}))
        lines = list(proved)
        if (columns != np.arange(len(columns))).any():
            lines = [
                f"{line}, in its own order of the columns" if "Hermite" in line else line for line in lines
            ]
        if any(map(_ABOUT_BASIS.search, lines)) and not self._has_same_basis(stored, certificate):
            whose = "matrix A′" if as_product(stored) else "in the certificate"
            other = ", and not for the matrix given" if self.is_matrix else " (the family's own may differ)"
            for i, line in enumerate(lines):
                if _ABOUT_BASIS.search(line):
                    lines[i] += (
                        other if "basis" in line or "A′" in line else f", for the basis {whose}{other}"
                    )
        return [*lines, statement]

    def _tie_matrix(self, stored: Family) -> tuple[Indices, str]:
        statement, given = "the matrix is the one given", self.family
        if self.is_scaled:
            statement += ", with each column's denominators cleared"
        _check_widths(stored, given)
        if self.up_to_order:
            return _pairing(stored, given, None), f"{statement}, up to the order of rows and columns"
        if stored._known_size is None:
            raise LimitError("its evidence is not explicit, so its rows have no order; add --up-to-order")
        ours, theirs = _listed(stored, given)
        for number, (a, b) in enumerate(zip(ours, theirs, strict=True), start=1):
            if a != b:
                raise OtherObject(
                    f"its matrix differs from the one given in row {number}; --up-to-order allows any order"
                )
        return np.arange(given.function_count), statement

    def _tie_family(self, stored: Family, labels: Json) -> tuple[Indices, str]:
        given, by_label = self.family, None
        _check_widths(stored, given)
        statement, texts = f"the family is the one given, {given}", None
        with suppress(OverflowError):
            texts = label_texts(given.functions())
        if texts and set(texts) == set(labels.get("functions", ())) and not self.up_to_order:
            place = {text: j for j, text in enumerate(texts)}
            by_label = np.array([place[text] for text in labels["functions"]], dtype=np.intp)
        columns = _pairing(stored, given, by_label)
        if by_label is None and "functions" in labels:
            statement += "; the matrices were compared without their labels"
        return columns, statement

    def _has_same_basis(self, stored: Family, certificate: Json) -> bool:
        """False if the lines about a basis may not hold for the subject's own."""
        given = self.family
        if self.is_matrix or certificate["evidence"]["kind"] != "explicit":
            has_own = [as_product(each) or each._basis_labels() is not None for each in (stored, given)]
            decoders = certificate["evidence"].get("decoders")
            return not any(has_own) and not (isinstance(decoders, dict) and "basis" in decoders)
        bases = [each.basis_matrix() for each in (stored, given)]
        if bases[0] is None and bases[1] is None:
            return True
        joined = [
            blocks.stack([each.matrix(), each.matrix() if basis is None else basis], axis=1)
            for each, basis in zip((stored, given), bases, strict=True)
        ]
        return joined[0].shape == joined[1].shape and (
            blocks.equal(*joined) or _isomorphism(joined[0], joined[1], given.function_count) is not None
        )


def _check_widths(stored: Family, given: Family) -> None:
    if stored.function_count != given.function_count:
        counts = brief(stored.function_count), brief(given.function_count)
        raise OtherObject("it has {} functions, and the one given has {}".format(*counts))


def _pairing(stored: Family, given: Family, by_label: Indices | None) -> Indices:
    """The given column for each stored one. Without ``by_label``, any pairing will do."""
    if is_built_in(stored) and is_built_in(given):
        _check_sizes(stored, given)
    first, second = _bare_orbit(stored), _bare_orbit(given)
    if first and second and not (first._is_small() or second._is_small()):
        try:
            return _pair_orbits(first._action, second._action, by_label)
        except LimitError:
            if min(first._proven_sizes()[0], second._proven_sizes()[0]) > MAX_LISTED_POINTS:
                raise
    ours, theirs = _listed(stored, given)
    width = given.function_count
    columns = np.arange(width) if by_label is None else by_label
    if _tally([_moved(row, columns) for row in ours]) == _tally(theirs):
        return columns
    if by_label is not None:
        raise OtherObject("it has the same labels of functions, but other rows")
    found = _isomorphism(blocks.from_sparse_rows(ours, width), blocks.from_sparse_rows(theirs, width), width)
    if found is None:
        raise OtherObject("no order of the rows and columns makes its matrix the one given")
    return found


def _bare_orbit(family: Family) -> OrbitFamily | None:
    """Its row and generators, with no asserted size, if they give each point once."""
    if not has_action(family) or family._has_equal_rows():
        return None
    if family.function_count > MAX_LABELS:
        raise LimitError(f"more than {MAX_LABELS} functions are too many to compare")
    return OrbitFamily(Action(range(family.function_count), *family._row_and_generators()))


def _listed(stored: Family, given: Family) -> list[list[dict[int, int]]]:
    """The rows of both. An orbit is listed no further than the size of the other family."""
    both = [each._without_given_size() for each in (stored, given)]
    first, second = sorted(both, key=lambda each: not each._is_small())
    if second._outnumbers(first):
        sizes = [brief(first.size) if each is first else f"more than {brief(first.size)}" for each in both]
        raise OtherObject("it has {} points, and the one given has {}".format(*sizes))
    _check_sizes(*both)
    return [blocks.sparse_rows(each.matrix()) for each in both]


def _check_sizes(stored: Family, given: Family) -> None:
    if stored.size != given.size:
        raise OtherObject(f"it has {brief(stored.size)} points, and the one given has {brief(given.size)}")


def _moved(row: Row, images: Indices) -> dict[int, int]:
    return dict(zip(images[list(row)].tolist(), row.values(), strict=True))


def _tally(rows: Sequence[Mapping[int, object]]) -> Counter[frozenset[tuple[int, object]]]:
    return Counter(frozenset(row.items()) for row in rows)


def _isomorphism(ours: Block, theirs: Block, width: int) -> Indices | None:
    """A pairing of the columns that gives equal rows, and keeps the first ``width`` apart from the rest."""
    rows = [blocks.sparse_rows(matrix) for matrix in (ours, theirs)]
    values = [Counter(value for row in each for value in row.values()) for each in rows]
    if values[0] != values[1]:
        return None
    ranks = {value: rank for rank, (value, _) in enumerate(values[0].most_common())}
    count = ours.shape[1]

    def graph(each: Sequence[Row]) -> Graph:
        """The commonest value is an edge, and any other is a vertex in its colour between the two ends."""
        entries = [(count + x, j, ranks[value]) for x, row in enumerate(each) for j, value in row.items()]
        table = np.array(entries, dtype=np.intp).reshape(-1, 3)
        rare, colours = table[table[:, 2] > 0], np.repeat([0, 1, 2], [width, count - width, len(each)])
        plain = Graph(colours, table[table[:, 2] == 0, :2], directed=False)
        return plain.joined(rare[:, 2], into=[rare[:, 0], rare[:, 1]])

    first, second = map(graph, rows)
    images = guarded(lambda: first.isomorphism(second), seconds=len(first.edges) / 1000)
    return None if images is None else images[:count]


def _pair_orbits(stored: Action, given: Action, by_label: Indices | None) -> Indices:
    columns = np.arange(len(given.labels)) if by_label is None else by_label
    back = np.argsort(columns)
    ours = Action(given.labels, _moved(stored.row, columns), [columns[g[back]] for g in stored.generators])
    if _tally([ours.shares[o] for o in ours.orbit_of]) != _tally([given.shares[o] for o in given.orbit_of]):
        raise OtherObject("its functions take their values on other shares of the points")
    if _contains(ours, given) and _contains(given, ours):
        return columns
    if by_label is not None and (_lacks_a_row(ours, given) or _lacks_a_row(given, ours)):
        raise OtherObject("it has the same labels of functions, but other rows")
    advice = "" if by_label is not None else "; give the functions the labels that are in the certificate"
    raise LimitError(f"X is too large to list, and the groups do not show it the same{advice}")


def _contains(orbit: Action, other: Action) -> bool:
    """Whether it holds the other's row and is kept by its generators. True is a proof, and False is not."""
    # The images of a row with distinct entries are the elements of the group.
    whole = {j: j + 1 for j in range(len(orbit.labels))}
    rows, group = Membership(orbit), Membership(replace(orbit, row=whole))
    known = {g.tobytes() for g in orbit.generators}

    def is_member(g: Indices) -> bool:
        return g.tobytes() in known or bool(group.holds(_moved(whole, g)))

    def normalises(g: Indices) -> bool:
        return all(is_member(g[h[np.argsort(g)]]) for h in orbit.generators)

    return bool(rows.holds(other.row)) and all(
        is_member(g) or (normalises(g) and rows.holds(_moved(orbit.row, g))) for g in other.generators
    )


def _lacks_a_row(orbit: Action, other: Action) -> bool:
    """Whether some row of the other is not in it. True is a proof, and False is not."""
    rows, steps = Membership(orbit), 30 + 4 * len(other.generators)
    elements = random_elements(other.generators, Random(0), first_steps=steps, steps=steps)
    return any(rows.holds(_moved(other.row, g)) is False for g in islice(elements, _SAMPLED_ROWS))
