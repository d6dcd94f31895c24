"""Certificates whose evidence is about a few rows, which generators of a group make from the first."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, product
from typing import cast

import numpy as np

from klp_exact._support.digits import decimal
from klp_exact.certificates.decoders import DecoderEvidence, by_formula, on_points, on_rows
from klp_exact.certificates.encoding import VALUES, Draft, Json, vectors_json
from klp_exact.certificates.hand_proof import Author
from klp_exact.certificates.lattice import LatticeEvidence
from klp_exact.certificates.lower_bounds import claim_bounds
from klp_exact.certificates.words import orbit_instance, words_json
from klp_exact.conditions.analysis import analysis_of
from klp_exact.conditions.bounds import Bound, Bounds
from klp_exact.conditions.c5_perp_basis.orbit_lower import SeedProof
from klp_exact.conditions.c5_perp_basis.orbit_upper import OrbitBasis
from klp_exact.conditions.decoders import DecoderSearch
from klp_exact.conditions.orbits.decoding import OrbitDecoders
from klp_exact.conditions.orbits.means import has_constants
from klp_exact.conditions.routes.orbit import OrbitSolver
from klp_exact.conditions.routes.orbit_basis import OrbitBasisSolver
from klp_exact.errors import InputError, LimitError
from klp_exact.families import Family
from klp_exact.families.base import checker_knows
from klp_exact.families.orbits.action import action_of
from klp_exact.families.products.product import as_product
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Indices
from klp_exact.linalg.modular import large_primes
from klp_exact.linalg.native import rank_profile
from klp_exact.search.budget import Budget

_MAX_DIMENSION = 5000  # half that of `analyze`, as the checker has to follow in pure Python
_MAX_BASIS_ENTRIES = 2_000_000  # each is three of the JSON values that the checker counts
_PAST_LIMITS = "with its evidence, the file would pass the checker's limits."


class OrbitDraft:
    """Encodes what a solver on the orbit route finds. ``draft`` starts with the lattice alone.

    ``version`` is the newest format that may be used. An ``author``'s decoders serve unless ours are shorter.
    """

    def __init__(
        self, family: Family, budget: Budget, version: int = 3, author: Author | None = None
    ) -> None:
        if (action := action_of(family)) is None:
            raise InputError(f"orbit evidence is for built-in families and those from orbit(), not {family}")
        if checker_knows(family):
            action = replace(action, generators=family._checker_generators(action.generators))
        self._version, self._author = version, author
        self._solver = OrbitSolver(family, budget, wanted=(), max_dimension=_MAX_DIMENSION)
        self._solver.action = action
        closure = self._solver.closure
        self._lattice = LatticeEvidence(closure.rows, closure.reduction, closure.spanning)
        evidence = {"kind": "orbit", "elements": [], "words": closure.words, "lattice": self._lattice.section}
        self.draft = Draft(orbit_instance(family, action), dict(self._lattice.claims), evidence)

    def drafts(self) -> Iterator[Draft]:
        """The whole analysis, then weaker drafts, each for use if the last is past the checker's limits."""
        solver, base = self._solver, self.draft
        base.claims = analysis_of(solver, [*VALUES, "C5"])._values_json() | base.claims
        if not checker_knows(solver.family):
            del base.claims["size_X"], base.claims["dim_V_perp"]
            base.notes.append("|X| and dim V⊥ are left out: a row and its generators do not prove them.")
        mean = solver.divisibility
        combination = self._lattice.combination(mean.least_multiple)
        base.evidence["c1"] = self._lattice.c1_section(
            solver.c1, combination, mean.numerators, mean.denominator
        )
        decoders = self._add_c4()
        c3 = solver.bounds("c3", checkable=True)
        self._add_c2()
        yield from self._with_c3(c3, decoders)
        del base.claims["conditions"]["C5"]
        why = _PAST_LIMITS if c3.upper else "a basis of the relations needs too large an inverse."
        base.notes.append(f"c3 and (C5) are left out: {why}")
        yield base
        del base.claims["hermite"]
        base.notes.append(f"The Hermite form is left out: {_PAST_LIMITS}")
        yield base
        if base.evidence.pop("decoders", None):
            del base.claims["c4"]
            base.notes = [note for note in base.notes if not note.startswith("c4")]
            base.notes.append(f"c4 is left out: {_PAST_LIMITS}")
            yield base

    def _claim(self, draft: Draft, name: str, lower: int, upper: int) -> None:
        found = self._solver._searched.get(name, Bounds())
        claim_bounds(draft, self._solver.family, name, min(lower, upper), upper, found)

    def _add_c2(self) -> None:
        solver = self._solver
        bounds = solver.bounds("c2", checkable=True)
        best = bounds.best_upper if self._version >= 3 else bounds.upper[0]
        if best.proof is not None:
            low = cast(Indices, best.proof)
            is_everything = len(low) == len(solver.action.labels)
            self.draft.evidence["c2"] = {} if is_everything else self._basis_among(low)
        if best.value > 1:
            solver.bounds("c2")  # What is left of the budget goes to the number that the note names.
        self._claim(self.draft, "c2", 1, best.value)

    def _basis_among(self, low: Indices) -> Json:
        """Columns that make a basis of V, with the constant 1 if V holds it, and a prime that shows this."""
        closure, constants = self._solver.closure, int(has_constants(self._solver.orbits))
        ones = np.ones((len(closure.basis), constants), dtype=np.int64)
        functions = blocks.stack([ones, closure.rows[closure.basis][:, low]], axis=1)
        profiles = ((p, rank_profile(functions, p)) for p in chain([2], large_primes()))
        modulus, chosen = next((p, each) for p, each in profiles if len(each) == len(closure.basis))
        return {"columns": low[chosen[constants:] - constants].tolist(), "modulus": modulus}

    def _add_c4(self) -> DecoderEvidence | None:
        solver, family, draft = self._solver, self._solver.family, self.draft
        options, why = [], f"format version {self._version} has no decoders"
        if self._version >= 3:
            why = "its basis of callables needs explicit evidence"
            author = self._author
            for source in (author and partial(author.decoders, solver.action), self._own_decoders):
                try:
                    if source and (found := source()):
                        options.append(found)
                except LimitError as error:
                    why = str(error)
        if not options:
            if solver._is_independent or family._basis_labels() is not None:
                draft.notes.append(f"c4 is left out: {why}.")
            return None
        # The family's own basis goes before another one of the author's.
        basis = options[-1].section.get("basis")
        best = min((each for each in options if each.section.get("basis") == basis), key=lambda each: each.c4)
        draft.evidence["decoders"] = best.section
        lower = 1 if as_product(family) or basis else -(-max(solver.smith) // solver.basis_height)
        self._claim(draft, "c4", lower, best.c4)
        return best

    def _own_decoders(self) -> DecoderEvidence | None:
        solver, family, closure = self._solver, self._solver.family, self._solver.closure
        if formula := by_formula(family):
            return on_points(family, *formula, solver.action)
        if family._basis_labels() is not None:
            if (columns := family._basis_columns()) is None:
                return None
            if len(columns) < len(solver.action.labels):
                return self._decoders_of(sorted(columns))
        if checker_knows(family) or not solver._is_independent:
            return None
        found = cast(OrbitDecoders, solver.bounds("c4", checkable=True).best_upper.proof)
        return on_rows(found, solver.action, closure.words)

    def _decoders_of(self, columns: list[int]) -> DecoderEvidence:
        """For a basis that is a part of the functions."""
        solver = OrbitBasisSolver(self._solver.family, self._solver.budget, wanted=())
        closure = solver.closure = self._solver.closure
        solver._is_listed = False
        best = cast(DecoderSearch, solver.bounds("c4").best_upper.proof).best
        evidence = on_rows(
            OrbitDecoders(best.m, closure.rows, list(map(dict, best.vectors))),
            self._solver.action,
            closure.words,
        )
        evidence.section["basis"] = columns
        return evidence

    def _with_c3(self, bounds: Bounds, decoders: DecoderEvidence | None) -> Iterator[Draft]:
        """With a basis of relations if that beats Lemma 2, then by Lemma 2; each with a seed, then not."""
        base, closure = self.draft, self._solver.closure
        uppers: list[tuple[int, Json]] = [(decoders.c3, {})] if decoders else []
        is_settled = closure.rows.shape[0] == len(closure.basis)
        if bounds.upper and (not decoders or is_settled or bounds.best_upper.value < decoders.c3):
            uppers[:0] = self._relations(bounds.best_upper)
        lowers: list[tuple[int, Json]] = [(max(b.value for b in bounds.lower if b.proof is None), {})]
        if isinstance(proof := bounds.best_lower.proof, SeedProof):
            seed = {
                "labels": list(proof.labels),
                "value": decimal(proof.value),
                "weights": vectors_json({j: a for j, a in each.items() if a} for each in proof.weights),
                "constant": decimal(proof.constant),
                "denominator": decimal(proof.denominator),
            }
            lowers.insert(0, (bounds.best_lower.value, {"seed": seed}))
        for (upper, basis), (lower, seeds) in product(uppers, lowers):
            section = basis.get("c3", {}) | seeds
            evidence = base.evidence | basis | ({"c3": section} if section else {})
            draft = Draft(base.instance, dict(base.claims), evidence, list(base.notes))
            self._claim(draft, "c3", lower, upper)
            yield draft

    def _relations(self, bound: Bound) -> Iterator[tuple[int, Json]]:
        """The upper end with its evidence, unless that is too large."""
        found = cast(OrbitBasis, bound.proof)
        # The search may make each vector on demand, so they are read once.
        vectors, entries = [], 0
        for vector in found.vectors:
            vectors.append(vector)
            if (entries := entries + len(vector)) > _MAX_BASIS_ENTRIES:
                return
        section = {"basis": vectors_json(vectors), **_independence(replace(found, vectors=vectors))}
        words = words_json(found.elements, found.words, len(self._solver.action.generators))
        yield bound.value, words | {"c3": section}


def _independence(found: OrbitBasis) -> Json:
    """A modulus, and a place for each row, with which elimination shows the vectors independent."""
    order, modulus = list(found.order), found.modulus
    if modulus is None:
        # Each vector has a row of its own. With those rows last, nothing needs to be eliminated.
        uses = Counter(x for vector in found.vectors for x in vector)
        order.sort(key=lambda x: uses[x] == 1)
        entries = {a for vector in found.vectors for x, a in vector.items() if uses[x] == 1}
        modulus = next(p for p in chain([2, 3], large_primes()) if all(a % p for a in entries))
    return {"modulus": modulus, "order": np.argsort(order).tolist()}
