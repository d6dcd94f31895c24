"""The constants straight from their definitions, on sympy and by listing vectors. For tiny matrices only."""

import itertools
from functools import cache

import numpy as np
import sympy
from sympy.matrices.normalforms import smith_normal_form
from sympy.polys.matrices import DomainMatrix


def rank(rows):
    rows = [[int(entry) for entry in row] for row in rows]
    return DomainMatrix.from_list(rows, sympy.ZZ).rank() if rows and rows[0] else 0


@cache
def sphere(length, norm):
    """Every integer vector of this length and ℓ1 norm."""
    if length == 1:
        return np.array(sorted({norm, -norm}))[:, None]
    parts = [(first, sphere(length - 1, norm - abs(first))) for first in range(-norm, norm + 1)]
    return np.vstack([np.insert(rest, 0, first, axis=1) for first, rest in parts])


def _covolume(matrix):
    form = smith_normal_form(sympy.Matrix(matrix))
    return abs(sympy.prod(entry for entry in form.diagonal() if entry))


def c1(matrix):
    """The least k for which adding the row k·mean leaves the lattice as it is."""
    sums, size = np.sum(matrix, axis=0), len(matrix)
    whole = (k for k in itertools.count(1) if not (k * sums % size).any())
    return next(k for k in whole if _covolume([*matrix, list(k * sums // size)]) == _covolume(matrix))


def c2(matrix, at_most):
    perp = [
        vector * sympy.lcm([entry.q for entry in vector]) for vector in sympy.Matrix(matrix).T.nullspace()
    ]
    perp = np.array([list(vector) for vector in perp], dtype=np.int64).reshape(-1, len(matrix))
    for bound in range(1, at_most + 1):
        box = np.indices([2 * bound + 1] * len(matrix)).reshape(len(matrix), -1).T - bound
        inside = box[~(box @ perp.T).any(axis=1)]
        if rank(inside.T @ inside) == rank(matrix):
            return bound
    return None


def c3(matrix, at_most):
    gram = np.zeros((len(matrix), len(matrix)), dtype=np.int64)
    for norm in range(at_most + 1):
        vectors = sphere(len(matrix), norm)
        inside = vectors[~(vectors @ np.array(matrix)).any(axis=1)]
        gram += inside.T @ inside
        if rank(gram) == len(matrix) - rank(matrix):
            return norm
    return None


def c4(matrix, at_most):
    multiples = [set() for _ in matrix[0]]
    for norm in range(1, at_most + 1):
        values = sphere(len(matrix), norm) @ np.array(matrix)
        values = values[np.count_nonzero(values, axis=1) == 1]
        for a, found in enumerate(multiples):
            found.update(values[values[:, a] > 0, a].tolist())
        if set.intersection(*multiples):
            return norm
    return None


def as_rows(vectors, length):
    """Sparse witnesses as a matrix of Python ints."""
    rows = np.zeros((len(vectors), length), dtype=object)
    for row, vector in zip(rows, vectors, strict=True):
        row[list(vector)] = list(vector.values())
    return rows
