"""A `HandProof` as matrices, and the exact check of each thing that it asserts."""

import operator
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Rational
from typing import Any

import numpy as np

from klp_exact._support.digits import brief, decimal
from klp_exact._support.lazy import check_listable
from klp_exact.conditions.routes.generic import ListingSolver
from klp_exact.conditions.space import Space
from klp_exact.conditions.witnesses import faults
from klp_exact.conditions.witnesses.given_vectors import exact_entry, shown
from klp_exact.errors import InputError
from klp_exact.families.base import check_family
from klp_exact.families.labels import basis_labels, function_text, label_text, point_text
from klp_exact.families.user_code.calling import check_arguments
from klp_exact.hand_proofs.proof import HandProof, UnstatedOne
from klp_exact.hand_proofs.steps import Refutation, Witness
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block
from klp_exact.search.budget import Budget
from klp_exact.search.vectors import Norm

_RELATION_BATCH_ENTRIES = 5_000_000


def _number(name: str, value: Any) -> Fraction:
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if hasattr(value, "__index__") and not isinstance(value, bool):
        return Fraction(operator.index(value))
    hint = "; divide with // or Fraction" if isinstance(value, float) else ""
    raise InputError(f"{name} must be an integer or a fraction, found {shown(value)}{hint}")


def _integers(entries: Iterable[tuple[Hashable, Any]], what: str) -> Iterator[tuple[Hashable, int]]:
    """The non-zero values, each beside its point."""
    for point, value in entries:
        if isinstance(value, Rational) and value.denominator != 1:
            raise Refutation(
                f"{what} is {shown(value)} at the point {point_text(point)}, which is not an integer",
                point=label_text(point),
            )
        if entry := exact_entry(value, what, point):
            yield point, entry


def checked_multiplier(m: int, least: int) -> Witness:
    """Some decoders have this m: it is a non-zero multiple of the basis's last invariant factor."""
    found = {"m": decimal(m), "least_m": decimal(least)}
    if m == 0 or m % least:
        reason = f"no decoders have m = {brief(m)}: m must be a non-zero multiple of {brief(least)}"
        raise Refutation(reason, **found)
    return found


class Stated:
    """What the proof states, with its types tested. Nothing is listed."""

    def __init__(self, proof: HandProof) -> None:
        check_family(proof.family)
        self.proof, self.family = proof, proof.family
        stated = {name: getattr(proof, name) for name in ("c1", "c1_divides", "c2", "c3", "c4")}
        self.claimed = {name: _number(name, value) for name, value in stated.items() if value is not None}
        m = _number("m", proof.m)
        if m.denominator != 1:
            raise InputError(f"m must be an integer, found {brief(m)}")
        self.m = int(m)
        if callable(proof.decoders):
            check_arguments(proof.decoders, "decoders", "the whole label")
        if not (proof.decoders is None or callable(proof.decoders) or isinstance(proof.decoders, Mapping)):
            raise InputError(
                f"decoders must be a function of a basis label, found a {type(proof.decoders).__name__}"
            )
        self.asserts_m = proof.decoders is not None or not isinstance(proof.m, UnstatedOne)
        self.asserts_basis = (
            proof.basis is not None or self.asserts_m or "c4" in self.claimed or not self.claimed
        )

    @cached_property
    def labels(self) -> Sequence[Hashable]:
        """The labels of the basis."""
        given = self.proof.basis
        if given is None:
            return basis_labels(self.family)
        if isinstance(given, str | bytes) or not isinstance(given, Iterable):
            raise InputError(f"basis must list labels or map labels to callables, found {shown(given)}")
        # Sets have no order of their own, and the first fault must be the same in every run.
        return sorted(given, key=label_text) if isinstance(given, set | frozenset) else list(given)

    def decoder_entries(self, a: Hashable) -> Iterator[tuple[Hashable, int]]:
        """The points of γ_a, as they are given, each with its non-zero weight."""
        given: Any = self.proof.decoders
        what = f"the decoder of {function_text(a)}"
        if isinstance(given, Mapping) and a not in given:
            reason = f"the function {function_text(a)} has no decoder"
            hint = "one for each orbit suffices only if the family has a group, as those of orbit() do"
            raise Refutation(f"{reason}; {hint}", decoder=label_text(a))
        gamma = given[a] if isinstance(given, Mapping) else given(a)
        if not isinstance(gamma, Mapping):
            raise InputError(f"{what} must be a mapping from point to integer, found {shown(gamma)}")
        return _integers(gamma.items(), what)

    def check_m_is_not_zero(self) -> None:
        if self.m == 0:
            raise Refutation("m is 0, and decoders need m ≠ 0", m="0")


class Assertions(Stated):
    """Each ``check_`` method returns what it found, or raises a `Refutation` in the user's own labels."""

    def __init__(self, proof: HandProof, seconds: float = 0.0) -> None:
        super().__init__(proof)
        # The assertions are about points, so X is listed. No formula is used to test a formula.
        self.solver = ListingSolver(self.family, Budget(seconds), wanted=self.claimed.keys())
        self.space = self.solver.space

    @cached_property
    def _points(self) -> list[Hashable]:
        return list(self.family.points())

    @cached_property
    def basis(self) -> Block:
        """The functions that are said to be a basis, as rows."""
        given, labels = self.proof.basis, self.labels
        if isinstance(given, Mapping):
            check_listable("the values of the basis", len(labels) * self.space.size)
            return blocks.from_sparse_rows([self._values(b, given[b]) for b in labels], self.space.size)
        own = self.family.basis_matrix()
        if given is None:
            return blocks.transpose(self.space.matrix if own is None else own)
        columns, known = self.space.matrix, list(self.family.functions())
        if own is not None:
            columns = blocks.stack([columns, own], axis=1)
            known += basis_labels(self.family)
        numbers = {label: a for a, label in reversed(list(enumerate(known)))}
        chosen = []
        for label in labels:
            try:
                chosen.append(numbers[label])
            except (KeyError, TypeError):
                example = f", such as {function_text(known[0])}" if known else ""
                raise InputError(
                    f"basis must list labels of the family's functions{example}, found {function_text(label)}"
                ) from None
        return blocks.transpose(blocks.compact(columns)[:, np.array(chosen, dtype=np.intp)])

    def _values(self, label: Hashable, function: Any) -> dict[int, int]:
        if not callable(function):
            raise InputError(f"basis[{function_text(label)}] must be callable, found {shown(function)}")
        check_arguments(function, f"basis[{function_text(label)}]", "the whole point")
        values = [function(point) for point in self._points]
        if {*map(type, values)} <= {int, bool}:
            return {x: int(value) for x, value in enumerate(values) if value}
        entries = _integers(zip(self._points, values, strict=True), f"the function {function_text(label)}")
        return {self._rows[point]: value for point, value in entries}

    @cached_property
    def _rows(self) -> dict[Hashable, int]:
        rows = {point: x for x, point in enumerate(self._points)}
        if len(rows) < len(self._points):
            raise InputError(f"the points of {self.family} must have distinct labels")
        return rows

    @cached_property
    def decoders(self) -> Block:
        """The decoders, as rows."""
        return blocks.from_sparse_rows([self._decoder(a) for a in self.labels], self.space.size)

    def _decoder(self, a: Hashable) -> dict[int, int]:
        what, vector = f"the decoder of {function_text(a)}", {}
        for point, value in self.decoder_entries(a):
            if point not in self._rows:
                raise Refutation(
                    f"{what} uses {point_text(point)}, which is not a point of X "
                    f"(the first point is {point_text(self._points[0])})",
                    decoder=label_text(a),
                    point=label_text(point),
                )
            vector[self._rows[point]] = value
        return vector

    def function_called(self, a: int) -> str:
        return f"the function {function_text(self.labels[a])}"

    def check_basis(self) -> Witness:
        """The functions lie in V, are independent, and span V."""
        rows, dimension = self.basis, self.space.dimension
        verdict = faults.in_space_verdict(self.family, self.space, rows, None, self.function_called)
        found = {"functions": rows.shape[0], "dim_V": dimension}
        if verdict.fault == "too_few":
            if rows.shape[0]:
                outside = (~Space(blocks.transpose(rows)).contains(self.space.matrix)).tolist()
            else:
                outside = (blocks.row_counts(blocks.transpose(self.space.matrix)) > 0).tolist()
            missed = self.family.functions()[outside.index(True)]
            raise Refutation(
                f"the function {function_text(missed)} is not in the span of the basis, which has "
                f"{rows.shape[0]} function(s) where dim V = {dimension}",
                function=label_text(missed),
                **found,
            )
        if not verdict:
            is_default = self.proof.basis is None and verdict.fault == "dependent"
            hint = "; name a basis with basis=" if is_default else ""
            raise Refutation(
                verdict.reason + hint, function=label_text(self.labels[verdict.index or 0]), **found
            )
        return found

    def check_decoding(self) -> Witness:
        """Σ_x γ_a(x) φ_b(x) = m·δ_ab, with m ≠ 0."""
        self.check_m_is_not_zero()
        names = faults.naming(self.labels)
        for fault in faults.wrong_pairing(self.decoders, blocks.transpose(self.basis), self.m, names):
            raise Refutation(
                fault.reason,
                decoder=label_text(self.labels[fault.index or 0]),
                function=label_text(self.labels[fault.values["function"]]),
                pairing=decimal(fault.values["pairing"]),
                expected=decimal(fault.values["expected"]),
            )
        return {"m": decimal(self.m), "decoders": len(self.labels)}

    @cached_property
    def basis_space(self) -> Space:
        return Space(blocks.transpose(self.basis))

    def check_multiplier(self) -> Witness:
        return checked_multiplier(self.m, max(self.basis_space.smith) if self.space.dimension else 1)

    def check_decoder_norms(self, bound: int) -> int:
        """Each ‖γ_a‖₁ is within the bound. Returns the largest."""
        names = faults.naming(self.labels)
        for fault in faults.too_long(
            self.family, self.decoders, Norm.SUM, bound, lambda a: f"the decoder of {names(a)}"
        ):
            raise Refutation(
                fault.reason,
                decoder=label_text(self.labels[fault.index or 0]),
                norm=decimal(fault.values["norm"]),
                claimed=decimal(bound),
            )
        return faults.largest_norm(self.decoders, Norm.SUM)

    def relations(self) -> Iterator[Block]:
        """Lemma 2's vectors m·e_x − Σ_b φ_b(x) γ_b, in batches. With true decoders they span V⊥."""
        size, values = self.space.size, blocks.transpose(self.basis)
        step = max(1, _RELATION_BATCH_ENTRIES // size)
        for start in range(0, size, step):
            points = np.arange(start, min(start + step, size))
            units = blocks.spread_columns(blocks.identity(len(points)), points, size)
            yield blocks.subtract(blocks.scale(units, self.m), blocks.multiply(values[points], self.decoders))
