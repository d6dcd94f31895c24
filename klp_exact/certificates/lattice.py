"""Evidence for the lattice that some rows span, and for the order of their mean modulo it."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

from klp_exact._support.digits import decimal
from klp_exact.certificates.encoding import Json, combination_of_full_order, function_json, vectors_json
from klp_exact.conditions.results import vector_json
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block, Indices
from klp_exact.linalg.forms import hermite_block, smith_blocks
from klp_exact.linalg.reduction import Reduction
from klp_exact.linalg.solving import solve_rows


class LatticeEvidence:
    """``section`` proves ``claims``. Its combinations use only the rows ``usable``, if those are given."""

    def __init__(self, rows: Block, reduction: Reduction, usable: Indices | None = None) -> None:
        hermite = hermite_block(rows, reduction)
        D, U, V = smith_blocks(blocks.compact(hermite))
        self._factors: list[int] = D.diagonal().tolist()
        self._duals = V[:, : reduction.rank]
        if usable is not None:
            # The other rows count as zero, so that the rows keep their numbers.
            placing = blocks.transpose(blocks.identity(rows.shape[0])[usable])
            rows = blocks.multiply(placing, rows[usable])
        combinations = self._combinations = solve_rows(rows, blocks.multiply(U, hermite), reduction)
        self.section: Json = {
            "factors": list(map(decimal, self._factors)),
            "combinations": vectors_json(blocks.sparse_rows(combinations)),
            "duals": vectors_json(blocks.sparse_rows(blocks.transpose(self._duals))),
        }
        self.claims: Json = {
            "dim_V": str(reduction.rank),
            "smith": {decimal(factor): str(times) for factor, times in Counter(self._factors).items()},
            "hermite": vectors_json(blocks.sparse_rows(hermite)),
        }

    def combination(self, target: Block) -> dict[int, int]:
        """Weights on the rows that add up to a vector of the lattice. The duals give its coordinates."""
        pairings = blocks.sparse_rows(blocks.multiply(target, self._duals))[0]
        coordinates = {i: value // self._factors[i] for i, value in pairings.items()}
        weights = blocks.from_sparse_rows([coordinates], len(self._factors))
        return blocks.sparse_rows(blocks.multiply(weights, self._combinations))[0]

    def c1_section(self, c1: int, combination: Mapping[int, int], sums: Block, count: int) -> Json:
        """``combination`` gives c1 times the mean sums/count, and a function of full order at it bars less.

        Each dual vector over its factor is integral on the lattice, and a sum of them has full order.
        """
        factors = self._factors
        pairings = blocks.dense(blocks.multiply(sums, self._duals))[0].tolist()
        means = [Fraction(value, d * count) for value, d in zip(pairings, factors, strict=True)]
        denominator = max(factors, default=1)
        weights = {i: k * (denominator // factors[i]) for i, k in combination_of_full_order(means).items()}
        function = blocks.multiply(
            blocks.from_sparse_rows([weights], len(factors)), blocks.transpose(self._duals)
        )
        functional = function_json(blocks.sparse_rows(function)[0], denominator)
        return {"multiple": decimal(c1), "combination": vector_json(combination), "functional": functional}
