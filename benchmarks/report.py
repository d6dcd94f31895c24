"""Compare the answers that compare.py kept, and print the tables of benchmarks/README.md.

It exits with 1 if ours is in doubt. With a file's name, it also draws the times of the Smith form there.
"""

import re
import sys
from math import comb, prod
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np
from compare import CASES, stored
from flint import fmpz, fmpz_mat, nmod_mat
from matrices import LARGE_CORES, MATRICES, nonzeros

from klp_exact.linalg import Lattice, smith_form

MOST_CHECKED_ENTRIES = 4 * 10**7


class Time(NamedTuple):
    seconds: float
    is_capped: bool
    recipe: str

    def __str__(self):
        return f"{'> ' * self.is_capped}{rounded(self.seconds)}"


def rounded(number):
    return f"{float(f'{number:.2g}'):g}"


def best(results, tools):
    """The least time. If that run was stopped, it is a lower bound for all the recipes."""
    times = [
        Time(result["seconds"], "answer" not in result, key)
        for key, result in results.items()
        if key.split()[0] in tools and "seconds" in result
    ]
    return min(times, default=None)


def wilson(v, k, t):
    """The invariant factors from Wilson's diagonal form (Europ. J. Combinatorics 11, 1990), for v ≥ k + t."""
    diagonal = [comb(k - i, t - i) for i in range(t + 1) for _ in range(comb(v, i) - (i and comb(v, i - 1)))]
    primes = {int(p) for entry in set(diagonal) for p, _ in fmpz(entry).factor()}
    powers = [sorted(int(fmpz(entry).gcd(p ** entry.bit_length())) for entry in diagonal) for p in primes]
    return [prod(column) for column in zip([1] * len(diagonal), *powers, strict=True)]


def references(task, name, results):
    """The answers that do not come from us, by their source."""
    answers = {key: r["answer"] for key, r in results.items() if "answer" in r and key.split()[0] != "ours"}
    if task in ("smith", "rank") and (match := re.match(r"design\((\d+),(\d+),(\d+)\)", name)):
        factors = wilson(*map(int, match.groups()))
        answers["Wilson's form"] = factors if task == "smith" else len(factors)
    return answers


def filled(rows, width):
    return fmpz_mat([[row.get(j, 0) for j in range(width)] for row in map(dict, rows)])


def same_kernel(ours, theirs, matrix):
    """Our rows lie in the kernel and span 20 random sums of theirs. A sublattice has odds of 2^-20."""
    if len(ours) != len(theirs):
        return False
    basis = filled(ours, matrix.shape[0])
    choices = fmpz_mat(np.random.default_rng(1).integers(0, 2, (20, len(theirs))).tolist())
    sums = choices * filled(theirs, matrix.shape[0])
    return (basis * fmpz_mat(matrix.toarray().tolist())).is_zero() and Lattice(sums) <= Lattice(basis)


def has_these_ranks(matrix, factors):
    """FLINT's ranks modulo a large prime and two small ones, which count the factors prime to each."""
    small = [p for p in (2, 3, 5, 7) if factors[-1] % p == 0][:2]
    whole = fmpz_mat(*matrix.shape)
    for i, j, entry in nonzeros(matrix):
        whole[i, j] = entry
    return all(nmod_mat(whole, p).rank() == sum(d % p > 0 for d in factors) for p in [*small, 1_000_003])


def is_hermite_form(rows, matrix):
    """It has the right shape, and spans 20 random sums of the matrix's rows, with the same Smith form.

    A lattice that holds another one with the same Smith form is that lattice.
    """
    pivots = dict(row[0] for row in rows)
    is_reduced = all(0 < entry < pivots[j] for row in rows for j, entry in row[1:] if j in pivots)
    if (
        list(pivots) != sorted(pivots)
        or len(pivots) < len(rows)
        or min(pivots.values()) < 1
        or not is_reduced
    ):
        return False
    sums = (np.random.default_rng(1).integers(0, 2, (20, matrix.shape[0])) @ matrix).T.astype(object)
    for row in rows:
        times = sums[row[0][0]] // row[0][1]
        for j, entry in row:
            sums[j] -= times * entry
    same = smith_form(filled(rows, matrix.shape[1])).multiplicities == smith_form(matrix).multiplicities
    return not sums.any() and same


def weaker_check(task, mine, matrix):
    """Where no peer has finished: the name of a check, and whether our answer passes it."""
    if task == "hermite":
        return "membership", is_hermite_form(mine, matrix)
    if task in ("smith", "rank") and np.prod(matrix.shape) <= MOST_CHECKED_ENTRIES:
        return "ranks modulo primes", has_these_ranks(matrix, mine if task == "smith" else [1] * mine)
    return None


def table(task):
    """Print one table, and give the comparisons that failed."""
    print(
        f"### {task}\n\n| matrix | size | ours | best peer | its recipe | peer / ours | answer agrees with |"
    )
    print("|---|---|---|---|---|---|---|")
    differences, ratios = [], {}
    for name in CASES[task]:
        results = stored(task, name)
        ours, peer = best(results, ["ours"]), best(results, ["LinBox", "PARI", "FLINT"])
        if not (ours and peer):
            continue
        matrix, agreeing, differing = MATRICES[name](), set(), []
        mine = results[ours.recipe].get("answer")
        for source, answer in {} if mine is None else references(task, name, results).items():
            if mine == answer or (task == "kernel" and same_kernel(mine, answer, matrix)):
                agreeing.add(source.split()[0].removesuffix("'s"))
            else:
                differing.append(source)
        if mine is not None and not agreeing and (check := weaker_check(task, mine, matrix)):
            (agreeing.add if check[1] else differing.append)(check[0])
        # LinBox does not prove its answers. A difference is excused if another source confirms ours.
        is_excused = agreeing and all(source.startswith("LinBox") for source in differing)
        differences += [f"{task} of {name}: {source}" for source in differing if not is_excused]
        checks = (", ".join(sorted(agreeing)) or "–") + "".join(f"; not {source}" for source in differing)
        ratio = peer.seconds / ours.seconds
        shown = f"{'> ' * peer.is_capped}{'< ' * ours.is_capped}{rounded(ratio)}"
        if ours.is_capped and peer.is_capped:
            shown = "–"
        elif ratio < 1 and not peer.is_capped:
            shown = f"**{shown}**"
        recipe = "–" if peer.is_capped else peer.recipe.removesuffix(f" {task}")
        cells = [name, "{} × {}".format(*matrix.shape), ours, peer, recipe, shown, checks]
        print(f"| {' | '.join(map(str, cells))} |")
        if not ours.is_capped:
            ratios.setdefault("the best peer", []).append(ratio)
            if task == "smith" and name in LARGE_CORES:
                ratios.setdefault("the best peer, on large cores", []).append(ratio)
            if linbox := best(results, ["LinBox"]):
                ratios.setdefault("LinBox", []).append(linbox.seconds / ours.seconds)
    print()
    for label, values in ratios.items():
        mean, wins = rounded(geometric_mean(values)), sum(value > 1 for value in values)
        print(f"Against {label}: geometric mean at least {mean}; ahead on {wins} of {len(values)}.\n")
    return differences


def draw(path):
    from matplotlib.figure import Figure

    names = [name for name in CASES["smith"] if stored("smith", name)]
    figure = Figure(figsize=(8, 1.4 + 0.24 * len(names)), layout="constrained")
    axes = figure.subplots()
    for label, tools, colour, marker in [
        ("klp_exact (exact)", ["ours"], "#0072B2", "o"),
        ("the best of LinBox, PARI and FLINT", ["LinBox", "PARI", "FLINT"], "#D55E00", "s"),
    ]:
        axes.plot([], [], marker, color=colour, label=label)
        for row, name in enumerate(names):
            if time := best(stored("smith", name), tools):
                style = {"marker": ">", "markerfacecolor": "white"} if time.is_capped else {"marker": marker}
                axes.plot(time.seconds, row, color=colour, **style)
    axes.plot([], [], ">", color="grey", markerfacecolor="white", label="stopped: at least this")
    axes.set_yticks(range(len(names)), names, fontsize=9)
    axes.set(xscale="log", xlabel="processor seconds for the Smith form", ylim=(len(names) - 0.4, -0.6))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(color="0.9")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    differences = [difference for task in CASES for difference in table(task)]
    if sys.argv[1:]:
        draw(sys.argv[1])
    if differences:
        sys.exit("These answers differ from ours:\n" + "\n".join(differences))
