"""Print the table of docs/computed-constants.md: python benchmarks/constants_table.py [SECONDS]"""

import sys

from klp_exact import analyze, permutations, subspaces

FAMILIES = [
    *(permutations(n, t) for n in range(3, 7) for t in range(1, n - 1)),
    *(permutations(n, t) for n, t in [(7, 1), (7, 2), (7, 3), (8, 1), (8, 2)]),
    *(subspaces(q, 4, 2, 1) for q in (2, 3, 4, 5, 7)),
    *(subspaces(q, 5, 2, 1) for q in (2, 3)),
    *(
        subspaces(2, n, k, t)
        for n, k, t in [(6, 2, 1), (6, 3, 1), (6, 3, 2), (7, 2, 1), (7, 3, 1), (8, 2, 1)]
    ),
]


def main() -> None:
    budget = float(sys.argv[1]) if sys.argv[1:] else 60.0
    print("| family | points | dim V | Smith form | c1 | c3 |\n|---|---|---|---|---|---|")
    for family in FAMILIES:
        result = analyze(family, method="generic", budget=budget)
        name = f"{family.name}({','.join(map(str, family.parameters.values()))})"
        smith = " ".join(f"{factor}^{times}" for factor, times in result.smith.items())
        print(
            f"| {name} | {result.size_X} | {result.dim_V} | {smith} | {result.c1} | {result.c3} |", flush=True
        )


if __name__ == "__main__":
    main()
