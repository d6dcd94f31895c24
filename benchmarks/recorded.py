"""Hold `analyze` against recorded results: no value may change, and no interval may widen.

Run ``python benchmarks/recorded.py``. With ``--record`` it writes recorded.jsonl anew; the stored file is
from version 0.2.0, with the same budget counted in processor seconds.
"""

import argparse
import json
import random
import sys
import time
from collections.abc import Iterator
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import networkx as nx
from orbits import on_edges, symmetric_group

from klp_exact import analyze, custom, design, matrix, oa, ooa, orbit, permutations, product, subspaces
from klp_exact.families import Family

RECORD = Path(__file__).with_name("recorded.jsonl")
BUDGET = 2.0
VALUES = ("size_X", "dim_V", "smith", "lattice_equality")
CONSTANTS = ("c1", "c2", "c3", "c4")


def random_matrix(seed: int) -> Family:
    rng = random.Random(seed)
    rows, columns, height = rng.randint(3, 16), rng.randint(1, 6), rng.choice([1, 1, 2, 5, 100])
    return matrix([[1] + [rng.randint(-height, height) for _ in range(columns)] for _ in range(rows)])


def moments(size: int, degree: int) -> Family:
    return matrix([[x**i for i in range(degree + 1)] for x in range(size)])


def graph_edges(name: str) -> Family:
    graph = getattr(nx, f"{name}_graph")()
    return custom(list(graph.edges), {v: lambda edge, v=v: v in edge for v in graph})


def weighted(n: int, *weights: int) -> Family:
    return orbit(dict(enumerate(weights)), symmetric_group(n))


def copies(n: int, shape: str) -> Family:
    """The copies of a graph in the complete graph on n vertices, with a function for each edge."""
    edges = {
        "cycle": [(i, (i + 1) % n) for i in range(n)],
        "matching": [(i, i + 1) for i in range(0, n - 1, 2)],
        "path": [(0, 1), (1, 2), (2, 3)],
    }[shape]
    return on_edges(edges, n)


def instances() -> Iterator[tuple[partial[Family], str]]:
    both = [partial(design, v, k, t) for v in range(4, 10) for t, k in combinations(range(1, v - 1), 2)]
    both += [partial(design, *p) for p in [(12, 4, 2), (13, 3, 2), (12, 5, 3)]]
    both += [partial(permutations, n, t) for n in range(3, 7) for t in range(1, min(n, 4 if n < 6 else 3))]
    spaces = [
        (2, 3, 2, 1),
        (2, 4, 2, 1),
        (2, 4, 3, 2),
        (2, 5, 2, 1),
        (2, 5, 3, 1),
        (2, 5, 3, 2),
        (2, 6, 2, 1),
    ]
    both += [
        partial(subspaces, *p) for p in [*spaces, (3, 3, 2, 1), (3, 4, 2, 1), (4, 4, 2, 1), (2, 6, 3, 1)]
    ]
    both += [partial(ooa, q, n, 2, t) for q, n in [(2, 2), (2, 3), (2, 4), (3, 2)] for t in (1, 2, 3)]
    both += [partial(oa, q, n, t) for q, n in [(2, 5), (2, 8), (3, 4), (4, 3)] for t in (1, 2)]
    both += [partial(product, [2, 3, 4], faces) for faces in ([[0, 1], [1, 2], [0, 2]], [[0], [1]])]
    both += [partial(weighted, n, *w) for n in (4, 6) for w in [(1, -1), (2, 1), (3, -1, 2, 2)]]
    both += [partial(copies, n, shape) for n in (5, 6, 7) for shape in ("cycle", "matching", "path")]
    yield from ((make, method) for make in both for method in ("generic", "orbit"))
    listed = [partial(random_matrix, seed) for seed in range(60)]
    listed += [partial(moments, size, degree) for size in (6, 9, 14) for degree in (1, 2, 3)]
    listed += [partial(graph_edges, name) for name in ("petersen", "heawood", "dodecahedral", "frucht")]
    yield from ((make, "generic") for make in listed)
    large = [partial(design, *p) for p in [(20, 5, 3), (30, 10, 2), (24, 8, 2)]]
    large += [partial(permutations, 12, 1), partial(permutations, 8, 2), partial(ooa, 2, 10, 2, 2)]
    large += [partial(subspaces, *p) for p in [(2, 8, 3, 1), (2, 9, 4, 1), (3, 6, 2, 1)]]
    large += [
        partial(copies, 12, "matching"),
        partial(copies, 15, "cycle"),
        partial(weighted, 20, 3, -1, 2, 2),
    ]
    yield from ((make, "orbit") for make in large)


def differences(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    changed = [key for key in VALUES if old[key] is not None and old[key] != new[key]]
    changed += [
        c for c, status in old["conditions"].items() if status not in ("unknown", new["conditions"][c])
    ]
    found = [f"{key} changed" for key in changed]
    for name in filter(old.get, CONSTANTS):
        was, now = ([int(result[name][end]) for end in ("lower", "upper")] for result in (old, new))
        if now[0] < was[0] or now[1] > was[1]:
            found.append(f"{name} was {was}, and is {now}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true")
    parser.add_argument("--only", default="", help="take the instances whose names hold this text")
    options = parser.parse_args()
    lines = [] if options.record else RECORD.read_text(encoding="utf-8").splitlines()
    recorded, results, worse = {row["instance"]: row for row in map(json.loads, lines)}, [], 0
    for make, method in instances():
        if options.only not in (name := f"{make.func.__name__}{make.args} {method}"):
            continue
        started = time.process_time()
        result = analyze(make(), method=method, budget=BUDGET).to_json()
        kept = {key: result.get(key) for key in (*VALUES, "conditions", *CONSTANTS)}
        results.append({"instance": name, **kept, "seconds": round(time.process_time() - started, 2)})
        if not options.record and (found := differences(recorded[name], kept)):
            worse += 1
            print(f"{name}: {'; '.join(found)}", flush=True)
    if options.record:
        RECORD.write_text("".join(json.dumps(row) + "\n" for row in results), encoding="utf-8")
    print(f"{len(results)} instances in {sum(row['seconds'] for row in results):.0f} s; {worse} are worse.")
    return int(worse > 0)


if __name__ == "__main__":
    sys.exit(main())
