"""Time our Smith form and PARI's matsnf on the same matrices. Exits with 1 if the answers differ."""

import json
import shutil
import subprocess
import sys
import time

from klp_exact.families import ooa
from klp_exact.linalg import smith_form, to_numpy

CASES = [(2, 4, 3, 4), (2, 7, 2, 3)]


def pari_smith(matrix):
    """The non-zero invariant factors, and the seconds that matsnf alone took."""
    rows = to_numpy(matrix)
    script = [f"A = matrix({rows.shape[0]}, {rows.shape[1]});"]
    script += [f"A[{i},] = {row.tolist()};" for i, row in enumerate(rows, 1)]
    script += ["t = getwalltime(); d = matsnf(A); t = getwalltime() - t; print([t, select(x -> x, d)])\n"]
    command = ["gp", "-q", "-f", "-s", "1G", "-D", "parisizemax=4G"]
    done = subprocess.run(command, input="\n".join(script), stdout=subprocess.PIPE, text=True, check=True)
    milliseconds, factors = json.loads(done.stdout)
    return tuple(sorted(factors)), milliseconds / 1000


def main():
    if shutil.which("gp") is None:
        sys.exit("this benchmark needs PARI/GP: install pari-gp")
    for parameters in CASES:
        matrix = ooa(*parameters).matrix()
        start = time.perf_counter()
        ours = smith_form(matrix).invariant_factors
        seconds = time.perf_counter() - start
        theirs, pari_seconds = pari_smith(matrix)
        if ours != theirs:
            sys.exit(f"ooa{parameters}: the invariant factors differ from PARI's")
        print(
            f"ooa{parameters}, {matrix.shape[0]} × {matrix.shape[1]}: same factors; "
            f"ours {seconds:.3f} s, PARI {pari_seconds:.3f} s, ratio {pari_seconds / seconds:.0f}"
        )


if __name__ == "__main__":
    main()
