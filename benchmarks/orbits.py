"""The reach of the orbit route: `analyze` with its default budget, each instance in a process of its own.

Prints a table. Exits with 1 if an instance fails, or passes 30 s or 2 GB.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from itertools import combinations, product

from klp_exact import analyze, orbit
from klp_exact.families import design, ooa, permutations, subspaces

MAX_SECONDS, MAX_MEGABYTES = 30, 2000


def matchings(n, t):
    edges = [frozenset((2 * i, 2 * i + 1)) for i in range(n)]

    def moved_by(image):
        return lambda label: frozenset(frozenset(map(image, edge)) for edge in label)

    swap, turn = (lambda v: 1 - v if v < 2 else v), (lambda v: (v + 1) % (2 * n))
    return orbit(map(frozenset, combinations(edges, t)), [moved_by(swap), moved_by(turn)])


def symmetric_group(n):
    return [lambda i: 1 - i if i < 2 else i, lambda i: (i + 1) % n]


def on_edges(edges, n):
    moves = [lambda edge, g=g: frozenset(map(g, edge)) for g in symmetric_group(n)]
    return orbit(map(frozenset, edges), moves)


def hamilton_cycles(n):
    return on_edges([(i, (i + 1) % n) for i in range(n)], n)


def binary_trees(n):
    return on_edges([((i - 1) // 2, i) for i in range(1, n)], n)


def weighted(n):
    return orbit({0: 3, 1: -1, 2: 2, 3: 2}, symmetric_group(n))


def linear_group(q):
    """A transvection and a rotation of the coordinates. For a prime q, their group holds SL(n, q)."""
    return [lambda v: ((v[0] + v[1]) % q, *v[1:]), lambda v: (*v[1:], v[0])]


def invertible_matrices(n):
    """GL(n, 2), with a function for each pair (v, Av)."""
    vectors = [v for v in product(range(2), repeat=n) if any(v)]
    moves = [lambda pair, g=g: (pair[0], g(pair[1])) for g in linear_group(2)]
    return orbit([(v, v) for v in vectors], moves)


def on_projective_points(q, n, k, maps):
    def point(v):
        scale = pow(next(filter(None, v)), -1, q)
        return tuple(a * scale % q for a in v)

    first = {point(v + (0,) * (n - k)) for v in product(range(q), repeat=k) if any(v)}
    return orbit(sorted(first), [lambda v, g=g: point(g(v)) for g in maps])


def flats(q, n, k):
    return on_projective_points(q, n, k, linear_group(q))


def isotropic_lines(q, rank):
    def transvection(u):
        def image(v):
            form = sum(v[i] * u[rank + i] - v[rank + i] * u[i] for i in range(rank))
            return tuple((a + form * b) % q for a, b in zip(v, u, strict=True))

        return image

    supports = [(i,) for i in range(2 * rank)] + [(i, i + 1) for i in range(rank - 1)]
    maps = [transvection([int(i in support) for i in range(2 * rank)]) for support in supports]
    return on_projective_points(q, 2 * rank, 2, maps)


CASES = {
    f"{make.__name__}({','.join(map(str, arguments))})": (make, arguments)
    for make, *arguments in [
        (permutations, 20, 1),
        (permutations, 10, 2),
        (design, 30, 10, 2),
        (design, 24, 8, 3),
        (subspaces, 2, 10, 3, 1),
        (subspaces, 2, 12, 4, 1),
        (matchings, 15, 1),
        (matchings, 7, 2),
        (ooa, 2, 20, 3, 3),
        (hamilton_cycles, 15),
        (hamilton_cycles, 25),
        (hamilton_cycles, 46),
        (binary_trees, 15),
        (weighted, 20),
        (invertible_matrices, 4),
        (flats, 3, 7, 3),
        (flats, 5, 5, 2),
        (flats, 2, 10, 3),
        (isotropic_lines, 3, 3),
    ]
}


def run(name):
    make, arguments = CASES[name]
    result = analyze(make(*arguments), method="orbit")
    print(json.dumps([str(result.dim_V), repr(result.c3), "–" if result.c4 is None else repr(result.c4)]))


def measure(name):
    """The table's row, and whether the instance kept within the limits."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, __file__, "--run", name], stdout=subprocess.PIPE) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss / 1024
    values = ["failed", "", ""] if status else json.loads(output)
    cells = [name, *values, f"{seconds:.1f}", f"{usage.ru_utime + usage.ru_stime:.1f}", f"{megabytes:.0f}"]
    return f"| {' | '.join(cells)} |", not status and seconds <= MAX_SECONDS and megabytes <= MAX_MEGABYTES


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the instances with this in their name")
    parser.add_argument("--run", choices=CASES, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.run:
        run(options.run)
        return
    print("| instance | dim V | c3 | c4 | wall s | processor s | MB |\n" + "|---" * 7 + "|")
    missed = False
    for name in CASES:
        if options.only in name:
            row, is_within = measure(name)
            print(row, flush=True)
            missed |= not is_within
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
