"""One task on one matrix with one Python library, for compare.py: python tools.py TOOL TASK MATRIX ANSWER

It prints a line when the matrix is loaded, and then the least processor time of a few runs.
"""

import json
import os
import pickle
import sys
import time
from fractions import Fraction
from math import lcm
from pathlib import Path

import numpy as np
from matrices import filled_in
from scipy import sparse

#: A larger Hermite form can take gigabytes as text, so it is timed but not compared.
MOST_WRITTEN_ENTRIES = 15_000_000


def mean(matrix):
    return [Fraction(int(total), matrix.shape[0]) for total in np.ones(matrix.shape[0], dtype=int) @ matrix]


def order_in_hermite_basis(rows, vector):
    order = 1
    for row in rows:
        pivot = next((j for j, entry in enumerate(row) if entry), None)
        if pivot is not None:
            coordinate = vector[pivot] / int(row[pivot])
            vector = [a - coordinate * int(b) if b else a for a, b in zip(vector, row, strict=True)]
            order = lcm(order, coordinate.denominator)
    return order


def ours(matrix):
    from klp_exact import linalg

    given = matrix if 2 * (matrix != 0).sum() < np.prod(matrix.shape) else filled_in(matrix)
    kernel = linalg.sparse_integer_kernel if sparse.issparse(given) else linalg.integer_kernel
    return {
        "smith": lambda: linalg.smith_form(given).invariant_factors,
        "hermite": lambda: linalg.hermite_form(given),
        "c1": lambda: linalg.Lattice(given).order(mean(given)),
        "rank": lambda: linalg.rank(given),
        "transform": lambda: linalg.hermite_form_with_transform(given)[0],
        "kernel": lambda: kernel(given, side="left"),
    }


def flint(matrix):
    from flint import fmpz_mat

    given = fmpz_mat(filled_in(matrix).tolist())

    def smith():
        form = given.snf()
        return [form[i, i] for i in range(min(matrix.shape)) if form[i, i]]

    def kernel():
        # nullspace() is not the integer kernel.
        form, transform = given.hnf(transform=True)
        return transform.tolist()[form.rank() :]

    def c1():
        return order_in_hermite_basis(given.hnf().tolist(), mean(matrix))

    return {
        "smith": smith,
        "rank": given.rank,
        "hermite": given.hnf,
        "transform": lambda: given.hnf(transform=True)[0],
        "c1": c1,
        "kernel": kernel,
    }


def each_row(matrix):
    return ([matrix[i, j] for j in range(matrix.ncols())] for i in range(matrix.nrows()))


def processor_time():
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def main(tool, task, matrix_path, answer_path):
    sys.set_int_max_str_digits(0)
    run = {"ours": ours, "FLINT": flint}[tool](pickle.loads(Path(matrix_path).read_bytes()))[task]
    print("loaded", flush=True)
    times = []
    while len(times) < 5 and sum(times) < 0.3:
        answer, start = None, processor_time()
        answer = run()
        times.append(processor_time() - start)
    print(min(times), flush=True)
    if task == "hermite" and answer.nrows() * answer.ncols() > MOST_WRITTEN_ENTRIES:
        Path(answer_path).write_text("null")
        return
    if task in ("hermite", "transform", "kernel"):
        rows = answer.toarray().tolist() if sparse.issparse(answer) else answer
        if hasattr(answer, "nrows"):
            rows = each_row(answer)
        answer = filter(None, ([[j, int(entry)] for j, entry in enumerate(row) if entry] for row in rows))
    with open(answer_path, "w") as stream:
        json.dump(int(answer) if task in ("c1", "rank") else list(answer), stream, default=int)


if __name__ == "__main__":
    main(*sys.argv[1:])
