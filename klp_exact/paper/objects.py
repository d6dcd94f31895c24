"""The paper's objects, built from its definitions and from none of our closed forms.

Symbols are the paper's 1, ..., q. A map from a set of coordinates is a tuple of length nr with 0 outside its
domain. Every ingredient is an attribute or a method, so that a subclass can get one wrong on purpose.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import combinations, product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sympy import Integer

from klp_exact.families.explicit import MatrixFamily
from klp_exact.hand_proofs import HandProof
from klp_exact.hand_proofs.assertions import Assertions
from klp_exact.hand_proofs.steps import Refutation
from klp_exact.linalg import Lattice, rank
from klp_exact.paper.formulas import Expression, Formulas

Domain: TypeAlias = tuple[int, ...]
Map: TypeAlias = tuple[int, ...]
Array: TypeAlias = NDArray[Any]
Sparse: TypeAlias = Any


def domain(a: Map) -> Domain:
    return tuple(i for i, symbol in enumerate(a) if symbol)


def as_sparse(matrix: Array) -> Sparse:
    """In 64 bits. Entries are 0 or ±1 and sides are below 2^16, so no product of three can overflow."""
    return sparse.csr_array(matrix).astype(np.int64)


class PaperObjects:
    """X, S, F, S′, F′, φ, ⪯, x^b, γ and the constants that the paper claims."""

    example: Sequence[Sequence[int]] = ((0, 0, 0, 0), (0, 1, 1, 1), (1, 0, 1, 0), (1, 1, 0, 1))

    def __init__(self, q: int, n: int, r: int, t: int, formulas: Formulas | None = None) -> None:
        self.q, self.n, self.r, self.t = q, n, r, t
        self.formulas = formulas or Formulas()
        self.parameters = {"q": q, "n": n, "r": r, "t": t}

    def value(self, formula: Expression) -> int:
        """A formula's value on this instance."""
        known = {**self.parameters, "|S|": len(set(self.S)), "|F|": len(self.F)}
        return int(formula.xreplace({symbol: Integer(known[symbol.name]) for symbol in formula.free_symbols}))

    @cached_property
    def c1(self) -> int:
        return self.value(self.formulas.c1)

    @cached_property
    def c2(self) -> int:
        return self.value(self.formulas.c2)

    @cached_property
    def c3(self) -> int:
        return self.value(self.formulas.c3)

    @cached_property
    def c4(self) -> int:
        return self.value(self.formulas.c4)

    @cached_property
    def X(self) -> Array:
        return self.table(self.maps(tuple(range(self.n * self.r)), self.q))

    @cached_property
    def depths(self) -> list[tuple[int, ...]]:
        """The tuples (t_1, ..., t_n)."""
        return [ts for ts in product(range(self.r + 1), repeat=self.n) if sum(ts) == self.t]

    @cached_property
    def S(self) -> list[Domain]:
        return sorted(
            tuple(block * self.r + i for block, depth in enumerate(ts) for i in range(depth))
            for ts in self.depths
        )

    @cached_property
    def S_prime(self) -> list[Domain]:
        subsets = {T for S in self.S for size in range(len(S) + 1) for T in combinations(S, size)}
        return sorted(subsets, key=lambda T: (len(T), T))

    @cached_property
    def F(self) -> list[Map]:
        return [a for S in self.S for a in self.maps(S, self.q)]

    @cached_property
    def F_prime(self) -> list[Map]:
        return [b for T in self.S_prime for b in self.maps(T, self.q - 1)]

    def maps(self, T: Domain, top: int) -> list[Map]:
        """All maps T → [top], in lexicographic order."""
        return list(product(*(range(1, top + 1) if i in T else (0,) for i in range(self.n * self.r))))

    def table(self, maps: Sequence[Map]) -> Array:
        return np.array(maps, dtype=np.int16).reshape(len(maps), self.n * self.r)

    def position(self, points: Array) -> Array:
        """Where each row stands in X."""
        return np.asarray(np.ravel_multi_index(tuple(points.T - 1), (self.q,) * (self.n * self.r)))

    def phi(self, maps: Array) -> Array:
        """φ_a(x), with a row for each x and a column for each a."""
        return extends(self.X, maps).astype(np.int8)

    def precedes(self, maps: Array) -> Array:
        """Entry (a, b) says whether a ⪯ b."""
        return extends(maps, maps).T

    def padded(self, maps: Array) -> Array:
        """The points x^b."""
        return np.where(maps == 0, self.q, maps)

    def sign(self, gap: Array) -> Array:
        """γ_b(x^c), for c ⪯ b with ``gap`` fewer coordinates."""
        return np.asarray((-1) ** gap)

    def translated(self, x: Array) -> Array:
        """The points π_x(b), for all b."""
        return np.asarray((self.X + x - 1) % self.q + 1)

    @cached_property
    def phi_F(self) -> Array:
        return self.phi(self.table(self.F))

    @cached_property
    def phi_F_prime(self) -> Array:
        return self.phi(self.table(self.F_prime))

    @cached_property
    def order(self) -> Array:
        return self.precedes(self.table(self.F_prime))

    @cached_property
    def sizes(self) -> Array:
        """|T| for each b in F′."""
        return np.asarray(np.count_nonzero(self.table(self.F_prime), axis=1))

    @cached_property
    def padded_positions(self) -> Array:
        return self.position(self.padded(self.table(self.F_prime)))

    @cached_property
    def gamma(self) -> Array:
        """γ_b(x), with a row for each x and a column for each b."""
        gamma = np.zeros((len(self.X), len(self.F_prime)), dtype=np.int64)
        c, b = np.nonzero(self.order)
        gamma[self.padded_positions[c], b] = self.sign(np.abs(self.sizes[b] - self.sizes[c]))
        return gamma

    @cached_property
    def decoded(self) -> Array:
        """Entry (a, b) is Σ_x γ_b(x) φ_a(x)."""
        return np.asarray((as_sparse(self.phi_F_prime.T) @ as_sparse(self.gamma)).toarray())

    def hand_proof(self) -> HandProof:
        """Lemmas 3 and 4, with the constants that the paper draws from them."""
        X = list(map(tuple, self.X.tolist()))

        def function(values: Array) -> Callable[[Map], int]:
            table: dict[Map, int] = dict(zip(X, values.tolist(), strict=True))
            return lambda x: table[x]

        basis = dict(zip(self.F_prime, map(function, self.phi_F_prime.T), strict=True))
        gamma = zip(self.F_prime, self.gamma.T, strict=True)
        decoders = {b: {X[x]: int(values[x]) for x in np.flatnonzero(values)} for b, values in gamma}
        family = MatrixFamily(as_sparse(self.phi_F), points=X, functions=self.F)
        return HandProof(
            family, basis=basis, decoders=decoders, c1=self.c1, c2=self.c2, c3=self.c3, c4=self.c4
        )

    @cached_property
    def assertions(self) -> Assertions:
        """The checks that `klp proof` makes of any `HandProof`."""
        return Assertions(self.hand_proof())

    @cached_property
    def lattice_F_prime(self) -> Lattice:
        return Lattice(as_sparse(self.phi_F_prime))

    @property
    def dim_V(self) -> int:
        return self.assertions.space.dimension

    def rank_with_V(self, functions: Array) -> int:
        """The dimension of the span of V and these columns."""
        return rank(as_sparse(np.hstack([self.phi_F, functions])))


def extends(larger: Array, smaller: Array) -> Array:
    """Entry (i, j) says whether ``larger[i]`` agrees with ``smaller[j]`` on the latter's whole domain."""
    agree = np.ones((len(larger), len(smaller)), dtype=bool)
    for values, wanted in zip(larger.T.copy(), smaller.T.copy(), strict=True):
        if wanted.any():
            agree &= (values[:, None] == wanted) | (wanted == 0)
    return agree


def require_equal(left: Array, right: Any, claim: str, **axes: Sequence[Map] | Array) -> None:
    """Compare entry by entry. ``axes`` names the maps that index each axis, for the witness."""
    differs = left != right
    if differs.any():
        at = tuple(np.argwhere(differs)[0])
        where = {name: written(maps[i]) for (name, maps), i in zip(axes.items(), at, strict=True)}
        expected = np.broadcast_to(right, left.shape)[at]
        raise Refutation(claim, **where, left=int(left[at]), right=int(expected))


def written(a: Map | Array) -> list[list[int]]:
    """A map as [coordinate, symbol] pairs, both counted from 1 as in the paper."""
    return [[i, int(symbol)] for i, symbol in enumerate(a, 1) if symbol]
