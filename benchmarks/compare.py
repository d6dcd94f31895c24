"""Time our linear algebra, LinBox, PARI/GP and FLINT on the same matrices.

Each timing is kept in build/benchmark, so a stopped run resumes. report.py compares and tabulates them.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from matrices import GEOMETRIES_AND_OTHERS, MATRICES, SMALL_AND_THIN, SMALL_CORES
from recipes import FOLDER, command, measure, peer_recipes

INCIDENCE = ["design(12,5,3)", "design(14,6,3)", "permutations(6,2)", "ooa(2,4,3,4)", "subspaces(2,6,3,2)"]
CASES = {
    "smith": list(MATRICES),
    "rank": [
        *[
            "design(14,6,3)",
            "permutations(7,3)",
            "subspaces(3,5,3,2)",
            "subspaces(2,7,3,2)",
            "design(16,7,5)",
        ],
        *["hamming(10,2)", "paley(401)", "torus(36)", "matching(11,5)", "random_sparse(2000,2000,10)"],
        "dense(200,200)",
        *SMALL_AND_THIN,
    ],
    "c1": [*INCIDENCE, "subspaces(3,5,3,2)"],
    "hermite": [
        *list(SMALL_CORES)[:4],
        "permutations(7,3)-shuffled",
        "ooa(2,4,3,4)",
        *[
            "subspaces(2,6,3,2)",
            "paley(401)",
            "torus(36)",
            "dense(200,200)",
            "dense(60,400)",
            "dense(100,50)",
        ],
        *GEOMETRIES_AND_OTHERS,
        *SMALL_AND_THIN,
    ],
    "transform": ["design(12,5,3)", "dense(100,50)"],
    "kernel": [*INCIDENCE, "dense(100,50)"],
}
#: A recipe gets this many seconds even if another was faster, which gives a second answer to compare.
LEAST_CAP = 1
#: We get this many, so that our own time is known on the matrices that no peer finishes.
OUR_CAP = 30


def stored(task, name):
    """The timings so far, by "tool recipe"."""
    path = FOLDER / f"{task} {name}.json"
    return json.loads(path.read_text()) if path.exists() else {}


def time_case(task, name, tools, cap, again):
    results, matrix = stored(task, name), MATRICES[name]()
    for tool, recipe in (
        [("ours", task)] if tools == ["ours"] else [*peer_recipes(task, matrix), ("ours", task)]
    ):
        finished = [
            r["seconds"] for key, r in results.items() if "answer" in r and not key.startswith("ours")
        ]
        limit = max(cap, OUR_CAP) if tool == "ours" else min(cap, max(LEAST_CAP, min(finished, default=cap)))
        old = results.get(key := f"{tool} {recipe}")
        is_settled = old and ("answer" in old or old.get("seconds", limit) >= limit)
        if tool not in tools or (is_settled and not again):
            continue
        with tempfile.TemporaryDirectory() as folder:
            result = measure(command(tool, recipe, task, matrix, Path(folder)), Path(folder), limit)
        results[key] = result
        (unfinished := FOLDER / "unfinished").write_text(json.dumps(results))
        unfinished.replace(FOLDER / f"{task} {name}.json")
        shown = result.get("failed") or f"{'> ' * ('answer' not in result)}{result['seconds']:.3g} s"
        print(f"{task} {name}: {key} {shown}", flush=True)


if __name__ == "__main__":
    tools = ["LinBox", "PARI", "FLINT", "ours"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=10, help="processor seconds for a peer's recipe")
    parser.add_argument(
        "--only", nargs="+", default=[""], help="only matrices with one of these in their name"
    )
    parser.add_argument("--tasks", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--tools", nargs="+", choices=tools, default=tools)
    parser.add_argument("--again", action="store_true", help="replace the timings that are kept")
    arguments = parser.parse_args()
    sys.set_int_max_str_digits(0)
    FOLDER.mkdir(parents=True, exist_ok=True)
    for task in arguments.tasks:
        for name in CASES[task]:
            if any(text in name for text in arguments.only):
                time_case(task, name, arguments.tools, arguments.cap, arguments.again)
