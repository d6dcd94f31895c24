"""Certificates whose evidence is about the whole matrix."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from math import ceil, inf
from typing import Any, cast

import numpy as np

from klp_exact._support.digits import brief, decimal
from klp_exact.certificates.decoders import by_formula, translates
from klp_exact.certificates.encoding import NEWEST_VERSION, VALUES, Draft, Json, label_json, vectors_json
from klp_exact.certificates.hand_proof import Author
from klp_exact.certificates.lattice import LatticeEvidence
from klp_exact.certificates.lower_bounds import claim_bounds, decoding_evidence, in_columns, lower_evidence
from klp_exact.conditions import Analysis
from klp_exact.conditions.analysis import analysis_of
from klp_exact.conditions.c3_divisibility import column_sums
from klp_exact.conditions.projector import projector_coefficients
from klp_exact.conditions.results import Decoders, vector_json
from klp_exact.conditions.routes.generic import ListingSolver
from klp_exact.conditions.space import Space
from klp_exact.errors import LimitError
from klp_exact.families import Family
from klp_exact.families.base import checker_knows, is_built_in, is_labelled
from klp_exact.families.orbits.action import has_action
from klp_exact.families.products.product import as_product
from klp_exact.hand_proofs.assertions import Assertions
from klp_exact.linalg import blocks
from klp_exact.linalg.modular import large_primes
from klp_exact.linalg.native import rank_profile
from klp_exact.search.budget import Budget
from klp_exact.search.short_basis import ShortBasis
from klp_exact.search.vectors import Norm, Vector

MAX_LISTED_NUMBERS = 2_000_000
MAX_BASIS_POINTS = 20_000
_MAX_RANK_TEST_ENTRIES = 3_000_000


class ExplicitDraft:
    """Encodes what a solver on the generic route finds. ``draft`` starts with the lattice alone."""

    def __init__(
        self, family: Family, budget: Budget, version: int = NEWEST_VERSION, author: Author | None = None
    ) -> None:
        least, most = family._proven_sizes()
        if MAX_LISTED_NUMBERS < least < most:
            raise LimitError(f"{family} has too many points for explicit evidence, which lists X")
        if (entries := max(family.nonzeros, 2 * family.size, 2 * family.function_count)) > MAX_LISTED_NUMBERS:
            way_out = (
                "; --evidence rules does not list X" if as_product(family) and checker_knows(family) else ""
            )
            raise LimitError(
                f"to check explicit evidence for {family}, a checker must store a matrix in "
                f"{brief(entries)} numbers; the limit is {MAX_LISTED_NUMBERS}{way_out}"
            )
        self._solver, self._version = ListingSolver(family, budget), version
        space = self._space = self._solver.space
        self._is_named, self._author = checker_knows(family), author
        self._given = self._take_basis(author) if author else None
        if self._is_named:
            instance: Json = {"family": family.name, "parameters": family.parameters}
        else:
            shape = {"rows": space.size, "columns": space.matrix.shape[1]}
            has_label = version >= 2 and (is_labelled(family) or is_built_in(family))
            label = {"label": label_json(family)} if has_label else {}
            rows = vectors_json(blocks.sparse_rows(space.matrix))
            instance = {"family": "matrix", "parameters": shape, **label, "matrix": rows}
        lattice = self._lattice = LatticeEvidence(space.matrix, space.reduction)
        self.draft = Draft(instance, lattice.claims, {"kind": "explicit", "lattice": lattice.section})

    def add_analysis(self) -> None:
        solver, draft = self._solver, self.draft
        has_c3 = self._space.size <= MAX_BASIS_POINTS
        solver.wanted = [*VALUES, "c2", "c4", *(("C5", "c3") if has_c3 else ())]
        analysis = analysis_of(solver, solver.wanted)
        draft.claims = analysis._values_json() | {"hermite": draft.claims["hermite"]}
        self._add_basis()
        self._add_symmetry()
        draft.evidence["c1"] = self._lattice.c1_section(
            analysis.c1.upper, analysis.c1.witness or {}, column_sums(self._space.matrix), self._space.size
        )
        self._add_c2()
        decoders = self._decoders()
        if has_c3:
            self._add_c3(decoders)
        else:
            way_out = " --evidence orbit proves them." if has_action(solver.family) else ""
            draft.notes.append(
                f"c3 and (C5) are left out: there are more than {MAX_BASIS_POINTS} points.{way_out}"
            )
        if "lattice_equality" in draft.claims:  # or else the basis is left out
            self._add_c4(analysis, decoders)

    @property
    def has_c4(self) -> bool:
        return self._solver.basis_space is not None

    def _take_basis(self, author: Author) -> tuple[int, list[Vector]] | None:
        """Make the author's basis that of c4, unless a claim would be lost. Gives m and their decoders."""
        proof, own, assertions = author.proof, self._solver.basis_space, Assertions(author.proof)
        if proof.basis is not None and self._space.dimension:
            theirs = blocks.transpose(assertions.basis)
            if not (own and own.matrix.shape == theirs.shape and blocks.equal(own.matrix, theirs)):
                if author.with_analysis and (own or self._is_named):
                    author.notes.append("The proof's basis is left out: the claims are for the family's own.")
                    return None
                self._solver.basis_space, self._is_named = assertions.basis_space, False
        if proof.decoders is None:
            return None
        if author.is_partial and author.local:
            return assertions.m, self._numbered(author.local.decoders.values())
        return assertions.m, blocks.sparse_rows(assertions.decoders)

    def _numbered(self, decoders: Iterable[Mapping[Any, int]]) -> list[Vector]:
        rows = {point: x for x, point in enumerate(self._solver.family.points())}
        return [{rows[point]: a for point, a in decoder.items()} for decoder in decoders]

    def _decoders(self) -> Decoders | None:
        """The shortest of the author's, the search's and a formula's. The author's may be wanted anyway."""
        solver, search, basis = self._solver, self._solver.c4_search, self._solver.basis_space
        if not (search and basis):
            return None
        upper: float = search.upper
        best, offers = search.best, [self._given]
        if self._given and self._author and not self._author.with_analysis:
            upper = inf
            self._author.notes.append("The upper end of c4 is that of the proof's own decoders.")
        elif not search.constant.exact and (self._is_named or not self._author):
            with suppress(LimitError):
                formula = by_formula(solver.family)
                offers.insert(0, formula and (formula[0], self._numbered(formula[1])))
        for m, given in filter(None, offers):
            norm = max(map(Norm.SUM.of, given))
            if norm <= upper and (vectors := translates(basis.matrix, solver.symmetry.generators, given)):
                signed = [{x: a if m > 0 else -a for x, a in vector.items()} for vector in vectors]
                best, upper = Decoders(abs(m), signed), norm
        return best

    def _by_lemma_2(self, decoders: Decoders, basis: Space) -> list[Vector]:
        """The vectors m·e_x − Σ φ_b(x) γ_b. They are independent if x avoids a basis of the γ_b's columns."""
        size = self._space.size
        gammas = blocks.from_sparse_rows(list(map(dict, decoders.vectors)), size)
        others = np.setdiff1d(np.arange(size), Space(blocks.transpose(gammas)).points)
        units = blocks.scale(blocks.identity(size)[others], decoders.m)
        return blocks.sparse_rows(blocks.subtract(units, blocks.multiply(basis.matrix[others], gammas)))

    def _claim(self, name: str, lower: int, upper: int) -> None:
        claim_bounds(self.draft, self._solver.family, name, lower, upper, self._solver.bounds(name))

    def _claim_minimum(self, name: str, upper: int | None = None) -> tuple[ShortBasis, Json]:
        """Claim c2 or c3. Returns the basis for the upper end, and the evidence for the lower."""
        bounds = self._solver.bounds(name, checkable=True)
        best = cast(ShortBasis, bounds.best_upper.proof)
        lower, evidence = lower_evidence(self._space, bounds, best.norm)
        self._claim(name, lower, upper or best.upper)
        return best, evidence

    def _add_basis(self) -> None:
        """A user's own basis goes in the file. The checker builds that of a product itself."""
        basis = self._solver.basis_space
        if basis is None or self._is_named:
            return
        rows = vectors_json(blocks.sparse_rows(basis.matrix))
        if basis.matrix.shape == self._space.matrix.shape and rows == self.draft.instance["matrix"]:
            return
        if self._version < 2:
            del self.draft.claims["lattice_equality"]
            self.draft.claims.pop("c4", None)
            self.draft.notes.append("c4 and the lattice equality are left out: version 1 holds no basis.")
        else:
            self.draft.instance["basis"] = rows
            self.draft.evidence["basis"] = LatticeEvidence(basis.matrix, basis.reduction).section

    def _add_symmetry(self) -> None:
        symmetry = self._solver.symmetry
        if symmetry.condition.status == "holds":
            self.draft.evidence["C2"] = {"symmetries": [image.tolist() for image in symmetry.generators]}
        elif points := symmetry.distinct_rows:
            functions = in_columns(self._space, *projector_coefficients(self._space, points))
            projections = [{"point": x, "function": f} for x, f in zip(points, functions, strict=True)]
            self.draft.evidence["C2"] = {"projections": projections}
        else:
            del self.draft.claims["conditions"]["C2"]
            condition = symmetry.condition
            why = (
                "only a graph search shows that it fails" if condition.status == "fails" else condition.reason
            )
            self.draft.notes.append(f"(C2) is left out: {why}.")

    def _add_c2(self) -> None:
        space, (best, evidence) = self._space, self._claim_minimum("c2")
        basis = list(best.basis)
        coefficients, _ = space.coefficients(blocks.transpose(blocks.from_sparse_rows(basis, space.size)))
        functions = in_columns(space, coefficients, space.denominator)
        self.draft.evidence["c2"] = {"basis": functions, "modulus": self._modulus(basis, None), **evidence}

    def _add_c3(self, decoders: Decoders | None) -> None:
        found, own, shorter = self._solver.bounds("c3", checkable=True), self._solver.basis_space, []
        if self._given and decoders and own and found.is_open:
            relations = self._by_lemma_2(decoders, own)
            if max(map(Norm.SUM.of, relations)) < found.best_upper.value:
                shorter = relations
        space = self._space
        best, evidence = self._claim_minimum("c3", max(map(Norm.SUM.of, shorter), default=None))
        basis = shorter or list(best.basis)
        # The first basis is a triangle with the m of the inverse on its diagonal.
        known = best.modulus or next(p for p in chain([2], large_primes()) if space.denominator % p)
        self.draft.evidence["c3"] = {
            "basis": vectors_json(basis),
            "modulus": self._modulus(basis, None if shorter else known),
            **evidence,
        }

    def _modulus(self, vectors: Sequence[Vector], known: int | None) -> int:
        """A prime modulo which the vectors are independent: 2 if possible, which is quickest to check."""
        if known and (known == 2 or len(vectors) * self._space.size > _MAX_RANK_TEST_ENTRIES):
            return known
        rows = blocks.from_sparse_rows(vectors, self._space.size)
        return next(p for p in chain([2, 3], large_primes()) if len(rank_profile(rows, p)) == len(vectors))

    def _add_c4(self, analysis: Analysis, decoders: Decoders | None) -> None:
        search, basis = self._solver.c4_search, self._solver.basis_space
        if search and basis and decoders:
            plain = ceil(search.least_m * search.proof.rate)
            lower, evidence = decoding_evidence(basis, search) if self._version >= 2 else (plain, {})
            vectors = list(map(dict, decoders.vectors))
            self._claim("c4", lower, max(map(Norm.SUM.of, vectors)))
            self.draft.evidence["c4"] = {
                "m": decimal(decoders.m),
                "decoders": vectors_json(vectors),
                "coefficients": vector_json(blocks.sparse_rows(np.transpose(search.proof.coefficients))[0]),
                **evidence,
            }
        elif not checker_knows(self._solver.family):
            self.draft.notes.append(f"There is no c4: {analysis.why_no_c4}.")
