"""A `HandProof` without a list of X: one decoder for each orbit of labels is checked on its support alone.

The translates of these decoders decode every function, so the functions are independent. For each point x,
m·e_x − Σ_b φ_b(x) γ_b lies in V⊥, and these vectors span it, which bounds c3. The lattice of the rows holds m
times each unit vector, so it holds N times the mean row whenever m divides each entry of that.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from math import gcd, lcm
from typing import Any

from klp_exact._support.digits import brief, decimal
from klp_exact._support.size_limits import check_entries
from klp_exact.conditions.results import Condition, Constant
from klp_exact.conditions.routes.base import FORMULAS, Solver
from klp_exact.conditions.solver import Method, solver_for
from klp_exact.conditions.witnesses.local_decoders import LocalDecoders
from klp_exact.errors import InputError, LimitError
from klp_exact.families.base import Family, has_proven_forms, is_built_in
from klp_exact.families.labels import function_text, label_text, point_text
from klp_exact.families.locality import Locality
from klp_exact.families.products.product import as_product
from klp_exact.groups.rows import RowTable
from klp_exact.hand_proofs.assertions import Stated, checked_multiplier
from klp_exact.hand_proofs.result import InstanceCheck
from klp_exact.hand_proofs.run import Facts, Run
from klp_exact.hand_proofs.steps import Refutation, Witness
from klp_exact.hand_proofs.tally import Undecided
from klp_exact.search.budget import Budget

_LONGEST_LABEL = 1000


def check_locally(stated: Stated, locality: Locality) -> LocalDecoders:
    """Raises a `Refutation` in the user's own labels, unless each orbit has a true decoder."""
    stated.check_m_is_not_zero()
    given, m = stated.proof.decoders, stated.m
    decoders = {
        a: _checked(stated, locality, a) for a in (given if isinstance(given, Mapping) else locality.means)
    }
    covered = set(map(locality.representative, decoders))
    for a in locality.means:
        if a not in covered:
            raise Refutation(
                f"the function {function_text(a)} has no decoder, nor has any that a symmetry of the basis "
                "takes it to",
                decoder=label_text(a),
            )
    c4 = max((sum(map(abs, gamma.values())) for gamma in decoders.values()), default=0)
    multiple = (
        None if locality.count is None else lcm(*((mean / m).denominator for mean in locality.means.values()))
    )
    if multiple and is_built_in(stated.family):
        multiple = gcd(multiple, stated.family.size)
    c3 = abs(m) + c4 * locality.row_norm
    return LocalDecoders(m, decoders, locality.chosen, locality.count, multiple, locality.height, c3, c4)


def _checked(stated: Stated, locality: Locality, a: Hashable) -> dict[Hashable, int]:
    what, entries = f"the decoder of {function_text(a)}", list(stated.decoder_entries(a))
    gamma, pairings = Counter[Hashable](), Counter[Hashable]()
    for given, weight in entries:
        if (point := locality.member(given)) is None:
            raise Refutation(
                f"{what} uses {point_text(given)}, which is not a point of X",
                decoder=label_text(a),
                point=label_text(given),
            )
        gamma[point] += weight
        row = locality.row(point)
        check_entries(f"the rows of {what}", len(entries) * len(row))
        for b, value in row.items():
            pairings[b] += weight * value
    example = function_text(next(iter(locality.means), None))
    hint = "" if a in pairings else f"; no point of it has that label (a label looks like {example})"
    pairings[a] -= stated.m
    if wrong := [b for b, excess in pairings.items() if excess]:
        b, expected = (a, stated.m) if pairings[a] else (min(wrong, key=label_text), 0)
        found = pairings[b] + expected
        # Subspaces often differ only in the middle, which a short form leaves out.
        culprit = label_text(b) if len(label_text(b)) <= _LONGEST_LABEL else function_text(b)
        raise Refutation(
            f"{what} pairs with the function {culprit} to {brief(found)}, not {brief(expected)}{hint}",
            decoder=label_text(a),
            function=label_text(b),
            pairing=decimal(found),
            expected=decimal(expected),
        )
    return {point: weight for point, weight in gamma.items() if weight}


class LocalRun(Run):
    """What the decoders leave open goes to formulas, and then to a route. With none, ``locality`` is None."""

    def __init__(self, stated: Stated, locality: Locality | None, method: Method, seconds: float) -> None:
        super().__init__(stated)
        self._locality, self._method = locality, method
        self._solver = cache(partial(solver_for, self._family, budget=Budget(seconds), wanted=()))
        self._found: LocalDecoders | None = None
        self._assumptions: dict[str, None] = {}
        if method != "auto":
            self._solver(method)  # A route that the family does not have is refused, needed or not.

    def check(self, parameters: Mapping[str, Any]) -> InstanceCheck:
        return replace(super().check(parameters), assumptions=tuple(self._assumptions), local=self._local)

    @property
    def _local(self) -> LocalDecoders | None:
        return self._found if self._holds("basis") else None

    @cached_property
    def _formulas(self) -> Solver | None:
        if self._method == "auto" and has_proven_forms(self._family):
            with suppress(InputError, LimitError):
                return self._solver("structured")
        return self._solver("structured") if self._method == "structured" else None

    def _solvers(self, *, may_search: bool = True) -> Iterator[Solver]:
        """The routes to ask, cheapest first."""
        if self._formulas:
            if self._formulas.source == "given":
                self._assumptions[f"{FORMULAS['given']}, is right"] = None
            yield self._formulas
        # Once a step is refuted the verdict is settled, so nobody should wait for a search.
        if self._method != "structured" and may_search and not self._is_refuted:
            yield self._solver(self._method, use_formulas=False)

    def _exact(self, name: str) -> Any:
        """dim V, the Smith form or c1, from the first route that has it."""
        reason = f"no formula gives {name}, and no route was tried"
        for solver in self._solvers():
            try:
                return getattr(solver, name)
            except LimitError as error:
                reason = str(error)
        raise Undecided(reason)

    def _check_basis_and_decoders(self) -> None:
        if self._locality:
            self._step("decoding", partial(self._check_decoding, self._locality))
            self._step("basis", partial(self._check_span, self._locality), "decoding")
        elif self._stated.asserts_basis:
            self._step("basis", self._check_independence)
            if self._stated.asserts_m:
                self._step(
                    "m", lambda: checked_multiplier(self._stated.m, max(self._exact("smith"))), "basis"
                )

    def _check_decoding(self, locality: Locality) -> Witness:
        found = self._found = check_locally(self._stated, locality)
        if locality.unproven:
            self._assumptions[f"{locality.unproven} point(s) of the decoders are images of the row"] = None
        if locality.count is None:
            self._assumptions["the generators permute a finite set of labels"] = None
            labels = ", ".join(map(function_text, found.decoders))
            self._assumptions[f"every orbit of labels holds one of those with a decoder: {labels}"] = None
        return {"m": decimal(found.m), "decoders": len(found.decoders), "the_others": "are translates"}

    def _check_span(self, locality: Locality) -> Witness:
        """The decoders have shown that the functions are independent."""
        count = locality.count
        if locality.chosen is not None and (dimension := self._exact("dim_V")) != count:
            reason = f"the basis has {count} function(s) where dim V = {brief(dimension)}"
            raise Refutation(reason, functions=count, dim_V=dimension)
        return {"functions": count and decimal(count), "dim_V": count and decimal(count)}

    def _check_independence(self) -> Witness:
        dimension, product = self._exact("dim_V"), as_product(self._family)
        count = product._complex.completions((), 0) if product else self._family.function_count
        found = {"functions": decimal(count), "dim_V": decimal(dimension)}
        if count != dimension:
            reason = f"the {brief(count)} functions are dependent, as dim V = {brief(dimension)}"
            raise Refutation(f"{reason}; name a basis with basis=", **found)
        return found

    def _c1_between(self) -> tuple[int, int]:
        """A divisor of c1, and a multiple or 0. The rows are whole, so c1 times the mean row is too."""
        locality, local = self._locality, self._local
        divisor = lcm(*(mean.denominator for mean in locality.means.values())) if locality else 1
        multiple = (local and local.c1_multiple) or 0
        if self._formulas and self._formulas.source != "given":
            ends = self._formulas.bounds("c1").interval
            return lcm(divisor, ends[0]), gcd(multiple, ends[1])
        return divisor, multiple

    def _c1(self) -> int:
        divisor, multiple = self._c1_between()
        return divisor if divisor == multiple else int(self._exact("c1"))

    def _check_c1(self) -> Witness:
        try:
            return super()._check_c1()
        except (Undecided, LimitError):
            self._check_multiple("c1")
            claimed, multiple = self._claimed["c1"], self._c1_between()[1]
            if multiple % claimed:
                reason = f"the divisibility constant divides {brief(multiple)}, and {brief(claimed)} does not"
                raise Refutation(reason, multiple=decimal(multiple), claimed=decimal(claimed)) from None
            raise

    def _check_c1_divides(self) -> Witness:
        claimed, multiple = self._claimed["c1_divides"], self._c1_between()[1]
        if multiple and claimed > 0 and claimed % multiple == 0:
            return {"multiple": decimal(multiple), "claimed": decimal(claimed)}
        self._check_multiple("c1_divides")
        return super()._check_c1_divides()

    def _check_multiple(self, name: str) -> None:
        claimed, divisor = self._claimed[name], self._c1_between()[0]
        if claimed <= 0 or claimed % divisor:
            reason = f"c1 is a positive multiple of {brief(divisor)}, and {brief(claimed)} is not"
            raise Refutation(reason, divisor=decimal(divisor), claimed=decimal(claimed))

    def _reached(self, name: str) -> int | None:
        if (local := self._local) is None:
            return None
        for a, gamma in local.decoders.items() if name == "c4" else ():
            if (norm := sum(map(abs, gamma.values()))) > (claimed := self._claimed[name]):
                raise Refutation(
                    f"the decoder of {function_text(a)} has ℓ1 norm {brief(norm)}, "
                    f"above the bound {brief(claimed)}",
                    decoder=label_text(a),
                    norm=decimal(norm),
                    claimed=decimal(claimed),
                )
        return int(getattr(local, name))

    def _least(self, name: str, reached: int | None) -> Constant[None]:
        claimed, lower, upper = self._claimed[name], int(name != "c3"), reached
        reason = f"nothing that was computed bounds {name}"
        # A route's c4 may be that of another basis than the decoders'.
        is_comparable = name != "c4" or not self._locality or is_built_in(self._family)
        with suppress(LimitError):
            for solver in self._solvers(may_search=upper is None or claimed < upper) if is_comparable else ():
                try:
                    bounds = solver.bounds(name)
                except LimitError as error:
                    reason = str(error)
                    continue
                lower = max([lower, *(bound.value for bound in bounds.lower)])
                if bounds.upper and (upper is None or bounds.best_upper.value < upper):
                    upper = bounds.best_upper.value
                if claimed < lower or (upper is not None and upper <= claimed):
                    break
        if upper is None:
            raise Undecided(reason)
        return Constant(lower, upper)

    def _stand_ins(self) -> dict[str, int]:
        if self._assumptions:
            raise Undecided("the check rests on assumptions")
        if (local := self._local) and local.c1_multiple:
            return {"c1": local.c1_multiple, "c2": local.c2, "c3": local.c3, "c4": local.c4}
        return {}

    def _facts(self) -> Facts:
        local = self._local
        dimension = (local and local.dim_V) or self._exact("dim_V")
        if local and self._locality:
            # The average of a function's translates is the constant equal to its mean.
            constants = Condition("holds" if any(self._locality.means.values()) else "fails", "the means")
            conditions = {"C1": constants, "C2": Condition("holds", "the rows are one orbit")}
            height = local.c2
        else:
            solver = next(self._solvers())
            conditions, height = {name: solver.condition(name) for name in ("C1", "C2")}, solver.basis_height
        return Facts(dimension, _proven_size(self._family, dimension), conditions, height)


def _proven_size(family: Family, dimension: int) -> int | None:
    """|X|, or None if it is only proven to be above dim V."""
    if family._is_small() or (family._known_size and not family._is_size_asserted()):
        return family.size
    # Only an orbit gets here, and few of its rows are needed to tell whether V⊥ is 0.
    rows = RowTable(*family._row_and_generators(), family.function_count)
    return len(family.points()) if rows.listed(dimension) else None
