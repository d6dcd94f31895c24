"""Lattices, kernels and integer solutions. A set of vectors is always the rows of a matrix."""

from __future__ import annotations

import reprlib
from functools import cached_property
from math import prod
from typing import Literal

import numpy as np
from flint import fmpz_mat
from scipy import sparse

from klp_exact.errors import InputError, LimitError
from klp_exact.linalg import blocks
from klp_exact.linalg.blocks import Block
from klp_exact.linalg.forms import hermite_block
from klp_exact.linalg.hermite import saturation
from klp_exact.linalg.kernels import fitted_to_words, left_kernel, solve_row
from klp_exact.linalg.matrices import MatrixLike, VectorLike, as_block, as_scaled_vector
from klp_exact.linalg.reduction import Reduction
from klp_exact.linalg.solving import first_rows

Side = Literal["right", "left"]


def _acting_on_rows(matrix: MatrixLike, side: Side) -> Block:
    """The matrix A for ``"right"``, and its transpose for ``"left"``."""
    if side not in ("right", "left"):
        raise InputError(f"side must be 'right' or 'left', found {reprlib.repr(side)}")
    block = as_block(matrix)
    return block if side == "right" else blocks.transpose(block)


def integer_kernel(matrix: MatrixLike, *, side: Side = "right") -> fmpz_mat:
    """A basis, as rows, of all integer x with matrix·x = 0, or with x·matrix = 0 for ``side="left"``.

    For a matrix of points × functions, the left kernel is a lattice basis of V⊥.

    >>> [0, 1, -1] in Lattice(integer_kernel([[2, 1, 1]]))
    True
    """
    rows = blocks.transpose(_acting_on_rows(matrix, side))
    most_rank = len(np.unique(rows.indices)) if blocks.is_sparse(rows) else rows.shape[1]
    blocks.check_dense_size(max(0, rows.shape[0] - most_rank), rows.shape[0])
    return blocks.to_flint(left_kernel(rows))


def sparse_integer_kernel(matrix: MatrixLike, *, side: Side = "right") -> sparse.csr_array:
    """The basis of `integer_kernel` as a scipy ``csr_array`` of int64.

    A basis with an entry of 2^62 or more is replaced by a shorter one; LimitError if none is found that fits.

    >>> sparse_integer_kernel([[1], [1], [1]], side="left").nnz
    4
    """
    basis = fitted_to_words(left_kernel(blocks.transpose(_acting_on_rows(matrix, side))))
    if basis.dtype == object:
        raise LimitError(
            f"the basis has an entry of {blocks.largest(basis).bit_length()} bits, and a sparse matrix holds "
            "at most 62; integer_kernel gives it as a dense matrix"
        )
    return sparse.csr_array(blocks.to_sparse(basis).sorted_indices())


def column_space_basis(matrix: MatrixLike) -> fmpz_mat:
    """Columns of the matrix that are a basis of its column space over the rationals, as rows.

    For a matrix of points × functions, this is an integer basis of V.

    >>> column_space_basis([[1, 2], [3, 6]]).tolist()
    [[1, 3]]
    """
    block = as_block(matrix)
    return blocks.to_flint(blocks.transpose(block[:, np.sort(Reduction(block).pivot_columns())]))


def integer_solve(matrix: MatrixLike, vector: VectorLike, *, side: Side = "right") -> tuple[int, ...] | None:
    """An integer x with matrix·x = vector, or x·matrix = vector for ``side="left"``; None if there is none.

    >>> integer_solve([[2, 0], [0, 3]], [4, 9]), integer_solve([[2, 0], [0, 3]], [1, 0])
    ((2, 3), None)
    """
    rows = blocks.transpose(_acting_on_rows(matrix, side))
    target, denominator = as_scaled_vector(vector, rows.shape[1])
    solution = solve_row(rows, target) if denominator == 1 else None
    return None if solution is None else tuple(blocks.dense(solution)[0].tolist())


class Lattice:
    """The integer combinations of the rows of a matrix. ``in``, ``==`` and ``<=`` work as for sets.

    >>> from fractions import Fraction
    >>> L = Lattice([[2, 0], [1, 3]])
    >>> [3, 3] in L, L.order([Fraction(1, 2), 1]), L.index_in(L.saturation())
    (True, 12, 6)
    """

    def __init__(self, generators: MatrixLike) -> None:
        self._generators = as_block(generators, "generators").copy()

    @cached_property
    def _reduction(self) -> Reduction:
        return Reduction(self._generators)

    @property
    def rank(self) -> int:
        return self._reduction.rank

    @property
    def ambient_dimension(self) -> int:
        return int(self._generators.shape[1])

    def basis(self) -> fmpz_mat:
        """The basis in Hermite form."""
        return blocks.to_flint(hermite_block(self._generators, self._reduction))

    def saturation(self) -> Lattice:
        """All integer vectors in the rational span."""
        if self.rank == self.ambient_dimension:
            return Lattice(blocks.identity(self.rank))
        if not self._reduction.is_mostly_core:
            return Lattice(self._reduction.saturation())
        # Independent generators have far shorter entries than a Hermite form.
        rows = first_rows(self._generators, self.rank)
        return Lattice(saturation(blocks.dense(self._generators[rows])))

    def order(self, vector: VectorLike) -> int | None:
        """The least k ≥ 1 with k·vector in the lattice, or None for a vector outside the rational span."""
        return self._reduction.order(*as_scaled_vector(vector, self.ambient_dimension))

    def index_in(self, other: Lattice) -> int | None:
        """The number of cosets in a lattice that contains this one, or None if it is infinite."""
        if not isinstance(other, Lattice):
            raise InputError(f"other must be a Lattice, found a value of type {type(other).__name__}")
        if not self <= other:
            raise InputError("the index needs a sublattice, but a generator lies outside the other lattice")
        return (
            self._index_in_saturation() // other._index_in_saturation() if self.rank == other.rank else None
        )

    def _index_in_saturation(self) -> int:
        return int(prod(factor**times for factor, times in self._reduction.smith().items()))

    def __contains__(self, vector: VectorLike) -> bool:
        return self.order(vector) == 1

    def __le__(self, other: Lattice) -> bool:
        if not isinstance(other, Lattice):
            return NotImplemented
        same_space = self.ambient_dimension == other.ambient_dimension
        return same_space and bool(other._reduction.contains(self._generators).all())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Lattice):
            return NotImplemented
        return self._invariants() == other._invariants() and self <= other

    def __hash__(self) -> int:
        return hash(self._invariants())

    def _invariants(self) -> tuple[int, int, int]:
        """A sublattice that shares these is the whole lattice."""
        return self.ambient_dimension, self.rank, self._index_in_saturation()

    def __repr__(self) -> str:
        return f"<Lattice of rank {self.rank} in Z^{self.ambient_dimension}>"
