"""What a user's instance is, as a digest of the family itself.

No digest of code can tell what the code returns. So a saved row is trusted only if the family that is built
now has the digest of the one that was analysed. The digest covers all that an analysis reads of a family.
Changing what it covers is safe: each saved row is then computed once more.
"""

import hashlib
import itertools
import json
import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import astuple, replace
from typing import Any

import numpy as np

from klp_exact._support.digits import decimal
from klp_exact._support.size_limits import MAX_MATRIX_NONZEROS
from klp_exact.families import Family
from klp_exact.families.base import family_name, has_proven_forms
from klp_exact.families.labels import are_numbered, label_text

# A route that does not read the matrix should not wait for its digest.
_QUICK_NONZEROS = 100_000
# An address, or the name that a user's file runs under, differs from run to run.
_PASSING = re.compile(r" at 0x[0-9a-fA-F]+|_klp_[0-9a-f]+_")


class Definition:
    """What defines a family: a matrix, an orbit, or else code. A subclass of the user's may add to each."""

    def __init__(self, family: Family) -> None:
        self._family = family
        given_as = family._given_as
        self._is_matrix, self._is_orbit = given_as == "matrix", given_as == "orbit"
        self.is_data = given_as is not None
        self._ours: Any = next(cls for cls in type(family).__mro__ if cls.__module__.startswith("klp_exact."))
        self._is_subclass = self._ours is not type(family)

    def needs_digest(self) -> bool:
        """Whether its name, parameters and `matrix_digest` leave open what its analysis says."""
        return self._is_subclass or (self._is_matrix and bool(self._family.symmetries()))

    def matrix_digest(self) -> str:
        """Part of what identifies a saved row. So, unlike `instance_digest`, it must never change."""
        family, digest = self._family, hashlib.sha256()
        if self._is_orbit:
            # The row and the generators fix the matrix, which may be too large to list.
            first, generators = family._row_and_generators()
            row = [[j, decimal(value)] for j, value in sorted(first.items())]
            size = family._known_size and decimal(family._known_size)
            digest.update(json.dumps([row, [g.tolist() for g in generators], size]).encode())
            if (labels := family._basis_labels()) is not None:
                digest.update(label_text(labels).encode())
            return digest.hexdigest()
        basis = family.basis_matrix() if self._is_matrix else None
        for block in itertools.chain(family.row_batches(), [] if basis is None else [basis]):
            for number in range(block.shape[0]):
                piece = block[number : number + 1]
                entries = (piece.toarray() if hasattr(piece, "toarray") else piece)[0]
                digest.update((" ".join(map(decimal, entries.tolist())) + "\n").encode())
        return digest.hexdigest()

    def instance_digest(self, method: str) -> str:
        """Two families with one digest get the same analysis by ``method``."""
        digest = hashlib.sha256()
        for part in self._parts(method):
            try:
                text = _text(part(self._family))
            except Exception as error:
                # The analysis reports this fault if it needs the part.
                text = type(error).__name__
            digest.update(f"{len(text)} {text}".encode(errors="backslashreplace"))
        return digest.hexdigest()

    def _parts(self, method: str) -> Iterator[Callable[[Family], object]]:
        yield lambda f: (family_name(f), f.parameters)
        if self._is_orbit:
            yield _orbit
            yield lambda f: _labels(f.functions())
        if self._is_orbit and self._family._basis_labels() is not None:
            yield lambda f: (_labels(f._basis_labels()), f._basis_columns() or _entries([f.basis_matrix()]))
        if self._is_subclass:
            # A built-in class takes its group from its own parameters, whatever a subclass calls them.
            yield lambda f: (self._ours.__name__, self._ours.parameters.fget(f))
            yield lambda f: (f._known_size, f.function_count)
            yield _forms
            yield lambda f: f.paper_constants()
        if self._is_listed(method) if self._is_subclass else self._is_matrix:
            yield lambda f: _entries(f.row_batches())
            yield lambda f: None if (basis := f.basis_matrix()) is None else _entries([basis])
            yield lambda f: list(f.symmetries())
            yield lambda f: (_labels(f.points()), _labels(f.functions()), _labels(f._basis_labels() or ()))

    def _is_listed(self, method: str) -> bool:
        """Whether the matrix of a subclass is small, or else may be read by the analysis."""
        family = self._family
        try:
            if self._is_orbit and method != "generic":
                return family._is_small()
            is_read = method == "generic" or (method == "auto" and family.closed_forms() is None)
            return max(family.size, family.nonzeros) <= (MAX_MATRIX_NONZEROS if is_read else _QUICK_NONZEROS)
        except Exception:
            return False


def _orbit(family: Family) -> object:
    row, generators = family._row_and_generators()
    return sorted(row.items()), generators, family._known_size


def _forms(family: Family) -> object:
    forms = family.closed_forms()
    if forms and family._table == "design" and has_proven_forms(family):
        # Earlier releases had no formula for this c4, and the digests that they stored must still match.
        forms = replace(forms, c4=None)
    return forms and astuple(forms)


def _text(value: object) -> str:
    if isinstance(value, np.ndarray):
        return str(value.tolist())
    if isinstance(value, dict):
        return "{" + ",".join(sorted(map(_text, value.items()))) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(_text, value)) + "]"
    # Python refuses to write a long integer in decimal.
    return hex(value) if isinstance(value, int) else repr(value)


def _labels(labels: Any) -> str:
    """A witness quotes them."""
    named: Iterable[Hashable] = () if are_numbered(labels) else labels
    return _PASSING.sub("", "\n".join(map(label_text, named)))


def _entries(batches: Iterable[Any]) -> list[str]:
    """Digests of the places and the values of the non-zero entries, however they are stored and batched."""
    places, values, start = hashlib.sha256(), hashlib.sha256(), 0
    for batch in batches:
        if isinstance(batch, np.ndarray):
            rows, columns = np.nonzero(batch)
            entries = batch[rows, columns]
        else:
            sparse = batch.tocsr(copy=True)
            sparse.sum_duplicates()
            sparse.eliminate_zeros()
            (rows, columns), entries = sparse.nonzero(), sparse.data
        places.update(np.column_stack([rows.astype(np.int64) + start, columns]).astype("<i8").tobytes())
        values.update("".join(map("{:x} ".format, entries.tolist())).encode())
        start += batch.shape[0]
    return [f"{start} {batch.shape[1]}", places.hexdigest(), values.hexdigest()]
